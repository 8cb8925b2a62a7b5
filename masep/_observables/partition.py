"""The partition function, the current, and the equilibrium factor."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from flint import acb, arb, fmpq

from masep._algebra import estimates, species
from masep._algebra.closed_forms import closed_form
from masep._core.plan import Job, Offer, Plan, cheapest, run_jobs
from masep._core.results import Lift, evaluate
from masep._core.work import Work, check_work
from masep._methods.base import Method, Request
from masep._methods.choice import automatic_methods, check_method_name, divide, method_named
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from qfuncs import DomainError
from qfuncs.proving import Scalar, denominator, height

# Returns the factor by which a model's Z_L differs from that of the rates which the methods take.
Scale = Callable[[int, Lift], Scalar]


def partition_job(request: Request, method: object = "auto", scale: Scale | None = None) -> Job:
    check_method_name(method)
    if method != "auto":
        return method_job(request, type(method_named(str(method))(request).stand_in()), scale)

    def offers(part: Request) -> Iterator[Offer]:
        return (_partition_offer(each, scale) for each in automatic_methods(part))

    parts = divide(request)
    return _joined(request, parts, [cheapest(part, offers) for part in parts])


def method_job(request: Request, kind: type[Method], scale: Scale | None = None) -> Job:
    """Return the job for Z_L by one method, or refuse."""
    if obstacle := (method := kind(request)).obstacle():
        raise DomainError(f"method {method.name!r} {obstacle}; try method='auto'")
    return cheapest(request, lambda asked: [_partition_offer(kind(asked), scale)])


def _partition_offer(method: Method, scale: Scale | None) -> Offer:
    request = method.request

    def formula(lift: Lift) -> list[Scalar]:
        values = zip(method.run(request.fugacities, lift), request.lengths, strict=True)
        return [
            recognise_zero(value, request.rates, request.fugacities, L) * (scale(L, lift) if scale else 1)
            for value, L in values
        ]

    return method.offer(formula, guard=2 * request.longest.bit_length() if scale else 0)


def current_job(request: Request, unit: Scalar = 1) -> Job:
    """Return the job for the current of the fastest species at each length, times ``unit``."""
    rates = request.rates

    def ratios(method: Method, lengths: tuple[int, ...], lift: Lift) -> list[Scalar]:
        z = dict(zip(method.request.lengths, method.run(request.fugacities, lift), strict=True))
        return [z[L - 1] / z[L] * (unit * rates.current_factor(L, lift)) for L in lengths]

    def offers(part: Request) -> list[Offer]:
        if form := closed_form(rates):
            values = [unit * form.current(L) for L in part.lengths]
            return [Plan("closed_form", lambda lift: values, lambda bits: Work())]
        needed = replace(part, lengths=tuple(sorted({*part.lengths, *(L - 1 for L in part.lengths)})))
        return [each.offer(partial(ratios, each, part.lengths)) for each in automatic_methods(needed)]

    parts = [request] if closed_form(rates) else divide(request)
    return _joined(request, parts, [cheapest(part, offers) for part in parts])


def _joined(request: Request, parts: list[Request], jobs: list[Job]) -> Job:
    """Return one job for the lengths in the order asked for."""

    def run() -> list[Any]:
        found = {}
        for part, values in zip(parts, run_jobs(jobs), strict=True):
            found.update(dict(zip(part.lengths, values, strict=True)))
        return [found[L] for L in request.lengths]

    return jobs[0] if parts == [request] else Job(sum((job.work for job in jobs), Work()), run)


def equilibrium_factor(request: Request) -> Any:
    rates, fugacities, ell = request.rates, request.fugacities, request.longest
    work = estimates.equilibrium_work(rates, fugacities.middle, ell, request.bits, request.exact, False)
    if request.exact and (rates.q == 1 or not rates.r):  # one power
        work = Work(2, ell * sum(map(height, (*rates.r, *fugacities.middle))))
    check_work(work, f"ell = {ell:,}", "lower ell; without exact=True, q ≤ 1 takes any ell")

    def formula(lift: Lift) -> list[Scalar]:
        value = species.equilibrium_factor(rates.q, rates.r, fugacities.middle, ell, lift)
        return [recognise_zero(value, rates, fugacities, ell)]

    return evaluate(formula, request.dps, request.exact, ell.bit_length())[0]


def recognise_zero(value: Scalar, rates: Rates, fugacities: Fugacities, L: int) -> Scalar:
    """Return an exact zero for a ball that is too small to hold any other possible value of Z_L or Z°_L."""
    if not isinstance(value, (arb, acb)) or not value.contains(0):
        return value
    return value * 0 if abs(value) < arb(2) ** -_denominator_bits(rates, fugacities, L) else value


def _denominator_bits(rates: Rates, fugacities: Fugacities, L: int) -> int:
    """Return n such that Z_L and Z°_L are each 0 or at least 2^−n in modulus.

    See "Exact zeros" in docs/bounds/contour.md, under the contour integral.
    """
    numbers = [rates.alpha, rates.beta, rates.gamma, rates.delta] * 2 + [*rates.r, *fugacities.values]
    if rates.species > 1:
        numbers += [1 / (rates.alpha + rates.gamma)] * 2 + [1 / rates.beta, rates.r0, rates.q, rates.q]
    per_site = sum((denominator(number * fmpq(1)) - 1).bit_length() for number in numbers)
    return L * per_site + (rates.species + 2) * math.comb(L + 1, 2) * (denominator(rates.q) - 1).bit_length()
