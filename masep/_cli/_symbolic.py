"""The command that prints formulas."""

from typing import Any

import click

from masep._catalogue.models import CLASS_NAMES
from masep._cli import _options as options
from masep._cli._display import showing_progress

_OF_CONFIGURATION = ("weight", "probability")


@options.command(
    "symbolic",
    options.lengths(),
    options.rate_options("RATE", other_ends=False),
    click.option("--xi", metavar="X", help="Fugacity in Z, such as xi.  [default: 1]"),
    click.option(
        "--quantity", type=click.Choice(["z", "current", *_OF_CONFIGURATION]), default="z", show_default=True
    ),
    click.option("--configuration", metavar="LABELS", help="For a weight or a probability, such as 1,0,2."),
    click.option("--format", type=click.Choice(["text", "latex"]), default="text", show_default=True),
    options.computing(),
    shown_by=[
        "symbolic -L 4 --alpha 1 --beta 1",
        "symbolic -L 2 --model single --gamma gamma --delta delta --pole-free --format latex",
        "symbolic --quantity probability --configuration 2,1,0 --q 0 --gamma 1-alpha",
    ],
)
def symbolic(
    lengths: tuple[str, ...],
    xi: str | None,
    quantity: str,
    configuration: str | None,
    format: str,
    **given: Any,
) -> None:
    """A formula in the rates, as text or LaTeX.

    A rate may be a number, a name, or an expression such as 1-alpha. --q, --alpha and --beta stay symbols
    if they are left out. For several lengths, each line starts with its L.
    """
    from masep import symbolic
    from masep._catalogue.polynomial import formula_text
    from masep._cli._lists import read_lengths, read_values
    from masep._core.work import one_call

    needs_configuration = quantity in _OF_CONFIGURATION
    if (configuration is not None, bool(lengths)) != (needs_configuration, not needs_configuration):
        takes = "--configuration and no -L" if needs_configuration else "-L and no --configuration"
        raise click.UsageError(f"--quantity {quantity} takes {takes}")
    if xi is not None and quantity != "z":
        raise click.UsageError("--xi applies only to --quantity z")
    rates = {name: name for name in options.REQUIRED_RATES} | options.take_rates(given)
    model = getattr(symbolic, CLASS_NAMES[given["model"]])(**rates)
    compute = getattr(model, "partition_function" if quantity == "z" else quantity)
    keywords: dict[str, Any] = {} if xi is None else {"xi": xi}
    if given["pole_free"] and quantity in ("z", "weight"):
        keywords["pole_free"] = True
    inputs: list[Any] = (
        read_lengths(lengths)
        if configuration is None
        else [read_values([configuration], "configuration", whole=True)]
    )

    @one_call
    def formulas() -> list[str]:
        return [formula_text(compute(each, **keywords), latex=format == "latex") for each in inputs]

    with showing_progress():
        texts = formulas()
    for each, text in zip(inputs, texts, strict=True):
        print(f"{each}  {text}" if len(inputs) > 1 else text)
