"""Calls with a polynomial, a power series or a symbol: into quotients, and back to the kind that came in."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from flint import (
    acb_series,
    arb_series,
    ctx,
    fmpq,
    fmpq_mpoly_ctx,
    fmpq_poly,
    fmpq_series,
    fmpz_mpoly,
    fmpz_poly,
    fmpz_series,
)

from qfuncs._calling.arguments import base_among, is_formal
from qfuncs._core.errors import DomainError, PoleError
from qfuncs._core.exact import Scalar, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs._core.precision import at_precision
from qfuncs._core.reading import is_sympy
from qfuncs._formal import formulas
from qfuncs._formal.quotient import Quotient
from qfuncs.ball._support.arithmetic import is_complex
from qfuncs.typing import QPower

_SERIES = (acb_series, arb_series, fmpq_series, fmpz_series)  # each can hold those after it
_ONE_VARIABLE = (fmpq_poly, fmpz_poly)
_GUARD_BITS = 24

# Turns an argument into a ``Quotient`` or a rational, and a result back.
Converters: TypeAlias = tuple[Callable[[Any], Scalar], Callable[[Scalar], Any]]


def evaluate_formally(
    kernel: Callable[..., Scalar] | None, names: Sequence[str], numbers: list[Any], bits: int
) -> Any:
    """Return the kernel's value. ``bits`` is the precision of series with ball coefficients."""
    if kernel is None:
        name = next(name for name, x in zip(names, numbers, strict=True) if is_formal(x))
        raise DomainError(f"{name} must be a number: this function takes no polynomial, series or symbol")
    base = base_among(names, numbers)

    def compute() -> Any:
        arguments = numbers
        if any(is_sympy(part) for part in _parts(numbers) if is_formal(part)):
            from qfuncs._calling.symbols import sympy_converters, with_symbolic_powers

            arguments = with_symbolic_powers(numbers, base)
            lift, lower = sympy_converters(_parts(arguments))
        else:
            lift, lower = _flint_converters(_parts(numbers))
        q = None if base is None else lift(base)

        def lifted(x: Any) -> Scalar:
            if type(x) is not QPower:
                return None if x is None else lift(x)
            value = lift(x.factor) * formulas.power(q, lift(x.x))
            if isinstance(value, Quotient):
                value.exponent = x.integer_exponent()
            return value

        return lower(kernel(*map(lifted, arguments)))

    try:
        return at_precision(bits + _GUARD_BITS, compute)
    except PoleError:
        raise
    except ZeroDivisionError:
        raise PoleError(
            "a denominator is 0 for these arguments, or to the order that a series holds"
        ) from None


def _parts(numbers: list[Any]) -> list[Any]:
    return [
        part for x in numbers if x is not None for part in ((x.x, x.factor) if type(x) is QPower else (x,))
    ]


def _flint_converters(values: list[Any]) -> Converters:
    formal = [x for x in values if is_formal(x)]
    if series := [x for x in formal if isinstance(x, _SERIES)]:
        if all(isinstance(x, _SERIES + _ONE_VARIABLE) for x in formal):
            return _series_converters(values, min(x.prec for x in series))
    elif all(isinstance(x, _ONE_VARIABLE) for x in formal):
        return _polynomial_converters(formal)
    elif (
        len(
            {(x.context().names(), x.context().ordering()) if hasattr(x, "context") else None for x in formal}
        )
        == 1
    ):
        return _multivariate_converters(formal)
    raise DomainError("the polynomials and series of one call must all be in the same variables")


def _series_converters(values: list[Any], length: int) -> Converters:
    """This sets ``ctx.cap``, at which flint cuts every series, and which ``at_precision`` restores."""
    ctx.cap = length
    widest = next(kind for kind in _SERIES if any(isinstance(x, kind) for x in values))
    kind: Scalar = (
        fmpq_series
        if widest is fmpz_series
        else acb_series
        if widest is arb_series and is_complex(*values)
        else widest
    )

    def lift(x: Any) -> Scalar:
        if is_formal(x):
            return Quotient(kind(x.coeffs(), prec=length))
        if kind is fmpq_series or isinstance(x, fmpq) or is_sympy(x):
            return _rational(x)
        return Quotient(kind([to_ball(x)], prec=length))

    def lower(value: Scalar) -> Any:
        quotient = Quotient(kind([], prec=length)) + value
        series = quotient.above if quotient.is_whole else _divided(quotient.above, quotient.below)
        is_integral = widest is fmpz_series and series.denom() == 1
        return fmpz_series(series.numer().coeffs(), prec=series.prec) if is_integral else series

    return lift, lower


def _divided(above: Scalar, below: Scalar) -> Scalar:
    """Divide by a series with no constant term, which leaves that many fewer terms known."""
    if not below.length():
        raise ZeroDivisionError
    if not above.length():  # flint would keep the length
        return type(above)([], prec=above.prec - below.valuation())
    try:
        return above / below
    except ValueError:
        raise DomainError(
            "the value has negative powers, which a flint series cannot hold; use a SymPy symbol"
        ) from None


def _polynomial_converters(formal: list[Any]) -> Converters:
    def lower(value: Scalar) -> Any:
        whole = _whole(fmpq_poly(), value)
        is_integral = all(isinstance(x, fmpz_poly) for x in formal) and whole.denom() == 1
        return whole.numer() if is_integral else whole

    return lambda x: Quotient(fmpq_poly(x)) if is_formal(x) else _rational(x), lower


def _multivariate_converters(formal: list[Any]) -> Converters:
    context = formal[0].context()
    ring = fmpq_mpoly_ctx.get(context.names(), context.ordering())

    def lower(value: Scalar) -> Any:
        whole = _whole(ring.constant(0), value)
        is_integral = all(isinstance(x, fmpz_mpoly) for x in formal) and all(c.q == 1 for c in whole.coeffs())
        return context.from_dict({k: c.p for k, c in whole.terms()}) if is_integral else whole

    return lambda x: Quotient(ring.from_dict(x.to_dict())) if is_formal(x) else _rational(x), lower


def _whole(zero: Scalar, value: Scalar) -> Scalar:
    quotient = Quotient(zero) + value
    if not quotient.is_whole:
        raise DomainError(
            "the value is a rational function, not a polynomial; pass a SymPy symbol or a series"
        )
    return quotient.above


def _rational(x: object) -> fmpq:
    if not isinstance(x, fmpq):
        raise DomainError(
            f"beside a flint polynomial or series a number must be real and rational, not {abbreviate(x)}"
        )
    return x
