"""From the numbers that users hold to exact rationals."""

from __future__ import annotations

import math
import numbers
import sys
from collections.abc import Sequence
from decimal import Decimal
from typing import Any

import gmpy2
import mpmath
from flint import acb, arb, arf, fmpq, fmpz

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import ComplexRational, Exact, Number, exact_complex, height
from qfuncs._core.parsing import MAX_INPUT_BITS, abbreviate, parse_number, too_long

_COMPLEX = (complex, mpmath.mpc)


def read_number(value: object, name: str, *, decimal_floats: bool = False) -> Number:
    """Return ``value`` as an exact rational, or as it is if it is a ball with a radius.

    A float means its binary value, or with ``decimal_floats`` the decimal that it prints as. Anything
    that is not a finite number raises a ``DomainError`` that calls it ``name``.
    """
    if isinstance(value, (arb, acb)) and value.is_finite() and not value.is_exact():
        return value
    return read_exact(value, name, decimal_floats=decimal_floats)


def read_exact(value: object, name: str, *, decimal_floats: bool = False) -> Exact:
    """Read a number as ``read_number`` does, but refuse a ball with a radius."""
    number: Exact
    if isinstance(value, (fmpq, ComplexRational)):
        number = value
    elif type(value) is mpmath.mpf:  # a shorter way to the same result
        number = _read_mpf(value, name)
    elif isinstance(value, str):
        number = parse_number(value, name)
    elif getattr(value, "ndim", None) == 0 and hasattr(value, "__len__"):  # a numpy array with no axes
        if getattr(value, "mask", False):
            raise DomainError(f"{name} is masked; fill or drop the masked elements")
        number = read_exact(
            value[()],  # type: ignore[index]
            name,
            decimal_floats=decimal_floats,
        )
    elif not isinstance(value, _COMPLEX) and (real := _read_real(value, name, decimal_floats)) is not None:
        number = real
    else:
        parts = [_read_real(part, name, decimal_floats) for part in _real_and_imaginary(value)]
        if parts[0] is None or parts[1] is None:
            raise DomainError(f"{name} must be a number or a string such as '1/3', not {abbreviate(value)}")
        number = exact_complex(parts[0], parts[1])
    if height(number) > MAX_INPUT_BITS:
        raise too_long(name)
    return number


def read_integer(value: object, name: str, lowest: int, highest: int, advice: str = "") -> int:
    """Read a whole number from ``lowest`` to ``highest``. ``advice`` ends the message for a larger one."""
    if type(value) is int and lowest <= value <= highest:
        return value
    number = value if type(value) is fmpq else read_exact(value, name, decimal_floats=True)
    if isinstance(number, fmpq) and number.q == 1 and lowest <= number <= highest:
        return int(number.p)
    top = (
        f"10^{len(str(highest)) - 1}"
        if highest > 10**6 and str(highest).strip("0") == "1"
        else f"{highest:,}"
    )
    too_large = isinstance(number, fmpq) and number > highest
    raise DomainError(
        f"{name} must be an integer from {lowest:,} to {top}, not {abbreviate(value)}"
        + (f"; {advice}" if advice and too_large else "")
    )


def is_infinity(value: object) -> bool:
    """Tell whether a value is +∞, as a number of any type or as text."""
    if isinstance(value, str):
        return value.strip().removeprefix("+").lower() in ("inf", "infinity", "∞")
    try:
        return bool(value == math.inf)
    except (ArithmeticError, TypeError, ValueError):  # a signalling NaN or an array; the reader names it
        return False


def is_sympy(value: object) -> bool:
    """Tell whether a value is SymPy's, without importing SymPy."""
    return "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Basic)


def in_natural_logs(expression: Any) -> Any:
    """Rewrite each unevaluated log(x, base) of SymPy's, whose ``as_real_imag`` would drop the base."""
    log = sys.modules["sympy"].log
    return expression.replace(log, log)


def _real_and_imaginary(value: Any) -> Sequence[Any]:
    if "sympy" in sys.modules and isinstance(value, sys.modules["sympy"].Expr) and value.is_number:
        return tuple(in_natural_logs(value).as_real_imag())
    return [getattr(value, part, None) for part in ("real", "imag")]


def _read_real(value: Any, name: str, decimal_floats: bool) -> fmpq | None:
    """Return the value of a real number of any supported type, and None for any other type."""
    if type(value) is float and not decimal_floats and math.isfinite(value):
        return fmpq(*value.as_integer_ratio())
    if hasattr(value, "_mpf_") and not isinstance(value, (arb, gmpy2.mpfr)):
        return _read_mpf(value, name)
    if isinstance(value, bool):
        raise DomainError(f"{name} must be a number, not {value}")
    if isinstance(value, (int, fmpz)):
        return fmpq(value)
    if isinstance(value, (arb, arf, gmpy2.mpfr, Decimal)):
        if not value.is_finite():
            raise _not_finite(value, name)
        return _read_scaled(value, name)
    if isinstance(value, numbers.Rational):
        return fmpq(int(value.numerator), int(value.denominator))
    if isinstance(value, numbers.Real) and hasattr(value, "as_integer_ratio"):  # an interval has none
        if value != value or abs(value) == math.inf:  # math.isfinite would overflow on a long double
            raise _not_finite(value, name)
        return (
            _read_scaled(_shortest_decimal(value), name)
            if decimal_floats
            else fmpq(*value.as_integer_ratio())
        )
    return None


def _read_mpf(value: Any, name: str) -> fmpq:
    sign, mantissa, exponent, _ = value._mpf_
    if not mantissa and exponent:  # how mpmath stores NaN and the infinities
        raise _not_finite(value, name)
    return _dyadic(-mantissa if sign else mantissa, exponent, name)


def _shortest_decimal(value: Any) -> str:
    numpy = sys.modules.get("numpy")
    if numpy and isinstance(value, numpy.floating):  # its str depends on numpy's print options
        return str(numpy.format_float_scientific(value, unique=True))
    return str(value)


def _read_scaled(value: Any, name: str) -> fmpq:
    """Read a finite type whose exponent may be too large to expand."""
    if isinstance(value, (str, Decimal)):
        number = parse_number(str(value), name)
        assert isinstance(number, fmpq)
        return number
    if isinstance(value, arb) and not value.is_exact():
        raise DomainError(
            f"{name} must be exact, not the ball {abbreviate(value)}; pass a string such as '1/3'"
        )
    mantissa, exponent = value.as_mantissa_exp() if isinstance(value, gmpy2.mpfr) else value.man_exp()
    return _dyadic(mantissa, exponent, name)


def _dyadic(mantissa: Any, exponent: Any, name: str) -> fmpq:
    if abs(exponent) > MAX_INPUT_BITS:
        raise too_long(name)
    return fmpq(int(mantissa) << int(exponent)) if exponent >= 0 else fmpq(int(mantissa), 1 << int(-exponent))


def _not_finite(value: Any, name: str) -> DomainError:
    return DomainError(f"{name} must be finite, not {value}")
