"""A table of points, from a file or from Python: which columns are parameters, and what their cells mean."""

import difflib
import os
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from masep._catalogue.models import ENDS
from masep._core.reading import read_list
from masep._ranges import MAX_LISTED
from masep.sweep._grid import PointTable
from masep.sweep._spreadsheet import read_sheet
from qfuncs import DomainError
from qfuncs.proving import Exact, abbreviate, read_exact

_SPELLINGS = {"α": "alpha", "β": "beta", "γ": "gamma", "δ": "delta", "ξ": "xi", "length": "l", "r": "r_1"}
_SPELLINGS |= {
    f"{rho}_{end}": side for rho in ("rho", "ρ") for side in ("left", "right") for end in (side, side[0])
}
_UNIT = re.compile(r"\s*[(\[].*[)\]]$")
# A sweep's own file can serve as a table. These columns of it mean nothing in another.
_BOOKKEEPING = re.compile(r"point|sweep|check|error|\w+_float")
_LIKENESS = 0.79


def read_points(
    points: Any, parameters: Sequence[str], given: Collection[str], other_ends: Sequence[str]
) -> PointTable:
    """Read a path, a list of mappings, or a mapping of columns, which a pandas DataFrame is.

    It may have columns for ``parameters`` and for r_1, r_2, …. Those ``given`` have values from elsewhere.
    Columns for ``other_ends``, such as a or left, are mere labels in a table that has a rate of the ends.
    """

    def names_of(titles: Sequence[str]) -> list[str | None]:
        names = [_parameter(spellings, title) for title in titles]
        has_rates = any(name in ENDS[""] for name in names)
        return [None if has_rates and name in other_ends else name for name in names]

    spellings = {name.lower(): name for name in (*parameters, *other_ends)}
    try:
        if isinstance(points, (str, os.PathLike)):
            source = os.fspath(points)
            header, rows = read_sheet(source, lambda titles: list(map(bool, names_of(titles))))
        else:
            source = "points"
            header, rows = _from_python(points)
        names = names_of(header)
        _check_header(header, names, [name for name in parameters if name not in (*names, *given)])
        if not rows:
            raise DomainError("it has no rows under its header")
        table = PointTable({}, {})
        for index, (title, name) in enumerate(zip(header, names, strict=True)):
            if name is not None:
                table.parameters[name] = [_number(row[index], name, place) for place, row in rows.items()]
            elif title and not ("check" in header and _BOOKKEEPING.fullmatch(title)):
                label = _text(title)
                while label in table.labels:
                    label += "_"
                table.labels[label] = [_text(row[index]) for row in rows.values()]
    except DomainError as error:
        raise DomainError(f"cannot read {source}: {error}") from None
    return table


def _parameter(parameters: Mapping[str, str], title: str) -> str | None:
    """Return the parameter that a column's title names, whatever its case, and with or without a unit."""
    name = _UNIT.sub("", title).strip("$\\ ").lower()
    name = _SPELLINGS.get(name, name)
    return f"r_{int(ratio[1])}" if (ratio := re.fullmatch(r"r[_ ]?(\d{1,4})", name)) else parameters.get(name)


def _check_header(header: Sequence[str], names: Sequence[str | None], absent: Sequence[str]) -> None:
    if not any(names):
        raise DomainError("no column is named after a parameter, such as q, alpha, beta or L")
    for title, name in zip(header, names, strict=True):
        if name is not None and names.count(name) > 1:
            raise DomainError(f"it has {names.count(name)} columns for {name}; keep one")
        # Otherwise a misspelt gamma would be copied as a label, and gamma silently be 0.
        words = [] if name else [title.lower(), *re.findall(r"[a-z]{4,}", title.lower())]
        for meant in (
            match for word in words for match in difflib.get_close_matches(word, absent, 1, _LIKENESS)
        ):
            raise DomainError(
                f"the column {abbreviate(title)} may be meant for {meant}: "
                f"name it {meant}, or give {meant} separately"
            )


def _from_python(points: Any) -> tuple[list[str], dict[str, list[Any]]]:
    example = "[{'alpha': 1, 'beta': 1}]"
    if hasattr(points, "keys"):
        header = list(points.keys())
        columns = [read_list(points[title], f"the column {title}", "[1, 2]", MAX_LISTED) for title in header]
        if len(set(map(len, columns))) > 1:
            raise DomainError("its columns must have the same length")
        rows: Iterable[Any] = zip(*columns, strict=True)
    else:
        records = read_list(points, "it", f"{example}, a mapping of columns or a path", MAX_LISTED)
        if not all(isinstance(record, Mapping) for record in records):
            raise DomainError(f"each point must be a mapping from names to values, as in {example}")
        header = list(dict.fromkeys(title for record in records for title in record))
        rows = ([record.get(title) for title in header] for record in records)
    return list(map(_text, header)), {f"row {number}": list(row) for number, row in enumerate(rows)}


def _number(cell: Any, name: str, place: str) -> Exact:
    if cell is None or (isinstance(cell, str) and not cell):
        raise DomainError(f"{place} has no value for {name}")
    try:
        return read_exact(cell, name, decimal_floats=True)
    except DomainError as error:
        raise DomainError(f"in {place}, {error}") from None


def _text(cell: Any) -> str:
    """Return a cell as text on one line, since a row of a sweep is one line."""
    if cell is None or (isinstance(cell, float) and cell != cell):
        return ""
    text = str(read_exact(cell, "a cell") if type(cell) is int else cell)
    return " ".join(re.sub(r"[\x00-\x1f\x7f\ud800-\udfff]", " ", text).split())
