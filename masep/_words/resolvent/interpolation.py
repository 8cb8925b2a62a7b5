"""Many values of an analytic function from a few at Chebyshev's points.

See "Many sites" in docs/bounds/words.md.
"""

import math
from collections.abc import Callable, Sequence
from functools import reduce

from flint import arb, arb_poly, ctx, fmpq

from masep._core.progress import tracked
from qfuncs.proving import at_precision, widen

# The function is bounded on the ellipse with foci ±1 whose half-axes add up to this.
REACH = 4


def points_needed(bound: arb, sample: arb) -> float:
    """Estimate how many points bring the error down to the radius of a sample."""
    if not bound.is_finite():
        return math.inf
    return 2 + (max(0, float((bound / sample.rad()).log()) / math.log(REACH)) if bound > 0 else 0)


def interpolate(
    sample: Callable[[list[arb]], list[list[arb]]], count: int, bounds: list[arb], wanted: list[fmpq]
) -> list[list[arb]]:
    """Return what ``sample`` would for the points ``wanted`` in [−1, 1], from one call with ``count`` points.

    It returns for each point the values of some functions, whose moduli on the ellipse are within ``bounds``.
    """
    # The coefficients of the powers cancel, and so are formed from exact numbers, with more bits.
    bits = ctx.prec + 3 * count
    points = at_precision(bits, lambda: [arb.cos_pi_fmpq(fmpq(2 * k + 1, 2 * count)) for k in range(count)])
    columns = list(zip(*sample(points), strict=True))

    def fit(values: Sequence[arb], bound: arb) -> tuple[arb_poly, arb]:
        polynomial = arb_poly.interpolate(points, [value.mid() for value in values], algorithm="newton")
        error = (1 + arb(count).log()) * reduce(arb.max, map(arb.rad, values))
        error += 4 * bound * arb(REACH) ** (1 - count) / (REACH - 1)
        return polynomial, widen(arb(0), error)

    def evaluate() -> list[list[arb]]:
        fits = list(map(fit, columns, bounds))
        return [
            [polynomial(arb(x)) + error for polynomial, error in fits] for x in tracked(wanted, "profile")
        ]

    return at_precision(bits, evaluate)
