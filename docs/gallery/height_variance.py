"""The variance of the height in the maximal-current phase: a Brownian motion plus a Brownian excursion."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import masep

ASEP = masep.SingleSpecies(q="1/2", alpha=1, beta=1)


def computed(L, x):
    """Return the variance of the number of particles on the first xL sites, over L."""
    _, variance = ASEP.number_cumulants(L, 2, sites=range(1, round(x * L) + 1), dps=8)
    return float(variance / L)


def known(x):
    return (x + x * (1 - x) * (3 - 8 / np.pi)) / 8


def draw(path, points=10, powers=(2, 12)):
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    ax, places, fine = figure.subplots(), np.arange(1, points + 1) / points, np.linspace(0, 1)
    ax.plot(fine, known(fine), color="0.4", label="the limit")
    ax.plot(fine, fine / 8, ":", color="0.4", label="its Brownian motion alone")
    for power, marker, colour in zip(powers, "so", ("#d55e00", "#0072b2"), strict=True):
        values = [computed(10**power, x) for x in places]
        ax.plot(places, values, marker, color=colour, markersize=4, label=f"$L = 10^{{{power}}}$")
    ax.set(xlabel="$x$", ylabel="variance on the first $xL$ sites / $L$")
    ax.legend(frameon=False)
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    draw(Path(__file__).with_suffix(".png"))
