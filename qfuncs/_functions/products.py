"""The q-Pochhammer symbol, the two q-exponentials, and exact powers of q."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from flint import acb, arb, fmpq

from qfuncs import ball
from qfuncs._calling.arguments import Formal, read_argument
from qfuncs._calling.arrays import spread
from qfuncs._calling.evaluate import AnyResult, Kernel, Numbers, Routes, Variables, check_maxterms, evaluate
from qfuncs._calling.near_misses import Factor, Watch, is_inside_unit_disc
from qfuncs._calling.quick import WELL_INSIDE
from qfuncs._core.exact import Ball, Scalar, height, is_exact
from qfuncs._core.precision import at_precision
from qfuncs._core.reading import is_infinity
from qfuncs._formal import formulas
from qfuncs.ball._products import pochhammer
from qfuncs.ball._products.eta import euler_by_eta
from qfuncs.ball._support.powers_of_q import modulus_sign
from qfuncs.typing import IntegerLike, NumberLike, QPower

_MAX_PARAMETERS = 1000
# A power of q with a larger logarithm is too long to write out in the search for a near miss.
_MAX_WATCHED_LOGARITHM = 10_000
_MAX_QUICK_FACTORS = 24
_ONE, _NEAR_ZERO = arb(1), arb(0.001)


def qpochhammer(
    a: Variables,
    q: Variables,
    n: Numbers | None = None,
    *,
    dps: IntegerLike | None = None,
    exact: bool = False,
) -> AnyResult:
    """Return the q-Pochhammer symbol (a; q)_n = (1 − a)(1 − aq) … (1 − aq^(n−1)); see DLMF §17.2(i).

    ``n=None`` or infinity gives the infinite product, which needs |q| < 1. An integer n allows any q, and
    a negative one means 1/(aq^n; q)_(−n). Any other n means (a; q)∞ / (aq^n; q)∞ with the principal q^n.

    >>> from qfuncs import qpochhammer
    >>> print(qpochhammer("1/2", "0.99", dps=20) * qpochhammer("-1/2", "0.99", dps=20))
    1.42690029662467e-6
    >>> print(qpochhammer("1/4", "0.9801"))  # (a; q)∞ (−a; q)∞ = (a²; q²)∞
    1.42690029662467e-6
    >>> qpochhammer("1/2", "1/4", -3, exact=True)
    mpq(-1,217)
    """
    return evaluate(_SYMBOL, _with_length({"a": a, "q": q}, n), dps, exact)


def qp(
    a: Variables,
    q: Variables | None = None,
    n: Numbers | None = None,
    *,
    dps: IntegerLike | None = None,
    exact: bool = False,
    maxterms: IntegerLike | None = None,
) -> AnyResult:
    """Return (a; q)_n with mpmath's defaults: ``qp(q)`` is Euler's function (q; q)∞.

    As in mpmath, (1; 1)∞ and (−1; −1)∞ are 0. ``maxterms`` is accepted and has no effect.

    >>> from qfuncs import qp
    >>> print(qp("1/2"))
    0.288788095086602
    """
    check_maxterms(maxterms)
    return evaluate(_MPMATH_SYMBOL, _with_length({"a": a, "q": a if q is None else q}, n), dps, exact)


def qpochhammer_product(
    a: Iterable[Variables],
    q: Variables,
    n: Numbers | None = None,
    *,
    dps: IntegerLike | None = None,
    exact: bool = False,
) -> AnyResult:
    """Return (a₁, …, a_r; q)_n = (a₁; q)_n … (a_r; q)_n, for a list ``a``. Each entry may be an array.

    >>> from qfuncs import qpochhammer_product
    >>> print(qpochhammer_product(["1/2", "-1/2"], "0.99"))  # (a, −a; q)∞ = (a²; q²)∞
    1.42690029662467e-6
    """
    named = spread(a, "a", _MAX_PARAMETERS)
    r = len(named)

    def watch_each(watch: Watch, *x: Scalar) -> None:
        for name, a in zip(named, x, strict=False):
            _watch_parameter(watch, name, a, *x[r:])

    routes = Routes(
        lambda *x: ball.qpochhammer_product(x[:r], *x[r:]),
        lambda *x: math.prod((pochhammer.rational_qpochhammer(a, *x[r:]) for a in x[:r]), start=fmpq(1)),
        lambda *x: formulas.qpochhammer_product(x[:r], *x[r:]),
        watch_each,
        _read_or_infinity,
    )
    return evaluate(routes, _with_length({**named, "q": q}, n), dps, exact)


def qpow(x: NumberLike | Formal, factor: NumberLike | Formal = 1) -> QPower:
    """Return factor · q^x, exactly, for the q of the call that it is passed to. x may be any number.

    A float such as ``0.3**-20`` is not a power of the float 0.3, so it ends no series. This does:

    >>> from qfuncs import qhyper, qpow
    >>> print(qhyper([qpow(-20), 0.2], [0.7], 0.3, 0.3))
    3.61101296741005e-15
    """
    read_argument(x, "x"), read_argument(factor, "factor")  # bad input fails here, and not in a later call
    return QPower(x, factor)


def qexp_small(z: Variables, q: Variables, *, dps: IntegerLike | None = None) -> AnyResult:
    """Return the q-exponential e_q(z) = 1/(z; q)∞, which is Σ z^k / (q; q)_k for |z| < 1.

    It has poles at z = q^(−k). For |q| > 1 the same series is (z/q; 1/q)∞. e_q((1 − q)z) tends to exp(z) as
    q tends to 1.

    >>> from qfuncs import qexp_small
    >>> print(qexp_small("1e-9", "0.999999999"))
    2.71828182913862
    """
    return evaluate(_exponential(ball.qexp_small, 1), {"z": z, "q": q}, dps)


def qexp_big(z: Variables, q: Variables, *, dps: IntegerLike | None = None) -> AnyResult:
    """Return the q-exponential E_q(z) = (−z; q)∞ = Σ q^(k(k−1)/2) z^k / (q; q)_k of DLMF 17.5.1.

    For |q| > 1 the same series is 1/(−z/q; 1/q)∞.

    >>> from qfuncs import qexp_big, qexp_small
    >>> print(qexp_big(-3, "0.7") * qexp_small(3, "0.7"))
    1.0
    """
    return evaluate(_exponential(ball.qexp_big, -1), {"z": z, "q": q}, dps)


def _with_length(arguments: dict[str, Any], n: Numbers | None) -> dict[str, Any]:
    return arguments if n is None else arguments | {"n": n}


def _read_or_infinity(value: Any, name: str) -> Any:
    return None if name[0] == "n" and (value is None or is_infinity(value)) else read_argument(value, name)


def _watch_parameter(watch: Watch, name: str, a: Scalar, q: Scalar, n: Scalar = None) -> None:
    if is_inside_unit_disc(a) and (n is None or (is_inside_unit_disc(q) and type(n) is fmpq and n > 0)):
        return
    if type(n) is not fmpq or n.q != 1:
        watch.power(name, -math.inf, 0, "the product is 0")
        if type(n) is fmpq and type(q) is fmpq and q > 0:
            shift = at_precision(height(q) + height(n) + 64, lambda: (arb(q) ** -arb(n)).mid())
            if abs(shift.log()) < _MAX_WATCHED_LOGARITHM:
                watch.power(
                    name, -math.inf, 0, "the product has a pole", Factor(shift.fmpq(), "q**-n", ["n", "q"])
                )
    elif n > 0:
        watch.power(name, 1 - int(n), 0, "the product is 0")
    else:
        watch.power(name, 1, -int(n), "the product has a pole")


def _quick_symbol(a: Scalar, q: Scalar, n: Scalar = None) -> Ball | None:
    """Enclose Euler's function, or a short product with no factor near 0."""
    if n is None:
        is_euler = type(q) is not int and (a is q or a == q) and abs(q) < WELL_INSIDE
        return euler_by_eta(q) if is_euler else None
    if type(n) is not int or not 0 < n <= _MAX_QUICK_FACTORS:
        return None
    value, point = _ONE, a
    for _ in range(n):
        factor = _ONE - point
        if not abs(factor) > _NEAR_ZERO:
            return None
        value, point = value * factor, point * q
    return acb(value) if type(q) is acb else value


