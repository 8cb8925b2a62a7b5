"""Figures of the quantities of a model.

Ratios and logarithms are formed before anything becomes a float, so no plot depends on Z_L fitting in one.
"""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from mpmath import fdiv, fsub

from masep._catalogue.base import Question
from masep._catalogue.models import MODELS_WITH_POLES, AnyModel, name_of
from masep._core.formatting import format_log10, precision_for
from masep._core.reading import read_length
from masep._core.work import one_call
from masep._methods.choice import least_seconds
from masep._ranges import Axis, Values, linear, logarithmic
from masep.enumeration._tilted import read_mu
from masep.plot._style import Canvas, Size, add_legend, next_style
from qfuncs import DomainError
from qfuncs.proving import abbreviate
from qfuncs.typing import IntegerLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MAX_LENGTHS = 10_000
_MAX_CURVES = 30
_DEFAULT_MUS = 25
_DIGITS = 10
_PRECISION = precision_for(_DIGITS)
# The distance of a ratio from 1 is drawn down to 10 to the minus this.
_DEVIATION_DIGITS = 30
_DEFAULT_LENGTHS = logarithmic(1, 10**6, 40)
# As q nears 1, the default lengths leave out those that would take longer than this.
_QUICK_SECONDS = 1
# A longer profile is drawn from evenly spaced sites, and more towards each end, where it changes fastest.
_MOST_SITES = 500
_SAMPLED_DIGITS = 6
_EVEN_SITES, _END_SITES = 151, 40
# Detail finer than one part in this cannot be seen, and each scale of distance from an end has its own cost.
_FINEST = 2500
# Probabilities this much smaller than the largest cannot be seen on a linear axis.
_INVISIBLE = 1e-4
# Beyond this count, markers merge into a band.
_MOST_MARKERS = 60
# Ratios are drawn as logarithms when they span more than this factor.
_WIDEST_LINEAR_SPAN = 1000
_LARGEST_DRAWN = 1e200


@one_call
def profile(
    model: AnyModel,
    L: IntegerLike,
    ax: Axes | None = None,
    *,
    log: bool | Literal["x", "y", "xy"] = False,
    title: str | None = None,
    size: Size | None = None,
) -> Axes:
    """Draw the density of each species, and of the holes, against the site.

    ``log`` makes the axis "x" or "y" logarithmic, or both if it is True.
    """
    canvas, length = Canvas(model, ax, title, size), read_length(L, lowest=1)
    if log not in (False, True, "x", "y", "xy"):
        raise DomainError(f"log must be True, False, 'x' or 'y', not {abbreviate(log)}")
    log_x, log_y = (log in (True, "xy", axis) for axis in "xy")
    sites = None if length <= _MOST_SITES else _sample_of_sites(length, log_x)
    table = model.profile(
        length, sites, **(_PRECISION if sites is None else {"dps": _SAMPLED_DIGITS})
    ).astype(float)
    if log_y:
        table[table < 1 / _LARGEST_DRAWN] = math.nan
    positions = np.array(sites or range(1, length + 1), dtype=float)
    ax = canvas.open(_length_note([length]))
    marked = length <= _MOST_MARKERS
    ax.plot(positions, table[:, 0], label="holes", color="0.4", linestyle="--", marker="." * marked)
    for species in range(1, model.N + 1):
        label = f"species {species}" if model.N > 1 else "particles"
        ax.plot(positions, table[:, species], label=label, **next_style(ax, marked=marked))
    ax.set(xlabel="site", ylabel="density", **({"yscale": "log"} if log_y else {"ylim": (-0.02, 1.02)}))
    if log_x:
        ax.set_xscale("log")
    else:
        ax.locator_params(axis="x", integer=True)
    add_legend(ax, model.N + 1)
    return ax


@one_call
def number_distribution(
    model: AnyModel,
    L: Values,
    ax: Axes | None = None,
    *,
    species: IntegerLike | None = None,
    log: bool = False,
    title: str | None = None,
    size: Size | None = None,
) -> Axes:
    """Draw P_k, or with ``log`` its logarithm, with one curve for each L.

    k counts the particles of ``species``, or by default as the model's ``number_distribution`` does.
    """
    canvas, lengths = Canvas(model, ax, title, size), _read_lengths(L, _MAX_CURVES)
    tables = [model.number_distribution(length, species, **_PRECISION) for length in lengths]
    ax = canvas.open(_length_note(lengths))
    for length, probabilities in zip(lengths, tables, strict=True):
        heights = [_log10(p) if log else float(p) for p in probabilities]
        first, last = 0, length
        if not log and length > _MOST_MARKERS:
            first, last = np.flatnonzero(np.array(heights) > _INVISIBLE * max(heights))[[0, -1]]
        style = next_style(ax, marked=last - first <= _MOST_MARKERS)
        # Leaving the rest out, and not fixing the limits, lets the axes grow for further curves.
        ax.plot(range(first, last + 1), heights[first : last + 1], label=_length_note([length]), **style)
    ax.set(
        xlabel=f"$k$, the number of {_counted(model, species)}", ylabel=r"$\log_{10} P_k$" if log else "$P_k$"
    )
    ax.locator_params(axis="x", integer=True)
    add_legend(ax, len(lengths))
    return ax


