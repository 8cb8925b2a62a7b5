import math
from fractions import Fraction as F

import mpmath
import numpy as np
import pytest
from flint import arb, ctx, fmpq
from hypothesis import assume, given
from hypothesis import strategies as st
from support import assert_close, reference

from qfuncs import DomainError, PoleError, PrecisionError, qhyper, qpochhammer, qpow
from qfuncs.proving import prove, read_exact

NUMBERS = st.builds(F, st.integers(-9, 9), st.integers(1, 9))
NONZERO = NUMBERS.filter(bool)
BASES = st.sampled_from(["1/2", "1/3", "-1/2", "2/3", "9/10", "1/100"]).map(F)


def product(q, *numbers):
    return mpmath.fprod(qpochhammer(list(numbers), q))


def by_definition(upper, lower, q, z, terms):
    """Sum the first terms in mpmath, with enough digits for any cancellation in these tests."""
    with mpmath.workdps(150):
        upper, lower, (q, z) = ([mpmath.mpmathify(x) for x in xs] for xs in (upper, lower, (q, z)))
        total, term = 0, mpmath.mpf(1)
        for k in range(terms):
            total += term
            term *= z * (-(q**k)) ** (1 + len(lower) - len(upper)) * mpmath.fprod(1 - a * q**k for a in upper)
            term /= mpmath.fprod(1 - b * q**k for b in [q, *lower])
        return total


@pytest.mark.parametrize("row", [row for row in reference("qfuncs") if row["function"] == "qhyper"])
def test_reference(row):
    assert_close(qhyper(*row["args"], dps=40), row["value"], 38)


@given(NUMBERS, BASES, NUMBERS)
def test_q_binomial_theorem_through_the_general_sum(a, q, z):
    # (bq; q)_k/(b; q)_k = (1 − b q^k)/(1 − b) turns the 2φ1 into two 1φ0.
    b = F(11, 13)
    with mpmath.workdps(200):
        assume(product(q, z))
        expected = (
            13 * product(q, a * z) / product(q, z) - 11 * product(q, a * z * q) / product(q, z * q)
        ) / 2
    assert_close(qhyper([a, b * q], [b], q, z, dps=30), expected, 30)


@given(NONZERO, NONZERO, NUMBERS, BASES)
def test_q_gauss(a, b, c, q):
    with mpmath.workdps(40):
        z = c / (a * b)
        assume(product(q, z))
        assert_close(
            qhyper([a, b], [c], q, z, regularized=True), product(q, c / a, c / b) / product(q, z), 38
        )


@given(NUMBERS, NONZERO, NUMBERS, BASES, NUMBERS)
def test_heine(a, b, c, q, z):
    with mpmath.workdps(40):
        assume(product(q, b, z))
        left = qhyper([a, b], [c], q, z, regularized=True) * product(q, z)
        assert_close(left, qhyper([c / b, z], [a * z], q, b, regularized=True) * product(q, b), 38)


@given(st.integers(0, 12), NONZERO, NUMBERS, NONZERO.filter(lambda q: abs(q) != 1))
def test_q_chu_vandermonde(n, a, c, q):
    below = qpochhammer(c, q, n, exact=True)
    assume(below)
    expected = qpochhammer(c / a, q, n, exact=True) / below * a**n
    assert qhyper([q**-n, a], [c], q, q, exact=True) == expected
    assert_close(qhyper([q**-n, a], [c], q, q, dps=30), expected, 30)


@pytest.mark.parametrize(
    ("upper", "lower", "q", "z", "terms"),
    [
        ([], [2, "0.3", 0], "0.3", "1e9", 60),
        (["1+2j", "-3j"], ["0.5-1j", 7], "0.3+0.6j", "5-2j", 100),
        (["1+2j", "-3j", 0], ["0.5-1j", 7], "-0.6+0.79j", "0.3j", 1500),
        (["0.3"], ["2+0.001j"], "0.99", "0.01", 600),
        (["0.5"], ["1024.00000000000000000000000000001"], "1/2", "1e-3", 60),  # small terms, then a huge one
        (["0.3", "0.7"], ["0.2"], "0.5", "-0.9", 1200),
        (["0.3", "0.7"], ["0.2"], 3, "1.5", 300),
        (["0.3"], ["0.2", 5], "-3/2", "0.4", 300),
        ([0, "0.3"], ["0.2"], "2j", 50, 60),
        (["0.999999998", "0.9999999995"], ["0.9999999965"], "0.999999999", "1/2", 200),
        (["0.999999998+1e-9j"], ["0.9999999965-2e-9j"], "0.999999999", "1e-8", 200),
        (["0.3", 2], ["0.2"], 0, "0.5", 200),
        (["0.3"], ["0.2"], 0, 7, 5),
        (["0.3"], [], "0.5", "0.5", 200),
        ([], [], "-0.5", 7, 50),
        ([0], [], "0.5", "-0.5", 200),
    ],
)
def test_against_the_definition(upper, lower, q, z, terms):
    assert_close(qhyper(upper, lower, q, z, dps=40), by_definition(upper, lower, q, z, terms), 40)


