"""What the matrix product of a word needs of its vectors."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Protocol, TypeAlias, TypeVar

from masep._words.channels import Channel
from masep._words.stretches import Letter
from masep._words.word import Run
from qfuncs.proving import Scalar

V = TypeVar("V")
# From the vectors on the left and on the right of a site to the weights of some of its labels.
Join: TypeAlias = Callable[[Mapping[Channel, V], Mapping[Channel, V]], list[Scalar]]
# The vector of each channel, and the letter that it sees on every site of a run.
Front: TypeAlias = Mapping[Channel, tuple[V, Letter]]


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
