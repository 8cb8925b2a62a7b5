"""The route that crosses the lattice site by site, in O(L²) operations, for any rates and any weights."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial, reduce
from operator import add
from typing import Any, NamedTuple, NoReturn

from flint import arb, arb_mat, ctx, fmpq, fmpq_mat

from masep._algebra import estimates
from masep._algebra.matrices import (
    Vector,
    clear_denominators,
    clear_matrices,
    closing_vector,
    left_step,
    right_step,
    site_matrix,
)
from masep._algebra.normalisation import reversal_bits
from masep._core.arithmetic import dot
from masep._core.plan import Obstacle, Offer, Plan
from masep._core.results import Lift, keep_exact
from masep._core.work import OBJECT_BYTES, Work
from masep._methods.choice import fastest_plan
from masep._methods.recursion import MAX_RECURSION_LENGTH
from masep._rates import Rates
from masep._rates.fugacities import lift_weight
from masep._words.product import weigh
from masep._words.stretches import Letter, Load, Stretch, stretches_of
from masep._words.word import Query, Run
from qfuncs.proving import Scalar, at_precision

# The memory for the right sides that are kept. With fewer than 8, recomputing would take most of the time.
_KEPT_BYTES, _LEAST_KEPT = 2 * 10**8, 8
_ONE = fmpq(1)


def offers(query: Query) -> Iterator[Offer]:
    if query.longest > MAX_RECURSION_LENGTH:
        yield Obstacle("walk", f"needs L from 0 to {MAX_RECURSION_LENGTH:,}")
    elif query.rates.alpha and not (query.rates.q == 1 and query.sites):  # the others have closed forms
        yield from _offers(query)
        if not query.exact and (query.is_real or query.terms):
            # Only fractions show that a sum of terms is exactly 0.
            for plan in _offers(replace(query, exact=True)):
                yield plan._replace(formula=partial(_in_fractions, plan))


def _in_fractions(plan: Plan, lift: Lift) -> Sequence[Scalar]:
    return plan.formula(keep_exact)


def _offers(query: Query) -> Iterator[Plan]:
    rates, L, has_sites = query.rates, query.longest, bool(query.sites)
    if not (partition := fastest_plan(query)):
        return
    stretches = stretches_of(rates, L, query.words[-1])
    lost = estimates.letters_lost_bits(rates.q, L) + reversal_bits(rates, L)
    if (
        rates.q < 1
        and (kept := Load.estimate(rates, stretches, has_sites, query.bits, query.exact).kept) < L / 2
    ):
        # The eigenvectors of the middle species alternate in sign, and grow like r_1^k/(q;q)_k on each side.
        lost += (
            estimates.letters_lost_bits(rates.q, kept)
            + kept * int(sum(rates.r[:1], fmpq(0)).floor()).bit_length()
        )

    def cost(bits: int) -> Work:
        load = Load.estimate(rates, stretches, has_sites, bits - lost, query.exact)
        return _work(query, stretches, load, bits) * len(query.words) + partition.work(bits - lost)

    def formula(lift: Lift) -> list[Scalar]:
        one_side = _work(
            query, stretches, Load.estimate(rates, stretches, has_sites, ctx.prec, query.exact), ctx.prec
        )
        room = _LEAST_KEPT + int(
            _KEPT_BYTES * 4 * _LEAST_KEPT / (one_side.held * (OBJECT_BYTES + one_side.bits / 8))
        )
        (total,) = at_precision(max(ctx.prec - lost, 2) + partition.guard, partial(partition.formula, lift))
        space = _Walk(rates, L, lift, room)
        weights = (weigh(space, rates, L, word, query.sites, lift, ctx.prec - lost) for word in query.words)
        return [weight / total for each in weights for weight in each]

    yield Plan("walk in fractions" if query.exact else "walk", formula, cost, lost)


def _work(query: Query, stretches: list[Stretch], load: Load, bits: int) -> Work:
    rates, L, share = query.rates, max(query.longest, 1), len(query.sites) / max(query.longest, 1)
    crossings = sum(
        channels * run.length / L * (1 + query.terms / 4 * run.weights.have_series)
        for stretch, channels in zip(stretches, load.channels, strict=True)
        for run, _ in stretch.runs
    )
    widest = max(load.channels, default=1)
    # Where all sites are asked for, each side crosses the whole lattice, and three letters join them.
    passes = crossings * (1 + (load.kept > L / 2)) * ((1 + 3 * share) / 2 if query.sites else 1)
    passes += share * min(widest, load.kept + 1) ** 2 * (1 / 80 + rates.species / L)
    weights = [
        weight for stretch in stretches for run, _ in stretch.runs[:9] for weight in run.weights.values
    ]
    one = estimates.walk_work(rates, L, bits, query.exact, weights[:40] if query.words[-1] else ())
    if query.exact:  # a channel's vectors grow with its level, and a sum of fractions needs a gcd
        bits = int(estimates.exact_bits(rates, L) / 3)
    held = (
        4 * L * widest * (_LEAST_KEPT if query.sites else 1) * (1 + query.terms) / 8**query.exact + load.held
    )
    # At each site the sides are joined by products of long fractions.
    joins = Work(query.exact * share * L * L * (8 + min(widest, load.kept + 1) ** 2 / 40), bits)
    overhead = joins + Work(100 * len(query.words[-1]) + 40 * L * crossings)
    return (
        Work(one.operations * passes / (1 + query.exact), one.bits, held)
        + Work(load.operations + 3 * query.entries, bits)
        + overhead
    )


class _Vector(NamedTuple):
    """``scale`` times the entries, which are integers if they are exact, so that no step needs a gcd."""

    is_row: bool
    entries: Vector
    scale: fmpq


class _Walk:
    """The space of the vectors of matrices.py. At each site a row gains an entry, and a column loses one."""

    def __init__(self, rates: Rates, L: int, lift: Lift, room: int) -> None:
        self.rates, self.L, self.lift, self.room = rates, L, lift, room
        factor, (closing,) = clear_denominators([closing_vector(rates, L + 1, lift)])
        self._ends = _Vector(True, [lift(_ONE)], _ONE), _Vector(False, closing, 1 / factor)
        self._steps: dict[str, Callable[[_Vector], _Vector]] = {}

    def left_end(self, middles: int, is_split: bool) -> _Vector:
        return self._ends[0]

    def right_end(self) -> _Vector:
        return self._ends[1]

    def step(self, letter: Letter, holds_middle: bool = False) -> Callable[[_Vector], _Vector]:
        if (key := repr(letter)) not in self._steps:  # as text, since power series do not compare
            hole, xi, zeta = (lift_weight(weight, self.lift) for weight in letter)
            matrix = site_matrix(self.rates, self.L + 1, self.lift, hole=hole, xi=xi, zeta=zeta)
            factor, (bands,) = clear_matrices([matrix])

            def step(vector: _Vector) -> _Vector:
                is_row, entries, scale = vector
                return _Vector(
                    is_row,
                    left_step(entries, bands) if is_row else right_step(bands, entries),
                    scale / factor,
                )

            self._steps[key] = step
        return self._steps[key]

    def combine(self, terms: Sequence[tuple[Scalar, _Vector]]) -> _Vector:
        factor, (weights,) = clear_denominators([[weight * vector.scale for weight, vector in terms]])
        scaled = (
            vector.entries
            if isinstance(weight, fmpq) and weight == 1
            else [weight * entry for entry in vector.entries]
            for weight, (_, vector) in zip(weights, terms, strict=True)
        )
        return _Vector(terms[0][1].is_row, reduce(lambda x, y: list(map(add, x, y)), scaled), 1 / factor)

    def products(
        self, rows: Sequence[_Vector], columns: Sequence[_Vector], pairs: Sequence[tuple[int, int]]
    ) -> list[Scalar]:
        kinds = {type(vector.entries[0]) for vector in (*rows, *columns)}
        if len(pairs) > max(len(rows), len(rows) * len(columns) / 16) and kinds in ({arb}, {fmpq}):
            matrix: Scalar = arb_mat if arb in kinds else fmpq_mat
            product = (
                matrix([row.entries for row in rows])
                * matrix([column.entries for column in columns]).transpose()
            )
            sums = [product[pair] for pair in pairs]
        else:
            sums = [dot(rows[i].entries, columns[j].entries) for i, j in pairs]
        if all(vector.scale == 1 for vector in (*rows, *columns)):
            return sums
        return [value * (rows[i].scale * columns[j].scale) for value, (i, j) in zip(sums, pairs, strict=True)]

    def is_long(self, run: Run, letter: Letter) -> bool:
        return False

    def power(self, *arguments: Any) -> NoReturn:
        raise AssertionError("no run is long for the walk")

    along = power
