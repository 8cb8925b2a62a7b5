"""The stopwatch behind every ratio, so that both sides are timed the same way."""

import os
import statistics
import time

# CI sets this to run every benchmark on the least work that exercises it. The figures then mean nothing.
REHEARSAL = bool(os.environ.get("BENCHMARK_REHEARSAL"))

_BATCH_SECONDS = 0.02
_ROUNDS = 1 if REHEARSAL else 9
_BUDGET_SECONDS = 2


def seconds(call):
    """Return the time per call in one batch of calls, which is a single call if that is long."""
    calls, elapsed, start = 0, 0.0, time.perf_counter()
    while elapsed < _BATCH_SECONDS:
        call()
        calls += 1
        elapsed = time.perf_counter() - start
    return elapsed / calls


def ratio(above, below):
    """Return the median ratio of two calls' times. They take turns, since a machine's speed drifts."""
    ratios, deadline = [], time.perf_counter() + _BUDGET_SECONDS
    while len(ratios) < _ROUNDS and time.perf_counter() < deadline:
        ratios.append(seconds(above) / seconds(below))
    return statistics.median(ratios)


def first_cases_in_rehearsal(namespace):
    """Keep one case of each benchmark in a module, since asv starts a process for every case."""
    for benchmark in namespace.values() if REHEARSAL else ():
        if params := getattr(benchmark, "__dict__", {}).get("params"):
            is_grid = isinstance(params[0], (list, tuple))
            benchmark.params = [values[:1] for values in params] if is_grid else params[:1]