@pytest.mark.parametrize("z", ["0.999999999999999999999999999999", -1, "0.6+0.8j", "1e9", "-3e30"])
@pytest.mark.parametrize(("a", "b"), [(F(1, 3), F(1, 3)), (F(1, 3), F(4, 3)), (0, 5), (0, 0)])
def test_continuation_with_degenerate_parameters(a, b, z):
    # Jackson's transformation gives an entire 2φ2, or a 0φ1 in the limit of two zeros.
    q, c = F(1, 2), F(2, 7)
    with mpmath.workdps(150):
        x, a_, b_, c_ = (mpmath.mpmathify(u) for u in (z, a, b, c))
        if b:
            expected = product(q, a_ * x) * by_definition([a, c_ / b_], [c, a_ * x], q, b_ * x, 250)
        else:
            expected = by_definition([], [c], q, c_ * x, 250)
        expected /= product(q, x)
    assert_close(qhyper([a, b], [c], q, z, dps=30), expected, 30)


@pytest.mark.parametrize(("q", "z"), [("0.999", "-0.9"), ("0.999", -3), ("0.99", "-1e9"), ("-0.99", 7)])
def test_euler_transformation_where_terms_cancel(q, z):
    a, b, c, q, z = F(1, 2), F(3, 10), F(7, 10), F(q), F(z)
    with mpmath.workdps(30):
        w = a * b * z / c
        expected = qhyper([c / a, c / b], [c], q, w) * product(q, w) / product(q, z)
        assert_close(qhyper([a, b], [c], q, z), expected, 28)


def test_classical_limit_outside_the_disc():
    q = F(9999, 10000)
    assert_close(qhyper([q**2, q**3], [q**7], q, -3), mpmath.hyp2f1(2, 3, 7, -3), 3)


def test_continuation_for_large_q():
    assert_close(qhyper([3], [], 2, 5, dps=30), qhyper(["1/3"], [], "1/2", "15/2", dps=35), 30)


@pytest.mark.parametrize(
    "arguments",
    [
        (["0.3", "0.7"], ["0.2"], "1/2", 1),
        (["0.3", "0.7"], ["0.2"], "1/2", 2**200),
        (["0.3", "0.7"], ["0.2"], "0.999999999999", 1),
        (["0.3", "0.7"], ["0.2"], 0, 1),
        (["0.3"], [], "1/3", 9),
        (["0.3"], [9], "1/3", 1),
        ([27], [9], "1/3", 1),
        ([3], [1], "1/2", 1),
    ],
)
def test_poles(arguments):
    with pytest.raises(PoleError, match=r"pole of the series|of the series infinite"):
        qhyper(*arguments)


@pytest.mark.parametrize(
    ("upper", "lower", "q", "z"),
    [
        (["1/3"], [], "1/3", 9),
        (["1/9"], [], "1/3", 27),
        (["1/5", "2/15"], ["2/3"], "1/5", 25),
        (["1/5", "1/3"], ["1/3"], "1/5", 5),
    ],
)
def test_removable_poles(upper, lower, q, z):
    assert_close(qhyper(upper, lower, q, z, dps=30), qhyper(upper, lower, q, z + F(1, 10**50), dps=30), 29)


def test_removable_pole_from_one_vanishing_residue():
    # The residue at z = 1/q is proportional to a + b − c − q.
    upper, lower, q = ["2/5", "3/7"], [F(2, 5) + F(3, 7) - F(1, 3)], "1/3"
    assert_close(qhyper(upper, lower, q, 3, dps=30), qhyper(upper, lower, q, 3 + F(1, 10**50), dps=30), 29)
    with pytest.raises(PoleError, match="z is on a pole of the series"):
        qhyper(upper, lower, q, 9)


