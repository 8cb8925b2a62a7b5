"""The q-Pochhammer symbol and the q-gamma function: against mpmath, near q = 1, and in the digits."""

import itertools
import random

import mpmath
from flint import acb, arb, ctx, fmpq

import qfuncs
from benchmarks.timing import first_cases_in_rehearsal, ratio
from qfuncs import ball


def _call_at_varied_points(function, make_first, turn):
    """Return a call with two full-length arguments, q near turn/2, that are different each time."""
    generator = random.Random(0)

    def uniform(low, high):
        return low + (high - low) * mpmath.ldexp(generator.getrandbits(mpmath.mp.prec), -mpmath.mp.prec)

    points = itertools.cycle([(make_first(uniform), turn * uniform(0.49, 0.51)) for _ in range(64)])
    return lambda: function(*next(points))


def _speedup(name, make_first, digits, turn=1):
    with mpmath.workdps(digits):
        return ratio(*(_call_at_varied_points(getattr(m, name), make_first, turn) for m in (mpmath, qfuncs)))


def _real(uniform):
    return uniform(0.1, 0.9)


def _complex(uniform):
    return mpmath.mpc(uniform(0.1, 0.9), uniform(0.1, 0.9))


class AgainstMpmath:
    """How many times faster the public call is."""

    params = (15, 50, 1000)
    param_names = ("digits",)
    unit = "ratio"

    def track_real_product(self, digits):
        """Targets: 10, 30 and 100."""
        return _speedup("qp", _real, digits)

    def track_complex_product(self, digits):
        """Targets: 10, 30 and 100."""
        return _speedup("qp", _complex, digits)

    def track_product_with_complex_base(self, digits):
        return _speedup("qp", _complex, digits, turn=0.6 + 0.8j)

    def track_qgamma(self, digits):
        """Targets: 10, 20 and 50."""
        return _speedup("qgamma", lambda uniform: uniform(0.1, 5), digits)


class NearTheCircle:
    """The time of (a; q)∞ at 50 digits over that of (1/2; 1/2)∞. Target: at most 100 for (1/2; 1 − 10⁻⁶)∞."""

    params = (("1/2", "q", "3+4j"), ("0.999", "0.999999", "0.999999999999", "-0.999999"))
    param_names = ("a", "q")
    unit = "ratio"

    def track_slowdown(self, a, q):
        return ratio(
            lambda: qfuncs.qpochhammer(q if a == "q" else a, q, dps=50),
            lambda: qfuncs.qpochhammer("1/2", "1/2", dps=50),
        )


class TenTimesTheDigits:
    """The time at ten times the digits over the time at these."""

    params = ((100, 1000), ("0.51", "0.999999"))
    param_names = ("digits", "q")
    unit = "ratio"

    def track_product(self, digits, q):
        return ratio(
            lambda: qfuncs.qpochhammer("0.3", q, dps=10 * digits),
            lambda: qfuncs.qpochhammer("0.3", q, dps=digits),
        )


class RogersSzego:
    """The time at n = 10¹⁸ over that at n = 10³, at 50 digits."""

    params = (("1/2", "2"),)
    param_names = ("q",)
    unit = "ratio"

    def track_slowdown(self, q):
        return ratio(
            lambda: qfuncs.rogers_szego(10**18, 1, "1/3", q, dps=50),
            lambda: qfuncs.rogers_szego(10**3, 1, "1/3", q, dps=50),
        )


class ManyPoints:
    """A hundred points of the unit circle through one ``QPochhammer``, as a contour integral takes them."""

    params = (("1/2", "9/10", "99/100", "999/1000"),)
    param_names = ("q",)

    def time_unit_circle(self, q):
        with ctx.workprec(230):
            product = ball.QPochhammer(fmpq(q))
            for k in range(1, 101):
                product(acb(arb(k) / 101).exp_pi_i())


class Theta:
    """How many times faster than mpmath ``jtheta`` is, at 50 digits."""

    params = (("0.5", "0.999"),)
    param_names = ("q",)
    unit = "ratio"

    def track_speedup(self, q):
        with mpmath.workdps(50):
            z, q = mpmath.mpf("0.03"), mpmath.mpf(q)
            return ratio(lambda: mpmath.jtheta(3, z, q), lambda: qfuncs.jtheta(3, z, q))


first_cases_in_rehearsal(globals())
