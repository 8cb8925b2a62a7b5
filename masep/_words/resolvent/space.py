"""The space in which a run of any length is crossed in one step."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial

from flint import acb, arb, fmpq

from masep._rates import Rates
from masep._words.resolvent import sites, vectors
from masep._words.resolvent.boundary import Boundary, geometric_norm
from masep._words.resolvent.cuts import Cuts, drift_of, is_long
from masep._words.resolvent.letters import Foot, Operator
from masep._words.resolvent.powers import Contour, Powers
from masep._words.resolvent.rules import Layout, Ring, circle, ellipse
from masep._words.resolvent.vectors import Ladder, Ratios, Vector, upper
from masep._words.space import Front, Join
from masep._words.stretches import Letter
from masep._words.word import Run
from qfuncs.proving import at_precision, integer_power


class Resolvent:
    """It works at flint's precision, which is to be ``cuts.fine``. All letters are times 1 − q."""

    room = 64
    combine, products = staticmethod(vectors.combine), staticmethod(vectors.products)
    is_long = staticmethod(is_long)

    def __init__(self, rates: Rates, L: int, cuts: Cuts) -> None:
        self._smallest = arb(-cuts.decay).exp() if rates.q else arb(0)
        self.L, self.cuts, self.boundary = L, cuts, Boundary(rates, L, self._smallest)
        foot = Foot(self.boundary.foot)
        self.operator = cache(partial(Operator, self.boundary, foot))
        self._left, self._right = cache(self._left_from), self._right_end()
        self._is_top_a_rung = self.operator(Letter(fmpq(1), fmpq(1), fmpq(1))).is_top_a_rung
        self._contours: dict[object, Contour] = {}
        # Words share their first and last runs. Each entry holds its source, so that the id stays taken.
        self._known: dict[tuple[int, Letter, object], tuple[Vector, Vector]] = {}
        self._shared: set[int] = set()

    def left_end(self, middles: int, is_split: bool = False) -> Vector:
        return self._left(middles + (is_split and self._is_top_a_rung) if self.boundary.rungs else 0)

    def right_end(self) -> Vector:
        return self._right

    def step(self, letter: Letter, holds_middle: bool = False) -> Callable[[Vector], Vector]:
        step = partial(self.operator(letter).step, holds_middle=holds_middle)
        return lambda v: self._remembered(v, letter, holds_middle, step) if id(v) in self._shared else step(v)

    def power(self, vector: Vector, run: Run, letter: Letter) -> Vector:
        def compute(vector: Vector) -> Vector:
            # If the first rung is left out, a row's first rung is not read, and a column's comes out as 0.
            drops_rung = run.without_top and self._is_top_a_rung
            if drops_rung and vector.is_row and vector.first == 1:
                vector = vector._replace(first=0)
            top = self.top(vector, letter, run.without_top)
            powers = self.powers(vector, letter, top, (run.length, run.length), run.without_top)
            powers.find([run.length])
            result = powers.known[run.length]
            if drops_rung and not (vector.is_row or vector.first):
                rungs, size, error = (
                    [arb(0), *each[1:]] for each in (result.rungs, result.size, result.error)
                )
                result = result._replace(first=1, rungs=rungs, size=size, error=error)
            return vectors.combine([(integer_power(top, run.length), result)])

        result = self._remembered(vector, letter, (run.length, run.without_top), compute)
        self._shared.add(id(result))
        return result

    def along(
        self,
        length: int,
        before: Sequence[int],
        lefts: list[Front[Vector]],
        right: Front[Vector],
        joins: list[Join[Vector]],
    ) -> Iterator[list[arb]]:
        return sites.along(self, length, before, lefts, right, joins)

    def top(self, vector: Vector, letter: Letter, without_top: bool = False) -> arb:
        """Bound the eigenvalues. Rounding gives channels with the same ones one top, so they share nodes."""
        top = max(map(arb.upper, self.operator(letter).spectrum(vector, without_top).levels))
        bits = self.cuts.precision + self.L.bit_length()
        return at_precision(bits, (top * (1 + arb(2) ** (4 - bits))).upper)

    def powers(
        self, vector: Vector, letter: Letter, top: arb, exponents: tuple[int, int], without_top: bool = False
    ) -> Powers:
        operator, bits, turn = self.operator(letter), self.cuts.bits, len(vector.tails)
        (levels, floor, excluded), drift = operator.spectrum(vector, without_top), operator.drift
        second = max(map(arb.upper, [floor, *(x for x in levels if x < top * (1 - arb(2) ** -int(bits)))]))
        ring = Ring.plan(*exponents, bits, float((top / second).log()), turn) if drift == 0 else None
        key: tuple[object, ...] = letter.hole, letter.fastest, vector.is_row, top.man_exp(), without_top
        # An eigenvalue that is left out must be no nearer to the outer rim than the others are.
        if ring and (excluded is None or top * (1 + 2 * arb(ring.outer)) < excluded):
            key, rule = (*key, ring, letter.middle, vector.first), partial(circle, ring, top, levels, floor)
        else:
            stop = excluded is not None and 0.99 * float((excluded / top).max(1).acosh().lower())
            layout = Layout.plan(*exponents, bits, drift_of(letter), stop or math.inf, turn)
            is_apart = excluded is None or top * arb(layout.outer).cosh() < excluded
            key, rule = (
                (*key, layout, is_apart),
                partial(ellipse, layout, top, drift if is_apart else arb.nan()),
            )
        if key not in self._contours:
            self._contours[key] = Contour(rule(), operator.limits[vector.is_row])
        return Powers(operator, self._contours[key], vector.extended(self.cuts.depth))

    def _remembered(
        self, vector: Vector, letter: Letter, how: object, compute: Callable[[Vector], Vector]
    ) -> Vector:
        if (key := (id(vector), letter, how)) not in self._known:
            self._known[key] = vector, compute(vector)
        return self._known[key][1]

    def _left_from(self, first: int) -> Vector:
        rungs = [arb(int(i >= first)) for i in range(len(self.boundary.rungs))]
        return Vector(True, first, rungs, [arb(1)], {}, [*rungs, arb(1)], [arb(0)] * (len(rungs) + 1))

    def _right_end(self) -> Vector:
        boundary, depth, smallest = self.boundary, self.cuts.depth, self._smallest
        masses, rest = [rung.mass for rung in boundary.rungs], boundary.rest * geometric_norm(smallest)
        tails: dict[Ratios, list[acb]] = {
            Ladder([x for x, _ in terms], bool(masses) and not place): [
                acb(mass * x**depth) for x, mass in terms
            ]
            for place, terms in enumerate(boundary.ladders)
            if terms
        }
        norm = sum((abs(mass) * geometric_norm(x) for terms in boundary.ladders for x, mass in terms), rest)
        error = [*[arb(0)] * len(masses), rest * smallest**depth]
        return Vector(False, 0, masses, boundary.entries(depth), tails, upper([*masses, norm]), upper(error))
