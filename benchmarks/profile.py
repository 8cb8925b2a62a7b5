"""Density profiles at q = 1/2 and 50 digits, and the exact enumeration."""

from flint import arb, ctx

from benchmarks.timing import seconds
from masep import Model, enumeration

RATES = {"q": "1/2", "alpha": "3/5", "gamma": "3/10", "beta": "7/10", "delta": "1/10"}
RATIOS = ["2/3", "5/2"]


def _profile(L, r=()):
    return Model(**RATES, r=r).profile(L, dps=50)


def _plain_recursion(L):
    """Return Z_L from the recursion in the basis ⟨W|dⁿ, as a plain loop over arb."""
    with ctx.workprec(200):
        q, alpha, gamma, beta, delta = map(arb, RATES.values())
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


def track_profile_over_plain_recursion():
    """N = 2, L = 1000. The target is at most 5."""
    return seconds(lambda: _profile(1000)) / seconds(lambda: _plain_recursion(1000))


def track_four_species_over_two():
    """L = 200. The target is at most 200."""
    return seconds(lambda: _profile(200, RATIOS)) / seconds(lambda: _profile(200))


track_profile_over_plain_recursion.unit = track_four_species_over_two.unit = "ratio"


def peakmem_profile():
    """N = 2, L = 1000. The target is under 500 MB."""
    _profile(1000)


def time_enumeration_of_2187_states():
    enumeration._solve.cache_clear()
    enumeration.stationary_state(Model(**RATES), 7)
