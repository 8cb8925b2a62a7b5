"""All ξ-coefficients of the two-species partition function, each to full relative precision.

With T the shift n → n + 1 and ζ the fugacity of the fastest species,

    𝒵_{L,k} = (γ/α)^k (1−q)^−L (bc, dc;q)_k/(q;q)_k · [(bdcζ q^k T;q)∞ / (cT, bζT, dζT;q)∞ · B]_k,

where B_n expands ((1 + ζz)(1 + 1/z))^L in continuous q-Hermite polynomials. B ends at n = L, so every sum is
finite and the formula holds for any q ≠ 1. For balls and q < 1 the sums are cut, and the cost is linear in L.
"The coefficients" in docs/bounds/counts.md derives the formula and bounds the cuts.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from operator import mul

from flint import arb, ctx, fmpq

from masep._algebra.truncation import cut_tolerance, euler_terms
from masep._core.arithmetic import dot, q_factorials
from masep._core.progress import tracked
from masep._core.results import Lift
from masep._rates import MultiRates
from qfuncs.proving import Scalar, integer_power, widen


def two_species(rates: MultiRates, L: int, zeta: Scalar, lift: Lift) -> list[Scalar]:
    """Return 𝒵_{L,0} … 𝒵_{L,L}."""
    tolerance = cut_tolerance(rates.q, lift)
    q, c, s, p, fugacity = (lift(x) for x in (rates.q, rates.c, rates.s, rates.p, zeta))
    hermite = _hermite_expansion(_chebyshev_expansion(L, fugacity), q, fugacity, tolerance)
    if tolerance is None:
        divided = _sums(reciprocal_series(c, s * fugacity, p * fugacity * fugacity, q, L + 1), hermite)
    else:
        divided = divide_by_pochhammers(hermite, rates.q, [c, *(root * fugacity for root in rates.roots())])

    terms, tail = euler_terms(-p * c * fugacity, q, L, tolerance)
    errors = _cut_errors(divided, len(terms), tail)
    coefficients = []
    q_power, scale = q**0, 1 / integer_power(lift(1 - rates.q), L)
    for k in tracked(range(L + 1 if rates.gamma else 1), "coefficients"):
        total = 0
        for product in reversed(list(map(mul, terms, divided[k : k + len(terms)]))):
            total = total * q_power + product
        coefficients.append(scale * widen(total, errors[k]))
        scale *= rates.r0 * (1 - (s - p * c * q_power) * c * q_power) / (1 - q_power * q)
        q_power *= q
    return coefficients + [lift(fmpq(0))] * (L + 1 - len(coefficients))


def _chebyshev_expansion(L: int, zeta: Scalar) -> list[Scalar]:
    """Return t_j = a_j − ζ a_{j+2}, where a_j = Σ_i C(L, i+j) C(L, i) ζ^i, for j = 0 … L."""
    zero = zeta * 0
    a = [zero, zero, zero + 1]  # from j = L + 2 down
    for j in range(L, 0, -1):
        a.append((j * (1 + zeta) * a[-1] + (L + j + 1) * zeta * a[-2]) / (L - j + 1))
    a.reverse()
    return [a[j] - zeta * a[j + 2] for j in range(L + 1)]


def _hermite_expansion(t: list[Scalar], q: Scalar, zeta: Scalar, tolerance: arb | None) -> list[Scalar]:
    """Return B_n = Σ_i (−ζ)^i q^(i(i+1)/2) (q;q)_{n+i}/(q;q)_i · t_{n+2i}."""
    top = len(t) - 1
    factorials = q_factorials(q, top)
    terms, tail = euler_terms(-zeta * q, q, top // 2, tolerance)
    count = len(terms)
    errors = _cut_errors(t, 2 * count, tail)  # (q;q)_n ≤ 1 wherever terms are cut
    return [
        widen(dot(map(mul, terms, factorials[n : n + count]), t[n : n + 2 * count : 2]), errors[n])
        for n in tracked(range(top + 1), "expansion")
    ]


def divide_by_factors(values: list[Scalar], factors: Sequence[Scalar]) -> list[Scalar]:
    """Apply 1/(1 − uT) for each factor u, as a first-order recurrence."""
    for factor in tracked(factors, "recurrences"):
        values = list(accumulate(reversed(values), lambda later, x, u=factor: x + u * later))[::-1]  # type: ignore[misc]
    return values


def divide_by_pochhammers(
    values: list[arb], q: fmpq, parameters: Sequence[arb], growth: int = 0
) -> list[Scalar]:
    """Apply 1/(cT, bT, dT;q)∞ for q < 1: its large factors as recurrences, and the rest as one short sum.

    The cut is tight if the values grow by no more than 2^``growth`` from one to the next.
    """
    peeled, (c, b, d), length, tail = _plan_peeling(q, parameters, len(values) - 1, growth)
    values = divide_by_factors(values, peeled)
    errors = _cut_errors(values, length, tail, growth)
    return list(map(widen, _sums(reciprocal_series(c, b + d, b * d, arb(q), length), values), errors))


def _sums(series: list[Scalar], values: list[Scalar]) -> list[Scalar]:
    return [dot(series, values[n : n + len(series)]) for n in tracked(range(len(values)), "sums")]


def _plan_peeling(
    q: fmpq, parameters: Sequence[arb], top: int, growth: int
) -> tuple[list[arb], Sequence[arb], int, arb]:
    """Return the factors to peel, the three parameters left, and the length and tail of their series."""
    # Each parameter takes gain/log2(1/q) recurrences and the sum prec/gain terms; this balances the two.
    gain = 1 + math.isqrt(int(ctx.prec * min(float(-arb(q).log()) if q else math.inf, ctx.prec) / 2))
    # With every parameter below this, the product is at least 1/8 in modulus on |T| = 2^(gain + growth).
    threshold = arb(1 - q) / 2 ** (gain + growth + 1)
    length = ctx.prec // gain + 2
    peeled: list[arb] = []
    left = []
    for parameter in parameters:
        while not abs(parameter) <= threshold:
            if len(peeled) + length > top // 2:  # the full sum is shorter
                return [], parameters, top + 1, arb(0)
            peeled.append(parameter)
            parameter = parameter * q
        left.append(parameter)
    if all(parameter == 0 for parameter in left):
        return peeled, left, 1, arb(0)
    return peeled, left, length, 16 * arb(2) ** (-(gain + growth) * length)


def reciprocal_series(c: Scalar, s: Scalar, p: Scalar, q: Scalar, length: int) -> list[Scalar]:
    """Return the first Taylor coefficients of 1/(cT, bT, dT;q)∞, where s = b + d and p = bd."""
    symmetric = (c + s, -(c * s + p), c * p)
    series, q_power = [q**0], q
    for _ in range(length - 1):
        series.append(dot(symmetric, series[:-4:-1]) / (1 - q_power))
        q_power *= q
    return series


def _cut_errors(values: Sequence[Scalar], offset: int, tail: arb, growth: int = 0) -> list[arb]:
    """Return ``tail`` times the largest of |values[n + offset + i]|/2^(growth·i), for each n."""
    zeros = [arb(0)] * len(values)
    if tail.is_zero():
        return zeros
    sizes, discount = (value.abs_upper() for value in reversed(values[offset:])), arb(2) ** -growth
    largest = accumulate(sizes, (lambda later, size: size.max(later * discount)) if growth else arb.max)
    return ([tail * size for size in largest][::-1] + zeros)[: len(values)]
