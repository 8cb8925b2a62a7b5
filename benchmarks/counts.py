"""Distributions, correlations and polynomials, at q = 1/2 and 50 digits where those matter."""

from importlib.util import find_spec

from benchmarks.peers import DIGITS, PHASES, plain_recursion
from benchmarks.timing import REHEARSAL, first_cases_in_rehearsal, ratio
from masep import Model, SingleSpecies, symbolic

RATES = PHASES | {"shock": PHASES["low density"] | {"beta": "1/10", "delta": "1/5"}}
COUNTED = {
    "one species": (SingleSpecies, 1),
    "holes of two": (Model, 0),
    "species 1 of two": (Model, 1),
    "species 2 of two": (Model, 2),
}
SHORTER = 100 if REHEARSAL else 1
FIVE_RATES = {name: name for name in ("q", "alpha", "beta", "gamma", "delta")}


def _plain():
    return plain_recursion(PHASES["maximal current"], 1000 // SHORTER)


def track_distribution_over_plain_recursion(counted, phase):
    """L = 3000 against the plain recursion at L = 1000. The target is at most 10."""
    kind, species = COUNTED[counted]
    return ratio(
        lambda: kind(**RATES[phase]).number_distribution(3000 // SHORTER, species, dps=DIGITS), _plain
    )


track_distribution_over_plain_recursion.params = [list(COUNTED), list(RATES)]
track_distribution_over_plain_recursion.param_names = ["counted", "phase"]


def track_one_site_against_all_over_plain_recursion():
    """The covariances of the middle site with all others, for N = 2 and L = 1000."""
    model, L = Model(**RATES["maximal current"]), 1000 // SHORTER
    return ratio(lambda: model.correlation_profile(L, {L // 2: 2}, connected=True, dps=DIGITS), _plain)


def track_polynomial_over_plain_recursion(kind, symbols):
    """Z_60 in q, and Z_8 in five rates. The target is seconds, and the peer takes a third of one."""
    if not find_spec("sympy"):
        return float("nan")
    rates, L = (FIVE_RATES, 8) if symbols == "five rates" else (RATES["maximal current"] | {"q": "q"}, 60)
    return ratio(lambda: getattr(symbolic, kind)(**rates).partition_function(2 if REHEARSAL else L), _plain)


track_polynomial_over_plain_recursion.params = [["Model", "SingleSpecies"], ["q", "five rates"]]
track_polynomial_over_plain_recursion.param_names = ["kind", "symbols"]

track_distribution_over_plain_recursion.unit = "ratio"
track_one_site_against_all_over_plain_recursion.unit = track_polynomial_over_plain_recursion.unit = "ratio"

first_cases_in_rehearsal(globals())
