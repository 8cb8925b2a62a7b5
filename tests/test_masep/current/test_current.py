from fractions import Fraction
from math import factorial

import mpmath
import numpy as np
import pytest
from flint import arb, arb_poly, fmpq
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from support import assert_close, reference

import masep
from masep import DomainError, SingleSpecies, enumeration
from masep._core import arithmetic
from masep._core.plan import only_route
from masep._current import baxter, eigenvalue, long_lattice, weight
from masep._current.question import Question
from qfuncs.proving import at_precision, to_ball

ASEP = SingleSpecies(q="1/2", alpha=1, beta=1, gamma="1/5", delta="1/10")
RATE = st.sampled_from([0, "1/4", "1/2", 1, 2])


def model_at(q, a, b, c=0, d=0):
    q, a, b, c, d = map(Fraction, (q, a, b, c, d))
    alpha, beta = (1 - q) / (1 + a) / (1 + c), (1 - q) / (1 + b) / (1 + d)
    return SingleSpecies(q=q, alpha=alpha, beta=beta, gamma=-a * c * alpha, delta=-b * d * beta)


@st.composite
def models(draw):
    try:
        return SingleSpecies(**{name: draw(RATE) for name in ("p", "q", "alpha", "beta", "gamma", "delta")})
    except DomainError:
        assume(False)


@pytest.mark.parametrize("row", reference("current"), ids=lambda row: f"{row['model']['q']}-{row['L']}")
def test_reference_values(row):
    model, L = SingleSpecies(**row["model"]), row["L"]
    assert_close(model.current_cumulants(L, 4, dps=32), list(map(Fraction, row["cumulants"])), 30)
    if L == 6:
        assert list(map(str, enumeration.current_cumulants(model, L, 4))) == row["cumulants"]


@settings(max_examples=150, derandomize=True, deadline=None)
@given(models(), st.integers(1, 4), st.integers(1, 5))
def test_any_rates_agree_with_the_master_equation(model, L, order):
    expected = enumeration.current_cumulants(model, L, order)
    assert list(model.current_cumulants(L, order, exact=True)) == list(expected)
    with only_route("current_inversion"):
        assert_close(model.current_cumulants(L, order, dps=20), expected, 19)


@pytest.mark.parametrize(
    "parameters",
    [
        ("1/2", "1/2", "1/3", "-1/2"),
        ("1/2", 3, "7/2", "-1/3", "-9/10"),
        ("1/2", 3, 3, "-9/10", "-9/10"),
        ("1/2", 3, "3/2"),
        ("1/2", 1, "1/3"),
        ("1/2", 1, 1, "-9/10"),
        ("1/2", "101/100", "99/100"),
        (0, 3, 2, "-1/2"),
    ],
)
def test_coarse_sums_enclose_the_cumulants(parameters, monkeypatch):
    model = model_at(*parameters)
    exact = model.current_cumulants(3, 3, exact=True)
    monkeypatch.setattr(arithmetic, "_MOST_PLANNED_BITS", 110)
    (plan,) = long_lattice.offers(Question(model._rates, 3, False, 53, None), 3)
    for ball, value in zip(at_precision(250, lambda: plan.formula(to_ball)), exact, strict=True):
        assert at_precision(400, lambda b=ball, v=value: b.contains(arb(fmpq(str(v)))))
        assert ball.rad() < 1e-4


@pytest.mark.parametrize(
    ("parameters", "L"),
    [
        ((0, 3, "1/3", "-1/2"), 5),
        (("1/100", 10, "1/3"), 4),
        (("1/100", 20, 5), 4),
        (("1/100", 25, 16, "-1/2", "-1/2"), 1),  # abcd·q^L = 1
    ],
)
def test_pinches(parameters, L):
    model = model_at(*parameters)
    with only_route("current_pinch"):
        values = model.current_cumulants(L, 3, dps=12)
    assert_close(values, model.current_cumulants(L, 3, exact=True), 11)


