"""What balls cannot show of an orthogonal polynomial: a singularity that is removable, and an exact zero.

Both are decided with variables in place of some arguments. See docs/bounds/qfuncs.md, "Limits and zeros in
the q-Askey scheme".
"""

import math
from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

from flint import acb, acb_poly, arb, fmpq, fmpq_mpoly_ctx, fmpq_poly

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Scalar, height
from qfuncs._core.precision import at_precision
from qfuncs._formal.quotient import Quotient
from qfuncs.ball._support.arithmetic import integer_power
from qfuncs.ball._support.powers_of_q import principal_power, root_order
from qfuncs.typing import QPower

# Limits on the estimated terms of a rational function, and on the degree in a root of q: a second or so.
_MAX_TERMS = 1024
_MAX_DEGREE = 20_000
_SHORT_BITS = 8


def removed(formula: Callable[..., Scalar], named: dict[str, Any]) -> Scalar | None:
    """Return the limit of a formula that divides by 0 at these arguments, or None if none is found."""
    for choices in _choices(named):
        limits = []
        for variables in choices:
            ring = fmpq_mpoly_ctx.get(tuple(variables))
            try:
                value = formula(**named | dict(zip(variables, map(Quotient, ring.gens()), strict=True)))
            except (ZeroDivisionError, DomainError):  # it still divides by 0, or has a fractional power of q
                continue
            zero, point = ring.constant(0), [named[name] for name in variables]
            value = Quotient(zero) + value
            below = _at(zero + value.below, point)
            if below == 0 or (isinstance(below, (arb, acb)) and below.contains(0)):
                return None
            limits.append(_at(value.above, point) / below)
        if limits:
            return None if any(limit != limits[0] for limit in limits) else limits[0]
    return None


def _choices(named: dict[str, Any]) -> Iterator[list[list[str]]]:
    """Yield the sets of variables with no parameter, then with one, then with two.

    x is always a variable, and so is each argument that is not a real rational.
    """
    fixed = {"n", "N", "phi", *(("alpha", "beta") if "alpha" in named else ())} & named.keys()
    if any(type(named[name]) not in (int, fmpq) for name in fixed):
        return
    free, n, q = [name for name in named if name not in fixed], named["n"], named["q"]
    if q == 0 or root_order(q):  # here the limit must not depend on how the others move with q
        needed = free
    else:
        needed = [name for name in free if name == "x" or type(named[name]) is not fmpq]
    optional = [name for name in free if name not in needed and name != "q"]
    # Long coefficients slow each term. They hold q to powers up to n², and the others to powers up to n.
    numeric = [name for name in free if name not in needed and type(named[name]) is fmpq]
    bits = sum(height(named[name]) / (1 if name == "q" else n) for name in numeric)
    for count in range(3):
        if n ** (len(needed) + count + ("q" in needed)) * max(1, bits / _SHORT_BITS) <= _MAX_TERMS:
            yield [[*needed, *more] for more in combinations(optional, count)]


def _at(polynomial: Scalar, point: list[Scalar]) -> Scalar:
    terms = (
        math.prod((integer_power(x, int(k)) for x, k in zip(point, exponents, strict=True)), start=c)
        for exponents, c in polynomial.terms()
    )
    return sum(terms, fmpq(0))


def vanishes(formula: Callable[..., Scalar], *numbers: Any) -> bool:
    """Tell whether a formula is proved to be 0, where its arguments are rational or powers of the last, q."""
    parts: list[Any] = [p for x in numbers for p in ((x.x, x.factor) if type(x) is QPower else (x,))]
    n, q = numbers[0], numbers[-1]
    if not all(type(part) is fmpq for part in parts) or type(n) is not fmpq or q in (0, 1, -1):
        return False
    exponents: list[Any] = [x.x for x in numbers if type(x) is QPower]
    # The formulas take q to the powers α/2 + 1/4, so the first root may not be enough.
    bits = max(map(height, parts))
    first = math.lcm(*(int(x.q) for x in exponents))
    for order in (first, 4 * math.lcm(first, *(int(x.q) for x in numbers[2:-1] if type(x) is fmpq))):
        if order * (n * n + n * sum(map(abs, exponents))) * max(1, bits // _SHORT_BITS) > _MAX_DEGREE:
            break
        root = Quotient(fmpq_poly([0, 1]))
        base = root**order
        base.root = (root, order)
        arguments = [_as_power(x, root, order) for x in numbers[:-1]]
        try:
            value = Quotient(fmpq_poly()) + formula(*arguments, base)
        except DomainError:
            continue
        except ZeroDivisionError:
            break
        equation = fmpq_poly([-q] + [0] * (order - 1) + [1])
        # The equation has no repeated root, so q^(1/order) is a root of exactly one of its two factors.
        other = equation // equation.gcd(value.above)
        return _is_not_root(other, q, order) and _is_not_root(fmpq_poly(value.below) % equation, q, order)
    return False


def _as_power(x: Any, root: Quotient, order: int) -> Scalar:
    return x.factor * root ** int(x.x * order) if isinstance(x, QPower) else x  # type: ignore[operator]


def _is_not_root(polynomial: fmpq_poly, q: fmpq, order: int) -> bool:
    """Tell whether a polynomial is proved not to vanish at the principal q^(1/order)."""

    def excludes_zero() -> bool:
        return not acb_poly(polynomial)(acb(principal_power(q, fmpq(1, order)))).contains(0)

    return at_precision(256 + 4 * height(q), excludes_zero)
