"""Counted work, its price in seconds, and the limit on one call."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import partial, wraps
from typing import NamedTuple, ParamSpec, TypeVar

from flint import fmpq

from masep._core.costs import OVERHEAD_SECONDS, WORD_SECONDS
from masep._core.progress import alarm, check_clock
from qfuncs import DomainError, PrecisionError
from qfuncs.proving import at_precision, read_exact
from qfuncs.typing import NumberLike

MAX_BYTES = 3 * 10**9
# What a number takes in Python besides its digits.
OBJECT_BYTES = 100
# The time of a multiplication grows like this power of the bits.
EXPONENT = 1.6
# The precision of the balls in estimates.
_PLANNING_BITS = 64

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class WorkLimitError(DomainError):
    """The work is planned to take longer than the limit, or has overrun a limit set by ``work_limit``."""

    __module__ = "masep"


@dataclass(frozen=True, slots=True)
class Work:
    """A count of multiplications with their additions, the bits of the numbers, and how many are held."""

    operations: float = 0
    bits: float = 0
    held: float = 0

    @classmethod
    def lopsided(cls, operations: float, bits: float, ratio: float, held: float) -> Work:
        """Count multiplications by numbers that are ``ratio`` times shorter."""
        return cls(operations * math.pow(ratio, 1 - EXPONENT), bits, held)

    @property
    def seconds(self) -> float:
        """The time on one core of a server of about 2024. It is infinite past the limit on memory."""
        if self.held * (OBJECT_BYTES + self.bits / 8) > MAX_BYTES:
            return math.inf
        return self.operations * _operation_seconds(self.bits)

    def __add__(self, other: Work) -> Work:
        """Return the work of one after the other, counted in operations of the longer numbers."""
        long, short = (self, other) if self.bits >= other.bits else (other, self)
        share = _operation_seconds(short.bits) / _operation_seconds(long.bits)
        held = short.held * (OBJECT_BYTES + short.bits / 8) / (OBJECT_BYTES + long.bits / 8)
        return Work(long.operations + share * short.operations, long.bits, max(long.held, held))

    def __mul__(self, times: float) -> Work:
        return Work(self.operations * times, self.bits, self.held)


def _operation_seconds(bits: float) -> float:
    """Python's overhead, plus the time of GMP's multiplication. This is the only place that knows seconds."""
    return OVERHEAD_SECONDS + WORD_SECONDS * math.pow(min(bits, 1e100) / 64, EXPONENT)


class Limit(NamedTuple):
    seconds: float
    # Only a limit that the user set is also held against the clock.
    is_set: bool


_DEFAULT = Limit(600, is_set=False)
_limit: ContextVar[Limit] = ContextVar("limit", default=_DEFAULT)


def work_limit(seconds: NumberLike | None) -> AbstractContextManager[None]:
    """Limit each call in a ``with`` block to ``seconds``, or lift the limit with None.

    A call whose plan takes longer raises ``WorkLimitError`` before it starts, and one that overruns raises
    it then. An array of arguments is one call, and so is each point of a sweep. Outside such a block, plans
    of over 600 seconds are refused and nothing is interrupted.

    >>> import masep
    >>> with masep.work_limit(seconds=1):
    ...     masep.Model(q="1/2", alpha=1, beta=1).profile(500, exact=True)
    Traceback (most recent call last):
    masep.WorkLimitError: ...
    """
    if seconds is None or seconds in (math.inf, "inf"):
        return limited_by(Limit(math.inf, is_set=False))
    number = read_exact(seconds, "seconds", decimal_floats=True)
    if not (isinstance(number, fmpq) and 0 < number <= 10**12):
        raise DomainError("seconds must be a real number above 0 and up to 10^12, or None for no limit")
    return limited_by(Limit(float(number), is_set=True))


def current_limit() -> Limit:
    return _limit.get()


@contextmanager
def limited_by(limit: Limit) -> Iterator[None]:
    token = _limit.set(limit)
    try:
        yield
    finally:
        _limit.reset(token)


def one_call(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Take flint's global settings for the whole call, and then start the clock, unless a caller has."""

    def timed(call: Callable[[], _Result]) -> _Result:
        limit = _limit.get()
        if not limit.is_set or alarm.get():
            return call()
        token = alarm.set(partial(_check_deadline, time.monotonic() + limit.seconds))
        try:
            return call()
        finally:
            alarm.reset(token)

    @wraps(function)
    def isolated(*arguments: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        return at_precision(_PLANNING_BITS, partial(timed, partial(function, *arguments, **keywords)))

    return isolated


def _check_deadline(deadline: float) -> None:
    if time.monotonic() > deadline:
        raise WorkLimitError(
            f"the work overran the limit of {_limit.get().seconds:g} seconds; raise it with masep.work_limit"
        )


def fits(work: Work) -> bool:
    seconds = work.seconds
    return seconds <= _limit.get().seconds and seconds < math.inf


def check_work(work: Work, cause: str, advice: str) -> None:
    """Refuse planned work that is past the limit."""
    if fits(work):
        return
    if work.seconds == math.inf:
        cost, other = f"past the limit of {MAX_BYTES // 10**9} GB", ""
    else:
        cost = f"estimated at {work.seconds:.3g} seconds, past the limit of {_limit.get().seconds:g}"
        other = "raise the limit with masep.work_limit"
    advice = ", or ".join(filter(None, (advice, other)))
    raise WorkLimitError(f"the work for {cause} is {cost}" + f": {advice}" * bool(advice))


def check_pass(work: Work) -> None:
    """Stop a precision loop that cancellation has driven far beyond the work that was let in."""
    check_clock()
    if not fits(Work(work.operations / 4, work.bits, work.held / 4)):
        raise PrecisionError(
            f"cancellation calls for {work.bits:,.0f} bits of working precision, which is far past the limit "
            "on work; use a smaller L or a q further from 1, or raise the limit with masep.work_limit"
        )
