"""Actual over planned time for every route. The target is from 1/3 to 3, on jobs of about a second.

``python tools/fit_costs.py`` fits the cost model to the same jobs.
"""

import logging
import time

from benchmarks.peers import PHASES
from benchmarks.timing import REHEARSAL, first_cases_in_rehearsal
from masep import Model, SingleSpecies
from masep._core.plan import only_route

LONG = 10**12
TWO, LOW = Model(**PHASES["maximal current"]), Model(**PHASES["low density"])
FOUR, ONE = TWO.replace(r=["2/3", "5/2"]), SingleSpecies(**PHASES["maximal current"])
PINCHED = SingleSpecies(q="1/2", alpha="1/6", beta=1)

JOBS = {
    "recursion": [
        lambda: TWO.partition_function(2000),
        lambda: ONE.partition_function(500, dps=2000),
        lambda: FOUR.partition_function(170, exact=True),
    ],
    "coefficients": [lambda: TWO.coefficients(20_000), lambda: FOUR.replace(q=2).coefficients(1200)],
    "closed_form": [
        lambda: ONE.replace(q=1).profile(100_000),
        lambda: ONE.replace(q=1).number_distribution(1500),
        lambda: Model(q=0, alpha=1, beta=1).partition_function(900_000),
    ],
    "chebyshev": [
        lambda: TWO.replace(q="0.999").partition_function(10_000),
        lambda: ONE.replace(q="0.99").partition_function(25_000),
    ],
    "reverse_bias": [
        lambda: TWO.replace(q="1.0005").partition_function(10**5, dps=100),
        lambda: FOUR.replace(q="1.002").partition_function(10**6, dps=300),
    ],
    "cauchy": [lambda: LOW.replace(q="0.999", r=[2]).partition_function(3000, dps=30)],
    "fourier": [lambda: FOUR.replace(q="0.999").partition_function(10**6)],
    "contour": [
        lambda: TWO.replace().partition_function(10**6, dps=800),  # a model keeps its nodes
        lambda: ONE.replace(q="0.9999").partition_function(10**5, dps=80),
        lambda: FOUR.replace(q="0.9").partition_function(10**6, dps=400),
    ],
    "taylor": [lambda: TWO.partition_function(LONG, dps=4000)],
    "particle_numbers": [lambda: ONE.number_distribution(12_000), lambda: TWO.number_distribution(10_000, 2)],
    "series": [
        lambda: ONE.replace(q=2, gamma=0).number_distribution(250),
        lambda: ONE.coefficients(90, exact=True),
    ],
    "saddle": [lambda: ONE.coefficient(LONG, LONG // 3, dps=500), lambda: TWO.coefficient(LONG, 3, dps=600)],
    "walk": [
        lambda: TWO.profile(700),
        lambda: FOUR.profile(150, dps=30),
        lambda: FOUR.replace(q=2).profile(50),
        lambda: FOUR.correlation(300, {100: 2, 200: 3}),
        lambda: ONE.number_distribution(300, sites=range(100, 250)),
    ],
    "walk in fractions": [
        lambda: TWO.profile(150, exact=True),
        lambda: FOUR.profile(35, exact=True),
        lambda: TWO.probability([0, 1, 2, 2] * 120, exact=True),
    ],
    "resolvent": [
        lambda: ONE.correlation(LONG, {LONG * k // 5: 1 for k in range(1, 5)}, dps=30),
        lambda: FOUR.profile(LONG, [LONG // 3]),
        lambda: TWO.replace(q="0.9", beta="1/10", delta=0).profile(LONG, [10_000]),
        lambda: TWO.profile(2000),
    ],
    "continuation": [lambda: ONE.expectation(LONG, {range(1, LONG // 2): [1, "1+1e-6j"]}, dps=5)],
    "double_integral": [lambda: ONE.replace(q="0.99", gamma=0, delta=0).profile(10**9, [10**8], dps=60)],
    "current_contour": [lambda: ONE.current_cumulants(LONG, 16, dps=150)],
    "current_pinch": [lambda: PINCHED.current_cumulants(300, 4)],
    "current_fractions": [lambda: ONE.current_cumulants(55, 4, exact=True)],
    "current_inversion": [lambda: ONE.replace(q=1).current_cumulants(70, 4)],
    "current_eigenvalue": [lambda: ONE.current_generating_function(13, "1/2")],
    "current_baxter": [lambda: ONE.current_generating_function(100, 2, dps=20)],
}


def actual_over_planned(route, job):
    """Run a job on one route, and read what was planned from the log."""
    records, logger = [], logging.getLogger("masep")
    handler, level = logging.Handler(), logger.level
    handler.emit = records.append
    logger.addHandler(handler)
    logger.setLevel(logging.INFO)
    try:
        with only_route(route):
            start = time.process_time()
            job()
            actual = time.process_time() - start
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)
    used, _, planned = records[0].args
    assert used == route, f"{route} did not take the job"
    return actual / planned


def track_actual_over_planned(case):
    route, place = case.rsplit(" ", 1)
    job = (lambda: TWO.partition_function(30)) if REHEARSAL else JOBS[route][int(place)]
    TWO.profile(3)  # so that no import is timed
    return actual_over_planned(route, job)


_CASES = [f"{route} {place}" for route, jobs in JOBS.items() for place in range(len(jobs))]
track_actual_over_planned.params = _CASES
track_actual_over_planned.param_names, track_actual_over_planned.unit = ["job"], "ratio"

first_cases_in_rehearsal(globals())
