import mpmath
import pytest
from flint import arb, fmpq
from parameters import PLACES, one_species, two_species
from support import assert_close

from masep import DomainError, Model, SingleSpecies, enumeration, work_limit
from masep._core.plan import only_route
from masep._observables.one_coefficient import middle, particles, saddle
from qfuncs import ball
from qfuncs.proving import at_precision

LONG = 10**12
MODELS = [
    *(one_species("1/2", a, b) for a, b in PLACES),
    *(two_species("1/2", 1, b) for b in ("1/5", 1, 4)),
    one_species("1/2", 0, 0, 0, 0),
    one_species("1/2", 0, 0, "-9/10", "-9/10"),
    one_species("1/2", 3, 2, 0, 0),
    one_species("1/2", 1000, 1000),
    one_species(0, 0, 2),
    one_species(0, 2, "1/2"),
    two_species(0, 2, 3),
    two_species("1/2", 2, 0, 0, 0),
    two_species("1/2", 2, 2, "-9/10", "-9/10"),
]


def options(model):
    return {"pole_free": True} if model.N == 1 else {}


@pytest.fixture
def no_table():
    with only_route("saddle"):
        yield


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_against_the_exact_table(model, no_table):
    expected = model.coefficients(24, exact=True, **options(model))
    for k in (0, 2, 11, 24):
        assert_close(model.coefficient(24, k, dps=12, **options(model)), expected[k], 12)


@pytest.mark.parametrize(
    "model",
    [
        SingleSpecies(q=3, alpha="1/2", beta="1/3", gamma=2, delta="1/5", p=2),
        SingleSpecies(q=1, alpha="1/9", beta=0, gamma=1, delta=2, p="1/4"),
        Model(q="1/2", alpha=1, gamma="1/2", beta="1/5", delta="1/3", r=["2/3", "5/2"]),
        Model(q=1, alpha=1, gamma="1/2", beta="1/5", delta="1/3", r=["2/3"]),
        Model(q="1/2", alpha="1/5", beta="1/5"),
    ],
    ids=repr,
)
def test_other_frames_and_more_species_against_the_master_equation(model, no_table):
    values = [model.coefficient(4, k, dps=20) for k in range(5)]
    assert_close(values, enumeration.coefficients(model, 4), 20)


