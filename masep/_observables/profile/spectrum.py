"""The two boundary vectors in the basis where C = (1 − q)(E + A + D) is a Jacobi matrix, and their sizes.

There C is self-adjoint, and ⟨W| is the first basis vector. |V⟩ is a sum of geometric vectors |x⟩ = (xⁿ) with
x = b q^k and x = d q^k (the Andrews–Askey integral), of which those with x ≥ 1 have no finite norm. C takes
|x⟩ to g(x)|x⟩ plus a multiple of |qx⟩, so the large x form ladders that are kept apart from the rest. See
"Sites of a long lattice" in docs/bounds/words.md.
"""

from collections.abc import Iterator
from typing import NamedTuple

from flint import acb, arb, fmpq

from masep._rates import Rates
from masep._rates.base import roots_of
from qfuncs.ball import QPochhammer, qpochhammer

# No ladder ends above this, and one bound on the norm serves all x below it.
_SMALL = fmpq(1, 4)


class Rung(NamedTuple):
    """|V⟩ holds mass·|x⟩, and C|x⟩ = level·|x⟩ − drop·|qx⟩."""

    x: arb
    mass: arb
    level: arb
    drop: arb


class Ladder(NamedTuple):
    rungs: list[Rung]
    foot: arb  # the x below the last rung
    rest: arb  # a bound on the summed moduli of the masses from there on


class Levels:
    """The resolvent on one side is analytic but for these points and the range from 0 to ``floor``."""

    def __init__(self, isolated: list[arb], floor: arb) -> None:
        self.isolated, self.floor = isolated, floor
        # This is rounded once: a rule divides by its powers at one precision, and they return at another.
        self.top = max(level.upper() for level in (*isolated, floor))


