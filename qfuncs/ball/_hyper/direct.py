"""Term-by-term summation for |q| < 1 and power ≥ 0, with a geometric bound on the tail.

The bound is proved in docs/bounds/qfuncs.md, "The geometric tail".
"""

import math
from itertools import zip_longest

from flint import arb, ctx

from qfuncs._core.exact import Ball, Scalar
from qfuncs.ball._hyper.series import Series, bits_per_step, log2_modulus
from qfuncs.ball._support.splitting import Run, join, sum_run

# Bounding the tail costs as much as a few terms, so it is not tried more often than this.
_LEAST_BLOCK = 4
_ONE = arb(1)


def estimated_terms(series: Series) -> float:
    """Estimate where z^k q^(power·k²/2) falls below the working precision."""
    growth = log2_modulus(series.z)
    if not series.power:
        return ctx.prec / -growth if growth < 0 else math.inf
    decay = series.power * bits_per_step(series.q)
    return 1 + (growth + math.sqrt(growth * growth + 2 * decay * ctx.prec)) / decay


def sum_directly(series: Series, stop: int, *, must_finish: bool) -> tuple[int, Run, arb | None]:
    """Sum a series of balls until its tail is negligible, or else for ``stop`` terms.

    Return the number n of terms, their run, and a bound on the sum from term n on divided by term n. The
    bound is None if the tail is not negligible. ``must_finish`` gives up early if that is foreseen.
    """
    # The estimate ignores the parameters, and near |q| = 1 they can make the series much shorter.
    count = min(math.ceil(min(estimated_terms(series), ctx.prec)) + 1, stop)
    run = sum_run(series.ratios, 0, count)
    while True:
        total, term, _ = run
        if term.is_zero():
            return count, run, arb(0)
        block = count // 2
        ratio = ratio_bound(series, count)
        if ratio < 1:
            tail = 1 / (1 - ratio)
            size = term.abs_upper() * tail
            negligible = total.rad() + total.abs_upper() * arb((1, -ctx.prec))
            # Once a term has no accurate bit left, further terms cannot narrow the sum by much.
            if not size > negligible or term.contains(0):
                return count, run, tail
            shortfall = log2_modulus(size) - log2_modulus(negligible)
            block = min(block, math.ceil(shortfall / bits_per_step(ratio)))
        elif must_finish and not ratio_bound(series, stop) < 1:
            stop = count
        if count == stop:
            return count, run, None
        following = min(count + max(block, _LEAST_BLOCK), stop)
        run = join(run, sum_run(series.ratios, count, following))
        count = following


def ratio_bound(series: Series, n: int) -> arb:
    """Return an upper bound, possibly infinite, on |term k + 1 over term k| for all k ≥ n."""
    upper, lower, q, z, power = series
    x = (q.abs_upper() ** n).abs_upper()
    scale = z.abs_upper() * x**power
    above, below = scale, _ONE
    for a in upper:
        above *= _ONE + a.abs_upper() * x
    for b in (q, *lower):
        below *= (_ONE - b.abs_upper() * x).nonnegative_part()
    bound: arb = above / below
    if not 2 * bound < 1 and isinstance(q, arb) and q > 0:
        # Near q = 1 a factor close to zero is only bounded well together with another such factor.
        def distance(a: Scalar) -> float:
            return float((1 - a * x).abs_upper())

        pairs = zip_longest(sorted(upper, key=distance), sorted([q, *lower], key=distance), fillvalue=arb(0))
        bound = math.prod((_quotient_bound(a, b, x) for a, b in pairs), start=scale)
    return bound.abs_upper() if bound.is_finite() else arb.pos_inf()


def _quotient_bound(a: Ball, b: Ball, x: arb) -> arb:
    """Bound |1 − at| / |1 − bt| for 0 ≤ t ≤ x. The result is not finite if the divisor may vanish."""
    numerator = (_ONE - a * x).abs_upper()
    if isinstance(b, arb):
        divisor = (_ONE - b * x).lower()
        return _ONE.max(numerator / divisor) if divisor > 0 else arb.pos_inf()
    least = _ONE.min((_ONE - b.real * x).lower())
    if not b.imag.contains(0):
        least = least.max(b.imag.abs_lower() / b.abs_upper())
    if not least > 0:
        return arb.pos_inf()
    return (_ONE.max(numerator) / least).min(_ONE + (a - b).abs_upper() * x / least)
