"""Euler's series (a; q)∞ = Σ (−a)^k q^(k(k−1)/2) / (q; q)_k, for |q| away from 1.

This is DLMF 17.5.1. Its tail is bounded in docs/bounds/qfuncs.md, "Euler's series".
"""

import math
from itertools import accumulate, repeat
from operator import mul, sub

from flint import acb, acb_poly, arb, arb_poly

from qfuncs._core.exact import Ball, ComplexRational, Scalar, to_ball
from qfuncs.ball._support.arithmetic import error_ball, integer_power, powers, unknown, with_extra_bits
from qfuncs.ball._support.estimates import estimate_log
from qfuncs.ball._support.progression import Progression

# The series cancels by about exp(2|a|/(1−|q|)), so |a| ≤ _REACH·(1−|q|) loses at most seven bits.
_REACH = 2.5

_ONE = arb(1)


class EulerSeries:
    """The series cut to a polynomial of this many terms, with its tail, for |a| ≤ radius."""

    def __init__(self, q: Scalar, ball: Scalar, radius: arb, terms: int) -> None:
        """Take q both as it was given and as a ball."""
        if type(q) is ComplexRational:  # each product of a chain can widen a complex ball by half a bit
            coefficients = with_extra_bits(terms // 2, lambda: _without_division(to_ball(q), terms))
        elif type(ball) is arb and not ball.contains(0):
            coefficients = _without_division(ball, terms)
        else:
            coefficients = _by_division(ball, terms)
        self._scale: Ball = _ONE / coefficients[0]
        # A radius has 30 bits, so this rounds |q| up to a number whose powers are cheap.
        modulus = arb(0, ball.abs_upper()).rad()
        if not 2 * radius * modulus**terms + modulus <= _ONE:  # each omitted term must halve the one before
            radius = arb.nan()
        tail = error_ball(2 * coefficients.pop().abs_upper() * arb(0, radius).rad() ** terms, ball)
        coefficients[0] += tail
        self._polynomial: Scalar = acb_poly(coefficients) if isinstance(ball, acb) else arb_poly(coefficients)
        # In a real polynomial the constant term covers only the real part of the tail.
        self._imaginary_tail: acb | int = 0 if isinstance(ball, acb) else acb(0, tail.real)

    def __call__(self, a: Ball) -> Ball:
        """Enclose (a; q)∞ for a ball within the radius."""
        total: Ball = self._polynomial(a)
        return (total + self._imaginary_tail if isinstance(a, acb) else total) * self._scale


class EulerProduct:
    """(a; q)∞ for one q: single factors until the point is within reach of the series, then the series."""

    def __init__(self, q: Scalar, ball: Scalar, modulus: float, nats: float) -> None:
        self._q, self._ball = q, ball
        self.decay = -math.log(modulus) if modulus else -estimate_log(ball.abs_upper())
        radius = _REACH * (1 - modulus)
        self._radius, self._log_radius = arb(radius), math.log(radius)
        self._terms = _count_terms(self._log_radius, self.decay, nats)
        self.progression = Progression(ball)
        self._series: EulerSeries | None = None

    def value(self, a: Ball, size: arb) -> Ball:
        """Enclose (a; q)∞ for a finite ball with |a| ≤ size."""
        if self._series is None:
            self._series = EulerSeries(self._q, self._ball, self._radius, self._terms)
        if size <= self._radius:
            return self._series(a)
        estimated = self._count_peeled(estimate_log(size))
        for peeled in (estimated, estimated + 1):  # a wide ball or a low precision can need one more
            point = a * integer_power(self._ball, peeled)
            if point.abs_upper() <= self._radius:
                head: Ball = self.progression.product(a, peeled)
                return head * self._series(point)
        return unknown(a, self._ball)

    def cost(self) -> int:
        """Return the number of single factors that take as long as one evaluation with |a| = 1."""
        return self._count_peeled(0) + self._terms

    def _count_peeled(self, log_size: float) -> int:
        return max(0, math.ceil((log_size - self._log_radius) / self.decay))


def _count_terms(log_size: float, decay: float, nats: float) -> int:
    """Estimate the terms that reach exp(−nats) when |a| = exp(log_size) and |q| = exp(−decay)."""
    # 1/|(q; q)_k| is at most exp(π²/(6·decay)), which leaves a quadratic in k.
    linear = log_size / decay + 0.5
    constant = 2 * (nats + math.pi**2 / (6 * decay)) / decay
    until_terms_halve = (log_size - math.log(-math.expm1(-decay) / 2)) / decay + 1
    return math.ceil(max(2, until_terms_halve, linear + math.sqrt(linear * linear + constant)))


def _without_division(q: Scalar, terms: int) -> list[Scalar]:
    """Return the coefficients of a^0 … a^terms times a common factor, for a q that excludes 0."""
    # Coefficient k−1 over coefficient k is q − q^(1−k).
    inverse = _ONE / q
    table = (
        list(accumulate(repeat(inverse, terms - 1), mul, initial=_ONE))
        if type(q) is arb
        else powers(inverse, terms)
    )
    coefficients = list(accumulate(map(sub, repeat(q), reversed(table)), mul, initial=_ONE))
    coefficients.reverse()
    return coefficients


def _by_division(q: Scalar, terms: int) -> list[Scalar]:
    """Return the coefficients of a^0 … a^terms, for any ball q."""
    table = powers(q, terms + 1)
    coefficients = [table[0]]
    for k in range(terms):
        coefficients.append(coefficients[k] * table[k] / (table[k + 1] - _ONE))
    return coefficients
