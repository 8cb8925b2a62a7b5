"""The phase diagram of the two-species model, and its densities along two lines through it."""

from fractions import Fraction
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

import masep

Q, GAMMA, BETA = Fraction(1, 2), Fraction(1, 2), Fraction(1, 6)
MODEL = masep.Model(q=Q, alpha=1, gamma=GAMMA, beta=BETA)


def computed(alpha, beta, L):
    """Return the densities of the holes, of species 1 and of species 2."""
    return MODEL.replace(alpha=alpha, beta=beta).densities(L).astype(float)


def known(alpha, beta):
    """Return their limits, off the coexistence line."""
    a, b = GAMMA / alpha, (1 - Q) / beta - 1
    if a > max(1, b):
        return np.array([1, a - 1, 1], float) / float(1 + a)
    return np.array([1, 0, max(1, b)], float) / float(1 + max(1, b))


def draw(path, points=60):
    figure = Figure(figsize=(10.5, 3.8), layout="constrained")
    diagram, *cuts = figure.subplots(1, 3)
    masep.plot.phase_diagram(MODEL.replace(alpha="2/5"), ax=diagram, title="")
    alphas = [Fraction(2 * n + 1, 2 * points) for n in range(points)]
    for ax, beta in zip(cuts, (BETA, Fraction(2, 5)), strict=True):
        ax.set_prop_cycle(color=["#0072b2", "#d55e00", "#009e73"])
        ax.plot(alphas, [known(alpha, beta) for alpha in alphas], label=["holes", "species 1", "species 2"])
        ax.plot(alphas, [computed(alpha, beta, 10**6) for alpha in alphas], ".")
        ax.plot(alphas, [computed(alpha, beta, 30) for alpha in alphas], ":")
        ax.set(xlabel="α", ylabel="density", title=f"β = {beta}")
    ax.legend(frameon=False)
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    draw(Path(__file__).with_suffix(".png"))
