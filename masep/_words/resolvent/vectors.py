"""A vector of a long lattice in finite form, with a bound on its error.

From some entry on, qⁿ is negligible, and the matrices are constant along their diagonals. So a vector is kept
as its first entries and a sum of geometric sequences. See "Vectors of a long lattice" in
docs/bounds/words.md.
"""

from collections.abc import Mapping, Sequence
from functools import cache, partial, reduce
from itertools import chain
from operator import add, mul
from typing import NamedTuple, TypeAlias, TypeVar

from flint import acb, acb_mat, arb, arb_mat, ctx

from masep._core.arithmetic import dot
from masep._words.resolvent.boundary import geometric_norm
from qfuncs.proving import Scalar, at_precision, widen

# One bound for each rung, and last a bound on the Euclidean norm of the entries.
Bounds: TypeAlias = list[arb]
_Matrix = TypeVar("_Matrix", arb_mat, acb_mat)


class Ratios:
    """The ratios of some geometric sequences. Vectors share them, so they are told apart by identity."""

    def __init__(self, values: list[acb]) -> None:
        self.values, self.norms = values, [geometric_norm(value.abs_upper()) for value in values]
        self.gram = cache(lambda other: at_precision(ctx.prec + 48, partial(_gram, values, other)) * arb(1))


class Ladder(Ratios):
    """The real ratios x, qx, q²x, … of a column. A letter takes each sequence to itself and the next."""

    def __init__(self, xs: list[arb], starts_at_foot: bool) -> None:
        super().__init__(list(map(acb, xs)))
        self.xs, self.starts_at_foot = xs, starts_at_foot


class Vector(NamedTuple):
    """Entry n is ``head[n]``, and past the head Re Σ w·s^(n − len(head)) over the ratios s and their w."""

    is_row: bool
    # The rungs before this one play no part in the word, and are 0.
    first: int
    # For a column the coefficient of each rung |x⟩, and for a row its product with |x⟩.
    rungs: list[arb]
    head: list[arb]
    tails: dict[Ratios, list[acb]]
    # Bounds on the true vector, and on how far it is from the one that the balls enclose.
    size: Bounds
    error: Bounds
    # The products of the entries past the head with Re sⁿ and −Im sⁿ for other ratios s, where known.
    duals: Mapping[Ratios, list[arb]] = {}

    def extended(self, length: int) -> "Vector":
        """Return the same vector with a head of at least this length."""
        if (missing := length - len(self.head)) <= 0:
            return self
        head, tails = self.head + [arb(0)] * missing * (not self.tails), self.tails
        while len(head) < length:
            head.append(sum(chain(*tails.values()), acb(0)).real)
            tails = {ratios: list(map(mul, weights, ratios.values)) for ratios, weights in tails.items()}
        return self._replace(head=head, tails=tails, duals={})

    def centred(self) -> "Vector":
        """Move the radii into the bound on the error, since the next run would magnify each of them."""
        radii = sum(map(arb.rad, self.head), arb(0))
        for ratios, weights in self.tails.items():
            radii += dot((weight.real.rad() + weight.imag.rad() for weight in weights), ratios.norms)
        return self._replace(
            rungs=list(map(arb.mid, self.rungs)),
            head=list(map(arb.mid, self.head)),
            tails={ratios: list(map(acb.mid, weights)) for ratios, weights in self.tails.items()},
            error=upper(list(map(add, self.error, [*map(arb.rad, self.rungs), radii]))),
        )


def upper(bounds: Bounds) -> Bounds:
    return list(map(arb.abs_upper, bounds))


