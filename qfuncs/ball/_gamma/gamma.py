"""The q-gamma function of DLMF 5.18.4, its logarithm and its logarithmic derivative."""

from __future__ import annotations

import math

from flint import acb, arb

from qfuncs._core.errors import DomainError, PoleError
from qfuncs._core.exact import Ball, Exact, Number, Operand, Scalar, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs._core.reading import read_integer
from qfuncs._core.sharing import shared
from qfuncs.ball._gamma.binomials import integer_qfactorial, rational_integer_qfactorial
from qfuncs.ball._products.infinite import InfiniteProduct
from qfuncs.ball._support.arithmetic import constant, integer_power, is_complex, typed_like, unknown
from qfuncs.ball._support.powers_of_q import (
    equals,
    exponent,
    is_on_circle,
    modulus_sign,
    operand,
    principal_log,
    principal_power,
    zero_power,
)

MAX_POLYGAMMA_ORDER = 100


def qgamma(x: Operand, q: Operand) -> Ball:
    """Enclose Γ_q(x) = (1 − q)^(1−x) (q; q)∞ / (q^x; q)∞, continued to |q| > 1 and q = 1."""
    point, q = _off_poles(x), operand(q, "q")
    if isinstance(point, int):
        return typed_like(integer_qfactorial(point - 1, q), x)
    return _gamma_power(point, q, 1)


def qrgamma(x: Operand, q: Operand) -> Ball:
    """Enclose 1/Γ_q(x), which is entire in x."""
    point, q = exponent(x, "x"), operand(q, "q")
    if not isinstance(point, int):
        return _gamma_power(point, q, -1)
    if point <= 0:
        return constant(0, x, q)
    if (value := qgamma(x, q)).is_zero():
        raise PoleError(f"1/Γ_q has a pole at x = {abbreviate(point)} for this root of unity q")
    return 1 / value


def _gamma_power(point: Scalar, q: Scalar, sign: int) -> Ball:
    """Enclose Γ_q^sign away from the integers. No factor is inverted twice, since it may hold 0."""
    if equals(q, 1):
        return typed_like(to_ball(point).gamma() if sign > 0 else to_ball(point).rgamma(), q)
    if equals(q, 0):
        return 1 + zero_power(point, "x", q)
    side = _side(q)
    if not side:
        return unknown(point, principal_log(q))
    base = q if side < 0 else 1 / q
    product = shared(InfiniteProduct, base)

    def compute() -> Ball:
        z = to_ball(point)
        above = product.euler_function() * principal_power(1 - base, 1 - z)
        if side > 0:
            above *= principal_power(q, (z - 1) * (z - 2) / 2)
        below = product.value((z * _log_of_base(q, side)).exp())
        return above / below if sign > 0 else below / above

    return product.run(compute)


def rational_qgamma(x: Exact, q: Exact) -> Exact:
    """Return Γ_q(x) exactly, for a positive integer x."""
    point = _off_poles(x)
    if not isinstance(point, int):
        raise DomainError("exact=True needs an integer argument, as the value is not rational; leave it out")
    return rational_integer_qfactorial(point - 1, q)


def qfactorial(x: Operand, q: Operand) -> Ball:
    """Enclose [x]_q! = Γ_q(x + 1)."""
    return qgamma(_successor(x), q)


def rational_qfactorial(x: Exact, q: Exact) -> Exact:
    """Return [x]_q! exactly, for an integer x ≥ 0."""
    return rational_qgamma(_successor(x), q)


def qloggamma(x: Operand, q: Operand) -> Ball:
    """Enclose the branch of log Γ_q(x) that is real for x > 0 and analytic for Re x > 0. q is real, q ≥ 0."""
    point, q = _off_poles(x), operand(q, "q")
    if is_complex(q) or q < 0:
        raise DomainError(f"q must be real and at least 0 for the logarithm of Γ_q, not {abbreviate(q)}")
    if isinstance(point, int) and point <= 2:
        return constant(0, x)
    if equals(q, 0):
        return zero_power(point, "x", x)
    lift = to_ball if not is_complex(x) and point > 0 else lambda value: acb(to_ball(value))
    if equals(q, 1):
        return typed_like(lift(point).lgamma())
    side = _side(q)
    if not (side and q > 0):
        return unknown(lift(point))
    base = q if side < 0 else 1 / q
    product = shared(InfiniteProduct, base)

    def compute() -> Ball:
        z, log_base = typed_like(lift(point)), product.q.log()
        value: Ball = product.polylog_sum((z * log_base).exp(), 0) - product.log_reciprocal_euler_function()
        value += (1 - z) * (-product.q).log1p()
        return value if side < 0 else value - (z - 1) * (z - 2) / 2 * log_base

    return product.run(compute)


def qdigamma(x: Operand, q: Operand) -> Ball:
    """Enclose ψ_q(x) = Γ_q′(x) / Γ_q(x)."""
    return qpolygamma(0, x, q)


def qpolygamma(m: Operand, x: Operand, q: Operand) -> Ball:
    """Enclose derivative m of ψ_q at x. For |q| < 1 and m > 0 it is (log q)^(m+1) Σ_k Li_(−m)(q^(x+k))."""
    order = read_integer(m, "m", 0, MAX_POLYGAMMA_ORDER)
    point, q = _off_poles(x, math.inf if order % 2 else -math.inf), operand(q, "q")
    if equals(q, 1):
        value = acb(to_ball(point)).polygamma(order)
        return value if is_complex(x, q) else value.real
    if equals(q, 0):
        return zero_power(point, "x", x, q)
    side = _side(q)
    if not side:
        return unknown(x, principal_log(q))
    product = shared(InfiniteProduct, q if side < 0 else 1 / q)

    def compute() -> Scalar:
        logarithm = _log_of_base(q, side)
        power = (
            integer_power(product.q, point) if isinstance(point, int) else (to_ball(point) * logarithm).exp()
        )
        total = product.polylog_sum(power, order + 1) * integer_power(logarithm, order + 1)
        if not order:
            total -= (-product.q).log1p()
        if side > 0 and order < 2:  # from the factor q^((x−1)(x−2)/2)
            total += principal_log(q) * (1 if order else to_ball(point) - arb(1.5))
        return total

    return typed_like(product.run(compute), x)


def _off_poles(x: Scalar, from_right: float = math.inf) -> Scalar:
    point = exponent(x, "x")
    if isinstance(point, int) and point <= 0:
        pole = PoleError(f"Γ_q has a pole at x = {abbreviate(point)}")
        pole.limit = math.nan if point else from_right  # as in SciPy, where 0.0 has a side
        raise pole
    return point


def _successor(x: Scalar) -> Scalar:
    point = exponent(x, "x")
    if isinstance(point, int) and point < 0:
        raise PoleError(f"[x]_q! has a pole at x = {abbreviate(point)}")
    return operand(x, "x") + 1


def _log_of_base(q: Number, side: int) -> Ball:
    """Enclose the logarithm of q, or of 1/q if |q| > 1. For q < −1 that is not the principal one of 1/q."""
    return -side * principal_log(q)


def _side(q: Number) -> int:
    """Return the sign of |q| − 1, or 0 for a ball that meets the unit circle."""
    side = modulus_sign(q)
    if is_on_circle(q):
        raise DomainError(f"q must be 1 or lie off the unit circle, not q = {abbreviate(q)}")
    return side
