"""𝒵_{L,k}, the weight of k middle particles, as one integral, for q < 1 and γ > 0.

It is λ^k (bc, cd;q)_k/((q;q)_k (1 − q)^L) times the coefficient of s^(L−k) in

    (1 + s)^(2L) (1 − s²) Ψ(s)/(bs, cs, ds;q)∞, where
    Ψ(s) = (q, qs², bcdq^k s;q)∞ ₃φ₂(bs, cs, ds; qs², bcdq^k s; q^(k+1)).

"One coefficient" in docs/bounds/counts.md derives this.
"""

import math
from functools import reduce

from flint import arb, ctx

from masep._algebra.estimates import log_step
from masep._core.progress import tracked
from masep._core.work import Work
from masep._observables.one_coefficient.saddle import (
    PoleSeries,
    Saddle,
    Term,
    product_bound,
    product_operations,
    rim_width,
    saddle_point,
)
from masep._rates import MultiRates
from qfuncs import ball
from qfuncs.proving import Scalar, integer_power, widen


def lost_bits(rates: MultiRates, L: int) -> int:
    """Estimate by how much the bounds exceed the value."""
    return int(20 / log_step(rates.q)) + 5 * L.bit_length() // 2


def work(rates: MultiRates, L: int, bits: int) -> Work:
    bits += lost_bits(rates, L)
    return Work(4 * bits * product_operations(rates.q, bits), bits)


def weight(rates: MultiRates, L: int, k: int, bits: int) -> arb:
    """Return 𝒵_{L,k}, with truncations of 2^−bits against the bounds on its terms."""
    q, (b, d), c = rates.q, map(arb, rates.roots()), arb(rates.c)
    bound = product_bound(q)
    shift, euler = integer_power(arb(q), k), ball.qpochhammer(q, q)
    # qhyper reads a ball of radius 0 as a fraction, and 2^−k can be too long for that.
    shift = widen(shift, shift * arb(2) ** -ctx.prec)

    def f(s: Scalar) -> Scalar:
        lower = [q * s * s, b * c * d * shift * s]
        return (1 - s * s) * ball.qhyper([b * s, c * s, d * s], lower, q, q * shift, regularized=True)

    def largest(s: arb) -> arb:
        products = map(bound, (s * s, b * c * d * shift * s, b * s, c * s, d * s))
        return math.prod(products) / (euler * (1 - q * shift))

    radius, width = saddle_point(2 * L, L - k), rim_width(2 * L, L - k, bits)
    # The poles from c may coincide with those from d, so one of the two ladders stays beyond the rims.
    if (smaller := abs(c).min(abs(d))) * radius * math.exp(1.1 * width) > 1:
        width /= 3
        radius = radius.min(math.exp(-1.1 * width) / smaller).mid()
    ladders = [PoleSeries(parameter, is_inner=False) for parameter in (b, c, d) if parameter != 0]
    saddle = Saddle(q, (2 * L, L - k), ladders, (radius, width), largest, bits)

    def size(term: Term) -> arb:
        return (term.weight * largest(term.x)).abs_upper()

    poles = [pole for ladder in ladders for pole in saddle.poles(ladder)]
    negligible = reduce(arb.max, map(size, [saddle.all_nodes, *poles])) * arb(2) ** -bits
    total = arb(0, 1) * sum(map(size, saddle.errors))
    for pole in tracked(poles, "residues"):
        total += arb(0, size(pole)) if size(pole) < negligible else pole.weight * f(pole.x)
    if size(saddle.all_nodes) < negligible:
        total += arb(0, size(saddle.all_nodes))
    else:
        total += 2 * sum(factor * f(s) for s, factor in tracked(saddle.nodes(), "nodes")).real

    factors = ball.qpochhammer(b * c, q, k) * ball.qpochhammer(d * c, q, k) / ball.qpochhammer(q, q, k)
    return total * euler * factors * integer_power(arb(rates.r0), k) / integer_power(arb(1 - q), L)
