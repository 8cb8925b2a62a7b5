"""The commands that draw a figure to a file."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

import click

from masep._catalogue.number_distribution import SPECIES
from masep._cli import _options as options
from masep._cli._display import showing_progress

if TYPE_CHECKING:
    from masep._catalogue.models import AnyModel

_figure = options.stacked(
    click.option("-o", "--output", metavar="FILE", required=True, help="A .png, .svg or .pdf file to write."),
    options.with_model,
    click.option(
        "--title", metavar="TEXT", help="In place of the title that states the rates. '' gives none."
    ),
    click.option("--size", metavar="WxH", help="Width and height in inches.  [default: 6.4x4.8]"),
    options.computing(),
)


@options.command("phase-diagram", _figure, shown_by=["plot phase-diagram -o phases.pdf RATES"])
def phase_diagram(**given: Any) -> None:
    """The phases, with the model marked."""
    _draw("phase_diagram", **given)


@options.command(
    "profile",
    click.option(
        "-L", "--length", "L", metavar="N", type=options.INTEGER, required=True, help="Number of sites."
    ),
    click.option(
        "--log",
        type=click.Choice(["x", "y", "xy"]),
        is_flag=False,
        flag_value="xy",
        help="Make the axis x or y logarithmic, or both if none is named.",
    ),
    _figure,
    shown_by=[
        "plot profile -o profile.png -L 100 RATES --r 2/3",
        "plot profile -o ends.png -L 400 RATES --log",
    ],
)
def profile(log: str | None, **given: Any) -> None:
    """The density of each species along the lattice."""
    _draw("profile", log=log or False, **given)


@options.command(
    "distribution",
    options.lengths(required=True),
    options.for_argument(SPECIES),
    click.option("--log", is_flag=True, help="Draw log10 P_k, which shows the far tails."),
    _figure,
    shown_by=["plot distribution -o pk.svg -L 500,1000 RATES --log"],
)
def distribution(**given: Any) -> None:
    """The probability P_k of k particles."""
    _draw("number_distribution", **given)


@options.command(
    "convergence",
    options.lengths(),
    click.option("--log", is_flag=True, help="Draw |ratio - 1| on logarithmic axes."),
    _figure,
    shown_by=["plot convergence -o ratio.png -L log:10:1e9:40 RATES --log"],
)
def convergence(**given: Any) -> None:
    """Z_L over its asymptotic form.

    Without -L it draws the lengths of log:1:1e6:40 that take under about a second each.
    """
    _draw("convergence", **given)


@options.command(
    "zeros", options.lengths(required=True), _figure, shown_by=["plot zeros -o zeros.png -L 30,60 RATES"]
)
def zeros(**given: Any) -> None:
    """The zeros of Z_L(xi) in the complex plane."""
    _draw("zeros", **given)


@options.command(
    "current-generating-function",
    options.lengths(required=True),
    click.option("--mu", metavar="VALUES", multiple=True, help="A list, or a range such as lin:-1:1:25."),
    _figure,
    shown_by=["plot current-generating-function -o e.png -L 4,6 --model single RATES"],
)
def current_generating_function(mu: tuple[str, ...], **given: Any) -> None:
    """E(mu) of the current, and its Legendre transform."""
    from masep._cli._lists import read_values

    _draw("current_generating_function", mu=read_values(mu, "mu") or None, **given)


@click.group(
    commands=[phase_diagram, profile, distribution, convergence, zeros, current_generating_function],
    epilog=options.examples(
        "plot phase-diagram -o phases.pdf RATES", "plot profile -o profile.png -L 100 RATES"
    ),
)
def plot() -> None:
    """Draw a figure to a PNG, SVG or PDF file."""


def _draw(
    function: str,
    model: AnyModel,
    output: str,
    size: str | None,
    lengths: tuple[str, ...] = (),
    **keywords: Any,
) -> None:
    import masep.plot  # noqa: I001 (first, since it says what to install if matplotlib is missing)
    from matplotlib.figure import Figure
    from masep._cli._lists import read_lengths
    from masep.plot._style import check_path

    check_path(output)
    if function != "convergence":  # no other figure depends on the normalisation
        del keywords["pole_free"]
    if lengths:
        keywords["L"] = read_lengths(lengths)
    if size is not None:
        keywords["size"] = re.split(r"\s*[xX×,;]\s*|\s+", size.strip())
    figure = Figure(layout="constrained")  # a bare one needs no display
    with showing_progress():
        getattr(masep.plot, function)(model, ax=figure.add_subplot(), **keywords)
        masep.plot.save(figure, output)
