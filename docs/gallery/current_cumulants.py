"""The cumulants of the current of the TASEP with α = β = 1, against L."""

from pathlib import Path

import mpmath
import numpy as np
from matplotlib.figure import Figure
from mpmath import factorial

import masep

TASEP = masep.SingleSpecies(q=0, alpha=1, beta=1)


def computed(L):
    return TASEP.current_cumulants(L, 4).astype(float)


@mpmath.workdps(40)
def known(L):
    """Return the mean and the variance."""
    variance = 3 * factorial(4 * L + 1) * (factorial(L) * factorial(L + 2)) ** 2
    variance /= 2 * factorial(2 * L + 1) ** 3 * factorial(2 * L + 3)
    return (L + 2) / (4 * L + 2), float(variance)


def draw(path, points=25):
    figure = Figure(figsize=(6.4, 3.8), layout="constrained")
    ax, lengths = figure.subplots(), sorted({round(L) for L in np.geomspace(1, 10**8, points)})
    ax.set_prop_cycle(color=["#0072b2", "#d55e00", "#009e73", "#e69f00"])
    names = ["mean", "variance", "|third|", "|fourth|"]
    ax.loglog(lengths, [abs(computed(L)) for L in lengths], "o", markersize=4, label=names)
    ax.loglog(lengths, [known(L) for L in lengths])
    ax.set(xlabel="$L$", ylabel="cumulant of the current")
    ax.legend(frameon=False)
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    draw(Path(__file__).with_suffix(".png"))
