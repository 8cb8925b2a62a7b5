"""The choice between the methods for a series that does not terminate."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeAlias

from flint import arb, ctx

from qfuncs._core.exact import Ball, Scalar
from qfuncs.ball._hyper.continuation import continued_tail, make_plan, removable_index
from qfuncs.ball._hyper.direct import estimated_terms, sum_directly
from qfuncs.ball._hyper.long_sums import tail_in_panels
from qfuncs.ball._hyper.series import Series, is_near_circle, regularizer, term_limit, too_many_terms
from qfuncs.ball._hyper.stepping import count_steps, step_out
from qfuncs.ball._hyper.transformations import (
    by_heine,
    by_jackson,
    by_watson,
    is_nearer_infinity,
    suits_heine,
    suits_jackson,
)
from qfuncs.ball._products.infinite import bits_near_circle
from qfuncs.ball._support.arithmetic import constant, error_ball, with_extra_bits
from qfuncs.ball._support.panels import Panels

# One geometric series of the continuation costs about as much as this many direct terms.
_CONTINUATION_COST = 2
# That many terms are summed singly first. Many a series ends there, and it takes in the poles at b = q^−m.
_HEAD = 512

# ``regularizer`` for one series, or None for the plain sum.
Regularize: TypeAlias = Callable[[int], Scalar] | None


def infinite_series(series: Series, regularized: bool) -> Ball:
    """Enclose a non-terminating series with |q| < 1 and power ≥ 0."""
    if not is_near_circle(series.q):
        return _narrowest_method(series, regularized)
    # Each of about 1/|log q| terms has a rounding error, which 1 − q^k magnifies by as much again.
    return with_extra_bits(bits_near_circle(series.q), lambda: _narrowest_method(series, regularized))


def _narrowest_method(series: Series, regularized: bool) -> Ball:
    removable = None if series.power else removable_index(series)
    balls = series.enclosed()
    # A ball for q that is wide next to 1 − |q| says nothing about the number of terms.
    if not balls.q.abs_upper() + 2 * balls.q.rad() < 1:
        return arb.nan()
    regularize = partial(regularizer, series) if regularized else None

    def steppings() -> Iterator[Scalar | None]:
        if not is_near_circle(balls.q):
            yield _stepped(balls, regularize)
            return
        # The values that a step combines are nearly equal, which loses further bits.
        extra = bits_near_circle(balls.q)
        if suits_heine(balls):
            yield with_extra_bits(
                3 * extra // 2, lambda: by_heine(series, regularized, lambda s: _stepped(s, None))
            )
        yield with_extra_bits(3 * extra // 4, lambda: _stepped(series.enclosed(), regularize))

    def attempts() -> Iterator[Scalar | None]:
        steps_first = removable is None and is_near_circle(balls.q) and _will_cancel(balls)
        if steps_first:
            yield from steppings()
        yield _summed(balls, regularize, removable)
        if removable is None:  # the other methods divide by zero at z = q^−j
            if is_nearer_infinity(series):
                yield by_watson(series, regularized, _untransformed)
            elif suits_jackson(series):
                yield by_jackson(series, regularized, _untransformed)
            if not steps_first:
                yield from steppings()

    value = _narrowest(attempts(), balls)
    if value is None:
        raise too_many_terms()
    return value


def _will_cancel(balls: Series) -> bool:
    """Guess whether the terms still grow after the first ones, and change sign or never fall again."""
    ((above, below),) = balls.ratios(_HEAD, _HEAD + 1)
    ratio = above / below
    return bool(
        abs(ratio) > 1.05 and (ratio.real < 0.99 * abs(ratio) or (not balls.power and abs(balls.z) > 1))
    )


def _untransformed(balls: Series, regularized: bool) -> Ball | None:
    regularize = partial(regularizer, balls) if regularized else None
    return _narrowest((method(balls, regularize) for method in (_summed, _stepped)), balls)


def _narrowest(attempts: Iterator[Ball | None], balls: Series) -> Ball | None:
    """Take attempts until one has not cancelled. None, here and below, means past the limit on terms."""
    best = None
    for value in attempts:
        if value is None:
            continue
        if best is None or not best.is_finite() or (value.is_finite() and value.rad() < best.rad()):
            best = value
        if not _has_cancelled(best, balls):
            break
    return best


def _has_cancelled(value: Ball, balls: Series) -> bool:
    """Tell whether a sum has lost more than half of the bits that its arguments hold."""
    held = 2 * value.rel_accuracy_bits() if value.is_finite() else 0
    return held < ctx.prec and all(held < x.rel_accuracy_bits() for x in balls.numbers)


def _summed(balls: Series, regularize: Regularize, removable: int | None = None) -> Scalar | None:
    """Sum directly, then as geometric series if that is shorter."""
    if not all(x.is_finite() for x in balls.numbers):
        return arb.nan()
    limit = term_limit()
    plan = None if balls.power else make_plan(balls)
    if plan and estimated_terms(balls) < plan.start + _CONTINUATION_COST * plan.length:
        plan = None

    def completed(stop: int, tail: Callable[[], Scalar | None] | None) -> Scalar | None:
        """Sum up to term ``stop``, and if the rest still matters, take it from ``tail``."""
        count, (total, term, scale), bound = sum_directly(balls, stop, must_finish=not tail)
        rest = error_ball(bound, constant(0, *balls.numbers)) if bound is not None else tail and tail()
        if rest is None:
            return None
        total += term * rest
        return total * regularize(count) if regularize else total / scale

    if is_near_circle(balls.q) and (panels := Panels(balls.q, 2)).is_worthwhile(limit):
        value = completed(_HEAD, partial(tail_in_panels, balls, panels, _HEAD, plan, removable))
        if value is not None and (value.is_finite() or not regularize):  # panels cannot pass a pole
            return value
    if plan and plan.start + plan.length <= limit:
        return completed(plan.start, partial(continued_tail, balls, plan, removable))
    return completed(limit, None)


def _stepped(balls: Series, regularize: Regularize) -> Ball | None:
    if not all(x.is_finite() for x in balls.numbers):
        return arb.nan()
    steps = count_steps(balls)
    if steps <= 0:
        return None
    return step_out(balls, steps, lambda z: _summed(balls._replace(z=z), regularize))
