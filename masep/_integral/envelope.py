"""Upper bounds on the integrand along a circle: on the rims of the annulus, and at the nodes left out.

A crude bound takes most factors at their worst, anywhere on the circle. As q nears 1 that is exponentially
too large. Then the circle is cut into arcs. On each, the logarithm of every factor is convex or concave in
the cosine of an angle, so three points bound it to second order. See "Bounds along a circle" in
docs/bounds/contour.md.
"""

import heapq
import math
from typing import NamedTuple

from flint import acb, arb, fmpq

from masep._core.progress import check_clock
from masep._integral.integrand import Integrand
from masep._integral.parameters import UndecidedError, finite
from qfuncs import ball
from qfuncs.proving import Scalar, norm

# No arc is halved further after this many have been, which happens only if the balls are too wide.
_MOST_ARCS = 2000
# Bounding a run of this few nodes costs as much as working them out.
_FEW_NODES = 4


class _Point(NamedTuple):
    """cos θ, and the logarithms of the bounds on the factors there."""

    cosine: arb
    # The factors with real parameters, by their shape as functions of cos θ.
    concave: arb
    convex: arb
    # That of the majorant of E, and that of its argument |w|.
    entire: arb
    argument: arb
    # For each divisor (y;q)∞ with a complex parameter: y/|y|, and minus the logarithm of the divisor.
    turned: list[tuple[acb, arb]]
    # That of g^L, if ζ is not positive.
    power: arb

    @property
    def even(self) -> arb:
        """The part that does not change with the sign of θ."""
        return self.concave + self.convex + self.entire

    @property
    def total(self) -> arb:
        return sum((size for _, size in self.turned), self.even + self.power)


