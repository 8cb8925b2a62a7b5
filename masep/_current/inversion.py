"""The cumulants from the inversion relation of the transfer matrix: L linear equations for each order.

It takes any rates and rationals too, at a cost that grows with L. See "The inversion relation" in
docs/bounds/current.md, whose letters these are.
"""

import math
from collections.abc import Iterator
from functools import partial

from flint import arb, arb_mat, arb_series, ctx, fmpq, fmpq_mat, fmpq_series

from masep._core.plan import Offer, Plan
from masep._core.progress import tracked
from masep._core.results import Lift, keep_exact
from masep._core.work import Work
from masep._current.question import Question
from masep._rates import Rates
from qfuncs.proving import Scalar, height


def offers(question: Question, order: int) -> Iterator[Offer]:
    """Rationals cost little more than balls, which lose many bits for each site, and they decide zeros."""
    rates, L = question.rates, question.L
    digits = sum(map(height, (rates.alpha, rates.beta, rates.gamma, rates.delta))) + L * (height(rates.q) - 1)
    operations = 2000 + order * L * L * (20 + order + L / 3)
    yield Plan(
        "current_fractions",
        lambda lift: _cumulants(rates, L, order, keep_exact),
        lambda bits: Work(operations / 4, order * L * digits, 5 * L * L),
    )
    if not question.exact:
        lost = (
            2.5 * math.log2(L + 1)
            + L * max(0, math.log2(int(rates.q.p) or 1) - math.log2(int(rates.q.q))) / 4
        )
        yield Plan(
            "current_inversion",
            partial(_cumulants, rates, L, order),
            lambda bits: Work(operations, bits, 5 * L * L),
            guard=math.ceil((order + 0.5) * L * lost),
        )


def _cumulants(rates: Rates, L: int, order: int, lift: Lift) -> list[Scalar]:
    series: Scalar = fmpq_series if lift is keep_exact else arb_series
    matrix: Scalar = fmpq_mat if lift is keep_exact else arb_mat
    length = 2 * L + 1
    ctx.cap = max(ctx.cap, length)  # the precision loop restores it
    *basis, top = _basis(rates, L, series([0, 1], prec=length))
    evens = range(2, length, 2)
    equations = matrix([[2 * function[k] for function in basis] for k in evens])
    columns = matrix([[function[k] for function in basis] for k in range(length)])
    ahead, back = rates.alpha * rates.beta, rates.gamma * rates.delta * rates.q ** (L - 1)
    terms: list[Scalar] = []
    mirrored: list[Scalar] = []
    for n in tracked(range(1, order + 1), "orders"):
        known = top * lift((-1) ** (L + 1) * (ahead + (-1) ** n * back) / math.factorial(n))
        rest = sum((x * y for x, y in zip(terms, reversed(mirrored), strict=True)), 2 * known)
        try:
            free = columns * equations.solve(matrix([[-rest[k]] for k in evens]))
        except ZeroDivisionError:
            if lift is keep_exact:
                raise
            return [arb.nan()] * order
        terms.append(known + series(free.entries(), prec=length))
        mirrored.append(series([(-1) ** k * terms[-1][k] for k in range(length)], prec=length))
    return [term[1] * fmpq(-math.factorial(n), 2) for n, term in enumerate(terms, start=1)]


def _basis(rates: Rates, L: int, w: Scalar) -> list[Scalar]:
    """Return W·Y^k for k = 0 to L, as series in w."""
    h = 1 - rates.q
    u = w / (1 + w * (h / 2))
    m = 1 - u * h
    left, right = m - u * (m * rates.alpha + rates.gamma), m - u * (m * rates.beta + rates.delta)
    basis = [u * (1 + m) * (1 - 2 * u + u * u * h) / (left * right) * (m / ((1 - u) * (1 - u))) ** L]
    step = u * (1 - u) / m
    for _ in tracked(range(L), "set-up"):
        basis.append(basis[-1] * step)
    return basis