@one_call
def convergence(
    model: AnyModel,
    L: Values = _DEFAULT_LENGTHS,
    ax: Axes | None = None,
    *,
    log: bool = False,
    pole_free: bool = False,
    title: str | None = None,
    size: Size | None = None,
) -> Axes:
    """Draw Z_L over its asymptotic form against L, which is a list or a range as in a sweep.

    With ``log`` it draws |ratio − 1| on logarithmic axes, where a correction in 1/L is a straight line.
    """
    canvas, lengths = Canvas(model, ax, title, size), sorted(_read_lengths(L, _MAX_LENGTHS, lowest=1))
    if pole_free and name_of(model) not in MODELS_WITH_POLES:
        raise DomainError("pole_free=True needs a SingleSpecies: the multi-species Z_L has no poles")
    digits = _DEVIATION_DIGITS if log else _DIGITS
    keywords: dict[str, Any] = precision_for(digits) | ({"pole_free": True} if pole_free else {})
    form = model.asymptotics(**keywords)
    if form.pole_free:  # as it is wherever Z_L has a pole
        keywords["pole_free"] = True
    if L is _DEFAULT_LENGTHS:
        lengths = [length for length in lengths if _is_quick(model, length, digits)]
    pairs = zip(model.partition_function(lengths, **keywords), form(lengths), strict=True)
    ratios = [fdiv(value, asymptotic, **precision_for(digits)) for value, asymptotic in pairs]
    label, note = f"{'pole-free ' * form.pole_free}$Z_L$ / asymptotic form", model.phase.value
    # As q nears 1 the first ratios pass the range of a float, so a logarithmic axis would not do.
    is_wide = min(ratios) > 0 and max(1, *ratios) > _WIDEST_LINEAR_SPAN * min(1, *ratios)
    if log:
        gaps = (float(abs(fsub(ratio, 1, dps=digits))) for ratio in ratios)
        heights = [gap if 10.0**-digits < gap < _LARGEST_DRAWN else math.nan for gap in gaps]
        label = f"|{label} − 1|"
    elif is_wide or max(map(abs, ratios)) > _LARGEST_DRAWN:
        heights = list(map(_log10, ratios))
        label, is_wide = rf"$\log_{{10}}$({label})" if is_wide else rf"$\log_{{10}}$|{label}|", True
    else:
        heights = list(map(float, ratios))
    is_empty = bool(np.isnan(heights).all())
    ax = canvas.open(f"{note}: no deviation from $10^{{-{digits}}}$ to $10^{{200}}$" if is_empty else note)
    ax.plot(np.array(lengths, dtype=float), heights, **next_style(ax, marked=len(lengths) <= _MOST_MARKERS))
    if not log:
        ax.axhline(0 if is_wide else 1, color="0.6", linewidth=0.8, zorder=1)
    if is_empty:
        ax.set(xlim=(lengths[0] / 2, lengths[-1] * 2.0), ylim=(10.0**-digits, 1))
    ax.set(xscale="log", yscale="log" if log else "linear", xlabel="$L$", ylabel=label)
    return ax


@one_call
def zeros(
    model: AnyModel, L: Values, ax: Axes | None = None, *, title: str | None = None, size: Size | None = None
) -> Axes:
    """Draw the zeros of Z_L(ξ) in the complex plane, for one L or several."""
    canvas, lengths = Canvas(model, ax, title, size), _read_lengths(L, _MAX_CURVES)
    found = [np.array([complex(zero) for zero in model.zeros(n, **_PRECISION)]) for n in lengths]
    most, note = max(found, key=len), ""
    if not len(most):
        cause = r"with $\gamma=0$ no middle particle enters" if model.N > 1 else "no particle enters"
        note = f": no zeros, as {cause if max(lengths) else '$Z_0=1$'}"
    elif len(most) > 1 and len(set(most)) == 1:
        note = ": all zeros coincide"
    ax = canvas.open(_length_note(lengths) + note if len(lengths) == 1 else note.removeprefix(": "))
    for length, points in zip(lengths, found, strict=True):
        style: dict[str, Any] = next_style(ax, marked=True) | {"linestyle": "none"}
        ax.plot(points.real, points.imag, label=_length_note([length]), **style)
    ax.axhline(0, color="0.8", linewidth=0.8, zorder=1)
    ax.axvline(0, color="0.8", linewidth=0.8, zorder=1)
    ax.set(xlabel=r"Re $\xi$", ylabel=r"Im $\xi$")
    ax.set_aspect("equal", adjustable="datalim")
    add_legend(ax, len(lengths))
    return ax


