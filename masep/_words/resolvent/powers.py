"""(T/top)^m times a vector, for a range of m, from the resolvent (u − T)⁻¹ at the nodes of a rule.

Each node takes one tridiagonal solve, and adds one geometric sequence to the vector. See "A run of any
length" in docs/bounds/words.md.
"""

from collections.abc import Iterator
from functools import cached_property, partial
from itertools import accumulate
from operator import add, mul, truediv
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat

from masep._core.arithmetic import dot
from masep._core.progress import tracked
from masep._words.resolvent.letters import Operator
from masep._words.resolvent.rules import Rule, bound
from masep._words.resolvent.vectors import Bounds, Ratios, Vector, levelled, upper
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


class Powers:
    """The contour must enclose every eigenvalue of the operator that is to count."""

    def __init__(self, operator: Operator, contour: Contour, vector: Vector) -> None:
        self.operator, self.contour, self.length = operator, contour, len(vector.head)
        foot = operator.foot.tails(self.length, arb(0)) if vector.rungs and not vector.is_row else {}
        self.vector = vector._replace(tails=foot | vector.tails).centred()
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
        ratios = [s for each in self.vector.tails for s in each.values]
        weights = [w / 2 for each in self.vector.tails.values() for w in each]
        ratios, weights = (values + [x.conjugate() for x in values] for values in (ratios, weights))
        low, middle, high = contour.limits
        self._old = _Sequences(
            weights, [low / s + middle + high * s for s in ratios], [1 / s for s in ratios]
        )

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
        points = zip(
            tracked(self.contour.rule.nodes[nodes], "nodes"), self.contour.ratios.values[nodes], strict=True
        )
        solutions = [self._solve(u, t) for u, t in points]
        self._own += [solution.pop() for solution in solutions]
        table = acb_mat(solutions)
        return table.real, table.imag

    def _vectors(self, sums: arb_mat, coefficients: acb_mat) -> Iterator[Vector]:
        rungs, count = len(self.vector.rungs), len(self._old.weights) // 2
        for entries, row in zip(sums.tolist(), coefficients.tolist(), strict=True):
            head, old = entries[rungs : rungs + self.length], entries[rungs + self.length :]
            weights = map(acb, old[:count], old[count:])
            tails = {ratios: [next(weights) for _ in ratios.values] for ratios in self.vector.tails}
            tails[self.contour.ratios] = list(map(mul, row, self._own))
            head = list(map(mul, head, self._scales))
            yield self.vector._replace(
                rungs=entries[:rungs], head=head, tails=tails, size=self.size, error=self.error
            )

    def _bounds(self) -> tuple[Bounds, Bounds]:
        operator, rule, vector = self.operator, self.contour.rule, self.vector
        solved, both = partial(operator.resolvent_bounds, vector), list(map(add, vector.size, vector.error))
        defect = operator.defect(self.length)

        def truncation(box: acb, distance: arb) -> Bounds:
            """Bound what a solution loses since T is replaced by its limits past the head."""
            margin = 1 - defect * operator.resolvent_norm(box, distance)
            residual = defect * solved(both, box, distance)[-1] / margin if margin > 0 else arb.nan()
            return solved([arb(0)] * len(vector.rungs) + [residual], box, distance)

        size, carried = (bound(rule.integrals, partial(solved, each)) for each in (vector.size, vector.error))
        errors = zip(
            carried, bound(rule.errors, partial(solved, both)), bound(rule.sums, truncation), strict=True
        )
        return size, upper([x + y + z for x, y, z in errors])

    def _solve(self, u: acb, t: acb) -> list[acb]:
        """Return the rungs, the scaled head, the weights of Re sⁿ and −Im sⁿ for each old s, and of tⁿ."""
        operator, vector, (weights, levels, inverses) = self.operator, self.vector, self._old
        source, rungs, places = (
            self._source,
            [acb(0)] * len(vector.rungs),
            range(vector.first, len(vector.rungs)),
        )
        amplitudes = [weight / (u - level) for weight, level in zip(weights, levels, strict=True)]
        count = len(amplitudes) // 2
        if places and not vector.is_row:
            carried = acb(0)
            for i in places:
                rungs[i] = (vector.rungs[i] + carried) / (u - operator.levels[i])
                carried = -rungs[i] * operator.drops[i]
            source = [
                x + carried * y for x, y in zip(source + [acb(0)] * self.length, self._foot, strict=False)
            ]
            if operator.foot.ratios in vector.tails:  # it comes first, and is its own conjugate
                half = carried * self._foot_end / (2 * (u - levels[0]))
                amplitudes[0], amplitudes[count] = amplitudes[0] + half, amplitudes[count] + half

        # The reciprocal pivots of u − T, eliminated from below, are a continued fraction.
        one, pivot = acb(1), t / self._last_below
        pivots = [pivot]
        for diagonal, coupling in self._rows:
            pivot = one / (u - diagonal - coupling * pivot)
            pivots.append(pivot)
        # Past the head, each entry is t times the one before plus an offset from the old sequences.
        before = dot(amplitudes, inverses)
        offset = (sum(amplitudes) - t * before) / self._scales[self.length]
        start, offsets = self.length - len(source), []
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
        own = t * (entries[-1] * self._scales[self.length - 1] - before)

        if places and vector.is_row:
            x = operator.foot.ratios.values[0]
            tail: Scalar = own / (1 - t * x) + sum(
                a * s / (s - x) for a, s in zip(amplitudes, inverses, strict=True)
            )
            below = dot(entries, self._foot) + tail * self._foot_end
            for i in reversed(places):
                rungs[i] = below = (vector.rungs[i] - operator.drops[i] * below) / (u - operator.levels[i])
        pairs = list(zip(amplitudes[:count], amplitudes[count:], strict=True))
        turn = acb(0, 1)
        return [*rungs, *entries, *(x + y for x, y in pairs), *((y - x) * turn for x, y in pairs), own]
