"""Cases for distributions and correlations, in both models."""

import mpmath
from support import assert_close

from campaign.masep_cases import draw_model, draw_q, draw_rate
from masep import DomainError, SingleSpecies, enumeration
from masep._core.plan import only_route


def draw_either(rng, species, highest=None):
    if species > 1:
        return draw_model(rng, species, highest)
    rates = {name: draw_rate(rng) * (rng.random() < 0.85) for name in ("alpha", "beta", "gamma", "delta")}
    q = draw_q(rng, highest)
    if rng.random() < 0.2:  # on a pole of Z_L
        rates["alpha"] = q ** rng.randint(0, 3) * rates["gamma"] * rates["delta"] / (rates["beta"] or 1)
    try:
        return SingleSpecies(q=q, **rates)
    except DomainError:
        return draw_either(rng, species, highest)


def draw_sites(rng, model, L, most):
    return {
        site: rng.randint(0, model.N) for site in rng.sample(range(1, L + 1), rng.randint(1, min(L, most)))
    }


def counts_against_enumeration(rng):
    model, dps = draw_either(rng, rng.choice([1, 1, 2, 2, 3, 4, 6])), rng.choice([5, 15, 40])
    L = rng.randint(1, {1: 5, 2: 4, 3: 3}.get(model.N, 2))
    sites, options = draw_sites(rng, model, L, 4), {"connected": rng.random() < 0.6}
    for name, argument, keywords in [
        ("number_distribution", rng.randint(0, model.N), {}),
        ("correlation", sites, options),
        ("correlation_profile", sites, options),
    ]:
        expected = getattr(enumeration, name)(model, L, argument, **keywords)
        assert_close(getattr(model, name)(L, argument, **keywords, dps=dps), expected, dps)


def distribution_against_exact(rng):
    model = draw_either(rng, rng.choice([1, 1, 2, 2, 3]), highest="3/4")
    L, species = rng.choice([30, 45]), rng.randint(0, model.N)
    assert_close(
        model.number_distribution(L, species, dps=5), model.number_distribution(L, species, exact=True), 5
    )


def distribution_against_moments(rng):
    model = draw_either(rng, rng.choice([1, 1, 2, 2, 3]), highest="3/4")
    L, species = rng.choice([100, 400]), rng.randint(0, model.N)
    with mpmath.workdps(25):
        mean = mpmath.fdot(model.number_distribution(L, species, dps=18), range(L + 1))
        assert_close(mean / L, model.densities(L, dps=18)[species], 16)


def correlations_against_profile(rng):
    model = draw_either(rng, rng.choice([1, 2, 2, 3, 4]))
    L = rng.choice([8, 14]) * (5 if model.N < 3 else 1)
    site, other = rng.sample(range(1, L + 1), 2)
    with mpmath.workdps(25):
        tables = [model.correlation_profile(L, {site: label}, dps=18) for label in range(model.N + 1)]
        assert_close(sum(tables), model.profile(L, dps=18), 16)
        assert_close(model.correlation(L, {site: 1, other: model.N}), tables[1][other - 1, -1], 16)


def current_against_fractions(rng):
    model, order = draw_either(rng, 1, highest="3/4"), rng.randint(2, 4)
    L = rng.randint(1, 5)
    assert list(model.current_cumulants(L, order, exact=True)) == list(
        enumeration.current_cumulants(model, L, order)
    )
    # The integral equation is slow on a short lattice if it has many poles, so its rates are moderate.
    rates = {name: f"{rng.randint(1, 40)}/13" for name in ("alpha", "beta", "gamma", "delta")}
    model, L = SingleSpecies(q=rng.choice([0, "1/5", "1/2", 3]), **rates), rng.choice([3, 8, 20])
    with only_route("current_contour"):
        values = model.current_cumulants(L, order, dps=10)
    assert_close(values, model.current_cumulants(L, order, exact=True), 10)


CASES = {
    "current cumulants": current_against_fractions,
    "small counts": counts_against_enumeration,
    "exact distribution": distribution_against_exact,
    "distribution": distribution_against_moments,
    "correlations": correlations_against_profile,
}
