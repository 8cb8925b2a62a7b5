"""Z_L and what is built on it, at q = 1/2 and 50 digits unless stated, on a fresh model each time."""

import statistics
import time
from functools import partial

import mpmath

from benchmarks.peers import DIGITS, PHASES, mpmath_integral, plain_recursion
from benchmarks.timing import REHEARSAL, first_cases_in_rehearsal, ratio, seconds
from masep import Model

GENERIC = PHASES["maximal current"]
RATIOS = ["2/3", "5/2", "3/7", "1", "2", "1/2", "3/2", "4/5"]
CRITICAL = {
    "lambda = 1": {**GENERIC, "alpha": "2/5", "gamma": "2/5"},
    "lambda = 1 + 1e-12": {**GENERIC, "alpha": "2/5", "gamma": "0.4000000000004"},
    "b = 1": {**GENERIC, "beta": "7/20"},
    "b = 1 - 1e-12": {**GENERIC, "beta": "0.3500000000002"},
    "triple point": {**GENERIC, "alpha": "2/5", "gamma": "2/5", "beta": "7/20"},
    "coexistence": {"q": "1/2", "alpha": "1/4", "gamma": "1/2", "beta": "1/5", "delta": "1/15"},
    "coexistence + 1e-12": {
        "q": "1/2",
        "alpha": "1/4",
        "gamma": "0.50000000000025",
        "beta": "1/5",
        "delta": "1/15",
    },
}


def job(rates, quantity, L, species=2, dps=DIGITS):
    return lambda: getattr(Model(**rates, r=RATIOS[: species - 2]), quantity)(L, dps=dps)


def z_job(rates, L, **options):
    return job(rates, "partition_function", L, **options)


class EachPhase:
    params = (list(PHASES),)
    param_names = ("phase",)
    unit = "ratio"
    timeout = 600

    def setup(self, phase):
        self.rates = PHASES[phase]


class AgainstMpmath(EachPhase):
    def setup_cache(self):
        digits, start = 10 if REHEARSAL else DIGITS, time.perf_counter()
        value = mpmath_integral(GENERIC, 100, digits)
        elapsed = time.perf_counter() - start
        assert mpmath.almosteq(
            value, Model(**GENERIC).partition_function(100, dps=DIGITS), 10 ** (5 - digits)
        )
        return elapsed

    def setup(self, peer_seconds, phase):
        super().setup(phase)

    def track_speedup_at_100(self, peer_seconds, phase):
        """The target is 10,000."""
        return peer_seconds / statistics.median(seconds(z_job(self.rates, 100)) for _ in range(50))


class Ratios(EachPhase):
    def track_speedup_over_plain_recursion(self, phase):
        """L = 1000. The target is 50."""
        return ratio(partial(plain_recursion, self.rates, 1000), z_job(self.rates, 1000))

    def track_length_1e12_over_1e3(self, phase):
        """The target is at most 3."""
        return ratio(z_job(self.rates, 10**12), z_job(self.rates, 1000))

    def track_slowest_critical_point_over_this_phase(self, phase):
        """L = 10¹². The target is at most 10."""
        return max(ratio(z_job(rates, 10**12), z_job(self.rates, 10**12)) for rates in CRITICAL.values())

    def track_500_digits_over_50(self, phase):
        """L = 10⁶. The target is at most 300."""
        return ratio(z_job(self.rates, 10**6, dps=500), z_job(self.rates, 10**6))

    def track_1000_digits_over_100(self, phase):
        """L = 10⁶. The target is at most 300."""
        return ratio(z_job(self.rates, 10**6, dps=1000), z_job(self.rates, 10**6, dps=100))

    def track_run_of_100_lengths_over_fresh_models(self, phase):
        return ratio(z_job(self.rates, range(10**6, 10**6 + 100)), z_job(self.rates, 10**6)) / 100

    def track_ten_species_over_two(self, phase):
        """L = 10⁹ against L = 10⁶. The target is at most 40."""
        return ratio(z_job(self.rates, 10**9, species=10), z_job(self.rates, 10**6))

    def track_densities_of_four_species_over_z(self, phase):
        """L = 10⁹ against L = 10⁶. The target is at most 400."""
        return ratio(job(self.rates, "densities", 10**9, species=4), z_job(self.rates, 10**6))


class Coefficients(EachPhase):
    def track_1e3_over_plain_recursion(self, phase):
        """The target is at most 1."""
        return ratio(job(self.rates, "coefficients", 1000), partial(plain_recursion, self.rates, 1000))

    def track_1e4_over_1e3(self, phase):
        """The target is at most 20."""
        return ratio(job(self.rates, "coefficients", 10**4), job(self.rates, "coefficients", 1000))

    def track_1e5_over_1e4(self, phase):
        """The target is at most 15."""
        L = 100 if REHEARSAL else 10**4
        return ratio(job(self.rates, "coefficients", 10 * L), job(self.rates, "coefficients", L))


def peakmem_coefficients_at_1e4():
    """The target is under 500 MB."""
    Model(**PHASES["high density"]).coefficients(10**4, dps=DIGITS)


first_cases_in_rehearsal(globals())
