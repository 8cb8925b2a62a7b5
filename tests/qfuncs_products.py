"""Strategies and comparisons shared by the tests of qfuncs' products."""

from fractions import Fraction

from flint import acb
from hypothesis import strategies as st

from qfuncs.proving import read_exact


def number(value):
    return read_exact(value, "value")


def near_one(digits):
    return 1 - Fraction(1, 10**digits)


def agree(first, second, bits=150):
    """Tell whether two balls overlap and are both tight."""
    first, second = acb(first), acb(second)
    return first.overlaps(second) and min(first.rel_accuracy_bits(), second.rel_accuracy_bits()) >= bits


rationals = st.fractions(-6, 6, max_denominator=7).map(number)
points = st.one_of(
    rationals,
    st.builds(lambda real, imag: real + imag * number("1j"), rationals, rationals),
    st.sampled_from(["1e-40", "3e25", "-7e9j", "0.9999999", "1.0000001", "3/5+4/5j"]).map(number),
)
_COMPLEX_BASES = ["1/2+1/3j", "-0.3-0.9j", "0.599+0.8j", "0.9999999j", "0.999999+0.000001j"]
bases = st.one_of(
    st.fractions("-9/10", "9/10", max_denominator=10),
    st.builds(lambda sign, digits: sign * near_one(digits), st.sampled_from([1, -1]), st.integers(2, 12)),
    st.sampled_from([*_COMPLEX_BASES, "1e-50"]),
).map(number)
