"""The stationary probability of one configuration."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from typing import Any

from flint import ctx, fmpq

from masep._partition import recursion, recursion_costs
from masep._partition.choice import choose_method
from masep._partition.evaluator import Evaluator
from masep._partition.request import Fugacities, Request
from masep._rates import Rates, read_list
from masep._results import Lift, evaluate
from masep._work import check_precision
from qfuncs.proving import Scalar, integer_power, read_integer, target_bits


def probability(rates: Rates, configuration: Any, dps: Any, exact: bool) -> Any:
    """Return the weight of the configuration over Z_L."""
    entries = read_list(configuration, "configuration", "[0, 2, 1]", recursion_costs.MAX_LENGTH)
    sites = [read_integer(entry, f"configuration[{i}]", 0, rates.species) for i, entry in enumerate(entries)]
    L, bits = len(sites), target_bits(dps)
    middle = [label for label in sites if 0 < label < rates.species]
    factors = _equilibrium_powers(rates, middle)
    if (middle and not rates.gamma) or any(exponent and not base for base, exponent in factors):
        return evaluate(lambda lift: [fmpq(0)], dps, exact)[0]

    recursion_costs.check_size(rates, L, exact, bits)
    request = Request(rates, (L,), Fugacities.uniform(rates), bool(exact), bits)
    method = choose_method(request, "auto")
    word = [2 if label == rates.species else min(label, 1) for label in sites]

    def formula(lift: Lift) -> list[Scalar]:
        if not exact:
            check_precision(recursion_costs.working_cost(L, ctx.prec))
        weight = recursion.suffix_weights(rates, recursion.letter_matrices(rates, L, lift), word, lift)(L)
        weight *= math.prod(integer_power(lift(base), exponent) for base, exponent in factors)
        return [weight / Evaluator(request, method, lift, {})(request.fugacities)[0]]

    return evaluate(formula, dps, exact, recursion_costs.guard_bits(rates, L) + L.bit_length())[0]


def _equilibrium_powers(rates: Rates, middle: Sequence[int]) -> list[tuple[fmpq, int]]:
    """Return the bases and exponents of q^inv ∏ r_j^(k_j) q^(k_j(k_j−1)/2), where k_j have depth ≥ j."""
    depth_of = {label: depth for depth, label in enumerate(rates.species_by_depth())}
    depths = sorted(depth_of[label] for label in middle)
    counts = [len(depths) - bisect_right(depths, depth) for depth in range(len(rates.r))]
    q_exponent = _inversions(middle) + sum(math.comb(count, 2) for count in counts)
    return [(rates.q, q_exponent), *zip(rates.r, counts, strict=True)]


def _inversions(labels: Sequence[int]) -> int:
    """Count the pairs with the larger label on the left."""
    seen: list[int] = []
    pairs = 0
    for label in labels:
        place = bisect_right(seen, label)
        pairs += len(seen) - place
        seen.insert(place, label)
    return pairs
