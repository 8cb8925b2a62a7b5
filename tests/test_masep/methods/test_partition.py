from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction

import flint
import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import FUGACITIES, POSITIVE, Q_BELOW_ONE, models
from support import assert_close, reference

from masep import DomainError, Model, enumeration
from masep._core.progress import reporting_to
from masep._methods.base import Request
from masep._methods.choice import method_named
from masep._rates.fugacities import Fugacities
from qfuncs.proving import at_precision, read_exact, to_ball

MAXIMAL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
LOW = MAXIMAL.replace(alpha="1/5", gamma="9/10")
ROWS = reference("partition")


def with_roots(q, b, d, **rates):
    """Return the model whose right end has the roots b and d."""
    q, b, d = map(Fraction, (q, b, d))
    beta = (1 - q) / ((1 + b) * (1 + d))
    return Model(q=q, beta=beta, delta=-b * d * beta, **rates)


@pytest.mark.parametrize("row", ROWS, ids=lambda row: f"{row['case']}, L={row['L']}")
def test_reference(row):
    model = Model(**row["model"])
    method = "contour" if model.q < 1 else "recursion"
    assert_close(model.partition_function(row["L"], method=method, dps=50), row["Z"], 48)


@settings(max_examples=150)
@given(models(q=Q_BELOW_ONE), st.integers(0, 4), FUGACITIES)
def test_every_method_matches_the_master_equation(model, L, xi):
    expected = model.partition_function(L, xi, "enumeration", dps=40)
    for method in ("contour", "recursion", "coefficients", "auto"):
        assert_close(model.partition_function(L, xi, method, dps=25), expected, 25)


@settings(max_examples=100)
@given(models(q=Q_BELOW_ONE), st.sampled_from([7, 40, 150]), FUGACITIES, POSITIVE)
def test_contour_matches_recursion(model, L, xi, zeta):
    expected = model.grand_partition_function(L, [xi, zeta], "recursion", dps=40)
    assert_close(model.grand_partition_function(L, [xi, zeta], "contour", dps=25), expected, 25)


