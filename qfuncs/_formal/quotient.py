"""One type for what is computed formally: a quotient of two polynomials, or of two power series."""

from __future__ import annotations

from flint import fmpq, fmpq_mpoly, fmpq_poly, fmpz
from flint.utils.flint_exceptions import DomainError as InexactDivision

from qfuncs._core.exact import Scalar
from qfuncs.ball._support.arithmetic import integer_power

_NUMBERS = (int, fmpz, fmpq)
_POLYNOMIALS: tuple[type, ...] = (fmpq_poly, fmpq_mpoly)


class Quotient:
    """above/below, where both are rational polynomials or both are series. It mixes with rationals.

    ``exponent`` is k for an argument that was given as ``qpow(k)``. ``root`` is (s, m) for a q that is s^m,
    and then q has the powers with the denominator m too.
    """

    __slots__ = ("above", "below", "exponent", "root")

    above: Scalar
    below: Scalar  # the integer 1 unless there is a denominator

    def __init__(self, above: Scalar, below: Scalar = 1) -> None:
        self.exponent: int | None = None
        self.root: tuple[Quotient, int] | None = None
        self.above, self.below = (above, 1) if type(below) is int else _cancelled(above, below)

    @property
    def is_series(self) -> bool:
        return not isinstance(self.above, _POLYNOMIALS)

    @property
    def is_whole(self) -> bool:
        return type(self.below) is int

    def degrees(self) -> list[int]:
        """Return for each variable the larger of its degrees in the two polynomials."""
        sides = (self.above, self.above * 0 + self.below)
        each = [side.degrees() if isinstance(side, fmpq_mpoly) else [side.degree()] for side in sides]
        return [int(max(pair)) for pair in zip(*each, strict=True)]

    def __add__(self, other: Scalar) -> Quotient:
        if isinstance(other, _NUMBERS):
            return Quotient(self.above + other * self.below, self.below)
        if not isinstance(other, Quotient):
            return NotImplemented
        if self.is_whole and other.is_whole:
            return Quotient(self.above + other.above)
        return Quotient(self.above * other.below + other.above * self.below, self.below * other.below)

    def __mul__(self, other: Scalar) -> Quotient:
        if isinstance(other, Quotient):
            return Quotient(self.above * other.above, self.below * other.below)
        return Quotient(self.above * other, self.below) if isinstance(other, _NUMBERS) else NotImplemented

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> Quotient:
        return self * -1

    def __sub__(self, other: Scalar) -> Scalar:
        return self + other * -1

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __truediv__(self, other: Scalar) -> Scalar:
        return self * (fmpq(1) / other)

    def __rtruediv__(self, other: Scalar) -> Quotient:
        if self == 0:
            raise ZeroDivisionError
        return Quotient(self.above * 0 + other * self.below, self.above)

    def __pow__(self, n: int) -> Quotient:
        power: Quotient = integer_power(self, n)  # type: ignore[call-overload]
        return power

    def __eq__(self, other: object) -> bool:
        """For series, this is equality of the terms that are known."""
        difference = (self - other).above
        return all(c == 0 for c in difference.coeffs()) if self.is_series else bool(difference.is_zero())

    __hash__ = None  # type: ignore[assignment]

    def __str__(self) -> str:
        return str(self.above) if self.is_whole else f"({self.above})/({self.below})"


def _cancelled(above: Scalar, below: Scalar) -> tuple[Scalar, Scalar]:
    is_series = not isinstance(above, _POLYNOMIALS)
    if is_series:
        return (above / below, 1) if below[0] != 0 else (above, below)
    try:
        return above / below, 1
    except InexactDivision:
        common = above.gcd(below) * below.leading_coefficient()
        return above / common, below / common
