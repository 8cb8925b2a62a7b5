"""The mean and the variance of each species' number, as derivatives of Z_L in its fugacity.

f(ζ) = Z_L(ζ)/Z_L(1) is the mean of ζⁿ, where 0 ≤ n ≤ L. That bounds all its derivatives, so differences of
balls have a proved error: see "Densities and variances" in docs/bounds/partition.md. Exact results put a
power series in place of ζ. So does q > 1, where a mean can be as small as q^−L and no difference would
resolve it.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias

from flint import arb, arb_series, ctx, fmpq, fmpq_series

from masep._algebra.closed_forms import Symmetric, closed_form
from masep._core.plan import Job, Offer, Plan, cheapest
from masep._core.progress import tracked
from masep._core.results import Lift, keep_exact
from masep._core.work import Work
from masep._methods.base import Method, Request
from masep._methods.choice import automatic_methods
from masep._rates.fugacities import Fugacities
from qfuncs.proving import Scalar

_NEAR_ONE = 1 + fmpq(1, 2**100)
# From a label to the means of n and of n(n−1)/2, where n is the number of that species.
_Moments: TypeAlias = Callable[[int], tuple[Scalar, Scalar]]


def densities_job(request: Request) -> Job:
    return cheapest(request, partial(_offers, 1))


def variances_job(request: Request) -> Job:
    return cheapest(request, partial(_offers, 2))


def _offers(order: int, request: Request) -> Iterator[Offer]:
    """Offer the densities for the ``order`` 1, and the variances for 2."""
    rates, L, exact = request.rates, request.longest, request.exact
    form, present = closed_form(rates), rates.present_species()

    def formula(moments: _Moments) -> list[Scalar]:
        every = map(moments, range(rates.species + 1))
        return [mean / L if order == 1 else 2 * pairs + mean * (1 - mean) for mean, pairs in every]

    if isinstance(form, Symmetric) or not present:
        known = form.moments(L) if isinstance(form, Symmetric) else [(fmpq(L), fmpq(L * (L - 1), 2)), (0, 0)]
        yield Plan("closed_form", lambda lift: formula(_exactly(known)), lambda bits: Work())
        return
    by_series, length_bits = exact or rates.q > 1, L.bit_length()
    # The relative error of a difference is (step·L)², and a variance is about L times smaller than its terms.
    step_bits = (request.bits + 16 + (order - 1) * length_bits) // 2 + length_bits
    guard = order * (length_bits if by_series else step_bits)
    typical = Fugacities.counting(rates, [rates.species], fmpq_series([1, 1]) if by_series else _NEAR_ONE)
    runs = min(len(present), 3) + 1 if by_series else 3 + 2 * order

    def one_pass(method: Method, lift: Lift) -> list[Scalar]:
        def weight(labels: list[int], zeta: Scalar) -> Scalar:
            return method.run(Fugacities.counting(rates, labels, zeta), lift)[0]

        def from_series(label: int) -> tuple[Scalar, Scalar]:
            series = weight([label], (fmpq_series if lift is keep_exact else arb_series)([1, 1], prec=3))
            return series[1] / series[0], series[2] / series[0]

        def from_differences(labels: list[int]) -> tuple[Scalar, Scalar]:
            above, below = weight(labels, 1 + step) / total, weight(labels, 1 - step) / total
            # Terms of degree k + 2, k + 4, … in step add at most (step·L)² to that of degree k, relatively.
            slack = 1 + arb(0, (step * L) ** 2)
            return (above - below) / (2 * step) / slack, (above + below - 2) / (2 * step * step) / slack

        if by_series:
            found = {label: from_series(label) for label in (0, *present)}
        else:
            # The step shrinks far more slowly than the precision grows: on the coexistence line it also sets
            # the distance between poles, and so costs up to five times its own bits.
            step = fmpq(1, 2 ** max(step_bits, (ctx.prec - method.guard) // 8))
            total = weight([], fmpq(1))
            found = {label: from_differences([label]) for label in tracked(present[::-1], "species")}
            # The holes take the sites that the particles leave. Their pairs count only at order 2.
            mean = sum(first for first, _ in found.values())
            pairs = found[present[0]][1] if order == 1 or len(present) == 1 else from_differences(present)[1]
            found[0] = L - mean, fmpq(L * (L - 1), 2) - (L - 1) * mean + pairs
        return formula(lambda label: found.get(label, (fmpq(0), fmpq(0))))

    for method in automatic_methods(replace(request, fugacities=typical, bits=request.bits + guard)):
        yield method.offer(partial(one_pass, method), guard, runs)


def _exactly(known: list[Any]) -> _Moments:
    return lambda label: (known[label][0] * fmpq(1), known[label][1] * fmpq(1))
