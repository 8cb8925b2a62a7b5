"""The choice between the routes, and the way back to the user's units and direction."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from flint import fmpq

from masep._core.plan import Offer, Plan, cheapest, followed_by, run_jobs
from masep._core.work import Work
from masep._current import baxter, eigenvalue, inversion, long_lattice, symmetric
from masep._current.question import Question
from masep.enumeration._tilted import read_mu
from qfuncs.proving import to_ball

__all__ = ["MAX_ORDER", "cumulants", "generating_function", "read_mu"]

MAX_ORDER = 40


def cumulants(question: Question, order: int, unit: fmpq) -> list[Any]:
    """Return the cumulants of a current that is ``unit`` times that of the question's rates."""

    def offers(asked: Question) -> Iterator[Offer]:
        factors = [unit if n % 2 else abs(unit) for n in range(1, order + 1)]
        if asked.rates.current_factor(asked.L, to_ball) == 0:  # detailed balance makes E even
            factors[::2] = [fmpq(0)] * len(factors[::2])
        routes = (
            offer for route in (symmetric, inversion, long_lattice) for offer in route.offers(asked, order)
        )
        return followed_by(
            [_nothing(order)] if asked.is_blocked else routes,
            lambda values, lift: [factor and factor * x for factor, x in zip(factors, values, strict=True)],
        )

    return cheapest(question, offers).run()


def generating_function(question: Question, mus: Sequence[fmpq], unit: fmpq) -> list[Any]:
    """Return E at each μ, for a current that is ``unit`` times that of the question's rates."""

    def offers(mu: fmpq, asked: Question) -> Iterator[Offer]:
        routes = (route.offer(asked, mu if unit > 0 else -mu) for route in (eigenvalue, baxter))
        return followed_by(
            [_nothing(1)] if asked.is_blocked or not mu else routes,
            lambda values, lift: [values[0] * abs(unit)],
        )

    jobs = {mu: cheapest(question, partial(offers, mu)) for mu in dict.fromkeys(mus)}
    values = dict(zip(jobs, run_jobs(list(jobs.values())), strict=True))
    return [values[mu][0] for mu in mus]


def _nothing(count: int) -> Plan:
    return Plan("closed_form", lambda lift: [fmpq(0)] * count, lambda bits: Work())
