"""Sweeps: the gain from a second core, and memory against the number of points."""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.timing import REHEARSAL
from masep.sweep import linear, run

_REPEATS = 1 if REHEARSAL else 2
# A process inherits the peak of the one that starts it, so a small one stands between asv and the sweep.
_PEAK_MEMORY = """
import resource, subprocess, sys
subprocess.run([sys.executable, "-m", "masep", *sys.argv[1:]], check=True, stdout=subprocess.DEVNULL)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def _seconds_for_1000_points(workers):
    """Time Z_L at 50 digits on a grid that crosses all three phases."""
    grid = {"alpha": linear("1/5", 1, 25), "beta": linear("1/10", 1, 40)}
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        path = Path(folder) / "sweep.csv"
        summary = run(path, L=10**6, q="1/2", gamma="3/10", delta="1/10", **grid, dps=50, workers=workers)
        elapsed = time.perf_counter() - start
    assert (summary.computed, summary.failed) == (1000, 0)
    return elapsed


def _peak_memory(points):
    """Return the peak memory of any process of a fresh sweep, and of its resumption from half its file."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "sweep.csv"
        options = f"--q 1/2 --alpha 1 --beta lin:0.1:1:{points} --quantity phase --workers 2".split()
        command = [sys.executable, "-c", _PEAK_MEMORY, "sweep", "-o", path, *options]
        fresh = int(subprocess.check_output(command))
        with path.open("r+b") as file:
            file.truncate(path.stat().st_size // 2)
        return max(fresh, int(subprocess.check_output(command)))


def track_speedup_on_two_cores():
    """The target is at least 1.7."""
    runs = [(_seconds_for_1000_points(1), _seconds_for_1000_points(2)) for _ in range(_REPEATS)]
    one, two = map(min, zip(*runs, strict=True))
    return one / two


def track_memory_for_30_times_the_points():
    """The target is 1."""
    return _peak_memory(1000 if REHEARSAL else 30_000) / _peak_memory(1000)


track_speedup_on_two_cores.unit = track_memory_for_30_times_the_points.unit = "ratio"
track_speedup_on_two_cores.timeout = track_memory_for_30_times_the_points.timeout = 300
