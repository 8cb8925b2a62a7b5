"""Density profiles at q = 1/2 and 50 digits, and the exact enumeration."""

from benchmarks.peers import PHASES, plain_recursion
from benchmarks.timing import ratio
from masep import Model, enumeration

RATES = PHASES["maximal current"]
RATIOS = ["2/3", "5/2"]


def _profile(L, r=()):
    return Model(**RATES, r=r).profile(L, dps=50)


def track_profile_over_plain_recursion():
    """N = 2, L = 1000. The target is at most 5."""
    return ratio(lambda: _profile(1000), lambda: plain_recursion(RATES, 1000))


def track_four_species_over_two():
    """L = 200. The target is at most 200."""
    return ratio(lambda: _profile(200, RATIOS), lambda: _profile(200))


track_profile_over_plain_recursion.unit = track_four_species_over_two.unit = "ratio"


def peakmem_profile():
    """N = 2, L = 1000. The target is under 500 MB."""
    _profile(1000)


def time_enumeration_of_2187_states():
    enumeration._solve.cache_clear()
    enumeration.stationary_state(Model(**RATES), 7)
