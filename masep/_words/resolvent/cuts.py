"""Estimates that plan a word on a long lattice. A wrong one can cost time, but never a digit."""

import cmath
import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from masep._algebra.estimates import log_size, log_step, parameter_moduli
from masep._algebra.normalisation import reversal_bits
from masep._core.work import Work
from masep._rates.fugacities import Fugacities
from masep._words.resolvent.rules import Layout, Ring
from masep._words.stretches import Letter, Load, Stretch, stretches_of
from masep._words.word import Query, Run, sites_before, sites_in

# Shorter runs are crossed site by site. Unequal weights of holes and of the fastest species need more nodes.
_LEAST_LONG, _LEAST_LONG_IF_TILTED = 24, 200
# Exponents up to about this many share an ellipse at little cost.
_SHORT = 64
# For up to this many sites in a run, the vectors take less memory than the solutions at the nodes.
FEW_SITES = 32
_NODES_SAMPLED = 12
_LOG_2 = math.log(2)


def is_long(run: Run, letter: Letter) -> bool:
    least = _LEAST_LONG if letter.hole == letter.fastest else _LEAST_LONG_IF_TILTED
    return run.length >= least and letter.hole > 0 and letter.fastest > 0 and letter.middle >= 0


def drift_of(letter: Letter) -> float:
    """Return η = |log ζ|/2 for the ratio ζ of the weights of the fastest species and of the holes."""
    return 0 if letter.hole == letter.fastest else log_step(letter.fastest / letter.hole) / 2


class Block(NamedTuple):
    """Sites whose distances from each end of their run are within a factor of 2 of each other."""

    before: Sequence[int]  # for each site, the number of the run's sites on its left; in rising order
    # The least and the greatest exponent of each side's ellipse, which neighbouring blocks may share.
    left: tuple[int, int]
    right: tuple[int, int]