def combine(terms: Sequence[tuple[Scalar, Vector]]) -> Vector:
    length = max(len(vector.head) for _, vector in terms)
    factors, vectors = [arb(factor) for factor, _ in terms], [vector.extended(length) for _, vector in terms]
    tails: dict[Ratios, list[acb]] = {}
    for factor, vector in zip(factors, vectors, strict=True):
        for ratios, weights in vector.tails.items():
            scaled = [weight * factor for weight in weights]
            tails[ratios] = list(map(add, tails[ratios], scaled)) if ratios in tails else scaled

    def summed(weights: list[arb], rows: list[list[arb]]) -> list[arb]:
        return (arb_mat([weights]) * arb_mat(rows)).entries() if rows[0] else []

    return vectors[0]._replace(
        rungs=summed(factors, [vector.rungs for vector in vectors]),
        head=summed(factors, [vector.head for vector in vectors]),
        tails=tails,
        size=upper(summed(upper(factors), [vector.size for vector in vectors])),
        error=upper(summed(upper(factors), [vector.error for vector in vectors])),
    )


def products(
    rows: Sequence[Vector], columns: Sequence[Vector], pairs: Sequence[tuple[int, int]]
) -> list[arb]:
    """Enclose the product of a true row and a true column for each pair of their places."""
    length = max(len(vector.head) for vector in (*rows, *columns))
    rows, columns = ([vector.extended(length) for vector in side] for side in (rows, columns))
    left, right = ([vector.rungs + vector.head for vector in side] for side in (rows, columns))
    if len(pairs) > len(rows):
        table = arb_mat(left) * arb_mat(right).transpose()
        heads = [table[pair] for pair in pairs]
    else:
        heads = [dot(left[i], right[j]) for i, j in pairs]
    values = []
    for head, (i, j) in zip(heads, pairs, strict=True):
        row, column = rows[i], columns[j]
        error = dot(row.error, map(add, column.size, column.error)) + dot(row.size, column.error)
        values.append(widen(head + tail_product(row, column), error))
    return values


def tail_product(row: Vector, column: Vector) -> arb:
    """Sum the products of the entries past two heads of the same length."""
    if not column.tails:
        return arb(0)
    (column,) = with_duals([column], [ratios for ratios in row.tails if ratios not in column.duals])
    return sum((dot(_parts(weights), column.duals[ratios]) for ratios, weights in row.tails.items()), arb(0))


def with_duals(columns: list[Vector], others: Sequence[Ratios]) -> list[Vector]:
    """Find the products of columns that share their ratios with other sequences, all in one go."""
    if not (others and columns[0].tails):
        return columns
    parts = {own: arb_mat([_parts(column.tails[own]) for column in columns]) for own in columns[0].tails}
    if len(columns) > 1:
        parts = {own: levelled(table, abs(columns[0].tails[own][0]).upper()) for own, table in parts.items()}
    tables = [
        reduce(add, (table * own.gram(ratios) for own, table in parts.items())).tolist() for ratios in others
    ]
    return [
        column._replace(duals={**column.duals, **dict(zip(others, rows, strict=True))})
        for column, *rows in zip(columns, *tables, strict=True)
    ]


def levelled(table: _Matrix, large: Scalar) -> _Matrix:
    """Let the small entries lose the bits that the large ones lack. Arb then multiplies matrices faster."""
    level = type(table)(table.nrows(), table.ncols(), [large] * (table.nrows() * table.ncols()))
    return table + level - level


def _parts(weights: list[acb]) -> list[arb]:
    return [weight.real for weight in weights] + [weight.imag for weight in weights]


def _gram(left: list[acb], right: Ratios) -> arb_mat:
    """Return the products of the sequences Re sⁿ and −Im sⁿ of one set of ratios with those of another."""
    one, half = acb(1), arb(1) / 2
    same, crossed = (
        acb_mat([[one / (one - s * t) for t in others] for s in left]) * half
        for others in (right.values, [t.conjugate() for t in right.values])
    )
    plus, minus = same + crossed, crossed - same
    blocks = ((plus.real, minus.imag), (-plus.imag, minus.real))
    return arb_mat(
        [x + y for one, other in blocks for x, y in zip(one.tolist(), other.tolist(), strict=True)]
    )
