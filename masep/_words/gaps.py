"""How fast the influence of a site or an end dies out in the low-density and the high-density phase."""

import math
from typing import NamedTuple

from flint import arb

from masep._rates import Rates
from masep._rates.phase import Phase, phase_of
from masep._words.independence import flat_densities
from masep._words.resolvent.boundary import largest_roots
from qfuncs.proving import at_precision


class Gap(NamedTuple):
    """Estimates of the ratios of the largest eigenvalues of E + A + D, in bits for each site."""

    is_at_right: bool  # whether the largest is that of the right end, as it is at high density
    bits: float  # from the largest to the second
    further_bits: float  # from the second to the next one of the leading end


def spectral_gap(rates: Rates) -> Gap | None:
    phase = phase_of(rates)
    if phase not in (Phase.LOW_DENSITY, Phase.HIGH_DENSITY) or flat_densities(rates):
        return None

    def gap() -> Gap:
        leading, other = largest_roots(rates)[:: -1 if phase is Phase.HIGH_DENSITY else 1]
        first, second, third = map(
            _log_eigenvalue, (leading, other.max(leading * rates.q), leading * rates.q)
        )
        return Gap(
            phase is Phase.HIGH_DENSITY,
            float(first - second) / math.log(2),
            float(second - third) / math.log(2),
        )

    return at_precision(256, gap)


def _log_eigenvalue(x: arb) -> arb:
    return (2 + x.max(1) + 1 / x.max(1)).log()
