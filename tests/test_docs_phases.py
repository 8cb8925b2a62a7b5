"""The manual's formulas for large L, where its examples do not show them."""

from fractions import Fraction

import mpmath
import pytest

import qfuncs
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


def amplitudes(a, b, c, d, q, species):
    """Return the table of amplitudes in asymptotics.md, as a function for each phase."""

    def qp(*values):
        return mpmath.fprod(mpmath.qp(x, q) for x in values)

    def peak(*regular):
        if species == 1:
            K = qp(a * b, a * c, a * d, b * c, b * d, c * d) / qp(a * b * c * d)
        else:
            series = qfuncs.qhyper([a, a], [a * b, a * d], q, b * d)
            K = qp(a * c, b * c, c * d, a * b, a * d) * series
        return K / (mpmath.sqrt(mpmath.pi) * qp(*regular) ** 2)

    def only_for_one(x):
        return qp(x) / qp(a * b * c * d) if species == 1 else 1

    right = qp(b**-2, a * c, c * d) / qp(c / b, d / b) * only_for_one(a * d)
    return {
        "low density": lambda: qp(a**-2, b * c, c * d) / qp(b / a, c / a, d / a) * only_for_one(b * d),
        "high density": lambda: right / qp(a / b),
        "coexistence": lambda: (b - 1) / (b + 1) * right / qp(q),
        "maximal current": lambda: 4 * qp(q) ** 3 * peak(a, b, c, d),
        "low-density critical line": lambda: 2 * qp(q) * peak(b, c, d),
        "high-density critical line": lambda: 2 * qp(q) * peak(a, c, d),
        "triple point": lambda: 1 if species == 1 else qp(c * d) / qp(d),
    }


@pytest.mark.parametrize("species", [1, 2])
@pytest.mark.parametrize(("a", "b"), [(3, 2), (2, 5), (3, 3), (0.5, 0.25), (1, 0.25), (0.5, 1), (1, 1)])
def test_amplitudes(a, b, species):
    q, c, d = 0.4, -0.3, -0.1
    model = SingleSpecies.from_parameters(q=q, a=a, b=b, c=c, d=d)
    if species == 2:  # α happens to be the same function of a and c
        model = Model(
            q=q, alpha=model.alpha, gamma=Fraction(a) * model.alpha, beta=model.beta, delta=model.delta
        )
    expected = amplitudes(a, b, c, d, q, species)[model.phase.value]()
    assert model.asymptotics().amplitude == pytest.approx(expected, rel=1e-11)
