"""The one precision loop. Why its digits are right is in docs/bounds.md, "The precision loop"."""

from __future__ import annotations

import os
import sys
import threading
from collections.abc import Callable, Sequence
from functools import cache
from typing import TYPE_CHECKING, TypeVar

from flint import ctx
from mpmath import libmp, mp

from qfuncs._core.errors import DomainError, PrecisionError
from qfuncs._core.exact import Ball, Operand, to_ball
from qfuncs._core.reading import read_integer
from qfuncs._core.results import to_mpmath
from qfuncs.typing import Inexact, IntegerLike

if TYPE_CHECKING:
    from logging import Logger

MAX_DPS = 100_000
# The loop gives up when cancellation would take more than this many bits beyond four times the target.
MAX_EXTRA_BITS = 1 << 17
# Enough for the rounding errors of a few thousand operations, so that most calls need one pass.
_GUARD_BITS = 24
# A short call has fewer operations. With this many, 50 digits still fit in three machine words.
_QUICK_GUARD_BITS = 20
# flint truncates power series at ctx.cap, whatever length they were given; this is its default.
_SERIES_CAP = 10
_DEFAULT_HINT = "the value may be exactly zero, or the arguments on or too near a zero or a singularity"
_DEBUG, _INFO = 10, 20  # the levels of the logging module

_Result = TypeVar("_Result")

# flint's precision is one global for all threads.
_lock = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A child must not inherit the lock from a thread that it does not have.
    os.register_at_fork(before=_lock.acquire, after_in_parent=_lock.release, after_in_child=_lock.release)


def at_precision(bits: int, compute: Callable[[], _Result]) -> _Result:
    """Run ``compute()`` with flint's precision at ``bits``, one thread at a time, and restore it.

    This is a function and not a context manager so that an interrupt cannot land between the change and
    the ``try`` that undoes it.
    """
    with _lock:
        prec, cap = ctx.prec, ctx.cap
        try:
            ctx.prec, ctx.cap = bits, cap if cap > _SERIES_CAP else _SERIES_CAP
            return compute()
        finally:
            ctx.prec, ctx.cap = prec, cap


def target_bits(dps: IntegerLike | None) -> int:
    """Return the precision in bits that ``dps`` asks for: mpmath's own if it is None."""
    if dps is not None:
        return int(libmp.dps_to_prec(read_integer(dps, "dps", 1, MAX_DPS, "ask for fewer digits")))
    if (bits := mp.prec) > MAX_DPS and mp.dps > MAX_DPS:
        raise DomainError(f"mp.dps must be at most {MAX_DPS:,}, not {mp.dps:,}; pass a smaller dps")
    return int(bits)


def prove(
    compute: Callable[[], Operand], dps: IntegerLike | None = None, *, guard: int = 0, hint: str = ""
) -> Inexact:
    """Return the value that ``compute()`` encloses as an ``mpf`` or ``mpc`` with every digit proved.

    ``compute`` works at flint's current precision and returns a ball or an exact number. It is called at
    rising precision until the relative error, after rounding, is at most 2^(1−prec), normwise if complex.
    ``guard`` is the number of bits that it is expected to lose, and ``hint`` ends the ``PrecisionError``.

    >>> from flint import arb
    >>> from qfuncs.proving import prove
    >>> print(prove(lambda: (arb(10) ** -40).exp() - 1))
    1.0e-40
    """
    return prove_all(lambda: (compute(),), dps, guard=guard, hint=hint)[0]


def prove_all(
    compute: Callable[[], Sequence[Operand]],
    dps: IntegerLike | None = None,
    *,
    guard: int = 0,
    hint: str = "",
) -> list[Inexact]:
    """Do as ``prove`` does for a sequence of values, each to its own full relative precision."""
    target = target_bits(dps)
    # Two more bits leave room for the final rounding and for both parts of a complex radius.
    needed = target + 2
    ceiling = 4 * target + guard + MAX_EXTRA_BITS
    bits = target + guard + _GUARD_BITS
    while True:
        balls = at_precision(bits, lambda: [to_ball(value) for value in compute()])
        accuracy = min(map(_accuracy, balls)) if balls else needed
        if "logging" in sys.modules:  # if not, nobody listens, and importing it would slow the start
            _log_pass(bits, accuracy, needed)
        if accuracy >= needed:
            return [to_mpmath(ball, target) for ball in balls]
        if bits >= ceiling:
            raise PrecisionError(
                f"could not prove {libmp.prec_to_dps(target)} digits within the limit of {ceiling:,} bits of "
                f"working precision; {hint or _DEFAULT_HINT}"
            )
        # A ball with some right bits shows how many were lost. Steps of a quarter keep the passes few.
        step = max(needed - accuracy + _GUARD_BITS, bits // 4) if accuracy > 0 else bits
        bits = min(bits + step, ceiling)


def in_one_pass(compute: Callable[[], Ball | None], dps: IntegerLike | None) -> Inexact | None:
    """Return a value as ``prove`` does if one pass is enough, and else None. ``compute`` may decline."""
    target = target_bits(dps)
    ball = at_precision(target + _QUICK_GUARD_BITS, compute)
    if ball is None or (accuracy := _accuracy(ball)) < target + 2:
        return None
    if "logging" in sys.modules:
        _log_pass(target + _QUICK_GUARD_BITS, accuracy, target + 2)
    return to_mpmath(ball, target)


def _accuracy(ball: Ball) -> int:
    return ball.rel_accuracy_bits() if ball.is_finite() else 0


def _log_pass(bits: int, accuracy: int, needed: int) -> None:
    if not (logger := _logger()).isEnabledFor(_INFO):
        return
    right = max(0, min(accuracy, bits))
    logger.log(_DEBUG, "a pass at %d bits gave %d right bits, and %d are needed", bits, right, needed)
    if accuracy >= needed:
        logger.log(
            _INFO, "proved %d digits at %d bits of working precision", libmp.prec_to_dps(needed - 2), bits
        )


@cache
def _logger() -> Logger:
    import logging

    return logging.getLogger("qfuncs")