# At q = 1/2, α = γ = 1/2 gives λ = ξ and c = −1/2.
HALVES = {"alpha": "1/2", "gamma": "1/2"}
DEGENERATE = {
    "double poles and pinches": (with_roots("1/2", 4, "-1/3", **HALVES), 8, 1),
    "λ, c and d share poles": (with_roots("1/2", "1/3", "-1/4", **HALVES), -4, 1),
    "λ, b and c share poles": (Model(q="1/2", alpha="1/6", beta="1/10"), 1, "1/4"),
    "c and d share poles, ξ complex": (with_roots("1/2", 2, "-1/2", **HALVES), "1+2j", 1),
    "pole at −1": (with_roots("1/2", 2, "-1/3", **HALVES), -1, 1),
    "pole at i": (with_roots("1/2", "1/3", "-1/3", **HALVES), "1j", 1),
    "pole on the circle": (with_roots("1/2", 1, 0, **HALVES), "3/5+4/5j", 1),
    "all within 1e-12": (with_roots("1/2", "1.000000000001", "-1/3", **HALVES), "0.999999999999", 1),
    "poles 1e-40 apart": (with_roots("1/2", 3, "-1/3", **HALVES), Fraction(3) + Fraction(1, 10**40), 1),
    "q = 0 with δ": (with_roots(0, 2, "-1/2", alpha=1, gamma=1), 2, 1),
    "q = 0.99": (Model(q="0.99", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10"), 1, 1),
    "tiny q": (Model(q="1e-400", alpha=1, gamma=2, beta="1/3", delta=1), 1, 1),
    "extreme rates": (Model(q="1/2", alpha="1e-9", gamma="1e9", beta="1e-9", delta="1e9"), 1, 1),
}


@pytest.mark.parametrize(("model", "xi", "zeta"), DEGENERATE.values(), ids=DEGENERATE)
def test_degenerate_points(model, xi, zeta):
    lengths = [0, 1, 25, 200] if model.q < 0.9 else [200]
    expected = model.grand_partition_function(lengths, [xi, zeta], "recursion", dps=40)
    assert_close(model.grand_partition_function(lengths, [xi, zeta], "contour", dps=30), expected, 30)


@pytest.mark.parametrize("L", [10**18, 10**24 - 1])
def test_where_the_leading_residue_vanishes(L):
    # λc = 1 makes ⟨W| an eigenvector of the transfer matrix, with the eigenvalue g(−2) = −1.
    assert with_roots("1/2", 5, "-1/3", **HALVES).partition_function(L, -2) == (-1) ** L


def test_a_narrow_peak_near_the_symmetric_point():
    model = MAXIMAL.replace(q="0.9")
    assert_close(
        model.partition_function(4000, method="contour"),
        model.partition_function(4000, 1, "coefficients"),
        15,
    )


def test_catalan_numbers_at_the_largest_length():
    L = 10**24
    with mpmath.workdps(100):
        catalan = mpmath.binomial(2 * L + 2, L + 1) / (L + 2)
    assert_close(Model(q=0, alpha=1, beta=1).partition_function(L, dps=50), catalan, 50)


@pytest.mark.parametrize("method", ["auto", "contour", "recursion", "coefficients", "enumeration"])
def test_an_exact_zero(method):
    empty, full = MAXIMAL.coefficients(1, exact=True)
    assert MAXIMAL.partition_function(1, -empty / full, method) == 0


@settings(max_examples=60)
@given(st.data(), models(species=st.integers(2, 6)))
def test_any_species_and_fugacities_match_the_master_equation(data, model):
    L = data.draw(st.integers(0, 3 if model.N < 5 else 2))
    fugacities = data.draw(st.lists(FUGACITIES, min_size=model.N, max_size=model.N))
    expected = model.grand_partition_function(L, fugacities, "enumeration", dps=40)
    assert_close(model.grand_partition_function(L, fugacities, dps=25), expected, 25)
    assert model.partition_function(L, "-2/3", exact=True) == enumeration.partition_function(model, L, "-2/3")


@settings(max_examples=25)
@given(models(species=st.integers(3, 5), q=Q_BELOW_ONE), FUGACITIES)
def test_the_cut_sum_over_species_matches_the_full_one(model, xi):
    expected = model.partition_function(40, xi, "coefficients", dps=120)
    for method in ("contour", "recursion"):
        assert_close(model.partition_function(40, xi, method), expected, 15)


def test_many_species_with_a_negative_fugacity_on_a_long_lattice():
    # The deeper species multiply the leading residue by Z°_∞, whatever the phase of ξ.
    model = LOW.replace(r=[2])
    ratio = model.partition_function(10**12, -3, dps=30) / LOW.partition_function(10**12, -3, dps=30)
    assert_close(ratio, mpmath.qp(-2, 0.5), 14)


@pytest.mark.parametrize("rates", [{"alpha": "1/3", "gamma": "2/3", "r": ["2/3", "5/2"]}, {"alpha": "2/5"}])
def test_the_totally_asymmetric_closed_form(rates):
    model = Model(q=0, beta="2/5", **rates)
    closed, general = (
        model.partition_function(range(25), "3/2", m, exact=True) for m in ("closed_form", "recursion")
    )
    assert list(closed) == list(general)


def test_the_symmetric_closed_form_is_the_limit_of_the_general_route():
    model = MAXIMAL.replace(q=1, r=[2])
    nearby = model.replace(q=1 - Fraction(1, 10**40))
    for fugacities in ([2, 3, 1], [2, 3, "1/2"]):
        values = [m.grand_partition_function(20, fugacities, dps=40) for m in (model, nearby)]
        assert_close(*values, 35)


def test_lengths_keep_their_shape():
    lengths = np.array([[0, 5], [10**9, 5]])
    table = MAXIMAL.partition_function(lengths)
    assert_close(table, [[MAXIMAL.replace().partition_function(L) for L in row] for row in lengths], 15)
    assert MAXIMAL.partition_function([]).shape == (0,)


def test_threads_at_different_precisions():
    digits = [15, 80, 30, 120] * 3
    expected = [MAXIMAL.replace().partition_function(10**4, dps=dps) for dps in digits]
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda dps: MAXIMAL.partition_function(10**4, dps=dps), digits)) == expected
    assert (flint.ctx.prec, mpmath.mp.prec) == (53, 53)


@pytest.mark.parametrize("stage", ["nodes", "residues"])
def test_an_interrupt_leaves_nothing_behind(stage):
    def interrupt(name, done, total):
        if name == stage and done == 1:
            raise KeyboardInterrupt

    model = LOW.replace()
    with reporting_to(interrupt), pytest.raises(KeyboardInterrupt):
        model.partition_function(30, method="contour", dps=50)
    assert (flint.ctx.prec, mpmath.mp.prec) == (53, 53)
    assert_close(
        model.partition_function(30, method="contour", dps=50), LOW.partition_function(30, exact=True), 50
    )


