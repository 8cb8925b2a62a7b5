"""The weight of events from the matrix product, with one partial product for each state of a memory.

For balls and q < 1, the words with many deep particles are cut. "Correlations" in docs/bounds/words.md bounds
them.
"""

import math
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache, reduce
from itertools import accumulate, pairwise
from operator import add
from typing import NamedTuple, TypeAlias

from flint import arb, fmpq

from masep._algebra import estimates
from masep._algebra.matrices import (
    Bands,
    Vector,
    clear_denominators,
    clear_matrices,
    closing_vector,
    left_step,
    letter_matrices,
    right_step,
    site_matrix,
)
from masep._algebra.truncation import cut_tolerance, euler_terms
from masep._core.arithmetic import dot
from masep._core.events import Event
from masep._core.progress import tracked
from masep._core.results import Lift
from masep._core.work import Work
from masep._observables.correlation.memories import ByContent, ByGaps, Memory, State
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from qfuncs import ball
from qfuncs.proving import Scalar, powers, widen

_Vectors: TypeAlias = dict[State, Vector]

# The places of the matrices. From _FREE on come E + D + q^k·A, for a free site after k deep particles.
_HOLE, _MIDDLE, _FASTEST, _FREE = range(4)
# The weights by gaps recurse once for each mark.
_MOST_MARKS_BY_GAPS = 60


class _Edge(NamedTuple):
    source: State
    target: State
    matrix: int
    exponent: int  # of a factor q


def work(rates: Rates, L: int, events: Sequence[Event], all_sites: bool, bits: int, exact: bool) -> Work:
    """Count the work of a walk."""
    kept = estimates.deeper_particles(rates, Fugacities.uniform(rates).middle, L, bits, exact)
    passes, states = min(_counts(rates, L, events, all_sites, kept).values())
    one = estimates.walk_work(rates, L, bits, exact)
    held = one.held * (1 + kept / 2 + states * (math.sqrt(L) if all_sites else 2) / (L if exact else 4))
    return Work(one.operations * passes + 20 * states * kept * rates.species, one.bits, held)


class Walk:
    def __init__(self, rates: Rates, L: int, events: Sequence[Event], all_sites: bool, lift: Lift, bits: int):
        """Prepare for ``weight``, or for ``weights`` if ``all_sites``. A cut costs up to 2^−bits of each."""
        self._rates, self._L, self._labels, self._lift = rates, L, dict(events), lift
        r = rates.r[: max(rates.linked_species - 1, 0)]
        self._depths = {label: depth for depth, label in enumerate(rates.species_by_depth()[: len(r) + 1])}
        self.kept, self._tail = _cut(rates.q, r, L, lift, bits)
        counts = _counts(rates, L, events, all_sites, self.kept)
        marks = sum(self._depths.get(label, 0) > 0 for _, label in events) + (all_sites and bool(r))
        self._memory = min(counts, key=counts.__getitem__)(rates.q, r, self.kept, marks, lift)
        self._edges = cache(self._edges_from)

        q_powers = powers(rates.q, min(self.kept + 2 * marks, L) + 1)
        free = [site_matrix(rates, L + 1, lift, hole=1, xi=xi, zeta=1) for xi in q_powers]
        factor, self._matrices = clear_matrices([*letter_matrices(rates, L + 1, lift), *free])
        last_factor, (self._closing,) = clear_denominators([closing_vector(rates, L + 1, lift)])
        self._divisor, self._q_powers = factor**L * last_factor, list(map(lift, q_powers))

    def weight(self) -> Scalar:
        """Return the total weight of the configurations in which all the events happen."""
        rows = {self._memory.start: [self._lift(fmpq(1))]}
        for site in tracked(range(1, self._L + 1), "correlation"):
            rows = self._forward(rows, self._labels.get(site))
        return self._join(rows, self._last_columns(rows.keys()))

    def weights(self) -> list[Scalar]:
        """Return the weight of the events together with each species at each site, site by site."""
        labels, rows = self._labels, {self._memory.start: [self._lift(fmpq(1))]}
        every_label, found = range(self._rates.species + 1), []

        def choices(site: int) -> Sequence[int]:
            return [labels[site]] if site in labels else every_label

        # The states after each site, of the walks that have not yet passed the further event and that have.
        before, after = set(rows), [set[State]()]
        for site in tracked(range(1, self._L + 1), "states"):
            entering = (self._targets(before, label) for label in choices(site))
            layer = self._targets(after[-1], labels.get(site)).union(*entering)
            after.append(after[-1] if layer == after[-1] else layer)
            before = self._targets(before, labels.get(site))

        def backward(columns: _Vectors, site: int) -> _Vectors:
            edges = self._all_edges(after[site - 1], labels.get(site))
            turned = (edge._replace(source=edge.target, target=edge.source) for edge in edges)
            return self._advance(columns, turned, lambda column, matrix: right_step(matrix, column))

        right_sides = _left_to_right(self._last_columns(after[-1]), backward, self._L)
        for site, columns in zip(tracked(range(1, self._L + 1), "correlations"), right_sides, strict=True):
            found += [
                self._join(self._forward(rows, label), columns) if label in choices(site) else fmpq(0)
                for label in every_label
            ]
            rows = self._forward(rows, labels.get(site))
        return found

    def _edges_from(self, state: State, label: int | None) -> list[_Edge]:
        """Return the ways across a site that holds ``label``, or across a free site for None."""
        memory = self._memory
        deep = memory.deep_particles(state)
        if label is None:
            stay = [_Edge(state, state, _FREE + deep, 0)]
            return stay + [_Edge(state, target, _MIDDLE, power) for target, power in memory.unmarked(state)]
        if label in (0, self._rates.species):
            return [_Edge(state, state, _FASTEST if label else _HOLE, 0)]
        if label not in self._depths:
            return []
        target, power = memory.marked(state, self._depths[label]) if self._depths[label] else (state, deep)
        return [_Edge(state, target, _MIDDLE, power)]

    def _all_edges(self, states: Iterable[State], label: int | None) -> Iterator[_Edge]:
        return (edge for state in states for edge in self._edges(state, label))

    def _targets(self, states: Iterable[State], label: int | None) -> set[State]:
        return {edge.target for edge in self._all_edges(states, label)}

    def _forward(self, rows: _Vectors, label: int | None) -> _Vectors:
        return self._advance(rows, self._all_edges(rows, label), left_step)

    def _advance(
        self, vectors: _Vectors, edges: Iterable[_Edge], step: Callable[[Vector, Bands], Vector]
    ) -> _Vectors:
        """Carry the vectors along the edges, adding up those that share a target and a matrix first."""
        mixed: dict[tuple[State, int], Vector] = {}
        for source, target, matrix, exponent in edges:
            if vector := vectors.get(source):
                vector = list(map(self._q_powers[exponent].__mul__, vector)) if exponent else vector
                mixed[target, matrix] = _added(mixed.get((target, matrix)), vector)
        advanced: _Vectors = {}
        for (target, matrix), vector in mixed.items():
            advanced[target] = _added(advanced.get(target), step(vector, self._matrices[matrix]))
        return advanced

    def _last_columns(self, states: Collection[State]) -> _Vectors:
        finals = self._memory.final_weights(states)
        return {state: [weight * entry for entry in self._closing] for state, weight in finals.items()}

    def _join(self, rows: _Vectors, columns: _Vectors) -> Scalar:
        weight = sum(dot(row, columns.get(state, ())) for state, row in rows.items()) / self._divisor
        # The words that are cut weigh at most ``tail`` times those that are kept.
        return widen(weight, self._tail * weight)


