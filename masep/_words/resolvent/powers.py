"""(T/top)^m times a vector, for a range of m, from the resolvent (u − T)⁻¹ at the nodes of a rule.

Each node takes one tridiagonal solve, and adds one geometric sequence to the vector. See "A run of any
length" in docs/bounds/words.md.
"""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import accumulate, islice
from operator import add, mul, truediv
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat

from masep._core.arithmetic import dot
from masep._core.progress import tracked
from masep._words.resolvent.boundary import geometric_norm
from masep._words.resolvent.letters import Operator
from masep._words.resolvent.rules import Rule, bound
from masep._words.resolvent.vectors import Bounds, Ladder, Ratios, Vector, levelled, upper
from qfuncs.proving import Scalar, at_precision

_NODES_HELD = 32


class Contour:
    """A rule, with the ratio t of the sequence that solves (u − T)y = 0 for large n at each node u."""

    def __init__(self, rule: Rule, limits: tuple[acb, acb, acb]) -> None:
        self.rule, self.limits = rule, limits

    @cached_property
    def ratios(self) -> Ratios:
        below, diagonal, above = self.limits
        half = 2 * (below * above).sqrt()
        shifted = (u - diagonal for u in self.rule.nodes)
        return Ratios([2 * below / (x + (x - half).sqrt() * (x + half).sqrt()) for x in shifted])


class _Sequences(NamedTuple):
    """The geometric sequences of a vector, each followed at a fixed distance by its complex conjugate."""

    weights: list[acb]
    levels: list[acb]  # the factors by which T multiplies them for large n
    inverses: list[acb]  # of their ratios
    norms: list[arb]  # for the weight 1, from the last entry of the head on


def _norm_from_last_entry(ratio: acb) -> arb:
    return geometric_norm(ratio.abs_upper()) / ratio.abs_lower()


