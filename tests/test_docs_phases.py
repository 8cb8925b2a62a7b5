"""The guide's limits for the regimes that its examples do not show."""

import pytest

from masep import Model, SingleSpecies

L = 10**18


def limits(model):
    return [float(model.current(L) * L), *model.densities(L).astype(float)]


def test_the_mirror_image_has_the_opposite_current():
    model = SingleSpecies.from_parameters(p=2, q="1/2", a=3, b=2, c="-1/4", d="-1/3")
    mirror = SingleSpecies(
        p=model.q, q=model.p, alpha=model.delta, delta=model.alpha, beta=model.gamma, gamma=model.beta
    )
    assert limits(mirror) == pytest.approx([-L * 1.5 * 3 / 16, 3 / 4, 1 / 4])


def test_one_symmetric_species():
    left, right = 3 / 4, 2 / 7
    expected = [2 * (left - right), 1 - (left + right) / 2, (left + right) / 2]
    assert limits(SingleSpecies(p=2, q=2, alpha=3, gamma=1, beta=5, delta=2)) == pytest.approx(expected)


def test_many_symmetric_species():
    R = 0.5 * (1 + 2 + 2 * 3)
    current, middle = 5 / (7 * (1 + R)), R / (1 + R)
    expected = [current, current / 2, middle / 9, middle * 6 / 9, middle * 2 / 9]
    assert limits(Model(q=1, alpha=2, gamma=1, beta=5, delta=2, r=[2, 3]))[:-1] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("model", "densities"),
    [
        (SingleSpecies(q=2, alpha=1, beta=3), [0.5, 0.5]),
        (SingleSpecies(q=2, alpha=1, beta=3, delta=1), [0, 1]),
        (SingleSpecies(q=2, alpha=1, beta=3, gamma=1), [1, 0]),
        (Model(q=2, alpha=1, beta=3), [0.5, 0, 0.5]),
        (Model(q=2, alpha=1, beta=3, gamma=1, delta=1, r=[2, 3]), [0, 0, 1, 0, 0]),
        (Model(q=2, alpha=1, beta=3, gamma=1, r=[2, 0]), [0, 0, 0, 1, 0]),
    ],
)
def test_reverse_bias(model, densities):
    assert limits(model) == pytest.approx([0, *densities], abs=1e-12)
