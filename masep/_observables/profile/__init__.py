"""The density of each species at each site, and the limits on that table."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from flint import arb, ctx, fmpq

from masep._algebra import species
from masep._algebra.closed_forms import Product, closed_form
from masep._algebra.matrices import Vector
from masep._core.progress import tracked
from masep._core.reading import read_length
from masep._core.results import Lift, evaluate, keep_exact
from masep._core.work import DROP_EXACT, MAX_BYTES, OBJECT_BYTES, Work, check_length, check_pass, check_work
from masep._methods.base import Request
from masep._methods.recursion import MAX_RECURSION_LENGTH as MAX_LENGTH
from masep._observables.profile.bases import Counts, Powers
from masep._observables.profile.equilibrium import marked_weights, unmarked_weights
from masep._observables.profile.long_lattice import LongLattice
from masep._observables.profile.plan import ProfilePlan, choose_plan
from masep._observables.profile.sites import site_weights
from masep._rates import MultiRates, Rates
from masep._rates.fugacities import Fugacities
from qfuncs import DomainError
from qfuncs.proving import Scalar, height, target_bits, widen

# The memory for the partial products that are kept rather than recomputed.
_KEPT_BYTES = 2 * 10**8
# With fewer partial products kept, recomputing the others would take most of the time.
_LEAST_KEPT = 8
_ADVICE = "densities(L) has the averages over all sites, and for q < 1 takes any L"
_SITES_ADVICE = "a longer lattice needs q = 1, or one or two species with q well below 1 and no exact=True"
# Below this time for the whole table, it is not worth planning another way to it.
_QUICK_SECONDS = 0.05


def profile(rates: Rates, L: Any, dps: Any, exact: bool) -> list[list[Any]]:
    """Return the densities, with a row for each site and a column for each species."""
    bits = target_bits(dps)
    L = read_length(L, 0, _most_entries(rates, bits, exact) // (rates.species + 1), _ADVICE)
    return profile_at(Request(rates, (L,), Fugacities.uniform(rates), exact, bits), range(1, L + 1), dps)


def profile_at(request: Request, sites: Sequence[int], dps: Any) -> list[list[Any]]:
    """Return the rows of ``profile`` for some sites, counted from 1."""
    rates, L, width = request.rates, request.longest, request.rates.species + 1
    if not sites:
        return []
    if len(sites) > (most := _most_entries(rates, request.bits, request.exact) // width):
        raise DomainError(f"sites must have at most {most:,} entries at this number of digits")
    if form := closed_form(rates):
        if request.exact and isinstance(form, Product) and rates.delta and rates.q:  # it takes powers of q
            work = Work(10 * len(sites), (L - min(sites)) * height(rates.q), held=3 * len(sites))
            check_work(work, f"L = {L:,}", DROP_EXACT)
        values = evaluate(
            lambda lift: [entry for i in tracked(sites, "profile") for entry in form.site(L, i, lift)],
            dps,
            request.exact,
            L.bit_length(),
        )
        return _in_rows(values, width)

    # The species past a ratio of 0 never enter, and keep their exact zeros.
    depths = max(rates.linked_species, 1)
    columns = [0, *rates.species_by_depth()[:depths], rates.species]
    if isinstance(rates, MultiRates):
        rates = replace(rates, exchanges=rates.exchanges[: depths - 1])
        request = replace(request, rates=rates, fugacities=Fugacities.uniform(rates))
    in_order = sorted(sites)
    densities, guard = _fastest_way(request, in_order)

    def formula(lift: Lift) -> list[Scalar]:
        values = [lift(fmpq(0))] * (len(sites) * width)
        for start, row in zip(range(0, len(values), width), densities(lift), strict=True):
            for column, density in zip(columns, row if rates.species > 1 else row[::2], strict=True):
                values[start + column] = density
        return values

    rows = dict(zip(in_order, _in_rows(evaluate(formula, dps, request.exact, guard), width), strict=True))
    return [rows[site] for site in sites]


def _fastest_way(request: Request, sites: list[int]) -> tuple[Callable[[Lift], Iterable[Vector]], int]:
    """Return the function that gives the densities at the sites, and the bits that it loses."""
    rates, L, bits, exact = request.rates, request.longest, request.bits, request.exact

    def table_work(length: int) -> Work:
        return choose_plan(rates, max(length, 1), bits, exact).work(rates, max(length, 1))

    seconds = table_work(L).seconds if L <= MAX_LENGTH else math.inf
    if seconds > _QUICK_SECONDS and LongLattice.applies(request):
        lattice = LongLattice(request, sites)
        if (work := lattice.work).seconds < seconds or L > MAX_LENGTH:
            check_work(work, f"{len(sites):,} of {L:,} sites", "use fewer digits or sites, or a smaller q")
            return lattice.densities, 0
    read_length(L, 0, MAX_LENGTH, _ADVICE if len(sites) == L else _SITES_ADVICE)
    check_length(L, table_work, exact)
    plan, wanted = choose_plan(rates, L, bits, exact), set(sites)

    def densities(lift: Lift) -> Iterable[Vector]:
        for site, row in enumerate(islice(_weights(rates, L, plan, lift), sites[-1]), start=1):
            if site in wanted:
                total = sum(row)
                yield [weight / total for weight in row]

    return densities, plan.bits - bits


def _in_rows(values: list[Any], width: int) -> list[list[Any]]:
    return [values[start : start + width] for start in range(0, len(values), width)]


def _most_entries(rates: Rates, bits: int, exact: bool) -> int:
    if exact:  # the size at q = 1; for other q, the limit on time comes first
        bits = 2 * sum(map(height, (rates.alpha, rates.beta, rates.gamma, rates.delta, *rates.r)))
    # The balls of two passes and the rounded numbers can all be alive at once.
    return MAX_BYTES // (3 * (OBJECT_BYTES + bits // 8))


def _weights(rates: Rates, L: int, plan: ProfilePlan, lift: Lift) -> Iterable[Vector]:
    q, r, ones = rates.q, rates.r, [fmpq(1)] * (len(rates.r) + 1)
    if lift is not keep_exact:
        plan = plan._replace(bits=ctx.prec)
        check_pass(plan.work(rates, L))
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