def _cut(q: fmpq, r: Sequence[fmpq], L: int, lift: Lift, bits: int) -> tuple[int, arb]:
    """Return how many unmarked deep particles to keep, and the relative weight of the words with more."""
    if not r or cut_tolerance(q, lift) is None:
        return (L if q else 1) * bool(r), arb(0)
    inner = math.prod((ball.qpochhammer(-ratio, q, L) for ratio in r[1:]), start=arb(1))
    terms, tail = euler_terms(arb(r[0]), arb(q), L, arb(2) ** -bits / inner)
    return len(terms) - 1, tail * inner


def _counts(
    rates: Rates, L: int, events: Sequence[Event], all_sites: bool, kept: int
) -> dict[type[Memory], tuple[float, float]]:
    """Estimate for each memory the passes along the lattice that its walk is worth, and its states."""
    species = max(rates.linked_species - 1, 0)
    marks = sorted(site for site, label in events if 1 < label < rates.species)
    kept = min(kept, max(L - len(events), 0))
    joins = 2 + (rates.species + 1) * all_sites
    states = _comb(kept + len(marks) * all_sites + species, species)
    counts: dict[type[Memory], tuple[float, float]] = {
        ByContent: (states * (joins - 1 + (1 + species / 2) * bool(species)) * (1 + all_sites / 2), states)
    }
    if species and len(marks) <= _MOST_MARKS_BY_GAPS:
        ways = [1.0] + [0.0] * kept  # to put each number of particles into the gaps so far
        for left, right in pairwise([0, *marks, L + 1]):
            sums = [0.0, *accumulate(ways)]
            ways = [sums[k + 1] - sums[max(k + left + 1 - right, 0)] for k in range(kept + 1)]
        states = sum(ways) * (1 + species * (len(marks) + 1 + kept / 2) * all_sites)
        counts[ByGaps] = 2 * states + sum(ways) * joins * all_sites, states
    return counts


def _comb(n: int, k: int) -> float:
    return min(math.comb(n, k), 10**100)


def _added(total: Vector | None, vector: Vector) -> Vector:
    return vector if total is None else list(map(add, total, vector))


def _left_to_right(
    last: _Vectors, backward: Callable[[_Vectors, int], _Vectors], L: int
) -> Iterator[_Vectors]:
    """Yield the columns to the right of each site. One in √L is kept, and the others are redone."""
    stride = math.isqrt(L)
    ends, kept = range(L, 0, -stride), [last]
    for end in tracked(ends[:-1], "recursion"):
        kept.append(reduce(backward, range(end, end - stride, -1), kept[-1]))
    for end in reversed(ends):
        block = accumulate(range(end, max(end - stride + 1, 1), -1), backward, initial=kept.pop())
        yield from reversed(list(block))
