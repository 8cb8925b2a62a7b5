"""The weights with each number of holes or of the fastest species, for 0 ≤ q < 1, at a cost linear in L.

Give the two kinds of site the fugacities x and y. Expanding C^L in Chebyshev polynomials, whose means are
Σ U_ij x^i y^j, gives the weight with k sites of the second kind as

    (1−q)^−L Σ_ij V_ij C(L, k+i) C(L, k−j),    V = (1 − xy)·U.

The poles of V lie on geometric progressions in x alone and in y alone. Moving them onto the binomials leaves
a numerator N whose coefficients die like a Gaussian, so the sum is short, whatever L. "The number of holes or
of the fastest species" in docs/bounds/counts.md derives this and bounds the cut.
"""

import math
from collections.abc import Sequence
from functools import partial, reduce
from itertools import accumulate, count, pairwise
from operator import add, mul
from typing import NamedTuple, TypeAlias

from flint import arb, arb_poly, ctx, fmpq

from masep._algebra import estimates, species
from masep._algebra.matrices import closing_vector, right_step, site_matrix
from masep._algebra.normalisation import reversal_bits
from masep._algebra.truncation import euler_terms
from masep._core.arithmetic import convolve, q_factorials
from masep._core.progress import tracked
from masep._core.work import Work
from masep._methods.coefficients.hermite import divide_by_factors, divide_by_pochhammers, reciprocal_series
from masep._rates import Rates
from masep._rates.base import roots_of
from qfuncs import ball
from qfuncs.proving import at_precision, integer_power, powers, to_ball, widen

# The coefficient of x^i y^j is in row i and column j. It is held if i + j is below the number of rows.
Triangle: TypeAlias = list[list[arb]]

_ROUGH_BITS = 64
# A negative parameter u costs about L|u| bits. One that costs fewer than this is left to the guard bits.
_HARMLESS = 4


class Poles(NamedTuple):
    """The poles in one variable x, which are those of 1/(λx, ux, vx;q)∞ with λ ≥ 0 and u ≥ 0 ≥ v."""

    lam: fmpq
    total: fmpq  # u + v
    product: fmpq

    def parameters(self) -> list[arb]:
        return [arb(self.lam), *map(arb, roots_of(self.total, self.product))]

    def sizes(self) -> tuple[float, float]:
        """Estimate the largest parameter, and the modulus of the negative one."""
        lam, u, v = (min(abs(float(x)), 1e300) for x in at_precision(_ROUGH_BITS, self.parameters))
        return max(lam, u), v

    def costly_factors(self, q: fmpq, L: int) -> int:
        """Count the negative v·q^l that make the sums alternate, and outweigh the positive parameters."""
        positive, negative = self.sizes()
        excess = negative / max(positive, _HARMLESS / L)
        return min(math.ceil(math.log(excess) / estimates.log_step(q)), L + 1) if excess > 1 else 0

    def lost_bits(self, L: int) -> int:
        """Estimate the bits that those factors cost."""
        positive, negative = self.sizes()
        return max(0, math.ceil(L * math.log2((1 + negative) / (1 + positive))))

    def has_thin_end(self) -> bool:
        """Tell whether v is the only parameter. The weights at one end are then as small as (1 + v)^L."""
        return not self.lam and not self.product and self.total < 0

    def end_bits(self, L: int) -> int:
        return math.ceil(
            L * (estimates.log_size(1 - self.total) - estimates.log_size(1 + self.total)) / math.log(2)
        )


