"""The entry point of a sweep: read its arguments, then bring its rows from the workers to the file."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable, Mapping
from contextlib import ExitStack, closing
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal, TypeAlias

from mpmath import mp

from masep._catalogue.models import ModelName
from masep._catalogue.swept import SWEPT_ARGUMENTS
from masep._core.formatting import read_digits
from masep._core.progress import tracked
from masep._core.work import Limit, current_limit, limited_by
from masep._methods import MethodName
from masep._methods.choice import check_method_name
from masep._models.base import Process
from masep._ranges import Values
from masep.sweep._arguments import read_grid, read_quantities
from masep.sweep._cluster import Scheduler, compute_on_cluster, connected
from masep.sweep._file import opened, write
from masep.sweep._layouts import Csv, JsonLines, Layout
from masep.sweep._local import Line, available_cores, computing_locally
from masep.sweep._resume import Mode
from masep.sweep._sweep import Sweep
from qfuncs import DomainError
from qfuncs.proving import abbreviate, read_integer
from qfuncs.typing import IntegerLike

# A path, a list of mappings, or a mapping of columns. A DataFrame iterates over the names of its columns.
Points: TypeAlias = str | os.PathLike[str] | Iterable[Mapping[str, object]] | Iterable[str]
Format: TypeAlias = Literal["csv", "jsonl", "ndjson", "json"]

_log = logging.getLogger("masep.sweep")

MAX_WORKERS = 1024
_LAYOUTS: dict[str, type[Csv | JsonLines]] = {
    "csv": Csv,
    "jsonl": JsonLines,
    "ndjson": JsonLines,
    "json": JsonLines,
}


@dataclass(frozen=True, slots=True)
class Summary:
    """Of a sweep's ``points``, how many were ``computed`` now, ``resumed`` from the file, and ``failed``."""

    __module__ = "masep.sweep"

    points: int
    computed: int
    resumed: int
    failed: int


