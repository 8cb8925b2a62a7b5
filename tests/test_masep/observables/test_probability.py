import itertools

import mpmath
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import models
from support import assert_close

from masep import DomainError, Model, SingleSpecies, enumeration

MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10", r=["2/3", "5/2"])


@settings(max_examples=100)
@given(models(species=st.integers(2, 6)), st.integers(0, 3), st.randoms())
def test_against_the_master_equation(model, L, random):
    state = enumeration.stationary_state(model, L)
    for sites in random.choices(list(state), k=4):
        assert model.probability(sites, exact=True) == state[sites]
        assert_close(model.probability(sites, dps=30), state[sites], 30)


@pytest.mark.parametrize("q", [0, "1/2", 1, 2])
def test_every_configuration(q):
    model = MODEL.replace(q=q, gamma="1/2", r=["2/3", "5/2", "3/7"])
    for sites, expected in enumeration.stationary_state(model, 3).items():
        assert model.probability(sites, exact=True) == expected


@pytest.mark.parametrize("q", ["1/2", 1, "3/2"])
@pytest.mark.parametrize("word", [[4], [2, 3], [4, 0, 1, 3]])
def test_tiny_probabilities_have_full_relative_precision(q, word):
    model, sites = MODEL.replace(q=q, beta=1000), word * (40 // len(word))
    expected = model.probability(sites, exact=True)
    assert 0 < expected < 1e-20
    assert_close(model.probability(sites, dps=30), expected, 30)


def test_the_empty_lattice_gives_the_partition_function():
    with mpmath.workdps(40):
        expected = (mpmath.mpf(10) / 9) ** 300 / MODEL.partition_function(300)
    assert_close(MODEL.probability(np.zeros(300, dtype=int), dps=30), expected, 30)


@pytest.mark.parametrize(
    ("sites", "message"),
    [
        ([0, 5], r"configuration\[1\] must be an integer from 0 to 4"),
        ([-1], r"configuration\[0\]"),
        ([0.5], r"configuration\[0\]"),
        ([[0, 1], 2], "must be a list"),
        ("021", "must be a list"),
        (3, "must be a list"),
        (itertools.repeat(0), "at most 20,000"),
    ],
)
def test_bad_configurations(sites, message):
    with pytest.raises(DomainError, match=message):
        MODEL.probability(sites)


def test_a_long_exact_probability_is_refused():
    with pytest.raises(DomainError, match="drop exact=True"):
        MODEL.probability([1] * 5000, exact=True)


def test_arrays_and_booleans():
    model = SingleSpecies(q=3, alpha=1, beta="1/2", gamma=2, delta="1/5")
    states = enumeration.stationary_state(model, 3)
    rows = np.array([[[1, 0, 1], [0, 0, 1]], [[1, 0, 1], [1, 1, 1]]])
    expected = [[states[tuple(row)] for row in pair] for pair in rows.tolist()]
    for table in (rows, rows.astype(bool), rows.astype(bool).tolist()):
        assert model.probability(table, exact=True).tolist() == expected
    assert model.probability([True, False, True], exact=True) == states[1, 0, 1]
    assert model.probability(np.zeros((0, 3), int)).shape == (0,)
    with pytest.raises(DomainError, match="rectangular"):
        model.probability([[0, 1], [1]])
