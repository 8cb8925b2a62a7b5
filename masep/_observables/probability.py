"""The stationary probability of one configuration."""

import math
from bisect import bisect_right
from collections import deque
from collections.abc import Sequence
from typing import Any

from flint import ctx, fmpq

from masep._algebra import estimates
from masep._algebra.closed_forms import Product, closed_form
from masep._algebra.matrices import close, closing_vector, letter_matrices, walk
from masep._core.results import Lift, evaluate
from masep._core.work import check_length, check_pass
from masep._methods.base import Request
from masep._methods.choice import fastest_plan
from masep._observables.correlation.zeros import is_impossible
from masep._rates import Rates
from qfuncs.proving import Scalar, integer_power


def probability(request: Request, sites: list[int], dps: Any) -> Any:
    """Return the weight of a list of labels over Z_L."""
    rates, L, exact = request.rates, len(sites), request.exact
    if is_impossible(rates, list(enumerate(sites))):
        return evaluate(lambda lift: [fmpq(0)], dps, exact)[0]
    if isinstance(form := closed_form(rates), Product):
        labelled = list(enumerate(sites, start=1))
        return evaluate(
            lambda lift: [math.prod(form.site(L, i, lift)[label] for i, label in labelled)], dps, exact
        )[0]

    lost = estimates.letters_lost_bits(rates.q, L)
    check_length(L, lambda n: estimates.walk_work(rates, n, request.bits + lost, exact), exact)
    plan = fastest_plan(request)
    assert plan is not None

    def formula(lift: Lift) -> list[Scalar]:
        check_pass(estimates.walk_work(rates, L, ctx.prec, exact))
        return [weight(rates, sites, lift) / plan.formula(lift)[0]]

    return evaluate(formula, dps, exact, plan.guard + lost)[0]


def weight(rates: Rates, sites: Sequence[int], lift: Lift) -> Scalar:
    """Return the two-species weight of a list of labels, times that of its word of middle particles."""
    word, size = [2 if label == rates.species else min(label, 1) for label in sites], len(sites) + 1
    ((row, divisor),) = deque(walk(letter_matrices(rates, size, lift), word, lift), maxlen=1)
    factors = _equilibrium_powers(rates, [label for label in sites if 0 < label < rates.species])
    scale = math.prod(integer_power(lift(base), exponent) for base, exponent in factors)
    return close(row, closing_vector(rates, size, lift)) * scale / divisor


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
