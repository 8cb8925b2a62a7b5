"""Finite sums that cancel: their terms reach |q|^(−n²/2), while the value may stay small.

Nothing is truncated. The identities are in docs/bounds/qfuncs.md, "Terminating series that cancel".
"""

from collections.abc import Iterator
from itertools import permutations, product

from flint import arb, ctx, fmpq, fmpz

from qfuncs._core.exact import Ball, Scalar, is_exact, to_ball
from qfuncs.ball._hyper.series import Series, first_vanishing_index
from qfuncs.ball._products.pochhammer import qpochhammer
from qfuncs.ball._support.arithmetic import integer_power
from qfuncs.ball._support.powers_of_q import root_order, vanishing_index
from qfuncs.ball._support.splitting import settle_cancellation, sum_run

# One product of integers of this total length takes about a second.
_MAX_INTEGER_BITS = 2 * 10**8
# A shorter sum loses so few bits that another pass is the quickest cure.
_FEWEST_TERMS = 32


def after_cancellation(series: Series, degree: int, total: Ball, scale: Ball) -> Scalar:
    """Enclose the sum times its common denominator ``scale`` anew, where the enclosure ``total`` holds 0."""
    if not all(map(is_exact, series.numbers)):
        return total
    if degree >= _FEWEST_TERMS and not scale.contains(0):
        for factor, other in _transformations(series, degree):
            stop = first_vanishing_index(other.upper, other.q) or 0
            head, last, below = sum_run(other.enclosed().ratios, 0, stop)
            value = factor * (head + last) / to_ball(below) * scale
            if value.is_finite() and (value.is_zero() or not value.contains(0)):
                return value
    bits = series.exact_bits(degree)
    if not all(type(x) is fmpq for x in series.numbers) or scale.contains(0):
        return settle_cancellation(total, degree, lambda: sum(sum_run(series.ratios, 0, degree)[:2]), bits)
    if bits > min(_MAX_INTEGER_BITS, max(64, degree) * ctx.prec):  # more precision may still be quicker
        return total

    def in_integers(start: int, stop: int) -> Iterator[tuple[fmpz, fmpz]]:
        """Rationals would spend most of the time on greatest common divisors."""
        return ((above.p * below.q, above.q * below.p) for above, below in series.ratios(start, stop))

    head, last, below = sum_run(in_integers, 0, degree)
    return arb(head + last) / below * scale


def _transformations(series: Series, n: int) -> Iterator[tuple[Scalar, Series]]:
    """Yield factors and series whose products equal this exact one, for a 2φ1, or a 3φ2 at z = q."""
    upper, lower, q, z, power = series
    end = next((a for a in upper if vanishing_index(a, q) == n), None)
    if power or end is None or not lower or root_order(q):
        return
    others = list(upper)
    others.remove(end)
    candidates = []
    if len(others) == len(lower) == 1:
        (b,), (c,) = others, lower
        candidates.append((b, c, Series([end, b, q / z], [b * q * end / c], q, z / c, -1)))
    elif len(others) == len(lower) == 2 and z == q:
        for (b, c), (d, e) in product(permutations(others), permutations(lower)):
            candidates.append((c, e, Series([end, c, d / b], [d, c * q * end / e], q, b * q / e, 0)))
    for top, bottom, other in candidates:
        pole = first_vanishing_index(other.lower, q)
        if pole is None or pole >= n:
            quotient = qpochhammer(bottom / top, q, n) / qpochhammer(bottom, q, n)
            yield quotient * integer_power(to_ball(top), n), other
