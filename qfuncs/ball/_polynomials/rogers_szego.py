"""The homogeneous Rogers–Szegő polynomials: by their recurrence, or by the largest terms of their sum.

Both truncations are bounded in docs/bounds/qfuncs.md, "Rogers–Szegő polynomials of large degree".
"""

from __future__ import annotations

import math

from flint import arb, ctx, fmpq

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Ball, Operand, Scalar, height, is_exact, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs.ball._gamma.binomials import integer_qbinomial
from qfuncs.ball._support.arithmetic import (
    error_ball,
    integer_power,
    typed_like,
    unknown,
    widen,
    with_extra_bits,
)
from qfuncs.ball._support.estimates import check_work, estimate_log
from qfuncs.ball._support.exact_powers import check_exact_size, exact_power, growth
from qfuncs.ball._support.powers_of_q import equals, exponent, operand, root_order
from qfuncs.ball._support.progression import Progression

_Matrix = tuple[Scalar, Scalar, Scalar, Scalar]

# A ball that holds 0 is settled by exact arithmetic if that takes numbers of at most this many bits.
_MAX_ZERO_TEST_BITS = 1 << 20
# The time of one step of either method, in factors of a product.
_STEP_COST = 10
_ADVICE = "use a smaller n, or move |q| away from 1"


def rogers_szego(n: Operand, u: Operand, v: Operand, q: Operand) -> Ball:
    """Enclose H_n(u, v) = Σ_k [n, k]_q u^(n−k) v^k."""
    degree, u, v, q = _degree(n), operand(u, "u"), operand(v, "v"), operand(q, "q")
    if not all(to_ball(x).is_finite() for x in (u, v, q)):
        return unknown(u, v, q)
    # Rounding errors grow by up to a factor n² through the product of n matrices.
    extra = 2 * degree.bit_length()
    return typed_like(with_extra_bits(extra, lambda: _enclose(degree, u, v, q)), u, v, q)


def rational_rogers_szego(n: Scalar, u: Scalar, v: Scalar, q: Scalar) -> Scalar:
    """Return H_n(u, v) exactly."""
    degree = _degree(n)
    if closed := _closed_form(degree, u, v, q):
        base, periods, rest = closed
        return exact_power(base, periods) * by_recurrence(rest, u, v, q)
    check_exact_size(_exact_bits(degree, u, v, q))
    return by_recurrence(degree, u, v, q)


def by_recurrence(n: int, u: Scalar, v: Scalar, q: Scalar) -> Scalar:
    """Return H_n(u, v) in the ring of its arguments, with no check of their size."""
    return _recurrence(n, u + v, u * v, q)[0]


def _degree(n: Scalar) -> int:
    degree = exponent(n, "n")
    if not isinstance(degree, int) or degree < 0:
        raise DomainError(f"n must be an integer from 0 up, not {abbreviate(n)}")
    return degree


def _closed_form(n: int, u: Scalar, v: Scalar, q: Scalar) -> tuple[Scalar, int, int] | None:
    """Return (w, p, r) with H_n = w^p H_r and r < 4, where there is such a form."""
    if equals(u * v, 0) or (n % 2 and equals(u + v, 0)):
        return u + v, n, 0
    if order := root_order(q):  # the q-Lucas theorem
        return integer_power(u, order) + integer_power(v, order), n // order, n % order
    return None


def _exact_bits(n: int, u: Scalar, v: Scalar, q: Scalar) -> int:
    return n * (height(u) + height(v)) + n * n // 4 * growth(q)


def _enclose(n: int, u: Scalar, v: Scalar, q: Scalar) -> Scalar:
    scale: Scalar = 1
    if closed := _closed_form(n, u, v, q):
        base, periods, n = closed
        scale = integer_power(to_ball(base), periods)
    if (reach := _reach_of_peak(n, to_ball(q))) and not to_ball(u * v).contains(0):
        value = _around_peak(n, to_ball(u), to_ball(v), q, reach)
    else:
        value = _ball_recurrence(n, to_ball(u + v), to_ball(u * v), to_ball(q))
    if value.contains(0) and all(map(is_exact, (u, v, q))) and _exact_bits(n, u, v, q) <= _MAX_ZERO_TEST_BITS:
        value = to_ball(by_recurrence(n, u, v, q))
    return scale * value


