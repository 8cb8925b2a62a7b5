"""One letter T, times 1 − q, on the vectors of a long lattice: its action, its eigenvalues and its bounds.

See "Vectors of a long lattice" in docs/bounds/words.md.
"""

from functools import cache, cached_property
from operator import add, mul
from typing import NamedTuple

from flint import acb, arb, fmpq

from masep._algebra.matrices import Bands, right_step, site_matrix
from masep._core.arithmetic import dot
from masep._rates.base import roots_of
from masep._words.resolvent.boundary import Boundary, geometric_norm
from masep._words.resolvent.vectors import Bounds, Ladder, Ratios, Vector, tail_product, upper
from masep._words.stretches import Letter
from qfuncs.ball import qpochhammer
from qfuncs.proving import to_ball


class Foot:
    """The sequence |x⟩ for the x below the last rung, through which the rungs act on the other entries."""

    def __init__(self, x: arb) -> None:
        self.x, self.norm, self.ratios = x, geometric_norm(x), Ratios([acb(x)])
        self._entries = [arb(1)]

    def entries(self, count: int) -> list[arb]:
        while len(self._entries) < count:
            self._entries.append(self._entries[-1] * self.x)
        return self._entries[:count]

    def times(self, row: Vector) -> arb:
        tail = Vector(False, 0, [], [], {self.ratios: [acb(self.x ** len(row.head))]}, [], [])
        product: arb = dot(row.head, self.entries(len(row.head))) + tail_product(row, tail)
        return product


class Spectrum(NamedTuple):
    """All eigenvalues are among the levels, or between 0 and the floor, but for one that is left out."""

    levels: list[arb]
    floor: arb
    excluded: arb | None


