"""A configuration as the letters along a path of heights, drawn from the right end to the left.

The state after some sites is a height h = n + m, of which m counts the middle particles so far. With one
species, a middle particle is a second kind of hole. "The paths" in docs/bounds/samples.md has the weights.
"""

import math
from collections.abc import Iterable, Iterator
from itertools import accumulate
from operator import mul

import numpy as np
from flint import arb
from numpy.typing import NDArray

from masep._core.progress import check_clock, tracked
from masep._core.work import Work
from masep._rates import Rates
from masep._sampling.wide import Floats, Integers, Split, Wide, array_work, choose, proved
from masep._words.memories import ByContent
from qfuncs.proving import Scalar, powers, to_ball

# The share of the weight that may be left out because it is negative.
NEGLIGIBLE = 5e-11

_UP, _LEVEL = 0, 1


def linked_depths(rates: Rates) -> int:
    """Return how many depths past that of species 1 the stationary state can hold."""
    return max(rates.linked_species - 1, 0)


def work(L: int, size: int, depths: int) -> Work:
    constants = 40 * (10 + depths) * L
    rows = array_work(90 * L, 18 * L * L + 35 * L * size, 40 * L**1.5 + 150 * size)
    splits = array_work(25 * L, 7 * L * L + 10 * L * min(size, L)) * (1 + depths)
    return Work(constants, 64, (10 + depths) * L) + rows + splits + array_work(20 * L, 20 * L * size) * depths


class Paths:
    """The weights of all paths on L sites, for standard rates with α, β > 0."""

    def __init__(self, rates: Rates, L: int) -> None:
        self._rates, self._length = rates, L
        constants = proved(lambda: _constants(rates, L), L + 1)
        self._bracket, self._down, self._level, self._not_hole, ends, free, middle, plain, *deep = constants
        # Each depth shares its particles with the deeper ones, so the weights build up from the deepest.
        self._depths: list[Split] = []
        weights = plain
        for descent in reversed(deep):
            self._depths.insert(0, Split(plain, descent * weights))
            weights = self._depths[0].weights
        self._height = Split(free, middle * weights)
        # Only every so many rows are kept, and those between are computed again on the way back.
        self._stride, self._kept = math.isqrt(L), []
        row = _padded(np.ones(1), np.zeros(1, np.int64))
        for site in tracked(range(L), "weights"):
            if site % self._stride == 0:
                self._kept.append(row)
            row = self._next_row(row)
        self._ends = (row[1:-2] * ends * self._height.weights).scaled()

    @property
    def are_positive(self) -> bool:
        """Whether the paths of negative weight can be left out. There are some only if γδ > αβ."""
        negative, positive = (math.fsum(np.maximum(sign * self._ends, 0)) for sign in (-1, 1))
        return negative <= NEGLIGIBLE * positive

    def draw(self, size: int, rng: np.random.Generator) -> NDArray[np.int16]:
        """Return the labels, with a row for each site."""
        labels = np.empty((self._length, size), np.int16)
        heights = choose(np.maximum(self._ends, 0), rng.random(size))
        middles = self._height.draw(heights, rng)
        counts, species = middles.copy(), self._rates.species
        for site, row in zip(tracked(range(self._length)[::-1], "sites"), self._rows_back(), strict=True):
            steps = self._draw_steps(row, heights, rng.random(size))
            is_fastest, is_middle = self._draw_letters(steps, heights, middles, rng.random(size))
            labels[site] = is_fastest * species + (is_middle if species > 1 else 0)
            heights += steps - 1
            middles -= is_middle
        order = self._rates.species_by_depth()
        for depth, split in enumerate(self._depths):
            if not (deeper := split.draw(counts, rng)).any():
                break
            # The species of least depth has the least and the greatest label by turns.
            sites = labels if depth % 2 else labels[::-1]
            self._deepen(sites, order[depth], order[depth + 1], counts, deeper.copy(), rng)
            counts = deeper
        return labels

    def _arrivals(self, row: Wide, low: int, high: int) -> tuple[list[Floats], Integers]:
        """Return running sums of the steps up, level and down to these heights, and their exponents."""
        terms = [
            row[low:high],
            row[low + 1 : high + 1] * self._level[low:high],
            row[low + 2 : high + 2] * self._down[low:high],
        ]
        exponent = np.maximum(np.maximum(terms[0].exponent, terms[1].exponent), terms[2].exponent)
        return list(accumulate(term.scaled(exponent) for term in terms)), exponent

    def _next_row(self, row: Wide) -> Wide:
        sums, exponent = self._arrivals(row, 0, len(row.mantissa) - 2)
        return _padded(sums[-1], exponent)

    def _rows_back(self) -> Iterator[Wide]:
        """Yield the weight of each height after L − 1, …, 1, 0 sites."""
        for index, row in reversed(list(enumerate(self._kept))):
            rows = [row]
            while len(rows) < min(self._stride, self._length - index * self._stride):
                rows.append(self._next_row(rows[-1]))
            yield from reversed(rows)

    def _draw_steps(self, row: Wide, heights: Integers, uniforms: Floats) -> Integers:
        """Return 0, 1 or 2 where the step to a height was up, level or down."""
        low = heights.min()
        sums, _ = self._arrivals(row, low, heights.max() + 1)
        up, level, total = (each[heights - low] for each in sums)
        points = uniforms * total
        return np.asarray(points >= up, np.int64) + np.asarray(points >= level, np.int64)

    def _draw_letters(
        self, steps: Integers, heights: Integers, middles: Integers, uniforms: Floats
    ) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
        """Return where a step carries the fastest species, and where a middle one. The rest are holes."""
        is_fastest, is_middle = np.zeros((2, len(steps)), np.bool_)
        for step, part, whole in ((_UP, self._bracket, self._bracket), (_LEVEL, self._not_hole, self._level)):
            which = np.flatnonzero(steps == step)
            h, points = heights[which], uniforms[which]
            is_fastest[which] = fastest = points < part[h - middles[which]].over(whole[h])
            is_middle[which] = ~fastest & (points < part[h].over(whole[h]))
        return is_fastest, is_middle

    def _deepen(
        self,
        sites: NDArray[np.int16],
        label: int,
        new: int,
        counts: Integers,
        deeper: Integers,
        rng: np.random.Generator,
    ) -> None:
        """Give ``deeper`` of the ``counts`` particles with a label the new one, with q-binomial weights."""
        for site in sites:
            check_clock()
            which = np.flatnonzero((site == label) & (deeper > 0))
            chance = self._bracket[deeper[which]].over(self._bracket[counts[which]])
            chosen = which[rng.random(len(which)) < chance]
            site[chosen] = new
            counts[which] -= 1
            deeper[chosen] -= 1


