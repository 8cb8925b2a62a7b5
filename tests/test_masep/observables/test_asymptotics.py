import pickle
from fractions import Fraction

import mpmath
import pytest
from flint import arb, fmpq
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import Q_BELOW_ONE, models, single_models
from support import assert_close

from masep import DomainError, Model, Phase, SingleSpecies
from masep._algebra import species, truncation
from masep._observables.asymptotics.expansion import relative_expansion
from masep._observables.asymptotics.leading import leading_term
from qfuncs.proving import at_precision, to_ball

# At q = 1/2 the left ends have a = 1/2, 1 and 2, and the right ends b < 1, b = 1, b = 2 and b > 2.
LEFT = {"below": ("3/5", "3/10"), "one": ("2/5", "2/5"), "two": ("1/4", "1/2")}
LEFT_WITHOUT_GAMMA = {"below": ("1/3", 0), "one": ("1/4", 0), "two": ("1/6", 0)}
RIGHT = {"below": ("7/10", "1/10"), "one": ("7/20", "1/10"), "two": ("1/5", "1/15"), "above": ("1/10", "1/5")}
REGIMES = {
    Phase.MAXIMAL_CURRENT: ("below", "below"),
    Phase.LOW_DENSITY: ("two", "below"),
    Phase.HIGH_DENSITY: ("two", "above"),
    Phase.COEXISTENCE: ("two", "two"),
    Phase.LOW_DENSITY_CRITICAL: ("one", "below"),
    Phase.HIGH_DENSITY_CRITICAL: ("below", "one"),
    Phase.TRIPLE_POINT: ("one", "one"),
}
FIVE_SPECIES = ["2/3", "5/2", "3/7"]


def model_in(phase, r=(), left=LEFT):
    (alpha, gamma), (beta, delta) = left[REGIMES[phase][0]], RIGHT[REGIMES[phase][1]]
    return Model(q="1/2", alpha=alpha, gamma=gamma, beta=beta, delta=delta, r=r)


@pytest.mark.parametrize("phase", REGIMES, ids=lambda phase: phase.value)
@pytest.mark.parametrize(
    ("r", "left"),
    [((), LEFT), (FIVE_SPECIES, LEFT), (FIVE_SPECIES, LEFT_WITHOUT_GAMMA)],
    ids=["N=2", "N=5", "γ=0"],
)
def test_every_regime(phase, r, left):
    model, L = model_in(phase, r, left), 10**12
    form = model.asymptotics(dps=40)
    assert model.phase is form.phase is phase
    with mpmath.workdps(40):
        assert_close(form(L), form.amplitude * form.growth_rate**L * mpmath.mpf(L) ** form.exponent, 26)
        assert_close(model.partition_function(L), form(L), 5)
        assert_close(
            model.partition_function(L) / model.replace(r=()).partition_function(L), form.species_ratio, 5
        )
    assert_close(model.current(L), form.current, 5)
    assert max(abs(model.densities(L, dps=8) - form.densities)) < 1e-5


@settings(max_examples=40)
@given(models(species=st.integers(2, 4), q=Q_BELOW_ONE))
def test_any_rates(model):
    assert_close(model.partition_function(10**20), model.asymptotics()(10**20), 7)


def test_the_phase_is_exact():
    triple = model_in(Phase.TRIPLE_POINT)
    assert triple.replace(gamma="0.4" + "0" * 60 + "1").phase is Phase.LOW_DENSITY
    assert triple.replace(beta="0.35" + "0" * 60 + "1").phase is Phase.LOW_DENSITY_CRITICAL
    assert [triple.replace(q=q).phase.value for q in (1, 2)] == ["symmetric", "reverse bias"]


@pytest.mark.parametrize("r", [(), FIVE_SPECIES])
@pytest.mark.parametrize("terms", [1, 2, 3, 14])
def test_the_error_falls_with_the_number_of_terms(r, terms):
    model, lengths = model_in(Phase.MAXIMAL_CURRENT, r), [10**6, 10**7]
    with mpmath.workdps(7 * terms + 10):
        errors = model.partition_function(lengths) / model.asymptotics(terms)(lengths) - 1
        assert_close(errors[0] / errors[1], 10**terms, 2)
        assert_close(errors[1] * 10 ** (7 * terms), model.asymptotics(terms + 1).expansion[terms], 3)


@pytest.mark.parametrize(
    "model",
    [
        model_in(Phase.LOW_DENSITY),
        model_in(Phase.HIGH_DENSITY, FIVE_SPECIES),
        Model(q="1/2", alpha="1/6", gamma="1/2", beta="1/5", delta="1/15"),
    ],
    ids=["branch point next", "own pole next", "other end next"],
)
def test_the_correlation_length_is_the_scale_of_the_corrections(model):
    with mpmath.workdps(120):
        form = model.asymptotics()
        errors = model.partition_function([300, 301]) / form([300, 301]) - 1
        assert_close(1 / mpmath.log(errors[0] / errors[1]), form.correlation_length, 1.3)


