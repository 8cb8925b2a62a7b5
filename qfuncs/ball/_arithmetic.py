"""Powers, long products and error terms that keep balls tight, and the limit on work."""

import math
from collections.abc import Callable, Sequence
from operator import mul

from flint import acb, acb_series, arb, arb_series, ctx, fmpq

from qfuncs._errors import DomainError
from qfuncs._exact import ComplexRational, Scalar, is_exact, to_ball
from qfuncs._precision import at_precision

# In steps of a series or product, each weighted by its precision: a few minutes of computing.
MAX_WORK = 10**8
# Factors are formed this many at a time, so that memory does not grow with the length of a product.
_BLOCK = 256
# Arb raises to larger exponents through the logarithm, which fails for a negative base.
_MAX_BINARY_EXPONENT = 1 << 62
# Stands in for infinity in the floats that choose parameters, and leaves room to multiply.
HUGE = 1e100
SERIES = (arb_series, acb_series)
_COMPLEX = (acb, ComplexRational, acb_series)


def is_complex(*values: Scalar) -> bool:
    """Tell whether any of the values has a complex type."""
    return any(isinstance(value, _COMPLEX) for value in values)


def constant(value: Scalar, *like: Scalar) -> Scalar:
    """Enclose a real constant as an ``acb`` if one of ``like`` is complex, and as an ``arb`` otherwise."""
    return acb(arb(value)) if is_complex(*like) else arb(value)


def unknown(*like: Scalar) -> Scalar:
    """Return the ball that encloses every number, real unless one of ``like`` is complex."""
    return acb(arb.nan(), arb.nan()) if is_complex(*like) else arb.nan()


def error_ball(bound: arb, like: Scalar) -> Scalar:
    """Enclose every number of modulus at most ``bound``, real unless ``like`` is complex."""
    if not bound.is_finite():
        return unknown(like)
    interval = arb(0, bound.abs_upper())
    return acb(interval, interval) if isinstance(like, _COMPLEX) else interval


def widen(value: Scalar, error: arb) -> Scalar:
    """Enclose every number within ``error`` of ``value``, real if that is. A zero error keeps it exact.

    In a truncated power series, each coefficient is widened.
    """
    if error.is_zero():
        return value
    spread = error_ball(error, value)
    if isinstance(value, SERIES):
        spread = type(value)([spread] * value.prec, prec=value.prec)
    return value + spread


def norm(x: Scalar) -> arb:
    """Bound the modulus of a number, or the summed moduli of the coefficients of a truncated power series.

    That sum is submultiplicative, so a bound made of sums and products of moduli holds for series too.
    """
    total: arb = (sum(map(norm, x.coeffs()), arb(0)) if isinstance(x, SERIES) else to_ball(x)).abs_upper()
    return total


def estimate(x: arb) -> float:
    """Return a ball's midpoint as a float between ±HUGE, for choosing parameters."""
    return max(-HUGE, min(HUGE, float(x)))


def estimate_log(size: arb) -> float:
    """Return the logarithm of a non-negative number as a float between ±HUGE."""
    rough = float(size)
    if 0 < rough < math.inf:
        return math.log(rough)
    return -HUGE if size.is_zero() else estimate(size.log())


def check_work(steps: float, advice: str) -> None:
    """Refuse a computation of this many steps at the current precision if it is past the limit."""
    allowed = MAX_WORK / (1 + (ctx.prec / 1000) ** 1.5)
    if steps > allowed:
        raise DomainError(
            f"these arguments are past the limit on work, {allowed:,.0f} terms at {ctx.prec:,} bits; {advice}"
        )


def integer_power(x: Scalar, n: int) -> Scalar:
    """Return x^n for an integer n of any size, exactly if x is exact. x may be a power series."""
    if is_exact(x):
        x = x * fmpq(1)
        if x in (1, -1) or (x == 0 and n > 0):  # fmpq takes no exponent longer than a machine word
            n = 2 - n % 2
        return x**n
    if n < 0:
        return 1 / integer_power(x, -n)
    # Arb's own power gives NaN for a ball centred on zero.
    if isinstance(x, (arb, acb)) and n < _MAX_BINARY_EXPONENT and (power := x**n).is_finite():
        return power
    power = x * 0 + 1
    for bit in bin(n)[2:]:
        power = power * power * x if bit == "1" else power * power
    return power


def with_extra_bits(bits: int, compute: Callable[[], Scalar]) -> Scalar:
    """Call ``compute()`` at a precision raised by ``bits``."""
    return at_precision(ctx.prec + bits, compute)


def powers(x: Scalar, count: int) -> list[Scalar]:
    """Return x^0 … x^(count−1), each from O(log count) products so that complex balls stay tight."""
    table = [integer_power(x, 0)]
    while len(table) < count:
        table += [x * power for power in table[: count - len(table)]]
        x = x * x
    return table[:count]


def tree_product(factors: Sequence[Scalar], multiply: Callable[[Scalar, Scalar], Scalar] = mul) -> Scalar:
    """Multiply one or more factors in pairs.

    Each complex product can widen a ball by √2, so the depth of the tree is what costs bits.
    """
    while len(factors) > 1:
        factors = [*map(multiply, factors[::2], factors[1::2]), *factors[len(factors) & ~1 :]]
    return factors[0]


class Progression:
    """Products and sums over the points a, aq, aq², …, for one q and any a, exact or not."""

    def __init__(self, q: Scalar) -> None:
        self._q = q
        self._powers: list[Scalar] = []

    def fold(
        self,
        a: Scalar,
        count: int,
        term: Callable[[Scalar], Scalar],
        combine: Callable[[Scalar, Scalar], Scalar] = mul,
    ) -> Scalar:
        """Combine term(a q^k) over 0 ≤ k < count, in order. ``count`` is at least 1."""
        if count > _BLOCK:
            half = -(-count // (2 * _BLOCK)) * _BLOCK
            later = self.fold(a * integer_power(self._q, half), count - half, term, combine)
            return combine(self.fold(a, half, term, combine), later)
        if len(self._powers) < count:
            self._powers = powers(self._q, count)
        return tree_product([term(a * power) for power in self._powers[:count]], combine)

    def product(self, a: Scalar, count: int) -> Scalar:
        """Return (a; q)_count factor by factor."""
        one = integer_power(self._q, 0)
        return self.fold(a, count, lambda point: one - point) if count else one
