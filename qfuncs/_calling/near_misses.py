"""The warning for a rounded argument that just misses a point where a function changes its nature.

Nothing here changes a result, so floats are good enough to find the candidates.
"""

import cmath
import math
import os
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from itertools import product
from typing import Any, NamedTuple

from flint import acb, arb, fmpq
from mpmath import mp

from qfuncs._core.errors import RoundingWarning
from qfuncs._core.exact import ComplexRational, Exact, Scalar, height, is_exact, q_exponent, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs._core.precision import at_precision
from qfuncs.ball._support.arithmetic import integer_power
from qfuncs.ball._support.estimates import estimate_log

# A few operations in floating point stay within this many roundings.
_ROUNDINGS = 4
# No rounding that is looked for is larger than this, relative to the number.
_WIDEST_MISS = 1e-4
# Where the special points lie closer together than this many tolerances, being near one means nothing.
_LEAST_SPACING = 1000
# On the unit circle the modulus does not tell the powers of q apart, and this many are tried in turn.
_MAX_POWERS_TRIED = 1000
ON_THE_LATTICE = "the polynomial may be far smaller than nearby"
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


class Factor(NamedTuple):
    """The value of a factor, how a message writes it, and the arguments whose roundings it has."""

    value: Scalar
    text: str
    sources: Sequence[str] = ()


_ONE = Factor(1, "1")