@pytest.mark.parametrize("r", [(), FIVE_SPECIES])
def test_symmetric(r):
    model, L = model_in(Phase.LOW_DENSITY, r).replace(q=1), 10**12
    form = model.asymptotics()
    assert (form.factorial_power, form.current, form.species_ratio) == (1, 0, mpmath.inf if r else 1)
    assert_close(model.partition_function(L), form(L), 9)
    assert_close(model.densities(L), form.densities, 9)
    assert pickle.loads(pickle.dumps(form))(L) == form(L)


BORDERS = [Phase.LOW_DENSITY_CRITICAL, Phase.HIGH_DENSITY_CRITICAL, Phase.COEXISTENCE]
ON_BORDERS = [
    *(model_in(phase, r) for phase in BORDERS for r in ((), FIVE_SPECIES)),
    *(model_in(phase, left=LEFT_WITHOUT_GAMMA) for phase in (*BORDERS, Phase.TRIPLE_POINT)),
    model_in(Phase.LOW_DENSITY, FIVE_SPECIES).replace(q=1),
    SingleSpecies(q=1, alpha=1, beta=2, gamma="1/3", delta="1/5"),
    SingleSpecies(q="1/2", alpha="7/20", gamma="1/10", beta=1, delta="1/5"),
    SingleSpecies(q="1/2", alpha="1/9", gamma="1/10", beta="1/9", delta="1/10"),
    SingleSpecies(q=0, alpha="1/2", beta=1),
    SingleSpecies(q=0, alpha="1/3", beta="1/3"),
    Model(q=0, alpha=1, gamma=1, beta=1, delta="1/5", r=[2]),
    Model(q=0, alpha=2, gamma=1, beta="7/10", delta="1/5", r=[2]),
    Model(q=0, alpha=1, gamma=2, beta="1/3", r=[2]),
]


@pytest.mark.parametrize("model", ON_BORDERS)
def test_the_expansion_on_the_borders_of_the_phases(model):
    # Each term gains about ten digits.
    L = 10**11
    assert_close(model.asymptotics(4, dps=45)(L), model.partition_function(L, dps=45), 37)


def test_regimes_without_a_formula_say_so():
    with pytest.raises(DomainError, match=r"terms must be 1 in the regime 'triple point'.*sqrt"):
        model_in(Phase.TRIPLE_POINT).asymptotics(terms=2)
    with pytest.raises(DomainError, match="terms must be an integer from 1 to 200"):
        model_in(Phase.MAXIMAL_CURRENT).asymptotics(terms=10**6)


def test_the_form_is_a_value_that_reaches_past_the_longest_lattice():
    model, L = Model(q=0, alpha=1, beta=1), 10**40
    assert model.asymptotics() == model.asymptotics() != model.asymptotics(2)
    with mpmath.workdps(80):
        assert_close(model.asymptotics()(L), mpmath.binomial(2 * L + 2, L + 1) / (L + 2), 35)


@pytest.mark.parametrize("phase", [Phase.LOW_DENSITY, Phase.HIGH_DENSITY])
def test_exponential_corrections_have_no_powers(phase):
    assert model_in(phase).asymptotics(terms=3).expansion == (1, 0, 0)


@pytest.mark.parametrize("model", [Model, SingleSpecies])
def test_a_coefficient_that_is_exactly_zero(model):
    # At q = 0 the first coefficient is −21/8 − 6a/(1 − a)² − 6b/(1 − b)², where a = 1/α − 1 and b = 1/β − 1.
    def first(a, b):
        return model(q=0, alpha=1 / (1 + a), beta=1 / (1 + b)).asymptotics(2).expansion[1]

    assert_close(first(Fraction(1, 2), Fraction(0)), -21 / 8 - 12, 15)
    assert first(Fraction(-3, 7), Fraction(-7, 13)) == 0


@pytest.mark.parametrize("r", [[], ["2/3"], FIVE_SPECIES], ids=len)
@pytest.mark.parametrize(("gamma", "delta"), [("3/10", "1/10"), ("3/10", 0), (0, "1/10"), (0, 0)])
def test_reverse_bias(gamma, delta, r):
    model = Model(q=2, alpha="3/5", beta="7/10", gamma=gamma, delta=delta, r=r)
    form, lengths = model.asymptotics(terms=2, dps=30), [240, 241]
    assert_close(form(lengths), model.partition_function(lengths, method="recursion", dps=30), 28)
    drift = bool(delta) + (model.N - 1 if gamma else 0)
    assert (form.bias, form.quadratic_exponent, form.expansion) == (2, drift / 2 or 1 / 4, (1, 0))
    assert (form.amplitude == form.odd_amplitude) == bool(drift)
    with mpmath.workdps(30):
        odd = form.odd_amplitude * form.growth_rate**241 * form.bias ** (form.quadratic_exponent * 241**2)
        assert_close(odd, form(241), 26)
    assert max(abs(model.densities(10**9) - form.densities)) < 1e-7
    assert_close(form(10**18), model.partition_function(10**18, dps=30), 29)