class Operator:
    """Row n of T is (e(1 − qⁿ), e + d + S·qⁿ, d − P·qⁿ), and T|x⟩ = level(x)|x⟩ − drop(x)|qx⟩."""

    def __init__(self, boundary: Boundary, foot: Foot, letter: Letter) -> None:
        self.rates, self.foot, rates = boundary.rates, foot, boundary.rates
        (total, product), (e, a, d) = rates.left_pair, letter
        self.e: fmpq = e
        self.d: fmpq = d
        self.S: fmpq = e * total + a * rates.r0
        self.P: fmpq = a * rates.r0 * total + e * product
        self.levels, self.drops = self._action([rung.x for rung in boundary.rungs])
        self.on_ladder = cache(lambda ladder: self._action(ladder.xs))
        self.letter, self._rows, self._bands = letter, 0, [Bands([], [], [])] * 2
        # Indexed by whether the vector is a row: the limits for large n of the bands that act on it.
        self.limits = (acb(e), acb(e + d), acb(d)), (acb(d), acb(e + d), acb(e))
        self._factors: dict[tuple[Ratios, bool], list[acb]] = {}

    def _action(self, xs: list[arb]) -> tuple[list[arb], list[arb]]:
        """Return the levels and the drops."""
        e, d, S, P = map(arb, (self.e, self.d, self.S, self.P))
        return [(e + d * x) * (1 + 1 / x) for x in xs], [e / x - S + P * x for x in xs]

    def bands(self, is_row: bool, rows: int) -> Bands:
        """Return at least so many rows of T, or of its transpose."""
        if rows >= self._rows:
            self._rows = rows + 1 + max(self._rows // 2, 16)
            hole, xi, zeta = (weight * (1 - self.rates.q) for weight in self.letter)
            lower, diagonal, higher = site_matrix(
                self.rates, self._rows, to_ball, hole=hole, xi=xi, zeta=zeta
            )
            self._bands = [
                Bands(lower, diagonal, higher),
                Bands(higher and [arb(0), *higher], diagonal, lower[1:]),
            ]
        return self._bands[is_row]

    def defect(self, length: int) -> arb:
        """Bound the norm of what T differs from its limits by, in the entries from ``length`` on."""
        return arb(self.rates.q) ** (length - 1) * (abs(self.e) + abs(self.S) + abs(self.P))

    def step(self, vector: Vector, holds_middle: bool = False) -> Vector:
        """Apply T. A multiple of A has all levels 0, and so moves the first rung that counts by one."""
        is_row, length = vector.is_row, len(vector.head)
        head = right_step(self.bands(is_row, length + 1), vector.extended(length + 2).head)
        rungs, carried = [], arb(0)
        if vector.rungs and is_row:
            below = [*vector.rungs[1:], self.foot.times(vector)]
            terms = zip(self.levels, vector.rungs, self.drops, below, strict=True)
            rungs = [level * own - drop * other for level, own, drop, other in terms]
        elif vector.rungs:
            for level, own, drop in zip(self.levels, vector.rungs, self.drops, strict=True):
                rungs.append(level * own + carried)
                carried = -drop * own
            head = [entry + carried * x for entry, x in zip(head, self.foot.entries(length + 1), strict=True)]
        first = max(vector.first + holds_middle * (-1 if is_row else 1), 0)
        size, error = (self._step_bounds(bounds, is_row, first) for bounds in (vector.size, vector.error))
        tails: dict[Ratios, list[acb]] = {}
        for ratios, weights in vector.tails.items():
            if isinstance(ratios, Ladder):
                inflow = carried * self.foot.x**length * ratios.starts_at_foot
                tails[ratios], left_out = self._down_the_ladder(ratios, weights, inflow, length)
                error[-1] += left_out
                continue
            error[-1] += self.defect(length + 1) * dot(map(acb.abs_upper, weights), ratios.norms)
            if self.e or self.d:
                tails[ratios] = list(map(mul, weights, self._tail_factors(ratios, is_row)))
        return Vector(is_row, first, _from(first, rungs), head, tails, size, error)

    def _down_the_ladder(
        self, ladder: Ladder, weights: list[acb], inflow: arb, length: int
    ) -> tuple[list[acb], arb]:
        """Return the weights one entry further on, and the norm of the sequence below the last."""
        moved, carried, shift = [], acb(inflow), arb(self.rates.q) ** length
        for x, weight, level, drop in zip(ladder.xs, weights, *self.on_ladder(ladder), strict=True):
            moved.append((weight * level + carried) * x)
            carried = -weight * drop * shift
        return moved, carried.abs_upper() * ladder.norms[-1]

    def _tail_factors(self, ratios: Ratios, is_row: bool) -> list[acb]:
        if (ratios, is_row) not in self._factors:
            below, diagonal, above = self.limits[is_row]
            self._factors[ratios, is_row] = [below + (diagonal + above * s) * s for s in ratios.values]
        return self._factors[ratios, is_row]

    def _step_bounds(self, bounds: Bounds, is_row: bool, first: int) -> Bounds:
        *rungs, rest = bounds
        own, norm = (
            [abs(level) * rung for level, rung in zip(self.levels, rungs, strict=True)],
            self.foot.norm,
        )
        rest_norm = rest * (abs(self.e) + abs(self.e + self.d) + abs(self.d) + abs(self.S) + abs(self.P))
        if is_row:
            others = [
                abs(drop) * below for drop, below in zip(self.drops, [*rungs[1:], rest * norm], strict=False)
            ]
        else:
            *others, carried = [arb(0)] + [
                abs(drop) * rung for drop, rung in zip(self.drops, rungs, strict=True)
            ]
            rest_norm += carried * norm
        return upper([*_from(first, list(map(add, own, others))), rest_norm])

    # The rest is for e, d > 0 and a ≥ 0, where T is similar to a self-adjoint matrix.

    @cached_property
    def edges(self) -> list[arb]:
        """Return the three largest eigenvalues on the vectors of finite norm, or where the continuum ends."""
        mean, root = arb(self.e * self.d).sqrt(), arb(roots_of(self.S, self.P * self.e)[0])
        points = ((root * self.rates.q**k).max(mean) for k in range(3))
        return [self.e + self.d + x + mean * mean / x for x in points]

    @property
    def is_top_a_rung(self) -> bool:
        return bool(self.levels) and self.levels[0] > self.edges[0]

    def spectrum(self, vector: Vector, without_top: bool = False) -> Spectrum:
        """Return the eigenvalues that a vector meets, with or without the largest of all."""
        (*edges, floor), levels = self.edges, self.levels[vector.first :]
        if not without_top:
            return Spectrum(edges + levels, floor, None)
        if self.is_top_a_rung:
            return Spectrum(edges + self.levels[max(vector.first, 1) :], floor, self.levels[0])
        return Spectrum(edges[1:] + levels, floor, edges[0])

    @cached_property
    def drift(self) -> arb:
        """Return sinh²(η/2), where e^η is the factor by which T favours one direction."""
        e, d = arb(self.e).sqrt(), arb(self.d).sqrt()
        return (abs(self.e - self.d) / (e + d)) ** 2 / (4 * e * d)

    @cached_property
    def condition(self) -> arb:
        """Return the condition number of that similarity."""
        q = self.rates.q
        ratio: arb = qpochhammer(self.P / self.d, q) / qpochhammer(q, q)
        return ratio.sqrt().abs_upper()

    def resolvent_norm(self, box: acb, distance: arb) -> arb:
        """Bound (u − T)⁻¹ on the vectors of finite norm, for u in a box and so far from the spectrum."""
        return self.condition / distance.max((box.real - self.edges[0] * (1 + self.drift)).lower())

    def resolvent_bounds(self, vector: Vector, bounds: Bounds, box: acb, distance: arb) -> Bounds:
        """Bound (u − T)⁻¹ on a vector with these bounds, for the same u."""
        *rungs, rest = bounds
        places, norm = range(vector.first, len(rungs)), self.foot.norm
        found, factor = [arb(0)] * len(rungs), self.resolvent_norm(box, distance)
        if vector.is_row:
            below = rest * factor * norm
            for i in reversed(places):
                gap = (box - self.levels[i]).abs_lower().max(distance)
                found[i] = below = (rungs[i] + abs(self.drops[i]) * below) / gap
            return [*found, rest * factor]
        carried = arb(0)
        for i in places:
            found[i] = (rungs[i] + carried) / (box - self.levels[i]).abs_lower().max(distance)
            carried = abs(self.drops[i]) * found[i]
        return [*found, (rest + carried * norm) * factor]


def _from(first: int, rungs: list[arb]) -> list[arb]:
    return [arb(0)] * min(first, len(rungs)) + rungs[first:]
