"""Z_L and single sites in weak asymmetry, in reverse bias and with many species, at 30 digits.

The unit T is a sixtieth of the plain recursion at L = 1000, or about one trapezoid sum at q = 1/2 and 50
digits. Each figure is that of the worst length, and of the worst rates where several are tried.
"""

import math
import time
from fractions import Fraction
from functools import partial

from benchmarks.peers import PHASES, plain_recursion
from benchmarks.timing import REHEARSAL, first_cases_in_rehearsal, seconds
from masep import DomainError, Model, SingleSpecies, work_limit

MAXIMAL, LOW = PHASES["maximal current"], PHASES["low density"]
HIGH = {**PHASES["high density"], "alpha": "4/5"}
SHOCKS = [
    {"alpha": "1/5", "gamma": "9/10", "beta": "1/10", "delta": "1/5"},
    {"alpha": "1/5", "gamma": "3/10", "beta": "1/2", "delta": "13/20"},
]
REVERSE = [MAXIMAL, {**MAXIMAL, "delta": 0}, {**MAXIMAL, "gamma": 0}, {**MAXIMAL, "gamma": 0, "delta": 0}]
LENGTHS = [1000, 3000, 10**4, 30_000, 10**5, 300_000, 10**6, 10**7, 10**9, 10**12]
MAP_QS = ["1/2", "0.9", "0.99", "0.999", "0.9999", "1.001", "1.05"]
MAP_LENGTHS = [10**3, 10**5, 10**8, 10**12]
MAP_SPECIES = [1, 2, 4]


def make(N, q, rates):
    rates = {**rates, "q": q}
    return SingleSpecies(**rates) if N == 1 else Model(**rates, r=["2/3", "5/2"][: N - 2])


def kpz(N, L, u, v):
    """Return the model with q = exp(−2/√L), λ or a = q^u, and b = q^v."""
    q = Fraction(repr(math.exp(-2 / math.sqrt(L))))
    a, b = (q ** int(x) if x == int(x) else Fraction(repr(float(q) ** x)) for x in (u, v))
    c = d = -(q**2)
    alpha, beta = (1 - q) / ((1 + a) * (1 + c)), (1 - q) / ((1 + b) * (1 + d))
    left = {"alpha": alpha, "gamma": a * alpha * (-c if N == 1 else 1)}
    return make(N, q, {**left, "beta": beta, "delta": -b * d * beta})


def partition(model, L, dps, xi=1):
    return model.partition_function(L, xi, dps=dps)


def one_site(model, L, dps, share):
    return model.profile(L, [1 + int(share * L)], dps=dps)


def worst(cases, call=partition, dps=30):
    """Return the longest time in units of T, for pairs of model and L. T is timed before and after."""
    if REHEARSAL:
        return seconds(lambda: Model(**MAXIMAL).partition_function(cases[0][1], dps=15))
    unit, longest = partial(seconds, partial(plain_recursion, MAXIMAL, 1000)), 0
    before = unit()
    for model, L in cases:
        model.replace(q="1/2").partition_function(1000)  # so that no import is timed
        start = time.perf_counter()
        call(model, L, dps)
        longest = max(longest, time.perf_counter() - start)
    return longest * 120 / (before + unit())


def over(N, q, every_rates, lengths=LENGTHS):
    return worst([(make(N, q, rates), L) for rates in every_rates for L in lengths])


class Timed:
    unit = "T"
    timeout = 1200


class WeakAsymmetry(Timed):
    params = ([1, 2], ["0.999", "0.9999"])
    param_names = ("N", "q")

    def track_ab_below_one(self, N, q):
        """The target is 300."""
        return over(N, q, [MAXIMAL, LOW, HIGH])

    def track_ab_above_one(self, N, q):
        """The target is 3,000."""
        return over(N, q, SHOCKS)

    def track_ab_above_one_on_long_lattices(self, N, q):
        """From L(1 − q) = 1000. The target is 300."""
        return over(N, q, SHOCKS, [L for L in LENGTHS if L * (1 - Fraction(q)) >= 1000])