@pytest.mark.parametrize("k", [0, 3, 10**6, LONG // 3, LONG])
def test_narayana_numbers(k):
    with mpmath.workdps(60):
        expected = mpmath.binomial(LONG + 1, k) * mpmath.binomial(LONG + 1, k + 1) / (LONG + 1)
    assert_close(SingleSpecies(q=0, alpha=1, beta=1).coefficient(LONG, k, dps=30), expected, 30)


def test_the_empty_lattice_when_nothing_leaves_at_the_left():
    # Each hole weighs 1/α, which is exponentially less than the terms of the integral.
    with mpmath.workdps(40):
        expected = mpmath.mpf(3) ** -LONG
    assert_close(SingleSpecies(q="9/10", alpha=3, beta=1, delta=2).coefficient(LONG, 0, dps=20), expected, 20)


@pytest.mark.parametrize(
    ("model", "xi"),
    [
        (one_species("1/2", "1/3", "1/5"), 2),
        (one_species("1/2", 4, "1/2"), 1),
        (one_species("1/2", 2, 4), 3),
        (two_species("1/2", 1, 2), 5),
        (two_species("1/2", 1, "1/5").replace(r=[2]), 3),
    ],
    ids=repr,
)
def test_coefficients_in_proportion_to_the_length_add_up(model, xi):
    """Their terms in Z_L(ξ) form a smooth peak, so a few of them at even steps give the sum."""
    with mpmath.workdps(50):
        step = mpmath.ldexp(1, -30)
        fugacities = [xi * mpmath.exp(n * step) for n in (-1, 0, 1)]
        below, total, above = model.partition_function(LONG, fugacities, **options(model))
        peak = int(mpmath.log(above / below) / (2 * step))
        stride = int(0.8 * mpmath.sqrt(mpmath.log(above * below / total**2)) / step)
        indices = range(peak - 9 * stride, peak + 10 * stride, stride)
        terms = [model.coefficient(LONG, k, dps=12, **options(model)) * mpmath.mpf(xi) ** k for k in indices]
        assert_close(stride * sum(terms), total, 11)


def test_the_first_coefficients_add_up_at_a_small_fugacity():
    model, xi = two_species("1/2", 1, "1/5"), mpmath.ldexp(1, -10)
    with mpmath.workdps(30):
        total = sum(model.coefficient(LONG, k) * xi**k for k in range(9))
        assert_close(total, model.partition_function(LONG, "1/1024"), 22)


def test_closed_forms_take_any_length():
    symmetric = Model(q=1, alpha=1, gamma=1, beta=1)
    with mpmath.workdps(40):
        share = symmetric.coefficient(LONG, LONG // 2) / symmetric.partition_function(LONG)
        assert_close(share, mpmath.ldexp(mpmath.binomial(LONG, LONG // 2), -LONG), 35)
    plain = Model(q="1/2", alpha=1, beta=1)
    assert plain.coefficient(LONG, 0) == plain.partition_function(LONG)
    assert plain.coefficient(LONG, 1, exact=True) == 0


@pytest.mark.parametrize(
    ("model", "k", "coarse"),
    [
        (one_species("1/2", "1/3", "1/5"), 17, "rule"),
        (one_species("1/2", 2, "1/5"), 9, "rule"),
        (one_species("1/2", 1, 1), 20, "rule"),
        (one_species("1/2", 0, 3, "-9/10"), 1, "rule"),
        (one_species("1/2", "1/3", "1/5"), 17, "nodes"),
        (one_species("1/2", 3, 0, 0, 0), 9, "terms"),
        (one_species(0, 3, 0, 0, 0), 9, "terms"),
        (two_species("1/2", 1, "1/5"), 3, "rule"),
        (two_species("1/2", 1, 3), 20, "rule"),
        (two_species("1/2", 1, "1/5"), 3, "nodes"),
        (two_species("1/2", 1, 9), 3, "terms"),
        (two_species(0, 1, 9), 3, "terms"),
    ],
    ids=repr,
)
def test_each_truncation_is_covered_when_it_is_coarse(monkeypatch, model, k, coarse):
    route, build = particles if model.N == 1 else middle, saddle.Saddle.__init__
    exact = model.coefficient(40, k, exact=True, **options(model))
    rule_bits, term_bits = (150, 10) if coarse == "terms" else (24, 150)
    monkeypatch.setattr(saddle.Saddle, "__init__", lambda *arguments: build(*arguments[:-1], rule_bits))
    if coarse == "nodes":  # the rule is fine, but few of its nodes are kept
        monkeypatch.setattr(
            ball.TrapezoidRule, "within", lambda _, bound, width: ball.TrapezoidRule(200, width)
        )

    def check():
        value = route.weight(model._rates, 40, k, term_bits)
        expected = arb(fmpq(int(exact.numerator), int(exact.denominator)))
        assert value.contains(expected)
        assert abs(value.mid() - expected) > 1e-18 * value.rad()

    at_precision(200, check)


@pytest.mark.parametrize("q", ["0", "1/2", "9/10"])
@pytest.mark.parametrize("x", ["1/100", "1", "3/2", "1000000"])
def test_the_quick_bound_on_a_product(q, x):
    q, x = fmpq(q), fmpq(x)
    excess = saddle.product_bound(q)(arb(x)) / ball.qpochhammer(-x, q)
    assert not excess < 1 and excess < 1000 * (1 + x)


@pytest.mark.parametrize(
    ("model", "settings", "message"),
    [
        (Model(q=2, alpha=1, gamma=1, beta=1), {}, "needs q below 1"),
        (Model(q="1/2", alpha=1, gamma=1, beta=1), {"exact": True}, "no exact=True"),
        (Model(q="0.9999999", alpha=1, gamma=1, beta=1), {}, "is within the limit"),
        (SingleSpecies(q="0.9999999", alpha=1, beta=1), {}, "is within the limit"),
    ],
)
def test_refusals(model, settings, message):
    with pytest.raises(DomainError, match=message):
        model.coefficient(LONG, 5, **settings)


def test_a_route_that_gives_no_right_bits_hands_over():
    model = SingleSpecies(q="1/4", alpha="1e12", beta="1e-40", gamma="1e-12", delta=2)
    with work_limit(5):
        assert_close(model.coefficient(30, 0), model.coefficients(30, exact=True)[0], 15)


@pytest.mark.parametrize(
    "model", [MODELS[0], two_species("1/2", 1, 4), Model(q=0, alpha=1, beta=1)], ids=repr
)
def test_an_array_of_k(model):
    table = model.coefficients(12, exact=True)
    assert model.coefficient(12, [[0, 3], [12, 3]], exact=True).tolist() == table[[[0, 3], [12, 3]]].tolist()
    assert model.coefficient(12, []).shape == (0,)
    assert_close(model.coefficient(LONG, [5, 0]), [model.coefficient(LONG, k) for k in (5, 0)], 15)
