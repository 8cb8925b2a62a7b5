"""The q-gamma function, its logarithm and the q-digamma function."""

import mpmath
import pytest
from flint import acb, arb, ctx, fmpq
from hypothesis import given
from hypothesis import strategies as st
from qfuncs_products import agree, bases, near_one, number
from support import assert_close

import qfuncs
from qfuncs import DomainError, PoleError, ball, qdigamma, qfactorial, qgamma, qloggamma
from qfuncs.ball._products.euler_maclaurin import euler_maclaurin_sum
from qfuncs.ball._products.lambert_series import LambertSeries

arguments = st.sampled_from(["1/2", "7/3", "-5/2", "-300.25", "1e-20", "90", "1/3+2j", "-41/2-7j"]).map(
    number
)
nonzero_bases = bases.filter(lambda q: q != 0)
positive_bases = st.sampled_from(["1/7", "0.9", "0.999", near_one(9), 2 - near_one(7), "3"]).map(number)


@pytest.mark.parametrize(
    ("x", "q", "value"),
    [
        ("1e-20", "1/2", "72134752044448170367.94288647388696098945"),
        ("1/2", "0.99", "1.769120639533163072711128827037525274148"),
        ("-2.99999999999999", "1/2", "-429373524074.1092566408221528840605693852"),
    ],
)
def test_reference_values(x, q, value):
    assert_close(qgamma(x, q, dps=40), value, 38)


@pytest.mark.parametrize("function", [qgamma, qloggamma, qdigamma])
@pytest.mark.parametrize(("x", "q"), [(-2, "0.3"), (0, 1), (-(10**18), 2)])
def test_poles(function, x, q):
    with pytest.raises(PoleError, match=f"has a pole at x = {x}"):
        function(x, q)


def test_factorial_names_its_own_pole():
    with pytest.raises(PoleError, match="has a pole at x = -1"):
        qfactorial(-1, 0.5)


@given(arguments, st.one_of(nonzero_bases, positive_bases))
def test_recurrence(x, q):
    with ctx.workprec(350):
        assert agree(ball.qgamma(x + 1, q), ball.qnumber(x, q) * ball.qgamma(x, q))


@given(arguments, positive_bases)
def test_legendre_duplication(x, q):
    half = fmpq(1, 2)
    if x == number("-5/2"):
        x += fmpq(1, 5)  # 2x would be a pole
    with ctx.workprec(350):
        left = ball.qgamma(2 * x, q) * ball.qgamma(half, q * q)
        power = ((2 * x - 1) * arb(1 + q).log()).exp()
        assert agree(left, power * ball.qgamma(x, q * q) * ball.qgamma(x + half, q * q))


@given(arguments, positive_bases)
def test_logarithm_exponentiates_and_keeps_its_branch(x, q):
    with ctx.workprec(350):
        logarithm = ball.qloggamma(x, q)
        assert agree(logarithm.exp(), ball.qgamma(x, q))
        if q < 1:
            assert agree(ball.qloggamma(x + 1, q) - logarithm, acb(ball.qnumber(x, q)).log())


@given(arguments, st.one_of(nonzero_bases, positive_bases))
def test_digamma_is_the_logarithmic_derivative(x, q):
    step = fmpq(1, 2**170)
    with ctx.workprec(500):
        slope = (ball.qgamma(x + step, q) - ball.qgamma(x - step, q)) / (2 * step * ball.qgamma(x, q))
        value = ball.qdigamma(x, q)
        assert abs(slope - value) < 1e-30 * abs(value)


@pytest.mark.parametrize("q", [1, near_one(60), 2 - near_one(60), near_one(3000)])
@pytest.mark.parametrize("x", [0.5, -7.25, 3 + 4j, -5.5 - 2j, 12])
def test_classical_limit(x, q):
    with mpmath.workdps(40):
        assert_close(qgamma(x, q), mpmath.gamma(x), 39)
        assert_close(qloggamma(x, q), mpmath.loggamma(x), 39)
        assert_close(qdigamma(x, q), mpmath.digamma(x), 39)


@given(arguments, positive_bases, st.sampled_from([ball.qgamma, ball.qloggamma, ball.qdigamma]))
def test_a_ball_holds_the_value_at_higher_precision(x, q, function):
    with ctx.workprec(110):
        rough = function(x, q)
    with ctx.workprec(400):
        assert agree(rough, function(x, q), bits=25)


def test_special_values():
    assert qloggamma(1, 0.3) == qloggamma(2, 7) == qdigamma(2.5, 0) == 0
    assert qgamma(2.5, 0) == qfactorial(10**18, 0) == 1
    assert qfactorial(10**18, -1) == qfactorial(4, "1j") == 0
    assert qfactorial(3, "1j") == mpmath.mpc(-1, 1)
    assert qgamma(21, 1, exact=True) == 2432902008176640000
    assert_close(qfactorial(200, "-2/3", dps=30), qfactorial(200, "-2/3", exact=True), 30)


