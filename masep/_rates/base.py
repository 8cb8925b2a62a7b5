"""What the rates of both models have in common."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

from flint import arb, fmpq

from masep._core.results import Lift
from qfuncs.proving import Scalar

_Entry = TypeVar("_Entry")


@dataclass(frozen=True, slots=True)
class Rates(ABC):
    """The bulk and the right end are the same in both models. The defaults are for one species."""

    q: fmpq
    alpha: fmpq
    beta: fmpq
    gamma: fmpq
    delta: fmpq

    @property
    @abstractmethod
    def species(self) -> int:
        """N, which is also the label of the fastest species."""

    @property
    @abstractmethod
    def left_pair(self) -> tuple[fmpq, fmpq]:
        """The sum and the product of the left end's parameters a and c. With middle species, a is 0."""

    @property
    def s(self) -> fmpq:
        """b + d."""
        return (1 - self.q + self.delta - self.beta) / self.beta

    @property
    def p(self) -> fmpq:
        """b·d."""
        return -self.delta / self.beta

    @property
    def r0(self) -> fmpq:
        """The parameter λ of the middle species at ξ = 1."""
        return fmpq(0)

    @property
    def r(self) -> tuple[fmpq, ...]:
        return ()

    @property
    def linked_species(self) -> int:
        """How many middle species, in order of depth, the stationary state can hold."""
        return 0

    def species_by_depth(self) -> list[int]:
        return []

    def present_species(self) -> list[int]:
        """Return the labels of the particles that the stationary state can hold."""
        return [*self.species_by_depth()[: self.linked_species], self.species]

    def roots(self) -> tuple[Scalar, Scalar]:
        """Return b ≥ d."""
        return roots_of(self.s, self.p)

    def parameters(self) -> list[Scalar]:
        """Return a, b, c and d, with λ for a if there are middle species: exact if rational, else balls."""
        b, d = self.roots()
        return [self.r0, b, self.left_pair[0], d]

    @property
    def site_scale(self) -> fmpq:
        """Z_L is that of ⟨W|V⟩ = 1, times (abcd;q)_L and the L-th power of this."""
        return fmpq(1)

    def first_pole(self) -> int | None:
        """Return k if Z_L with ⟨W|V⟩ = 1 has a pole for every L > k."""
        return None

    def current_factor(self, L: int, lift: Lift) -> Scalar:
        """Return the current on L sites over Z_{L−1}/Z_L."""
        return 1

    @abstractmethod
    def reservoir_weights(self, hole: Scalar, xi: Scalar, zeta: Scalar) -> tuple[Scalar, Scalar]:
        """Return the weight, at q = 1, of a site whose content came from the left end, and from the right."""

    @property
    def counted_by_xi(self) -> range:
        """The labels that the fugacity ξ weighs: the middle species, or the only one."""
        return range(1, max(self.species, 2))

    def normalisation(self, L: int, pole_free: bool, lift: Lift) -> Scalar:
        """Return what Z_L is to be divided by: nothing if ``pole_free``, and else what makes ⟨W|V⟩ = 1."""
        return fmpq(1)

    def frame(self) -> "Frame":
        return Frame(self, fmpq(1), reverses_sites=False, swaps_labels=False)


class Frame(NamedTuple):
    """The standard rates that the methods take, and how their lattice lies in the user's."""

    rates: Rates
    # The user's current over the standard one. The rates have the modulus of this as their ratio.
    unit: fmpq
    reverses_sites: bool
    swaps_labels: bool

    def label(self, label: int) -> int:
        """Translate a label, in either direction."""
        return 1 - label if self.swaps_labels else label

    def site(self, L: int, site: int) -> int:
        """Translate a site counted from 1, in either direction."""
        return L + 1 - site if self.reverses_sites else site

    def window(self, L: int, sites: range) -> range:
        return range(L + 2 - sites.stop, L + 2 - sites.start) if self.reverses_sites else sites

    def by_label(self, entries: list[_Entry]) -> list[_Entry]:
        return entries[::-1] if self.swaps_labels else entries

    def by_site(self, entries: list[_Entry]) -> list[_Entry]:
        return entries[::-1] if self.reverses_sites else entries


def roots_of(total: fmpq, product: fmpq) -> tuple[Scalar, Scalar]:
    """Return the larger and the smaller root for a product ≤ 0: exact if they are rational, else balls."""
    discriminant = total * total - 4 * product
    if discriminant.p.is_square() and discriminant.q.is_square():
        gap = discriminant.sqrt()
        return (total + gap) / 2, (total - gap) / 2
    # The root of smaller modulus comes from the product, since the difference would cancel.
    larger = (abs(total) + arb(discriminant).sqrt()) / 2
    return (larger, product / larger) if total >= 0 else (-product / larger, -larger)
