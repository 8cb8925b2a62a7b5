"""The coefficient of x^k in (1 + x)^n f(x) / ∏(u/x;q)∞ ∏(wx;q)∞, as a short sum of values of f.

The contour encloses the inner poles u·q^j and no outer pole 1/(w·q^j). It is moved to a circle through the
saddle of (1 + x)^n/x^k, where few nodes of the trapezoid rule count, and the poles that it meets add their
residues. f is to be analytic for x ≠ 0. See "One coefficient" in docs/bounds/counts.md.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

from flint import acb, arb, fmpq

from masep._algebra.estimates import log_step
from masep._core.progress import tracked
from qfuncs.ball import QPochhammer, TrapezoidRule
from qfuncs.proving import Scalar, integer_power


class PoleSeries(NamedTuple):
    parameter: arb
    is_inner: bool

    def argument(self, x: Scalar) -> Scalar:
        return self.parameter / x if self.is_inner else self.parameter * x


class Term(NamedTuple):
    """The term weight·f(x), or with a ball about 0 for its weight, an error of |weight|·max|f| on |x|."""

    x: arb
    weight: arb


class Saddle:
    """The sum on the circle of this radius, with rims at ``width`` from it in log|x|.

    ``growth`` bounds f on a circle, up to a constant; it only serves to choose the number of nodes.
    """

    def __init__(
        self,
        q: fmpq,
        powers: tuple[int, int],
        ladders: list[PoleSeries],
        circle: tuple[arb, float],
        growth: Callable[[arb], arb],
        bits: float,
    ) -> None:
        self.q, (self.n, self.k), self.ladders = arb(q), powers, ladders
        self.product: Callable[[Scalar], Scalar] = QPochhammer(q)
        self.radius, width = circle
        self.rims = [self.radius * arb(side).exp() for side in (-width, width)]
        size, *on_rims = map(self._largest, (self.radius, *self.rims))
        rise = max((on * growth(rim)).upper() for on, rim in zip(on_rims, self.rims, strict=True))
        tolerance = size * growth(self.radius) * arb(2) ** -int(bits)
        self.rule = TrapezoidRule.within(tolerance, bound=rise, width=width)

        # |1 + x|² is (1 + r)² (1 − 4r sin²(θ/2)/(1 + r)²).
        steepness = 4 * self.radius / (1 + self.radius) ** 2
        fall = float((-math.expm1(-2 * bits * math.log(2) / self.n) / steepness).min(1))
        count = self.rule.count
        self.kept = min(count // 2, int(count * math.asin(math.sqrt(fall)) / math.pi) + 1)

        unit = self.rule.error(arb(1)) / 2
        self.errors = [Term(rim, unit * on) for rim, on in zip(self.rims, on_rims, strict=True)]
        if self.kept < count // 2:
            share = 1 - steepness * arb.sin_pi_fmpq(fmpq(2 * self.kept + 1, 2 * count)) ** 2
            self.errors.append(Term(self.radius, arb(0, 1) * size * (share.upper().log() * self.n / 2).exp()))
        self.all_nodes = Term(self.radius, arb(0, 1) * size)

    def nodes(self) -> list[tuple[acb, acb]]:
        """Return each node that is kept above the real axis, and its weight. Their conjugates count too."""
        points = (self.radius * self.rule.node(j) for j in tracked(range(self.kept), "nodes"))
        return [(x, self._power(x) / self._products(x, self.ladders) / self.rule.count) for x in points]

    def poles(self, ladder: PoleSeries) -> Iterator[Term]:
        """Yield the poles of a ladder, from its first to the rim beyond which they add nothing.

        Each weight is multiplied by (uw;q)∞ for every ladder on the other side, so that it stays finite where
        an inner pole meets an outer one.
        """
        same = [other for other in self.ladders if other.is_inner == ladder.is_inner and other is not ladder]
        opposite = [other.parameter for other in self.ladders if other.is_inner != ladder.is_inner]
        v, power, factor = ladder.parameter, arb(1), 1 / self.product(self.q)
        while True:
            # Each is above 0 if the pole is on the wrong side of that rim.
            low, high = (abs(ladder.argument(rim)) * power - 1 for rim in self.rims)
            if low < 0 and high < 0:
                return
            x = v if ladder.is_inner else 1 / v
            weight = factor * self._power(x) / self._products(x, same)
            if low * high < 0:
                weight /= 1 + integer_power(ladder.argument(self.radius) * power, -self.rule.count)
            elif not low * high > 0:
                weight = arb.nan()
            yield Term(x, weight)
            power *= self.q
            factor *= math.prod(1 - other * v for other in opposite) * power / (power - 1)
            v *= self.q

    def _power(self, x: Scalar) -> Scalar:
        return integer_power(1 + x, self.n) / integer_power(x, self.k)

    def _products(self, x: Scalar, ladders: list[PoleSeries]) -> Scalar:
        return math.prod((self.product(ladder.argument(x)) for ladder in ladders), start=arb(1))

    def _largest(self, radius: arb) -> arb:
        """Bound the modulus of all but f on a circle."""
        moduli = [PoleSeries(abs(parameter), is_inner) for parameter, is_inner in self.ladders]
        size: arb = abs(self._power(radius) / self._products(radius, moduli))
        return size.upper()


def product_bound(q: fmpq) -> Callable[[arb], arb]:
    """Return a quick bound on |(x;q)∞|: the sum of its logarithms is at most the first plus an integral."""
    reciprocal = -1 / arb(q).log() if q else arb(0)
    constant = arb.pi() ** 2 / 6

    def bound(x: arb) -> arb:
        y = x.abs_upper()
        return (1 + y) * ((constant + y.log() ** 2 / 2 if y > 1 else y) * reciprocal).exp()

    return bound


def rim_width(n: int, k: float, bits: float) -> float:
    """Return the distance to the rims that makes the nodes fewest, if (1 + x)^n/x^k is a Gaussian peak."""
    return min(1, math.sqrt(2 * bits * math.log(2) / (k * (n - k) / n + 1)))


def saddle_point(n: int, k: int) -> arb:
    """Return a point within the peak, and irrational, since round rates put poles on the saddle itself."""
    return (fmpq(k + 1, n - k + 1) * (1 / arb(4 + 4 * min(k, n - k)).sqrt()).exp()).mid()


def product_operations(q: fmpq, bits: float) -> float:
    """Estimate the work for one (x;q)∞."""
    return 40 + 4 * math.sqrt(bits / log_step(q))
