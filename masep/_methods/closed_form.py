"""Z_L as a product, where the stationary state is known in closed form, or as a sum of ballot numbers."""

from flint import fmpq

from masep._algebra import species
from masep._algebra.closed_forms import closed_form
from masep._core.arithmetic import dot
from masep._core.results import Lift
from masep._core.work import Work
from masep._methods.base import Method, Request
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar, powers

_MAX_BALLOT_LENGTH = 10**6


class FromClosedForm(Method):
    def __init__(self, request: Request) -> None:
        super().__init__(request)
        self._form = closed_form(self.rates)

    def obstacle(self) -> str:
        rates, fugacities = self.rates, self.request.fugacities
        if not (self._form or _is_totally_asymmetric(rates)):
            return "needs q = 1, or q = delta = 0 with gamma equal to 0 or 1 - alpha"
        if self._form and self._form.takes(fugacities):
            return ""
        if self._form or fugacities.have_series or fugacities.fastest != 1 or fugacities.hole != 1:
            return "needs the fugacity of the fastest species to be 1"
        return self.length_obstacle(_MAX_BALLOT_LENGTH) or species.expansion_obstacle(rates, fugacities)

    def lost_bits(self) -> float:
        return 2 * super().lost_bits()

    def count(self, bits: int) -> Work:
        request = self.request

        def one_length(L: int) -> Work:
            if not self._form:
                return self.on_numbers(2 * L * min(self.rates.species, 3), L, bits, held=3 * L)
            # Exact factors and power series are multiplied one by one, and the last few products dominate.
            singly = Work(3 * L, bits, held=L) if request.exact or request.fugacities.have_series else Work()
            return singly + self.on_numbers(5 if request.exact else 100, L, bits)

        return self.summed_over_lengths(one_length)

    def run(self, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        lengths = self.request.lengths
        if self._form:
            return [self._form.partition(L, fugacities, lift) for L in lengths]
        return species.combine(
            self.rates,
            fugacities.middle or (fmpq(0),),
            max(lengths),
            lift,
            lambda xi: [self._ballot_sum(L, xi, lift) for L in lengths],
        )

    def _ballot_sum(self, L: int, xi: Scalar, lift: Lift) -> Scalar:
        """Return 𝒵_L(ξ) = Σ_n B_{L,n} Σ_{i≤n} x^i y^(n−i), the paper's form at q = 0, in O(L) operations."""
        rates = self.rates
        x, y = lift((1 + rates.left_pair[0]) * (1 + xi * rates.r0)), lift(1 / rates.beta)
        ballot = [lift(rates.site_scale) ** L]  # from n = L down to 0
        for n in range(L, 0, -1):
            ballot.append(ballot[-1] * ((n - 1) * (2 * L - n)) / (n * (L - n + 1)))
        # Summing over the power of y first leaves one polynomial in x.
        partial = [ballot[0]]
        for number in ballot[1:]:
            partial.append(partial[-1] * y + number)
        return dot(reversed(partial), powers(x, L + 1))


def _is_totally_asymmetric(rates: Rates) -> bool:
    """Tell whether nothing ever moves backwards, at the ends as well as in the bulk."""
    return not (rates.q or rates.delta or (rates.gamma and any(rates.left_pair)))


METHOD = FromClosedForm
