"""One site of one species near q = 1."""

from fractions import Fraction

import pytest
from support import assert_close

from masep import DomainError, Model, SingleSpecies
from masep._core import arithmetic
from masep._core.plan import only_route
from masep._words import double_integral
from masep._words.word import Query
from qfuncs.proving import at_precision, to_ball

RATES = {"alpha": "3/5", "gamma": "3/10", "beta": "7/10", "delta": "1/10"}


@pytest.mark.parametrize(
    "model",
    [SingleSpecies(q="0.9", **RATES), Model(q="0.6", alpha="1/4", beta=1, delta="1/5", r=[2])],
    ids=["five rates", "no middle species"],
)
def test_a_short_lattice_against_the_matrix_product(model):
    with only_route("double_integral"):
        densities = model.profile(40, [1, 13, 40], dps=12)
    with only_route("walk"):
        assert_close(densities, model.profile(40, [1, 13, 40], dps=20), 11)


def test_reference():
    model = SingleSpecies(q="0.998", alpha="0.5", gamma="0.498", beta="0.5", delta="0.497")
    assert_close(model.profile(10**6, [250_000], dps=9)[0, 1], "0.50014550841285232946428141185", 8)


def test_the_last_site_of_the_longest_lattice_carries_the_current():
    model, L = SingleSpecies(q="0.8", **RATES), 10**24
    with only_route("double_integral"):
        empty, full = model.profile(L, [L], dps=8)[0]
    assert_close(full * 0.7 - empty * 0.1, Fraction(1, 20), 6)


@pytest.mark.parametrize("bits", [4, 16])
def test_coarse_cuts(monkeypatch, bits):
    model = SingleSpecies(q="0.8", **RATES)
    with only_route("walk"):
        exact = model.profile(60, [20], dps=20)[0, 1]
    monkeypatch.setattr(arithmetic, "_MOST_PLANNED_BITS", bits)
    (plan,) = double_integral.offers(Query.of(model._request((60,), 5, False), [()], [20]))
    density = at_precision(200, lambda: plan.formula(to_ball)[1])
    assert density.contains(float(exact))
    assert 3 < density.rel_accuracy_bits() < 50


def test_a_pole_next_to_the_circle_is_refused_at_once():
    model = SingleSpecies(q="0.9999", alpha="0.000050000001", beta=1)
    with pytest.raises(DomainError):
        model.profile(10**9, [10**8])
