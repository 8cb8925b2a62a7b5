import math

import mpmath
import pytest
from flint import fmpq
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import Q_BELOW_ONE, SIGNED, models
from support import assert_close, reference

from masep import DomainError, Model, enumeration
from masep._algebra import species
from masep._core.results import keep_exact
from qfuncs.proving import at_precision, read_exact, to_ball

ROWS = [row for row in reference("partition") if "coefficients" in row]
MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="1/10", delta="1/5")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["case"])
def test_reference(row):
    expected = row["coefficients"] + [0] * (row["L"] + 1 - len(row["coefficients"]))
    assert_close(Model(**row["model"]).coefficients(row["L"], dps=50), expected, 48)


@settings(max_examples=60)
@given(models(species=st.integers(2, 5)), st.integers(0, 3))
def test_against_the_master_equation(model, L):
    expected = enumeration.coefficients(model, L)
    assert list(model.coefficients(L, exact=True)) == list(expected)
    assert_close(model.coefficient(L, L // 2, dps=30), expected[L // 2], 30)
    assert_close(model.number_distribution(L, dps=30), enumeration.number_distribution(model, L), 30)


@settings(max_examples=20)
@given(models(species=st.integers(2, 3), q=Q_BELOW_ONE))
def test_cut_sums_match_the_exact_ones(model):
    assert_close(model.coefficients(70, dps=5), model.coefficients(70, exact=True), 5)


@pytest.mark.parametrize("xi", ["1e-3", 1, 15, 300, "1e9"])
def test_long_lattice_against_the_contour_integral(xi):
    # Each fugacity puts the weight of the sum on other coefficients, down to the tiniest.
    model = MODEL.replace(r=["2/3"])
    with mpmath.workdps(40):
        total = sum(z * mpmath.mpf(xi) ** k for k, z in enumerate(model.coefficients(1500, dps=30)))
    assert_close(total, model.partition_function(1500, xi, "contour", dps=30), 29)


@settings(max_examples=40)
@given(st.data(), models(species=st.integers(2, 5)), st.integers(0, 3))
def test_equilibrium_factor_against_the_master_equation(data, model, ell):
    model = model.replace(gamma=1)
    fugacities = data.draw(st.lists(SIGNED, min_size=model.N - 1, max_size=model.N - 1))
    # On a lattice full of middle particles, only the factor sets N species apart from two.
    full = {word: w for word, w in enumeration.weights(model, ell).items() if not {0, model.N} & set(word)}
    total = sum(math.prod((mpq(fugacities[j - 1]) for j in word), start=w) for word, w in full.items())
    expected = total / enumeration.weights(model.replace(r=[]), ell)[(1,) * ell]
    assert model.equilibrium_factor(ell, fugacities, exact=True) == expected
    assert_close(model.equilibrium_factor(ell, fugacities, dps=25), expected, 25)


def test_equilibrium_factor_at_any_length():
    with mpmath.workdps(40):
        assert_close(MODEL.replace(r=[7]).equilibrium_factor(10**20), mpmath.qp(-7, 0.5), 39)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: MODEL.coefficients(10**7), "L must be an integer from 0 to 1,000,000"),
        (lambda: MODEL.coefficients(10**4, exact=True), "drop exact=True"),
        (lambda: MODEL.replace(q=2).coefficients(10**6), "is within the limit"),
        (lambda: MODEL.coefficient(5, 6), "k must be an integer from 0 to 5"),
        (lambda: MODEL.coefficient(5, None), "k must be a number"),
        (lambda: MODEL.replace(r=[1]).equilibrium_factor(10**9, exact=True), "lower ell"),
        (lambda: MODEL.grand_partition_function(3, [1]), "fugacities must have 2 entries"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(DomainError, match=message):
        call()


def test_the_cut_terms_of_an_equilibrium_factor_may_be_complex():
    q, r, middle = fmpq(2, 3), [fmpq(1, 10**9)] * 2, [read_exact("3/2j", "fugacity"), fmpq(1), fmpq(-1)]
    exact = species.equilibrium_factor(q, r, middle, 12, keep_exact)
    enclosure = at_precision(27, lambda: species.equilibrium_factor(q, r, middle, 12, to_ball))
    assert at_precision(500, lambda: enclosure.contains(to_ball(exact)))
    assert enclosure.rel_accuracy_bits() > 20
