"""The quick method for a series whose terms fall like q^(k²/2): Horner's rule, from the last term back.

Late terms are small, so they get fewer bits. See docs/bounds/qfuncs.md, "Horner's rule".
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import accumulate, repeat
from operator import add, mul
from typing import Any, TypeAlias

from flint import acb_poly, arb, arb_poly, ctx

from qfuncs._core.exact import Scalar
from qfuncs._core.precision import at_precision
from qfuncs.ball._hyper.series import Series, first_vanishing_index, regularizer, term_limit
from qfuncs.ball._support.arithmetic import error_ball, is_complex

# Nearer to 1 the expanded polynomials cancel, and the estimate of the terms is too loose.
_MAX_MODULUS = 0.9
# Parameters must be below this size for floats to estimate the terms.
_MAX_SIZE = 1e100
# The precision falls in steps of about this many bits, and in at most this many steps.
_BITS_PER_BLOCK = 900
_MAX_BLOCKS = 12
# A product of complex balls can lose half a bit, so a long chain of them is left to the other methods.
_MAX_COMPLEX_TERMS = 400
# A product by a number that is this many times shorter than the working precision is cheap.
_LONG_OVER_SHORT = 24
_ONE = arb(1)

# Gives the numerators and the denominators of the next ratios of terms, so many of each.
_Ratios: TypeAlias = Callable[[int], tuple[list[Scalar], list[Scalar]]]


def by_horner(series: Series, regularized: bool) -> Scalar | None:
    """Enclose a series, or return None if this method does not suit it or has lost half of its bits."""
    if series.power < 1:
        return None
    balls = series.enclosed()
    sizes = [float(x.abs_upper()) for x in balls.numbers]
    *parameters, modulus, z = sizes
    if not (1 / _MAX_SIZE < modulus <= _MAX_MODULUS and z > 0 and sum(sizes) < _MAX_SIZE):
        return None
    upper, lower = parameters[: len(series.upper)], parameters[len(series.upper) :]
    if max(upper, default=0) > _MAX_MODULUS and first_vanishing_index(series.upper, series.q) is not None:
        return None
    blocks = _plan(upper, lower, modulus, z, series.power)
    count = blocks[-1][0]
    if not is_complex(*balls.numbers):
        if count > term_limit():
            return None
        total, scale = at_precision(ctx.prec, partial(_sum, balls, blocks, arb_poly))
    elif count <= min(_MAX_COMPLEX_TERMS, term_limit()):
        wider = [(stop, bits + count) for stop, bits in blocks]
        total, scale = at_precision(wider[0][1], lambda: _sum(series.enclosed(), wider, acb_poly))
    else:
        return None
    value = total * regularizer(series, blocks[0][0]) if regularized else total / scale
    return value if value.is_finite() and 2 * value.rel_accuracy_bits() > ctx.prec else None


def _plan(upper: list[float], lower: list[float], q: float, z: float, power: int) -> list[tuple[int, int]]:
    """Estimate blocks of terms from the moduli, each as the index at which it ends and the bits it needs."""
    bits, step = ctx.prec, -math.log2(q)
    # Term k is taken to be 2^(excess + growth·k − decay·k²/2).
    decay, growth, excess = power * step, math.log2(z) + power * step / 2, 2 * q
    for a in upper:
        growth, excess = (growth + math.log2(a), excess + 1) if a > 1 else (growth, excess + a)
    excess = (excess + 2 * min(sum(lower), len(lower))) * 1.5 / (1 - q)
    fewest = math.log2(max([1, *lower])) / step + 2  # beyond the last small denominator
    count = min(bits // _BITS_PER_BLOCK + 1, _MAX_BLOCKS)
    blocks = []
    for i in range(count):
        fall = excess + bits * (i + 1) / count
        stop = (growth + math.sqrt(growth * growth + 2 * decay * fall)) / decay
        blocks.append((math.ceil(max(stop, fewest)), bits - bits * i // count))
    return blocks


def _sum(balls: Series, blocks: list[tuple[int, int]], polynomial: Scalar) -> tuple[Scalar, Scalar]:
    """Return the sum times the denominators of the first block, and those. This changes ``ctx.prec``."""
    upper, lower, q, z, power = balls
    above = polynomial([0] * power + [-z if power % 2 else z])
    below = polynomial([1, -q])
    for a in upper:
        above *= polynomial([1, -a])
    for b in lower:
        below *= polynomial([1, -b])
    is_short = q.bits() * _LONG_OVER_SHORT < ctx.prec
    ratios = _by_monomials(above, below, q, power) if is_short else _by_evaluation(above, below, q)
    tables, start = [], 0
    for stop, bits in blocks:
        ctx.prec = bits
        tables.append((bits, *ratios(stop - start)))
        start = stop

    later = error_ball(q.abs_upper() ** start, q)  # holds q^k for every k that is left out
    ratio = (above(later) / below(later)).abs_upper()
    total, scale = error_ball(_ONE / (_ONE - ratio) if ratio < 1 else arb.nan(), below[0]), _ONE
    for bits, numerators, denominators in reversed(tables):
        ctx.prec = bits
        total, scale = total / scale, _ONE
        for numerator, denominator in zip(reversed(numerators), reversed(denominators), strict=True):
            scale *= denominator
            total = scale + numerator * total
    return total, scale


def _by_evaluation(above: Scalar, below: Scalar, q: Scalar) -> _Ratios:
    points = [_ONE]

    def ratios(count: int) -> tuple[list[Scalar], list[Scalar]]:
        points[:] = accumulate(repeat(q, count), mul, initial=points[-1])
        return above.evaluate(points[:-1], "iter"), below.evaluate(points[:-1], "iter")

    return ratios


def _by_monomials(above: Scalar, below: Scalar, q: Scalar, power: int) -> _Ratios:
    """At x = q^k each monomial is a geometric sequence in k, so every product has a short factor."""
    numerator, denominator = above.coeffs()[power:], below.coeffs()[1:]
    steps = [*accumulate(repeat(q, max(len(above), len(below))), mul)]

    def sums(monomials: list[Scalar], lowest: int, count: int, total: Any) -> list[Scalar]:
        for i, monomial in enumerate(monomials):
            sequence = [*accumulate(repeat(steps[lowest + i - 1], count), mul, initial=monomial)]
            monomials[i] = sequence.pop()
            total = sequence if total is None else map(add, total, sequence)
        return list(total)

    return lambda count: (sums(numerator, power, count, None), sums(denominator, 1, count, repeat(_ONE)))
