"""Tests that every valid integrand passes, and that one fails if it rounds z or drops its radius.

See docs/bounds/qfuncs.md, "Checks on the integrand". Here h(z) is z·f(z).
"""

import math
from collections.abc import Callable

from flint import acb, arb, ctx, fmpq

from qfuncs._core.errors import DomainError
from qfuncs.ball._quadrature.trapezoid import TrapezoidRule

_SAMPLES = 16
# The half-lengths of the balls that are tried, relative to |z|. Short ones overestimate least.
_HALF_LENGTHS = (2.0**-4, 2.0**-24)
# The small circle of Cauchy's theorem is about e^−10 of the annulus, so each node gains 14 bits.
_LOG_SHRINKAGE = 10.0
_CAUCHY_TURNS = (fmpq(1, 7), fmpq(4, 7))


def check_enclosures(h: Callable[[acb], acb], radius: arb) -> None:
    """Raise if h on some ball near the circle of this radius misses its own value at an end of that ball."""
    for j in range(_SAMPLES):
        centre = _on_circle(radius, fmpq(2 * j + 1, 2 * _SAMPLES))
        half = (radius * _HALF_LENGTHS[j % 2]).mid()
        wide = h(centre + arb(0, half))
        if wide.is_finite() and not all(wide.overlaps(h(centre + end)) for end in (half, -half)):
            raise _left_ball_arithmetic("its value on a ball misses its value at a point inside", centre)


def check_cauchy(h: Callable[[acb], acb], radius: arb, width: float, bound: arb) -> None:
    """Raise if the integral of h around some small circle is not 0, given |h| ≤ bound on the annulus.

    Rounding inside f shows here as noise, even where the ball for f is wide enough to hide it.
    """
    reach = radius * -arb(-width).expm1()  # discs of this radius about the middle circle lie in the annulus
    stretch = arb(_LOG_SHRINKAGE).exp()
    rule = TrapezoidRule(math.ceil(ctx.prec * math.log(2) / _LOG_SHRINKAGE) + 2, _LOG_SHRINKAGE)
    error = rule.error(stretch * bound)
    for turn in _CAUCHY_TURNS:
        centre = radius * acb(2 * turn).exp_pi_i()
        mean = sum(node * h(centre + reach / stretch * node) for node in map(rule.node, range(rule.count)))
        if not (mean / rule.count + acb(error, error)).overlaps(acb(0)):
            raise _left_ball_arithmetic("its integral around a small circle is not 0", centre)


def _on_circle(radius: arb, turn: fmpq) -> acb:
    return (radius * acb(2 * turn).exp_pi_i()).mid()


def _left_ball_arithmetic(evidence: str, z: acb) -> DomainError:
    return DomainError(
        f"f must be analytic and stay in ball arithmetic, but near z = {z.mid().str(3, radius=False)} "
        f"{evidence}; build it from flint and qfuncs.ball, not from math, cmath, numpy or mpmath"
    )
