"""Weak asymmetry, reverse bias and many species, for both models."""

import math
from fractions import Fraction

import flint
import mpmath
import pytest
from hypothesis import HealthCheck, assume, given, settings
from hypothesis import strategies as st
from strategies import FUGACITIES, POSITIVE, models, single_models
from support import assert_close, enclosure, reference

from masep import DomainError, Model, SingleSpecies
from masep._core import arithmetic
from masep._integral import peaks
from masep._methods import fourier
from masep._methods.choice import method_named
from masep._methods.contour import numerators
from qfuncs.proving import at_precision, to_ball

MAXIMAL = {"alpha": "3/5", "gamma": "3/10", "beta": "7/10", "delta": "1/10"}
LOW = {**MAXIMAL, "alpha": "1/5", "gamma": "9/10"}
HIGH = {**MAXIMAL, "alpha": "4/5", "beta": "1/10", "delta": "1/5"}
SHOCK = {**LOW, "beta": "1/10", "delta": "1/5"}
COEXISTENCE = {"alpha": "1/5", "gamma": "2/5", "beta": "1/5", "delta": "2/5"}
PHASES = {"maximal": MAXIMAL, "low": LOW, "high": HIGH, "shock": SHOCK, "coexistence": COEXISTENCE}
RATIOS = ["2/3", "5/2"]


def either_model(q, species):
    return st.one_of(models(species=species, q=q), single_models(q=q, p=st.just(1)))


def with_species(N, **rates):
    return SingleSpecies(**rates) if N == 1 else Model(**rates, r=RATIOS[: N - 2])


def qs(*texts):
    return st.sampled_from(texts).map(Fraction)


@pytest.mark.parametrize(
    "row", reference("far"), ids=lambda row: f"{row['case']}, {row['model']['q']}, {row['L']}"
)
def test_reference(row):
    assert_close(Model(**row["model"]).partition_function(row["L"], dps=33), row["Z"], 30)


@pytest.mark.parametrize(
    "row", [row for row in reference("single") if "Z" in row], ids=lambda row: str(row["L"])
)
def test_reference_for_one_species(row):
    assert_close(SingleSpecies(**row["model"]).partition_function(row["L"], dps=33), row["Z"], 30)


@pytest.mark.parametrize("N", [1, 2, 4])
@pytest.mark.parametrize("rates", PHASES.values(), ids=PHASES)
def test_the_contour_near_the_symmetric_point(rates, N):
    model, lengths = with_species(N, q="0.98", **rates), [150, 500]
    expected = model.partition_function(lengths, method="recursion", dps=25)
    assert_close(model.partition_function(lengths, method="contour", dps=20), expected, 20)


@pytest.mark.parametrize("N", [1, 2])
@pytest.mark.parametrize("rates", [LOW, SHOCK, COEXISTENCE], ids=["low", "shock", "coexistence"])
def test_the_contour_against_the_moments_on_a_long_lattice(rates, N):
    model = with_species(N, q="0.995", **rates)
    assert_close(
        *(model.partition_function(5000, "9/10", name, dps=25) for name in ("contour", "chebyshev")), 24
    )


@pytest.mark.parametrize(("u", "v"), [(1, 2), (-1, -1), (0, 0), (-3, 1), (-2, 5)])
def test_kpz_scaling(u, v):
    # Integer powers of q put double poles and pinches right under the peak.
    q, L = Fraction(49, 50), 2500
    a, b, c = q**u, q**v, Fraction(-1, 2)
    alpha, beta = (1 - q) / ((1 + a) * (1 + c)), (1 - q) / ((1 + b) * (1 + c))
    right = {"beta": beta, "delta": -b * c * beta}
    for model in (
        SingleSpecies(q=q, alpha=alpha, gamma=-a * c * alpha, **right),
        Model(q=q, alpha=1, gamma=a, **right),
    ):
        assert_close(
            *(model.partition_function(L, method=name, dps=25) for name in ("contour", "chebyshev")), 24
        )


