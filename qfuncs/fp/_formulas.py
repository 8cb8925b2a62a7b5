"""The commonest functions on whole arrays at once: see "Arrays of floats" in docs/bounds/qfuncs.md.

A formula takes the arguments by name. It may return None, or balls that are not tight: those points are then
computed one by one.
"""

import math
from collections.abc import Callable
from functools import reduce
from operator import mul
from typing import TypeAlias

import numpy as np

from qfuncs.fp._ball_array import BallArray

Arguments: TypeAlias = dict[str, BallArray]
Formula: TypeAlias = Callable[[Arguments], BallArray | None]

# Truncations aim at exp(−_NATS), a little below the rounding of a long double.
_NATS = 46
# Beyond these counts the roundings would use up the eleven spare bits.
_MAX_FACTORS = 64
_MAX_TERMS = 240
# Tails are bounded only where their ratio is below this, so that 1 − ratio is not a matter of rounding.
_MAX_RATIO = 0.9
_MAX_MODULUS = 0.999


def _symbol(a: BallArray, q: BallArray, n: BallArray | None = None) -> BallArray | None:
    if n is None:
        return _infinite_product(a, q)
    return _peel(a, q, count)[0] if (count := _integer(n)) >= 0 else None


def _peel(a: BallArray, q: BallArray, count: int) -> tuple[BallArray, BallArray]:
    """Return (a; q)_count and a q^count."""
    product = BallArray.of(1)
    for _ in range(count):
        product, a = product * (1 - a), a * q
    return product, a


def _infinite_product(a: BallArray, q: BallArray) -> BallArray | None:
    if not (split := _split(a, q)):
        return None
    head, rest = _peel(a, q, split[0])
    return head * (-_lambert_series(rest, q, split[1], logarithm=True)).exp()


def _split(a: BallArray, q: BallArray) -> tuple[int, int] | None:
    """Estimate the numbers of single factors and of series terms. None means that no point would succeed."""
    sizes = np.log(a.upper[np.isfinite(a.upper)])
    if not (sizes.size and q.upper.max() < _MAX_MODULUS):
        return None
    decay, shallowest = -math.log(q.upper.max()), _NATS / _MAX_TERMS
    factors = min(max(0, math.ceil((math.sqrt(_NATS * decay) + sizes.max()) / decay)), _MAX_FACTORS)
    if factors * decay - sizes.min() < shallowest:
        return None
    return factors, math.ceil(
        (_NATS - min(0, math.log(decay))) / max(factors * decay - sizes.max(), shallowest)
    )


def _lambert_series(a: BallArray, q: BallArray, terms: int, logarithm: bool) -> BallArray:
    """Enclose Σ a^m/(1 − q^m) over m ≥ 1, with a further divisor m for the ``logarithm``."""
    first = 1 - q
    gaps = [first]  # 1 − q^m, formed without a difference of nearly equal numbers
    for _ in range(terms - 1):
        gaps.append(gaps[-1] * q + first)
    total = BallArray.of(0)
    for m in range(terms, 0, -1):
        gap = gaps.pop()
        total = (total + (gap * m if logarithm else gap).reciprocal()) * a
    return total.widened(a.upper ** (terms + 1) / ((1 - a.upper) * (1 - q.upper)), a.upper < _MAX_RATIO)


def _product(arguments: Arguments) -> BallArray | None:
    value = BallArray.of(1)
    for name, a in arguments.items():
        if name[0] == "a":
            if (factor := _symbol(a, arguments["q"], arguments.get("n"))) is None:
                return None
            value *= factor
    return value


def _gamma(x: BallArray, q: BallArray) -> BallArray | None:
    if q.is_complex:
        return None
    if q.mid.min() > 1:
        mirrored = _gamma(x, q.reciprocal())
        return mirrored and mirrored * ((1 - x) * (2 - x) * q.log() * BallArray.of(0.5)).exp()
    return _times_quotient(((1 - x) * (1 - q).log()).exp(), q, (x * q.log()).exp(), q)


def _log_gamma(x: BallArray, q: BallArray) -> BallArray | None:
    value = None if x.is_complex else _gamma(x, q)
    return value and value.log().widened(0, x.mid > x.rad)


def _digamma(x: BallArray, q: BallArray) -> BallArray | None:
    if q.is_complex or not (split := _split(a := (x * q.log()).exp(), q)):
        return None
    total = BallArray.of(0)
    for _ in range(split[0]):
        total, a = total + a / (1 - a), a * q
    return q.log() * (total + _lambert_series(a, q, split[1], logarithm=False)) - (1 - q).log()


def _number(x: BallArray, q: BallArray) -> BallArray | None:
    return None if q.is_complex else (1 - (x * q.log()).exp()) / (1 - q)