class Spectrum:
    """It takes 0 ≤ q < 1, works at flint's current precision, and has ⟨W|V⟩ = (abcd;q)∞.

    The ladders end at the first x with a modulus of at most ``foot`` = 2^−``foot_bits``, which is ¼ or less.
    """

    def __init__(self, rates: Rates, foot_bits: int = 2) -> None:
        self.foot = arb(2) ** -foot_bits
        self.rates, self.q, self.product = rates, arb(rates.q), QPochhammer(rates.q)
        # In C, the middle species' λ stands where one species has a.
        self.total, self.ac = jacobi_pair(rates)
        a, self.b = largest_roots(rates)
        self.ladders = list(map(self._ladder, atoms(rates)))
        rungs = [rung for ladder in self.ladders for rung in ladder.rungs]
        self.unbounded = [rung for rung in rungs if not rung.x < 1]
        self.foot_norm = self._norm(arb(_SMALL))
        # The norm of |x⟩ for the rungs and the foot of each ladder in turn, from the first bounded one.
        points = [x for ladder in self.ladders for x in (*(rung.x for rung in ladder.rungs), ladder.foot)]
        self.norms = list(map(self.norm, points[len(self.unbounded) :]))
        self.rest = sum((ladder.rest for ladder in self.ladders), arb(0 if self.ladders else 1))
        self.bounded_norm = self.rest * self.foot_norm
        self.bounded_norm += sum(abs(rung.mass) * self.norm(rung.x) for rung in rungs[len(self.unbounded) :])
        self.next_norm = self.norms[0] if self.unbounded else arb(0)

        # The left part of the lattice never meets the first rung, so its spectrum may end lower.
        self.edge, floor = level_of(a), level_of(a * self.q)
        levels = [rung.level for rung in self.unbounded]
        self.left, self.right = (Levels([self.edge, *levels[skipped:]], floor) for skipped in (1, 0))

    def norm(self, x: arb) -> arb:
        """Bound the norm of |x⟩, which rises with |x|."""
        return self.foot_norm if abs(x) <= _SMALL else self._norm(x)

    def _norm(self, x: arb) -> arb:
        """Use the q-binomial theorem. It needs |x| < 1, and a fast exit puts d within a radius of −1."""
        if not (square := x.abs_upper() ** 2) < 1:
            return arb.nan()
        return (self.product(self.ac * square) / self.product(square)).sqrt().abs_upper()

    def clearance(self, u: acb, distance: arb) -> arb:
        """Bound from below how far a box is from the spectrum of C on the vectors of finite norm."""
        return distance.max((u.real - self.edge).lower())

    def right_sizes(self, v: acb, distance: arb) -> list[arb]:
        """Bound (v − C)⁻¹|V⟩: its components along the unbounded rungs, and last the norm of the rest."""
        sizes, carried = [], arb(0)
        for rung in self.unbounded:
            sizes.append((abs(rung.mass) + carried) / _gap(v, rung, distance))
            carried = sizes[-1] * abs(rung.drop)
        return [*sizes, (self.bounded_norm + carried * self.next_norm) / self.clearance(v, distance)]

    def left_sizes(self, u: acb, distance: arb) -> list[arb]:
        """Bound ⟨W|(u − C)⁻¹: its products with |qx⟩ for the unbounded rungs x, and last its norm."""
        sizes = [1 / self.clearance(u, distance)]
        sizes += [self.next_norm * sizes[0]] * bool(self.unbounded)
        for rung in self.unbounded[:0:-1]:
            sizes.append((1 + abs(rung.drop) * sizes[-1]) / _gap(u, rung, distance))
        return sizes[::-1]

    def _ladder(self, steps: Iterator[tuple[arb, arb, arb]]) -> Ladder:
        q, (total, product) = self.q, self.rates.left_pair
        rungs, (x, mass, power) = [], next(steps)
        while not abs(x) <= self.foot:
            rungs.append(Rung(x, mass, 2 + x + 1 / x, 1 / x - self.total + self.ac * x))
            x, mass, power = next(steps)
        foot, rest = x, arb(0)
        # This bound on the ratio of the masses falls towards q.
        while not 2 * (ratio := q * (1 + abs(total * x) + abs(product * x * x)) / (1 - power)) < 1 + q:
            rest += abs(mass)
            x, mass, power = next(steps)
        return Ladder(rungs, foot, (rest + abs(mass) / (1 - ratio)).abs_upper())


def atoms(rates: Rates) -> list[Iterator[tuple[arb, arb, arb]]]:
    """For b and for d, unless it is 0, yield x = root·q^k, the mass of |x⟩ in |V⟩, and q^(k+1)."""
    q, (total, product), (b, d) = arb(rates.q), rates.left_pair, map(arb, rates.roots())

    def from_root(x: arb, other: arb) -> Iterator[tuple[arb, arb, arb]]:
        first, second = (qpochhammer(other * root, rates.q) for root in roots_of(total, product))
        mass, power = first * second / qpochhammer(other / x, rates.q), q
        while True:
            yield x, mass, power
            mass *= q * other * (1 - (total - product * x) * x) / (1 - power)
            x, power = x * q, power * q
            mass /= 1 if other == 0 else other - x

    return [from_root(root, other) for root, other in ((b, d), (d, b)) if root != 0]


def jacobi_pair(rates: Rates) -> tuple[fmpq, fmpq]:
    """Return the sum and the product of the two parameters of C: a and c, or λ and c."""
    total, product = rates.left_pair
    return total + rates.r0, product + rates.r0 * total


def largest_roots(rates: Rates) -> tuple[arb, arb]:
    """Return a, which is the larger of λ and c for two species, and b."""
    return arb(roots_of(*jacobi_pair(rates))[0]), arb(rates.roots()[0])


def level_of(x: arb) -> arb:
    """Return g(x) for x ≥ 1, and else 4, where the continuous spectrum ends."""
    return 2 + x.max(1) + 1 / x.max(1)


def _gap(u: acb, rung: Rung, distance: arb) -> arb:
    return (u - rung.level).abs_lower().max(distance)
