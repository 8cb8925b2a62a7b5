"""The commands that print a quantity of the catalogue, for one length or several."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

import click

from masep._catalogue.base import Quantity, Question
from masep._catalogue.models import name_of
from masep._cli import _options as options
from masep._cli._display import showing_progress, tell
from masep._cli._output import print_record, print_rows

if TYPE_CHECKING:
    from masep._catalogue.models import AnyModel

_Cells = dict[str, str]


def command_for(quantity: Quantity) -> click.Command:
    def run(**given: Any) -> None:
        _run(quantity, **given)

    run.__doc__ = quantity.__doc__
    return options.command(
        quantity.command,
        options.lengths(required=quantity.needs_length),
        options.with_model,
        *map(options.for_argument, quantity.arguments),
        options.digits(),
        *[options.exact] * quantity.can_be_exact,
        options.log10,
        options.format,
        options.computing(),
        shown_by=[f"{quantity.command} {example}" for example in quantity.examples],
    )(run)


def _run(
    quantity: Quantity,
    model: AnyModel,
    lengths: tuple[str, ...],
    pole_free: bool,
    digits: int,
    log10: bool,
    format: str,
    exact: bool = False,
    **given: Any,
) -> None:
    from masep._cli._lists import read_lengths
    from masep._core.work import one_call

    quantity.check_model(name_of(model))
    values = {argument: options.take_argument(argument, given) for argument in quantity.arguments}
    arguments = {kind.name: kind.read(value) for kind, value in values.items() if value is not None}
    asked = Question(model, None, arguments, digits, exact, pole_free)
    sizes = read_lengths(lengths) if lengths else [None]
    with showing_progress():
        columns, rows, remarks = one_call(partial(_tabulate, quantity, asked, sizes, log10))()
    for remark in remarks:
        tell(remark)
    if len(sizes) > 1:
        _print_by_length(format, columns, quantity.shared_columns(columns), rows)
    elif quantity.is_table:
        print_rows(format, columns, rows)
    elif len(columns) > 1 + log10:
        print_record(format, {column: rows[0][column] for column in columns if column in rows[0]})
    elif format == "table" and not log10:
        print(rows[0][columns[0]])
    else:
        print_rows(format, ["L", *columns], rows)


def _tabulate(
    quantity: Quantity, asked: Question, lengths: list[Any], log10: bool
) -> tuple[list[str], list[_Cells], list[str]]:
    """Return the columns, the rows as text with their L, and the remarks on them."""
    from masep._core.formatting import format_cell, format_log10_cell
    from masep._core.progress import tracked

    questions = [asked.but(length=length) for length in lengths]
    if quantity.takes_lengths and len(lengths) > 1:  # for one length, a list would bring in numpy
        results = iter(quantity.compute(asked.but(length=lengths)))
    else:
        results = map(quantity.compute, questions)
    rows, remarks = [], []
    for question in tracked(questions, "lengths") if len(lengths) > 1 else questions:
        result = next(results)
        columns = quantity.heading(question, result)
        logged = quantity.logged(columns) if log10 else []
        for row in quantity.rows(question, result):
            cells = {"L": str(question.length)}
            cells |= {name: format_cell(row[name], asked.digits) for name in columns if name in row}
            cells |= {
                f"log10_{name}": format_log10_cell(row[name], asked.digits) for name in logged if name in row
            }
            rows.append(cells)
        remarks.append(quantity.remark(question, result))
    return [*columns, *(f"log10_{name}" for name in logged)], rows, list(filter(None, dict.fromkeys(remarks)))


def _print_by_length(format: str, columns: list[str], shared: list[str], rows: list[_Cells]) -> None:
    if format == "table" and shared:
        print_record(format, {column: rows[0][column] for column in shared})
        print()
        columns = [column for column in columns if column not in shared]
    print_rows(format, ["L", *columns], rows)
