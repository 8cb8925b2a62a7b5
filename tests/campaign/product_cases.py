"""Cases for qfuncs' products, weighted toward zeros, poles, extreme sizes, and q near 0, 1 and −1.

The other route is plain arithmetic on exact numbers or on mpmath's, FLINT's theta function, or an identity
that the evaluation does not use.
"""

import math
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb, ctx, fmpq
from support import assert_close

import qfuncs
from qfuncs import PoleError, ball
from qfuncs.proving import ComplexRational, prove, read_exact, to_ball

ONE, UNIT = fmpq(1), read_exact("1j", "i")
DIRECTIONS = [ONE, ONE, ONE, -ONE, -ONE, UNIT, (3 + 4 * UNIT) / 5, (12 * UNIT - 5) / 13]


def draw_digits(rng):
    return rng.choice([3, 15, 15, 30, 60])


def draw_size(rng):
    if rng.random() < 0.3:
        return rng.randint(1, 9) * fmpq(10) ** rng.randint(-9, 8)
    return fmpq(rng.randint(1, 12), rng.choice([1, 2, 3, 4, 7, 10]))


def draw_nudge(rng):
    return rng.choice([1, -1]) * fmpq(10) ** -rng.choice([3, 9, 30])


def draw_base(rng, nines, directions=DIRECTIONS):
    """Draw q with 0 < |q| ≤ 1 − 10^−nines. Near the circle, only roots of unity are approached closely."""
    direction = rng.choice(directions)
    if rng.random() < 0.5:
        return direction * fmpq(*rng.choice([(1, 2), (1, 4), (2, 3), (9, 10), (1, 1000), (1, 10**9)]))
    nines = nines if direction**4 == 1 else min(nines, 4)
    return direction * (1 - rng.randint(1, 6) * fmpq(10) ** -rng.randint(1, nines))


def draw_any_base(rng):
    q = draw_base(rng, 9)
    return rng.choice([q, q, q, 1 / q, 1 / q, rng.choice(DIRECTIONS), 0 * ONE])


def draw_point(rng, q):
    """Draw a number, often on or very near the lattice of powers of q."""
    if q != 0 and rng.random() < 0.35:
        return q ** rng.randint(-6, 4) * (1 + rng.choice([0, draw_nudge(rng)]))
    return draw_size(rng) * rng.choice([0, *DIRECTIONS])


def draw_exponent(rng):
    """Draw a number that is not an integer, often very near one."""
    whole = rng.choice(
        [rng.randint(-6, 6), rng.randint(-6, 6), rng.choice([1, -1]) * 10 ** rng.randint(2, 9)]
    )
    return whole + rng.choice(
        [fmpq(1, 3), fmpq(2, 7), draw_nudge(rng), ONE / 5 + UNIT * draw_size(rng), -UNIT / 3]
    )


def to_mpmath(x):
    if isinstance(x, ComplexRational):
        return mpmath.mpc(to_mpmath(x.real), to_mpmath(x.imag))
    return mpmath.mpf(int(x.p)) / int(x.q) if isinstance(x, fmpq) else x


def assert_is(actual, expected, digits):
    with mpmath.workdps(digits + 30):
        assert_close(actual, to_mpmath(expected), digits)


def assert_both_modes(function, arguments, expected, digits):
    assert_is(function(*arguments, dps=digits), expected, digits)
    if isinstance(expected, fmpq):
        assert function(*arguments, exact=True) == Fraction(int(expected.p), int(expected.q))


def plain_product(a, q, n):
    product = 1
    for _ in range(n):
        product, a = product * (1 - a), a * q
    return product


