"""τ as an argument, η, Ramanujan's functions, and all of these as power series."""

import pickle

import mpmath
import numpy as np
import pytest
from flint import acb, arb, arb_series, ctx, fmpq, fmpq_poly, fmpq_series, fmpz_poly, fmpz_series
from support import assert_close

from qfuncs import DomainError, ball, dedekind_eta, fp, jtheta, qp, qpow, ramanujan_theta, rogers_ramanujan


def power(degree, length):
    return fmpz_series([0] * degree + [1], prec=length)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize("tau", [0.2 + 0.7j, 3.25 + 0.4j, "1/3+1/8j"])
def test_tau_against_the_sum(n, tau):
    with mpmath.workdps(40):
        t = mpmath.mpc(mpmath.mpf(1) / 3, 0.125) if isinstance(tau, str) else mpmath.mpc(tau)
        steps = [(k, k + mpmath.mpf(n < 3) / 2) for k in range(-30, 30)]
        signs = {1: lambda k: -1j * (-1) ** k, 4: lambda k: (-1) ** k}.get(n, lambda k: 1)
        total = sum(signs(k) * 2j * m * mpmath.expjpi(t * m * m) * mpmath.expj(m) for k, m in steps)
    assert_close(jtheta(n, 0.5, derivative=1, tau=tau, dps=30), total, 29)


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize("bits", [2, 5, 12, 53])
@pytest.mark.parametrize(("z", "q"), [(0, 0.39), (1e-9, 0.3), (1.5707, 0.125), (7, 0.39), (0.3, -0.35)])
def test_the_bound_on_the_tail(n, bits, z, q):
    """Few bits cut the series short, and then its bound must hold what FLINT's own method gives."""
    with ctx.workprec(200):
        expected = ball.jtheta(n, z, tau=acb(int(q < 0), arb(abs(q)).log() / -arb.pi()))
    with ctx.workprec(bits):
        value = ball.jtheta(n, z, q)
    assert expected.overlaps(value)
    assert value.rad() <= 2.0 ** (12 - bits)


def test_eta():
    assert_close(dedekind_eta(1j), mpmath.gamma(0.25) / 2 / mpmath.pi**0.75, 14)
    assert_close(dedekind_eta("1000j") * mpmath.sqrt(1000), dedekind_eta("0.001j"), 14)
    assert_close(dedekind_eta([1 + 2j]), [mpmath.expjpi(1 / 12) * dedekind_eta(2j)], 14)


