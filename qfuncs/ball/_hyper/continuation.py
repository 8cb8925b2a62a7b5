"""The tail of a series with power 0 as a sum of geometric series, which continues it to every z.

Term k is z^k g(q^k)/g(1), where g(x) = (qx; q)∞ ∏(bx; q)∞ / ∏(ax; q)∞ = Σ g_j x^j. With x = q^n, the sum
from term n on, divided by term n, is therefore Σ_j g_j x^j/(1 − z q^j) over Σ_j g_j x^j.

Both sums are cut with the bound in docs/bounds/qfuncs.md, "The tail as geometric series".
"""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from flint import arb, ctx

from qfuncs._core.errors import PoleError
from qfuncs._core.exact import Scalar
from qfuncs.ball._hyper.series import (
    Series,
    bits_per_step,
    expand_product,
    log2_modulus,
    term_limit,
    too_many_terms,
)
from qfuncs.ball._support.arithmetic import constant, powers, widen
from qfuncs.ball._support.powers_of_q import vanishing_index
from qfuncs.ball._support.splitting import settle_cancellation

# A large g and a large z^n both cause cancellation. Each may cost this share of the working precision.
_SHARE_FOR_G = 1 / 8
_SHARE_FOR_Z = 1 / 4


class TailPlan(NamedTuple):
    """Sum ``start`` terms directly, then ``length`` geometric series; bound g on |x| ≤ ``radius``."""

    start: int
    length: int
    radius: arb


def make_plan(series: Series) -> TailPlan:
    """Estimate a plan that balances the two sums. A bad plan widens the result and cannot falsify it."""
    q = series.q
    step, growth = bits_per_step(q), max(log2_modulus(series.z), 0)
    reach = min(1, (1 - q.abs_upper()) * (ctx.prec * _SHARE_FOR_G))
    radius = (reach / (2 * _summed_moduli(series))).abs_lower()
    gain = math.sqrt(ctx.prec * step)  # bits gained by each geometric series
    if growth:
        gain = min(gain, _SHARE_FOR_Z * ctx.prec * step / growth)
    gain = max(gain, 1)
    start = max(math.ceil((gain - log2_modulus(radius)) / step), 1)
    # Besides the precision, the length makes up for the size of g and for the constants of the bound.
    length = math.ceil((ctx.prec * (1 + 2 * _SHARE_FOR_G) + growth) / gain)
    if growth:
        length = max(length, math.ceil((growth + 1) / step))
    return TailPlan(start, length, radius)


def continued_tail(series: Series, plan: TailPlan, removable: int | None) -> Scalar:
    """Enclose the sum from term ``plan.start`` on, divided by that term. g_removable must be zero."""
    q, z = series.q, series.z
    x = q**plan.start
    one = arb(1)
    numerator = denominator = constant(0, *series.numbers)
    for j, (term, power) in enumerate(_expansion(series, x, plan.length)):
        if j != removable:
            denominator += term
            numerator += term / (one - z * power)

    modulus = q.abs_upper()
    spread = _summed_moduli(series) * plan.radius
    shrink = x.abs_upper() / plan.radius
    gap = one - z.abs_upper() * modulus**plan.length
    if not (modulus < 1 and spread < 1 and shrink < 1 and gap > 0):
        return arb.nan()
    largest = (spread / ((one - spread) * (one - modulus))).exp()
    error = largest * shrink**plan.length / (one - shrink)
    return widen(numerator, error / gap) / widen(denominator, error)


def removable_index(series: Series) -> int | None:
    """Return j if z = q^−j and g_j is proved to be zero. Raise if it is proved not to be."""
    j = vanishing_index(series.z, series.q)
    if j is None:
        return None
    if j > term_limit():
        raise too_many_terms()

    def coefficient(numbers: Series) -> Scalar:
        return deque(_expansion(numbers, numbers.q**0, j + 1), maxlen=1)[0][0]

    residue = settle_cancellation(
        coefficient(series.enclosed()), j, lambda: coefficient(series), series.exact_bits(j)
    )
    if not residue.contains(0):
        raise PoleError(f"z is on a pole of the series, {j} powers of q beyond its radius of convergence")
    return j if residue.is_zero() else None


def _expansion(series: Series, x: Scalar, count: int) -> Iterator[tuple[Scalar, Scalar]]:
    """Yield g_j x^j and q^j for j < count, from g(x) ∏(1 − ax) = g(qx) (1 − qx) ∏(1 − bx)."""
    q = series.q
    one = q**0
    sides = list(
        zip_longest(
            expand_product([a * x for a in series.upper])[1:],
            expand_product([b * x for b in (q, *series.lower)])[1:],
            fillvalue=0 * one,
        )
    )
    recent = deque([(one, one)], maxlen=len(sides))  # g_j x^j and g_j (qx)^j, the latest first
    yield one, one
    for power in powers(q, count)[1:]:
        term = 0 * one
        for (left, right), (plain, shifted) in zip(sides, recent, strict=False):
            term += right * shifted - left * plain
        term /= one - power
        yield term, power
        recent.appendleft((term, term * power))


def _summed_moduli(series: Series) -> arb:
    return sum((a.abs_upper() for a in (*series.upper, *series.lower)), series.q.abs_upper())  # type: ignore[no-any-return]
