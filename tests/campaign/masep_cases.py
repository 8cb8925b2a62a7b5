"""Cases for masep, weighted toward degenerate points, extreme rates, and q near 0 and 1."""

from fractions import Fraction

import mpmath
from support import assert_close

from masep import Model, enumeration


def draw_rate(rng):
    if rng.random() < 0.25:
        return rng.randint(1, 9) * Fraction(10) ** rng.randint(-9, 8)
    return Fraction(rng.randint(1, 6), rng.choice([1, 2, 3, 4, 5, 6, 8, 10]))


def draw_q(rng, highest):
    """Draw q up to 0.9, up to 0.99, or, if ``highest`` is None, anywhere."""
    choices = ["1/2", "1/2", "1/3", "1/4", "2/3", "3/4", "1/10", "0", "1e-3", "1e-9", "0.9"]
    if highest is None:
        choices += ["0.99", "0.999999999", "1", "1.000000001", "3/2", "2", "1000"]
    return Fraction(highest if highest and rng.random() < 0.04 else rng.choice(choices))


def draw_special(rng, q):
    """Draw a positive number on or very near the lattice of powers of q, where poles meet."""
    value = rng.choice([1, 1, 1, 2, 3]) * (q or Fraction(1, 2)) ** rng.randint(-2, 1)
    return value * (1 + rng.choice([0, 0, 1, -1]) * Fraction(1, 10 ** rng.choice([3, 12, 30])))


def draw_model(rng, species=2, highest=None):
    q = draw_q(rng, highest)
    alpha, beta = draw_rate(rng), draw_rate(rng)
    gamma, delta = (draw_rate(rng) if rng.random() < 0.85 else 0 for _ in range(2))
    if q < 1 and rng.random() < 0.5:  # set the rates from the parameters of the integrand
        b, d = draw_special(rng, q), -rng.choice([0, q, q * q, Fraction(1, 2), Fraction(1, 3)])
        beta = (1 - q) / ((1 + b) * (1 + d))
        delta, a = -b * d * beta, draw_special(rng, q)
        c = -rng.choice([0, q, Fraction(1, 2)]) if gamma else a
        alpha = (1 - q) / ((1 + c) * (1 + a * bool(gamma)))
        gamma = a * alpha if gamma else 0
    r = [0 if rng.random() < 0.1 else draw_rate(rng) for _ in range(species - 2)]
    return Model(
        q=q, alpha=alpha, gamma=max(gamma, 1 - q - alpha) if gamma else 0, beta=beta, delta=delta, r=r
    )


def draw_fugacity(rng, real=False):
    size = rng.choice([1, 1, 0, 2, Fraction(1, 2), draw_rate(rng), draw_rate(rng)])
    kind = rng.random()
    if kind < 0.2 and not real:
        return f"{rng.choice([0, 1, -1, '3/5', -2])}+{size}j"
    return -size if kind < 0.45 else size


def draw_small(rng):
    """Draw a model, a length that the master equation can solve quickly, and the digits."""
    model = draw_model(rng, rng.choice([2, 2, 3, 4, 5, 6]))
    return model, rng.randint(1, {2: 4, 3: 3}.get(model.N, 2)), rng.choice([5, 15, 30, 60])


def contour_against_recursion(rng):
    model, xi, dps = draw_model(rng, highest="0.99"), draw_fugacity(rng), rng.choice([5, 15, 30])
    L = rng.choice([0, 1, 2, 5, 20, 60, 150, 300])
    expected = model.partition_function(L, xi, "recursion", dps=dps + 10)
    assert_close(model.partition_function(L, xi, "contour", dps=dps), expected, dps)


def grand_contour_against_coefficients(rng):
    model, L = draw_model(rng, rng.choice([2, 3, 4]), highest="3/4"), rng.choice([30, 80, 400])
    fugacities = [draw_fugacity(rng) for _ in range(model.N - 1)] + [draw_special(rng, Fraction(1, 2))]
    fugacities[0] = fugacities[0] if fugacities[0] and "0+0j" not in str(fugacities[0]) else 1
    expected = model.grand_partition_function(L, fugacities, "coefficients", dps=25)
    assert_close(model.grand_partition_function(L, fugacities, "contour"), expected, 15)


def long_lattice_against_asymptotics(rng):
    model = draw_model(rng, rng.choice([2, 2, 3]), highest="0.9")
    # Within ε of a critical line the asymptotic form needs L ≫ 1/ε², so draw again until none is that near.
    while any(0 < abs(gap) < 1e-4 for gap in _distances_to_lines(model)):
        model = draw_model(rng, model.N, highest="0.9")
    L, form = 10**24, model.asymptotics()
    assert_close(model.partition_function(L), form(L), 2)
    assert_close(model.current(L), form.current, 8)