def finite_products_against_rationals(rng):
    q, dps = draw_any_base(rng), draw_digits(rng)
    a, n = draw_point(rng, q), rng.choice([0, 1, 2, 5, 9, 20, 40])
    function = rng.choice([qfuncs.qpochhammer, qfuncs.qp])
    assert_both_modes(function, (a, q, n), ONE * plain_product(a, q, n), dps)
    if q == 0:
        return
    if (reciprocal := plain_product(a / q**n, q, n)) == 0:
        with pytest.raises(PoleError):
            function(a, q, -n)
    else:
        assert_both_modes(function, (a, q, -n), ONE / reciprocal, dps)


def long_products_against_factors(rng):
    q, n, dps = draw_any_base(rng), rng.choice([65, 130, 400, 1000, 3000]), draw_digits(rng)
    points = [draw_point(rng, q) for _ in range(2)]
    values = qfuncs.qpochhammer(points, q, n, dps=dps)
    for a, value in zip(points, values, strict=True):
        if plain_product(a, q, 8) == 0:
            assert value == 0
            continue
        with ctx.workprec(4 * dps + 250):
            # Midpoints, since a long chain of complex balls would lose every bit.
            product, point, base = acb(1), acb(to_ball(a)), to_ball(q)
            for _ in range(n):
                product, point = (product * (1 - point)).mid(), (point * base).mid()
            expected = prove(lambda product=product: product, dps + 10)
        assert_close(value, expected, dps)


def triple_product_against_theta(rng):
    q, dps = draw_base(rng, 9), draw_digits(rng)
    z = draw_point(rng, q)
    z = -ONE if z == 0 else z
    with mpmath.workdps(dps + 1):
        product = qfuncs.qp(q * q) * qfuncs.qexp_big(-q * z, q * q) * qfuncs.qpochhammer(q / z, q * q)
    if any(z == q**k for k in range(-31, 32, 2)):
        assert product == 0
        return

    def theta():
        pi_i = acb(0, arb.pi())
        return acb.modular_theta(acb(to_ball(z)).log() / (2 * pi_i), acb(to_ball(q)).log() / pi_i)[3]

    assert_close(product, prove(theta, dps + 10), dps)


def huge_and_fractional_lengths_against_halves(rng):
    # (a; q)_2n = (a; q²)_n (aq; q²)_n, where (q²)^n = q^(2n) needs q > 0 unless n is an integer.
    dps = draw_digits(rng)
    if rng.random() < 0.5:
        q, n = draw_base(rng, 9, [ONE]), draw_exponent(rng)
    else:
        q, n = draw_base(rng, 9) ** rng.choice([1, -1]), rng.choice([1, -1]) * 10 ** rng.choice([4, 9, 18])
    a = draw_point(rng, q) * (1 + fmpq(1, 103 * 10 ** rng.choice([0, 9, 40])))  # never on a pole
    with mpmath.workdps(dps + 5):
        halves = qfuncs.qpochhammer([a, a * q], q * q, n).prod()
        assert_close(qfuncs.qpochhammer(a, q, 2 * n, dps=dps), halves, dps)
        if abs(to_mpmath(q)) < 1:
            halves = qfuncs.qexp_small(a, q * q) * qfuncs.qexp_small(a * q, q * q)
            assert_close(qfuncs.qexp_small(a, q, dps=dps), halves, dps)


def _pascal_row(n, q):
    row = [ONE]
    for _ in range(n):
        row = [left + q**k * right for k, (left, right) in enumerate(zip([0, *row], [*row, 0], strict=True))]
    return row