class OneOrTwoSpecies(Timed):
    params = ([1, 2],)
    param_names = ("N",)

    def track_kpz_scaling(self, N):
        """The target is 1,000."""
        powers = [(1, 1), (0.5, 1.3), (-1.5, 2.2), (-2.5, -1.2), (-1, -1)]
        return worst([(kpz(N, 10**n, u, v), 10**n) for n in (3, 6, 9, 12) for u, v in powers])

    def track_reverse_bias(self, N):
        """q = 1.05 and 2, to L = 10¹⁸. The target is 100."""
        return max(over(N, q, REVERSE, [*LENGTHS, 10**18]) for q in ("1.05", "2"))

    def track_weak_reverse_bias(self, N):
        """q = 1.001. The target is 3,000."""
        return over(N, "1.001", REVERSE, LENGTHS[::2])

    def track_1000_digits(self, N):
        """q = 1/2, maximal current, L = 10⁹. The target is 50."""
        return worst([(make(N, "1/2", MAXIMAL), 10**9)], dps=1000)


class FourSpecies(Timed):
    params = (["0.99", "0.999", "0.9999", "1.05", "2"],)
    param_names = ("q",)

    def track_four_species(self, q):
        """The target is 3,000 at q = 0.999 and 0.9999, and otherwise 500."""
        every_rates = REVERSE if Fraction(q) > 1 else [MAXIMAL, LOW, HIGH, *SHOCKS]
        return over(4, q, every_rates, [1000, 5000, 10**4, 30_000, 10**5, 10**6, 10**12])


class Further(Timed):
    def track_four_species_with_ab_below_one(self):
        """q = 0.999. The target is 300."""
        return over(4, "0.999", [MAXIMAL, LOW, HIGH], [1000, 10**4, 10**5, 10**6, 10**12])

    def track_complex_fugacity(self):
        """One species at q = 1/2. The target is 100."""
        models = [make(1, "1/2", rates) for rates in (MAXIMAL, LOW, HIGH, *SHOCKS)]
        return max(
            worst([(model, L) for model in models for L in (10**8, 10**24)], partial(partition, xi=xi))
            for xi in ("1+0.001j", "3/5+4/5j", "-1+0.01j")
        )

    def track_one_site(self):
        """One species at q = 0.99, in the maximal-current phase. The target is 6,000."""
        cases = [(make(1, "0.99", MAXIMAL), L) for L in (30_000, 10**9, 10**24)]
        return max(worst(cases, partial(one_site, share=share)) for share in (0, 0.3))

    def track_one_site_in_kpz_scaling(self):
        """One species with u, v > 0. The target is 6,000."""
        cases = [(kpz(1, 10**n, u, v), 10**n) for n in (6, 9) for u, v in [(1, 1), (0.5, 1.3)]]
        return worst(cases, partial(one_site, share=0.3))


class HydrodynamicScaling(Timed):
    params = ([1, 2],)
    param_names = ("N",)

    def track_current_with_ab_below_one(self, N):
        """q = 1 − 1/L at L = 10⁸. The target is 6,000."""
        cases = [(make(N, 1 - Fraction(1, 10**8), rates), 10**8) for rates in (MAXIMAL, LOW, HIGH)]
        return worst(cases, lambda model, L, dps: model.current(L, dps=dps))


class CostMap(Timed):
    """docs/figures/cost_map.py draws these. The other rates are those of maximal current."""

    params = (
        (["Z_L"], [2], ["1/2"], [1000])
        if REHEARSAL
        else (["Z_L", "one site"], MAP_SPECIES, MAP_QS, MAP_LENGTHS)
    )
    param_names = ("quantity", "N", "q", "L")

    def track_cost(self, quantity, N, q, L):
        """A call that is planned to take over half a minute counts as not a number."""
        try:
            with work_limit(30):
                return worst(
                    [(make(N, q, MAXIMAL), L)],
                    partition if quantity == "Z_L" else partial(one_site, share=0.3),
                )
        except DomainError:
            return math.nan


first_cases_in_rehearsal(globals())
