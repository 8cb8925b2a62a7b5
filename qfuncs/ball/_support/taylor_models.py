"""Polynomials with ball coefficients that enclose a function of y for |y| ≤ 1, and matrices of them.

A *model* encloses f if, at each y, some choice of coefficients within its balls gives f(y). Sums, products
and changes of variable keep that true. The other steps are proved in docs/bounds/qfuncs.md, "Long
recurrences".
"""

from collections.abc import Sequence
from operator import mul
from typing import NamedTuple

from flint import acb_poly, acb_series, arb, arb_poly, arb_series, ctx

from qfuncs._core.exact import Scalar
from qfuncs.ball._support.arithmetic import error_ball, powers

# A common factor exp(ℓ) is taken out only if |ℓ| is below this, which limits what that step loses.
_MAX_EXPONENT = 2
# A trace whose relative slope is below this varies too little for that step to pay.
_LEAST_SLOPE = 1 / 16


class Block(NamedTuple):
    """The square matrix exp(exponent) · entries, where all of these are models."""

    exponent: Scalar
    entries: list[list[Scalar]]


class TaylorModels:
    """Arithmetic on models of ``length`` terms. y is real unless the models are complex.

    A step that would drop more than ``tolerance``, relative to what it keeps, returns None.
    """

    def __init__(self, length: int, tolerance: arb, is_complex: bool) -> None:
        self._length, self._tolerance = length, tolerance
        self.polynomial: Scalar = acb_poly if is_complex else arb_poly
        self._series: Scalar = acb_series if is_complex else arb_series

    def quotient(self, entries: list[list[Scalar]], divisors: Sequence[Scalar]) -> Block | None:
        """Return a matrix of polynomials over a product of linear polynomials."""
        factor = self.polynomial([1])
        for divisor in divisors:
            ratio = -divisor[1] / divisor[0]
            size = ratio.abs_upper()
            if not (size < 1 and size**self._length < self._tolerance):
                return None
            geometric = self.polynomial(powers(ratio, self._length))
            geometric += error_ball(size**self._length / (1 - size), ratio)
            factor, _ = self._cut(factor * geometric * (1 / divisor[0]))
        return self._block(self.polynomial(), [[factor * entry for entry in row] for row in entries])

    def product(self, left: Block, right: Block) -> Block | None:
        columns = list(zip(*right.entries, strict=True))
        entries = [[sum(map(mul, row, column)) for column in columns] for row in left.entries]
        return self._block(left.exponent + right.exponent, entries)

    def levelled(self, block: Block) -> Block:
        """Return the same matrix with the variation of its trace moved into the exponent, if that works.

        A high power of a matrix is about that of its largest eigenvalue times something that varies slowly.
        Only the second factor is then left in the entries, so they stay close to polynomials.
        """
        total = sum((row[i] for i, row in enumerate(block.entries)), self.polynomial())
        if not (abs(total[1]) > _LEAST_SLOPE * abs(total[0]) > 0):
            return block
        trace = [c.mid() for c in total.coeffs()]
        ctx.cap = self._length  # ``at_precision`` restores it
        logarithm = (self._series(trace, prec=self._length) / trace[0]).log()
        exponent = self.polynomial([0, *(c.mid() for c in logarithm.coeffs()[1:])])
        size = _norm(exponent)
        if not size < _MAX_EXPONENT:
            return block
        rough = (-self._series(exponent, prec=self._length)).exp()
        inverse = self.polynomial([1, *(c.mid() for c in rough.coeffs()[1:])])
        error = _norm(inverse.derivative() + exponent.derivative() * inverse) * (2 * size).exp()
        if not error < self._tolerance:
            return block
        inverse += error_ball(error, inverse[0])
        entries = [[inverse * entry for entry in row] for row in block.entries]
        return self._block(block.exponent + exponent, entries) or block

    def _block(self, exponent: Scalar, entries: list[list[Scalar]]) -> Block | None:
        cuts = [[self._cut(entry) for entry in row] for row in entries]
        # A diagonal entry may be negligible beside the others. Those off the diagonal have their own scales.
        diagonal = sum(_leading_size(row[i][0]) for i, row in enumerate(cuts))
        for i, row in enumerate(cuts):
            for j, (entry, dropped) in enumerate(row):
                if not dropped <= self._tolerance * (diagonal if i == j else _leading_size(entry)):
                    return None
        return Block(exponent, [[entry for entry, _ in row] for row in cuts])

    def _cut(self, polynomial: Scalar) -> tuple[Scalar, arb]:
        """Return a model of ``length`` terms, and the bound on the later terms that its first one holds."""
        dropped = _norm(polynomial.right_shift(self._length))
        return polynomial.truncate(self._length) + error_ball(dropped, polynomial[0]), dropped


def _norm(polynomial: Scalar) -> arb:
    total: arb = sum(map(abs, polynomial.coeffs()), arb(0))
    return total.abs_upper()


def _leading_size(polynomial: Scalar) -> arb:
    return _norm(polynomial.truncate(2))
