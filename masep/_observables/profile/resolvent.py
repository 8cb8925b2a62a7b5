"""(u − C)⁻¹ applied to either boundary vector, and the products of the two with one letter between them.

Past row ``depth``, C is taken to be constant along its diagonals, so that a solution goes on as a geometric
sequence. Vectors are in the basis where C has ones below its diagonal. "Sites of a long lattice" in
docs/bounds/words.md bounds the errors.
"""

import math
from collections.abc import Callable
from itertools import accumulate, islice
from operator import add, itemgetter, mul, sub
from typing import NamedTuple

from flint import acb, arb, arb_mat, ctx

from masep._algebra.matrices import closing_vector
from masep._algebra.normalisation import normalisation
from masep._core.arithmetic import dot, q_factorials
from masep._core.progress import tracked
from masep._observables.profile.circle import Circle, Ring
from masep._observables.profile.ellipse import Ellipse, Layout, Rule
from masep._observables.profile.spectrum import Levels, Spectrum, atoms
from qfuncs.proving import Scalar, at_precision, powers, to_ball, widen

_Picker = Callable[[list[arb]], tuple[arb, ...]]


class Solution(NamedTuple):
    """At one node: the rows from 0 to ``depth``, then the rungs and the foot of each ladder."""

    entries: list[acb]
    error: arb  # in norm, of the part that is not on the ladders
    end: arb  # a bound on the norm of the rows from ``depth`` on


_Solver = Callable[[acb, acb, arb], Solution]


class Side(NamedTuple):
    """The solutions at all the nodes of a rule, and how far their sum is from a power of C."""

    rule: Rule
    entries: arb_mat  # two columns for each node: the real parts, and the imaginary ones
    errors: list[arb]  # a ball about 0 for each row of those
    ends: list[tuple[acb, acb]]  # the entry in row ``depth``, and the ratio from there on
    error: arb  # in norm
    end: arb

    def rounded(self) -> "Side":
        """Round the entries to flint's precision, since products of matrices take all the bits they get."""
        return self._replace(entries=self.entries * arb(1))

    def combined(self, powers: arb_mat) -> list[list[arb]]:
        """Enclose the entries of (C/top)^m times the boundary vector, for each row of ``Rule.powers``."""
        sums = (self.entries * powers.transpose()).transpose()
        return [list(map(add, row, self.errors)) for row in sums.tolist()]


