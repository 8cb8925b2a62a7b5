"""Cases for qhyper, the Askey–Wilson family and contour integrals.

The second route runs on bare Arb balls and rationals, at a precision that rises until its ball is tight.
"""

import math
from fractions import Fraction

import mpmath
import pytest
from flint import acb, arb, ctx, fmpq
from support import assert_close

import qfuncs
from qfuncs import PoleError


def draw_digits(rng):
    return rng.choice([5, 15, 15, 30, 60])


def draw_base(rng):
    """Draw a real q with |q| < 1."""
    usual = ["1/2", "1/2", "1/3", "-1/2", "2/3", "1/10", "1e-3", "1e-9", "-1e-9", "0.9", "-0.9"]
    return Fraction(rng.choice(["0.99", "-0.99"] if rng.random() < 0.04 else usual))


def draw_real(rng, q):
    """Draw a number that is plain, extreme, or on or very near the lattice of powers of q."""
    kind, sign = rng.random(), rng.choice([1, 1, -1])
    if kind < 0.25:
        return sign * rng.randint(1, 9) * Fraction(10) ** rng.randint(-9, 8)
    if kind < 0.55 and q:
        offset = rng.choice([0, 0, 1, -1]) * Fraction(1, 10 ** rng.choice([3, 12, 30]))
        return rng.choice([1, 1, 1, -1, 3]) * q ** rng.randint(-3, 2) * (1 + offset)
    return sign * Fraction(rng.randint(0, 7), rng.randint(1, 7))


def draw_number(rng, q):
    """Draw a Fraction, or a complex float."""
    real = draw_real(rng, q)
    return complex(real, draw_real(rng, q) or 1) if rng.random() < 0.15 else real


def enclose(x):
    return acb(x) if isinstance(x, complex) else acb(fmpq(*Fraction(x).as_integer_ratio()))


def tight(compute, digits, *numbers):
    """Return what ``compute`` makes of balls for the numbers, to more than ``digits`` digits."""
    for bits in (256 << doublings for doublings in range(10)):
        with ctx.workprec(bits):
            value = acb(compute(*map(enclose, numbers)))
        if value.is_finite() and value.rel_accuracy_bits() > 4 * digits + 10:
            return mpmath.mp.make_mpc(value._mpc_)
    raise AssertionError("the second route found no digits")


def lattice_index(a, q):
    """Return k if a is q^−k, among the k that ``draw_real`` and products of its numbers can reach."""
    return next((k for k in range(40) if not isinstance(a, complex) and a * q**k == 1), None)


def product(a, q):
    """Enclose (a; q)∞: factors until a is small, then −log (a; q)∞ = Σ a^k/(k (1 − q^k))."""
    value, small = acb(1), arb(2) ** -int(math.sqrt(ctx.prec * -math.log2(abs(complex(q)))) + 1)
    while abs(a.mid()) > small:
        value, a = value * (1 - a), a * q
    logarithm, k, a_k, q_k = acb(0), 1, a, q
    while a_k.abs_upper() >= arb(2) ** -ctx.prec:
        logarithm += a_k / (k * (1 - q_k))
        k, a_k, q_k = k + 1, a_k * a, q_k * q
    rest = arb(0, 4 * a_k.abs_upper() / (1 - abs(q)))
    return value * (acb(rest, rest) - logarithm).exp()


def plain_sum(upper, lower, q, z, regularized=False):
    """Sum a convergent series until its terms are negligible and no parameter can revive them.

    With ``regularized`` the sum is kept over a common denominator, so a lower parameter may be a pole.
    """
    total, term, scale, x = acb(1), acb(1), acb(1), acb(1)
    reach = max(abs(a.mid()) for a in [acb(1), *upper, *lower])
    while True:
        ratio = z * (-x) ** (1 + len(lower) - len(upper)) * math.prod(1 - a * x for a in upper) / (1 - q * x)
        below = math.prod((1 - b * x for b in lower), start=acb(1))
        term, scale, x = term * ratio, scale * below, x * q
        total = total * below + term
        settled = abs(x) * reach < 0.5 and abs(q) > 0 and ratio.abs_upper() < 0.8 * below.abs_lower()
        if settled and not term.abs_upper() > total.rad() + total.abs_upper() * arb(2) ** -ctx.prec:
            rest = arb(0, 1024 * term.abs_upper())
            total += acb(rest, rest)
            return total * math.prod(product(b * x, q) for b in lower) if regularized else total / scale


