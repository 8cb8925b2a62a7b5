"""Upper bounds on the integrand along a circle: on the rims of the annulus, and at the nodes left out.

A crude bound takes most factors at their worst, anywhere on the circle. As q nears 1 that is exponentially
too large. Then the circle is cut into arcs. On each, the logarithm of every factor is convex or concave in
cos θ, so three points bound it to second order. See "Bounds along a circle" in docs/bounds/contour.md.
"""

import heapq
import math
from typing import NamedTuple

from flint import acb, arb, fmpq

from masep._core.progress import check_clock
from masep._integral.integrand import Integrand
from masep._integral.parameters import UndecidedError, finite
from qfuncs import ball
from qfuncs.proving import Scalar

# No arc is halved further after this many have been, which happens only if the balls are too wide.
_MOST_ARCS = 2000
# Bounding a run of this few nodes costs as much as working them out.
_FEW_NODES = 4


class _Point(NamedTuple):
    """cos θ, and the logarithms of the bounds on the factors there."""

    cosine: arb
    concave: arb
    convex: arb
    # That of the majorant of E, and that of its argument |w|.
    entire: arb
    argument: arb

    @property
    def total(self) -> arb:
        return self.concave + self.convex + self.entire


class Envelope:
    """Bounds on the circle |z| = exp(``log_radius``). Angles are in half turns, from 0 to 1."""

    def __init__(self, integrand: Integrand, L: int, log_radius: float, floors: dict[int, Scalar]) -> None:
        """``floors`` bound (uz, u/z;q)∞ from below, for each family, at the points that matter."""
        self._integrand, self._L, self._floors = integrand, L, floors
        self._parameters, self._pochhammer = integrand.parameters, integrand.weight.rough
        self._radius, self._cosh = arb(log_radius).exp(), arb(log_radius).cosh()
        square, q, widest = self._radius * self._radius, self._parameters.q, 2 * self._cosh + 2
        numerator = (
            abs(integrand.constant) * self._pochhammer(-q * square) * self._pochhammer(-q / square) * widest
        )
        # g^L falls at least like exp(−fall·(1 − cos θ)), which tames the growth of |2 − z − 1/z|.
        sizes = self._parameters.sqrt_zeta * self._radius, self._parameters.sqrt_zeta / self._radius
        self._margin = 2 / (L * sum(size / (1 + size) ** 2 for size in sizes)) if L else widest
        numerator *= integrand.numerator.ceiling(self._parameters, widest)
        self._slow_factors = (numerator / math.prod(floors.values(), start=fmpq(1))).abs_upper()
        self.crude = finite(self._beyond(fmpq(0)))
        self._points: dict[fmpq, _Point] = {}

    def _beyond(self, angle: fmpq) -> arb:
        """Bound the integrand from this angle to π, along which |g| falls."""
        x = 2 * self._cosh
        if angle:
            z = self._z(angle)
            x = z + 1 / z
        bound: arb = self._slow_factors * abs(self._parameters.site_weight(x)).abs_upper() ** self._L
        return (bound * (abs(2 - x) + self._margin).min(2 * self._cosh + 2)).abs_upper()

    def _edge(self, tolerance: arb) -> float:
        """Estimate the angle beyond which the crude bound is below ``tolerance``."""
        excess, curvature = float((1 + self.crude / tolerance).log()), self._parameters.curvature
        if excess < 1:
            return 0
        excess += math.log1p(excess)
        drop = -math.expm1(-excess / self._L) if self._L else math.inf
        return 2 / math.pi * math.asin(math.sqrt(drop / (4 * curvature))) if drop < 4 * curvature else 1

    def _z(self, angle: fmpq) -> Scalar:
        sine, cosine = arb.sin_cos_pi_fmpq(angle)
        return acb(cosine, sine) * self._radius

    def _prepare(self, last: fmpq) -> None:
        """Fix one majorant of E for all points up to this angle."""
        self._series = self._integrand.entire.series(
            2 * (self._cosh - arb.cos_pi_fmpq(last)).abs_upper() * 1.01
        )
        self._points.clear()

    def _point(self, angle: fmpq) -> _Point:
        if angle not in self._points:
            check_clock()
            z, cosine = self._z(angle), arb.cos_pi_fmpq(angle)
            concave = (abs(self._integrand.constant).abs_upper() * self._paired(z * z, 1)).log()
            concave += self._L * abs(self._parameters.site_weight(z + 1 / z)).log()
            divisors = (
                self._paired(z, poles.u) if isinstance(poles.u, arb) else self._floors[family]
                for family, poles in self._integrand.poles.items()
            )
            size, convex = 2 * (self._cosh - cosine), -math.prod(divisors, start=arb(1)).log()
            self._points[angle] = _Point(
                cosine, concave, convex, self._series.majorant(size).log(), size.log()
            )
        return self._points[angle]

    def _paired(self, z: Scalar, u: Scalar) -> arb:
        """Return |(uz, u/z;q)∞| for a real u."""
        first: arb = abs(self._pochhammer(u * z))
        return first * (first if self._radius == 1 else abs(self._pochhammer(u / z)))

    def _on_arc(self, first: fmpq, middle: fmpq, last: fmpq) -> arb:
        """Bound the integrand between two angles, with the help of one between them."""
        start, inside, end = map(self._point, (first, middle, last))
        along = (inside.cosine - start.cosine) / (end.cosine - start.cosine)
        along_logarithm = (inside.argument - start.argument) / (end.argument - start.argument)
        bulge = inside.concave - start.concave - along * (end.concave - start.concave)
        bulge += (along_logarithm - along) * (end.entire - start.entire)
        bound = (start.total.max(end.total) + bulge / along.min(1 - along)).upper().exp().abs_upper()
        crude = self._beyond(first)
        return bound if bound < crude else crude


