"""The sums S_s(a) = Σ_k Li_(1−s)(a q^k) = Σ_m m^(s−1) a^m / (1 − q^m), as power series in a.

S_0 is −log (a; q)∞ and S_1 is Σ a q^k / (1 − a q^k). Neither series cancels as |q| nears 1.

Their tails are bounded in docs/bounds/qfuncs.md, "The series of the logarithm".
"""

import math
from operator import mul

from flint import acb, arb, arb_poly

from qfuncs._core.exact import Scalar
from qfuncs.ball._support.arithmetic import error_ball, powers, unknown


class LambertSeries:
    """The series for one q with |q| < 1. Coefficients are kept for the next point."""

    def __init__(self, q: Scalar) -> None:
        self._q = q
        self._gap = 1 - q.abs_upper()
        self._coefficients: dict[int, list[Scalar]] = {}
        self._polynomials: dict[tuple[int, int], Scalar] = {}

    def sum(self, a: Scalar, order: int, terms: int) -> Scalar:
        """Enclose S_order(a) from at least ``terms`` terms."""
        size = a.abs_upper()
        if not size < 1:
            return unknown(a, self._q)
        terms = _round_up(terms)
        if isinstance(self._q, acb):  # acb_poly evaluates by Horner's rule, which would wrap
            value = sum(map(mul, self._first(order, terms), powers(a, terms)))
        else:
            if (order, terms) not in self._polynomials:
                self._polynomials[order, terms] = arb_poly(self._first(order, terms))
            value = self._polynomials[order, terms](a)
        tail = size**terms / ((1 - size) * self._gap)
        if order > 1:
            tail *= arb.fac_ui(order - 1) * (terms / (1 - size)) ** (order - 1)
        return value + error_ball(tail, value)

    def taylor(self, a: Scalar, length: int, terms: int) -> list[Scalar]:
        """Enclose the first ``length`` Taylor coefficients of S_0 at a. ``length`` is at most 4."""
        size = a.abs_upper()
        if not size < 1:
            return [unknown(a, self._q)] * length
        terms += length
        tail = 2 * terms**2 * size ** (terms - length + 1) / ((1 - size) ** 3 * self._gap)
        coefficients, table = self._first(0, terms), powers(a, terms)
        values = []
        for j in range(length):
            value = sum(map(mul, coefficients, table))
            values.append(value + error_ball(tail, value))
            coefficients = [c * m / (j + 1) for m, c in enumerate(coefficients) if m]
        return values

    def _first(self, order: int, terms: int) -> list[Scalar]:
        known = self._coefficients.setdefault(order, [])
        if len(known) < terms:
            table, one = powers(self._q, terms), arb(1)
            if not known:
                known.append(0 * table[0])
            known += [
                m ** (order - 1) / (one - table[m]) if order else one / ((one - table[m]) * m)
                for m in range(len(known), terms)
            ]
        return known[:terms]


def _round_up(terms: int) -> int:
    """Round up to three significant bits, so that few polynomials serve all points."""
    unit = 1 << max(0, terms.bit_length() - 3)
    return math.ceil(terms / unit) * unit
