"""Plain scalars take a shorter way, which must give what the same numbers give as a list."""

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import assert_close

from qfuncs import DomainError, dedekind_eta, jtheta, qhyper, qp

NUMBERS = st.sampled_from(
    [
        0,
        2,
        0.0,
        0.3,
        -0.25,
        0.97,
        1.0,
        4.0,
        0.5 + 0j,
        0.3j,
        "1/3",
        "-0.6",
        "1+1j",
        np.float64(0.7),
        mpmath.mpf(0.4),
        mpmath.mpc(0.2, 0),
        mpmath.mpc(-0.2, 0.1),
        mpmath.inf,
        float("nan"),
        "x",
        True,
    ]
)
CALLS = [
    lambda x, y, z: jtheta(1, x, y),
    lambda x, y, z: jtheta(4, x, y, 2),
    lambda x, y, z: jtheta(2, x, tau=y),
    lambda x, y, z: dedekind_eta(x),
    lambda x, y, z: qp(x),
    lambda x, y, z: qp(x, y, 1),
    lambda x, y, z: qp(x, y, 3),
    lambda x, y, z: qhyper([x], [z], y, z),
]


@pytest.mark.parametrize("call", CALLS)
@given(NUMBERS, NUMBERS, NUMBERS)
def test_both_ways_agree(call, x, y, z):
    try:
        (expected,) = call([x], y, z)
    except (DomainError, ZeroDivisionError) as error:
        with pytest.raises(type(error)):
            call(x, y, z)
    else:
        value = call(x, y, z)
        assert type(value) is type(expected)
        assert_close(value, expected, 15)


def test_an_argument_keeps_the_digits_beyond_the_precision():
    with mpmath.workdps(60):
        z = mpmath.pi + 0
        slope, offset = jtheta(1, 0, 0.25, 1), mpmath.sin(z)
    assert_close(jtheta(1, z, 0.25), slope * offset, 14)
