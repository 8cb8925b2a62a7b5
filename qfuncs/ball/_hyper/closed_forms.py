"""Series that are an infinite product times a rational function, recognised from exact parameters.

The products are DLMF 17.5.1 and 17.5.2. The test for zeros is proved in docs/bounds/qfuncs.md, "Exact zeros".
"""

import math
from collections import Counter

from qfuncs._core.exact import Scalar, height, is_exact, q_exponent
from qfuncs._core.sharing import shared
from qfuncs.ball._hyper.series import Series, expand_product
from qfuncs.ball._products.pochhammer import QPochhammer
from qfuncs.ball._support.powers_of_q import vanishing_index

# The rational function has degree K and numbers of K² times the length of q; it takes K² products of them.
_MAX_RATIONAL_BITS = 1 << 14


def cancel_parameters(series: Series) -> tuple[Series, list[Scalar]]:
    """Return a non-terminating series without the parameters that are upper and lower, and those."""
    upper, lower, common = list(series.upper), [], []
    for b in series.lower:
        # A ball for q may hold a point at which b ends the series.
        if b in upper and is_exact(b) and is_exact(series.q):
            upper.remove(b)
            common.append(b)
        else:
            lower.append(b)
    return (series._replace(upper=upper, lower=lower) if common else series), common


def is_product(series: Series) -> bool:
    """Tell whether this is 0φ0 = (z; q)∞ or 1φ0 = (az; q)∞/(z; q)∞, the latter with a finite divisor."""
    if series.lower or len(series.upper) + series.power > 1:
        return False
    return series.power == 1 or vanishing_index(series.z, series.q) is None


def as_product(series: Series) -> Scalar:
    """Enclose a series of which ``is_product`` holds."""
    product, z = shared(QPochhammer, series.q), series.z
    if series.power:
        return product(z)
    return (product(series.upper[0] * z) if series.upper else 1) / product(z)


def by_summation_formula(series: Series, regularized: bool) -> Scalar | None:
    """Enclose the q-Gauss sum (DLMF 17.6.1) or Rogers's very-well-poised 6φ5 sum, if the series is either."""
    if series.power or not all(map(is_exact, series.numbers)):
        return None
    products = _gauss(series) or _rogers(series)
    if products is None or vanishing_index(series.z, series.q) is not None:
        return None
    product = shared(QPochhammer, series.q)
    tops, bottoms = products  # the bottoms are among the lower parameters, and z is one more
    if regularized:
        tops, bottoms = [*tops, *(Counter(series.lower) - Counter(bottoms)).elements()], []
    return math.prod(map(product, tops)) / math.prod(map(product, [series.z, *bottoms]))


def _gauss(series: Series) -> tuple[list[Scalar], list[Scalar]] | None:
    if (len(series.upper), len(series.lower)) != (2, 1):
        return None
    (a, b), (c,) = series.upper, series.lower
    return ([c / a, c / b], [c]) if series.z * a * b == c else None


def _rogers(series: Series) -> tuple[list[Scalar], list[Scalar]] | None:
    upper, lower, q, z, _ = series
    if (len(upper), len(lower)) != (6, 5):
        return None
    for root in lower:
        a = root * root
        others = Counter(upper) - Counter([a, q * root, -q * root])
        partners = [a * q / b for b in others.elements()]
        if len(partners) == 3 and Counter(lower) == Counter([root, -root, *partners]):
            b, c, d = others.elements()
            if z * b * c * d == a * q:
                return [a * q, z * b, z * c, z * d], partners
    return None


def vanishes(series: Series) -> bool:
    """Tell whether a non-terminating series, regularised, is proved to be zero.

    If a = b q^m, then (a; q)_k/(b; q)_k is a polynomial in q^k. If every lower parameter has such a partner
    and what remains is a product F(z), the series is Σ w_i F(z q^i), with w_i the coefficients of the
    polynomials' product. That covers the zeros of the q-Gauss, 1φ1 and Karlsson–Minton sums.
    """
    if not all(map(is_exact, series.numbers)):
        return False
    q, z = series.q, series.z
    upper, shifts = list(series.upper), []
    for b in series.lower:
        partners = {m: a for a in upper if (m := q_exponent(a / b, q)) is not None and m >= 0}
        if not partners:
            return False
        upper.remove(partners[min(partners)])
        shifts.append((b, min(partners)))
    if not is_product(series._replace(upper=upper, lower=[])):
        return False

    # F(z q^i) = (top·q^i; q)∞/(bottom·q^i; q)∞
    top, bottom = (z, 0) if series.power else (z * sum(upper), z)
    degree = sum(m for _, m in shifts)
    last_zero = vanishing_index(top, q)
    if last_zero is not None and last_zero >= degree:
        return True
    if degree**2 * height(q) > _MAX_RATIONAL_BITS:
        return False
    weights = expand_product([b * q**j for b, m in shifts for j in range(m)])
    tops, bottoms = ([1 - a * q**i for i in range(degree)] for a in (top, bottom))
    return bool(sum(w * math.prod(bottoms[:i] + tops[i:]) for i, w in enumerate(weights)) == 0)
