"""Z_L from the Taylor series of the contour's integrand, for many digits on a long lattice."""

import math
from functools import partial

from masep._algebra import estimates
from masep._core.results import Lift
from masep._core.work import Work
from masep._integral import taylor
from masep._integral.integrand import Integrand
from masep._methods.contour import ByContour
from masep._methods.contour.integrals import Integrals
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar


class Taylor(ByContour):
    def obstacle(self) -> str:
        request = self.request
        if obstacle := super().obstacle():
            return obstacle
        if request.fugacities.values[-2:] != (1, 1) or not request.fugacities.are_real:
            return "needs real fugacities, and 1 for the fastest species"
        if max(self._sizes) > -1e-9:
            return "needs the maximal-current phase"
        if not self._terms(5 * (request.bits + self.guard) // 4):
            return "needs a longer lattice for these rates and digits"
        return ""

    def lost_bits(self) -> float:
        return super().lost_bits() + self.request.longest.bit_length() // 4

    def _terms(self, bits: int) -> int:
        # The bound on the integrand is too large by about this, in nats.
        looseness = 12 / estimates.log_step(self.rates.q) + 2 * self._kept(bits)
        gap = -math.expm1(max(*self._sizes, -estimates.log_step(self.rates.q) / 2))
        radius = 2.0 ** taylor.disc_exponent(math.log(gap))
        return taylor.count_terms(
            min(self.request.lengths, default=0), radius, bits * math.log(2) + looseness
        )

    def count(self, bits: int) -> Work:
        step, terms = estimates.log_step(self.rates.q), self._terms(bits) or math.inf
        steps = 10 * math.sqrt(bits / min(step, bits))
        each = Work(1000 + steps * (25 + terms / 16) + terms * terms / 10, bits)
        return each + Work(len(self.request.lengths) * (50 + 4 * terms), bits) + self.species_work(bits, each)

    def run(self, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        return Integrals(self.rates, _by_series, self.request.saved)(self.request.lengths, fugacities)


def _by_series(integrand: Integrand) -> partial[list[Scalar]]:
    return partial(taylor.integrate_by_series, integrand)


METHOD = Taylor
