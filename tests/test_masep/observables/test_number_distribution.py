import math

import mpmath
import pytest
from flint import arb, fmpq
from hypothesis import example, given, settings
from hypothesis import strategies as st
from strategies import POSITIVE, Q_BELOW_ONE, models, single_models
from support import assert_close

from masep import DomainError, Model, SingleSpecies, WorkLimitError, enumeration
from masep._core.arithmetic import dot
from masep._core.results import keep_exact
from masep._methods.coefficients import hermite
from masep._observables import particle_numbers
from masep._observables.coefficients import _offers
from masep._observables.particle_numbers import ParticleNumbers
from qfuncs.proving import at_precision

RATES = {"q": "1/2", "alpha": "3/5", "gamma": "3/10", "beta": "7/10", "delta": "1/10"}
SHOCK = {"q": "1/2", "alpha": "1/5", "gamma": "9/10", "beta": "1/10", "delta": "1/5"}
THIN_ENDS = {"q": "1/2", "alpha": 3, "beta": 2}
OPEN = st.one_of(
    single_models(q=Q_BELOW_ONE, p=st.just(1)).filter(lambda model: model.alpha and model.beta),
    models(species=st.integers(2, 4), q=Q_BELOW_ONE),
)


@settings(max_examples=100)
@given(st.one_of(single_models(), models(species=st.integers(2, 5))), st.data())
def test_against_the_master_equation(model, data):
    L, species = data.draw(st.integers(0, 5 - min(model.N - 1, 2))), data.draw(st.integers(0, model.N))
    expected = enumeration.number_distribution(model, L, species)
    assert list(model.number_distribution(L, species, exact=True)) == list(expected)
    assert_close(model.number_distribution(L, species=species, dps=30), expected, 30)


def evaluated(coefficients, x):
    return mpmath.fsum(value * x**k for k, value in enumerate(coefficients))


def exact_weights(model, L, label):
    (plan,) = _offers(model._request((L,), None, True), label)
    return at_precision(64, lambda: plan.formula(keep_exact))


def check_enclosure(model, L, counts_holes, right_bits):
    expected = exact_weights(model, L, 0 if counts_holes else model.N)

    def compare():
        weights = ParticleNumbers(model._frame.rates, L, counts_holes).weights()
        for enclosure, value in zip(weights, expected, strict=True):
            assert enclosure.contains(arb(value))
            assert enclosure.rel_accuracy_bits() >= right_bits

    at_precision(200, compare)


@settings(max_examples=30)
@given(OPEN, st.integers(1, 20), st.booleans())
def test_the_short_sums_against_the_recursion(model, L, counts_holes):
    check_enclosure(model, L, counts_holes, 100)


@pytest.mark.parametrize(
    "model",
    [
        SingleSpecies(**SHOCK | {"q": "1/8"}),
        SingleSpecies(q="1/8", alpha=1, beta=1, gamma=2, delta=4),  # αβ = qγδ
        SingleSpecies(**THIN_ENDS | {"q": "1/8"}),
        Model(**SHOCK | {"q": "1/8"}),
        Model(**RATES | {"q": "1/8"}, r=[30, 2]),
    ],
    ids=["shock", "pole", "thin ends", "two species", "four species"],
)
@pytest.mark.parametrize("counts_holes", [False, True])
def test_a_table_cut_far_too_short_still_encloses_the_weights(monkeypatch, model, counts_holes):
    best_circle, sizes = particle_numbers._Majorant.best_circle, []

    def for_few_bits(majorant, *pair):
        circle = at_precision(40, lambda: best_circle(majorant, *pair))
        sizes.append(circle.size)
        return circle

    monkeypatch.setattr(particle_numbers._Majorant, "best_circle", for_few_bits)
    monkeypatch.setattr(ParticleNumbers, "_likely_size", lambda *_: 0)
    check_enclosure(model, 36, counts_holes, 8)
    assert max(sizes) < 30


@settings(max_examples=30)
@given(OPEN, st.booleans(), st.integers(-3, 5), st.integers(-3, 5))
@example(SingleSpecies(q="1/2", alpha="1/40", beta=1), False, 3, -3)
def test_the_majorant_bounds_every_coefficient(model, counts_holes, e, f):
    def compare():
        numbers, x, y = ParticleNumbers(model._frame.rates, 14, counts_holes), arb(2) ** e, arb(2) ** f
        majorant = particle_numbers._Majorant(numbers)
        rows = enumerate(numbers._numerator(15))
        mean_square = sum(
            (abs(entry) * x**i * y**j).upper() ** 2 for i, row in rows for j, entry in enumerate(row)
        )
        assert mean_square.sqrt() <= majorant.scale * majorant.bound(x, y)

    at_precision(400, compare)


