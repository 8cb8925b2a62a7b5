"""The q-Bessel functions and the elliptic gamma function."""

from __future__ import annotations

import math

from qfuncs import ball
from qfuncs._calling.evaluate import Integers, Numbers, Result, Routes, evaluate_inexactly
from qfuncs._calling.near_misses import Factor, Watch, is_inside_unit_disc
from qfuncs._core.exact import ComplexRational, Scalar, is_exact
from qfuncs._functions.theta import jtheta  # noqa: F401  # released pickles name it here
from qfuncs.typing import IntegerLike

# The rows of the lattice of poles of the elliptic gamma function in which a near miss is looked for.
_ROWS_WATCHED = 16


def qbessel(kind: Integers, nu: Numbers, x: Numbers, q: Numbers, *, dps: IntegerLike | None = None) -> Result:
    """Return Jackson's q-Bessel function J_ν(x; q) of the first, second or third kind, for |q| < 1.

    It is (x/2)^ν (q^(ν+1); q)∞ / (q; q)∞, with principal powers, times

    1. 2φ1(0, 0; q^(ν+1); q, −x²/4), continued to all x but its poles x² = −4q^−k;
    2. 0φ1(; q^(ν+1); q, −x² q^(ν+1)/4);
    3. 1φ1(0; q^(ν+1); q, q x²/4). The Hahn–Exton function at x is this one at 2x.

    >>> from qfuncs import qbessel, qpochhammer
    >>> print(qbessel(2, 2, "0.6", "0.1"))
    0.100999989898072
    >>> print(qbessel(1, 2, "0.6", "0.1") * qpochhammer("-0.09", "0.1"))  # the factor is (−x²/4; q)∞
    0.100999989898072
    """
    routes = Routes(ball.qbessel, watch=_watch_bessel)
    return evaluate_inexactly(routes, {"kind": kind, "nu": nu, "x": x, "q": q}, dps)


def elliptic_gamma(z: Numbers, p: Numbers, q: Numbers, *, dps: IntegerLike | None = None) -> Result:
    """Return Γ(z; p, q) = ∏ (1 − p^(j+1) q^(k+1)/z) / (1 − z p^j q^k) over j, k ≥ 0, for |p|, |q| < 1.

    >>> from qfuncs import elliptic_gamma
    >>> print(elliptic_gamma("0.3", "0.17", "0.09"))
    1.47214342608704
    >>> print(1 / elliptic_gamma("0.051", "0.17", "0.09"))  # Γ(z) Γ(pq/z) = 1
    1.47214342608704
    """
    routes = Routes(ball.elliptic_gamma, watch=_watch_elliptic_gamma)
    return evaluate_inexactly(routes, {"z": z, "p": p, "q": q}, dps)


def _watch_bessel(watch: Watch, kind: Scalar, nu: Scalar, x: Scalar, q: Scalar) -> None:
    watch.integer("nu", -math.inf, -1, "the first terms of the series vanish")
    if kind == 1 and isinstance(x, ComplexRational):
        watch.power("x", -math.inf, 0, "the function has a pole", Factor(-4 / x, "-4/x", ["x"]))
    if kind == 3 and is_exact(x) and x != 0 and not is_inside_unit_disc(x):
        effect = "the function is far smaller than nearby"
        for factor in (Factor(2, "2"), Factor(-2, "-2"), Factor(4 / x, "4/x", ["x"])):
            watch.power("x", -math.inf, -1, effect, factor)


def _watch_elliptic_gamma(watch: Watch, z: Scalar, p: Scalar, q: Scalar) -> None:
    if is_exact(p) and p != 0:
        for j in range(_ROWS_WATCHED):
            watch.power(
                "z",
                -math.inf,
                0,
                "the function has a pole",
                Factor(p**-j, f"p**-{j}" if j else "1", ["p"] * j),
            )
            watch.power(
                "z", 1, math.inf, "the function is 0", Factor(p ** (j + 1), f"p**{j + 1}", ["p"] * (j + 1))
            )