def assert_matches(value, compute, digits, *numbers):
    """Compare with a second route, which can only confirm that a zero is very small."""
    if value == 0:
        with ctx.workprec(4096):
            assert acb(compute(*map(enclose, numbers))).contains(0)
    else:
        assert_close(value, tight(compute, digits, *numbers), digits)


def convergent_series(rng):
    """A series that does not terminate, plain or regularised, against its definition."""
    q, digits, regularized = draw_base(rng), draw_digits(rng), rng.random() < 0.4
    s = rng.randint(0, 3)
    r = rng.randint(0, s + 1)
    upper = [a if lattice_index(a := draw_number(rng, q), q) is None else 0 for _ in range(r)]
    lower = [draw_number(rng, q) for _ in range(s)]
    z = draw_number(rng, q) or Fraction(1, 3)
    if r > s and abs(z) > 0.6:
        z = Fraction(rng.randint(-6, 6) or 1, 10)
    is_pole = any(lattice_index(b, q) is not None for b in lower)
    if rng.random() < 0.15 and abs(q) < 0.95:
        q, is_pole = complex(q) * (0.6 + 0.8j), 1 in lower
    if is_pole and not regularized:
        with pytest.raises(PoleError):
            qfuncs.qhyper(upper, lower, q, z)
        return
    value = qfuncs.qhyper(upper, lower, q, z, regularized=regularized, dps=digits)
    assert_matches(
        value, lambda q, z, *x: plain_sum(x[:r], x[r:], q, z, regularized), digits, q, z, *upper, *lower
    )


def terminating_series(rng):
    """A finite sum for any q, exact, rounded and regularised, against Fractions."""
    q = rng.choice([draw_base(rng), 1 / draw_base(rng), Fraction(10**9 - 1, 10**9), Fraction(-1)])
    n, digits = rng.choice([0, 1, 2, 3, 5, 12, 25]), draw_digits(rng)
    upper = [q**-n, *(draw_real(rng, q) for _ in range(rng.randint(0, 3)))]
    lower, z = [draw_real(rng, q) for _ in range(rng.randint(0, 3))], draw_real(rng, q)
    last = min(k for a in upper if (k := lattice_index(a, q)) is not None) if z else 0
    numerators = [Fraction(1)]
    for k in range(last):
        x = q**k
        ratio = z * (-x) ** (1 + len(lower) - len(upper)) * math.prod(1 - a * x for a in upper) / (1 - q * x)
        numerators.append(numerators[-1] * ratio)
    divisors = [math.prod(1 - b * q**k for b in lower) for k in range(last)]
    total = numerators[0]
    for numerator, divisor in zip(numerators[1:], divisors, strict=True):
        total = total * divisor + numerator

    if all(divisors):
        expected = total / math.prod(divisors)
        assert qfuncs.qhyper(upper, lower, q, z, exact=True) == expected
        assert_close(qfuncs.qhyper(upper, lower, q, z, dps=digits), expected, digits)
    else:
        with pytest.raises(PoleError):
            qfuncs.qhyper(upper, lower, q, z, exact=rng.random() < 0.5)
    if abs(q) < 0.995:
        value = qfuncs.qhyper(upper, lower, q, z, regularized=True, dps=digits)
        rest = [b * q**last for b in lower]
        assert_matches(
            value, lambda t, q, *x: t * math.prod(product(b, q) for b in x), digits, total, q, *rest
        )


