"""From the arguments of ``run`` to the quantities, the grid and the settings of a sweep."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from masep._catalogue.arguments import Integer, Number
from masep._catalogue.base import Quantity
from masep._catalogue.models import CLASS_NAMES, ENDS, OTHER_ENDS, RATES, check_model, form_of_ends
from masep._catalogue.swept import SWEPT, SWEPT_ARGUMENTS
from masep._core.reading import read_list
from masep._ranges import Axis
from masep._rates.multispecies import MAX_SPECIES
from masep.sweep._grid import NO_TABLE, Grid
from masep.sweep._layouts import as_text
from masep.sweep._points import read_points
from qfuncs import DomainError
from qfuncs.proving import abbreviate

_MOST_NAMES = 100
_DEFAULT_RATES = {"gamma": 0, "delta": 0, "c": 0, "d": 0, "p": 1}


def read_quantities(quantities: Any, exact: bool) -> list[Quantity]:
    """Return them in the order of their columns, so that the order given does not matter on resuming."""
    listed = [quantities] if isinstance(quantities, str) else quantities
    known = {quantity.command.replace("-", "_"): quantity for quantity in SWEPT.values() if quantity.command}
    known |= SWEPT
    chosen = []
    for name in read_list(listed, "quantities", "['current', 'densities']", _MOST_NAMES) or [None]:
        if not isinstance(name, str) or name.lower() not in known:
            raise DomainError(f"a quantity must be one of {', '.join(SWEPT)}, not {abbreviate(name)}")
        chosen.append(known[name.lower()])
        if exact and not chosen[-1].can_be_exact:
            raise DomainError(f"exact=True does not apply to {name}, whose values are not rational")
    return [quantity for quantity in SWEPT.values() if quantity in chosen]


def read_grid(
    model: Any, quantities: Sequence[Quantity], given: Mapping[str, Any], r: Any, points: Any, *, is_csv: bool
) -> tuple[Grid, dict[str, Any]]:
    """Return the grid, and the arguments that are the same all over it.

    ``given`` has the rates, L, ``pole_free`` and the arguments of quantities, with None for those left out.
    """
    given = {name: value for name, value in given.items() if value is not None} | _ratios(r)
    taken = {argument.name for quantity in quantities for argument in quantity.arguments}
    varied = [name for name, kind in SWEPT_ARGUMENTS.items() if isinstance(kind, Number) and name in taken]
    # L and the arguments come last: they then vary fastest, and neighbouring points share a model.
    others = ["L", *varied]
    model = {class_name: name for name, class_name in CLASS_NAMES.items()}.get(
        getattr(model, "__name__", ""), model
    )
    other_ends = OTHER_ENDS if model == "single" and given.keys().isdisjoint(ENDS[""]) else ()
    table = NO_TABLE if points is None else read_points(points, [*RATES, "p", *others], given, other_ends)
    if is_csv:
        labels = {as_text(title): list(map(as_text, cells)) for title, cells in table.labels.items()}
        table = table._replace(labels=labels)
    if twice := [name for name in table.parameters if name in given]:
        raise DomainError(f"{twice[0]} is given twice, since the table of points has a column for it")
    present = {*given, *table.parameters}
    ratios = [f"r_{j}" for j in range(1, 1 + sum(bool(re.fullmatch(r"r_\d+", name)) for name in present))]
    check_model(model, [*present, *["r"] * bool(ratios)])
    for quantity in quantities:
        quantity.check_model(model)

    rates = ["q", *ENDS[form_of_ends(present)], *(["p"] if model == "single" else ratios)]
    given = {name: _DEFAULT_RATES[name] for name in rates if name in _DEFAULT_RATES.keys() - present} | given
    axes, settings = {}, {}
    for name in [*rates, "L", "pole_free", *SWEPT_ARGUMENTS]:
        argument = SWEPT_ARGUMENTS.get(name)
        if name not in given:
            continue
        if name in (*rates, "L") or isinstance(argument, Number):
            axis = Axis(given[name], name, whole=name == "L" or isinstance(argument, Integer))
            if argument is None or str(axis) != argument.default:
                axes[name] = axis
        elif (setting := argument.read(given[name]) if argument else given[name]) is not None:
            settings[name] = setting
    _check_needs(quantities, rates, {*axes, *settings, *table.parameters})
    names = [name for name in (*rates, *others) if name in axes or name in table.parameters]
    return Grid(names, axes, table), settings


def _ratios(r: Any) -> dict[str, Any]:
    example = "['2/3', linear(0, 1, 5)], with one entry for each ratio"
    # A range here would set the number of species.
    if not isinstance(r, (list, tuple)) and not hasattr(r, "ndim"):
        raise DomainError(f"r must be a list such as {example}, not {abbreviate(r)}")
    ratios = {f"r_{j}": axis for j, axis in enumerate(read_list(r, "r", example, MAX_SPECIES - 2), start=1)}
    for name, values in ratios.items():
        if isinstance(values, tuple) and len(values) == 2:
            raise DomainError(
                f"{name} = {abbreviate(values)} could be a pair of rates or two ratios; "
                "give the ratio, or a list"
            )
    return ratios


def _check_needs(quantities: Sequence[Quantity], rates: Sequence[str], present: set[str]) -> None:
    """Refuse a sweep that lacks a parameter, or has an argument that none of its quantities takes."""
    if missing := [name for name in rates if name not in present]:
        raise DomainError(f"{missing[0]} is needed: give its values, or a column for it in a table of points")
    for quantity in quantities:
        needed = ["L"] * quantity.needs_length + [
            kind.name for kind in quantity.arguments if kind.is_required
        ]
        if missing := [name for name in needed if name not in present]:
            raise DomainError(f"{missing[0]} is needed for {quantity.name}")
    for name, argument in SWEPT_ARGUMENTS.items():
        takers = [quantity for quantity in SWEPT.values() if argument in quantity.arguments]
        if name in present and not any(quantity in quantities for quantity in takers):
            raise DomainError(
                f"{name} applies only to {' or '.join(quantity.name for quantity in takers)}, "
                "which is not among the quantities"
            )
