"""The exact stationary state of the open multi-species ASEP, with every digit proved."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from masep._asymptotics import Asymptotics
    from masep._model import Model
    from masep._phase import Phase
    from qfuncs import DomainError, PrecisionError

__all__ = ["Asymptotics", "DomainError", "Model", "Phase", "PrecisionError"]

# Names load on first use, so that `masep --help` imports no numerical library.
_HOMES = {
    "Asymptotics": "masep._asymptotics",
    "DomainError": "qfuncs",
    "Model": "masep._model",
    "Phase": "masep._phase",
    "PrecisionError": "qfuncs",
}
_SUBMODULES = ("enumeration", "matrix_product", "plot", "sweep")


def __getattr__(name: str) -> Any:
    if name == "__version__":
        return import_module("importlib.metadata").version("masep")
    if name in _SUBMODULES:
        return import_module(f"masep.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'masep' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, *_SUBMODULES]
