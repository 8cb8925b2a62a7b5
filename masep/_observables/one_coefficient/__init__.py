"""One coefficient of Z_L(ξ): for q < 1 at a cost that does not grow with L, and else from the whole table."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from flint import arb, ctx, fmpq

from masep._algebra import estimates, species
from masep._algebra.closed_forms import Symmetric, closed_form
from masep._algebra.normalisation import is_past_poles
from masep._core.child import interruptible
from masep._core.plan import Obstacle, Offer, Plan, cheapest, followed_by
from masep._core.results import Lift, evaluate
from masep._core.work import Work
from masep._methods.base import Request
from masep._methods.coefficients import MAX_TABLE_LENGTH
from masep._observables.coefficients import coefficient_offers
from masep._observables.one_coefficient import middle, particles
from masep._observables.partition import Scale, partition_job
from masep._rates import MultiRates, SingleRates
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar, integer_power, to_ball


def coefficient(request: Request, ks: Sequence[int], label: int = 1, scale: Scale | None = None) -> list[Any]:
    """Return Z_{L,k} for each k. With one species, ``label`` says whether holes or particles are counted."""
    if request.rates.species > 1 and not request.rates.gamma:  # no middle particle ever enters
        zero = evaluate(lambda lift: [fmpq(0)], request.dps, request.exact)
        total = zero if all(ks) else partition_job(request).run()
        return [(zero if k else total)[0] for k in ks]
    return cheapest(request, partial(_offers, ks, label, scale)).run()


def _offers(asked: Sequence[int], label: int, scale: Scale | None, request: Request) -> Iterator[Offer]:
    L = request.longest
    ks = [min(k, L) for k in asked]  # a refusal also plans for shorter lattices
    if L <= MAX_TABLE_LENGTH:
        yield from followed_by(coefficient_offers(request, label, scale), lambda z, lift: [z[k] for k in ks])
    else:
        yield Obstacle("coefficients", f"needs L from 0 to {MAX_TABLE_LENGTH:,}")
    if not (singly := _singly(request)):
        yield Obstacle("saddle", "needs q below 1, rates that carry a current, and no exact=True")
        return
    weight, work, lost = singly
    counts = ks if label else [L - k for k in ks]
    sample = counts[:: 1 + len(counts) // 8]

    def formula(lift: Lift) -> list[Scalar]:
        factor = scale(L, lift) if scale else 1
        return [weight(k, ctx.prec - L.bit_length()) * factor for k in counts]

    def count(bits: int) -> Work:
        return sum((work(k, bits - lost) for k in sample), Work()) * (len(counts) / max(len(sample), 1))

    yield Plan("saddle", formula, count, lost)


def _singly(request: Request) -> tuple[Callable[[int, int], arb], Callable[[int, int], Work], int] | None:
    """Return Z_{L,k} and its work, as functions of k and the bits in its truncations, and the bits lost."""
    rates, L, form = request.rates, request.longest, closed_form(request.rates)
    if request.exact or not L:
        return None
    if rates.species > 1 and isinstance(form, Symmetric):
        return lambda k, bits: _binomial(form, L, k), lambda k, bits: Work(500, bits), 2 * L.bit_length()
    if form or rates.q >= 1 or not is_past_poles(rates, L):
        return None
    if isinstance(rates, SingleRates):
        lost = particles.lost_bits(rates, L)
        return partial(particles.weight, rates, L), partial(particles.work, rates, L), lost
    assert isinstance(rates, MultiRates)
    q, r, fugacities = rates.q, rates.r, request.fugacities.middle

    def weight(k: int, bits: int) -> arb:
        factor: arb = species.equilibrium_factor(q, r, fugacities, k, to_ball)
        return factor * middle.weight(rates, L, k, bits)

    def work(k: int, bits: int) -> Work:
        factor = estimates.equilibrium_work(rates, fugacities, k, bits, exact=False, every_length=False)
        return factor + middle.work(rates, L, bits)

    return weight, work, middle.lost_bits(rates, L)


def _binomial(form: Symmetric, L: int, k: int) -> arb:
    """At q = 1 the number of middle particles is binomial."""
    ways = interruptible(arb(L - k + 1), "rising", k) / interruptible(arb(k + 1), "gamma")
    empty: arb = form.partition(L, Fugacities.uniform(form.rates, 0), to_ball)
    return empty * ways * integer_power(arb(form.middle_weight()), k)
