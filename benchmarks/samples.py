"""Samples of the stationary state at q = 1/2. T is 1/60 of the plain recursion at L = 1000."""

import time
import tracemalloc

from benchmarks.peers import PHASES, plain_recursion
from benchmarks.timing import REHEARSAL, first_cases_in_rehearsal, ratio
from masep import Model, SingleSpecies

MODELS = {
    **{name: Model(**rates) for name, rates in PHASES.items()},
    **{f"{name}, four species": Model(**rates, r=["2/3", "5/2"]) for name, rates in PHASES.items()},
    "one species, coexistence": SingleSpecies(q="1/2", alpha="1/10", beta="1/10"),
    "one species, opposing ends": SingleSpecies(q="1/2", alpha="1/5", gamma=1, beta="1/4", delta=1),
}
LONG = 30 if REHEARSAL else 20_000


def track_ten_thousand_samples(name):
    """L = 1000. The target is at most 2000."""
    L, size = (30, 10) if REHEARSAL else (1000, 10_000)
    return 60 * ratio(
        lambda: MODELS[name].sample(L, size, rng=0), lambda: plain_recursion(PHASES["maximal current"], L)
    )


track_ten_thousand_samples.params = list(MODELS)
track_ten_thousand_samples.param_names = ["model"]
track_ten_thousand_samples.unit = "T"


def _long_lattice():
    MODELS["low density, four species"].sample(LONG, 100, rng=0)


def track_seconds_on_a_long_lattice():
    """100 samples of L = 20,000. The target is the default limit, 600."""
    start = time.perf_counter()
    _long_lattice()
    return time.perf_counter() - start


def track_megabytes_on_a_long_lattice():
    """The peak for the same call. The target is the limit, 3000."""
    tracemalloc.start()
    try:
        _long_lattice()
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


track_seconds_on_a_long_lattice.unit = "seconds"
track_megabytes_on_a_long_lattice.unit = "MB"
track_seconds_on_a_long_lattice.timeout = track_megabytes_on_a_long_lattice.timeout = 600

first_cases_in_rehearsal(globals())
