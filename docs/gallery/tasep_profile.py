"""The density profile of the TASEP with α = β = 1, on 20 sites and on 10¹²."""

from pathlib import Path

import mpmath
import numpy as np
from matplotlib.figure import Figure

import masep

TASEP = masep.SingleSpecies(q=0, alpha=1, beta=1)


def computed(L, sites):
    """Return the density at each site, less ½."""
    return (TASEP.profile(L, sites, dps=30)[:, 1] - 0.5).astype(float)


@mpmath.workdps(30)
def known(L, sites):
    def central(n):
        return mpmath.binomial(2 * n, n)

    excess = [central(i) * central(L + 1 - i) * (L + 1 - 2 * i) for i in sites]
    return (np.array(excess) / (4 * (2 * L + 1) * central(L))).astype(float)


def draw(path, points=24):
    figure = Figure(figsize=(8, 3.4), layout="constrained")
    left, right = figure.subplots(1, 2)
    far = [int(site) for site in np.geomspace(1, 4.9e11, points)]
    for ax, L, sites in ((left, 20, range(1, 21)), (right, 10**12, far)):
        ax.plot(sites, known(L, sites), color="0.4", label="closed form")
        ax.plot(sites, computed(L, sites), "o", color="#0072b2", markersize=4, label="masep")
    left.set(xlabel="site", ylabel="density − ½", title="$L = 20$", xticks=[1, 5, 10, 15, 20])
    right.set(xlabel="site", xscale="log", yscale="log", title="$L = 10^{12}$")
    left.legend(frameon=False)
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    draw(Path(__file__).with_suffix(".png"))
