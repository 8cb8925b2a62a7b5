"""The two factors of each term of Newton's sum for q > 1, near any index k however large.

Here Q = 1/q. A fugacity is a positive rational, or the series 1 + ε; bounds take its constant term. The
proofs are in "Reverse bias" of docs/bounds/partition.md.
"""

import math
from itertools import accumulate
from operator import mul
from typing import NamedTuple

from flint import arb, arb_series, ctx, fmpq

from masep._algebra.estimates import log_step
from masep._algebra.truncation import euler_terms
from masep._core.arithmetic import constant_term, dot, planned_bits
from masep._core.progress import tracked
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from qfuncs import ball
from qfuncs.proving import Scalar, at_precision, integer_power, norm, powers, to_ball, widen


def _derivatives(*values: Scalar) -> int:
    return max((x.prec - 1 for x in values if isinstance(x, arb_series)), default=0)


def _factorials(q: fmpq, first: int, last: int) -> list[Scalar]:
    """Return (Q;Q)_k for k from ``first`` to ``last``."""
    factors = (1 - power for power in _run_of_powers(1 / q, first + 1, last - first))
    return list(accumulate(factors, mul, initial=ball.qpochhammer(1 / q, 1 / q, first)))


def _run_of_powers(base: fmpq, first: int, count: int) -> list[Scalar]:
    start = integer_power(arb(base), first)
    return [start * power for power in powers(arb(base), count)]


class Ends(NamedTuple):
    """What Newton's sum takes from the rates: |c|, b and d with their sum and product, and ρ_1, ρ_2, …."""

    q: fmpq
    start: Scalar
    roots: tuple[Scalar, Scalar]
    s: Scalar
    p: Scalar
    ratios: list[Scalar]

    @classmethod
    def of(cls, rates: Rates, fugacities: Fugacities) -> "Ends":
        start, depth = -rates.left_pair[0], middle_species(rates, fugacities)
        return cls(rates.q, start, rates.roots(), rates.s, rates.p, [start * rates.r0, *rates.r][:depth])

    def exchanged(self) -> "Ends":
        """Swap c and d, which needs λ = 0. Then b takes the place of λ, and holes that of particles."""
        (_, d), c = self.roots, -self.start
        return Ends(self.q, -d, (fmpq(0), c), c, fmpq(0), [-self.p] if self.p else [])


def middle_species(rates: Rates, fugacities: Fugacities) -> int:
    """Count the middle species that carry any weight."""
    return rates.linked_species if constant_term(fugacities.xi) != 0 else 0


