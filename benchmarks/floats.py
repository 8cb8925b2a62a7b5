"""Grids in ``qfuncs.fp``, against the same points as a table of proved values."""

import tracemalloc

import numpy as np

import qfuncs
from benchmarks.timing import REHEARSAL, first_cases_in_rehearsal, seconds


def _call(case, side):
    """Return a function's name, and its arguments on a square grid."""
    x = np.linspace(-1, 1, side)
    square = x + 1j * x[:, None]
    return {
        "product": ("qp", 0.9 * x[:, None], 0.5 + 0.45 * x),
        "gamma": ("qgamma", 3 + 2.9 * x[:, None], 0.5 + 0.45 * x),
        "Euler's function": ("qp", 0.7 * square),
        "2phi1": ("qhyper", [0.3, 0.2], [0.7], 0.5, 2.1 * square),
    }[case]


class Grids:
    params = (("product", "gamma", "Euler's function", "2phi1"),)
    param_names = ("function",)
    unit = "ratio"

    def track_speedup(self, case):
        """How many times faster a point is, on a grid of 10⁶. Target: 3.6, which is 20 s in place of 72 s."""

        def per_point(module, side):
            name, *arguments = _call(case, 6 if REHEARSAL else side)
            return seconds(lambda: getattr(module, name)(*arguments)) / side**2

        return per_point(qfuncs, 70) / per_point(qfuncs.fp, 1000)

    def track_memory(self, case):
        """The peak of memory over the size of the result. Target: at most 2."""
        name, *arguments = _call(case, 6 if REHEARSAL else 1000)
        function = getattr(qfuncs.fp, name)
        tracemalloc.start()
        size = function(*arguments).nbytes
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / size


first_cases_in_rehearsal(globals())
