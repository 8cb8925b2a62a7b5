"""Many sites in one long run: those of a block share the nodes, and the rest is interpolation.

See "Many sites" in docs/bounds/words.md.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from itertools import product
from typing import NamedTuple, Protocol, TypeAlias

from flint import acb_mat, arb, ctx, fmpq

from masep._core.progress import tracked
from masep._words.channels import Channel
from masep._words.resolvent.cuts import FEW_SITES, Cuts, blocks_of
from masep._words.resolvent.interpolation import REACH, interpolate, points_needed
from masep._words.resolvent.powers import Powers
from masep._words.resolvent.rules import Rule
from masep._words.resolvent.vectors import Ratios, Vector, with_duals
from masep._words.space import Front, Join
from masep._words.stretches import Letter
from qfuncs.proving import Scalar, at_precision, integer_power

# Up to so many sites are summed at a time, which limits the memory.
_BATCH = 64
_Coefficients: TypeAlias = Callable[[Rule], acb_mat]


class _Solver(Protocol):
    cuts: Cuts

    def top(self, vector: Vector, letter: Letter) -> arb: ...

    def powers(self, vector: Vector, letter: Letter, top: arb, exponents: tuple[int, int]) -> Powers: ...


class _Group(NamedTuple):
    """The channels of one side whose powers are divided by the powers of one top."""

    top: arb
    powers: dict[Channel, Powers]


class _Term(NamedTuple):
    place: int  # of its join
    join: Join[Vector]
    left: _Group
    right: _Group


def along(
    solver: _Solver,
    length: int,
    before: Sequence[int],
    lefts: list[Front[Vector]],
    right: Front[Vector],
    joins: list[Join[Vector]],
) -> Iterator[list[arb]]:
    """Yield the results of the joins at each site."""
    solved: dict[object, Powers] = {}

    def groups(front: Front[Vector], exponents: tuple[int, int]) -> list[_Group]:
        """Keep the channels with the largest top apart, since some labels meet only the others."""
        own = {channel: solver.top(*each) for channel, each in front.items()}
        largest = max(own.values(), default=arb(0))
        second = max((top for top in own.values() if top != largest), default=largest)
        found = [_Group(largest, {}), _Group(second, {})]
        for channel, (vector, letter) in front.items():
            top, powers = found[own[channel] != largest]
            key = id(vector), letter, top.man_exp(), exponents
            if key not in solved:
                solved[key] = solver.powers(vector, letter, top, exponents)
                if len(before) > FEW_SITES:
                    solved[key].tabulate(solver.cuts.precision)
                else:
                    wanted = before if vector.is_row else [length - 1 - i for i in before]
                    solved[key].find([m for m in wanted if exponents[0] <= m <= exponents[1]])
            powers[channel] = used[key] = solved[key]
        return [group for group in found if group.powers]

    blocks = blocks_of(length, before)
    for block in tracked(blocks, "blocks") if len(blocks) > 1 else blocks:
        used: dict[object, Powers] = {}
        rights = groups(right, block.right)
        terms = [
            _Term(place, join, *pair)
            for place, (join, left) in enumerate(zip(joins, lefts, strict=True))
            for pair in product(groups(left, block.left), rights)
        ]
        solved = used
        widths = [len(join({}, {})) for join in joins]
        if not terms:  # the word is impossible
            yield from ([arb(0)] * sum(widths) for _ in block.before)
            continue
        values = at_precision(solver.cuts.precision, partial(_values, terms, length - 1, block.before))
        yield from _rows(terms, widths, length - 1, zip(block.before, values, strict=True))


def _rows(
    terms: list[_Term], widths: list[int], others: int, sites: Iterable[tuple[int, list[arb]]]
) -> Iterator[list[arb]]:
    """Add up the values of the terms at each site, each times the powers of its two tops."""
    scales = [(integer_power(term.right.top, others), term.left.top / term.right.top) for term in terms]
    for before, values in sites:
        row, remaining = [arb(0)] * sum(widths), iter(values)
        for term, (scale, ratio) in zip(terms, scales, strict=True):
            factor = scale if ratio == 1 else scale * integer_power(ratio, before)
            for place in range(sum(widths[: term.place]), sum(widths[: term.place + 1])):
                row[place] += next(remaining) * factor
        yield row


def _values(terms: list[_Term], others: int, before: Sequence[int]) -> list[list[arb]]:
    """Return the results of all terms at each site: by interpolation, if that takes fewer sums."""
    middle, half = fmpq(before[-1] + before[0], 2), fmpq(before[-1] - before[0], 2)

    def at(offsets: Sequence[fmpq | arb]) -> list[list[arb]]:
        values = []
        for start in tracked(range(0, len(offsets), _BATCH), "sites"):
            batch = offsets[start : start + _BATCH]
            left, right = [arb(middle + x) for x in batch], [arb(others - middle - x) for x in batch]
            values += _sums(
                terms, _sampler(*(partial(Rule.coefficients, exponents=each) for each in (left, right)))
            )
        return values

    if len(before) > max(ctx.prec / 4, FEW_SITES):
        reaches = (partial(Rule.reach, middle=m, half=half, rho=REACH) for m in (middle, others - middle))
        # The powers on each side have a real and an imaginary part within those balls.
        bounds = [4 * span.abs_upper() for span in _sums(terms, _sampler(*reaches))[0]]
        count = max(map(points_needed, bounds, at([fmpq(0)])[0]))
        if count < len(before):
            wanted = [(i - middle) / half for i in before]
            return interpolate(lambda xs: at([half * x for x in xs]), int(count), bounds, wanted)
    if next(iter(terms[0].left.powers.values())).known:
        return _sums(
            terms, lambda each: [each.known[i if each.vector.is_row else others - i] for i in before]
        )
    return at([i - middle for i in before])


def _sampler(left: _Coefficients, right: _Coefficients) -> Callable[[Powers], list[Vector]]:
    tables = cache(right), cache(left)
    return cache(lambda powers: list(powers.at(tables[powers.vector.is_row](powers.contour.rule))))


def _sums(terms: list[_Term], vectors: Callable[[Powers], list[Vector]]) -> list[list[arb]]:
    """Return the results of all terms at each of some sites, from the vectors of each channel there."""

    @cache
    def columns(powers: Powers, ratios: tuple[Ratios, ...]) -> list[Vector]:
        return with_duals([vector.extended(len(vector.head) + 1) for vector in vectors(powers)], ratios)

    def results(term: _Term) -> list[list[Scalar]]:
        rows = [vectors(powers) for powers in term.left.powers.values()]
        shared = set.intersection(*(set(each[0].tails) for each in rows))
        ratios = tuple(ratios for ratios in rows[0][0].tails if ratios in shared)
        sides = (rows, [columns(powers, ratios) for powers in term.right.powers.values()])
        lefts, rights = (
            [dict(zip(group.powers, each, strict=True)) for each in zip(*side, strict=True)]
            for group, side in zip((term.left, term.right), sides, strict=True)
        )
        return list(map(term.join, lefts, rights))

    return [[arb(value) for each in row for value in each] for row in zip(*map(results, terms), strict=True)]
