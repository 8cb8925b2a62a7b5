import math
from fractions import Fraction

import numpy as np
import pytest
from commands import MODEL, RATES, output, refusal

from masep import DomainError, Model, SingleSpecies, enumeration

pytest.importorskip("matplotlib")
from matplotlib.figure import Figure
from matplotlib.path import Path

from masep import plot

TWO = Model(**MODEL)
FOUR = TWO.replace(r=["2/3", "5/2"])


@pytest.fixture
def ax():
    return Figure().add_subplot()


@pytest.mark.parametrize("model", [TWO, TWO.replace(gamma=0), TWO.replace(q=0, gamma=2, delta=0)])
def test_the_regions_of_the_phase_diagram_hold_their_phases(ax, model):
    assert plot.phase_diagram(model, ax) is ax
    regions = {patch.get_label(): Path(patch.get_xy()) for patch in ax.patches[:3]}
    seen = set()
    for alpha, beta in np.random.default_rng(1).random((150, 2)) * [ax.get_xlim()[1], ax.get_ylim()[1]]:
        if not model.gamma or alpha + model.gamma > 1 - model.q:
            phase = model.replace(alpha=alpha, beta=beta).phase.value
            assert [name for name, region in regions.items() if region.contains_point((alpha, beta))] == [
                phase
            ]
            seen.add(phase)
    assert len(seen) == 3
    assert ax.lines[-1].get_xydata().tolist() == [[float(model.alpha), float(model.beta)]]


def test_profile_and_distribution_show_the_enumerated_values(ax):
    curves = [line.get_ydata() for line in plot.profile(FOUR, 3, ax).lines]
    assert np.transpose(curves) == pytest.approx(enumeration.profile(FOUR, 3).astype(float))
    ax.clear()
    heights = plot.number_distribution(FOUR, 3, ax).lines[0].get_ydata()
    assert heights == pytest.approx(enumeration.number_distribution(FOUR, 3).astype(float))


def test_the_distribution_of_one_species(ax):
    heights = plot.number_distribution(FOUR, 3, ax, species=0).lines[0].get_ydata()
    assert heights == pytest.approx(enumeration.number_distribution(FOUR, 3, 0).astype(float))
    assert ax.get_xlabel().endswith("holes")


def test_tails_far_below_the_smallest_float(ax):
    heights = np.array(plot.number_distribution(TWO, 1000, ax, log=True).lines[0].get_ydata())
    assert np.isfinite(heights).all() and heights.min() < -400
    assert (10**heights).sum() == pytest.approx(1)


def test_impossible_numbers_leave_a_gap_in_the_logarithm(ax):
    heights = plot.number_distribution(TWO.replace(gamma=0), 2, ax, log=True).lines[0].get_ydata()
    assert heights[0] == 0 and np.isnan(heights[1:]).all()


@pytest.mark.parametrize("model", [TWO, FOUR.replace(beta="1/10", delta="1/5")])
def test_convergence_where_z_overflows_a_float(ax, model):
    assert plot.convergence(model, [10**12, 10**24], ax).lines[0].get_ydata() == pytest.approx(
        [1, 1], abs=1e-8
    )


def test_convergence_where_the_ratio_overflows_too(ax):
    heights = plot.convergence(TWO.replace(q="0.995"), 1, ax).lines[0].get_ydata()
    assert 308 < heights[0] < math.inf
    assert "log" in ax.get_ylabel()


def test_convergence_of_the_catalan_numbers(ax):
    # At q = 0 and α = β = 1, Z_L is the Catalan number C_(L+1), which goes as 4^(L+1)/(√π L^(3/2)).
    ratio = plot.convergence(Model(q=0, alpha=1, beta=1), 9, ax).lines[0].get_ydata()[0]
    assert ratio == pytest.approx(Fraction(16796 * 27, 4**10) * math.sqrt(math.pi))


def test_zeros(ax):
    points = plot.zeros(TWO, 4, ax).lines[0].get_xydata() @ [1, 1j]
    coefficients = enumeration.coefficients(TWO, 4).astype(float)
    assert np.poly(points)[::-1] == pytest.approx(coefficients / coefficients[-1])