def _qhyper(arguments: Arguments) -> BallArray | None:
    upper = [x for name, x in arguments.items() if name.startswith(("upper", "a_s"))]
    lower = [x for name, x in arguments.items() if name.startswith(("lower", "b_s"))]
    q, z, power = arguments["q"], arguments["z"], 1 + len(lower) - len(upper)
    if (len(upper), len(lower)) == (2, 1):  # Jackson's transformation, DLMF 17.9.1, reaches every z
        (a, b), (c,) = upper, lower
        total = _series(lambda x: (1 - a * x) * (c * x - b) * x * z, [c, a * z], q)
        return _times_quotient(total, a * z, z, q)
    if power < 0 or not (power or (z.upper < math.exp(-_NATS / _MAX_TERMS)).any()):
        return None
    return _series(lambda x: reduce(mul, [*(1 - a * x for a in upper), *[-x] * power, z]), lower, q)


def _series(
    above: Callable[[BallArray], BallArray], lower: list[BallArray], q: BallArray
) -> BallArray | None:
    """Enclose the series in which term k + 1 over term k is above(x) / ((1 − qx) ∏(1 − bx)), with x = q^k."""
    return _sum(lambda x: above(x) / reduce(mul, [1 - b * x for b in (q, *lower)]), q)


def _sum(ratio: Callable[[BallArray], BallArray], q: BallArray) -> BallArray | None:
    """Enclose the series that starts with 1 and in which term k + 1 over term k is ratio(q^k)."""
    if not q.upper.max() < _MAX_MODULUS:
        return None
    total, term, x = BallArray.of(0), BallArray.of(1), BallArray.of(1)
    for k in range(1, _MAX_TERMS):
        total, term, x = total + term, term * ratio(x), x * q
        if k % 4 == 0 and not (term.size > math.exp(-_NATS) * total.size).any():
            break
    bound = ratio(BallArray.of(0).widened(x.upper)).upper  # over a ball that holds every later q^k
    return total.widened(term.upper / (1 - bound), bound < _MAX_RATIO)


def _times_quotient(value: BallArray | None, a: BallArray, b: BallArray, q: BallArray) -> BallArray | None:
    """Enclose value · (a; q)∞ / (b; q)∞."""
    above, below = _infinite_product(a, q), _infinite_product(b, q)
    return value and above and below and value * above / below


def _bessel(kind: BallArray, nu: BallArray, x: BallArray, q: BallArray) -> BallArray | None:
    if q.is_complex or x.is_complex or (number := _integer(kind)) not in (1, 2, 3):
        return None
    half, b = x * BallArray.of(0.5), (q.log() * (nu + 1)).exp()
    square = half * half
    total = _series(lambda y: -square * y * (q if number == 3 else b * y), [b], q)
    if number == 1:  # the second kind over (−x²/4; q)∞
        total = _times_quotient(total, BallArray.of(0), -square, q)
    return _times_quotient(total and total * (half.log() * nu).exp(), b, q, q)


def _theta(n: BallArray, z: BallArray, q: BallArray, derivative: BallArray) -> BallArray | None:
    kind = _integer(n)
    if kind not in (1, 2, 3, 4) or _integer(derivative) or (kind < 3 and q.is_complex):
        return None
    step = (q if kind > 2 else q * q) * (1 if kind in (2, 3) else -1)

    def side(u: BallArray) -> BallArray | None:
        """Enclose the terms with k ≥ 0, where u = exp(iz)."""
        square = u * u
        total = _sum(lambda x: step * x * x * square, q)
        return total if kind > 2 else total and total * (u if kind == 2 else u * BallArray.of(-1j))

    u = (z * BallArray.of(1j)).exp()
    if not (right := side(u)):
        return None
    if not (z.is_complex or q.is_complex):
        total = BallArray(right.mid.real, right.rad) * 2  # the other side is the conjugate
    elif left := side(u.reciprocal()):
        total = right - left if kind == 1 else right + left
    else:
        return None
    return total + -1 if kind > 2 else total * (q.log() * BallArray.of(0.25)).exp()


def _integer(n: BallArray) -> int:
    """Return the value of an argument that is one small whole number throughout, and else −1."""
    is_whole = not n.is_complex and n.mid.size == 1 and n.is_exact[0] and n.mid[0] in range(_MAX_TERMS)
    return int(n.mid[0]) if is_whole else -1


def _reciprocal(value: BallArray | None) -> BallArray | None:
    return value and value.reciprocal()


def _first(arguments: Arguments) -> BallArray:
    return next(iter(arguments.values()))


FORMULAS: dict[str, Formula] = {
    "qpochhammer": _product,
    "qp": _product,
    "qpochhammer_product": _product,
    "qexp_small": lambda given: _reciprocal(_infinite_product(given["z"], given["q"])),
    "qexp_big": lambda given: _infinite_product(-given["z"], given["q"]),
    "qnumber": lambda given: _number(given["x"], given["q"]),
    "qgamma": lambda given: _gamma(_first(given), given["q"]),
    "qfactorial": lambda given: _gamma(_first(given) + 1, given["q"]),
    "qfac": lambda given: _gamma(_first(given) + 1, given["q"]),
    "qrgamma": lambda given: _reciprocal(_gamma(given["x"], given["q"])),
    "qdigamma": lambda given: _digamma(given["x"], given["q"]),
    "qloggamma": lambda given: _log_gamma(given["x"], given["q"]),
    "qhyper": _qhyper,
    "jtheta": lambda given: _theta(**given),
    "qbessel": lambda given: _bessel(**given),
}
