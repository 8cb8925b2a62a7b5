"""Runs one method for the grand-canonical partition function."""

from functools import partial
from typing import TypeAlias

from flint import ctx, fmpq

from masep._arithmetic import dot
from masep._partition import coefficients, limits, recursion, species
from masep._partition.choice import check_pass
from masep._partition.contour import Contour
from masep._partition.request import Fugacities, Request
from masep._progress import tracked
from masep._results import Lift
from qfuncs.proving import Scalar

# The integrals that a model has set up, by fugacity of the fastest species and working precision.
Contours: TypeAlias = dict[tuple[fmpq, int], Contour]
_MAX_SAVED_CONTOURS = 6


class Evaluator:
    """Z_L for fixed lengths by one method, within one pass of the precision loop.

    Calls with different fugacities share the two-species values that they have in common.
    """

    def __init__(self, request: Request, method: str, lift: Lift, contours: Contours) -> None:
        check_pass(request, method)
        self._rates, self._lengths, self._method, self._lift = request.rates, request.lengths, method, lift
        self._contours = contours
        self._values: dict[tuple[Scalar, Scalar], list[Scalar]] = {}
        # Keyed by text, since a fugacity may be a power series here, and those have no hash.
        self._coefficients: dict[tuple[int, str], list[Scalar]] = {}

    def __call__(self, fugacities: Fugacities) -> list[Scalar]:
        rates, middle, zeta = self._rates, fugacities.middle, fugacities.fastest
        if rates.q == 1:
            xi = dot(species.symmetric_shares(rates.r), middle)
            if zeta != 1:
                return recursion.two_species(rates, self._lengths, xi, zeta, self._lift)
            return [limits.symmetric(rates, L, xi, self._lift) for L in self._lengths]
        longest = max(self._lengths)
        if self._method == "coefficients":
            factors = species.equilibrium_factors(rates.q, rates.r, middle, longest, self._lift)
            return [dot(factors, self._two_species_coefficients(L, zeta)) for L in self._lengths]
        return species.combine(rates, middle, longest, self._lift, partial(self._two_species, zeta=zeta))

    def _two_species_coefficients(self, L: int, zeta: Scalar) -> list[Scalar]:
        if len(self._lengths) > 1:  # keeping them all would take memory quadratic in L
            self._coefficients.clear()
        key = L, str(zeta)
        if key not in self._coefficients:
            self._coefficients[key] = coefficients.two_species(self._rates, L, zeta, self._lift)
        return self._coefficients[key]

    def _two_species(self, xi: Scalar, zeta: Scalar) -> list[Scalar]:
        if (xi, zeta) not in self._values:
            rates, lengths, lift = self._rates, self._lengths, self._lift
            if self._method == "recursion":
                values = recursion.two_species(rates, lengths, xi, zeta, lift)
            elif self._method == "closed_form":
                values = [limits.totally_asymmetric(rates, L, xi, lift) for L in lengths]
            else:
                contour = self._contour(zeta)
                values = [contour.two_species(L, xi) for L in tracked(lengths, "lengths")]
            self._values[xi, zeta] = values
        return self._values[xi, zeta]

    def _contour(self, zeta: fmpq) -> Contour:
        key = zeta, ctx.prec
        if key not in self._contours:
            if len(self._contours) >= _MAX_SAVED_CONTOURS:
                del self._contours[next(iter(self._contours))]
            self._contours[key] = Contour(self._rates, zeta)
        return self._contours[key]
