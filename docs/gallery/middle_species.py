"""The mean numbers of the middle species in the four-species TASEP, against the paper's closed forms."""

from fractions import Fraction
from math import comb, factorial
from pathlib import Path

from matplotlib.figure import Figure

import masep

ALPHA, BETA, R1, R2 = Fraction(2, 5), Fraction(3, 4), Fraction(2, 3), Fraction(5, 2)
MODEL = masep.Model(q=0, alpha=ALPHA, gamma=1 - ALPHA, beta=BETA, r=[R1, R2])


def computed(L):
    """Return the mean numbers of species 1, 2 and 3, as fractions."""
    return list(L * MODEL.densities(L, exact=True)[1:4])


def two_species_weight(L, k):
    ballot = {n: Fraction(n * factorial(2 * L - 1 - n), factorial(L - n)) for n in range(1, L + 1)}
    terms = (ballot[n] * comb(j, k) / BETA ** (n - j) for n in ballot for j in range(k, n + 1))
    return (1 / ALPHA - 1) ** k * sum(terms) / factorial(L)


def known(L):
    """At q = 0 only the last middle particle can be other than 1. It is 1, 3 or 2 with odds 1 : r₁ : r₁r₂."""
    weights, odds = [two_species_weight(L, k) for k in range(L + 1)], 1 + R1 + R1 * R2
    total = weights[0] + odds * sum(weights[1:])
    middle, last = odds * sum(k * weight for k, weight in enumerate(weights)), sum(weights[1:])
    return [number / total for number in (middle - (odds - 1) * last, R1 * R2 * last, R1 * last)]


def draw(path, longest=40):
    figure = Figure(figsize=(6, 3.6), layout="constrained")
    ax, lengths = figure.subplots(), range(1, longest + 1)
    ax.set_prop_cycle(color=["#d55e00", "#009e73", "#0072b2"])
    ax.plot(lengths, [known(L) for L in lengths], label=["species 1", "species 2", "species 3"])
    ax.plot(lengths, [list(map(float, computed(L))) for L in lengths], ".")
    ax.set(xlabel="$L$", ylabel="mean number of particles", yscale="log")
    ax.legend(frameon=False)
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    draw(Path(__file__).with_suffix(".png"))