class Chain:
    """The factor of M_k from the left end: Z°_k, with the fastest species in front of the middle ones."""

    def __init__(self, ends: Ends, fugacities: Fugacities) -> None:
        self._q, self._ratios, self.depth = ends.q, ends.ratios, len(ends.ratios)
        self._fugacities = [*map(to_ball, (fugacities.fastest, *fugacities.middle[: self.depth]))]

    def least_growth(self, k: int | fmpq, level: int = 0) -> arb:
        """Return a lower bound on factor k + 1 over factor k, which is attained if no species lies deeper."""
        growth: arb = constant_term(self._fugacities[level])
        if level < self.depth:
            growth += self._ratios[level] * constant_term(self._fugacities[level + 1]) * arb(self._q) ** k
        return growth

    def factors(self, first: int, last: int) -> list[Scalar]:
        q, cuts = self._q, []
        for level in range(self.depth):
            cuts.append((first, *self._cut(level, first, last)))
            first = max(0, first - cuts[-1][1] + 1)
        deepest = self._fugacities[-1]
        lowest, factorials = first, _factorials(q, first, last)
        values = list(accumulate([deepest] * (last - first), mul, initial=integer_power(deepest, first)))
        for level in tracked(range(self.depth)[::-1], "species"):
            (start, count, tail), ratio, fugacity = (
                cuts[level],
                arb(self._ratios[level]),
                self._fugacities[level],
            )
            terms = list(
                map(mul, euler_terms(1 / ratio, arb(1 / q), count - 1, None)[0], powers(fugacity, count))
            )
            scaled = [
                value / factorial
                for value, factorial in zip(values, factorials[first - lowest :], strict=True)
            ]
            scale, inner = integer_power(ratio, start) * integer_power(arb(q), math.comb(start, 2)), values
            values = []
            for k, power in zip(
                tracked(range(start, last + 1), "sums"),
                _run_of_powers(q, start, last - start + 1),
                strict=True,
            ):
                total = factorials[k - lowest] * dot(
                    terms, reversed(scaled[max(0, k + 1 - count - first) : k + 1 - first])
                )
                values.append(
                    scale
                    * widen(total, tail * constant_term(inner[k - first]) * (k + 1) ** _derivatives(total))
                )
                scale *= ratio * power
            first = start
        return values

    def _cut(self, level: int, first: int, last: int) -> tuple[int, arb]:
        """Return how many terms of a level's sum to take, and the rest over the first, for any k in range."""
        growth = constant_term(self._fugacities[level + 1])
        if level + 1 < self.depth and first:
            growth = growth.max(self.least_growth(fmpq(first - 1, 2), level + 1) - growth)
        x, base = constant_term(self._fugacities[level]) / (self._ratios[level] * growth), arb(1 / self._q)
        tolerance = arb(2) ** -planned_bits()
        terms, tail = euler_terms(x, base, last, tolerance)
        if _derivatives(*self._fugacities[level:]):
            # A derivative in a deep species is smaller than the value by a power of q^k for each level.
            terms, tail = euler_terms(x, base, last, tolerance * x.min(1) ** (2 * (self.depth - level) + 2))
        return len(terms), tail


