"""Fit the constants of the cost model on an idle machine, and rewrite masep/_core/costs.py.

Run ``python tools/fit_costs.py`` in the checkout. It takes about a minute. The two constants of one
operation come from timing dot products of balls. Each route's factor then centres the range of actual over
planned time on the jobs of benchmarks/routes.py.
"""

import math
import sys
import timeit
from functools import partial
from pathlib import Path

from flint import arb

from masep._core import costs, work
from masep._core.arithmetic import dot
from qfuncs.proving import at_precision

TEXT = '''\
"""The constants of the cost model. ``python tools/fit_costs.py`` measures them, and rewrites this file."""

# The seconds of one multiplication and addition: Python's overhead, and GMP's time for one word of 64 bits.
OVERHEAD_SECONDS = {overhead:.2g}
WORD_SECONDS = {word:.2g}

# What each route's own count of operations is to be multiplied by.
ROUTE_FACTORS: dict[str, float] = {{
{factors}}}
'''


def operation_seconds(bits):
    def measure():
        numbers = [arb(n).sqrt() for n in range(10**6, 10**6 + 500)]
        return min(timeit.repeat(lambda: dot(numbers, reversed(numbers)), number=20, repeat=9)) / 10_000

    return at_precision(bits, measure)


def at_steady_speed(measure):
    """Correct a ratio for how fast the machine is just now, since that drifts by up to a factor of two."""
    before = operation_seconds(128)
    seconds, ratio = measure()
    return seconds, ratio * 2 * work.OVERHEAD_SECONDS / (before + operation_seconds(128))


def main():
    sys.path.insert(0, str(Path(__file__).parent.parent))
    from benchmarks.routes import JOBS, actual_over_planned

    long_bits = 64 * 256
    work.OVERHEAD_SECONDS = operation_seconds(128)
    work.WORD_SECONDS = operation_seconds(long_bits) / (long_bits / 64) ** work.EXPONENT
    costs.ROUTE_FACTORS.clear()
    factors = {}
    for route, jobs in JOBS.items():
        results = [at_steady_speed(partial(actual_over_planned, route, job)) for job in jobs]
        ratios = [ratio for _, ratio in results]
        factors[route] = factor = math.sqrt(min(ratios) * max(ratios))
        shown = (f"{seconds:.1f} s at {ratio / factor:.2f}" for seconds, ratio in results)
        print(f"{route}: factor {factor:.2g};", ", ".join(shown), flush=True)
    lines = "".join(f'    "{route}": {float(f"{factor:.2g}")},\n' for route, factor in factors.items())
    text = TEXT.format(overhead=work.OVERHEAD_SECONDS, word=work.WORD_SECONDS, factors=lines)
    Path(costs.__file__).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
