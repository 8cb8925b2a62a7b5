"""Draw kpz_profile.png: the mean slope of the height under KPZ scaling."""

import math
import sys
from fractions import Fraction
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import masep

L = 10**6
# The colour for each pair u, v.
COLOURS = {(1, 1): "#0072b2", (1, 2): "#009e73", (3, 1): "#d55e00"}


def slopes(u, v, sites):
    q = Fraction(math.exp(-2 / math.sqrt(L)))
    model = masep.SingleSpecies(q=q, alpha=(1 - q) / (1 + q**u), beta=(1 - q) / (1 + q**v))
    return (2 * model.profile(L, sites, dps=7)[:, 1].astype(float) - 1) * math.sqrt(L)


def draw(path):
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    places = np.sin(np.linspace(0, np.pi / 2, 21)[1:-1]) ** 2
    for (u, v), colour in COLOURS.items():
        values = slopes(u, v, [round(x * L) for x in places])
        axes.plot([0, *places, 1], [u, *values, -v], color=colour, label=f"$u={u}$, $v={v}$")
        axes.plot(places, values, ".", color=colour)
    axes.set(xlabel="$x$", ylabel=r"$\sqrt{L}\,(2\rho - 1)$")
    axes.legend(frameon=False)
    figure.savefig(path, dpi=120, metadata={"Software": None})


if __name__ == "__main__":
    draw(sys.argv[1] if len(sys.argv) > 1 else Path(__file__).with_suffix(".png"))
