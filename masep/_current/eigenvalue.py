"""E(μ) on a short lattice, as the top eigenvalue of the weighted generator M.

For any positive v, the least and the greatest of (Mv)_i/v_i enclose it. All else here improves v, by inverse
iteration and then by Newton's method, and proves nothing.
"""

import math
from collections.abc import Callable, Sequence
from itertools import pairwise
from operator import matmul
from typing import Any, NamedTuple

import numpy as np
from flint import arb, arb_mat, ctx, fmpq

from masep._core.plan import Obstacle, Offer, Plan
from masep._core.progress import check_clock
from masep._core.work import Work, check_pass
from masep._current.question import Question
from masep._rates import Rates
from masep.enumeration._generator import Move, local_moves, local_rules

MAX_LENGTH = 16
_MOST_FACTORISATIONS, _INVERSE_ITERATIONS = 200, 30


class _Arithmetic(NamedTuple):
    number: Callable[[Any], Any]
    matrix: Callable[[Any], Any]
    times: Callable[[Any, Any], Any]
    inverse: Callable[[Any], Any]


_FLOATS = _Arithmetic(lambda x: x.astype(float), lambda x: x, matmul, np.linalg.inv)
# For rates so unequal that floats cannot tell the top eigenvalue from the next.
_MIDPOINTS = _Arithmetic(
    lambda x: x,
    lambda x: arb_mat(x.tolist()).mid(),
    lambda x, y: (x * y).mid(),
    lambda x: x.solve(x**0, nonstop=True, algorithm="approx"),
)


def offer(question: Question, mu: fmpq) -> Offer:
    L = question.L
    if L > MAX_LENGTH:
        return Obstacle("current_eigenvalue", f"takes L up to {MAX_LENGTH}")
    return Plan(
        "current_eigenvalue",
        lambda lift: [_top_eigenvalue(question.rates, L, mu)],
        lambda bits: Work(20_000 + L * 2**L * (20 + bits / 8) + _products(L) / 3000, bits, 20 * 2**L),
        guard=16 + max(0, mu.q.bit_length() - mu.p.bit_length()),
    )


def _products(L: int) -> float:
    """Estimate the multiplications in one factorisation."""
    return 25 * math.pow(8 / L ** (3 / L), L)


def _top_eigenvalue(rates: Rates, L: int, mu: fmpq) -> arb:
    moves = list(local_moves(local_rules(rates), L))
    plain = [arb(int(move.rate.numerator)) / int(move.rate.denominator) for move in moves]
    weighted = [rate * arb(mu * move.crossing).exp() for rate, move in zip(plain, moves, strict=True)]
    escape = _by_state(moves, plain, 2**L)
    occupied, from_right = np.arange(2**L)[:, None] >> np.arange(L) & 1, np.arange(1, L + 1)
    levels = occupied @ np.minimum(from_right, from_right[::-1])
    # The first guess spreads the weight evenly over the bonds, if particles can cross in its direction.
    tilt = mu / (L + 1) if mu > 0 or rates.q * rates.gamma * rates.delta else 0
    vector = np.array([arb(-tilt * int(n)).exp().mid() for n in occupied @ from_right])
    solve: Any = None
    arithmetic, previous, made, is_fresh = _FLOATS, arb.pos_inf(), 0, False
    while True:
        check_clock()
        flows = [
            vector[m.sources + m.shift] / vector[m.sources] * x for m, x in zip(moves, weighted, strict=True)
        ]
        outflow = _by_state(moves, flows, 2**L)
        ratios = outflow - escape
        least, most = min(x.lower() for x in ratios), max(x.upper() for x in ratios)
        spread, scale = most - least, max(x.upper() for x in outflow + escape)
        if spread < scale * arb(2) ** (10 - ctx.prec) or made > _MOST_FACTORISATIONS:
            return arb(least).union(most)
        if arithmetic is _FLOATS and is_fresh and spread < scale * 2**-30 and spread > previous / 2:
            check_pass(Work(_products(L) / 2, ctx.prec, 4**L / L))
            arithmetic = _MIDPOINTS
        if is_fresh := solve is None or spread > previous / 256:
            shift = (spread * 2**-20).max(
                scale * arb(2) ** (14 - (53 if arithmetic is _FLOATS else ctx.prec))
            )
            entries = [x / scale for x in (escape + (most + shift), *flows)]
            solve, made = _factor(moves, entries, levels, arithmetic), made + 1
            constant = solve(arithmetic.number(np.full(2**L, arb(1))))
        step = solve(arithmetic.number((ratios - least) / spread))
        step = (step - constant * (step.sum() / constant.sum())) * np.array(spread / scale)
        if max(abs(step)) < 0.25:
            change = 1 + step
        else:
            change, solve_again, solve = constant, solve, None
            for _ in range(_INVERSE_ITERATIONS):
                change = solve_again(change / max(abs(change)))
        change = [abs(arb(x)).mid() for x in change]
        # The enclosure needs a finite, positive vector, whatever the floats have done.
        change = [x if x.is_finite() and x > 0 else arb(2) ** -1000 for x in change]
        vector = np.array([(v * x).mid() for v, x in zip(vector, change, strict=True)])
        previous = spread


def _by_state(moves: Sequence[Move], values: Sequence[Any], size: int) -> Any:
    totals = np.full(size, arb(0))
    for move, value in zip(moves, values, strict=True):
        totals[move.sources] += value
    return totals


def _factor(
    moves: Sequence[Move], entries: Sequence[Any], levels: Any, using: _Arithmetic
) -> Callable[[Any], Any]:
    """Return the solver for a diagonal less the flows. A move changes the level by 1 at most."""
    diagonal, *flows = map(using.number, entries)
    states = np.arange(len(levels))
    rows = np.concatenate([states, *(move.sources for move in moves)])
    columns = np.concatenate([states, *(move.sources + move.shift for move in moves)])
    values = np.concatenate([diagonal, *(-flow for flow in flows)])
    groups, place = [states[levels == level] for level in range(levels.max() + 1)], states * 0
    for group in groups:
        place[group] = range(len(group))

    def block(i: int, j: int) -> Any:
        dense = np.zeros((len(groups[i]), len(groups[j])), dtype=values.dtype)
        inside = (levels[rows] == i) & (levels[columns] == j)
        np.add.at(dense, (place[rows[inside]], place[columns[inside]]), values[inside])
        return using.matrix(dense)

    times, inverses, above, below = using.times, [using.inverse(block(0, 0))], [], []
    for near, far in pairwise(range(len(groups))):
        check_clock()
        above.append(times(inverses[-1], block(near, far)))
        below.append(block(far, near))
        inverses.append(using.inverse(block(far, far) - times(below[-1], above[-1])))

    def solve(right_side: Any) -> Any:
        parts: list[Any] = []
        for k, group in enumerate(groups):
            part = using.matrix(right_side[group, None])
            parts.append(times(inverses[k], part - times(below[k - 1], parts[-1]) if k else part))
        for k in reversed(range(len(above))):
            parts[k] -= times(above[k], parts[k + 1])
        solution = right_side.copy()
        solution[np.concatenate(groups)] = [row[0] for part in parts for row in part.tolist()]
        return solution

    return solve
