"""Arguments that are not plain numbers, and how a ball kernel gets them."""

import math
from collections.abc import Callable, Sequence
from typing import Any, Protocol, TypeAlias

from flint import acb, arb, ctx, fmpq, fmpq_mpoly, fmpq_poly, fmpq_series, fmpz_mpoly, fmpz_poly, fmpz_series

from qfuncs._calling.quick import PLAIN_TYPES
from qfuncs._core.errors import DomainError, PrecisionError
from qfuncs._core.exact import Ball, BallSeries, Exact, Scalar, is_exact, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs._core.reading import is_sympy, read_exact, read_number
from qfuncs.ball._support.exact_powers import exact_power, power_of_q
from qfuncs.ball._support.known_base import known_base
from qfuncs.ball._support.powers_of_q import exponent
from qfuncs.typing import QPower

# Working this far beyond the bits that an input ball holds gains nothing more.
_BITS_BEYOND_INPUT = 2048


class Symbolic(Protocol):
    """A SymPy expression."""

    @property
    def free_symbols(self) -> object: ...


_FlintFormal: TypeAlias = (
    fmpz_poly | fmpq_poly | fmpz_mpoly | fmpq_mpoly | fmpz_series | fmpq_series | BallSeries
)
Formal: TypeAlias = _FlintFormal | Symbolic


def is_formal(value: Any) -> bool:
    """Tell a polynomial, a power series or an expression in symbols from a number."""
    if type(value) is QPower:
        return is_formal(value.x) or is_formal(value.factor)
    return isinstance(value, _FlintFormal) or (is_sympy(value) and bool(value.free_symbols))


def read_argument(value: Any, name: str) -> Any:
    """Read a number as ``read_number`` does. Pass on what is formal, a ``qpow`` or a constant of SymPy."""
    if type(value) is float and math.isfinite(value):  # the commonest input, at speed
        return fmpq(*value.as_integer_ratio())
    if type(value) in PLAIN_TYPES:
        return read_exact(value, name)
    if type(value) is QPower:
        if name == "q":
            raise DomainError("q must be a number, not a qpow, which stands for a power of q")
        return QPower(
            read_argument(value.x, f"x of {name}"), read_argument(value.factor, f"factor of {name}")
        )
    if is_formal(value):
        return value
    if is_sympy(value):
        from qfuncs._calling.constants import read_constant

        return read_constant(value, name)
    return read_number(value, name)


def base_among(names: Sequence[str], numbers: Sequence[Any]) -> Any:
    """Return the argument q, to which a ``qpow`` refers. A call without one takes no ``qpow``."""
    if "q" in names:
        return numbers[names.index("q")]
    for name, x in zip(names, numbers, strict=True):
        if type(x) is QPower:
            raise DomainError(f"{name} must be a number: a qpow is a power of q, and this call has no q")
    return None


def with_exact_powers(names: Sequence[str], numbers: list[Any]) -> list[Exact | None]:
    """Return the arguments as exact numbers, or raise."""

    def exact(x: Any, name: str) -> Scalar:
        if type(x) is QPower:
            q = exact(numbers[names.index("q")], "q")
            return exact(x.factor, name) * exact_power(q, exponent(exact(x.x, name), f"x of {name}"))
        if is_sympy(x):
            raise DomainError(f"exact=True needs a rational {name}, not {abbreviate(x)}; leave it out")
        return None if x is None else read_exact(x, name)

    return list(map(exact, numbers, names))


def bind(
    kernel: Callable[..., Ball], names: Sequence[str], numbers: list[Any], target: int
) -> Callable[[], Ball]:
    """Return a call of the kernel that makes its irrational arguments anew at each precision.

    It gives up once the radius of an argument is what keeps the ``target`` bits out of reach.
    """
    parts = [part for x in numbers for part in ((x.x, x.factor) if type(x) is QPower else (x,))]
    held = [part.bits() for part in parts if isinstance(part, (arb, acb))]
    ceiling = 2 * max(*held, target) + _BITS_BEYOND_INPUT if held else math.inf
    q = base_among(names, numbers)
    order, powers = None, {i: x.integer_exponent() for i, x in enumerate(numbers) if type(x) is QPower}
    if is_sympy(q):
        from qfuncs._calling.constants import exponent_of, order_of

        order = order_of(q)
        powers |= {i: exponent_of(x, q, order) for i, x in enumerate(numbers) if i not in powers}
    first_pass = True

    def compute() -> Ball:
        nonlocal first_pass
        if ctx.prec > ceiling and not first_pass:
            raise PrecisionError(
                "an argument is a ball too wide to fix the digits asked for; "
                "pass exact numbers, ask for fewer digits, or use qfuncs.ball"
            )
        first_pass = False
        base = _enclose(q, None, "q")
        values = [_enclose(x, base, name) for x, name in zip(numbers, names, strict=True)]
        known = [(values[i], k) for i, k in powers.items() if k is not None]
        if order or not all(is_exact(power) and is_exact(base) for power, _ in known):
            values[names.index("q")] = known_base(to_ball(base), order, known)
        return kernel(*values)

    return compute


def _enclose(x: Any, q: Scalar, name: str) -> Scalar:
    if type(x) is QPower:
        return _enclose(x.factor, q, name) * power_of_q(q, exponent(_enclose(x.x, q, name), f"x of {name}"))
    if is_sympy(x):
        from qfuncs._calling.constants import enclose

        return enclose(x)
    return x
