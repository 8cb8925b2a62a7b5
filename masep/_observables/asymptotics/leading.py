"""The leading term of Z_L and the limits of the observables. docs/asymptotics.md derives them."""

import math
from typing import NamedTuple

from flint import arb, fmpq

from masep._algebra import species
from masep._algebra.closed_forms import Symmetric
from masep._core.child import interruptible
from masep._integral.integrand import Numerator
from masep._integral.parameters import FAMILIES, A, B, C, Parameters, Root, UndecidedError
from masep._integral.residues import Residues
from masep._methods.contour.integrals import numerator_of, parameters_of, sum_over_species, sums_inside
from masep._rates import Rates
from masep._rates.fugacities import Fugacities
from masep._rates.phase import Phase, left_parameter
from qfuncs import ball
from qfuncs.proving import Scalar, q_exponent, to_ball, widen

_ZERO, _HALF, _ONE = fmpq(0), fmpq(1, 2), fmpq(1)
_EXPONENTS = {
    Phase.MAXIMAL_CURRENT: fmpq(-3, 2),
    Phase.LOW_DENSITY_CRITICAL: -_HALF,
    Phase.HIGH_DENSITY_CRITICAL: -_HALF,
    Phase.COEXISTENCE: _ONE,
}
# In the other phases λ leads, so a smaller fugacity of the middle species gives a term of lower order.
_RIGHT_END_OR_BULK_LEADS = (Phase.HIGH_DENSITY, Phase.HIGH_DENSITY_CRITICAL, Phase.MAXIMAL_CURRENT)


class Leading(NamedTuple):
    """The fields of ``Asymptotics``, as balls or exact numbers. None stands for infinity."""

    growth_rate: Scalar
    amplitude: Scalar
    densities: list[Scalar]
    current: Scalar = _ZERO
    exponent: Scalar = _ZERO
    species_ratio: Scalar | None = _ONE
    correlation_length: Scalar | None = None
    bias: Scalar = _ONE
    quadratic_exponent: Scalar = _ZERO
    # The amplitude at odd L over that at even L.
    parity: Scalar = _ONE


def leading_term(rates: Rates, phase: Phase) -> Leading:
    """Return the form for standard rates, so with one species that of the pole-free Z_L."""
    if phase is Phase.NO_CURRENT:
        return _without_current(rates)
    if phase is Phase.REVERSE_BIAS:
        return _in_reverse_bias(rates)
    if phase is not Phase.SYMMETRIC:
        try:
            return _in_forward_bias(rates, phase)
        except UndecidedError:
            return Leading(arb.nan(), arb.nan(), [_ZERO] * (rates.species + 1))
    form = Symmetric(rates)
    return Leading(
        form.growth_rate,
        interruptible(arb(form.extra_length), "rgamma"),
        [left + excess / 2 for left, excess in form.densities],
        exponent=form.extra_length - 1,
        species_ratio=_ONE if rates.linked_species < 2 else None,
    )


def leading_family(rates: Rates) -> int:
    """Return the family of poles of the left end that competes with b."""
    return A if rates.r0 or rates.species == 1 else C


def _in_forward_bias(rates: Rates, phase: Phase) -> Leading:
    base, numerator, left = parameters_of(rates), numerator_of(rates), leading_family(rates)

    def amplitude_at(xi: Scalar) -> list[Scalar]:
        if xi == 1:
            return [two_species]
        if phase not in _RIGHT_END_OR_BULK_LEADS:
            return [arb(0)]
        return [_amplitude(base.with_a(Root(rates.r0 * xi)), numerator, phase, left)]

    a, b = left_parameter(rates), rates.roots()[0]
    two_species, ones = _amplitude(base, numerator, phase, left), (_ONE,) * (len(rates.r) + 1)
    is_pinched = phase is Phase.HIGH_DENSITY and q_exponent(rates.r0 * b, rates.q) is not None
    if phase in _RIGHT_END_OR_BULK_LEADS and sums_inside(rates, Fugacities(ones, _ONE)) and not is_pinched:
        # Near q = 1, one numerator for all species is far quicker than an amplitude for each fugacity q^j.
        kept, tail = species.deeper_particles_kept(rates.q, rates.r, ones, species.ANY_LENGTH, to_ball)
        summed = sum_over_species(rates, ones, kept, lambda: parameters_of(rates))
        amplitude = widen(_amplitude(base, summed, phase, left), tail * two_species)
    else:
        (amplitude,) = species.combine(rates, ones, species.ANY_LENGTH, to_ball, amplitude_at)

    pole = {Phase.HIGH_DENSITY: b, Phase.LOW_DENSITY: a, Phase.COEXISTENCE: a}.get(phase, _ONE)
    growth, correlation_length = _site_weight(rates, pole), None
    if phase in (Phase.LOW_DENSITY, Phase.HIGH_DENSITY):
        second = to_ball(pole * rates.q).max(to_ball(b if phase is Phase.LOW_DENSITY else a)).max(1)
        correlation_length = 1 / (growth / _site_weight(rates, second)).log()
    # The excess is of the fastest species in a dense region, and of what the left end feeds in a dilute one.
    # On the coexistence line the shock between the two is anywhere with equal chance.
    scarce, excess = 1 / (1 + pole), (pole - 1) / (pole + 1)
    dilute = {Phase.LOW_DENSITY: _ONE, Phase.COEXISTENCE: _HALF}.get(phase, _ZERO)
    densities = [scarce, *[_ZERO] * (rates.species - 1), scarce + (1 - dilute) * excess]
    densities[1 if rates.r0 else 0] += dilute * excess
    return Leading(
        growth * rates.site_scale,
        amplitude,
        densities,
        1 / growth,
        _EXPONENTS.get(phase, _ZERO),
        amplitude / two_species,
        correlation_length,
    )


