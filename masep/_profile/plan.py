"""Estimates that choose the basis for a profile. A wrong one can cost time, but never a digit."""

from typing import NamedTuple

from masep._partition import costs, recursion_costs
from masep._partition.request import Fugacities, Request
from masep._rates import Rates
from qfuncs.proving import height


class Plan(NamedTuple):
    by_counts: bool
    size: int  # of the basis
    bits: int  # the working precision, or the length of an exact number

    def seconds(self, rates: Rates, L: int) -> float:
        """Estimate the work. The constants are fitted."""
        size, depths = self.size, rates.species - 1
        # In two-species recursions: the steps, the products of both sides, the tables, and their use.
        passes = 2 * L + L * L / 25 if self.by_counts else 4 * size + size * size / 12
        passes += depths * size * size * (depths * (size / 6 + 2) / L + 1) / L
        return passes * recursion_costs.working_cost(L, self.bits)


def choose_plan(rates: Rates, L: int, bits: int, exact: bool) -> Plan:
    """Return the faster way to a profile of L ≥ 1 sites, for q ≠ 1."""
    if exact:
        ratio_bits = (L if rates.q else 1) * sum(map(height, rates.r))
        bits = (rates.species - 1) * recursion_costs.exact_bits(rates, L) + ratio_bits
    else:
        bits += recursion_costs.guard_bits(rates, L)
    if not rates.r:
        return Plan(False, 1, bits)

    def size_at(working_bits: int) -> int:
        return 1 + costs.deeper_particles(
            Request(rates, (L,), Fugacities.uniform(rates), exact, working_bits)
        )

    counts, size = Plan(True, L, bits), size_at(bits)
    if size >= L:
        return counts
    if not exact and rates.q:
        # The components along the powers alternate in sign, and grow like r_1^k/(q;q)_k on each side.
        bits += recursion_costs.guard_bits(rates, size) + size * int(rates.r[0].floor()).bit_length()
    return min(counts, Plan(False, size_at(bits), bits), key=lambda plan: plan.seconds(rates, L))