def continued_series(rng):
    """2φ1 or 3φ2 at an array of any z, or in the base 1/q, against Jackson's transformation.

    The library turns to that identity only for a large z at which its own sum has cancelled.
    """
    q, digits = draw_base(rng), draw_digits(rng)
    a, b, c = (
        x if (x := draw_real(rng, q)) and lattice_index(x, q) is None else Fraction(5, 11) for _ in "abc"
    )
    points = [z if lattice_index(z := draw_number(rng, q), q) is None else 1j for _ in range(2)]
    form, d = rng.random(), 0
    if form < 0.2 and not any(isinstance(z, complex) for z in points):
        scaled = [z * a * b / (c * q) for z in points]
        values = qfuncs.qhyper([1 / a, 1 / b], [1 / c], 1 / q, scaled, dps=digits)
    elif form < 0.5:  # this pair of parameters multiplies term k by (1 − d q^k)/(1 − d)
        d = Fraction(rng.choice([-1, 13, 13_000_000]), 17)
        values = qfuncs.qhyper([a, b, d * q], [c, d], q, points, dps=digits)
    else:
        values = qfuncs.qhyper([a, b], [c], q, points, dps=digits)

    def jackson(a, b, c, q, z):
        return plain_sum([a, c / b], [c, a * z], q, b * z, True) / (product(c, q) * product(z, q))

    def expected(d, a, b, c, q, z):
        return (jackson(a, b, c, q, z) - (0 if d == 0 else d * jackson(a, b, c, q, q * z))) / (1 - d)

    for value, z in zip(values, points, strict=True):
        assert_matches(value, expected, digits, d, a, b, c, q, z)


def recurrence(n, x, a, b, c, d, q):
    """Return p_n by its three-term recurrence, for a ≠ 0 and abcd off the powers of q."""
    before, now, scale, abcd = 0, 1, 1, a * b * c * d
    for k in range(n):
        t = q**k
        lower = (1 - a * b * t) * (1 - a * c * t) * (1 - a * d * t)
        up = lower * (1 - abcd * t / q) / (a * (1 - abcd * t * t / q) * (1 - abcd * t * t))
        down = a * (1 - t) * (1 - b * c * t / q) * (1 - b * d * t / q) * (1 - c * d * t / q)
        down /= (1 - abcd * t * t / q**2) * (1 - abcd * t * t / q)
        before, now = now, ((2 * x - a - 1 / a + up + down) * now - down * before) / up
        scale *= lower / a
    return scale * now


def askey_wilson_polynomial(rng):
    """p_n, exact and rounded, with its parameters in any order, against the recurrence in Fractions."""
    q = rng.choice([draw_base(rng), 1 / draw_base(rng), Fraction(rng.choice(["1", "-1", "0.999999999"]))])
    n, digits = rng.choice([0, 1, 2, 3, 6, 13]), draw_digits(rng)
    while True:
        x, *parameters = (draw_real(rng, q) for _ in range(5))
        try:
            expected = recurrence(n, x, *parameters, q)
            break
        except ZeroDivisionError:
            continue
    rng.shuffle(parameters)
    assert qfuncs.askey_wilson(n, x, *parameters, q, exact=True) == expected
    assert_close(qfuncs.askey_wilson(n, x, *parameters, q, dps=digits), expected, digits)


def subfamily_polynomials(rng):
    """Arrays of Al-Salam–Chihara and q-Hermite polynomials, for any q, against their recurrence."""
    q = rng.choice([draw_base(rng), 1 / draw_base(rng), Fraction(rng.randint(-1, 1)), 1j, 0.6 + 0.8j])
    digits, lattice = draw_digits(rng), 0 if isinstance(q, complex) else q
    x, a, b = (draw_number(rng, lattice) for _ in range(3))
    degrees = [rng.randint(0, 4), rng.choice([5, 8, 21, 60])]
    if rng.random() < 0.4:
        a = b = 0
        values = qfuncs.continuous_qhermite(degrees, x, q, dps=digits)
    else:
        values = qfuncs.al_salam_chihara(degrees, x, a, b, q, dps=digits)

    def al_salam_chihara(n, x, a, b, q):
        before, now, t = 0, 1, 1
        for k in range(n):
            down = (1 - t) * (1 - a * b * q ** (k - 1)) if k else 0
            before, now, t = now, (2 * x - (a + b) * t) * now - down * before, t * q
        return now

    for n, value in zip(degrees, values, strict=True):
        assert_matches(value, lambda *numbers, n=n: al_salam_chihara(n, *numbers), digits, x, a, b, q)
    if not any(isinstance(number, complex) for number in (x, a, b, q)):
        n = degrees[0]
        assert qfuncs.al_salam_chihara(n, x, a, b, q, exact=True) == al_salam_chihara(n, x, a, b, q)
        assert qfuncs.continuous_qhermite(n, x, q, exact=True) == al_salam_chihara(n, x, 0, 0, q)


