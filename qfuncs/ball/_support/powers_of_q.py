"""Exponents as the kernels take them, and the powers q^x on the principal branch."""

from flint import acb, arb, fmpq, fmpz

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import (
    Ball,
    ComplexRational,
    Operand,
    Scalar,
    height,
    is_exact,
    squared_modulus,
    to_ball,
)
from qfuncs._core.parsing import abbreviate
from qfuncs._core.reading import read_exact
from qfuncs.ball._support.arithmetic import constant, integer_power, is_complex, unknown
from qfuncs.ball._support.known_base import known_order, power_index

_MAX_EXPONENT_DIGITS = 1000
_MAX_EXPONENT = fmpz(10) ** _MAX_EXPONENT_DIGITS


def operand(x: object, name: str) -> Scalar:
    """Return a kernel's argument as a ball, an ``fmpq`` or a ``ComplexRational``."""
    if isinstance(x, (fmpq, ComplexRational)):
        return x
    if isinstance(x, (arb, acb)):
        return x if x.is_finite() else unknown(x)
    return read_exact(x, name)


def exponent(x: Scalar, name: str) -> Scalar:
    """Return an exponent as ``operand`` does, but as an ``int`` if it is exactly an integer."""
    x = operand(x, name)
    size = x.abs_lower() if isinstance(x, (arb, acb)) else abs(x) if isinstance(x, fmpq) else abs(to_ball(x))
    if size > _MAX_EXPONENT:
        raise DomainError(f"{name} must be at most 10^{_MAX_EXPONENT_DIGITS} in modulus, not {abbreviate(x)}")
    if isinstance(x, fmpq):
        return int(x.p) if x.q == 1 else x
    if isinstance(x, (arb, acb)) and x.imag.is_zero() and x.real.is_integer():
        return int(x.real.unique_fmpz())  # type: ignore[arg-type]
    return x


def equals(x: Operand, value: int) -> bool:
    """Tell whether a rational or a ball is exactly this integer."""
    return bool(x == value)


def root_order(q: Scalar) -> int | None:
    """Return the order of q if it is exactly a root of unity. Only ±1 and ±i show that in their digits."""
    if is_exact(q) and height(q) > 1:
        return None
    return known_order(q) or next((order for order in (1, 2, 4) if equals(integer_power(q, order), 1)), None)


def is_on_circle(q: Scalar) -> bool:
    """Tell whether |q| is known to be exactly 1."""
    return bool(squared_modulus(q) == 1 if is_exact(q) else known_order(q))


def modulus_sign(q: Scalar) -> int:
    """Return −1 if |q| < 1, +1 if |q| > 1, and 0 if |q| is 1 or may be."""
    size = abs(q) if not isinstance(q, ComplexRational) else squared_modulus(q)
    return int(size > 1) - int(size < 1)


def inside_disc(x: object, name: str, function: str) -> Scalar:
    """Return an ``operand``, and raise if its modulus is known to be 1 or more."""
    number = operand(x, name)
    if is_on_circle(number) or modulus_sign(number) > 0:
        raise DomainError(f"{name} must have |{name}| < 1 for {function}, not {name} = {abbreviate(x)}")
    return number


def vanishing_index(a: Scalar, q: Scalar) -> int | None:
    """Return the least k ≥ 0 with a q^k = 1, or None if none is known."""
    if equals(a, 1):
        return 0
    if equals(a, 0) or (k := power_index(a, q)) is None:
        return None
    if order := root_order(q):
        return -k % order
    return -k if k <= 0 else None


def principal_log(q: Operand) -> Ball:
    """Enclose log q, as an ``arb`` unless q is complex or negative."""
    ball = to_ball(q)
    return acb(ball).log() if ball.real < 0 else ball.log()


def principal_power(q: Operand, x: Operand) -> Ball:
    """Enclose q^x = exp(x log q), for q ≠ 0 or an integer x."""
    if isinstance(x, int):
        return integer_power(to_ball(q), x)
    return (to_ball(x) * principal_log(q)).exp()


def zero_power(x: Scalar, name: str, *like: object) -> Ball:
    """Return 0^x, which is 0 for Re x > 0 and undefined otherwise."""
    real = x.real if is_complex(x) else x
    if real <= 0:
        raise DomainError(
            f"{name} is an exponent of 0 here and must have a positive real part, not {abbreviate(x)}"
        )
    return constant(0, x, *like) if real > 0 else unknown(x, *like)
