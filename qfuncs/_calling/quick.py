"""The short way for a call with plain scalars: no rationals, no warnings, and one pass of the kernel.

A *quick kernel* gets each ``int`` as it is, and each float, complex, string, ``mpf`` or ``mpc`` as a
ball. It returns a ball, or None wherever the call might raise or warn. If it declines, or its ball is not
tight, the call takes the usual way.
"""

import math
from collections.abc import Callable, Iterable
from typing import Any, TypeAlias

from flint import acb, arb
from mpmath import mp

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Ball, to_ball
from qfuncs._core.reading import read_exact
from qfuncs._core.results import LONG_TYPES

QuickKernel: TypeAlias = Callable[..., Ball | None]

# No rounding takes a number of a smaller modulus to or across the unit circle.
WELL_INSIDE = arb(0.99)
# An mpf whose exponent is larger goes the usual way, which holds it against the limit on input.
_MAX_EXPONENT = 10**6


def _from_mpf(x: Any) -> arb | None:
    _, mantissa, exponent, _ = x._mpf_
    return arb(x) if (-_MAX_EXPONENT < exponent < _MAX_EXPONENT if mantissa else not exponent) else None


def _from_float(x: float) -> arb | None:
    return arb(x) if math.isfinite(x) else None


def _from_text(x: str) -> Ball | None:
    try:
        return to_ball(read_exact(x, "x"))
    except DomainError:  # the usual way names the argument
        return None


def _from_complex(x: Any) -> Ball | None:
    read = _from_float if type(x) is complex else _from_mpf
    real, imag = read(x.real), read(x.imag)
    if real is None or imag is None:
        return None
    return real if imag.is_zero() else acb(real, imag)


_READERS: dict[type, Callable[[Any], Any]] = {float: _from_float, complex: _from_complex, str: _from_text}
_READERS |= dict.fromkeys([mp.mpf, LONG_TYPES[0]], _from_mpf)
_READERS |= dict.fromkeys([mp.mpc, LONG_TYPES[1]], _from_complex)
PLAIN_TYPES = frozenset([int, *_READERS])


def enclose_quickly(kernel: QuickKernel, values: Iterable[Any]) -> Ball | None:
    """Return the kernel's ball at flint's current precision, or None unless all values are plain."""
    balls: list[Any] = []
    before = None
    for x in values:
        if type(x) is int:
            balls.append(x)
        elif x is before and balls:  # so that a kernel can tell that two inexact balls are one number
            balls.append(balls[-1])
        else:
            read = _READERS.get(type(x)) or (_from_float if isinstance(x, float) else None)
            if read is None or (ball := read(x)) is None:
                return None
            balls.append(ball)
        before = x
    return kernel(*balls)