def _site_weight(rates: Rates, z: Scalar) -> Scalar:
    return (2 + z + 1 / z) / (1 - rates.q)


def _amplitude(parameters: Parameters, numerator: Numerator, phase: Phase, left: int) -> Scalar:
    """Return the amplitude of the integral. ``left`` is the family that competes with b."""
    if phase in (Phase.LOW_DENSITY, Phase.HIGH_DENSITY):
        return Residues(parameters, numerator, left if phase is Phase.LOW_DENSITY else B, []).leading_residue(
            0
        )
    pochhammer, values = parameters.pochhammer, parameters.values
    euler = pochhammer(parameters.q)
    if phase in (Phase.COEXISTENCE, Phase.TRIPLE_POINT):
        # The residue at b, without the factor (a/b;q)∞ that vanishes.
        b = values[B]
        rest = parameters.pair_constant([pair for pair in numerator.pairs if B not in pair])
        rest /= math.prod(pochhammer(values[w] / b) for w in FAMILIES if w not in (B, left))
        if phase is Phase.TRIPLE_POINT:
            return rest
        return rest * pochhammer(1 / (b * b)) / euler * (b - 1) / (b + 1)
    # The peak of g^L at z = 1. A pole there takes away one of the two zeros of (z², z⁻²;q)∞.
    on_circle = {Phase.LOW_DENSITY_CRITICAL: left, Phase.HIGH_DENSITY_CRITICAL: B}.get(phase)
    regular = math.prod(pochhammer(values[w]) for w in FAMILIES if w != on_circle)
    at_one = parameters.pair_constant(numerator.pairs) * numerator.series(parameters, arb(0))(arb(0))
    return (
        at_one
        / (regular * regular)
        * (4 * euler**3 if on_circle is None else 2 * euler)
        / arb.const_sqrt_pi()
    )


def _in_reverse_bias(rates: Rates) -> Leading:
    """Sum the terms amplitude·rate^k·q^(drift·k(k−1)/2)·(side·q^k)^(L−k)/(1/q;1/q)_(L−k)."""
    q, c, (b, d), depth = rates.q, -rates.left_pair[0], rates.roots(), rates.linked_species
    product, bias, side = ball.QPochhammer(1 / q), arb(q), c / (q - 1)
    # Each of these brings a factor q^k into the ratio of successive terms.
    ratios = [c * rates.r0, *rates.r][:depth]
    drivers = ratios[-1:] + [b * c] * bool(rates.delta)
    drift = depth + bool(rates.delta)
    rate = math.prod(ratios[:-1] + drivers, start=-d / (q - 1))
    amplitude = math.prod((product(-1 / x) for x in drivers), start=product(-1 / (c * d)))
    densities = [_ZERO] * (rates.species + 1)
    parity: Scalar = _ONE
    if drift:
        growth, power = rate * bias ** fmpq(-drift, 2), fmpq(drift, 2)
        amplitude *= product(-side / rate) if drift == 1 else 1
        densities[rates.species_by_depth()[depth - 1] if depth else -1] = _ONE
    else:
        # Σ x^ν q^(−ν²) over the integers and over the half-integers, by the triple product (DLMF 17.8.1).
        growth, power, x, paired = arb(rate * side).sqrt(), fmpq(1, 4), rate / side, ball.QPochhammer(q**-2)
        even = paired(-x / q) * paired(-1 / (x * q))
        parity = arb(x).sqrt() * bias**-power * paired(-x / q**2) * paired(-1 / x) / even
        amplitude *= even * paired(q**-2) / product(1 / q)
        densities[0] = densities[-1] = _HALF
    return Leading(
        growth * rates.site_scale,
        amplitude,
        densities,
        species_ratio=_ONE if depth < 2 else None,
        correlation_length=(1 if drift else 2) / bias.log(),
        bias=q,
        quadratic_exponent=power,
        parity=parity,
    )


def _without_current(rates: Rates) -> Leading:
    """Follow ``Product.partition``, which is a product of u + v·q^i unless q = 0."""
    q, beta, gamma, delta = rates.q, rates.beta, rates.gamma, rates.delta
    if q == 1 and beta * gamma:  # an empty lattice between two open ends
        return leading_term(rates, Phase.SYMMETRIC)
    if q == 1:
        total = beta + gamma + delta
        return Leading(total, _ONE, [1 - delta / total, delta / total], correlation_length=_ZERO)
    empty, length = [_ONE, _ZERO], -1 / arb(q).log() if q else _ZERO
    if not beta:
        return Leading(
            gamma / arb(q).sqrt(), _ONE, empty, correlation_length=_ZERO, bias=q, quadratic_exponent=_HALF
        )
    u = beta + beta * gamma / (1 - q)
    if gamma and delta:
        amplitude: Scalar = (beta + gamma + gamma * (beta + gamma + delta)) * (beta + delta) / (u * u)
    else:
        amplitude = ball.qpochhammer((u - beta - gamma - delta) / u, q)
    return Leading(u, amplitude, empty, correlation_length=length)
