import subprocess
import sys
from collections import defaultdict

import pytest
from flint import fmpq
from gmpy2 import mpq, next_prime
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import models
from support import reference

from masep import DomainError, Model, enumeration
from masep.enumeration import _solver, _state
from qfuncs.proving import ComplexRational

MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")


def assert_stationary(model, L):
    state = enumeration.stationary_state(model, L)
    change = defaultdict(int)
    for source, target, rate in enumeration.transitions(model, L):
        change[source] -= state[source] * rate
        change[target] += state[source] * rate
    assert not any(change.values())
    assert len(state) == (model.N + 1) ** L
    assert sum(state.values()) == 1
    assert min(state.values()) >= 0


@pytest.mark.parametrize("row", reference("species"))
def test_reference_values(row):
    model, L = Model(**row["model"]), row["L"]
    current = mpq(row["current"])
    assert enumeration.partition_function(model, L) == mpq(row["Z"])
    assert list(enumeration.currents(model, L)) == [-current, *[0] * (model.N - 1), current]
    assert list(enumeration.densities(model, L)) == list(map(mpq, row["densities"]))
    assert enumeration.profile(model, L).tolist() == [list(map(mpq, site)) for site in row["profile"]]


@settings(max_examples=60)
@given(models(species=st.integers(2, 6)), st.integers(1, 3))
def test_the_state_is_stationary_and_the_current_is_a_ratio_of_norms(model, L):
    assert_stationary(model, L)
    current = enumeration.partition_function(model, L - 1) / enumeration.partition_function(model, L)
    assert list(enumeration.currents(model, L)) == [-current, *[0] * (model.N - 1), current]


def test_2187_states():
    assert_stationary(MODEL, 7)


def test_rates_that_the_first_prime_divides():
    prime = int(next_prime(_solver._PRIMES_START))
    assert_stationary(Model(q=0, alpha=prime, beta=prime), 3)
    assert_stationary(MODEL.replace(beta=mpq(1, prime)), 3)


def test_boundary_rates_of_four_species():
    model = Model(q="1/2", alpha=2, gamma=3, beta=5, delta=7, r=[(11, 13), (17, 19)])
    rates = {(*source, *target): rate for source, target, rate in enumeration.transitions(model, 1)}
    assert rates == {
        (0, 1): 3,
        (0, 4): 2 + 7,
        (1, 3): 11,
        (1, 4): 2,
        (2, 3): 19,
        (3, 1): 13,
        (3, 2): 17,
        (4, 0): 5,
        (4, 1): mpq(27, 10),
    }


def test_transient_configurations_have_probability_zero():
    state = enumeration.stationary_state(Model(q=0, alpha=1, beta=1), 2)
    assert {sites: 5 * p for sites, p in state.items() if p} == {(0, 0): 1, (0, 2): 1, (2, 0): 2, (2, 2): 1}


def test_no_sites():
    assert enumeration.transitions(MODEL, 0) == []
    assert enumeration.stationary_state(MODEL, 0) == enumeration.weights(MODEL, 0) == {(): 1}
    assert enumeration.partition_function(MODEL, 0, 5) == 1
    assert list(enumeration.coefficients(MODEL, 0)) == [1]
    assert list(enumeration.variances(MODEL, 0)) == [0, 0, 0]
    assert enumeration.profile(MODEL, 0).shape == (0, 3)
    for quantity in (enumeration.densities, enumeration.currents):
        with pytest.raises(DomainError, match="L must be an integer from 1"):
            quantity(MODEL, 0)


def test_middle_particles_are_binomial_at_q_1():
    model = Model(q=1, alpha=2, gamma=1, beta=3, delta="1/2")
    assert list(enumeration.number_distribution(model, 3) * 27) == [8, 12, 6, 1]
    assert enumeration.variances(model, 3)[1] == mpq(2, 3)