class Nodes:
    """The values g_k, their complete homogeneous polynomials, and the factor of M_k from the right end."""

    def __init__(self, ends: Ends, hole: Scalar, zeta: Scalar) -> None:
        self._ends, self._q, self._start = ends, ends.q, ends.start
        self._hole, self._zeta = hole, zeta

    def _y(self, k: int) -> arb:
        y: arb = self._start * integer_power(arb(self._q), k)
        return y

    def _g(self, k: int) -> arb:
        y = self._y(k)
        g: arb = (y - 1) * (constant_term(self._hole) - constant_term(self._zeta) / y) / (self._q - 1)
        return g

    def right_ratio(self, k: int) -> arb:
        """Return (1 + by)(1 + dy)/((1 − q)y)."""
        ends, y = self._ends, self._y(k)
        ratio: arb = (1 / y + ends.s + ends.p * y) / (1 - ends.q)
        return ratio

    def right_factor(self, k: int) -> arb:
        """Return the product of the first k of those."""
        q, start, (b, d) = self._q, self._start, self._ends.roots
        factor: arb = ball.qpochhammer(-b * start, q, k) * ball.qpochhammer(-1 / (d * start), 1 / q, k)
        return factor * integer_power(arb(-d / (q - 1)), k)

    def ceiling(self, L: int, k: int) -> arb:
        """Return g_k^(L−k) [L k]_Q, which bounds h_(L−k)(g_0, …, g_k)."""
        return norm(integer_power(self._g(k), L - k) * ball.qbinomial(L, k, 1 / self._q))

    def ceiling_ratio(self, L: int, k: int) -> arb:
        g, base = self._g(k), arb(1 / self._q)
        ratio: arb = integer_power(self._g(k + 1) / g, L - k - 1) / g
        return ratio * (1 - integer_power(base, L - k)) / (1 - integer_power(base, k + 1))

    def stretch(self, L: int, derivatives: int) -> arb:
        """Return what turns a bound on a term into one on each coefficient of its series."""
        gap = 1 - constant_term(self._zeta) / (constant_term(self._hole) * self._start)
        factor: arb = 2 * (4 * (L + 1) / arb(gap)) ** derivatives
        return factor

    def homogeneous(self, L: int, first: int, last: int) -> list[Scalar]:
        """Return h_(L−k)(g_0, …, g_k) = Σ_j g_j^L/∏_(i≠j) (g_j − g_i) for k from ``first`` to ``last``."""
        if last == L:
            return [*(self.homogeneous(L, first, L - 1) if first < L else []), arb(1)]
        q, hole, zeta = self._q, to_ball(self._hole), to_ball(self._zeta)
        lowest, tails = self._cut(L, first, last)
        # The terms alternate, and their moduli add up to about exp(2.5 Q^(L−k)/log q) times the sum.
        step = log_step(q)
        cancelled = math.ceil(min(4 / step, 8 * last) * math.exp(-min((L - last) * step, 99)))
        sums = at_precision(ctx.prec + cancelled, lambda: self._sums(L, lowest, first, last))
        # The divisor of the term with j = k = last.
        product, x = ball.QPochhammer(1 / q), zeta / (hole * self._start * self._y(last))
        divisor = integer_power(hole * self._y(last) / (q - 1), last) * _factorials(q, last, last)[0]
        divisor *= product(x) / product(x * integer_power(arb(1 / q), last))
        return [widen(total / divisor, tail) for total, tail in zip(sums, tails, strict=True)]

    def _sums(self, L: int, lowest: int, first: int, last: int) -> list[Scalar]:
        q, hole, zeta = self._q, to_ball(self._hole), to_ball(self._zeta)
        count, bias, gap = last - lowest + 1, arb(q), arb(q - 1)
        ys = [self._start * power for power in _run_of_powers(q, lowest, count)]
        g = [(y - 1) * (hole - zeta / y) / gap for y in ys]
        # The terms for k = last, from j = last down. Their divisors telescope.
        row, factor, top, shrink = [], arb(1), ys[-1], integer_power(bias, last)
        for y, value in zip(tracked(ys[::-1], "nodes"), g[::-1], strict=True):
            row.append(factor * integer_power(value, L))
            if len(row) < count:
                above = (
                    (1 - self._start / y) * (hole - zeta / (y * top)) * (hole - zeta * bias * bias / (y * y))
                )
                below = (
                    (1 - bias * top / y) * (hole - zeta * bias / (y * self._start)) * (hole - zeta / (y * y))
                )
                factor *= shrink * above / below
        row.reverse()
        sums = [sum(row)]
        for _ in tracked(range(last - first), "sums"):
            removed = g.pop()
            row = [term * (value - removed) for term, value in zip(row, g, strict=False)]
            sums.append(sum(row))
        return sums[::-1]

    def _cut(self, L: int, first: int, last: int) -> tuple[int, list[arb]]:
        """Return the lowest j to take, and for each k a bound on the terms below it."""
        q, base, hole = self._q, arb(1 / self._q), constant_term(self._hole)
        closeness = constant_term(self._zeta) / (hole * self._start)
        floor = _factorials(q, last, last)[0] ** 2 * ball.qpochhammer(closeness / self._start, 1 / q, last)
        stretch = self.stretch(L, _derivatives(self._hole, self._zeta))
        nats, step = planned_bits() * math.log(2) + float((stretch / floor / (1 - base)).log()), log_step(q)
        if not math.isfinite(nats):
            return first, [arb.nan()] * (last - first + 1)

        def depth(m: int) -> int:
            """Solve n·m + n²/2 = nats/step."""
            return math.ceil(2 * nats / step / (m + math.sqrt(m * m + 2 * nats / step)))

        lowest = max(0, min(k - depth(L - k) for k in (first, last)))
        tails = []
        for k in range(first, last + 1):
            n = k - lowest + 1
            rest = integer_power(base, n * (L - k) + n * (n + 1) // 2) / (1 - base)
            top = integer_power(self._g(k), L) / integer_power(hole * self._y(k) / (q - 1), k)
            tails.append(stretch * top * rest / floor if lowest else arb(0))
        return lowest, tails
