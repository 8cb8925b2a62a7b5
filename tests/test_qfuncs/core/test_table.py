import copy
import pickle

import mpmath
import numpy as np
import pytest

from qfuncs import qnumber
from qfuncs.proving import to_table
from qfuncs.typing import Table


@pytest.fixture
def table():
    return qnumber(2, [["1+2j", 3], ["-1j", 0]])  # 1 + q


@pytest.mark.parametrize(
    "derive",
    [
        lambda t: t,
        lambda t: t[::-1].T,
        lambda t: 2 * t + 1,
        lambda t: np.concatenate([t, t]),
        lambda t: t.sum(axis=0),
        lambda t: t.astype(complex),
        lambda t: pickle.loads(pickle.dumps(t)),
        copy.deepcopy,
    ],
)
def test_real_and_imaginary_parts(table, derive):
    got, wanted = derive(table), derive(np.array([[2 + 2j, 4], [1 - 1j, 1]]))
    assert got.real.tolist() == np.real(got).tolist() == wanted.real.tolist()
    assert got.imag.tolist() == np.imag(got).tolist() == wanted.imag.tolist()


def test_in_all_else_it_is_a_plain_array(table):
    assert isinstance(table, Table)
    assert repr(table).startswith("array([[mpc(")
    assert type(table.sum()) is type(np.prod(table)) is mpmath.mpc
    assert type(table == 4) is type(table.astype(complex)) is type(np.argsort(abs(table))) is np.ndarray


def test_entries_are_kept_whole():
    assert to_table([(1, 2), (3, 4)]).tolist() == [(1, 2), (3, 4)]
    assert to_table(range(6), (2, -1)).shape == (2, 3)
    assert to_table([], (0, 2)).imag.shape == (0, 2)


def test_arithmetic_in_place_keeps_the_object(table):
    same = table
    same += 1
    assert same is table is np.negative(table, out=table) is table.astype(object, copy=False)
    assert table.tolist() == [[-3 - 2j, -5], [-2 + 1j, -2]]


def test_the_parts_can_be_assigned(table):
    table.real = 0
    assert table.tolist() == [[2j, 0], [-1j, 0]]
    table.imag = [1, 0]
    assert table.tolist() == [[1j, 0], [1j, 0]]


def test_assigning_one_part_keeps_the_digits_of_the_other():
    long, exact = qnumber(2, ["1/3+1j"], dps=40), qnumber(2, ["1/3+1j"], exact=True)
    before = long[0].real
    long.imag = exact.imag = 2
    assert (long[0].real, long[0].imag) == (before, 2)
    assert str(exact[0]) == "4/3+2j"
