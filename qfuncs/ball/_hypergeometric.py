"""rφs on balls: the domain, and the choice between its methods."""

import math
from collections.abc import Sequence

from flint import arb, ctx, fmpq

from qfuncs._errors import DomainError, PoleError
from qfuncs._exact import Scalar, is_exact, squared_modulus, to_ball
from qfuncs.ball._arithmetic import constant, error_ball
from qfuncs.ball._hyper_continuation import continued_tail, make_plan, removable_index
from qfuncs.ball._hyper_direct import estimated_terms, sum_directly
from qfuncs.ball._hyper_products import cancel_parameters, is_product, vanishes
from qfuncs.ball._hyper_series import (
    Series,
    first_vanishing_index,
    term_limit,
    too_many_terms,
)
from qfuncs.ball._hyper_splitting import settle_cancellation, sum_run
from qfuncs.ball._hyper_stepping import count_steps, step_out
from qfuncs.ball._pochhammer import QPochhammer, qpochhammer
from qfuncs.ball._powers_of_q import check_exact_size
from qfuncs.ball._sharing import shared

# One geometric series of the continuation costs about as much as this many direct terms.
_CONTINUATION_COST = 2


def qhyper(
    upper: Sequence[Scalar],
    lower: Sequence[Scalar],
    q: Scalar,
    z: Scalar,
    *,
    regularized: bool = False,
    maxterms: int | None = None,
) -> Scalar:
    """Enclose rφs(upper; lower; q, z), or with ``regularized`` its product with (b; q)∞ for each lower b.

    The domain is that of ``qfuncs.qhyper``. Termination, poles and zeros are recognised from exact
    arguments only. The regularised form is finite also where a lower ball contains a pole.

    >>> from flint import arb, ctx, fmpq
    >>> from qfuncs import ball
    >>> print(ball.qhyper([fmpq(1, 2), fmpq(1, 4)], [fmpq(1, 8)], fmpq(1, 2), arb(3)).str(8, radius=False))
    -0.53908164
    """
    series = Series.standard(upper, lower, q, z)
    finite = all(is_exact(x) or x.is_finite() for x in series.numbers)
    value = to_ball(_evaluate(series, regularized, term_limit(maxterms))) if finite else arb.nan()
    return value * constant(1, *upper, *lower, q, z)


def rational_qhyper(upper: Sequence[Scalar], lower: Sequence[Scalar], q: Scalar, z: Scalar) -> Scalar:
    """Return the exact sum of a terminating series."""
    finite = _as_finite(Series.standard(upper, lower, q, z))
    if finite is None:
        raise DomainError("exact=True needs a terminating series: an upper parameter q^−n, z = 0 or q = 0")
    series, degree = finite
    _check_lower(series, degree)
    check_exact_size(int(series.exact_bits(degree)))
    total, term, scale = sum_run(series.ratios, 0, degree)
    return fmpq(1) * (total + term) / scale


def _evaluate(series: Series, regularized: bool, limit: int) -> Scalar:
    side = _side_of_unit_circle(series.q)
    if regularized and side in (0, 1):
        raise DomainError("regularized=True needs |q| < 1")
    if finite := _as_finite(series):
        return _terminating(*finite, regularized, limit)
    if side == 0:
        raise DomainError("for |q| = 1 the series must terminate: an upper parameter must be q^−n")
    if side is None:
        return arb.nan()
    if side == 1:
        series = series.in_reciprocal_base()
    if series.power < 0:
        rule = "r ≤ s + 1" if side == -1 else "at least as many zeros among upper as among lower"
        raise DomainError(f"the series diverges: it does not terminate, and this q needs {rule}")
    if not regularized:
        _check_lower(series, math.inf)

    series, common = cancel_parameters(series)
    if is_product(series):
        value = _product(series)
    else:
        value = _infinite(series, regularized, limit)
        if value.contains(0) and vanishes(series):
            return arb(0)
    return value * math.prod(map(shared(QPochhammer, series.q), common)) if regularized and common else value


