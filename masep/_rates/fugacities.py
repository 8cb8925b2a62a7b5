"""The weight that each site gains for the species on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

from flint import arb_series, fmpq, fmpq_series

from masep._core.results import Lift, keep_exact
from masep._rates.base import Rates
from qfuncs.proving import Scalar, is_exact

_ONE = fmpq(1)


@dataclass(frozen=True)
class Fugacities:
    """Those of the middle species in order of depth, of the fastest species, and of the holes.

    Each is an exact number, or a truncated power series if derivatives are wanted.
    """

    middle: tuple[Scalar, ...]
    fastest: Scalar
    hole: Scalar = _ONE

    @classmethod
    def uniform(cls, rates: Rates, xi: Scalar = 1) -> "Fugacities":
        """Give every middle species the fugacity ξ."""
        return cls((xi * _ONE,) * (rates.species - 1), _ONE)

    @classmethod
    def by_label(cls, rates: Rates, values: Sequence[Scalar]) -> "Fugacities":
        """Sort ζ_0 … ζ_N."""
        return cls(tuple(values[label] for label in rates.species_by_depth()), values[-1], values[0])

    @classmethod
    def counting(cls, rates: Rates, labels: Sequence[int], zeta: Scalar) -> "Fugacities":
        """Give the species with these labels the fugacity ζ."""
        return cls.by_label(rates, [zeta if label in labels else _ONE for label in range(rates.species + 1)])

    def in_label_order(self, rates: Rates) -> list[Scalar]:
        """Return ζ_0 … ζ_N."""
        by_label = dict(zip(rates.species_by_depth(), self.middle, strict=True))
        return [self.hole, *(by_label[label] for label in sorted(by_label)), self.fastest]

    def mapped(self, change: Callable[[Scalar], Scalar]) -> "Fugacities":
        return Fugacities(tuple(map(change, self.middle)), change(self.fastest), change(self.hole))

    def lifted(self, lift: Lift) -> "Fugacities":
        """Take the power series into the arithmetic of ``lift``, and leave the numbers exact."""
        return self.mapped(lambda value: value if is_exact(value) else lift_weight(value, lift))

    @property
    def values(self) -> tuple[Scalar, ...]:
        return (*self.middle, self.fastest, self.hole)

    @property
    def xi(self) -> Scalar:
        """That of species 1, or 0 if there is no middle species."""
        return self.middle[0] if self.middle else fmpq(0)

    @property
    def are_real(self) -> bool:
        return all(isinstance(value, fmpq) for value in self.values)

    @property
    def have_series(self) -> bool:
        return not all(map(is_exact, self.values))


def lift_weight(weight: Scalar, lift: Lift) -> Scalar:
    if isinstance(weight, fmpq_series) and lift is not keep_exact:
        return arb_series(list(map(lift, weight.coeffs())), prec=weight.prec)
    return lift(weight)
