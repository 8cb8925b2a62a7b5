"""The basic hypergeometric series."""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import cache, partial
from typing import Any

from qfuncs import ball
from qfuncs._calling.arrays import spread
from qfuncs._calling.evaluate import AnyResult, Routes, Variables, check_maxterms, evaluate
from qfuncs._calling.near_misses import Factor, Watch, is_inside_unit_disc
from qfuncs._calling.quick import WELL_INSIDE
from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Ball, Scalar, is_exact, q_exponent, to_ball
from qfuncs._formal import formulas
from qfuncs.ball._hyper import cases
from qfuncs.ball._hyper.horner import by_horner
from qfuncs.ball._hyper.series import Series
from qfuncs.typing import IntegerLike, QPower

_MAX_PARAMETERS = 1000


def qhyper(
    upper: Iterable[Variables] | None = None,
    lower: Iterable[Variables] | None = None,
    q: Variables | None = None,
    z: Variables | None = None,
    *,
    regularized: bool = False,
    dps: IntegerLike | None = None,
    exact: bool = False,
    maxterms: IntegerLike | None = None,
    a_s: Iterable[Variables] | None = None,
    b_s: Iterable[Variables] | None = None,
) -> AnyResult:
    """Return the basic hypergeometric series rφs of DLMF 17.4.1, for r upper and s lower parameters.

    Its term k is ∏(a; q)_k / ((q; q)_k ∏(b; q)_k) · ((−1)^k q^(k(k−1)/2))^(1+s−r) · z^k. With
    ``regularized=True`` it is multiplied by (b; q)∞ for each lower b, which removes the poles in b.

    An upper parameter q^−n ends the series at term n. Then q is arbitrary, and ``exact=True`` returns an
    ``mpq``. Otherwise |q| must not be 1 and the series must converge near z = 0, which for |q| < 1 means
    r ≤ s + 1. For r = s + 1 it is continued to every z except its poles at z = q^−k.

    ``a_s`` and ``b_s`` are mpmath's names for the two lists. Its ``maxterms`` is accepted and has no
    effect. Any parameter, q and z may be an array.

    The q-Gauss sum (DLMF 17.6.1), and a terminating series:

    >>> from qfuncs import qhyper, qpochhammer
    >>> print(qhyper([3, 5], ["1/3"], "1/2", "1/45"))
    1.54753078366288
    >>> top, bottom = qpochhammer(["1/9", "1/15"], "1/2"), qpochhammer(["1/3", "1/45"], "1/2")
    >>> print(top.prod() / bottom.prod())
    1.54753078366288
    >>> print(qhyper([4, 3], [16], "1/2", "1/4", exact=True))
    169/210
    """
    uppers, lowers = _named(upper, "upper", a_s, "a_s"), _named(lower, "lower", b_s, "b_s")
    arguments = {**uppers, **lowers, "q": q, "z": z}
    check_maxterms(maxterms)
    if exact and regularized and lowers:
        raise DomainError("exact=True does not go with regularized=True, whose factor is not rational")
    return evaluate(_routes(len(uppers), len(lowers), bool(regularized)), arguments, dps, exact)


@cache
def _routes(r: int, s: int, regularized: bool) -> Routes:
    def formal(*x: Scalar) -> Scalar:
        value = formulas.qhyper(x[:r], x[r:-2], *x[-2:])
        return value * formulas.qpochhammer_product(x[r:-2], x[-2]) if regularized else value

    def quick(*x: Scalar) -> Ball | None:
        if int in map(type, x):
            x = tuple(map(to_ball, x))
        if not all(map(WELL_INSIDE.__gt__, map(abs, x))):  # outside the disc lie ends, poles and zeros
            return None
        return by_horner(Series(x[:r], x[r:-2], x[-2], x[-1], 1 + s - r), False)

    return Routes(
        lambda *x: ball.qhyper(x[:r], x[r:-2], *x[-2:], regularized=regularized),
        lambda *x: cases.rational_qhyper(x[:r], x[r:-2], *x[-2:]),
        formal,
        partial(_watch, r, regularized),
        quick=quick if r <= s and not regularized else None,
    )


def _watch(r: int, regularized: bool, watch: Watch, *numbers: Scalar) -> None:
    if all(map(is_inside_unit_disc, numbers)):
        return
    *parameters, q, z = numbers
    # Once the series has ended, its later terms do not matter.
    ends = [
        -k
        for a in parameters[:r]
        if (k := a.integer_exponent() if type(a) is QPower else q_exponent(a, q)) is not None and k <= 0
    ]
    first = 1 - min(ends, default=math.inf)
    for name in watch.names[:r]:
        watch.power(name, first, 0, "the series ends")
    for name in () if regularized else watch.names[r:-2]:
        watch.power(name, first, 0, "the series has a pole")
    if not ends and (2 * r == len(parameters) + 1 or not parameters):
        watch.power("z", first, 0, "the series has a pole" if parameters else "the series is 0")
    if ends and 2 * r == len(parameters) + 1:
        watch.power("z", 1, min(ends), "the terms of the series cancel")
    if not ends and parameters[:r] == [0] and len(parameters) == 2:
        watch.power("z", first, -1, "the series is far smaller than nearby")
    if not ends and len(parameters) == r == 1 and is_exact(z) and z != 0:
        watch.power(watch.names[0], first, 0, "the series is 0", Factor(1 / z, "1/z", ["z"]))


def _named(parameters: Any, name: str, aliased: Any, alias: str) -> dict[str, Any]:
    """Return a list of parameters, given under either of its names, with a name for each entry."""
    if aliased is not None:
        if parameters is not None:
            raise DomainError(f"{alias} is another name for {name}; pass only one of them")
        parameters, name = aliased, alias
    return spread(parameters, name, _MAX_PARAMETERS)
