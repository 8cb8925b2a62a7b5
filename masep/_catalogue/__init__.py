"""The catalogue of quantities, which the command line, sweeps and ``verify`` all read.

A quantity is the module of its name in this folder, whose ``QUANTITY`` is an instance of a subclass of
``base.Quantity``. The command line's help is made from them, so they import nothing numerical until they run.
"""

from collections.abc import Iterator
from importlib import import_module

from masep._catalogue.base import Quantity

# This is the order of a sweep's columns, and so part of its file format: a new name goes last.
_NAMES = (
    "phase",
    "partition_function",
    "current",
    "densities",
    "variances",
    "asymptotics",
    "coefficients",
    "number_distribution",
    "profile",
    "zeros",
    "observables",
    "grand_partition_function",
    "probability",
    "coefficient",
    "correlation",
    "correlation_profile",
    "polynomial",
    "current_cumulants",
    "current_generating_function",
    "number_cumulants",
    "expectation",
    "boundary_parameters",
)


def quantities() -> Iterator[Quantity]:
    """Load the entries one by one, so that a command can stop at its own."""
    return (import_module(f"{__name__}.{name}").QUANTITY for name in _NAMES)
