"""The probability that given sites hold given species, and the joint cumulant of those events."""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import compress, product
from typing import Any, TypeAlias

from flint import arb, ctx, fmpq

from masep._algebra import estimates
from masep._algebra.closed_forms import Symmetric, closed_form
from masep._algebra.normalisation import reversal_bits
from masep._core.events import Event
from masep._core.progress import tracked
from masep._core.reading import read_length
from masep._core.results import Lift, evaluate, keep_exact
from masep._core.work import Work, check_length, check_pass, check_work, fits
from masep._methods.base import Request
from masep._methods.choice import fastest_plan
from masep._methods.recursion import MAX_RECURSION_LENGTH as MAX_LENGTH
from masep._observables.correlation import walk, zeros
from masep._observables.profile import profile_at
from masep._rates import Rates
from qfuncs.proving import Scalar

# From events to their probability: alone, or together with each further event in turn.
_Joint: TypeAlias = Callable[[Sequence[Event]], Scalar]
_Joints: TypeAlias = Callable[[Sequence[Event]], list[Scalar]]

_MAX_ENTRIES = 3 * 10**6
_ADVICE = "only q = 1 and rates with independent sites take longer lattices"


def correlation(request: Request, events: list[Event], connected: bool, dps: Any) -> Any:
    """Return the probability of all the events, or their cumulant."""
    rates, L = request.rates, request.longest
    if zeros.cumulant_vanishes(rates, L, events) if connected else zeros.is_impossible(rates, events):
        return evaluate(lambda lift: [fmpq(0)], dps, request.exact)[0]
    if len(events) == 1 and L > MAX_LENGTH and not _closed_law(rates, L):
        ((site, label),) = events
        return profile_at(request, [site], dps)[0][label]
    return _evaluate(request, events, [], connected, dps)[0]


def correlation_profile(request: Request, events: list[Event], connected: bool, dps: Any) -> list[list[Any]]:
    """Return the correlation of the events with each species at each site, with a row for each site."""
    width = request.rates.species + 1
    L = read_length(request.longest, 1, _MAX_ENTRIES // width, "correlation takes single sites")
    values = _evaluate(request, events, list(product(range(1, L + 1), range(width))), connected, dps)
    return [values[start : start + width] for start in range(0, len(values), width)]


def _evaluate(
    request: Request, events: list[Event], others: list[Event], connected: bool, dps: Any
) -> list[Any]:
    """Return the correlation of the events alone, or with each of ``others``: all events there are."""
    rates, L, exact = request.rates, request.longest, request.exact
    subsets = 2 ** len(events) if connected else 1
    algebra = Work((len(others) or 1) * (10 + 3 ** len(events) * connected), request.bits)

    def combine(joint: _Joint, joints: _Joints) -> list[Scalar]:
        if not connected:
            return joints(events) if others else [joint(events)]
        parts = tracked(_subsets(events), "correlations")
        moments = [fmpq(1), *map(joint, _subsets(events)[1:])]
        if not others:
            return [_cumulant(moments[::2], moments[1::2])]
        columns = zip(tracked(others, "cumulants"), *map(joints, parts), strict=True)
        values = [
            fmpq(0) if zeros.cumulant_vanishes(rates, L, [*events, other]) else _cumulant(moments, column)
            for other, *column in columns
        ]
        if len(events) == 1:  # ρ − ρ² would cancel where ρ is near 1, but each row adds up to 0
            own, label = others.index(events[0]), events[0][1]
            values[own] = -sum(values[own - label : own] + values[own + 1 : own - label + rates.species + 1])
        return values

    if law := _closed_law(rates, L):
        # At q = 1 fractions stay short, and so show which cumulants are exactly 0.
        in_fractions = connected and rates.q == 1
        each = 10 * (len(events) + 1) ** (2 if rates.q == 1 else 1)
        work = algebra + Work(subsets * (len(others) or 1) * each, request.bits)
        check_work(work, f"these sites at L = {L:,}", "name fewer sites")

        def from_law(lift: Lift) -> list[Scalar]:
            def joint(part: Sequence[Event]) -> Scalar:
                held = dict(part)
                if any(held[site] != label for site, label in part):
                    return fmpq(0)
                return law(sorted(held.items()), keep_exact if in_fractions else lift)

            return combine(joint, lambda part: [joint([*part, other]) for other in tracked(others, "sites")])

        return evaluate(from_law, dps, exact, L.bit_length())

    read_length(L, 1, MAX_LENGTH, _ADVICE)

    def work_at(length: int, bits: int, exactly: bool) -> Work:
        return algebra + walk.work(rates, length, events, bool(others), bits, exactly) * subsets

    def from_matrices(lift: Lift) -> list[Scalar]:
        check_pass(work_at(L, ctx.prec, lift is keep_exact))
        new_walk = partial(walk.Walk, rates, L, lift=lift, bits=ctx.prec - lost)
        total = new_walk([], False).weight() if lift is keep_exact else plan.formula(lift)[0]
        return combine(
            lambda part: new_walk(part, False).weight() / total,
            lambda part: [weight / total for weight in new_walk(part, True).weights()],
        )

    def formula(lift: Lift) -> list[Scalar]:
        values = from_matrices(lift)
        # No ball shows a zero that has no known cause, so fractions take over once they cost little more.
        if any(isinstance(value, arb) and value.contains(0) and not value.is_zero() for value in values):
            by_fractions = work_at(L, 0, exactly=True)
            if fits(by_fractions) and by_fractions.seconds < 8 * work_at(L, 2 * ctx.prec, False).seconds:
                return from_matrices(keep_exact)
        return values

    lost = estimates.letters_lost_bits(rates.q, L) + reversal_bits(rates, L)
    check_length(L, lambda length: work_at(length, request.bits + lost, exact), exact)
    found = fastest_plan(request)
    assert found is not None
    plan = found
    return evaluate(formula, dps, exact, plan.guard + lost + connected * len(events) * L.bit_length())


def _closed_law(rates: Rates, L: int) -> Callable[[list[Event], Lift], Scalar] | None:
    """Return the probability of events at rising sites as a function, if it has a closed form."""
    if isinstance(form := closed_form(rates), Symmetric):
        return lambda events, lift: form.joint(L, events, lift)
    if densities := zeros.independent_densities(rates, L):
        return lambda events, lift: math.prod(densities(site, lift)[label] for site, label in events)
    return None


def _subsets(events: Sequence[Event]) -> list[list[Event]]:
    """List the subsets so that bit i of the index says whether one has event i."""
    return [list(compress(events, bits[::-1])) for bits in product((0, 1), repeat=len(events))]


def _cumulant(without: Sequence[Scalar], with_one: Sequence[Scalar]) -> Scalar:
    """Return the joint cumulant from the moments of all subsets, without one of the variables and with it.

    The moment of a set is the sum, over its subsets with that variable, of their cumulant times the moment of
    the rest.
    """
    cumulants: list[Scalar] = []
    for mask, total in enumerate(with_one):
        subset = mask
        while subset:
            subset = (subset - 1) & mask
            total = total - cumulants[subset] * without[mask - subset]
        cumulants.append(total)
    return cumulants[-1]
