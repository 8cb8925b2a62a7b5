"""Z_L in O(L) operations, from the integrals u_n of the Chebyshev polynomials U_n, for any q ≠ 1.

The integrand obeys a q-difference equation, so the u_n obey a recurrence whose coefficients are polynomials
in qⁿ. It has no singular points in the parameters, which makes it the method for q near 1 where the contour
cancels. See "Chebyshev moments" in docs/bounds/partition.md.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property, partial, reduce
from typing import NamedTuple

from flint import arb, ctx, fmpq

from masep._algebra import estimates
from masep._algebra.matrices import clear_denominators
from masep._core.arithmetic import convolve, dot, geometric_product, product_by_halves
from masep._core.progress import tracked
from masep._core.results import Lift, keep_exact
from masep._core.work import Work
from masep._methods.base import Method
from masep._methods.chebyshev.recurrence import BLOCK, Recurrence
from masep._methods.recursion import Recursion
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar, at_precision, integer_power, to_ball

_MAX_CHEBYSHEV_LENGTH = 10**7


class Chebyshev(Method):
    def obstacle(self) -> str:
        rates, fugacities = self.rates, self.request.fugacities
        if fugacities.have_series:
            return "takes no power series"
        if rates.q == 1 or not rates.alpha:
            return "needs q other than 1, and rates that carry a current"
        if rates.linked_species > 1:
            return "needs one or two species"
        if fugacities.fastest * fugacities.hole == 0:
            return "needs the fugacity of the fastest species to be other than 0"
        return self.length_obstacle(_MAX_CHEBYSHEV_LENGTH)

    @cached_property
    def _sizes(self) -> estimates.Moduli:
        return estimates.parameter_moduli(self.rates, self.request.fugacities)

    def _transient(self) -> tuple[float, float]:
        """Estimate the steps over which errors outgrow the solution, and by how many bits they do."""
        L, scale = max(self.request.longest, 1), 1 / estimates.log_step(self.rates.q)
        lost, sizes = 3 * L * math.log1p(scale / L), self._sizes
        if self.rates.q > 1:  # errors grow like q^(n²), which the solution does only if γ and δ are above 0
            lost += 0 if self.rates.r0 and self.rates.delta else L * L / scale / 2
        elif not estimates.poles_interlace(self.rates, sizes):
            lost *= 1 + min(1.9, L / scale / 4)
        elif self.rates.species == 1:  # the moments become the fastest solution once ab·qⁿ passes 1
            lost /= 1 + min(L / scale / (sizes.left + sizes.right + 0.5), 1e9) ** 3
        else:
            lost = min(lost, 2.2 * scale)
        return min(L, 2 * scale), lost

    def _block_bits(self) -> float:
        """Estimate the bits by which the radii within one block outgrow the errors."""
        L = self.request.longest
        return min(L, BLOCK) * (8 + (3 * L * estimates.log_step(self.rates.q) if self.rates.q > 1 else 0))

    def lost_bits(self) -> float:
        if self.request.exact:
            return 0
        # Each block loses a few bits, which matters up to the largest term of the sum.
        top = max(0, *self._sizes[:2]) if self.rates.q < 1 and self.request.fugacities.are_real else math.inf
        drift = self.request.longest * min(1, math.tanh(top / 2) + 0.1) / 64
        return self._transient()[1] + self._block_bits() + drift + 48

    def count(self, bits: int) -> Work:
        L, (steps, lost) = self.request.longest, self._transient()
        if self.request.exact:  # long numbers are multiplied by ones that are L times shorter
            long = 2 * estimates.exact_bits(self.rates, L, self.request.fugacities.values)
            count = (4 + len(self.request.lengths) / 2) * L * (10 + L)
            return Work(count / 3, 64 + 2 * long / max(L, 1), held=L * L / 2) + Work(20, long) + Work(3000)
        products = Work(1.7 * steps, bits, held=steps) + Work(1.3 * L, bits - lost / 2, held=L)
        others = Work(3000 + L * (50 + bits / 400) + 70 * min(L, 5 * steps) * (L > BLOCK))
        return products + others + self.summed_over_lengths(lambda n: Work(n * (6 + bits / 2000)))

    def run(self, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        rates, lengths = self.rates, self.request.lengths
        moments = (self._one_species if rates.species == 1 else self._two_species)(fugacities)
        sums = (
            self._exact_sums(moments, fugacities) if lift is keep_exact else self._sums(moments, fugacities)
        )
        scale = lift(rates.site_scale / (1 - rates.q))
        return [
            total * integer_power(scale, L) if L else lift(fmpq(1))
            for total, L in zip(sums, lengths, strict=True)
        ]

    def _two_species(self, fugacities: Fugacities) -> "_Moments":
        rates, q, hole, zeta = self.rates, self.rates.q, fugacities.hole, fugacities.fastest
        lam, c, both = rates.r0 * fugacities.xi, rates.left_pair[0] * hole, hole * zeta
        # The polynomials are in the shift u_n → u_(n−1). Here z = q^(n−3).
        _, e1, e2, e3 = _product([1, lam], [1, rates.s * zeta, rates.p * zeta * zeta])
        even, odd = q * q * (q + e2 / both), (1 + q) * q * (q * e1 + e3 / both)
        cubic = [-e3, e2 * both, -e1 * both**2, both**3]
        rows = [
            _product([1, -e1, e2, -e3], [1, -c], [1, -c * q], [1, 0, -(q**3) * both, 0]),
            _product([0, 1, 0, -both], [1, -c], [-c, both], [-even, odd, -even * both, 0]),
            _product([0, 1 / both**2], cubic, [-c, both], [-c * q, both], [q**3, 0, -both]),
        ]
        first: list[Scalar] = []
        shortest = Recursion(replace(self.request, lengths=(0, 1, 2, 3), exact=True))
        for n, value in enumerate(shortest.run(fugacities, keep_exact)):
            first.append(value * (1 - q) ** n - dot(list(_weights(n, fugacities, keep_exact))[::-1], first))
        return _Moments(Recurrence(rows, q), first, both)

    def _one_species(self, fugacities: Fugacities) -> "_Moments":
        """The moments are those of the Askey–Wilson weight, times 1 − abcd."""
        rates, hole, zeta = self.rates, fugacities.hole, fugacities.fastest
        (total, product), both = rates.left_pair, hole * zeta
        e = _product([1, -total * hole, product * hole * hole], [1, -rates.s * zeta, rates.p * zeta * zeta])
        rows = [e, [-e[4 - j] * both ** (j - 2) for j in range(5)]]  # z = q^(n−1)
        return _Moments(Recurrence(rows, rates.q), [1 - rates.p * product, e[3] / both - e[1]], both)

    def _exact_sums(self, moments: "_Moments", fugacities: Fugacities) -> list[Scalar]:
        factor, (start,) = clear_denominators([moments.start])
        steps: list[tuple[Scalar, Scalar, Scalar]] = [(value, 1, 1) for value in start[-len(moments.first) :]]
        steps += moments.recurrence.solve_exactly(start, 1, self.request.longest + 1 - len(steps))
        sums = []
        for L in tracked(self.request.lengths, "lengths"):
            below, (weights,) = clear_denominators([list(_weights(L, fugacities, keep_exact))])
            total = fmpq(0)
            for weight, (value, lead, _) in zip(weights[::-1], steps, strict=False):
                total = total * lead + weight * value
            # Leaving the rest of each leading coefficient in is what makes Z_L pole-free for one species.
            sums.append(total / (factor * below * product_by_halves([scale for *_, scale in steps[: L + 1]])))
        return sums

    def _sums(self, moments: "_Moments", fugacities: Fugacities) -> list[Scalar]:
        """For one species, step n divides by 1 − abcd q^(n−1). Where that is 0, the moments start afresh."""
        rates, longest, recurrence = self.rates, self.request.longest, moments.recurrence
        pole = rates.first_pole()
        stop = pole if pole and pole < longest else longest
        later = recurrence.solve(moments.start, 1, stop + 1 - len(moments.first))
        before = [*map(to_ball, moments.first), *later]
        beyond = [arb(0)] * len(before)
        if stop < longest:
            row = [first + second * rates.q**stop for first, second in zip(*recurrence.rows, strict=True)]
            beyond.append(-dot(map(to_ball, row[1:]), (moments.start + later)[::-1]))
            beyond += recurrence.solve([0, 0, 0, beyond[-1]], stop + 1, longest - stop - 1)

        def divisors(first: int, last: int) -> Scalar:
            abcd = rates.p * rates.left_pair[1]
            if not abcd or last <= first:
                return 1
            return geometric_product(fmpq(1), -abcd * rates.q**first, rates.q, last - first, to_ball)

        def weighted(L: int) -> Scalar:
            return dot(_weights(L, fugacities, to_ball), reversed((before if stop >= L else beyond)[: L + 1]))

        def total(L: int) -> Scalar:
            # On a long lattice the sum cancels as the residues do, which is far less than the recurrence.
            wanted, value = max(ctx.prec - self.guard, 64), arb.nan()
            if self.guard > 2000 and L * estimates.log_step(rates.q) > 2:
                cancelled = int(0.6 * estimates.cancelled_by_residues(rates, self._sizes, L))
                value = at_precision(min(wanted + cancelled + 128, ctx.prec), partial(weighted, L))
            if not value.rel_accuracy_bits() > wanted:
                value = weighted(L)
            return value * divisors(1, min(L, stop)) * divisors(stop + 1, L)

        return list(map(total, tracked(self.request.lengths, "lengths")))


class _Moments(NamedTuple):
    """The recurrence for u_n = √(ηζ)ⁿ × the integral of U_n, the first values, and ηζ."""

    recurrence: Recurrence
    first: list[Scalar]
    both: Scalar

    @property
    def start(self) -> list[Scalar]:
        """The first values, after those of negative index: U_(−1) = 0 and U_(−n−2) = −U_n."""
        mirrored = [-value / self.both ** (n + 1) for n, value in enumerate(self.first[:-1])]
        return [*mirrored[::-1], fmpq(0), *self.first]


def _product(*polynomials: Sequence[Scalar]) -> list[Scalar]:
    return reduce(
        lambda left, right: convolve(left, right, len(left) + len(right) - 1), polynomials, [fmpq(1)]
    )


def _weights(L: int, fugacities: Fugacities, lift: Lift) -> Iterator[Scalar]:
    """Yield, from n = L down, the coefficients of U_n in (η + ζ + √(ηζ)(z + 1/z))^L, over √(ηζ)ⁿ."""
    hole, zeta = fugacities.hole, fugacities.fastest
    scale, ((total, product),) = clear_denominators([[hole + zeta, hole * zeta]])
    total, product, below = lift(total), lift(product), scale.p
    # These are the coefficients of z^(n+2), z^(n+1) and zⁿ.
    further, nearer, current = lift(fmpq(0)), lift(fmpq(0)), lift(fmpq(1))
    for n in range(L, -1, -1):
        yield current - further * product / below
        following = (current * (total * n) + nearer * (product * (L + n + 1))) / (below * (L - n + 1))
        further, nearer, current = nearer, current, following


METHOD = Chebyshev
