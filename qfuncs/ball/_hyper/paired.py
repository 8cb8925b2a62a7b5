"""The regularised ₂φ₂ with upper parameters aw and a/w, set up once for many values of w.

Its tail is bounded in docs/bounds/qfuncs.md, "Φ".
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TypeAlias, TypeVar, overload

from flint import acb, acb_series, arb, ctx

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Ball, BallSeries, Operand, Scalar, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs.ball._products.pochhammer import QPochhammer
from qfuncs.ball._support.arithmetic import is_complex, norm, widen
from qfuncs.ball._support.estimates import HUGE, check_work, estimate_log

_Parameter: TypeAlias = Operand | BallSeries
_Complex = TypeVar("_Complex", bound=acb | acb_series)


class PairedSeries:
    """(b₁, b₂;q)∞ · ₂φ₂(aw, a/w; b₁, b₂; q, z) as a function of x = w + 1/w, for real 0 ≤ q < 1.

    It serves every x of modulus up to ``reach``, and ``bound`` is an upper bound on it there. ``a``,
    ``lower``, ``z`` and x may be balls or truncated power series; ``reach`` then bounds the summed moduli of
    the coefficients of x.

    >>> from flint import arb
    >>> from qfuncs.ball import PairedSeries
    >>> series = PairedSeries(arb(0.75), (2, arb(0.25)), arb(0.5), -1, reach=3)
    >>> print(series(arb(2.5)).str(10, radius=False))  # w = 2, and b₁ = 1/q is a pole of the ₂φ₂ alone
    -0.03006581412
    """

    __module__ = "qfuncs.ball"

    def __init__(
        self, a: _Parameter, lower: Sequence[_Parameter], q: Operand, z: _Parameter, *, reach: Operand
    ) -> None:
        self._tabulate(a, lower, q, z, reach)

    def _tabulate(self, a: Scalar, lower: Sequence[Scalar], q: Scalar, z: Scalar, reach: Scalar) -> None:
        if is_complex(q) or q < 0:
            raise DomainError(f"q must be real, from 0 to below 1, not {abbreviate(q)}")
        pochhammer = QPochhammer(q)
        a, first, second, q, z, reach = map(to_ball, (a, *lower, q, z, reach))
        count, self._tail = _terms_needed(q, norm(a), (norm(first), norm(second)), norm(z), reach)
        self._reach = reach
        self._zero = (a + first + second + z) * 0  # carries the type, and the length of a power series
        q_powers, weights = [arb(1)], [arb(1)]
        for _ in range(count):
            q_powers.append(q_powers[-1] * q)
            weights.append(weights[-1] * z * -q_powers[-2] / (1 - q_powers[-1]))
        products = pochhammer(first * q_powers[-1]) * pochhammer(second * q_powers[-1])
        self._tail *= norm(weights[-1] * products)
        self.bound: arb = self._tail
        # Term k is its coefficient times the product of (constant − slope·x) over the steps before it.
        self._steps = []
        for k in reversed(range(count)):
            products *= (1 - first * q_powers[k]) * (1 - second * q_powers[k])
            slope = a * q_powers[k]
            coefficient, constant = weights[k] * products, 1 + slope * slope
            self._steps.append((coefficient, constant, slope))
            self.bound = norm(coefficient) + (norm(constant) + norm(slope) * reach) * self.bound

    @overload
    def __call__(self, x: _Complex) -> _Complex: ...
    @overload
    def __call__(self, x: _Parameter) -> Ball | BallSeries: ...
    def __call__(self, x: Scalar) -> Scalar:
        x = to_ball(x)
        zero = x * 0 + self._zero
        value = widen(zero, self._tail if norm(x) <= self._reach else arb.nan())
        for coefficient, constant, slope in self._steps:
            value = coefficient + (constant - slope * x) * value
        return value


def _terms_needed(q: arb, a: arb, lower: tuple[arb, arb], z: arb, reach: arb) -> tuple[int, arb]:
    """Return how many terms to sum, and a bound on the rest as a multiple of the first term left out."""
    if not (q >= 0 and q < 1 and (a + lower[0] + lower[1] + z + reach).is_finite()):
        return 0, arb("nan")
    largest = estimate_log((2 + a) * (2 + a + reach) * (1 + z) * (1 + lower[0] + lower[1]))
    decay = max(-estimate_log(q.abs_upper()), 1 / HUGE)
    # Each term stores three balls, so it counts as fifty steps in order to limit the memory too.
    check_work(50 * (largest / decay + math.sqrt(ctx.prec / decay)), "move q away from 1")
    tolerance = arb(2) ** -ctx.prec
    count, q_power = 0, arb(1)
    size = arb(1)  # an estimate of the term at hand relative to the largest so far
    while True:
        slope, first, second = a * q_power, lower[0] * q_power, lower[1] * q_power
        growth = (1 + slope * (reach + slope)) * z * q_power / (1 - q_power * q)
        # This ratio bounds those of all later terms, since each of its factors falls with q^k.
        if size < tolerance and first < 1 and second < 1 and 2 * growth < (1 - first) * (1 - second):
            return count, arb(2)
        if not growth.is_finite():
            return 0, arb("nan")
        if growth.is_zero():
            return count + 1, arb(0)
        size = (size * growth / ((1 + first) * (1 + second))).min(1).mid()
        count += 1
        q_power *= q
