"""The q-gamma function and its relatives."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from flint import fmpq

from qfuncs import ball
from qfuncs._calling.evaluate import (
    AnyResult,
    Integers,
    Numbers,
    Result,
    Routes,
    Variables,
    check_maxterms,
    evaluate,
    evaluate_inexactly,
)
from qfuncs._calling.near_misses import Watch
from qfuncs._core.exact import Scalar
from qfuncs._formal import formulas
from qfuncs.ball._gamma import gamma
from qfuncs.ball._gamma.quotients import rational_qbeta
from qfuncs.typing import IntegerLike


def qgamma(
    x: Numbers | None = None,
    q: Variables | None = None,
    *,
    z: Numbers | None = None,
    dps: IntegerLike | None = None,
    exact: bool = False,
    maxterms: IntegerLike | None = None,
) -> AnyResult:
    """Return the q-gamma function Γ_q(x) = (1 − q)^(1−x) (q; q)∞ / (q^x; q)∞ of DLMF 5.18.4.

    Powers are principal. For |q| > 1 it is q^((x−1)(x−2)/2) Γ_(1/q)(x), and at q = 1 it is Γ(x). For a
    negative q it is the limit from above. Other q on the unit circle need a positive integer x. The poles are
    x = 0, −1, −2, …. ``z`` is mpmath's name for x, and its ``maxterms`` is accepted and has no effect.

    >>> from qfuncs import qgamma, qnumber
    >>> print(qgamma("3/2", "0.99"))
    0.886782847163671
    >>> print(qnumber("1/2", "0.99") * qgamma("1/2", "0.99"))
    0.886782847163671
    """
    check_maxterms(maxterms)
    routes = Routes(ball.qgamma, gamma.rational_qgamma, formulas.qgamma, _watch_qgamma)
    return evaluate(routes, _named(x, z) | {"q": q}, dps, exact)


def qfactorial(x: Numbers, q: Variables, *, dps: IntegerLike | None = None, exact: bool = False) -> AnyResult:
    """Return [x]_q! = Γ_q(x + 1), which for an integer x ≥ 0 is [1]_q [2]_q … [x]_q at any q (DLMF 5.18.2).

    >>> from qfuncs import qfactorial
    >>> qfactorial(3, 2, exact=True)  # 1 · 3 · 7
    mpq(21,1)
    """
    return qfac(x, q, dps=dps, exact=exact)


def qfac(
    x: Numbers | None = None,
    q: Variables | None = None,
    *,
    z: Numbers | None = None,
    dps: IntegerLike | None = None,
    exact: bool = False,
    maxterms: IntegerLike | None = None,
) -> AnyResult:
    """Return ``qfactorial(x, q)``, with mpmath's name and its keywords ``z`` and ``maxterms``.

    >>> from qfuncs import qfac
    >>> print(qfac(z=3, q=2))
    21.0
    """
    check_maxterms(maxterms)
    routes = Routes(ball.qfactorial, gamma.rational_qfactorial, formulas.qfactorial, _watch_qfactorial)
    return evaluate(routes, _named(x, z) | {"q": q}, dps, exact)


def qloggamma(x: Numbers, q: Numbers, *, dps: IntegerLike | None = None) -> Result:
    """Return the logarithm of Γ_q(x) for real q ≥ 0, on the branch that is analytic for Re x > 0.

    It is real for x > 0, and continued to Re x ≤ 0 along horizontal lines; on the negative axis it is the
    limit from above. At q = 1 it is mpmath's ``loggamma``.

    >>> from qfuncs import qloggamma
    >>> print(qloggamma(3, 2))  # log 3
    1.09861228866811
    """
    return evaluate_inexactly(Routes(ball.qloggamma, watch=_watch_qgamma), {"x": x, "q": q}, dps)


def qdigamma(x: Numbers, q: Numbers, *, dps: IntegerLike | None = None) -> Result:
    """Return the q-digamma function ψ_q(x) = Γ_q′(x) / Γ_q(x), for q = 1 or |q| ≠ 1.

    >>> from qfuncs import qdigamma
    >>> print(qdigamma(2, "1/2") - qdigamma(1, "1/2"))  # −q^x log q / (1 − q^x) at x = 1
    0.693147180559945
    """
    return evaluate_inexactly(Routes(ball.qdigamma, watch=_watch_qgamma), {"x": x, "q": q}, dps)


def qpolygamma(m: Integers, x: Numbers, q: Numbers, *, dps: IntegerLike | None = None) -> Result:
    """Return derivative m of the q-digamma function ψ_q at x, for m from 0 to 100 and q = 1 or |q| ≠ 1.

    >>> from qfuncs import qpolygamma
    >>> print(qpolygamma(1, 1, "1/2") - qpolygamma(1, 2, "1/2"))  # q^x (log q)² / (1 − q^x)² at x = 1
    0.960906027836403
    """
    routes = Routes(
        ball.qpolygamma, watch=lambda watch, *_: watch.integer("x", -math.inf, 0, "ψ_q has a pole")
    )
    return evaluate_inexactly(routes, {"m": m, "x": x, "q": q}, dps)


def qrgamma(x: Numbers, q: Numbers, *, dps: IntegerLike | None = None) -> Result:
    """Return the reciprocal q-gamma function 1/Γ_q(x), which is entire in x and 0 at x = 0, −1, −2, ….

    >>> from qfuncs import qrgamma
    >>> print(*qrgamma([-1, 3], 3))
    0.0 0.25
    """
    return evaluate_inexactly(Routes(ball.qrgamma, watch=_watch_qgamma), {"x": x, "q": q}, dps)


def qbeta(
    a: Numbers, b: Numbers, q: Variables, *, dps: IntegerLike | None = None, exact: bool = False
) -> AnyResult:
    """Return the q-beta function B_q(a, b) = Γ_q(a) Γ_q(b) / Γ_q(a + b) of DLMF 5.18.11.

    If b is a positive integer it is [b − 1]_q! / ([a]_q … [a + b − 1]_q), which holds at any q and a.

    >>> from qfuncs import qbeta
    >>> qbeta(2, 2, 2, exact=True)  # 1 / ([2] [3])
    mpq(1,21)
    """
    routes = Routes(ball.qbeta, rational_qbeta, formulas.qbeta, _watch_qbeta)
    return evaluate(routes, {"a": a, "b": b, "q": q}, dps, exact)


def _watch_qgamma(watch: Watch, x: Scalar, q: Scalar, last_pole: int = 0) -> None:
    if type(x) is fmpq and x.q == 1:
        watch.root_of_unity(lambda order: x > order + last_pole)
    elif type(x) is fmpq and x < 0:
        watch.integer(watch.names[0], -math.inf, last_pole, "Γ_q has a pole")


_watch_qfactorial = partial(_watch_qgamma, last_pole=-1)


def _watch_qbeta(watch: Watch, a: Scalar, b: Scalar, q: Scalar) -> None:
    for name in ("a", "b"):
        watch.integer(name, -math.inf, 0, "Γ_q has a pole")


def _named(x: Any, z: Any) -> dict[str, Any]:
    """Return the first argument under the name that the caller gave it."""
    if x is not None and z is not None:
        raise TypeError("x and z are two names for the first argument; pass only one")
    return {"x": x} if z is None else {"z": z}
