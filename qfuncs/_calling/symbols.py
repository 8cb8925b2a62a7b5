"""SymPy's expressions as quotients of flint's polynomials, which are much quicker to compute with.

Each symbol becomes a variable, and so does any other part that is not rational, such as I or sqrt(2).
This runs only on SymPy's own objects, so SymPy is loaded already.
"""

import sys
from collections.abc import Callable
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import ComplexRational, Scalar
from qfuncs._core.parsing import abbreviate
from qfuncs._formal.quotient import Quotient
from qfuncs.typing import QPower


def to_sympy(x: Any) -> Any:
    """Return an exact number or an expression as an expression with no floats."""
    sympy = sys.modules["sympy"]

    if isinstance(x, ComplexRational):
        return to_sympy(x.real) + sympy.I * to_sympy(x.imag)
    if isinstance(x, fmpq):
        return sympy.Rational(int(x.p), int(x.q))
    if not isinstance(x, (sympy.Expr, sympy.Poly)):
        raise DomainError(f"beside a SymPy symbol an argument must be exact or SymPy's, not {abbreviate(x)}")
    x = x.as_expr()
    return x.xreplace({number: sympy.Rational(number) for number in x.atoms(sympy.Float)})


def with_symbolic_powers(numbers: list[Any], q: Any) -> list[Any]:
    """Write out each ``qpow`` whose exponent is not an integer."""
    return [
        to_sympy(x.factor) * to_sympy(q) ** to_sympy(x.x)
        if type(x) is QPower and not to_sympy(x.x).is_Integer
        else x
        for x in numbers
    ]


def sympy_converters(values: list[Any]) -> tuple[Callable[[Any], Scalar], Callable[[Scalar], Any]]:
    sympy = sys.modules["sympy"]

    expressions = [to_sympy(x) for x in values if not isinstance(x, fmpq)]
    unit = sympy.Dummy()  # SymPy would put I among the coefficients
    parts = [part for x in expressions for part in x.xreplace({sympy.I: unit}).as_numer_denom()]
    if all(part.is_Rational for part in parts):  # SymPy needs a variable
        parts += [unit, unit]
    polynomials, options = sympy.parallel_poly_from_expr(parts, domain=sympy.QQ)
    variables = [generator.xreplace({unit: sympy.I}) for generator in options.gens]
    if len(variables) == 1:  # flint's dense polynomials are far quicker
        converted: list[Scalar] = [
            fmpq_poly([fmpq(c.p, c.q) for c in reversed(p.all_coeffs())]) for p in polynomials
        ]
    else:
        ring = fmpq_mpoly_ctx.get(("x", len(variables)))
        converted = [ring.from_dict({k: fmpq(c.p, c.q) for k, c in p.terms()}) for p in polynomials]
    zero = converted[0] * 0
    pairs = dict(zip(expressions, zip(converted[::2], converted[1::2], strict=True), strict=False))

    def expression(polynomial: Scalar) -> Any:
        terms = (
            polynomial.terms()
            if len(variables) > 1
            else (((k,), c) for k, c in enumerate(polynomial.coeffs()))
        )
        return sympy.Add(*(sympy.Mul(to_sympy(c), *map(pow, variables, map(int, k))) for k, c in terms))

    def lower(value: Scalar) -> Any:
        quotient = Quotient(zero) + value
        above, below = expression(quotient.above), expression(zero + quotient.below)
        if below.expand() == 0:  # the variables need not be independent, as I² = −1 shows
            raise ZeroDivisionError
        given = [x for x in values if isinstance(x, sympy.Poly)]
        if given and quotient.is_whole:
            return sympy.Poly(above, *dict.fromkeys(generator for x in given for generator in x.gens))
        return above / below

    return lambda x: x if isinstance(x, fmpq) else Quotient(*pairs[to_sympy(x)]), lower
