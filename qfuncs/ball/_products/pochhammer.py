"""The q-Pochhammer symbol on balls: its cases, and its exact zeros and poles.

The definitions are those of DLMF §17.2(i). For the exact tests see docs/bounds/qfuncs.md, "Exact zeros and
poles".
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias, TypeVar, overload

from flint import acb, acb_series, arb, arb_series, fmpq, fmpz

from qfuncs._core.errors import DomainError, PoleError
from qfuncs._core.exact import (
    Ball,
    BallSeries,
    ComplexRational,
    Exact,
    Number,
    Operand,
    Scalar,
    is_exact,
    q_exponent,
    to_ball,
)
from qfuncs._core.parsing import abbreviate
from qfuncs._core.reading import read_integer
from qfuncs._core.sharing import shared
from qfuncs.ball._products.finite import exact_product, finite_product
from qfuncs.ball._products.infinite import InfiniteProduct
from qfuncs.ball._support.arithmetic import SERIES, constant, typed_like
from qfuncs.ball._support.exact_powers import exact_root
from qfuncs.ball._support.known_base import power_index
from qfuncs.ball._support.powers_of_q import (
    equals,
    exponent,
    is_on_circle,
    modulus_sign,
    operand,
    principal_power,
    root_order,
    vanishing_index,
    zero_power,
)
from qfuncs.ball._support.progression import tree_product

_MAX_TAYLOR_LENGTH = 4

_Complex = TypeVar("_Complex", bound=acb | acb_series)
_Real: TypeAlias = int | fmpz | fmpq | arb


class QPochhammer:
    """The function a ↦ (a; q)∞ for one q with |q| < 1, for evaluation at many points.

    It holds the work that depends only on q, at the precision that is current when it is made.

    >>> from flint import fmpq
    >>> from qfuncs.ball import QPochhammer
    >>> product = QPochhammer(fmpq(1, 2))
    >>> print(product(fmpq(1, 2)).str(10, radius=False))
    0.2887880951
    >>> [coefficient.str(10, radius=False) for coefficient in product.taylor(1, 2)]
    ['0', '-0.2887880951']
    """

    __module__ = "qfuncs.ball"

    def __init__(self, q: Operand) -> None:
        self._q = operand(q, "q")
        self._product = InfiniteProduct(self._q)

    @overload
    def __call__(self, a: _Complex) -> _Complex: ...
    @overload
    def __call__(self, a: arb_series) -> BallSeries: ...
    @overload
    def __call__(self, a: _Real | ComplexRational) -> Ball: ...
    def __call__(self, a: Scalar) -> Scalar:
        """Enclose (a; q)∞. ``a`` may also be an ``arb_series`` or ``acb_series`` of length 1 to 4."""
        if type(a) is acb or type(a) is arb:
            return self._product.enclose(a)
        if isinstance(a, SERIES):
            return self._of_series(a)
        return _infinite(self._product, operand(a, "a"), self._q)

    def taylor(self, a: Operand, length: int) -> list[Ball]:
        """Enclose the first ``length`` (1 to 4) Taylor coefficients of x ↦ (x; q)∞ at x = a."""
        a, length = operand(a, "a"), read_integer(length, "length", 1, _MAX_TAYLOR_LENGTH)
        product = self._product
        coefficients: list[Scalar] = product.run(lambda: product.taylor(to_ball(a), length))
        if vanishing_index(a, self._q) is not None:
            coefficients[0] = constant(0, a, self._q)
        return coefficients

    def _of_series(self, a: Scalar) -> Scalar:
        shift = type(a)([0, *a.coeffs()[1:]], prec=a.prec)
        value = shift * 0
        for coefficient in reversed(self.taylor(a[0], a.prec)):
            value = value * shift + coefficient
        return value


@overload
def qpochhammer(a: _Real, q: _Real, n: int | None = None) -> arb: ...
@overload
def qpochhammer(a: Operand, q: Operand, n: Operand | None = None) -> Ball: ...
def qpochhammer(a: Operand, q: Operand, n: Operand | None = None) -> Ball:
    """Enclose (a; q)_n, as ``qfuncs.qpochhammer`` defines it. ``n=None`` is the infinite product."""
    a, q = operand(a, "a"), operand(q, "q")
    if n is None:
        return _infinite(shared(InfiniteProduct, q), a, q)
    index = exponent(n, "n")
    if not isinstance(index, int):
        return _fractional(a, q, index)
    if _is_zero(a, q, index):
        return constant(0, a, q, n)
    value = finite_product(a, q, index) if index >= 0 else 1 / finite_product(a, q, -index, shift=index)
    return typed_like(value, a, q, n)


def rational_qpochhammer(a: Exact, q: Exact, n: Exact | int | None = None) -> Exact:
    """Return (a; q)_n exactly, for exact a and q."""
    index = None if n is None else exponent(n, "n")
    if isinstance(index, int):
        if _is_zero(a, q, index):
            return fmpq(0)
        return exact_product(a, q, index) if index >= 0 else 1 / exact_product(a, q, -index, shift=index)
    if index is None and modulus_sign(q) < 0:
        if equals(a, 0) or equals(q, 0):
            return 1 - a
        if vanishing_index(a, q) is not None:
            return fmpq(0)
    raise DomainError("exact=True needs an integer n, since other products are not rational; leave it out")


def qexp_small(z: Operand, q: Operand) -> Ball:
    """Enclose the q-exponential e_q(z) = 1/(z; q)∞, which is (z/q; 1/q)∞ for |q| > 1."""
    return _exponential("e_q", operand(z, "z"), operand(q, "q"), 1)


def qexp_big(z: Operand, q: Operand) -> Ball:
    """Enclose the q-exponential E_q(z) = (−z; q)∞, which is 1/(−z/q; 1/q)∞ for |q| > 1."""
    return _exponential("E_q", operand(z, "z"), operand(q, "q"), -1)


def _exponential(name: str, z: Scalar, q: Scalar, sign: int) -> Ball:
    if is_on_circle(q):
        raise DomainError(f"q must lie off the unit circle for {name}(z), not q = {abbreviate(q)}")
    outside = modulus_sign(q) > 0
    product: Ball = qpochhammer(sign * z / q, 1 / q) if outside else qpochhammer(z if sign > 0 else -z, q)
    if outside == (sign > 0):
        return product
    if product.is_zero():
        raise PoleError(f"{name}(z) has a pole at z = {abbreviate(z)}")
    return 1 / product


def qpochhammer_product(parameters: Sequence[Operand], q: Operand, n: Operand | None = None) -> Ball:
    """Enclose (a₁, …, a_r; q)_n, the product of (a; q)_n over the parameters."""
    factors = [qpochhammer(a, q, n) for a in parameters or [0]]
    return typed_like(tree_product(factors))


def _infinite(product: InfiniteProduct, a: Number, q: Number) -> Ball:
    if product.suits_eta and (a == q if is_exact(q) else power_index(a, q) == 1):
        return product.run(product.euler_function)
    # Euler's series is quicker than the exact test for a zero, so there only a ball that holds 0 is tested.
    value = product.enclose(a) if product.euler else None
    if (value is None or value.contains(0)) and vanishing_index(a, q) is not None:
        return constant(0, a, q)
    return product.enclose(a) if value is None else value


def _is_zero(a: Number, q: Number, n: int) -> bool:
    """Tell whether (a; q)_n is exactly 0, and raise if it is a pole."""
    if n >= 0:
        k = vanishing_index(a, q)
        return k is not None and k < n
    if equals(q, 0):
        raise DomainError(f"q must not be 0 when n is negative, as n = {abbreviate(n)} is")
    if (k := power_index(a, q)) is not None and (order := root_order(q)):
        k = k % order or order
    if k is not None and 0 < k <= -n:
        raise PoleError(f"(a; q)_n has a pole at n = {abbreviate(n)}, since a = q^{k}")
    return False


def _fractional(a: Scalar, q: Scalar, n: Scalar) -> Ball:
    """Enclose (a; q)∞ / (a q^n; q)∞ for an n that is not an integer."""
    if equals(q, 1):
        return zero_power(n, "n", a, q) if equals(a, 1) else typed_like(principal_power(1 - a, n), q)
    if equals(q, 0):
        return typed_like(1 - a, a) * (1 + zero_power(n, "n", q))
    if modulus_sign(q) > 0 or is_on_circle(q):
        raise DomainError(f"q must have |q| < 1, or be 1, when n is not an integer, not q = {abbreviate(q)}")
    # a q^n can be a power of q only if the root of q that n calls for is rational.
    if is_exact(a) and (root := exact_root(q, n)) is not None and (k := q_exponent(a, root)) is not None:
        steps = fmpq(k + n.p, n.q)
        if steps.q == 1 and steps <= 0:
            raise PoleError(f"(a; q)_n has a pole at n = {abbreviate(n)}, since a q^n = q^{steps}")
    product = shared(InfiniteProduct, q)
    below = product.run(lambda: product.value(to_ball(a) * principal_power(product.q, n)))
    above = _infinite(product, a, q)
    if above.is_zero() and is_exact(q) and is_exact(n):
        return constant(0, below)
    return above / below