@one_call
def current_generating_function(
    model: AnyModel,
    L: Values,
    mu: Values | None = None,
    ax: Axes | None = None,
    *,
    title: str | None = None,
    size: Size | None = None,
) -> Axes:
    """Draw E(μ) with one curve for each L, and its Legendre transform in an inset, ``ax.child_axes[-1]``.

    ``mu`` is a list or a range. By default it runs from −1 to 1, or on long lattices from 0 to 1 in the
    direction of the current.
    """
    from masep._catalogue.current_generating_function import MU, QUANTITY
    from masep._current.eigenvalue import MAX_LENGTH

    canvas, lengths = Canvas(model, ax, title, size), _read_lengths(L, _MAX_CURVES, lowest=1)
    QUANTITY.check_model(name_of(model))
    if mu is None:
        direction = 1 if model.current(2) > 0 else -1
        mu = linear(0 if max(lengths) > MAX_LENGTH else -direction, direction, _DEFAULT_MUS)
    mus = sorted(set(map(read_mu, MU.read(mu))))
    if not 3 <= len(mus) <= _MAX_LENGTHS:
        raise DomainError(f"mu must have from 3 to {_MAX_LENGTHS:,} different values in this plot")
    curves = [QUANTITY.compute(Question(model, n, {"mu": mus}, 15)).astype(float) for n in lengths]
    x, ax = np.array(list(map(float, mus))), canvas.open(_length_note(lengths))
    inset: Any = ax.child_axes[-1] if ax.child_axes else ax.inset_axes((0.16, 0.6, 0.36, 0.36))
    for length, heights in zip(lengths, curves, strict=True):
        style = next_style(ax, marked=False)
        ax.plot(x, heights, label=_length_note([length]), **style)
        # The transform is stationary in μ, so the slope's error enters it only squared.
        slopes = np.gradient(heights, x, edge_order=2)
        inset.plot(slopes, slopes * x - heights, **style)
    ax.set(xlabel=r"$\mu$", ylabel=r"$E(\mu)$")
    inset.set(xlabel="current $j$", ylabel=r"$\Phi(j)$")
    inset.tick_params(labelsize="x-small")
    add_legend(ax, len(lengths))
    return ax


def _read_lengths(L: Values, most: int, lowest: int = 0) -> list[int]:
    axis = Axis(L, "L", whole=True)
    if len(axis) > most:
        raise DomainError(f"L may have at most {most:,} values in this plot; use a logarithmic range")
    return [read_length(length, lowest) for length in axis]


def _sample_of_sites(length: int, log: bool) -> list[int]:
    even = Axis((logarithmic if log else linear)(1, length, _EVEN_SITES), "sites", whole=True)
    near_an_end = logarithmic(1 + length // _FINEST, length // (2 if log else 10), _END_SITES)
    depths = [read_length(depth) for depth in Axis(near_an_end, "sites", whole=True)]
    return sorted({*map(read_length, even), *([] if log else depths), *(length + 1 - n for n in depths)})


def _counted(model: AnyModel, species: IntegerLike | None) -> str:
    if species is None:
        return "middle particles" if model.N > 1 else "particles"
    label = read_length(species)
    return "holes" if not label else f"particles of species {label}" if model.N > 1 else "particles"


def _length_note(lengths: list[int]) -> str:
    if len(lengths) > 1:
        return ""
    text = str(lengths[0])
    return f"$L=10^{{{len(text) - 1}}}$" if len(text) > 5 and text.rstrip("0") == "1" else f"$L={text}$"


def _is_quick(model: AnyModel, length: int, digits: int) -> bool:
    request = model._request((length,), digits, exact=False)
    return length == 1 or least_seconds(request) < _QUICK_SECONDS


def _log10(value: Any) -> float:
    return float(format_log10(value, _DIGITS)) if value else math.nan
