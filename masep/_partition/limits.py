"""Closed forms at q = 0 and q = 1."""

import math

from flint import arb, fmpq

from masep._arithmetic import dot
from masep._partition.species import symmetric_shares
from masep._rates import Rates
from masep._results import Lift, keep_exact
from qfuncs.proving import Scalar, integer_power, powers


def is_totally_asymmetric(rates: Rates) -> bool:
    """Tell whether nothing ever moves backwards, at the ends as well as in the bulk."""
    return not (rates.q or rates.delta or (rates.gamma and rates.c))


def totally_asymmetric(rates: Rates, L: int, xi: Scalar, lift: Lift) -> Scalar:
    """Return 𝒵_L(ξ) = Σ_n B_{L,n} Σ_{i≤n} x^i y^(n−i), with the ballot numbers B, in O(L) operations."""
    x, y = lift((1 + rates.c) * (1 + xi * rates.r0)), lift(1 / rates.beta)
    ballot = [lift(fmpq(1))]  # from n = L down to 0
    for n in range(L, 0, -1):
        ballot.append(ballot[-1] * ((n - 1) * (2 * L - n)) / (n * (L - n + 1)))
    # Summing over the power of y first leaves one polynomial in x.
    partial = [ballot[0]]
    for number in ballot[1:]:
        partial.append(partial[-1] * y + number)
    return dot(reversed(partial), powers(x, L + 1))


def symmetric_offsets(rates: Rates) -> tuple[fmpq, fmpq]:
    """Return a = 1/(α+γ) and a + 1/(β+δ): the lengths that the left reservoir, and both, add at q = 1."""
    left = 1 / (rates.alpha + rates.gamma)
    return left, left + 1 / (rates.beta + rates.delta)


def symmetric(rates: Rates, L: int, xi: Scalar, lift: Lift) -> Scalar:
    """Return 𝒵_L(ξ) at q = 1: a power times a rising factorial."""
    _, both = symmetric_offsets(rates)
    rising = _rising(both, L) if lift is keep_exact else arb(both).rising(L)
    return integer_power(lift((1 + xi * rates.r0) * (1 - rates.p)), L) * rising


def _rising(x: fmpq, n: int) -> fmpq:
    """Multiply by halves, so that the long products are few."""
    return x**n if n < 2 else _rising(x, n // 2) * _rising(x + n // 2, n - n // 2)


def symmetric_coefficients(rates: Rates, L: int, lift: Lift) -> list[Scalar]:
    """Return 𝒵_{L,0} … 𝒵_{L,L} at q = 1, which are binomial."""
    coefficients = [symmetric(rates, L, fmpq(0), lift)]
    for k in range(L):
        coefficients.append(coefficients[-1] * (rates.r0 * (L - k) / (k + 1)))
    return coefficients


def symmetric_step(rates: Rates) -> tuple[fmpq, fmpq]:
    """Return the weight x of the middle species against the other two at q = 1, and (1 + x)(β+δ)/β."""
    middle = rates.r0 * sum(symmetric_shares(rates.r))
    return middle, (1 + middle) * (1 - rates.p)


def symmetric_current(rates: Rates, L: int) -> fmpq:
    return 1 / (symmetric_step(rates)[1] * (symmetric_offsets(rates)[1] + L - 1))


def symmetric_moments(rates: Rates, L: int) -> list[tuple[fmpq, fmpq]]:
    """Return the means of n and of n(n−1)/2 at q = 1, for the number n of each species, holes first."""
    left, both = symmetric_offsets(rates)
    middle, step = symmetric_step(rates)
    holes = (L * left + math.comb(L, 2)) / (step * (both + L - 1))
    hole_pairs = fmpq(0)
    if L > 1:
        # The sum of all products of two of a, a + 1, …, a + L − 2, repeats included.
        total = (L - 1) * left + math.comb(L - 1, 2)
        squares = total * total / (L - 1) + fmpq(math.comb(L, 3), 2)
        hole_pairs = (total * total + squares) / (2 * step * step * (both + L - 1) * (both + L - 2))
    # Each site holds a middle species independently of the others, and the fastest takes what is left.
    free, pairs = 1 / (1 + middle), math.comb(L, 2)
    shares = dict(zip(rates.species_by_depth(), symmetric_shares(rates.r), strict=True))
    densities = [rates.r0 * shares[species] * free for species in range(1, rates.species)]
    fastest = (L * free - holes, pairs * free * free - (L - 1) * free * holes + hole_pairs)
    return [
        (holes, hole_pairs),
        *((L * density, pairs * density * density) for density in densities),
        fastest,
    ]
