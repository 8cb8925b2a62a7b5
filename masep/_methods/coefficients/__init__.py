"""Z_L as the sum of its coefficients in ξ, which come from an expansion in q-Hermite polynomials."""

from flint import ctx

from masep._algebra import estimates, species
from masep._core.arithmetic import dot
from masep._core.results import Lift
from masep._core.work import Work
from masep._methods.base import CountingMethod
from masep._methods.coefficients import hermite
from masep._rates import MultiRates
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar

MAX_TABLE_LENGTH = 10**6


class Coefficients(CountingMethod):
    # The coefficients of the last call, which the next can use if only middle fugacities change.
    _last: tuple[object, list[Scalar]] = (None, [])

    def obstacle(self) -> str:
        fugacities = self.request.fugacities
        if self.rates.species == 1:
            return "needs a model with middle species"
        if self.rates.q == 1:
            return "needs q other than 1"
        return "takes no power series" if fugacities.have_series else self.length_obstacle(MAX_TABLE_LENGTH)

    def lost_bits(self) -> float:
        return estimates.letters_lost_bits(self.rates.q, self.request.longest) + super().lost_bits()

    def count(self, bits: int) -> Work:
        q, exact = self.rates.q, self.request.exact

        def one_length(L: int) -> Work:
            terms: float = 1.25 * L + 10
            if not q:
                terms = min(terms, 10 + L / 2 * exact)
            elif not exact and q < 1:
                terms = min(terms, 5 * estimates.gaussian_terms(q, estimates.log_size(self.rates.s), bits))
            return self.on_numbers(300 + L * terms, L, bits, held=6 * L)

        return self.summed_over_lengths(one_length) + self.equilibrium_work(bits)

    def run(self, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        rates, request = self.rates, self.request
        factors = species.equilibrium_factors(rates.q, rates.r, fugacities.middle, request.longest, lift)
        return [dot(factors, self.two_species_coefficients(L, fugacities, lift)) for L in request.lengths]

    def two_species_coefficients(self, L: int, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        assert isinstance(self.rates, MultiRates)
        key = L, fugacities.fastest, ctx.prec
        if self._last[0] != key:
            self._last = key, hermite.two_species(self.rates, L, fugacities.fastest, lift)
        return self._last[1]


METHOD = Coefficients
