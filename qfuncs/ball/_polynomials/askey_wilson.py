"""The Askey–Wilson polynomials on balls and rationals, with their weight and norm (DLMF §18.28(ii)).

The sum, and the limits of the weight, are in docs/bounds/qfuncs.md, "Askey–Wilson polynomials".
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

from flint import acb, arb, ctx, fmpq

from qfuncs._core.errors import PoleError
from qfuncs._core.exact import Ball, Operand, Scalar, height, is_exact, to_ball
from qfuncs._core.reading import read_integer
from qfuncs._core.sharing import shared
from qfuncs.ball._gamma.binomials import integer_qbinomial, rational_qbinomial
from qfuncs.ball._polynomials.surd import Surd
from qfuncs.ball._products.pochhammer import QPochhammer, qpochhammer
from qfuncs.ball._support.arithmetic import constant, integer_power, is_complex, unknown, with_extra_bits
from qfuncs.ball._support.estimates import check_work, estimate_log
from qfuncs.ball._support.exact_powers import check_exact_size, exact_root
from qfuncs.ball._support.powers_of_q import equals, operand, root_order, vanishing_index
from qfuncs.ball._support.progression import Progression
from qfuncs.ball._support.splitting import settle_cancellation, sum_run

MAX_DEGREE = 10**6
# For the limit on work: a term of the polynomial takes about this many real products.
_PRODUCTS_PER_TERM = 60
# The bits that a long sum loses are estimated from a trial at a degree this many times lower, in this range.
_TRIAL_SHRINKAGE = 64
_TRIAL_DEGREES = (64, 1024)
# The trial gets this many extra bits for each term. A loss of up to _ROUNDING_BITS is not cancellation.
_TRIAL_BITS_PER_TERM = 4
_ROUNDING_BITS = 48


def read_degree(n: Scalar) -> int:
    return read_integer(n, "n", 0, MAX_DEGREE)


def askey_wilson(n: int, x: Operand, a: Operand, b: Operand, c: Operand, d: Operand, q: Operand) -> Ball:
    """Enclose p_n(x; a, b, c, d | q), as ``qfuncs.askey_wilson`` defines it."""
    n, numbers = read_degree(n), _operands(x=x, a=a, b=b, c=c, d=d, q=q)
    x, *parameters, q = numbers
    check_work(n * (max(n, _PRODUCTS_PER_TERM) if root_order(q) else _PRODUCTS_PER_TERM), "lower n")
    if n % 2 and equals(x, 0) and _is_symmetric(parameters):
        return constant(0, *numbers)
    _check_cancellation(n, numbers)
    value = settle_cancellation(
        _ball_polynomial(n, *numbers), n, lambda: exact_polynomial(n, *numbers), _exact_bits(n, numbers)
    )
    return _typed(value, numbers)


def al_salam_chihara(n: int, x: Operand, a: Operand, b: Operand, q: Operand) -> Ball:
    """Enclose Q_n(x; a, b | q) = p_n(x; a, b, 0, 0 | q)."""
    return askey_wilson(n, x, a, b, 0, 0, q)


def continuous_qhermite(n: int, x: Operand, q: Operand) -> Ball:
    """Enclose H_n(x | q) = p_n(x; 0, 0, 0, 0 | q)."""
    return askey_wilson(n, x, 0, 0, 0, 0, q)


def rational_askey_wilson(n: Scalar, *numbers: Scalar) -> Scalar:
    """Return p_n exactly, for exact x, a, b, c, d and q."""
    n = read_degree(n)
    check_exact_size(int(_exact_bits(n, numbers)))
    return exact_polynomial(n, *numbers)


def _check_cancellation(n: int, numbers: Sequence[Scalar]) -> None:
    """Refuse at once a sum that would pass the limit on work only after the precision had climbed.

    While |q^k| stays near 1, each term loses about as many bits as the one before.
    """
    shortest, longest = _TRIAL_DEGREES
    if n < shortest * _TRIAL_SHRINKAGE or not all(map(is_exact, numbers)):
        return
    steady = n / max(1, 2 * n * abs(estimate_log(to_ball(numbers[-1]).abs_upper())))
    degree = min(int(steady) // _TRIAL_SHRINKAGE, longest)
    if degree < shortest:
        return

    def lost_bits() -> int:
        # Two degrees are tried, since x may lie near a zero of one of them.
        values = [_ball_polynomial(m, *numbers) for m in (degree, degree + 1)]
        held = [max(value.rel_accuracy_bits(), 0) for value in values if value.is_finite()]
        return max(ctx.prec - max(held, default=ctx.prec) - _ROUNDING_BITS, 0)

    foreseen = int(with_extra_bits(_TRIAL_BITS_PER_TERM * degree, lost_bits) * steady / degree)
    advice = "the sum loses that many bits by cancellation, so lower n"
    with_extra_bits(max(foreseen - ctx.prec, 0), lambda: check_work(_PRODUCTS_PER_TERM * n, advice))


def _ball_polynomial(n: int, x: Scalar, *rest: Scalar) -> Scalar:
    *parameters, q = rest
    base = to_ball(q)
    factorial = Progression(base).product(base, n)
    if is_exact(q) and not root_order(q) and factorial.contains(0):  # more precision will part it from 0
        return unknown(x, *rest)
    return _polynomial(n, *_roots(to_ball(x)), [*map(to_ball, parameters)], base, factorial)


def _polynomial(
    n: int, z: Scalar, w: Scalar, parameters: Sequence[Scalar], q: Scalar, factorial: Scalar
) -> Scalar:
    """Return p_n at x = (z + w)/2, where zw = 1, given ``factorial`` = (q; q)_n, as the sum over k of

    [n k] · (az, bz; q)_k (ab q^k; q)_(n−k) w^k · (cw, dw; q)_(n−k) (cd q^(n−k); q)_k z^(n−k).

    Unlike the 4φ3, it has no parameter in a denominator and no cancellation of order q^(−n²/2).
    """
    a, b, c, d = parameters
    az, bz, cw, dw, ab, cd = a * z, b * z, c * w, d * w, a * b, c * d

    def factors(start: int, stop: int) -> Iterator[tuple[Scalar, Scalar, Scalar, Scalar]]:
        rising, falling = ([q**k] for k in (start, n - stop))
        for _ in range(stop - start):
            rising.append(rising[-1] * q)
            falling.append(falling[-1] * q)
        for i in range(stop - start):
            up, down = rising[i], falling[-2 - i]  # q^k and q^(n−1−k)
            gained = (1 - az * up) * (1 - bz * up) * (1 - cd * down) * w
            lost = (1 - cw * down) * (1 - dw * down) * (1 - ab * up) * z
            yield gained, lost, 1 - falling[-1 - i], 1 - rising[i + 1]

    def ratios(start: int, stop: int) -> Iterator[tuple[Scalar, Scalar]]:
        return ((gained * above, lost * below) for gained, lost, above, below in factors(start, stop))

    if not n:
        return q**0
    if factorial != 0:  # for a ball: if it does not hold 0
        total, last, _ = sum_run(ratios, 0, n)
        return (total + last) * (1 / factorial)

    # At a root of unity the binomials have no ratio, so each is found by itself, at worst in n² steps.
    check_work(n**2 if root_order(q) else n**3, "lower n, or pass an exact q")
    binomial = rational_qbinomial if is_exact(q) else integer_qbinomial
    total, term = 0, 1
    for k, (gained, lost, _, _) in enumerate(factors(0, n)):
        total, term = (total + term * binomial(n, k, q)) * lost, term * gained
    return total + term


def exact_polynomial(n: int, x: Scalar, *rest: Scalar) -> Scalar:
    """Return p_n in the field of its arguments, with no check of their size."""
    *parameters, q = rest
    z, w = (Surd(x, sign, x * x - 1) for sign in (1, -1))
    value = _polynomial(n, z, w, parameters, q, Progression(q).product(q, n))
    return value.rational if isinstance(value, Surd) else value


def _exact_bits(n: int, numbers: Sequence[Scalar]) -> float:
    """Estimate the length of the numbers in ``exact_polynomial``. It is infinite if one is a ball."""
    if not all(map(is_exact, numbers)):
        return math.inf
    return 4 * n * (sum(map(height, numbers)) + n * height(numbers[-1]))


def _is_symmetric(parameters: Sequence[Scalar]) -> bool:
    """Tell whether negation permutes the parameters, which gives p_n the parity of n."""
    return all(map(is_exact, parameters)) and all(
        parameters.count(a) == parameters.count(-a) for a in parameters
    )


def askey_wilson_weight(x: Operand, a: Operand, b: Operand, c: Operand, d: Operand, q: Operand) -> Ball:
    """Enclose (z², z⁻²; q)∞ / ∏(uz, u/z; q)∞ over u = a, b, c, d, where x = (z + 1/z)/2."""
    numbers = _operands(x=x, a=a, b=b, c=c, d=d, q=q)
    x, *parameters, q = numbers
    product = shared(QPochhammer, q)
    root = None if not is_exact(x) else fmpq(0) if x * x == 1 else exact_root(x * x - 1, fmpq(1, 2))
    # An irrational z is neither a zero nor a pole.
    z, w = _roots(to_ball(x)) if root is None else (x + root, x - root)

    # Each factor is (u z^m; q)∞. One that vanishes here is replaced by its derivative in log z.
    factors = [(z * z, 2, 1), (w * w, -2, 1)]
    factors += [(u * point, m, -1) for u in parameters if not equals(u, 0) for point, m in ((z, 1), (w, -1))]
    order, value = 0, arb(1)
    for point, m, power in factors:
        if root is None or (k := vanishing_index(point, q)) is None:
            factor = product(point)
        else:
            order += power
            factor = -m * qpochhammer(point, q, k) * product(q)
        # Dividing one by one keeps wide balls finite: their product holds 0 long before a factor does.
        value = value * factor if power > 0 else value / factor
    # A factor that is a ball may vanish as well, and change the order.
    if not value.is_finite() or (order < 0 and value.contains(0)):
        return unknown(*numbers)
    if order < 0:
        raise PoleError("the weight has a pole here: x = (z + 1/z)/2 with z = u q^k for a parameter u")
    return _typed(arb(0) if order else value, numbers)


def askey_wilson_norm(n: int, a: Operand, b: Operand, c: Operand, d: Operand, q: Operand) -> Ball:
    """Enclose h_n = (abcd q^(n−1); q)_n (abcd q^2n; q)∞ / (q^(n+1), ab q^n, …, cd q^n; q)∞."""
    n, numbers = read_degree(n), _operands(a=a, b=b, c=c, d=d, q=q)
    *parameters, q = numbers
    product = shared(QPochhammer, q)

    def shifted(u: Scalar, steps: int) -> Scalar:
        """Return u q^steps, exactly if a product that starts there can vanish."""
        k = vanishing_index(u, q)
        return integer_power(q, steps - k) if k is not None and k >= steps else u * to_ball(q) ** steps

    below = math.prod(product(shifted(u, n)) for u in (q, *map(math.prod, combinations(parameters, 2))))
    if equals(below, 0):
        raise PoleError("the norm has a pole here: the product of two parameters is q^−k with k ≥ n")
    abcd = math.prod(parameters)
    head = qpochhammer(shifted(abcd, n - 1), q, n) if n else 1
    return _typed(head * product(shifted(abcd, 2 * n)) / below, numbers)


def _roots(x: Scalar) -> tuple[Scalar, Scalar]:
    """Enclose the two numbers z and 1/z whose mean is x, keeping the square root off its branch cut."""
    square = (x - 1) * (x + 1)
    if isinstance(x, arb) and square >= 0:
        root = square.sqrt()
    else:
        root = acb(square).sqrt() if square.real.mid() >= 0 else acb(-square).sqrt() * acb(0, 1)
    larger, smaller = sorted((x + root, x - root), key=lambda z: -z.abs_upper())
    # The smaller root loses bits by cancellation when |x| is large.
    return larger, 1 / larger if larger.abs_lower() > 2 else smaller


def _operands(**numbers: Scalar) -> list[Scalar]:
    return [operand(value, name) for name, value in numbers.items()]


def _typed(value: Ball, numbers: Sequence[Scalar]) -> Ball:
    """Return the value as an ``acb`` for complex arguments, and its real part for real ones."""
    return acb(value) if is_complex(*numbers) else value.real
