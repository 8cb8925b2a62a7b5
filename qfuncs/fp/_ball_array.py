"""Ball arithmetic on numpy arrays, with long doubles as midpoints.

See docs/bounds/qfuncs.md, "Arrays of floats".
"""

from __future__ import annotations

from typing import Any

import numpy as np
from flint import acb

from qfuncs._core.exact import Exact, to_ball
from qfuncs._core.precision import at_precision

# Whether a long double is one of IEEE's wider formats. On some systems it is a plain double.
IS_AVAILABLE = np.finfo(np.longdouble).nmant in (63, 112)

_ROUNDING = 2.0**-64
# What the C library's exp and log are trusted to, in roundings.
_LIBRARY_ROUNDINGS = 8
# Added to each radius, so that underflow cannot make one too small.
_FLOOR = 1e-280
# Radii are rounded to nearest, and this factor covers that for far more operations than any formula has.
_SLACK = 1.01


class BallArray:
    """Balls with the midpoints ``mid`` and the radii ``rad``. ``size`` is |mid| as a double."""

    __slots__ = ("mid", "rad", "size")

    def __init__(self, mid: Any, rad: Any, roundings: int = 0, size: Any = None) -> None:
        """``roundings`` bounds the relative error with which ``mid`` was computed."""
        self.mid = mid
        self.size = np.abs(mid.astype(complex if self.is_complex else float)) if size is None else size
        self.rad = rad + (roundings * _ROUNDING * self.size + _FLOOR)

    @classmethod
    def of(cls, numbers: Any) -> BallArray:
        """Return exact balls for an array of machine numbers, or for a small integer."""
        array = np.atleast_1d(numbers)
        return cls(array.astype(np.clongdouble if array.dtype.kind == "c" else np.longdouble), 0.0)

    @classmethod
    def around(cls, number: Exact) -> BallArray:
        """Return one ball for a rational, as the sum of two doubles."""

        def split() -> BallArray:
            ball = to_ball(number)
            cast: Any = complex if isinstance(ball, acb) else float
            high = cast(ball)
            low = cast(ball - high)
            return (cls.of(high) + cls.of(low)).widened(float(abs(ball - high - low).upper()))

        return at_precision(128, split)

    @property
    def is_complex(self) -> bool:
        return bool(self.mid.dtype.kind == "c")

    @property
    def is_exact(self) -> Any:
        """Tell for each ball whether it is a finite machine number, as ``of`` makes it."""
        return self.rad == _FLOOR

    @property
    def upper(self) -> Any:
        return self.size + self.rad

    def is_tight(self) -> Any:
        """Tell for each ball whether its midpoint has a relative error below 2⁻⁵³."""
        return (_SLACK * 2.0**53 * self.rad < self.size) & (self.size < 1 / _FLOOR)

    def widened(self, error: Any, is_valid: Any = True) -> BallArray:
        """Return the balls with more radius, and with an infinite one where the bound does not hold."""
        return BallArray(self.mid, np.where(is_valid, self.rad + error, np.inf), 0, self.size)

    def __add__(self, other: BallArray | int) -> BallArray:
        if isinstance(other, int):
            return BallArray(self.mid + other, self.rad, 1)
        return BallArray(self.mid + other.mid, self.rad + other.rad, 1)

    def __neg__(self) -> BallArray:
        return BallArray(-self.mid, self.rad, 0, self.size)

    def __sub__(self, other: BallArray) -> BallArray:
        return BallArray(self.mid - other.mid, self.rad + other.rad, 1)

    def __rsub__(self, other: int) -> BallArray:
        return BallArray(other - self.mid, self.rad, 1)

    def __mul__(self, other: BallArray | int) -> BallArray:
        if isinstance(other, int):
            return BallArray(self.mid * other, self.rad * abs(other), 1, self.size * abs(other))
        roundings = 3 if self.is_complex and other.is_complex else 1
        spread = self.upper * other.rad + other.size * self.rad
        return BallArray(self.mid * other.mid, spread, roundings, self.size * other.size)

    def __truediv__(self, other: BallArray) -> BallArray:
        return self * other.reciprocal()

    def reciprocal(self) -> BallArray:
        x = self.mid
        inverse = x.conj() * (1 / (x.real * x.real + x.imag * x.imag)) if self.is_complex else 1 / x
        spread = np.where(2 * self.rad < self.size, self.rad / self.size / (self.size - self.rad), np.inf)
        return BallArray(inverse, spread, 4 if self.is_complex else 1, 1 / self.size)

    def exp(self) -> BallArray:
        value = BallArray(np.exp(self.mid), 0.0, _LIBRARY_ROUNDINGS)
        return value.widened(value.upper * np.expm1(self.rad), self.rad < 1)

    def log(self) -> BallArray:
        """Return the logarithms of real balls. One that is not positive gets no finite radius."""
        value = BallArray(np.log(self.mid), 0.0, _LIBRARY_ROUNDINGS)
        return value.widened(self.rad / (self.size - self.rad), (self.mid > 0) & (2 * self.rad < self.size))
