"""Fluctuations of the current, and the sparse generator. T is 1/60 of the plain recursion at L = 1000."""

from fractions import Fraction

from benchmarks.profiles import PLACES, in_units_of_t
from benchmarks.timing import REHEARSAL, first_cases_in_rehearsal
from masep import SingleSpecies, enumeration

LONG = 10**12
DIGITS = 3 if REHEARSAL else 30
MAXIMAL_CURRENT = {"q": "1/2", "alpha": 1, "beta": 1, "gamma": "1/5", "delta": "1/10"}


def _model(q, place):
    """Return the model with the a and b of a place in the phase diagram, and c = d = −1/2."""
    q, a, b = map(Fraction, (0 if REHEARSAL else q, *PLACES[place]))
    alpha, beta = (2 * (1 - q) / (1 + u) for u in (a, b))
    return SingleSpecies(q=q, alpha=alpha, beta=beta, gamma=alpha * a / 2, delta=beta * b / 2)


def track_four_cumulants(place):
    """L = 10¹² and q = 1/2. The target is at most 400."""
    return in_units_of_t(
        lambda: _model("1/2", place).current_cumulants(LONG, 2 if REHEARSAL else 4, dps=DIGITS)
    )


def track_variance_near_symmetry(place):
    """L = 10¹² and q = 0.99. The target is at most 6,000."""
    return in_units_of_t(lambda: _model("99/100", place).current_cumulants(LONG, 2, dps=DIGITS))


def track_generating_function(mu):
    """20 digits at L = 100. μ = −74 is the Gallavotti–Cohen image of 1.5. The target is at most 1,000."""
    model = SingleSpecies(**MAXIMAL_CURRENT)
    return in_units_of_t(lambda: model.current_generating_function(4 if REHEARSAL else 100, mu, dps=20))


def track_sparse_generator():
    """2²⁰ states. The target is a few seconds, or about 1,000."""
    return in_units_of_t(
        lambda: enumeration.generator(SingleSpecies(**MAXIMAL_CURRENT), 4 if REHEARSAL else 20)
    )


track_four_cumulants.params = track_variance_near_symmetry.params = list(PLACES)
track_four_cumulants.param_names = track_variance_near_symmetry.param_names = ["place"]
track_generating_function.params, track_generating_function.param_names = ["0.1", "1", "5", "-74"], ["mu"]
track_variance_near_symmetry.timeout = 300
for _benchmark in (
    track_four_cumulants,
    track_variance_near_symmetry,
    track_generating_function,
    track_sparse_generator,
):
    _benchmark.unit = "T"

first_cases_in_rehearsal(globals())
