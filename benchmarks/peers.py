"""The models that the benchmarks use, and what a user would write without this library."""

import mpmath
from flint import arb, ctx, fmpq

DIGITS = 50
PHASES = {
    "maximal current": {"q": "1/2", "alpha": "3/5", "gamma": "3/10", "beta": "7/10", "delta": "1/10"},
    "high density": {"q": "1/2", "alpha": "3/5", "gamma": "3/10", "beta": "1/10", "delta": "1/5"},
    "low density": {"q": "1/2", "alpha": "1/5", "gamma": "9/10", "beta": "7/10", "delta": "1/10"},
}


def plain_recursion(rates, L):
    """Return Z_L from the recursion in the basis ⟨W|dⁿ, as a plain loop over arb."""
    with ctx.workprec(200):
        q, alpha, gamma, beta, delta = (arb(fmpq(rate)) for rate in rates.values())
        lam, c = gamma / alpha, (1 - q) / (alpha + gamma) - 1
        s, p = (1 - q + delta - beta) / beta, -delta / beta
        powers = [q**n for n in range(L + 1)]
        down = [1 - power for power in powers]
        stay = [2 + (c + lam) * power for power in powers]
        up = [1 - lam * c * power for power in powers]
        row = [arb(1)]
        for _ in range(L):
            longer = [arb(0)] * (len(row) + 1)
            for n, value in enumerate(row):
                longer[n] += stay[n] * value
                longer[n + 1] += up[n] * value
                if n:
                    longer[n - 1] += down[n] * value
            row = longer
        total, previous, moment = arb(0), arb(0), arb(1)
        for n, value in enumerate(row):
            total += value * moment
            previous, moment = moment, (s - p * c * powers[n]) * moment - p * down[n] * previous
        return total / (1 - q) ** L


def mpmath_integral(rates, L, digits):
    """Return Z_L from the paper's integral over the unit circle, which is right only at maximal current."""
    with mpmath.workdps(digits):
        q, alpha, gamma, beta, delta = map(mpmath.mpf, rates.values())
        lam, c, s = gamma / alpha, (1 - q) / (alpha + gamma) - 1, (1 - q + delta - beta) / beta
        gap = mpmath.sqrt(s * s + 4 * delta / beta)
        b, d = (s + gap) / 2, (s - gap) / 2

        def product(*arguments):
            return mpmath.fprod(mpmath.qp(a, q) for a in arguments)

        def theta(z, u, v):
            series = mpmath.qhyper([lam * z, lam / z], [lam * u, lam * v], q, u * v) if u else 1
            return product(lam * u, lam * v) / product(u * z, u / z, v * z, v / z) * series

        def integrand(angle):
            z = mpmath.expj(angle)
            weight = product(q, z**2, z**-2) / product(lam * z, lam / z)
            return (weight * theta(z, 0, c) * theta(z, b, d) * ((1 + z) * (1 + 1 / z) / (1 - q)) ** L).real

        # The integrand is even in the angle.
        return product(b * c, c * d) * mpmath.quad(integrand, [0, mpmath.pi]) / (2 * mpmath.pi)
