"""The command that draws configurations."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from masep._cli import _options as options
from masep._cli._display import showing_progress

if TYPE_CHECKING:
    from masep._catalogue.models import AnyModel


@options.command(
    "sample",
    click.option(
        "-L", "--length", metavar="N", type=options.INTEGER, required=True, help="The number of sites."
    ),
    options.with_model,
    click.option("--size", metavar="N", type=options.INTEGER, default="1", help="How many.  [default: 1]"),
    click.option("--seed", metavar="N", type=options.INTEGER, help="The same seed gives the same rows."),
    click.option("-o", "--output", metavar="FILE", help="A .csv or .npy file.  [default: CSV on stdout]"),
    click.option("--overwrite", is_flag=True, help="Replace the file if there is one."),
    options.computing(),
    shown_by=[
        "sample -L 20 RATES --size 5 --seed 1",
        "sample -L 1000 --model single --q 1/2 --alpha 1 --beta 1 --size 10000 -o samples.npy",
    ],
)
def sample(
    model: AnyModel,
    length: str,
    size: str,
    seed: str | None,
    output: str | None,
    overwrite: bool,
    pole_free: bool,
) -> None:
    """Independent configurations from the stationary state.

    Each row has the labels of the sites from left to right. CSV has the header site_1,site_2,... The law of
    a row is within 1e-9 of the true one in total variation.
    """
    import numpy as np

    from masep._core.reading import read_length
    from qfuncs.proving import read_integer

    path = None if output is None else Path(output).expanduser()
    if path and path.suffix.lower() not in (".csv", ".npy"):
        raise click.UsageError(f"the name of the file must end in .csv or .npy, and {path} does not")
    if path and path.exists() and not overwrite:
        raise click.UsageError(f"{path} exists; choose another file, or add --overwrite to replace it")
    if path and not (path.parent.is_dir() and os.access(path.parent, os.W_OK)):
        raise click.UsageError(f"cannot write to {path}: its folder does not exist, or is read-only")
    L, rng = read_length(length, lowest=1), None if seed is None else read_integer(seed, "--seed", 0, 2**128)
    with showing_progress():
        rows = model.sample(L, size, rng)
    file: Any
    with _replacing(path) if path else nullcontext(sys.stdout) as file:
        if path and path.suffix.lower() == ".npy":
            np.save(file, rows)
        else:
            header = ",".join(f"site_{site}" for site in range(1, L + 1))
            np.savetxt(file, rows, fmt="%d", delimiter=",", header=header, comments="")


@contextmanager
def _replacing(path: Path) -> Iterator[Any]:
    """Yield a file that takes the place of ``path`` once it is whole, so that a failure loses no old one."""
    partial = path.with_name(f"{path.name}.{os.getpid()}.part")
    try:
        with partial.open("wb") as file:
            yield file
        partial.replace(path)
    except OSError as error:
        raise OSError(f"cannot write to {path}: {error.strerror or error}") from None
    finally:
        partial.unlink(missing_ok=True)
