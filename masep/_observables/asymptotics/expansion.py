"""The expansion of Z_L in powers of 1/L.

In the maximal-current phase, with w = 2 − z − 1/z, the integrand is w(4 − w) g^L times a function H that is
analytic near w = 0. On the lines that bound that phase, a pole at z = 1 takes the factor w away. Each term
w^m of the Taylor series of H integrates to a beta function, whose expansion in 1/L is Stirling's
(DLMF 5.11.8). "Asymptotics and zeros" in docs/bounds/partition.md bounds the species that are cut.
"""

import math

from flint import arb, ctx, fmpq, fmpq_poly, fmpq_series

from masep._algebra import species
from masep._algebra.closed_forms import Symmetric
from masep._algebra.estimates import log_step
from masep._core.arithmetic import dot
from masep._core.results import keep_exact
from masep._core.work import Work, check_work
from masep._integral.integrand import Numerator
from masep._integral.parameters import A, B, C, Root, UndecidedError, finite
from masep._integral.residues import Residues
from masep._integral.taylor import Disc
from masep._methods.contour.integrals import numerator_of, parameters_of, sum_over_species
from masep._methods.contour.numerators import Phi
from masep._observables.asymptotics.leading import leading_family, leading_term
from masep._rates import Rates
from masep._rates.phase import Phase
from qfuncs.proving import Scalar, at_precision, norm, powers, to_ball, widen

_CRITICAL = (Phase.LOW_DENSITY_CRITICAL, Phase.HIGH_DENSITY_CRITICAL)


def expansion_obstacle(rates: Rates, phase: Phase) -> str:
    """Say why there is no expansion in powers of 1/L, or return nothing."""
    if phase is Phase.TRIPLE_POINT and (rates.linked_species > 1 or (rates.r0 and rates.p)):
        return "with these rates, the middle species bring in odd powers of 1/sqrt(L)"
    return "Z_L is a product there, which partition_function gives" if phase is Phase.NO_CURRENT else ""


def relative_expansion(rates: Rates, phase: Phase, terms: int) -> list[Scalar]:
    """Return a_0 = 1, a_1, … with Z_L ~ (leading term)·Σ a_n L^−n. Runs inside the precision loop."""
    ctx.cap = max(ctx.cap, terms + 1)  # the loop restores it
    found: list[Scalar] = [fmpq(1)]
    try:
        if terms > 1 and phase is Phase.SYMMETRIC:
            found = _gamma_ratio(Symmetric(rates).extra_length, fmpq(1), terms).coeffs()
        elif terms > 1 and phase is Phase.COEXISTENCE:
            found.append(_after_double_pole(rates))
        elif terms > 1 and phase in (Phase.MAXIMAL_CURRENT, *_CRITICAL):
            found += _from_the_peak(rates, phase in _CRITICAL, terms)
    except UndecidedError:
        return [arb.nan()] * terms
    return found + [fmpq(0)] * (terms - len(found))  # what is left is exponentially small


def _after_double_pole(rates: Rates) -> Scalar:
    """Return B/A, where the poles at a = b add up to (AL + B) g(b)^L."""
    parameters, numerator, left = parameters_of(rates), numerator_of(rates), leading_family(rates)
    pair, amplitude = [left, B], leading_term(rates, Phase.COEXISTENCE).amplitude
    parts = (Residues(parameters, numerator, u, pair).total(0, range(1), arb(1), arb(0))[0] for u in pair)
    constant = sum(parts, arb(0))
    if rates.linked_species < 2:
        return constant / amplitude
    q, ones = rates.q, (fmpq(1),) * (rates.species - 1)
    weights, tail = species.expansion(q, rates.r, ones, species.ANY_LENGTH, to_ball, 1 / q if q else 1)
    # With a smaller λ, the pole b leads alone.
    lower = (parameters.with_a(Root(rates.r0 * q**j)) for j in range(1, max(len(weights), 2)))
    simple = [Residues(each, numerator, B, []).leading_residue(0) for each in lower]
    error = tail * (norm(constant) + norm(simple[0]) / (1 - q))
    return widen(dot(weights, [constant, *simple]), error) / amplitude


def _from_the_peak(rates: Rates, is_critical: bool, terms: int) -> list[Scalar]:
    steps = 10 * math.sqrt(ctx.prec / log_step(rates.q))
    check_work(Work(steps * (25 + terms / 4), ctx.prec), "this expansion", "move q away from 1")
    coefficients = _taylor_coefficients(rates, terms) if rates.q else _rational_coefficients(rates, terms)
    # Moment m is 4^m Γ(m + s) Γ(L + 3/2)/Γ(L + m + s + 3/2), over its leading term for m = 0.
    s = fmpq(1 if is_critical else 3, 2)
    moments = [_gamma_ratio(fmpq(3, 2), s + fmpq(3, 2), terms)]
    for m in range(terms - 1):
        step = fmpq_series([0, 4 * (m + s)], prec=terms) / fmpq_series([1, m + s + fmpq(3, 2)], prec=terms)
        moments.append(moments[-1] * step)
    sums = [dot((moment[n] for moment in moments), coefficients) for n in range(terms)]
    return [total / sums[0] for total in sums[1:]]


