"""Φ where it has many terms: only those near the peak are summed. See "Φ" in docs/bounds/contour.md."""

import math
from functools import cached_property, partial

from flint import acb, arb, ctx

from masep._core.arithmetic import planned_bits
from masep._integral import peaks
from masep._integral.newton_series import Block, multiplied_out
from masep._integral.parameters import Parameters, UndecidedError
from qfuncs import ball
from qfuncs.proving import Scalar, at_precision, norm, widen

# Terms are multiplied out in blocks, and their coefficients come from one closed form for each batch.
_BLOCK, _BATCH = 64, 512


class PeakedSeries:
    """Σ_n e_n (uo₁qⁿ, uo₂qⁿ;q)∞ (uz, u/z;q)_n for u > 0, with e_n = (−o₁o₂)ⁿ q^(n(n−1)/2)/(q;q)_n.

    For |w| ≤ ``reach``, each term from ``length`` on is at most ``ratio`` times the one before.
    """

    def __init__(
        self, parameters: Parameters, u: arb, others: list[Scalar], *, length: int, ratio: arb, reach: arb
    ) -> None:
        self.reach, self.terms = reach, min(length, 2 * math.isqrt(planned_bits() * length))
        self._parameters, self._q, self._u, self._bits = parameters, arb(parameters.q), u, ctx.prec
        self._argument, self._lower = -others[0] * others[1], [u * other for other in others]
        # All terms together are at most this many times the largest.
        self._length, self._multiple = length, length + 1 / (1 - ratio)
        self._rough = at_precision(24, lambda: ball.QPochhammer(parameters.q))
        self._blocks: dict[int, Block] = {}
        self._coefficients: dict[int, Scalar] = {}

    def __call__(self, w: Scalar) -> Scalar:
        """Enclose the sum."""
        ratios, nats = self._ratios_at(w), planned_bits() * math.log(2) + math.log(self._length)
        n = start = peaks.foot(peaks.rising(ratios, self._length), nats) // _BLOCK * _BLOCK
        first = norm(self._coefficient(start)) * start
        total, running, small, fallen = arb(0), peaks.Product(arb(1)), arb(-nats).exp(), start
        while n < self._length and fallen < self._length:
            terms, factors = self._block(n)
            total += running.value * terms(w)
            running = running.times(factors(w))
            n += _BLOCK
            if n > fallen and not norm(running.value * self._coefficient(n)) > small * norm(total):
                fallen = peaks.end_of_fall(ratios, n, self._length)
        error = first + norm(running.value * self._coefficient(n)) * self._multiple
        return widen(total, error) * self._product(w, start, self._parameters.pochhammer)

    def majorant(self, size: arb) -> arb:
        """Bound the polynomial in |w| that has the moduli of the coefficients, at |w| = size."""
        ratios = self._ratios_at(size)
        peak = max((run.stop for run in peaks.rising(ratios, self._length)), default=0)
        term = self._closed_form(peak, self._rough) * self._product(size, peak, self._rough)
        return (norm(term) * peaks.growth(ratios, peak, self._length) * self._multiple).abs_upper()

    @cached_property
    def ceiling(self) -> arb:
        return self.majorant(self.reach)

    def _ratios_at(self, w: Scalar) -> peaks.Ratios:
        if not norm(w) <= self.reach:
            raise UndecidedError
        q, u, size, (first, second) = self._q, self._u, abs(self._argument), self._lower

        def ratios(start: int, last: int) -> tuple[arb, arb]:
            y = peaks.between(q, start, last)
            point = u * y
            gap = 1 - point
            above = size * y * abs(gap * gap + point * w)
            return above, (1 - q * y) * abs(1 - first * y) * abs(1 - second * y)

        return ratios

    def _product(self, w: Scalar, n: int, pochhammer: ball.QPochhammer) -> Scalar:
        """Return (uz, u/z;q)_n."""
        if not n:
            return arb(1)
        z, u = 1 - w / 2 + acb(w * (w / 4 - 1)).sqrt(), self._u
        if isinstance(w, arb) and 0 < w < 4:
            return abs(pochhammer(u * z) / pochhammer(u * z * self._q**n)) ** 2
        finite = partial(ball.qpochhammer, q=self._parameters.q, n=n)
        product = finite(u * z) * finite(u / z)
        return product.real if isinstance(w, arb) else product

    def _closed_form(self, n: int, pochhammer: ball.QPochhammer) -> Scalar:
        q, y = self._q, self._q**n
        euler = self._argument**n * q ** (n * (n - 1) // 2) * pochhammer(q * y) / self._euler
        return euler * math.prod(pochhammer(x * y) for x in self._lower)

    @cached_property
    def _euler(self) -> Scalar:
        return self._parameters.pochhammer(self._parameters.q)

    def _coefficient(self, n: int) -> Scalar:
        self._block(n)
        return self._coefficients[n]

    def _block(self, start: int) -> Block:
        if start not in self._blocks:
            at_precision(self._bits, partial(self._multiply_out, start // _BATCH * _BATCH))
        return self._blocks[start]

    def _multiply_out(self, start: int) -> None:
        """Work down from the end of a batch, which needs no division by a factor that vanishes at a pinch."""
        q, argument, (first, second) = self._q, self._argument, self._lower
        coefficient = self._closed_form(start + _BATCH, self._parameters.pochhammer)
        for n in reversed(range(start, start + _BATCH, _BLOCK)):
            following, relative, terms = q ** (n + _BLOCK), arb(1), []
            for _ in range(_BLOCK):
                y = following / q
                relative *= (1 - first * y) * (1 - second * y) * ((1 - following) / y) / argument
                terms.append((relative, self._u * y))
                following = y
            polynomial, factors = multiplied_out(terms[::-1], _BLOCK)[0]
            self._coefficients[n] = coefficient * relative
            self._blocks[n], coefficient = (polynomial * coefficient, factors), self._coefficients[n]