def test_new_axes_are_made_only_on_success(monkeypatch):
    from matplotlib import pyplot

    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(DomainError, match="q below 1"):
        plot.phase_diagram(TWO.replace(q=1))
    assert not pyplot.get_fignums()
    ax = plot.profile(TWO, 2)
    assert pyplot.gca() is ax
    pyplot.close()


@pytest.mark.parametrize(
    ("command", "name", "signature"),
    [
        ("phase-diagram", "a.pdf", b"%PDF"),
        ("profile -L 5", "a.png", b"\x89PNG"),
        ("distribution -L 5 --log --species 2", "a.svg", b"<?xml"),
        ("convergence -L log:1:1e9:4", "a.SVG", b"<?xml"),
        ("zeros -L 5", "a.svg", b"<?xml"),
    ],
)
def test_the_commands_write_each_format(tmp_path, command, name, signature):
    output(f"plot {command} {RATES} --r 2/3 -o {tmp_path / name}")
    assert (tmp_path / name).read_bytes().startswith(signature)
    assert b"/Type3" not in (tmp_path / name).read_bytes()


def test_a_refused_plot_leaves_an_earlier_file_whole(tmp_path):
    (tmp_path / "a.png").write_text("earlier")
    assert "L must be" in refusal(f"plot profile -L 0 {RATES} -o {tmp_path}/a.png")
    assert ".png, .svg or .pdf" in refusal(f"plot profile -L 3 {RATES} -o {tmp_path}/a.csv")
    assert "from 2 to 50 inches" in refusal(f"plot profile -L 3 {RATES} -o {tmp_path}/a.png --size 800x600")
    assert "cannot typeset" in refusal(f"plot profile -L 3 {RATES} -o {tmp_path}/a.png --title '$x^$'")
    assert "takes one number" in refusal(f"plot profile -L '100 200' {RATES} -o {tmp_path}/a.png")
    assert "no folder" in refusal(f"plot profile -L 3 {RATES} -o {tmp_path}/missing/a.png")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_a_narrow_distribution_fills_the_axes(ax):
    (curve,) = plot.number_distribution(TWO, 2000, ax).lines
    assert ax.get_xlim()[1] < 50
    assert sum(curve.get_ydata()) == pytest.approx(1, abs=1e-3)


def test_the_default_lengths_leave_out_the_slow_ones(ax, monkeypatch, tmp_path):
    monkeypatch.setattr(plot._curves, "_QUICK_SECONDS", 0.01)
    lengths = plot.convergence(TWO.replace(q="0.999"), ax=ax).lines[0].get_xdata()
    assert 10 < max(lengths) < 1000
    output(f"plot convergence --q 0.999 --alpha 1 --beta 1 -o {tmp_path}/a.png")
    assert (tmp_path / "a.png").stat().st_size


@pytest.mark.parametrize(
    ("model", "entry", "exit"),
    [
        (SingleSpecies(q=1, alpha=1, beta=2, gamma="1/2", delta="1/3", p=3), "alpha", "beta"),
        (SingleSpecies(q=3, alpha="1/4", beta="1/2", gamma=2, delta=1), "delta", "gamma"),
    ],
)
def test_the_phase_diagram_of_one_species_is_in_the_users_rates(ax, model, entry, exit):
    plot.phase_diagram(model, ax)
    regions = {patch.get_label(): Path(patch.get_xy()) for patch in ax.patches}
    points = np.random.default_rng(2).random((100, 2)) * [ax.get_xlim()[1], ax.get_ylim()[1]]
    phases = [model.replace(**{entry: x, exit: y}).phase.value for x, y in points]
    assert set(phases) == set(regions)
    assert all(regions[phase].contains_point(point) for phase, point in zip(phases, points, strict=True))
    assert (ax.get_xlabel(), ax.get_ylabel()) == (f"$\\{entry}$", f"$\\{exit}$")
    assert ax.lines[-1].get_xydata().tolist() == [[getattr(model, entry), getattr(model, exit)]]


def test_a_long_profile_is_drawn_from_a_few_hundred_sites(ax):
    # For the symmetric process with α = β = 1, the density at site i is 1 − i/(L + 1).
    sites, densities = plot.profile(SingleSpecies(q=1, alpha=1, beta=1), 2000, ax).lines[1].get_data()
    assert 100 < len(sites) < 300 and [*sites[:3], *sites[-2:]] == [1, 2, 3, 1999, 2000]
    assert densities == pytest.approx(1 - sites / 2001)


