"""Common calls that take microseconds, against mpmath and against python-flint with its conversions."""

import mpmath
import numpy as np
from flint import acb, arb, ctx, fmpz_poly, fmpz_series

import qfuncs
from benchmarks.timing import REHEARSAL, first_cases_in_rehearsal, ratio


def _call(case):
    """Return a function's name and its arguments, which fill the current precision."""
    z, q, small = mpmath.mpf(2) / 7, mpmath.mpf(1) / 3, mpmath.mpf(1) / 97
    return {
        "theta": ("jtheta", 3, z, q),
        "theta, small q": ("jtheta", 3, z, small),
        "theta constant": ("jtheta", 3, 0, small),
        "theta, complex": ("jtheta", 1, mpmath.mpc(z, q), mpmath.mpc(q, z)),
        "theta, derivative": ("jtheta", 1, z, q, 1),
        "Euler's function": ("qp", small),
        "one factor": ("qp", z, q, 1),
        "three factors": ("qp", z, q, 3),
        "factorial": ("qfac", 3, q),
    }[case]


class AgainstMpmath:
    """The time over mpmath's. Target: at most 1."""

    params = (
        (
            "theta",
            "theta, small q",
            "theta constant",
            "theta, complex",
            "theta, derivative",
            "Euler's function",
            "one factor",
            "three factors",
            "factorial",
        ),
        (15, 50, 1000),
    )
    param_names = ("call", "digits")
    unit = "ratio"

    def track_slowdown(self, case, digits):
        with mpmath.workdps(digits):
            name, *arguments = _call(case)
            ours, theirs = getattr(qfuncs, name), getattr(mpmath, name)
            return ratio(lambda: ours(*arguments), lambda: theirs(*arguments))


class AgainstFlint:
    """The time over that of FLINT's function, from and to ``mpf``. Targets: at most 3, 2 and 2."""

    params = (("1/3", "9/11"), (15, 50, 1000))
    param_names = ("q", "digits")
    unit = "ratio"

    def track_theta(self, q, digits):
        def by_flint(z, q):
            pi = arb.pi()
            return acb(z / pi).modular_theta(q.log() / acb(0, pi))[2]

        return _over_flint(lambda z, q: qfuncs.jtheta(3, z, q), by_flint, ("2/7", q), digits)

    def track_eulers_function(self, q, digits):
        def by_flint(q):
            logarithm = q.log()
            return (logarithm / acb(0, 2 * arb.pi())).modular_eta() * (-logarithm / 24).exp()

        return _over_flint(qfuncs.qp, by_flint, (q,), digits)


def _over_flint(ours, theirs, texts, digits):
    def converted():
        with ctx.workprec(mpmath.mp.prec + 20):
            return mpmath.mpf(theirs(*map(arb, arguments)).real.mid())

    with mpmath.workdps(digits):
        arguments = [mpmath.mpf(text) for text in texts]
        return ratio(lambda: ours(*arguments), converted)


def track_theta_on_a_grid():
    """The time of ``fp.jtheta`` over that of a loop over ``mpmath.fp``. Target: at most 1."""
    z = np.linspace(0, 3, 40 if REHEARSAL else 10_000)
    return ratio(
        lambda: qfuncs.fp.jtheta(3, z, 0.3), lambda: [mpmath.fp.jtheta(3, x, 0.3) for x in z.tolist()]
    )


def track_pentagonal_series():
    """The time of 10⁶ terms of Euler's function, over that of making a flint polynomial of as many."""
    terms = 100 if REHEARSAL else 10**6
    return ratio(lambda: qfuncs.qp(fmpz_series([0, 1], prec=terms)), lambda: fmpz_poly([1] * terms))


track_theta_on_a_grid.unit = track_pentagonal_series.unit = "ratio"

first_cases_in_rehearsal(globals())
