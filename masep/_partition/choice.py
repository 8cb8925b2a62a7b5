"""Which methods apply to a request, which of them is fastest, and whether its work is within the limit."""

import math
from collections.abc import Callable
from dataclasses import replace

from flint import ctx, fmpq

from masep._methods import METHODS
from masep._partition import costs, limits, recursion_costs, species
from masep._partition.request import Request
from masep._work import DROP_EXACT, MAX_SECONDS, check_precision, work_error
from qfuncs import DomainError

MAX_LINEAR_LENGTH = 10**6
# A list of lengths is divided between two methods only if it would take more seconds than this.
_WORTH_DIVIDING = 1
_CUTS_TRIED = 20
_MOST_DIVIDED = 10_000


def check_method_name(method: object) -> None:
    known = ("auto", *METHODS)
    if not isinstance(method, str) or method not in known:
        raise DomainError(f"method must be one of {', '.join(map(repr, known))}, not {method!r}")


def choose_method(request: Request, method: object, repeats: int = 1) -> str:
    """Return the method named, or for "auto" the fastest, to be run ``repeats`` times.

    Raise if it does not apply or is past a limit.
    """
    check_method_name(method)
    names = list(_OBSTACLES) if method == "auto" else [str(method)]
    obstacles = {name: _OBSTACLES[name](request) for name in names}
    seconds = {name: costs.seconds(request, name) for name in names if not obstacles[name]}
    if not seconds:
        if method != "auto":
            raise DomainError(f"method {method!r} {obstacles[str(method)]}; try method='auto'")
        raise DomainError(_no_method(request, obstacles))
    fastest = min(seconds, key=seconds.__getitem__)
    check_work(request, fastest, repeats)
    return fastest


def divide_by_method(request: Request, method: object) -> list[tuple[Request, str]]:
    """Do as ``choose_method`` does, but give short and long lattices a method each where that pays."""
    check_method_name(method)
    lengths = sorted(set(request.lengths))
    if (
        method == "auto"
        and 1 < len(lengths) <= _MOST_DIVIDED
        and (seconds := least_seconds(request)) > _WORTH_DIVIDING
    ):
        cuts = range(1, len(lengths), 1 + len(lengths) // _CUTS_TRIED)
        pairs = [[replace(request, lengths=tuple(part)) for part in (lengths[:n], lengths[n:])] for n in cuts]
        best = min(pairs, key=lambda pair: sum(map(least_seconds, pair)))
        if sum(map(least_seconds, best)) < min(seconds / 2, MAX_SECONDS):
            return [(part, choose_method(part, method)) for part in best]
    return [(request, choose_method(request, method))]


def least_seconds(request: Request) -> float:
    """Estimate the work of the fastest method, which is infinite if none applies."""
    applicable = (name for name, obstacle in _OBSTACLES.items() if not obstacle(request))
    return min((costs.seconds(request, name) for name in applicable), default=math.inf)


def check_work(request: Request, method: str, repeats: int = 1) -> None:
    """Refuse a request whose estimate is past the limit, and name a shorter L that is within it."""
    if repeats * costs.seconds(request, method) <= MAX_SECONDS:
        return
    within, past = -1, request.longest + 1
    while past - within > 1:
        trial = (within + past) // 2
        fits = repeats * costs.seconds(replace(request, lengths=(trial,)), method) <= MAX_SECONDS
        within, past = (trial, past) if fits else (within, trial)
    if within == request.longest:
        raise work_error(f"{len(request.lengths):,} lengths at once", "split the list of L")
    if method == "contour" or within < 0:
        raise work_error(
            "these rates and digits", "ask for fewer digits, a q further from 1 or less extreme rates"
        )
    advice = DROP_EXACT if request.exact else "or ask for fewer digits"
    raise work_error(f"L = {request.longest:,}", f"L up to {within:,} is within it; {advice}")


def check_pass(request: Request, method: str) -> None:
    """Stop a precision loop that has climbed so far that its next pass is hopeless."""
    if (
        ctx.prec > 4 * request.bits
        and (bits := ctx.prec - costs.guard_bits(request, method)) > 4 * request.bits
    ):
        check_precision(costs.seconds(replace(request, bits=bits), method))


def _no_method(request: Request, obstacles: dict[str, str]) -> str:
    reasons = "; ".join(f"{name} {obstacles[name]}" for name in ("contour", "coefficients", "recursion"))
    advice = "drop exact=True or lower L" if request.exact else "lower L"
    return f"no method reaches L = {request.longest:,} here: {reasons}; {advice}"


def _contour(request: Request) -> str:
    q, zeta = request.rates.q, request.fugacities.fastest
    if request.exact:
        return "gives no exact results"
    if q >= 1:
        return f"needs q below 1, not {q}"
    if not (isinstance(zeta, fmpq) and zeta > 0):
        return "needs the fugacity of the fastest species to be above 0"
    return _expansion(request)


def _recursion(request: Request) -> str:
    if request.rates.q == 1:
        return "" if request.fugacities.fastest == 1 else _length(request, recursion_costs.MAX_LENGTH)
    return _length(request, recursion_costs.MAX_LENGTH) or _expansion(request)


def _coefficients(request: Request) -> str:
    return "needs q other than 1" if request.rates.q == 1 else _length(request, MAX_LINEAR_LENGTH)


def _closed_form(request: Request) -> str:
    rates = request.rates
    if request.fugacities.fastest != 1:
        return "needs the fugacity of the fastest species to be 1"
    if rates.q == 1:
        return ""
    if not limits.is_totally_asymmetric(rates):
        return "needs q = 1, or q = delta = 0 with gamma equal to 0 or 1 - alpha"
    return _length(request, MAX_LINEAR_LENGTH) or _expansion(request)


def _length(request: Request, limit: int) -> str:
    return f"needs L from 0 to {limit:,}" if request.longest > limit else ""


def _expansion(request: Request) -> str:
    """Say what keeps Z_L from being a short sum of two-species values."""
    middle, zeta = request.fugacities.middle, request.fugacities.fastest
    if species.linked_species(request.rates) < 2:
        return ""
    if not (isinstance(zeta, fmpq) and zeta >= 0):
        return "needs the fugacity of the fastest species to be at least 0 if N > 2"
    if middle[0] == 0 and any(fugacity != 0 for fugacity in middle):
        return "needs the fugacity of species 1 to be other than 0 if N > 2"
    return ""


# Each returns what keeps the method from a request, or nothing.
_OBSTACLES: dict[str, Callable[[Request], str]] = {
    "closed_form": _closed_form,
    "contour": _contour,
    "recursion": _recursion,
    "coefficients": _coefficients,
}
