"""The densities of one or two species at any sites, for q < 1, at a cost that does not grow with L.

A site's weight is ⟨W|Cⁱ X Cʲ|V⟩ for a letter X. Each power is a short sum of resolvents, over the nodes of an
ellipse or a circle. See "Sites of a long lattice" in docs/bounds/words.md.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache, partial
from itertools import groupby
from operator import itemgetter, mul

from flint import arb, arb_mat, ctx, fmpq

from masep._algebra.estimates import log_step
from masep._algebra.normalisation import is_past_poles, normalisation
from masep._core.arithmetic import dot
from masep._core.progress import tracked
from masep._core.results import Lift
from masep._core.work import Work, check_pass
from masep._methods.base import Request
from masep._methods.choice import fastest_plan
from masep._observables.profile.blocks import Blocks, likely_loss, plan_blocks
from masep._observables.profile.circle import Ring
from masep._observables.profile.ellipse import Ellipse, Layout, Majorant
from masep._observables.profile.interpolation import REACH, interpolate, points_needed
from masep._observables.profile.resolvent import Resolvent, Side
from masep._observables.profile.spectrum import Levels, Spectrum, largest_roots
from masep._rates import SingleRates
from qfuncs.proving import at_precision, integer_power, widen

# Up to so many sites are summed at a time, which limits the memory.
_BATCH = 200
# Of the guard bits that the precision loop adds for rounding, so many need not go into the truncations.
_SPARE = 8


class LongLattice:
    """The plan for some sites, counted from 1 and in rising order, of the lattice of ``request``."""

    def __init__(self, request: Request, sites: Sequence[int]) -> None:
        self.rates, self.L, self.bits = request.rates, request.longest, request.bits
        self.before, self.is_mirrored = [site - 1 for site in sites], False
        if isinstance(self.rates, SingleRates):
            # The holes have the same Z_L, and a large parameter costs fewer bits at the right end.
            holes = self.rates.of_holes()
            if likely_loss(holes, self.L) < likely_loss(self.rates, self.L):
                self.rates, self.is_mirrored = holes, True
                self.before = [self.L - site for site in reversed(sites)]
        self.partition = fastest_plan(replace(request, lengths=(self.L - 1, self.L)))

    @staticmethod
    def applies(request: Request) -> bool:
        rates = request.rates
        return not (request.exact or rates.r) and rates.q < 1 and is_past_poles(rates, request.longest - 1)

    @property
    def work(self) -> Work:
        if self.partition is None:
            return Work(math.inf)
        loss = self._needed(likely_loss(self.rates, self.L))
        return plan_blocks(self.rates, self.L, self.before, self.bits + 8, loss).work + self.partition.work(
            self.bits
        )

    def densities(self, lift: Lift) -> list[list[arb]]:
        """Return the densities of the holes, of species 1 in the model with two, and of the fastest."""
        assert self.partition is not None
        rates, L, partition = self.rates, self.L, self.partition

        def totals() -> list[arb]:
            values = partition.formula(lift)
            return [value * normalisation(rates, n) for value, n in zip(values, (L - 1, L), strict=True)]

        shorter, total = at_precision(ctx.prec + partition.guard + 2 * L.bit_length(), totals)
        lost = at_precision(ctx.prec + 2 * L.bit_length(), partial(self._loss, total))
        if not math.isfinite(lost):
            return [[arb.nan()] * 3] * len(self.before)
        blocks = plan_blocks(rates, L, self.before, ctx.prec - _SPARE, self._needed(max(lost, 0)))
        check_pass(blocks.work)
        rows = at_precision(blocks.precision, lambda: list(self._rows(blocks, shorter, total)))
        return [row[::-1] for row in reversed(rows)] if self.is_mirrored else rows

    def _loss(self, total: arb) -> float:
        """Return by how many bits the bounds on the integrals exceed the weight of the lattice."""
        spectrum, L = Spectrum(self.rates), self.L

        def sizes(levels: Levels, majorant: Majorant, nearest: int) -> list[arb]:
            """Near an end the lower rungs have not yet died out, and both parameters may make them large."""
            layouts = Layout.plan(L, L, 16), Layout.plan(nearest, nearest, 200)._replace(kept=0)
            return list(map(arb.max, *(Ellipse(layout, levels.top).size(majorant) for layout in layouts)))

        size = dot(
            sizes(spectrum.left, spectrum.left_sizes, self.before[0]),
            sizes(spectrum.right, spectrum.right_sizes, L - 1 - self.before[-1]),
        )
        return float((size * integer_power(spectrum.right.top, L) / total).log()) / math.log(2)

    def _needed(self, loss: float) -> float:
        """Add the bits for the density of species 1, which may fall like L^(−3/2) with no sign in Z_L."""
        rates, power, step = self.rates, 1.5 * self.L.bit_length(), log_step(self.rates.q)
        a, b = largest_roots(rates)
        if not (rates.r0 and a < 1 and b * rates.q < 1):
            return loss + 4 + 4 / step
        return max(loss, power + 6 / step) if b < 1 else loss + power + 8 / step

    def _rows(self, blocks: Blocks, shorter: arb, total: arb) -> Iterator[list[arb]]:
        rates, L = self.rates, self.L
        finest = max(blocks.fine.values())
        spectrum = at_precision(finest, lambda: Spectrum(rates, blocks.foot_bits))
        resolvent = at_precision(finest, lambda: Resolvent(spectrum, blocks.length, blocks.depth))
        ratio = at_precision(finest, lambda: spectrum.left.top / spectrum.right.top)
        bulk, share = (1 + spectrum.b) * shorter / total, arb(rates.r0)
        scale = integer_power(spectrum.right.top, L - 1) / total

        @lru_cache(maxsize=3)
        def side(solve: Callable[[Layout | Ring], Side], layout: Layout | Ring) -> Side:
            return at_precision(blocks.fine[layout], partial(solve, layout)).rounded()

        for (left_layout, right_layout), runs in groupby(blocks.runs, itemgetter(1, 2)):
            left, right = side(resolvent.left, left_layout), side(resolvent.right, right_layout)
            joined = Joined(resolvent, left, right, L - 1)
            for run in runs:
                for i, (shift, middle) in zip(run.before, joined.weights(run.before), strict=True):
                    factor = scale * integer_power(ratio, i)
                    second, first = bulk + factor * shift, factor * middle * share
                    yield [1 - first - second, first, second]


class Joined:
    """⟨W|Cⁱ X Cʲ|V⟩ over the powers of the two tops, for X = d − b and X = A/λ, and i + j = ``others``."""

    def __init__(self, resolvent: Resolvent, left: Side, right: Side, others: int) -> None:
        self.left, self.right, self.others, self.letters = left, right, others, resolvent.letters
        self.beyond, self.errors = resolvent.beyond(left, right), resolvent.errors_beyond(left, right)

    def weights(self, before: Sequence[int]) -> list[list[arb]]:
        """Return both weights for each i: by interpolation, if that takes fewer sums."""
        middle, half = fmpq(before[-1] + before[0], 2), fmpq(before[-1] - before[0], 2)
        if len(before) > ctx.prec / 3:
            bounds = self.bounds(middle, half)
            count = max(map(points_needed, bounds, self.at(middle, [fmpq(0)])[0]))
            if count < len(before):
                wanted = [(i - middle) / half for i in before]
                return interpolate(
                    lambda xs: self.at(middle, [half * x for x in xs]), int(count), bounds, wanted
                )
        return self.at(middle, [i - middle for i in before])

    def at(self, middle: fmpq, offsets: Sequence[fmpq | arb]) -> list[list[arb]]:
        """Return the sums over the nodes at i = middle + offset. For whole i they enclose the weights."""
        weights, size = [], math.ceil(len(offsets) / math.ceil(len(offsets) / _BATCH))
        for start in tracked(range(0, len(offsets), size), "sites"):
            batch = offsets[start : start + size]
            left = self.left.rule.powers([arb(middle + offset) for offset in batch])
            right = self.right.rule.powers([arb(self.others - middle - offset) for offset in batch])
            weights += self._sums(left, right)
        return weights

    def bounds(self, middle: fmpq, half: fmpq) -> list[arb]:
        """Bound those sums for complex i, as ``interpolate`` needs it about middle ± half."""
        left = self.left.rule.reach(middle, half, REACH)
        right = self.right.rule.reach(self.others - middle, half, REACH)
        # The powers on each side have a real and an imaginary part within those balls.
        return [4 * span.abs_upper() for span in self._sums(left, right)[0]]

    def _sums(self, left: arb_mat, right: arb_mat) -> list[list[arb]]:
        """Return the two double sums over the nodes, for each pair of rows of powers."""
        from_left, from_right, weights = self.letters
        rows = zip(self.left.combined(left), self.right.combined(right), strict=True)
        heads = arb_mat([list(map(mul, from_left(x), from_right(y))) for x, y in rows]) * weights
        ends = map(dot, (left * self.beyond).tolist(), right.tolist())
        return [
            list(map(widen, (shift + end, middle), self.errors))
            for (shift, middle), end in zip(heads.tolist(), ends, strict=True)
        ]
