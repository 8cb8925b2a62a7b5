from fractions import Fraction
from itertools import pairwise

import mpmath
import pytest
from hypothesis import given
from hypothesis import strategies as st

from masep import DomainError
from masep._cli._lists import read_lengths, read_values
from masep._ranges import Axis
from masep.sweep import linear, logarithmic


def texts(values):
    return " ".join(map(str, values))


def test_ranges_are_exact():
    assert texts(linear(0.1, 0.3, 3)) == "1/10 1/5 3/10"
    assert texts(linear(1, 0, 4)) == "1 2/3 1/3 0"
    assert texts(logarithmic("1e-2", 100, 5)) == "1/100 1/10 1 10 100"
    assert texts(logarithmic("8/27", 1, 4)) == "8/27 4/9 2/3 1"
    assert texts(logarithmic(2, 2, 1)) == "2"


def test_irrational_terms_are_rounded_to_twelve_digits():
    with mpmath.workdps(40):
        expected = [Fraction(mpmath.nstr(3 * mpmath.mpf(7) ** (mpmath.mpf(k) / 9), 12)) for k in range(10)]
    assert list(logarithmic(3, 21, 10)) == expected
    assert list(logarithmic(21, 3, 10)) == expected[::-1]


def test_a_long_range_is_not_expanded():
    assert Axis([7, linear(0, 1, 10**12 - 1), 9], "q").value(10**12 - 1) == 1
    assert str(Axis(logarithmic(1, "1e100", 10**12), "q").value(1)) == "100000000023/100000000000"


@given(st.sampled_from([linear, logarithmic]), st.integers(1, 30), st.integers(1, 300), st.integers(2, 60))
def test_lengths_are_distinct_integers_with_both_ends(kind, start, span, count):
    lengths = list(Axis(kind(start, start + span, min(count, span + 1)), "L", whole=True))
    assert (lengths[0], lengths[-1]) == (start, start + span)
    assert all(a.q == 1 and a < b for a, b in pairwise(lengths))


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: linear(0, 1, "0.1"), "count"),
        (lambda: linear(0, 1, 1), "at least 2"),
        (lambda: linear(0, "1j", 3), "real"),
        (lambda: logarithmic(0, 1, 3), "above 0"),
        (lambda: logarithmic(1, "1.00000000001", 3), "linear range"),
        (lambda: Axis(linear(1, 3, 5), "L", whole=True), "only 3 integers"),
        (lambda: Axis([], "q"), "no values"),
        (lambda: Axis(range(0), "L"), "no values"),
        (lambda: Axis(range(10**30), "L"), "count"),
    ],
)
def test_bad_ranges(make, cause):
    with pytest.raises(DomainError, match=cause):
        make()


@pytest.mark.parametrize(
    ("typed", "values"),
    [
        ("0.1,0.2,1/3", "1/10 1/5 1/3"),
        ("0,1/2,1", "0 1/2 1"),
        ("0,0.5", "0 1/2"),
        ("1e-1,1", "1/10 1"),
        ("0, 5", "0 5"),
        ("0;5", "0 5"),
        ("lin:0:1:3; 7", "0 1/2 1 7"),
        ("log:1e-2:1:3", "1/100 1/10 1"),
        ("0.5,1,2", "1/2 1 2"),
        ("−1..1", "-1 0 1"),
    ],
)
def test_typed_lists(typed, values):
    assert texts(Axis(read_values([typed], "q"), "q")) == values


@pytest.mark.parametrize(
    "typed", ["0,5", "-0,5", "1,5e-3", "0,1,0,2", "0.1; 0,25", "lin:0,1:0,9:5", "1,000.5", "1,250.5"]
)
def test_a_decimal_comma_is_never_read_as_a_list(typed):
    with pytest.raises(DomainError, match="decimal comma"):
        read_values([typed], "q")


def test_typed_lengths():
    assert read_lengths(["10,100,1e3", "10^6", "10**6", "1_000_000", "1 000 000"]) == [
        10,
        100,
        1000,
        *[10**6] * 4,
    ]
    assert read_lengths(["log:1:100:7"]) == [1, 2, 5, 10, 22, 46, 100]
    for typed in ("0,5", "1,000", "1,000,000", "12,500", "1,5e3"):
        with pytest.raises(DomainError, match="comma"):
            read_lengths([typed])
