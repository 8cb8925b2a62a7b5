"""The integral for ζ = 1 and all parameters below 1, from the Taylor series of the integrand at z = 1.

With w = 2 − z − 1/z, the integrand is w(4 − w)·g^L times a function H that is analytic about 0 ≤ w ≤ 4. Each
power of w integrates to a beta function, and gains about log₂ L bits. See "The Taylor series" in
docs/bounds/contour.md.
"""

import math
from collections.abc import Sequence
from functools import reduce

from flint import arb, arb_series, ctx, fmpq

from masep._core.arithmetic import planned_bits
from masep._core.child import interruptible
from masep._core.progress import check_clock, tracked
from masep._integral.integrand import Integrand
from masep._integral.parameters import Parameters, UndecidedError, finite
from masep._integral.quadrature import Quadrature
from qfuncs.proving import Scalar, integer_power, norm, widen


def disc_exponent(log_gap: float) -> int:
    """Choose n so that |w| ≤ 2ⁿ keeps well clear of the poles of parameters up to 1 − exp(``log_gap``)."""
    return math.floor((2 * log_gap - math.log(max(-math.expm1(log_gap), 0.1))) / math.log(2)) - 1


class Disc:
    """The disc |w| ≤ radius and the segment 0 ≤ w ≤ 4. On both, 1/rim ≤ |z| ≤ rim."""

    def __init__(self, parameters: Parameters, moduli: Sequence[arb]) -> None:
        self._parameters, self._q = parameters, arb(parameters.q)
        gap = 1 - reduce(arb.max, moduli, self._q.sqrt())
        self.radius = arb(2) ** disc_exponent(float(finite(gap.log())))
        self.rim = 1 + self.radius / 2 + (self.radius * (1 + self.radius / 4)).sqrt()
        if not all(modulus * self.rim < 1 for modulus in moduli):
            raise UndecidedError

    def ceiling(self, moduli: Sequence[arb]) -> arb:
        """Bound (qz², qz⁻²;q)∞ / ∏(uz, u/z;q)∞ for parameters of up to these moduli."""
        pochhammer, rim = self._parameters.pochhammer, self.rim
        above = pochhammer(-self._q * rim * rim) * pochhammer(-self._q / (rim * rim))
        return norm(above / math.prod(pochhammer(u * rim) * pochhammer(u / rim) for u in moduli))

    def series(self, values: Sequence[Scalar], length: int) -> Scalar:
        """Return that quotient for these parameters, as a series in w/radius."""
        q, x = self._q, arb_series([2, -self.radius], prec=length)
        # Factors are taken singly until the series of the logarithm gains this much with each term.
        decay = self._parameters.decay
        balanced = math.sqrt(ctx.prec * decay) / 4
        gain = min(balanced, ctx.prec) + min(0.1, 4 * balanced)
        small, above, below, rest = arb(-gain).exp(), x * 0 + 1, x * 0 + 1, []
        for u in values:
            while abs(u) * self.rim > small:
                check_clock()
                below, u = below * ((1 + u * u) - u * x), u * q
            rest.append(u)
        square = q
        while square * self.rim**2 > small * small:
            check_clock()
            above, square = above * ((1 + square) ** 2 - square * (x * x)), square * q
        ratio = (square.sqrt() * self.rim).abs_upper()
        for u in rest:
            ratio = ratio.max((abs(u) * self.rim).abs_upper())
        if not (ratio < 1 and abs(below[0]) > 0):
            raise UndecidedError
        # log (uz, u/z;q)∞ = −Σ uⁿ(zⁿ + z⁻ⁿ)/(n(1 − qⁿ)), and zⁿ + z⁻ⁿ follows Chebyshev's recurrence.
        count = math.ceil((planned_bits() * math.log(2) + max(0, -math.log(decay))) / gain) + 2
        logarithm, previous, current = x * 0, x * 0 + 2, x
        for n in tracked(range(1, count), "series"):
            coefficient = sum(integer_power(u, n) for u in rest) / (1 - q**n)
            if n % 2 == 0:
                coefficient -= 2 * integer_power(square, n // 2) / (1 - q ** (n // 2))
            logarithm += current * (coefficient / n)
            previous, current = current, x * current - previous
        tail = 12 * ratio**count / ((1 - q) * (1 - ratio))
        return above * widen(logarithm, tail).exp() / below


def integrate_by_series(integrand: Integrand, lengths: Sequence[int]) -> list[Scalar]:
    parameters, shortest = integrand.parameters, min(lengths)
    moduli = [abs(u) for u in parameters.values]
    try:
        disc = Disc(parameters, moduli)
        entire = integrand.numerator.series(parameters, disc.radius)
        ceiling = disc.ceiling(moduli) * integrand.numerator.ceiling(parameters, disc.radius.max(4))
        at_one = (
            entire(arb(0))
            * (integrand.weight.euler / math.prod(map(parameters.pochhammer, parameters.values))) ** 2
        )
        looseness = float(finite((ceiling / (norm(at_one) + ceiling * arb(2) ** -(8 * ctx.prec))).log()))
        terms = count_terms(shortest, float(disc.radius), planned_bits() * math.log(2) + looseness)
        if not terms:  # the plan was too hopeful
            return list(map(Quadrature(integrand), lengths))
        ctx.cap = max(ctx.cap, terms)  # the precision loop restores it
        series = disc.series(parameters.values, terms) * entire.taylor(disc.radius, terms)
    except UndecidedError:
        return [arb.nan()] * len(lengths)
    values = []
    for L in lengths:
        # The mean over the circle of (w/radius)^m · w(4 − w)^(L+1), over that for m = 0 (DLMF 5.12.2).
        total, moment = series[0] * 0, arb(1)
        for m in range(terms):
            total += series[m] * moment
            moment = moment * (4 * m + 6) / (L + m + 3) / disc.radius
        first = (
            arb(4) ** (L + 2)
            * interruptible(arb(fmpq(2 * L + 3, 2)), "gamma")
            / (2 * arb.const_sqrt_pi() * interruptible(arb(L + 3), "gamma"))
        )
        scale = integrand.constant * first / (2 * integer_power(arb(1 - parameters.q), L))
        values.append(scale * widen(total, 3 * ceiling * moment * 2**terms))
    return values


def count_terms(L: int, radius: float, nats: float) -> int:
    """Estimate the terms after which the remainder is exp(−nats), or return 0 if it never is."""
    size, terms = 0.0, 0
    while size > -nats:
        stride = 1 + terms // 16
        step = math.log((8 * (terms + stride) + 4) / ((L + terms + 3) * radius)) if radius else 0
        if step > -0.5:
            return 0
        size, terms = size + stride * step, terms + stride
    return terms