@pytest.mark.parametrize("parameters", [("1/2", 3, "1/5"), ("1/2", "1/3", 3), ("1/2", 2, "3/2", "-1/2")])
def test_the_limit_of_de_gier_and_essler(parameters):
    u = float(max(map(Fraction, parameters[1:3])))
    with mpmath.workdps(40):
        limit = mpmath.diffs(lambda mu: u * mpmath.expm1(mu) / (mpmath.exp(mu) + u) / 2 / (1 + u), 0, 5)
        expected = list(limit)[1:]
    assert_close(model_at(*parameters).current_cumulants(10**24, 5, dps=25), expected, 24)


def test_the_variance_of_a_long_tasep():
    L = 2000
    above = 3 * factorial(4 * L + 1) * (factorial(L) * factorial(L + 2)) ** 2
    variance = Fraction(above, 2 * factorial(2 * L + 1) ** 3 * factorial(2 * L + 3))
    assert_close(SingleSpecies(q=0, alpha=1, beta=1).current_cumulants(L, 2, dps=40)[1], variance, 39)


def test_ten_orders_by_two_routes_and_a_mirror():
    mirrored = SingleSpecies(p=1, q=2, alpha="1/5", beta="2/5", gamma=2, delta=2)
    with only_route("current_contour"):
        values = mirrored.current_cumulants(12, 10, dps=15)
    exact = ASEP.current_cumulants(12, 10, exact=True)
    assert_close(values, [2 * (-1) ** n * x for n, x in enumerate(exact, start=1)], 14)


def test_the_triple_point_is_the_limit_of_its_neighbours():
    near = model_at("1/2", 1 + Fraction(1, 10**30), 1 - Fraction(2, 10**30))
    assert_close(model_at("1/2", 1, 1).current_cumulants(10**6, 5), near.current_cumulants(10**6, 5), 14)


def test_polygamma_functions_give_the_same_kernel(monkeypatch):
    model = model_at("1/2", "1.001", "1/3", "-9/10")
    expected = model.current_cumulants(10**6, 3)
    monkeypatch.setattr(weight, "_LEAST_DECAY", 1)
    assert_close(model.current_cumulants(10**6, 3), expected, 14)


def test_the_symmetric_variance_at_any_length():
    model = SingleSpecies(q=1, alpha=1, beta=1)
    assert_close(model.current_cumulants(10**24, 2)[1] * 10**24, Fraction(1, 3), 14)


def test_the_fastest_of_two_species_is_a_tasep():
    two, one = masep.Model(q=0, alpha="1/3", gamma="2/3", beta=2), SingleSpecies(q=0, alpha="1/3", beta=2)
    assert list(enumeration.current_cumulants(two, 3, 4)) == list(one.current_cumulants(3, 4, exact=True))


@settings(max_examples=40, derandomize=True, deadline=None)
@given(models(), st.integers(1, 4), st.sampled_from([-3, -0.5, 0.1, 2]))
def test_generating_function_is_the_top_eigenvalue(model, L, mu):
    top = np.linalg.eigvals(enumeration.generator(model, L, mu).toarray()).real.max()
    assert float(model.current_generating_function(L, mu)) == pytest.approx(top, abs=1e-7)


@pytest.mark.parametrize(
    "model", [ASEP, SingleSpecies(q="1/2", alpha="1e-14", beta="1e-14"), SingleSpecies(q=3, alpha=1, beta=2)]
)
def test_generating_function_has_the_cumulants_as_its_derivatives(model):
    mu, cumulants = Fraction(-1, 10**8), model.current_cumulants(5, 6, exact=True)
    series = sum(Fraction(str(x)) * mu**n / factorial(n) for n, x in enumerate(cumulants, start=1))
    assert_close(model.current_generating_function(5, mu, dps=40), series, 39)


