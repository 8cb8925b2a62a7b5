"""Basic hypergeometric series against mpmath, and the times of the functions that have no peer there."""

import itertools
import random

import mpmath
from flint import arb, fmpq

import qfuncs
from benchmarks.timing import REHEARSAL, first_cases_in_rehearsal, ratio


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
        """Targets: 2, 10 and 10."""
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


class NearOne:
    """The time of a series at q from 1 − 10⁻⁵ to 1 − 10⁻⁷, over that of a plain sum of 10⁵ terms on balls.

    Target: at most 5, which is under a second where the plain sum takes up to 0.2 s.
    """

    params = (("gauss", "rogers", "no closed form", "cancelling"),)
    param_names = ("series",)
    unit = "ratio"

    def track_slowdown(self, series):
        q = 1 - fmpq(1, 100 if REHEARSAL else 10 ** {"rogers": 7, "cancelling": 5}.get(series, 6))
        upper, lower, z = {
            "gauss": ([q**2, q**3], [q**7], q**2),
            "rogers": ([q**8, q**5, -(q**5), q, q**2, q**3], [q**4, -(q**4), q**8, q**7, q**6], q**3),
            "no closed form": ([q**2, q**3], [q**7], q),
            "cancelling": (["0.2", "0.3"], ["0.4"], "-0.5"),
        }[series]
        return ratio(
            lambda: qfuncs.qhyper(upper, lower, q, z), lambda: _plain_sum(10 if REHEARSAL else 10**5)
        )


class NegativeArgument:
    """The time of a 2φ1 at z < 0 and q near 1, over that of a plain sum of 10⁵ terms on balls.

    Target: at most 20, which is two seconds where the plain sum takes 0.1 s.
    """

    params = (("50 digits", "lower parameter above 1"),)
    param_names = ("series",)
    unit = "ratio"

    def track_slowdown(self, series):
        upper, lower, q, z, digits = {
            "50 digits": (["0.1", "0.35"], ["0.6"], "0.99999", "-0.4", 50),
            "lower parameter above 1": (["0.2", "0.3"], ["1.5"], "0.9999", "-0.5", 15),
        }[series]
        return ratio(
            lambda: qfuncs.qhyper(upper, lower, "0.9" if REHEARSAL else q, z, dps=digits),
            lambda: _plain_sum(10 if REHEARSAL else 10**5),
        )


def _plain_sum(terms):
    a, b, c, q, z = map(arb, (0.2, 0.3, 0.4, 0.99999, 0.5))
    total, term, x = arb(0), arb(1), arb(1)
    for _ in range(terms):
        total, term, x = (
            total + term,
            term * z * (1 - a * x) * (1 - b * x) / ((1 - q * x) * (1 - c * x)),
            x * q,
        )
    return total


first_cases_in_rehearsal(globals())
