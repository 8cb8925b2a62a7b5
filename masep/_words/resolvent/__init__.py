"""The route for 0 ≤ q < 1 whose cost does not grow with L: each long run is a short sum of resolvents."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from flint import arb, ctx

from masep._algebra.normalisation import is_past_poles, normalisation
from masep._core.plan import Obstacle, Offer, Plan
from masep._core.results import Lift
from masep._core.work import Work
from masep._methods.choice import fastest_plan
from masep._rates import SingleRates
from masep._rates.fugacities import Fugacities
from masep._words.product import weigh
from masep._words.resolvent.cuts import Estimate
from masep._words.resolvent.space import Resolvent
from masep._words.word import Query, Word
from qfuncs.proving import Scalar, at_precision

# Of the guard bits that the precision loop adds for rounding, so many need not go into the truncations.
_SPARE = 16


def offers(query: Query) -> Iterator[Offer]:
    rates, L = query.rates, query.longest
    if query.exact or rates.q >= 1:
        yield Obstacle("resolvent", "needs q below 1 and no exact=True")
        return
    if not (
        query.is_real and L and rates.alpha and is_past_poles(rates, L) and (partition := fastest_plan(query))
    ):
        return
    # With one species the holes have the same Z_L, and a large parameter may cost less at the other end.
    estimates = [Estimate(query), *([Estimate(_of_holes(query))] if rates.species == 1 else [])]
    estimate = min(estimates, key=lambda each: each.loss)
    asked, cuts = estimate.query, cache(estimate.cuts)

    def formula(lift: Lift) -> list[Scalar]:
        wanted = ctx.prec - _SPARE

        def reciprocal() -> arb:
            return 1 / (arb(partition.formula(lift)[0]) * normalisation(rates, L))

        def means() -> list[Scalar]:
            space = Resolvent(asked.rates, L, cuts(wanted))
            found = []
            for word in asked.words:
                weights = weigh(space, asked.rates, L, word, asked.sites, lift, wanted, not query.is_profile)
                entries, width = [weight * factor for weight in weights], rates.species + 1
                for hole in range(0, len(entries) * query.is_profile, width):  # they take the other sites
                    entries[hole] = 1 - sum(entries[hole + 1 : hole + width])
                found += entries if asked is query else entries[::-1]
            return found

        # Z_L is far cheaper than the words, so it does not get to waste a pass of theirs.
        for doublings in range(3):
            factor = at_precision((ctx.prec + partition.guard + 2 * L.bit_length()) << doublings, reciprocal)
            if factor.rel_accuracy_bits() >= ctx.prec:
                break
        return at_precision(cuts(wanted).fine, means)

    def cost(bits: int) -> Work:
        return cuts(bits + 24 - _SPARE).work + partition.work(bits)

    yield Plan("resolvent", formula, cost)


def _of_holes(query: Query) -> Query:
    """Return the query for the holes on the lattice read from right to left, whose entries come reversed."""
    L, sites = query.longest, query.sites
    assert isinstance(query.rates, SingleRates)

    def mirrored(word: Word) -> Word:
        return tuple(
            run._replace(
                start=L + 2 - run.stop, weights=Fugacities((), run.weights.hole, run.weights.fastest)
            )
            for run in reversed(word)
        )

    sites = sites if len(sites) == L else [L + 1 - site for site in reversed(sites)]
    return replace(query, rates=query.rates.of_holes(), words=tuple(map(mirrored, query.words)), sites=sites)