def _reach_of_peak(n: int, q: Scalar) -> int:
    """Estimate how many terms matter on each side of the largest. Return 0 if the recurrence is better."""
    rate = estimate_log(q.abs_lower())
    # An alternating sum cancels by about exp(1/rate), which the recurrence avoids.
    if rate <= 0 or n <= rate**-2:
        return 0
    # The terms fall like exp(−rate·j²), up to a q-binomial coefficient of at most exp(π²/(6·rate)).
    reach = math.ceil(math.sqrt((ctx.prec * math.log(2) + math.pi**2 / (6 * rate)) / rate)) + 2
    return reach if n > _STEP_COST * reach else 0


def _around_peak(n: int, u: Scalar, v: Scalar, q: Scalar, reach: int) -> Scalar:
    """Enclose H_n for |q| > 1 from the terms of its sum within ``reach`` of the largest."""
    check_work(2 * _STEP_COST * reach, _ADVICE)
    base = to_ball(q)
    offset = (estimate_log(v.abs_upper()) - estimate_log(u.abs_upper())) / estimate_log(base.abs_lower())
    peak = min(n, max(0, (n + round(offset)) // 2))
    sides = _later_terms(n, peak, v / u, base, reach) + _later_terms(n, n - peak, u / v, base, reach)
    return integer_qbinomial(n, peak, q) * integer_power(u, n - peak) * integer_power(v, peak) * (1 + sides)


def _later_terms(n: int, k: int, w: Scalar, q: Scalar, reach: int) -> Scalar:
    """Enclose Σ_(j>k) [n, j]_q w^j over the term j = k, for |q| > 1, from at most ``reach`` terms."""
    count = min(reach, n - k)
    if not count:
        return arb(0)
    above, below = integer_power(q, n - k), integer_power(q, k + 1)

    def single(power: Scalar) -> tuple[Scalar, Scalar]:
        ratio = w * (above / power - 1) / (below * power - 1)
        return ratio, ratio

    last, total = Progression(q).fold(
        arb(1), count, single, lambda left, right: (left[0] * right[0], left[1] + left[0] * right[1])
    )
    if count == n - k:
        return total
    shift = integer_power(q, count)
    numerator, denominator = abs(w) * (abs(above / shift) + 1), abs(below * shift) - 1
    # Their quotient bounds every later ratio of terms.
    return widen(
        total, abs(last) * numerator / (denominator - numerator) if numerator < denominator else arb.nan()
    )


def _ball_recurrence(n: int, total: Scalar, product: Scalar, q: Scalar) -> Scalar:
    modulus = q.abs_upper()
    decay = -estimate_log(modulus) if modulus < 1 else 0
    distinct = min(n, math.ceil(ctx.prec * math.log(2) / decay)) if decay > 0 else n
    check_work(_STEP_COST * (distinct + 2 * n.bit_length()), _ADVICE)
    matrix = _recurrence(distinct, total, product, q)
    # From here on q^k is below the rounding error, and one matrix of balls holds every step.
    step = _step(error_ball(integer_power(modulus, distinct), q), total, product)
    for bit in reversed(bin(n - distinct)[2:]):
        if bit == "1":
            matrix = _then(matrix, step)
        step = _then(step, step)
    return matrix[0]


def _recurrence(n: int, total: Scalar, product: Scalar, q: Scalar) -> _Matrix:
    """Return the matrix that takes (H_0, H_−1) = (1, 0) to (H_n, H_(n−1)), given u + v and uv."""
    one = integer_power(q, 0)
    if n == 0:
        return one, fmpq(0), fmpq(0), one
    matrix: _Matrix = Progression(q).fold(one, n, lambda power: _step(power, total, product), _then)
    return matrix


def _step(power: Scalar, total: Scalar, product: Scalar) -> _Matrix:
    return total, (power - 1) * product, 1, 0


def _then(first: _Matrix, second: _Matrix) -> _Matrix:
    (a, b, c, d), (e, f, g, h) = second, first
    return a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h