@pytest.mark.parametrize("mu", ["1e-20", "0.1", 8, -9])
def test_baxter_agrees_with_the_eigenvalue(mu):
    values = []
    for route in ("current_baxter", "current_eigenvalue"):
        with only_route(route):
            values.append(ASEP.current_generating_function(6, mu, dps=30))
    assert_close(*values, 29)


@pytest.mark.parametrize(("degree", "nudge"), [(32, 0), (60, "1e-30")])
def test_a_poor_polynomial_encloses_the_eigenvalue(degree, nudge):
    def enclose():
        relation = baxter._Baxter(ASEP._rates, 2, arb(1), degree)
        p, beta = relation.solve(None)
        return relation.growth(p, beta + arb(nudge))

    with only_route("current_eigenvalue"):
        value = ASEP.current_generating_function(2, 1, dps=70)
    ball = at_precision(600, enclose)
    assert at_precision(600, lambda: ball.contains(arb(value))) and ball.rad() < 1


@pytest.mark.parametrize(("radii", "least"), [([0.9], 0.1), ([0.3, 0.3, 0.2], 0.2), ([0.01], 0.99)])
def test_wide_coefficients_do_not_raise_the_floor_of_a_polynomial(radii, least):
    bound = baxter._least_modulus(arb_poly([1, *(arb(0, radius) for radius in radii)]))
    assert max(0, 4 * least - 3) <= bound <= least


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("failure", [np.inf, np.nan, 0])
def test_a_failed_solver_still_encloses_the_eigenvalue(failure, monkeypatch):
    top = np.linalg.eigvals(enumeration.generator(ASEP, 2, 1).toarray()).real.max()
    monkeypatch.setattr(eigenvalue, "_MOST_FACTORISATIONS", 2)
    monkeypatch.setattr(eigenvalue, "_factor", lambda *_: lambda right_side: np.array([1.0, failure, 1, 1]))
    ball = at_precision(64, lambda: eigenvalue._top_eigenvalue(ASEP._rates, 2, fmpq(1)))
    assert ball.is_finite() and ball.contains(arb(top))


def test_long_lattices_and_arrays():
    assert_close(ASEP.current_generating_function(100, "0.1", dps=20), "0.01278594774104343", 15)
    table = ASEP.current_generating_function(20, [["0.1"], [0]])
    assert_close(table, [["0.01434535371250346"], [0]], 14)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: ASEP.current_cumulants(5, 0), "order"),
        (lambda: ASEP.current_cumulants(0, 2), "L must"),
        (lambda: ASEP.current_cumulants(10**6, 2, exact=True), "drop exact"),
        (lambda: SingleSpecies(q=1, alpha=1, beta=1).current_cumulants(10**9, 3), "L up to"),
        (lambda: enumeration.current_cumulants(ASEP, 3, 0), "order"),
        (lambda: ASEP.current_generating_function(5, 1j), "mu must be a real"),
        (lambda: ASEP.current_generating_function(50, -1), "sign of the current"),
        (lambda: model_at("1/2", 3, 0).current_generating_function(50, 1), "maximal-current"),
        (lambda: enumeration.generator(ASEP, 23), "L must"),
        (lambda: enumeration.generator(ASEP, 2, 1000), "1e300"),
    ],
)
def test_refusals(call, words):
    with pytest.raises(DomainError, match=words):
        call()


@pytest.mark.parametrize("L", [0, 1, 3])
def test_the_sparse_generator_has_the_transitions(L):
    model = masep.Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10", r=["2/3"])
    expected = np.zeros((4**L, 4**L))
    for *pair, rate in enumeration.transitions(model, L):
        i, j = (np.ravel_multi_index(sites, [4] * L) for sites in pair)
        expected[i, j] += float(rate)
        expected[i, i] -= float(rate)
    matrix = enumeration.generator(model, L)
    assert matrix.format == "csr" and np.allclose(matrix.toarray(), expected, rtol=1e-14, atol=0)
