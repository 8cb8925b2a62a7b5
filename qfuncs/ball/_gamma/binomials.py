"""q-numbers, q-factorials of integers, and q-binomial and q-multinomial coefficients.

The definitions are DLMF 5.18.2 and 17.2.27. The reductions are in docs/bounds/qfuncs.md, "q-binomial
coefficients".
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import gmpy2
from flint import arb, fmpq

from qfuncs._core.errors import DomainError, PoleError
from qfuncs._core.exact import Ball, Exact, Number, Operand, Scalar, height, is_exact, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs.ball._products.finite import exact_product, finite_product
from qfuncs.ball._support.arithmetic import constant, integer_power, powers, typed_like, with_extra_bits
from qfuncs.ball._support.exact_powers import check_exact_size, exact_power, growth
from qfuncs.ball._support.powers_of_q import (
    equals,
    exponent,
    operand,
    principal_log,
    principal_power,
    root_order,
    zero_power,
)
from qfuncs.ball._support.progression import geometric_sum, tree_product

# Quotients fail if a ball q holds a root of unity. Formulas without division then get this many steps.
_MAX_DIVISION_FREE = 10**5
# Up to here the product of q-numbers is as fast as the quotient, and does not cancel near q = 1.
_SHORT_FACTORIAL = 64


class _Field(NamedTuple):
    """The steps in which rationals and balls differ."""

    lift: Callable[[Scalar], Scalar]
    power: Callable[[Scalar, Scalar], Scalar]
    product: Callable[[Scalar, Scalar, int, int], Scalar]
    binomial: Callable[[Scalar, int], Scalar]


def _exact_factorial(n: int) -> fmpq:
    check_exact_size(n * n.bit_length())
    return fmpq(int(gmpy2.fac(n)))


def _exact_binomial(n: Scalar, k: int) -> Scalar:
    check_exact_size(k * (height(n * fmpq(1)) + k.bit_length()))
    return tree_product([fmpq(1), *(n - j for j in range(k))]) / _exact_factorial(k)


def _ball_binomial(n: Scalar, k: int) -> Scalar:
    return to_ball(n - k + 1).rising(k) / arb(k).fac()


_RATIONALS = _Field(lambda x: x * fmpq(1), exact_power, exact_product, _exact_binomial)
_BALLS = _Field(to_ball, principal_power, finite_product, _ball_binomial)


def qnumber(x: Operand, q: Operand) -> Ball:
    """Enclose [x]_q = (1 − q^x)/(1 − q)."""
    index, q = exponent(x, "x"), operand(q, "q")
    if isinstance(index, int):
        return typed_like(with_extra_bits(index.bit_length(), lambda: _number(index, q, _BALLS)), x, q)
    if equals(q, 1):
        return typed_like(index, q)
    if equals(q, 0):
        return 1 - zero_power(index, "x", q)
    return (principal_log(q) * typed_like(index)).expm1() / typed_like(q - 1)


def rational_qnumber(x: Exact | int, q: Exact) -> Scalar:
    """Return [x]_q exactly."""
    index = exponent(x, "x")
    if isinstance(index, int):
        check_exact_size(abs(index) * growth(q))
        return _number(index, q, _RATIONALS)
    return x if equals(q, 1) else (1 - exact_power(q, index)) / (1 - q)


def integer_qfactorial(n: int, q: Number) -> Scalar:
    """Enclose [n]_q! for an integer n ≥ 0."""
    order = root_order(q)
    if order == 1:
        return typed_like(arb(n).fac(), q)
    if order and n >= order:
        return constant(0, q)
    if n > _SHORT_FACTORIAL:
        value = with_extra_bits(n.bit_length(), lambda: _factorial(n, q, _BALLS))
        if value.is_finite() or n > _MAX_DIVISION_FREE:
            return value
    base, numbers = to_ball(q), [constant(1, q)]
    for power in powers(base, n)[1:]:
        numbers.append(numbers[-1] + power)
    return tree_product(numbers)


def rational_integer_qfactorial(n: int, q: Exact) -> Exact:
    """Return [n]_q! exactly, for an integer n ≥ 0."""
    order = root_order(q)
    if order == 1:
        return _exact_factorial(n)
    return fmpq(0) if order and n >= order else _factorial(n, q, _RATIONALS)


def integer_qbinomial(n: Operand, k: int, q: Operand) -> Ball:
    """Enclose the q-binomial coefficient, for any n and an integer k."""
    return integer_qmultinomial(n, [k], q)


def rational_qbinomial(n: Exact | int, k: Exact | int, q: Exact) -> Scalar:
    """Return the q-binomial coefficient exactly."""
    upper, lower = exponent(n, "n"), exponent(k, "k")
    if not isinstance(lower, int) and isinstance(rest := exponent(upper - lower, "n − k"), int):
        lower = rest
    return _multinomial(upper, [_lower_index(lower, "k")], q, _RATIONALS)


def rational_qmultinomial(n: Exact, ks: Sequence[Exact], q: Exact) -> Scalar:
    """Return the q-multinomial coefficient exactly."""
    return _multinomial(exponent(n, "n"), _lower_indices(ks), q, _RATIONALS)


def _lower_index(k: Scalar, name: str) -> int:
    index = exponent(k, name)
    if not isinstance(index, int):
        raise DomainError(f"{name} must be an integer for exact=True, not {abbreviate(k)}")
    return index


def _lower_indices(ks: Sequence[Scalar]) -> list[int]:
    return [_lower_index(k, f"ks[{position}]") for position, k in enumerate(ks)]


def _number(n: int, q: Scalar, field: _Field) -> Scalar:
    """Return [n]_q for an integer n."""
    order = root_order(q)
    if order == 1:
        return field.lift(n)
    if order:
        n %= order
    if n < 0:
        if equals(q, 0):
            raise PoleError(f"[x]_q has a pole at q = 0 for x = {abbreviate(n)}")
        return -field.power(q, n) * _number(-n, q, field)
    return geometric_sum(n, field.lift(q))


def _factorial(n: int, q: Scalar, field: _Field) -> Scalar:
    return field.product(fmpq(1), q, n, 1) / field.power(1 - q, n)


def integer_qmultinomial(n: Scalar, ks: list[int], q: Scalar) -> Ball:
    """Enclose the q-multinomial coefficient, for any n and integer lower indices."""
    upper, q = exponent(n, "n"), operand(q, "q")
    largest = max(map(abs, [0, *ks, upper if isinstance(upper, int) else 0]))
    value = with_extra_bits(2 * largest.bit_length(), lambda: _multinomial(upper, ks, q, _BALLS))
    return typed_like(value, n, q)


def _multinomial(n: Scalar, ks: list[int], q: Scalar, field: _Field) -> Scalar:
    if any(k < 0 for k in ks) or (isinstance(n, int) and 0 <= n < sum(ks)):
        return field.lift(0)
    factors = [field.lift(1)]
    for k in ks:
        factors.append(_binomial(n, k, q, field))
        n -= k
    return tree_product(factors)


def _binomial(n: Scalar, k: int, q: Scalar, field: _Field) -> Scalar:
    """Return (q^(n−k+1); q)_k / (q; q)_k or its limit, for k ≥ 0."""
    if k == 0:
        return field.lift(1)
    if not isinstance(n, int):
        return _fractional_binomial(n, k, q, field)
    if n >= 0:
        return _polynomial_binomial(n, k, q, field)
    if equals(q, 0):
        raise PoleError(f"the q-binomial coefficient has a pole at q = 0 for n = {abbreviate(n)}")
    sign = -1 if k % 2 else 1
    return sign * field.power(q, n * k - k * (k - 1) // 2) * _polynomial_binomial(k - n - 1, k, q, field)


def _polynomial_binomial(n: int, k: int, q: Scalar, field: _Field) -> Scalar:
    k = min(k, n - k)
    if k <= 0 or equals(q, 0):
        return field.lift(int(k >= 0))
    order = root_order(q)
    if order and n >= order:  # the q-Lucas theorem
        rest = _polynomial_binomial(n % order, k % order, q, field)
        return rest if equals(rest, 0) else field.binomial(n // order, k // order) * rest
    value = field.product(fmpq(1), q, k, n - k + 1) / field.product(fmpq(1), q, k, 1)
    if is_exact(value) or value.is_finite() or k * n > _MAX_DIVISION_FREE:
        return value
    return _pascal(n, k, to_ball(q))


def _pascal(n: int, k: int, q: Ball) -> Ball:
    table, row = powers(q, k + 1), [integer_power(q, 0)] * (k + 1)
    for _ in range(n - k):
        for j in range(1, k + 1):
            row[j] = row[j - 1] + table[j] * row[j]
    return row[k]


def _fractional_binomial(n: Scalar, k: int, q: Scalar, field: _Field) -> Scalar:
    order = root_order(q)
    if order == 1:
        return field.binomial(n, k)
    if order and k >= order:
        if not is_exact(n) and n.contains_integer():
            return n * arb.nan()
        raise PoleError(f"the q-binomial coefficient has a pole at q = {q} unless n is an integer")
    if equals(q, 0):
        zero = zero_power(n - k + 1, "n − k + 1")
        return field.lift(1) if zero.is_zero() else zero
    return field.product(field.power(q, n), q, k, 1 - k) / field.product(fmpq(1), q, k, 1)