def combinatorics_against_pascal(rng):
    q, n, dps = draw_any_base(rng), rng.randint(0, 14), draw_digits(rng)
    k, row = rng.randint(0, n), _pascal_row(n, q)
    j, u, v = rng.randint(0, k), draw_point(rng, q), draw_point(rng, q)
    numbers = [sum((q**i for i in range(m)), 0 * ONE) for m in range(n + 1)]
    factorial = math.prod(numbers[1:], start=ONE)
    for function, arguments, expected in [
        (qfuncs.qnumber, (n, q), numbers[n]),
        (rng.choice([qfuncs.qfactorial, qfuncs.qfac]), (n, q), factorial),
        (qfuncs.qgamma, (n + 1, q), factorial),
        (qfuncs.qbinomial, (n, k, q), row[k]),
        (qfuncs.qmultinomial, (n, [j, k - j], q), row[k] * _pascal_row(k, q)[j]),
        (qfuncs.rogers_szego, (n, u, v, q), sum(c * u ** (n - i) * v**i for i, c in enumerate(row))),
    ]:
        assert_both_modes(function, arguments, expected, dps)
    for value, expected in zip(qfuncs.qbinomial(n, range(-1, n + 2), q), [0, *row, 0], strict=True):
        assert_is(value, expected, 15)


def large_indices_against_recurrences(rng):
    q, dps = draw_base(rng, 9) ** rng.choice([1, 1, -1]), draw_digits(rng)
    n = rng.choice([draw_exponent(rng), -rng.randint(1, 10**6), 10**9 + rng.randint(0, 10**18)])
    k = rng.choice([1, 2, 7, 70, 10**3, 10**6])
    with mpmath.workdps(dps + 5):  # [n, k] [k] = [n, k−1] [n−k+1]
        below = qfuncs.qbinomial(n, k - 1, q) * qfuncs.qnumber(n - k + 1, q) / qfuncs.qnumber(k, q)
        assert_close(qfuncs.qbinomial(n, k, q, dps=dps), below, dps)

    q, n = draw_base(rng, 2) ** rng.choice([1, -1]), rng.choice([30, 101, 400])
    u, v = draw_point(rng, q), draw_size(rng) * rng.choice(DIRECTIONS)

    def shifted():  # H_(n+1)(u, v) = u H_n(u, qv) + v H_n(u, v)
        return ball.rogers_szego(n, u, q * v, q) * to_ball(u) + ball.rogers_szego(n, u, v, q) * to_ball(v)

    if u != -v:
        assert_close(qfuncs.rogers_szego(n + 1, u, v, q, dps=dps), prove(shifted, dps + 5), dps)


def gamma_against_duplication(rng):
    q = rng.choice([draw_base(rng, 12, [ONE]) ** rng.choice([1, 1, -1])] * 9 + [ONE])
    x, half, dps = draw_exponent(rng), ONE / 2, draw_digits(rng)
    with mpmath.workdps(dps + 80):  # the sums cancel, and the power has a large exponent
        arguments, base, z = [x, x + half, half], mpmath.log(to_mpmath(1 + q)), to_mpmath(2 * x - 1)
        first, second, constant = qfuncs.qgamma(arguments, q * q, dps=dps + 5)
        expected = mpmath.exp(z * base) * first * second / constant
        assert_close(qfuncs.qgamma(2 * x, q, dps=dps), expected, dps)
        logarithm = qfuncs.qloggamma(2 * x, q, dps=dps)
        first, second, constant = qfuncs.qloggamma(arguments, q * q)
        expected = z * base + first + second - constant
        # Left of the imaginary axis the two sides have different cuts.
        turns = 0 if z.real > -1 else mpmath.nint((logarithm - expected).imag / (2 * mpmath.pi))
        assert_close(logarithm, expected + 2j * mpmath.pi * turns, dps)
        expected = base + qfuncs.qdigamma(arguments[:2], q * q).sum() / 2
        assert_close(qfuncs.qdigamma(2 * x, q, dps=dps), expected, dps)


