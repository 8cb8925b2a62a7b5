"""Keeps users' pickles opening. A pickle names the module that defined its class or function at the time."""

import sys
from importlib import import_module
from types import ModuleType

_OLD_PATHS = {
    "qfuncs": "_combinatorial _contour _gamma _orthogonal _products _series",
    "qfuncs.ball": "ball._askey_wilson ball._binomials ball._contour ball._hypergeometric ball._pochhammer "
    "ball._rogers_szego ball._trapezoid",
    "qfuncs.proving": "_exact _precision _reading ball._arithmetic",
    "qfuncs._core.results": "_results",
    "qfuncs._core.table": "_table",
}


class _Moved(ModuleType):
    """A module whose names now live in ``home``, which is loaded only if one of them is asked for."""

    def __init__(self, name: str, home: str) -> None:
        super().__init__(name)
        self._home = home

    def __getattr__(self, name: str) -> object:
        if name.startswith("__"):  # tools that scan all modules ask for these
            raise AttributeError(name)
        return getattr(import_module(self._home), name)


for home, paths in _OLD_PATHS.items():
    for path in paths.split():
        sys.modules[f"qfuncs.{path}"] = _Moved(f"qfuncs.{path}", home)
