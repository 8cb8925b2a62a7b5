"""The cumulants from the integral equation, for q < 1 and any L.

Where poles pinch the contour, the sum is taken at nearby parameters and interpolated. See "Pinches" in
docs/bounds/current.md.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import reduce
from itertools import combinations_with_replacement

from flint import arb, arb_series, ctx, fmpq

from masep._core.arithmetic import dot, planned_bits
from masep._core.plan import Offer, Plan
from masep._core.results import Lift
from masep._core.work import Work
from masep._current.contour import Contour, Logarithm, count_work, distance, ideal_width
from masep._current.question import Question
from masep._current.weight import kernel_bound
from masep._integral.parameters import A, B, Parameters, Root, UndecidedError, finite
from masep._methods.contour.integrals import parameters_of
from masep._rates import SingleRates
from qfuncs.proving import at_precision, integer_power, widen

_MOST_TRIES = 4
# The bits that each point near a pinch may gain. The sum there loses a multiple of them.
_GAINS = (32, 48, 64, 96, 128, 192, 256, 384, 512, 1024)


def offers(question: Question, order: int) -> Iterator[Offer]:
    rates, L = question.rates, question.L
    if rates.q < 1 and rates.alpha and not question.exact:
        yield at_precision(256, lambda: _plan(rates, L, order))


def _plan(rates: SingleRates, L: int, order: int) -> Plan:
    parameters = parameters_of(rates)
    pinches, k = _pinches(parameters), rates.first_pole()
    at_one = [u for u in (A, B) if pinches.get((u, u)) == 0]
    # The order of the pole that the coefficient of B in μ has at these parameters.
    singularity = ((A, B) in pinches) - (k is not None and k >= L)
    is_pinched = len(at_one) < 2 and (bool(singularity) or len(pinches) > len(at_one))
    logarithms = [float(u.log()) for u in parameters.values[:2] if u > 0]
    outermost, decay = max([0, *logarithms]), max(parameters.decay, 1e-100)
    poles = sum(1 + x / decay for x in logarithms if x > -1 / math.sqrt(L))
    lost = (order + 1 if poles else 2) * (L.bit_length() + 8) + order * (4 * min(poles, 8) + 4 + order / 4)

    def formula(lift: Lift) -> list[arb]:
        try:
            if is_pinched:
                return _interpolated(rates, L, order, singularity, best_gain(ctx.prec))
            return _eliminated(*Contour(parameters_of(rates), L, order, at_one).series())
        except UndecidedError:
            return [arb.nan()] * order

    def at_pinch(bits: int, gain: int) -> Work:
        points = 1 + (bits + order * (150 + 6 * L.bit_length() + 24 / decay)) / gain
        return cost(bits + lost + order * gain) * points

    def best_gain(bits: int) -> int:
        return min(_GAINS, key=lambda gain: at_pinch(bits, gain).seconds)

    def cost(bits: float) -> Work:
        # The nats by which F at the outermost pole passes F on the circle, and the angle that the peak spans.
        excess = L * math.log((1 + math.cosh(min(outermost, 100))) / 2)
        angle = min(math.sqrt(max(0, 4 * (bits * math.log(2) - excess)) / L), math.pi)
        nodes = bits * math.log(2) / ideal_width(L, order, bits, decay) * angle / math.pi
        return count_work(nodes, poles, order, bits, decay)

    if is_pinched:
        return Plan("current_pinch", formula, lambda bits: at_pinch(bits, best_gain(bits)))
    return Plan("current_contour", formula, cost, math.ceil(lost))


def _steps(parameters: Parameters, u: int, w: int, sign: int) -> int | None:
    """Return m if the parameter u times w^sign is q^m."""
    value, quadratic = parameters.reduced[w]
    reciprocal = Root(1 / value, quadratic and (quadratic[0] / quadratic[1], 1 / quadratic[1]))
    roots = reciprocal if sign > 0 else parameters.reduced[w], parameters.reduced[u]
    return replace(parameters, reduced=roots).steps_between(0, 1)


def _pairs(parameters: Parameters) -> list[tuple[int, int]]:
    return list(combinations_with_replacement([u for u in (A, B) if not parameters.values[u].is_zero()], 2))


def _pinches(parameters: Parameters) -> dict[tuple[int, int], int]:
    steps = {pair: _steps(parameters, *pair, 1) for pair in _pairs(parameters)}
    return {pair: m for pair, m in steps.items() if m is not None and m <= 0}


def _eliminated(mu: Sequence[arb], growth: Sequence[arb]) -> list[arb]:
    """Return the derivatives of E in μ, given the coefficients of both in B."""
    if not abs(mu[0]) > 0:
        raise UndecidedError
    ctx.cap = max(ctx.cap, len(mu) + 1)  # the precision loop restores it
    rest, outer = (
        arb_series([0, *(x / mu[0] ** n for n, x in enumerate(terms, start=1))], prec=len(mu) + 1)
        for terms in (mu, growth)
    )
    series = outer(rest.reversion())
    return [series[n] * math.factorial(n) for n in range(1, len(mu) + 1)]


def _interpolated(rates: SingleRates, L: int, order: int, power: int, gain: int) -> list[arb]:
    """Interpolate to ε = 0 the functions s = ε^power·μ₁ and s^(2n−1) times the n-th cumulant."""
    parameters = parameters_of(rates)
    radius = _safe_radius(parameters, L)
    bounds = _bounds_on_circle(parameters, L, order, radius, power)
    step, bits = radius / 2**gain, planned_bits()

    def sample(epsilon: fmpq) -> list[arb]:
        exact = parameters_of(rates)
        a, b, c, d = exact.values
        moved = replace(exact, values=(a * arb(epsilon).exp(), b * arb(epsilon).exp(), c, d))
        mu, growth = Contour(moved, L, order).series()
        scale = mu[0] * epsilon**power
        return [scale, *(x * scale ** (2 * n + 1) for n, x in enumerate(_eliminated(mu, growth)))]

    # The first point shows how many bits the sum loses so near to the pinch.
    working = ctx.prec + (order + 1) * (step.q.bit_length() + L.bit_length() // 2)
    for _ in range(_MOST_TRIES):
        samples, points = [at_precision(working, lambda: sample(step))], [step]
        accuracy = min(x.rel_accuracy_bits() for x in map(finite, samples[0]))
        working += ctx.prec + 16 - accuracy if accuracy > 0 else working // 2
        if accuracy >= ctx.prec:
            break
    share = arb(step / (radius - step))
    sizes = [abs(finite(x)).upper() * arb(2) ** -bits for x in samples[0]]
    while any(bound * share > size for bound, size in zip(bounds, sizes, strict=True)):
        points.append(step * (len(points) // 2 + 1) * (-1) ** len(points))
        samples.append(at_precision(working, lambda: sample(points[-1])))
        share *= abs(points[-1]) / (radius - abs(points[-1]))
    weights = [math.prod((y / (y - x) for y in points if y != x), start=fmpq(1)) for x in points]
    scale, *values = (
        widen(dot(weights, column), bound * share) for *column, bound in zip(*samples, bounds, strict=True)
    )
    return [value / scale ** (2 * n + 1) for n, value in enumerate(values)]


def _safe_radius(parameters: Parameters, L: int) -> fmpq:
    """Return a ρ for which a·exp(ε) and b·exp(ε) meet no other pinch while |ε| ≤ 16ρ, and F grows little."""
    logarithms = [abs(u).log() for u in parameters.values]
    gaps = [-x for x, u in zip(logarithms[2:], parameters.values[2:], strict=True) if not u.is_zero()]
    gaps += [-arb(parameters.q).log() / 2] if parameters.q else []
    for u, w in _pairs(parameters):
        apart = (sign for sign in (1, -1) if _steps(parameters, u, w, sign) is None)
        gaps += [distance(logarithms[u] + sign * logarithms[w], parameters.q) / 2 for sign in apart]
    largest = parameters.values[A].max(parameters.values[B]).max(1).log()
    gap = reduce(arb.min, gaps, 4 / (4 + L * largest.min(1) + arb(L).sqrt()))
    return fmpq(1, 2 ** (math.ceil(-float(finite(gap.log_base(2)).lower())) + 5))


def _bounds_on_circle(parameters: Parameters, L: int, order: int, radius: fmpq, power: int) -> list[arb]:
    """Bound the functions of ``_interpolated`` on |ε| = radius."""
    q, pochhammer, rho = parameters.q, parameters.pochhammer, arb(radius)
    a, b, c, d = parameters.values
    reach, rim = a.max(b).max(1).log() + 4 * rho, (4 * rho).exp()
    floor = (rho / 32 * pochhammer(arb(q).sqrt()) ** 2) ** 4 * (
        pochhammer(-c * rim) * pochhammer(-d * rim)
    ) ** 2
    weight = integer_power(2 + 2 * reach.cosh(), L) * pochhammer(-(2 * reach).exp()) ** 2 / floor
    length = 1 + 4 * rho * (1 - (2 * reach / arb(q).log() if q else 0))
    kernel, majorant = kernel_bound(q, rho / (16 * order), 2 * reach), Logarithm(finite(weight).upper())
    terms = []
    for _ in range(order):
        terms.append(finite(abs(majorant.last) * length).upper())
        majorant.extend(-terms[-1] * kernel)
    scale = terms[0] * rho**power
    largest = _eliminated([terms[0], *(-x for x in terms[1:])], terms)
    return [scale, *(finite(x * scale ** (2 * n + 1)) for n, x in enumerate(largest))]
