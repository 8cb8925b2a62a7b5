"""Exact powers of q, and SymPy's constants."""

import math
import pickle
from fractions import Fraction as F

import gmpy2
import mpmath
import pytest
from flint import arb
from support import assert_close

import qfuncs
from qfuncs import DomainError, PoleError, qbinomial, qhyper, qp, qpow
from qfuncs._calling import constants
from qfuncs.proving import read_exact


@pytest.fixture
def sympy():
    return pytest.importorskip("sympy")


def test_qpow_ends_a_series():
    q, b, c = map(F, (0.3, 0.2, 0.7))
    expected = b**20 * qp(c / b, q, 20, exact=True) / qp(c, q, 20, exact=True)  # the q-Chu–Vandermonde sum
    assert_close(qhyper([qpow(-20), 0.2], [0.7], 0.3, 0.3), expected, 15)
    assert qhyper([qpow(-20), 0.2], [0.7], 0.3, qpow(1), exact=True) == expected
    assert_close(qhyper([qpow(-3), 0.2], [0.5], 0.9, 1), -0.32188, 5)


def test_qpow_with_other_exponents_and_factors():
    assert qp(qpow("1/2", factor=-1), "1/4", 2, exact=True) == F(27, 16)
    with mpmath.workdps(40):
        for x in (mpmath.mpf(1) / 3, 1 - 2j, 10**30):
            assert_close(qp(qpow(x, 3), 0.75), mpmath.qp(3 * mpmath.mpf(0.75) ** x, 0.75), 37)
    assert qp(pickle.loads(pickle.dumps([qpow(1), qpow(-1)])), [[0.3], [0.4]]).tolist() == [
        [qp(0.3), 0],
        [qp(0.4), 0],
    ]


def test_qpow_stays_exact_where_it_is_a_ball():
    assert qp(qpow(-2), arb(1) / 3) == qp(qpow(-(10**9)), 0.3) == 0
    with pytest.raises(PoleError, match=r"since a = q\^2"):
        qp(qpow(2), arb(1) / 3, -3)


def test_exact_complex_results():
    value = qbinomial(-5, 6, 1j, exact=True)
    assert value == complex(value) == -2j != value.conjugate()
    assert hash(value) == hash(-2j)
    assert (value * gmpy2.mpq(1, 2) + F(1, 4)) / F(1, 2) == 0.5 - 2j
    assert qp(value, 2, 1, exact=True) == 1 + 2j


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: qp(0.5, qpow(1)), DomainError, "q must be a number, not a qpow"),
        (lambda: qpow("many"), DomainError, "x = 'many' is not a finite number"),
        (lambda: qpow(1, None), DomainError, "factor must be a number"),
        (lambda: qp(qpow(-1), 0), PoleError, "has a pole at q = 0"),
        (lambda: qp(qpow("1/2"), 0.5, 1, exact=True), DomainError, "is irrational"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_constants_get_every_digit(sympy):
    assert qp(1 + sympy.I / 2, 0.5, 3, exact=True) == qp(1 + 0.5j, 0.5, 3, exact=True)
    assert qp(sympy.I, sympy.Float(0.5), sympy.oo) == qp(1j, 0.5)
    value = qfuncs.jtheta(3, 0, sympy.exp(-sympy.pi), dps=60)
    x = sympy.log(3) * sympy.cos(1) + sympy.EulerGamma ** sympy.sqrt(2) * (-2) ** sympy.Rational(1, 3)
    number = qfuncs.qnumber(x, 1, dps=60)
    with mpmath.workdps(70):
        assert_close(value, mpmath.root(mpmath.pi, 4) / mpmath.gamma(0.75), 59)
        assert_close(number, mpmath.mpc(*x.n(70).as_real_imag()), 59)


def test_a_logarithm_keeps_its_base(sympy):
    for x, expected in [("log(7, 2)", mpmath.log(7, 2)), ("log(E, 2)", 1 / mpmath.ln2), ("log(8, 2)", 3)]:
        assert_close(qfuncs.qnumber(sympy.parse_expr(x, evaluate=False), 1), expected, 14)
    assert read_exact(sympy.log(8, 2, evaluate=False), "x") == 3
    with pytest.raises(DomainError, match="x must be a number"):
        read_exact(sympy.log(sympy.E, 2, evaluate=False), "x")


def test_a_poor_guess_at_a_root_of_unity_gives_no_order(sympy, monkeypatch):
    omega = sympy.exp(2 * sympy.pi * sympy.I / 3)
    assert constants.order_of(omega) == 3
    monkeypatch.setattr(constants, "_logarithm", lambda _: 1j * math.tau / 6)  # its sixth power is 1 too
    assert constants.order_of(omega) is None


def test_powers_of_a_constant_are_recognised(sympy):
    q = sympy.exp(-sympy.pi)
    assert qp(q**-3, q) == qp(4, 1 / sympy.sqrt(2)) == 0
    assert_close(qhyper([q**-3, 2, 3], [], q, 1), qhyper([qpow(-3), 2, 3], [], q, 1), 15)


def test_roots_of_unity(sympy):
    turn = 2 * sympy.pi * sympy.I
    for omega in (sympy.exp(turn / 3), (sympy.sqrt(-3) - 1) / 2, (-1) ** sympy.Rational(4, 3)):
        assert list(qbinomial(9, range(5), omega)) == [1, 0, 0, 3, 0]
        assert qfuncs.qfactorial(3, omega) == qp(omega, omega, 3) == qfuncs.qnumber(-6, omega) == 0
    q = sympy.exp(3 * turn / 7)
    assert qbinomial(7 * 10**6, 14, q) == 10**6 * (10**6 - 1) // 2
    with mpmath.workdps(40):
        near = mpmath.expjpi(mpmath.mpf(6) / 7)
        assert_close(qbinomial(19, 9, q), qbinomial(19, 9, near), 35)
        assert_close(qfuncs.rogers_szego(17, 2, 3, q), qfuncs.rogers_szego(17, 2, 3, near), 35)
        assert_close(qp(2, q, 100), mpmath.qp(2, near, 100), 35)
        assert_close(
            qfuncs.askey_wilson(8, 2, 3, 4, 5, 6, q), qfuncs.askey_wilson(8, 2, 3, 4, 5, 6, near), 33
        )


def test_constants_that_are_refused(sympy):
    for a, options, message in [
        (sympy.zeta(3), {}, "not from zeta"),
        (sympy.Function("exp")(1), {}, "must be built from rationals"),
        (sympy.nan, {}, "a must be a number"),
        (sympy.Matrix([1, 2]), {}, "a must be a number"),
        (sympy.pi, {"exact": True}, "needs a rational a"),
    ]:
        with pytest.raises(DomainError, match=message):
            qp(a, 0.5, 2, **options)
    with pytest.raises(DomainError, match="off the unit circle"):
        qfuncs.qgamma(0.5, (-1) ** sympy.Rational(2, 5))


def test_a_real_constant_written_with_i_is_not_across_the_cut():
    sympy = pytest.importorskip("sympy")
    q = sympy.exp(sympy.I * sympy.pi * (1 + sympy.I))
    assert_close(qfuncs.qgamma("1/2", q), 1.021295861606653 + 0.203148377627227j, 14)
    assert_close(qfuncs.jtheta(1, 0, q, 1), 0.6411815579297277 * (1 + 1j), 14)
    assert_close(qfuncs.qp(sympy.sqrt(q)), qfuncs.qp(sympy.I * sympy.exp(-sympy.pi / 2)), 14)
