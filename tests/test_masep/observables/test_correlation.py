import itertools

import mpmath
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import models, single_models
from support import assert_close, reference

from masep import DomainError, Model, SingleSpecies, WorkLimitError, enumeration

MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
LONG = 10**12 + 1


def check_against_the_master_equation(model, L, sites):
    for name, connected in itertools.product(("correlation", "correlation_profile"), (False, True)):
        expected = getattr(enumeration, name)(model, L, sites, connected=connected)
        compute = getattr(model, name)
        assert np.array_equal(compute(L, sites, connected=connected, exact=True), expected)
        assert_close(compute(L, sites, connected=connected, dps=25), expected, 25)


@settings(max_examples=80)
@given(st.one_of(single_models(), models(species=st.integers(2, 5))), st.data())
def test_against_the_master_equation(model, data):
    L = data.draw(st.integers(1, {1: 5, 2: 4}.get(model.N, 3)))
    sites = data.draw(st.dictionaries(st.integers(1, L), st.integers(0, model.N), min_size=1, max_size=3))
    check_against_the_master_equation(model, L, sites)


@pytest.mark.parametrize("row", reference("correlations"))
def test_reference(row):
    model, expected = Model(**row["model"]), row["probability"]
    assert_close(model.correlation(row["L"], row["sites"], dps=32), mpq(expected), 30)


def test_the_enumerated_cumulants_are_those_of_the_textbook():
    def p(*sites):
        return enumeration.correlation(MODEL, 4, {site: site % 3 for site in sites})

    third = p(1, 2, 3) - p(1) * p(2, 3) - p(2) * p(1, 3) - p(3) * p(1, 2) + 2 * p(1) * p(2) * p(3)
    assert enumeration.correlation(MODEL, 4, {1: 1, 2: 2, 3: 0}, connected=True) == third


def test_the_covariances_add_up_to_the_variance():
    model, L = MODEL.replace(r=["2/3"]), 14
    with mpmath.workdps(20):
        rows = (model.correlation_profile(L, {site: 2}, connected=True) for site in range(1, L + 1))
        assert_close(sum(row[:, 2].sum() for row in rows), model.variances(L)[2], 17)


def test_many_species_against_the_profile():
    model, L = MODEL.replace(r=[1, 2] * 15), 6
    with mpmath.workdps(20):
        total = sum(model.correlation(L, {2: label, 5: 20}) for label in range(model.N + 1))
        assert_close(total, model.profile(L)[4, 20], 18)


