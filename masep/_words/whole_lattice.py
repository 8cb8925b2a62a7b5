"""Words that give every site the same weights. Their means are ratios of partition functions."""

from collections.abc import Iterator
from dataclasses import replace

from flint import fmpq

from masep._core.plan import Offer, Plan
from masep._core.results import Lift
from masep._core.work import Work
from masep._methods.choice import fastest_plan
from masep._rates.fugacities import Fugacities
from masep._words.word import Query, all_runs, is_zero
from qfuncs.proving import Scalar, integer_power, is_exact


def offers(query: Query) -> Iterator[Offer]:
    L, words = query.longest, [all_runs(query.rates, query.longest, word) for word in query.words]
    if query.sites or any(len(runs) != 1 for runs in words):
        return
    if query.terms and query.rates.q < 1 and not query.exact:  # the methods' cuts take no power series
        return
    scales, plans = [], []
    for weights in (query.fugacities, *(run.weights for (run,) in words)):
        # The methods for long lattices need the weight 1 for holes.
        scale = weights.hole if not (weights.have_series or is_zero(weights.hole)) else fmpq(1)
        hole, fastest, *middle = (
            value / scale if is_exact(value) else value
            for value in (weights.hole, weights.fastest, *weights.middle)
        )
        if not (plan := fastest_plan(replace(query, fugacities=Fugacities(tuple(middle), fastest, hole)))):
            return
        scales.append(scale)
        plans.append(plan)

    def formula(lift: Lift) -> list[Scalar]:
        total, *weights = (
            plan.formula(lift)[0] * integer_power(lift(scale), L)
            for plan, scale in zip(plans, scales, strict=True)
        )
        return [weight / total for weight in weights]

    def cost(bits: int) -> Work:
        return sum((plan.work(bits - plan.guard) for plan in plans), Work())

    yield Plan("whole_lattice", formula, cost, max(plan.guard for plan in plans))
