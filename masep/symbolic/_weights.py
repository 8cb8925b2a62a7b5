"""The matrix product of the numerical methods, run on rates that are rational functions."""

import math
from collections import deque
from collections.abc import Callable, Sequence

from masep._algebra import species
from masep._algebra.matrices import close, closing_vector, counting_matrix, letter_matrices, site_matrix, walk
from masep._core.results import keep_exact
from masep._core.work import Work, WorkLimitError, check_work
from masep._rates import Rates, SingleRates
from masep._words.memories import sequence_weight
from masep.symbolic._ring import Field, Quotient
from qfuncs.proving import Scalar

MAX_TERMS = 1_000_000


class Weights:
    """Weights in lowest terms, which for one species are pole-free."""

    def __init__(self, rates: Rates, field: Field) -> None:
        self.rates, self.field = rates, field
        self._standard: Rates = rates
        self._unit: Scalar = 1
        if isinstance(rates, SingleRates):
            # The matrices divide by α, β and p. Pole-free weights are polynomials, so the spare variable can
            # stand in for a rate of 0 until the end.
            spare: Scalar = field.variables[-1]
            self._unit = rates.forward or spare
            given = (rates.q, rates.alpha or spare, rates.beta or spare, rates.gamma, rates.delta, self._unit)
            self._standard = SingleRates(*(rate / self._unit for rate in given))

    def partition(self, L: int, xi: Scalar = 1) -> Quotient:
        rates, lift = self._standard, self.field.in_factors

        def unscaled(length: int) -> Scalar:
            if not rates.r:
                zeta = xi if rates.species == 1 else 1
                matrix = site_matrix(rates, length + 1, lift, hole=1, xi=xi, zeta=zeta)
                column = closing_vector(rates, length + 1, lift)
            else:
                matrix = counting_matrix(rates, length + 1, lift, 1, 1)
                middle = [rates.r0 * xi] * (rates.species - 1)
                column = species.equilibrium_factors(rates.q, rates.r, middle, length, keep_exact)
            ((row, divisor),) = deque(walk([matrix], [0] * length, lift), maxlen=1)
            return close(row, column) / divisor

        return self._within_limits(unscaled, L)

    def weight(self, labels: Sequence[int]) -> Quotient:
        rates, lift = self._standard, self.field.in_factors

        def unscaled(length: int) -> Scalar:
            sites = [labels[i * len(labels) // length] for i in range(length)]
            word = [2 if label == rates.species else min(label, 1) for label in sites]
            ((row, divisor),) = deque(walk(letter_matrices(rates, length + 1, lift), word, lift), maxlen=1)
            middle = sequence_weight(rates, [label for label in sites if 0 < label < rates.species], lift)
            return close(row, closing_vector(rates, length + 1, lift)) * middle / divisor

        return self._within_limits(unscaled, len(labels))

    def current_factor(self, L: int) -> Scalar:
        """Return the current on L sites over Z_{L−1}/Z_L."""
        rates = self.rates
        if not isinstance(rates, SingleRates):
            return self.field(1)
        return rates.alpha * rates.beta * rates.forward ** (L - 1) - rates.gamma * rates.delta * rates.q ** (
            L - 1
        )

    def _within_limits(self, unscaled: Callable[[int], Scalar], L: int) -> Quotient:
        """Return the weight on L sites, after shorter ones have shown that it will not be too long.

        The terms and the digits grow like powers of L whose exponents rise, so the forecasts are rather low.
        """
        lengths = [L]
        while lengths[-1] > 1:
            lengths.append(lengths[-1] - max(lengths[-1] // 3, 1))
        before, earlier_terms, earlier_bits = 0, 1, 1
        for length in reversed(lengths):
            value = self._finished(unscaled(length), length)
            heights = [number.height_bits() for number in value.numerator.coeffs()] or [1]
            terms, bits = len(heights), max(heights)
            if before:
                steps = math.log(L / length, length / before)
                # The digits of the shortest lattices say little of how they grow.
                more_bits = (bits / earlier_bits) ** steps if before > 3 else L / length
                self._check(L, terms * (terms / earlier_terms) ** steps, bits * more_bits)
            before, earlier_terms, earlier_bits = length, terms, bits
        return value

    def _finished(self, unscaled: Scalar, L: int) -> Quotient:
        value = (self.field(unscaled) * self._unit ** math.comb(L + 1, 2)).lowest_terms()
        spare = self.field.context.nvars() - 1
        return Quotient(self.field, value.numerator.subs({spare: 0}), value.exponents).lowest_terms()

    def _check(self, L: int, terms: float, bits: float) -> None:
        advice = "lower L, or give more of the rates as numbers"
        if terms > MAX_TERMS:
            raise WorkLimitError(
                f"at L = {L} the polynomial would have about {terms:.2g} terms or more, past the limit of "
                f"{MAX_TERMS:,}: {advice}"
            )
        # Each term is built in SymPy, and the steps, in C, pass over shorter polynomials about L² times.
        steps = L * L * (1 + bits / 1000) / 2 * (1 + L * len(self.rates.r) / 12)
        contents = Work(4 * L * L, bits)  # the gcds that keep rational coefficients in lowest terms
        check_work(
            Work(terms * (60 + steps), 64, held=5 * terms) + contents, f"the polynomial at L = {L}", advice
        )
