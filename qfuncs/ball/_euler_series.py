"""Euler's series (a; q)∞ = Σ (−a)^k q^(k(k−1)/2) / (q; q)_k, for |q| away from 1."""

import math
from itertools import accumulate, repeat
from operator import mul, sub

from flint import acb, acb_poly, arb, arb_poly

from qfuncs._exact import Scalar
from qfuncs.ball._arithmetic import Progression, error_ball, estimate_log, integer_power, powers, unknown

# The series cancels by about exp(2|a|/(1−|q|)), so |a| ≤ _REACH·(1−|q|) loses at most seven bits.
_REACH = 2.5

_ONE = arb(1)


class EulerProduct:
    """(a; q)∞ for one q: single factors until the point is within reach of the series, then the series."""

    def __init__(self, q: Scalar, modulus: float, nats: float) -> None:
        self._q, self._nats = q, nats
        self.decay = -math.log(modulus) if modulus else -estimate_log(q.abs_upper())
        self._rough_radius = _REACH * (1 - modulus)
        self._progression = Progression(q)
        self._polynomial: Scalar = None
        # The polynomial pays from the third point on, and serves the q that the direct sum does not.
        self._direct_sums_left = 2 if type(q) is arb and not q.contains(0) else 0

    def value(self, a: Scalar, size: arb) -> Scalar:
        """Enclose (a; q)∞ for a finite ball with |a| ≤ size."""
        if self._polynomial is not None and size <= self._radius:
            return self._from_polynomial(a)
        log_size = estimate_log(size)
        peeled = self._count_peeled(log_size)
        if not peeled:
            return self._series(a, log_size)
        rest = self._series(a * integer_power(self._q, peeled), log_size - peeled * self.decay)
        return self._progression.product(a, peeled) * rest

    def cost(self) -> int:
        """Return the number of single factors that take as long as one evaluation with |a| = 1."""
        return self._count_peeled(0) + count_terms(0, self.decay, self._nats)

    def _count_peeled(self, log_size: float) -> int:
        # The margin keeps rounding from leaving the point just outside the radius.
        excess = log_size - math.log(self._rough_radius) + 1e-6
        return math.ceil(excess / self.decay) if excess > 0 else 0

    def _series(self, a: Scalar, log_size: float) -> Scalar:
        if self._direct_sums_left:
            self._direct_sums_left -= 1
            return euler_sum(a, self._q, count_terms(log_size, self.decay, self._nats))
        if self._polynomial is None:
            self._radius = arb(self._rough_radius)
            terms = count_terms(math.log(self._rough_radius), self.decay, self._nats)
            polynomial, self._imaginary_tail = euler_polynomials(self._q, self._radius, terms)
            self._polynomial = polynomial  # set last, as it marks the others as ready
        if a.abs_upper() <= self._radius:
            return self._from_polynomial(a)
        # A wide ball or a low precision can leave the point one factor short.
        shifted = a * self._q
        if shifted.abs_upper() <= self._radius:
            return (1 - a) * self._from_polynomial(shifted)
        return unknown(a, self._q)

    def _from_polynomial(self, a: Scalar) -> Scalar:
        return self._polynomial(a) + self._imaginary_tail if type(a) is acb else self._polynomial(a)


def count_terms(log_size: float, decay: float, nats: float) -> int:
    """Estimate the terms that reach exp(−nats) when |a| = exp(log_size) and |q| = exp(−decay)."""
    # 1/|(q; q)_k| is at most exp(π²/(6·decay)), which leaves a quadratic in k.
    linear = log_size / decay + 0.5
    constant = 2 * (nats + math.pi**2 / (6 * decay)) / decay
    halving = (
        log_size - math.log(-math.expm1(-decay) / 2)
    ) / decay + 1  # where the tail bound starts to hold
    return math.ceil(max(2, halving, linear + math.sqrt(linear * linear + constant)))


def euler_sum(a: Scalar, q: arb, terms: int) -> Scalar:
    """Sum the series at one point with a single division. q is real and excludes 0."""
    size, first = a.abs_upper(), q ** (1 - terms)
    if not _terms_halve(size, abs(q), abs(q / first)):
        return unknown(a)
    # Term k over term k−1 is −a/(q^(1−k) − q), so the products of these divisors, taken from the last,
    # are the coefficients over a common denominator.
    divisors = map(sub, accumulate(repeat(q, terms - 1), mul, initial=first), repeat(q))
    coefficients = list(accumulate(divisors, mul))
    coefficients.reverse()
    # The tail needs few bits, and a radius is cheaper to raise to a power than a full midpoint.
    tail = error_ball(2 * integer_power(arb(0, size).rad(), terms), a)
    return (arb_poly(coefficients)(-a) + tail) / coefficients[0]


def euler_polynomials(q: Scalar, radius: arb, terms: int) -> tuple[Scalar, Scalar]:
    """Return a polynomial that encloses (a; q)∞ for |a| ≤ radius, and the error to add for complex a.

    The constant term carries the tail, which for a real polynomial covers only the real part.
    """
    table = powers(q, terms + 1)
    coefficients = [table[0]]
    for k in range(terms):
        coefficients.append(coefficients[k] * table[k] / (table[k + 1] - _ONE))
    tail = 2 * coefficients.pop().abs_upper() * radius**terms
    if not _terms_halve(radius, q.abs_upper(), table[terms].abs_upper()):
        tail = arb.nan()
    coefficients[0] += error_ball(tail, q)
    if isinstance(q, acb):
        return acb_poly(coefficients), acb(0)
    return arb_poly(coefficients), acb(0, error_ball(tail, q))


def _terms_halve(size: arb, modulus: arb, last_power: arb) -> bool:
    """Prove that each omitted term is at most half the one before, so the tail is at most twice the first."""
    return bool(2 * size * last_power + modulus <= _ONE)
