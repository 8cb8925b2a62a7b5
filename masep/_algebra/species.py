"""From two species to N: the equilibrium factors Z°_ℓ, and Z_L = Σ_ℓ Z°_ℓ 𝒵_{L,ℓ}.

``middle`` is always the tuple of the middle species' fugacities in order of depth, and ``r`` has the
ratios that link them. The cuts are bounded in "N species" of docs/bounds/partition.md.
"""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate
from operator import mul, truediv

from flint import arb, ctx, fmpq

from masep._algebra.truncation import cut_tolerance, euler_terms
from masep._core.arithmetic import convolve, dot, q_factorials
from masep._core.progress import tracked
from masep._core.reading import MAX_LENGTH
from masep._core.results import Lift
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from qfuncs import ball
from qfuncs.proving import Scalar, integer_power, powers, to_ball, widen

# As ``top``, this asks for a cut whose bound holds at every length, and so in the limit.
ANY_LENGTH = MAX_LENGTH + 1


def symmetric_shares(r: Sequence[fmpq]) -> list[fmpq]:
    """Return the weight r_1 … r_j of a particle of each depth j, which is all that matters at q = 1."""
    return list(accumulate(r, mul, initial=fmpq(1)))


def equilibrium_factors(
    q: fmpq, r: Sequence[fmpq], middle: Sequence[Scalar], top: int, lift: Lift
) -> list[Scalar]:
    """Return Z°_0 … Z°_top."""
    if q == 1 or not r:
        return powers(lift(dot(symmetric_shares(r), middle)), top + 1)
    if skipped := _absent_depths(middle):
        inner = equilibrium_factors(q, r[skipped:], middle[skipped:], top, lift)
        return [factor * _descent(q, r[:skipped], ell, lift) for ell, factor in enumerate(inner)]
    kept, tail = deeper_particles_kept(q, r, middle, top, lift)
    factors = _add_depth(q, r[0], middle[0], finite_factors(q, r[1:], middle[1:], kept, lift), top, lift)
    if tail.is_zero():
        return factors
    scales = powers(abs(to_ball(middle[0])), top + 1)
    return [widen(factor, tail * scale) for factor, scale in zip(factors, scales, strict=True)]


def equilibrium_factor(q: fmpq, r: Sequence[fmpq], middle: Sequence[Scalar], ell: int, lift: Lift) -> Scalar:
    """Return Z°_ℓ alone: for balls and q ≤ 1 at a cost that does not grow with ℓ."""
    if q == 1 or not r:
        return integer_power(lift(dot(symmetric_shares(r), middle)), ell)
    if skipped := _absent_depths(middle):
        return equilibrium_factor(q, r[skipped:], middle[skipped:], ell, lift) * _descent(
            q, r[:skipped], ell, lift
        )
    kept, tail = deeper_particles_kept(q, r, middle, ell, lift)
    terms, _ = euler_terms(lift(r[0] / middle[0]), lift(q), kept, None)
    falling = accumulate((1 - integer_power(lift(q), ell - k) for k in range(kept)), mul, initial=1)
    total = dot(map(mul, terms, falling), finite_factors(q, r[1:], middle[1:], kept, lift))
    scale = integer_power(lift(middle[0]), ell)
    return total * scale if tail.is_zero() else widen(total * scale, tail * abs(scale))


def expansion(
    q: fmpq, r: Sequence[fmpq], middle: Sequence[Scalar], top: int, lift: Lift, stretch: Scalar = 1
) -> tuple[list[Scalar], arb]:
    """Return weights w_j and a tail with |Z°_ℓ/ζ^ℓ − Σ_j w_j q^(jℓ)| ≤ tail for every ℓ ≤ ``top``.

    ζ is ``middle[0]``, which must not be 0, and q must not be 1. The weights take in the words with at most
    K = len(weights) − 1 deeper particles. The tail bounds Σ_{k>K} |a_k| (stretch/|ζ|)^k/(q;q)_k, where a_k
    is the total weight of k deeper particles alone. It is 0 for exact results and for q > 1.
    """
    if not r:
        return [lift(fmpq(1))], arb(0)
    kept, tail = deeper_particles_kept(q, r, middle, top, lift, stretch)
    return expansion_weights(q, r, middle, kept, lift), tail


