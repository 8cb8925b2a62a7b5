"""Sweeps on real processes and a real Dask cluster, with real kills."""

import csv
import multiprocessing
import os
import pickle
import signal
import socket
import subprocess
import sys
import textwrap
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest
from commands import MODEL, RATES, masep, output, refusal, wait_until

from masep import DomainError, Model, work_limit
from masep.sweep import Summary, _cluster, _local, linear, run

GRID = {**MODEL, "L": linear(1, 60, 60)}
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs forked workers and /proc")


def sorted_lines(path):
    return sorted(path.read_bytes().splitlines(keepends=True))


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    path = tmp_path_factory.mktemp("serial") / "a.csv"
    run(path, **GRID, workers=1, dps=15)
    return sorted_lines(path)


@contextmanager
def running(folder, preamble):
    """Run the sweep as a command in its own process group, from a script with no ``__main__`` guard."""
    script = folder / "script.py"
    arguments = f"sweep -o {folder}/a.csv -L 1..60 {RATES} --workers 2".split()
    lines = ["import os, signal, sys, flint, masep", "from masep._cli import main", textwrap.dedent(preamble)]
    script.write_text("\n".join([*lines, f"sys.exit(main({arguments}))"]))
    process = subprocess.Popen([sys.executable, script], stderr=subprocess.PIPE, start_new_session=True)
    with process:
        try:
            yield process
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)


def is_alive(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] not in "ZX"
    except OSError:
        return False


STUCK_IN_C_FROM_L_21 = """
    signal.signal(signal.SIGINT, signal.default_int_handler)
    quick = masep.Model.partition_function
    def stuck(model, L, *arguments, **keywords):
        if L > 20:
            os.write(2, b"%d\\n" % os.getpid())
            pow(flint.fmpz(3), 2**10**6, 2**10**6 + 1)
        return quick(model, L, *arguments, **keywords)
    masep.Model.partition_function = stuck
"""


@linux_only
@pytest.mark.parametrize("how", [signal.SIGINT, signal.SIGTERM, getattr(signal, "SIGKILL", None)])
def test_rows_arrive_promptly_and_busy_workers_end_with_their_parent(tmp_path, expected, how):
    path = tmp_path / "a.csv"
    with running(tmp_path, STUCK_IN_C_FROM_L_21) as process:
        workers = [int(process.stderr.readline()) for _ in range(2)]
        wait_until(lambda: len(sorted_lines(path)) == 21)
        assert "another sweep is writing" in refusal(f"sweep -o {path} -L 1..60 {RATES} --overwrite")
        process.send_signal(how)
        assert process.wait(20) == -how
        assert run(path, **GRID) == Summary(points=60, computed=40, resumed=20, failed=0)
        wait_until(lambda: not any(map(is_alive, workers)), seconds=10)
        assert process.stderr.read() == b""
    assert sorted_lines(path) == expected


@linux_only
def test_a_kill_in_mid_line(tmp_path, expected):
    # The kernel stops the write at the size limit and kills the process at the next.
    preamble = """
        import resource
        sys.dont_write_bytecode = True
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_FSIZE, (4500, 4500))
    """
    path = tmp_path / "a.csv"
    with running(tmp_path, preamble) as process:
        assert process.wait(60) == -signal.SIGXFSZ
    assert path.stat().st_size == 4500
    whole_rows = path.read_bytes().count(b"\n") - 1
    assert f"{60 - whole_rows} computed" in output(f"sweep -o {path} -L 1..60 {RATES}")
    assert sorted_lines(path) == expected


@linux_only
def test_a_failed_write_names_the_file_and_is_resumed(tmp_path, expected):
    preamble = """
        import resource
        sys.dont_write_bytecode = True
        resource.setrlimit(resource.RLIMIT_FSIZE, (4500, 4500))
    """
    path = tmp_path / "a.csv"
    with running(tmp_path, preamble) as process:
        message = process.communicate(timeout=60)[1].decode()
    assert process.returncode == 4
    assert f"cannot write to {path}: File too large" in message and "the same command resumes" in message
    assert run(path, **GRID).resumed > 0
    assert sorted_lines(path) == expected


@linux_only
def test_ctrl_c_with_spawned_workers_prints_nothing(tmp_path):
    preamble = """
        from masep.sweep import _local
        signal.signal(signal.SIGINT, signal.default_int_handler)
        _local._can_fork = lambda: False
        _local._ready = lambda receivers: __import__("time").sleep(0.15) or os.killpg(0, signal.SIGINT)
    """
    with running(tmp_path, preamble) as process:
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"", -signal.SIGINT)


def test_two_threads_leave_the_script_in_place(tmp_path, expected, monkeypatch):
    script, start = sys.modules["__main__"], multiprocessing.context.SpawnProcess.start
    own = type("Own", (), {"__module__": "__main__"})
    monkeypatch.setattr(script, "Own", own, raising=False)

    def slow_start(process):
        time.sleep(0.05)
        assert pickle.loads(pickle.dumps(own)) is own
        start(process)

    monkeypatch.setattr(multiprocessing.context.SpawnProcess, "start", slow_start)
    paths = [tmp_path / "a.csv", tmp_path / "b.csv"]
    with ThreadPoolExecutor(2) as threads:
        list(threads.map(lambda path: run(path, **GRID, workers=2), paths))
    assert sys.modules["__main__"] is script
    assert list(map(sorted_lines, paths)) == [expected, expected]


