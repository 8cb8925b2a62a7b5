"""The exact stationary state of the open multi-species ASEP, with every digit proved."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from masep import enumeration as enumeration
    from masep import matrix_product as matrix_product
    from masep import plot as plot
    from masep import sweep as sweep
    from masep import symbolic as symbolic
    from masep._core.work import WorkLimitError, work_limit
    from masep._methods import MethodName
    from masep._models.asymptotics import Asymptotics
    from masep._models.overloads import Model, SingleSpecies
    from masep._rates.parameters import BoundaryParameters
    from masep._rates.phase import Phase
    from qfuncs import DomainError, PoleError, PrecisionError, RoundingWarning

    __version__: str

__all__ = [
    "Asymptotics",
    "BoundaryParameters",
    "DomainError",
    "MethodName",
    "Model",
    "Phase",
    "PoleError",
    "PrecisionError",
    "RoundingWarning",
    "SingleSpecies",
    "WorkLimitError",
    "work_limit",
]

# Names load on first use, so that `masep --help` imports no numerical library.
_HOMES = {
    "Asymptotics": "masep._models.asymptotics",
    "BoundaryParameters": "masep._rates.parameters",
    "DomainError": "qfuncs",
    "MethodName": "masep._methods",
    "Model": "masep._models.multispecies",
    "Phase": "masep._rates.phase",
    "PoleError": "qfuncs",
    "PrecisionError": "qfuncs",
    "RoundingWarning": "qfuncs",
    "SingleSpecies": "masep._models.single",
    "WorkLimitError": "masep._core.work",
    "work_limit": "masep._core.work",
}
_SUBMODULES = ("enumeration", "matrix_product", "plot", "sweep", "symbolic")


def _load(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("masep")
    if name in _SUBMODULES:
        return import_module(f"masep.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'masep' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name]), name)
    return value


if not TYPE_CHECKING:  # a checker that saw this would accept any name at all
    __getattr__ = _load


def __dir__() -> list[str]:
    return [*__all__, *_SUBMODULES, "__version__"]
