"""x^m as a short sum of fractions 1/(u − x), for all x in a spectrum and a whole range of exponents m.

It is Cauchy's formula by the trapezoid rule. On the ellipse u = top·cosh²((δ + iθ)/2), u^m is a narrow peak
at θ = 0, so the number of nodes that count does not grow with m. If only the top of the spectrum counts, a
tiny circle about it takes fewer still. See "Powers as sums of fractions" in docs/bounds/words.md.
"""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from flint import acb, acb_mat, arb, fmpq

from masep._core.arithmetic import dot
from masep._words.resolvent.vectors import levelled
from qfuncs.ball import TrapezoidRule

# Takes a box and the least distance from its points to the spectrum, and bounds the moduli of some functions.
Majorant = Callable[[acb, arb], list[arb]]

# The terms of the sum exceed its value by about this share of the bits asked for. It makes the nodes fewest.
_OVERSHOOT = 1 / 8
_OUTER_RIM = 4
_RING_NODES = 16


class Layout(NamedTuple):
    """The nodes for the exponents from ``lowest`` to ``highest``. Those kept are the first above the axis."""

    lowest: int
    highest: int
    # The δ of the nodes, and of the two rims of the strip on which the integrand is bounded.
    inner: float
    offset: float
    outer: float
    nodes: int  # on the whole ellipse
    kept: int

    @classmethod
    def plan(
        cls, lowest: int, highest: int, bits: float, start: float = 0, stop: float = math.inf, turn: int = 0
    ) -> "Layout":
        """Aim at a relative error of 2^−bits, with every δ between ``start`` and ``stop``.

        Each ``turn`` has other nodes, since a node that an earlier run has used would be a double pole.
        """
        nats = bits * math.log(2)
        rise = _OVERSHOOT * nats / (2 * highest + 8)  # log cosh(δ/2)
        width = min(2 * (rise + math.log1p(math.sqrt(-math.expm1(-2 * rise)))), stop / _OUTER_RIM)
        width *= _turned(turn)
        inner, offset = start + min(width / 4, 2 / math.sqrt(highest + 1)), start + width
        outer = start + _OUTER_RIM * width
        count = max(nats / (offset - inner), (nats + _rise(highest, inner, outer)) / (outer - offset))
        count = 2 * math.ceil(count / 2)
        # On the ellipse, |u|/top = cosh²(δ/2) − sin²(θ/2).
        fall = math.sinh(min(offset, 2) / 2) ** 2 - math.expm1(-nats / max(lowest, 1))
        angle = 2 * math.asin(math.sqrt(min(fall, 1))) if lowest else math.pi
        return cls(
            lowest, highest, inner, offset, outer, count, min(count // 2, int(count * angle / math.tau) + 1)
        )

    @property
    def overshoot(self) -> float:
        """The bits by which the terms of the sum exceed the bound on its value."""
        return _rise(self.highest, self.inner, self.offset) / math.log(2)

    @property
    def growth(self) -> float:
        """The bits by which that bound exceeds top^m."""
        return _rise(self.highest, 0, self.inner) / math.log(2)


def _rise(m: int, low: float, high: float) -> float:
    """Return by how many nats u^m rises from one δ to another, at θ = 0."""
    return m * (
        math.log1p(math.sinh(min(high, 500) / 2) ** 2) - math.log1p(math.sinh(min(low, 500) / 2) ** 2)
    )


class Ring(NamedTuple):
    """A circle for the exponents from ``lowest`` to ``highest``. Its radii are in units of the top."""

    lowest: int
    highest: int
    outer: float  # the radius of the outer rim
    octaves: int  # by which the nodes lie inside it, and the inner rim inside them
    kept: int = _RING_NODES // 2

    @classmethod
    def plan(cls, lowest: int, highest: int, bits: float, gap: float, turn: int = 0) -> "Ring | None":
        """Return a circle, if the next eigenvalue is negligible. Its logarithm is lower by ``gap``."""
        if lowest * gap < bits * math.log(2) + 2 * math.log(highest + 1) + 16:
            return None
        # A double pole takes two of the powers that the rule gains.
        return cls(lowest, highest, _turned(turn) / highest, math.ceil((bits + 8) / (_RING_NODES - 2)))


def _turned(turn: int) -> float:
    return 1 - turn * 0.618034 % 1 / 6


class Probe(NamedTuple):
    """One term of a bound: a factor times the most that a function reaches in a box."""

    factor: arb
    box: acb
    distance: arb  # from the spectrum, of the points in the box that count


def bound(probes: list[Probe], majorant: Majorant) -> list[arb]:
    values = (majorant(box, distance if distance > 0 else arb.nan()) for _, box, distance in probes)
    return [
        dot((probe.factor for probe in probes), column).abs_upper() for column in zip(*values, strict=True)
    ]


class Rule:
    """The rule (x/top)^m ≈ Re Σ weight·(u/top)^m/(u − x) over the nodes u, at flint's current precision.

    Its probes bound the integrals of (u/top)^m f(u) du/2πi, the terms of their sums, and the difference.
    """

    integrals: list[Probe]
    errors: list[Probe]

    def __init__(
        self,
        exponents: tuple[int, int],
        nodes: list[acb],
        weights: list[acb],
        logarithms: list[acb],
        distance: arb,
    ) -> None:
        self.nodes, self._terms = nodes, list(zip(weights, logarithms, strict=True))
        shares = (abs(weight) * _largest_power(z.real, *exponents) for weight, z in self._terms)
        self.sums = [Probe(share, node, distance) for share, node in zip(shares, nodes, strict=True)]
        self._largest = self.sums[0].factor.upper()

    def coefficients(self, exponents: list[arb]) -> acb_mat:
        """Return for each m a row of weight·(u/top)^m."""
        table = acb_mat(
            [[weight * (logarithm * m).exp() for weight, logarithm in self._terms] for m in exponents]
        )
        return levelled(table, acb(self._largest, self._largest))

    def reach(self, middle: fmpq, half: fmpq, rho: int) -> acb_mat:
        """Return balls about 0 that bound such a row on Bernstein's ellipse ρ of middle ± half."""
        wide, high = (half * (rho + sign * fmpq(1, rho)) / 2 for sign in (1, -1))
        sizes = (
            abs(w) * (z.real * middle + abs(acb(z.real * wide, z.imag * high))).exp() for w, z in self._terms
        )
        return acb_mat([[acb(arb(0, size), arb(0, size)) for size in map(arb.abs_upper, sizes)]])


def ellipse(layout: Layout, top: arb, drift: arb) -> Rule:
    """Return the rule for a spectrum that may fill the ellipse with sinh²(δ/2) = ``drift``."""
    points = [acb(layout.offset, arb.pi() * fmpq(2 * j + 1, layout.nodes)) for j in range(layout.kept)]
    rule = Rule(
        (layout.lowest, layout.highest),
        [top * (1 + point.cosh()) / 2 for point in points],
        [top * point.sinh() / layout.nodes for point in points],
        [2 * (point / 2).cosh().log() for point in points],
        _distance(top, drift, layout.offset),
    )
    arcs = partial(_arcs, layout, top, drift)
    rule.integrals, rule.errors = arcs(layout.inner, 0), arcs(layout.offset, layout.kept)
    for rim, probes in ((layout.inner, rule.integrals), (layout.outer, arcs(layout.outer, 0))):
        width = math.nextafter(abs(rim - layout.offset), 0)
        rule.errors += _scaled(probes, TrapezoidRule(layout.nodes, width).error(arb(1)).abs_upper() / 2)
    return rule


def circle(ring: Ring, top: arb, levels: list[arb], floor: arb) -> Rule:
    """Return the rule for a spectrum that has only these levels besides the range from 0 to ``floor``."""
    inner, radius, outer = (arb(ring.outer) * arb(2) ** -(n * ring.octaves) for n in (2, 1, 0))
    steps = [radius * acb(fmpq(2 * j + 1, 2 * ring.kept)).exp_pi_i() for j in range(ring.kept)]
    nodes, weights = [top * (1 + step) for step in steps], [top * step / ring.kept for step in steps]
    rule = Rule(
        (ring.lowest, ring.highest),
        nodes,
        weights,
        [step.log1p() for step in steps],
        (top * radius / 2).lower(),
    )

    def around(size: arb) -> list[Probe]:
        box = top * (1 + acb(arb(0, size), arb(0, size)))
        return [Probe(top * size * (size * ring.highest).exp(), box, (top * size / 2).lower())]

    # An ellipse takes in the rest of the spectrum, and is left out. On it, the lowest power is the largest.
    second = max(
        level.upper() for level in (floor, *levels) if level is floor or not top - level < top * inner / 2
    )
    layout = Layout.plan(ring.lowest, ring.lowest, 16)
    is_apart = second * arb(layout.inner).cosh() < top * (1 - 2 * outer)
    rest = _scaled(
        _arcs(layout, second, arb(0), layout.inner, 0),
        (second / top) ** ring.lowest if is_apart else arb.nan(),
    )
    rule.integrals = around(outer) + rest
    rule.errors = rest + _scaled(
        around(inner) + around(outer), 1 / (arb(2) ** (2 * ring.kept * ring.octaves) - 1)
    )
    return rule


def _arcs(layout: Layout, top: arb, drift: arb, offset: float, first: int) -> list[Probe]:
    """Bound the mean of |(u/top)^m f du/dθ| over an ellipse, or its nodes, from node ``first`` on."""
    count, half, probes, length = layout.nodes, arb(offset) / 2, [], 1
    distance = _distance(top, drift, offset)
    while first < count // 2:  # the arcs grow in length, since the peak is at the start
        stop = min(first + length, count // 2)
        low, high = (2 * arb.pi() * fmpq(j, count) for j in (first, stop))
        arc, modulus = acb(offset, low.union(high)), half.cosh() ** 2 - (low / 2).sin() ** 2
        power = _largest_power(modulus.upper().log(), layout.lowest, layout.highest)
        factor = power * top * arc.sinh().abs_upper() * fmpq(stop - first, count)
        probes.append(Probe(factor, top * (1 + arc.cosh()) / 2, distance))
        first, length = stop, length * (2 if length < 256 else 16)
    return probes


def _distance(top: arb, drift: arb, offset: float) -> arb:
    return (top * ((arb(offset) / 2).sinh() ** 2 - drift)).lower()


def _scaled(probes: list[Probe], factor: arb) -> list[Probe]:
    return [probe._replace(factor=probe.factor * factor) for probe in probes]


def _largest_power(logarithm: arb, lowest: int, highest: int) -> arb:
    upper = logarithm.upper()
    return (upper * (highest if upper > 0 else lowest)).exp()
