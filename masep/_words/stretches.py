"""A word as the middle species see it, where their weight is cut, and which memory serves it best.

The cut is bounded in "The middle species" of docs/bounds/words.md.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

from flint import arb, fmpq

from masep._algebra import estimates
from masep._algebra.species import symmetric_shares
from masep._algebra.truncation import cut_tolerance, euler_terms
from masep._core.arithmetic import constant_term, dot
from masep._core.results import Lift
from masep._rates import Rates
from masep._words.memories import ByContent, ByGaps, Memory
from masep._words.word import Run, Word, all_runs, is_zero
from qfuncs import ball
from qfuncs.proving import Scalar, is_exact, to_ball

# The weights by gaps recurse once for each stretch.
_MOST_STRETCHES_BY_GAPS = 120
_HUGE = 1e100


class Letter(NamedTuple):
    """The matrix hole·E + middle·A + fastest·D."""

    hole: Scalar
    middle: Scalar
    fastest: Scalar


@dataclass(eq=False)
class Stretch:
    """Consecutive runs whose weights for the middle species, by depth, are all multiples of ``middle``."""

    middle: tuple[Scalar, ...]
    runs: list[tuple[Run, Letter]] = field(default_factory=list)

    @property
    def is_marked(self) -> bool:
        return is_zero(constant_term(self.middle[0]))

    def is_diagonal(self, letter: Letter) -> bool:
        """Tell whether there are channels that a site with this letter does not mix."""
        return is_zero(letter.middle) or not self.is_marked

    @property
    def most(self) -> int:
        """The most middle particles that it can hold."""
        return sum(run.length for run, letter in self.runs if not is_zero(letter.middle))

    @property
    def least(self) -> int:
        return sum(run.length for run, letter in self.runs if run.holds_middle and not is_zero(letter.middle))

    @property
    def most_deep(self) -> int:
        return 0 if all(map(is_zero, self.middle[1:])) else self.most


def stretches_of(rates: Rates, L: int, word: Word) -> list[Stretch]:
    stretches: list[Stretch] = []
    for run in all_runs(rates, L, word):
        middle = run.weights.middle[: rates.linked_species] or (fmpq(0),)
        if rates.q == 1:  # the order of the middle particles plays no part
            middle = (dot(symmetric_shares(rates.r), middle),)
        scale = next((weight for weight in middle if not is_zero(weight)), fmpq(0))
        if len(middle) == 1 or is_zero(scale):
            middle = stretches[-1].middle if stretches else (fmpq(1),) * len(middle)
        elif all(map(is_exact, middle)):
            middle = tuple(weight / scale for weight in middle)
        else:
            scale = fmpq(1)
        if not (stretches and (middle is stretches[-1].middle or repr(middle) == repr(stretches[-1].middle))):
            stretches.append(Stretch(middle))
        stretches[-1].runs.append((run, Letter(run.weights.hole, scale, run.weights.fastest)))
    return stretches


def memory_for(
    rates: Rates, stretches: list[Stretch], has_sites: bool, lift: Lift, bits: int
) -> tuple[Memory, arb]:
    """Return a memory, and the most that the sequences it leaves out weigh against those it keeps."""
    q, r = rates.q, rates.r[: len(stretches[0].middle) - 1] if stretches else ()
    unmarked, tail = [stretch for stretch in stretches if not stretch.is_marked], arb(0)
    kept = most = sum(stretch.most_deep for stretch in unmarked)
    if kept and cut_tolerance(q, lift) is not None:
        weights = [list(map(constant_term, stretch.middle)) for stretch in unmarked]
        growth = max(abs(to_ball(deep / first)).upper() for first, *rest in weights for deep in rest)
        inner = math.prod((ball.qpochhammer(-ratio, q, most) for ratio in r[1:]), start=arb(1))
        terms, tail = euler_terms(r[0] * growth, arb(q), most, arb(2) ** -bits / inner)
        # Each power of the variable of a series marks one particle.
        series = max(getattr(weight, "prec", 1) for stretch in stretches for weight in stretch.middle)
        kept, tail = min(len(terms) + series - 2, most), tail * inner
    marks = sum(stretch.most_deep for stretch in stretches if stretch.is_marked) + has_sites
    kept = kept if q else min(kept, 1)
    return Load.of(stretches, kept, has_sites).memory(q, r, kept, marks, lift), tail


class Load(NamedTuple):
    """An estimate of what the middle species add to the work."""

    memory: type[Memory]
    kept: int
    # For each stretch, how many vectors are carried across it.
    channels: list[float]
    # The operations on the coefficients of those vectors, and how many numbers they hold.
    operations: float
    held: float

    @classmethod
    def estimate(
        cls, rates: Rates, stretches: list[Stretch], has_sites: bool, bits: int, exact: bool
    ) -> "Load":
        unmarked = [stretch for stretch in stretches if not stretch.is_marked]
        most = sum(stretch.most_deep for stretch in unmarked)
        weights = [
            fmpq(1),
            *(weight for stretch in unmarked for weight in stretch.middle if is_exact(weight)),
        ]
        series = max(
            (getattr(weight, "prec", 0) for stretch in stretches for weight in stretch.middle), default=0
        )
        kept = estimates.deeper_particles(rates, weights, most, bits, exact) + series
        return cls.of(stretches, min(kept, most), has_sites)

    @classmethod
    def of(cls, stretches: list[Stretch], kept: int, has_sites: bool) -> "Load":
        depths = len(stretches[0].middle) - 1 if stretches else 0
        if not depths:
            return cls(ByContent, 0, [1.0 + has_sites] * len(stretches), 0, 0)
        marked = [stretch for stretch in stretches if stretch.is_marked]
        loose = sum(_looseness(stretch) for stretch in marked)
        factors = [float(1 + min(stretch.most - stretch.least, kept + loose)) for stretch in stretches]

        def load(memory: type[Memory], plain: float, states: float, moves: int) -> Load:
            """The left side has ``plain`` states. Those of the right side can hold the sites asked for."""
            left = accumulate(factors, lambda count, factor: min(count * factor, plain))
            right = list(accumulate(factors[::-1], lambda count, factor: min(count * factor, states)))[::-1]
            channels = [sum(pair) if has_sites else min(pair) for pair in zip(left, right, strict=True)]
            operations = states * (moves * sum(channels) + 10 * len(stretches) + (kept + 10) * depths)
            operations += plain * max(channels) ** 2 * depths * has_sites / 4
            return cls(memory, kept, channels, min(operations, _HUGE), min(6 * states, _HUGE))

        marks = 1 + sum(stretch.most_deep for stretch in marked)
        plain, states = (
            _multisets(size, depths) for size in (kept + loose, kept + loose + marks * has_sites)
        )
        loads = [load(ByContent, plain, states, 1 + depths)]
        if len(stretches) <= _MOST_STRETCHES_BY_GAPS:
            plain = _sequences(stretches, kept)
            loads.append(
                load(ByGaps, plain, plain * (1 + has_sites * depths * (len(marked) + 1 + kept / 2)), 2)
            )
        sites = max(stretch.runs[-1][0].stop for stretch in stretches)
        return min(loads, key=lambda each: each.operations + sum(each.channels) * min(sites, 500) ** 2)


def _looseness(stretch: Stretch) -> int:
    """Return how many of the marked particles of a stretch are not fixed in number and in species."""
    is_fixed = sum(not is_zero(weight) for weight in stretch.middle) == 1
    return stretch.most - stretch.least * is_fixed


def _multisets(size: int, kinds: int) -> float:
    """Count the multisets of up to ``size`` things."""
    return min(math.comb(size + kinds, kinds), _HUGE)


def _sequences(stretches: Sequence[Stretch], kept: int) -> float:
    """Count the states of ``ByGaps``: the ways to spread the deep particles over the gaps between marks."""
    gaps: list[int] = []
    choices, last = 1.0, ""
    for stretch in stretches:
        if not stretch.most_deep:
            continue
        if stretch.is_marked:
            choices = min(choices * (1 + stretch.most - stretch.least), _HUGE)
        elif repr(stretch.middle) == last:
            gaps[-1] += stretch.most
        else:
            gaps.append(stretch.most)
        last = repr(stretch.middle)
    by_gaps = math.prod(float(1 + min(gap, kept)) for gap in gaps)
    return min(choices * min(by_gaps, _multisets(kept, len(gaps))), _HUGE)
