"""Joint cumulants of events, and the correlation of events with every further one.

Far from the phase borders a cumulant is exponentially smaller than the probabilities that form it. See
"Connected correlations" in docs/bounds/words.md.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import compress, product
from typing import Any, TypeVar

from flint import fmpq

from masep._core.events import Event
from masep._core.plan import Offer, cheapest, followed_by
from masep._core.progress import tracked
from masep._core.results import Lift
from masep._core.work import Work
from masep._methods.base import Request
from masep._observables.local import in_rows, probability_job, zero_job
from masep._words import resolvent
from masep._words.choice import offers
from masep._words.gaps import Gap, spectral_gap
from masep._words.independence import cumulant_vanishes
from masep._words.word import Query, Run, all_runs, events_of_word, word_of_events
from qfuncs.proving import Scalar

_Item = TypeVar("_Item")
# A run in which more bits than this would cancel has its largest eigenvalue taken out instead.
_MOST_CANCELLED = 128


def correlation(request: Request, events: list[Event], connected: bool) -> Any:
    """Return the probability of all the events, or their cumulant."""
    if not connected or len(events) == 1:
        return probability_job(request, events).run()[0]
    if cumulant_vanishes(request.rates, request.longest, events):
        return zero_job(request).run()[0]
    return cheapest(Query.of(request, [word_of_events(request.rates, events)]), _cumulant_offers).run()[0]


def correlation_profile(request: Request, events: list[Event], connected: bool) -> list[list[Any]]:
    """Return the correlation of the events with each label at each site, with a row for each site."""
    query = Query.of(request, [word_of_events(request.rates, events)], range(1, request.longest + 1))
    values = cheapest(query, _profile_offers if connected else offers).run()
    return in_rows(values, request.rates.species + 1)


def _cumulant_offers(query: Query) -> Iterator[Offer]:
    (marks,), L, gap = query.words, query.longest, spectral_gap(query.rates)
    small = _small_runs(query, gap) if gap else []
    cancelled = [run.length * gap.bits for run in small if gap]
    lost = len(marks) * L.bit_length() * (not gap) + (
        _lost_to_the_second_level(query, gap, small) if gap else 0
    )

    def plain(means: Sequence[Scalar], lift: Lift) -> list[Scalar]:
        return [_cumulant([fmpq(1), *means[1::2]], means[::2])]

    subsets = replace(query, words=tuple(map(tuple, _subsets(marks)[1:])))
    yield from followed_by(offers(subsets), plain, lost + int(sum(cancelled)), partial(Work, 3 ** len(marks)))

    split = [run for run, bits in zip(small, cancelled, strict=True) if bits > _MOST_CANCELLED]
    if not split or query.rates.linked_species > 1 or len(marks) + len(split) > 12:
        return
    words = [
        tuple(sorted([*chosen, *(run._replace(without_top=run in rest) for run in split)]))
        for chosen in _subsets(marks)
        for rest in _subsets(split)
    ]

    def without_tops(means: Sequence[Scalar], lift: Lift) -> list[Scalar]:
        total, *weights = map(_Parts, in_rows(list(means), 2 ** len(split)))
        # Each probability is multiplied by as many totals as it has events, so that no division is needed.
        sizes = (len(chosen) for chosen in _subsets(marks)[1:])
        moments = [
            math.prod([total] * (size - 1), start=weight) for size, weight in zip(sizes, weights, strict=True)
        ]
        return [_cumulant([total, *moments[1::2]], moments[::2]).parts[-1]]

    lost += int(sum(bits for bits in cancelled if bits <= _MOST_CANCELLED))
    work = partial(Work, 3 ** len(marks) * 4 ** len(split))
    yield from followed_by(resolvent.offers(replace(query, words=tuple(words))), without_tops, lost, work)


def _small_runs(query: Query, gap: Gap) -> list[Run]:
    """Return the free runs in which the largest eigenvalue adds nothing to the cumulant, and would cancel."""
    rates, (marks,) = query.rates, query.words
    events = events_of_word(rates, marks)
    (first, first_label), (last, last_label) = events[0], events[-1]
    middle = [site for site, label in events if 0 < label < rates.species]
    if gap.is_at_right:  # left of a middle particle that eigenvalue is absent anyway
        start, stop = max(middle, default=0), last
    else:
        deep = [site for site, label in events if 1 < label < rates.species]
        start = 0 if rates.linked_species and first_label == 0 else first
        ends_scalar = last_label == rates.species or not rates.linked_species
        stop = min(deep, default=query.longest + 1 if ends_scalar else last)
    free = (run for run in all_runs(rates, query.longest, marks) if run not in marks)
    return [run for run in free if start < run.start and run.stop <= stop]


def _lost_to_the_second_level(query: Query, gap: Gap, small: list[Run]) -> int:
    """Estimate the bits that cancel if the second eigenvalue is of b, which that of λ cannot follow."""
    L, last = query.longest, query.words[0][-1]
    if gap.is_at_right or (small and small[-1].stop > L):
        return 0
    inner = sum(run.length for run in small if run.start > 1)
    return int(min(inner * gap.further_bits, (L + 1 - last.stop) * gap.bits))


class _Parts:
    """A weight as a polynomial in one variable σ for each split run, with σ² = −σ.

    A coefficient has the runs of its variables without their largest eigenvalue. So σ = 0 gives the weight
    itself, and σ = −1 leaves only that eigenvalue.
    """

    def __init__(self, parts: list[Scalar]) -> None:
        self.parts = parts

    def __sub__(self, other: "_Parts") -> "_Parts":
        return _Parts([x - y for x, y in zip(self.parts, other.parts, strict=True)])

    def __mul__(self, other: "_Parts") -> "_Parts":
        parts: list[Scalar] = [0] * len(self.parts)
        for (i, x), (j, y) in product(enumerate(self.parts), enumerate(other.parts)):
            parts[i | j] += x * y * (-1) ** (i & j).bit_count()
        return _Parts(parts)


def _profile_offers(query: Query) -> Iterator[Offer]:
    rates, L, (marks,), width = query.rates, query.longest, query.words, query.rates.species + 1
    events, gap = events_of_word(rates, marks), spectral_gap(rates)

    def cumulants(means: Sequence[Scalar], lift: Lift) -> list[Scalar]:
        tables = in_rows(list(means), L * width)
        moments = [sum(table[:width]) for table in tables]
        others = product(range(1, L + 1), range(width))
        values = [
            fmpq(0) if cumulant_vanishes(rates, L, [*events, other]) else _cumulant(moments, column)
            for _, other, *column in zip(tracked(range(L * width), "cumulants"), others, *tables, strict=True)
        ]
        if len(events) == 1:  # ρ − ρ² would cancel where ρ is near 1, but each row adds up to 0
            ((site, label),) = events
            row = (site - 1) * width
            values[row + label] = -sum(values[row + other] for other in range(width) if other != label)
        return values

    lost = int(L * gap.bits / 2) if gap else len(events) * L.bit_length()
    work = partial(Work, L * width * (30 + 3 ** len(events)))
    return followed_by(
        offers(replace(query, words=tuple(map(tuple, _subsets(marks))))), cumulants, lost, work
    )


def _subsets(items: Sequence[_Item]) -> list[list[_Item]]:
    """List the subsets so that bit i of the index says whether one has item i."""
    return [list(compress(items, bits[::-1])) for bits in product((0, 1), repeat=len(items))]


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
