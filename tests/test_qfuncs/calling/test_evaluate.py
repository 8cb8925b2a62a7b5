"""Arrays, bad input, and programs written for mpmath."""

import inspect
import subprocess
import sys
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from flint import arb, ctx
from support import assert_close

import qfuncs
from qfuncs import DomainError, PrecisionError, qfac, qgamma, qp, qpochhammer
from qfuncs.ball._products.infinite import InfiniteProduct

CALLS = [
    (qfuncs.qpochhammer, {"a": 0.3, "q": 0.5}),
    (qfuncs.qexp_small, {"z": 0.3, "q": 0.5}),
    (qfuncs.qexp_big, {"z": 0.3, "q": 0.5}),
    (qfuncs.qnumber, {"x": 3, "q": 0.5}),
    (qfuncs.qfactorial, {"x": 3, "q": 0.5}),
    (qfuncs.qgamma, {"x": 0.3, "q": 0.5}),
    (qfuncs.qloggamma, {"x": 0.3, "q": 0.5}),
    (qfuncs.qdigamma, {"x": 0.3, "q": 0.5}),
    (qfuncs.qbinomial, {"n": 5, "k": 2, "q": 0.5}),
    (qfuncs.rogers_szego, {"n": 5, "u": 2, "v": 3, "q": 0.5}),
]


@pytest.mark.parametrize(("function", "arguments"), CALLS)
@pytest.mark.parametrize("bad", [float("nan"), float("inf"), -mpmath.inf, None, "half", {}])
def test_bad_input_is_named(function, arguments, bad):
    for name in arguments:
        with pytest.raises(DomainError, match=rf"^{name} (must be|= .* is not) (a )?(finite|number)"):
            function(**arguments | {name: bad})


@pytest.mark.parametrize(("function", "arguments"), CALLS)
def test_every_argument_broadcasts(function, arguments):
    for name, value in arguments.items():
        assert list(function(**arguments | {name: [value] * 4})) == [function(**arguments)] * 4
        assert function(**arguments | {name: np.empty((0, 2))}).shape == (0, 2)
    assert all(p.kind != p.VAR_KEYWORD for p in inspect.signature(function).parameters.values())


def test_a_grid_shares_the_work_for_each_q(monkeypatch):
    built, build = [], InfiniteProduct.__init__
    monkeypatch.setattr(InfiniteProduct, "__init__", lambda self, q: (built.append(q), build(self, q))[1])
    a, q = np.linspace(-0.9, 0.9, 5)[:, None], np.linspace(0.1, 0.8, 40)
    table = qpochhammer(a, q)
    assert len(built) == 40
    assert table.shape == (5, 40)
    assert table.dtype == object
    assert_close(table[3, 17], mpmath.qp(a[3, 0], q[17]), 14)


def test_lists_keep_exact_and_mixed_input():
    assert list(qpochhammer(["1/2", 2**70], 2, [1, 0], exact=True)) == [0.5, 1]
    assert list(qpochhammer(0.5, 0.5, [1, np.inf])) == [0.5, qp(0.5)]
    assert list(qpochhammer(0.5, 0.5, ["inf", " ∞"])) == [qp(0.5)] * 2
    assert qfuncs.qmultinomial(4, [range(3), 1], 1, exact=True).tolist() == [4, 12, 12]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: qp([0.1, "x"], 0.5), r"a\[1\] = .* is not a finite number"),
        (lambda: qp([1, 2], [0.1, 0.2, 0.3]), r"a \(2,\), q \(3,\)"),
        (lambda: qp(np.ma.array([0.1, 0.2], mask=[0, 1]), 0.5), "masked"),
        (lambda: qp(range(10**30), 0.5), "at most 10,000,000 elements"),
        (lambda: qp(np.zeros((10**4, 1)), np.zeros(10**4)), "at most 10,000,000 elements"),
        (lambda: qp([], 0.5, dps=0), "dps must be an integer from 1"),
        (lambda: qp(0.5, 0.5, -mpmath.inf), "n must be finite"),
        (lambda: qp(0.5, maxterms="many"), "maxterms = .* is not a finite number"),
        (lambda: qp(0.5, maxterms=np.ones(2)), "maxterms must be a number"),
        (lambda: qp(np.ma.masked, 0.5), "a is masked"),
        (lambda: qp(mpmath.iv.mpf([1, 2]), 0.5), "a must be a number"),
        (lambda: qp({10**5000}, 0.5), "a must be a number"),
        (lambda: qp(0.5, dps=Fraction(10**5000, 3)), "dps must be an integer"),
    ],
)
def test_bad_arrays_and_options(call, message):
    with pytest.raises(DomainError, match=message):
        call()


def test_an_error_in_an_array_gives_its_index():
    with pytest.raises(qfuncs.PoleError) as caught:
        qgamma([[1, 2], [0, 3]], 0.5)
    assert caught.value.__notes__ == ["at index [1, 0] of the result"]


def test_a_ball_serves_as_far_as_its_radius_allows():
    assert_close(qp(arb(1) / 3, 0.5, dps=10), qp("1/3", 0.5), 10)
    with pytest.raises(PrecisionError, match="too wide"):
        qp(arb(1) / 3, 0.5, dps=30)


def test_precision_and_series_cap_are_left_alone():
    before = ctx.prec, ctx.cap, mpmath.mp.prec
    qfuncs.ball.qgamma(arb(0.5), arb(1 - 2**-30))
    qgamma(0.5, "0.999999999", dps=60)
    assert (ctx.prec, ctx.cap, mpmath.mp.prec) == before


def test_scalar_calls_do_not_import_numpy():
    program = "import sys, qfuncs; qfuncs.qgamma(0.5, '0.999'); sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0


@pytest.mark.parametrize(
    "call",
    [
        lambda m: m.qp(0.3),
        lambda m: m.qp(a=0.2j, q=-0.4, n=mpmath.inf, maxterms=10**4),
        lambda m: m.qp(3, 1.5, n=6),
        lambda m: m.qp(0.25, n=3),
        lambda m: m.qp(1) + m.qp(-1) + m.qp(0),
        lambda m: m.qfac(0, 0),
        lambda m: m.qfac(z=5, q=-2),
        lambda m: m.qfac(2 - 1j, 1 + 2j, maxterms=10**4),
        lambda m: m.qgamma(z=mpmath.mpf(2.5), q=mpmath.mpc(0, 0.3)),
        lambda m: m.qgamma(2.5, -0.3),
        lambda m: m.qgamma(-1.5, -3 + 1e-40j),
        lambda m: m.qgamma(7, 4),
    ],
)
def test_calls_written_for_mpmath(call):
    with mpmath.workdps(30):
        assert_close(call(qfuncs), call(mpmath), 27)


def test_mpmath_can_call_these_functions():
    assert mpmath.taylor(lambda q: 1 / qp(q), 0, 6) == [1, 1, 2, 3, 5, 7, 11]
    assert mpmath.almosteq(mpmath.limit(lambda q: qfac(0.5, q), 1), mpmath.sqrt(mpmath.pi) / 2)
    assert mpmath.findroot(lambda a: qp(a, 0.25), 4.2) == 4
    assert_close(mpmath.nsum(lambda n: 0.25**n / qp(0.5, 0.5, n), [0, mpmath.inf]), 1 / qp(0.25, 0.5), 14)


def test_x_and_z_cannot_both_be_given():
    with pytest.raises(TypeError, match="only one"):
        qgamma(1, 0.5, z=2)