def _side_of_unit_circle(q: Scalar) -> int | None:
    """Return the sign of |q| − 1, or None if a ball leaves it open."""
    size = squared_modulus(q) if is_exact(q) else abs(q)
    return -1 if size < 1 else 1 if size > 1 else 0 if size == 1 else None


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


def _terminating(series: Series, degree: int, regularized: bool, limit: int) -> Scalar:
    if not regularized:
        _check_lower(series, degree)
    if degree == 0:
        return math.prod(map(shared(QPochhammer, series.q), series.lower)) if regularized else 1
    if degree > limit:
        raise too_many_terms(limit)
    total, term, scale = sum_run(series.enclosed().ratios, 0, degree)
    total = settle_cancellation(
        total + term, lambda: sum(sum_run(series.ratios, 0, degree)[:2]), series.exact_bits(degree)
    )
    if total.is_zero():
        return total
    return total * _regularizer(series, degree) if regularized else total / scale


def _regularizer(series: Series, count: int) -> Scalar:
    """Return ∏(b; q)∞ over the product of the first ``count`` denominators."""
    q = series.q
    if (k := first_vanishing_index(series.lower, q)) is not None and k >= count:
        return arb(0)
    shift, product = to_ball(q) ** count, shared(QPochhammer, q)
    return math.prod(product(b * shift) for b in series.lower) / qpochhammer(q, q, count)


def _product(series: Series) -> Scalar:
    product, z = shared(QPochhammer, series.q), series.z
    if series.power:
        return product(z)
    return (product(series.upper[0] * z) if series.upper else 1) / product(z)


def _infinite(series: Series, regularized: bool, limit: int) -> Scalar:
    """Enclose a non-terminating series with |q| < 1 and power ≥ 0."""
    removable = None if series.power else removable_index(series, limit)
    balls = series.enclosed()
    # A ball for q that is wide next to 1 − |q| says nothing about the number of terms.
    if not all(x.is_finite() for x in balls.numbers) or not balls.q.abs_upper() + 2 * balls.q.rad() < 1:
        return arb.nan()

    def summed(z: Scalar) -> Scalar:
        value = _summed(balls._replace(z=z), series, regularized, limit, None)
        if value is None:
            raise too_many_terms(limit)
        return value

    value = _summed(balls, series, regularized, limit, removable)
    if (value is None or _has_cancelled(value, balls)) and removable is None:
        steps = count_steps(balls)
        if 0 < steps * (1 + len(balls.lower)) ** 2 <= limit:
            stepped = step_out(balls, steps, summed)
            if value is None or not value.is_finite() or stepped.rad() < value.rad():
                return stepped
    if value is None:
        raise too_many_terms(limit)
    return value


def _has_cancelled(value: Scalar, balls: Series) -> bool:
    """Tell whether a sum has lost more than half of the bits that its arguments hold."""
    held = 2 * value.rel_accuracy_bits() if value.is_finite() else 0
    return held < ctx.prec and all(held < x.rel_accuracy_bits() for x in balls.numbers)


def _summed(
    balls: Series, series: Series, regularized: bool, limit: int, removable: int | None
) -> Scalar | None:
    """Sum directly, then as geometric series if that is shorter. None means past the limit on terms."""
    plan = None if balls.power else make_plan(balls)
    if plan and (
        plan.start + plan.length > limit
        or estimated_terms(balls) < plan.start + _CONTINUATION_COST * plan.length
    ):
        plan = None

    count, (total, term, scale), bound = sum_directly(
        balls, plan.start if plan else limit, must_finish=not plan
    )
    if bound is not None:
        total += term * error_ball(bound, constant(0, *balls.numbers))
    elif plan:
        total += term * continued_tail(balls, plan, removable)
    else:
        return None
    return total * _regularizer(series, count) if regularized else total / scale