class Rim(Envelope):
    def __init__(self, integrand: Integrand, L: int, width: float) -> None:
        radius = arb(width).exp()
        floors = {family: poles.floor_on_rims(radius) for family, poles in integrand.poles.items()}
        super().__init__(integrand, L, width, floors)

    def tight(self, tolerance: arb, slack: float) -> tuple[arb, fmpq]:
        """Return a bound that is below ``tolerance`` or within exp(slack) of the peak, and where that is."""
        edge = fmpq(*max(1.1 * self._edge(tolerance / 4), 1e-30).as_integer_ratio())
        if not (edge < 1 and self._beyond(edge) <= tolerance):
            edge = fmpq(1)  # near π, g falls less on a rim than on the unit circle
        self._prepare(edge)
        arcs: list[tuple[arb, fmpq, fmpq]] = []
        peak, halves = fmpq(0), [(fmpq(0), edge)]
        for _ in range(_MOST_ARCS):
            for first, last in halves:
                middle = (first + last) / 2
                heapq.heappush(arcs, (self._on_arc(first, middle, last).neg(exact=True), first, last))
                peak = max(peak, middle, last, key=lambda angle: self._point(angle).total.mid())
            bound, first, last = heapq.heappop(arcs)
            bound = abs(bound)
            if not (bound > tolerance and bound.log() > self._point(peak).total + slack):
                break
            halves = [(first, (first + last) / 2), ((first + last) / 2, last)]
        return (bound if edge == 1 else bound.max(self._beyond(edge))).abs_upper(), peak


class Nodes(Envelope):
    """The nodes of a rule in the upper half of the unit circle."""

    def __init__(self, integrand: Integrand, L: int, rule: ball.TrapezoidRule) -> None:
        floors = {family: poles.floor_on_nodes(rule.count) for family, poles in integrand.poles.items()}
        super().__init__(integrand, L, 0, floors)
        self._count = rule.count

    def needed(self, tolerance: arb, by_arcs: bool) -> tuple[list[int], arb]:
        """Return the nodes to work out, and a bound on the integrand at the others."""
        half = self._count // 2
        stop = min(half, math.ceil(half * self._edge(tolerance)))
        rest = self._beyond(self._angle(stop)) if stop < half else arb(0)
        if not by_arcs or stop <= _FEW_NODES:
            return list(range(stop)), rest
        self._prepare(self._angle(stop - 1))
        kept: set[int] = set()
        runs = [(0, stop - 1)]
        while runs:
            first, last = runs.pop()
            middle = (first + last) // 2
            angles = [self._angle(j) for j in (first, middle, last)]
            if last - first < _FEW_NODES:
                kept.update(range(first, last + 1))
            elif (bound := self._on_arc(*angles)) <= tolerance:
                rest = rest.max(bound)
            elif len(self._points) > _MOST_ARCS:
                raise UndecidedError
            elif all(self._point(angle).total > tolerance.log() for angle in angles):
                kept.update(range(first, last + 1))
            else:
                runs += [(first, middle), (middle, last)]
        return sorted(kept), rest

    def _angle(self, j: int) -> fmpq:
        return fmpq(2 * j + 1, self._count)
