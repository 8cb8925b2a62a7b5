"""Cases for weak asymmetry, reverse bias and one species, on lattices too long for the master equation."""

from fractions import Fraction

from support import assert_close

from campaign.masep_cases import draw_fugacity, draw_rate
from masep import DomainError, Model, SingleSpecies, enumeration


def draw_plain_rate(rng):
    return Fraction(rng.randint(1, 9), rng.choice([2, 5, 10]))


def draw_at(rng, q, species, rate=draw_plain_rate):
    rates = {name: rate(rng) for name in ("alpha", "beta", "gamma", "delta")}
    rates |= {name: 0 for name in ("gamma", "delta") if rng.random() < 0.2}
    if species == 1:
        return SingleSpecies(q=q, **rates)
    rates["gamma"] = rates["gamma"] and max(rates["gamma"], 1 - Fraction(q) - rates["alpha"])
    return Model(q=q, **rates, r=[rate(rng) for _ in range(species - 2)])


def compare(model, L, xi, method, other, dps=20):
    """Compare two methods, leaving out the points where one species has no integral."""
    options = {"pole_free": True} if model.N == 1 else {}
    if method == "contour" and model.N == 1 and (model._rates.first_pole() or 0) >= L:
        method = "auto"
    expected = model.partition_function(L, xi, other, dps=dps + 5, **options)
    assert_close(model.partition_function(L, xi, method, dps=dps, **options), expected, dps)


def weak_asymmetry(rng):
    model = draw_at(rng, rng.choice(["0.95", "0.98", "0.99"]), rng.choice([1, 2]))
    compare(model, rng.choice([100, 1000, 5000]), draw_plain_rate(rng), "contour", "chebyshev")


def many_species_in_weak_asymmetry(rng):
    model = draw_at(rng, rng.choice(["0.9", "0.95", "0.98"]), rng.choice([3, 4, 6]))
    compare(model, rng.choice([30, 200, 600]), draw_plain_rate(rng), "contour", "recursion")


def complex_fugacity(rng):
    model, xi = (
        draw_at(rng, rng.choice(["0", "1/2", "0.9"]), 1),
        f"{rng.randint(-20, 20) / 10}+{rng.randint(1, 20) / 10}j",
    )
    compare(model, rng.choice([10, 300, 3000]), xi, "contour", "chebyshev")


def fourier_sum(rng):
    model = draw_at(rng, rng.choice(["0.95", "0.98"]), rng.choice([3, 4, 6]))
    method = "fourier" if model.gamma else "contour"
    compare(model, rng.choice([300, 600]), draw_plain_rate(rng), method, "recursion", dps=10)


def kpz_scaling(rng):
    root, species = rng.choice([10, 30, 60]), rng.choice([1, 2])
    q = 1 - Fraction(2, root)
    a, b, c, d = (
        q ** rng.randint(low, 4) * rng.choice([1, 1, 1 - Fraction(1, root)]) for low in (-4, -4, 1, 1)
    )
    alpha, beta = (1 - q) / ((1 + a) * (1 - c)), (1 - q) / ((1 + b) * (1 - d))
    rates = {"q": q, "alpha": alpha, "beta": beta, "delta": b * d * beta}
    model = SingleSpecies(gamma=a * c * alpha, **rates) if species == 1 else Model(gamma=a * alpha, **rates)
    compare(model, root * root, 1, "contour", "chebyshev")


def reverse_bias(rng):
    model = draw_at(
        rng, rng.choice(["1.02", "1.05", "3/2", "2", "1000"]), rng.choice([2, 2, 3, 5]), draw_rate
    )
    compare(model, rng.choice([1, 10, 100, 400]), draw_rate(rng), "reverse_bias", "recursion")
    assert_close(model.partition_function(10**18 + 1), model.asymptotics()(10**18 + 1), 14)


def chebyshev_moments(rng):
    q = rng.choice(["0", "1/2", "0.9", "0.999", "0.999999999", "1.000000001", "1.001"])
    model, xi = draw_at(rng, q, rng.choice([1, 2]), draw_rate), draw_fugacity(rng)
    compare(model, rng.choice([5, 60, 450]), 1 if str(xi) in ("0", "0+0j") else xi, "chebyshev", "recursion")


def taylor_series(rng):
    while (
        model := draw_at(rng, rng.choice(["0", "1/4", "1/2", "3/4"]), rng.choice([1, 2, 4]))
    ).phase != "maximal current":
        pass
    compare(model, 10 ** rng.choice([12, 24]), 1, "taylor", "contour", dps=rng.choice([15, 100]))


def one_species_against_enumeration(rng):
    while True:
        rates = {
            name: rng.choice([0, 1, draw_rate(rng), draw_rate(rng)])
            for name in ("q", "p", "alpha", "beta", "gamma", "delta")
        }
        try:
            model, L = SingleSpecies(**rates), rng.randint(1, 5)
            break
        except DomainError:  # no unique stationary state
            pass
    assert_close(model.current(L), enumeration.currents(model, L)[1], 15)
    for name in ("densities", "variances", "profile", "number_distribution"):
        assert_close(getattr(model, name)(L), getattr(enumeration, name)(model, L), 15)


CASES = {
    "weak asymmetry": weak_asymmetry,
    "many species, q near 1": many_species_in_weak_asymmetry,
    "complex fugacity": complex_fugacity,
    "Fourier sum": fourier_sum,
    "KPZ scaling": kpz_scaling,
    "reverse bias": reverse_bias,
    "Chebyshev moments": chebyshev_moments,
    "Taylor series": taylor_series,
    "one species": one_species_against_enumeration,
}
