"""The expansion of Z_L in powers of 1/L in the maximal-current phase.

With w = 2 − z − 1/z, the integrand is w(4 − w) g^L times a function H that is analytic near w = 0. Each term
w^m of its Taylor series integrates to a beta function, whose expansion in 1/L is Stirling's (DLMF 5.11.8).
"Asymptotics and zeros" in docs/bounds/partition.md bounds the species that are cut.
"""

import math

from flint import arb, ctx, fmpq, fmpq_poly, fmpq_series

from masep._algebra import species
from masep._algebra.estimates import log_step
from masep._core.arithmetic import dot
from masep._core.results import keep_exact
from masep._core.work import Work, check_work
from masep._integral.integrand import Numerator
from masep._integral.parameters import A, C, Root, UndecidedError, finite
from masep._integral.taylor import Disc
from masep._methods.contour.integrals import numerator_of, parameters_of, sum_over_species
from masep._methods.contour.numerators import Phi
from masep._rates import Rates
from qfuncs.proving import Scalar, at_precision, norm, powers, to_ball, widen


def relative_expansion(rates: Rates, terms: int) -> list[Scalar]:
    """Return a_0 = 1, a_1, … with Z_L ~ (leading term)·Σ a_n L^−n. Runs inside the precision loop."""
    ctx.cap = max(ctx.cap, terms)  # the loop restores it
    steps = 10 * math.sqrt(ctx.prec / log_step(rates.q))
    check_work(Work(steps * (25 + terms / 4), ctx.prec), "this expansion", "move q away from 1")
    try:
        coefficients = _taylor_coefficients(rates, terms) if rates.q else _rational_coefficients(rates, terms)
    except UndecidedError:
        return [arb.nan()] * terms
    moments = _relative_moments(terms)
    sums = [dot((moment[n] for moment in moments), coefficients) for n in range(terms)]
    return [fmpq(1), *(total / sums[0] for total in sums[1:])]


def _relative_moments(terms: int) -> list[fmpq_series]:
    """Return 4^m (3/2)_m L^(3/2) Γ(L + 3/2)/Γ(L + m + 3) for each m, as series in 1/L."""
    exponent = [fmpq(0)]
    for n in range(1, terms):
        bernoulli = fmpq_poly.bernoulli_poly(n + 1)
        exponent.append((-1) ** n * (bernoulli(fmpq(3)) - bernoulli(fmpq(3, 2))) / (n * (n + 1)))
    moments = [fmpq_series(exponent, prec=terms).exp()]
    for m in range(terms - 1):
        moments.append(
            moments[-1] * fmpq_series([0, 4 * m + 6], prec=terms) / fmpq_series([1, m + 3], prec=terms)
        )
    return moments


def _taylor_coefficients(rates: Rates, terms: int) -> list[Scalar]:
    """Return those of H, up to a common factor."""
    parameters, has_deeper = parameters_of(rates), rates.linked_species > 1
    moduli, circle = [abs(u) for u in parameters.values], (1 + rates.r0) / 2
    if has_deeper:
        moduli[A] = arb(circle)
    disc = Disc(parameters, moduli)
    weight = disc.series(parameters.values, terms)

    def with_numerator(numerator: Numerator) -> Scalar:
        return weight * numerator.series(parameters, disc.radius).taylor(disc.radius, terms)

    series = with_numerator(numerator_of(rates))
    if has_deeper:
        # The terms cut are divided differences in λ. Cauchy's formula bounds them by a majorant on a circle.
        pochhammer, ones = parameters.pochhammer, (fmpq(1),) * (rates.species - 1)
        ceiling = Phi().ceiling(parameters.with_a(Root(circle)), disc.radius) * disc.ceiling(moduli)
        ceiling *= pochhammer(-circle * moduli[C]) / pochhammer(rates.r0 / circle)
        # That bound is very loose near q = 1. More species make up for it far more cheaply than more bits.
        looseness = max(0, math.ceil(float(finite((ceiling / norm(series[0])).log())) / math.log(2)))
        kept, tail = at_precision(
            ctx.prec + looseness,
            lambda: species.deeper_particles_kept(rates.q, rates.r, ones, species.ANY_LENGTH, to_ball),
        )
        numerator = sum_over_species(rates, ones, kept, lambda: parameters_of(rates))
        series = widen(with_numerator(numerator), tail * ceiling)
    return [series[m] / scale for m, scale in enumerate(powers(disc.radius, terms))]


def _rational_coefficients(rates: Rates, terms: int) -> list[Scalar]:
    """At q = 0, H is a rational function, so a coefficient that is 0 is found to be so."""
    x: Scalar = fmpq_series([2, -1], prec=terms)
    s, p = rates.s, rates.p

    def paired(total: fmpq, product: fmpq) -> Scalar:
        """Return (1 − uz)(1 − u/z)(1 − vz)(1 − v/z) from u + v and uv."""
        return (1 - product) ** 2 + total * total - total * (1 + product) * x + product * x * x

    def left_end(lam: fmpq) -> Scalar:
        divisor = paired(lam, fmpq(0))
        return (1 - lam * rates.left_pair[0]) * (1 - lam * s + lam * lam * p - p * divisor) / divisor

    series = 1 / (paired(*rates.left_pair) * paired(s, p))
    if rates.r0:
        weights, _ = species.expansion(rates.q, rates.r, (fmpq(1),) * (rates.species - 1), 1, keep_exact)
        series *= dot(weights, map(left_end, (rates.r0, fmpq(0))))
    return [series[m] for m in range(terms)]
