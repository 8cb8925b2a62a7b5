import math

import mpmath
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from parameters import PLACES, one_species, two_species
from strategies import models, single_models
from support import assert_close

from masep import DomainError, Model, SingleSpecies, enumeration
from masep._core.plan import only_route
from masep._words import stretches
from masep._words.memories import ByContent, ByGaps

MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
LONG = 10**12


def check(model, name, *arguments):
    expected, compute = getattr(enumeration, name)(model, *arguments), getattr(model, name)
    assert np.array_equal(compute(*arguments, exact=True), expected)
    assert_close(compute(*arguments, dps=20), expected, 20)


@settings(max_examples=60)
@given(st.one_of(single_models(), models(species=st.integers(2, 5))), st.data())
def test_against_the_master_equation(model, data):
    L = data.draw(st.integers(2, {1: 6, 2: 4}.get(model.N, 3)))
    first = data.draw(st.integers(2, L))
    window = range(first, data.draw(st.integers(first, L)) + 1)
    weights = st.lists(st.sampled_from([0, 1, 2, "-1/2"]), min_size=model.N + 1, max_size=model.N + 1)
    check(model, "expectation", L, {window: data.draw(weights), first - 1: data.draw(weights)})
    check(model, "expectation", L, {range(1, L + 1): data.draw(weights)})
    species, sites = (
        data.draw(st.none() | st.integers(0, model.N)),
        data.draw(st.sampled_from([window, None])),
    )
    check(model, "number_distribution", L, species, sites)
    check(model, "number_cumulants", L, 4, species, sites)


@pytest.mark.parametrize("memory", [ByContent, ByGaps])
@pytest.mark.parametrize("sites", [{2: 3}, {1: 4, 3: 2}, {1: 1, 2: 3, 4: 3}])
def test_each_memory_with_five_species(monkeypatch, memory, sites):
    of = stretches.Load.of
    monkeypatch.setattr(stretches.Load, "of", lambda *given: of(*given)._replace(memory=memory))
    model = MODEL.replace(r=[2, "1/2", 3])
    check(model, "correlation_profile", 4, sites)
    check(model, "expectation", 4, {range(1, 3): [1, 0, 2, 3, 5, 1], range(3, 5): [2, 1, 0, 1, 3, 0]})


def test_complex_weights():
    model = MODEL.replace(r=[2])
    weights = {range(1, 3): [1, "1j", 2, "1-1j"], 4: [0, 1, 0.5j, 1]}
    states = enumeration.stationary_state(model, 4)
    values = [[1, 1j, 2, 1 - 1j]] * 2 + [[1] * 4, [0, 1, 0.5j, 1]]
    expected = sum(
        float(p) * math.prod(w[label] for w, label in zip(values, state, strict=True))
        for state, p in states.items()
    )
    assert_close(model.expectation(4, weights), expected, 13)


@pytest.mark.parametrize(
    ("model", "species"),
    [
        (one_species("1/3", 2, "1/2"), 0),
        (two_species("1/3", "1/2", 9), 1),
        (two_species("1/50", 1, 1).replace(r=[2]), 2),
    ],
    ids=repr,
)
def test_real_points_against_power_series(model, species, monkeypatch):
    monkeypatch.setattr("masep._observables.windows._MOST_CANCELLED", 10)
    for name, arguments in (
        ("number_cumulants", (3, species, range(26, 53))),
        ("number_distribution", (species, range(30, 34))),
    ):
        with only_route("resolvent"):
            values = getattr(model, name)(60, *arguments, dps=8)
        with only_route("walk"):
            assert_close(values, getattr(model, name)(60, *arguments), 8)


@pytest.mark.parametrize(("a", "b"), PLACES)
def test_the_whole_of_a_long_lattice(a, b):
    model = two_species("1/2", a, b)
    for species in (1, 2):
        mean, variance = model.number_cumulants(LONG, 2, species)
        assert_close(
            [mean / LONG, variance], [model.densities(LONG)[species], model.variances(LONG)[species]], 14
        )


@pytest.mark.parametrize("length", [5, 250])
def test_complex_weights_by_continuation(length):
    model = two_species("1/10", "1/3", "1/5")
    weights = {range(20, 20 + length): [1, "1+0.01j", "1.01-0.05j"], 280: [-1, "2j", 1]}
    with only_route("continuation"):
        value = model.expectation(300, weights, dps=6)
    with only_route("walk"):
        assert_close(value, model.expectation(300, weights), 6)


@pytest.mark.parametrize(("q", "b"), [(0, "1/5"), ("1/100", "3/2")])
def test_a_range_without_species_1_is_crossed_site_by_site(q, b):
    model, weights = two_species(q, "1/3", b).replace(r=[2]), {range(100, 130): [1, 0, 1, 1]}
    with only_route("resolvent"):
        value = model.expectation(200, weights, dps=5)
    with only_route("walk"):
        assert_close(value, model.expectation(200, weights), 5)


def test_a_rare_species_in_a_window_behind_a_short_run():
    model, window = two_species(0, "1/3", 10**4), range(20, 23)
    mean, _ = model.number_cumulants(10**4, 2, 1, window, dps=8)
    assert_close(mean, model.profile(10**4, window)[:, 1].sum(), 8)


def test_the_variance_of_the_height_at_maximal_current():
    _, variance = one_species("1/5", "1/3", "1/5").number_cumulants(
        LONG, 2, sites=range(1, LONG // 4 + 1), dps=8
    )
    assert_close(variance / LONG, (1 / 4 + 3 / 16 * (3 - 8 / mpmath.pi)) / 8, 5)


def test_cumulants_that_vanish_on_a_long_lattice():
    assert SingleSpecies(q="1/2", alpha=1, beta=1).number_cumulants(LONG, 3)[2] == 0
    flat = SingleSpecies(q=0, alpha="1/2", beta="1/2").number_cumulants(
        LONG, 4, sites=range(1, 9 * 10**9 + 1)
    )
    assert_close(flat, [mpq(9 * 10**9, n) if n else 0 for n in (2, 4, 0, -8)], 15)
    assert not MODEL.replace(gamma=0).number_cumulants(LONG, 3).any()


def test_a_short_window_in_the_bulk_is_binomial_at_low_density():
    law = one_species("1/2", 3, "1/5").number_distribution(LONG, sites=range(10**6, 10**6 + 4))
    assert_close(law, [mpq(math.comb(4, k) * 3 ** (4 - k), 256) for k in range(5)], 15)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({range(3, 3): [1, 1, 2]}, r"empty range\(3, 3\)"),
        ({range(3): [1, 1, 2]}, r"range\(0, 3\), which leaves the lattice"),
        ({range(1, 4): [1, 1, 2], 3: [1, 1, 2]}, r"range\(1, 4\) and site 3, which overlap"),
        ({2: [1, 2]}, r"weights\[2\] must have 3 entries"),
        ({range(1, 5, 2): [1, 1, 2]}, "the step 1"),
        ([1, 2], "weights must map sites"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises(DomainError, match=message):
        MODEL.expectation(5, weights)


def test_bad_windows():
    with pytest.raises(DomainError, match="order must be an integer from 1 to 100"):
        MODEL.number_cumulants(5, 0)
    with pytest.raises(DomainError, match=r"sites has range\(2, 7\), which leaves"):
        MODEL.number_distribution(5, sites=range(2, 7))
    with pytest.raises(DomainError, match="sites must hold at most 1,000,000"):
        MODEL.number_distribution(LONG, sites=range(1, LONG))
    with pytest.raises(DomainError, match="exact=True needs real weights"):
        MODEL.expectation(5, {1: [1, 1j, 1]}, exact=True)
