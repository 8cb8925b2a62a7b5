"""The matrix product of a word, from both ends of the lattice.

    ⟨W| run run … run ─┤ X ├─ run … run |V⟩
        left side       site   right side

Each side crosses the lattice piece by piece, as a few vectors (see channels.py). The two meet once for the
mean of a word, and at each site that is asked for. What a vector is, and how it crosses a run, is up to a
``Space``: that of the walk is exact, and that of the resolvent takes a run of any length in one step.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache, partial, reduce
from itertools import chain, takewhile
from typing import Generic, NamedTuple, Protocol, TypeAlias, TypeVar

from flint import arb, fmpq

from masep._core.progress import check_clock, tracked
from masep._core.results import Lift
from masep._rates import Rates
from masep._rates.fugacities import Fugacities, lift_weight
from masep._words.channels import Channel, Channels, Transfer, moved, overlaps
from masep._words.memories import Moves, State
from masep._words.stretches import Letter, Stretch, memory_for, stretches_of
from masep._words.word import Run, Word, is_zero, sites_before, sites_in
from qfuncs.proving import ComplexRational, Scalar, to_ball, widen

V = TypeVar("V")
_State = TypeVar("_State")
_Item = TypeVar("_Item")
_Table: TypeAlias = dict[Channel, dict[Channel, Scalar]]
# From the vectors on the left and on the right of a site to the weights of some of its labels.
Join: TypeAlias = Callable[[Mapping[Channel, V], Mapping[Channel, V]], list[Scalar]]
# The vector of each channel, and the letter that it sees on every site of a run.
Front: TypeAlias = Mapping[Channel, tuple[V, Letter]]

_ZERO, _ONE = fmpq(0), fmpq(1)
_HOLE, _MIDDLE, _FASTEST = Letter(_ONE, _ZERO, _ZERO), Letter(_ZERO, _ONE, _ZERO), Letter(_ZERO, _ZERO, _ONE)


class Space(Protocol[V]):
    # How many sides may be kept at a time, rather than computed again.
    room: int

    def left_end(self, middles: int, is_split: bool) -> V:
        """Return ⟨W|. So many sites must hold a middle particle, and a run without its top may follow."""

    def right_end(self) -> V: ...

    def step(self, letter: Letter, holds_middle: bool = False) -> Callable[[V], V]:
        """Return the action of one site, which may be one of those that ``left_end`` counts."""

    def combine(self, terms: Sequence[tuple[Scalar, V]]) -> V: ...

    def products(
        self, rows: Sequence[V], columns: Sequence[V], pairs: Sequence[tuple[int, int]]
    ) -> list[Scalar]:
        """Return the product of a row and a column for each pair of their places."""

    def is_long(self, run: Run, letter: Letter) -> bool:
        """Tell whether the next two methods take this run."""

    def power(self, vector: V, run: Run, letter: Letter) -> V: ...

    def along(
        self, length: int, before: Sequence[int], lefts: list[Front[V]], right: Front[V], joins: list[Join[V]]
    ) -> Iterator[list[Scalar]]:
        """Yield the results of all joins, each with its own left side, at the sites with so many before."""


class _Piece(NamedTuple):
    stretch: int
    run: Run
    letter: Letter
    is_long: bool
    sites: Sequence[int]


class _Side(NamedTuple, Generic[V]):
    is_left: bool
    stretch: int  # which is −1 at both ends of the lattice
    channels: Channels
    vectors: dict[Channel, V]


class _Reach(NamedTuple):
    """The states that a stretch can hold."""

    plain: Collection[State]  # of the word alone
    every: Collection[State]  # also with a further particle at a site that is asked for
    read: Collection[State]  # those that the left side reads from the right one
    entry: int  # the highest level at the left edge


def weigh(
    space: Space[V],
    rates: Rates,
    L: int,
    word: Word,
    sites: Sequence[int],
    lift: Lift,
    bits: int,
    has_holes: bool = True,
) -> list[Scalar]:
    """Return the entries that a ``Query`` has for one word, times Z_L. Cuts cost up to 2^−bits of each.

    Unless it ``has_holes``, their entries are left at 0.
    """
    product = _Product(space, rates, stretches_of(rates, L, word), sites, lift, bits)
    product.has_holes = has_holes
    values = list(product.at_sites()) if sites else [product.whole()]
    if product.tail.is_zero():
        return values
    if not any(_has_sign(weight) for run in word for weight in run.weights.values):
        return [value * widen(arb(1), product.tail) for value in values]
    moduli = tuple(run._replace(weights=_moduli(run.weights)) for run in word)
    return [widen(values[0], product.tail * weigh(space, rates, L, moduli, (), lift, min(bits, 20))[0])]


class _Product(Generic[V]):
    has_holes = True

    def __init__(
        self,
        space: Space[V],
        rates: Rates,
        stretches: list[Stretch],
        sites: Sequence[int],
        lift: Lift,
        bits: int,
    ) -> None:
        self.space, self.rates, self.stretches, self.lift = space, rates, stretches, lift
        self.memory, self.tail = memory_for(rates, stretches, bool(sites), lift, bits)
        self.pieces = [piece for index in range(len(stretches)) for piece in self._pieces(index, sites)]
        self.moves = [self._moves(stretch.middle, stretch.is_marked) for stretch in stretches]
        depths = range(len(stretches[0].middle) if sites else 0)
        self.marks = [self._moves([fmpq(int(d == depth)) for d in depths], True) for depth in depths[1:]]
        self.reaches, last = self._explore()
        self.middles = sum(stretch.least for stretch in stretches)
        self.right = self._end(False, space.right_end(), self.memory.final_weights(last))
        self._channels: dict[tuple[int, bool], Channels] = {}
        self._step = cache(self._steps)

    def _meeting(self) -> int:
        """Return before which piece the sides meet, so that the fewest channels cross the long runs."""
        wide = [place for place, piece in enumerate(self.pieces) if piece.run.length > 2]
        if len(wide) < 2:
            return len(self.pieces)
        place = wide[(len(wide) + 1) // 2]
        stretches = [piece.stretch for piece in self.pieces]
        return stretches.index(stretches[place]) if stretches[place] > stretches[wide[0]] else place

    def whole(self) -> Scalar:
        place = self._meeting()
        left = reduce(self._cross, tracked(self.pieces[:place], "left side"), self._left(self.middles))
        right = reduce(self._cross, tracked(self.pieces[place:][::-1], "right side"), self.right)
        return self._joined([self._table(left, right)], None, left.vectors, right.vectors)[0]

    def at_sites(self) -> Iterator[Scalar]:
        # A middle particle at the site can make the left side smaller, so that it needs its own vectors.
        lefts = [self._left(self.middles + more) for more in range(1 + bool(self.rates.linked_species))]
        if lefts[0].vectors[()] is lefts[-1].vectors[()]:
            del lefts[1:]
        last = max(place for place, piece in enumerate(self.pieces) if piece.sites)
        end = reduce(self._cross, self.pieces[:last:-1], self.right)
        pieces, tables = self.pieces[: last + 1], {}
        rights = _checkpointed(end, self._cross, pieces, self.space.room)
        for piece, right in zip(tracked(pieces, "profile"), rights, strict=True):
            if piece.sites:
                lefts, right = [self._enter(left, piece) for left in lefts], self._enter(right, piece)
                if piece.stretch not in tables:
                    tables = {piece.stretch: self._tables(lefts[0], right)}
                yield from self._weights(piece, lefts, right, tables[piece.stretch])
            if piece is not pieces[-1]:
                lefts = [self._cross(left, piece) for left in lefts]

    def _weights(
        self, piece: _Piece, lefts: list[_Side[V]], right: _Side[V], tables: list[_Table]
    ) -> Iterator[Scalar]:
        """Yield the weight of each label at each site of a piece."""
        rates, step, letter = self.rates, self.space.step, piece.letter
        joins: list[Join[V]] = [partial(self._joined, tables[:1], step(_FASTEST))]
        sides = [lefts[0]]
        if rates.linked_species:
            joins.append(partial(self._joined, tables[1:], step(_MIDDLE, holds_middle=True)))
            sides.append(lefts[0 if piece.run.holds_middle else -1])
        if self.has_holes:
            joins.append(partial(self._joined, tables[:1], step(_HOLE)))
            sides.append(lefts[0])
        if piece.is_long:
            fronts = [self._front(side, letter) for side in sides]
            before = sites_before(piece.run, piece.sites)
            rows = self.space.along(piece.run.length, before, fronts, self._front(right, letter), joins)
        else:
            joined = (join(side.vectors, right.vectors) for join, side in zip(joins, sides, strict=True))
            rows = iter([list(chain(*joined))])
        labels = [rates.species, *rates.species_by_depth()[: rates.linked_species], *[0] * self.has_holes]
        given = piece.run.weights.in_label_order(rates)
        for row in rows:
            weights = {label: weight * given[label] for label, weight in zip(labels, row, strict=True)}
            yield from (weights.get(label, _ZERO) for label in range(rates.species + 1))

    def _joined(
        self,
        tables: list[_Table],
        step: Callable[[V], V] | None,
        rows: Mapping[Channel, V],
        columns: Mapping[Channel, V],
    ) -> list[Scalar]:
        """Return for each table the sum of its entries times a row, the letter of ``step``, and a column."""
        places = {channel: place for place, channel in enumerate(columns)}
        terms = [
            [
                ((i, places[right]), factor)
                for i, left in enumerate(rows)
                for right, factor in table[left].items()
                if right in places
            ]
            for table in tables
        ]
        pairs = list(dict.fromkeys(pair for each in terms for pair, _ in each))
        if not pairs:
            return [_ZERO] * len(tables)
        vectors = list(map(step, rows.values()) if step else rows.values())
        products = dict(zip(pairs, self.space.products(vectors, list(columns.values()), pairs), strict=True))
        return [sum((factor * products[pair] for pair, factor in each), _ZERO) for each in terms]

    def _table(self, left: _Side[V], right: _Side[V]) -> _Table:
        table = overlaps(left.channels.states, right.channels.states)
        ours, theirs = left.channels.levels, right.channels.levels
        if not (left.stretch == right.stretch and ours and theirs):
            return table
        # Eigenvectors for different eigenvalues are orthogonal.
        return {i: {j: value for j, value in row.items() if ours[i] == theirs[j]} for i, row in table.items()}

    def _tables(self, left: _Side[V], right: _Side[V]) -> list[_Table]:
        """Return the overlaps of both sides across a site with no middle particle, and with each depth."""
        memory, states = self.memory, left.channels.states

        def species_1(state: State) -> list[tuple[State, Scalar]]:
            return [(state, factor)] if not is_zero(factor := memory.q_power(memory.level(state))) else []

        marked = (
            {i: moved(each, moves, {}) for i, each in states.items()} for moves in (species_1, *self.marks)
        )
        return [self._table(left, right), *(overlaps(each, right.channels.states) for each in marked)]

    def _cross(self, side: _Side[V], piece: _Piece) -> _Side[V]:
        side, run = self._enter(side, piece), piece.run
        if piece.is_long:
            front = self._front(side, piece.letter)
            channels = tracked(list(front), "channels") if len(front) > 1 else front
            return side._replace(
                vectors={i: self.space.power(front[i][0], run, front[i][1]) for i in channels}
            )
        check_clock()
        vectors, leaving = side.vectors, {} if is_zero(piece.letter.middle) else side.channels.leaving
        stay, leave = self._step(piece.stretch, side.is_left, _Same(piece.letter), run.holds_middle)
        for _ in tracked(range(run.length), "recursion") if run.length > 1 else range(1):
            arriving = defaultdict(list)
            for channel, vector in vectors.items():
                for target, factor in leaving.get(channel, ()):
                    arriving[target].append((factor, vector))
            vectors = {i: step(vector) for i, vector in vectors.items() if (step := stay(i))}
            for target, terms in arriving.items():
                vector = leave(self._combined(terms))
                vectors[target] = (
                    self._combined([(_ONE, vector), (_ONE, vectors[target])]) if target in vectors else vector
                )
        return side._replace(vectors=vectors)

    def _steps(
        self, stretch: int, is_left: bool, same: "_Same", holds_middle: bool
    ) -> tuple[Callable[[Channel], Callable[[V], V] | None], Callable[[V], V]]:
        """Return the step within each channel, if it is not 0, and the step from one channel to another."""
        letter, channels = same.letter, self._channels[stretch, is_left]

        @cache
        def stay(channel: Channel) -> Callable[[V], V] | None:
            own = _within(channels, channel, letter)
            return None if all(map(is_zero, own)) else self.space.step(own, holds_middle)

        leaves = channels.leaving and not is_zero(letter.middle)
        return stay, self.space.step(
            Letter(_ZERO, letter.middle, _ZERO), holds_middle
        ) if leaves else _unchanged

    def _front(self, side: _Side[V], letter: Letter) -> Front[V]:
        return {i: (vector, _within(side.channels, i, letter)) for i, vector in side.vectors.items()}

    def _combined(self, terms: list[tuple[Scalar, V]]) -> V:
        return terms[0][1] if len(terms) == 1 and terms[0][0] is _ONE else self.space.combine(terms)

    def _enter(self, side: _Side[V], piece: _Piece) -> _Side[V]:
        """Rewrite a side in the channels of the piece's stretch."""
        if side.stretch == piece.stretch:
            return side
        key = piece.stretch, side.is_left
        if key not in self._channels:
            self._channels[key] = self._fewest_channels(side, piece.stretch)
        channels = self._channels[key]
        return _Side(
            side.is_left,
            piece.stretch,
            channels,
            {
                i: self._combined([(factor, side.vectors[j]) for factor, j in terms])
                for i, terms in channels.mixing.items()
            },
        )

    def _fewest_channels(self, side: _Side[V], index: int) -> Channels:
        stretch, reach, memory, q = self.stretches[index], self.reaches[index], self.memory, self.rates.q
        states = reach.plain if side.is_left else reach.every
        edges: dict[State, list[tuple[State, Scalar]]] = {state: [] for state in states}
        for state in states:
            for target, factor in self.moves[index](state):
                if target in edges:
                    edges[state if side.is_left else target].append(
                        (target if side.is_left else state, factor)
                    )
        sources = {
            i: {s: value for s, value in side.channels.states[i].items() if s in edges} for i in side.vectors
        }
        sources = {i: combination for i, combination in sources.items() if combination}
        first, needed = stretch.middle[0], states if side.is_left else reach.read
        transfer = Transfer(memory, q, first, edges.__getitem__, states, side.is_left, needed)
        if states and self._takes_powers(stretch):
            return transfer.by_powers(sources)
        if len(sources) * (1 + stretch.most - stretch.least) < len(states):
            return transfer.by_counts(sources, stretch.most, reach.entry)
        return transfer.by_states(sources)

    def _takes_powers(self, stretch: Stretch) -> bool:
        """Eigenvectors cancel. They pay if a run needs them, or if they are far fewer than the sites."""
        if stretch.is_marked or not isinstance(stretch.middle[0], fmpq):
            return False
        is_needed = any(self.space.is_long(run, x) and not is_zero(x.middle) for run, x in stretch.runs)
        return is_needed or (self.rates.q < 1 and 2 * self.memory.kept < stretch.most_deep)

    def _explore(self) -> tuple[list[_Reach], Collection[State]]:
        """Return the states of each stretch, and those at the right end."""
        reaches, plain, extra = [], {self.memory.start: None}, dict[State, None]()
        place = self._meeting()
        met = {piece.stretch for piece in self.pieces if piece.sites} or {
            piece.stretch for piece in self.pieces[:place]
        }
        for index, (stretch, moves) in enumerate(zip(self.stretches, self.moves, strict=True)):
            check_clock()
            forced = stretch.least if is_zero(stretch.middle[0]) else 0
            # The eigenvectors of both sides are orthogonal only on states that no move leads out of.
            most = stretch.most_deep + (self.memory.kept + self.memory.marks) * self._takes_powers(stretch)
            inside, end = _reached(plain, moves, most, forced)
            marked = {target: None for mark in self.marks for state in inside for target, _ in mark(state)}
            further, extra_end = _reached(extra, moves, stretch.most_deep, forced)
            after, _ = _reached(marked, moves, stretch.most_deep - 1, 0)
            entry = max(map(self.memory.level, plain | extra), default=0)
            reaches.append(
                _Reach(
                    inside,
                    inside | further | after,
                    (inside | marked if index in met else plain) | extra,
                    entry,
                )
            )
            plain, extra = end, extra_end | after
        return reaches, plain | extra

    def _pieces(self, index: int, sites: Sequence[int]) -> Iterator[_Piece]:
        """Split the runs that are crossed site by site, so that each site asked for is a piece of its own."""
        for run, letter in self.stretches[index].runs:
            own = sites_in(run, sites)
            if self.stretches[index].is_diagonal(letter) and self.space.is_long(run, letter):
                yield _Piece(index, run, letter, True, own)
                continue
            start = run.start
            for site in (*own, run.stop):
                if start < site:
                    yield _Piece(index, run._replace(start=start, length=site - start), letter, False, ())
                if site < run.stop:
                    yield _Piece(index, run._replace(start=site, length=1), letter, False, (site,))
                start = site + 1

    def _moves(self, middle: Sequence[Scalar], is_marked: bool) -> Moves:
        return self.memory.moves([lift_weight(weight, self.lift) for weight in middle[1:]], is_marked)

    def _left(self, middles: int) -> _Side[V]:
        last = takewhile(lambda piece: not piece.run.holds_middle, reversed(self.pieces))
        vector = self.space.left_end(middles, any(piece.run.without_top for piece in last))
        return self._end(True, vector, {self.memory.start: self.lift(_ONE)})

    @staticmethod
    def _end(is_left: bool, vector: V, combination: dict[State, Scalar]) -> _Side[V]:
        return _Side(is_left, -1, Channels({(): combination}, {}, {}, {}, {}), {(): vector})