class Envelope:
    """Bounds on the circle |z| = exp(``log_radius``). Angles are in half turns, from −1 to 1."""

    def __init__(self, integrand: Integrand, L: int, log_radius: float, floors: dict[int, Scalar]) -> None:
        """``floors`` bound (uz, u/z;q)∞ from below, for each family, at the points that matter."""
        self._integrand, self._L = integrand, L
        self._parameters, self._pochhammer = integrand.parameters, integrand.weight.rough
        self._radius, self._cosh = arb(log_radius).exp(), arb(log_radius).cosh()
        square, q, widest = self._radius * self._radius, self._parameters.q, 2 * self._cosh + 2
        numerator = (
            abs(integrand.constant) * self._pochhammer(-q * square) * self._pochhammer(-q / square) * widest
        )
        numerator *= integrand.numerator.ceiling(self._parameters, widest)
        self._slow_factors = (numerator / math.prod(floors.values(), start=fmpq(1))).abs_upper()
        self._real = [poles.u for poles in integrand.poles.values() if isinstance(poles.u, arb)]
        self._complex = [poles.u for poles in integrand.poles.values() if isinstance(poles.u, acb)]
        self._points: dict[fmpq, _Point] = {}
        self._squares: dict[fmpq, arb] = {}
        root = self._parameters.sqrt_zeta
        # Whether |g| falls from θ = 0 to ±π, as it does if ζ is positive.
        self._falls = isinstance(root, arb)
        if self._falls:
            # g^L falls at least like exp(−(1 − cos θ)·2/margin), which tames the growth of |2 − z − 1/z|.
            sizes = root * self._radius, root / self._radius
            self._margin = 2 / (L * sum(size / (1 + size) ** 2 for size in sizes)) if L else widest
            self.crude = finite(self._beyond(fmpq(0)))
        else:
            centre, sinh = root + 1 / root, arb(log_radius).sinh()
            real, imag, scale = abs(centre.real), abs(centre.imag), abs(root) / (1 - q)
            self._bend = (8 + 4 * (self._cosh * real + sinh * imag)) * scale * scale
            top = (2 * self._cosh + real) ** 2 + imag * imag * (1 + 2 * sinh * sinh / (2 + self._cosh * real))
            self._slow_factors *= widest
            self.crude = finite(self._with_square(top * scale * scale))

    def _with_square(self, square: arb) -> arb:
        """Return the crude bound where |g|² is at most ``square``."""
        return norm(self._slow_factors * square.abs_upper().sqrt() ** self._L)

    def _beyond(self, angle: fmpq) -> arb:
        """Bound the integrand from this angle to π, for a positive ζ."""
        x = 2 * self._cosh
        if angle:
            z = self._z(angle)
            x = z + 1 / z
        bound: arb = self._slow_factors * abs(self._parameters.site_weight(x)).abs_upper() ** self._L
        return (bound * (abs(2 - x) + self._margin).min(2 * self._cosh + 2)).abs_upper()

    def _crude_on(self, first: fmpq, last: fmpq) -> arb:
        """Bound the integrand on an arc that does not cross θ = 0."""
        if self._falls:
            return self._beyond(min(abs(first), abs(last)))
        square = self._square(first).max(self._square(last))
        return self._with_square(square + self._bend * _sagitta(first, last))

    def _square(self, angle: fmpq) -> arb:
        """Return |g|²."""
        if angle not in self._squares:
            z = self._z(angle)
            self._squares[angle] = abs(self._parameters.site_weight(z + 1 / z)).abs_upper() ** 2
        return self._squares[angle]

    def _edge(self, tolerance: arb) -> float:
        """Estimate the angle beyond which the crude bound is below ``tolerance``."""
        if not self._falls:
            return 1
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
            arguments = [y for u in self._complex for y in (u * z, u / z)]
            turned = [(y / abs(y), -abs(self._pochhammer(y)).log()) for y in arguments]
            power = arb(0) if self._falls else self._L * self._square(angle).log() / 2
            if mirror := self._points.get(-angle):
                self._points[angle] = mirror._replace(turned=turned, power=power)
                return self._points[angle]
            x = z + 1 / z
            numerator = abs(4 - x * x) * self._paired(z * z, self._parameters.q)
            concave = (abs(self._integrand.constant).abs_upper() * numerator).log()
            if self._falls:
                concave += self._L * abs(self._parameters.site_weight(x)).log()
            convex = -math.prod((self._paired(z, u) for u in self._real), start=arb(1)).log()
            size = 2 * (self._cosh - cosine)
            entire = self._series.majorant(size).log()
            self._points[angle] = _Point(cosine, concave, convex, entire, size.log(), turned, power)
        return self._points[angle]

    def _paired(self, z: Scalar, u: Scalar) -> arb:
        """Return |(uz, u/z;q)∞| for a real u."""
        first: arb = abs(self._pochhammer(u * z))
        return first * (first if self._radius == 1 else abs(self._pochhammer(u / z)))

    def _on_arc(self, first: fmpq, middle: fmpq, last: fmpq) -> arb:
        """Bound the integrand on an arc that does not cross θ = 0, with the help of a point inside it."""
        start, inside, end = map(self._point, (first, middle, last))
        along = (inside.cosine - start.cosine) / (end.cosine - start.cosine)
        along_logarithm = (inside.argument - start.argument) / (end.argument - start.argument)
        bulge = inside.concave - start.concave - along * (end.concave - start.concave)
        bulge += ((along_logarithm - along) * (end.entire - start.entire)).max(0)
        ends = [(start.even, end.even), *self._uneven_ends(first, last)]
        highest = sum((left for left, _ in ends), arb(0)).max(sum((right for _, right in ends), arb(0)))
        bound = (highest + bulge / along.min(1 - along)).upper().exp().abs_upper()
        crude = self._crude_on(first, last)
        return bound if bound < crude else crude

    def _uneven_ends(self, first: fmpq, last: fmpq) -> list[tuple[arb, arb]]:
        """Return the end values of lines in θ, whose sum bounds what complex parameters add on an arc."""
        if self._falls and not self._complex:
            return []
        start, end, sagitta = self._point(first), self._point(last), _sagitta(first, last)
        # The bound on the even part is a line in cos θ, which rises this far above a line in θ.
        rise = abs((end.even - start.even) / (end.cosine - start.cosine)) * sagitta
        ends = [(rise, rise)]
        moduli = (size for u in self._complex for size in (abs(u) * self._radius, abs(u) / self._radius))
        for modulus, (before, left), (after, right) in zip(moduli, start.turned, end.turned, strict=True):
            if before.imag * after.imag > 0:
                rise = abs((right - left) / (after.real - before.real)) * sagitta
                ends.append((left + rise, right + rise))
            else:  # the argument may cross the real axis, and the divisor is least on its positive half
                is_negative = before.real < 0 and after.real < 0
                top = left.max(right) if is_negative else -abs(self._pochhammer(modulus)).log()
                ends.append((top, top))
        if not self._falls:
            left, right = (self._square(angle) + self._bend * sagitta for angle in (first, last))
            mean = (left + right) / 2  # the logarithm lies below its tangent here
            left, right = (self._L * (mean.log() + square / mean - 1) / 2 for square in (left, right))
            ends.append((left, right))
        return ends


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
        if self._complex or not self._falls:
            halves.append((-edge, fmpq(0)))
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
        return (bound if edge == 1 else bound.max(self._beyond(edge))).abs_upper(), abs(peak)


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
        if (self._falls and not by_arcs) or stop <= _FEW_NODES:
            return list(range(stop)), rest
        if by_arcs:
            self._prepare(self._angle(stop - 1))
        kept: set[int] = set()
        runs = [(0, stop - 1)]
        while runs:
            first, last = runs.pop()
            middle = (first + last) // 2
            angles = [self._angle(j) for j in (first, middle, last)]
            if last - first < _FEW_NODES:
                kept.update(range(first, last + 1))
            elif (bound := self._crude_on(angles[0], angles[2])) <= tolerance or (
                by_arcs and (bound := self._on_arc(*angles)) <= tolerance
            ):
                rest = rest.max(bound)
            elif len(self._points) > _MOST_ARCS or not (by_arcs or bound.is_finite()):
                raise UndecidedError
            elif all(self._counts(angle, tolerance, by_arcs) for angle in angles) and (
                self._falls or 2 * (last - first) < half
            ):
                kept.update(range(first, last + 1))
            else:
                runs += [(first, middle), (middle, last)]
        return sorted(kept), rest

    def _counts(self, angle: fmpq, tolerance: arb, by_arcs: bool) -> bool:
        if by_arcs:
            return self._point(angle).total > tolerance.log()
        return not self._crude_on(angle, angle) <= tolerance

    def _angle(self, j: int) -> fmpq:
        return fmpq(2 * j + 1, self._count)


def _sagitta(first: fmpq, last: fmpq) -> arb:
    """Return how far a function of θ with a second derivative of at most 1 departs from its chord."""
    return (arb.pi() * (last - first)) ** 2 / 8
