"""The homogeneous Rogers–Szegő polynomials, as a product of the matrices of their recurrence."""

import math

from flint import ctx, fmpq

from qfuncs._errors import DomainError
from qfuncs._exact import Scalar, height, is_exact, to_ball
from qfuncs._parsing import abbreviate
from qfuncs.ball._arithmetic import (
    Progression,
    check_work,
    constant,
    error_ball,
    estimate_log,
    integer_power,
    unknown,
    with_extra_bits,
)
from qfuncs.ball._powers_of_q import (
    check_exact_size,
    equals,
    exact_power,
    exponent,
    growth,
    operand,
    root_order,
)

_Matrix = tuple[Scalar, Scalar, Scalar, Scalar]

# A ball that holds 0 is settled by exact arithmetic if that takes numbers of at most this many bits.
_MAX_ZERO_TEST_BITS = 1 << 20
_STEPS_PER_MATRIX = 10


def rogers_szego(n: Scalar, u: Scalar, v: Scalar, q: Scalar) -> Scalar:
    """Enclose H_n(u, v) = Σ_k [n, k]_q u^(n−k) v^k."""
    degree, u, v, q = _degree(n), operand(u, "u"), operand(v, "v"), operand(q, "q")
    if not all(to_ball(x).is_finite() for x in (u, v, q)):
        return unknown(u, v, q)
    # Each level of the product tree can cancel by a factor of its length.
    extra = 2 * degree.bit_length()
    return with_extra_bits(extra, lambda: _enclose(degree, u, v, q)) * constant(1, u, v, q)


def rational_rogers_szego(n: Scalar, u: Scalar, v: Scalar, q: Scalar) -> Scalar:
    """Return H_n(u, v) exactly."""
    degree = _degree(n)
    if closed := _closed_form(degree, u, v, q):
        base, periods, rest = closed
        return exact_power(base, periods) * _recurrence(rest, u + v, u * v, q)[0]
    check_exact_size(_exact_bits(degree, u, v, q))
    return _recurrence(degree, u + v, u * v, q)[0]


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
    scale = 1
    if closed := _closed_form(n, u, v, q):
        base, periods, n = closed
        scale = integer_power(to_ball(base), periods)
    value = _ball_recurrence(n, to_ball(u + v), to_ball(u * v), to_ball(q))
    if value.contains(0) and all(map(is_exact, (u, v, q))) and _exact_bits(n, u, v, q) <= _MAX_ZERO_TEST_BITS:
        value = to_ball(_recurrence(n, u + v, u * v, q)[0])
    return scale * value


def _ball_recurrence(n: int, total: Scalar, product: Scalar, q: Scalar) -> Scalar:
    modulus = q.abs_upper()
    decay = -estimate_log(modulus) if modulus < 1 else 0
    distinct = min(n, math.ceil(ctx.prec * math.log(2) / decay)) if decay > 0 else n
    check_work(
        _STEPS_PER_MATRIX * (distinct + 2 * n.bit_length()), "use a smaller n, or a |q| further below 1"
    )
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
