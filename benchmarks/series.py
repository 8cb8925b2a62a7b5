"""Basic hypergeometric series against mpmath, and the times of the functions that have no peer there."""

import itertools
import random

import mpmath
from flint import fmpq

import qfuncs
from benchmarks.timing import ratio


def _calls(function, r, s, z):
    """Return a call of rφs that takes other parameters, and another q near 1/2, each time."""
    draw = random.Random(1).uniform
    cases = itertools.cycle(
        [
            ([draw(0.1, 0.9) for _ in range(r)], [draw(0.1, 0.9) for _ in range(s)], draw(0.49, 0.51), z)
            for _ in range(1000)
        ]
    )
    return lambda: function(*next(cases))


class AgainstMpmath:
    """How many times faster the public call is."""

    params = (15, 50, 1000)
    param_names = ("digits",)
    unit = "ratio"

    def _speedup(self, digits, r, s, z):
        with mpmath.workdps(digits):
            return ratio(_calls(mpmath.qhyper, r, s, z), _calls(qfuncs.qhyper, r, s, z))

    def track_2phi2(self, digits):
        """Targets: 2, 3 and 2."""
        return self._speedup(digits, 2, 2, 0.7)

    def track_2phi1_near_its_radius(self, digits):
        """Targets: 10, 20 and 50."""
        return self._speedup(digits, 2, 1, 0.9)


class Continuation:
    params = ("0.5", "0.9", "0.99", "0.999")
    param_names = ("q",)

    def time_2phi1_outside_its_disc(self, q):
        qfuncs.qhyper(["0.5", "0.3"], ["0.7"], q, -3, dps=50)


class AskeyWilson:
    params = (10, 1000)
    param_names = ("n",)

    def time_polynomial(self, n):
        qfuncs.askey_wilson(n, "0.3", "1/4", "-1/5", "1/6", "1/7", "1/2", dps=50)


def time_askey_wilson_integral_to_100_digits():
    parameters = (fmpq(1, 4), fmpq(-1, 5), fmpq(1, 6), fmpq(1, 7), fmpq(1, 2))
    qfuncs.contour_integral(
        lambda z: qfuncs.ball.askey_wilson_weight((z + 1 / z) / 2, *parameters) / z, ("1/2", 2), dps=100
    )
