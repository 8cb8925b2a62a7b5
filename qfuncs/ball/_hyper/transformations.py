"""Identities that turn a series with power 0 into others, which cancel less at a large z.

They are exact, so they add no error term of their own.

They are stated in docs/bounds/qfuncs.md, "Transformations".
"""

import math
from collections.abc import Callable
from itertools import combinations
from typing import TypeAlias

from qfuncs._core.exact import Scalar, q_exponent
from qfuncs._core.sharing import shared
from qfuncs.ball._hyper.series import Series
from qfuncs.ball._products.pochhammer import QPochhammer

# Encloses a series of balls, regularised or not. If it gives None, so do the functions here.
Enclose: TypeAlias = Callable[[Series, bool], Scalar | None]


def is_nearer_infinity(series: Series) -> bool:
    """Tell whether the series in 1/z exist and have a smaller argument than this one, which is continued."""
    upper, lower, q, z, power = series.enclosed()
    if power or len(upper) <= len(lower) or not abs(z) > 1:
        return False
    if any(q_exponent(a / b, series.q) is not None for a, b in combinations(series.upper, 2)):
        return False
    return len(upper) > len(lower) + 1 or bool(abs(math.prod(lower, start=q)) < abs(math.prod(upper) * z * z))


def by_watson(series: Series, regularized: bool, enclose: Enclose) -> Scalar | None:
    """Enclose a series by Watson's connection formula, as one series in 1/z for each upper parameter."""
    upper, lower, q, z, _ = series  # exact, so that a vanishing product removes its term
    product = shared(QPochhammer, q)
    zeros = len(upper) - len(lower) - 1  # among the lower parameters
    argument = math.prod(lower, start=q) / math.prod(upper, start=z)
    total = 0
    for i, a in enumerate(upper):
        others, aq = [*upper[:i], *upper[i + 1 :]], a * q
        mirrored = Series(
            [a, *(aq / b for b in lower)], [aq / c for c in others], q, argument * aq**zeros, zeros
        )
        part = enclose(mirrored.enclosed(), False)
        if part is None:
            return None
        above = math.prod(map(product, [*others, *(b / a for b in lower), a * z, q / (a * z)]))
        total += part * above / math.prod(product(c / a) for c in others)
    return total / math.prod(map(product, [z, q / z, *([] if regularized else lower)]))


def suits_jackson(series: Series) -> bool:
    upper, lower, _, z, power = series.enclosed()
    return not power and len(upper) <= 2 and len(lower) <= 1 and bool(abs(z) > 1)


def by_jackson(series: Series, regularized: bool, enclose: Enclose) -> Scalar | None:
    """Enclose 2φ1(a, b; c; z) as (az; q)∞/(z; q)∞ · 2φ2(a, c/b; c, az; bz), or as its limit for a = b = 0."""
    upper, lower, q, z, _ = series.enclosed()
    if upper:
        *others, b = upper
        entire = Series([*others, *(c / b for c in lower)], [*lower, *(a * z for a in others)], q, b * z, 1)
    else:
        entire = Series([], lower, q, sum(lower) * z, 2)
    value = enclose(entire, True)
    divisors = [z] if regularized else [z, *lower]
    return None if value is None else value / math.prod(map(shared(QPochhammer, series.q), divisors))


def suits_heine(balls: Series) -> bool:
    """Tell whether this is a 2φ1 with c > 1 and z < 0, which stepping in z loses beside a larger solution."""
    upper, lower, _, z, power = balls
    return (
        not power and len(upper) in (1, 2) and len(lower) == 1 and bool(lower[0].real > 1.01 and z.real < 0)
    )


def by_heine(series: Series, regularized: bool, enclose: Callable[[Series], Scalar | None]) -> Scalar | None:
    """Enclose 2φ1(a, b; c; z) as (b, az; q)∞/(c, z; q)∞ · 2φ1(c/b, z; az; b), with the larger one as b."""
    upper, (c,), q, z, _ = series.enclosed()
    *others, b = sorted(upper, key=lambda a: float(a.real))
    lower = [a * z for a in others]
    if (value := enclose(Series([c / b, z], lower, q, b, 0))) is None:
        return None
    product = shared(QPochhammer, series.q)
    return (
        value * math.prod(map(product, [b, *lower])) / math.prod(map(product, [z] if regularized else [z, c]))
    )
