"""Small operations that mean the same for rationals, balls and truncated power series."""

import math
from collections.abc import Iterable, Sequence
from operator import mul

from flint import arb, arb_poly, arb_series, ctx, fmpq, fmpq_series

from masep._core.progress import tracked
from masep._core.results import Lift, keep_exact
from qfuncs import ball
from qfuncs.proving import Scalar, integer_power, is_exact, powers

# Tests lower this, so that the cuts are far larger than the rounding errors and a missing error term shows.
_MOST_PLANNED_BITS = 1 << 62


def planned_bits() -> int:
    """Return the accuracy for which sums are cut."""
    return min(ctx.prec, _MOST_PLANNED_BITS)


def constant_term(x: Scalar) -> Scalar:
    return x[0] if isinstance(x, (arb_series, fmpq_series)) else x


def dot(left: Iterable[Scalar], right: Iterable[Scalar]) -> Scalar:
    """Return Σ left·right over the shorter of the two."""
    return sum(map(mul, left, right))


def convolve(left: Sequence[Scalar], right: Sequence[Scalar], count: int) -> list[Scalar]:
    """Return the first ``count`` coefficients of the product of two polynomials."""
    if all(type(value) is arb for value in (*left, *right)):
        # One long product in C could be neither interrupted nor held to a limit on time.
        size, whole, product = 256 + 10**7 // (1 + len(right)), arb_poly(list(right)), arb_poly()
        for start in tracked(range(0, min(len(left), count), size), "sums"):
            product += (arb_poly(list(left[start : start + size])) * whole).left_shift(start)
        return [product[n] for n in range(count)]
    return [
        dot(reversed(left[max(0, n + 1 - len(right)) : n + 1]), right[max(0, n + 1 - len(left)) :])
        for n in tracked(range(count), "sums")
    ]


def product_by_halves(factors: Sequence[Scalar]) -> Scalar:
    """Multiply exact factors so that the long products are few."""
    if len(factors) < 2:
        return factors[0] if factors else 1
    half = len(factors) // 2
    return product_by_halves(factors[:half]) * product_by_halves(factors[half:])


def geometric_product(u: Scalar, v: Scalar, q: fmpq, n: int, lift: Lift) -> Scalar:
    """Return the product of u + v·q^i over i < n."""
    if lift is keep_exact or not (is_exact(u) and is_exact(v)):
        return product_by_halves([u + v * power for power in powers(lift(q), n)])
    if u == 0:
        return integer_power(lift(v), n) * integer_power(lift(q), math.comb(n, 2))
    return integer_power(lift(u), n) * ball.qpochhammer(-v / u, q, n)


def q_factorials(q: Scalar, top: int) -> list[Scalar]:
    """Return (q;q)_n for n = 0 … top."""
    q_power = q**0
    products = [q_power]
    for _ in range(top):
        q_power *= q
        products.append(products[-1] * (1 - q_power))
    return products