def test_the_distance_from_the_asymptotic_form(ax):
    # The first correction for the Catalan numbers is −21/(8L), and at L = 10²⁰ a float cannot hold 1 + that.
    line = plot.convergence(Model(q=0, alpha=1, beta=1), [10**8, 10**20], ax, log=True).lines[0]
    assert line.get_xdata() * line.get_ydata() == pytest.approx([21 / 8] * 2)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")


def test_a_distance_too_small_to_prove_is_not_drawn(ax, tmp_path):
    plot.convergence(TWO.replace(beta="1/10"), [10**5, 10**6], ax, log=True)
    assert np.isnan(ax.lines[0].get_ydata()).all() and "no deviation" in ax.get_title()
    plot.save(ax, tmp_path / "a.svg")


def test_curves_differ_in_colour_and_in_dashes(ax):
    plot.number_distribution(TWO, [2, 3], ax)
    plot.number_distribution(TWO, 4, ax)
    assert (
        len({line.get_color() for line in ax.lines}) == len({line.get_linestyle() for line in ax.lines}) == 3
    )


def test_title_and_size(ax, tmp_path):
    assert plot.zeros(TWO, 2, ax, title="Mine", size=(3, 2.5)).get_title() == "Mine"
    assert ax.figure.get_size_inches().tolist() == [3, 2.5]
    output(f"plot profile -L 3 --model single {RATES} --p 2 --title '' --size 4x3 -o {tmp_path}/a.svg")
    assert 'width="288pt" height="216pt"' in (tmp_path / "a.svg").read_text()


def test_zeros_says_why_there_are_none(ax):
    assert r"no zeros, as with $\gamma=0$" in plot.zeros(TWO.replace(gamma=0), 3, ax).get_title()


def test_only_its_own_names_are_listed():
    names = "convergence current_generating_function number_distribution phase_diagram profile save zeros"
    assert dir(plot) == names.split()


def test_the_generating_function_and_its_legendre_transform(ax):
    """On one site of this TASEP, E = exp(μ/2) − 1, and so Φ = 2j log 2j − 2j + 1."""
    plot.current_generating_function(SingleSpecies(q=0, alpha=1, beta=1), 1, ax=ax)
    mu, heights = ax.lines[0].get_data()
    j, rates = ax.child_axes[-1].lines[0].get_data()
    assert len(mu) == 25 and heights == pytest.approx(np.expm1(mu / 2))
    assert rates == pytest.approx(2 * j * np.log(2 * j) - 2 * j + 1, abs=1e-6)
    with pytest.raises(DomainError, match="model='single'"):
        plot.current_generating_function(TWO, 1, ax=ax)


def test_a_profile_on_logarithmic_axes(ax):
    sites, densities = plot.profile(TWO, 10**6, ax, log=True).lines[1].get_data()
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert len(sites) < 250 and (sites[0], sites[-1]) == (1, 10**6)
    assert max(sites[10:] / sites[9:-1]) < 1.3
    assert densities[50] == pytest.approx(float(TWO.profile(10**6, int(sites[50]))[0, 1]))
    with pytest.raises(DomainError, match="log must be"):
        plot.profile(TWO, 3, ax, log="z")


@pytest.mark.parametrize(
    "model", [TWO.replace(q=2), SingleSpecies(q="1/2", alpha="1/10", beta=1, gamma="1/5", delta="1/2")]
)
def test_convergence_in_reverse_bias_and_at_a_pole(ax, model):
    assert plot.convergence(model, [1000, 10**9 + 1], ax).lines[0].get_ydata() == pytest.approx([1, 1])


def test_a_profile_of_any_length(ax):
    # At q = 0 the current J = 3/16 of the low-density phase fixes the ends: 1 − J/α and J/β.
    model = SingleSpecies(q=0, alpha="1/4", beta=1)
    sites, densities = plot.profile(model, 10**12, ax).lines[1].get_data()
    assert (sites[0], sites[-1]) == (1, 10**12)
    assert densities == pytest.approx([1 / 4] * (len(sites) - 1) + [3 / 16])
