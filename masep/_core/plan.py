"""The one chooser. Every quantity lists its plans, and ``cheapest`` runs one or words the refusal."""

import math
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import Field, replace
from functools import partial
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeAlias, TypeVar

from flint import arb, ctx

from masep._core.costs import ROUTE_FACTORS
from masep._core.progress import check_clock
from masep._core.results import Lift, evaluate
from masep._core.work import Work, check_pass, check_work, fits
from qfuncs import DomainError
from qfuncs.proving import Scalar, at_precision, target_bits

# Each pass with no right bits makes its route look this many times dearer than the others.
_DISTRUST = 4


class Goal(Protocol):
    """What the chooser must know of a request: its lengths, and how accurate the answer is to be."""

    __dataclass_fields__: ClassVar[dict[str, Field[Any]]]

    @property
    def lengths(self) -> tuple[int, ...]: ...
    @property
    def exact(self) -> bool: ...
    @property
    def bits(self) -> int: ...
    @property
    def dps(self) -> Any: ...

    @property
    def names_sites(self) -> bool: ...

    def on_length(self, L: int) -> Self | None:
        """Return the like request on one lattice of L sites, or None if that is too short for it."""


class Plan(NamedTuple):
    """One route's way to the values asked for."""

    route: str
    # Returns the values: exactly, or as balls at flint's precision.
    formula: Callable[[Lift], Sequence[Scalar]]
    # Counts the work of the formula at a working precision.
    cost: Callable[[int], Work]
    # The bits by which the values are expected to fall short of the working precision.
    guard: int = 0

    def work(self, bits: int) -> Work:
        """Return the work for so many right bits."""
        return self.cost(bits + self.guard) * ROUTE_FACTORS.get(self.route, 1)


class Obstacle(NamedTuple):
    """Why a route does not apply, in words that follow its name."""

    route: str
    reason: str


Offer: TypeAlias = Plan | Obstacle


class Job(NamedTuple):
    """Work that is within the limit, and the function that does it."""

    work: Work
    run: Callable[[], list[Any]]


_Goal = TypeVar("_Goal", bound=Goal)
_only: ContextVar[str | None] = ContextVar("only", default=None)


@contextmanager
def only_route(route: str) -> Iterator[None]:
    """Hide the other routes of a quantity that has this one, so that it can be checked or timed."""
    token = _only.set(route)
    try:
        yield
    finally:
        _only.reset(token)


def cheapest(request: _Goal, offers: Callable[[_Goal], Iterable[Offer]]) -> Job:
    """Return the job that runs the cheapest plan. If none is within the limit, say what would be."""
    plans, obstacles = _ranked(request, offers)
    if plans and fits(plans[0][0]):
        return Job(plans[0][0], lambda: _run(request, [plan for _, plan in plans], plans[0][0]))
    subject, advice = f"L = {max(request.lengths, default=0):,}", "; ".join(_remedies(request, offers))
    if plans:
        check_work(plans[0][0], subject, advice)
    reasons = "; ".join(f"{route} {reason}" for route, reason in dict.fromkeys(obstacles))
    raise DomainError(f"no method reaches {subject} here: {reasons}" + f"; {advice}" * bool(advice))


def followed_by(
    offers: Iterable[Offer],
    finish: Callable[[Sequence[Scalar], Lift], Sequence[Scalar]],
    guard: int = 0,
    work: Callable[[int], Work] = lambda bits: Work(),
) -> Iterator[Offer]:
    """Add to each plan a last step, which loses ``guard`` bits and takes ``work`` at a working precision."""

    def extended(plan: Plan) -> Plan:
        return Plan(
            plan.route,
            lambda lift: finish(plan.formula(lift), lift),
            lambda bits: plan.cost(bits) + work(bits),
            plan.guard + guard,
        )

    return (extended(offer) if isinstance(offer, Plan) else offer for offer in offers)


