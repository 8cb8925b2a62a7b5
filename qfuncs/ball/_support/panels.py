"""Products M(x) M(xq) M(xq²) … of very many matrices, for q near 1 or another root of unity of low order.

The points x q^k then lie close together. On a *panel* of them, the product of m successive matrices is a
smooth function of the first point. Its Taylor model gives that for 2m by one multiplication, so a panel of
n points takes about log n steps. See docs/bounds/qfuncs.md, "Long recurrences".
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import TypeAlias

from flint import acb, acb_mat, arb, arb_mat, ctx

from qfuncs._core.exact import Ball, Scalar
from qfuncs._core.precision import at_precision
from qfuncs.ball._support.arithmetic import integer_power, is_complex, powers
from qfuncs.ball._support.estimates import HUGE
from qfuncs.ball._support.progression import Progression, tree_product
from qfuncs.ball._support.taylor_models import Block, TaylorModels

# The matrix at x, as its entries times a common denominator, and the linear factors of that denominator.
# x is a ball or a linear polynomial.
Step: TypeAlias = Callable[[Scalar], tuple[list[list[Scalar]], list[Scalar]]]

_MAX_PERIOD = 12
# Each term of a model gains this many bits, on a panel an eighth as wide as its distance to a singularity.
_BITS_PER_TERM = 3
# Blocks are doubled until a panel has at most this many, and then evaluated.
_BLOCKS = 32
# If the doubling stops short of that, at most this many blocks are taken before the panel is narrowed.
_MOST_BLOCKS = 128
# No panel is shorter than this many periods: such stretches are multiplied out matrix by matrix.
_SHORTEST = 128
# A product takes about this many doublings for each unit of cost below.
_USUAL_DOUBLINGS = 100


class Panels:
    """The method for one q and one size of matrix. Costs are counted in terms of a plain series."""

    def __init__(self, q: Ball, order: int) -> None:
        self._q, self._order = q, order
        self._period = (
            Fraction(float(acb(q).mid().arg()) / math.tau).limit_denominator(_MAX_PERIOD).denominator
        )
        self._logarithm = integer_power(q, self._period).log()
        self._spacing = min(1, max(float(self._logarithm.abs_upper()), 1 / HUGE))
        self.lost_bits = math.ceil(
            -math.log2(self._spacing)
        )  # by a product over the 1/|log q| points of a panel
        self._length = max(ctx.prec - self.lost_bits, 30) // _BITS_PER_TERM + 4
        self._doubling_cost = 12 * order**3 * (self._length / 36) ** 1.5

    def is_worthwhile(self, budget: int) -> bool:
        """Tell whether the method is expected to stay within the budget, and to beat taking every step."""
        expected = _USUAL_DOUBLINGS * self._doubling_cost
        return self._logarithm.is_finite() and expected < min(budget, 4 * self._period / self._spacing)

    def products(self, step: Step, first: Ball, count: float, budget: float) -> Iterator[tuple[int, Scalar]]:
        """Yield the lengths and products of successive stretches of the ``count`` matrices from ``first`` on.

        It stops early if the budget is spent.
        """
        done, periods = 0, math.ceil(1 / (8 * self._spacing))
        while done < count and budget > 0:
            x = first * integer_power(self._q, done)
            periods = int(min(periods, (count - done) / self._period))
            if periods < _SHORTEST:
                length = int(min(_SHORTEST * self._period, count - done))
                product, periods = direct_product(step, x, self._q, length), 2 * _SHORTEST
                budget -= length * self._order**2
            else:
                blocks, size = self._panel(step, x, periods)
                budget -= self._doubling_cost * (size.bit_length() + 1) + len(blocks) * self._order**2
                length = len(blocks) * size * self._period
                periods = 3 * periods // 2 if 0 < len(blocks) <= _BLOCKS else periods // 2
                if not blocks:
                    continue
                product = tree_product(blocks)
            done += length
            yield length, product

    def _panel(self, step: Step, x: Ball, periods: int) -> tuple[list[Scalar], int]:
        """Return the products over successive blocks from x on, within this many periods, and their size."""
        period, base = self._period, integer_power(self._q, self._period)
        # Every point x·base^k with 0 ≤ k ≤ periods is centre·(offset + width·y) for some |y| ≤ 1.
        width = (self._logarithm.abs_upper() * periods / 2).expm1().abs_upper()
        centre, offset = x * (self._logarithm * periods / 2).exp(), 1
        if width > 1 and base.abs_upper() < 1:
            centre, offset, width = x, 0, arb(1)
        is_complex_ = is_complex(*_flatten(step(x)), x, base)
        models = TaylorModels(self._length, arb((1, self.lost_bits - ctx.prec)), is_complex_)
        point = models.polynomial([centre * offset, centre * width])

        def shifted(block: Block, size: int) -> Block:
            factor = integer_power(base, size)
            later = models.polynomial([offset * (factor - 1) / width, factor])
            return Block(block.exponent(later), [[entry(later) for entry in row] for row in block.entries])

        def doubled() -> tuple[Block | None, int]:
            block = models.quotient(*step(point))
            for power in powers(self._q, period)[1:]:
                following = block and models.quotient(*step(point * power))
                block = block and following and models.product(block, following)
            size = 1
            while block and periods // size > _BLOCKS:
                block = models.levelled(block)
                if not (longer := models.product(block, shifted(block, size))):
                    break
                block, size = longer, 2 * size
            return block, size

        block, size = at_precision(ctx.prec, doubled)
        if not block or (size < 4 and periods > _MOST_BLOCKS * size):
            return [], size
        starts = powers(integer_power(base, size), min(periods // size, _MOST_BLOCKS))
        scale = (-self._logarithm * periods / 2).exp() if offset else 1
        places = [(scale * start - offset) / width for start in starts]
        return [
            _matrix([[entry(y) for entry in row] for row in block.entries]) * block.exponent(y).exp()
            for y in places
        ], size


def direct_product(step: Step, x: Ball, q: Ball, count: int) -> Scalar:
    """Return the product of ``count`` matrices from x on. A tree keeps the balls narrow."""

    def matrix(point: Ball) -> Scalar:
        entries, divisors = step(point)
        return _matrix(entries) * (1 / math.prod(divisors))

    return Progression(q).fold(x, count, matrix)


def _matrix(entries: list[list[Scalar]]) -> Scalar:
    flat = [entry for row in entries for entry in row]
    return (acb_mat if any(isinstance(entry, acb) for entry in flat) else arb_mat)(
        len(entries), len(entries), flat
    )


def _flatten(matrix: tuple[list[list[Scalar]], list[Scalar]]) -> list[Scalar]:
    return [*(entry for row in matrix[0] for entry in row), *matrix[1]]