def run(
    path: str | os.PathLike[str],
    *,
    q: Values | None = None,
    alpha: Values | None = None,
    beta: Values | None = None,
    gamma: Values | None = None,
    delta: Values | None = None,
    r: Iterable[Values] = (),
    L: Values | None = None,
    xi: Values | None = None,
    model: ModelName | type[Process] = "multi",
    p: Values | None = None,
    left: Values | None = None,
    right: Values | None = None,
    a: Values | None = None,
    b: Values | None = None,
    c: Values | None = None,
    d: Values | None = None,
    pole_free: bool = False,
    points: Points | None = None,
    quantities: str | Iterable[str] = "partition_function",
    dps: IntegerLike | None = None,
    exact: bool = False,
    log10: bool = False,
    method: MethodName = "auto",
    workers: IntegerLike | None = None,
    scheduler: Scheduler | None = None,
    format: Format | None = None,
    overwrite: bool = False,
    extend: bool = False,
    append: bool = False,
    **arguments: object,
) -> Summary:
    """Write one row for each point of a grid to a CSV or JSON Lines file, resuming if the file has some.

    Each of ``L``, the rates and ``xi`` is a number, a range (``range``, ``linear``, ``logarithmic``) or a
    list of those. ``r`` has one such entry for each ratio r_j. The grid is their product. ``gamma`` and
    ``delta`` are 0 by default. ``model="single"`` is the five-rate model, with ``p`` and ``pole_free``. Its
    ends may instead be given by the densities ``left`` and ``right``, or by ``a``, ``b``, ``c`` and ``d``.

    ``points`` is a table that gives some or all of the parameters row by row: the path of a CSV file, a list
    of dictionaries, a dictionary of columns or a DataFrame. Its other columns are copied to the file.

    ``quantities`` are named after the methods of the models, and further keywords, such as ``sites``, ``k``
    or ``species``, are their arguments. ``xi`` and ``method`` apply to ``partition_function``. Numbers are
    written with ``dps`` digits, or as fractions with ``exact=True``, and ``log10`` adds their logarithms. A
    point that is invalid, or past the limit of ``masep.work_limit``, gets a row with its error.

    The work runs on ``workers`` local processes, by default one for each core, or on the Dask cluster that
    ``scheduler`` gives as an address, a cluster or a client. ``format`` is "csv" or "jsonl", by default
    from the file's suffix. A file with anything but this sweep's rows raises ``DomainError`` untouched,
    unless ``overwrite`` replaces it, ``extend`` adds the points that it lacks, or ``append`` adds them all.
    """
    for unknown in arguments.keys() - SWEPT_ARGUMENTS.keys():
        raise TypeError(f"run() got an unexpected keyword argument {unknown!r}")
    target = Path(path).expanduser()
    kind = _choose_layout(target, format)
    chosen = read_quantities(quantities, exact)
    given = {"q": q, "alpha": alpha, "beta": beta, "gamma": gamma, "delta": delta, "p": p, "L": L, "xi": xi}
    given |= {"left": left, "right": right, "a": a, "b": b, "c": c, "d": d}
    others = {"pole_free": True if pole_free else None, **arguments}
    grid, settings = read_grid(model, chosen, given | others, r, points, is_csv=kind is Csv)
    if isinstance(points, (str, os.PathLike)) and target.exists() and target.samefile(points):
        raise DomainError(f"{target} is the table of points, so the sweep needs another file to write to")
    check_method_name(method)
    mode = _choose_mode({"overwrite": overwrite, "extend": extend, "append": append})
    if workers is not None and scheduler is not None:
        raise DomainError("workers counts local processes, so it cannot be combined with a scheduler")
    cores = available_cores() if workers is None else read_integer(workers, "workers", 1, MAX_WORKERS)
    digits = read_digits(mp.dps if dps is None else dps, "dps")
    sweep = Sweep(grid, chosen, settings, digits=digits, exact=exact, method=method, log10=bool(log10))

    with ExitStack() as stack:
        # Connecting comes first, so that a wrong address costs no file.
        client = None if scheduler is None else stack.enter_context(connected(scheduler))
        file, layout, found = stack.enter_context(opened(target, sweep, kind, mode))
        pending, failures = found.pending, found.failures
        _log.info("sweep %s: %d of %d points to compute", sweep.identity, len(pending), sweep.size)
        compute = partial(_line, sweep, layout, current_limit())
        if client is None:
            batches = stack.enter_context(computing_locally(compute, pending, cores))
        else:
            batches = stack.enter_context(closing(compute_on_cluster(compute, pending, client)))
        progress = iter(tracked(range(len(pending)), "points"))
        next(progress, None)
        computed = 0
        for lines in batches:
            write(file, b"".join(text for text, _ in lines))
            computed += len(lines)
            for _, error in lines:
                failures.add(error)
                next(progress, None)
    if failures.count == sweep.size:
        _log.warning("every point failed, and the commonest reason is this: %s", failures.commonest())
    return Summary(sweep.size, computed, sweep.size - len(pending), failures.count)


def _line(sweep: Sweep, layout: Layout, limit: Limit, point: int) -> Line:
    with limited_by(limit):  # a worker in another process does not share the caller's
        cells = sweep.row(point)
    return layout.line(cells), cells[sweep.columns.index("error")]


def _choose_mode(modes: Mapping[Mode, bool]) -> Mode:
    chosen = [mode for mode, is_chosen in modes.items() if is_chosen]
    if len(chosen) > 1:
        raise DomainError(f"{chosen[0]}=True and {chosen[1]}=True exclude each other")
    return chosen[0] if chosen else "resume"


def _choose_layout(path: Path, format: str | None) -> type[Csv | JsonLines]:
    if format is not None and format not in _LAYOUTS:
        raise DomainError(f"format must be csv or jsonl, not {abbreviate(format)}")
    if (name := format or path.suffix.lower().removeprefix(".")) not in _LAYOUTS:
        raise DomainError(f"the name of a sweep's file must end in .csv or .jsonl, and {path} does not")
    return _LAYOUTS[name]
