import subprocess
import sys

import mpmath
import pytest
from flint import arb, fmpq_poly
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import models
from support import assert_close

from masep import DomainError, Model
from masep._observables.roots import enclose_roots
from qfuncs.proving import prove_all

MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="1/10", delta="1/5")


def assert_factorises(model, L, digits, method):
    with mpmath.workdps(digits + 10):
        zeros = model.zeros(L, dps=digits)
        assert len(zeros) == (L if model.gamma else 0)
        for xi in (1, 50):
            ratio = model.partition_function(L, xi, method) / model.partition_function(L, 0, method)
            assert_close(mpmath.fprod(1 - xi / zero for zero in zeros), ratio, digits - 3)


@settings(max_examples=40)
@given(models(species=st.integers(2, 4)), st.integers(0, 3))
def test_the_zeros_factorise_the_enumerated_polynomial(model, L):
    assert_factorises(model, L, 30, "enumeration")


def test_the_zeros_factorise_the_contour_integral():
    assert_factorises(MODEL, 200, 30, "contour")


def test_a_multiple_zero():
    assert list(MODEL.replace(q=1).zeros(3)) == [-2, -2, -2]


def test_zeros_of_very_different_sizes():
    assert_factorises(MODEL.replace(q="3/2"), 120, 15, "recursion")


def test_multiple_roots_of_a_polynomial():
    polynomial = fmpq_poly([1, 1]) ** 3 * fmpq_poly([5, 1]) * fmpq_poly([4, 0, 1]) ** 2
    roots = prove_all(lambda: enclose_roots(list(map(arb, polynomial.coeffs())), 53))
    assert sorted(map(complex, roots), key=lambda z: (z.real, z.imag)) == [-5, -1, -1, -1, -2j, -2j, 2j, 2j]


@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
def test_ctrl_c_stops_the_search_for_many_zeros():
    script = """if True:
        import os, signal, masep
        from masep._observables import zeros
        def announced(*arguments, search=zeros.enclose_roots):
            signal.setitimer(signal.ITIMER_REAL, 1)
            return search(*arguments)
        zeros.enclose_roots = announced
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        try:
            masep.Model(q="1/2", alpha=1, gamma=1, beta=1).zeros(500)
        except KeyboardInterrupt:
            os.wait()  # raises, since no child is left
    """
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, timeout=25)
    assert "ChildProcessError" in done.stderr


def test_zeros_where_no_process_can_be_started(monkeypatch):
    expected = list(MODEL.zeros(100))
    monkeypatch.setattr(sys, "executable", "")
    assert list(MODEL.zeros(100)) == expected


def test_the_limit():
    with pytest.raises(DomainError, match="L must be an integer from 0 to 500"):
        MODEL.zeros(501)


@pytest.mark.parametrize(
    ("q", "L"), [("0.9999", 100), ("0.999999", 60), ("1.000001", 40), ("0." + "9" * 400, 3)], ids=range(4)
)
def test_crowded_zeros_near_the_symmetric_point(q, L):
    assert_factorises(MODEL.replace(q=q), L, 15, "recursion")
