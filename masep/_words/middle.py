"""The middle species along one word: the states of each stretch, and the channels that carry them."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from flint import fmpq

from masep._core.progress import check_clock
from masep._words.channels import Channel, Channels, Combination, Overlaps, Transfer, moved, overlaps
from masep._words.memories import Memory, Moves, State
from masep._words.stretches import Stretch
from masep._words.word import is_zero
from qfuncs.proving import Scalar


class _Reach(NamedTuple):
    """The states that a stretch can hold."""

    plain: Collection[State]  # of the word alone
    every: Collection[State]  # also with a further particle at a site that is asked for
    read: Collection[State]  # those that the left side reads from the right one
    entry: int  # the highest level at the left edge


class MiddleSpecies:
    def __init__(
        self,
        memory: Memory,
        q: fmpq,
        stretches: list[Stretch],
        long: Collection[int],
        met: Collection[int],
        has_sites: bool,
    ) -> None:
        """The stretches in ``long`` need channels that do not mix. The sides may meet in ``met``."""
        self.memory, self.q, self.stretches = memory, q, stretches
        self._moves = [memory.moves(stretch.middle[1:], stretch.is_marked) for stretch in stretches]
        depths = range(1, len(stretches[0].middle) if has_sites else 0)
        self._marks = [memory.moves([fmpq(int(d == depth)) for d in depths], True) for depth in depths]
        # Eigenvectors cancel. They pay if a run needs them, or if they are far fewer than the sites.
        self._takes_powers = [
            isinstance(each.middle[0], fmpq)
            and not each.is_marked
            and (index in long or (q < 1 and 2 * memory.kept < each.most_deep))
            for index, each in enumerate(stretches)
        ]
        self._reaches, last = self._explore(met)
        self.first: Combination = {memory.start: memory.lift(fmpq(1))}
        self.last = memory.final_weights(last)

    def channels(self, index: int, is_left: bool, before: Mapping[Channel, Combination]) -> Channels:
        """Return the fewest channels that carry a side across a stretch."""
        stretch, reach = self.stretches[index], self._reaches[index]
        states = reach.plain if is_left else reach.every
        edges: dict[State, list[tuple[State, Scalar]]] = {state: [] for state in states}
        for state in states:
            for target, factor in self._moves[index](state):
                if target in edges:
                    edges[state if is_left else target].append((target if is_left else state, factor))
        within = ({s: value for s, value in each.items() if s in edges} for each in before.values())
        sources = {i: each for i, each in zip(before, within, strict=True) if each}
        needed = states if is_left else reach.read
        transfer = Transfer(
            self.memory, self.q, stretch.middle[0], edges.__getitem__, states, is_left, needed
        )
        if states and self._takes_powers[index]:
            return transfer.by_powers(sources)
        if len(sources) * (1 + stretch.most - stretch.least) < len(states):
            return transfer.by_counts(sources, stretch.most, reach.entry)
        return transfer.by_states(sources)

    @staticmethod
    def across_a_bond(left: Channels, right: Channels, in_one_stretch: bool) -> Overlaps:
        table, ours, theirs = overlaps(left.states, right.states), left.levels, right.levels
        if not (in_one_stretch and ours and theirs):
            return table
        # Eigenvectors for different eigenvalues are orthogonal.
        return {i: {j: value for j, value in row.items() if ours[i] == theirs[j]} for i, row in table.items()}

    def across_a_site(self, left: Channels, right: Channels) -> list[Overlaps]:
        """Return the overlaps of both sides if the site has no middle particle, and if it has each depth."""

        def species_1(state: State) -> list[tuple[State, Scalar]]:
            factor = self.memory.q_power(self.memory.level(state))
            return [] if is_zero(factor) else [(state, factor)]

        marked = (
            {i: moved(each, moves, {}) for i, each in left.states.items()}
            for moves in (species_1, *self._marks)
        )
        return [self.across_a_bond(left, right, True), *(overlaps(each, right.states) for each in marked)]

    def _explore(self, met: Collection[int]) -> tuple[list[_Reach], Collection[State]]:
        """Return the states of each stretch, and those at the right end."""
        reaches, plain, extra = [], {self.memory.start: None}, dict[State, None]()
        for index, (stretch, moves) in enumerate(zip(self.stretches, self._moves, strict=True)):
            check_clock()
            forced = stretch.least if is_zero(stretch.middle[0]) else 0
            # The eigenvectors of both sides are orthogonal only on states that no move leads out of.
            most = stretch.most_deep + (self.memory.kept + self.memory.marks) * self._takes_powers[index]
            inside, end = _reached(plain, moves, most, forced)
            marked = {target: None for mark in self._marks for state in inside for target, _ in mark(state)}
            further, extra_end = _reached(extra, moves, stretch.most_deep, forced)
            after, _ = _reached(marked, moves, stretch.most_deep - 1, 0)
            read = (inside | marked if index in met else plain) | extra
            entry = max(map(self.memory.level, plain | extra), default=0)
            reaches.append(_Reach(inside, inside | further | after, read, entry))
            plain, extra = end, extra_end | after
        return reaches, plain | extra


def _reached(
    start: dict[State, None], moves: Moves, most: int, least: int
) -> tuple[dict[State, None], dict[State, None]]:
    """Return the states after up to ``most`` moves, and those after at least ``least`` of them."""
    inside, end, frontier = dict(start), {} if least else dict(start), start
    for count in range(1, most + 1):
        check_clock()
        frontier = {target: None for state in frontier for target, _ in moves(state) if target not in end}
        if not frontier:
            break
        inside |= frontier
        if count >= least:
            end |= frontier
    return inside, end
