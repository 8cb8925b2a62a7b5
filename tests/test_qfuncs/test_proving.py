"""The public parts that proofs are built from, and what they assume of python-flint and mpmath."""

import mpmath
import pytest
from flint import acb, acb_series, arb, arb_series, ctx, fmpq

from qfuncs import DomainError
from qfuncs.ball import TrapezoidRule
from qfuncs.proving import ComplexRational, norm, read_exact, widen


def test_widening_covers_both_parts_of_a_complex_number():
    assert widen(read_exact("1j", "x"), arb(1)).contains(acb(0, 2))
    assert type(widen(fmpq(1, 2), arb(1))) is arb
    assert widen(fmpq(1, 3), arb(0)) == fmpq(1, 3)


def test_widening_covers_every_coefficient_of_a_series():
    real, complex_ = (widen(kind([1], prec=3), arb(0.5)) for kind in (arb_series, acb_series))
    assert real.prec == complex_.prec == 3
    assert real[2].contains(0.5)
    assert complex_[2].contains(acb(0, 0.5))
    assert real[0].rad() < 0.6


def test_norms():
    assert norm(read_exact("3+4j", "x")) == 5
    assert norm(arb_series([1, -2], prec=3)) == 3


@pytest.mark.parametrize("parts", [(1, 2), (0.5, 0.5), (fmpq(1), fmpq(0))])
def test_a_complex_rational_has_rational_parts_and_is_not_real(parts):
    with pytest.raises(DomainError, match="must be fmpq"):
        ComplexRational(*parts)


@pytest.mark.parametrize(
    "make",
    [
        lambda: TrapezoidRule(8, -1.0),
        lambda: TrapezoidRule(0, 1.0),
        lambda: TrapezoidRule.within(arb(1e-9), bound=arb(1), width=0.0),
        lambda: TrapezoidRule.within(arb(1e-9), bound=arb.nan(), width=1.0),
    ],
)
def test_a_trapezoid_rule_needs_an_annulus_and_a_bound(make):
    with pytest.raises(DomainError, match="must be positive"):
        make()


@pytest.mark.parametrize("radius", [2.0**-20, 1.999 * 2.0**-20])
@pytest.mark.parametrize("midpoint", [1, 1.999])
def test_flint_does_not_overstate_accuracy(midpoint, radius):
    for ball in (arb(midpoint, radius), acb(midpoint, arb(0, radius)), acb(arb(1e-9, radius), midpoint)):
        assert radius / midpoint < 2.0 ** -ball.rel_accuracy_bits() <= 8 * radius / midpoint


def test_flint_compares_every_point_of_a_ball():
    wide = arb(1, 0.5)
    assert not any([wide == 1, wide < 1.25, wide > 1.25, acb(wide) == 1, arb.nan() <= 1])


def test_flint_rounds_no_integer_or_float_and_takes_logarithms_from_above():
    with ctx.workprec(10):
        assert arb(3**40).is_exact()
        assert arb(0.1).is_exact()
    assert acb(-1).log().imag > 3
    assert acb(-1, arb(0, 1e-9)).log().imag.contains(-3.14159)


def test_flint_marks_a_series_that_its_cap_cuts():
    assert arb_series([0, 1], prec=ctx.cap + 5).exp().prec == ctx.cap


def test_mpmath_keeps_the_bits_that_it_is_given():
    long = mpmath.libmp.from_man_exp(2**200 + 1, 0, 300, mpmath.libmp.round_nearest)
    assert read_exact(mpmath.mp.make_mpf(long), "x") == 2**200 + 1
    assert read_exact(mpmath.mp.make_mpc((long, long)), "x").imag == 2**200 + 1
    assert read_exact(-mpmath.mpf(0), "x") == 0
