"""The sums S_s(a) = Σ_k Li_(1−s)(a e^(−kt)) by Euler–Maclaurin summation, for small |t|.

The formula is DLMF 2.10.1. Its remainder is bounded in docs/bounds/qfuncs.md, "Euler–Maclaurin summation".
"""

import math

from flint import acb, acb_series, arb, arb_series, ctx, fmpq

from qfuncs._core.exact import Scalar
from qfuncs._core.precision import at_precision
from qfuncs.ball._products.polylogarithm import polylogarithm
from qfuncs.ball._support.arithmetic import error_ball, integer_power, unknown


def count_corrections(distance: float, nats: float) -> int:
    """Estimate the even order that reaches exp(−nats) when −log|a| = distance·|t|."""
    order, log_error = 2, -math.log(distance)
    while log_error > -nats and order < math.tau * distance:
        log_error += math.log(order * (order - 1)) - 2 * math.log(math.tau * distance)
        order += 2
    return order


def euler_maclaurin_sum(a: Scalar, t: Scalar, order: int, corrections: int) -> Scalar:
    """Enclose S_order(a) for |a| < 1 and Re t > 0, with B_2 … B_corrections."""
    depth = -a.abs_upper().log()
    if not (depth > 0 and t.real > 0) or (1 - a).contains(0):
        return unknown(a, t)
    total = polylogarithm(2 - order, a) / t + polylogarithm(1 - order, a) / 2
    scaled = at_precision(ctx.prec, lambda: _scaled_polylogarithms(a, t, corrections + order))
    weighted = sum(
        arb.bernoulli(k) * fmpq(math.prod(range(k - 1, k + order - 1)), k * (k - 1)) * scaled[k + order - 2]
        for k in range(2, corrections + 1, 2)
    )
    total += weighted * integer_power(t, 1 - order)
    power = corrections + order - 2
    remainder = (
        4 * (abs(t) / (2 * arb.pi())) ** corrections / t.real
        * arb.fac_ui(power) * (1 + depth) / depth ** (power + 1)
    )  # fmt: skip
    return total + error_ball(remainder, total)


def _scaled_polylogarithms(a: Scalar, t: Scalar, count: int) -> list[Scalar]:
    """Return Li_(−n)(a) t^n / n! for n < count. Sets ``ctx.cap``, which ``at_precision`` restores."""
    ctx.cap = count
    series: Scalar = acb_series if isinstance(a * t, acb) else arb_series
    point = series([0, t], prec=count).exp() * a
    polylogarithms = (1 - point).inv() - 1
    return [polylogarithms[n] for n in range(polylogarithms.prec)]
