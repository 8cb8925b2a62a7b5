"""|V⟩ as a sum of geometric sequences |x⟩ = (1, x, x², …), with x = b·q^k and x = b′·q^k.

This is the Andrews–Askey integral. A sequence with x ≥ 1 has no finite norm, so its coefficient is kept apart
from the rest of a vector. These x are called *rungs*, since each letter takes |x⟩ to a combination of |x⟩ and
the next one down, |qx⟩. See "Vectors of a long lattice" in docs/bounds/words.md.
"""

import math
from collections.abc import Iterator
from itertools import accumulate, islice
from operator import mul, sub
from typing import NamedTuple

from flint import arb, ctx, fmpq

from masep._algebra.matrices import closing_vector
from masep._algebra.normalisation import normalisation
from masep._core.progress import check_clock
from masep._rates import Rates
from masep._rates.base import roots_of
from qfuncs.ball import qpochhammer
from qfuncs.proving import at_precision, to_ball


class Term(NamedTuple):
    """The term mass·|x⟩."""

    x: arb
    mass: arb


class Boundary:
    """It takes 0 ≤ q < 1, works at flint's current precision, and is scaled as in normalisation.py."""

    def __init__(self, rates: Rates, L: int, smallest: arb) -> None:
        self.rates, q = rates, arb(rates.q)
        self.rungs: list[Term] = []
        # For b and b′, the other terms with |x| > smallest. For the rest, the summed moduli of the masses.
        self.ladders: list[list[Term]] = []
        self.rest = arb(0 if rates.s or rates.p else 1)
        # Just below 1 the norm of |x⟩ would be huge, and a rung there hardly raises the largest eigenvalue.
        lowest = 1 - 1 / arb(L + 16).sqrt()
        for terms in _terms(rates):
            ladder: list[Term] = []
            for term, ratio in terms:
                if not (ladder or term.x < lowest):
                    self.rungs.append(term)
                elif not abs(term.x) <= smallest or not (ladder or term.x == 0):
                    ladder.append(term)
                elif not 2 * ratio < 1 + q and term.mass.is_finite():
                    self.rest += abs(term.mass)
                else:
                    self.rest += abs(term.mass) / (1 - ratio)
                    break
            self.ladders.append(ladder)
        # The x below the last rung. Unless it is 0, it starts the first ladder.
        self.foot = self.ladders[0][0].x if self.rungs and self.ladders[0] else arb(0)

    def entries(self, count: int) -> list[arb]:
        """Return the first entries of |V⟩ less its rungs."""
        rates = self.rates

        def compute() -> list[arb]:
            factor = normalisation(rates, count - 1) / arb(1 - rates.q) ** (count - 1)
            entries = [entry * factor for entry in closing_vector(rates, count, to_ball)]
            for (x, mass), _ in islice(_terms(rates)[0], len(self.rungs)) if self.rungs else ():
                entries = list(map(sub, entries, accumulate([x] * count, mul, initial=mass)))
            return entries

        # The radii grow like (b + |b′|)ⁿ, while what is left of the entries does not grow.
        growth = sum((abs(arb(root)) for root in rates.roots()), arb(0)).max(1)
        return at_precision(ctx.prec + 32 + math.ceil(count * float(growth.log()) / math.log(2)), compute)


def geometric_norm(x: arb) -> arb:
    """Bound the Euclidean norm of (1, s, s², …) for |s| ≤ |x|."""
    return (1 - x.abs_upper() ** 2).rsqrt()


def largest_roots(rates: Rates) -> tuple[arb, arb]:
    """Return a, which is the larger of λ and c with middle species, and b."""
    total, product = rates.left_pair
    return arb(roots_of(total + rates.r0, product + rates.r0 * total)[0]), arb(rates.roots()[0])


def _terms(rates: Rates) -> list[Iterator[tuple[Term, arb]]]:
    """For b and then b′, unless it is 0, yield each term and a bound on the ratios of all later masses."""
    q, (total, product), (b, partner) = arb(rates.q), rates.left_pair, map(arb, rates.roots())

    def from_root(x: arb, other: arb) -> Iterator[tuple[Term, arb]]:
        first, second = (qpochhammer(other * root, rates.q) for root in roots_of(total, product))
        mass, power = first * second / qpochhammer(other / x, rates.q), q
        while True:
            check_clock()
            yield Term(x, mass), q * (1 + abs(total * x) + abs(product * x * x)) / (1 - power)
            mass *= q * (1 - (total - product * x) * x) / (1 - power)
            x, power = x * q, power * q
            mass *= fmpq(0) if other == 0 else other / (other - x)

    return [from_root(root, other) for root, other in ((b, partner), (partner, b)) if root != 0]
