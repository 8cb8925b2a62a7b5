"""The weight F and the kernel κ of the integral equation: their values, Taylor series and bounds.

See "The integral equation" in docs/bounds/current.md. Series are in t, about a point x, at x·exp(t).
"""

import heapq
import math
from collections.abc import Sequence
from functools import cache

from flint import acb, acb_poly, acb_series, arb, arb_series, ctx, fmpq

from masep._core.arithmetic import planned_bits
from masep._core.progress import check_clock
from masep._integral.parameters import Parameters, finite
from qfuncs import ball
from qfuncs.proving import Scalar, at_precision, integer_power, widen

# An arc is halved until its bound is within this many nats of the largest value seen, or this often.
_SLACK, _MOST_ARCS = 8, 5000
_LEAST_DECAY = 0.003


class Kernel:
    """Sums of f(y) = y/(1 − y) over y = x·q^m, as series of a given length."""

    def __init__(self, parameters: Parameters, length: int) -> None:
        self.q, self.length, self._pochhammer = arb(parameters.q), length, parameters.pochhammer
        self._base = parameters.q
        self.t = arb_series([0, 1], prec=length)
        self.exp = self.t.exp()
        # (1 − exp(−t))/t, and f(exp(t)) + 1/t.
        terms = [fmpq((-1) ** n, math.factorial(n + 1)) for n in range(length + 1)]
        self.simple_zero = arb_series(terms, prec=length + 1)
        self._at_pole = -arb_series((1 / self.simple_zero).coeffs()[1:], prec=length)
        # Terms are taken singly until the sum over powers of y gains this many nats with each power.
        nats = planned_bits() * math.log(2)
        gain = min(max(math.sqrt(nats * parameters.decay / 16), 0.4), 8)
        self._small, powers = math.exp(-gain), range(1, math.ceil(nats / gain) + 2)
        weights = [1 / (1 - self.q**j) for j in powers]
        self._sums: list[Scalar] = [
            acb_poly([0, *(weight * j**i / math.factorial(i) for j, weight in enumerate(weights, start=1))])
            for i in range(length)
        ]
        # The powers left out are bounded on |t| = radius, and then by Cauchy's estimate.
        radius = arb(1) / max(4, 2 * len(powers))
        ratio = arb(self._small) * radius.exp()
        self._tail = ratio**powers.stop / ((1 - self.q) * (1 - ratio) * radius ** (length - 1))
        # As q nears 1 the single terms grow too many, and q-polygamma functions take over after a few.
        self._edge = self.q.sqrt().lower() if parameters.decay < _LEAST_DECAY else arb(self._small)

    def _rest(self, x: Scalar, i: int) -> acb:
        """Return the coefficient of t^i in the sum over m ≥ 0."""
        if abs(x) < self._small:
            return widen(acb(self._sums[i](x)), self._tail)
        check_clock()
        step = self.q.log()
        value = acb(ball.qpolygamma(i, acb(x).log() / step, self._base))
        return (value if i else value + arb(1 - self._base).log()) / (step ** (i + 1) * math.factorial(i))

    def _lambert(self, x: Scalar, count: int, pole: int | None = None) -> list[Scalar]:
        """Return the sums over m ≥ k, for each k < ``count``. The term m = ``pole`` goes without its −1/t."""
        series, exp = (acb_series, acb_series(self.exp)) if isinstance(x, acb) else (arb_series, self.exp)
        terms: list[Scalar] = []
        while len(terms) < count - 1 or not finite(abs(x)) < self._edge:
            check_clock()
            terms.append(self._at_pole if len(terms) == pole else 1 / (1 - x * exp) - 1)
            x *= self.q
        rest: list[Scalar] = [self._rest(x, i) for i in range(self.length)]
        sums: list[Scalar] = [
            series(rest if series is acb_series else [value.real for value in rest], prec=self.length)
        ]
        for term in reversed(terms):
            sums.append(sums[-1] + term)
        return sums[::-1][:count]

    def __call__(self, x: Scalar, count: int, steps: int | None = None) -> list[Scalar]:
        """Return κ at x·q^k for each k < ``count``. If x = q^steps, its poles there are left out."""
        poles = (None, None) if steps is None else (-steps - 1, steps + count - 2)
        inner = self._lambert(self.q * x, count, poles[0])
        outer = self._lambert(self.q ** (2 - count) / x, count, poles[1])
        return [first + reflected(second) for first, second in zip(inner, reversed(outer), strict=True)]

    def on_circle(self, z: acb) -> arb:
        """Return the value of κ at |z| = 1."""
        y, total = z * self.q, acb(0)
        while abs(y) > self._edge:
            y, total = y * self.q, total + y / (1 - y)
        return 2 * (total + self._rest(y, 0)).real

    def product(self, x: arb) -> Scalar:
        """Return (x·exp(t);q)∞."""
        logarithm = arb_series(self._lambert(x, 1)[0].integral().coeffs(), prec=self.length)
        return (-logarithm).exp() * self._pochhammer(x)


