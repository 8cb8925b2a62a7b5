"""What all figures share: axes, titles, colours and files."""

from __future__ import annotations

import io
import os
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

from masep._catalogue.models import RATES, AnyModel, parameters_of
from masep._core.formatting import format_decimal, format_parameter
from masep._core.reading import read_list, read_rate
from qfuncs import DomainError
from qfuncs.proving import abbreviate, read_exact
from qfuncs.typing import NumberLike

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

Size: TypeAlias = tuple[NumberLike, NumberLike]

# Okabe and Ito's colours, which readers with any common kind of colour blindness can tell apart.
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = "#0072b2", "#d55e00", "#009e73", "#e69f00", "#cc79a7", "#56b4e9"
_COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY)
# Their number is prime to that of the colours, so that pairs of the two repeat late.
_DASHES = ("-", "-.", ":", (0, (8, 2)), (0, (4, 1, 1, 1, 1, 1)))
_SHAPES = ("o", "s", "^", "D", "v")
_CURVE = "curve_"

_FORMATS = ("png", "svg", "pdf")
_PRINT_DPI = 200
_SMALLEST_INCHES, _LARGEST_INCHES = 2, 50
# Beyond these counts, a legend covers the curves and a title overflows.
_MOST_LEGEND_ENTRIES = 12
_MOST_TITLE_RATIOS = 3
_LONGEST_EXACT = 10


def save(figure: Figure | Axes, path: str | os.PathLike[str]) -> None:
    """Write a figure, or the one that holds some axes, to a PNG, SVG or PDF file fit for a journal.

    A PDF embeds TrueType fonts and not matplotlib's Type 3 ones. A failure leaves an earlier file whole.
    """
    import matplotlib

    target, picture = Path(path).expanduser(), io.BytesIO()
    whole: Any = figure.figure
    with matplotlib.rc_context({"pdf.fonttype": 42}):
        whole.figure.savefig(picture, format=check_path(path), dpi=_PRINT_DPI)
    try:
        target.write_bytes(picture.getvalue())
    except OSError as error:
        raise DomainError(f"cannot write to {path}: {error.strerror}") from None


def check_path(path: str | os.PathLike[str]) -> str:
    """Return the format of a file that is to hold a figure."""
    target = Path(path).expanduser()
    if (format := target.suffix.lower().removeprefix(".")) not in _FORMATS:
        raise DomainError(f"the name of a figure must end in .png, .svg or .pdf, and {path} does not")
    if not target.parent.is_dir():
        raise DomainError(f"cannot write to {path}: there is no folder {target.parent}")
    return format


class Canvas:
    """Where and how a figure is to be drawn. It is checked before the work, and opened only after it."""

    def __init__(self, model: AnyModel, ax: Axes | None, title: str | None, size: Size | None) -> None:
        self._model, self._ax, self._title = model, ax, _read_title(title)
        self._size = None if size is None else _read_size(size)

    def open(self, note: str) -> Axes:
        """Return the axes. ``note`` ends the default title."""
        ax: Any = self._ax
        if ax is None:
            from matplotlib import pyplot

            ax = pyplot.figure(layout="constrained").add_subplot()
        if self._size:
            ax.figure.figure.set_size_inches(self._size)
        ax.set_title(_describe(self._model, note) if self._title is None else self._title, fontsize="medium")
        return ax  # type: ignore[no-any-return]


def next_style(ax: Axes, *, marked: bool) -> dict[str, Any]:
    """Return a colour, dashes and a marker that the earlier curves on these axes do not have."""
    index = sum((line.get_gid() or "").startswith(_CURVE) for line in ax.lines)
    return {
        "color": _COLOURS[index % len(_COLOURS)],
        "linestyle": _DASHES[index % len(_DASHES)],
        "marker": _SHAPES[index % len(_SHAPES)] if marked else "",
        "markersize": 3,
        "gid": f"{_CURVE}{index}",
    }


def add_legend(ax: Axes, entries: int) -> None:
    if 1 < entries <= _MOST_LEGEND_ENTRIES:
        ax.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")


def _read_size(size: Size) -> tuple[float, ...]:
    sides = [read_rate(side, "size") for side in read_list(size, "size", "(6, 4)", 2)]
    if len(sides) != 2 or not all(_SMALLEST_INCHES <= side <= _LARGEST_INCHES for side in sides):
        raise DomainError(
            f"size must be a width and a height, each from {_SMALLEST_INCHES} to {_LARGEST_INCHES} inches"
        )
    return tuple(map(float, sides))


def _read_title(title: str | None) -> str | None:
    """Matplotlib would find a mistake in a formula only when the figure is saved."""
    from matplotlib import cbook, mathtext, rcParams

    if title is not None and not isinstance(title, str):
        raise DomainError(f"title must be text, not {abbreviate(title)}")
    try:
        for line in filter(cbook.is_math_text, [] if rcParams["text.usetex"] else (title or "").splitlines()):
            mathtext.MathTextParser("path").parse(line)
    except ValueError:
        raise DomainError(
            f"title = {abbreviate(title)} has a formula that matplotlib cannot typeset"
        ) from None
    return title


def _describe(model: AnyModel, note: str) -> str:
    rates = parameters_of(model)
    ratios, species = rates.pop("r", ()), f"$N={model.N}$" if model.N > 1 else "one species"
    if 0 < len(ratios) <= _MOST_TITLE_RATIOS:
        species += f", $r$ = ({', '.join(map(_short, ratios))})"
    symbols = {name: name if len(name) == 1 else rf"\{name}" for name in ("p", *RATES) if name in rates}
    shown = ", ".join(f"${symbol}$ = {_short(rates[name])}" for name, symbol in symbols.items())
    return f"{shown}\n{species}{', ' * bool(note)}{note}"


def _short(rate: Any) -> str:
    """Write a rate exactly if that is brief, and else rounded."""
    exact = format_parameter(read_exact(rate, "rate"))
    return exact if len(exact) <= _LONGEST_EXACT else f"{format_decimal(rate, 4)}…"
