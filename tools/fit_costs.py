"""Fit the constants of the cost model on an idle machine, and rewrite masep/_core/costs.py.

Run ``python tools/fit_costs.py`` in the checkout. It takes about three minutes. The two constants of one
operation come from timing dot products of balls. Each route's factor then centres the range of actual over
planned time on the jobs of benchmarks/routes.py. With the names of routes as arguments, it fits only those.
"""

import math
import sys
import timeit
from pathlib import Path

from flint import arb

from masep._core import costs, work
from masep._core.arithmetic import dot
from qfuncs.proving import at_precision

ROUNDS = 3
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
        return min(timeit.repeat(lambda: dot(numbers, reversed(numbers)), number=5, repeat=9)) / 2500

    return at_precision(bits, measure)


def main():
    sys.path.insert(0, str(Path(__file__).parent.parent))
    from benchmarks.routes import JOBS, actual_over_planned

    # A machine's speed can drift by a factor of two. So each time is the least of some rounds, far apart.
    if not (routes := sys.argv[1:]):
        words, routes = 256, list(JOBS)
        pairs = [(operation_seconds(128), operation_seconds(64 * words)) for _ in range(10)]
        short, long = map(min, zip(*pairs, strict=True))
        work.OVERHEAD_SECONDS, work.WORD_SECONDS = short, long / words**work.EXPONENT
    factors = costs.ROUTE_FACTORS
    factors.update(dict.fromkeys(routes, 1))
    least = {job: math.inf for route in routes for job in JOBS[route]}
    for route in routes * ROUNDS:
        for job in JOBS[route]:
            least[job] = min(least[job], actual_over_planned(route, job))
    for route in routes:
        ratios = [least[job] for job in JOBS[route]]
        factors[route] = factor = float(f"{math.sqrt(min(ratios) * max(ratios)):.2g}")
        print(f"{route}: factor {factor}, and then", *(f"{ratio / factor:.2f}" for ratio in ratios))
    lines = "".join(f'    "{route}": {factors.get(route, 1.0)},\n' for route in JOBS)
    text = TEXT.format(overhead=work.OVERHEAD_SECONDS, word=work.WORD_SECONDS, factors=lines)
    Path(costs.__file__).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