def _as_in_mpmath(kernel: Kernel) -> Kernel:
    return lambda a, q, n=None: 0 if n is None and a == q and q in (1, -1) else kernel(a, q, n)


def _exponential(kernel: Kernel, sign: int) -> Routes:
    """Return the routes of the q-exponential that is (sign·z; q)∞ to the power −sign."""

    def watch(watch: Watch, z: Scalar, q: Scalar) -> None:
        if is_exact(q) and not (is_inside_unit_disc(z) and is_inside_unit_disc(q)):
            first, last = (1, math.inf) if modulus_sign(q) > 0 else (-math.inf, 0)
            watch.power("z", first, last, "the function has a zero or a pole", Factor(sign, str(sign)))

    def formal(z: Scalar, q: Scalar) -> Scalar:
        if isinstance(q, fmpq) and abs(q) > 1:
            return formulas.qpochhammer(sign * z / q, 1 / q) ** sign
        return (fmpq(1) * formulas.qpochhammer(sign * z, q)) ** -sign

    return Routes(kernel, None, formal, watch)


_SYMBOL = Routes(
    ball.qpochhammer,
    pochhammer.rational_qpochhammer,
    formulas.qpochhammer,
    lambda watch, *x: _watch_parameter(watch, "a", *x),
    _read_or_infinity,
    _quick_symbol,
)
_MPMATH_SYMBOL = _SYMBOL._replace(
    ball=_as_in_mpmath(ball.qpochhammer), exact=_as_in_mpmath(pochhammer.rational_qpochhammer)
)
