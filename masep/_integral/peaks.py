"""Where the terms of a long sum rise and fall, so that only those near the peak are worked out.

Near q = 1 a sum has O(1/(1 − q)) terms, of which the square root count. The ratio of successive terms is a
function of qⁿ, so one ball encloses it on a whole run of indices. See "Sums with a peak" in
docs/bounds/contour.md.
"""

import math
from collections.abc import Callable
from typing import NamedTuple, TypeAlias

from flint import acb, arb

from masep._core.progress import check_clock
from qfuncs.proving import Scalar

# From two indices to balls for the numerator and the denominator of |t_(n+1)/t_n|, for all n from the first
# to the last. Runs are asked for in order: each starts where the last that was accepted ended.
Ratios: TypeAlias = Callable[[int, int], tuple[arb, arb]]

# A sum of fewer terms is quicker to work out than to search.
LONG = 600


class Run(NamedTuple):
    stop: int
    length: int
    # An estimate of the ratio.
    ratio: arb


def rising(ratios: Ratios, stop: int) -> list[Run]:
    """Return runs from 0 on which the terms rise. They end near the peak."""
    runs: list[Run] = []
    start, length = 0, 1 + stop // 64
    while start < stop:
        check_clock()
        length = min(length, stop - start)
        above, below = ratios(start, start + length - 1)
        if above > below:
            start += length
            # The midpoint of a wide ball lies above the typical value.
            ratio = (above.abs_upper() * above.abs_lower() / (below.abs_upper() * below.abs_lower())).sqrt()
            runs.append(
                Run(start, length, ratio.mid() if ratio > 1 else above.abs_lower() / below.abs_upper())
            )
            if 64 * length * length < start and runs[-1].ratio < 1.1:  # the peak is far wider than this
                break
            length *= 2
        elif length == 1:
            break
        else:
            length = (length + 3) // 4
    return runs


def foot(rise: list[Run], nats: float) -> int:
    """Estimate the last index at which the terms are still exp(``nats``) below the end of their rise."""
    later = 0.0
    for run in reversed(rise):
        slope = 0.85 * float(run.ratio.log())
        cautious = min(slope, (slope + 2 * later) / 3)  # a run is flattest at its end
        if cautious * run.length > nats:
            return run.stop - math.ceil(nats / cautious)
        if slope * run.length > nats:
            return run.stop - run.length
        nats, later = nats - slope * run.length, slope
    return 0


def end_of_fall(ratios: Ratios, start: int, stop: int, allowed: Scalar = 1) -> int:
    """Return an index, at most ``stop``, up to which no term is over ``allowed`` times that at ``start``."""
    length, level = 1 + math.isqrt(start), 1 / arb(allowed)
    while start < stop:
        check_clock()
        length = min(length, stop - start)
        above, below = ratios(start, start + length - 1)
        step = above.abs_upper() / below.abs_lower()
        # A run may rise, but by no more than a small part of the room that is left.
        if step ** (16 * length) * level < 1:
            start, length, level = start + length, 2 * length, level * step**length
        elif length == 1:
            break
        else:
            length = (length + 3) // 4
    return start


def growth(ratios: Ratios, start: int, stop: int) -> arb:
    """Bound the largest of the terms from ``start`` to ``stop``, over the first of them."""
    largest = current = arb(1)
    while start < stop and largest.is_finite():
        length = min(stop - start, 1 + math.isqrt(start) // 2)
        above, below = ratios(start, start + length - 1)
        step = above.abs_upper() / below.abs_lower()
        current *= step**length
        largest, start = largest.max(current), start + length
        if step < 1:
            start = end_of_fall(ratios, start, stop)
    return largest


class Product(NamedTuple):
    """A running product. Complex balls widen each time they are turned, so factors are joined in a tree."""

    value: Scalar
    # The product of the last few factors, their number, and the product before them.
    latest: Scalar = 1
    size: int = 0
    earlier: "Product | None" = None

    def times(self, factor: Scalar) -> "Product":
        if type(factor) is not acb:
            return Product(self.value * factor)
        earlier, size = self, 1
        while earlier.earlier and earlier.size == size:
            factor, size, earlier = earlier.latest * factor, 2 * size, earlier.earlier
        return Product(earlier.value * factor, factor, size, earlier)


def between(q: arb, first: int, last: int) -> arb:
    """Enclose qⁿ for all n from the first to the last."""
    return (q**first).union(q**last)
