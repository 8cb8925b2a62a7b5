"""Each script of the gallery draws its figure, and its numbers are those of the known result."""

import runpy
from fractions import Fraction
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

GALLERY = Path(__file__).parent.parent / "docs/gallery"
SHORT_FORMS = {
    "current_cumulants": {"points": 2},
    "height_variance": {"points": 2, "powers": (1, 2)},
    "kpz": {"lengths": (10, 100), "L": 50, "points": 3},
    "middle_species": {"longest": 3},
    "phase_diagram": {"points": 2},
    "simulation": {"size": 10, "step": 1},
    "species_ratio": {"points": 2},
    "tasep_profile": {"points": 2},
}


def load(name):
    return SimpleNamespace(**runpy.run_path(str(GALLERY / f"{name}.py")))


@pytest.mark.parametrize("name", sorted(script.stem for script in GALLERY.glob("*.py")))
def test_the_script_draws_its_figure(name, tmp_path):
    load(name).draw(tmp_path / "figure.png", **SHORT_FORMS[name])
    assert (tmp_path / "figure.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize("beta", [Fraction(1, 6), Fraction(2, 5)])
@pytest.mark.parametrize("alpha", [Fraction(1, 10), Fraction(2, 5), Fraction(9, 10)])
def test_phase_diagram(alpha, beta):
    script = load("phase_diagram")
    assert script.computed(alpha, beta, 10**12) == pytest.approx(script.known(alpha, beta), abs=1e-10)


@pytest.mark.parametrize("L", [1, 2, 15])
def test_middle_species(L):
    script = load("middle_species")
    assert script.computed(L) == script.known(L)


def test_species_ratio():
    script = load("species_ratio")
    ratios = np.array([script.computed(model, [10**18])[0] for model in script.MODELS]) / script.known()
    assert ratios[:3] == pytest.approx(1, abs=1e-7)
    assert max(ratios[3:]) < 0.7


@pytest.mark.parametrize(("L", "sites"), [(20, range(1, 21)), (10**12, [1, 10**6, 4 * 10**11])])
def test_tasep_profile(L, sites):
    script = load("tasep_profile")
    assert script.computed(L, sites) == pytest.approx(script.known(L, sites), rel=1e-14, abs=0)


def test_height_variance():
    script = load("height_variance")
    assert script.computed(10**12, 0.3) == pytest.approx(script.known(0.3), rel=1e-5)


def test_kpz():
    script = load("kpz")
    short, long = (script.computed(L, 3) for L in (10**6, 10**8))
    assert (10 * long - short) / 9 == pytest.approx(script.known(3), abs=1e-7)
    assert script.slopes(10**5, 1, 2, [1, 10**5]) == pytest.approx([1, -2], abs=0.03)


@pytest.mark.parametrize("L", [1, 7, 10**8])
def test_current_cumulants(L):
    script = load("current_cumulants")
    assert script.computed(L)[:2] == pytest.approx(script.known(L), rel=1e-14, abs=0)


def test_simulation():
    script, rng, size = load("simulation"), np.random.default_rng(1), 2000
    exact = script.known()
    (profile,) = script.computed(script.ASEP.sample(script.L, size, rng), [40], rng)
    assert max(abs(profile - exact) / np.sqrt(exact * (1 - exact) / size)) < 4
    (filling,) = script.computed(np.zeros((100, script.L)), [40], rng)
    assert 0.1 < filling.mean() < exact.mean() - 0.1
