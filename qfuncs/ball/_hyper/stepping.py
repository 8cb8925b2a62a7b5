"""Stepping out from a small z by the q-difference equation, for series whose terms cancel.

With (ηf)(z) = f(qz), the series solves (1 − η) ∏(1 − bη/q) f = z (−η)^power ∏(1 − aη) f. That gives f(z)
from f(qz), f(q²z), … exactly, so the method adds no error term of its own.

See docs/bounds/qfuncs.md, "Stepping in z".
"""

import math
from collections.abc import Callable
from itertools import accumulate, zip_longest
from operator import sub

from flint import arb, ctx

from qfuncs._core.exact import Scalar
from qfuncs.ball._hyper.direct import ratio_bound
from qfuncs.ball._hyper.series import Series, bits_per_step, is_near_circle, log2_modulus, term_limit
from qfuncs.ball._support.panels import Panels, Step, direct_product
from qfuncs.ball._support.progression import tree_product

# The share of the working precision that the sums at the small z may lose by cancellation.
_SHARE_FOR_START = 1 / 8
# Near the circle further steps are cheap and a second pass is dear, so they may lose only these few bits.
_LOSS_NEAR_CIRCLE = 2
# Within this distance of q = 1 the values f(z q^i) may be almost equal, so their differences are carried.
_NEAR_ONE = 0.002


def count_steps(series: Series) -> int:
    """Estimate the n at which the series at z q^n converges fast and cancels little."""
    # The terms are then like those of an exponential series, or else fall from the first one on.
    loss = _LOSS_NEAR_CIRCLE if is_near_circle(series.q) else _SHARE_FOR_START * ctx.prec
    exponential = (1 - series.q.abs_upper()) * loss
    exponential /= math.prod(1 + a.abs_upper() for a in series.upper)
    geometric = 1 / ratio_bound(series._replace(z=arb(2)), 0)
    radius = min(-1, max(log2_modulus(exponential), log2_modulus(geometric)))
    return math.ceil((log2_modulus(series.z) - radius) / bits_per_step(series.q))


def step_out(series: Series, steps: int, near_zero: Callable[[Scalar], Scalar | None]) -> Scalar | None:
    """Enclose a series of balls, given ``near_zero``, which encloses it at a small z. None is passed on."""
    q, z = series.q, series.z
    in_differences = bool(abs(1 - q) < _NEAR_ONE)
    step, order = _difference_step(series) if in_differences else _companion_step(series)
    if (transfer := _transfer(step, z, q, steps, order)) is None:
        return None
    values: list[Scalar] = [near_zero(z * q ** (steps + i)) for i in range(order)]
    if any(value is None for value in values):
        return None
    total: Scalar = 0
    for i in range(order):
        total += transfer[0, i] * values[0]
        values = list(map(sub, values, values[1:])) if in_differences else values[1:]
    return total


def _transfer(step: Step, z: Scalar, q: Scalar, steps: int, order: int) -> Scalar | None:
    panels, limit = Panels(q, order), term_limit()
    if panels.is_worthwhile(limit):
        stretches = list(panels.products(step, z, steps, limit))
        if sum(length for length, _ in stretches) == steps:
            return tree_product([product for _, product in stretches])
    return direct_product(step, z, q, steps) if steps * order**2 <= limit else None


def _companion_step(series: Series) -> tuple[Step, int]:
    """Return the matrix that takes f(qz), f(q²z), … to f(z), f(qz), …, and its size."""
    (_, leading), *sides = _equation(series, 0, 1)
    order = len(sides)

    def step(z: Scalar) -> tuple[list[list[Scalar]], list[Scalar]]:
        divisor, zero = 1 - leading * z, 0 * z
        shift = [[divisor if column == row else zero for column in range(order)] for row in range(order - 1)]
        return [[z * right - left for left, right in sides], *shift], [divisor]

    return step, order


def _difference_step(series: Series) -> tuple[Step, int]:
    """Return the matrix that takes f, Δf, Δ²f, … at qz to those at z, where Δ = 1 − η, and its size."""
    *sums, _ = zip(*map(accumulate, zip(*_equation(series, 1, -1), strict=True)), strict=True)
    order = len(sums)

    def step(z: Scalar) -> tuple[list[list[Scalar]], list[Scalar]]:
        divisor = 1 - z * int(not series.power)
        highest = [z * right - left for left, right in sums]
        return [[*highest[:row], *(entry + divisor for entry in highest[row:])] for row in range(order)], [
            divisor
        ]

    return step, order


def _equation(series: Series, offset: int, slope: int) -> list[tuple[Scalar, Scalar]]:
    """Return the coefficients of both sides as polynomials in u, lowest first, where η = offset + slope·u."""

    def expanded(factors: list[tuple[Scalar, Scalar]]) -> list[Scalar]:
        coefficients: list[Scalar] = [1]
        for constant, a in factors:  # each is constant − aη
            pairs = zip([*coefficients, 0], [0, *coefficients], strict=True)
            coefficients = [(constant - a * offset) * same - a * slope * lower for same, lower in pairs]
        return coefficients

    left = expanded([(1, 1), *((1, b / series.q) for b in series.lower)])
    right = expanded([*[(0, 1)] * series.power, *((1, a) for a in series.upper)])
    return list(zip_longest(left, right, fillvalue=0))
