"""The phase of a model, decided exactly from its rational rates."""

from enum import StrEnum
from typing import TypeAlias

from flint import fmpq

from masep._rates.base import Rates, roots_of
from qfuncs.proving import Scalar

# The sum and the product of two roots, of which the larger is at least 0 and the smaller at most 0.
Pair: TypeAlias = tuple[fmpq, fmpq]
ONE = fmpq(1), fmpq(0)


class Phase(StrEnum):
    """The regimes of large L. Below, a and b belong to the ends where particles enter and leave."""

    __module__ = "masep"

    LOW_DENSITY = "low density"  #: a > max(1, b)
    HIGH_DENSITY = "high density"  #: b > max(1, a)
    MAXIMAL_CURRENT = "maximal current"  #: a, b < 1
    COEXISTENCE = "coexistence"  #: a = b > 1
    LOW_DENSITY_CRITICAL = "low-density critical line"  #: a = 1 > b
    HIGH_DENSITY_CRITICAL = "high-density critical line"  #: b = 1 > a
    TRIPLE_POINT = "triple point"  #: a = b = 1
    SYMMETRIC = "symmetric"  #: q = 1
    REVERSE_BIAS = "reverse bias"  #: the ends drive a current against the bulk
    NO_CURRENT = "no current"  #: one species that cannot cross the lattice


def left_parameter(rates: Rates) -> Scalar:
    """Return the parameter a of the left end that competes with b."""
    return roots_of(*competing_pair(rates))[0]


def phase_of(rates: Rates) -> Phase:
    if not rates.alpha:
        return Phase.NO_CURRENT
    if rates.q >= 1:
        return Phase.SYMMETRIC if rates.q == 1 else Phase.REVERSE_BIAS
    a, b = competing_pair(rates), (rates.s, rates.p)
    left, right = compare(a, ONE), compare(b, ONE)
    if max(left, right) > 0:
        return (Phase.COEXISTENCE, Phase.LOW_DENSITY, Phase.HIGH_DENSITY)[compare(a, b)]
    if left == 0:
        return Phase.LOW_DENSITY_CRITICAL if right else Phase.TRIPLE_POINT
    return Phase.MAXIMAL_CURRENT if right else Phase.HIGH_DENSITY_CRITICAL


def competing_pair(rates: Rates) -> Pair:
    return (rates.r0, fmpq(0)) if rates.r0 else rates.left_pair


def compare(first: Pair, second: Pair) -> int:
    """Return the sign of x − y for the larger roots of two pairs, not both 0."""
    if first[0] <= 0 and not first[1]:
        return -1
    # The second quadratic has the sign of x − y at x > 0, and x² = first[0]·x − first[1] makes it linear.
    slope, offset = first[0] - second[0], second[1] - first[1]
    if not slope:
        return _sign(offset)
    threshold = -offset / slope
    return _sign(slope) * (1 if threshold <= 0 else -_sign(threshold * (threshold - first[0]) + first[1]))


def _sign(x: fmpq) -> int:
    return int(x > 0) - int(x < 0)
