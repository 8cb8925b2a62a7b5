from decimal import ROUND_HALF_UP, Context, Decimal
from fractions import Fraction

import mpmath
import pytest
from gmpy2 import mpq, mpz
from hypothesis import given
from hypothesis import strategies as st

from masep._core.formatting import format_log10, format_number, format_parameter, format_parts
from qfuncs.proving import read_exact


@pytest.mark.parametrize(
    ("value", "digits", "text"),
    [
        ("1", 5, "1.0000"),
        ("0", 5, "0"),
        ("-12345.6", 5, "-12346"),
        ("123456", 5, "1.2346e+5"),
        ("99999.6", 5, "1.0000e+5"),
        ("0.99999999", 3, "1.00"),
        ("0.00012346", 4, "0.0001235"),
        ("0.000012346", 4, "1.235e-5"),
        ("25.1", 1, "3e+1"),
    ],
)
def test_real_numbers_have_exactly_the_digits_asked_for(value, digits, text):
    assert format_number(mpmath.mpf(value), digits) == text


@given(st.floats(allow_nan=False, allow_infinity=False).filter(bool), st.integers(1, 40))
def test_rounding_matches_the_decimal_module(value, digits):
    text = format_number(mpmath.mpf(value), digits)
    assert Decimal(text) == Context(digits, ROUND_HALF_UP).create_decimal(value)
    assert len(Decimal(text).as_tuple().digits) == digits


@pytest.mark.parametrize("power", [10**25, -(10**25), 4 * 10**25 + 1])
def test_huge_exponents(power):
    with mpmath.workdps(90):
        logarithm = mpmath.log10(3) + power * mpmath.log10(2)
        exponent = int(mpmath.floor(logarithm))
        mantissa = mpmath.nstr(10 ** (logarithm - exponent), 30, strip_zeros=False)
        assert format_number(mpmath.ldexp(3, power), 30) == f"{mantissa}e{exponent:+d}"
        assert abs(mpmath.mpf(format_log10(mpmath.ldexp(3, power), 30)) - logarithm) < 0.51e-30


def test_long_results_print_whole():
    assert format_number(mpq(mpz(10) ** 100_000 + 1, 3), 15) == "1" + "0" * 99_999 + "1/3"
    with mpmath.workdps(20_010):
        assert format_number(mpmath.mpf(2) / 3, 20_000) == "0." + "6" * 19_999 + "7"


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1234.56 - 0.789123j, "1234.6-0.8j"),
        (1e-9 + 2j, "0.0000+2.0000j"),
        (1.5e20 + 2.2345e17j, "1.5000e+20+2.2e+17j"),
        (1.5e20 - 1j, "1.5000e+20+0e+16j"),
        (0j, "0+0j"),
    ],
)
def test_the_smaller_part_stops_where_the_larger_does(value, text):
    assert format_number(mpmath.mpc(value), 5) == text
    assert abs(complex(text) - value) <= 1e-4 * abs(value)


def test_parts_of_wildly_different_size():
    real, imag = format_parts(mpmath.mpc(mpmath.ldexp(1, -(10**25)), 3), 3)
    assert (real, imag) == ("0.00", "3.00")


@pytest.mark.parametrize(
    ("typed", "text"),
    [
        ("1/2", "0.5"),
        ("1/3", "1/3"),
        ("1e6", "1000000"),
        ("1e-30", "1e-30"),
        ("-2e40", "-2e+40"),
        ("1/4-j", "0.25-1j"),
    ],
)
def test_parameters_read_naturally(typed, text):
    assert format_parameter(read_exact(typed, "x")) == text


@given(st.integers(), st.integers(-40, 40), st.integers(-40, 40), st.sampled_from([1, 3]))
def test_parameters_lose_nothing(numerator, twos, fives, divisor):
    value = numerator * Fraction(2) ** twos * Fraction(5) ** fives / divisor
    assert Fraction(format_parameter(read_exact(value, "x"))) == value