def test_terminating_series():
    assert qhyper([9, 3], [9], "1/3", 5, exact=True) == qhyper([3], [], "1/3", 5, exact=True) == -14
    assert qhyper([9], [9], "1/3", 1, exact=True) == F(1, 16)
    assert qhyper([3, 5, 7], [], "1/3", 2, exact=True) == -143
    assert qhyper([-1, 5], [3], -1, 1, exact=True) == 3
    assert qhyper([1, 5], [1], 1, 1, exact=True) == 1
    assert qhyper(["0.3", 5, 7], [], 2, 0, exact=True) == 1


@pytest.mark.parametrize(
    "arguments",
    [
        ([], [], "1/2", 1),
        ([], [], "1/3", 27),
        (["9/5"], [], "1/3", 5),
        (["9/5", "0.7"], ["0.7"], "1/3", 5),
        (["1/45", 7], ["1/5"], "1/3", "9/7"),  # q-Gauss
        (["1/45"], ["1/5"], "1/3", 9),  # the 1φ1 sum
        ([7, "1/15", "2/33"], ["1/5", "2/11"], "1/3", "9/7"),  # Karlsson–Minton
        ([3**40, F(1, 5 * 3**7)], ["1/5"], "1/3", "1/3"),  # q-Chu–Vandermonde
        ([36, 3], [6], "1/2", "-1/6"),  # Bailey–Daum
        ([2], [], 0, "1/2"),
        (["1+1j"], [], "1/3", "3/2-3/2j"),
        ([0], [], 3, 3),
    ],
)
def test_exact_zeros(arguments):
    assert qhyper(*arguments) == 0


def test_an_unrecognised_zero_raises():
    with pytest.raises(PrecisionError, match="exactly zero"):  # Bailey's 2φ2 sum
        qhyper([3, "1/3000"], ["-1/1000", "1/3"], "1/1000", "-1/3")


@pytest.mark.parametrize(("upper", "z"), [(["0.3", 5], "0.7"), (["0.3"], 3), ([27, 5], 2), (["0.3", 5], 7)])
def test_regularized_is_continuous_at_a_lower_pole(upper, z):
    with mpmath.workdps(40):
        b = 9 + F(1, 10**50)
        expected = qhyper(upper, [b], "1/3", z) * qpochhammer(b, "1/3")
        assert_close(qhyper(upper, [9], "1/3", z, regularized=True), expected, 38)


def test_regularized_zeros():
    assert qhyper([3, 5], [9], "1/3", 2, regularized=True) == 0
    assert qhyper([3, 5], [1, 9], "1/3", 2, regularized=True) == 0  # only the first pole is met
    assert qhyper([5], [9], "1/3", 0, regularized=True) == 0


def test_products_stay_fast_near_one():
    with mpmath.workdps(30):
        q = "0.999999999"
        assert_close(qhyper(["0.3"], [], q, "0.5"), product(q, "0.15") / product(q, "0.5"), 28)


def test_mpmath_keywords_and_types():
    value = qhyper(a_s=[0.5], b_s=(2.25,), q=0.25, z=4, maxterms=1000)
    assert isinstance(value, mpmath.mpf)
    assert_close(value, mpmath.qhyper([0.5], [2.25], 0.25, 4), 13)
    assert qhyper(upper=iter([0.5]), lower=np.array([2.25]), q=0.25, z=4) == value
    assert isinstance(qhyper([1], ["2j"], 0.25, 4), mpmath.mpc)


def test_arrays_broadcast():
    table = qhyper([[[0.1], [0.2]], 3], [0.7], 0.5, np.array([0.25, 3.0, 0.5]))
    assert table.shape == (2, 3) and table[1, 1] == qhyper([0.2, 3], [0.7], 0.5, 3)
    assert qhyper([0.1], [], 0.5, []).shape == (0,)


def test_the_limit_on_terms():
    with pytest.raises(PrecisionError, match=r"limit of 1,000,000 terms.*away from 1"):
        qhyper(["0.3", "0.7"], ["0.2"], "0.599999999999+0.8j", "0.9")


def test_maxterms_has_no_effect():
    assert qhyper(["0.3"], ["0.2"], "0.99", "-0.5", maxterms=1) == qhyper(["0.3"], ["0.2"], "0.99", "-0.5")


@pytest.mark.parametrize(("a", "b", "z"), [(F(1, 2), 10**6, -(10**9)), (3, 5, 10**9), (0, 3, -(10**9))])
def test_large_argument_and_lower_parameter(a, b, z):
    # A contiguous relation, whose three series are transformed independently.
    q, c = F(99, 100), 10**9
    with mpmath.workdps(60):
        left = qhyper([a, b * q], [c], q, z) - qhyper([a, b], [c], q, z)
        factor = mpmath.mpmathify(F(b * z * (1 - a)) / (1 - c))
        assert_close(left, factor * qhyper([a * q, b * q], [c * q], q, z), 50)