def test_every_site_given_is_a_configuration():
    model = MODEL.replace(r=[2, 3])
    configuration = [(3 * site + site // 7) % 5 for site in range(200)]
    sites = list(enumerate(configuration, start=1))
    assert_close(model.correlation(200, sites), model.probability(configuration), 14)


def test_an_exponentially_small_covariance():
    model = SingleSpecies(q="1/3", alpha="1/20", beta=1, gamma="1/5", delta="1/7")
    expected = model.correlation(60, {1: 1, 5: 1}, connected=True, exact=True)
    assert 0 < abs(expected) < 1e-20
    assert_close(model.correlation(60, {1: 1, 5: 1}, connected=True), expected, 15)


@pytest.mark.parametrize(
    ("model", "labels"),
    [
        (SingleSpecies(q="1/2", alpha="3/4", beta="1/2", gamma="1/2", delta="1/4"), (1, None, 0)),
        (SingleSpecies(q=0, alpha="1/3", beta="2/3"), (1, 0, 1)),
        (Model(q="1/2", alpha="1/8", beta="3/8", r=[1]), (3, 0, None)),
        (SingleSpecies(q="1/2", alpha=0, beta=1, delta=2), (1, 1, None)),
        (SingleSpecies(q=2, alpha=1, beta=0, gamma=2), (1, None, 0)),
        (MODEL.replace(q=1), (1, 2, 0)),
        (MODEL.replace(r=[0]), (2, 3, None)),
        (Model(q="1/2", alpha="1/4", gamma="1/2", beta="1/3"), (1, 0, 2)),
        (SingleSpecies(q="1/2", alpha=2, beta=2, gamma=1, delta=1), (1, 0, 0)),
        (Model(q="1/2", alpha="1/5", gamma="3/10", beta="1/5"), (2, 2, 2)),
    ],
)
def test_a_vanishing_cumulant_is_zero_at_any_length(model, labels):
    def sites(L):
        pairs = zip((2, (L + 1) // 2, L - 1), labels, strict=True)
        return [(site, label) for site, label in pairs if label is not None]

    assert enumeration.correlation(model, 5, sites(5), connected=True) == 0
    assert model.correlation(LONG, sites(LONG), connected=True) == 0
    check_against_the_master_equation(model, 5, sites(5)[:2])


def test_the_equilibrium_line():
    def at_rest(L):
        return SingleSpecies(q="1/2", alpha=1, beta=3, gamma=1, delta=3 * 2 ** (L - 1))

    check_against_the_master_equation(at_rest(4), 4, {2: 1})
    assert at_rest(30_000).correlation(30_000, {2: 1, 9: 0}, connected=True) == 0
    assert at_rest(30_000).correlation(30_000, {1: 1, 3: 0}, exact=True) == mpq(1, 10)


def test_a_zero_with_no_known_cause():
    model, sites = Model(q="1/3", alpha="1/3", gamma="1/3", beta="1/3"), {1: 0, 2: 2, 3: 1}
    assert enumeration.correlation(model, 5, sites, connected=True) == 0
    assert model.correlation(5, sites, connected=True) == 0


def test_impossible_events_at_any_length():
    assert MODEL.replace(gamma=0).correlation(LONG, {5: 1}) == 0
    assert Model(q=0, alpha=1, gamma=1, beta=1, r=[1]).correlation(LONG, {5: 2, 9: 1}) == 0


def test_the_long_range_covariance_at_the_symmetric_point():
    # Spohn's −x(1 − y)/L, between a full reservoir and an empty one.
    L, i, j = LONG, 10**11, 7 * 10**11
    value = SingleSpecies(q=1, alpha=1, beta=1).correlation(L, {i: 1, j: 1}, connected=True, exact=True)
    assert value == -mpq(i * (L + 1 - j), L * (L + 1) ** 2)


@pytest.mark.parametrize(
    ("L", "sites", "message"),
    [
        (5, {6: 1}, "a site in sites must be an integer from 1 to 5, not 6"),
        (5, {0: 1}, "from 1 to 5, not 0"),
        (5, {2: 3}, "the species at site 2 must be an integer from 0 to 2, not 3"),
        (5, {2: 1, "2": 0}, "site 2 is given twice"),
        (5, [(2, 1), (2, 1)], "site 2 is given twice"),
        (5, [1, 2], "must map sites to species"),
        (5, "2:1", "must map sites to species"),
        (5, {}, "at least one site"),
        (0, {1: 1}, "L must be an integer from 1"),
    ],
)
def test_bad_sites(L, sites, message):
    for compute in (Model.correlation, Model.correlation_profile, enumeration.correlation):
        with pytest.raises(DomainError, match=message):
            compute(MODEL, L, sites)


def test_the_limits():
    with pytest.raises(DomainError, match="from 0 to 20,000"):
        MODEL.correlation(10**5, {1: 1, 2: 1}, exact=True)
    with pytest.raises(DomainError, match="at most 12 entries with connected=True"):
        MODEL.correlation(20, dict.fromkeys(range(1, 14), 1), connected=True)
    with pytest.raises(WorkLimitError, match="is within the limit"):
        MODEL.replace(q=2, r=[1] * 8).correlation(10**4, {1: 2, 5: 3})


def test_one_site_of_a_long_lattice():
    # In the maximal-current phase the bulk is half full.
    assert_close(MODEL.correlation(LONG, {LONG // 2: 2}), "0.5", 6)