class ParticleNumbers:
    """For rates with α > 0. The middle particles are of the kind that is not counted."""

    def __init__(self, rates: Rates, L: int, counts_holes: bool) -> None:
        self.rates, self.L, self.counts_holes = rates, L, counts_holes
        lam, none = rates.r0, fmpq(0)
        self.sides = (
            Poles(none if counts_holes else lam, *rates.left_pair),
            Poles(lam if counts_holes else none, rates.s, rates.p),
        )

    def lost_bits(self) -> int:
        L, q = self.L, self.rates.q
        # Next to a thin end the sums still alternate, over as many terms as there are costly factors.
        next_to_ends = max(side.costly_factors(q, L) for side in self.sides) * L.bit_length() / 2
        cancelled = 1.5 * estimates.cancelled_bits(q, L) + reversal_bits(self.rates, L)
        return int(cancelled + next_to_ends) + 2 * L.bit_length()

    def work(self, bits: int) -> Work:
        L, q, size = self.L, self.rates.q, self._likely_size(bits)
        divisions = min(6 * math.sqrt(bits / estimates.log_step(q)), L)
        work = Work(L * (30 + size * (1 + size / 20) + divisions), bits, held=12 * L)
        work += _table_work(size, bits + self._table_bits(size))
        for side in self.sides:
            if factors := side.costly_factors(q, L):
                work += Work(L * (factors + 4), bits + side.lost_bits(L), held=3 * L)
                if side.has_thin_end():
                    end = _table_work(min(2 * factors, L), bits + side.end_bits(L))
                    work += end + Work(L * (factors + 4), end.bits, held=3 * L)
        return work

    def _likely_size(self, bits: int) -> int:
        largest = max(1, *(side.sizes()[0] for side in self.sides))
        return int(min(2.5 * estimates.gaussian_terms(self.rates.q, math.log(largest), bits), self.L + 1))

    def weights(self) -> list[arb]:
        """Return the total weight with each number from 0 to L, as balls at flint's precision."""
        L, q, bits = self.L, self.rates.q, ctx.prec
        # The left values serve k + i and the right ones L − k + j, so that both sides read alike.
        ratios = [self._ratio_exponents(side) for side in self.sides]
        pairs = list(zip(ratios[0], ratios[1][::-1], strict=True))
        size, tails = self._cut(set(pairs))
        table = at_precision(bits + self._table_bits(size), partial(self._numerator, size))
        table = [[+entry for entry in row] for row in table]
        left, right = (self._divided_binomials(side) for side in self.sides)
        largest = [_largest_from(values, steps) for values, steps in zip((left, right), ratios, strict=True)]
        sums = _bilinear(table, left, right[::-1], L + 1)
        for k, pair in enumerate(pairs):
            sums[k] = widen(sums[k], tails[pair] * largest[0][k] * largest[1][L - k])
        for place, side in enumerate(self.sides):
            if side.has_thin_end() and side.costly_factors(q, L):
                end = at_precision(bits + side.end_bits(L), partial(self._thin_end, place))
                for k, value in enumerate(end):
                    sums[L - k if place else k] = value
        scale = 1 / integer_power(arb(1 - q), L)
        return [value * scale for value in (sums[::-1] if self.counts_holes else sums)]

    def _divided_binomials(self, side: Poles) -> list[arb]:
        """Return 1/(λT, uT, vT;q)∞ applied to the binomial coefficients, where T is the shift k → k + 1."""
        L, q = self.L, self.rates.q
        factors = side.costly_factors(q, L)
        values = at_precision(ctx.prec + side.lost_bits(L), lambda: self._costly_stage(side, factors))
        lam, u, v = side.parameters()
        parameters = [lam, u, v * integer_power(arb(q), factors)]
        return divide_by_pochhammers([+value for value in values], q, parameters, L.bit_length())

    def _costly_stage(self, side: Poles, factors: int) -> list[arb]:
        v = side.parameters()[-1]
        return divide_by_factors(
            _binomials(self.L), [v * power for power in powers(arb(self.rates.q), factors)]
        )

    def _thin_end(self, place: int) -> list[arb]:
        """Return the first sums from one end with no cut: only K poles reach those with k < K."""
        side, q = self.sides[place], arb(self.rates.q)
        size = side.costly_factors(self.rates.q, self.L)
        table = self._table(min(2 * size, self.L + 1))
        factors = math.prod(
            (arb_poly([1, -side.total * power]) for power in powers(q, size)), start=arb_poly([1])
        )
        table = _times(_transposed(table) if place else table, factors.coeffs(), [arb(1)])
        return _bilinear(table, self._costly_stage(side, size), _binomials(self.L), size)

    def _numerator(self, size: int) -> Triangle:
        products = (_pochhammers(side.parameters(), self.rates.q, size) for side in self.sides)
        return _times(self._table(size), *products)

    def _table(self, size: int) -> Triangle:
        """Return V, from the generating function R of the continuous q-Hermite polynomials' means."""
        rates, q = self.rates, arb(self.rates.q)
        series = (
            reciprocal_series(arb(0), arb(side.total), arb(side.product), q, size) for side in self.sides
        )
        hermite = _times(self._one_species(size) if rates.species == 1 else self._several(size), *series)
        by_degree = [arb_poly([hermite[n - j][j] for j in range(n + 1)]) for n in range(size)]
        gaussian, factorials = euler_terms(-q, q, size // 2, None)[0], q_factorials(q, size)
        chebyshev = []
        for n in tracked(range(size), "table"):
            total = arb_poly()
            for m, term in enumerate(gaussian[: n // 2 + 1]):
                total += (by_degree[n - 2 * m] * (term * factorials[n - m])).left_shift(m)
            chebyshev.append(total)
        rows = [mean - chebyshev[n - 2].left_shift(1) if n > 1 else mean for n, mean in enumerate(chebyshev)]
        return [[rows[i + j][j] for j in range(size - i)] for i in range(size)]

    def _one_species(self, size: int) -> Triangle:
        """Return R times (ax, cx, by, dy;q)∞, which is ⟨W|(acx·d;q)∞ (bdy·e;q)∞|V⟩."""
        rates, q = self.rates, arb(self.rates.q)
        left, right = (_euler_series(arb(side.product), q, size) for side in self.sides)
        e = site_matrix(rates, size, to_ball, hole=1 - rates.q)
        e = e._replace(diagonal=[rates.left_pair[0] * power for power in powers(q, size)])
        column, columns = closing_vector(rates, self.L + 1, to_ball)[:size], []
        for term in right:
            columns.append([term * entry for entry in map(mul, left, column)])
            column = right_step(e, column)
        return _transposed(columns)

    def _several(self, size: int) -> Triangle:
        """Return R times (cx, by, dy;q)∞. It is Σ_k Z°_k (λt)^k (bc, cd;q)_k/(q;q)_k (bcdq^k·y;q)∞."""
        rates, q, c = self.rates, arb(self.rates.q), self.rates.left_pair[0]
        factors = species.equilibrium_factors(
            rates.q, rates.r, [fmpq(1)] * (rates.species - 1), size, to_ball
        )
        table, scale = [[arb(0)] * (size - i) for i in range(size)], arb(1)
        for k, power in enumerate(powers(q, size)):
            i, j = (0, k) if self.counts_holes else (k, 0)
            terms = _euler_series(rates.p * c * power, q, size - k)
            table[i][j:] = map(add, table[i][j:], map((scale * factors[k]).__mul__, terms))
            scale *= rates.r0 * (1 - (rates.s - rates.p * c * power) * c * power) / (1 - power * q)
        return table

    def _table_bits(self, size: int) -> int:
        """Estimate the bits that cancel as the poles are taken out of the table."""
        return min(max(side.lost_bits(self.L) for side in self.sides), size * self.L.bit_length())

    def _ratio_exponents(self, side: Poles) -> list[int]:
        """Return for each k an e such that this side's values grow by about 2^e at most from k on."""
        most = math.ceil(-math.log2(max(side.sizes()[0], 1e-300)))
        of_binomials = (math.ceil(math.log2((self.L + 1 - k) / (k + 1))) for k in range(self.L + 1))
        return list(accumulate(of_binomials, min, initial=most))[1:]

    def _cut(self, pairs: set[tuple[int, int]]) -> tuple[int, dict[tuple[int, int], arb]]:
        """Return the size of the table, and for each (e, f) a bound on Σ |N_ij| 2^(ie + jf) outside it."""
        if self._likely_size(ctx.prec) <= self.L:
            majorant = _Majorant(self)
            circles = {pair: majorant.best_circle(*pair) for pair in pairs}
            if (size := max(circle.size for circle in circles.values())) <= self.L:
                return size, {pair: majorant.scale * circle.tail(size) for pair, circle in circles.items()}
        return self.L + 1, dict.fromkeys(pairs, arb(0))  # no sum reaches further


class _Circle(NamedTuple):
    """A bound on |N| where the radii are ``stretch`` times those in use, and the size that it calls for."""

    size: int
    stretch: arb
    bound: arb

    def tail(self, size: int) -> arb:
        """Add up Cauchy's estimates for the degrees from ``size`` on."""
        return self.bound * (size + 1) / (self.stretch**size * (1 - 1 / self.stretch) ** 2)


class _Majorant:
    """|N(x, y)| ≤ ``scale``·``bound``(|x|, |y|), where N is V times the q-products with its poles."""

    def __init__(self, numbers: ParticleNumbers) -> None:
        rates, self.q = numbers.rates, arb(numbers.rates.q)
        self.poles = [[abs(u) for u in side.parameters() if not u.is_zero()] for side in numbers.sides]
        # The entries of |V⟩ are at most scale·μⁿ, and the operators d, e and A stretch that by these norms.
        mu = arb(rates.roots()[0]).max(1).upper()
        closing = closing_vector(rates, numbers.L + 1, to_ball)
        self.scale = reduce(arb.max, map(mul, map(abs, closing), powers(1 / mu, numbers.L + 1)))
        total, product = map(abs, rates.left_pair)
        e, a = (total + product * mu).max(1 / mu), 1 + total * mu
        self.zeros = [[product * mu], [abs(rates.p) * e]]
        if rates.linked_species:
            self.zeros[numbers.counts_holes] += [
                rates.r0 * total * mu,
                *(rates.r0 * r * a for r in rates.r[:1]),
            ]
            self.scale *= math.prod(ball.qpochhammer(-r, rates.q, numbers.L) for r in rates.r[1:])

    def bound(self, x: arb, y: arb) -> arb:
        poles, zeros = (
            [u * x for u in left] + [u * y for u in right] for left, right in (self.poles, self.zeros)
        )
        zeros.append(self.q * x * y)
        total, power, rest = 1 + x * y, arb(1), sum(poles, arb(0)).max(sum(zeros))
        while rest * power > fmpq(1, 4):
            first, second = (
                math.prod([1 + u * power for u in group], start=arb(1)) for group in (poles, zeros)
            )
            total *= first.max(second)
            power *= self.q
        return total * (rest * power / (1 - self.q)).exp()

    def best_circle(self, e: int, f: int) -> _Circle:
        """Stretch the radii 2^e and 2^f for as long as that lowers the size for flint's precision."""

        def circle(exponent: float) -> _Circle:
            stretch = (arb(2) ** exponent).mid()
            bound = self.bound(stretch * arb(2) ** e, stretch * arb(2) ** f)
            return _Circle(
                math.ceil((float(bound.log()) / math.log(2) + ctx.prec) / exponent), stretch, bound
            )

        circles = (circle(1.4**n / 4) for n in count())
        return next(first for first, second in pairwise(circles) if second.size >= first.size)


def _table_work(size: int, bits: float) -> Work:
    return Work(size * size * (8 + size / 8), bits, held=3 * size * size)


def _binomials(L: int) -> list[arb]:
    return list(accumulate(range(L), lambda last, k: last * (L - k) / (k + 1), initial=arb(1)))


def _euler_series(u: arb, q: arb, size: int) -> list[arb]:
    """Return the first coefficients of (ux;q)∞."""
    terms, _ = euler_terms(-u, q, size - 1, None)
    return terms + [arb(0)] * (size - len(terms))


def _pochhammers(parameters: Sequence[arb], q: fmpq, size: int) -> list[arb]:
    series = (_euler_series(u, arb(q), size) for u in parameters)
    return reduce(lambda left, right: convolve(left, right, size), series)


def _transposed(table: Triangle) -> Triangle:
    return [[row[j] for row in table[: len(table) - j]] for j in range(len(table))]


def _times(table: Triangle, in_x: list[arb], in_y: list[arb]) -> Triangle:
    """Multiply by a power series in x and by one in y."""
    for series in (in_y, in_x):
        table = _transposed([convolve(row, series[: len(row)], len(row)) for row in tracked(table, "table")])
    return table


def _bilinear(table: Triangle, left: list[arb], right: list[arb], count: int) -> list[arb]:
    """Return Σ table[i][j]·left[k+i]·right[k−j] for k below ``count``."""
    sums, polynomial = [arb(0)] * count, arb_poly(right[:count])
    for i in tracked(range(len(table)), "distribution"):
        terms = list(map(mul, (arb_poly(table[i][:count]) * polynomial).coeffs()[:count], left[i:]))
        sums[: len(terms)] = map(add, sums, terms)
    return sums


def _largest_from(values: list[arb], exponents: list[int]) -> list[arb]:
    """Return for each k a bound on |values[k+i]|/2^(i·exponents[k]), where the exponents never rise."""
    largest = [arb(0)]
    for value, exponent in zip(values[::-1], exponents[::-1], strict=True):
        largest.append(value.abs_upper().max(largest[-1] * arb(2) ** -exponent))
    return largest[:0:-1]
