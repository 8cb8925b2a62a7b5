"""A table in a text file, as people and spreadsheets save it. docs/sweeps.md lists the forms."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import compress, islice
from pathlib import Path

from masep._ranges import MAX_LISTED
from qfuncs import DomainError
from qfuncs.proving import abbreviate

MAX_BYTES = 200 * 10**6
_LINES_BEFORE_HEADER = 100
_SEPARATORS = (";", "\t", ",", "|", " ")
# UTF-32 comes first, since its mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
# 1,250 or 1.250: a thousand and a quarter, or one and a quarter.
_EITHER_WAY = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(
    r"[-+−]?[1-9]\d{0,2}(?P<group>[.,'’])\d{3}(?:(?P=group)\d{3})*(?:(?!(?P=group))[.,]\d+)?"
)
_UNIT = re.compile(r"[(\[](?:-|.*[^\W\deij].*)[)\]]")
# A spreadsheet's error is in capitals in every language: #DIV/0!, #N/A, #NV, #¡REF!, #ЗНАЧ!.
_ERROR = re.compile(r"#[¡¿]?[^\W\d_][^\s#]*")
_TOTAL = re.compile(r"(?:grand |sub)?total|sum|mean|average", re.IGNORECASE)

# The cells of each row, by the words that say where it is.
_Rows = dict[str, list[str]]
# Tells for each title of a header whether its column holds numbers.
_AreNumeric = Callable[[Sequence[str]], list[bool]]


def read_sheet(path: str, are_numeric: _AreNumeric) -> tuple[list[str], _Rows]:
    """Return the header and the rows. The header is the line with most titles that ``are_numeric``.

    The numbers under those titles come with a decimal point, and without marks that group their digits.
    """
    text = _decode(_content(path))
    try:
        separator, first, header = _find_header(text, are_numeric)
        numeric = [index for index, is_numeric in enumerate(are_numeric(header)) if is_numeric]
        rows: _Rows = {}
        for number, cells in _records(text, separator, skipped=first):
            if _TOTAL.fullmatch(cells[0]):
                raise DomainError(f"line {number} is a summary of the others, and not a point; delete it")
            is_units = not rows and all(map(_UNIT.fullmatch, filter(None, cells)))
            if not (_is_comment(cells, len(header), numeric) or is_units or cells == header):
                rows[f"line {number}"] = _fitted(cells, header, number, separator)
            if len(rows) > MAX_LISTED:
                raise DomainError(f"it may have at most {MAX_LISTED:,} rows")
    except csv.Error as error:
        raise DomainError(f"it is not a table ({error}); look for a quote that is not closed") from None
    _respell_numbers(rows, {index: header[index] for index in numeric}, separator)
    return header, rows


def _content(path: str) -> bytes:
    try:
        with Path(path).expanduser().open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise DomainError(error.strerror) from None
    if len(content) > MAX_BYTES:
        raise DomainError(f"it may have at most {MAX_BYTES // 10**6} MB")
    if content.startswith(_WORKBOOKS):
        raise DomainError("it is a workbook or an archive, and not text; save the sheet as CSV")
    return content


def _decode(content: bytes) -> str:
    """Return the text with LF line ends, and with U+FFFD for each byte that is not of its encoding."""
    encoding = next((name for mark, name in _MARKS.items() if content.startswith(mark)), "utf-8")
    if encoding == "utf-8" and b"\0" in content[:2]:
        encoding = "utf-16-le" if content[0] else "utf-16-be"
    text = content.decode(encoding, errors="replace").replace("\ufeff", "").rstrip("\x1a\0")
    return re.sub(r"\r*\n|\r", "\n", text)


def _find_header(text: str, are_numeric: _AreNumeric) -> tuple[str, int, list[str]]:
    """Return the separator, the number of the header's line, and its titles."""
    best: tuple[int, str, int, list[str]] = (0, "", 0, [])
    for number, line in enumerate(islice(io.StringIO(text), _LINES_BEFORE_HEADER), start=1):
        # numpy.savetxt writes the header as a comment.
        bare = re.sub(r"^#+ *", "", line)
        # Spaces separate columns only where nothing else does, and then not in a sentence.
        for separator in _SEPARATORS[: -1 if re.search(r"[,;\t|]", bare) else None]:
            for _, titles in _records(bare, separator, strict=False):
                count = sum(are_numeric(titles))
                if count > best[0] and _is_followed_by_numbers(text, separator, number, titles, are_numeric):
                    best = count, separator, number, titles
    if not best[0]:
        raise DomainError(
            "it needs a header that names parameters, such as q, alpha or L, and rows of numbers under it"
            + ("; it is not in UTF-8, so save it as 'CSV UTF-8'" if "\ufffd" in text else "")
        )
    _check_encoding(best[3], best[2])
    return best[1:]


