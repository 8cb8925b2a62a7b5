"""Z_{L,k}, the weight of k particles in the model with one species, as a double integral, for q < 1.

With F(x) = (1 + x)^L/(x^k (a/x, c/x, bx, dx;q)∞), it is the constant term in x and y of

    F(x) F(y) K(x, y) · (q, ab, ad, cb, cd;q)∞ (αβ)^L/(2 (abcdq^L;q)∞ (1 − q)^L),

where K = (x/y, y/x, ac/xy, bdxy;q)∞. K vanishes if x and y are both inner poles or both outer ones. Those
terms would be exponentially larger than the sum, and so are never formed. "One coefficient" in
docs/bounds/counts.md derives this.
"""

import math
from collections.abc import Iterator
from functools import cache, reduce
from itertools import accumulate, filterfalse, pairwise, product, repeat
from operator import mul

from flint import acb, arb, fmpq

from masep._algebra.estimates import log_step, parameter_moduli
from masep._algebra.normalisation import normalisation
from masep._core.arithmetic import dot
from masep._core.progress import tracked
from masep._core.work import Work
from masep._observables.one_coefficient.saddle import (
    PoleSeries,
    Saddle,
    Term,
    product_bound,
    product_operations,
    rim_width,
    saddle_point,
)
from masep._rates import SingleRates
from masep._rates.base import roots_of
from masep._rates.fugacities import Fugacities
from qfuncs.ball import qpochhammer
from qfuncs.proving import Scalar, integer_power


def lost_bits(rates: SingleRates, L: int) -> int:
    """Estimate by how much the bounds exceed the value."""
    return int(24 / log_step(rates.q)) + 3 * L.bit_length()


def work(rates: SingleRates, L: int, k: int, bits: int) -> Work:
    bits += lost_bits(rates, L)
    large = sum(max(size, 0) for size in parameter_moduli(rates, Fugacities.uniform(rates)))
    nodes, poles = bits / 3, (2 + large + math.log(L / (min(k, L - k) + 1))) / log_step(rates.q)
    products = (6 * nodes + 2 * poles) * product_operations(rates.q, bits)
    return Work(3 * nodes * (nodes + poles) + products, bits)


def weight(rates: SingleRates, L: int, k: int, bits: int) -> arb:
    """Return the pole-free Z_{L,k}, with truncations of 2^−bits against the bounds on its terms."""
    if 2 * k > L:
        return weight(rates.of_holes(), L, L - k, bits)
    factor = qpochhammer(rates.q, rates.q) / (2 * normalisation(rates, L))
    return factor * _Integral(rates, L, k, bits).value()


