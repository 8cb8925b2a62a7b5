"""Z_L for three species or more near q = 1, where the number of middle particles grows all along the lattice.

Z_L sums the paths of L steps of the counting matrix J, closed with Z°_k λ^k. Those that count stay below some
height, so J is cut there, and its power is a Cauchy integral of continued fractions. Nothing cancels, also
where the residues of the contour integral do. One two-species value bounds the paths that are left out. See
"Paths that climb" in docs/bounds/partition.md.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from operator import mul
from typing import NamedTuple

from flint import acb, arb, fmpq

from masep._algebra import estimates
from masep._algebra.deeper_species import GeneratingFunction, OnCircle
from masep._algebra.matrices import counting_matrix
from masep._core.progress import check_clock, tracked
from masep._core.work import Work, check_pass
from masep._integral.parameters import UndecidedError, finite
from masep._integral.peaks import Product
from masep._methods.base import Request
from masep._methods.contour.integrals import parameters_of
from masep._methods.fourier import Fourier, TwoSpecies, dyadic
from qfuncs import ball
from qfuncs.proving import Scalar, powers, to_ball, widen

_POINTS = 48
# The pivots of a continued fraction are multiplied in runs of this many.
_RUN = 32


class _Climb(NamedTuple):
    """Estimates for the paths that count: the heights at which they end, and the saddle point."""

    lowest: int
    highest: int
    radius: float
    # The half-width, in the logarithm, of an annulus that holds no eigenvalue of the cut matrix.
    width: float
    nodes: float
    # The bits by which the integrand exceeds the integral, through the paths at the edges.
    lost: int


class Cauchy(Fourier):
    def obstacle(self) -> str:
        if obstacle := super().obstacle():
            return obstacle
        if max(estimates.parameter_moduli(self.rates, self.request.fugacities)[2:]) > -1e-12:
            return "needs the fugacity of the fastest species to be nearer to 1"
        if not all(self._planned(lengths[-1], self.request.bits) for lengths in self._groups):
            return "needs the number of middle particles to grow along the whole lattice"
        return ""

    def lost_bits(self) -> float:
        climbs = (self._planned(lengths[-1], self.request.bits + 16) for lengths in self._groups)
        return super().lost_bits() + max((climb.lost for climb in climbs if climb), default=0)

    def _planned(self, L: int, bits: float) -> _Climb | None:
        tilt = estimates.species_saddle(self.rates, self.request.fugacities, L).tilt
        return _climb(self.request, L, tilt, bits) if L < 10**8 else None

    def _count_one(self, lengths: tuple[int, ...], bits: int) -> Work:
        request, climb = replace(self.request, lengths=lengths), self._planned(lengths[-1], bits - self.guard)
        if not climb:
            return Work(math.inf)
        kept = estimates.deeper_particles(self.rates, request.fugacities.middle, 10**24, bits, False)
        steps = (climb.nodes + 8) * (climb.highest + 3 * (climb.highest - climb.lowest))
        own = Work(5 * steps + 100 * kept, bits, held=6 * climb.highest)
        return own + self._one_value(request, bits - self.guard, 1)

    def _run_one(self, request: Request, function: GeneratingFunction, bits: int) -> list[arb]:
        rates, L, step = request.rates, request.longest, estimates.log_step(request.rates.q)
        _, _, c, d = parameters_of(rates, 0, request.fugacities.fastest).values
        tilt = _tilt(request, function)
        climb = _climb(request, L, tilt, bits + 16)
        if not (climb and abs(c) < 1 and abs(d) < 1):
            raise UndecidedError
        check_pass(Work(5 * climb.nodes * climb.highest, bits, held=6 * climb.highest))
        y = dyadic(arb(-tilt * step).exp())
        circle, heights = OnCircle(function, arb(y)), range(climb.lowest, climb.highest + 1)
        lam = arb(rates.r0 * request.fugacities.xi / y)
        plain = [lam**climb.lowest * power for power in powers(lam, len(heights))]
        closings = [list(map(mul, plain, circle.coefficients(heights))), [circle.ceiling * x for x in plain]]
        sums = _Resolvent(request, heights, closings).powers(request.lengths, climb, bits)
        wholes = TwoSpecies(request).values(1 / y, bits + 16)
        return [
            widen(kept, abs(circle.ceiling * whole - bounding) + circle.dropped * whole)
            for (kept, bounding), whole in zip(sums, wholes, strict=True)
        ]


class _Resolvent:
    """Row 0 of 1/(x − J), with J cut above some heights, times closing vectors on those heights."""

    def __init__(self, request: Request, heights: range, closings: list[list[arb]]) -> None:
        lower, self._diagonal, upper = counting_matrix(
            request.rates, heights.stop, to_ball, fmpq(1), request.fugacities.fastest
        )
        self._loops = [arb(0), *map(mul, lower[1:], upper), arb(0)]
        self._first, self._upper, self._closings = heights.start, upper, closings
        self._ascent = math.prod(upper[: self._first], start=arb(1))

    def __call__(self, x: Scalar) -> tuple[Scalar, list[Scalar]]:
        """Return the weight of the first passage to the lowest height, and the sums from there on."""
        check_clock()
        first, diagonal, loops = self._first, self._diagonal, self._loops
        below = _pivots(x, diagonal[:first], loops)
        above = _pivots(x, diagonal[:first:-1], loops[::-1])[::-1]
        middle = x - diagonal[first] - loops[first] / below[-1] - loops[first + 1] / above[0]
        if isinstance(x, arb) and not all(pivot > 0 for pivot in (*below, middle, *above)):
            raise UndecidedError
        passage = Product(1 / self._ascent)
        for start in range(0, first, _RUN):
            passage = passage.times(math.prod(below[start : start + _RUN]))
        product = Product(1 / middle)
        row = [product.value]
        for up, pivot in zip(self._upper[first:], above, strict=False):
            product = product.times(up / pivot)
            row.append(product.value)
        return 1 / passage.value, [sum(map(mul, row, closing)) for closing in self._closings]

    def powers(self, lengths: Sequence[int], climb: _Climb, bits: int) -> list[list[arb]]:
        """Return row 0 of J^L times each closing vector, for each length. The second vector is the larger."""
        radius = arb(climb.radius)
        rims = [radius * arb(side * climb.width).exp() for side in (-1, 1)]
        inner, outer = (passage * sums[1] for passage, sums in map(self, rims))
        bounds = [(inner * rims[0] ** (L + 1)).max(outer * rims[1] ** (L + 1)) for L in lengths]
        passage, (_, top) = self(radius)
        scales = [radius ** (L + 1) for L in lengths]
        tolerance = finite(passage * top * scales[-1] * climb.width * arb(2) ** -(bits + 16 + climb.lost))
        rule = ball.TrapezoidRule.within(tolerance, bound=finite(bounds[-1]), width=climb.width)
        totals = [[rule.error(bound)] * 2 for bound in bounds]
        for j in tracked(range(rule.count // 2), "nodes"):
            passage, sums = self(radius * rule.node(j))
            rest = abs(passage) * top
            for row, L, scale in zip(totals, lengths, scales, strict=True):
                turn = acb(fmpq((2 * j + 1) * (L + 1), rule.count)).exp_pi_i() * passage * scale
                row[:] = (
                    total + 2 * (turn * value).real / rule.count
                    for total, value in zip(row, sums, strict=True)
                )
            if finite(rest) * scales[-1] < tolerance:
                return [
                    [widen(x, rest * scale) for x in row] for row, scale in zip(totals, scales, strict=True)
                ]
        return totals


def _pivots(x: Scalar, diagonal: Sequence[arb], loops: Sequence[arb]) -> list[Scalar]:
    """Return the pivots of x less a tridiagonal matrix, whose outer bands have the products ``loops``."""
    pivot: Scalar = arb(1)
    return [pivot := x - entry - loop / pivot for entry, loop in zip(diagonal, loops, strict=False)]


def _tilt(request: Request, function: GeneratingFunction) -> float:
    """Return the σ for which Z°_k q^(σk) peaks where the paths with the fugacity ξq^−σ end."""
    q, step, L = arb(function.q), estimates.log_step(function.q), request.longest

    def is_past(logarithm: float) -> bool:
        tilt = math.exp(logarithm)
        here, there = (sum(function.moduli(q**sigma), arb(0)) for sigma in (tilt, tilt + 0.25))
        return 4 * float((here / there).log()) / step < _Paths(request, tilt).end(L)

    return math.exp(_bisect(is_past, 0, math.log(20 / step), 11))


def _climb(request: Request, L: int, tilt: float, bits: float) -> _Climb | None:
    try:
        paths, nats = _Paths(request, tilt), bits * math.log(2)
        end, nudge = paths.end(L), 1 / math.sqrt(L)
        variance = (_Paths(request, tilt + nudge / paths.step).end(L) - end) / nudge
        reach, radius = 1.1 * math.sqrt(2 * nats * variance) + nats / 3, paths.energy(end)
        clearance = math.log(radius / paths.top(end + reach))
        spread = (paths.time(radius, end) - paths.time(radius * (1 + clearance / 64), end)) * 64 / clearance
        lower, _, upper = paths.row(end)
        speed = paths.lam * upper - lower / paths.lam
        lost = (paths.energy(end + reach) - paths.energy(end - reach)) * reach / (4 * speed)
        ideal = math.sqrt(2 * (nats + max(lost, 0)) / spread)
    except (ArithmeticError, ValueError):  # the estimates are past the range of floats, or of this method
        return None
    if not (end > 1.3 * reach and clearance > ideal / 4 and speed > 0):
        return None
    width = min(ideal, 0.7 * clearance)
    count = spread * (ideal * ideal / width + width) / 2 + reach * radius / speed
    nodes = count * min(0.5, ideal / math.tau * math.sqrt(end / (end - reach)))
    return _Climb(int(end - reach), int(end + reach), radius, width, nodes, math.ceil(1.7 * max(lost, 0)))


class _Paths:
    """The most likely path of J when it is closed with (λq^−tilt)^k, in floats."""

    def __init__(self, request: Request, tilt: float) -> None:
        rates, self.step = request.rates, estimates.log_step(request.rates.q)
        self.lam = float(rates.r0 * request.fugacities.xi) * math.exp(tilt * self.step)
        self._zeta, self._gap = float(request.fugacities.fastest), float(1 - rates.q)
        self._c, self._entry = float(rates.left_pair[0]), float(1 / (rates.alpha + rates.gamma))
        self._exit, self._return = float(1 / rates.beta), float(-rates.p)

    def row(self, height: float) -> tuple[float, float, float]:
        y, number = math.exp(-height * self.step), -math.expm1(-height * self.step) / self._gap
        left, right = number + y * self._entry, 1 - self._return * self._c * y
        diagonal = left + self._zeta * (number * right + y * (self._exit + self._return * left))
        lower = self._zeta * number * (1 + self._zeta * y * self._return)
        return lower, diagonal, left * right - self._c * y * self._exit

    def energy(self, end: float) -> float:
        lower, diagonal, upper = self.row(end)
        return diagonal + self.lam * upper + lower / self.lam

    def top(self, end: float) -> float:
        """Estimate the largest eigenvalue of J when it is cut at this height."""
        rows = (self.row(end * n / _POINTS) for n in range(_POINTS + 1))
        return max(diagonal + 2 * math.sqrt(lower * upper) for lower, diagonal, upper in rows)

    def time(self, energy: float, end: float) -> float:
        """Estimate the steps that a path of this energy takes to climb to a height."""
        total = 0.0
        for n in range(_POINTS):
            depth = (n + 0.5) / _POINTS  # the points crowd at the end, where the path may be slow
            lower, diagonal, upper = self.row(end * (1 - depth * depth))
            gap = energy - diagonal - 2 * math.sqrt(lower * upper)
            total += 2 * depth / math.sqrt(gap * (2 * (energy - diagonal) - gap)) if gap > 0 else math.inf
        return total * energy * end / _POINTS

    def end(self, L: int) -> float:
        return _bisect(lambda height: self.time(self.energy(height), height) > L, 1, L, 26)


def _bisect(is_past: Callable[[float], bool], low: float, high: float, steps: int) -> float:
    for _ in range(steps):
        middle = (low + high) / 2
        low, high = (low, middle) if is_past(middle) else (middle, high)
    return (low + high) / 2


METHOD = Cauchy
