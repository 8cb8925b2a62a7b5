"""The stopwatch behind every ratio, so that both sides are timed the same way."""

import time

_BUDGET_SECONDS = 0.25
_BATCH_SECONDS = 0.02


def seconds(call):
    """Return the best time per call over batches that fill a quarter of a second, or of one longer call."""
    best = float("inf")
    deadline = time.perf_counter() + _BUDGET_SECONDS
    while time.perf_counter() < deadline:
        calls, elapsed, start = 0, 0.0, time.perf_counter()
        while elapsed < _BATCH_SECONDS:
            call()
            calls += 1
            elapsed = time.perf_counter() - start
        best = min(best, elapsed / calls)
    return best
