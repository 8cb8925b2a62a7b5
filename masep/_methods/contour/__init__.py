"""Z_L from the contour integral, at a cost that does not grow with L."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property

from flint import acb, fmpq

from masep._algebra import estimates, species
from masep._core.progress import tracked
from masep._core.results import Lift
from masep._core.work import Work
from masep._integral.integrand import Integrand
from masep._integral.quadrature import Quadrature
from masep._methods.base import Method
from masep._methods.contour.integrals import Integrals, per_hole, sums_inside
from masep._rates import SingleRates
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar, to_ball

# Lengths after the first find most of their nodes worked out.
_SHARE_OF_A_FURTHER_LENGTH = 0.25
# Nearer to 1, the poles are too dense for floats to lay a rim between them.
_LEAST_GAP = fmpq(1, 10**24)


class ByContour(Method):
    def obstacle(self) -> str:
        rates, fugacities = self.rates, self.request.fugacities
        if self.request.exact:
            return "gives no exact results"
        if rates.q >= 1:
            return f"needs q below 1, not {rates.q}"
        if 1 - rates.q < _LEAST_GAP:
            return "needs q up to 1 - 10^-24"
        if not rates.alpha:
            return "needs rates that carry a current"
        if fugacities.have_series:
            return "takes no power series"
        if fugacities.fastest * fugacities.hole == 0:
            return "needs the fugacity of the fastest species to be other than 0"
        pole = rates.first_pole() if isinstance(rates, SingleRates) else None
        if pole is not None and any(pole >= L for L in self.request.lengths):
            return f"needs L above {pole} at these rates"
        return species.expansion_obstacle(rates, per_hole(fugacities))

    @cached_property
    def _sizes(self) -> estimates.Moduli:
        return estimates.parameter_moduli(self.rates, per_hole(self.request.fugacities))

    @cached_property
    def _is_positive(self) -> bool:
        zeta = per_hole(self.request.fugacities).fastest
        return isinstance(zeta, fmpq) and zeta > 0

    def _kept(self, bits: int) -> int:
        request = self.request
        kept = estimates.deeper_particles(self.rates, request.fugacities.middle, request.longest, bits, False)
        if (
            kept and self.rates.q and max(self._sizes[:2]) > 0
        ):  # at a pole, E cancels as if there were so many
            return max(kept, min(request.longest, int(3 / estimates.log_step(self.rates.q))))
        return kept

    def lost_bits(self) -> float:
        request, shortest = self.request, min(self.request.lengths, default=0)
        lost = super().lost_bits() + estimates.cancelled_by_residues(self.rates, self._sizes, shortest)
        # The q-products have logarithms of order 1/log(1/q), which move like its square with q.
        lost += max(0, -2 * math.log2(estimates.log_step(self.rates.q)) - request.longest.bit_length() - 16)
        if not self._is_positive:  # near q = 1 the saddle point leaves the unit circle
            angle = float(abs(acb(to_ball(per_hole(request.fugacities).fastest)).arg()))
            step = estimates.log_step(self.rates.q)
            lost += angle * angle / step * min(1, 10 / (1 + shortest * step)) / 4
        if kept := self._kept(request.bits):
            if not sums_inside(self.rates, request.fugacities):
                return lost + self._cancelled_by_species(kept)
            # With k deeper particles the integrand oscillates like cos kθ under a peak of width L^(−1/2).
            lost += min(kept, kept * kept / (4 * shortest + 1))
        return lost

    def _cancelled_by_species(self, kept: int) -> float:
        first = estimates.log_size(self.rates.r[0]) + max(
            map(estimates.log_size, self.request.fugacities.middle[1:])
        )
        first -= estimates.log_size(self.request.fugacities.xi)
        return 1.5 * kept * max(first, 0) + min(8 * kept, 6 / estimates.log_step(self.rates.q))

    def count(self, bits: int) -> Work:
        rates, request, step = self.rates, self.request, estimates.log_step(self.rates.q)
        outside = [max(size, 0) for size in self._sizes[:2]]
        product = min(3 * math.sqrt(bits / step), 10 * bits) + 10  # one q-Pochhammer symbol
        # Φ has its largest terms after about 1/log(1/q), unless both λ and b are near 1.
        terms = math.sqrt(bits / step) + min(1, abs(self._sizes.left) + abs(self._sizes.right)) / step
        interlace = estimates.poles_interlace(rates, self._sizes)
        is_plain = not (interlace or self._kept(bits))  # only then are terms and poles skipped
        if is_plain and self._is_positive:
            terms = min(terms, 2500 + 5 * math.sqrt(bits / step))
        terms = self._kept(bits) + terms * (rates.species > 1 and bool(rates.p * rates.gamma))
        gain, stretch = math.log(math.cosh(min(max(outside), 100) / 2)), 1.0
        if not self._is_positive:
            gain, stretch = estimates.turned_site_weight(per_hole(request.fugacities).fastest, self._sizes)

        def one_length(L: int) -> Work:
            lead = L * gain
            nodes = 0 if lead > bits + (1 + max(outside)) / step else min(0.4 * bits * stretch, bits + L)
            # Where the circle and the residues both count, the peak is wide and flat.
            nodes *= 1 + 2 * min(1, 0.01 / step) * bool(lead)
            bounds = 8 if lead > bits + 10 / step else 8 + min(30, 3 / step)
            with_inner = bool(nodes) or interlace
            poles = estimates.poles_worked(self._sizes, step, L, bits, with_inner, skips=is_plain)
            circle = 20 * terms * (bounds > 8) + (bounds + nodes) * (2 * product + terms / 2)
            operations = 2000 + 50 * min(rates.species, 2) * poles + circle
            return Work(
                operations * (1 if request.fugacities.are_real else 1.5), bits, held=6 * poles + 8 * terms
            )

        first = one_length(min(request.lengths, default=0))
        each = (
            first * (1 - _SHARE_OF_A_FURTHER_LENGTH)
            + self.summed_over_lengths(one_length) * _SHARE_OF_A_FURTHER_LENGTH
        )
        return each + self.species_work(bits, each)

    def species_work(self, bits: int, two_species: Work) -> Work:
        """Count what deeper species add: a numerator, or more integrals."""
        rates, kept = self.rates, self._kept(bits)
        if not kept or not sums_inside(rates, self.request.fugacities):
            return two_species * (kept / 2) + Work(rates.species * kept * kept / 4, bits)
        terms = 2 * kept + 10
        set_up = terms * (60 + 5 * rates.species + min(terms, 400))
        return Work(set_up, bits + self._cancelled_by_species(kept), held=20 * terms)

    def run(self, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        return Integrals(self.rates, _by_quadrature, self.request.saved)(self.request.lengths, fugacities)


def _by_quadrature(integrand: Integrand) -> Callable[[Sequence[int]], list[Scalar]]:
    quadrature = Quadrature(integrand)
    return lambda lengths: [quadrature(L) for L in tracked(lengths, "lengths")]


METHOD = ByContour