def weight_and_norm(rng):
    """The weight against its factors, and the norm against h_0 times the recurrence's coefficients."""
    q, digits, n = draw_base(rng), draw_digits(rng), rng.choice([0, 1, 2, 7])
    z, *parameters = (draw_real(rng, q) for _ in range(5))
    z = z or Fraction(3, 7)
    x = (z + 1 / z) / 2
    below = [u * point for u in parameters for point in (z, 1 / z)]
    zeros, poles = (sum(lattice_index(u, q) is not None for u in side) for side in ([z * z, z**-2], below))
    if poles > zeros:
        with pytest.raises(PoleError):
            qfuncs.askey_wilson_weight(x, *parameters, q)
    elif poles < zeros:
        assert qfuncs.askey_wilson_weight(x, *parameters, q) == 0
    else:

        def weight(z, q, *parameters):
            below = math.prod(product(u * z, q) * product(u / z, q) for u in parameters)
            return product(z * z, q) * product(1 / (z * z), q) / below

        near = z * (1 + Fraction(bool(poles), 10 ** (digits + 80)))  # a limit is met from next door
        value = qfuncs.askey_wilson_weight(x, *parameters, q, dps=digits)
        assert_matches(value, weight, digits, near, q, *parameters)

    pairs = [u * v for i, u in enumerate(parameters) for v in parameters[:i]]
    abcd = math.prod(parameters)
    if all(lattice_index(u, q) is None for u in [*pairs, abcd / q]):
        growth = math.prod(1 - u * q**k for u in [q, *pairs] for k in range(n))
        growth *= (
            (1 - abcd / q)
            / (1 - abcd * q ** (2 * n - 1))
            / math.prod(1 - abcd * q ** (k - 1) for k in range(n))
        )

        def norm(growth, abcd, q, *pairs):
            return growth * product(abcd, q) / math.prod(product(u, q) for u in [q, *pairs])

        assert_matches(
            qfuncs.askey_wilson_norm(n, *parameters, q, dps=digits), norm, digits, growth, abcd, q, *pairs
        )


def contour_residues(rng):
    """A Taylor coefficient of a rational function, at any scale, against its exact residue."""
    digits, scale = rng.choice([5, 15, 30]), fmpq(10) ** rng.choice([0, 0, -9, -3, 4, 9])
    n, order = rng.choice([0, 1, 5, 20, 45]), rng.choice([1, 1, 2, 7, 40])
    pole = rng.choice([1, -1]) * scale
    outer = scale * (1 - fmpq(1, rng.choice([2, 3, 10] if order > 2 else [2, 1000, 10**6])))
    annulus = (outer / rng.choice([2, 3, 50]), outer)
    forms = [
        lambda z: 1 / ((1 - z / pole) ** order * z ** (n + 1)),
        lambda z: (pole / (pole - z)) ** order / z ** (n + 1),
        lambda z: z ** -(n + 1) / (1 - z / pole) ** order,
    ]
    f = rng.choice(forms)
    assert_close(
        qfuncs.contour_integral(f, annulus, dps=digits),
        Fraction(str(math.comb(n + order - 1, n) / pole**n)),
        digits,
    )
    if order <= 2 and n <= 5 and rng.random() < 0.3:
        with pytest.raises(qfuncs.DomainError, match="not finite"):
            qfuncs.contour_integral(f, (annulus[0], 2 * scale))


CASES = {
    "convergent series": convergent_series,
    "terminating series": terminating_series,
    "continued series": continued_series,
    "Askey-Wilson polynomial": askey_wilson_polynomial,
    "subfamily polynomials": subfamily_polynomials,
    "weight and norm": weight_and_norm,
    "contour residues": contour_residues,
}
