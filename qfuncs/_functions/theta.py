"""Theta functions, Dedekind's η and the Rogers–Ramanujan continued fraction."""

from __future__ import annotations

from flint import acb, arb

from qfuncs import ball
from qfuncs._calling.evaluate import (
    AnyResult,
    Integers,
    Numbers,
    Result,
    Routes,
    Variables,
    evaluate,
    evaluate_inexactly,
)
from qfuncs._calling.quick import WELL_INSIDE
from qfuncs._core.exact import Ball, Scalar
from qfuncs._formal import formulas, theta
from qfuncs.ball._products.theta import MAX_DERIVATIVE, check_one_nome, theta_of_nome, theta_of_tau
from qfuncs.typing import IntegerLike


def jtheta(
    n: Integers,
    z: Numbers,
    q: Variables | None = None,
    derivative: Integers = 0,
    *,
    tau: Numbers | None = None,
    dps: IntegerLike | None = None,
) -> AnyResult:
    """Return Jacobi's theta function θ_n(z, q) of DLMF 20.2.1–4, or a derivative in z, for |q| < 1.

    The arguments are those of ``mpmath.jtheta``: n is 1 to 4, and θ_3 = Σ q^(k²) exp(2ikz) over all
    integers k. θ_1 and θ_2 have the principal q^(1/4) as a factor. q may be very near the unit circle.

    ``tau``, with Im τ > 0, may be passed in place of q = exp(iπτ). The factor is then exp(iπτ/4).

    >>> from qfuncs import jtheta
    >>> print(jtheta(1, 0, "0.9", derivative=1))
    2.19860522856436e-8
    >>> print(jtheta([2, 3, 4], 0, "0.9").prod())  # Jacobi's identity
    2.19860522856436e-8
    >>> print(jtheta(3, 0, tau=1j).real)  # π^(1/4) / Γ(3/4)
    1.08643481121331
    """
    if tau is None and q is not None:
        return evaluate(_BY_NOME, {"n": n, "z": z, "q": q, "derivative": derivative}, dps)
    check_one_nome(q, tau)
    return evaluate(_BY_TAU, {"n": n, "z": z, "tau": tau, "derivative": derivative}, dps)


def dedekind_eta(tau: Numbers, *, dps: IntegerLike | None = None) -> Result:
    """Return Dedekind's η(τ) = exp(πiτ/12) (q; q)∞, where q = exp(2πiτ) and Im τ > 0.

    >>> from qfuncs import dedekind_eta
    >>> print(dedekind_eta(1j).real)  # Γ(1/4) / (2 π^(3/4))
    0.768225422326057
    """
    return evaluate_inexactly(_ETA, {"tau": tau}, dps)


def ramanujan_theta(a: Variables, b: Variables, *, dps: IntegerLike | None = None) -> AnyResult:
    """Return Ramanujan's f(a, b) = Σ a^(k(k+1)/2) b^(k(k−1)/2) over all integers k, for |ab| < 1.

    >>> from qfuncs import qp, ramanujan_theta
    >>> print(ramanujan_theta("-1/2", "-1/4"), qp("1/2"))  # the pentagonal number theorem
    0.288788095086602 0.288788095086602
    """
    return evaluate(Routes(ball.ramanujan_theta, formal=formulas.theta_sum), {"a": a, "b": b}, dps)


def rogers_ramanujan(q: Variables, *, dps: IntegerLike | None = None) -> AnyResult:
    """Return the continued fraction R(q) = q^(1/5) / (1 + q/(1 + q²/(1 + …))), for |q| < 1.

    The power is principal. As q tends to 1, R(q) tends to (√5 − 1)/2:

    >>> from qfuncs import rogers_ramanujan
    >>> print(rogers_ramanujan("0.999"))
    0.618033988749895
    """
    return evaluate(Routes(ball.rogers_ramanujan, formal=theta.rogers_ramanujan), {"q": q}, dps)


def _quick_theta(n: Scalar, z: Scalar, q: Scalar, order: Scalar) -> Ball | None:
    if not (type(n) is type(order) is int and 1 <= n <= 4 and 0 <= order <= MAX_DERIVATIVE):
        return None
    if type(q) is int or not abs(q) < WELL_INSIDE:
        return None
    return theta_of_nome(n, arb(z) if type(z) is int else z, q, order)


def _theta_by_tau(n: Scalar, z: Scalar, tau: Scalar, order: Scalar) -> Ball:
    return ball.jtheta(n, z, None, order, tau=tau)


def _quick_by_tau(n: Scalar, z: Scalar, tau: Scalar, order: Scalar) -> Ball | None:
    if not (type(n) is type(order) is int and 1 <= n <= 4 and 0 <= order <= MAX_DERIVATIVE):
        return None
    return theta_of_tau(n, arb(z) if type(z) is int else z, tau, order) if type(tau) is acb else None


_BY_NOME = Routes(ball.jtheta, formal=theta.jtheta, quick=_quick_theta)
_BY_TAU = Routes(_theta_by_tau, quick=_quick_by_tau)
_ETA = Routes(ball.dedekind_eta, quick=lambda tau: tau.modular_eta() if tau.imag > 0 else None)
