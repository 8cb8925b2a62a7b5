"""The named types in the signatures of ``qfuncs`` and ``masep``.

mpmath and gmpy2 ship no types, so a type checker would take their numbers for anything at all. It sees the
descriptions here instead. At run time ``Real`` is ``mpf``, ``Inexact`` is ``mpf | mpc`` and ``Rational`` is
``mpq``, and those three and ``Table`` work with ``isinstance``.
"""

from __future__ import annotations

from abc import ABC
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, ForwardRef, Protocol, Self, TypeAlias, overload

import gmpy2
import mpmath
from flint import arf, fmpq, fmpz

__all__ = ["ArrayLike", "Inexact", "IntegerLike", "NumberLike", "QPower", "Rational", "Real", "Table"]


def __dir__() -> list[str]:
    return __all__


class QPower:
    """What ``qfuncs.qpow`` returns: factor · q^x, for the q of the call that it is passed to."""

    def __init__(self, x: object, factor: object) -> None:
        self.x, self.factor = x, factor

    def integer_exponent(self) -> int | None:
        """Return x if this is q^x for an integer x. Both numbers must have been read."""
        x: Any = self.x
        return int(x.p) if type(x) is fmpq and x.q == 1 and self.factor == 1 else None

    def __repr__(self) -> str:
        return f"qpow({self.x!r})" if self.factor == 1 else f"qpow({self.x!r}, factor={self.factor!r})"


# Each kind of single number is asked for a hash, which is what tells it from a numpy array.
class _Complex(Protocol):
    @property
    def real(self) -> object: ...
    @property
    def imag(self) -> object: ...
    def __hash__(self) -> int: ...


class _Integer(Protocol):
    def __index__(self) -> int: ...
    def __hash__(self) -> int: ...


class _Array(Protocol):
    def __array__(self) -> object: ...
    def __len__(self) -> int: ...


#: One number: Python's, numpy's, mpmath's, gmpy2's or flint's, or a string such as "1/3".
NumberLike: TypeAlias = _Complex | str | fmpz | fmpq | arf
#: One whole number, which may be written as 1e6 or "10^6".
IntegerLike: TypeAlias = _Integer | float | str
if TYPE_CHECKING:
    _Entry: TypeAlias = "NumberLike | QPower | ArrayLike"
else:  # without the module, get_type_hints would look for these names beside each annotated function
    _Entry = ForwardRef("NumberLike | QPower | ArrayLike", module=__name__)
#: A list, tuple, range or numpy array of numbers, nested to any depth.
ArrayLike: TypeAlias = Sequence[_Entry] | _Array

if TYPE_CHECKING:
    from qfuncs._core.table import Table

    class _Ordered:
        def __lt__(self, other: float | _Ordered, /) -> bool: ...
        def __float__(self) -> float: ...
        def __complex__(self) -> complex: ...
        def __int__(self) -> int: ...
        def __neg__(self) -> Self: ...

        __le__ = __gt__ = __ge__ = __lt__
        __pos__ = conjugate = __neg__

    class Inexact(_Ordered):
        """An ``mpf`` or an ``mpc``. Only an ``mpf`` can be ordered or passed to ``float``."""

        @property
        def real(self) -> Real: ...
        @property
        def imag(self) -> Real: ...
        def __abs__(self) -> Real: ...
        def __add__(self, other: complex | _Ordered, /) -> Inexact: ...
        def __pow__(self, other: complex | _Ordered, /) -> Inexact: ...

        __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __add__
        __rpow__ = __pow__

    class Real(Inexact):
        """An ``mpf``."""

        @overload
        def __add__(self, other: float | Real | Rational, /) -> Real: ...
        @overload
        def __add__(self, other: complex | _Ordered, /) -> Inexact: ...
        def __add__(self, other: complex | _Ordered, /) -> Inexact: ...
        @overload
        def __pow__(self, other: int, /) -> Real: ...
        @overload
        def __pow__(self, other: complex | _Ordered, /) -> Inexact: ...
        def __pow__(self, other: complex | _Ordered, /) -> Inexact: ...

        __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __add__

    class Rational(_Ordered):
        """An ``mpq``."""

        @property
        def numerator(self) -> int: ...
        @property
        def denominator(self) -> int: ...
        @property
        def real(self) -> Rational: ...
        @property
        def imag(self) -> Rational: ...
        def __abs__(self) -> Rational: ...
        def __add__(self, other: int | Rational, /) -> Rational: ...
        def __pow__(self, other: int, /) -> Rational: ...

        __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = __add__

else:
    Real, Inexact, Rational = mpmath.mpf, mpmath.mpf | mpmath.mpc, gmpy2.mpq

    class Table(ABC):  # noqa: B024
        """A numpy array of results. The class itself registers here, so this module needs no numpy."""