class Watch:
    """The checks of one call. It warns once at most, however many elements the call has."""

    __slots__ = ("_given", "_has_warned", "_numbers", "names")

    def __init__(self, names: list[str]) -> None:
        self.names, self._has_warned = names, False

    def run(self, checks: Callable[..., None] | None, given: Sequence[Any], numbers: Sequence[Any]) -> None:
        """Apply a function's checks to one set of arguments, as they were passed and as they were read."""
        if checks and not self._has_warned:
            self._given, self._numbers = given, numbers
            checks(self, *numbers)

    def has_floats(self) -> bool:
        """Tell whether any argument may have been rounded."""
        return any(map(_format_bits, self._given))

    def power(self, name: str, first: float, last: float, effect: str, factor: Factor = _ONE) -> None:
        """Warn if this argument just misses factor · q^k, with first ≤ k ≤ last."""
        point, q = self._number(name), self._number("q")
        if not (is_exact(point) and is_exact(q) and point and q and factor.value):
            return
        if not self.has_floats():
            return
        ratio, step = point if factor is _ONE else point / factor.value, _logarithm(q)
        for k in _candidates(_logarithm(ratio), step, first, last):
            tolerance = sum(map(self._rounding, (name, *factor.sources))) + abs(k) * self._rounding("q")
            if _just_misses(ratio, q, k, tolerance) and (not k or _LEAST_SPACING * tolerance < abs(step)):
                if factor.text == "1":
                    self._warn(name, f"q^{k}", effect, f"qfuncs.qpow({k})")
                else:
                    cure = f"qfuncs.qpow({k}, factor={factor.text}), with the factor computed exactly"
                    self._warn(name, f"q^{k} times {factor.text}", effect, cure)

    def askey_wilson_lattice(self, names: Iterable[str], x: Scalar, first: float, effect: str) -> None:
        """Warn if x just misses (z + 1/z)/2, where z = u q^k for one of these parameters u and k ≤ −first."""
        if type(x) is fmpq and abs(x) >= 1:  # then z is real
            z = at_precision(2 * height(x) + 64, lambda: (x + arb(x * x - 1).sqrt()).mid().fmpq())
            for name, root in product(names, (z, 1 / z)):
                self.power(name, first, 0, effect, Factor(root, "(x ± sqrt(x**2 - 1))", ["x"]))

    def integer(self, name: str, first: float, last: float, effect: str) -> None:
        """Warn if this argument just misses an integer from first to last."""
        x = self._number(name)
        if type(x) is fmpq and first <= (k := int((x + fmpq(1, 2)).floor())) <= last and k:
            tolerance = self._rounding(name)
            if _LEAST_SPACING * tolerance * abs(k) < 1 and _just_misses(x, fmpq(k), 1, tolerance):
                self._warn(name, str(k), effect, f"the integer {k}")

    def root_of_unity(self, vanishes: Callable[[int], bool]) -> None:
        """Warn if q just misses a root of unity, at whose order the function ``vanishes``."""
        q = self._number("q")
        if type(q) is fmpq and q >= 0:
            return
        if not (is_exact(q) and abs((step := _logarithm(q)).real) < _WIDEST_MISS):
            return
        turns = Fraction(step.imag / math.tau).limit_denominator(_MAX_POWERS_TRIED)
        order = turns.denominator
        if order > 1 and vanishes(order) and _just_misses(fmpq(1), q, order, order * self._rounding("q")):
            cure = f"sympy.exp(2 * sympy.pi * sympy.I * {turns.numerator} / {order})"
            self._warn("q", f"a root of unity of order {order}", "the value is 0", cure)

    def _number(self, name: str) -> Scalar:
        return self._numbers[self.names.index(name)]

    def _rounding(self, name: str) -> Scalar:
        """Return the relative error that an argument may have been given by rounding."""
        value, number = self._given[self.names.index(name)], self._number(name)
        bits = _format_bits(value)
        if not (bits and is_exact(number)):
            return arb(0)
        parts = (number.real, number.imag) if isinstance(number, ComplexRational) else (number,)
        used = max((part.p // (part.p & -part.p)).bit_length() for part in parts if part)
        # A number with a short mantissa, such as 0.5 or 100.0, was not rounded.
        return arb((_ROUNDINGS, 1 - max(bits, used))) if 2 * used > bits else arb(0)

    def _warn(self, name: str, point: str, effect: str, cure: str) -> None:
        if self._has_warned:
            return
        self._has_warned = True
        shown = abbreviate(self._given[self.names.index(name)])
        warn_caller(
            f"{name} = {shown} is within rounding of {point}, where {effect}, but is taken literally. "
            f"If you mean that point, pass {cure}",
            RoundingWarning,
        )


def warn_caller(message: str, category: type[Warning]) -> None:
    """Warn at the line that called into this package."""
    level, frame = 1, sys._getframe()
    while frame.f_code.co_filename.startswith(_PACKAGE) and frame.f_back:
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def is_inside_unit_disc(x: object) -> bool:
    """Tell quickly that a real rational is well inside the unit disc, as most arguments are."""
    return type(x) is fmpq and x.height_bits() < 1000 and -0.999 < float(x) < 0.999


def _format_bits(value: Any) -> int:
    """Return the bits of the floating-point format of a value, or 0 if its type is exact."""
    if isinstance(value, (float, complex)):
        return 53
    if getattr(value, "dtype", None) is not None:
        if value.dtype.kind == "O":
            return _format_bits(value[()])
        return int(sys.modules["numpy"].finfo(value.dtype).nmant) + 1 if value.dtype.kind in "fc" else 0
    if isinstance(value, (arb, acb)) or not (hasattr(value, "_mpf_") or hasattr(value, "_mpc_")):
        return 0
    return int(mp.prec)


def _logarithm(x: Exact) -> complex:
    try:
        return cmath.log(complex(x))
    except (OverflowError, ValueError):  # beyond the range of floats
        return complex(at_precision(64, lambda: acb(to_ball(x)).log()))


def _candidates(point: complex, step: complex, first: float, last: float) -> list[int]:
    """Return the k from first to last for which k·step is near the point, modulo 2πi."""
    if abs(step.real) < _WIDEST_MISS and step.imag:
        tried = range(int(max(first, -_MAX_POWERS_TRIED)), int(min(last, _MAX_POWERS_TRIED)) + 1)
        return [
            k
            for k in sorted(tried, key=abs)
            if abs(cmath.exp(1j * (k * step - point).imag) - 1) < _WIDEST_MISS
        ]
    k = round(point.real / step.real) if step.real else 0
    return [k] if first <= k <= last and abs(k * step.real - point.real) < _WIDEST_MISS else []


def _just_misses(x: Exact, q: Exact, k: int, tolerance: Scalar) -> bool:
    """Tell whether x is within a relative tolerance of q^k without being equal to it."""
    if not tolerance > 0:
        return False
    bits = 64 + abs(k).bit_length() - int(estimate_log(tolerance) / math.log(2))
    near = at_precision(bits, lambda: abs(to_ball(x) / integer_power(to_ball(q), k) - 1) < tolerance)
    return bool(near) and (q_exponent(x, q) != k if height(q) > 1 else x != integer_power(q, k))
