"""The weight of the middle species, and what must be remembered along the lattice to give it.

A sequence of middle particles weighs q^inv ∏_j r_j^(k_j) q^(k_j(k_j−1)/2), where k_j have depth j or more.
A particle is *deep* if it is not of species 1, and the *level* of a state is its number of deep particles.
Species 1 gains q^level and leaves the state as it is, and a memory supplies all other factors.

A particle is *marked* if its site gives species 1 the weight 0. Only unmarked ones are ever cut.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Sequence
from functools import cache, reduce
from itertools import accumulate
from typing import Any, TypeAlias

from flint import fmpq

from masep._core.arithmetic import q_factorials
from masep._core.progress import check_clock, tracked
from masep._core.results import Lift
from masep._rates import Rates
from masep._rates.fugacities import lift_weight
from masep._words.word import is_zero
from qfuncs.proving import Scalar, integer_power

State: TypeAlias = tuple[Any, ...]
# From a state to the states after one more deep particle, each with its factor.
Moves: TypeAlias = Callable[[State], list[tuple[State, Scalar]]]


class Memory(ABC):
    start: State = ()

    def __init__(self, q: fmpq, r: Sequence[fmpq], kept: int, marks: int, lift: Lift) -> None:
        """Take in all sequences with up to ``kept`` unmarked deep particles and ``marks`` marked ones."""
        self.q, self.r, self.kept, self.marks, self.lift = lift(q), r, kept, marks, lift
        self._descent, self.q_power = cache(self._descend), cache(lambda n: integer_power(self.q, n))

    @abstractmethod
    def level(self, state: State) -> int: ...

    @abstractmethod
    def _moves(self, weights: Sequence[Scalar], is_marked: bool) -> Moves: ...

    @abstractmethod
    def final_weights(self, states: Collection[State]) -> dict[State, Scalar]:
        """Return the factor that is left for the end of the lattice."""

    def moves(self, weights: Sequence[Scalar], is_marked: bool) -> Moves:
        """Return the moves on a site that gives these exact weights to the depths from 1 on."""
        if all(map(is_zero, weights)):
            return lambda state: []
        moves = self._moves(weights, is_marked)
        # At q = 0 two deep particles weigh nothing.
        return cache(lambda state: [] if self.q == 0 and self.level(state) else moves(state))

    def _descend(self, depth: int, count: int) -> Scalar:
        """Return the factor for ``count`` particles that are deeper than ``depth``."""
        return integer_power(self.lift(self.r[depth]), count) * self.q_power(math.comb(count, 2))


class ByContent(Memory):
    """The number of particles of each depth from 1 on. It suits few species, and any number of marks."""

    def __init__(self, q: fmpq, r: Sequence[fmpq], kept: int, marks: int, lift: Lift) -> None:
        super().__init__(q, r, kept, marks, lift)
        self.start = (0,) * len(r)

    def level(self, state: State) -> int:
        return sum(state)

    def _moves(self, weights: Sequence[Scalar], is_marked: bool) -> Moves:
        allowed = [
            (place, lift_weight(weight, self.lift))
            for place, weight in enumerate(weights)
            if not is_zero(weight)
        ]

        def move(state: State, place: int, weight: Scalar) -> tuple[State, Scalar]:
            # The labels fall along the odd depths, and then go on falling back along the even ones.
            larger = sum(state[:place:2]) + (sum(state[place + 1 :]) if place % 2 else 0)
            return (*state[:place], state[place] + 1, *state[place + 1 :]), weight * self.q_power(larger)

        room = math.inf if is_marked else self.kept + self.marks
        return lambda state: [move(state, *each) for each in allowed] if sum(state) < room else []

    def final_weights(self, states: Collection[State]) -> dict[State, Scalar]:
        def weight(state: State) -> Scalar:
            counts = list(accumulate(reversed(state)))[::-1]
            return math.prod(map(self._descent, range(len(state)), counts), start=self.lift(fmpq(1)))

        return {state: weight(state) for state in states}


class _Kind:
    """The weights that some sites give to the depths from some depth on."""

    def __init__(self, weight: Scalar, deeper: "_Kind | None", is_marked: bool) -> None:
        self.weight, self.deeper, self.is_marked = weight, deeper, is_marked
        self.may_stay = not is_zero(weight)


class ByGaps(Memory):
    """The sequence of deep particles as pairs: a kind of site, and how many. It suits few marks, any N."""

    def __init__(self, q: fmpq, r: Sequence[fmpq], kept: int, marks: int, lift: Lift) -> None:
        super().__init__(q, r, kept, marks, lift)
        self._kinds: dict[object, _Kind] = {}

    def level(self, state: State) -> int:
        return sum(count for _, count in state)

    def _moves(self, weights: Sequence[Scalar], is_marked: bool) -> Moves:
        kind = None
        for weight in reversed(weights):
            if kind or not is_zero(weight):
                key = repr(weight), kind, is_marked  # as text, since power series do not compare
                kind = self._kinds.setdefault(key, _Kind(lift_weight(weight, self.lift), kind, is_marked))

        def moves(state: State) -> list[tuple[State, Scalar]]:
            unmarked = sum(count for other, count in state if not other.is_marked)
            return [(_joined(state, (kind, 1)), fmpq(1))] if is_marked or unmarked < self.kept else []

        return moves

    def final_weights(self, states: Collection[State]) -> dict[State, Scalar]:
        # The species of least depth has the least and the greatest label by turns, so sequences turn round.
        layers = [{state[::-1] for state in states}]
        for _ in self.r[1:]:
            layers.append({sequence[::-1] for sequence in _deeper_parts(layers[-1])})
        weights: dict[State, Scalar] = {(): self.lift(fmpq(1))}
        factorials = q_factorials(self.q, max(map(self.level, states), default=0))
        for depth in tracked(range(len(self.r), 0, -1), "species"):
            weigh = self._weigher(depth, weights, factorials)
            weights = {sequence: weigh((), sequence) for sequence in layers.pop()}
        return {state: self._descent(0, self.level(state)) * weights[state[::-1]] for state in states}

    def _weigher(
        self, depth: int, deeper: dict[State, Scalar], factorials: list[Scalar]
    ) -> Callable[[State, State], Scalar]:
        """Return the weight of a sequence from this depth on, given its deeper part so far and its rest."""

        @cache
        def arrangements(kind: _Kind, count: int, before: int) -> list[tuple[int, Scalar]]:
            """Return each number of the particles that can be deeper, and the weight of their places."""
            numbers = range(0 if kind.may_stay else count, count + 1 if kind.deeper else 1)
            factor = kind.weight * self.q_power(before)
            return [
                (
                    k,
                    factorials[count]
                    / (factorials[k] * factorials[count - k])
                    * integer_power(factor, count - k),
                )
                for k in numbers
            ]

        @cache
        def weigh(done: State, rest: State) -> Scalar:
            before = self.level(done)
            if not rest:
                return (self._descent(depth, before) if done else 1) * deeper[done[::-1]]
            check_clock()
            (kind, count), rest = rest[0], rest[1:]
            terms = arrangements(kind, count, before)
            return sum(factor * weigh(_joined(done, (kind.deeper, k)), rest) for k, factor in terms)

        return weigh


def _deeper_parts(sequences: set[State]) -> set[State]:
    """Return what can be left of the sequences once the particles of the least depth are taken out."""
    found, pending = set(sequences), list(sequences)
    while pending:
        sequence = pending.pop()
        for place, (kind, count) in enumerate(sequence):
            if kind.may_stay and kind.deeper:
                shorter = _merged([*sequence[:place], (kind, count - 1), *sequence[place + 1 :]])
                if shorter not in found:
                    found.add(shorter)
                    pending.append(shorter)
    return {_merged([(kind.deeper, count) for kind, count in sequence if kind.deeper]) for sequence in found}


def _merged(entries: list[tuple[_Kind, int]]) -> State:
    empty: State = ()
    return reduce(_joined, entries, empty)


def _joined(sequence: State, entry: tuple[_Kind | None, int]) -> State:
    kind, count = entry
    if sequence and sequence[-1][0] is kind:
        return (*sequence[:-1], (kind, sequence[-1][1] + count))
    return (*sequence, entry) if count else sequence


def sequence_weight(rates: Rates, labels: Sequence[int], lift: Lift) -> Scalar:
    """Return the weight of one sequence of middle particles."""
    memory, depths = ByContent(rates.q, rates.r, 0, len(labels), lift), rates.species_by_depth()
    state, weight = memory.start, lift(fmpq(1))
    for label in labels:
        if label == 1:
            weight *= memory.q_power(memory.level(state))
        else:
            ((state, factor),) = memory._moves([int(label == other) for other in depths[1:]], True)(state)
            weight *= factor
    return weight * memory.final_weights([state])[state]