class Resolvent:
    """The sources are cut at row ``length``, and C at row ``depth``, which is no less."""

    def __init__(self, spectrum: Spectrum, length: int, depth: int) -> None:
        self.spectrum, self.length, self.depth = spectrum, length, depth
        q, total, ac = spectrum.q, spectrum.total, spectrum.ac
        self.q_powers = powers(q, depth + 2)
        upper = [(1 - power * q) * (1 - ac * power) for power in self.q_powers[:depth]]
        # Python multiplies two complex balls faster than a real and a complex one.
        self.rows = [(acb(2 + total * x), acb(y)) for x, y in zip(self.q_powers, upper, strict=False)][::-1]
        self.squared_norms = list(accumulate(upper, mul, initial=arb(1)))
        self.factorials = q_factorials(q, depth)
        self.feet = [
            [acb(x / y) for x, y in zip(powers(ladder.foot, length), self.factorials, strict=False)]
            for ladder in spectrum.ladders
        ]
        self.source = self._below_the_ladders()

        largest = spectrum.product(ac)
        self.end_norm: Scalar = (largest * self.factorials[depth]).sqrt()
        self.defect: Scalar = self.q_powers[depth] * (1 + abs(total) + abs(ac))
        self.cut: Scalar = 2 * (largest / spectrum.product(q)).sqrt() * spectrum.foot**length
        self.letters = self._letters()

    def left(self, layout: Layout | Ring) -> Side:
        spectrum, rule = self.spectrum, _rule(layout, self.spectrum.left)
        *rungs, error = rule.error(spectrum.left_sizes)
        # No letter reads the entry of the first rung, so it needs no error.
        errors = [arb(0), *rungs[:-1]][: len(rungs)] + [error * norm for norm in spectrum.norms]
        return self._side(rule, self._from_left, error, errors)

    def right(self, layout: Layout | Ring) -> Side:
        spectrum, rule = self.spectrum, _rule(layout, self.spectrum.right)
        *rungs, error = rule.error(spectrum.right_sizes)
        return self._side(rule, self._from_right, error, rungs + [arb(0)] * len(spectrum.norms))

    def _letters(self) -> tuple[_Picker, _Picker, arb_mat]:
        """Return d − b and A/λ as the entries to take from each side, and weights for each pair."""
        b, c = self.spectrum.b, self.spectrum.rates.left_pair[0]
        terms = []
        for n, weight in enumerate(self.squared_norms[:-1]):
            step, power = weight * (1 - self.q_powers[n + 1]), self.q_powers[n]
            terms += [(n, n, [-b * weight, power * weight]), (n, n + 1, [step, -c * power * step])]
        start = self.depth + 1
        for ladder in self.spectrum.ladders:
            for n, rung in enumerate(ladder.rungs, start):
                if n > self.depth + 1 or b == 0:  # d − b sends |b⟩ to 0
                    terms.append((n, n, [rung.x - b, arb(0)]))
                terms.append((n + 1, n, [arb(0), 1 - c * rung.x]))
            start += len(ladder.rungs) + 1
        lefts, rights, weights = map(list, zip(*terms, strict=True))
        return itemgetter(*lefts), itemgetter(*rights), arb_mat(weights)

    def beyond(self, left: Side, right: Side) -> arb_mat:
        """Return the share of the rows from ``depth`` on in d − b, for each pair of nodes."""
        one, weight = acb(1), self.squared_norms[-1] / 2
        ends = [(entry * (t - self.spectrum.b) * weight, t) for entry, t in right.ends]
        ends = [pair for entry, t in ends for pair in ((entry, t), (entry.conjugate(), t.conjugate()))]
        rows = []
        for entry, s in tracked(left.ends, "sums"):
            sums = [entry * other / (one - s * t) for other, t in ends]
            pairs = [(x + y, x - y) for x, y in zip(sums[::2], sums[1::2], strict=True)]
            rows.append([part for x, y in pairs for part in (x.real, y.imag)])
            rows.append([part for x, y in pairs for part in (x.imag, -y.real)])
        return arb_mat(rows)

    def errors_beyond(self, left: Side, right: Side) -> tuple[arb, arb]:
        """Bound the error of ``beyond``, and the share of the same rows in A/λ."""
        spectrum, both = self.spectrum, left.end * right.end
        spread = left.error * (right.end + right.error) + left.end * right.error
        shift = (1 + spectrum.b) * (spread + 2 * self.defect * both / (1 - spectrum.q))
        return shift, 2 * self.q_powers[self.depth] * (both + spread)

    def _below_the_ladders(self) -> list[acb]:
        """Return |V⟩ less its rungs."""
        rates, length = self.spectrum.rates, self.length

        def compute() -> list[arb]:
            factor = normalisation(rates, length - 1) / arb(1 - rates.q) ** (length - 1)
            moments = [moment * factor for moment in closing_vector(rates, length, to_ball)]
            for ladder, steps in zip(self.spectrum.ladders, atoms(rates), strict=True):
                for x, mass, _ in islice(steps, len(ladder.rungs)):
                    moments = list(map(sub, moments, accumulate([x] * length, mul, initial=mass)))
            return moments

        # The moments grow like bⁿ, and what is left falls like the powers of the foot.
        cancelled = length * math.ceil(1.5 * float(self.spectrum.b.log1p()))
        moments = at_precision(ctx.prec + cancelled, compute)
        return [acb(x / y) for x, y in zip(moments, self.factorials, strict=False)]

    def _side(self, rule: Rule, solve: _Solver, error: arb, ladder_errors: list[arb]) -> Side:
        columns, ends, end = [], [], arb(0)
        for u, share in zip(tracked(rule.nodes, "nodes"), rule.shares, strict=True):
            ratio = 2 / (u - 2 + u.sqrt() * (u - 4).sqrt())
            solution = solve(u, ratio, self.spectrum.clearance(u, rule.distance))
            columns += [[z.real for z in solution.entries], [z.imag for z in solution.entries]]
            ends.append((solution.entries[self.depth], ratio))
            error, end = error + share * solution.error, end + share * solution.end
        bounds = [error / norm.sqrt() for norm in self.squared_norms] + ladder_errors
        errors = [arb(0, bound.abs_upper()) for bound in bounds]
        return Side(rule, arb_mat(columns).transpose(), errors, ends, error, end)

    def _pivots(self, u: acb, ratio: acb) -> list[acb]:
        """Return the reciprocal pivots of u − C, eliminated from below: a continued fraction."""
        one, pivots = acb(1), [ratio]
        for diagonal, upper in self.rows:
            ratio = one / (u - diagonal - upper * ratio)
            pivots.append(ratio)
        return pivots[::-1]

    def _from_left(self, u: acb, ratio: acb, distance: arb) -> Solution:
        entries = list(accumulate(self._pivots(u, ratio), mul))
        end = self._end(entries[-1], ratio)
        error = self.defect * end / distance
        foot_error = error * self.spectrum.foot_norm + self.cut / distance
        weighted = list(map(mul, entries[: self.length], self.squared_norms))
        for ladder, foot in zip(self.spectrum.ladders, self.feet, strict=True):
            values = [widen(dot(weighted, foot), foot_error)]
            for rung in reversed(ladder.rungs):
                values.append((1 - values[-1] * rung.drop) / (u - rung.level))
            entries += reversed(values)
        return Solution(entries, error, end)

    def _from_right(self, v: acb, ratio: acb, distance: arb) -> Solution:
        source, mass, rungs = self.source, self.spectrum.rest, []
        for ladder, foot in zip(self.spectrum.ladders, self.feet, strict=True):
            carried = acb(0)
            for rung in ladder.rungs:
                rungs.append((carried + rung.mass) / (v - rung.level))
                carried = -rungs[-1] * rung.drop
            rungs.append(acb(0))
            if ladder.rungs:
                source = [x + carried * y for x, y in zip(source, foot, strict=True)]
                mass += abs(carried)

        pivots = self._pivots(v, ratio)
        rows, reduced = self.rows[-self.length :], [acb(0)]
        for x, (_, upper), pivot in zip(source[::-1], rows, pivots[self.length : 0 : -1], strict=True):
            reduced.append(x + upper * pivot * reduced[-1])
        entries = [acb(0)]
        for x, pivot in zip(reduced[:0:-1], pivots, strict=False):
            entries.append((entries[-1] + x) * pivot)
        entries[-1:] = accumulate(pivots[self.length :], mul, initial=entries[-1])
        end = self._end(entries[-1], ratio)
        return Solution(entries[1:] + rungs, (self.defect * end + mass * self.cut) / distance, end)

    def _end(self, first: acb, ratio: acb) -> arb:
        """Bound the norm of the geometric sequence that starts in row ``depth``."""
        size: arb = self.end_norm * first.abs_upper() / (1 - ratio.abs_upper() ** 2).sqrt()
        return size


def _rule(layout: Layout | Ring, levels: Levels) -> Rule:
    return Circle(layout, levels) if isinstance(layout, Ring) else Ellipse(layout, levels.top)
