"""Long products and sums, in an order that keeps complex balls tight."""

from collections.abc import Callable, Sequence
from operator import mul
from typing import TypeVar

from qfuncs._core.exact import Field, Scalar
from qfuncs.ball._support.arithmetic import integer_power, powers

# Factors are formed this many at a time, so that memory does not grow with the length of a product.
_BLOCK = 256

_Factor = TypeVar("_Factor")


def tree_product(
    factors: Sequence[_Factor], multiply: Callable[[_Factor, _Factor], _Factor] = mul
) -> _Factor:
    """Multiply one or more factors in pairs.

    Each complex product can widen a ball by √2, so the depth of the tree is what costs bits.
    """
    while len(factors) > 1:
        factors = [*map(multiply, factors[::2], factors[1::2]), *factors[len(factors) & ~1 :]]
    return factors[0]


def geometric_sum(n: int, q: Scalar) -> Scalar:
    """Return 1 + q + … + q^(n−1) by doubling, which needs no division by 1 − q."""
    power = integer_power(q, 0)
    total = power - power
    for bit in bin(n)[2:]:
        total, power = total * (1 + power), power * power
        if bit == "1":
            total, power = total + power, power * q
    return total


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

    def product(self, a: Field, count: int) -> Field:
        """Return (a; q)_count factor by factor."""
        one = integer_power(self._q, 0)
        value: Field = self.fold(a, count, lambda point: one - point) if count else one
        return value
