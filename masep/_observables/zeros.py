"""The zeros of Z_L(ξ) in the complex plane."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

from flint import acb, arb

from masep._algebra.closed_forms import Symmetric, closed_form
from masep._core.plan import Offer, cheapest, followed_by
from masep._core.results import Lift
from masep._core.work import Work
from masep._methods.base import Request
from masep._observables.coefficients import coefficient_offers
from masep._observables.roots import enclose_roots
from qfuncs.proving import Scalar, prove_all

MAX_ZEROS_LENGTH = 500


def zeros(request: Request, label: int = 1) -> list[Any]:
    rates, L = request.rates, request.longest
    if not L or (rates.species > 1 and not rates.gamma):
        return []
    if rates.species > 1 and isinstance(form := closed_form(rates), Symmetric):
        return prove_all(lambda: [acb(arb(-1 / form.middle_weight()))], request.dps) * L
    return sorted(cheapest(request, partial(_offers, label)).run(), key=lambda zero: (zero.real, zero.imag))


def _offers(label: int, request: Request) -> Iterator[Offer]:
    L = request.longest

    def roots(coefficients: Sequence[Scalar], lift: Lift) -> list[Scalar]:
        values = list(map(arb, coefficients))
        # One species can leave sites that are always empty or always full.
        possible = [k for k, value in enumerate(values) if not value.is_zero()]
        first, last = possible[0], possible[-1]
        others = enclose_roots(values[first : last + 1], request.bits) if last > first else []
        return [acb(0)] * first + others

    # The zeros lose a few bits for each site, and take many sweeps over all pairs of them.
    sweeps = partial(Work, (40 + L / 2) * L * L)
    return followed_by(coefficient_offers(request, label), roots, request.bits + 6 * L, sweeps)