def test_fugacities_weigh_their_species():
    model = MODEL.replace(r=["2/3"])
    weights = enumeration.weights(model, 3)
    expected = sum(w * 2 ** s.count(1) * (-3) ** s.count(2) * 0 ** s.count(3) for s, w in weights.items())
    assert enumeration.grand_partition_function(model, 3, [2, -3, 0]) == expected
    z0, z1, z2, z3 = enumeration.coefficients(model, 3)
    assert enumeration.partition_function(model, 3, "-2") == z0 - 2 * z1 + 4 * z2 - 8 * z3
    i = ComplexRational(fmpq(0), fmpq(1))
    value = _state.weighted_sum(model._rates, 3, [fmpq(1), i, i, fmpq(1)])
    assert (mpq(str(value.real)), mpq(str(value.imag))) == (z0 - z2, z1 - z3)


def test_an_expectation_generalises_correlations_and_fugacities():
    assert enumeration.expectation(MODEL, 4, {}) == 1
    indicators = {1: [0, 0, 1], range(3, 5): [1, 0, 0]}
    assert enumeration.expectation(MODEL, 4, indicators) == enumeration.correlation(
        MODEL, 4, {1: 2, 3: 0, 4: 0}
    )
    ratio = enumeration.grand_partition_function(MODEL, 4, [-2, "1/3"]) / enumeration.partition_function(
        MODEL, 4
    )
    assert enumeration.expectation(MODEL, 4, {range(1, 5): [1, -2, "1/3"]}) == ratio


def test_the_number_in_a_window():
    window = range(2, 4)
    p0, p1, p2 = enumeration.number_distribution(MODEL, 4, 2, window)
    assert p2 == enumeration.correlation(MODEL, 4, {2: 2, 3: 2})
    assert p0 + 3 * p1 + 9 * p2 == enumeration.expectation(MODEL, 4, {window: [1, 1, 3]})
    assert enumeration.number_cumulants(MODEL, 4, 2, 0)[1] == enumeration.variances(MODEL, 4)[0]


def test_the_cumulants_of_a_binomial_number():
    model, p = Model(q=1, alpha=2, gamma=1, beta=3, delta="1/2"), mpq(1, 3)
    v = p * (1 - p)
    one_site = [p, v, v * (1 - 2 * p), v * (1 - 6 * v)]
    assert list(enumeration.number_cumulants(model, 4, 4, sites=range(2, 5))) == [3 * c for c in one_site]


def test_several_quantities_share_one_solve_and_cannot_spoil_it():
    _state._solve.cache_clear()
    enumeration.stationary_state(MODEL, 2).clear()
    assert sum(enumeration.densities(MODEL, 2)) == 1
    assert _state._solve.cache_info().misses == 1


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: enumeration.stationary_state(MODEL, 10), "from 0 to 9.*20,000 configurations"),
        (lambda: enumeration.transitions(MODEL, 10**18), "20,000 configurations"),
        (lambda: enumeration.weights(MODEL, -1), "L must be"),
        (lambda: enumeration.weights(MODEL.replace(q="1e-3000", gamma=1), 8), "too many digits"),
        (lambda: enumeration.partition_function(MODEL, 2, "1j"), "xi must be real"),
        (lambda: enumeration.expectation(MODEL, 2, {1: [1, 1, "1j"]}), "weights must be real"),
        (lambda: enumeration.number_cumulants(MODEL, 2, 0), "order must be"),
        (lambda: enumeration.number_distribution(MODEL, 2, sites=range(1, 4)), "leaves the lattice"),
        (lambda: enumeration.partition_function(2, MODEL), "model must be a masep.Model"),
        (lambda: enumeration.grand_partition_function(MODEL, 2, [1]), "must have 2 entries"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(DomainError, match=message):
        call()


def test_no_evaluator_is_imported():
    code = "import sys, masep.enumeration; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "masep.enumeration" in loaded
    assert not {"masep._models", "masep._methods", "masep._algebra", "masep._integral"} & set(loaded)
