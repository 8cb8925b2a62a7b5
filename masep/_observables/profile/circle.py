"""x^m as a sum of a few fractions 1/(u − x), if m is so high that only the top of the spectrum counts.

It is Cauchy's formula on a tiny circle about the top. See "Powers on a circle" in docs/bounds/words.md.
"""

import math
from functools import reduce
from typing import NamedTuple

from flint import acb, arb, fmpq

from masep._observables.profile.ellipse import Ellipse, Layout, Majorant, Rule, combine
from masep._observables.profile.spectrum import Levels

_NODES = 16


class Ring(NamedTuple):
    """The nodes for the exponents from ``lowest`` to ``highest``. Radii are in units of the top."""

    lowest: int
    highest: int
    outer: int  # the outer rim has the radius 2^−outer
    width: int  # the nodes lie so many octaves inside it, and the inner rim as many again
    kept: int = _NODES // 2

    @classmethod
    def plan(cls, gap: float, highest: int, bits: float) -> "Ring":
        """Aim at an error of 2^−bits·top^m, if the logarithm of the next level is lower by ``gap``."""
        lowest = (bits * math.log(2) + 2 * math.log(highest + 1) + 16) / gap
        # A double pole takes two of the powers that the rule gains.
        return cls(math.ceil(lowest), highest, highest.bit_length(), math.ceil((bits + 8) / (_NODES - 2)))


class Circle(Rule):
    def __init__(self, ring: Ring, levels: Levels) -> None:
        self.ring, top = ring, levels.top
        self.radii = [arb(2) ** -(ring.outer + n * ring.width) for n in (2, 1, 0)]
        inner, radius, _ = self.radii
        lower = (level for level in levels.isolated if not top - level < top * inner / 2)
        self.second = reduce(arb.max, lower, levels.floor).upper()
        steps = [radius * acb(fmpq(2 * j + 1, 2 * ring.kept)).exp_pi_i() for j in range(ring.kept)]
        super().__init__(
            (ring.lowest, ring.highest),
            top,
            [top * (1 + step) for step in steps],
            [top * step / ring.kept for step in steps],
            [step.log1p() for step in steps],
            top * radius / 2,
        )

    def error(self, majorant: Majorant) -> list[arb]:
        ring, top, (inner, _, outer) = self.ring, self.top, self.radii
        # An ellipse takes in the rest of the spectrum. On it, the lowest power is the largest.
        rest = Ellipse(Layout.plan(ring.lowest, ring.lowest, 16), self.second)
        is_apart = self.second * arb(rest.layout.inner).cosh() < top * (1 - 2 * outer)
        factors = [(self.second / top) ** ring.lowest if is_apart else arb.nan()]
        bounds = [rest.size(majorant)]
        for rim in (inner, outer):
            power = (rim * ring.highest).exp()
            factors.append(top * rim * power / (arb(2) ** (2 * ring.kept * ring.width) - 1))
            bounds.append(majorant(top * (1 + acb(arb(0, rim), arb(0, rim))), top * rim / 2))
        return combine(factors, bounds)