def test_a_ball_around_q_equal_to_one():
    assert agree(ball.qgamma(100, arb(1, 1e-14)), arb(99).fac(), bits=30)
    assert not ball.qgamma(fmpq(1, 2), arb(1, 1e-14)).is_finite()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qgamma(0.5, -1), "unit circle"),
        (lambda: qgamma(-0.5, 0), "positive real part"),
        (lambda: qgamma(0.5, 0.5, exact=True), "needs an integer argument"),
        (lambda: qgamma(10**9, 1, exact=True), "10,000,000 digits"),
        (lambda: qloggamma(0.5, -0.5), "q must be real and at least 0"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(DomainError, match=message):
        call()


@pytest.mark.parametrize("m", [1, 2, 5])
@pytest.mark.parametrize(
    ("x", "q"),
    [
        ("0.3", "1/2"),
        ("-400.5", "0.9"),
        ("2+1j", "0.999999"),
        ("1/3", "3"),
        ("0.7", "1/2+1/2j"),
        ("0.3", "1"),
    ],
)
def test_polygamma_is_the_derivative_of_the_one_before(m, x, q):
    x, q, h = number(x), number(q), number("1e-30")
    with ctx.workprec(1000 if x == number("-400.5") else 330):
        slope = (ball.qpolygamma(m - 1, x + h, q) - ball.qpolygamma(m - 1, x - h, q)) / (2 * h)
        value = ball.qpolygamma(m, x, q)
        assert abs(slope / value - 1) < 1e-50


@pytest.mark.parametrize("order", [2, 4])
def test_higher_sums_cut_short_still_enclose(order):
    with ctx.workprec(200):
        a, q = arb(0.5), arb(0.99)
        full = LambertSeries(q).sum(a, order, 200)
        for short in (LambertSeries(q).sum(a, order, 32), euler_maclaurin_sum(a, -q.log(), order, 4)):
            assert short.contains(full) and 1e-20 < short.rad() / full < 1e-2


def test_the_reciprocal_gamma_function():
    assert_close(
        qfuncs.qrgamma([0.3, 4, 2j], [[0.5], [1], [3]]), 1 / qgamma([0.3, 4, 2j], [[0.5], [1], [3]]), 14
    )
    assert list(qfuncs.qrgamma([0, -7], 0.5)) == [0, 0]
    near_pole = ball.qrgamma(arb(-2, 1e-10), fmpq(1, 2))
    assert near_pole.contains(0) and near_pole.rad() < 1e-7


def test_the_beta_function():
    with mpmath.workdps(30):  # Jackson's integral, DLMF 5.18.12
        q, a, b = map(mpmath.mpf, (0.25, 1.5, 0.75))
        terms = (q ** (a * k) * mpmath.qp(q ** (k + 1), q) / mpmath.qp(q ** (k + b), q) for k in range(36))
        assert_close(qfuncs.qbeta(a, b, q), (1 - q) * mpmath.fsum(terms), 27)
    assert_close(
        qfuncs.qbeta([0.3, -3, 0.5], [2, 2, -0.5], 1), [mpmath.beta(0.3, 2), 1 / mpmath.mpf(6), 0], 14
    )
    assert qfuncs.qbeta("1/2", 1, "1/4", exact=True) == 1.5
    for a, b in [(-1, 0.5), (-1, 2), (0, -1)]:
        with pytest.raises(PoleError, match=r"B_q\(a, b\) has a pole"):
            qfuncs.qbeta(a, b, 0.5)


@pytest.mark.parametrize(
    "call",
    [
        lambda q: qgamma("1/2", q),
        lambda q: qgamma("-7/3+1j", q),
        lambda q: qdigamma(2, q),
        lambda q: qfuncs.qpolygamma(2, "1/3", q),
        lambda q: qfuncs.qbeta("1/3", "1/5", q),
        lambda q: qfuncs.qbinomial("1/3", "1/5", q),
    ],
)
@pytest.mark.parametrize("q", ["-2", "-1.01", "-1/2"])
def test_a_negative_base_is_the_limit_from_above(call, q):
    assert_close(call(q), call(f"{q}+1e-40j"), 14)


def test_the_functional_equation_below_minus_one():
    assert_close(qgamma("1/2", -2), 1.024593407516748 + 1.026253034001478j, 15)
    assert_close(qgamma("3/2", -2), qfuncs.qnumber("1/2", -2) * qgamma("1/2", -2), 14)
