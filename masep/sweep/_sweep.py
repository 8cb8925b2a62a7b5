"""What a sweep is: its identity, its columns, and the row at each point."""

import hashlib
import json
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from masep._catalogue.base import Quantity, Question
from masep._catalogue.models import OTHER_ENDS, RATES, AnyModel, build_model
from masep._core.formatting import format_cell, format_decimal, format_log10_cell, format_parameter
from masep._core.progress import reporting_to
from masep._core.work import one_call
from masep.sweep._grid import Grid
from qfuncs import DomainError, PoleError, PrecisionError
from qfuncs.proving import ComplexRational, Exact, read_exact

FORMAT_VERSION = 1
# Enough to single out the nearest float.
_FLOAT_DIGITS = 17
_NUMBER = re.compile(r"([\d.]+)(?:e[-+]\d+)?")


class Sweep:
    """A grid, and what to compute at each of its points.

    ``settings`` are the arguments that are the same at every point, besides the ``method``.
    """

    def __init__(
        self,
        grid: Grid,
        quantities: Sequence[Quantity],
        settings: Mapping[str, Any],
        *,
        digits: int,
        exact: bool,
        method: str,
        log10: bool,
    ) -> None:
        self.size, self._grid, self._quantities = grid.size, grid, quantities
        self._digits, self._exact, self._log10 = digits, exact, log10
        self._arguments = {**settings, "method": method}
        self._settings = {name: "true" if value is True else str(value) for name, value in settings.items()}
        self._model = "single" if "p" in grid.names else "multi"
        self._rates = [name for name in grid.names if name in (*RATES, *OTHER_ENDS, "p")]
        self._ratios = [name for name in grid.names if name.startswith("r_")]
        self._last: tuple[dict[str, Any], AnyModel] | None = None
        self._lay_out(
            # A fraction would turn its column into text in pandas, so a rate that varies is a float too.
            floats=[name for name in (*self._rates, *self._ratios) if grid.varies(name)],
            reverse_bias=self._model == "single" or grid.exceeds("q", 1),
        )
        definition = [*grid.definition(), *(f"{name}={text}" for name, text in self._settings.items())]
        definition += [",".join(quantity.name for quantity in quantities), "exact" if exact else str(digits)]
        definition += [method, *[f"log10={digits}"] * log10]
        digest = hashlib.sha256("\n".join(definition).encode()).hexdigest()
        self.identity = f"v{FORMAT_VERSION}-{digest[:16]}"

    def _lay_out(self, floats: list[str], reverse_bias: bool) -> None:
        self._floats, self._reverse_bias = floats, reverse_bias
        N = 1 if self._model == "single" else 2 + len(self._ratios)
        # For each quantity, the cells that are written, and those whose logarithms are.
        self._results: list[tuple[Quantity, list[str], list[str]]] = []
        for quantity in self._quantities:
            plain = [*quantity.columns(N), *(quantity.reverse_bias_columns if reverse_bias else ())]
            logged = quantity.logged(plain) if self._log10 or quantity.is_always_logged else []
            self._results.append((quantity, plain, logged))
        before = ["point", *self._grid.names, *self._settings, *(f"{name}_float" for name in floats)]
        after = [
            name for _, plain, logged in self._results for name in (*plain, *map("log10_{}".format, logged))
        ]
        after += ["error", "sweep"]
        taken = {*before, *after, "check"}
        for label in self._grid.table.labels:
            while label in taken:
                label = f"input_{label}"
            before.append(label)
            taken.add(label)
        self.columns = before + after

    def adopt(self, columns: Sequence[str], *, extending: bool) -> None:
        """Take a file's ``columns`` if they differ only in those that depend on the range of the grid."""
        own = self._floats, self._reverse_bias
        floats = [name for name in (*self._rates, *self._ratios) if f"{name}_float" in columns]
        for reverse_bias in (self._reverse_bias, not self._reverse_bias):
            self._lay_out(floats if extending else self._floats, reverse_bias)
            if {*self.columns, "check"} == set(columns):
                return
        self._lay_out(*own)

    def parameters(self, point: int) -> list[str]:
        """Return the cells with which the row of a point starts."""
        return self._parameter_cells(point, self._grid.values(point))

    @one_call
    def row(self, point: int) -> list[str]:
        """Compute the cells of a point. A quantity that fails leaves its cells empty and fills ``error``."""
        values = self._grid.values(point)
        cells = self._parameter_cells(point, values)
        failures: dict[str, list[str]] = {}
        with reporting_to(lambda *_: None):  # a display counts points, not the stages within them
            asked = None
            for quantity, plain, logged in self._results:
                try:
                    asked = asked or self._question(values)
                    found = quantity.cells(asked, quantity.compute(asked))
                    texts = [format_cell(found[name], self._digits) for name in plain]
                    texts += [format_log10_cell(found[name], self._digits) for name in logged]
                    cells += [text if isinstance(text, str) else json.dumps(text) for text in texts]
                except Exception as error:
                    cells += [""] * (len(plain) + len(logged))
                    failures.setdefault(_describe(error), []).append(quantity.name)
        error_text = "; ".join(
            message if len(names) == len(self._results) else f"{', '.join(names)}: {message}"
            for message, names in failures.items()
        )
        return [*cells, error_text, self.identity]

    def points_of(self, row: Mapping[str, str]) -> Iterable[int]:
        """Return the points that a row with the same columns, from another sweep, answers."""
        if any(row[name] != text for name, text in self._settings.items()):
            return []
        return self._grid.points_at({name: read_exact(row[name], name) for name in self._grid.names})

    def has_precision_of(self, row: Mapping[str, str]) -> bool:
        """Tell whether a row with the same columns has this sweep's digits, or like it is exact."""
        numeric = (name for quantity, plain, _ in self._results for name in quantity.logged(plain))
        cells = [row[name] for name in numeric if re.search("[1-9]", row[name])]
        if self._exact:
            return not any("." in cell or "e" in cell for cell in cells)
        # Trailing zeros are written, so the longest number in a cell has just the digits asked for.
        lengths = (len(number.replace(".", "").lstrip("0")) for number in _NUMBER.findall("".join(cells[:1])))
        return not cells or ("/" not in cells[0] and max(lengths) == self._digits)

    def _parameter_cells(self, point: int, values: Mapping[str, Exact]) -> list[str]:
        exact = [format_parameter(values[name]) for name in self._grid.names]
        floats = [_as_float(values[name]) for name in self._floats]
        return [str(point), *exact, *self._settings.values(), *floats, *self._grid.labels(point)]

    def _question(self, values: Mapping[str, Exact]) -> Question:
        rates: dict[str, Any] = {name: values[name] for name in self._rates}
        if self._ratios:
            rates["r"] = [values[name] for name in self._ratios]
        # One model shares its work between points that differ only in L or in an argument.
        last = self._last
        model = last[1] if last and last[0] == rates else build_model(self._model, **rates)
        self._last = rates, model
        arguments = {**values, **self._arguments}
        return Question(
            model, values.get("L"), arguments, self._digits, self._exact, "pole_free" in arguments
        )


def _as_float(value: Exact) -> str:
    return "" if isinstance(value, ComplexRational) else format_decimal(value, _FLOAT_DIGITS)


def _describe(error: Exception) -> str:
    """Return an error as one line, with its type unless it is one of the library's refusals."""
    expected = isinstance(error, (DomainError, PoleError, PrecisionError))
    return " ".join((str(error) if expected else f"{type(error).__name__}: {error}").split())
