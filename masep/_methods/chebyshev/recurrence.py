"""A long linear recurrence on balls, without the loss of some bits at every step.

Ball arithmetic adds up the moduli of the coefficients, so radii grow much faster than the solutions do. Here
each block of steps starts from the midpoints, and the radii are carried across it by the block's own matrix.
See "Radii across a block" in docs/bounds/partition.md.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from itertools import accumulate
from operator import mul
from typing import NamedTuple

from flint import acb, acb_mat, arb, arb_mat, ctx, fmpq

from masep._algebra.matrices import clear_denominators
from masep._core.arithmetic import dot, product_by_halves
from masep._core.progress import tracked
from qfuncs.proving import Scalar, at_precision, powers, to_ball, widen

BLOCK = 192
# The matrix of a block only carries radii.
_MATRIX_BITS = 256
_SETTLED = 2**-14


class Recurrence(NamedTuple):
    """Σ_j Σ_e rows[e][j]·z^e·u_(n−j) = 0, where z is multiplied by q at every step.

    The entries are exact. ``start`` holds the values before the first step, at which z = q^power.
    """

    rows: Sequence[list[Scalar]]
    q: fmpq

    def solve(self, start: list[Scalar], power: int, steps: int) -> list[Scalar]:
        """Enclose the next values."""
        # Short integers multiply long balls quickly.
        integral = self._replace(rows=[list(map(to_ball, row)) for row in clear_denominators(self.rows)[1]])
        return integral._solve(list(map(to_ball, start)), power, steps)

    def solve_exactly(self, start: list[fmpq], power: int, steps: int) -> Iterator[tuple[fmpq, fmpq, fmpq]]:
        """Yield the next values with no division, so that no step needs a gcd or fails at a singular point.

        Each comes as an integer, with the step's leading coefficient and its first term. The value is the
        integer over the product of the leading coefficients so far. ``start`` must hold integers.
        """
        rows, state = clear_denominators(self.rows)[1], start[: -len(self.rows[0]) : -1]
        for n in tracked(range(power, power + steps), "moments"):
            scales = [self.q.p ** (e * n) * self.q.q ** ((len(rows) - 1 - e) * n) for e in range(len(rows))]
            lead, *others = (dot(column, scales) for column in zip(*rows, strict=True))
            state = [-dot(others, state), *(value * lead for value in state[:-1])]
            yield state[0], lead, rows[0][0] * scales[0]

    def _solve(self, start: list[Scalar], power: int, steps: int) -> list[Scalar]:
        values, bits = list(start), ctx.prec
        order = len(self.rows[0]) - 1
        state = values[: -order - 1 : -1]
        if steps <= BLOCK:
            return self._run(state, power, steps)
        for done in tracked(range(0, steps, BLOCK), "moments"):
            count = min(BLOCK, steps - done)
            matrix, growths = at_precision(_MATRIX_BITS, partial(self._transfer, power + done, count))
            # Digits that are already lost need not be computed.
            spare = int(min(1e9, float(growths[-1].log()) * 3)) + 64
            bits = min(bits, max(0, _accuracy(state)) + spare)
            found = at_precision(bits, partial(self._run, [u.mid() for u in state], power + done, count))
            radii = [abs(u - u.mid()).abs_upper() for u in state]
            largest, earlier = sum(radii), [u.mid() for u in state]
            values += [widen(u, largest * growth) for u, growth in zip(found, growths, strict=True)]
            state = [
                widen(u, dot(map(abs, row), radii))
                for u, row in zip(found[::-1] + earlier, matrix.tolist(), strict=False)
            ]
        return values[len(start) :]

    def _run(self, state: list[Scalar], power: int, count: int) -> list[Scalar]:
        top, bottom, found = self.q.p, self.q.q, []
        rows = [(row[0], row[1:], top**e, bottom**e) for e, row in enumerate(self.rows)][1:]
        z = [arb(self.q) ** (e * power) for e in range(1, len(self.rows))]
        first, rest = self.rows[0][0], self.rows[0][1:]
        for _ in range(count):
            lead, total = first, dot(rest, state)
            for e, (head, tail, above, below) in enumerate(rows):
                lead, total = lead + head * z[e] if head else lead, total + z[e] * dot(tail, state)
                z[e] = z[e] * above / below
            found.append(-total / lead)
            state = [found[-1], *state[:-1]]
        return found

    def _transfer(self, power: int, count: int) -> tuple[Scalar, list[arb]]:
        """Return the matrix of some steps, and after each a bound on how much an error has grown."""
        order = len(self.rows[0]) - 1
        kind: Scalar = acb_mat if any(isinstance(x, acb) for row in self.rows for x in row) else arb_mat
        table, shift = kind(self.rows), kind([[int(i == j + 1) for j in range(order)] for i in range(order)])

        def one_step(z: arb) -> tuple[Scalar, arb]:
            lead, *others = (kind([[z**e for e in range(len(self.rows))]]) * table).entries()
            step, factor, size = kind(shift), -1 / lead, arb(0)
            for j, entry in enumerate(others):
                step[0, j] = entry = entry * factor
                size += abs(entry)
            return step, size.abs_upper().max(1)

        z, q = arb(self.q) ** power, arb(self.q)
        step, size = one_step(z.union(z * q**count))
        if (
            size.is_finite() and sum(entry.rad() for entry in step.entries()) < _SETTLED
        ):  # one ball holds them all
            return _product_of_copies(step, count), powers(size, count + 1)[1:]
        matrices, sizes = zip(*(one_step(z * factor) for factor in powers(q, count)), strict=True)
        return product_by_halves(matrices[::-1]), list(accumulate(sizes, mul))


def _product_of_copies(matrix: Scalar, count: int) -> Scalar:
    """Enclose the products of ``count`` matrices within a ball. FLINT's power may take them to be equal."""
    product = matrix
    for bit in bin(count)[3:]:
        product = product * type(matrix)(product)
        product = product * matrix if bit == "1" else product
    return product


def _accuracy(state: list[Scalar]) -> int:
    accuracy: int = max(u.rel_accuracy_bits() if not u.is_zero() else 0 for u in state)
    return min(accuracy, ctx.prec)