def _distances_to_lines(model):
    with mpmath.workdps(120):
        q, alpha, beta, gamma, delta = (
            mpmath.mpf(int(x.numerator)) / int(x.denominator)
            for x in (model.q, model.alpha, model.beta, model.gamma, model.delta)
        )
        a, s = gamma / alpha if gamma else (1 - q) / alpha - 1, (1 - q + delta - beta) / beta
        b = (s + mpmath.sqrt(s * s + 4 * delta / beta)) / 2
        near_minus_one = [(1 - q) / (alpha + gamma), (1 - q) / beta / (1 + b)]
        return [mpmath.chop(gap, 1e-80) for gap in (a - 1, b - 1, (a - b) / max(a, b, 1), *near_minus_one)]


def partition_against_enumeration(rng):
    model, L, dps = draw_small(rng)
    fugacities = [draw_fugacity(rng) for _ in range(model.N)]
    expected = model.grand_partition_function(L, fugacities, "enumeration", dps=dps + 10)
    assert_close(model.grand_partition_function(L, fugacities, dps=dps), expected, dps)
    xi = draw_fugacity(rng, real=True)
    assert model.partition_function(L, xi, exact=True) == enumeration.partition_function(model, L, xi)


def _against_enumeration(name):
    def case(rng):
        model, L, dps = draw_small(rng)
        expected = getattr(enumeration, name)(model, L)
        assert (getattr(model, name)(L, exact=True) == expected).all()
        assert_close(getattr(model, name)(L, dps=dps), expected, dps)

    return case


def probability_and_current_against_enumeration(rng):
    model, L, dps = draw_small(rng)
    configuration = tuple(rng.randint(0, model.N) for _ in range(L))
    assert_close(
        model.probability(configuration, dps=dps), enumeration.stationary_state(model, L)[configuration], dps
    )
    assert_close(model.current(L, dps=dps), enumeration.currents(model, L)[-1], dps)


def coefficients_against_recursion(rng):
    model, L, xi = draw_model(rng, rng.choice([2, 2, 3])), rng.choice([10, 40, 100]), draw_rate(rng)
    k = rng.randint(0, L)
    with mpmath.workdps(30):
        values = model.coefficients(L, dps=20)
        total = sum(z * (mpmath.mpf(xi.numerator) / xi.denominator) ** n for n, z in enumerate(values))
        factor = model.equilibrium_factor(k) * model.replace(r=()).coefficient(L, k)
    assert_close(total, model.partition_function(L, xi, "recursion", dps=25), 19)
    assert_close(values[k], factor, 19)


def densities_against_profile(rng):
    model, L = draw_model(rng, rng.choice([2, 2, 3, 4])), rng.choice([10, 30])
    if model.N == 2 and model.q <= 0.9:
        L *= 10
    with mpmath.workdps(25):
        assert_close(model.densities(L, dps=15), model.profile(L, dps=20).sum(axis=0) / L, 15)


def long_densities_against_secants(rng):
    # The mean number of middle particles is the slope of log Z_L in log ξ.
    model, L = draw_model(rng, highest="3/4"), 10 ** rng.choice([4, 9, 18])
    with mpmath.workdps(75):
        step = Fraction(1, 10**35)
        below, above = (model.partition_function(L, 1 + sign * step) for sign in (-1, 1))
        assert_close(model.densities(L, dps=12)[1], mpmath.log(above / below) * 10**35 / (2 * L), 12)


def zeros_against_recursion(rng):
    model, L, xi = draw_model(rng, rng.choice([2, 3])), rng.choice([1, 3, 8, 25]), draw_rate(rng)
    with mpmath.workdps(30):
        product = mpmath.fprod(1 - xi.numerator / (xi.denominator * zero) for zero in model.zeros(L))
        ratio = model.partition_function(L, xi, "recursion") / model.partition_function(L, 0, "recursion")
    assert_close(product, ratio, 26)


CASES = {
    "contour": contour_against_recursion,
    "grand contour": grand_contour_against_coefficients,
    "asymptotics": long_lattice_against_asymptotics,
    "partition function": partition_against_enumeration,
    **{
        f"small {name}": _against_enumeration(name)
        for name in ("coefficients", "number_distribution", "densities", "variances", "profile")
    },
    "probability and current": probability_and_current_against_enumeration,
    "coefficients": coefficients_against_recursion,
    "profile": densities_against_profile,
    "densities": long_densities_against_secants,
    "zeros": zeros_against_recursion,
}
