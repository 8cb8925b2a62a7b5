"""What a user meets in the public modules: their names, the types of those, and the cost of loading them."""

import inspect
import pkgutil
import subprocess
import sys
from collections.abc import Callable
from importlib import import_module
from typing import Any, get_args, get_type_hints

import numpy as np
import pytest
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import masep
import qfuncs.typing

SUBMODULES = [module.name for module in pkgutil.iter_modules(masep.__path__) if module.name[0] != "_"]
MODULES = [masep, *(import_module(f"masep.{name}") for name in SUBMODULES)]
# The source imports these for type checkers alone. SymPy may be absent, so a plain class stands for its own.
LATE_NAMES = {"np": np, "Axes": Axes, "Figure": Figure, "Expr": type("Expr", (), {})}
LATE_NAMES["csr_array"] = type("csr_array", (), {})
LATE_NAMES["NumberArray"] = list[qfuncs.typing.NumberLike]  # it quotes itself
LATE_NAMES |= {name: getattr(module, name) for module in (masep, qfuncs.typing) for name in module.__all__}


def is_vague(kind):
    """Tell whether a type has an ``Any`` in it, written or implied."""
    if kind in (Any, Callable, dict, list, tuple):
        return True
    return any(map(is_vague, kind if isinstance(kind, list) else get_args(kind)))


def is_written_here(function):
    """Leave out the methods that an enum inherits, and those that a dataclass makes from its fields."""
    return inspect.unwrap(function).__code__.co_filename.startswith((*masep.__path__, __file__))


def annotations(name, value):
    """Yield each parameter, result and attribute of a function or class with its type, or with ``Any``."""
    if isinstance(value, property):
        value = value.fget
    if inspect.isclass(value):
        for field, kind in get_type_hints(value, localns=LATE_NAMES).items():
            if not field.startswith("_"):
                yield f"{name}.{field}", kind
        for member, attribute in inspect.getmembers(value):
            if not member.startswith("_") or member in ("__init__", "__call__", "__iter__"):
                yield from annotations(f"{name}.{member}", attribute)
    elif inspect.isfunction(value) and is_written_here(value):
        found = get_type_hints(value, localns=LATE_NAMES)
        for parameter in [*inspect.signature(value).parameters, "return"]:
            if parameter != "self":
                yield f"{name}({parameter})", found.get(parameter, Any)


def vague_names(name, value):
    return [place for place, kind in annotations(name, value) if is_vague(kind)]


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_no_public_signature_or_attribute_has_any(module):
    values = {name: getattr(module, name) for name in module.__all__}
    assert any(list(annotations(name, value)) for name, value in values.items())
    assert [place for name, value in values.items() for place in vague_names(name, value)] == []


def test_the_range_of_a_sweep_has_no_any():
    assert vague_names("Range", type(masep.sweep.linear(0, 1, 2))) == []


def test_the_walk_finds_each_way_to_hide_any():
    class Careless:
        table: dict[str, list[Any]] | None
        count: int

        @property
        def rows(self) -> list: ...
        def __call__(self, bare, rule: Callable[[Any], int], L: int) -> "Any": ...

    places = [".table", ".__call__(bare)", ".__call__(rule)", ".__call__(return)", ".rows(return)"]
    assert vague_names("", Careless) == places


@pytest.mark.parametrize("module", MODULES, ids=lambda module: module.__name__)
def test_tab_completion_shows_just_the_names_of_the_module(module):
    others = ["__version__", *SUBMODULES] if module is masep else []
    assert dir(module) == sorted([*module.__all__, *others])
    assert all(hasattr(module, name) for name in dir(module))


def test_a_current_loads_neither_logging_nor_the_other_observables():
    program = "import masep, sys; masep.Model(q='1/2', alpha=1, beta=1).current(99); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    assert "masep._observables.partition" in loaded
    assert not {"logging", "numpy", "masep._words", "masep._observables.coefficients"} & {*loaded}
