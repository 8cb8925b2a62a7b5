"""(a; q)_n for an integer n ≥ 0 of any size and any q.

The one truncation here is bounded in docs/bounds/qfuncs.md, "Finite products by the series of the logarithm".
"""

import math

from flint import arb, ctx, fmpq

from qfuncs._core.exact import Ball, Exact, Field, Number, height, to_ball
from qfuncs._core.sharing import shared
from qfuncs.ball._products.infinite import InfiniteProduct, bits_near_circle
from qfuncs.ball._support.arithmetic import error_ball, integer_power, unknown, with_extra_bits
from qfuncs.ball._support.estimates import check_work, estimate_log
from qfuncs.ball._support.exact_powers import check_exact_size, exact_power, growth
from qfuncs.ball._support.powers_of_q import equals, modulus_sign, root_order
from qfuncs.ball._support.progression import Progression

# No other method is worth setting up for this few factors.
_SHORT = 64
# If the series of the logarithm gives no finite ball, up to this many factors are taken singly instead.
_AFFORDABLE = 4096
# A term of that series takes as long as this many factors.
_TERM_COST = 10
_ADVICE = "use a smaller n, or move |a| or |q| away from 1"


def exact_product(a: Exact, q: Exact, n: int, shift: int = 0) -> Exact:
    """Return (a q^shift; q)_n exactly."""
    if not n:
        return fmpq(1)
    power: Exact = exact_power(q, shift)
    a = a * power
    if equals(a, 0) or equals(q, 0):
        return 1 - a
    if order := root_order(q):
        check_exact_size(n * growth(1 - integer_power(a, order)) // order)
        return _periodic(a, q, n, order)
    check_exact_size(n * height(a) + n * (n - 1) // 2 * growth(q))
    return Progression(q).product(a, n)


def finite_product(a: Number, q: Number, n: int, shift: int = 0) -> Ball:
    """Enclose (a q^shift; q)_n."""
    if n <= _SHORT and 0 <= shift <= _SHORT:
        base = to_ball(q)
        return Progression(base).product(to_ball(a) * integer_power(base, shift) if shift else to_ball(a), n)
    # q is raised to powers up to n·(n + shift).
    extra = 2 * (n + abs(shift)).bit_length()
    return with_extra_bits(extra, lambda: _long_product(a, q, n, shift))


def _long_product(a: Number, q: Number, n: int, shift: int) -> Ball:
    def start(base: Ball, power: int) -> Ball:
        return to_ball(a) * integer_power(base, power)

    if order := root_order(q):
        return _periodic(start(to_ball(q), shift % order), to_ball(q), n, order)
    side = modulus_sign(q)
    if n <= _SHORT or n <= bits_near_circle(q):
        check_work(n, "ask for fewer digits")
        return Progression(to_ball(q)).product(start(to_ball(q), shift), n)
    if not side:
        return _directly(start(to_ball(q), shift), to_ball(q), n)
    # For |q| > 1 the same factors, read from the last, have the base 1/q.
    product = shared(InfiniteProduct, q if side < 0 else 1 / q)

    def compute() -> Ball:
        first = start(product.q, shift if side < 0 else 1 - n - shift)
        # A quotient takes two infinite products.
        if product.converges and n > 2 * product.cost:
            return product.finite(first, n)
        return _directly(first, product.q, n)

    return product.run(compute)


def _periodic(a: Field, q: Field, n: int, order: int) -> Field:
    """Return (a; q)_n for a root of unity q, whose whole periods each give 1 − a^order."""
    return integer_power(1 - integer_power(a, order), n // order) * Progression(q).product(a, n % order)


def _directly(a: Ball, q: Ball, n: int) -> Ball:
    """Enclose (a; q)_n with no infinite product: by the series of its logarithm, or factor by factor."""
    if not (a.is_finite() and q.is_finite()):
        return unknown(a, q)
    inverted = a.abs_lower() > 1
    point, base = (1 / a, 1 / q) if inverted else (a, q)
    size = point.abs_upper() * integer_power(base.abs_upper().max(1), n)
    terms = math.inf
    if size < 1 and (depth := -estimate_log(size)) > 0:
        terms = math.ceil((ctx.prec * math.log(2) + math.log(n) - min(0, math.log(depth))) / depth)
    if n > _TERM_COST * terms:
        check_work(_TERM_COST * terms, _ADVICE)
        value = (-_finite_log_series(point, base, n, int(terms), size)).exp()
        if value.is_finite() or n > _AFFORDABLE:  # a ball q may hold a root of unity
            return value * integer_power(-a, n) * integer_power(q, n * (n - 1) // 2) if inverted else value
    if n * q.rad() > 1 and n > _AFFORDABLE:  # q^n is not known to a single bit
        return unknown(a, q)
    check_work(n, _ADVICE)
    return Progression(q).product(a, n)


def _finite_log_series(a: Ball, q: Ball, n: int, terms: int, size: arb) -> Ball:
    """Enclose −log (a; q)_n = Σ_m a^m (1 − q^(mn)) / (m (1 − q^m)), given |a q^k| ≤ size < 1 for k < n."""
    last = a * integer_power(q, n)
    total = sum(
        (integer_power(a, m) - integer_power(last, m)) / (m * (1 - integer_power(q, m)))
        for m in range(1, terms + 1)
    )
    return total + error_ball(n * size ** (terms + 1) / (1 - size), total)
