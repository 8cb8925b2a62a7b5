"""SymPy's constants, such as exp(−π), as balls at any precision."""

import math
from collections.abc import Callable
from fractions import Fraction
from functools import lru_cache
from typing import Any

from flint import acb, arb, fmpq

from qfuncs._calling.symbols import to_sympy
from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Scalar, is_exact
from qfuncs._core.parsing import abbreviate
from qfuncs._core.precision import at_precision
from qfuncs._core.reading import in_natural_logs, is_sympy, read_exact
from qfuncs.ball._support.arithmetic import integer_power
from qfuncs.ball._support.powers_of_q import principal_log, principal_power

_CONSTANTS: dict[str, Callable[[], Scalar]] = {
    "Pi": arb.pi,
    "Exp1": arb.const_e,
    "ImaginaryUnit": lambda: acb(0, 1),
    "EulerGamma": arb.const_euler,
    "Catalan": arb.const_catalan,
    "GoldenRatio": lambda: (1 + arb(5).sqrt()) / 2,
}
# Functions with no branch cut, which have the same names in SymPy and in flint.
_SINGLE_VALUED = ("exp", "sin", "cos", "tan", "sinh", "cosh", "tanh", "gamma")
_MAX_ORDER = 10**6
# SymPy proves that a sum is a power of another by expanding it, which is slow beyond this exponent.
_MAX_EXPANDED_POWER = 120
_GUESSING_BITS = 128


def read_constant(value: Any, name: str) -> Any:
    """Return an exact number if the constant is rational, and else the constant, which ``enclose`` takes."""
    if value.is_Number or not hasattr(value, "as_real_imag"):
        return read_exact(value, name)
    value = in_natural_logs(to_sympy(value))
    if all(part.is_Rational for part in value.as_real_imag()):
        return read_exact(value, name)
    try:
        is_finite = at_precision(8 * _GUESSING_BITS, lambda: enclose(value)).is_finite()
    except KeyError as unknown:
        raise DomainError(
            f"{name} must be built from rationals, pi, E, I, powers, log, "
            f"{', '.join(_SINGLE_VALUED)}, not from {unknown.args[0]}; round it with sympy.N"
        ) from None
    if not is_finite:
        raise DomainError(f"{name} must be finite, not {abbreviate(value)}")
    return value


def enclose(value: Any) -> Scalar:
    """Enclose a constant at the current precision. Raise ``KeyError`` for an unknown part."""
    ball = _enclose_by_parts(value)
    if isinstance(ball, acb) and ball.is_finite():
        # A complex ball around a negative number lies across the cut of the logarithm at any precision.
        if ball.imag.contains(0) and (ball.imag.is_zero() or _part_vanishes(value, 1)):
            return ball.real
        if ball.real.contains(0) and not ball.real.is_zero() and _part_vanishes(value, 0):
            return acb(0, ball.imag)
    return ball


@lru_cache(maxsize=256)
def _part_vanishes(value: Any, index: int) -> bool:
    """Tell whether SymPy proves that the real part (index 0) or the imaginary part (index 1) is 0."""
    part = value.as_real_imag()[index]
    return bool(part == 0 or part.simplify() == 0)


def _enclose_by_parts(value: Any) -> Scalar:
    if value.is_Rational:
        return arb(fmpq(value.p, value.q))
    kind = type(value).__name__
    if not (type(value).__module__ or "").startswith("sympy."):  # a user's function may have any name
        raise KeyError(kind)
    if kind in _SINGLE_VALUED:
        return getattr(enclose(value.args[0]), kind)()
    if kind not in ("Add", "Mul", "Pow", "log"):
        return _CONSTANTS[kind]()
    first, *others = map(enclose, value.args)
    if value.is_Pow:
        return principal_power(first, int(value.exp) if value.exp.is_Integer else others[0])
    if value.is_Add:
        return sum(others, first)
    return math.prod(others, start=first) if value.is_Mul else principal_log(first)


def order_of(q: Any) -> int | None:
    """Return the order of q if SymPy proves it to be a root of unity."""
    k, order = Fraction(_logarithm(q).imag / math.tau).limit_denominator(_MAX_ORDER).as_integer_ratio()
    # If q^order is 1, then a q this near the guess is that very root, whose order is no smaller.
    is_near = at_precision(
        _GUESSING_BITS, lambda: order * abs(enclose(q) - acb(fmpq(2 * k, order)).exp_pi_i()) < 1
    )
    return order if is_near and _is_power(q**0, q, order) else None


def exponent_of(x: Any, q: Any, order: int | None) -> int | None:
    """Return an integer k for which SymPy proves x = q^k, if one is found."""
    if is_exact(x) and x != 0:
        x = to_sympy(x)
    if not is_sympy(x):
        return None
    above, below = _logarithm(x), _logarithm(q)
    if order:
        step, wanted = (round(z.imag / math.tau * order) for z in (below, above))
        k = wanted * pow(step, -1, order) % order
    elif math.isfinite(guess := above.real / below.real if below.real else math.inf):
        k = round(guess)
    else:
        return None
    return k if _is_power(x, q, k) else None


def _logarithm(x: Any) -> complex:
    logarithm = complex(at_precision(_GUESSING_BITS, lambda: acb(enclose(x)).mid().log()))
    return logarithm if math.isfinite(abs(logarithm)) else 0j


def _is_power(x: Any, q: Any, k: int) -> bool:
    if abs(k) > _MAX_ORDER:
        return False
    if not at_precision(_GUESSING_BITS, lambda: (integer_power(enclose(q), k) - enclose(x)).contains(0)):
        return False
    difference = q.rewrite("exp") ** k - x.rewrite("exp")
    return bool(
        q**k == x
        or difference == 0
        or (abs(k) <= _MAX_EXPANDED_POWER and difference.expand().simplify() == 0)
    )
