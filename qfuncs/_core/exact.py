"""Exact real and complex rationals, and the step from them to balls."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from numbers import Rational
from typing import Any, TypeAlias, TypeVar, overload

from flint import acb, acb_series, arb, arb_series, fmpq, fmpz

from qfuncs._core.errors import DomainError

#: Exact numbers throughout or balls throughout. A type checker refuses a call that mixes the two.
Field = TypeVar("Field", "Exact", "Ball")


def _operator(method: Callable[..., Scalar]) -> Callable[[ComplexRational, Field | int | fmpz], Field]:
    """Tell a type checker that exact numbers give an exact number, and balls a ball."""
    return method


@dataclass(frozen=True, slots=True)
class ComplexRational:
    """An exact complex number off the real axis.

    Arithmetic with exact numbers is exact, and gives an ``fmpq`` when the result is real. Arithmetic
    with a ball gives an ``acb``.
    """

    real: fmpq
    imag: fmpq

    def __post_init__(self) -> None:
        # Integer parts would divide to floats, and a real value would not equal its fmpq.
        if not (type(self.real) is type(self.imag) is fmpq and self.imag):
            raise DomainError("real and imag must be fmpq, and imag not 0; read_exact takes any other number")

    @_operator
    def __add__(self, other: Scalar) -> Scalar:
        if isinstance(other, ComplexRational):
            return exact_complex(self.real + other.real, self.imag + other.imag)
        if isinstance(other, _RATIONALS):
            return ComplexRational(self.real + other, self.imag)
        return self + _as_fmpq(other) if isinstance(other, Rational) else to_ball(self) + other

    @_operator
    def __mul__(self, other: Scalar) -> Scalar:
        if isinstance(other, ComplexRational):
            return exact_complex(
                self.real * other.real - self.imag * other.imag,
                self.real * other.imag + self.imag * other.real,
            )
        if isinstance(other, _RATIONALS):
            return exact_complex(self.real * other, self.imag * other)
        return self * _as_fmpq(other) if isinstance(other, Rational) else to_ball(self) * other

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> ComplexRational:
        return ComplexRational(-self.real, -self.imag)

    @_operator
    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    @_operator
    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    @_operator
    def __truediv__(self, other: Scalar) -> Scalar:
        return self * (fmpq(1) / (_as_fmpq(other) if isinstance(other, Rational) else other))

    @_operator
    def __rtruediv__(self, other: Scalar) -> Scalar:
        norm = squared_modulus(self)
        return ComplexRational(self.real / norm, -self.imag / norm) * other

    def __pow__(self, exponent: int) -> Exact:
        base: Scalar = self if exponent >= 0 else 1 / self
        power: Exact = fmpq(1)
        for bit in bin(abs(exponent))[2:]:
            power = power * power * base if bit == "1" else power * power
        return power

    def __eq__(self, other: Any) -> bool:
        if isinstance(other, ComplexRational):
            return self.real == other.real and self.imag == other.imag
        return isinstance(other, complex) and all(
            Fraction(int(part.p), int(part.q)) == theirs
            for part, theirs in ((self.real, other.real), (self.imag, other.imag))
        )

    def __hash__(self) -> int:
        return hash(complex(self)) if height(self) < 1000 else hash((self.real, self.imag))

    def __complex__(self) -> complex:
        return complex(float(self.real), float(self.imag))

    def conjugate(self) -> ComplexRational:
        return ComplexRational(self.real, -self.imag)

    def __str__(self) -> str:
        return f"{self.real}{'+' if self.imag > 0 else ''}{self.imag}j"


ComplexRational.__module__ = "qfuncs.proving"  # the path that pickles name
_RATIONALS = (fmpq, int, fmpz)

Exact: TypeAlias = fmpq | ComplexRational
Ball: TypeAlias = arb | acb
Number: TypeAlias = Exact | Ball
# What a ball kernel takes for a number.
Operand: TypeAlias = Number | int | fmpz
BallSeries: TypeAlias = arb_series | acb_series
# A value that nothing checks, for formulas that also take polynomials or series. Prefer ``Field``.
Scalar: TypeAlias = Any
Enclosure = TypeVar("Enclosure", bound=Ball | BallSeries)


def _as_fmpq(x: Rational) -> fmpq:
    return fmpq(int(x.numerator), int(x.denominator))


def exact_complex(real: fmpq, imag: fmpq) -> Exact:
    """Return real + imag·i, as an ``fmpq`` if it is real."""
    return ComplexRational(real, imag) if imag else real


def is_exact(x: object) -> bool:
    """Tell an integer or a real or complex rational from a ball."""
    return isinstance(x, (fmpq, int, ComplexRational, fmpz))


@overload
def to_ball(x: Enclosure) -> Enclosure: ...
@overload
def to_ball(x: int | fmpz | fmpq) -> arb: ...
@overload
def to_ball(x: ComplexRational) -> acb: ...
def to_ball(x: Operand | BallSeries) -> Ball | BallSeries:
    """Enclose an exact number at flint's current precision. A ball passes through."""
    if isinstance(x, _RATIONALS):
        return arb(x)
    if isinstance(x, ComplexRational):
        return acb(arb(x.real), arb(x.imag))
    return x


def squared_modulus(x: Exact) -> fmpq:
    """Return |x|², exactly."""
    return x.real**2 + x.imag**2 if isinstance(x, ComplexRational) else x * x


def height(x: Exact) -> int:
    """Return the length in bits of the longest numerator or denominator in x."""
    return (
        max(x.real.height_bits(), x.imag.height_bits()) if isinstance(x, ComplexRational) else x.height_bits()
    )


def denominator(x: Exact) -> int:
    """Return the least positive integer whose product with x has integer real and imaginary parts."""
    return math.lcm(int(x.real.q), int(x.imag.q)) if isinstance(x, ComplexRational) else int(x.q)


def q_exponent(x: Operand, q: Operand) -> int | None:
    """Return the integer k with x = q^k, or None if there is none or either number is a ball.

    Where several k serve, because q is 0 or a root of unity, it is the least one from 0 up.
    """
    if isinstance(x, (int, fmpz)) or isinstance(q, (int, fmpz)):
        return q_exponent(fmpq(1) * x, fmpq(1) * q)
    if not (isinstance(x, (fmpq, ComplexRational)) and isinstance(q, (fmpq, ComplexRational))):
        return None
    if height(q) <= 1 and squared_modulus(q) <= 1:  # q is 0, ±1 or ±i
        return next((k for k in range(4) if q**k == x), None)
    # If x = q^k, the size of x is that of q to the power |k|, which leaves two candidates.
    size_x, size_q = _multiplicative_size(x), _multiplicative_size(q)
    steps = round(math.log(size_x) / math.log(size_q))
    return next((k for k in (steps, -steps) if q**k == x), None) if size_q**steps == size_x else None


def _multiplicative_size(x: Exact) -> int:
    """Return an integer s(x) with s(x^k) = s(x)^|k| that exceeds 1 unless x is 0 or a root of unity."""
    modulus = squared_modulus(x) if isinstance(x, ComplexRational) else x
    if isinstance(x, ComplexRational) and modulus == 1:
        return denominator(x)
    return int(max(abs(modulus.p), modulus.q)) ** (1 if isinstance(x, ComplexRational) else 2)