def gamma_against_its_definition(rng):
    q = rng.choice(DIRECTIONS) * fmpq(*rng.choice([(1, 2), (1, 5), (2, 3), (1, 10**9)]))
    x, dps = draw_exponent(rng), rng.choice([3, 15, 30])
    if abs(to_mpmath(x)) > 50:
        x = rng.randint(-40, 40) + ONE / 3
    with mpmath.workdps(dps + 45):
        z, base = to_mpmath(x), to_mpmath(q)
        logarithm = mpmath.log(base)
        count = int((2.4 * mpmath.mp.dps + abs(z * logarithm)) / -logarithm.real) + 2
        points = [mpmath.exp(z * logarithm)]
        while len(points) < count:
            points.append(points[-1] * base)
        euler, power = plain_product(base, base, count), (1 - z) * mpmath.log(1 - base)
        gamma = mpmath.exp(power) * euler / mpmath.fprod(1 - y for y in points)
        assert_close(qfuncs.qgamma(x, q, dps=dps), gamma, dps)
        assert_close(qfuncs.qfactorial(x - 1, q, dps=dps), gamma, dps)
        digamma = logarithm * mpmath.fsum(y / (1 - y) for y in points) - mpmath.log(1 - base)
        assert_close(qfuncs.qdigamma(x, q, dps=dps), digamma, dps)
        if isinstance(q, fmpq) and q > 0:
            expected = power + mpmath.log(euler) - mpmath.fsum(mpmath.log(1 - y) for y in points)
            assert_close(qfuncs.qloggamma(x, q, dps=dps), expected, dps)


def _thicken(rng, x):
    """Return a ball that has x near a corner, so that a radius left out shows."""
    parts = [x.real, x.imag] if isinstance(x, ComplexRational) else [x]
    with ctx.workprec(400):
        radius = abs(to_ball(x)).mid() * arb(2) ** -rng.choice([2, 8, 20, 45, 90])
        parts = [arb((part + rng.choice([1, -1]) * 0.999 * radius).mid(), radius) for part in parts]
    return acb(*parts) if len(parts) == 2 else parts[0]


def balls_against_points_within(rng):
    q, positive = draw_base(rng, 6), draw_base(rng, 6, [ONE])
    a, x, n = draw_point(rng, q) * fmpq(104, 103), draw_exponent(rng), rng.choice([3, 100, 3000])
    function, arguments = rng.choice(
        [
            (ball.qpochhammer, (a, q)),
            (lambda a, q: ball.qpochhammer(a, q, n), (a, q)),
            (lambda a, q: ball.qpochhammer(a, q, -n), (a, q)),
            (ball.qpochhammer, (a, q, x)),
            (lambda a, q: ball.QPochhammer(q).taylor(a, 3)[2], (a, draw_base(rng, 2))),
            (ball.qexp_small, (a, q)),
            (ball.qexp_big, (a, q)),
            (ball.qnumber, (x, q)),
            (lambda x, q: ball.qbinomial(x, n, q), (x, q)),
            (lambda q: ball.qmultinomial(3 * n, [n, 2], q), (q,)),
            (lambda u, v, q: ball.rogers_szego(n // 10, u, v, q), (a, x, rng.choice([q, 1 / q]))),
            (rng.choice([ball.qgamma, ball.qfactorial, ball.qdigamma]), (x, rng.choice([q, 1 / q]))),
            (ball.qloggamma, (x, rng.choice([positive, 1 / positive]))),
        ]
    )
    inputs, bits = [rng.choice([y, _thicken(rng, y)]) for y in arguments], rng.choice([8, 30, 53, 120])
    with ctx.workprec(bits):
        rough = function(*inputs)
    with ctx.workprec(600):
        fine = acb(function(*arguments))
        assert fine.rel_accuracy_bits() > 150
        assert acb(rough).overlaps(fine), f"{rough} misses {fine}"


CASES = {
    "finite products": finite_products_against_rationals,
    "long products": long_products_against_factors,
    "triple product": triple_product_against_theta,
    "huge and fractional lengths": huge_and_fractional_lengths_against_halves,
    "q-combinatorics": combinatorics_against_pascal,
    "large indices": large_indices_against_recurrences,
    "q-gamma duplication": gamma_against_duplication,
    "q-gamma definition": gamma_against_its_definition,
    "product balls": balls_against_points_within,
}
