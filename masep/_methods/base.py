"""What is asked of the partition function, and what every method for it provides."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from masep._algebra import estimates
from masep._core.plan import Obstacle, Offer, Plan
from masep._core.results import Lift
from masep._core.work import Work
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar

_LENGTHS_SAMPLED = 50
# An operation on power series of a few terms, in operations on balls and on fractions.
_SERIES_OPERATIONS = (6, 1.5)


@dataclass(frozen=True)
class Request:
    """Z_L for some lengths, exactly or to about ``bits`` bits, at these fugacities or at similar ones."""

    rates: Rates
    lengths: tuple[int, ...]
    fugacities: Fugacities
    exact: bool
    bits: int
    # Where a method may leave work for the model's next call.
    saved: dict[Any, Any] = field(default_factory=dict, compare=False, repr=False)
    dps: Any = None

    @property
    def longest(self) -> int:
        return max(self.lengths, default=0)

    @property
    def names_sites(self) -> bool:
        return False

    def on_length(self, L: int) -> Self | None:
        return replace(self, lengths=(L,))


class Method(ABC):
    """One way to Z_L. An instance serves one request."""

    # Whether "auto" may choose it.
    is_automatic = True

    def __init__(self, request: Request) -> None:
        self.request, self.rates = request, request.rates

    @abstractmethod
    def obstacle(self) -> str:
        """Say what keeps the method from the request, in words that follow its name, or return nothing."""

    @abstractmethod
    def count(self, bits: int) -> Work:
        """Count the work of ``run`` at this working precision."""

    @abstractmethod
    def run(self, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        """Return Z_L for each length: exactly, or as balls at flint's precision."""

    def lost_bits(self) -> float:
        """Estimate the bits that the result falls short of the working precision."""
        return self.request.longest.bit_length()

    def stand_in(self) -> "Method":
        """Return what runs when users name this method."""
        return self

    @property
    def name(self) -> str:
        return type(self).__module__.rpartition(".")[2]

    @cached_property
    def guard(self) -> int:
        # Rounding up lets nearby lengths share the work of one precision.
        return 16 * math.ceil(self.lost_bits() / 16)

    def offer(
        self, formula: Callable[[Lift], list[Scalar]] | None = None, guard: int = 0, runs: int = 1
    ) -> Offer:
        """Offer Z_L itself, or a formula that calls ``run`` so many times and loses more bits."""
        if obstacle := self.obstacle():
            return Obstacle(self.name, obstacle)
        request = self.request
        factor = runs * (_SERIES_OPERATIONS[request.exact] if request.fugacities.have_series else 1)
        formula = formula or (lambda lift: self.run(request.fugacities.lifted(lift), lift))
        return Plan(self.name, formula, lambda bits: self.count(bits) * factor, self.guard + guard)

    def summed_over_lengths(self, count: Callable[[int], Work]) -> Work:
        """Add up the work for each length, from a sample if they are many."""
        lengths = self.request.lengths
        sample = sorted(lengths, reverse=True)[:: 1 + len(lengths) // _LENGTHS_SAMPLED]
        return sum(map(count, sample), Work()) * (len(lengths) / max(len(sample), 1))

    def on_numbers(self, operations: float, L: int, bits: int, held: float = 0) -> Work:
        """Return operations on balls, or on the fractions of L sites, whose gcds make them dearer."""
        if self.request.exact:
            return Work(
                2 * operations, estimates.exact_bits(self.rates, L, self.request.fugacities.values), held
            )
        return Work(operations, bits, held)

    def equilibrium_work(self, bits: int) -> Work:
        request = self.request
        return estimates.equilibrium_work(
            self.rates, request.fugacities.middle, request.longest, bits, request.exact
        )

    def length_obstacle(self, limit: int) -> str:
        return f"needs L from 0 to {limit:,}" if self.request.longest > limit else ""


class CountingMethod(Method):
    """A method that also resolves Z_L by the number of middle particles."""

    @abstractmethod
    def two_species_coefficients(self, L: int, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        """Return 𝒵_{L,0} … 𝒵_{L,L}."""
