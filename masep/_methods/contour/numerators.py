"""What the middle species put into the integrand: the paper's function Φ, and its sum over more species.

Φ = (λb, λd;q)∞ ₂φ₂(λz, λ/z; λb, λd; q, bd) is symmetric in λ, b and d. The bounds are in "Φ" and "The
species inside the integral" of docs/bounds/contour.md.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import accumulate, pairwise
from operator import mul

from flint import acb, acb_series, arb, arb_series, ctx

from masep._core.arithmetic import convolve, dot, planned_bits
from masep._integral import peaks
from masep._integral.integrand import Entire, Numerator, Recurrence
from masep._integral.newton_series import NewtonSeries
from masep._integral.parameters import A, B, C, D, Parameters, UndecidedError
from masep._integral.peaked_series import PeakedSeries
from masep._methods.contour.own_poles import OwnPoles, leading
from qfuncs.proving import Scalar, at_precision, norm, powers

# Terms are multiplied out in runs of this many, or fewer where the factors differ in sign.
_RUN, _SIGNED_RUN = 32, 4
# The series in d cancels least if both λ and b are huge, or if λ is large and not positive.
_LARGE, _HUGE = 4, 16
# Below this log(1/q), skipping the small terms of Φ pays.
_PEAKED_DECAY = 4e-4
_SERIES = (arb_series, acb_series)


class Phi(Numerator):
    """E = Φ, for two species. The parameter a is λ."""

    pairs = ((A, C), (B, C), (C, D))

    def __init__(self) -> None:
        self._latest: tuple[Parameters, Entire] | None = None

    def _own_poles(self, parameters: Parameters, family: int) -> OwnPoles:
        if not (self._latest and self._latest[0] is parameters):  # nearby poles share the terms of Φ
            self._latest = parameters, Entire(self, parameters)
        return OwnPoles(parameters, family, self._latest[1])

    def series(self, parameters: Parameters, reach: arb) -> NewtonSeries:
        u, *others = _least_cancelling(parameters)
        run = _RUN if 8 * reach < 1 or (isinstance(u, arb) and u >= 0) else _SIGNED_RUN
        return _mixed_series(parameters, u, others, [arb(1)], reach, run)

    def quick_series(self, parameters: Parameters, reach: arb) -> NewtonSeries | PeakedSeries:
        lam, b, _, d = parameters.values
        u, other = (lam, b) if isinstance(lam, arb) and isinstance(b, arb) and 0 < lam < b else (b, lam)
        is_positive = isinstance(u, arb) and not parameters.is_split and u > 0 and lam.real > 0
        if parameters.decay < _PEAKED_DECAY and is_positive and min(norm(lam), norm(b)) < 1:
            lower = [u * other, u * d]
            length, ratio = _terms_needed(arb(parameters.q), u, lower, norm(other * d), reach, 0)
            if length > peaks.LONG:
                return PeakedSeries(parameters, u, [other, d], length=length, ratio=ratio, reach=reach)
        return self.series(parameters, reach)

    def ceiling(self, parameters: Parameters, reach: arb) -> arb:
        u, first, second = map(norm, _least_cancelling(parameters))
        sizes = [u * first, u * second]
        if not (first * second).is_zero():
            rim = 1 + reach / 2 + (reach * (1 + reach / 4)).sqrt()
            sizes += [first * second, u * rim, u / rim]
        return norm(math.prod(parameters.pochhammer(-size) for size in sizes))

    def at_poles(self, parameters: Parameters, family: int, start: int = 0) -> Iterator[Scalar] | None:
        if family == C:
            return None
        poles = self._own_poles(parameters, family)
        return poles.values(start) if not start or poles.is_worth_skipping_to(start) else None

    def recurrence(self, parameters: Parameters, family: int) -> Recurrence | None:
        return self._own_poles(parameters, family).step if family in (A, B) else None


class SumOverSpecies(Numerator):
    """E = Σ_j w_j (λcq^j;q)∞ (λz, λ/z;q)_j Φ(λq^j), which integrates to Σ_j w_j 𝒵_L(ξq^j).

    The terms cancel, so E is multiplied out once, with ``extra_bits`` more. ``precise`` returns the
    parameters and the weights at that precision. No two families may share a pole, and λb q^k must not be 1.
    """

    pairs = ((B, C), (C, D))
    has_tame_residues = False

    def __init__(self, precise: Callable[[], tuple[Parameters, Sequence[arb]]], extra_bits: int) -> None:
        self._precise, self._bits = precise, ctx.prec + extra_bits
        self._series: NewtonSeries | None = None

    def series(self, parameters: Parameters, reach: arb) -> NewtonSeries:
        def build() -> NewtonSeries:
            parameters, weights = self._precise()
            self._values, self._q = parameters.values, parameters.q
            lam, b, c, d = parameters.values
            mixture = list(map(mul, weights, _tail_products(parameters, lam * c, len(weights))))
            # One series is to serve every pole and node, and most rims.
            furthest = (1.5 * reach.max(4 + abs(lam) + b)).abs_upper()
            return _mixed_series(parameters, lam, [b, d], mixture, furthest, run=1 << 40)

        if self._series is None or not reach <= self._series.reach:
            self._series = at_precision(self._bits, build)
        return self._series

    def ceiling(self, parameters: Parameters, reach: arb) -> arb:
        return self.series(parameters, reach).majorant(reach).abs_upper()

    def at_poles(self, parameters: Parameters, family: int, start: int = 0) -> None:
        return None

    def precise_at_pole(self, family: int, k: int) -> Scalar:
        def evaluate() -> Scalar:
            assert self._series is not None
            z = self._values[family] * arb(self._q) ** k
            w = 2 - z - 1 / z
            return self._series.at_own_pole(k, w) if family == A else self._series(w)

        return at_precision(self._bits, evaluate)


def _least_cancelling(parameters: Parameters) -> list[Scalar]:
    """Order λ, b and d so that the series in the first cancels least. If one is 0, it has one term."""
    lam, b, _, d = parameters.values
    if any(norm(u).is_zero() for u in (lam, b, d)):
        return sorted([lam, b, d], key=lambda u: norm(u).is_zero())
    smaller, larger = sorted([lam, b], key=norm)
    if norm(smaller) * parameters.q > _HUGE:
        return [d, lam, b]
    if isinstance(lam, acb) or not leading(lam) > 0:
        # With λ first e_n is positive, but a large λ makes the signs of (λdqⁿ;q)∞ alternate for long.
        return [d, lam, b] if norm(lam) > _LARGE else [lam, b, d]
    # If λb < 1, no term is negative either way, and with the larger first they are fewer.
    return [larger, smaller, d] if isinstance(lam, arb) and lam * b < 1 else [smaller, larger, d]


def _tail_products(parameters: Parameters, x: Scalar, length: int) -> list[Scalar]:
    """Return (xq^n;q)∞ for n below ``length``, with no division."""
    points = [x * power for power in powers(arb(parameters.q), length)]
    last = parameters.pochhammer(points.pop())
    return list(accumulate((1 - point for point in reversed(points)), mul, initial=last))[::-1]


def _mixed_series(
    parameters: Parameters, u: Scalar, others: list[Scalar], mixture: list[Scalar], reach: arb, run: int
) -> NewtonSeries:
    """Return Σ_j mixture_j (uz, u/z;q)_j Φ(uq^j), where the ``others`` are the rest of λ, b and d."""
    q, argument, lower = arb(parameters.q), others[0] * others[1], [u * other for other in others]
    length, ratio = _terms_needed(q, u, lower, norm(argument), reach, shift=len(mixture) - 1)
    table = powers(q, length + 1)
    steps = (argument * (power / (following - 1)) for power, following in pairwise(table))
    euler = list(accumulate(steps, mul, initial=argument * 0 + 1))
    sums = euler if mixture == [1] else convolve(mixture, euler, length)
    first, second = (_tail_products(parameters, x, length + 1) for x in lower)
    coefficients = [sums[n] * first[n] * second[n] for n in range(length)]
    tail = dot(map(norm, mixture), map(norm, reversed(euler))) * norm(first[-1] * second[-1]) / (1 - ratio)
    return NewtonSeries(coefficients, u, q, tail=tail.abs_upper(), reach=reach, run=run)


def _terms_needed(
    q: arb, u: Scalar, lower: list[Scalar], argument: arb, reach: arb, shift: int
) -> tuple[int, arb]:
    """Return how many terms to sum, and a bound below 1 on the ratio of each later term to the one before."""
    if not (q < 1 and (norm(u) + sum(map(norm, lower)) + argument + reach).is_finite()):
        raise UndecidedError
    if argument.is_zero():
        return shift + 1, arb(0)
    second, first = sorted(map(_real_part_ceiling, lower))
    tolerance, size = arb(2) ** -planned_bits(), arb(1)  # estimates the term at hand over the largest so far
    k = 0
    while True:
        own, y = q**k, q ** (k + shift)
        near, far, gaps = norm(1 - u * y), norm(u) * y * reach, (1 - q * own, 1 - first * y, 1 - second * y)
        if k and size < tolerance and gaps[1] > 0:
            paired = (near / gaps[0]).max(1) * (near / gaps[1]).max(1) + far / (gaps[0] * gaps[1])
            if (ratio := (argument * own / gaps[2] * paired).abs_upper()) < 0.999:
                return k + shift, ratio
        divisor = gaps[0] * (abs(gaps[1]) + (1 - q)) * (abs(gaps[2]) + (1 - q))
        stride = 1 + k // 16
        step = (argument * own * (near * near + far) / divisor * (2 - q) ** 2).abs_upper()
        size = (size * step**stride).min(1).mid() if step > 0 else arb(0)
        if not size.is_finite():
            raise UndecidedError
        k += stride


def _real_part_ceiling(x: Scalar) -> arb:
    """Return t such that 1/(1 − xy) has norm at most 1/(1 − ty), for y ≥ 0 with ty < 1."""
    bound: arb = x[0].real + sum(map(norm, x.coeffs()[1:])) if isinstance(x, _SERIES) else x.real
    return bound.upper()
