"""Write the stubs of qfuncs' functions and masep's models: ``python tools/stubs.py``.

A function has one signature in the source. What it returns depends on whether an argument is an array or a
polynomial and on ``exact``, and a type checker needs an overload for each case.

A stub hides the file of the same name from mypy. So each model gets a subclass that only checkers see, in a
stub of its own. Then mypy still reads the methods, and holds the overloads against them.
"""

import ast
import inspect
import re
import textwrap
from pathlib import Path

import masep
import qfuncs
import qfuncs.fp

HEADER = """\
# Written by tools/stubs.py from the signatures in the source. Run that script to change it.
# ruff: noqa
# fmt: off
# mypy: disable-error-code="overload-overlap"
"""
FUNCTIONS_HEADER = """\
from collections.abc import Iterable
from typing import Literal, TypeAlias, TypeVar, overload

from qfuncs._calling.arguments import Formal
from qfuncs._calling.evaluate import Integers, Numbers
from qfuncs.ball._quadrature.contour import Integrand
from qfuncs.typing import ArrayLike, Inexact, IntegerLike, NumberLike, QPower, Rational, Table

_Number: TypeAlias = NumberLike | QPower
"""
PROVED_HEADER = """\
_Formal = TypeVar("_Formal", bound=Formal)

from qfuncs import ball as ball, fp as fp, proving as proving, typing as typing

__version__: str
"""
FLOATS_HEADER = """\
import numpy as np
from numpy.typing import NDArray
"""
MODELS_HEADER = """\
from collections.abc import Iterable
from typing import Literal, Self, overload

from masep._core.arrays import NumberArray
from masep._core.events import Configurations, SitesLike
from masep._core.weights import WeightsLike
from masep._methods import MethodName
from masep._models import multispecies, single
from masep._models.base import Ratios
from masep._rates.parameters import BoundaryParameters
from qfuncs.typing import Inexact, IntegerLike, NumberLike, Rational, Real, Table
"""


def parameters(function):
    """Return the parameters as they are written in the source."""
    text = str(inspect.signature(function).replace(return_annotation=inspect.Signature.empty))
    return text[1:-1].replace("'", "")


def single(text, variable="_Number"):
    return (
        text.replace("Variables", variable).replace("Numbers", "_Number").replace("Integers", "IntegerLike")
    )


def by_exactness(text, inexact):
    if "exact: bool = False" not in text:
        return [(text, inexact)]
    return [
        (text.replace("exact: bool", "exact: Literal[False]"), inexact),
        (text.replace("exact: bool = False", "exact: Literal[True]"), "Rational"),
        (text, f"{inexact} | Rational"),
    ]


def definitions(name, cases):
    mark = ["@overload"] if len(cases) > 1 else []
    return [line for text, result in cases for line in (*mark, f"def {name}({text}) -> {result}: ...")]


def proved_overloads(function):
    text = parameters(function)
    if single(text) == text:
        return [(text, inspect.signature(function).return_annotation)]
    cases = by_exactness(single(text), "Inexact")
    if "Variables" in text:
        cases.append((single(text, "_Number | _Formal"), "_Formal"))
    return [*cases, (text.replace("Variables", "Numbers"), "Table")]


def float_overloads(function):
    text = re.sub(r", \*$", "", parameters(function))
    if single(text) == text:
        return [(text, "complex" if "annulus" in text else "QPower")]
    return [
        (single(text), "np.float64 | np.complex128"),
        (text.replace("Variables", "Numbers"), "NDArray[np.float64] | NDArray[np.complex128]"),
    ]


def stub(module, header, overloads):
    lines = [HEADER + FUNCTIONS_HEADER + header, f"__all__ = {module.__all__}", ""]
    for name in module.__all__:
        value = getattr(module, name)
        if inspect.isclass(value):
            lines.append(f"from qfuncs._core.errors import {name} as {name}")
            continue
        lines += ["", *definitions(name, overloads(value))]
    return "\n".join(lines) + "\n"


def written_signature(method):
    """Return the parameters and the result by the names in the source, which evaluating them loses."""
    (definition,) = ast.parse(textwrap.dedent(inspect.getsource(method))).body
    return ast.unparse(definition.args).replace("=", " = "), ast.unparse(definition.returns)


def method_overloads(method):
    """Split a result of the form ``Real | Rational``, which may go on with ``| Table``, into its cases."""
    text, result = written_signature(method)
    if " | Rational" not in result:
        return []
    if wrapped := re.fullmatch(r"(\w+)\[(\w+) \| Rational\]", result):
        return [(each, f"{wrapped[1]}[{entry}]") for each, entry in by_exactness(text, wrapped[2])]
    cases = by_exactness(re.sub(r" \| (NumberArray|Configurations)", "", text), result.split()[0])
    if "Table" not in result:
        return cases
    arrays = re.finditer(r"(\w+): \S+ \| (NumberArray|Configurations)( = 1)?", text)
    tables = [(text.replace(found[0], f"{found[1]}: {found[2]}"), "Table") for found in arrays]
    return [*cases, *tables, (text, result)]


def model_stub(model):
    rates = re.sub(r"(: \w+)( = [^,]+)?", r"\1 = ...", written_signature(model.__init__)[0])
    lines = [definitions("replace", [(rates, "Self")])[0] + "  # type: ignore[override]"]
    for name, method in inspect.getmembers(model, inspect.isfunction):
        if not name.startswith("_") and (cases := method_overloads(method)):
            lines += ["", *definitions(name, cases)]
    source = model.__init__.__module__.rpartition(".")[2]
    body = textwrap.indent("\n".join(lines), "    ")
    return f"\nclass {model.__name__}({source}.{model.__name__}):\n{body}\n"


def stubs():
    modules = [(qfuncs, PROVED_HEADER, proved_overloads), (qfuncs.fp, FLOATS_HEADER, float_overloads)]
    texts = {Path(row[0].__file__).with_suffix(".pyi"): stub(*row) for row in modules}
    models = HEADER + MODELS_HEADER + model_stub(masep.Model) + model_stub(masep.SingleSpecies)
    return texts | {Path(masep.__file__).parent / "_models/overloads.pyi": models}


if __name__ == "__main__":
    for path, text in stubs().items():
        path.write_text(text, encoding="utf-8")
