"""Stationary states that are known in closed form: q = 1, and one species that carries no current."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from operator import mul

from flint import arb, arb_poly, fmpq, fmpq_poly

from masep._algebra.species import symmetric_shares
from masep._core.arithmetic import dot, geometric_product, product_by_halves
from masep._core.child import interruptible
from masep._core.progress import tracked
from masep._core.results import Lift, keep_exact
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar, integer_power, is_exact, powers


class ClosedForm(ABC):
    def __init__(self, rates: Rates) -> None:
        self.rates = rates

    @abstractmethod
    def takes(self, fugacities: Fugacities) -> bool:
        """Tell whether ``partition`` holds at these fugacities."""

    @abstractmethod
    def partition(self, L: int, fugacities: Fugacities, lift: Lift) -> Scalar: ...

    @abstractmethod
    def current(self, L: int) -> fmpq: ...

    @abstractmethod
    def site(self, L: int, site: int, lift: Lift) -> list[Scalar]:
        """Return the density of each species, holes first, at a site counted from 1."""


def closed_form(rates: Rates) -> ClosedForm | None:
    if rates.q == 1 and rates.alpha + rates.gamma and rates.beta + rates.delta:
        return Symmetric(rates)
    return None if rates.alpha else Product(rates)


class Symmetric(ClosedForm):
    """At q = 1 each site holds a draw from the left reservoir or from the right one.

    Which of the two follows the symmetric process with only α + γ at the left and β + δ at the right.
    """

    def __init__(self, rates: Rates) -> None:
        super().__init__(rates)
        # The lengths that the left reservoir, and both, add to the lattice.
        self.left_length = 1 / (rates.alpha + rates.gamma)
        self.extra_length = self.left_length + 1 / (rates.beta + rates.delta)
        self._shares = symmetric_shares(rates.r)[: rates.species - 1]
        by_label = sorted(zip(rates.species_by_depth(), self._shares, strict=True))
        units = [(1, 0, 0), *((0, share, 0) for _, share in by_label), (0, 0, 1)]
        weights = [rates.reservoir_weights(*unit) for unit in units]
        self.growth_rate = sum(left for left, _ in weights)
        # For each label, its density in the left reservoir and the excess in the right one.
        self.densities = [
            (left / self.growth_rate, (right - left) / self.growth_rate) for left, right in weights
        ]

    def takes(self, fugacities: Fugacities) -> bool:
        left, right = self._weights(fugacities)
        return is_exact(left) and bool(left == right)

    def partition(self, L: int, fugacities: Fugacities, lift: Lift) -> Scalar:
        start = self.extra_length
        rising = (
            product_by_halves([start + n for n in range(L)])
            if lift is keep_exact
            else interruptible(arb(start), "rising", L)
        )
        return integer_power(lift(self._weights(fugacities)[0]), L) * rising

    def current(self, L: int) -> fmpq:
        factor: fmpq = self.rates.current_factor(L, keep_exact)
        return factor / (self.growth_rate * (self.extra_length + L - 1))

    def site(self, L: int, site: int, lift: Lift) -> list[Scalar]:
        from_right = (self.left_length + site - 1) / (self.extra_length + L - 1)
        return [lift(left + excess * from_right) for left, excess in self.densities]

    def joint(self, L: int, weights: Sequence[tuple[int, Sequence[Scalar]]], lift: Lift) -> Scalar:
        """Return the mean of the product of weights. Sites rise, and each has a weight for each label.

        Given that n earlier sites are from the right, the next is so as if those n were taken out.
        """
        terms = [lift(fmpq(1))]  # by the number of sites that bring their excess
        for site, by_label in tracked(weights, "sites"):
            left, excess = (dot(by_label, part) for part in zip(*self.densities, strict=True))
            raised = (
                term * (excess * (self.left_length + site - 1 - n) / (self.extra_length + L - 1 - n))
                for n, term in enumerate(terms)
            )
            terms = [left * same + fewer for same, fewer in zip([*terms, 0], [0, *raised], strict=True)]
        return sum(terms)

    def moments(self, L: int) -> list[tuple[fmpq, fmpq]]:
        """Return the means of n and of n(n−1)/2, for the number n of each species, holes first."""
        a, size = self.left_length, self.extra_length + L - 1
        # These two are for the number of sites whose content came from the right.
        mean, pairs = (L * a + math.comb(L, 2)) / size, fmpq(0)
        if L > 1:
            # The sum of all products of two of a, a + 1, …, a + L − 2, repeats included.
            total = (L - 1) * a + math.comb(L - 1, 2)
            squares = total * total / (L - 1) + fmpq(math.comb(L, 3), 2)
            pairs = (total * total + squares) / (2 * size * (size - 1))
        return [
            (
                L * left + excess * mean,
                math.comb(L, 2) * left**2 + (L - 1) * left * excess * mean + excess**2 * pairs,
            )
            for left, excess in self.densities
        ]

    def middle_weight(self) -> fmpq:
        """Return the weight of the middle species against the other two. Z_L(ξ) vanishes at −1 over this."""
        weight: fmpq = self.rates.r0 * sum(self._shares)
        return weight

    def is_flat(self, labels: Sequence[int]) -> bool:
        """Tell whether these species are as dense in both reservoirs, so that their number is binomial."""
        return not sum(self.densities[label][1] for label in labels)

    def number_weights(self, L: int, labels: Sequence[int], lift: Lift) -> list[Scalar]:
        """Return the total weight with 0 … L particles of these species."""
        left, excess = (sum(self.densities[label][part] for label in labels) for part in (0, 1))
        if not excess:
            shares = zip(powers(lift(left), L + 1), reversed(powers(lift(1 - left), L + 1)), strict=True)
            weights, scale = [], self.partition(L, Fugacities.uniform(self.rates), lift)
            for k, (counted, others) in enumerate(shares):
                weights.append(scale * counted * others)
                scale = scale * (L - k) / (k + 1)
            return weights
        # With x and y the mean fugacities in the left and right reservoirs, one more site applies the step
        # a·y + b·x + xy(∂x + ∂y) of the Eulerian polynomials. The derivative moves all fugacities alike.
        polynomial: Scalar = fmpq_poly if lift is keep_exact else arb_poly
        x, y = (polynomial([lift(1 - density), lift(density)]) for density in (left, left + excess))
        ends = lift(self.left_length) * y + lift(self.extra_length - self.left_length) * x
        both, total = x * y, polynomial([integer_power(lift(self.growth_rate), L)])
        for n in tracked(range(L), "distribution"):
            by_others = polynomial(list(map(mul, total.coeffs(), range(n, 0, -1))))
            total = ends * total + both * (total.derivative() + by_others)
        return [total[k] for k in range(L + 1)]

    def _weights(self, fugacities: Fugacities) -> tuple[Scalar, Scalar]:
        xi = dot(self._shares, fugacities.middle)
        return self.rates.reservoir_weights(fugacities.hole, xi, fugacities.fastest)


class Product(ClosedForm):
    """With α = 0 in the standard frame, the sites are independent, and in equilibrium with the right end."""

    def takes(self, fugacities: Fugacities) -> bool:
        return True

    def partition(self, L: int, fugacities: Fugacities, lift: Lift) -> Scalar:
        q, beta, gamma, delta = self.rates.q, self.rates.beta, self.rates.gamma, self.rates.delta
        hole, zeta = fugacities.hole, fugacities.fastest
        if not gamma or not L:
            return geometric_product(beta * hole, delta * zeta, q, L, lift)
        if not delta:
            both = beta * gamma / (1 - q) if beta else 0
            return geometric_product((beta + both) * hole, (gamma - both) * hole, q, L, lift)
        if L == 1:
            return lift((beta + gamma) * hole + delta * zeta)
        ends = (beta + gamma + gamma * (beta + gamma + delta)) * (beta * hole + delta * zeta) * hole
        return lift(ends) * integer_power(lift(beta * (1 + gamma) * hole), L - 2)

    def current(self, L: int) -> fmpq:
        """Only a lone site can be filled from the right and emptied to the left."""
        beta, gamma, delta = self.rates.beta, self.rates.gamma, self.rates.delta
        return -gamma * delta / (beta + gamma + delta) if L == 1 else fmpq(0)

    def site(self, L: int, site: int, lift: Lift) -> list[Scalar]:
        rates = self.rates
        if not rates.delta:
            return [lift(fmpq(1)), lift(fmpq(0))]
        odds = integer_power(lift(rates.q), L - site) * (rates.delta / (rates.beta + rates.gamma * (L == 1)))
        return [1 / (1 + odds), odds / (1 + odds)]
