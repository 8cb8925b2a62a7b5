"""From tight balls and exact numbers to the numbers that users get."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import gmpy2
from flint import acb, arb
from mpmath import libmp, mp

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import ComplexRational, Operand
from qfuncs.typing import Inexact, Rational, Table

_DEFAULT_BITS = 53


# mpmath 1.4 rounds a number to mp.prec when it is unpickled or copied. A result with more than the default
# digits would lose them outside ``workdps``, or on its way back from a process pool.
class _LongReal(mp.mpf):  # type: ignore[misc]
    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (tuple(map(int, self._mpf_)),)


class _LongComplex(mp.mpc):  # type: ignore[misc]
    __slots__ = ()

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, tuple(tuple(map(int, part)) for part in self._mpc_)

    real = property(lambda self: _long_number(self._mpc_[:1]))
    imag = property(lambda self: _long_number(self._mpc_[1:]))

    def __repr__(self) -> str:
        return repr(mp.make_mpc(self._mpc_))


LONG_TYPES = (_LongReal, _LongComplex)


def _restore(*parts: tuple[int, int, int, int]) -> Any:
    return _long_number([(sign, libmp.MPZ(mantissa), *rest) for sign, mantissa, *rest in parts])


def _long_number(parts: Sequence[Any]) -> Any:
    if len(parts) == 1:
        number: Any = object.__new__(_LongReal)
        number._mpf_ = parts[0]
    else:
        number = object.__new__(_LongComplex)
        number._mpc_ = tuple(parts)
    return number


def to_mpmath(ball: arb | acb, bits: int) -> Inexact:
    """Round the midpoint of a tight ball to an ``mpf`` or ``mpc``."""
    if isinstance(ball, arb):
        parts = [_round(ball, bits)]
    else:  # a part that cannot be told from zero has no proved digit to show
        parts = [libmp.fzero if part.contains(0) else _round(part, bits) for part in (ball.real, ball.imag)]
    number: Inexact
    if bits > _DEFAULT_BITS or bits > mp.prec:
        number = _long_number(parts)
    else:
        number = mp.make_mpf(parts[0]) if len(parts) == 1 else mp.make_mpc(tuple(parts))
    return number


def to_mpq(value: Operand) -> Rational:
    """Return an exact real result as gmpy2's ``mpq``."""
    if isinstance(value, (ComplexRational, arb, acb)):
        raise DomainError("exact=True needs a real rational value, and these arguments do not give one")
    rational: Rational = gmpy2.mpq(int(value.numerator), int(value.denominator))
    return rational


def to_table(values: Sequence[object], shape: tuple[int, ...] = (-1,)) -> Table:
    """Return the values, in row order, as an array of dtype ``object`` with a right ``real`` and ``imag``."""
    from qfuncs._core import table  # here, so that scalar results start up without numpy

    return table.tabulate(values, shape)


_restore.__module__ = "qfuncs._results"  # the path that pickles name


def _round(ball: arb, bits: int) -> Any:
    mantissa, exponent = ball.mid().man_exp()
    return libmp.from_man_exp(int(mantissa), int(exponent), bits, libmp.round_nearest)