def _gamma_ratio(above: fmpq, below: fmpq, terms: int) -> fmpq_series:
    """Return L^(below − above) Γ(L + above)/Γ(L + below) as a series in 1/L."""
    exponent = [fmpq(0)]
    for n in range(1, terms):
        bernoulli = fmpq_poly.bernoulli_poly(n + 1)
        exponent.append((-1) ** n * (bernoulli(below) - bernoulli(above)) / (n * (n + 1)))
    return fmpq_series(exponent, prec=terms).exp()


def _taylor_coefficients(rates: Rates, terms: int) -> list[Scalar]:
    """Return those of H, up to a common factor."""
    parameters, has_deeper, q = parameters_of(rates), rates.linked_species > 1, rates.q
    values = [
        arb(q) if root.value == 1 else u
        for root, u in zip(parameters.reduced, parameters.values, strict=True)
    ]
    moduli, circle = [abs(u) for u in values], arb(q).sqrt() if rates.r0 == 1 else arb(1 + rates.r0) / 2
    if has_deeper:
        moduli[A] = circle
    disc = Disc(parameters, moduli)
    weight = disc.series(values, terms)

    def with_numerator(numerator: Numerator) -> Scalar:
        return weight * numerator.series(parameters, disc.radius).taylor(disc.radius, terms)

    series = with_numerator(numerator_of(rates))
    if has_deeper:
        # The terms cut are divided differences in λ. Cauchy's formula bounds them by a majorant on a circle.
        pochhammer, ones, largest = (
            parameters.pochhammer,
            (fmpq(1),) * (rates.species - 1),
            circle.max(rates.r0),
        )
        ceiling: Scalar = Phi().ceiling(parameters.with_a(Root(largest)), disc.radius) * disc.ceiling(moduli)
        ceiling *= pochhammer(-largest * moduli[C])
        if rates.r0 == 1:  # the point λ = 1 lies outside the circle
            stretch, ceiling = 1 / circle, ceiling * (1 + disc.radius / ((1 - circle) * pochhammer(circle)))
        else:
            stretch, ceiling = None, ceiling / pochhammer(rates.r0 / circle)
        # That bound is very loose near q = 1. More species make up for it far more cheaply than more bits.
        looseness = max(0, math.ceil(float(finite((ceiling / norm(series[0])).log())) / math.log(2)))
        kept, tail = at_precision(
            ctx.prec + looseness,
            lambda: species.deeper_particles_kept(q, rates.r, ones, species.ANY_LENGTH, to_ball, stretch),
        )
        numerator = sum_over_species(rates, ones, kept, lambda: parameters_of(rates))
        series = widen(with_numerator(numerator), tail * ceiling)
    return [series[m] / scale for m, scale in enumerate(powers(disc.radius, terms))]


def _rational_coefficients(rates: Rates, terms: int) -> list[Scalar]:
    """At q = 0, H is a rational function, so a coefficient that is 0 is found to be so."""
    x: Scalar = fmpq_series([2, -1], prec=terms + 1)
    s, p = rates.s, rates.p

    def paired(total: fmpq, product: fmpq) -> Scalar:
        """Return (1 − uz)(1 − u/z)(1 − vz)(1 − v/z) from u + v and uv."""
        return (1 - product) ** 2 + total * total - total * (1 + product) * x + product * x * x

    def without_zero(divisor: Scalar) -> Scalar:
        """Divide by w, if a parameter is 1."""
        return divisor if divisor[0] else fmpq_series(divisor.coeffs()[1:], prec=terms)

    def left_end(lam: fmpq) -> Scalar:
        divisor = paired(lam, fmpq(0))
        above = (1 - lam * rates.left_pair[0]) * (1 - lam * s + lam * lam * p - p * divisor)
        return above / without_zero(divisor) * (2 - x if rates.r0 == 1 != lam else 1)

    series = 1 / without_zero(paired(*rates.left_pair) * paired(s, p))
    if rates.r0:
        weights, _ = species.expansion(rates.q, rates.r, (fmpq(1),) * (rates.species - 1), 1, keep_exact)
        series *= dot(weights, map(left_end, (rates.r0, fmpq(0))))
    return [series[m] for m in range(terms)]