def test_large_argument_with_a_vanishing_term_at_infinity():
    q, d, z = F(99, 100), F(10**7, 13), -(10**9)
    with mpmath.workdps(40):
        first, second = qhyper(["-1/5", "1/7"], ["3/500"], q, [z, q * z])
        expected = (13 * first - 10**7 * second) / (13 - 10**7)
    assert_close(qhyper(["-1/5", "1/7", d * q], ["3/500", d], q, z), expected, 15)


def test_long_terminating_sum_that_cancels_past_the_working_precision():
    q, n = F(1, 2), 1500  # q-Chu–Vandermonde; the terms reach 2^(n²/2)
    with mpmath.workdps(30):
        expected = 3**n * qpochhammer("5/3", q, n) / qpochhammer(5, q, n)
    assert_close(qhyper([q**-n, 3], [5], q, q), expected, 15)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"upper": [3, 5, 7]}, "diverges"),
        ({"upper": [3, 5, 7], "q": 0}, "diverges"),
        ({"lower": [0], "q": 2}, "diverges"),
        ({"q": "0.6+0.8j"}, "must terminate"),
        ({"q": 1}, "must terminate"),
        ({"q": 2, "regularized": True}, r"needs \|q\| < 1"),
        ({"exact": True}, "needs a terminating series"),
        ({"upper": [4], "exact": True, "regularized": True}, "does not go with"),
        ({"upper": [2**20_000], "exact": True}, "exact=True is limited"),
        ({"upper": 3}, "upper must be a list"),
        ({"upper": np.array(3)}, "upper must be a list"),
        ({"lower": "12"}, "lower must be a list"),
        ({"lower": [1, math.nan]}, r"lower\[1\] must be finite"),
        ({"upper": range(10**9)}, "at most 1,000 parameters"),
        ({"a_s": [1]}, "pass only one"),
        ({"z": None}, "z must be a number"),
        ({"maxterms": 0}, "maxterms must be"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(DomainError, match=message):
        qhyper(**{"upper": [3], "lower": [5], "q": "1/2", "z": "1/3", **arguments})


def test_a_long_sum_that_cancels():
    assert_close(
        qhyper([qpow(-3000), "1/3"], ["1/5"], "1/2", "1/2"), mpmath.mpf("1.35771477042573e-1432"), 14
    )


@pytest.mark.parametrize(
    ("upper", "lower", "z"),
    [
        (["1/3"], ["1/5"], qpow(3)),
        (["1/3+1j"], [qpow(-70)], qpow(1)),
        ([qpow(2)], [qpow(-1, 3)], qpow(2)),
        ([qpow(5)], [qpow(2)], qpow(1)),
        ([qpow(2)], [qpow(5)], qpow(1)),
        ([0], ["1/5"], qpow(2)),
        (["1/3", "2/7"], ["1/5", -3], qpow(1)),
        (["1/3", "2/7", 5], ["1/5", -3, 0], qpow(1)),
    ],
)
def test_cancelling_sums_against_exact_ones(upper, lower, z):
    arguments = [qpow(-60), *upper], lower, "2/5", z
    exact = qhyper(*arguments, exact=True)
    assert_close(qhyper(*arguments), prove(lambda: read_exact(exact, "sum"), 30), 15)


@pytest.mark.parametrize("upper", [["0.2", "0.3"], ["0.84", "0.49"], [0, "0.3"]])
def test_a_large_lower_parameter_near_one(upper):
    """Against the plain sum, at the thousands of digits that it loses."""
    q, z = F(999, 1000), F(-1, 2)
    with ctx.workprec(6000):
        a, b, c, base, point = (arb(fmpq(str(F(x)))) for x in (*upper, "1.5", q, z))
        total, term, x = arb(0), arb(1), arb(1)
        for _ in range(12_000):
            total += term
            term *= point * (1 - a * x) * (1 - b * x) / ((1 - base * x) * (1 - c * x))
            x *= base
    assert total.rel_accuracy_bits() > 100 and abs(term) < abs(total) * 1e-30
    assert_close(qhyper(upper, ["1.5"], q, z), mpmath.mpf(total.mid()), 14)
    regularized = qhyper(upper, ["1.5"], q, z, regularized=True)
    assert_close(regularized, mpmath.mpf(total.mid()) * qpochhammer("1.5", q), 14)