def expansion_weights(
    q: fmpq, r: Sequence[fmpq], middle: Sequence[Scalar], kept: int, lift: Lift
) -> list[Scalar]:
    """Return the weights of ``expansion`` for the words with up to ``kept`` deeper particles."""
    deeper = finite_factors(q, r[1:], middle[1:], kept, lift)
    deeper = list(map(mul, powers(lift(r[0] / middle[0]), kept + 1), deeper))
    gaussian, _ = euler_terms(lift(fmpq(1)), lift(q), kept, None)
    factorials = q_factorials(lift(q), kept)
    sums = convolve(gaussian, deeper[::-1], kept + 1)[::-1]
    return [(-1) ** j * sums[j] / factorials[j] for j in range(kept + 1)]


def expansion_obstacle(rates: Rates, fugacities: Fugacities) -> str:
    """Say what keeps Z_L from being a short sum of two-species values."""
    middle, zeta = fugacities.middle, fugacities.fastest
    if rates.linked_species < 2:
        return ""
    if not (isinstance(zeta, fmpq) and zeta >= 0):
        return "needs the fugacity of the fastest species to be at least 0 if N > 2"
    if middle[0] == 0 and any(fugacity != 0 for fugacity in middle):
        return "needs the fugacity of species 1 to be other than 0 if N > 2"
    return ""


def combine(
    rates: Rates,
    middle: Sequence[Scalar],
    top: int,
    lift: Lift,
    two_species: Callable[[Scalar], list[Scalar]],
) -> list[Scalar]:
    """Return Z_L = Σ_j w_j 𝒵_L(ζ q^j) for each length up to ``top`` that ``two_species(ξ)`` covers.

    The bound on the cut terms needs 𝒵_{L,ℓ} ≥ 0, so the fugacity of the fastest species must be at least 0.
    """
    q, xi = rates.q, middle[0]
    if rates.linked_species < 2 or all(fugacity == 0 for fugacity in middle):
        return two_species(xi)
    positive = isinstance(xi, fmpq) and xi > 0
    peeled = None if positive or cut_tolerance(q, lift) is None else _points_outside_circle(rates, xi, top)
    stretch = 1 if peeled is None else arb(q) ** fmpq(1 - 2 * peeled, 2)
    weights, tail = expansion(q, rates.r, middle, top, lift, stretch)
    columns = _scaled_values(q, xi, weights, positive and not tail.is_zero(), two_species)
    sums = [dot(weights, row) for row in zip(*columns, strict=True)]
    if tail.is_zero():
        return sums
    bounds = [columns[0] if positive else two_species((abs(to_ball(xi)) / stretch).upper().fmpq())]
    if peeled is not None:
        bounds += [two_species(xi * q**j) for j in range(peeled)]
        tail /= ball.qpochhammer(arb(q).sqrt(), q) ** 2
    sizes = [sum(map(abs, row)) for row in zip(*bounds, strict=True)]
    return [widen(value, tail * size) for value, size in zip(sums, sizes, strict=True)]


def _scaled_values(
    q: fmpq,
    xi: Scalar,
    weights: Sequence[Scalar],
    monotone: bool,
    two_species: Callable[[Scalar], list[Scalar]],
) -> list[list[Scalar]]:
    """Return 𝒵_L(ξ q^j) for each weight. Where they fall with j, a negligible one bounds all later ones."""
    columns = [two_species(xi)]
    negligible = arb(2) ** -ctx.prec / sum(map(abs, weights)) if monotone else arb(0)
    for j in tracked(range(1, len(weights)), "species"):
        if monotone and all(
            last < negligible * first for first, last in zip(columns[0], columns[-1], strict=True)
        ):
            bounds = [arb(0, last.abs_upper()) for last in columns[-1]]
            return columns + [bounds] * (len(weights) - j)
        columns.append(two_species(xi * q**j))
    return columns


