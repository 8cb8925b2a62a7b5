"""The command that runs a sweep."""

import re
from typing import Any

import click

from masep._catalogue.models import OTHER_ENDS, RATES
from masep._catalogue.swept import SWEPT, SWEPT_ARGUMENTS
from masep._cli import _options as options
from masep._cli._display import showing_progress


@options.command(
    "sweep",
    click.option(
        "-o", "--output", metavar="FILE", required=True, help="A .csv or .jsonl file to write or resume."
    ),
    options.lengths(),
    options.rate_options("VALUES", multiple=True),
    click.option(
        "--points",
        metavar="FILE",
        help="A table with one point a row, under a header that names parameters such as alpha, beta and L.",
    ),
    click.option(
        "--quantity",
        "quantities",
        metavar="NAMES",
        multiple=True,
        default=["z"],
        show_default=True,
        help=f"Any of {', '.join(SWEPT)}. z is short for partition_function.",
    ),
    options.stacked(
        *(options.for_argument(argument, in_sweep=True) for argument in SWEPT_ARGUMENTS.values())
    ),
    options.digits(),
    options.exact,
    options.log10,
    click.option(
        "--format", type=click.Choice(["csv", "json", "jsonl"]), help="[default: from the file's suffix]"
    ),
    click.option(
        "--workers", metavar="N", type=options.INTEGER, help="Local processes.  [default: one for each core]"
    ),
    click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address."),
    click.option("--overwrite", is_flag=True, help="Replace the file and start again."),
    click.option("--extend", is_flag=True, help="Add only the points that a file from another grid lacks."),
    click.option(
        "--append", is_flag=True, help="Add every point to a file that holds rows of another sweep."
    ),
    options.computing("each point", warns=True),
    shown_by=[
        "sweep -o z.csv -L log:10:1e6:6 --q lin:0:0.9:10 --alpha 1 --beta 1/4,1/2",
        "sweep -o j.jsonl -L 100 --q 1/2 --alpha lin:0.1:1:10 --beta 1 --quantity current,densities",
        "sweep -o kpz.csv --model single --points points.csv --quantity variances",
    ],
)
def sweep(
    output: str,
    lengths: tuple[str, ...],
    r: tuple[str, ...],
    quantities: tuple[str, ...],
    digits: int,
    **rest: Any,
) -> None:
    """Any quantities over a grid, to a file.

    VALUES is a number, a list such as 0.1,0.2,1/3, or a range with both ends included: lin:START:STOP:COUNT,
    log:START:STOP:COUNT or FIRST..LAST. --q, --alpha and --beta are required, unless --points has them. Rows
    are written as they finish, and an invalid point gets a row with its error. After an interruption, the
    same command resumes.
    """
    import logging

    from masep._cli._lists import read_values
    from masep.sweep import run

    if rest["points"] is None:
        options.check_required([name for name, values in rest.items() if values])
    grid = {name: read_values(rest.pop(name), name) for name in (*RATES, "p", *OTHER_ENDS)}
    grid["r"] = [read_values([text], f"r_{j}") for j, text in enumerate(r, start=1)]
    grid["L"] = read_values(lengths, "L", whole=True)
    grid |= {name: options.take_argument(argument, rest) for name, argument in SWEPT_ARGUMENTS.items()}
    rest |= {name: values for name, values in grid.items() if values}
    names = re.findall(r"[^,;\s]+", " ".join(quantities).replace("-", "_"))
    if rest["scheduler"] is not None:
        # Dask logs tracebacks for a lost connection, which the sweep reports in one line.
        logging.getLogger("distributed.client").disabled = True
    with showing_progress(from_first_step=True):
        done = run(output, quantities=names, dps=digits, **rest)
    points = f"{done.points:,} point{'s' * (done.points != 1)}"
    print(f"{output}: {points}, {done.computed:,} computed, {done.resumed:,} resumed, {done.failed:,} failed")