def reflected(series: Scalar) -> Scalar:
    return type(series)([-c if i % 2 else c for i, c in enumerate(series.coeffs())], prec=series.prec)


def kernel_bound(q: fmpq, clearance: arb, reach: arb) -> arb:
    """Bound κ(x) for |log |x|| ≤ reach, where log x keeps this clearance, at most 1, from the poles."""
    return 4 / clearance * (1 / arb(1 - q) - reach / arb(q).log()) if q else arb(0)


def weight_at(parameters: Parameters, L: int, z: acb) -> arb:
    """Return F at |z| = 1."""
    pochhammer = parameters.pochhammer
    ratio = abs(pochhammer(z * z) / math.prod(pochhammer(u * z) for u in parameters.values))
    value: arb = ratio * ratio * integer_power(2 + 2 * z.real, L)
    return value


class Circle:
    """Bounds on |F| and |F/(2 + z + 1/z)| along |z| = exp(``log_radius``). Angles are in half turns.

    Each factor is monotone in the angle, on one side or the other of 1/2, so the ends of an arc bound it.
    """

    def __init__(self, parameters: Parameters, L: int, log_radius: float) -> None:
        self._L, self._values, self._log_radius = L, parameters.values, log_radius
        self._bits = min(ctx.prec, 64 + 2 * L.bit_length() + ctx.prec // 16)
        self._pochhammer = at_precision(self._bits, lambda: ball.QPochhammer(parameters.q))
        self._point = cache(lambda angle: at_precision(self._bits, lambda: self._factors(angle)))

    def _factors(self, angle: fmpq) -> Sequence[arb]:
        """Return the factors that fall with the angle, those that rise, and |(z², z⁻²)|."""
        check_clock()
        sine, cosine = arb.sin_cos_pi_fmpq(angle)
        z, pochhammer = acb(cosine, sine) * arb(self._log_radius).exp(), self._pochhammer
        a, b, c, d = (abs(pochhammer(u * z) * pochhammer(u / z)) for u in self._values)
        site = abs(2 + z + 1 / z).abs_upper()
        falling = integer_power(site, self._L - 1) * site.max(1) / (a * b)
        return falling, 1 / (c * d), abs(pochhammer(z * z) * pochhammer(1 / (z * z)))

    def on_arc(self, first: fmpq, last: fmpq) -> arb:
        middle = min(max(fmpq(1, 2), first), last)
        bound: arb = self._point(first)[0] * self._point(last)[1] * self._point(middle)[2]
        return bound.abs_upper() if bound.is_finite() else arb.pos_inf()

    def bound(self, enough: arb) -> tuple[arb, fmpq]:
        """Return a bound on the whole circle, which is tight or below ``enough``, and the peak's angle."""
        arcs: list[tuple[arb, fmpq, fmpq]] = []
        first, last, peak = fmpq(0), fmpq(1), fmpq(1, 2)
        for _ in range(_MOST_ARCS):
            middle = (first + last) / 2
            peak = max(peak, middle, key=lambda angle: self.on_arc(angle, angle))
            for arc in ((first, middle), (middle, last)):
                heapq.heappush(arcs, (self.on_arc(*arc).neg(exact=True), *arc))
            bound, first, last = heapq.heappop(arcs)
            if not abs(bound) > enough.max(self.on_arc(peak, peak) * math.exp(_SLACK)):
                break
        return abs(bound).abs_upper(), peak

    def needed_nodes(self, count: int, tolerance: arb) -> range:
        """Return the j for which F may pass ``tolerance`` at the angle (2j + 1)/count, and those between."""

        def edge(first: int, last: int, step: int) -> int | None:
            if self.on_arc(fmpq(2 * first + 1, count), fmpq(2 * last + 1, count)) <= tolerance:
                return None
            if first == last:
                return first
            near, far = [(first, (first + last) // 2), ((first + last) // 2 + 1, last)][::step]
            return found if (found := edge(*near, step)) is not None else edge(*far, step)

        first, last = (edge(0, count // 2 - 1, step) for step in (1, -1))
        return range(0) if first is None or last is None else range(first, last + 1)
