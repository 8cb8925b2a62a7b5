"""Three ways to carry the memory of the middle species across a stretch.

The matrix of a site is (E + D) ⊗ 1 + A ⊗ C°, where C° acts on the states of the memory. A partial product is
kept as a short sum of *channels*: a vector for E, A and D, times a combination of states. On the right of
the lattice all this holds with the moves reversed.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping
from functools import cache
from typing import NamedTuple, TypeAlias

from flint import fmpq

from masep._core.progress import tracked
from masep._rates.fugacities import lift_weight
from masep._words.memories import Memory, Moves, State
from masep._words.word import is_zero
from qfuncs.proving import Scalar

Channel: TypeAlias = Hashable
Combination: TypeAlias = dict[State, Scalar]
# For a channel on the left and one on the right, the product of their combinations.
Overlaps: TypeAlias = dict[Channel, dict[Channel, Scalar]]
_Sources: TypeAlias = Mapping[Channel, Combination]
_ONE = fmpq(1)


class Channels(NamedTuple):
    # Each channel's combination of states, and how its vector is mixed from those of the stretch before.
    states: dict[Channel, Combination]
    mixing: dict[Channel, list[tuple[Scalar, Channel]]]
    # The action of C°: an exact factor for staying in a channel, and the ways into others.
    staying: dict[Channel, Scalar]
    leaving: dict[Channel, list[tuple[Channel, Scalar]]]
    # The level of each channel, if it is an eigenvector of C°.
    levels: dict[Channel, int]


class Transfer(NamedTuple):
    """C° on one stretch, in one direction. ``first`` is the weight of species 1."""

    memory: Memory
    q: fmpq
    first: Scalar
    moves: Moves
    states: Collection[State]
    is_forward: bool
    # Channels keep only these states, since no others are ever read.
    needed: Collection[State]

    def by_states(self, sources: _Sources) -> Channels:
        """One channel for each state. Nothing cancels, and their number does not grow along the lattice."""
        mixing = defaultdict(list)
        for source, combination in sources.items():
            for state, coefficient in combination.items():
                mixing[state].append((coefficient, source))
        factor = cache(lambda level: self.first * self.q**level)
        return Channels(
            {state: self._needed({state: _ONE}) for state in self.states},
            dict(mixing.items()),
            {state: factor(self.memory.level(state)) for state in self.states},
            {state: list(self.moves(state)) for state in self.states},
            {},
        )

    def by_counts(self, sources: _Sources, most: int, entry: int) -> Channels:
        """One channel for each number of middle particles. No state at the left edge is above ``entry``."""
        states: dict[Channel, Combination] = {}
        first, level = lift_weight(self.first, self.memory.lift), cache(self.memory.level)
        factor = cache(lambda state: first * self.memory.q_power(level(state)))
        for source, combination in sources.items():
            for count in tracked(range(most + 1), "species") if most > 1 else range(most + 1):
                states[source, count] = self._needed(combination)
                if count < most:
                    stayed = {s: c * factor(s) for s, c in combination.items() if not is_zero(factor(s))}
                    combination = moved(combination, self.moves, stayed)
                    if not self.is_forward:  # too few sites are left to lead up to the higher levels
                        combination = {
                            s: c for s, c in combination.items() if level(s) < entry + most - count
                        }
        steps = [(source, count) for source in sources for count in range(most)]
        leaving: dict[Channel, list[tuple[Channel, Scalar]]] = {
            (s, n): [((s, n + 1), _ONE)] for s, n in steps
        }
        return Channels(states, {(source, 0): [(_ONE, source)] for source in sources}, {}, leaving, {})

    def by_powers(self, sources: _Sources) -> Channels:
        """Eigenvectors of C°. Each is a two-species product whose fugacity is its eigenvalue, q^level."""
        memory, channels = self.memory, Channels({}, {}, {}, {}, {})
        present = set(map(memory.level, self.states))
        levels = list(range(min(present), max(present) + 1))[:: 1 if self.is_forward else -1]
        eigenvalues = {level: self.first * self.q**level for level in levels}
        layered = {source: _grouped(combination, memory.level) for source, combination in sources.items()}
        for place, level in enumerate(tracked(levels, "species")):
            others = (other for other in levels if other != level)
            inverses = {other: memory.lift(1 / (eigenvalues[level] - eigenvalues[other])) for other in others}
            # The projection on this eigenvalue sums over the paths that lead to this level, and on from it.
            parts = {}
            for source, layers in layered.items():
                part: Combination = {}
                for earlier in levels[: place + 1]:
                    part = moved(part, self.moves, dict(layers.get(earlier, {})))
                    part = part if earlier == level else _scaled(part, inverses[earlier])
                if part:
                    parts[source] = part
            reached = dict.fromkeys(state for part in parts.values() for state in part)
            if len(parts) <= len(reached):
                found = [([(_ONE, source)], part) for source, part in parts.items()]
            else:
                found = [
                    ([(p[s], source) for source, p in parts.items() if s in p], {s: _ONE}) for s in reached
                ]
            for index, (mixing, part) in enumerate(found):
                channel, whole = (level, index), self._needed(part)
                for later in levels[place + 1 :]:
                    part = _scaled(moved(part, self.moves, {}), inverses[later])
                    whole |= self._needed(part)
                channels.states[channel], channels.mixing[channel] = whole, mixing
                channels.staying[channel], channels.levels[channel] = eigenvalues[level], level
        return channels

    def _needed(self, combination: Combination) -> Combination:
        return {state: value for state, value in combination.items() if state in self.needed}


def moved(combination: Combination, moves: Moves, total: Combination) -> Combination:
    """Add to ``total`` the combination after one move."""
    for state, coefficient in combination.items():
        for target, factor in moves(state):
            term = coefficient * factor
            total[target] = total[target] + term if target in total else term
    return total


def overlaps(lefts: _Sources, rights: _Sources) -> Overlaps:
    """Return the products of the combinations of both sides, where they share a state."""
    holders: dict[State, list[tuple[State, Scalar]]] = defaultdict(list)
    for channel, combination in rights.items():
        for state, coefficient in combination.items():
            if not is_zero(coefficient):
                holders[state].append((channel, coefficient))  # type: ignore[arg-type]
    rows: Iterable[Channel] = tracked(list(lefts), "species") if len(lefts) > 1 else lefts
    return {left: dict(moved(lefts[left], holders.__getitem__, {}).items()) for left in rows}


def _scaled(combination: Combination, factor: Scalar) -> Combination:
    return {state: coefficient * factor for state, coefficient in combination.items()}


def _grouped(combination: Combination, level: Callable[[State], int]) -> dict[int, Combination]:
    layers: dict[int, Combination] = defaultdict(dict)
    for state, coefficient in combination.items():
        layers[level(state)][state] = coefficient
    return layers
