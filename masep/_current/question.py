"""What every route to the fluctuations of the current is asked."""

from dataclasses import dataclass, replace
from typing import Any, Self

from masep._rates import SingleRates


@dataclass(frozen=True)
class Question:
    rates: SingleRates
    L: int
    exact: bool
    bits: int
    dps: Any

    @property
    def lengths(self) -> tuple[int]:
        return (self.L,)

    @property
    def names_sites(self) -> bool:
        return False

    def on_length(self, L: int) -> Self | None:
        return replace(self, L=L) if L else None

    @property
    def is_blocked(self) -> bool:
        """Whether no particle can cross the lattice, so that the count at its end stays bounded."""
        return not (self.rates.carries_current or (self.L == 1 and self.rates.gamma * self.rates.delta))
