import json
from itertools import permutations

import mpmath
import pytest
from gmpy2 import mpq
from parameters import PLACES, one_species, two_species
from support import assert_close, reference

from masep import Model, SingleSpecies, WorkLimitError, work_limit
from masep._core.plan import only_route
from masep._observables import correlations

LONG = 10**12
MAXIMAL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
BOTH = pytest.mark.parametrize("make", [one_species, two_species])


def real(x):
    return mpmath.mpf(int(x.numerator)) / int(x.denominator)


@pytest.fixture
def by_resolvent():
    with only_route("resolvent"):
        yield


@pytest.mark.parametrize(
    "model",
    [
        *(make("1/2", a, b) for make in (one_species, two_species) for a, b in PLACES),
        one_species("1/2", 0, 0, 0, 0),
        one_species("1/2", 0, 0, "-9/10", "-9/10"),
        one_species("1/2", 8, 8, "-1/2", "-1/4"),
        two_species(0, 2, 3),
        two_species("1/3", "1/2", 2, 0, 0),
        Model(q="1/2", alpha="1/10", beta="1/7", delta="1/3"),
        Model(q="1/4", alpha=1, gamma="1/2", beta="1/1000", delta=3, r=[0, 2]),
        SingleSpecies(q=3, alpha="1/2", beta="1/3", gamma=2, delta="1/5"),
    ],
    ids=repr,
)
def test_against_the_exact_table(model):
    sites = [9, 1, 30]
    with only_route("resolvent"):
        values = model.profile(30, sites, dps=12)
    assert_close(values, model.profile(30, sites, exact=True), 12)


@pytest.mark.parametrize("row", reference("sites"), ids=lambda row: json.dumps(row["sites"]))
def test_reference_values(row, by_resolvent):
    ((site, label),) = row["sites"].items()
    assert_close(Model(**row["model"]).profile(row["L"], [site], dps=20)[0, label], row["probability"], 20)


