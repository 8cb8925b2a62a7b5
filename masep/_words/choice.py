"""The routes to the mean of a word. Each is the module of its name here, with a function ``offers``."""

from collections.abc import Iterator, Sequence
from functools import partial
from importlib import import_module

from flint import ctx

from masep._core.plan import Offer, Plan
from masep._core.results import Lift
from masep._words.word import Query
from qfuncs.proving import Scalar

ROUTES = ("closed_form", "whole_lattice", "walk", "resolvent", "continuation", "double_integral")


def offers(query: Query) -> Iterator[Offer]:
    for route in ROUTES:
        for offer in import_module(f"masep._words.{route}").offers(query):
            if query.terms and isinstance(offer, Plan):
                offer = offer._replace(formula=partial(_with_series, offer, query.terms))
            yield offer


def _with_series(plan: Plan, terms: int, lift: Lift) -> Sequence[Scalar]:
    ctx.cap = max(ctx.cap, terms)  # flint cuts all power series there, and the precision loop restores it
    return plan.formula(lift)