def _is_followed_by_numbers(
    text: str, separator: str, number: int, titles: list[str], are_numeric: _AreNumeric
) -> bool:
    """Tell a header from a title above it that happens to name parameters."""
    numeric = are_numeric(titles)
    for _, cells in islice(_records(text, separator, skipped=number, strict=False), _LINES_BEFORE_HEADER):
        if sum(are_numeric(cells)) >= sum(numeric):
            return False
        if any(re.search(r"\d", cell) for cell in compress(cells, numeric)):
            return True
    return False


def _records(
    text: str, separator: str, skipped: int = 0, strict: bool = True
) -> Iterator[tuple[int, list[str]]]:
    """Yield the rows that are not blank, without their empty last cells, and the numbers of their lines."""
    lines = islice(io.StringIO(text), skipped, None)
    reader = csv.reader(
        (line.strip() + "\n" for line in lines) if separator == " " else lines,
        delimiter=separator,
        skipinitialspace=True,
    )
    last = skipped
    for record in reader:
        cells = [cell.strip() for cell in record]
        if strict and record and record[-1].count("\n") > 1 and record[-1].endswith("\n"):
            raise csv.Error(f"a cell in line {last + 1} never ends")
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            yield last + 1, cells
        last = skipped + reader.line_num


def _is_comment(cells: list[str], columns: int, numeric: list[int]) -> bool:
    """Tell a comment, or a row that was commented out, from a row whose first cell starts with #."""
    first = cells[0]
    if not first.startswith("#"):
        return False
    has_numbers = any(re.search(r"\d", cells[index]) for index in numeric if 0 < index < len(cells))
    is_row = len(cells) == columns or (has_numbers and len(cells) < columns)
    if _ERROR.fullmatch(first) and first == first.upper():
        return not (is_row or re.search("[/!?]", first))
    if re.fullmatch("#{3,}", first):  # a number in a column that is too narrow for it
        return not is_row
    return 0 in numeric or not is_row


def _fitted(cells: list[str], header: list[str], number: int, separator: str) -> list[str]:
    if len(cells) > len(header) or (separator == " " and len(cells) < len(header)):
        hint = "; a decimal comma needs quotes around its number, or semicolons between the columns"
        hint *= separator == ","
        raise DomainError(f"line {number} has {len(cells)} cells, but the header has {len(header)}{hint}")
    _check_encoding(cells, number)
    return cells + [""] * (len(header) - len(cells))


def _check_encoding(cells: list[str], number: int) -> None:
    if any("\ufffd" in cell for cell in cells):
        raise DomainError(
            f"line {number} is not UTF-8, and the file does not name its encoding; save it as 'CSV UTF-8'"
        )


def _respell_numbers(rows: _Rows, titles: dict[int, str], separator: str) -> None:
    """Read a number such as 1,250 by the decimal mark that the table's other numbers use."""
    marks = {_decimal_mark(row[index]) for row in rows.values() for index in titles} - {""}
    if not marks and separator in ", ":
        marks = {"."}
    for place, row in rows.items():
        for index, title in titles.items():
            cell = row[index]
            if _EITHER_WAY.fullmatch(cell) and len(marks) != 1:
                raise DomainError(
                    f"in {place}, {title} = {abbreviate(cell)} could have a decimal mark or grouped digits: "
                    f"write {re.sub('[.,]', '', cell)}, or {cell}0 for the decimal"
                )
            mark = next(iter(marks)) if _EITHER_WAY.fullmatch(cell) else _decimal_mark(cell)
            if (grouped := _GROUPED.fullmatch(cell)) and grouped["group"] != mark:
                cell = cell.replace(grouped["group"], "")
            row[index] = cell.replace(",", ".")


def _decimal_mark(cell: str) -> str:
    """Return the decimal mark that a number shows its writer to use, or nothing."""
    if _EITHER_WAY.fullmatch(cell):
        return ""
    if (grouped := _GROUPED.fullmatch(cell)) and grouped["group"] in ".,":
        return "," if grouped["group"] == "." else "."
    return next((mark for mark in ",." if mark in cell), "")
