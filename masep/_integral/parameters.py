"""The four parameters of the integrand, and which of them share poles."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple, Self, TypeAlias

from flint import acb, acb_series, arb, arb_series, fmpq

from qfuncs import ball
from qfuncs.proving import Exact, Scalar, integer_power, q_exponent, to_ball

A, B, C, D = FAMILIES = range(4)
Pairs: TypeAlias = Sequence[tuple[int, int]]
ALL_PAIRS = tuple(combinations(FAMILIES, 2))


class UndecidedError(ArithmeticError):
    """The balls are too wide to decide a step, so the pass must be repeated at a higher precision."""


def finite(x: arb) -> arb:
    """Return a ball that is to choose the work, or give up the pass if it is not finite."""
    if not x.is_finite():
        raise UndecidedError
    return x


class Root(NamedTuple):
    """An exact number, or a ball with the sum and the product of the roots of its irreducible quadratic."""

    value: Scalar
    quadratic: tuple[Scalar, Scalar] | None = None

    def times(self, other: "Root") -> Scalar:
        """Return the product, exactly if it is rational, so that a pinch gives an exact zero."""
        product = self.value * other.value
        if self.quadratic and other.quadratic:
            # If the product is m, the other root is m over this one, which fixes its quadratic.
            (total, norm), (other_total, other_norm) = self.quadratic, other.quadratic
            m = other_total * norm / total if total != 0 else norm
            if m * m == norm * other_norm and m * total == other_total * norm and (product / m).real > 0:
                return m
        return product


@dataclass(frozen=True)
class Parameters:
    q: fmpq
    zeta: Exact
    # The principal root, which is an ``arb`` if ζ is positive and otherwise an ``acb``.
    sqrt_zeta: Scalar
    pochhammer: ball.QPochhammer
    # The parameters over √ζ, which are algebraic, so that zeros and coinciding poles are decided exactly.
    reduced: tuple[Root, ...]
    # The parameters as balls, or as power series once they are split.
    values: tuple[Scalar, ...]
    is_split: bool = False

    @property
    def are_real(self) -> bool:
        return not any(isinstance(value, acb) for value in self.values)

    @classmethod
    def of(cls, q: fmpq, zeta: Exact, reduced: Sequence[Root]) -> Self:
        scale = (arb(zeta) if isinstance(zeta, fmpq) and zeta > 0 else acb(to_ball(zeta))).sqrt()
        values = tuple(scale * to_ball(root.value) for root in reduced)
        return cls(q, zeta, scale, ball.QPochhammer(q), tuple(reduced), values)

    def with_a(self, root: Root) -> Self:
        values = (self.sqrt_zeta * to_ball(root.value), *self.values[1:])
        return replace(self, reduced=(root, *self.reduced[1:]), values=values)

    def split(self, group: Sequence[int]) -> Self:
        """Move the families in ``group`` apart: the n-th becomes u·(1 + nε), as a series in ε."""
        # One more term than the order of the pole, since dividing a simple zero out of a series costs one.
        length = len(group) + 1
        series = acb_series if isinstance(self.sqrt_zeta, acb) else arb_series
        values = tuple(
            series([1, group.index(family)], prec=length) * u if family in group else u
            for family, u in enumerate(self.values)
        )
        return replace(self, values=values, is_split=True)

    def steps_between(self, first: int, second: int) -> int | None:
        """Return m if the second parameter is the first times q^m. The first must not be 0."""
        u, w = self.reduced[first], self.reduced[second]
        if first == second:
            return 0
        if not (u.quadratic or w.quadratic):
            return self._exponent(w.value / u.value, self.q)
        if not (u.quadratic and w.quadratic and (w.value / u.value).real > 0):
            return None
        m = self._exponent(w.quadratic[1] / u.quadratic[1], self.q**2)
        return m if m is not None and w.quadratic[0] == u.quadratic[0] * self.q**m else None

    @staticmethod
    def _exponent(ratio: Scalar, base: fmpq) -> int | None:
        return q_exponent(ratio, base) if base else 0 if ratio == 1 else None

    def pair_constant(self, pairs: Pairs) -> Scalar:
        """Return the product of (uw;q)∞ over the pairs of families."""
        values, roots = self.values, self.reduced
        products = (
            values[i] * values[j] if self.is_split else roots[i].times(roots[j]) * self.zeta for i, j in pairs
        )
        return math.prod(map(self.pochhammer, products), start=arb(1))

    @property
    def decay(self) -> float:
        """log(1/q), at any precision. For q = 0 a step longer than any input stands in for infinity."""
        if not self.q:
            return 1e18
        return -float(arb(self.q - 1).log1p() if 2 * self.q > 1 else arb(self.q).log())

    @property
    def curvature(self) -> float:
        """The κ in g(exp(iθ))/g(1) = 1 − 4κ sin²(θ/2), or 1/Re(1/κ) if that is complex."""
        return float(1 / (2 + self.sqrt_zeta + 1 / self.sqrt_zeta).real)

    def site_weight(self, x: Scalar) -> Scalar:
        """Return g at x = z + 1/z."""
        return (self.sqrt_zeta * x + (1 + self.zeta)) / (1 - self.q)

    def site_power(self, x: Scalar, L: int) -> Scalar:
        return integer_power(self.site_weight(x), L)
