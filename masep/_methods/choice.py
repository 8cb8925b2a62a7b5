"""The methods for Z_L that a request may choose between."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from importlib import import_module

from masep._core.plan import Offer, Plan, least_work
from masep._methods import METHODS
from masep._methods.base import Method, Request
from qfuncs import DomainError
from qfuncs.proving import abbreviate

# A list of lengths is divided between methods only if it would take more seconds than this.
_WORTH_DIVIDING = 1
_CUTS_TRIED = 20
_MOST_DIVIDED = 10_000


@cache
def method_named(name: str) -> type[Method]:
    method: type[Method] = import_module(f"masep._methods.{name}").METHOD
    return method


def check_method_name(method: object) -> None:
    known = ("auto", *METHODS)
    if not isinstance(method, str) or method not in known:
        raise DomainError(f"method must be one of {', '.join(map(repr, known))}, not {abbreviate(method)}")


def automatic_methods(request: Request) -> Iterator[Method]:
    return (method(request) for method in map(method_named, reversed(METHODS)) if method.is_automatic)


def fastest_plan(request: Request) -> Plan | None:
    """Return the plan for Z_L where that is only a part of another route's work."""
    plans = (offer for offer in _offers(request) if isinstance(offer, Plan))
    return min(plans, key=lambda plan: plan.work(request.bits).seconds, default=None)


def least_seconds(request: Request) -> float:
    """Estimate the time of the fastest method, which is infinite if none applies."""
    return least_work(request, _offers).seconds


def divide(request: Request) -> list[Request]:
    """Split the lengths into parts, where short and long lattices gain from a method each."""
    lengths = sorted(set(request.lengths))
    if not 1 < len(lengths) <= _MOST_DIVIDED or (seconds := least_seconds(request)) <= _WORTH_DIVIDING:
        return [request]
    cuts = range(1, len(lengths), 1 + len(lengths) // _CUTS_TRIED)
    pairs = [[replace(request, lengths=tuple(part)) for part in (lengths[:n], lengths[n:])] for n in cuts]
    best = min(pairs, key=lambda pair: sum(map(least_seconds, pair)))
    if sum(map(least_seconds, best)) < seconds / 2:
        return [piece for part in best for piece in divide(part)]
    return [request]


def _offers(request: Request) -> Iterator[Offer]:
    return (method.offer() for method in automatic_methods(request))