class Powers:
    """The contour must enclose every eigenvalue of the operator that is to count."""

    def __init__(self, operator: Operator, contour: Contour, vector: Vector) -> None:
        self.operator, self.contour, self.length = operator, contour, len(vector.head)
        self.vector = vector.centred()
        self.size, self.error = self._bounds()
        self.known: dict[int, Vector] = {}
        self._own: list[acb] = []  # the weight of each node's own sequence

        # Dividing entry n by the n-th scale puts ones below the diagonal.
        below, diagonal, above = operator.bands(vector.is_row, self.length + 1)
        self._scales = list(accumulate(below[1 : self.length + 1], mul, initial=arb(1)))
        # Python multiplies two complex balls faster than a real and a complex one.
        self._rows = [(acb(diagonal[n]), acb(above[n] * below[n + 1])) for n in reversed(range(self.length))]
        self._source = list(map(acb, map(truediv, self.vector.head, self._scales)))
        while len(self._source) > 1 and self._source[-1] == 0 and not self.vector.tails:
            self._source.pop()
        self._last_below, self._foot_end = below[self.length], operator.foot.x**self.length
        scaling = mul if vector.is_row else truediv
        self._foot = list(map(acb, map(scaling, operator.foot.entries(self.length), self._scales)))
        tails = self.vector.tails
        self._ladders = [ladder for ladder in tails if isinstance(ladder, Ladder)]
        self._others = [ratios for ratios in tails if not isinstance(ratios, Ladder)]
        ratios = [s for each in self._others for s in each.values]
        weights = [w / 2 for each in self._others for w in tails[each]]
        ratios, weights = (values + [x.conjugate() for x in values] for values in (ratios, weights))
        low, middle, high = contour.limits
        levels, inverses = [low / s + middle + high * s for s in ratios], [1 / s for s in ratios]
        self._old = _Sequences(weights, levels, inverses, list(map(_norm_from_last_entry, ratios)))
        self._ladder_inverses = [1 / x for ladder in self._ladders for x in ladder.values]

    def tabulate(self, precision: int) -> None:
        """Keep the solutions for ``at``, rounded, since products of matrices take all the bits they get."""
        real, imaginary = self._solutions(slice(None))
        rungs = len(self.vector.rungs)
        large = (abs(real[0, rungs]) + abs(imaginary[0, rungs])).upper()
        self._table = at_precision(precision, lambda: (levelled(real, large), levelled(imaginary, large)))

    def at(self, coefficients: acb_mat) -> Iterator[Vector]:
        """Yield the power for each row of ``Rule.coefficients``."""
        real, imaginary = self._table
        return self._vectors(coefficients.real * real - coefficients.imag * imaginary, coefficients)

    def find(self, exponents: list[int]) -> None:
        """Make the powers for a few exponents ``known``, with few solutions in memory at a time."""
        coefficients = self.contour.rule.coefficients(list(map(arb, exponents)))
        sums: list[arb_mat] = []
        for start in range(0, coefficients.ncols(), _NODES_HELD):
            nodes = slice(start, start + _NODES_HELD)
            (real, imaginary), part = (
                self._solutions(nodes),
                acb_mat([row[nodes] for row in coefficients.tolist()]),
            )
            sums = [sum(sums, part.real * real - part.imag * imaginary)]
        self.known = dict(zip(exponents, self._vectors(sums[0], coefficients), strict=True))

    def _solutions(self, nodes: slice) -> tuple[arb_mat, arb_mat]:
        """Return the real and imaginary parts of the solutions, a row for each node."""
        solutions, rule, vector = [], self.contour.rule, self.vector
        for node, t in zip(
            tracked(rule.sums[nodes], "nodes"), self.contour.ratios.values[nodes], strict=True
        ):
            solution, own, residual = self._solve(node.box, t)
            solutions.append(solution)
            self._own.append(own)
            missed = partial(
                self.operator.resolvent_bounds, vector, [arb(0)] * len(vector.rungs) + [residual]
            )
            self.error = upper(list(map(add, self.error, bound([node], missed))))
        table = acb_mat(solutions)
        return table.real, table.imag

    def _vectors(self, sums: arb_mat, coefficients: acb_mat) -> Iterator[Vector]:
        count = len(self._old.weights) // 2
        for sums_row, row in zip(sums.tolist(), coefficients.tolist(), strict=True):
            entries = iter(sums_row)
            rungs, head = (
                list(islice(entries, len(self.vector.rungs))),
                list(map(mul, self._scales[:-1], entries)),
            )
            tails: dict[Ratios, list[acb]] = {
                each: list(map(acb, islice(entries, len(each.xs)))) for each in self._ladders
            }
            weights = map(acb, list(islice(entries, count)), entries)
            tails |= {ratios: list(islice(weights, len(ratios.values))) for ratios in self._others}
            tails[self.contour.ratios] = list(map(mul, row, self._own))
            yield self.vector._replace(rungs=rungs, head=head, tails=tails, size=self.size, error=self.error)

    def _bounds(self) -> tuple[Bounds, Bounds]:
        """Return the size, and the error but for that of the solutions."""
        rule, vector = self.contour.rule, self.vector
        solved, both = (
            partial(self.operator.resolvent_bounds, vector),
            list(map(add, vector.size, vector.error)),
        )
        size, carried = (bound(rule.integrals, partial(solved, each)) for each in (vector.size, vector.error))
        return size, upper(list(map(add, carried, bound(rule.errors, partial(solved, both)))))

    def _solve(self, u: acb, t: acb) -> tuple[list[acb], acb, arb]:
        """Return the solution at one node, the weight of its sequence tⁿ, and the norm of its residual.

        It lists the rungs, the scaled head, the ladders, and the weights of each other Re sⁿ and −Im sⁿ.
        """
        operator, vector, (weights, levels, inverses, norms) = self.operator, self.vector, self._old
        places = range(vector.first, len(vector.rungs))
        source, rungs, carried = self._source, [acb(0)] * len(vector.rungs), acb(0)
        if places and not vector.is_row:
            for i in places:
                rungs[i] = (vector.rungs[i] + carried) / (u - operator.levels[i])
                carried = -rungs[i] * operator.drops[i]
            source = [
                x + carried * y for x, y in zip(source + [acb(0)] * self.length, self._foot, strict=False)
            ]
        steps, residual = self._down_the_ladders(u, carried)
        amplitudes = [weight / (u - level) for weight, level in zip(weights, levels, strict=True)]
        # Past the head, each entry is t times the one before, plus an offset from the old sequences.
        before = dot(amplitudes, inverses) + dot(steps, self._ladder_inverses)
        entries = self._head(u, t, source, sum(amplitudes) + sum(steps) - t * before)
        own = t * (entries[-1] * self._scales[self.length - 1] - before)
        inexact = dot(map(acb.abs_upper, amplitudes), norms) + own.abs_upper() * _norm_from_last_entry(t)

        if places and vector.is_row:
            x = operator.foot.ratios.values[0]
            tail: Scalar = own / (1 - t * x) + sum(
                a * s / (s - x) for a, s in zip(amplitudes, inverses, strict=True)
            )
            below = dot(entries, self._foot) + tail * self._foot_end
            for i in reversed(places):
                rungs[i] = below = (vector.rungs[i] - operator.drops[i] * below) / (u - operator.levels[i])
        count, turn = len(amplitudes) // 2, acb(0, 1)
        pairs = list(zip(amplitudes[:count], amplitudes[count:], strict=True))
        others = [*(x + y for x, y in pairs), *((y - x) * turn for x, y in pairs)]
        return [*rungs, *entries, *steps, *others], own, residual + operator.defect(self.length) * inexact

    def _down_the_ladders(self, u: acb, from_rungs: acb) -> tuple[list[acb], arb]:
        """Return the solution's weights on the ladders, and the norm of the sequences below their ends."""
        steps, left_out, shift = [], arb(0), arb(self.operator.rates.q) ** self.length
        for ladder in self._ladders:
            carried = from_rungs * self._foot_end * ladder.starts_at_foot
            for weight, level, drop in zip(
                self.vector.tails[ladder], *self.operator.on_ladder(ladder), strict=True
            ):
                steps.append((weight + carried) / (u - level))
                carried = -steps[-1] * drop * shift
            left_out += carried.abs_upper() * ladder.norms[-1]
        return steps, left_out

    def _head(self, u: acb, t: acb, source: list[acb], offset: acb) -> list[acb]:
        """Solve the tridiagonal system. Its reciprocal pivots, from below, are a continued fraction."""
        one, pivot = acb(1), t / self._last_below
        pivots = [pivot]
        for diagonal, coupling in self._rows:
            pivot = one / (u - diagonal - coupling * pivot)
            pivots.append(pivot)
        start, offsets, offset = self.length - len(source), [], offset / self._scales[self.length]
        for x, (_, coupling), pivot in zip(
            reversed(source), self._rows[start:], pivots[start + 1 :], strict=True
        ):
            offset = (x + coupling * offset) * pivot
            offsets.append(offset)
        entries, entry = [], acb(0)
        for offset, pivot in zip(reversed(offsets), reversed(pivots), strict=False):
            entry = offset + pivot * entry
            entries.append(entry)
        entries[-1:] = accumulate(pivots[start:0:-1], mul, initial=entry)
        return entries