@pytest.mark.parametrize(("a", "b"), [(0.3, -0.7), (5, 0.1j), (0, 7), (-2 + 1j, 0.25)])
def test_ramanujan_theta_against_its_sum(a, b):
    with mpmath.workdps(50):
        x, y = mpmath.mpmathify(a), mpmath.mpmathify(b)
        total = sum(x ** (k * (k + 1) // 2) * y ** (k * (k - 1) // 2) for k in range(-40, 40))
    assert_close(ramanujan_theta(a, b, dps=30), total, 29)


def test_exact_zeros():
    assert ramanujan_theta(-1, 0.3) == ramanujan_theta(-8, "-1/16") == rogers_ramanujan(0) == 0
    assert jtheta(1, 0, tau=1j) == jtheta(3, "0", derivative=1, tau="1/3+1j") == 0


@pytest.mark.parametrize("q", [0.5, -0.75, 0.3 + 0.6j])
def test_the_continued_fraction(q):
    with mpmath.workdps(50):
        base, tail = mpmath.mpmathify(q), 1
        for k in range(400, 0, -1):
            tail = 1 + base**k / tail
        expected = base ** (mpmath.mpf(1) / 5) / tail
    assert_close(rogers_ramanujan(q, dps=30), expected, 29)


def test_power_series():
    assert jtheta(4, 0, power(1, 10)).coeffs() == [1, -2, 0, 0, 2, 0, 0, 0, 0, -2]
    assert jtheta(3, 0, power(1, 5), 2).coeffs() == [0, -8, 0, 0, -32]
    assert ramanujan_theta(power(1, 7), power(3, 7)).coeffs() == [1, 1, 0, 1, 0, 0, 1]
    fraction = rogers_ramanujan(power(5, 40))
    assert (fraction.coeffs()[1::5], fraction.prec) == ([1, -1, 1, 0, -1, 1, -1], 36)


@pytest.mark.parametrize("coefficients", [[0, 0, 0, 0, 1], [0, 0, 0, 0, 16, fmpq(1, 3)]])
def test_jacobis_identity_in_power_series(coefficients):
    q = fmpq_series(coefficients, prec=40)
    two, three, four, slope = jtheta(2, 0, q), jtheta(3, 0, q), jtheta(4, 0, q), jtheta(1, 0, q, 1)
    product = fmpq_poly(two.coeffs()) * fmpq_poly(three.coeffs()) * fmpq_poly(four.coeffs())
    assert slope.prec == 37
    assert [product[k] for k in range(37)] == [slope[k] for k in range(37)]


@pytest.mark.parametrize(("n", "z", "order"), [(1, 0.3, 0), (2, 1j, 1), (3, 0.3, 3), (4, 2, 2)])
def test_a_series_of_balls_sums_to_the_value(n, z, order):
    series = jtheta(n, z, arb_series([0, 0, 0, 0, 1], prec=60), order)
    total = sum(complex(c) / 4**k for k, c in enumerate(series.coeffs()))
    assert_close(total, jtheta(n, z, 4.0**-4, order), 13)


def test_eulers_function_to_many_terms():
    coefficients = qp(power(1, 50_000)).coeffs()
    assert {k: c for k, c in enumerate(coefficients) if c} == {
        degree: (-1) ** abs(k) for k in range(-200, 200) if (degree := k * (3 * k - 1) // 2) < 50_000
    }
    dense, product = fmpz_poly([0, 2, -1]), fmpz_poly([1])
    for k in range(1, 20):
        product *= 1 - dense**k
    assert qp(fmpz_series(dense, prec=20)).coeffs() == product.coeffs()[:20]


@pytest.mark.parametrize("n", [1, 2, 3, 4])
@pytest.mark.parametrize(("shift", "q"), [(0, 0.3), (0.5j, 0.7), (0, -0.4), (0, 0.2 + 0.5j)])
def test_grids_of_floats(n, shift, q):
    z = np.linspace(-3, 3, 40) + shift
    np.testing.assert_allclose(fp.jtheta(n, z, q), jtheta(n, z, q, dps=20).astype(complex), rtol=4e-16)


def test_floats_without_a_q():
    assert fp.dedekind_eta([1j, 2j])[1] == pytest.approx(complex(dedekind_eta(2j)), rel=1e-15)
    assert fp.jtheta(3, np.zeros(40), tau=1j)[0] == pytest.approx(1.086434811213308, rel=1e-15)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: jtheta(3, 0), "either q or tau"),
        (lambda: jtheta(3, 0, 0.5, tau=1j), "either q or tau"),
        (lambda: jtheta(3, 0, tau=1 - 1j), "tau must have a positive imaginary part"),
        (lambda: dedekind_eta(2), "tau must have a positive imaginary part"),
        (lambda: ramanujan_theta(2, 0.5), r"\|ab\| < 1"),
        (lambda: ramanujan_theta(qpow(1), 0.5), "this call has no q"),
        (lambda: rogers_ramanujan(-1), r"\|q\| < 1"),
        (lambda: jtheta(2, 0, power(1, 9)), r"q = t\^4"),
        (lambda: jtheta(3, 1, power(1, 9)), "z must be 0"),
        (lambda: jtheta(3, 0, fmpz_poly([0, 1])), "no polynomial"),
        (lambda: jtheta(3, 0, fmpz_series([1, 1])), "no constant term"),
    ],
)
def test_refusals(call, message):
    with pytest.raises(DomainError, match=message):
        call()


def test_a_stored_jtheta_opens():
    assert pickle.loads(b"cqfuncs._functions.special\njtheta\n.") is jtheta
