import mpmath
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import models
from support import assert_close, reference

from masep import DomainError, Model, SingleSpecies, enumeration
from masep._words import walk

MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
LOW_DENSITY = MODEL.replace(alpha="1/5", gamma="9/10")


@pytest.mark.parametrize("row", reference("species"))
def test_reference_values(row):
    model, expected = Model(**row["model"]), [list(map(mpq, site)) for site in row["profile"]]
    assert model.profile(row["L"], exact=True).tolist() == expected
    assert_close(model.profile(row["L"], dps=50), expected, 50)


@settings(max_examples=120)
@given(models(species=st.integers(2, 6)), st.integers(0, 5))
def test_against_the_master_equation(model, L):
    L = min(L, {2: 5, 3: 4, 4: 4}.get(model.N, 3))
    expected = enumeration.profile(model, L)
    assert np.array_equal(model.profile(L, exact=True), expected)
    assert_close(model.profile(L, dps=30), expected, 30)


@pytest.mark.parametrize("q", ["1e-9", "0.999999999", "1.000000001", "1e9"])
@pytest.mark.parametrize(("small", "large"), [("alpha", "beta"), ("beta", "delta"), ("delta", "gamma")])
def test_extreme_rates(q, small, large):
    model = MODEL.replace(q=q, **{"gamma": 1, small: "1e-9", large: "1e9"}, r=["1e9", "1e-9"])
    assert_close(model.profile(3, dps=20), enumeration.profile(model, 3), 20)


@pytest.mark.parametrize("r", [["2/3"], ["40", "1/1000"], ["2/3", "5/2", "3", "1/7"]])
def test_the_truncated_expansion_against_exact_counts(r):
    model, L = LOW_DENSITY.replace(q="1/10", alpha="1/50", r=r), 26
    expected = model.profile(L, exact=True)
    assert expected[0, model.N - 1] < 1e-12
    assert_close(model.profile(L, dps=10), expected, 10)


@pytest.mark.parametrize("model", [MODEL, MODEL.replace(beta="1/10"), LOW_DENSITY.replace(r=["2/3", "5/2"])])
def test_the_profile_averages_to_the_densities(model):
    table = model.profile(200, dps=20)
    with mpmath.workdps(30):
        assert_close(table.sum(axis=0) / 200, model.densities(200, dps=20), 19)
        assert_close(table[0, 0] * (model.alpha + model.gamma), model.current(200, dps=20), 19)


def test_reverse_bias_keeps_tiny_entries_accurate():
    model = MODEL.replace(q=3, r=["2/3", "5/2"])
    expected = model.profile(16, exact=True)
    assert expected.min() < 1e-20
    assert_close(model.profile(16, dps=20), expected, 20)


@pytest.mark.parametrize("r", [[], ["2/3"]])
def test_recomputing_partial_products_changes_nothing(monkeypatch, r):
    model = MODEL.replace(r=r)
    expected = model.profile(21, exact=True)
    monkeypatch.setattr(walk, "_KEPT_BYTES", 0)
    monkeypatch.setattr(walk, "_LEAST_KEPT", 2)
    assert np.array_equal(model.profile(21, exact=True), expected)


def test_species_that_never_enter_are_exactly_absent():
    assert not MODEL.replace(gamma=0, r=[2]).profile(30)[:, 1:3].any()
    table = MODEL.replace(r=[2, 0, 3]).profile(30)
    assert [bool(column.all()) for column in table.T] == [True, True, False, False, True, True]
    assert not table[:, 2:4].any()


@pytest.mark.parametrize(
    ("model", "L", "options", "message"),
    [
        (MODEL, -1, {}, "L must be an integer"),
        (MODEL, 2.5, {}, "L must be an integer"),
        (MODEL, 10**18, {}, "densities"),
        (MODEL.replace(q=2), 30_000, {}, "walk needs L from 0 to 20,000"),
        (MODEL, 10**9, {"sites": [1], "exact": True}, "no exact=True"),
        (MODEL.replace(q="0.999999", r=[1]), 10**9, {"sites": [1]}, "is within the limit"),
        (MODEL, 10**9, {"sites": range(1, 10**4), "dps": 10**5}, "sites must have at most"),
        (
            SingleSpecies(q="1/2", alpha=0, beta=1, delta=1),
            10**12,
            {"sites": [1], "exact": True},
            "drop exact",
        ),
        (MODEL, 2000, {"exact": True}, "drop exact=True"),
        (MODEL, 2000, {"dps": 50_000}, r"L up to [\d,]+ is within the limit"),
        (MODEL.replace(q=1), 10**9, {}, "densities"),
        (MODEL.replace(q=2, r=[1]), 5000, {}, r"L up to [\d,]+ is within the limit"),
        (MODEL.replace(q="0.999999", r=[1]), 5000, {}, r"L up to [\d,]+ is within the limit"),
    ],
)
def test_refusals(model, L, options, message):
    with pytest.raises(DomainError, match=message):
        model.profile(L, **options)