def test_a_product_measure_near_the_symmetric_point():
    # With α + β = 1 − q the sites are independent, and a million poles lie outside the circle.
    gap, L = Fraction(1, 10**6), 10**18
    model = SingleSpecies(q=1 - gap, alpha=gap / 4, beta=3 * gap / 4)
    assert_close(model.current(L, dps=30), 3 * gap / 16, 30)
    assert_close(model.variances(L, dps=20), [3 * L // 16] * 2, 20)


def test_the_variance_under_kpz_scaling():
    L = 10**12
    q = Fraction(repr(math.exp(-2 / math.sqrt(L))))
    model = SingleSpecies(q=q, alpha=(1 - q) / (1 + q), beta=(1 - q) / (1 + q))
    assert float(model.variances(L, dps=7)[1] / L) == pytest.approx(0.219733, abs=1e-6)


@settings(max_examples=120)
@given(either_model(qs("0", "1/2", "0.99", "1.01", "2"), 2), FUGACITIES)
def test_the_moments_match_the_matrix_product(model, xi):
    lengths, options = [0, 1, 2, 3, 4, 9, 14], {"pole_free": True} if model.N == 1 else {}
    try:
        values = model.partition_function(lengths, xi, "chebyshev", dps=25, **options)
    except DomainError:
        assume(False)
    assert_close(values, model.partition_function(lengths, xi, "recursion", dps=35, **options), 25)
    exact = (
        model.partition_function(lengths, "-2/3", name, exact=True, **options)
        for name in ("chebyshev", "recursion")
    )
    assert list(next(exact)) == list(next(exact))


@pytest.mark.parametrize("k", [0, 1, 250])
def test_the_moments_pass_a_pole(k):
    model = SingleSpecies(q="9/10", alpha=1, beta=Fraction(9, 10) ** k, gamma=2, delta="1/2")
    values = (
        model.partition_function([k, k + 1, 500], "1/2", name, pole_free=True)
        for name in ("chebyshev", "recursion")
    )
    assert_close(*values, 14)


@settings(max_examples=60)
@given(
    models(species=st.integers(2, 5), q=qs("1.1", "3/2", "2", "10")), st.sampled_from([1, 2, 7, 40]), POSITIVE
)
def test_reverse_bias_matches_the_recursion(model, L, xi):
    expected = model.partition_function(L, xi, "recursion", dps=35)
    assert_close(model.partition_function(L, xi, "reverse_bias", dps=25), expected, 25)


@pytest.mark.parametrize("N", [1, 2, 4])
@pytest.mark.parametrize("absent", [["delta"], ["gamma"], ["gamma", "delta"]], ids=str)
def test_tiny_densities_in_reverse_bias(absent, N):
    model, L = with_species(N, q=3, **MAXIMAL | dict.fromkeys(absent, 0)), 40
    for name in ("densities", "variances"):
        assert_close(getattr(model, name)(L, dps=25), getattr(model, name)(L, exact=True), 25)
    with mpmath.workdps(30):
        assert_close(sum(model.densities(10**18)), 1, 29)


def test_a_density_of_q_to_the_minus_l():
    # Each further site makes a hole q times as rare.
    model, L = Model(q=2, **MAXIMAL), 10**12
    with mpmath.workdps(30):
        holes = model.densities([L, L + 1])[:, 0] * [L, L + 1]
        assert_close(holes[0] / holes[1], 2, 28)


@pytest.mark.parametrize("N", [1, 2, 4])
def test_the_taylor_series_against_the_quadrature(N):
    model = with_species(N, q="1/2", **MAXIMAL)
    assert_close(
        *(model.partition_function([10**7, 10**24], 1, name, dps=120) for name in ("taylor", "contour")), 119
    )


def test_a_huge_ratio():
    model = Model(q="0.9", **MAXIMAL, r=["600"])
    assert_close(model.partition_function(10**24), model.asymptotics()(10**24), 14)


@pytest.mark.parametrize("N", [1, 2, 3])
@pytest.mark.parametrize("rate", ["alpha", "beta"])
def test_a_huge_rate_in_reverse_bias(rate, N):
    # Then c or d is within 10⁻⁶⁰ of −1, and the first node nearly vanishes.
    model = with_species(N, q=2, **MAXIMAL | {rate: 10**60, "gamma": 0 if N == 1 else "3/10"})
    values = (
        model.partition_function([1, 30], [[1], [3]], name, dps=25) for name in ("reverse_bias", "recursion")
    )
    assert_close(*values, 24)


@pytest.mark.parametrize(
    ("N", "xi"), [(2, 10**30), (2, -(10**12)), (2, -4), (2, 3000 - 4000j), (3, 10**30), (3, -50)], ids=str
)
def test_a_huge_or_negative_lambda(N, xi):
    model = with_species(N, q="1/4", **HIGH)
    values = (model.partition_function([2, 40], xi, name, dps=25) for name in ("contour", "recursion"))
    assert_close(*values, 24)


def test_currents_of_short_and_long_lattices_in_one_call():
    model = Model(q="0.9995", **LOW)
    assert_close(model.current([2, 10**9]), [model.current(2, exact=True), model.asymptotics().current], 14)


# In the rest, every cut is planned for a few bits, so it is far larger than the rounding errors.
coarse = settings(
    max_examples=60, suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture]
)


def check_coarse_cuts(monkeypatch, model, method, L, fugacities, other="recursion"):
    tight = enclosure(model, other, L, fugacities, 900)
    for bits in (4, 12, 60):
        with monkeypatch.context() as patch:
            patch.setattr(arithmetic, "_MOST_PLANNED_BITS", bits)
            ball = enclosure(model, method, L, fugacities, 500)
        assert at_precision(900, lambda ball=ball: flint.acb(ball).overlaps(flint.acb(tight)))
    return ball


@coarse
@given(
    st.data(), either_model(qs("0", "1/4", "1/2", "4/5"), st.integers(2, 4)), st.sampled_from([3, 30, 100])
)
def test_coarse_cuts_of_the_contour(monkeypatch, data, model, L):
    assume(model.alpha and model.beta and not (model.N == 1 and (model._rates.first_pole() or 0) >= L))
    fugacities = [data.draw(POSITIVE) for _ in range(model.N)]
    assert check_coarse_cuts(monkeypatch, model, "contour", L, fugacities).rel_accuracy_bits() > 10


@pytest.mark.parametrize("N", [1, 2])
@pytest.mark.parametrize("rates", PHASES.values(), ids=PHASES)
def test_coarse_cuts_of_arcs_and_of_many_residues(monkeypatch, rates, N):
    model = with_species(N, q="0.98", **rates)
    for L in (1500, 200_000):
        ball = check_coarse_cuts(
            monkeypatch, model, "contour", L, [1] * N, other="contour" if L > 1500 else "chebyshev"
        )
        assert ball.rel_accuracy_bits() > 30


@pytest.mark.parametrize(("N", "delta"), [(2, 0), (2, "1/6"), (3, 0), (3, "1/6")])
@pytest.mark.parametrize("xi", [1, 2, 4, 64])
def test_coarse_cuts_at_a_pinch(monkeypatch, N, delta, xi):
    # Here b = 1 and λ = ξ/2, so from ξ = 2 on λb is a power of 1/q. If δ = 0, the integrand then vanishes.
    model = with_species(N, q="1/2", alpha=1, gamma="1/2", beta=Fraction(1, 4) + Fraction(delta), delta=delta)
    for L in (1, 30):
        assert (
            check_coarse_cuts(monkeypatch, model, "contour", L, [xi, *[1] * (N - 1)]).rel_accuracy_bits() > 30
        )


@coarse
@given(st.data(), models(species=st.integers(2, 4), q=qs("1.1", "3/2", "3")), st.sampled_from([5, 30, 90]))
def test_coarse_cuts_in_reverse_bias(monkeypatch, data, model, L):
    fugacities = [*(data.draw(POSITIVE) for _ in range(model.N - 1)), 1]
    assert check_coarse_cuts(monkeypatch, model, "reverse_bias", L, fugacities).rel_accuracy_bits() > 40


@pytest.mark.parametrize("zeta", ["1.01", "4/3", 7, 10**30])
@pytest.mark.parametrize("delta", [0, "1/10", 50])
@pytest.mark.parametrize("N", [1, 2])
def test_heavy_particles_in_reverse_bias(monkeypatch, N, delta, zeta):
    # At ζ = 4/3 the first node of the left end vanishes.
    model = with_species(N, q="1.2", **MAXIMAL | {"gamma": 0, "delta": delta})
    for L in (1, 7, 80):
        ball = check_coarse_cuts(monkeypatch, model, "reverse_bias", L, [*[1] * (N - 1), zeta])
        assert ball.rel_accuracy_bits() > 40


@pytest.mark.parametrize("label", range(4))
@pytest.mark.parametrize("delta", [0, "1/10"])
def test_coarse_cuts_of_derivatives_in_reverse_bias(monkeypatch, label, delta):
    model = Model(q="1.2", **MAXIMAL | {"delta": delta}, r=["2/3"])
    request = model._request((60,), 5, False)

    def series(method):
        fugacities = request.fugacities.counting(request.rates, [label], flint.arb_series([1, 1], prec=3))
        return at_precision(400, lambda: method_named(method)(request).run(fugacities, to_ball)[0])

    tight = series("recursion")
    monkeypatch.setattr(arithmetic, "_MOST_PLANNED_BITS", 6)
    cut = series("reverse_bias")
    assert all(cut[n].overlaps(tight[n]) for n in range(3))
    assert 2 < cut[0].rel_accuracy_bits() < 300


@pytest.mark.parametrize("N", [1, 2, 3])
def test_coarse_cuts_of_the_taylor_series(monkeypatch, N):
    model = with_species(N, q="1/2", **MAXIMAL)
    assert check_coarse_cuts(monkeypatch, model, "taylor", 10**7, [1] * N, "contour").rel_accuracy_bits() > 40


@pytest.mark.parametrize("name", ["densities", "variances"])
def test_derivatives_where_the_first_pass_cannot_tell_q_from_one(name):
    model = Model(q=1 + Fraction(1, 10**30), alpha="7/10", beta="7/10", gamma="1/1000000", r=[1])
    assert_close(getattr(model, name)(200), getattr(model.replace(q=1), name)(200, exact=True), 15)


def test_a_profile_very_near_the_symmetric_point():
    # The plan for a long lattice is weighed here too, and asks for 10¹¹ bits.
    model = Model(q=1 - Fraction(1, 10**9), alpha="1/2", beta="1/1000000", gamma=2, delta="1/4")
    assert_close(model.profile(200, [1, 200]), model.replace(q=1).profile(200, [1, 200], exact=True), 5)


@pytest.mark.parametrize("xi", [-1, "1j"])
def test_a_huge_lambda_that_is_not_positive_loses_few_bits(monkeypatch, xi):
    model = Model(q="0.9", **MAXIMAL | {"alpha": "1/1000000000", "gamma": 1})
    assert check_coarse_cuts(monkeypatch, model, "contour", 3, [xi, 1]).rel_accuracy_bits() > 10


@settings(max_examples=40)
@given(
    either_model(qs("0", "1/2", "4/5"), 2),
    st.sampled_from(["1+0.001j", "3/5+4/5j", "-1", "-1+0.01j", "-4", "1j", "0.01-0.02j"]),
    st.sampled_from([4, 60]),
)
def test_any_fugacity_of_the_fastest_species(model, zeta, L):
    assume(model.alpha and model.beta and not (model.N == 1 and model._rates.first_pole() is not None))
    fugacities = ["1/2", zeta][-model.N :]
    values = (
        model.grand_partition_function(L, fugacities, name, dps=25) for name in ("contour", "recursion")
    )
    assert_close(*values, 24)


@pytest.mark.parametrize("L", [10**8, 10**24])
def test_a_characteristic_function_on_a_long_lattice(L):
    # The number of particles has the mean L/2 and the variance L/8, in either direction of the bias.
    with mpmath.workdps(60):
        angle = 2 / mpmath.sqrt(L)
        for rates in (
            {"q": "1/2", "alpha": 1, "beta": 1},
            {"q": 2, "alpha": 0, "beta": 0, "gamma": 3, "delta": 3},
        ):
            above, below = SingleSpecies(**rates).partition_function(L, [mpmath.expj(angle), 1], dps=20)
            assert_close(above / below, mpmath.exp(0.5j * angle * L - 0.25), 6)


def test_a_negative_fugacity_that_makes_the_integrand_vanish():
    # Here b and d are irrational and ξbd = 1/q, so only the residues at b, bq, d and dq are left.
    model = SingleSpecies(q="1/2", **SHOCK)
    assert_close(
        model.partition_function(60, -1, "contour"), model.partition_function(60, -1, exact=True), 14
    )
    assert model.partition_function(10**8, -1) != 0


@pytest.mark.parametrize(
    ("rates", "N", "xi"),
    [(LOW, 1, 1), (HIGH, 1, "1+0.1j"), (MAXIMAL, 2, "1+0.1j"), (LOW, 2, "1+0.1j"), (LOW, 2, 2), (HIGH, 2, 1)],
)
def test_coarse_cuts_of_sums_with_a_peak(monkeypatch, rates, N, xi):
    monkeypatch.setattr(peaks, "LONG", 10)
    monkeypatch.setattr(numerators, "_PEAKED_DECAY", 1)
    model = with_species(N, q="0.993", **rates)
    ball = check_coarse_cuts(monkeypatch, model, "contour", 450, [xi, 1][:N], "chebyshev")
    assert ball.rel_accuracy_bits() > 20


@pytest.mark.parametrize("row", reference("crowded"), ids=lambda row: row["model"]["q"])
def test_reference_for_many_species(row):
    assert_close(Model(**row["model"]).partition_function(row["L"], dps=8), row["Z"], 7)


@pytest.mark.parametrize(
    ("rates", "L"),
    [(MAXIMAL, 300), (HIGH, 500), (LOW, 700), (COEXISTENCE, 1200)],
    ids=["maximal", "high", "low", "coexistence"],
)
def test_coarse_cuts_of_the_fourier_sum(monkeypatch, rates, L):
    # The first two have a saddle point, the third only residues, and the last residues and a circle.
    model = Model(q="0.98", **rates, r=["3", "5/2", "1/2"])
    tight = enclosure(model, "recursion", L, [1] * 5, 200)
    for bits in (5, 24):
        monkeypatch.setattr(arithmetic, "_MOST_PLANNED_BITS", bits)
        ball = enclosure(model, "fourier", L, [1] * 5, 120)
        assert at_precision(200, lambda ball=ball: ball.overlaps(tight))
    assert ball.rel_accuracy_bits() > 6


@pytest.mark.parametrize("rates", [LOW, SHOCK], ids=["low", "shock"])
def test_coarse_cuts_of_the_paths_that_climb(monkeypatch, rates):
    model, fugacities = Model(q="0.997", **rates, r=RATIOS), [1, "1/2", 2, "1.001"]
    tight = enclosure(model, "recursion", 500, fugacities, 200)
    for bits in (4, 40):
        monkeypatch.setattr(arithmetic, "_MOST_PLANNED_BITS", bits)
        ball = enclosure(model, "cauchy", 500, fugacities, 200)
        assert at_precision(200, lambda ball=ball: ball.overlaps(tight))
    assert 30 < ball.rel_accuracy_bits() < 120


def test_the_fourier_sum_where_w_has_few_poles():
    model = Model(q="0.9", alpha="7/50", beta="3/4", gamma="2/5", delta=5, r=["1/50"])
    ball = enclosure(model, "fourier", 100, [2, 2, 1], 90)
    assert ball.rel_accuracy_bits() > 30
    assert ball.overlaps(enclosure(model, "recursion", 100, [2, 2, 1], 200))


@pytest.mark.parametrize(("rates", "L"), [(MAXIMAL, 300), (COEXISTENCE, 1200)], ids=["saddle", "residues"])
def test_the_fourier_sum_gives_up_if_a_rim_passes_a_pole(monkeypatch, rates, L):
    # Floats choose the rims. Here the outer one lies past a pole whose residue is not added.
    on_circle = fourier._Sum._on_circle

    def too_wide(self, tilt, reach, *rest):
        return on_circle(self, tilt, abs(tilt) + (0.5 if tilt > 0 else 1), *rest)

    monkeypatch.setattr(fourier._Sum, "_on_circle", too_wide)
    model = Model(q="0.98", **rates, r=["3", "5/2", "1/2"])
    monkeypatch.setattr(arithmetic, "_MOST_PLANNED_BITS", 24)
    assert not enclosure(model, "fourier", L, [1] * 5, 120).is_finite()
