"""The formulas. Each argument is a ``Quotient`` or an ``fmpq``, and at least one is a ``Quotient``."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from operator import sub

from flint import fmpq

from qfuncs._core.errors import DomainError, PoleError
from qfuncs._core.exact import Scalar
from qfuncs._core.parsing import abbreviate
from qfuncs._formal.quotient import Quotient
from qfuncs.ball._hyper.series import Series
from qfuncs.ball._polynomials.askey_wilson import exact_polynomial, read_degree
from qfuncs.ball._polynomials.rogers_szego import by_recurrence
from qfuncs.ball._support.exact_powers import exact_power, growth
from qfuncs.ball._support.powers_of_q import exponent, vanishing_index
from qfuncs.ball._support.progression import Progression, geometric_sum, tree_product
from qfuncs.ball._support.splitting import sum_run

MAX_BITS = 10**9
_WORD_BITS = 64


def power(q: Scalar, x: Scalar) -> Scalar:
    if not isinstance(q, Quotient):
        return exact_power(q, exponent(_number(x, "an exponent"), "an exponent"))
    if q.root:
        q, x = q.root[0], x * q.root[1]
    n = _integer(x, "an exponent of q")
    _check_size(1, q, abs(n))
    return q**n


def qpochhammer(a: Scalar, q: Scalar, n: Scalar = None) -> Scalar:
    if n is None:
        return _infinite_product(a, q)
    count = _integer(n, "n")
    if count < 0:
        return 1 / qpochhammer(a * power(q, count), q, -count)
    count = min(count, _known_powers(q))
    _check_size(count, q, count * (count - 1) // 2, a)
    return Progression(q).product(a, count)


def qpochhammer_product(parameters: Sequence[Scalar], q: Scalar, n: Scalar = None) -> Scalar:
    if n is not None:
        count = min(abs(_integer(n, "n")), _known_powers(q))
        _check_size(count, q, len(parameters) * count * (count - 1) // 2, *parameters)
    return tree_product([fmpq(1), *(qpochhammer(a, q, n) for a in parameters)])


def qnumber(x: Scalar, q: Scalar) -> Scalar:
    n = _integer(x, "x")
    if n < 0:
        return -power(q, n) * qnumber(-n, q)
    _check_size(1, q, n)
    return geometric_sum(n, q)


def qfactorial(x: Scalar, q: Scalar) -> Scalar:
    n = _integer(x, "x")
    if n < 0:
        raise PoleError(f"[x]_q! has a pole at x = {abbreviate(n)}")
    _check_size(n * n.bit_length(), q, n * (n - 1) // 2)
    return _product_of_numbers(0, n, q)


def qgamma(x: Scalar, q: Scalar) -> Scalar:
    if (n := _integer(x, "x")) <= 0:
        raise PoleError(f"Γ_q has a pole at x = {abbreviate(n)}")
    return qfactorial(n - 1, q)


def qbeta(a: Scalar, b: Scalar, q: Scalar) -> Scalar:
    other, count = sorted([_integer(a, "a"), _integer(b, "b")])
    if count <= 0:
        raise ZeroDivisionError
    return 1 / (qnumber(count, q) * qbinomial(other + count - 1, count, q))


def qbinomial(n: Scalar, k: Scalar, q: Scalar) -> Scalar:
    top, k = _integer(n, "n"), _integer(k, "k")
    if k < 0 or 0 <= top < k:
        return 0
    if top < 0:
        return (-1) ** (k % 2) * power(q, top * k - k * (k - 1) // 2) * qbinomial(k - top - 1, k, q)
    short, long = sorted(min(side, _known_powers(q)) for side in (k, top - k))
    _check_size(short * (short + long).bit_length(), q, short * (long + short // 2))
    return _product_of_numbers(long, short, q) / _product_of_numbers(0, short, q)


def qmultinomial(n: Scalar, ks: Sequence[Scalar], q: Scalar) -> Scalar:
    top, lower = _integer(n, "n"), [_integer(k, f"ks[{i}]") for i, k in enumerate(ks)]
    if min(lower, default=0) < 0 or 0 <= top < sum(lower):
        return 0
    _check_size(sum(lower), q, sum(lower) * abs(top) // 2)
    tops = accumulate(lower, sub, initial=top)
    return tree_product([fmpq(1), *(qbinomial(m, k, q) for m, k in zip(tops, lower, strict=False))])


def rogers_szego(n: Scalar, u: Scalar, v: Scalar, q: Scalar) -> Scalar:
    degree = read_degree(_number(n, "n"))
    _check_size(degree, q, degree * degree // 4, u, v)
    return by_recurrence(degree, u, v, q)


def askey_wilson(n: Scalar, x: Scalar, *rest: Scalar) -> Scalar:
    degree, q = read_degree(_number(n, "n")), rest[-1]
    _check_size(degree, q, 2 * degree * degree, x, *rest[:-1])
    if isinstance(q, Quotient) and qpochhammer(q, q, degree) == 0:
        raise ZeroDivisionError
    return exact_polynomial(degree, x, *rest)


def qhyper(upper: Sequence[Scalar], lower: Sequence[Scalar], q: Scalar, z: Scalar) -> Scalar:
    degree = min((k for a in upper if (k := _vanishing_index(a, q)) is not None), default=None)
    if degree is not None:
        return terminating_qhyper(upper, lower, q, z, degree)
    # Term k has the factor z^k q^(excess·k(k−1)/2), which must make it vanish to the order of the series.
    excess = 1 + len(lower) - len(upper)
    count = _known_powers(z)
    if excess > 0 and (known := _known_powers(q)) < math.inf:
        count = min(count, math.isqrt(2 * known) + 2)
    is_regular = all(x.is_whole for x in (*upper, *lower, q, z) if isinstance(x, Quotient))
    if count == math.inf or not is_regular or (excess < 0 and _known_powers(q) < math.inf):
        raise DomainError(
            "with a polynomial or a symbol the series must end, by an upper parameter such as qpow(-3); "
            "a power series with no constant term may stand for z, or for q if r ≤ s"
        )
    return terminating_qhyper(upper, lower, q, z, count)


def terminating_qhyper(
    upper: Sequence[Scalar], lower: Sequence[Scalar], q: Scalar, z: Scalar, degree: int
) -> Scalar:
    """Return the sum of the terms up to this one."""
    _check_size(degree, q, (len(upper) + len(lower) + 1) * degree * degree // 2, *upper, *lower, z)
    total, term, scale = sum_run(Series(upper, lower, q, z, 1 + len(lower) - len(upper)).ratios, 0, degree)
    return fmpq(1) * (total + term) / scale


def _infinite_product(a: Scalar, q: Scalar) -> Scalar:
    if min(_known_powers(a), _known_powers(q)) == math.inf:
        raise DomainError(
            "an infinite product takes no polynomial or symbol; "
            "a or q may be a power series with no constant term"
        )
    if not isinstance(q, Quotient) and abs(q) >= 1:
        raise DomainError(f"q must have |q| < 1 for an infinite product, not q = {abbreviate(q)}")
    if isinstance(a, Quotient) and not a.is_whole:
        raise ZeroDivisionError
    if isinstance(q, Quotient) and a == q:
        return theta_sum(-q, -q * q)  # the pentagonal number theorem
    return qhyper([], [], q, a) if a != 1 else 0  # Euler's series, DLMF 17.5.1


def theta_sum(a: Scalar, b: Scalar, weight: Callable[[int], Scalar] = lambda k: 1) -> Scalar:
    """Return Σ weight(k) a^(k(k+1)/2) b^(k(k−1)/2) over all integers k. The weights are numbers."""
    base = a * b
    length = _known_powers(base)
    if length == math.inf or not all(x.is_whole for x in (a, b) if isinstance(x, Quotient)):
        raise DomainError(
            "a theta function takes no polynomial or symbol; q, or the product ab, may be a power series "
            "with no constant term"
        )
    kind, reach = type(base.above), math.isqrt(2 * length) + 1
    monomials = [_as_signed_power(base.above * 0 + getattr(x, "above", x)) for x in (a, b)]
    if monomials[0] and monomials[1]:  # each term is one coefficient
        _check_size(1, base, 0)
        (sign_a, degree_a), (sign_b, degree_b) = monomials[0], monomials[1]
        coefficients: list[Scalar] = [0] * length
        for k in range(-reach, reach + 1):
            i, j = k * (k + 1) // 2, k * (k - 1) // 2
            if (degree := i * degree_a + j * degree_b) < length:
                coefficients[degree] += sign_a ** (i % 2) * sign_b ** (j % 2) * weight(k)
        return Quotient(kind(coefficients, prec=length))
    _check_size(reach, base, length)
    total = base * 0
    for direction, ratio in ((1, a), (-1, b)):
        term = base**0
        for k in range(1, reach + 1):
            term, ratio = term * ratio, ratio * base
            total += Quotient(term.above * weight(direction * k))
    return Quotient(total.above + weight(0))


def _as_signed_power(series: Scalar) -> tuple[int, int] | None:
    """Return s and m if the series is s·t^m with s = ±1."""
    *lower, last = series.coeffs() or [0]
    return (1 if last == 1 else -1, len(lower)) if last in (1, -1) and all(c == 0 for c in lower) else None


def _product_of_numbers(start: int, count: int, q: Scalar) -> Scalar:
    """Return [start + 1]_q … [start + count]_q."""
    numbers, shift = [geometric_sum(start, q)], q**start
    for _ in range(count):
        numbers.append(numbers[-1] + shift)
        shift *= q
    return tree_product([q**0, *numbers[1:]])


def _vanishing_index(a: Scalar, q: Scalar) -> int | None:
    """Return the k ≥ 0 with a q^k = 1. Power series cannot show that, so for them it must come from qpow."""
    if not isinstance(a, Quotient):
        return vanishing_index(a, q)
    if a.exponent is not None:
        return -a.exponent if a.exponent <= 0 else None
    if a.is_series or not isinstance(q, Quotient):
        return None
    k = sum(a.degrees()) // max(1, sum(q.degrees()))
    return k if a * q**k == 1 else None


def _known_powers(x: Scalar) -> Scalar:
    """Return a k for which x^k is 0 to the order of the series, or infinity."""
    if isinstance(x, Quotient) and x.is_series and x.is_whole and x.above[0] == 0:
        return x.above.prec
    return math.inf


def _height(x: Scalar) -> int:
    """Estimate the bits that each further factor x adds to a coefficient."""
    if not isinstance(x, Quotient):
        return growth(fmpq(x))
    coefficients = [c for c in x.above.coeffs() if c != 0]
    tallest = max((c.height_bits() for c in coefficients if isinstance(c, fmpq)), default=1)
    return int(tallest + len(coefficients).bit_length() - 2)


def _check_size(factors: int, q: Scalar, powers_of_q: int, *others: Scalar) -> None:
    """Refuse a product of this many factors in ``others``, with this total power of q, if it is too long."""
    counts = [(q, powers_of_q), *((x, factors) for x in others)]
    formal = [(x, count) for x, count in counts if isinstance(x, Quotient)]
    if formal and formal[0][0].is_series:
        length = formal[0][0].above.prec
        size = length * (factors + powers_of_q.bit_length()) * _WORD_BITS
    else:
        degrees = zip(*([count * d for d in x.degrees()] for x, count in formal), strict=True)
        bits = factors + sum(count * max(0, _height(x)) for x, count in counts)
        size = math.prod(sum(column) + 1 for column in degrees) * (_WORD_BITS + bits)
    if size > MAX_BITS:
        raise DomainError(
            f"polynomials and series are limited to about {MAX_BITS:,} bits of coefficients, and these "
            "arguments need more; use a lower degree or fewer variables"
        )


def _number(x: Scalar, name: str) -> Scalar:
    if isinstance(x, Quotient):
        raise DomainError(f"{name} must be a rational number, not a polynomial, series or symbol")
    return x


def _integer(x: Scalar, name: str) -> int:
    if not isinstance(n := exponent(_number(x, name), name), int):
        raise DomainError(
            f"{name} must be an integer beside a polynomial, series or symbol, not {abbreviate(x)}"
        )
    return n
