"""The weights of the configurations with each number of some species, and their distribution."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from operator import mul, truediv
from typing import Any

from flint import arb_series, ctx, fmpq, fmpq_series

from masep._algebra import estimates, species
from masep._algebra.closed_forms import Symmetric, closed_form
from masep._algebra.normalisation import reversal_bits
from masep._core.arithmetic import convolve, q_factorials
from masep._core.plan import Obstacle, Offer, Plan, cheapest, followed_by
from masep._core.progress import tracked
from masep._core.results import Lift, keep_exact
from masep._core.work import Work
from masep._methods.base import CountingMethod, Method, Request
from masep._methods.choice import automatic_methods
from masep._methods.closed_form import FromClosedForm
from masep._methods.recursion import Recursion
from masep._observables.particle_numbers import ParticleNumbers
from masep._observables.partition import Scale
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar, integer_power, powers


def coefficients(request: Request, *, label: int = 1, scale: Scale | None = None) -> list[Any]:
    """Return Z_{L,0} … Z_{L,L}. With one species, ``label`` says which is counted."""
    return cheapest(request, partial(coefficient_offers, label=label, scale=scale)).run()


def coefficient_offers(request: Request, label: int = 1, scale: Scale | None = None) -> Iterator[Offer]:
    def scaled(values: Sequence[Scalar], lift: Lift) -> list[Scalar]:
        factor = scale(request.longest, lift) if scale else 1
        return [value * factor for value in values]

    return followed_by(_offers(request, label if request.rates.species == 1 else None), scaled)


def distribution_offers(request: Request, label: int | None) -> Iterable[Offer]:
    """Offer the probability of each number of one species, or for None of all middle particles."""

    def normalised(values: Sequence[Scalar], lift: Lift) -> list[Scalar]:
        factor = 1 / sum(values)
        return [value * factor for value in values]

    return followed_by(_offers(request, label), normalised)


def _offers(request: Request, label: int | None) -> Iterator[Offer]:
    """Offer the weights with 0 to L particles."""
    rates, L, form = request.rates, request.longest, closed_form(request.rates)
    is_all_middle = label is None or (label == 1 and rates.linked_species == 1)
    if isinstance(form, Symmetric):
        yield _at_symmetric_point(request, form, rates.counted_by_xi if label is None else [label])
    elif label is None or 0 < label < rates.species:
        depth = None if is_all_middle or label is None else rates.species_by_depth().index(label)
        counting = (method for method in automatic_methods(request) if isinstance(method, CountingMethod))
        yield from (_of_middle_species(method, depth) for method in counting)
    else:
        yield _by_series(request, label)
        if L and rates.q < 1 and not (request.exact or form):
            numbers = ParticleNumbers(rates, L, counts_holes=label == 0)
            yield Plan("particle_numbers", lambda lift: numbers.weights(), numbers.work, numbers.lost_bits())


def _at_symmetric_point(request: Request, form: Symmetric, labels: Sequence[int]) -> Plan:
    L, is_flat = request.longest, form.is_flat(labels)

    def work(bits: int) -> Work:
        size = estimates.exact_bits(request.rates, L) if request.exact else bits
        steps = Work(L * L * (1 + size / 1000), 64) if request.exact else Work(L * L, bits)
        return Work(10 * L, size, held=3 * L) + (Work() if is_flat else steps)

    return Plan("closed_form", lambda lift: form.number_weights(L, labels, lift), work, 2 * L.bit_length())


def _of_middle_species(method: CountingMethod, depth: int | None) -> Offer:
    """Offer the species of one depth, or all together, from the coefficients of two species."""
    if obstacle := method.obstacle():
        return Obstacle(method.name, obstacle)
    request = method.request
    rates, L, middle = request.rates, request.longest, request.fugacities.middle

    def formula(lift: Lift) -> list[Scalar]:
        values = method.two_species_coefficients(L, request.fugacities, lift)
        if depth is not None:
            return _by_one_depth(rates, values, depth, lift)
        if not rates.r:
            return values
        return list(map(mul, values, species.equilibrium_factors(rates.q, rates.r, middle, L, lift)))

    def work(bits: int) -> Work:
        sums = 0 if depth is None else (depth + 1) * L * (10 + L * (1 if request.exact else 0.1))
        return method.count(bits) + method.on_numbers(sums, L, bits)

    return Plan(method.name, formula, work, method.guard)


def _by_one_depth(rates: Rates, weights: list[Scalar], depth: int, lift: Lift) -> list[Scalar]:
    """Turn the two-species weights of ℓ middle particles into the weights of m particles of one depth.

    Among ℓ particles of depth j or more, k deeper ones weigh [ℓ k]_q r^k q^(k(k−1)/2), with r = r_(j+1).
    """
    q, L = lift(rates.q), len(weights) - 1
    factorials = q_factorials(q, L)

    def descent(ratio: fmpq) -> list[Scalar]:
        return [
            power * integer_power(q, k * (k - 1) // 2) for k, power in enumerate(powers(lift(ratio), L + 1))
        ]

    def summed(others: list[Scalar]) -> list[Scalar]:
        """Return Σ_k [m+k k]_q others[k] weights[m+k] for each m."""
        scaled = list(map(mul, weights, factorials))[::-1]
        sums = convolve(list(map(truediv, others, factorials)), scaled, L + 1)[::-1]
        return list(map(truediv, sums, factorials))

    for ratio in tracked(rates.r[:depth], "species"):
        weights = list(map(mul, descent(ratio), summed([q**0] * (L + 1))))
    if not (deeper := rates.r[depth:]):
        return weights
    inner = species.equilibrium_factors(rates.q, deeper[1:], [fmpq(1)] * len(deeper), L, lift)
    return summed(list(map(mul, descent(deeper[0]), inner)))


def _by_series(request: Request, label: int) -> Offer:
    """Offer Z_L with a power series as one fugacity. In the recursion that takes L³ operations."""
    rates, L = request.rates, request.longest
    typical = replace(request, fugacities=Fugacities.counting(rates, [label], fmpq_series([0, 1])))
    method: Method = FromClosedForm(typical) if closed_form(rates) else Recursion(typical)
    if obstacle := method.obstacle():
        return Obstacle(method.name, obstacle)

    def formula(lift: Lift) -> list[Scalar]:
        ctx.cap = max(ctx.cap, L + 1)  # the precision loop restores it
        zeta = (fmpq_series if lift is keep_exact else arb_series)([0, 1], prec=L + 1)
        (value,) = method.run(Fugacities.counting(rates, [label], zeta), lift)
        value += zeta * 0
        return [value[k] + fmpq(0) for k in range(L + 1)]

    def work(bits: int) -> Work:
        one = method.count(bits)
        return Work(one.operations * (6 + L / 5), one.bits, one.held * (1 + L / 4))

    # In reverse bias with one entrance only, the letters of one species cancel by two bits a site.
    cancels = rates.q > 1 and rates.species == 1 and bool(rates.alpha) and not rates.delta
    guard = cancels * 9 * L // 4 + reversal_bits(rates, L)
    return Plan("series", formula, work, method.guard + guard)