def _padded(floats: Floats, exponent: Integers) -> Wide:
    """Return the weights of the heights from 0 on, with zeros for height −1 and for the next two."""
    parts = np.zeros(len(floats) + 3), np.zeros(len(floats) + 3, np.int64)
    parts[0][1:-2], parts[1][1:-2] = floats, exponent
    return Wide.normalised(*parts)


def _constants(rates: Rates, L: int) -> list[list[Scalar]]:
    """Return the factors of the weights for 0 to L, in the order in which ``Paths`` names them."""
    fugacity, b, c, d = map(arb, rates.parameters())
    a = arb(0) if rates.species > 1 else fugacity
    # These are (1 + c)/(1 − q) and (1 + d)/(1 − q), in forms that hold at q = 1 too.
    left, right = 1 / (rates.alpha * (1 + fugacity)), 1 / (rates.beta * (1 + b))
    q_powers = powers(arb(rates.q), L + 1)
    bracket = list(accumulate(q_powers, initial=arb(0)))

    def line(start: Scalar) -> list[Scalar]:
        return [number + start * power for number, power in zip(bracket, q_powers, strict=False)]

    def products(factors: Iterable[Scalar]) -> list[Scalar]:
        return list(accumulate(factors, mul, initial=arb(1)))[: L + 1]

    not_hole, joint = line(right), line(right - d * left)
    down = list(map(mul, bracket[1:], joint))
    level = [hole + other for hole, other in zip(line(left), not_hole, strict=True)]
    # The denominator (abcd;q)_h is multiplied out, so that a pole of Z_L does no harm.
    abcd, pole = rates.p * rates.left_pair[1], rates.first_pole()
    poles = [
        arb(0) if j == pole or (pole == 0 and rates.q == 1) else 1 - abcd * power
        for j, power in enumerate(q_powers[:L])
    ]
    ends = list(map(mul, products(down), products(poles[::-1])[::-1]))
    free = products(b * (1 - a * d * power) / n for power, n in zip(q_powers, bracket[1:], strict=True))
    middle = products(fugacity * (1 - b * c * power) for power in q_powers)
    plain = products(1 / n for n in bracket[1:])
    counts = [(count,) for count in range(L + 1)]
    deep = [
        list(ByContent(rates.q, [ratio], L, 0, to_ball).final_weights(counts).values())
        for ratio in rates.r[: linked_depths(rates)]
    ]
    return [bracket[:-1], down, level, not_hole, ends, free, middle, plain, *deep]
