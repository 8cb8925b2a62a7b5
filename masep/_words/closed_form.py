"""Words in the stationary states that have a closed form: at q = 1, and where the sites are independent."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import TypeAlias

from flint import fmpq

from masep._algebra.closed_forms import Symmetric, closed_form
from masep._core.arithmetic import dot
from masep._core.plan import Offer, Plan
from masep._core.progress import tracked
from masep._core.results import Lift, keep_exact
from masep._core.work import Work
from masep._words.independence import flat_densities, independent_densities
from masep._words.word import Query, Word
from qfuncs.proving import Scalar, height, integer_power

# The weights by label of each site that has some.
_Weights: TypeAlias = dict[int, Sequence[Scalar]]


def offers(query: Query) -> Iterator[Offer]:
    rates, L, width = query.rates, query.longest, query.rates.species + 1
    form, densities, flat = closed_form(rates), independent_densities(rates, L), flat_densities(rates)
    if not (form or densities):
        return
    weighted = max(sum(run.length for run in word) for word in query.words)
    in_powers = flat is not None and not query.sites

    def mean(weights: _Weights, lift: Lift) -> Scalar:
        if isinstance(form, Symmetric):
            return form.joint(L, sorted(weights.items()), lift)
        assert densities is not None
        sites = tracked(list(weights), "sites")
        return math.prod((dot(densities(i, lift), weights[i]) for i in sites), start=fmpq(1))

    def entries(word: Word, lift: Lift) -> Iterator[Scalar]:
        labelled = [run.weights.lifted(lift).in_label_order(rates) for run in word]
        if flat and in_powers:
            means = (
                integer_power(dot(map(lift, flat), w), run.length)
                for run, w in zip(word, labelled, strict=True)
            )
            yield math.prod(means, start=fmpq(1))
            return
        weights: _Weights = {
            i: w for run, w in zip(word, labelled, strict=True) for i in range(run.start, run.stop)
        }
        if not query.sites:
            yield mean(weights, lift)
        for site in tracked(query.sites, "profile"):
            if form and not word:
                yield from form.site(L, site, lift)
                continue
            for label, weight in enumerate(weights.get(site, [1] * width)):
                yield mean(weights | {site: [weight * (other == label) for other in range(width)]}, lift)

    def formula(lift: Lift) -> list[Scalar]:
        return [entry for word in query.words for entry in entries(word, lift)]

    each = (
        len(query.words[0]) * weighted.bit_length() if in_powers else weighted ** (2 if rates.q == 1 else 1)
    )
    operations = query.entries * (12 + (10 + width) * each) * (1 + query.terms)
    # A fraction grows with each weighted site, and holds powers of q unless the density is flat or linear.
    powers_of_q = 0 if flat or rates.q in (0, 1) or not rates.present_species() else L * height(rates.q)
    size = (1 + (0 if in_powers and query.terms else weighted)) * (64 + L.bit_length() + powers_of_q)
    held = 3 * query.entries + (0 if in_powers else 3 * weighted)
    in_fractions: Callable[[int], Work] = lambda bits: Work(2 * operations, size, held)  # noqa: E731
    if query.exact:
        yield Plan("closed_form", formula, in_fractions)
        return
    lost = L.bit_length() + weighted * (rates.q == 1)
    yield Plan("closed_form", formula, lambda bits: Work(operations, bits, held), lost)
    if query.is_real or query.terms:  # only fractions show that a sum of terms is exactly 0
        yield Plan("closed_form", lambda lift: formula(keep_exact), in_fractions)
