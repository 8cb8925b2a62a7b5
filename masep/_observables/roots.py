"""All roots of a polynomial whose coefficients are positive balls.

FLINT finds them fastest, but not if they are multiple, or of very different sizes as the zeros of Z_L are for
q > 1. It takes no starting points, so those cases have an iteration and a proof of their own.
"""

import math
from functools import partial
from itertools import pairwise

from flint import acb, acb_poly, arb, ctx

from masep._core.child import in_child
from masep._core.progress import tracked
from qfuncs.proving import Scalar, at_precision, widen

# Starting points this many half turns apart are spread evenly along any run of them.
_GOLDEN_ANGLE = 3 - math.sqrt(5)
# The repulsion between roots only steers the iteration, and the radius of a disc needs few digits.
_ROUGH_BITS = 64
# About how far FLINT's bound on the roots exceeds the largest of them.
_LOOSENESS = 8
# FLINT isolates the roots within about a second while degree² times the precision is below this.
_QUICK_ISOLATION = 5 * 10**6


def enclose_roots(coefficients: list[arb], bits: int) -> list[Scalar]:
    """Return a ball for each root, with multiplicity, aiming at ``bits`` relative bits."""
    if not all(coefficient > 0 for coefficient in coefficients):
        return [arb.nan()]
    degree, polynomial = len(coefficients) - 1, acb_poly(coefficients)
    mean = -coefficients[-2] / (degree * coefficients[-1])
    if degree == 1:
        return [acb(mean)]
    # As q nears 1 the zeros crowd together, and FLINT finds them only once they are spread out.
    centre, centred = mean.mid(), polynomial(acb_poly([mean.mid(), 1]))
    scale = centred.root_bound().mid()
    is_crowded = scale < _LOOSENESS * abs(centre)
    if is_crowded:
        noise = acb_poly([*(value.rad() for value in centred.coeffs()[:-1]), coefficients[-1]]).root_bound()
        if not 2 * noise < scale:  # the roots are closer than this precision can tell
            return [widen(acb(centre), centred.root_bound())] * degree
        spread = centred(acb_poly([0, scale]))
    else:
        centre, scale, spread = arb(0), arb(1), polynomial
    tolerance = arb(2) ** (-bits - 8) / (acb_poly(coefficients[::-1]).root_bound() * scale)
    isolate = partial(_isolated, spread.coeffs(), tolerance)
    is_quick = degree**2 * ctx.prec < _QUICK_ISOLATION or not all(map(acb.is_finite, spread.coeffs()))
    if roots := isolate() if is_quick else in_child(isolate):
        return [centre + scale * root for root in roots]
    # Among many crowded roots the cause is too few bits, and the slow iteration would not help.
    return [arb.nan()] if is_crowded and degree > _LOOSENESS else _by_inclusion(coefficients)


def _isolated(coefficients: list[acb], tolerance: arb) -> list[acb]:
    """Return the roots as FLINT isolates them, or none if it cannot."""
    try:
        return list(acb_poly(coefficients).roots(tol=tolerance, maxprec=ctx.prec))
    except ValueError:
        return []


def _by_inclusion(coefficients: list[arb]) -> list[Scalar]:
    # The ratios of successive coefficients estimate the moduli of the roots.
    moduli = (low / high for low, high in pairwise(coefficients))
    points = [(size * acb(k * _GOLDEN_ANGLE).exp_pi_i()).mid() for k, size in enumerate(moduli, start=1)]
    polynomial = acb_poly(coefficients)
    _iterate(polynomial, points)
    # The discs of radius n·|p(z_i)/(leading·∏(z_i − z_j))| hold all roots, as many in each connected group as
    # it has discs. If each radius is at most ρ|z_i| and nρ ≤ 1/4, a group is within 4nρ|z_i| of its centres.
    degree, relative = len(points), arb(0)
    for i, z in enumerate(points):
        divisor = at_precision(_ROUGH_BITS, partial(_distance_product, points, i)) * abs(coefficients[-1] * z)
        relative = relative.max((degree * abs(polynomial(z)) / divisor).abs_upper())
    if not 4 * degree * relative <= 1:
        return [arb.nan()]
    return [widen(z, 4 * degree * relative * abs(z)) for z in points]


def _iterate(polynomial: acb_poly, points: list[acb]) -> None:
    """Take Aberth steps towards the roots until rounding errors stop them."""
    derivative, tolerance = polynomial.derivative(), arb(2) ** (4 - ctx.prec)
    moving = list(range(len(points)))
    # A multiple root gains only a bit or so in each sweep.
    for _ in tracked(range(ctx.prec + len(points)), "zeros"):
        still_moving = []
        for i in moving:
            value = polynomial(points[i])
            if value.rel_accuracy_bits() < 1:  # normwise: near a real root one part stays sharp for ever
                continue
            repulsion = at_precision(_ROUGH_BITS, partial(_repulsion, points, i))
            step = 1 / (derivative(points[i]).mid() / value.mid() - repulsion).mid()
            if step.is_finite() and abs(step) > tolerance * abs(points[i]):
                points[i] = (points[i] - step).mid()
                still_moving.append(i)
        moving = still_moving


def _repulsion(points: list[acb], i: int) -> Scalar:
    z, one = points[i], acb(1)
    return sum([one / (z - other) for other in points[:i] + points[i + 1 :]], acb(0)).mid()


def _distance_product(points: list[acb], i: int) -> Scalar:
    return math.prod([abs(points[i] - other) for other in points[:i] + points[i + 1 :]], start=arb(1))