class _Same:
    """A letter as a key. It goes by identity, since power series have no hash."""

    def __init__(self, letter: Letter) -> None:
        self.letter = letter

    def __hash__(self) -> int:
        return id(self.letter)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Same) and other.letter is self.letter


def _unchanged(vector: V) -> V:
    return vector


def _within(channels: Channels, channel: Channel, letter: Letter) -> Letter:
    factor = channels.staying.get(channel, _ZERO)
    return letter._replace(
        middle=_ZERO if is_zero(factor) or is_zero(letter.middle) else letter.middle * factor
    )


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


def _checkpointed(
    state: _State, step: Callable[[_State, _Item], _State], items: Sequence[_Item], room: int
) -> Iterator[_State]:
    """Yield for each item the state after all later ones, and recompute those there is no room to keep."""
    stride = -(-len(items) // room)
    blocks, kept = [items[start : start + stride] for start in range(0, len(items), stride)], [state]
    for block in tracked(blocks[:0:-1], "right side"):
        kept.append(reduce(step, reversed(block), kept[-1]))
    for block in blocks:
        yield from _checkpointed(kept.pop(), step, block, room) if len(block) > 1 else [kept.pop()]


def _has_sign(weight: Scalar) -> bool:
    return isinstance(weight, ComplexRational) or (isinstance(weight, fmpq) and weight < 0)


def _moduli(weights: Fugacities) -> Fugacities:
    """Return rational upper bounds on the moduli."""
    return weights.mapped(lambda w: abs(w) if isinstance(w, fmpq) else abs(to_ball(w)).upper().fmpq())
