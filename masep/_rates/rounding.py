"""The warning for float rates that just miss a phase border. Nothing here changes a result."""

import os
import sys
import warnings
from collections.abc import Iterable

from flint import fmpq
from mpmath import mp

from masep._rates.base import Rates
from masep._rates.phase import ONE, Pair, compare, competing_pair
from qfuncs import RoundingWarning

# A few operations in floating point stay within this many roundings.
_ROUNDINGS = 8
_PACKAGE = os.path.dirname(os.path.dirname(__file__)) + os.sep


def warn_near_border(rates: Rates, given: Iterable[object]) -> None:
    """Warn if some of the numbers ``given`` are floats, and their standard ``rates`` just miss a border."""
    bits = min(filter(None, map(_format_bits, given)), default=0)
    if bits and (border := _missed_border(rates, fmpq(_ROUNDINGS, 2**bits))):
        level, frame = 1, sys._getframe()
        while frame.f_code.co_filename.startswith(_PACKAGE) and frame.f_back:
            level, frame = level + 1, frame.f_back
        warnings.warn(
            f"these rates are within rounding of the phase border {border}, but are taken literally. "
            "If you mean that border, give exact rates such as '1/3', or use SingleSpecies.from_parameters "
            "or SingleSpecies.from_densities",
            RoundingWarning,
            stacklevel=level,
        )


def _missed_border(rates: Rates, tolerance: fmpq) -> str:
    if not rates.alpha:
        return ""
    if 0 < abs(rates.q - 1) <= tolerance:
        return "of symmetric hopping"
    if rates.q >= 1:
        return ""

    def spread(pair: Pair, scale: fmpq) -> list[Pair]:
        """Return the pair with its larger root lowered, as it is, and raised."""
        return [(pair[0] + sign * tolerance * scale, pair[1]) for sign in (-1, 0, 1)]

    def just_misses(x: list[Pair], y: list[Pair]) -> bool:
        return compare(x[0], y[2]) < 0 < compare(x[2], y[0]) and compare(x[1], y[1]) != 0

    left_scale = 2 * rates.r0 if rates.r0 else 1 + (1 + rates.q + rates.gamma) / rates.alpha
    a = spread(competing_pair(rates), left_scale)
    b = spread((rates.s, rates.p), 1 + (1 + rates.q + rates.delta) / rates.beta)
    for name, own, other in (("a", a, b), ("b", b, a)):
        if just_misses(own, [ONE] * 3) and compare(other[0], ONE) < 0:
            return f"{name} = 1"
    return "a = b" if compare(a[0], ONE) > 0 and just_misses(a, b) else ""


def _format_bits(value: object) -> int:
    """Return the bits of the floating-point format of a number, or 0 if its type is exact."""
    if isinstance(value, float):
        return 53
    if getattr(dtype := getattr(value, "dtype", None), "kind", "") == "f":
        return int(sys.modules["numpy"].finfo(dtype).nmant) + 1
    return int(mp.prec) if hasattr(value, "_mpf_") else 0
