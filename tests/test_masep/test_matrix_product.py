from functools import reduce
from itertools import combinations

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st
from strategies import models, single_models

from masep import DomainError, Model, PoleError, enumeration
from masep.matrix_product import representation

MODEL = Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
# The dense products cost the cube of the dimension.
CUTOFFS = {2: 5, 3: 3, 4: 2, 5: 2}


def times(rows, matrix):
    """Return rows @ matrix without multiplying out the zeros."""
    result = np.zeros_like(rows)
    for i, j in zip(*np.nonzero(matrix), strict=True):
        result[..., j] += rows[..., i] * matrix[i, j]
    return result


@pytest.mark.parametrize("N", CUTOFFS)
@settings(max_examples=12)
@given(data=st.data())
def test_bulk_and_boundary_relations(N, data):
    model = data.draw(models(species=N))
    matrices = representation(model, CUTOFFS[N])
    W, X, V = matrices.W, matrices.X, matrices.V
    inside = matrices.occupations.max(axis=1) < matrices.cutoff
    x = [-1, *[0] * (N - 1), 1]
    assert W @ V == 1
    for j, i in combinations(range(N + 1), 2):
        rows_i, rows_j = X[i][inside], X[j][inside]
        assert np.array_equal(
            times(rows_i, X[j]) - model.q * times(rows_j, X[i]), x[i] * rows_j - x[j] * rows_i
        )

    alpha, gamma = model.alpha, model.gamma
    gamma_tilde = gamma * (alpha + gamma + model.q - 1) / (alpha + gamma)
    left, right = [times(W, matrix) for matrix in X], [times(V, matrix.T) for matrix in X]
    residuals = [
        (alpha + gamma) * left[0] - W,
        alpha * (left[0] + left[1]) - gamma_tilde * left[N] - W,
        model.delta * right[0] - model.beta * right[N] + V,
    ]
    for j, (deeper, shallower) in enumerate(model.exchange_rates, start=1):
        i = j // 2 + 1
        if j % 2:
            residuals.append(deeper * right[i] - shallower * right[N - i])
        else:
            residuals.append(shallower * left[i] - deeper * left[N + 1 - i])
    assert not np.array(residuals)[:, inside].any()


@pytest.mark.parametrize("N", CUTOFFS)
@pytest.mark.parametrize("q", [0, "1/2", 1, "3/2"])
def test_words_up_to_the_cutoff_give_the_weights(N, q):
    model, L = MODEL.replace(q=q, gamma="1/2", r=["2/3", "5/2", "3/7"][: N - 2]), 3
    matrices = representation(model, L)
    rows = matrices.W[None]
    for length in range(1, L + 1):
        rows = np.stack([times(rows, matrix) for matrix in matrices.X], axis=1).reshape(-1, len(matrices.W))
        assert list(rows @ matrices.V) == list(enumeration.weights(model, length).values())


def test_one_more_letter_meets_the_truncation():
    matrices = representation(MODEL, 1)
    W, X, V = matrices.W, matrices.X, matrices.V
    assert W @ X[2] @ X[2] @ V != enumeration.weights(MODEL, 2)[2, 2]


def test_entries_are_those_of_the_infinite_matrices():
    model = MODEL.replace(r=["2/3"])
    small, large = representation(model, 2), representation(model, 4)
    kept = large.occupations.max(axis=1) <= 2
    assert np.array_equal(large.X[:, kept][:, :, kept], small.X)
    assert np.array_equal(large.V[kept], small.V)
    assert {type(entry) for entry in (*small.X.flat, *small.W, *small.V)} == {mpq}


@pytest.mark.parametrize(
    ("model", "cutoff", "message"),
    [
        (MODEL, -1, "cutoff must be"),
        (MODEL, 10**18, "limited to 1,500"),
        (MODEL.replace(r=[1, 1, 1]), 6, "from 0 to 5"),
        (3, MODEL, "model must be a masep.Model"),
    ],
)
def test_refusals(model, cutoff, message):
    with pytest.raises(DomainError, match=message):
        representation(model, cutoff)


@settings(max_examples=60)
@given(single_models())
def test_one_species(model):
    try:
        weights = enumeration.weights(model, 4)
    except PoleError:
        with pytest.raises(PoleError, match="there are no matrices"):
            representation(model, 4)
        return
    matrices = representation(model, 4)
    (E, D), W, V = matrices.X, matrices.W, matrices.V
    assert W @ V == 1
    assert {word: reduce(np.matmul, [W, *matrices.X[list(word)], V]) for word in weights} == weights
    assert not (model.p * D @ E - model.q * E @ D - D - E)[:-1].any()
    assert not (W @ (model.alpha * E - model.gamma * D) - W)[:-1].any()
    assert not ((model.beta * D - model.delta * E) @ V - V)[:-1].any()
