"""The height under KPZ scaling: the variance of its total change, and its mean slope."""

import math
from fractions import Fraction
from pathlib import Path

import mpmath
import numpy as np
from matplotlib.figure import Figure

import masep

COLOURS = ["#0072b2", "#d55e00", "#009e73", "0.4"]


def model(L, u, v):
    q = Fraction(math.exp(-2 / math.sqrt(L)))
    return masep.SingleSpecies.from_parameters(q=q, a=q**u, b=q**v)


def computed(L, u):
    """Return the variance of the number of particles, over L."""
    return float(model(L, u, u).variances(L)[1] / L)


def known(u):
    """Return its limit for u > 0, by the trapezoid rule."""
    points = [u + 0.125j * n for n in range(1, 64)]
    weights = [
        math.exp(-(z.imag**2)) * abs(mpmath.gamma(z) ** 2 / mpmath.gamma(2j * z.imag)) ** 2 for z in points
    ]
    return float(1 / 8 + mpmath.fdot(weights, [mpmath.psi(1, z).real for z in points]) / (4 * sum(weights)))


def slopes(L, u, v, sites):
    return (2 * model(L, u, v).profile(L, sites, dps=7)[:, 1].astype(float) - 1) * math.sqrt(L)


def draw(path, lengths=tuple(10**n for n in range(1, 9)), L=10**6, points=19):
    figure = Figure(figsize=(10.5, 3.5), layout="constrained")
    left, middle, right = figure.subplots(1, 3)
    for u, colour in zip((1, 3, -1, 0), COLOURS, strict=True):
        values = np.array([computed(length, u) for length in lengths])
        left.semilogx(lengths, values, ".-", color=colour, label=f"$u={u}$")
        if u > 0:
            left.axhline(known(u), color=colour, linestyle=":", linewidth=0.8)
            middle.loglog(lengths, known(u) - values, ".-", color=colour)
    middle.loglog(lengths, 0.03 / np.sqrt(lengths), "k--", linewidth=0.8, label=r"$\propto L^{-1/2}$")
    places = np.sin(np.linspace(0, np.pi / 2, points + 2)[1:-1]) ** 2
    for (u, v), colour in zip([(1, 1), (3, 1), (1, 2)], COLOURS, strict=False):
        values = slopes(L, u, v, [math.ceil(x * L) for x in places])
        right.plot([0, *places, 1], [u, *values, -v], ".-", color=colour, label=f"$u={u}$, $v={v}$")
    left.set(xlabel="$L$", ylabel="Var$(n)/L$", ylim=(0.16, 0.34))
    middle.set(xlabel="$L$", ylabel="limit − Var$(n)/L$")
    right.set(xlabel="$x$", ylabel=r"slope $\sqrt{L}\,(2\rho - 1)$")
    left.legend(frameon=False, ncols=2, loc="upper center")
    middle.legend(frameon=False)
    right.legend(frameon=False)
    figure.savefig(path, dpi=120)


if __name__ == "__main__":
    draw(Path(__file__).with_suffix(".png"))