@pytest.mark.parametrize(
    ("model", "arguments", "message"),
    [
        (MAXIMAL, {"L": -1}, r"L must be an integer from 0 to 10\^24"),
        (MAXIMAL, {"L": 2.5}, "L must be an integer"),
        (MAXIMAL, {"L": 10**25}, "asymptotics"),
        (MAXIMAL, {"L": range(10**18)}, "L must have at most"),
        (MAXIMAL, {"L": 5, "xi": "nan"}, "^xi"),
        (MAXIMAL, {"L": 5, "method": "quad"}, "method must be one of 'auto'"),
        (MAXIMAL, {"L": 5, "method": "contour", "exact": True}, "no exact results"),
        (MAXIMAL, {"L": 5, "method": "closed_form"}, "needs q = 1"),
        (MAXIMAL, {"L": 5, "xi": 1j, "exact": True}, "real fugacities"),
        (MAXIMAL, {"L": 10**6, "method": "recursion"}, "needs L from 0 to 20,000"),
        (MAXIMAL, {"L": 10**18, "method": "enumeration"}, "at most 20,000 configurations"),
        (MAXIMAL, {"L": 10**4, "exact": True}, r"L up to [\d,]+ is within the limit; drop exact=True"),
        (MAXIMAL, {"L": 10**9, "exact": True}, "drop exact=True"),
        (MAXIMAL, {"L": 10**6, "dps": 10**5}, "fewer digits"),
        (MAXIMAL.replace(q=2), {"L": 5, "method": "contour"}, "needs q"),
        (MAXIMAL.replace(q=2), {"L": 10**9, "xi": -1}, "no method reaches"),
    ],
)
def test_refusals(model, arguments, message):
    with pytest.raises(DomainError, match=message):
        model.partition_function(**arguments)


@pytest.mark.parametrize(("nines", "ratio", "L"), [(60, 2, 0), (400, 2, 3), (6, "1e-60", 3)])
def test_many_species_with_a_negative_fugacity_near_the_symmetric_point(nines, ratio, L):
    model = MAXIMAL.replace(q="0." + "9" * nines, r=[ratio])
    assert_close(
        model.partition_function(L, -3, "recursion"), enumeration.partition_function(model, L, -3), 15
    )


@settings(max_examples=150)
@given(
    st.data(), models(species=st.integers(2, 4), q=Q_BELOW_ONE), st.sampled_from(["contour", "coefficients"])
)
def test_balls_of_few_bits_hold_the_exact_value(data, model, method):
    # With so few bits the cuts are as large as the rounding errors, so a missing error term shows.
    rates, L = model._rates, data.draw(st.sampled_from([3, 12, 40]))
    values = [data.draw(FUGACITIES.filter(bool)) for _ in range(model.N - 1)] + [data.draw(POSITIVE)]
    fugacities = Fugacities.by_label(rates, [read_exact(value, "fugacity") for value in [1, *values]])
    request = Request(rates, (L,), fugacities, exact=False, bits=1000)

    def enclose(method, bits):
        return at_precision(
            bits, lambda: flint.acb(method_named(method)(request).run(fugacities, to_ball)[0])
        )

    tight = enclose("coefficients", 1000)
    for bits in (20, 40):
        assert enclose(method, bits).overlaps(tight)
    assert tight.contains(0) or enclose(method, 160).rel_accuracy_bits() > 30


def test_lengths_and_fugacities_broadcast():
    table = MAXIMAL.partition_function([[1], [3]], np.array([0, 0.5, 0]), exact=True)
    assert table.tolist() == [
        [enumeration.partition_function(MAXIMAL, L, xi) for xi in (0, "1/2", 0)] for L in (1, 3)
    ]
    with pytest.raises(DomainError, match="do not broadcast"):
        MAXIMAL.partition_function([1, 2], [1, 2, 3])
    with pytest.raises(DomainError, match="rectangular"):
        MAXIMAL.partition_function([[1, 2], [3]])


def test_short_and_long_lattices_get_a_method_each():
    # The contour is far too slow for the first two, and nothing else reaches the last.
    model = LOW.replace(q="0.9995")
    first, last, second = model.partition_function([2, 10**9, 3])
    assert_close([first, second], model.partition_function([2, 3], method="enumeration"), 15)
    assert_close(last, model.asymptotics()(10**9), 14)
