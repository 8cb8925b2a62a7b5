"""What ``help`` shows of the public callables of both packages."""

import inspect
from importlib import import_module

import pytest

MODULES = (
    "qfuncs qfuncs.fp qfuncs.ball qfuncs.proving "
    "masep masep.enumeration masep.matrix_product masep.plot masep.sweep masep.symbolic"
)


def public_functions(module):
    for name in module.__all__:
        value = getattr(module, name)
        members = inspect.getmembers(value) if inspect.isclass(value) else [("__call__", value)]
        for member, function in members:
            is_public = member in ("__init__", "__new__", "__call__") or not member.startswith("_")
            if is_public and (inspect.isfunction(function) or inspect.ismethod(function)):
                yield f"{name}.{member}", function


@pytest.mark.parametrize("name", MODULES.split())
def test_no_argument_takes_more_than_sixty_characters(name):
    if name == "masep.symbolic":
        pytest.importorskip("sympy")
    shown = [
        (path, str(parameter))
        for path, function in public_functions(import_module(name))
        for parameter in inspect.signature(function).parameters.values()
    ]
    assert shown
    assert [(path, text) for path, text in shown if len(text) > 60] == []
