"""Constants, error terms and powers, for real and complex balls alike."""

from __future__ import annotations

from collections.abc import Callable
from itertools import repeat
from typing import TypeVar, overload

from flint import acb, acb_series, arb, arb_series, ctx, fmpq, fmpz

from qfuncs._core.exact import (
    Ball,
    BallSeries,
    ComplexRational,
    Enclosure,
    Exact,
    Operand,
    Scalar,
    is_exact,
    to_ball,
)
from qfuncs._core.precision import at_precision

# Arb raises to larger exponents through the logarithm, which fails for a negative base.
_MAX_BINARY_EXPONENT = 1 << 62
SERIES = (arb_series, acb_series)
_COMPLEX = (acb, ComplexRational, acb_series)

_Result = TypeVar("_Result")


def is_complex(*values: object) -> bool:
    """Tell whether any of the values has a complex type."""
    return any(map(isinstance, values, repeat(_COMPLEX)))


def constant(value: int, *like: object) -> Ball:
    """Enclose a real constant as an ``acb`` if one of ``like`` is complex, and as an ``arb`` otherwise."""
    return acb(arb(value)) if is_complex(*like) else arb(value)


def typed_like(value: Operand, *like: object) -> Ball:
    """Enclose a value, as an ``acb`` if it or one of ``like`` is complex."""
    ball = to_ball(value)
    if not ball.is_finite():
        return unknown(ball, *like)
    return acb(ball) if is_complex(*like) else ball


def unknown(*like: object) -> Ball:
    """Return the ball that encloses every number, real unless one of ``like`` is complex."""
    return acb(arb.nan(), arb.nan()) if is_complex(*like) else arb.nan()


def error_ball(bound: arb, like: object) -> Ball:
    """Enclose every number of modulus at most ``bound``, real unless ``like`` is complex."""
    if not bound.is_finite():
        return unknown(like)
    interval = arb(0, bound.abs_upper())
    return acb(interval, interval) if isinstance(like, _COMPLEX) else interval


@overload
def widen(value: Enclosure, error: arb) -> Enclosure: ...
@overload
def widen(value: Exact | int | fmpz, error: arb) -> Operand: ...
def widen(value: Scalar, error: arb) -> Scalar:
    """Enclose every number within ``error`` of ``value``, real if that is. A zero error keeps it exact.

    In a truncated power series, each coefficient is widened.
    """
    if error.is_zero():
        return value
    spread: Scalar = error_ball(error, value)
    if isinstance(value, SERIES):
        spread = type(value)([spread] * value.prec, prec=value.prec)
    return value + spread


def norm(x: Operand | BallSeries) -> arb:
    """Bound the modulus of a number, or the summed moduli of the coefficients of a truncated power series.

    That sum is submultiplicative, so a bound made of sums and products of moduli holds for series too.
    """
    total: arb = (sum(map(norm, x.coeffs()), arb(0)) if isinstance(x, SERIES) else to_ball(x)).abs_upper()
    return total


@overload
def integer_power(x: Enclosure, n: int) -> Enclosure: ...
@overload
def integer_power(x: int | fmpz | fmpq, n: int) -> fmpq: ...
@overload
def integer_power(x: ComplexRational, n: int) -> Exact: ...
def integer_power(x: Scalar, n: int) -> Scalar:
    """Return x^n for an integer n of any size, exactly if x is exact. x may be a power series."""
    if is_exact(x):
        x = x * fmpq(1)
        if x in (1, -1) or (x == 0 and n > 0):  # fmpq takes no exponent longer than a machine word
            n = 2 - n % 2
        return x**n
    if n < 0:
        return 1 / integer_power(x, -n)
    # Arb's own power gives NaN for a ball centred on zero.
    if isinstance(x, (arb, acb)) and n < _MAX_BINARY_EXPONENT and (power := x**n).is_finite():
        return power
    power = x * 0 + 1
    for bit in bin(n)[2:]:
        power = power * power * x if bit == "1" else power * power
    return power


def with_extra_bits(bits: int, compute: Callable[[], _Result]) -> _Result:
    """Call ``compute()`` at a precision raised by ``bits``."""
    return at_precision(ctx.prec + bits, compute)


@overload
def powers(x: Enclosure, count: int) -> list[Enclosure]: ...
@overload
def powers(x: int | fmpz | fmpq, count: int) -> list[fmpq]: ...
@overload
def powers(x: ComplexRational, count: int) -> list[Exact]: ...
def powers(x: Scalar, count: int) -> list[Scalar]:
    """Return x^0 … x^(count−1), each from O(log count) products so that complex balls stay tight."""
    table = [integer_power(x, 0)]
    while len(table) < count:
        table += [x * power for power in table[: count - len(table)]]
        x = x * x
    return table[:count]
