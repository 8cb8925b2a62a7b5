"""Z_L from the matrix product, one site at a time."""

from collections.abc import Iterator
from operator import mul

from flint import ctx, fmpq

from masep._algebra import estimates, species
from masep._algebra.closed_forms import Product, closed_form
from masep._algebra.matrices import Vector, close, closing_vector, counting_matrix, site_matrix, walk
from masep._core.results import Lift
from masep._core.work import Work
from masep._methods.base import CountingMethod, Method, Request
from masep._methods.closed_form import FromClosedForm
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar, powers

MAX_RECURSION_LENGTH = 20_000


class Recursion(CountingMethod):
    def __init__(self, request: Request) -> None:
        super().__init__(request)
        # Otherwise there is no middle particle to count, and the letters cancel less.
        self._counts = self.rates.species > 1 and self.rates.left_pair[0] <= 0
        self._last: tuple[object, list[tuple[int, Vector, fmpq]]] = (None, [])

    def obstacle(self) -> str:
        if isinstance(closed_form(self.rates), Product):
            return "needs rates that carry a current"
        return self.length_obstacle(MAX_RECURSION_LENGTH)

    def stand_in(self) -> Method:
        """At q = 1 the steps telescope to the closed form, which takes any L."""
        telescoped = FromClosedForm(self.request)
        return telescoped if self.rates.q == 1 and not telescoped.obstacle() else self

    def lost_bits(self) -> float:
        L = self.request.longest
        if self._counts:
            return L.bit_length()
        return estimates.letters_lost_bits(self.rates.q, L) + (2 * L if self.rates.q > 1 else 0)

    def count(self, bits: int) -> Work:
        request = self.request
        steps = estimates.walk_work(self.rates, request.longest, bits, request.exact)
        closings = self.summed_over_lengths(lambda L: self.on_numbers(L if self._counts else 8 * L, L, bits))
        return steps + closings + self.equilibrium_work(bits)

    def run(self, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        rates, longest = self.rates, self.request.longest
        if self._counts:
            middle = [rates.r0 * fugacity for fugacity in fugacities.middle]
            column = species.equilibrium_factors(rates.q, rates.r, middle, longest, lift)
        values = {
            L: close(row, column if self._counts else closing_vector(rates, L + 1, lift)) / divisor
            for L, row, divisor in self._rows(fugacities, lift)
        }
        return [values[L] for L in self.request.lengths]

    def two_species_coefficients(self, L: int, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        if not self._counts:
            return self.run(fugacities, lift) + [lift(fmpq(0))] * L
        ((_, row, divisor),) = self._rows(fugacities, lift)
        return [value / divisor for value in map(mul, row, powers(lift(self.rates.r0), L + 1))]

    def _rows(self, fugacities: Fugacities, lift: Lift) -> Iterator[tuple[int, Vector, fmpq]]:
        """Yield each length with its row. A lone row is kept, since no middle fugacity enters it."""
        hole, zeta, size = fugacities.hole, fugacities.fastest, self.request.longest + 1
        key = ctx.prec, repr(hole), repr(zeta)  # as text, since power series do not compare
        if self._last[0] == key:
            yield from self._last[1]
            return
        if self._counts:
            matrix = counting_matrix(self.rates, size, lift, lift(hole), lift(zeta))
        else:
            matrix = site_matrix(self.rates, size, lift, hole=hole, zeta=zeta)
        wanted = set(self.request.lengths)
        for L, (row, divisor) in enumerate(walk([matrix], [0] * (size - 1), lift)):
            if L in wanted:
                if len(wanted) == 1:
                    self._last = key, [(L, row, divisor)]
                yield L, row, divisor


METHOD = Recursion
