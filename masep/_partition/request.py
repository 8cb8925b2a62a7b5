"""What is asked of the partition function, apart from how it is computed."""

import math
from dataclasses import dataclass

from flint import acb, arb, fmpq

from masep._rates import Rates
from qfuncs.proving import Scalar, denominator


@dataclass(frozen=True)
class Fugacities:
    """The fugacities of the middle species, in order of depth, and of the fastest one."""

    middle: tuple[Scalar, ...]
    fastest: Scalar

    @classmethod
    def uniform(cls, rates: Rates, xi: Scalar = 1) -> "Fugacities":
        return cls((xi * fmpq(1),) * (rates.species - 1), fmpq(1))

    @classmethod
    def by_species(cls, rates: Rates, values: list[Scalar]) -> "Fugacities":
        """Sort ζ_1 … ζ_N."""
        return cls(tuple(values[species - 1] for species in rates.species_by_depth()), values[-1])

    def in_label_order(self, rates: Rates) -> list[Scalar]:
        """Return ζ_1 … ζ_N."""
        by_label = dict(zip(rates.species_by_depth(), self.middle, strict=True))
        return [*(by_label[label] for label in sorted(by_label)), self.fastest]

    @property
    def values(self) -> tuple[Scalar, ...]:
        return (*self.middle, self.fastest)

    @property
    def are_real(self) -> bool:
        return all(isinstance(value, fmpq) for value in self.values)


@dataclass(frozen=True)
class Request:
    """Z_L for some lengths, exactly or to about ``bits`` bits."""

    rates: Rates
    lengths: tuple[int, ...]
    fugacities: Fugacities
    exact: bool
    bits: int

    @property
    def longest(self) -> int:
        return max(self.lengths, default=0)


def denominator_bits(rates: Rates, fugacities: Fugacities, L: int) -> int:
    """Return n such that Z_L and Z°_L are each 0 or at least 2^−n in modulus, for q ≠ 1.

    (1 − q)^L Z_L is a polynomial with integer coefficients. Its degree is at most 2L in c, L in each other
    parameter and fugacity, and L²/2 in q for each of the words, the closing vector, the inversions and the
    N − 2 ratios.
    """
    numbers = (rates.c, rates.c, rates.s, rates.p, rates.r0, *rates.r, *fugacities.values)
    per_site = (
        sum((denominator(number) - 1).bit_length() for number in numbers) + int(rates.q.ceil()).bit_length()
    )
    return L * per_site + (rates.species + 1) * math.comb(L + 1, 2) * (denominator(rates.q) - 1).bit_length()


def recognise_zero(value: Scalar, rates: Rates, fugacities: Fugacities, L: int) -> Scalar:
    """Return an exact zero for a ball that is too small to hold any other possible value of Z_L or Z°_L."""
    if rates.q == 1 or not isinstance(value, (arb, acb)) or not value.contains(0):
        return value
    return value * 0 if abs(value) < arb(2) ** -denominator_bits(rates, fugacities, L) else value
