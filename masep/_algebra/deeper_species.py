"""W(y) = Σ_ℓ Z°_ℓ (y/ξ)^ℓ = Σ_m a_m y^m/(y;q)_(m+1), for positive fugacities and 0 < q < 1.

a_m is the weight of m deeper particles over ξ^m. See "Many species near q = 1" in docs/bounds/partition.md.
"""

from collections.abc import Iterator, Sequence
from itertools import accumulate, count
from operator import mul, truediv

from flint import acb, arb, ctx, fmpq

from masep._algebra import species
from masep._core.arithmetic import convolve, q_factorials
from masep._core.progress import check_clock
from masep._integral.peaks import Product
from qfuncs import ball
from qfuncs.proving import powers, to_ball, widen


class GeneratingFunction:
    """W with the sum over m cut. What that leaves out of Z_L is at most ``tail`` times Z_L."""

    def __init__(self, q: fmpq, r: Sequence[fmpq], middle: Sequence[fmpq]) -> None:
        kept, self.tail = species.deeper_particles_kept(q, r, middle, species.ANY_LENGTH, to_ball)
        self.q, self.powers = q, powers(arb(q), kept + 2)
        first = arb(r[0] / middle[0])
        gaussian = accumulate((first * power for power in self.powers), mul, initial=arb(1))
        self.weights = list(map(mul, gaussian, species.finite_factors(q, r[1:], middle[1:], kept, to_ball)))

    def moduli(self, y: arb) -> list[arb]:
        """Return the moduli of the terms at y > 0, which are their largest on that circle."""
        check_clock()
        steps = (y / abs(1 - y * power) for power in self.powers[1:])
        return list(map(mul, self.weights, accumulate(steps, mul, initial=1 / abs(1 - y))))

    def residues(self) -> Iterator[arb]:
        """Yield w_0, w_1, …, where W has the pole w_j/(1 − q^j y)."""
        q, kept = arb(self.q), len(self.weights) - 1
        inverses, factorials = powers(1 / q, kept + 1), q_factorials(q, kept)
        scaled, before = self.weights, arb(1)
        for j in count():
            check_clock()
            yield sum(map(truediv, scaled, factorials), arb(0)) / before
            scaled, before = list(map(mul, scaled[1:], inverses[j + 1 :])), before * (1 - q ** (-j - 1))


class OnCircle:
    """W on the circle |y| = ``radius``, from the terms that count there."""

    def __init__(self, function: GeneratingFunction, radius: arb) -> None:
        terms = function.moduli(radius)
        self.ceiling = sum(terms, arb(0))
        least = self.ceiling * arb(2) ** -ctx.prec
        counted = [m for m, term in enumerate(terms) if not term < least]
        self._first, stop = counted[0], counted[-1] + 1
        self.dropped = sum(terms[: self._first] + terms[stop:], arb(0))
        self._q, self._radius = function.q, radius
        self.weights, self._powers = (
            function.weights[self._first : stop],
            function.powers[self._first : stop],
        )

    def __call__(self, direction: acb) -> tuple[acb, arb]:
        """Return W at radius·direction, and a bound on |W| from there to the negative axis."""
        check_clock()
        y, total, bound = self._radius * direction, acb(0), self.dropped
        product = Product(y ** (self._first - 1) / ball.qpochhammer(y, self._q, self._first))
        for weight, power in zip(self.weights, self._powers, strict=True):
            product = product.times(y / (1 - y * power))
            term = weight * product.value
            total += term
            bound += term.abs_upper()
        return widen(total, self.dropped), bound

    def coefficients(self, lengths: range) -> list[arb]:
        """Return Z°_ℓ (radius/ξ)^ℓ = radius^ℓ Σ_m a_m [ℓ m] for these ℓ, from the same terms."""
        stop = self._first + len(self.weights)
        others = range(max(0, lengths.start - stop), max(1, lengths.stop - self._first))
        deeper = list(map(mul, self.weights, self._exponential(range(self._first, stop))))
        offset = self._first + others.start
        sums = convolve(deeper, self._exponential(others), max(1, lengths.stop - offset))
        scales = map(truediv, powers(self._radius, len(lengths)), self._exponential(lengths))
        start = self._radius**lengths.start
        return [
            sums[ell - offset] * scale * start if ell >= offset else arb(0)
            for ell, scale in zip(lengths, scales, strict=True)
        ]

    def _exponential(self, indices: range) -> list[arb]:
        """Return radius^n/(q;q)_n."""
        q, n = arb(self._q), indices.start
        first = q ** (n + 1)
        steps = (self._radius / (1 - first * power) for power in powers(q, len(indices) - 1))
        return list(accumulate(steps, mul, initial=self._radius**n / ball.qpochhammer(self._q, self._q, n)))
