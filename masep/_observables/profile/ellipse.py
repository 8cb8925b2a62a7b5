"""x^m as a short sum of fractions 1/(u − x), for all x in [0, top] and a whole range of exponents m.

It is Cauchy's formula on the ellipse u = top·cosh²((δ + iθ)/2), by the trapezoid rule in θ. As u^m is a
narrow peak at θ = 0, the number of nodes that count does not grow with m. See "Powers on an ellipse" in
docs/bounds/words.md.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import NamedTuple

from flint import acb, arb, arb_mat, fmpq

from masep._core.arithmetic import dot
from qfuncs.ball import TrapezoidRule

# Takes a box and the least distance from its points to the spectrum, and bounds the moduli of some functions.
Majorant = Callable[[acb, arb], list[arb]]

# The terms of the sum exceed its value by this share of the bits asked for. It makes the nodes fewest.
OVERSHOOT = 1 / 8
_OUTER_RIM = 4


class Layout(NamedTuple):
    """The nodes for the exponents from ``lowest`` to ``highest``. Those kept are the first above the axis."""

    lowest: int
    highest: int
    offset: float  # δ
    inner: float  # δ on the inner rim
    nodes: int  # on the whole ellipse
    kept: int

    @classmethod
    def plan(cls, lowest: int, highest: int, bits: float, flank: float = 0) -> "Layout":
        """Aim at an error of 2^−bits·top^m, for functions that are e^``flank`` times larger off the peak."""
        nats = bits * math.log(2)
        rise = OVERSHOOT * nats / (2 * highest + 8)  # log cosh(δ/2)
        offset = 2 * (rise + math.log1p(math.sqrt(-math.expm1(-2 * rise))))
        inner = min(offset / 4, 2 / math.sqrt(highest + 1))
        count = 2 * math.ceil(nats / (offset - inner) / 2)
        # On the ellipse, |u|/top = cosh²(δ/2) − sin²(θ/2).
        fall = math.expm1(min(2 * rise, 1)) - math.expm1(-(nats + flank) / max(lowest, 1))
        angle = 2 * math.asin(math.sqrt(min(fall, 1))) if lowest else math.pi
        return cls(lowest, highest, offset, inner, count, min(count // 2, int(count * angle / math.tau) + 1))


class Rule(ABC):
    """The rule (x/top)^m ≈ Re Σ weight·(u/top)^m/(u − x) over the nodes u, at flint's current precision.

    ``logarithms`` are those of u/top, and no node is nearer to the spectrum than ``distance``.
    """

    def __init__(
        self,
        exponents: tuple[int, int],
        top: arb,
        nodes: list[acb],
        weights: list[acb],
        logarithms: list[acb],
        distance: arb,
    ) -> None:
        (self.lowest, self.highest), self.top, self.distance = exponents, top, distance
        self.nodes, self.weights, self.logarithms = nodes, weights, logarithms
        # Each node's weight times the most that its power reaches.
        self.shares = [
            abs(weight) * self._largest_power(logarithm.real)
            for weight, logarithm in zip(weights, logarithms, strict=True)
        ]

    @abstractmethod
    def error(self, majorant: Majorant) -> list[arb]:
        """Bound the errors in the integrals of (u/top)^m f(u) du/2πi, for the f that ``majorant`` bounds."""

    def powers(self, exponents: list[arb]) -> arb_mat:
        """Return a row for each m, to multiply the real and imaginary parts of the values at the nodes."""
        pairs = list(zip(self.weights, self.logarithms, strict=True))
        rows = ([weight * (logarithm * m).exp() for weight, logarithm in pairs] for m in exponents)
        table = arb_mat([[part for term in row for part in (term.real, -term.imag)] for row in rows])
        # Arb multiplies matrices faster once the small entries have lost the bits that the large ones lack.
        shape = table.nrows(), table.ncols()
        large = arb_mat(*shape, [sum(self.shares, arb(0)).upper()] * math.prod(shape))
        return table + large - large

    def reach(self, middle: fmpq, half: fmpq, rho: int) -> arb_mat:
        """Return balls about 0 that bound a row of ``powers`` on Bernstein's ellipse ρ of middle ± half."""
        wide, high = (half * (rho + sign * fmpq(1, rho)) / 2 for sign in (1, -1))
        bounds = (
            abs(weight) * (z.real * middle + abs(acb(z.real * wide, z.imag * high))).exp()
            for weight, z in zip(self.weights, self.logarithms, strict=True)
        )
        return arb_mat([[arb(0, bound.abs_upper()) for bound in bounds for _ in range(2)]])

    def _largest_power(self, logarithm: arb) -> arb:
        upper = logarithm.upper()
        return (upper * (self.highest if upper > 0 else self.lowest)).exp()


class Ellipse(Rule):
    def __init__(self, layout: Layout, top: arb) -> None:
        self.layout = layout
        angles = [arb.pi() * fmpq(2 * j + 1, layout.nodes) for j in range(layout.kept)]
        points = [acb(layout.offset, angle) for angle in angles]
        super().__init__(
            (layout.lowest, layout.highest),
            top,
            [top * (1 + point.cosh()) / 2 for point in points],
            [top * point.sinh() / layout.nodes for point in points],
            [2 * (point / 2).cosh().log() for point in points],
            _distance(top, layout.offset),
        )

    def size(self, majorant: Majorant) -> list[arb]:
        """Bound the integrals of (u/top)^m f(u) du/2πi, for the functions f that ``majorant`` bounds."""
        return self._mean(majorant, self.layout.inner, 0)

    def error(self, majorant: Majorant) -> list[arb]:
        layout = self.layout
        factors, means = [], []
        for rim in (layout.inner, _OUTER_RIM * layout.offset):
            width = math.nextafter(abs(rim - layout.offset), 0)
            factors.append(TrapezoidRule(layout.nodes, width).error(arb(1)).abs_upper() / 2)
            means.append(self._mean(majorant, rim, 0))
        if 2 * layout.kept < layout.nodes:
            factors.append(arb(1))
            means.append(self._mean(majorant, layout.offset, layout.kept))
        return combine(factors, means)

    def _mean(self, majorant: Majorant, offset: float, first: int) -> list[arb]:
        """Bound the mean of |(u/top)^m f du/dθ| over an ellipse, or its nodes, from node ``first`` on."""
        count, distance, half = self.layout.nodes, _distance(self.top, offset), arb(offset) / 2
        factors, bounds = [], []
        for start, stop in _doubling(first, count // 2):
            low, high = (2 * arb.pi() * fmpq(j, count) for j in (start, stop))
            arc = acb(offset, low.union(high))
            power = self._largest_power((half.cosh() ** 2 - (low / 2).sin() ** 2).upper().log())
            factors.append(power * self.top * arc.sinh().abs_upper() * fmpq(stop - start, count))
            bounds.append(majorant(self.top * (1 + arc.cosh()) / 2, distance))
        return combine(factors, bounds)


def combine(factors: list[arb], bounds: list[list[arb]]) -> list[arb]:
    return [dot(factors, column).abs_upper() for column in zip(*bounds, strict=True)]


def _distance(top: arb, offset: float) -> arb:
    return top * (arb(offset) / 2).sinh() ** 2


def _doubling(start: int, stop: int) -> Iterator[tuple[int, int]]:
    """Cover a range with parts that double in length, since the peak is at its start."""
    length = 1
    while start < stop:
        yield start, min(start + length, stop)
        start, length = start + length, 2 * length