def test_the_closed_profile_of_the_totally_asymmetric_process():
    """Derrida, Domany and Mukamel's, at α = β = 1."""
    L, sites = LONG, [1, 1000, LONG // 3, LONG - 1]
    with mpmath.workdps(60):
        ends = [
            i * mpmath.binomial(2 * i, i) * (L + 1 - i) * mpmath.binomial(2 * (L + 1 - i), L + 1 - i)
            for i in sites
        ]
        middle = 4 * (2 * L + 1) * mpmath.binomial(2 * L, L) / (L + 1)
        expected = [
            0.5 + (L + 1 - 2 * i) * end / (i * (L + 1 - i) * middle * (L + 1))
            for i, end in zip(sites, ends, strict=True)
        ]
    assert_close(SingleSpecies(q=0, alpha=1, beta=1).profile(L, sites, dps=30)[:, 1], expected, 30)


@BOTH
@pytest.mark.parametrize(("a", "b"), PLACES)
def test_each_end_carries_the_current(make, a, b):
    model = make("1/2", a, b)
    (first, last), current = model.profile(LONG, [1, LONG], dps=12), model.current(LONG, dps=20)
    with mpmath.workdps(30):
        alpha, beta, gamma, delta = map(real, (model.alpha, model.beta, model.gamma, model.delta))
        assert_close(beta * last[-1], current + delta * last[0], 12)
        assert_close(alpha * first[0], current + gamma * (first[1] if model.N == 1 else -first[0]), 11)


def test_one_shock_in_the_bulk():
    """At abq = 1 the state is one shock, whose odds of being at each next bond grow by g(a)/g(b)."""
    L, sites = LONG, [1, LONG // 3, LONG - 2]
    balanced = one_species("1/4", 2, 2).profile(L, sites, dps=20)[:, 1]
    assert_close(balanced, [mpq(1, 3) + mpq(site, 3 * (L + 1)) for site in sites], 11)
    assert_close(balanced[1] - balanced[0], (balanced[2] - balanced[0]) * (sites[1] - 1) / (sites[2] - 1), 14)


@pytest.mark.parametrize("dps", [1, 3])
def test_a_top_that_is_rounded_has_the_same_powers_at_every_precision(dps):
    """The top is g(3) = 16/3, and L multiplies its last bit. The bulk has the left reservoir's densities."""
    model, L = two_species(0, 3, "1/5", 0, 0), 4 * 10**18
    assert_close(model.profile(L, [L // 3], dps=dps), [[0.25, 0.5, 0.25]], dps)
    assert_close(model.profile(L, [1], dps=dps), [[mpq(3, 16), mpq(9, 16), mpq(1, 4)]], dps)


def test_a_product_measure_is_flat():
    assert_close(
        one_species("9/10", 3, "1/3").profile(LONG, [LONG // 7], dps=20), [[mpq(3, 4), mpq(1, 4)]], 20
    )


def test_species_1_is_exponentially_rare_at_high_density_and_keeps_its_digits():
    # Between the two poles that lead, b = 5 and bq, it falls by g(bq)/g(b) from site to site.
    near, far = two_species("1/2", "1/3", 5).profile(LONG, [LONG // 2, LONG // 2 + 1], dps=25)[:, 1]
    with mpmath.workdps(30):
        assert mpmath.log10(near) < -LONG / 20
        assert_close(far / near, mpq(49, 72), 24)


@pytest.mark.parametrize("model", [MAXIMAL, two_species("1/2", "1/3", "5/4")], ids=repr)
def test_a_long_profile_averages_to_the_densities(model):
    table = model.profile(6000, dps=8)
    with mpmath.workdps(20):
        assert_close(table.sum(axis=0) / 6000, model.densities(6000), 8)
    assert_close(table[[776, 2999]], model.profile(6000, [777, 3000]), 8)


def test_closed_forms_take_any_length():
    assert SingleSpecies(q=1, alpha=1, beta=1).profile(LONG, [5], exact=True)[0, 0] == mpq(5, LONG + 1)
    assert_close(MAXIMAL.replace(q=1, r=[1]).profile(LONG, [1])[0, 1], mpq(1, 4), 10)
    trapped = SingleSpecies(q="1/2", alpha=0, beta=1, delta=1).profile(LONG, [1])[0, 1]
    assert_close(trapped, mpmath.ldexp(1, 1 - LONG), 15)


def test_a_lattice_too_short_for_its_pole_takes_the_walk():
    model = SingleSpecies(q="1/2", alpha=1, beta=1, gamma=2**20, delta=2**20)
    for L in (39, 44):
        with only_route("resolvent"):
            values = model.profile(L, [20])
        assert_close(values, model.profile(L, [20], exact=True), 15)


def test_the_limit_on_work_holds():
    with work_limit(seconds="1/100"), pytest.raises(WorkLimitError, match="L = 1,000,000,000,000"):
        MAXIMAL.replace(q="9/10").profile(LONG, [5])


@pytest.mark.parametrize("row", reference("long_words"), ids=lambda row: f"{row['L']:.0e}")
def test_reference_words(row):
    model = (SingleSpecies if row["single"] else Model)(**row["model"])
    if "sites" in row:
        assert_close(model.correlation(row["L"], row["sites"], dps=12), row["probability"], 12)
    else:
        weights = {range(row["first"], row["last"] + 1): [1] * model.N + [row["zeta"]]}
        assert_close(model.expectation(row["L"], weights, dps=30), row["mean"], 30)


@BOTH
@pytest.mark.parametrize(("a", "b"), PLACES)
def test_every_bond_carries_the_current(make, a, b):
    """The fastest species passes all others at the rate 1, and is passed by them at the rate q."""
    model, site = make("1/3", a, b), LONG // 5
    fastest, others = [0] * model.N + [1], [1] * model.N + [0]
    ahead, back = (
        model.expectation(LONG, {site: x, site + 1: y}) for x, y in permutations([fastest, others])
    )
    assert_close(ahead - back / 3, model.current(LONG), 14)


@pytest.mark.parametrize(
    ("model", "sites"),
    [
        (two_species("1/4", 30, "1/3"), {2: 1, 149: 1}),
        (two_species("1/4", 30, "1/3"), {70: 0, 140: 2}),
        (two_species("1/4", "1/3", 30), {3: 1, 140: 2}),
        (two_species("1/4", "1/3", 300), {60: 1, 110: 2}),
        (one_species("1/4", 30, 2), {30: 1, 31: 0, 120: 1}),
        (one_species(0, 2, 30), {70: 1, 145: 1}),
    ],
    ids=repr,
)
def test_exponentially_small_cumulants_without_the_largest_eigenvalue(model, sites, monkeypatch):
    with only_route("walk"):
        expected = model.correlation(150, sites, connected=True)
    assert 0 < abs(expected) < 1e-40
    split = correlations._cumulant_offers
    monkeypatch.setattr(correlations, "_MOST_CANCELLED", 40)
    monkeypatch.setattr(correlations, "_cumulant_offers", lambda query: list(split(query))[-1:])
    assert_close(model.correlation(150, sites, connected=True, dps=10), expected, 10)


def test_a_covariance_in_the_bulk_falls_by_the_ratio_of_two_eigenvalues():
    # At high density with b = 5, the next eigenvalue is that of bq, and the later site sets the size.
    model, site = one_species("1/2", "1/3", 5), LONG // 2
    near, far = (model.correlation(LONG, {LONG // 4: 1, j: 1}, connected=True) for j in (site, site + 1))
    assert mpmath.log10(abs(near)) < -LONG / 20
    assert_close(far / near, mpq(49, 72), 14)


def test_a_middle_particle_lowers_the_eigenvalue_that_a_later_site_leaves():
    # With b = 20, the eigenvalue of bq stands between the two sites, and that of bq² to their left.
    model, site = two_species("1/2", "1/3", 20), LONG // 4
    near, far = (model.correlation(LONG, {i: 1, LONG // 2: 2}, connected=True) for i in (site, site + 1))
    assert_close(far / near, mpq(36, 5) / mpq(121, 10), 14)


def test_an_impossible_event_has_a_profile_of_zeros():
    assert not Model(q="1/2", alpha=1, beta="1/3").correlation_profile(3000, {30: 1}, dps=3).any()


@pytest.mark.parametrize("make", [one_species, two_species])
@pytest.mark.parametrize(("a", "b"), [(3, "1/2"), ("1/2", 3)])
def test_the_bulk_near_q_1_has_the_density_of_the_leading_end(make, a, b):
    with work_limit(10):
        (row,) = make("0.99", a, b).profile(10**24, [10**23])
    assert_close(row[-1], 0.25 if a == 3 else 0.75, 15)


def test_a_whole_profile_of_three_species_averages_to_the_densities():
    model = two_species("1/5", 3, "1/2").replace(r=[2])
    with only_route("resolvent"), mpmath.workdps(20):
        table = model.profile(1500, dps=6)
        assert_close(table.sum(axis=0) / 1500, model.densities(1500), 6)
    assert 0 < table[0, 2] < 1e-150


def test_ten_species_share_the_middle_particles_at_a_site():
    model = two_species("1/10", "1/3", "1/5").replace(r=[2, "1/2"] * 4)
    (first,) = model.profile(LONG, [1], dps=8)
    assert_close(first[0] * real(model.alpha + model.gamma), model.current(LONG), 8)
    assert_close(sum(first), 1, 8)
    assert all(density > 0 for density in first)
