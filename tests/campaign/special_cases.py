"""Cases for the theta, q-Bessel, q-polygamma and elliptic gamma functions, series near q = 1, and floats."""

import warnings

import mpmath
import numpy as np
from flint import acb, arb, ctx, fmpq
from support import assert_close

import qfuncs
from campaign.product_cases import DIRECTIONS, draw_base, draw_digits, draw_size
from qfuncs import ball, fp
from qfuncs.proving import prove, to_ball


def draw_number(rng, largest=3):
    """Draw a number that lies on no lattice of powers of the bases used here."""
    return rng.choice([1, -1, *DIRECTIONS]) * fmpq(rng.randint(1, 1008), 1009) * largest


def theta_against_the_triple_product(rng):
    q, z, dps = draw_base(rng, 5), draw_number(rng), draw_digits(rng)

    def product():
        w = (acb(0, 2) * to_ball(z)).exp()
        return ball.qpochhammer_product([q**4, -q * w, -q / w], q * q) * (1 - q * q)

    assert_close(qfuncs.jtheta(3, z, q, dps=dps), prove(product, dps + 5), dps)


def bessel_against_its_series(rng):
    kind, q, dps = rng.randint(2, 3), fmpq(rng.randint(1, 9), 10), draw_digits(rng)
    nu, x = rng.choice([rng.randint(-4, 4) * fmpq(1), draw_number(rng)]), draw_number(rng, 9)

    def series():
        half, power = acb(to_ball(x)) / 2, lambda y: (to_ball(y) * arb(q).log()).exp()
        product, total = ball.QPochhammer(q), 0
        for k in range(ctx.prec // 2 + 40):
            weight = power(k * (k + nu) if kind == 2 else k * (k + 1) // 2) / ball.qpochhammer(q, q, k)
            total += (-half * half) ** k * weight * product(power(nu + k + 1))
        return total * half ** to_ball(nu) / product(q)

    assert_close(qfuncs.qbessel(kind, nu, x, q, dps=dps), prove(series, dps + 5), dps)


def polygamma_against_duplication(rng):
    q, m, dps = abs(draw_base(rng, 9, [fmpq(1)])) ** rng.choice([1, -1]), rng.randint(2, 9), draw_digits(rng)
    x = draw_number(rng, rng.choice([3, 100]))
    halves = prove(lambda: ball.qpolygamma(m, x, q * q) + ball.qpolygamma(m, x + fmpq(1, 2), q * q), dps + 5)
    with mpmath.workdps(dps + 5):
        assert_close(qfuncs.qpolygamma(m, 2 * x, q, dps=dps), halves / 2 ** (m + 1), dps)


def elliptic_gamma_against_its_shift(rng):
    p, q, z, dps = draw_base(rng, 2), draw_base(rng, 2), draw_size(rng) * draw_number(rng), draw_digits(rng)
    shifted = prove(
        lambda: ball.elliptic_gamma(p * z, p, q) / ball.qpochhammer_product([z, q / z], q), dps + 5
    )
    assert_close(qfuncs.elliptic_gamma(z, p, q, dps=dps), shifted, dps)


def long_series_against_the_binomial_theorem(rng):
    """With b = cq the series is two cases of the q-binomial theorem, which the evaluation does not notice."""
    q = 1 - fmpq(rng.randint(1, 9), 10**5)
    if rng.random() < 0.5:  # the terms cancel, but the series dominates its q-difference equation
        a, c, z = draw_number(rng, 1) / 3, draw_number(rng, 1) / 3, draw_number(rng, 1)
    else:  # the terms are positive
        a, c, z = (rng.choice([fmpq(rng.randint(1, 100), 101), q ** rng.randint(2, 6)]) for _ in range(3))

    def closed():
        return ball.qpochhammer(a * z * q, q) / ball.qpochhammer(z, q) * (1 - a * z - c * (1 - z)) / (1 - c)

    assert_close(qfuncs.qhyper([a, c * q], [c], q, z), prove(closed, 20), 15)


def floats_against_proved_values(rng):
    q = rng.choice([1, 1, -1, 0.6 + 0.8j]) * rng.choice([1e-9, 0.1, 0.5, 0.8, 0.95]) * rng.uniform(0.9, 1)
    scale, draw = rng.choice([1e-5, 0.5, 1, 4, 30]), lambda: rng.uniform(-1.5, 1.5)
    x = scale * np.array([draw() + rng.choice([0, 1j]) * draw() for _ in range(32)])
    x = rng.choice([x, x.real])
    name, *arguments = rng.choice(
        [
            *((name, x, q) for name in ("qp", "qexp_small", "qgamma", "qrgamma", "qdigamma", "qnumber")),
            ("qhyper", [draw(), draw()], [draw()], q, x),
            ("qhyper", [draw()], [x, draw()], q, draw()),
            ("qbessel", rng.randint(1, 3), draw(), x, q),
        ]
    )
    with warnings.catch_warnings(), mpmath.workdps(30):
        warnings.simplefilter("error")
        for got, proved in zip(
            getattr(fp, name)(*arguments).tolist(), getattr(qfuncs, name)(*arguments), strict=True
        ):
            assert not 1e-300 < abs(proved) < 1e300 or abs(proved - got) <= 2**-52 * abs(proved)


def ramanujan_against_the_modular_functions(rng):
    """The products of Ramanujan's functions, against FLINT's θ and η."""
    a, dps = draw_number(rng), draw_digits(rng)
    q = draw_base(rng, 3) or fmpq(1, 3)

    def theta():
        first, second = acb(to_ball(a)).log(), acb(to_ball(q / a)).log()
        return ball.jtheta(3, (first - second) / acb(0, 4), tau=(first + second) / acb(0, 2 * arb.pi()))

    assert_close(qfuncs.ramanujan_theta(a, q / a, dps=dps), prove(theta, dps + 5), dps)
    with mpmath.workdps(dps + 30):
        fifth = qfuncs.rogers_ramanujan(q) ** 5
        quotient = qfuncs.qp(q) / qfuncs.qp(q**5)
        right = 11 + fifth + quotient**6 / prove(lambda: q)
        assert abs(1 / fifth - right) < (abs(1 / fifth) + abs(fifth)) * mpmath.mpf(10) ** -dps


CASES = {
    "Ramanujan's functions": ramanujan_against_the_modular_functions,
    "theta functions": theta_against_the_triple_product,
    "q-Bessel functions": bessel_against_its_series,
    "q-polygamma": polygamma_against_duplication,
    "elliptic gamma": elliptic_gamma_against_its_shift,
    "series near q = 1": long_series_against_the_binomial_theorem,
    "floats": floats_against_proved_values,
}
