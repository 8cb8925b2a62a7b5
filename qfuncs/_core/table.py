"""The array of results. This module imports numpy, so it is loaded only when an array is made."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from mpmath import mp

from qfuncs import typing
from qfuncs._core.reading import read_exact


class Table(np.ndarray[tuple[int, ...], np.dtype[np.object_]]):
    """An array of dtype ``object`` that takes ``real`` and ``imag`` entry by entry.

    A plain one gives itself and zeros, whatever it holds. A pickle of a table needs qfuncs to open.
    """

    @property
    def real(self) -> Table:
        return self._part("real")

    @real.setter
    def real(self, value: Any) -> None:
        self[...] = np.frompyfunc(_from_parts, 2, 1)(value, self.imag)

    @property
    def imag(self) -> Table:
        return self._part("imag")

    @imag.setter
    def imag(self, value: Any) -> None:
        self[...] = np.frompyfunc(_from_parts, 2, 1)(self.real, value)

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
    if type(result) not in (np.ndarray, Table):
        return result
    kind = Table if result.dtype == object else np.ndarray
    return result if type(result) is kind else result.view(kind)  # so that a += 1 keeps the object


def _from_parts(real: Any, imag: Any) -> Any:
    """Return real + i·imag with all the digits of both."""
    if imag == 0:
        return real
    if hasattr(real, "denominator") and hasattr(imag, "denominator"):
        return read_exact(real, "real") + read_exact(imag, "imag") * read_exact(1j, "i")
    return mp.fadd(real, mp.fmul(imag, 1j, exact=True), exact=True)


tabulate.__module__ = "qfuncs._table"  # the path that pickles name
typing.Table.register(Table)  # type: ignore[attr-defined]
