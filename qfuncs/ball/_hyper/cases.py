"""rφs of DLMF 17.4.1 on balls: its domain, and the cases that are finite sums or products."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import arb, fmpq

from qfuncs._core.errors import DomainError, PoleError
from qfuncs._core.exact import Ball, Exact, Operand, Scalar, is_exact
from qfuncs._core.sharing import shared
from qfuncs.ball._hyper.choice import infinite_series
from qfuncs.ball._hyper.closed_forms import (
    as_product,
    by_summation_formula,
    cancel_parameters,
    is_product,
    vanishes,
)
from qfuncs.ball._hyper.horner import by_horner
from qfuncs.ball._hyper.series import (
    Series,
    first_vanishing_index,
    is_near_circle,
    regularizer,
    term_limit,
    too_many_terms,
)
from qfuncs.ball._hyper.terminating import after_cancellation
from qfuncs.ball._products.pochhammer import QPochhammer
from qfuncs.ball._support.arithmetic import typed_like
from qfuncs.ball._support.exact_powers import check_exact_size
from qfuncs.ball._support.powers_of_q import is_on_circle, modulus_sign, root_order, vanishing_index
from qfuncs.ball._support.splitting import sum_run


def qhyper(
    upper: Sequence[Operand], lower: Sequence[Operand], q: Operand, z: Operand, *, regularized: bool = False
) -> Ball:
    """Enclose rφs(upper; lower; q, z), or with ``regularized`` its product with (b; q)∞ for each lower b.

    The domain is that of ``qfuncs.qhyper``. Termination, poles and zeros are recognised from exact
    arguments and balls of radius 0. The regularised form is finite also where a lower ball contains a pole.

    >>> from flint import arb, ctx, fmpq
    >>> from qfuncs import ball
    >>> print(ball.qhyper([fmpq(1, 2), fmpq(1, 4)], [fmpq(1, 8)], fmpq(1, 2), arb(3)).str(8, radius=False))
    -0.53908164
    """
    series = Series.standard(upper, lower, q, z)
    if (quick := by_horner(series, regularized)) is not None:
        return typed_like(quick, *upper, *lower, q, z)
    finite = all(is_exact(x) or x.is_finite() for x in series.numbers)
    return typed_like(_evaluate(series, regularized) if finite else arb.nan(), *upper, *lower, q, z)


def rational_qhyper(upper: Sequence[Exact], lower: Sequence[Exact], q: Exact, z: Exact) -> Exact:
    """Return the exact sum of a terminating series."""
    finite = _as_finite(Series.standard(upper, lower, q, z))
    if finite is None:
        raise DomainError("exact=True needs a terminating series: an upper parameter q^−n, z = 0 or q = 0")
    return _exact_sum(*finite)


def terminating_qhyper(
    upper: Sequence[Scalar], lower: Sequence[Scalar], q: Scalar, z: Scalar, degree: int
) -> Ball:
    """Enclose the sum of the terms up to this one."""
    return typed_like(_terminating(_up_to(upper, lower, q, z, degree), degree, False), *upper, *lower, q, z)


def rational_terminating_qhyper(
    upper: Sequence[Exact], lower: Sequence[Exact], q: Exact, z: Exact, degree: int
) -> Exact:
    """Return the exact sum of the terms up to this one."""
    return _exact_sum(_up_to(upper, lower, q, z, degree), degree)


def _up_to(upper: Sequence[Scalar], lower: Sequence[Scalar], q: Scalar, z: Scalar, degree: int) -> Series:
    if (root_order(q) or math.inf) <= degree:
        raise PoleError("(q; q)_k is 0 at this root of unity")
    return Series.standard(upper, lower, q, z)


def _exact_sum(series: Series, degree: int) -> Exact:
    _check_lower(series, degree)
    check_exact_size(int(series.exact_bits(degree)))
    total, term, scale = sum_run(series.ratios, 0, degree)
    value: Exact = fmpq(1) * (total + term) / scale
    return value


def _evaluate(series: Series, regularized: bool) -> Scalar:
    side = modulus_sign(series.q)
    undecided = side == 0 and not is_on_circle(series.q)
    if regularized and side >= 0 and not undecided:
        raise DomainError("regularized=True needs |q| < 1")
    if finite := _as_finite(series):
        return _terminating(*finite, regularized)
    if undecided:
        return arb.nan()
    if side == 0:
        raise DomainError("for |q| = 1 the series must terminate: an upper parameter must be q^−n")
    if side == 1:
        series = series.in_reciprocal_base()
    if series.power < 0:
        rule = "r ≤ s + 1" if side == -1 else "at least as many zeros among upper as among lower"
        raise DomainError(f"the series diverges: it does not terminate, and this q needs {rule}")
    if not regularized:
        _check_lower(series, math.inf)

    if is_near_circle(series.q) and (closed := by_summation_formula(series, regularized)) is not None:
        return closed
    series, common = cancel_parameters(series)
    if is_product(series):
        value = as_product(series)
    else:
        value = infinite_series(series, regularized)
        if value.contains(0) and vanishes(series):
            return arb(0)
    return value * math.prod(map(shared(QPochhammer, series.q), common)) if regularized and common else value


def _as_finite(series: Series) -> tuple[Series, int] | None:
    """Return a series and the index of its last term, if a finite sum gives the value."""
    if series.z == 0:
        return series, 0
    if (degree := first_vanishing_index(series.upper, series.q)) is not None:
        return series, degree
    if series.q == 0 and series.power > 0:
        return series, 1
    if series.q == 0 and series.power == 0:  # geometric from the second term on
        if series.z == 1:
            raise PoleError("z = 1 is a pole of the series")
        return series._replace(z=series.z / (1 - series.z)), 1
    return None


def _check_lower(series: Series, degree: float) -> None:
    """Raise if a denominator vanishes in a term up to ``degree``."""
    if (k := first_vanishing_index(series.lower, series.q)) is not None and k < degree:
        raise PoleError(
            f"a lower parameter makes term {k + 1} of the series infinite; "
            "for |q| < 1, regularized=True removes this pole"
        )


def _terminating(series: Series, degree: int, regularized: bool) -> Scalar:
    if not regularized:
        _check_lower(series, degree)
    elif any((k := vanishing_index(b, series.q)) is not None and k >= degree for b in series.lower):
        return 0  # no term has a pole to meet this zero of (b; q)∞
    if degree == 0:
        return math.prod(map(shared(QPochhammer, series.q), series.lower)) if regularized else 1
    if degree > term_limit():
        raise too_many_terms()
    total, term, scale = sum_run(series.enclosed().ratios, 0, degree)
    total += term
    if total.contains(0) and not total.is_zero():
        total = after_cancellation(series, degree, total, scale)
    if total.is_zero():
        return total
    return total * regularizer(series, degree) if regularized else total / scale
