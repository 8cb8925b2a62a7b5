"""The density of each species at each site, and the limits on that table."""

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any

from flint import arb, ctx, fmpq

from masep._partition import recursion_costs, species
from masep._partition.costs import OBJECT_BYTES
from masep._partition.limits import symmetric_offsets
from masep._partition.recursion import Vector
from masep._profile.bases import Counts, Powers
from masep._profile.equilibrium import marked_weights, unmarked_weights
from masep._profile.plan import Plan, choose_plan
from masep._profile.sites import site_weights
from masep._rates import Rates, read_length
from masep._results import Lift, Table, evaluate, keep_exact, to_table
from masep._work import DROP_EXACT, check_precision
from qfuncs.proving import Scalar, height, target_bits, widen

# The memory for the result, and for the partial products that are kept rather than recomputed.
_RESULT_BYTES = 10**9
_KEPT_BYTES = 2 * 10**8
# With fewer partial products kept, recomputing the others would take most of the time.
_LEAST_KEPT = 8
_ADVICE = "densities(L) has the averages over all sites, and for q < 1 takes any L"


def profile(rates: Rates, L: Any, dps: Any, exact: bool) -> Table:
    """Return the table of densities, with a row for each site and a column for each species."""
    bits, width = target_bits(dps), rates.species + 1
    longest = _most_entries(rates, bits, exact) // width
    L = read_length(L, 0, longest if rates.q == 1 else min(longest, recursion_costs.MAX_LENGTH), _ADVICE)
    if L == 0:
        return to_table([], (0, width))
    # The species past a ratio of 0 never enter, and keep their exact zeros.
    depths = max(species.linked_species(rates), 1)
    columns = [0, *rates.species_by_depth()[:depths], rates.species]
    rates = replace(rates, exchanges=rates.exchanges[: depths - 1])
    if rates.q == 1:
        weights, guard = partial(_symmetric_weights, rates, L), 0
    else:
        recursion_costs.check_length(
            L,
            lambda n: choose_plan(rates, n, bits, exact).seconds(rates, n),
            "an exact profile with these rates" if exact else "a profile with these rates and digits",
            DROP_EXACT if exact else _ADVICE,
        )
        plan = choose_plan(rates, L, bits, exact)
        weights, guard = partial(_weights, rates, L, plan), plan.bits - bits

    def formula(lift: Lift) -> list[Scalar]:
        values = [lift(fmpq(0))] * (L * width)
        for site, row in enumerate(weights(lift)):
            total = sum(row)
            for column, weight in zip(columns, row, strict=True):
                values[site * width + column] = weight / total
        return values

    return to_table(evaluate(formula, dps, exact, guard), (L, width))


def _most_entries(rates: Rates, bits: int, exact: bool) -> int:
    if exact:  # the size at q = 1; for other q, the limit on time comes first
        bits = 2 * sum(map(height, (rates.alpha, rates.beta, rates.gamma, rates.delta, *rates.r)))
    # The balls of two passes and the rounded numbers can all be alive at once.
    return _RESULT_BYTES // (3 * (OBJECT_BYTES + bits // 8))


def _symmetric_weights(rates: Rates, L: int, lift: Lift) -> Iterable[Vector]:
    """At q = 1 the middle species are uniform, and the other sites hold a linear one-species profile."""
    left, both = symmetric_offsets(rates)
    middle = [lift(rates.r0 * share) for share in species.symmetric_shares(rates.r)]
    slope = 1 / ((both + L - 1) * (1 - rates.p))
    for site in range(L):
        hole = (left + site) * slope
        yield [lift(hole), *middle, lift(1 - hole)]


def _weights(rates: Rates, L: int, plan: Plan, lift: Lift) -> Iterable[Vector]:
    q, r, ones = rates.q, rates.r, [fmpq(1)] * (rates.species - 1)
    if lift is not keep_exact:
        plan = plan._replace(bits=ctx.prec)
        check_precision(plan.seconds(rates, L))
    basis = Counts(q, lift) if plan.by_counts else Powers(q, lift)
    if plan.by_counts:
        tables = marked_weights(q, r, L, basis, lift)
        factors, tail = unmarked_weights(tables, lift), arb(0)
    else:
        factors, tail = species.expansion(q, r, ones, L - 1, lift)
        tables = marked_weights(q, r, len(factors), basis, lift)
    room = max(_LEAST_KEPT, _KEPT_BYTES // (len(factors) * L * (OBJECT_BYTES + plan.bits // 8)))
    for row in site_weights(rates, L, basis, factors, tables, room, lift):
        # The words that are cut weigh at most ``tail`` times those that are kept, in every entry.
        yield row if tail.is_zero() else [widen(weight, tail * weight) for weight in row]
