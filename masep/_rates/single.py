"""The rates of the five-rate model, and the symmetries that bring any of them to a standard form."""

import math
from dataclasses import dataclass, replace
from typing import Any, Self

from flint import fmpq

from masep._core.arithmetic import geometric_product
from masep._core.reading import read_rate
from masep._core.results import Lift
from masep._rates.base import Frame, Rates, roots_of
from qfuncs import DomainError, PoleError
from qfuncs.proving import Scalar, integer_power, q_exponent


@dataclass(frozen=True, slots=True)
class SingleRates(Rates):
    """The rates of the model with one species. ``left_pair``, ``s`` and ``p`` assume ``forward`` = 1.

    With these rates, Z_L always stands for the pole-free partition function.
    """

    forward: fmpq

    @property
    def species(self) -> int:
        return 1

    @property
    def left_pair(self) -> tuple[fmpq, fmpq]:
        return (1 - self.q + self.gamma - self.alpha) / self.alpha, -self.gamma / self.alpha

    def parameters(self) -> list[Scalar]:
        if not (self.alpha and self.beta):
            raise DomainError("alpha and beta must be above 0 for a, b, c and d to be finite")
        (a, c), (b, d) = (
            roots_of((self.forward - self.q + back - ahead) / ahead, -back / ahead)
            for ahead, back in ((self.alpha, self.gamma), (self.beta, self.delta))
        )
        return [a, b, c, d]

    @property
    def site_scale(self) -> fmpq:
        return self.alpha * self.beta

    def reservoir_weights(self, hole: Scalar, xi: Scalar, zeta: Scalar) -> tuple[Scalar, Scalar]:
        left, right = self.gamma * hole + self.alpha * zeta, self.beta * hole + self.delta * zeta
        return left * (self.beta + self.delta), right * (self.alpha + self.gamma)

    def present_species(self) -> list[int]:
        return [1] if self.alpha or self.delta else []

    @property
    def carries_current(self) -> bool:
        """Whether a particle can cross a lattice of two sites or more, in either direction."""
        return bool(self.alpha * self.beta * self.forward or self.gamma * self.delta * self.q)

    def first_pole(self) -> int | None:
        """Return the least k with αβp^k = γδq^k. With ⟨W|V⟩ = 1, Z_L has a pole for every L > k."""
        ahead, back = self.alpha * self.beta, self.gamma * self.delta
        if ahead == back:
            return 0
        if not (ahead and back and self.forward and self.q):
            return None if self.carries_current else 1
        k = q_exponent(ahead / back, self.q / self.forward)
        return k if k is not None and k > 0 else None

    def current_factor(self, L: int, lift: Lift) -> Scalar:
        """Return αβp^(L−1) − γδq^(L−1)."""
        pole = self.first_pole()
        if pole == L - 1 or (pole == 0 and self.forward == self.q):
            return fmpq(0)
        ahead, back = (
            weight * integer_power(hop if hop in (0, 1) else lift(hop), L - 1) if weight else weight
            for weight, hop in ((self.alpha * self.beta, self.forward), (self.gamma * self.delta, self.q))
        )
        return ahead - back

    def normalisation(self, L: int, pole_free: bool, lift: Lift) -> Scalar:
        """Return 1, or the product of αβp^i − γδq^i over i < L."""
        if pole_free:
            return fmpq(1)
        self.check_no_pole(L)
        ahead, back = self.alpha * self.beta, self.gamma * self.delta
        if not self.forward:
            return (-1) ** (L % 2) * self.mirrored().normalisation(L, pole_free, lift)
        scale = integer_power(lift(self.forward), math.comb(L, 2))
        return scale * geometric_product(ahead, -back, self.q / self.forward, L, lift)

    def check_no_pole(self, L: int) -> None:
        if (k := self.first_pole()) is not None and k < L:
            raise PoleError(
                f"with <W|V> = 1, Z_L has a pole for L > {k}, since alpha*beta*p^{k} = gamma*delta*q^{k}; "
                "pole_free=True gives Z_L times the product of alpha*beta*p^i - gamma*delta*q^i over i < L"
            )

    def mirrored(self) -> Self:
        """Return the rates of the lattice read from right to left."""
        return type(self)(self.forward, self.delta, self.gamma, self.beta, self.alpha, self.q)

    def of_holes(self) -> Self:
        """Return the rates at which the holes move, on the lattice read from right to left."""
        return replace(self, alpha=self.beta, beta=self.alpha, gamma=self.delta, delta=self.gamma)

    def with_unit_hop(self) -> Self:
        """Return the rates in units of the forward hop."""
        rates = self.q, self.alpha, self.beta, self.gamma, self.delta, self.forward
        return type(self)(*(rate / self.forward for rate in rates))

    def frame(self) -> Frame:
        """Return the first of these forms that a symmetry reaches, with p = 1.

        They are α, β > 0 with q ≤ 1; α, β > 0 with γ = 0; α = δ = 0; α = γ = 0; and α = q = 0. Only the
        second has q > 1.
        """
        images = [
            (self, False, False),
            (self.mirrored(), True, False),
            (self.of_holes(), True, True),
            (self.mirrored().of_holes(), False, True),
        ]
        best, reverses, swaps = min(
            (image for image in images if image[0].forward),
            key=lambda image: (_shortfall(image[0]), image[0].q > image[0].forward),
        )
        unit = best.forward
        return Frame(best.with_unit_hop(), unit if reverses == swaps else -unit, reverses, swaps)


def _shortfall(rates: SingleRates) -> int:
    """Return the place of the first form, in the list of ``frame``, that the rates have."""
    is_open, no_entry = bool(rates.alpha and rates.beta), not rates.alpha
    forms = [
        is_open and rates.q <= rates.forward,
        is_open and not rates.gamma,
        no_entry and not rates.delta,
        no_entry and not rates.gamma,
        no_entry and not rates.q,
        True,
    ]
    return forms.index(True)


def read_single_rates(*, q: Any, alpha: Any, beta: Any, gamma: Any, delta: Any, p: Any) -> SingleRates:
    """Read the rates, and refuse those with more than one stationary state."""
    given = {"q": q, "alpha": alpha, "beta": beta, "gamma": gamma, "delta": delta, "p": p}
    rates = SingleRates(*(read_rate(value, name) for name, value in given.items()))
    if not (rates.forward or rates.q):
        cause = "p or q must be above 0, or no particle moves"
    elif not (rates.alpha or rates.beta or rates.gamma or rates.delta):
        cause = (
            "one of alpha, beta, gamma and delta must be above 0, or the number of particles never changes"
        )
    elif not (rates.q or rates.alpha or rates.beta):
        cause = "alpha or beta must be above 0 if q = 0, or particles jam at the right end for ever"
    elif not (rates.forward or rates.gamma or rates.delta):
        cause = "gamma or delta must be above 0 if p = 0, or particles jam at the left end for ever"
    else:
        return rates
    raise DomainError(f"these rates have no unique stationary state: {cause}")