@linux_only
def test_a_worker_that_dies_ends_the_sweep_with_its_rows_kept(tmp_path, expected, monkeypatch):
    path, quick = tmp_path / "a.csv", Model.partition_function
    monkeypatch.setattr(_local, "_can_fork", lambda: True)  # only a forked worker inherits the fault

    def fatal(model, L, *arguments, **keywords):
        return os._exit(9) if L == 30 else quick(model, L, *arguments, **keywords)

    with monkeypatch.context() as patch:
        patch.setattr(Model, "partition_function", fatal)
        status, _, err = masep(f"sweep -o {path} -L 1..60 {RATES} --workers 2")
    assert status == 4 and "a worker ended with status 9" in err
    assert run(path, **GRID).resumed > 0
    assert sorted_lines(path) == expected


@linux_only
def test_an_interrupt_in_python_stops_the_workers_and_frees_the_file(tmp_path, expected, monkeypatch):
    def interrupt(seconds):
        raise KeyboardInterrupt

    before = set(multiprocessing.active_children())
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(time, "sleep", interrupt)
        run(tmp_path / "a.csv", **{**GRID, "L": linear(1, 10**9, 10**9)}, workers=2)
    assert set(multiprocessing.active_children()) == before
    run(tmp_path / "a.csv", **GRID, overwrite=True)
    assert sorted_lines(tmp_path / "a.csv") == expected


def test_workers_that_are_spawned_as_on_macos_and_windows(tmp_path, expected, monkeypatch):
    def wait_as_on_windows(pipes, *timeout):
        assert len(pipes) <= _local._MOST_PIPES
        return multiprocessing.connection.wait(pipes, *timeout)

    monkeypatch.setattr(_local, "_can_fork", lambda: False)
    monkeypatch.setattr(_local, "_MOST_PIPES", 1)
    monkeypatch.setattr(_local, "wait", wait_as_on_windows)
    run(tmp_path / "a.csv", **GRID, workers=2)
    assert sorted_lines(tmp_path / "a.csv") == expected
    assert_the_limit_reaches_the_workers(tmp_path / "b.csv", workers=2)


def assert_the_limit_reaches_the_workers(path, **where):
    with work_limit(seconds=0.5):
        assert run(path, **MODEL, L=[1, 15_000], method="recursion", **where).failed == 1
    assert "past the limit of 0.5" in path.read_text()


def test_all_quantities_of_a_point_share_its_limit(tmp_path, monkeypatch):
    monkeypatch.setattr(Model, "current", lambda model, L, **precision: time.sleep(0.25 * (L == 2)) or 1)
    with work_limit(seconds=0.2):
        run(tmp_path / "a.csv", **MODEL, L=[2, 3], quantities=["current", "densities"], workers=1)
    errors = [row["error"] for row in csv.DictReader((tmp_path / "a.csv").read_text().splitlines())]
    assert errors[0].startswith("densities: the work overran") and not errors[1]


@linux_only
@pytest.mark.parametrize(
    "threads",
    [
        "flint.ctx.threads = 2",
        "threading.Thread(target=threading.Event().wait, daemon=True).start()",
        "import _thread, time; _thread.start_new_thread(lambda: time.sleep(99), ()); time.sleep(0.1)",
    ],
)
def test_a_script_with_threads_is_neither_forked_nor_run_again(tmp_path, expected, threads):
    preamble = f"import threading; {threads}; os.fork = None; os.write(2, b'once')"
    with running(tmp_path, preamble) as process:
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"once", 0)
    assert sorted_lines(tmp_path / "a.csv") == expected


@linux_only
def test_a_thread_of_a_c_library_brings_no_warning(tmp_path, expected):
    preamble = (
        "import ctypes, warnings; warnings.simplefilter('always'); libc = ctypes.CDLL(None); "
        "assert libc.pthread_create(ctypes.byref(ctypes.c_ulong()), None, libc.pause, None) == 0"
    )
    with running(tmp_path, preamble) as process:
        assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 0)
    assert sorted_lines(tmp_path / "a.csv") == expected


def test_a_dask_cluster(tmp_path, expected):
    distributed = pytest.importorskip("distributed")
    path = tmp_path / "a.csv"
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=tmp_path,
    ) as cluster:
        assert "60 computed" in output(
            f"sweep -o {path} -L 1..60 {RATES} --scheduler {cluster.scheduler_address}"
        )
        assert sorted_lines(path) == expected
        path.write_bytes(path.read_bytes()[:1000])
        with distributed.Client(cluster, set_as_default=False) as client:
            assert 0 < run(path, **GRID, scheduler=client).resumed < 60
            assert client.status == "running"
        with pytest.raises(DomainError, match="client that is running"):
            run(path, **GRID, scheduler=client, overwrite=True)
        assert sorted_lines(path) == expected
        assert run(path, **GRID, scheduler=cluster).computed == 0
        run(tmp_path / "b.csv", **{**GRID, "L": [-1, 1]}, scheduler=cluster)
        assert_the_limit_reaches_the_workers(tmp_path / "c.csv", scheduler=cluster)
    errors = [row["error"] for row in csv.DictReader((tmp_path / "b.csv").read_text().splitlines())]
    assert sorted(map(bool, errors)) == [False, True]


def test_an_unreachable_scheduler_costs_no_file(tmp_path, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(_cluster, "_CONNECT_SECONDS", 0.2)
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))  # bound and not listening, so nobody else can answer here
        address = f"tcp://127.0.0.1:{reserved.getsockname()[1]}"
        assert "cannot reach" in refusal(f"sweep -o {tmp_path}/a.csv -L 1 {RATES} --scheduler {address}")
    assert not list(tmp_path.iterdir())
