"""Profiles, probabilities, correlations and means of weights: each is one query, or a few words combined."""

from collections.abc import Sequence
from typing import Any

from flint import fmpq

from masep._core.events import Event
from masep._core.plan import Job, Plan, cheapest, followed_by
from masep._core.work import Work
from masep._methods.base import Request
from masep._words.choice import offers
from masep._words.independence import is_impossible
from masep._words.word import Query, Word, word_of_events


def profile(request: Request, sites: Sequence[int]) -> list[list[Any]]:
    """Return the density of each label, with a row for each site. Sites count from 1."""
    in_order = sites if isinstance(sites, range) else sorted(sites)
    values = cheapest(Query.of(request, [()], in_order), offers).run() if sites else []
    rows = in_rows(values, request.rates.species + 1)
    return rows if in_order is sites else list(map(dict(zip(in_order, rows, strict=True)).__getitem__, sites))


def expectation(request: Request, word: Word) -> Any:
    return cheapest(Query.of(request, [word]), offers).run()[0]


def probability_job(request: Request, events: Sequence[Event]) -> Job:
    """Return the job for the probability that all events happen."""
    if is_impossible(request.rates, events):
        return zero_job(request)
    if len(events) > 1 or not events:
        return cheapest(Query.of(request, [word_of_events(request.rates, events)]), offers)
    ((site, label),) = events  # as a density, for which there are more routes
    return cheapest(
        Query.of(request, [()], [site]),
        lambda query: followed_by(offers(query), lambda row, lift: [row[label]]),
    )


def zero_job(request: Request) -> Job:
    return cheapest(request, lambda _: [Plan("closed_form", lambda lift: [fmpq(0)], lambda bits: Work())])


def in_rows(values: list[Any], width: int) -> list[list[Any]]:
    return [values[start : start + width] for start in range(0, len(values), width)]
