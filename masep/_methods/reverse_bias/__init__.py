"""Z_L for q > 1 at a cost that does not grow with L, from a few terms of Newton's interpolation of g^L.

With y_k = |c| q^k and g_k = (y_k − 1)(η − ζ/y_k)/(q − 1), Z_L = Σ_k M_k h_(L−k)(g_0, …, g_k), where h is the
complete homogeneous symmetric polynomial. Every term is positive, and they fall like a Gaussian from their
peak. "Reverse bias" in docs/bounds/partition.md bounds the three sums that are cut.
"""

import math
from functools import cached_property
from itertools import accumulate
from operator import mul

from flint import arb, arb_series, ctx, fmpq, fmpq_series

from masep._algebra import estimates
from masep._core.arithmetic import constant_term, dot, planned_bits
from masep._core.results import Lift
from masep._core.work import Work
from masep._methods.base import Method
from masep._methods.reverse_bias.chains import Chain, Ends, Nodes, middle_species
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar, at_precision, integer_power, widen

# A derivative can come from a term far below the largest, so a series takes this many more.
_FURTHER_TERMS = 3


class ReverseBias(Method):
    def obstacle(self) -> str:
        rates, fugacities = self.rates, self.request.fugacities
        if self.request.exact:
            return "gives no exact results"
        if rates.q <= 1:
            return "needs reverse bias, which for a Model is q above 1"
        if not all(
            x.coeffs() == [1, 1] if isinstance(x, fmpq_series) else isinstance(x, fmpq)
            for x in fugacities.values
        ):
            return "needs real fugacities"
        *middle, zeta, hole = map(constant_term, fugacities.values)
        if not (
            min(zeta, hole) > 0 and (all(x > 0 for x in middle[: rates.linked_species]) or not any(middle))
        ):
            return "needs fugacities above 0"
        if not (self._exchanges(fugacities) or zeta < -rates.left_pair[0] * hole):
            return "needs the fugacity of the fastest species to be nearer to 1"
        return ""

    def _exchanges(self, fugacities: Fugacities) -> bool:
        """Tell whether to take the nodes from d, where all g_k are positive if particles outweigh holes."""
        is_heavier = constant_term(fugacities.fastest) > constant_term(fugacities.hole)
        return bool(is_heavier) and not middle_species(self.rates, fugacities)

    def lost_bits(self) -> float:
        rates, fugacities = self.rates, self.request.fugacities
        # y_0 − 1 and η − ζ/y_0 cancel if the rates at that end are huge, or if ζ is near its limit.
        if self._exchanges(fugacities):
            gap = (rates.q - 1) / (rates.q - 1 + rates.beta + rates.delta)
        else:
            gap = 1 + max(fmpq(1), constant_term(fugacities.fastest / fugacities.hole)) / rates.left_pair[0]
        cancelled = max(0, -estimates.log_size(gap) * 1.5 - 8)
        return 2 * super().lost_bits() + rates.species.bit_length() + cancelled

    @cached_property
    def _step(self) -> float:
        return estimates.log_step(self.rates.q)

    def count(self, bits: int) -> Work:
        step, rates = self._step, self.rates
        gaussian, drift = math.sqrt(bits / step) + 3, rates.linked_species + bool(rates.delta)
        terms = gaussian + 3 / step

        def one_length(L: int) -> Work:
            # On a short lattice, the terms are spread wider and the nodes cancel whatever the rates.
            shortness = math.exp(-min(L * step / 2, 99))
            window = min(
                L, 3 + (0 if drift > 1 else 2 * gaussian + drift / step) + (bits + 3 / step) / (1 + L * step)
            )
            nodes = min(L, window + (terms if drift else min(terms, terms * terms / (L + 1))))
            cancels = 4 / step * (1 if drift else shortness)
            sums = Work(nodes * (window / 3 + 12 + L.bit_length()), bits + cancels, held=6 * nodes)
            chain = min(L, terms) * (
                window * bool(rates.linked_species) + min(L, terms) * shortness * rates.linked_species
            )
            return sums + Work(
                2000 + chain / 2 + 40 * (window + terms + 4 * rates.species) * rates.species, bits
            )

        return self.summed_over_lengths(one_length)

    def run(self, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        ends = Ends.of(self.rates, fugacities)
        if self._exchanges(fugacities):
            # An irrational d needs the bits that cancel between the nodes.
            bits = ctx.prec + math.ceil(min(4 / self._step, 8 * self.request.longest))
            ends = at_precision(bits, lambda: Ends.of(self.rates, fugacities).exchanged())
            fugacities = Fugacities((fugacities.fastest,), fugacities.hole, fugacities.fastest)
        nodes, chain = Nodes(ends, fugacities.hole, fugacities.fastest), Chain(ends, fugacities)
        return [self._sum(L, nodes, chain, fugacities) for L in self.request.lengths]

    def _sum(self, L: int, nodes: Nodes, chain: Chain, fugacities: Fugacities) -> Scalar:
        series = next((x for x in fugacities.values if isinstance(x, arb_series)), None)
        first, last = self._window(L, nodes, chain, _FURTHER_TERMS * (series is not None))
        rights = accumulate(
            map(nodes.right_ratio, range(first, last)), mul, initial=nodes.right_factor(first)
        )
        weights = list(map(mul, rights, chain.factors(first, last)))
        total = dot(weights, nodes.homogeneous(L, first, last))

        tail = arb(0)
        if first > 0:
            ratio = self._ratio(L, first - 1, nodes, chain)
            tail += (
                constant_term(weights[0]) * nodes.ceiling(L, first) / (ratio - 1) if ratio > 1 else arb.nan()
            )
        if last < L:
            ratio = self._ratio(L, last, nodes, chain)
            tail += (
                constant_term(weights[-1]) * nodes.ceiling(L, last) * ratio / (1 - ratio)
                if ratio < 1
                else arb.nan()
            )
        if series is not None:
            total, tail = total + series * 0, tail * nodes.stretch(L, series.prec - 1)
        return widen(total, tail) * integer_power(arb(self.rates.site_scale), L)

    @staticmethod
    def _ratio(L: int, k: int, nodes: Nodes, chain: Chain) -> arb:
        """Return a falling function of k that is U_(k+1)/U_k for two species, and below it for more.

        U_k is term k with the ceiling in place of h.
        """
        ratio: arb = chain.least_growth(k) * nodes.right_ratio(k) * nodes.ceiling_ratio(L, k)
        return ratio

    def _window(self, L: int, nodes: Nodes, chain: Chain, further: int) -> tuple[int, int]:
        """Choose the first and the last term to sum."""
        peak, past = 0, L
        while peak < past:
            k = (peak + past) // 2
            peak, past = (k + 1, past) if self._ratio(L, k, nodes, chain) > 1 else (peak, k)
        # While q^−k is not small, U_k is well above its term.
        looseness = min(
            3 / self._step, 3 * (L - peak + 1 / self._step) * math.exp(-min(peak * self._step, 99))
        )
        tolerance = arb(2) ** -planned_bits() * arb(-looseness).exp()
        first, last = peak, L if chain.depth > 1 else peak
        size = arb(1)
        while first > 0 and (size > tolerance or first == peak):
            first -= 1
            size /= self._ratio(L, first, nodes, chain)
        size = arb(1)
        while last < L and size > tolerance:
            size *= self._ratio(L, last, nodes, chain)
            last += 1
        return max(0, first - further), last


METHOD = ReverseBias
