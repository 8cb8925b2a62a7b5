"""The matrix product of a word, from both ends of the lattice.

    ⟨W| run run … run ─┤ X ├─ run … run |V⟩
        left side       site   right side

Each side crosses the lattice piece by piece, as a few vectors (see channels.py). The two meet once for the
mean of a word, and at each site that is asked for. What a vector is, and how it crosses a run, is up to a
``Space``: that of the walk is exact, and that of the resolvent takes a run of any length in one step.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial, reduce
from itertools import chain, takewhile
from typing import Generic, NamedTuple, TypeVar

from flint import arb, fmpq

from masep._core.progress import check_clock, tracked
from masep._core.results import Lift
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from masep._words.channels import Channel, Channels, Combination, Overlaps
from masep._words.memories import Memory
from masep._words.middle import MiddleSpecies
from masep._words.space import Front, Join, Space, V
from masep._words.stretches import Letter, Stretch, memory_for, stretches_of
from masep._words.word import Run, Word, is_zero, sites_before, sites_in
from qfuncs.proving import ComplexRational, Scalar, to_ball, widen

_State = TypeVar("_State")
_Item = TypeVar("_Item")
_ZERO, _ONE = fmpq(0), fmpq(1)
_HOLE, _MIDDLE, _FASTEST = Letter(_ONE, _ZERO, _ZERO), Letter(_ZERO, _ONE, _ZERO), Letter(_ZERO, _ZERO, _ONE)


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
    stretches = stretches_of(rates, L, word)
    memory, tail = memory_for(rates, stretches, bool(sites), lift, bits)
    product = _Product(space, rates, stretches, memory, sites)
    values = list(product.at_sites(has_holes)) if sites else [product.whole()]
    if tail.is_zero():
        return values
    if not any(_has_sign(weight) for run in word for weight in run.weights.values):
        return [value * widen(arb(1), tail) for value in values]
    moduli = tuple(run._replace(weights=_moduli(run.weights)) for run in word)
    return [widen(values[0], tail * weigh(space, rates, L, moduli, (), lift, min(bits, 20))[0])]


class _Product(Generic[V]):
    def __init__(
        self, space: Space[V], rates: Rates, stretches: list[Stretch], memory: Memory, sites: Sequence[int]
    ) -> None:
        self.space, self.rates, self.stretches = space, rates, stretches
        self.pieces = [piece for index in range(len(stretches)) for piece in self._pieces(index, sites)]
        long = {piece.stretch for piece in self.pieces if piece.is_long and not is_zero(piece.letter.middle)}
        met = [piece for piece in self.pieces if piece.sites] or self.pieces[: self._meeting()]
        self.species = MiddleSpecies(
            memory, rates.q, stretches, long, {piece.stretch for piece in met}, bool(sites)
        )
        self.middles = sum(stretch.least for stretch in stretches)
        self.right = self._end(False, space.right_end(), self.species.last)
        self._channels: dict[tuple[int, bool], Channels] = {}
        # By the identity of the letter, since power series have no hash, and by the side and the channel.
        self._steps: dict[tuple[int, bool, Channel], Callable[[V], V] | None] = {}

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
        table = self.species.across_a_bond(left.channels, right.channels, left.stretch == right.stretch)
        return self._joined([table], None, left.vectors, right.vectors)[0]

    def at_sites(self, has_holes: bool) -> Iterator[Scalar]:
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
                    tables = {piece.stretch: self.species.across_a_site(lefts[0].channels, right.channels)}
                yield from self._weights(piece, lefts, right, tables[piece.stretch], has_holes)
            if piece is not pieces[-1]:
                lefts = [self._cross(left, piece) for left in lefts]

    def _weights(
        self, piece: _Piece, lefts: list[_Side[V]], right: _Side[V], tables: list[Overlaps], has_holes: bool
    ) -> Iterator[Scalar]:
        """Yield the weight of each label at each site of a piece."""
        rates, step, letter = self.rates, self.space.step, piece.letter
        joins: list[Join[V]] = [partial(self._joined, tables[:1], step(_FASTEST))]
        sides = [lefts[0]]
        if rates.linked_species:
            joins.append(partial(self._joined, tables[1:], step(_MIDDLE, holds_middle=True)))
            sides.append(lefts[0 if piece.run.holds_middle else -1])
        if has_holes:
            joins.append(partial(self._joined, tables[:1], step(_HOLE)))
            sides.append(lefts[0])
        if piece.is_long:
            fronts = [self._front(side, letter) for side in sides]
            before = sites_before(piece.run, piece.sites)
            rows = self.space.along(piece.run.length, before, fronts, self._front(right, letter), joins)
        else:
            joined = (join(side.vectors, right.vectors) for join, side in zip(joins, sides, strict=True))
            rows = iter([list(chain(*joined))])
        labels = [rates.species, *rates.species_by_depth()[: rates.linked_species], *[0] * has_holes]
        given = piece.run.weights.in_label_order(rates)
        for row in rows:
            weights = {label: weight * given[label] for label, weight in zip(labels, row, strict=True)}
            yield from (weights.get(label, _ZERO) for label in range(rates.species + 1))

    def _joined(
        self,
        tables: list[Overlaps],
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
        for _ in tracked(range(run.length), "recursion") if run.length > 1 else range(1):
            arriving = defaultdict(list)
            for channel, vector in vectors.items():
                for target, factor in leaving.get(channel, ()):
                    arriving[target].append((factor, vector))
            vectors = {
                i: step(vector) for i, vector in vectors.items() if (step := self._step(side, piece, i))
            }
            for target, terms in arriving.items():
                leave = self._step(side, piece, None)
                assert leave is not None
                both = [leave(self._combined(terms)), *([vectors[target]] if target in vectors else [])]
                vectors[target] = self._combined([(_ONE, vector) for vector in both])
        return side._replace(vectors=vectors)

    def _step(self, side: _Side[V], piece: _Piece, channel: Channel) -> Callable[[V], V] | None:
        """Return the step within a channel, unless it is 0, or for None the step from one to another."""
        if (key := (id(piece.letter), side.is_left, channel)) not in self._steps:
            between = Letter(_ZERO, piece.letter.middle, _ZERO)
            letter = between if channel is None else _within(side.channels, channel, piece.letter)
            self._steps[key] = (
                None if all(map(is_zero, letter)) else self.space.step(letter, piece.run.holds_middle)
            )
        return self._steps[key]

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
            before = {i: side.channels.states[i] for i in side.vectors}
            self._channels[key] = self.species.channels(piece.stretch, side.is_left, before)
        channels = self._channels[key]
        mixed = ([(factor, side.vectors[j]) for factor, j in terms] for terms in channels.mixing.values())
        vectors = dict(zip(channels.mixing, map(self._combined, mixed), strict=True))
        return _Side(side.is_left, piece.stretch, channels, vectors)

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

    def _left(self, middles: int) -> _Side[V]:
        last = takewhile(lambda piece: not piece.run.holds_middle, reversed(self.pieces))
        vector = self.space.left_end(middles, any(piece.is_long and piece.run.without_top for piece in last))
        return self._end(True, vector, self.species.first)

    @staticmethod
    def _end(is_left: bool, vector: V, combination: Combination) -> _Side[V]:
        return _Side(is_left, -1, Channels({(): combination}, {}, {}, {}, {}), {(): vector})


def _within(channels: Channels, channel: Channel, letter: Letter) -> Letter:
    factor = channels.staying.get(channel, _ZERO)
    return letter._replace(
        middle=_ZERO if is_zero(factor) or is_zero(letter.middle) else letter.middle * factor
    )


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
