"""Cases for single sites and single coefficients of both models."""

from fractions import Fraction
from functools import partial
from itertools import pairwise

import mpmath
from flint import ctx
from support import assert_close

from campaign.masep_cases import draw_model as draw_two_species
from campaign.masep_cases import draw_q, draw_special
from masep import SingleSpecies
from masep._algebra.normalisation import is_past_poles
from masep._core.plan import only_route
from masep._core.results import evaluate
from masep._observables.one_coefficient import middle, particles


def draw_model(rng):
    model = draw_two_species(rng, highest="0.9")
    if rng.random() < 0.5:
        return model
    if rng.random() < 0.5:
        return SingleSpecies(
            **{name: getattr(model, name) for name in ("q", "alpha", "beta", "gamma", "delta")}
        )
    q, rates = draw_q(rng, "0.9"), {}
    for forward, backward in (("alpha", "gamma"), ("beta", "delta")):
        large, small = draw_special(rng, q) * (rng.random() < 0.8), -rng.choice([0, q, q * q, Fraction(1, 2)])
        rates[forward] = (1 - q) / ((1 + large) * (1 + small))
        rates[backward] = -large * small * rates[forward]
    return SingleSpecies(q=q, **rates)


def _draw_length(rng, model, lengths):
    L = rng.choice(lengths)
    while not is_past_poles(model._rates, L - 1):
        L *= 2
    return L


def _by_both_routes(rng, draw_call):
    model, dps = draw_model(rng), rng.choice([5, 15, 30])
    if model.N == 2 and model.q <= 0.5 and rng.random() < 0.3:
        model = model.replace(r=rng.choice([["2/3"], [3, "1/2"]]))
    call = draw_call(model, _draw_length(rng, model, [2, 7, 60, 1000 // model.N**2]))
    with only_route("resolvent"):
        values = call(dps=dps)
    with only_route("walk"):
        assert_close(values, call(dps=dps + 5), dps)


def sites_against_the_walk(rng):
    def draw_call(model, L):
        return partial(model.profile, L, rng.sample(range(1, L + 1), rng.choice([1, 2, L])))

    _by_both_routes(rng, draw_call)


def weights_against_the_walk(rng):
    def draw_call(model, L):
        cuts = sorted(rng.sample(range(1, L + 2), min(L + 1, 4)))
        choices = ["1/10", "9/10", 1, 1, "11/10", 2]
        ranges = [range(*ends) for ends in pairwise(cuts)][:: rng.choice([1, 2])]
        return partial(model.expectation, L, {sites: rng.choices(choices, k=model.N + 1) for sites in ranges})

    _by_both_routes(rng, draw_call)


def ends_against_the_current(rng):
    model, L = draw_model(rng), 10 ** rng.choice([5, 8, 12, 18])
    with mpmath.workdps(60):
        (first, last), current = model.profile(L, [1, L], dps=20), model.current(L, dps=30)
        alpha, beta, gamma, delta = (
            mpmath.mpf(int(x.numerator)) / int(x.denominator)
            for x in (model.alpha, model.beta, model.gamma, model.delta)
        )
        assert_close(beta * last[-1], current + delta * last[0], 19)
        if model.N == 1:
            assert_close(alpha * first[0], current + gamma * first[1], 19)
        else:
            assert_close((alpha + gamma) * first[0], current, 19)


def coefficient_against_the_table(rng):
    model, dps = draw_model(rng), rng.choice([5, 15, 30])
    if model.N == 2 and not model.gamma:
        model = model.replace(gamma=1)
    L = _draw_length(rng, model, [1, 7, 60, 200 * model.N**3])
    k = rng.choice([rng.randint(0, L), rng.randint(0, min(L, 8)), L - rng.randint(0, min(L, 8))])
    route, options = (particles, {"pole_free": True}) if model.N == 1 else (middle, {})
    guard = route.lost_bits(model._rates, L)
    (value,) = evaluate(lambda lift: [route.weight(model._rates, L, k, ctx.prec)], dps, False, guard)
    assert_close(value, model.coefficients(L, dps=dps + 5, **options)[k], dps)


def long_coefficient_against_more_digits(rng):
    model, L = draw_model(rng), 10 ** rng.choice([7, 12, 24])
    k = min(L, int(10 ** rng.uniform(-0.5, rng.choice([3, 12]))))
    k = rng.choice([k, L - k, L // rng.randint(2, 5)])
    options = {"pole_free": True} if model.N == 1 else {}
    assert_close(model.coefficient(L, k, dps=10, **options), model.coefficient(L, k, dps=30, **options), 10)


CASES = {
    "sites": sites_against_the_walk,
    "weights": weights_against_the_walk,
    "ends of a long lattice": ends_against_the_current,
    "one coefficient": coefficient_against_the_table,
    "long coefficient": long_coefficient_against_more_digits,
}