class _Integral:
    """The constant term times (ab, ad, cb, cd;q)∞, for k ≤ L/2."""

    def __init__(self, rates: SingleRates, L: int, k: int, bits: int) -> None:
        self.q, self.k, self.ac, self.bd = arb(rates.q), k, arb(rates.left_pair[1]), arb(rates.p)
        self.bits, self.bound = bits, product_bound(rates.q)
        (a, c), (b, d) = map(arb, roots_of(*rates.left_pair)), map(arb, rates.roots())
        self.inner = [PoleSeries(u, is_inner=True) for u in (a, c) if u != 0]
        self.outer = [PoleSeries(w, is_inner=False) for w in (b, d) if w != 0]
        radius = _saddle_among_poles(rates.q, a, b, c, d, L, k)
        self.saddle = Saddle(
            rates.q,
            (L, k),
            self.inner + self.outer,
            (radius, rim_width(L, float(L * radius / (1 + radius)), self.bits)),
            lambda x: self._largest(x, radius.max(a)),
            self.bits,
        )
        self.product = self.saddle.product
        self.nodes = cache(self.saddle.nodes)

    def value(self) -> arb:
        saddle = self.saddle
        inner, outer = ([(u, list(saddle.poles(u))) for u in side] for side in (self.inner, self.outer))
        ends = self._ladder_ends()
        if ends:
            del inner[0][1][self.k + 1 :]
        both = [2 * self._crossed(*one, *other) for one, other in product(inner, outer)]

        ladders = [(u, poles, 2 * self._others(u)) for u, poles in inner + ([] if ends else outer)]
        sizes = [
            [abs(factor) * self._size(pole, saddle.all_nodes) for pole in poles]
            for _, poles, factor in ladders
        ]
        plain = arb(0) if ends else self._others()
        circle = abs(plain) * self._size(saddle.all_nodes, saddle.all_nodes)
        largest = reduce(arb.max, [*map(abs, both), *(size for row in sizes for size in row)], circle)
        negligible = largest * arb(2) ** -self.bits

        total, error = sum(both, arb(0)), arb(0)
        if circle < negligible:
            error += circle
        else:
            total += plain * self._on_circle()
        for (ladder, poles, factor), row in zip(ladders, sizes, strict=True):
            counted = [j for j, size in enumerate(row) if not size < negligible]
            start, stop = (counted[0], counted[-1] + 1) if counted else (0, 0)
            total += factor * self._against_circle(ladder, poles[start:stop])
            error += sum(row[:start] + row[stop:])
            error += abs(factor) * sum(self._size(*pair) for pair in product(poles, saddle.errors))
        rest = product([saddle.all_nodes, saddle.all_nodes, *saddle.errors], saddle.errors)
        return total + arb(0, 1) * (error + abs(plain) * sum(self._size(*pair) for pair in rest))

    def _ladder_ends(self) -> bool:
        """With one inner ladder, only its first k + 1 poles count. Tell whether all lie past the rim."""
        if len(self.inner) != 1:
            return False
        return abs(self.inner[0].parameter) * integer_power(self.q, self.k) > self.saddle.rims[1]

    def _others(self, *ladders: PoleSeries) -> arb:
        """Return the factors of (ab, ad, cb, cd;q)∞ that the weights of these ladders do not hold."""
        inner, outer = (
            [u for u in side if all(u is not own for own in ladders)] for side in (self.inner, self.outer)
        )
        return math.prod(
            (self.product(u.parameter * w.parameter) for u, w in product(inner, outer)), start=arb(1)
        )

    def _of_ratio(self, ratio: acb) -> Scalar:
        return self.product(ratio) * self.product(1 / ratio)

    def _of_product(self, xy: Scalar) -> Scalar:
        return self.product(self.ac / xy) * self.product(self.bd * xy)

    def _largest(self, x: arb, y: arb) -> arb:
        return math.prod(map(self.bound, (x / y, y / x, self.ac / (x * y), self.bd * x * y)), start=arb(1))

    def _size(self, one: Term, other: Term) -> arb:
        return (one.weight.abs_upper() * other.weight.abs_upper() * self._largest(one.x, other.x)).abs_upper()

    def _on_circle(self) -> arb:
        """Sum over the pairs of nodes, whose ratios and products take few values."""
        upper, rule, square = self.nodes(), self.saddle.rule, self.saddle.radius**2
        size = 2 * len(upper)
        weights = [weight.conjugate() for _, weight in upper[::-1]] + [weight for _, weight in upper]
        turns = [acb(fmpq(2 * m, rule.count)).exp_pi_i() for m in tracked(range(size), "nodes")]
        ratios = [acb(abs(self.product(turn)) ** 2) for turn in turns]
        products = [self._of_product(square * turn) for turn in turns]
        total = acb(0)
        # Nodes i > j have the product of turn i + j + 1 − size. The negative turns give the conjugates.
        for m in tracked(range(size - 1), "sums"):
            top = (m + size + 1) // 2
            pairs = map(acb.__mul__, weights[top:], weights[m + size - 1 - top :: -1])
            total += dot(pairs, ratios[2 * top + 1 - m - size :: 2]) * products[m] * (4 if m else 2)
        return total.real

    def _against_circle(self, ladder: PoleSeries, poles: list[Term]) -> arb:
        """Sum over neighbouring poles and all nodes. From x to qx, K changes by a rational factor."""
        if not poles:
            return arb(0)
        falling = poles if ladder.is_inner else poles[::-1]
        steps = [
            (acb(pole.weight), acb(pole.x), acb(lower.x), acb(self.ac / lower.x), acb(self.bd * pole.x))
            for pole, lower in pairwise(falling)
        ][::-1]
        total, one, first = acb(0), acb(1), falling[0].x
        for y, weight in tracked(self.nodes(), "residues"):
            inverse, partial = one / y, acb(falling[-1].weight)
            for term, x, lower, left, right in steps:
                above, below = (lower - y) * (one - left * inverse), (one - x * inverse) * (one - right * y)
                partial = term + partial * above / (below * lower)
            total += weight * partial * self._of_ratio(first * inverse) * self._of_product(first * y)
        return 2 * total.real

    def _crossed(self, inner: PoleSeries, xs: list[Term], outer: PoleSeries, ys: list[Term]) -> arb:
        """Sum over the pairs of an inner and an outer pole, with (uw;q)∞ divided out of K in closed form."""
        if not (xs and ys):
            return arb(0)
        uw = inner.parameter * outer.parameter
        ratios = list(self._over_product(uw, len(xs) + len(ys) - 1))
        products = {j: self._of_product(x.x * ys[0].x) for j, x in enumerate(xs)}
        products |= {-j: self._of_product(xs[0].x * y.x) for j, y in enumerate(ys)}
        rows = (
            x.weight * sum(y.weight * ratios[i + j] * products[i - j] for j, y in enumerate(ys))
            for i, x in enumerate(tracked(xs, "residues"))
        )
        return sum(rows, arb(0)) * self._others(inner, outer)

    def _over_product(self, uw: arb, length: int) -> Iterator[arb]:
        """Yield (v, 1/v;q)∞/(uw;q)∞ for v = uw·q^m, from m = 0."""
        v, factor = uw, self.product(self.q / uw)
        for _ in range(length):
            factor /= -v
            yield factor * (1 - v)
            v *= self.q


def _saddle_among_poles(q: fmpq, a: arb, b: arb, c: arb, d: arb, L: int, k: int) -> arb:
    """Return the radius of the saddle, which moves inwards with each large factor of the other products."""
    step = log_step(q)

    def factors(x: arb) -> float:
        return float(abs(x).log1p()) / step

    index = k
    while not (radius := saddle_point(L, index)) < a:  # both variables lie on the circle
        # The factors of (ac/xy) offset those of (c/x), from the radius √|ac| inwards.
        reach = (abs(c) / radius).min(radius / a) if a > 0 else c / radius
        lower = k - int(factors(reach) if abs(c) > radius else 0)
        if lower < 0 and not index and a > 0:  # the terms fall inwards, until a's ladder stops them
            return radius.min(a * arb(step * (k + 0.6)).exp()).mid()
        if max(lower, 0) >= index:
            return radius
        index = max(lower, 0)

    def is_too_wide(y: arb) -> bool:  # the other variable is a
        slope = float((index + 1) * y / radius) + factors(a * b * d * y) - factors(b * y)
        return slope > k + 2 + math.sqrt(k)

    smaller = accumulate(repeat(1 - 1 / (8 + math.sqrt(k))), mul, initial=radius)
    return next(filterfalse(is_too_wide, smaller)).mid()
