"""The elliptic gamma function, as a quotient of two double products.

Its one truncation is bounded in docs/bounds/qfuncs.md, "The elliptic gamma function".
"""

from __future__ import annotations

import math

from flint import arb, ctx

from qfuncs._core.errors import DomainError, PoleError
from qfuncs._core.exact import Ball, Operand, Scalar, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs.ball._products.infinite import bits_near_circle
from qfuncs.ball._products.pochhammer import QPochhammer
from qfuncs.ball._support.arithmetic import (
    constant,
    norm,
    powers,
    typed_like,
    unknown,
    widen,
    with_extra_bits,
)
from qfuncs.ball._support.estimates import HUGE, check_work, estimate_log
from qfuncs.ball._support.exact_powers import power_of_q
from qfuncs.ball._support.powers_of_q import equals, is_on_circle, modulus_sign, operand, vanishing_index
from qfuncs.ball._support.progression import tree_product

_ADVICE = "move |p| and |q| away from 1, or |z| towards 1"
# For the limit on work: an infinite product takes about as long as this many single factors.
_FACTORS_PER_PRODUCT = 200


def elliptic_gamma(z: Operand, p: Operand, q: Operand) -> Ball:
    """Enclose Γ(z; p, q) = ∏ (1 − p^(j+1) q^(k+1)/z) / (1 − z p^j q^k) over j, k ≥ 0."""
    point, first, second = operand(z, "z"), operand(p, "p"), operand(q, "q")
    for name, base in (("p", first), ("q", second)):
        if is_on_circle(base) or modulus_sign(base) > 0:
            raise DomainError(f"{name} must have |{name}| < 1, not {name} = {abbreviate(base)}")
    if equals(point, 0):
        raise DomainError("z must not be 0, where the zeros of the elliptic gamma function accumulate")

    def compute() -> Scalar:
        below = _double_product(point, first, second)
        if below.is_zero():
            raise PoleError(f"Γ(z; p, q) has a pole at z = {abbreviate(z)}, where z p^j q^k = 1")
        return _double_product(first * second / point, first, second) / below

    return typed_like(with_extra_bits(bits_near_circle(first) + bits_near_circle(second), compute), z, p, q)


def _double_product(a: Scalar, p: Scalar, q: Scalar) -> Scalar:
    """Enclose ∏ (1 − a p^j q^k): the first rows (a p^j; q)∞ singly, and the rest by its logarithm."""
    if norm(p) > norm(q):
        p, q = q, p
    if not (to_ball(a).is_finite() and norm(p) < 1 and norm(q) < 1):
        return unknown(a, p, q)
    nats = ctx.prec * math.log(2)
    decay, depth = max(-estimate_log(norm(p)), 1 / HUGE), -estimate_log(norm(a))
    # A row costs as much as some tens of terms of the series, and this depth balances the two.
    rows = max(0, math.ceil((math.sqrt(nats * min(decay, nats) / 50) - depth) / decay))
    check_work(_FACTORS_PER_PRODUCT * rows, _ADVICE)
    product, points = QPochhammer(q), [to_ball(a) * power for power in powers(to_ball(p), rows + 1)]
    factors = [product(point) for point in points[:-1]]
    for j, factor in enumerate(factors):
        if factor.contains(0) and vanishing_index(a * power_of_q(p, j) if j else a, q) is not None:
            return arb(0)
    return tree_product([*factors, (-_logarithm_series(points[-1], to_ball(p), to_ball(q), nats)).exp()])


def _logarithm_series(a: Scalar, p: Scalar, q: Scalar, nats: float) -> Scalar:
    """Enclose Σ_m a^m / (m (1 − p^m)(1 − q^m)) to about exp(−nats)."""
    size = norm(a)
    if not size < 1:
        return unknown(a, p, q)
    terms = math.ceil(nats / max(-estimate_log(size), 1 / HUGE)) + 1
    check_work(_FACTORS_PER_PRODUCT * terms / 10, _ADVICE)
    table = zip(powers(a, terms), powers(p, terms), powers(q, terms), strict=True)
    total = sum((x / (m * (1 - y) * (1 - w)) for m, (x, y, w) in enumerate(table) if m), constant(0, a, p, q))
    return widen(total, size**terms / ((1 - size) * (1 - norm(p)) * (1 - norm(q))))
