"""A word puts weights on some sites. A query asks for the stationary means of some words."""

from bisect import bisect_left
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple, Self, TypeAlias

from flint import fmpq, fmpq_series

from masep._core.events import Event
from masep._methods.base import Request
from masep._rates import Rates
from masep._rates.fugacities import Fugacities


class Run(NamedTuple):
    """Consecutive sites, counted from 1, that all have the same weights."""

    start: int
    length: int
    weights: Fugacities
    # Leave the largest eigenvalue out of the power of the matrix. Only the resolvent can do that.
    without_top: bool = False

    @property
    def stop(self) -> int:
        return self.start + self.length

    @property
    def holds_middle(self) -> bool:
        """Whether every site of the run must hold a middle particle."""
        return is_zero(self.weights.hole) and is_zero(self.weights.fastest)


# Runs from left to right. All other sites are free: each label has the weight 1 there.
Word: TypeAlias = tuple[Run, ...]


@dataclass(frozen=True)
class Query(Request):
    """The answer has the mean of each word in turn.

    With ``sites``, in rising order, each word has instead one entry for each of them and each label: the mean
    of the word times the indicator of that label there. The weights must then be real and not negative.
    """

    words: tuple[Word, ...] = ((),)
    sites: Sequence[int] = ()

    @classmethod
    def of(cls, request: Request, words: Iterable[Word], sites: Sequence[int] = ()) -> Self:
        return cls(
            request.rates,
            request.lengths,
            request.fugacities,
            request.exact,
            request.bits,
            request.saved,
            request.dps,
            tuple(words),
            sites,
        )

    @property
    def is_profile(self) -> bool:
        return bool(self.sites) and self.words == ((),)

    @property
    def entries(self) -> int:
        """The number of values in the answer."""
        return len(self.words) * (len(self.sites) * (self.rates.species + 1) or 1)

    @cached_property
    def terms(self) -> int:
        """The length of the power series among the weights, or 0 if there is none."""
        weights = (weight for word in self.words for run in word for weight in run.weights.values)
        return max((weight.prec for weight in weights if isinstance(weight, fmpq_series)), default=0)

    @cached_property
    def is_real(self) -> bool:
        return all(run.weights.are_real for word in self.words for run in word)

    @property
    def names_sites(self) -> bool:
        runs = (run for word in self.words for run in word)
        return 0 < len(self.sites) < self.longest or any(run.length < self.longest for run in runs)

    def on_length(self, L: int) -> Self:
        """Shrink the lattice, with the runs and sites in proportion, as far as they fit."""

        def shrunk(word: Word) -> Iterator[Run]:
            stop = 1
            for run in word:
                start = max(stop, run.start * L // self.longest)
                stop = min(start + max(run.length * L // self.longest, 1), L + 1)
                if start < stop:
                    yield run._replace(start=start, length=stop - start)

        sites = (
            range(1, L + 1)
            if len(self.sites) >= L
            else sorted({max(site * L // self.longest, 1) for site in self.sites})
        )
        return replace(
            self, lengths=(L,), words=tuple(tuple(shrunk(word)) for word in self.words), sites=sites
        )


def word_of_events(rates: Rates, events: Iterable[Event]) -> Word:
    """Return the word whose mean is the probability of events at different sites."""

    @cache
    def indicator(label: int) -> Fugacities:
        return Fugacities.by_label(rates, [fmpq(int(other == label)) for other in range(rates.species + 1)])

    return tuple(Run(site, 1, indicator(label)) for site, label in sorted(events))


def events_of_word(rates: Rates, word: Word) -> list[Event]:
    return [(run.start, run.weights.in_label_order(rates).index(1)) for run in word]


def all_runs(rates: Rates, L: int, word: Word) -> list[Run]:
    """Return the runs of a word together with the free runs between them."""
    runs, stop, free = [], 1, Fugacities.uniform(rates)
    for run in (*word, Run(L + 1, 0, free)):
        runs += [Run(stop, run.start - stop, free), run]
        stop = run.stop
    return [run for run in runs if run.length]


def sites_in(run: Run, sites: Sequence[int]) -> Sequence[int]:
    return sites[bisect_left(sites, run.start) : bisect_left(sites, run.stop)]


def sites_before(run: Run, sites: Sequence[int]) -> Sequence[int]:
    """Return for each site in a run the number of the run's sites on its left."""
    own = sites_in(run, sites)
    return range(run.length) if len(own) == run.length else [site - run.start for site in own]


def is_zero(weight: object) -> bool:
    """Tell whether a weight or a coefficient is exactly 0. A power series never counts as that."""
    return not hasattr(weight, "prec") and weight == 0
