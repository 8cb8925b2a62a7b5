"""The command that runs a sweep."""

import re
from typing import Any

import click

from masep._cli import _options as options
from masep._cli._display import showing_progress


@click.command(
    epilog=options.examples(
        "sweep -o z.csv -L log:10:1e6:6 --q lin:0:0.9:10 --alpha 1 --beta 1/4,1/2",
        "sweep -o j.jsonl -L 100 --q 1/2 --alpha lin:0.1:1:10 --beta 1 --quantity current,densities",
    )
)
@click.option(
    "-o", "--output", metavar="FILE", required=True, help="A .csv or .jsonl file to write or resume."
)
@options.lengths()
@options.rate_options(many=True)
@click.option(
    "--xi", metavar="VALUES", multiple=True, default=["1"], help="Fugacity of species 1 to N-1 in Z."
)
@click.option(
    "--quantity",
    "quantities",
    metavar="NAMES",
    multiple=True,
    default=["z"],
    show_default=True,
    help="Any of z, phase, current, densities, variances, asymptotics, coefficients, number_distribution, "
    "profile and zeros.",
)
@options.method
@options.digits()
@options.exact
@click.option(
    "--format", type=click.Choice(["csv", "json", "jsonl"]), help="[default: from the file's suffix]"
)
@click.option("--workers", metavar="N", help="Local processes.  [default: one for each core]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on the Dask cluster at this address.")
@click.option("--overwrite", is_flag=True, help="Replace the file and start again.")
@click.option("--append", is_flag=True, help="Add to a file that holds rows of another sweep.")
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
    log:START:STOP:COUNT or FIRST..LAST. Rows are written as they finish, and an invalid point gets a row with
    its error. After an interruption, the same command resumes.
    """
    import logging

    from masep._cli._lists import read_values
    from masep.sweep import run

    grid = {
        name: read_values(rest.pop(name), name) for name in ("q", "alpha", "beta", "gamma", "delta", "xi")
    }
    grid["r"] = [read_values([text], f"r_{j}") for j, text in enumerate(r, start=1)]
    if lengths:
        grid["L"] = read_values(lengths, "L", whole=True)
    names = re.findall(r"[^,;\s]+", " ".join(quantities).replace("-", "_"))
    if rest["scheduler"] is not None:
        # Dask logs tracebacks for a lost connection, which the sweep reports in one line.
        logging.getLogger("distributed.client").disabled = True
    with showing_progress():
        done = run(output, quantities=names, dps=digits, **grid, **rest)  # type: ignore[arg-type]
    points = f"{done.points:,} point{'s' * (done.points != 1)}"
    print(f"{output}: {points}, {done.computed:,} computed, {done.resumed:,} resumed, {done.failed:,} failed")
