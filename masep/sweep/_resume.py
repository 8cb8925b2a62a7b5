"""Read what an earlier run left in a file, and refuse a file that cannot safely be added to."""

import codecs
import re
from dataclasses import dataclass
from typing import BinaryIO

from masep.sweep._layouts import Csv, Layout, checksum
from masep.sweep._pending import Pending
from masep.sweep._points import FORMAT_VERSION, Sweep

_IDENTITY = re.compile(r"\bv(\d{1,9})-[0-9a-f]{16}\b")
_POINT = re.compile(rb"\d{1,12}")
_RESAVED = "as when a spreadsheet saves the file"


class Unfit(Exception):
    """The file is not one that this sweep may add to. The message says why."""


@dataclass(slots=True)
class Found:
    """The state of a sweep's file."""

    pending: Pending
    failed: int = 0
    # What follows this many bytes is a line that a kill cut short.
    intact: int = 0
    # What must be written before the next row: the header, or a newline that the last row lacks.
    missing: bytes = b""


def survey(file: BinaryIO, sweep: Sweep, layout: Layout, append: bool) -> Found:
    """Read the file one line at a time, without changing it. ``append`` tolerates rows of other sweeps."""
    found = Found(Pending(sweep.size))
    header = layout.header
    for number, raw in enumerate(file, start=1):
        # A power cut can leave zeros where the last rows were to go.
        line = raw.removeprefix(codecs.BOM_UTF8) if number == 1 else raw.rstrip(b"\0")
        complete = line.endswith(b"\n")
        try:
            text = _decode(line, number)
            if not text.strip(", \t"):
                pass
            elif header:
                _check_header(text, layout)
                header = b""
            else:
                _count_row(found, text, number, sweep, layout, append)
        except Unfit:
            if complete or not (header.startswith(line) if header else _is_torn(line, sweep, layout, append)):
                raise
            break
        found.intact += len(raw if number == 1 else line)
        found.missing = b"" if complete or not line else b"\n"
    found.missing += header
    return found


def _decode(line: bytes, number: int) -> str:
    if line.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or b"\0" in line:
        raise Unfit(f"line {number} is UTF-16 or binary, not UTF-8 text")
    try:
        text = line.decode().rstrip("\r\n")
    except UnicodeDecodeError:
        raise Unfit(f"line {number} is not UTF-8 text, {_RESAVED} in another encoding") from None
    if "\r" in text:
        raise Unfit(f"its lines end in a bare carriage return, {_RESAVED} for classic Mac OS")
    return text


def _check_header(text: str, layout: Layout) -> None:
    columns = Csv.split(text)
    if columns == layout.columns:
        return
    for separator, name in ((";", "semicolons"), ("\t", "tabs"), ("|", "bars")):
        if text.count(separator) > text.count(","):
            raise Unfit(f"its columns are separated by {name} and not commas, {_RESAVED}")
    if not {"point", "sweep", "check"} <= {column.strip().lower() for column in columns}:
        raise Unfit("its first line is not the header of a sweep")
    extra = [column for column in columns if column not in layout.columns]
    lacking = [column for column in layout.columns if column not in columns]
    differences = [f"{verb} {names[0]!r}" for verb, names in (("has", extra), ("lacks", lacking)) if names]
    raise Unfit(
        "its columns are those of another sweep or were edited: "
        f"the header {' and '.join(differences) or 'has them in another order'}"
    )


def _count_row(found: Found, text: str, number: int, sweep: Sweep, layout: Layout, append: bool) -> None:
    if (version := _IDENTITY.search(text)) and int(version[1]) > FORMAT_VERSION:
        raise Unfit(f"line {number} has format version {version[1]}, which needs a later release of masep")
    row = layout.read(text)
    if row is None or not {"point", "sweep", "check"} <= row.keys():
        raise Unfit(f"line {number} is not a row of a sweep")
    ours = row["sweep"] == sweep.identity
    columns = layout.columns if ours else list(row)
    if row["check"] != checksum([row.get(column, "") for column in columns if column != "check"]):
        raise Unfit(f"line {number} was changed after it was written, {_RESAVED} and drops digits")
    if ours and found.pending.discard(int(row["point"])):
        found.failed += bool(row.get("error"))
    elif not ours and not append:
        raise Unfit(
            f"line {number} is from a sweep with another grid, quantities, digits or method "
            "(append=True adds to it all the same)"
        )


def _is_torn(line: bytes, sweep: Sweep, layout: Layout, append: bool) -> bool:
    """Tell a row that was cut short, which may be dropped, from someone's own text, which may not."""
    blank_row = layout.line([""] * (len(sweep.columns) - 1) + [sweep.identity]).rstrip()
    if _after_identity(line) >= _after_identity(blank_row):  # it holds a whole row, or several
        return False
    match = _POINT.search(line)
    point = int(match[0]) if match else 0
    # A row of another sweep has parameters that this one cannot know.
    expected = layout.beginning([str(point)] if append else sweep.parameters(point % sweep.size))
    return expected.startswith(line) or line.startswith(expected)


def _after_identity(line: bytes) -> int:
    """Return the number of characters that follow the first ``sweep`` cell in a line."""
    text = line.decode(errors="replace")
    return len(text) - match.end() if (match := _IDENTITY.search(text)) else 0
