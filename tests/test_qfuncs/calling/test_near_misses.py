import cmath
import warnings

import mpmath
import numpy as np
import pytest
from support import assert_close

import qfuncs
from qfuncs import PoleError, RoundingWarning, qhyper, qp, qpow

OMEGA = cmath.exp(2j * cmath.pi / 3)


def test_the_literal_result_is_kept():
    with pytest.warns(RoundingWarning, match=r"upper\[0\] = .* series ends.*qpow\(-20\)") as caught:
        value = qhyper([0.3**-20, 0.2], [0.7], 0.3, 0.3)
    assert_close(value, 4.853e82, 4)
    assert [warning.filename for warning in caught] == [__file__]


def test_the_warning_comes_before_an_error():
    with pytest.warns(RoundingWarning, match=r"qpow\(-3\)"), pytest.raises(PoleError, match="on a pole"):
        qhyper([0.9**-3, 0.2], [0.5], 0.9, 1)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qfuncs.little_qlaguerre(10, 0.3**2, 0.5, 0.3), r"x = .*qpow\(2\)"),
        (lambda: qfuncs.little_qjacobi(10, 0.3**3, 0.5, 0.2, 0.3), r"x = .*qpow\(3\)"),
        (lambda: qfuncs.big_qjacobi(10, -0.7 * 0.3**2, 0.5, 0.2, -0.7, 0.3), r"qpow\(2, factor=c\)"),
        (lambda: qfuncs.discrete_qhermite_1(10, -(0.3**2), 0.3), r"qpow\(2, factor=-1\)"),
        (lambda: qfuncs.al_salam_carlitz_2(10, 0.7 / 0.3**2, 0.7, 0.3), r"qpow\(-2, factor=a\)"),
        (lambda: qfuncs.qracah(3, 2, 0.2, 0.3**-5 / 0.7, 0.1, 0.7, 0.3), r"b = .*qpow\(-5, factor=1/d\)"),
        (lambda: qfuncs.al_salam_chihara(9, (2.1 + 1 / 2.1) / 2, 7, 0.2, 0.3), r"a = 7 .*qpow\(-1, factor"),
        (lambda: qfuncs.qbessel(3, 0, 2 * 0.3**-10, 0.3), r"x = .*qpow\(-10, factor=2\)"),
        (lambda: qfuncs.qbessel(3, 0, 2 * 0.3**-9.5, 0.3), r"qpow\(-19, factor=4/x\)"),
        (lambda: qhyper([qpow(-10), 0], [0.15], 0.3, 0.3**3), r"z = .*qpow\(3\)"),
        (lambda: qhyper([0], [0.3], 0.3, 0.3**-19), r"z = .*qpow\(-19\)"),
        (lambda: qp(100, 0.1), r"a = 100 .* product is 0.*qpow\(-2\)"),
        (lambda: qp(np.float32(0.3) ** -2, np.float32(0.3)), r"qpow\(-2\)"),
        (lambda: qp(mpmath.mpf(0.3) ** -5, 0.3), r"qpow\(-5\)"),
        (lambda: qp([0.3**-2, 0.3**-3], 0.3), r"qpow\(-2\)"),
        (lambda: qp((0.3 + 0.4j) ** -4, 0.3 + 0.4j), r"qpow\(-4\)"),
        (lambda: qp(1.7**-3, 1.7, 5), r"qpow\(-3\)"),
        (lambda: qp(cmath.exp(-3j), cmath.exp(1j), 5), r"qpow\(-3\)"),
        (lambda: qp(0.3**2, 0.3, -3), r"has a pole.*qpow\(2\)"),
        (lambda: qp(0.3**-1.5, 0.3, 0.5), r"has a pole.*factor=q\*\*-n"),
        (lambda: qfuncs.qpochhammer_product([0.5, 1 / 0.3], 0.3), r"a\[1\] = .*qpow\(-1\)"),
        (lambda: qfuncs.qexp_big(-(0.3**-2), 0.3), r"z = .*qpow\(-2, factor=-1\)"),
        (lambda: qfuncs.qexp_small(1.7**2, 1.7), r"z = .*qpow\(2\)"),
        (lambda: qhyper([0.2], [0.3**-2], 0.3, 0.5), r"lower\[0\] = .* has a pole"),
        (lambda: qhyper([0.2, 0.5], [0.7], 0.3, 0.3**-2), r"z = .* has a pole"),
        (lambda: qhyper([0.3**-2 / 0.7], [], 0.3, 0.7), r"series is 0.*factor=1/z"),
        (lambda: qfuncs.qgamma(0.1 * 3 * -10, 0.5), "x = .* has a pole.*the integer -3"),
        (lambda: qfuncs.qbeta(0.5, 0.1 * 3 * -10, 0.5), "b = .*the integer -3"),
        (lambda: qfuncs.qbinomial(0.1 * 3 * 10, 5, 0.5), "n = .* is 0.*the integer 3"),
        (lambda: qfuncs.qbinomial(2, 0.1 * 3 * 10, 0.5), "k = .* is 0.*the integer 3"),
        (lambda: qfuncs.qbinomial(9, 4, OMEGA), "root of unity of order 3.*sympy.exp"),
        (lambda: qfuncs.qfactorial(3, OMEGA), "root of unity of order 3"),
        (lambda: qfuncs.qhahn(3, 0.3**-2, 0.1, 0.2, 5, 0.3), r"x = .*qpow\(-2\)"),
        (lambda: qfuncs.qbessel(1, 0, 2j / 0.3, 0.3), "x = .* has a pole"),
        (lambda: qfuncs.elliptic_gamma(1 / (0.3 * 0.2), 0.3, 0.2), r"z = .* has a pole.*factor=p\*\*-1"),
        (lambda: qfuncs.askey_wilson_norm(0, 0.7, 1 / 0.7 / 0.3, 0, 0, 0.3), "norm has a pole"),
        (lambda: qfuncs.askey_wilson_weight((0.3 + 1 / 0.3) / 2, 0.3, 0, 0, 0, 0.45), "weight has a pole"),
        (lambda: qfuncs.fp.qp(100, 0.1), r"qpow\(-2\)"),
    ],
)
def test_a_near_miss_is_named_once(call, message):
    with pytest.warns(RoundingWarning, match=message) as caught:
        call()
    assert len(caught) == 1


@pytest.mark.parametrize(
    "call",
    [
        lambda: qp(8.0, 0.5),  # a hit
        lambda: qp("100.0000000000000001", "0.1"),  # exact input
        lambda: qp(100.000001, 0.1),
        lambda: qp(0.3**-5, 0.3, 5),  # past the last factor
        lambda: qp(1.5, 1 - 2**-50 / 3, 10**15),  # every number is near some power
        lambda: qhyper([qpow(-2), 0.3**-5], [0.3**-4], 0.3, 0.3**-1),  # after the end
        lambda: qhyper([0.2], [0.3**-2], 0.3, 0.5, regularized=True),
        lambda: qfuncs.qbinomial(9, 3, OMEGA),
        lambda: qfuncs.qgamma(0.1 * 3 * 10, 0.5),
        lambda: mpmath.diff(lambda a: qp(a, 0.5), 4),
    ],
)
def test_other_calls_are_silent(call):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        call()
    assert not caught


def test_the_values_on_a_lattice():
    assert_close(qfuncs.little_qlaguerre(10, qpow(2), 0.5, 0.3), 7.36385497168884e-22, 14)
    assert_close(qfuncs.qbessel(3, 0, qpow(-10, 2), 0.3), 2.56007307306816e-110, 14)
