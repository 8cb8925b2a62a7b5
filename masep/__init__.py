"""The exact stationary state of the open multi-species ASEP, with every digit proved."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from masep._model import Model
    from qfuncs import DomainError, PrecisionError

__all__ = ["DomainError", "Model", "PrecisionError"]

# Names load on first use, so that `masep --help` imports no numerical library.
_HOMES = {"DomainError": "qfuncs", "Model": "masep._model", "PrecisionError": "qfuncs"}
_SUBMODULES = ("enumeration", "matrix_product", "plot", "sweep")


def __getattr__(name: str) -> Any:
    if name in _SUBMODULES:
        return import_module(f"masep.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'masep' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(_HOMES[name]), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, *_SUBMODULES]
