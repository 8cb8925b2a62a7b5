"""Arrays of floats with an integer exponent of their own, and random draws from such weights.

Weights span thousands of orders of magnitude. Logarithms would lose digits, and differ between machines.
Every operation here is one that IEEE 754 rounds in one way only.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from masep._core.progress import tracked
from masep._core.work import OBJECT_BYTES, Work
from qfuncs.proving import Scalar, prove_all

Floats: TypeAlias = NDArray[np.float64]
Integers: TypeAlias = NDArray[np.int64]

# The exponent of 0. It is below all others, and a sum of a few such does not overflow.
_ZERO_EXPONENT = -(2**60)
# A smaller term is raised to this power of 2 times the largest, so that nothing underflows.
_LEAST_SHIFT = -200
# Enough that a proved number is within one unit in the last place once it is a float.
_DIGITS = 19


@dataclass(frozen=True, slots=True)
class Wide:
    """The numbers mantissa·2^exponent."""

    mantissa: Floats
    exponent: Integers

    @classmethod
    def normalised(cls, floats: Floats, exponent: Integers) -> "Wide":
        mantissa, shift = np.frexp(floats)
        return cls(mantissa, np.where(mantissa == 0, _ZERO_EXPONENT, exponent + shift))

    def __getitem__(self, index: Any) -> "Wide":
        return Wide(self.mantissa[index], self.exponent[index])

    def __mul__(self, other: "Wide") -> "Wide":
        return Wide(self.mantissa * other.mantissa, self.exponent + other.exponent)

    def over(self, other: "Wide") -> Floats:
        """Return the quotients as floats. They must not be large."""
        return Wide(self.mantissa / other.mantissa, self.exponent).scaled(other.exponent)

    def scaled(self, exponent: Any = None) -> Floats:
        """Return the floats that these are times 2^−exponent, by default for their largest exponent."""
        shift = self.exponent - (self.exponent.max() if exponent is None else exponent)
        floats: Floats = np.ldexp(self.mantissa, np.maximum(shift, _LEAST_SHIFT).astype(np.int32))
        return floats


def proved(formula: Callable[[], Sequence[Sequence[Scalar]]], length: int) -> list[Wide]:
    """Round lists of real balls, all of one length, each entry to its full relative precision."""
    values: list[Any] = prove_all(lambda: [value for row in formula() for value in row], _DIGITS)
    parts = [value._mpf_ for value in values]
    floats = np.array([math.copysign(int(digits), -sign) for sign, digits, _, _ in parts])
    whole = Wide.normalised(floats, np.array([int(part[2]) for part in parts], np.int64))
    return [whole[start : start + length] for start in range(0, len(values), length)]


def choose(weights: Floats, uniforms: Floats) -> Integers:
    """Return an index for each uniform number, with a probability in proportion to its weight."""
    totals = np.cumsum(weights)
    return np.asarray(np.searchsorted(totals, uniforms * totals[-1], side="right"), np.int64)


class Split:
    """A total t falls into parts t − k and k with the weight first[t − k]·second[k]."""

    def __init__(self, first: Wide, second: Wide) -> None:
        self._first, self._second = first, second
        size = len(first.mantissa)
        sums, exponents = np.empty(size), np.empty(size, np.int64)
        for total in tracked(range(size), "weights"):
            terms = self._terms(total)
            exponents[total] = terms.exponent.max()
            sums[total] = np.cumsum(terms.scaled(exponents[total]))[-1]  # np.sum may add in any order
        self.weights = Wide.normalised(sums, exponents)

    def draw(self, totals: Integers, rng: np.random.Generator) -> Integers:
        """Return the second part of each total."""
        uniforms, parts, order = rng.random(len(totals)), np.empty_like(totals), np.argsort(totals)
        for same in tracked(np.split(order, np.flatnonzero(np.diff(totals[order])) + 1), "numbers"):
            parts[same] = choose(self._terms(totals[same[0]]).scaled(), uniforms[same])
        return parts

    def _terms(self, total: int) -> Wide:
        return self._first[total::-1] * self._second[: total + 1]


def array_work(calls: float, entries: float, held_bytes: float = 0) -> Work:
    """Count calls of numpy, and the entries that they pass over in all."""
    return Work(4 * calls + entries / 150, 64, held_bytes / (OBJECT_BYTES + 8))
