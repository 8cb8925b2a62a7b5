"""The phase diagram, in the rates as the user gave them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from masep._catalogue.models import AnyModel, parameters_of
from masep.plot._style import VERMILION, Canvas, Size
from qfuncs import DomainError

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_FLOAT_RANGE = 10**100
_CURVE_POINTS = 200
# They differ in lightness as well as in hue, and so also in grey print.
_SHADES = {"low density": "#8ecdf0", "high density": "#f3cf80", "maximal current": "#f2f2f2"}


def phase_diagram(
    model: AnyModel, ax: Axes | None = None, *, title: str | None = None, size: Size | None = None
) -> Axes:
    """Draw the phases in the (α, β) plane at the model's other rates, and mark the model.

    A ``Model`` needs q < 1, and a ``SingleSpecies`` q ≠ p. If q > p its particles drift to the left, so they
    enter at rate δ and leave at rate γ, and the plane is that of (δ, γ).
    """
    canvas, rates = Canvas(model, ax, title, size), parameters_of(model)
    # A model with a rate p has a mirror image, in which p and q change places.
    forward, has_mirror = rates.get("p", 1), "p" in rates
    if model.q == forward or (model.q > forward and not has_mirror):
        needed = "other than p" if has_mirror else "below 1"
        raise DomainError(
            f"the phase diagram needs q {needed}, not {model.q}; the regime is {model.phase.value}"
        )
    # The mirror image of a lattice with q > p has the rates in the second order.
    names = ("alpha", "beta", "gamma", "delta") if model.q < forward else ("delta", "gamma", "beta", "alpha")
    alpha, beta, gamma, delta = (_as_float(rates[name], name) for name in names)
    gap = _as_float(abs(forward - model.q), "p - q" if has_mirror else "1 - q")
    # On the coexistence line the parameters of both ends are 1/t, for t up to 1, where it meets the critical
    # lines. That of the left end is γ/α with middle species, and otherwise a root like b.
    t = np.linspace(0, 1, _CURVE_POINTS)
    has_middle = bool(model._rates.r0)
    alphas = gamma * t + (0 if has_middle else gap * t / (1 + t))
    betas = delta * t + gap * t / (1 + t)
    triple_alpha, triple_beta = alphas[-1], betas[-1]
    least_alpha = gap - gamma if has_middle else 0
    right = max(2 * triple_alpha, 2 * least_alpha, 1.25 * alpha)
    top = max(2 * triple_beta, 1.25 * beta)

    ax = canvas.open(model.phase.value)
    regions = [
        ([*alphas, triple_alpha, 0], [*betas, top, top]),
        ([*alphas, right, right], [*betas, triple_beta, 0]),
        ([triple_alpha, right, right, triple_alpha], [triple_beta, triple_beta, top, top]),
    ]
    for outline, (phase, shade) in zip(regions, _SHADES.items(), strict=True):
        ax.fill(*outline, color=shade, label=phase)
    ax.plot(alphas, betas, "k-", label="coexistence line")
    ax.plot(
        [triple_alpha, triple_alpha, right], [top, triple_beta, triple_beta], "k--", label="critical lines"
    )
    if least_alpha > 0:
        hatching: dict[str, Any] = {"facecolor": "white", "edgecolor": "0.7", "hatch": "//", "zorder": 2.2}
        ax.axvspan(0, least_alpha, label=r"no model: $\alpha+\gamma<1-q$", **hatching)
    star: dict[str, Any] = {"color": VERMILION, "markeredgecolor": "k", "markersize": 14, "zorder": 4}
    ax.plot(alpha, beta, "*", clip_on=False, label="this model", **star)
    ax.set(xlim=(0, right), ylim=(0, top), xlabel=rf"$\{names[0]}$", ylabel=rf"$\{names[1]}$")
    ax.legend(loc="upper center", bbox_to_anchor=(0.5, -0.13), ncols=3, frameon=False, fontsize="small")
    return ax


def _as_float(rate: Any, name: str) -> float:
    if rate and not 1 < rate * _FLOAT_RANGE < _FLOAT_RANGE**2:
        raise DomainError(f"{name} must be from 1e-100 to 1e100 to be drawn; model.phase gives the phase")
    return float(rate)