@settings(max_examples=150)
@given(single_models(), st.booleans())
def test_one_species_with_any_rates(model, pole_free):
    form, L = model.asymptotics(pole_free=pole_free), 10**20 + 1
    assert form.pole_free or not pole_free
    assert_close(model.partition_function(L, pole_free=form.pole_free), form(L), 7)
    assert abs(model.current(L) - form.current) < 1e-8
    assert max(abs(model.densities(L, dps=10) - form.densities)) < 1e-8


def test_the_phase_of_one_species_is_exact_for_irrational_roots():
    line = SingleSpecies(q="1/2", alpha="1/7", beta="1/7", gamma="1/3", delta="1/3")
    tiny = Fraction(1, 10**60)
    assert line.phase is Phase.COEXISTENCE
    assert line.replace(gamma=Fraction(1, 3) + tiny).phase is Phase.LOW_DENSITY
    assert line.replace(beta=Fraction(1, 7) - tiny).phase is Phase.HIGH_DENSITY
    assert line.replace(alpha=0, gamma=0).phase is Phase.NO_CURRENT
    assert line.replace(alpha=0).phase is Phase.REVERSE_BIAS
    assert line.replace(q=2).asymptotics().current < 0


@pytest.mark.parametrize("q", [0, "1/2"])
def test_the_expansion_for_one_species(q):
    model = SingleSpecies(q=q, alpha=2, beta=3, gamma="1/3", delta="1/5")
    assert_close(model.asymptotics(5, dps=40)(10**9), model.partition_function(10**9, dps=40), 37)


@pytest.mark.parametrize("r", [None, [], ["2/3"]], ids=["N=1", "N=2", "N=3"])
@pytest.mark.parametrize("near", ["a", "b"])
def test_the_expansion_next_to_a_critical_line(near, r):
    # A pole at u = 1 − gap puts 1/(gap² + uw) into the integrand, and the mean of w is 6/L.
    q, gap, c = Fraction(1, 2), Fraction(1, 10**20), Fraction(-1, 3)
    a, b = (1 - gap, Fraction(1, 5)) if near == "a" else (Fraction(1, 5), 1 - gap)
    alpha, beta = (1 - q) / ((1 + a) * (1 + c)), (1 - q) / ((1 + b) * (1 + c))
    rates = {"q": q, "alpha": alpha, "beta": beta, "delta": -b * c * beta}
    model = (
        SingleSpecies(**rates, gamma=-a * c * alpha) if r is None else Model(**rates, gamma=a * alpha, r=r)
    )
    assert_close(model.asymptotics(3, dps=25).expansion, [1, -6 / gap**2, 60 / gap**4], 18)


def test_the_expansion_next_to_a_closed_end():
    # With such large rates c and d are within 10⁻²⁰ of −1, which is far from the peak.
    model, L = Model(q="1/2", alpha=10**21, gamma=10**20, beta=10**21, delta=10**20, r=["2/3"]), 10**12
    assert_close(model.asymptotics(3, dps=35)(L), model.partition_function(L, dps=35), 30)


@pytest.mark.parametrize("q", ["1/2", "9/10"])
@pytest.mark.parametrize(
    ("lam", "b"), [("1/2", "1/5"), ("1/2", 1), ("3/2", 3), ("1/3", 3)], ids=["peak", "line", "pole", "pinch"]
)
def test_the_amplitude_of_three_species(lam, b, q):
    q, lam, b, L = Fraction(q), Fraction(lam), Fraction(b), 10**24
    alpha, beta = 1 / (1 + lam), 2 * (1 - q) / (1 + b)
    model = Model(q=q, alpha=alpha, gamma=lam * alpha, beta=beta, delta=b * beta / 2, r=["5/2"])
    assert_close(model.asymptotics(dps=25)(L), model.partition_function(L, dps=25), 18)


@pytest.mark.parametrize("phase", REGIMES, ids=lambda phase: phase.value)
def test_coarse_cuts_of_the_species(monkeypatch, phase):
    rates = model_in(phase, ["1/20", "1/7"])._rates

    def balls():
        later = relative_expansion(rates, phase, 3)[1:] if phase is Phase.MAXIMAL_CURRENT else []
        return [leading_term(rates, phase).amplitude, *later]

    tight = at_precision(400, balls)
    monkeypatch.setattr(truncation, "planned_bits", lambda: 60)  # no other cut is coarse, and none hides this
    for cut, value in zip(at_precision(400, balls), tight, strict=True):
        assert cut.contains(value)
        assert 10 < cut.rel_accuracy_bits() < 150


def test_the_cut_of_the_species_holds_beyond_the_longest_lattice():
    # The deepest species multiplies the first term left out by (−r₂;q)∞ ≈ e, but by about 1 at 10²⁴ sites.
    gap, ones = fmpq(1, 10**30), (fmpq(1),) * 3
    kept, tail = at_precision(
        200, lambda: species.deeper_particles_kept(1 - gap, (gap**4, gap), ones, species.ANY_LENGTH, to_ball)
    )
    assert kept == 0
    assert abs(tail / gap**3 - 2 * arb.const_e()) < 1e-6