def replanned(offers: Callable[[int], Mapping[str, Offer]], bits: int) -> Iterator[Offer]:
    """Offer routes whose plans hold for some number of right bits only, and are made anew for each pass."""

    def formula(route: str, lift: Lift) -> Sequence[Scalar]:
        plan = offers(ctx.prec).get(route)
        return (
            at_precision(ctx.prec + plan.guard, lambda: plan.formula(lift))
            if isinstance(plan, Plan)
            else [arb.nan()]
        )

    def cost(route: str, bits: int) -> Work:
        plan = offers(bits).get(route)
        return plan.cost(bits + plan.guard) if isinstance(plan, Plan) else Work(math.inf)

    for route, offer in offers(bits).items():
        yield Plan(route, partial(formula, route), partial(cost, route)) if isinstance(offer, Plan) else offer


def least_work(request: _Goal, offers: Callable[[_Goal], Iterable[Offer]]) -> Work:
    """Return the work of the cheapest plan, which is infinite if there is none."""
    plans, _ = _ranked(request, offers)
    return plans[0][0] if plans else Work(math.inf)


def run_jobs(jobs: Sequence[Job]) -> list[list[Any]]:
    """Hold the jobs of one call against the limit together, and then run them."""
    if len(jobs) > 1:
        total = sum((job.work for job in jobs), Work())
        check_work(total, "all these arguments at once", "split the array")
    return [job.run() for job in jobs]


def _ranked(
    request: _Goal, offers: Callable[[_Goal], Iterable[Offer]]
) -> tuple[list[tuple[Work, Plan]], list[Obstacle]]:
    made = list(offers(request))
    made = [offer for offer in made if offer.route == _only.get()] or made
    plans = [(offer.work(request.bits), offer) for offer in made if isinstance(offer, Plan)]
    plans.sort(key=lambda pair: pair[0].seconds)
    return plans, [offer for offer in made if isinstance(offer, Obstacle)]


def _run(request: Goal, plans: list[Plan], work: Work) -> list[Any]:
    """Run the precision loop on the first plan, and hand over to another if it keeps giving no right bits."""
    guard, distrust, current, precision = plans[0].guard, [1.0] * len(plans), 0, 0

    def one_pass(lift: Lift) -> Sequence[Scalar]:
        nonlocal current, precision
        check_clock()
        previous, bits = current, ctx.prec - guard
        if precision:
            if ctx.prec >= 2 * precision:  # the loop doubles the precision only after such a pass
                distrust[current] *= _DISTRUST
            works = [plan.work(bits) for plan in plans]
            allowed = [index for index, each in enumerate(works) if fits(each)] or [current]
            current = min(allowed, key=lambda index: works[index].seconds * distrust[index])
            check_pass(works[current])
            if current != previous:
                _log(plans[current], request, works[current])
        precision, plan = ctx.prec, plans[current]
        return at_precision(bits + plan.guard, lambda: plan.formula(lift))

    _log(plans[0], request, work)
    return evaluate(one_pass, request.dps, request.exact, guard) if request.lengths else []


def _log(plan: Plan, request: Goal, work: Work) -> None:
    if logging := sys.modules.get("logging"):  # if not, nobody listens, and it is slow to import
        message, L = "method %s to L = %d, planned at %.2g s", max(request.lengths, default=0)
        logging.getLogger("masep").info(message, plan.route, L, work.seconds)


def _remedies(request: _Goal, offers: Callable[[_Goal], Iterable[Offer]]) -> Iterator[str]:
    """Yield the changes that would bring a request within the limit. Each is tried before it is advised."""

    def is_within(changed: _Goal | None) -> bool:
        return changed is not None and fits(least_work(changed, offers))

    L = max(request.lengths, default=0)
    if len(request.lengths) > 1 and is_within(request.on_length(L)):
        yield "split the list of L"
        return
    within, past = 0, L
    while past - within > 1 + within // 10**4:
        trial = math.isqrt((within + 1) * past) if past > 4 * (within + 1) else (within + past) // 2
        shorter = request.on_length(trial)
        within, past = (trial, past) if shorter is None or is_within(shorter) else (within, trial)
    if within and is_within(request.on_length(within)):
        yield (
            f"L up to {within:,} is within the limit"
            + " if the sites named shrink in proportion" * request.names_sites
        )
    if request.exact:
        if is_within(replace(request, exact=False)):
            yield "drop exact=True and ask for the digits that you need"
    elif is_within(replace(request, bits=target_bits(1), dps=1)):
        yield "ask for fewer digits"