def blocks_of(length: int, before: Sequence[int]) -> list[Block]:
    def octave(m: int) -> int:
        return ((length + _SHORT) // (m + _SHORT)).bit_length() - 1

    def key(m: int) -> tuple[int, int]:
        return -octave(m), octave(length - 1 - m)

    def shared(spans: list[tuple[int, int]]) -> list[tuple[int, int]]:
        ends: dict[int, list[int]] = {}
        for span in spans:
            ends.setdefault(octave(span[0]) // width, []).extend(span)
        return [(min(group), max(group)) for group in (ends[octave(span[0]) // width] for span in spans)]

    pieces, start = [], 0
    while start < len(before):
        stop = bisect_right(before, key(before[start]), start, key=key)
        pieces.append(before[start:stop])
        start = stop
    # Narrow ellipses have fewer nodes, which pays if they serve many sites.
    width = 1 if len(before) > _SHORT * len(pieces) / 2 else 2
    lefts = shared([(piece[0], piece[-1]) for piece in pieces])
    rights = shared([(length - 1 - piece[-1], length - 1 - piece[0]) for piece in pieces])
    return list(map(Block, pieces, lefts, rights))


class Cuts(NamedTuple):
    """Where the sums are cut, the precisions that they then need, and their work."""

    bits: float  # of each truncation, relative to the bounds on the vectors
    depth: int  # of the head of a vector
    decay: float  # sequences with a ratio below exp(−decay) are negligible past the head
    fine: int  # the precision of the resolvents
    precision: int  # of the sums over their nodes at many sites
    work: Work


class Estimate:
    def __init__(self, query: Query) -> None:
        rates = self.rates = query.rates
        self.query, self.step = query, log_step(rates.q)
        moduli = parameter_moduli(rates, Fugacities.uniform(rates))
        self.log_a, self.log_b = moduli[:2]
        self.rungs = int(self.log_b / self.step + 1) if self.log_b > -((query.longest + 16) ** -0.5) else 0
        # The similarity that makes a letter self-adjoint has the condition number √((ac;q)∞/(q;q)∞).
        log_ac = moduli.left + moduli.left_partner
        nats = (math.pi**2 / 6 + math.exp(min(log_ac, 0)) + max(log_ac, 0) ** 2 / 2) / self.step + max(
            log_ac, 0
        )
        self.condition = nats / 2 / _LOG_2
        self.has_partners = max(moduli[2:]) > -1
        words = (query.words[0], query.words[-1])
        self.stretches = max((stretches_of(rates, query.longest, word) for word in words), key=self._loss)
        self.loss = self._loss(self.stretches)

    def _loss(self, stretches: list[Stretch]) -> float:
        """Estimate by how many bits the bounds on the vectors exceed the mean."""
        rates, query, step = self.rates, self.query, self.step
        a, b = max(self.log_a, 0), max(self.log_b, 0)
        large = a * max(b, a if rates.r0 * rates.left_pair[0] or rates.left_pair[1] else 0)
        loss = (4 + large / 3 + 2 * self.has_partners) / step + reversal_bits(rates, query.longest) * (
            1 + (a > b)
        )
        for stretch in stretches:
            for run, letter in stretch.runs:
                if stretch.is_diagonal(letter) and is_long(run, letter):
                    growth = Layout.plan(run.length, run.length, 100, drift_of(letter)).growth
                    loss += (self.condition + 0.5 + growth) * (1 + bool(sites_in(run, query.sites)))
                    loss += 1.5 * run.length.bit_length() * (run.without_top and not self._logs(0)[1])
                else:
                    loss += 2 * run.length
        # Where the top of the spectrum is not an eigenvalue, the weight falls short of its powers by m^(3/2).
        # That happens anew between any two middle particles, since both tie the product to the left end.
        extra = bool(query.sites and rates.linked_species)
        middles, deep, length = sum(stretch.least for stretch in stretches) + extra, 0, 0
        sections = [(0, middles, query.longest)] * extra
        for stretch in stretches:
            for run, _ in stretch.runs:
                length += run.length
                if run.holds_middle:
                    sections.append((deep, middles, length))
                    middles, deep, length = middles - run.length, deep + run.length * stretch.is_marked, 0
        sections.append((deep + (extra and rates.linked_species > 1), 0, length))
        for deep, middles, length in sections:
            is_continuous = max(self.log_a - deep * step, self.log_b - middles * step) < (length + 1) ** -0.5
            loss += 1.5 * length.bit_length() * is_continuous
        if rates.linked_species > 1:  # the eigenvectors of the middle species alternate in sign
            loss += 4 / step + max(log_size(rates.r[0]), 0) * math.sqrt(2 * (query.bits + loss) / step)
        return loss

    def cuts(self, wanted: int) -> Cuts:
        query, bits, longest = self.query, wanted + self.loss, self.query.longest.bit_length()
        load = Load.estimate(self.rates, self.stretches, bool(query.sites), wanted, exact=False)
        runs, steps = [], 0
        for stretch, channels in zip(self.stretches, load.channels, strict=True):
            for run, letter in stretch.runs:
                if not (stretch.is_diagonal(letter) and is_long(run, letter)):
                    steps += run.length
                    continue
                blocks = blocks_of(run.length, sites_before(run, query.sites))
                spans = [*{block.left for block in blocks}, *{block.right for block in blocks}]
                layouts = [
                    Layout.plan(*span, bits, drift_of(letter)) for span in spans or [(run.length,) * 2]
                ]
                nodes = [self._nodes(layout, bits, load.kept, run) for layout in layouts]
                runs.append(_Crossing(channels, layouts, nodes, blocks))
        layouts = [layout for run in runs for layout in run.layouts]
        overshoot = max([bits / 7, *(layout.overshoot for layout in layouts)])
        # The channel with the lowest top has the sequences that fall most slowly.
        is_split = any(run.without_top for stretch in self.stretches for run, _ in stretch.runs)
        middles = (
            sum(each.least for each in self.stretches)
            + is_split
            + bool(query.sites and self.rates.linked_species)
        )
        deep = load.kept + is_split + sum(each.least for each in self.stretches if each.is_marked)
        log_top = min(max(self.log_a - deep * self.step, self.log_b - middles * self.step, 0), 100)
        sampled = [node for layout in layouts for node in _sampled_nodes(layout, log_top)] or [(1, 0)]
        needed = (
            bits + overshoot * (1 + len(runs) // 5) + 2 * self.condition + longest * (2 if log_top else 0.5)
        )
        steps_down = (
            (needed - spare) * _LOG_2 / (self.step - math.log(min(abs(s), 1))) for s, spare in sampled
        )
        depth = 2 + int(min(max(steps_down), 1e30))
        decay = min(needed * _LOG_2 / max(depth - 2, 1), self.step + log_top)
        precision = int(bits + 2 * overshoot) + 8
        # Complex balls are rectangles, which each product with a ratio s stretches.
        stretched = max(
            0, *(3 * depth * math.log2(abs(s.real) + abs(s.imag)) - spare for s, spare in sampled)
        )
        fine = precision + 8 + 3 * longest // 2 + 4 * len(runs) + int(stretched)

        ladders = 2 * min(log_top / self.step, 1e30)
        rows, most = (
            depth + ladders + steps / 2,
            max((count for run in runs for count in run.nodes), default=0),
        )
        work = Work(load.operations + (40 * (1 + load.kept) + self.rungs) * depth, fine)
        work += Work(
            len(query.words) * steps * max(load.channels) * (6 * rows + 8 * most + 100),
            fine,
            4 * rows + load.held,
        )
        for place, (channels, _, nodes, blocks) in enumerate(runs):
            sites = sum(len(block.before) for block in blocks)
            earlier = min(place, len(runs) - 1 - place)
            # An operation on complex balls counts as two.
            solve = 2 * ((7 + 2 * bool(self.rungs)) * rows + 14 * most * earlier + 6 * self.rungs)
            each = sum(count * (solve + 12 * self.rungs) + 15 * rows + 2000 for count in nodes)
            # The words of a query share the runs at both ends of the lattice.
            times = len(query.words) if earlier or len(runs) < 3 else min(len(query.words), 2)
            work += Work(
                times * each * channels / (1 + bool(blocks)),
                fine,
                rows
                * (
                    6 * (most if sites > FEW_SITES else min(most, 32))
                    + channels * (20 + 3 * (sites if sites <= FEW_SITES else most))
                ),
            )
            count = sum(nodes) / len(nodes)
            sample = channels * (rows * (10 + count / 14) + count * (12 + count / 30)) + 40 * count
            for block in blocks:
                samples = min(len(block.before), 4 + bits / 2)
                work += Work(12 * count**2 + samples * sample, precision, 2 * samples * channels * rows)
                work += Work(len(block.before) * (self.rates.species + 1) * (12 + samples / 6), precision)
        return Cuts(bits, depth, decay, fine, precision, work + Work(0, precision, 3 * query.entries))

    def _nodes(self, layout: Layout, bits: float, kept: int, run: Run) -> float:
        """Estimate the mean number of nodes of a channel. A circle serves those with an isolated top."""

        def count(level: int) -> int:
            high, second = self._logs(level)[run.without_top :][:2]
            gap = 2 * (math.log(math.cosh(min(high, 700) / 2)) - math.log(math.cosh(min(second, 700) / 2)))
            ring = Ring.plan(layout.lowest, layout.highest, bits, gap)
            return ring.kept if ring and layout.inner * layout.highest**0.5 <= 2 else layout.kept

        levels = range(0, kept + 1, 1 + kept // 8)
        return sum(map(count, levels)) / len(levels)

    def _logs(self, level: int) -> list[float]:
        """Return log x for the largest eigenvalues g(x) of a channel, with 0 for the continuum."""
        logs = (log - k * self.step for log in (self.log_a - level * self.step, self.log_b) for k in range(3))
        return [*sorted({round(log, 12) for log in logs if log > 0}, reverse=True), 0, 0, 0]


def _sampled_nodes(layout: Layout, log_top: float) -> Iterator[tuple[complex, float]]:
    """Yield for some nodes the ratio s of their sequence, and the bits by which their terms are small."""
    for j in range(0, layout.kept, 1 + layout.kept // _NODES_SAMPLED):
        point = complex(min(layout.offset, 100), math.pi * (2 * j + 1) / layout.nodes)
        s = cmath.exp(
            min(layout.inner, 100) - 2 * cmath.acosh(math.cosh(log_top / 2) * cmath.cosh(point / 2))
        )
        fall = math.sinh(point.real / 2) ** 2 - math.sin(point.imag / 2) ** 2
        yield s, max(0, -layout.lowest * math.log1p(fall) / _LOG_2)


class _Crossing(NamedTuple):
    """The plan for one long run."""

    channels: float
    layouts: list[Layout]
    nodes: list[float]  # for each layout
    blocks: list[Block]
