"""Arguments that may be one number or an array of them."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeAlias, TypeVar

from masep._core.plan import Job, run_jobs
from masep._core.reading import MAX_LENGTH, read_length, read_list
from qfuncs import DomainError
from qfuncs.proving import Exact, to_table
from qfuncs.typing import Inexact, NumberLike, Rational, Table

MAX_ENTRIES = 10**6

# A list, array, generator or range, nested to any depth.
NumberArray: TypeAlias = Iterable["NumberLike | NumberArray"]

_Entry = TypeVar("_Entry")
_Value = TypeVar("_Value")


class Array(NamedTuple, Generic[_Entry]):
    """The entries of an argument in row order, and its shape, which is () for one number."""

    entries: tuple[_Entry, ...]
    shape: tuple[int, ...]

    def like(self, values: list[_Value]) -> _Value | Table:
        """Return one value for each entry in this shape."""
        return to_table(values, self.shape) if self.shape else values[0]


def read_array(value: object, name: str, read: Callable[[object], _Entry]) -> Array[_Entry]:
    """Read a number, an array, or lists nested to any depth."""
    shape = getattr(value, "shape", None)
    if isinstance(value, (str, bytes)) or not isinstance(value, Iterable) or shape == ():
        return Array((read(value),), ())
    entries = read_list(getattr(value, "flat", value), name, "[10, 100]", MAX_ENTRIES)
    if shape is not None:
        return Array(tuple(map(read, entries)), shape)
    flat: list[_Entry] = []
    shapes = set()
    for entry in entries:
        row = read_array(entry, name, read)
        flat += row.entries
        shapes.add(row.shape)
        if len(shapes) > 1 or len(flat) > MAX_ENTRIES:
            raise DomainError(f"{name} must be rectangular, with at most {MAX_ENTRIES:,} entries")
    return Array(tuple(flat), (len(entries), *next(iter(shapes), ())))


def read_lengths(L: object, lowest: int = 0, highest: int = MAX_LENGTH, advice: str = "") -> Array[int]:
    return read_array(L, "L", lambda length: read_length(length, lowest, highest, advice))


def broadcast(
    lengths: Array[int], xis: Array[Exact], plan: Callable[[tuple[int, ...], Exact], Job]
) -> Inexact | Rational | Table:
    """Return the values at each L and ξ, calling ``plan`` once for each ξ with all its lengths."""
    if not xis.shape:
        return lengths.like(plan(lengths.entries, xis.entries[0]).run())
    import numpy as np

    try:
        shape = np.broadcast_shapes(lengths.shape, xis.shape)
    except ValueError:
        raise DomainError(f"the shapes of L {lengths.shape} and xi {xis.shape} do not broadcast") from None
    if math.prod(shape) > MAX_ENTRIES:
        raise DomainError(f"L and xi must broadcast to at most {MAX_ENTRIES:,} entries; use masep.sweep")
    columns = (np.broadcast_to(to_table(array.entries, array.shape), shape).flat for array in (lengths, xis))
    points = list(zip(*columns, strict=True))
    by_xi = defaultdict(list)
    for length, xi in points:
        by_xi[xi].append(length)
    results = run_jobs([plan(tuple(group), xi) for xi, group in by_xi.items()])
    values = dict(zip(by_xi, map(iter, results), strict=True))
    return to_table([next(values[xi]) for _, xi in points], shape)
