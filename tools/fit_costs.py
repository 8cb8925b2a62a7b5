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
from statistics import mean, median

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


def main():
    sys.path.insert(0, str(Path(__file__).parent.parent))
    from benchmarks.routes import JOBS, actual_over_planned

    # A machine's speed can drift by a factor of two. So every time is taken against that of a short
    # operation just before and after it, and the median of those sets the scale at the end.
    speeds = []

    def in_short_operations(measure):
        speeds.append(operation_seconds(128))
        result = measure()
        speeds.append(operation_seconds(128))
        return result / mean(speeds[-2:])

    words = 64
    long = median(in_short_operations(partial(operation_seconds, 64 * words)) for _ in range(9))
    work.OVERHEAD_SECONDS = unit = speeds[0]
    work.WORD_SECONDS = unit * (word := (long - 1) / words**work.EXPONENT)
    costs.ROUTE_FACTORS.clear()
    lines = ""
    for route, jobs in JOBS.items():
        ratios = [unit * in_short_operations(partial(actual_over_planned, route, job)) for job in jobs]
        factor = math.sqrt(min(ratios) * max(ratios))
        print(
            f"{route}: factor {factor:.2g}, and then",
            *(f"{each / factor:.2f}" for each in ratios),
            flush=True,
        )
        lines += f'    "{route}": {float(f"{factor:.2g}")},\n'
    text = TEXT.format(overhead=median(speeds), word=median(speeds) * word, factors=lines)
    Path(costs.__file__).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
