"""The Askey–Wilson polynomials and the two subfamilies that the ASEP uses."""

from __future__ import annotations

import math
from functools import partial
from itertools import combinations

from flint import fmpq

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
from qfuncs._calling.near_misses import ON_THE_LATTICE, Factor, Watch
from qfuncs._core.exact import Scalar, is_exact
from qfuncs._formal import formulas
from qfuncs._formal.limits import vanishes
from qfuncs.ball._polynomials import askey_wilson as kernels
from qfuncs.typing import IntegerLike


def askey_wilson(
    n: Integers,
    x: Variables,
    a: Variables,
    b: Variables,
    c: Variables,
    d: Variables,
    q: Variables,
    *,
    dps: IntegerLike | None = None,
    exact: bool = False,
) -> AnyResult:
    """Return the Askey–Wilson polynomial p_n(x; a, b, c, d | q) of DLMF 18.28.1. With x = (z + 1/z)/2 it is

    a^−n (ab, ac, ad; q)_n · 4φ3(q^−n, abcd q^(n−1), az, a/z; ab, ac, ad; q, q).

    This is a polynomial in x, q and the four parameters, and symmetric in the four. So all six may be any
    complex numbers, also where the 4φ3 is singular. The degree n runs from 0 to 10⁶.

    >>> from qfuncs import askey_wilson
    >>> print(askey_wilson(2, "1/3", "1/2", "1/5", 0, -2, "1/2", exact=True))
    1039/900
    >>> print(askey_wilson(2, "1/3", 0, -2, "1/5", "1/2", "1/2"))
    1.15444444444444
    """
    arguments = {"n": n, "x": x, "a": a, "b": b, "c": c, "d": d, "q": q}
    routes = Routes(
        ball.askey_wilson,
        kernels.rational_askey_wilson,
        formulas.askey_wilson,
        _watch_polynomial,
        is_zero=partial(vanishes, formulas.askey_wilson),
    )
    return evaluate(routes, arguments, dps, exact)


def al_salam_chihara(
    n: Integers,
    x: Variables,
    a: Variables,
    b: Variables,
    q: Variables,
    *,
    dps: IntegerLike | None = None,
    exact: bool = False,
) -> AnyResult:
    """Return the Al-Salam–Chihara polynomial Q_n(x; a, b | q), which is ``askey_wilson`` with c = d = 0.

    Q_1 = 2x − a − b:

    >>> from qfuncs import al_salam_chihara
    >>> print(al_salam_chihara(1, 2, "1/2", "1/3", "1/5", exact=True))
    19/6
    """
    return askey_wilson(n, x, a, b, 0, 0, q, dps=dps, exact=exact)


def continuous_qhermite(
    n: Integers, x: Variables, q: Variables, *, dps: IntegerLike | None = None, exact: bool = False
) -> AnyResult:
    """Return the continuous q-Hermite polynomial H_n(x | q), which is ``askey_wilson`` with four zeros.

    By DLMF 18.28.16, H_2 = 4x² − (1 − q):

    >>> from qfuncs import continuous_qhermite
    >>> print(continuous_qhermite(2, 3, "1/4"))
    35.25
    """
    return askey_wilson(n, x, 0, 0, 0, 0, q, dps=dps, exact=exact)


def askey_wilson_weight(
    x: Numbers, a: Numbers, b: Numbers, c: Numbers, d: Numbers, q: Numbers, *, dps: IntegerLike | None = None
) -> Result:
    """Return w(x) = (z², z⁻²; q)∞ / ∏(uz, u/z; q)∞ over u = a, b, c, d, where x = (z + 1/z)/2 and |q| < 1.

    If the parameters are below 1 in modulus, then (1/2π) ∫ p_m p_n w dx/√(1 − x²) over −1 < x < 1 is
    ``askey_wilson_norm`` for m = n and 0 otherwise. Where a zero meets a pole, w is its limit in x.

    The parameters ±1 and ±√q give the weight of the Chebyshev polynomials:

    >>> from qfuncs import askey_wilson_weight
    >>> print(*askey_wilson_weight(["0.3", 1], 1, -1, "1/2", "-1/2", "1/4"))
    1.0 1.0
    """
    routes = Routes(ball.askey_wilson_weight, watch=_watch_weight)
    return evaluate_inexactly(routes, {"x": x, "a": a, "b": b, "c": c, "d": d, "q": q}, dps)


def askey_wilson_norm(
    n: Integers, a: Numbers, b: Numbers, c: Numbers, d: Numbers, q: Numbers, *, dps: IntegerLike | None = None
) -> Result:
    """Return the squared norm of p_n under ``askey_wilson_weight``, for |q| < 1 (DLMF §18.28(ii)):

    h_n = (abcd q^(n−1); q)_n (abcd q^2n; q)∞ / (q^(n+1), ab q^n, ac q^n, ad q^n, bc q^n, bd q^n, cd q^n; q)∞.

    For the continuous q-Hermite polynomials, h_n/h_0 = (q; q)_n:

    >>> from qfuncs import askey_wilson_norm
    >>> print(askey_wilson_norm(2, 0, 0, 0, 0, "1/2") / askey_wilson_norm(0, 0, 0, 0, 0, "1/2"))
    0.375
    """
    routes = Routes(ball.askey_wilson_norm, watch=_watch_norm)
    return evaluate_inexactly(routes, {"n": n, "a": a, "b": b, "c": c, "d": d, "q": q}, dps)


def _watch_polynomial(watch: Watch, n: Scalar, x: Scalar, *_: Scalar) -> None:
    if type(n) is fmpq:
        watch.askey_wilson_lattice("abcd", x, 1 - int(n.floor()), ON_THE_LATTICE)


def _watch_weight(watch: Watch, x: Scalar, *_: Scalar) -> None:
    watch.askey_wilson_lattice("abcd", x, -math.inf, "the weight has a pole")


def _watch_norm(watch: Watch, n: Scalar, *numbers: Scalar) -> None:
    for (name, _), (other, value) in combinations(zip("abcd", numbers, strict=False), 2):
        if type(n) is fmpq and is_exact(value) and value != 0:
            watch.power(
                name,
                -math.inf,
                -int(n.floor()),
                "the norm has a pole",
                Factor(1 / value, f"1/{other}", [other]),
            )