def test_the_cut_of_a_division_follows_values_that_grow(monkeypatch):
    plan = hermite._plan_peeling
    monkeypatch.setattr(hermite, "_plan_peeling", lambda *given: at_precision(12, lambda: plan(*given)))
    q, (c, b, d) = fmpq(1, 4), (fmpq(2), fmpq(1, 2), fmpq(-1, 8))
    values, series = [fmpq(200) ** n for n in range(90)], hermite.reciprocal_series(c, b + d, b * d, q, 90)

    def compare():
        balls = hermite.divide_by_pochhammers(list(map(arb, values)), q, list(map(arb, (c, b, d))), 8)
        for n, enclosure in enumerate(balls):
            assert enclosure.contains(arb(dot(series, values[n:])))
            assert enclosure.rel_accuracy_bits() > 8
        assert balls[0].rel_accuracy_bits() < 100

    at_precision(300, compare)


@pytest.mark.parametrize(
    ("model", "species"),
    [
        (Model(**SHOCK), 0),
        (Model(**RATES), 2),
        (Model(**THIN_ENDS), 2),
        (Model(**RATES, r=[2, "1/3"]), 0),
        (Model(**RATES, r=[2, "1/3"]), 3),
    ],
)
def test_a_long_lattice_against_the_partition_function(model, species):
    L = 400
    with mpmath.workdps(30):
        probabilities, total = model.number_distribution(L, species, dps=20), model.partition_function(L)
        # Each fugacity puts the weight of the sum on other entries, down to the tiniest.
        for zeta in map(mpmath.mpf, (2**-40, 2**-7, 0.25, 3, 2**7, 2**40)):
            others = 1 / zeta if species == 0 else 1
            fugacities = [zeta if label == species else others for label in range(1, model.N + 1)]
            expected = model.grand_partition_function(L, fugacities, "coefficients") / (total * others**L)
            assert_close(evaluated(probabilities, zeta), expected, 19)


@settings(max_examples=5)
@given(POSITIVE, POSITIVE)
def test_one_species_on_a_long_lattice_against_the_recursion(gamma, delta):
    model, L = SingleSpecies(**SHOCK | {"gamma": gamma, "delta": delta}), 200
    with mpmath.workdps(30):
        weights = model.coefficients(L, pole_free=True, dps=20)
        for xi in (mpmath.mpf(2) ** -20, 1, 40):
            expected = model.partition_function(L, xi, "recursion", pole_free=True)
            assert_close(evaluated(weights, xi), expected, 19)


def test_the_narayana_numbers():
    L = 1000
    expected = [math.comb(L + 1, k) * math.comb(L + 1, k + 1) // (L + 1) for k in range(L + 1)]
    assert_close(SingleSpecies(q=0, alpha=1, beta=1).coefficients(L), expected, 15)


def test_the_symmetric_point_against_its_moments():
    model, L = Model(**RATES | {"q": 1}, r=[2]), 60
    for species in range(4):
        probabilities = model.number_distribution(L, species, exact=True)
        mean, square = (sum(p * k**n for k, p in enumerate(probabilities)) for n in (1, 2))
        assert mean == L * model.densities(L, exact=True)[species]
        assert square - mean**2 == model.variances(L, exact=True)[species]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: Model(**RATES).number_distribution(4, 3), DomainError, "species must be .* 0 to 2, not 3"),
        (lambda: enumeration.number_distribution(Model(**RATES), 4, -1), DomainError, "species must be"),
        (lambda: SingleSpecies(**RATES).number_distribution(4, "holes"), DomainError, "species = 'holes'"),
        (lambda: SingleSpecies(**RATES).number_distribution(5000, exact=True), WorkLimitError, "drop exact"),
        (lambda: Model(**RATES | {"q": 2}).number_distribution(10**6, 0), DomainError, "from 0 to 20,000"),
        (lambda: Model(**RATES | {"q": "0.999999"}).number_distribution(10**6, 2), WorkLimitError, "within"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()
