"""Ranges and lists of exact values that are worked out on demand, so their length costs no memory."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any, Self, TypeAlias

from flint import arb, fmpq

from masep._core.formatting import format_parameter, round_to_digits
from masep._core.reading import read_list
from qfuncs import DomainError
from qfuncs.proving import Exact, abbreviate, at_precision, read_exact, read_integer, to_mpq
from qfuncs.typing import IntegerLike, NumberLike, Rational

MAX_POINTS = 10**12
MAX_LISTED = 10**6
# The values of a logarithmic range identify the points of a stored sweep, so these three never change.
_LOG_DIGITS = 12
_LOG_BITS = 256
_SMALLEST_LOG_STEP = fmpq(1, 10**10)  # keeps neighbours distinct at that many digits


@dataclass(frozen=True, slots=True)
class Range:
    """``size`` values from ``start`` to ``stop``, both included. Iterating gives them as ``mpq``."""

    start: fmpq
    stop: fmpq
    size: int
    logarithmic: bool = False
    whole: bool = False

    def __len__(self) -> int:
        return self.size

    def __iter__(self) -> Iterator[Rational]:
        return (to_mpq(self.value(index)) for index in range(self.size))

    def __str__(self) -> str:
        ends = f"{format_parameter(self.start)}:{format_parameter(self.stop)}"
        return f"{'log' if self.logarithmic else 'lin'}:{ends}:{self.size}"

    def __repr__(self) -> str:
        kind = "logarithmic" if self.logarithmic else "linear"
        return f"{kind}('{self.start}', '{self.stop}', {self.size})"

    def value(self, index: int) -> fmpq:
        """Return the value at ``index``, counted from 0."""
        low, high = sorted((self.start, self.stop))
        steps = index if self.start <= self.stop else self.size - 1 - index
        share = fmpq(steps, max(self.size - 1, 1))
        value = _geometric(low, high, share) if self.logarithmic else low + (high - low) * share
        # Rounding alone would repeat the small values of a logarithmic range.
        return max(fmpq((value + fmpq(1, 2)).floor()), low + steps) if self.whole else value

    def of_integers(self, name: str) -> Self:
        """Return this range rounded to distinct integers."""
        if self.start.q != 1 or self.stop.q != 1:
            raise DomainError(f"the range {self} for {name} must start and stop at integers")
        if self.size > (room := abs(self.stop - self.start) + 1):
            raise DomainError(f"the range {self} for {name} holds only {room} integers; lower its count")
        return replace(self, whole=True)


# One number, a range, or a list of numbers and ranges.
Values: TypeAlias = NumberLike | Iterable[NumberLike | range | Range]


def linear(start: NumberLike, stop: NumberLike, count: IntegerLike) -> Range:
    """Return ``count`` equally spaced exact rationals from ``start`` to ``stop``, both included.

    >>> from masep.sweep import linear
    >>> print(*linear(0, 1, 4))
    0 1/3 2/3 1
    """
    first, last = _read_real(start, "the start of a range"), _read_real(stop, "the stop of a range")
    size = read_integer(count, "the count of a range", 1, MAX_POINTS)
    if (size == 1) != (first == last):
        raise DomainError(
            f"a range from {abbreviate(first)} to {abbreviate(last)} must have a count of "
            f"{'1' if first == last else 'at least 2'}, not {size}; "
            "the count is the number of values, both ends included"
        )
    return Range(first, last, size)


def logarithmic(start: NumberLike, stop: NumberLike, count: IntegerLike) -> Range:
    """Return ``count`` exact rationals in geometric progression from ``start`` to ``stop``, both included.

    A term that is rational is kept as it is. Any other is rounded to 12 significant digits.

    >>> from masep.sweep import logarithmic
    >>> print(*logarithmic("1/9", 1, 5))
    1/9 19245008973/100000000000 1/3 57735026919/100000000000 1
    """
    values = replace(linear(start, stop, count), logarithmic=True)
    low, high = sorted((values.start, values.stop))
    if low <= 0:
        raise DomainError(f"a logarithmic range must start and stop above 0, not at {low}")
    if at_precision(_LOG_BITS, lambda: arb(high / low).log() < _SMALLEST_LOG_STEP * (values.size - 1)):
        raise DomainError(f"the values of {values} agree to 10 digits; lower its count or use a linear range")
    return values


def consecutive(first: Any, last: Any) -> Range:
    """Return the integers from ``first`` to ``last``."""
    start, stop = _read_real(first, "the start of a range"), _read_real(last, "the stop of a range")
    if start.q != 1 or stop.q != 1:
        raise DomainError(f"{first}..{last} needs integers; write other ranges as lin:START:STOP:COUNT")
    return linear(start, stop, abs(stop - start).p + 1)


class Axis:
    """The values that one parameter takes: a number, a range, or a list of numbers and ranges."""

    def __init__(self, given: Any, name: str, *, whole: bool = False) -> None:
        single = isinstance(given, (str, range, Range)) or not isinstance(given, Iterable)
        if single or getattr(given, "ndim", None) == 0:
            given = [given]
        self._pieces = [
            _read_piece(piece, name, whole) for piece in read_list(given, name, "[1, 2]", MAX_LISTED)
        ]
        if not self._pieces:
            raise DomainError(f"{name} has no values")
        sizes = (piece.size if isinstance(piece, Range) else 1 for piece in self._pieces)
        self._starts = list(accumulate(sizes, initial=0))

    def __len__(self) -> int:
        return self._starts[-1]

    def __iter__(self) -> Iterator[Exact]:
        return map(self.value, range(len(self)))

    def __str__(self) -> str:
        return ";".join(
            str(piece) if isinstance(piece, Range) else format_parameter(piece) for piece in self._pieces
        )

    def value(self, index: int) -> Exact:
        """Return the value at ``index``, counted from 0."""
        position = bisect_right(self._starts, index) - 1
        piece = self._pieces[position]
        return piece.value(index - self._starts[position]) if isinstance(piece, Range) else piece

    def extremes(self) -> Iterator[Exact]:
        """Yield the listed values and the ends of the ranges."""
        for piece in self._pieces:
            yield from (piece.start, piece.stop) if isinstance(piece, Range) else (piece,)

    def indices(self, value: Exact) -> list[int]:
        """Return the indices at which the axis has a value."""
        listed, ranges = self._index
        found = ((start, _index_in(piece, value)) for start, piece in ranges)
        return listed.get(value, []) + [start + index for start, index in found if index is not None]

    @cached_property
    def _index(self) -> tuple[dict[Exact, list[int]], list[tuple[int, Range]]]:
        listed, ranges = defaultdict(list), []
        for start, piece in zip(self._starts, self._pieces, strict=False):
            if isinstance(piece, Range):
                ranges.append((start, piece))
            else:
                listed[piece].append(start)
        return listed, ranges


@lru_cache(maxsize=4096)
def _index_in(values: Range, value: Exact) -> int | None:
    if not isinstance(value, fmpq):
        return None
    sign = 1 if values.start <= values.stop else -1
    index = bisect_left(range(values.size), sign * value, key=lambda index: sign * values.value(index))
    return index if index < values.size and values.value(index) == value else None


def _read_piece(piece: Any, name: str, whole: bool) -> Exact | Range:
    if isinstance(piece, range):
        if not piece:
            raise DomainError(f"{name} has no values in {abbreviate(piece)}")
        piece = linear(piece[0], piece[-1], (piece[-1] - piece[0]) // piece.step + 1)
    if isinstance(piece, Range):
        return piece.of_integers(name) if whole else piece
    return read_exact(piece, name, decimal_floats=True)


def _read_real(value: Any, name: str) -> fmpq:
    number = read_exact(value, name, decimal_floats=True)
    if not isinstance(number, fmpq):
        raise DomainError(f"{name} must be real, not {number}")
    return number


def _geometric(low: fmpq, high: fmpq, share: fmpq) -> fmpq:
    """Return low·(high/low)^share, rounded if it is irrational."""
    ratio, degree = high / low, int(share.q)
    if degree <= ratio.height_bits():  # else only 1 is a perfect power
        root = fmpq(ratio.p.root(degree), ratio.q.root(degree))
        if root**degree == ratio:
            return low * root ** int(share.p)
    units, place = at_precision(_LOG_BITS, lambda: round_to_digits(low * arb(ratio) ** share, _LOG_DIGITS))
    return units * fmpq(10) ** place