def _points_outside_circle(rates: Rates, xi: Scalar, top: int) -> int | None:
    """Choose the circle on which 𝒵_L bounds the cut terms when ξ is not positive.

    It runs midway between two of the points ξ q^j, and is so small that λ cannot lead there. Return the
    number of points outside it, or None where the bound 𝒵_L(|ξ|) costs less.
    """
    if not rates.q:
        return None
    steps = float((abs(to_ball(xi)) * rates.r0).log() / -arb(rates.q).log())
    return math.ceil(steps + 0.5) if 0 < steps < top else None


def deeper_particles_kept(
    q: fmpq, r: Sequence[fmpq], middle: Sequence[Scalar], top: int, lift: Lift, stretch: Scalar | None = None
) -> tuple[int, arb]:
    """Return K and the tail that ``expansion`` describes, or with no ``stretch`` those of the plain sum."""
    tolerance = cut_tolerance(q, lift)
    if tolerance is None:
        return (top if q else min(top, 1)), arb(0)
    length = None if top == ANY_LENGTH else top
    inner_bound = math.prod((ball.qpochhammer(-ratio, q, length) for ratio in r[1:]), start=arb(1))
    largest = arb(0)
    for fugacity in middle[1:]:
        largest = largest.max(abs(to_ball(fugacity)))
    growth = r[0] * largest / abs(to_ball(middle[0]))
    if stretch is not None:
        # The weights reach growth^K, and a tail below their rounding errors would only make them larger.
        tolerance *= growth.max(1) ** len(euler_terms(arb(1), arb(q), top, tolerance)[0])
        growth *= stretch
    terms, tail = euler_terms(growth, arb(q), top, tolerance / inner_bound)
    return len(terms) - 1, tail * inner_bound


def finite_factors(
    q: fmpq, r: Sequence[fmpq], middle: Sequence[Scalar], top: int, lift: Lift
) -> list[Scalar]:
    """Return Z°_0 … Z°_top for q ≠ 1 by one convolution for each ratio, deepest first."""
    if not r:
        return powers(lift(middle[-1]), top + 1)
    # The deepest link sums to a product, by the q-binomial theorem.
    shallow, deep = lift(middle[-2]), lift(r[-1] * middle[-1])
    factors = list(accumulate((shallow + deep * y for y in powers(lift(q), top)), mul, initial=shallow**0))
    for ratio, fugacity in tracked(list(zip(r[:-1], middle, strict=False))[::-1], "species"):
        factors = _add_depth(q, ratio, fugacity, factors, top, lift)
    return factors


def _add_depth(
    q: fmpq, ratio: fmpq, fugacity: Scalar, inner: list[Scalar], top: int, lift: Lift
) -> list[Scalar]:
    """Return Σ_k [ℓ k] fugacity^(ℓ−k) ratio^k q^(k(k−1)/2) inner[k] for ℓ = 0 … top."""
    terms, _ = euler_terms(lift(ratio), lift(q), len(inner) - 1, None)
    deeper, factorials = list(map(mul, terms, inner)), q_factorials(lift(q), top)
    shallow = list(map(truediv, powers(lift(fugacity), top + 1), factorials))
    return list(map(mul, factorials, convolve(shallow, deeper, top + 1)))


def _absent_depths(middle: Sequence[Scalar]) -> int:
    """Count the leading zero fugacities, short of the last."""
    return next((depth for depth, fugacity in enumerate(middle) if fugacity != 0), len(middle) - 1)


def _descent(q: fmpq, r: Sequence[fmpq], ell: int, lift: Lift) -> Scalar:
    """Return the factor that ℓ particles gain when all of them pass the links ``r``."""
    return integer_power(lift(math.prod(r)), ell) * integer_power(lift(q), len(r) * math.comb(ell, 2))
