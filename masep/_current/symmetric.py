"""The current and its variance for q = p, from Derrida, Douçot and Roche. See docs/bounds/current.md."""

from collections.abc import Iterator

from flint import fmpq

from masep._core.plan import Offer, Plan
from masep._core.work import Work
from masep._current.question import Question
from masep._rates import Rates


def offers(question: Question, order: int) -> Iterator[Offer]:
    rates, L = question.rates, question.L
    if rates.q == 1 and order <= 2 and L > 1:
        yield Plan("closed_form", lambda lift: _cumulants(rates, L)[:order], lambda bits: Work())


def _cumulants(rates: Rates, L: int) -> list[fmpq]:
    a, b = 1 / (rates.alpha + rates.gamma), 1 / (rates.beta + rates.delta)
    left, right, n = rates.alpha * a, rates.delta * b, L + a + b - 1
    cubics = sum(sign * x * (x - 1) * (2 * x - 1) for sign, x in ((1, a), (1, b), (-1, n)))
    variance = (left + right - 2 * left * right) / n + (left - right) ** 2 * cubics / (3 * n**3 * (n - 1))
    return [(left - right) / n, variance]
