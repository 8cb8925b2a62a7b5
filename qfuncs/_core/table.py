"""The array of results. This module imports numpy, so it is loaded only when an array is made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from qfuncs import typing


class Table(np.ndarray[tuple[int, ...], np.dtype[np.object_]]):
    """An array of dtype ``object`` that takes ``real`` and ``imag`` entry by entry.

    A plain one gives itself and zeros, whatever it holds. In all else a table behaves as a plain array.
    """

    @property  # type: ignore[misc]
    def real(self) -> Table:  # type: ignore[override]
        return self._part("real")

    @property  # type: ignore[misc]
    def imag(self) -> Table:  # type: ignore[override]
        return self._part("imag")

    def _part(self, name: str) -> Table:
        plain = np.asarray(self)
        if plain.dtype != object:
            part: Table = getattr(plain, name)
            return part
        return tabulate([getattr(entry, name) for entry in plain.flat], self.shape)

    def astype(self, *arguments: Any, **options: Any) -> Any:
        return _table_if_objects(super().astype(*arguments, **options))

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return _table_if_objects(array) if array.ndim else array[()]

    def __array_function__(self, *call: Any) -> Any:
        return _table_if_objects(super().__array_function__(*call))

    def __repr__(self) -> str:
        return repr(np.asarray(self))

    def __reduce_ex__(self, protocol: object) -> tuple[Any, ...]:
        if self.dtype != object:
            return np.array, (np.asarray(self),)
        return tabulate, (list(self.flat), self.shape)


def tabulate(values: Sequence[object], shape: tuple[int, ...]) -> Table:
    """Return the table of these values, in row order."""
    return np.fromiter(values, dtype=object, count=len(values)).reshape(shape).view(Table)


def _table_if_objects(result: Any) -> Any:
    if type(result) in (np.ndarray, Table):
        return result.view(Table if result.dtype == object else np.ndarray)
    return result


tabulate.__module__ = "qfuncs._table"  # the path that pickles name
typing.Table.register(Table)  # type: ignore[attr-defined]
