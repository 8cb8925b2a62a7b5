"""From the rates of either model to the contour integral for Z_L, for 0 ≤ q < 1."""

import math
from collections.abc import Callable, Hashable, Sequence
from typing import Any, TypeVar

from flint import arb, ctx, fmpq

from masep._algebra import estimates, species
from masep._integral.integrand import Integrand, Numerator, Weight
from masep._integral.parameters import A, B, C, D, Parameters, Root, UndecidedError
from masep._methods.contour.numerators import Phi, SumOverSpecies
from masep._rates import Rates
from masep._rates.base import roots_of
from masep._rates.fugacities import Fugacities
from qfuncs import ball
from qfuncs.proving import Exact, Scalar, at_precision, integer_power, norm, q_exponent, to_ball, widen

# What a model keeps from one call for the next is this many weights and integrals.
_MAX_SAVED = 24

_Saved = TypeVar("_Saved")
# From an integrand to the function that gives its integral for each of some lengths.
Integrator = Callable[[Integrand], Callable[[Sequence[int]], list[Scalar]]]


def parameters_of(rates: Rates, xi: Scalar = 1, zeta: Exact | None = None, c_scale: Scalar = 1) -> Parameters:
    """Return (a/√ζ, b√ζ, c/√ζ, d√ζ). With middle species, a is λ = ξγ/α."""
    zeta = zeta or fmpq(1)
    total, product = rates.left_pair
    b, d = _roots(rates.s, rates.p)
    if rates.species == 1:
        a, c = _roots(total, product, zeta)
    else:
        a, c = Root(rates.r0 * xi / zeta), Root(total * c_scale / zeta)
    return Parameters.of(rates.q, zeta, (a, b, c, d))


def numerator_of(rates: Rates) -> Numerator:
    """Return E for one or two species. If λbd = 0, Φ is the rest of K, whose zeros are then exact."""
    return Phi() if rates.r0 and rates.p else Numerator()


def _roots(total: fmpq, product: fmpq, divisor: Scalar = 1) -> list[Root]:
    quadratic = total / divisor, product / divisor**2
    return [Root(x / divisor, quadratic if isinstance(x, arb) else None) for x in roots_of(total, product)]


def prefactor(rates: Rates, L: int) -> Scalar:
    """Return Z_L over the integral: for one species, (αβ)^L/(abcd q^L;q)∞."""
    if rates.species > 1:
        return 1
    abcd = rates.p * rates.left_pair[1] * integer_power(arb(rates.q), L)
    return integer_power(arb(rates.site_scale), L) / ball.qpochhammer(abcd, rates.q)


def per_hole(fugacities: Fugacities) -> Fugacities:
    """Divide all fugacities by that of the holes, in which Z_L is homogeneous."""
    *middle, fastest, _ = (value / fugacities.hole for value in fugacities.values)
    return Fugacities(tuple(middle), fastest)


class Integrals:
    """Z_L at the current precision, through one way of integrating. ``saved`` is the model's store."""

    def __init__(self, rates: Rates, integrator: Integrator, saved: dict[Any, Any]) -> None:
        self._rates, self._integrator, self._saved = rates, integrator, saved

    def __call__(self, lengths: Sequence[int], fugacities: Fugacities) -> list[Scalar]:
        if (hole := fugacities.hole) != 1:
            values = zip(self(lengths, per_hole(fugacities)), lengths, strict=True)
            return [value * integer_power(to_ball(hole), L) for value, L in values]
        rates, xi, zeta = self._rates, fugacities.xi, fugacities.fastest

        def two_species(fugacity: Scalar) -> list[Scalar]:
            def integrand() -> Integrand:
                return self._integrand(fugacity, zeta, 1, numerator_of(rates))

            return self._keep((self._integrator, fugacity, zeta), lambda: self._integrator(integrand()))(
                lengths
            )

        try:
            if rates.species == 1:
                return [
                    value * prefactor(rates, L) for value, L in zip(two_species(xi), lengths, strict=True)
                ]
            if sums_inside(rates, fugacities):
                return self._with_species_inside(lengths, fugacities)
            return species.combine(rates, fugacities.middle, max(lengths), to_ball, two_species)
        except UndecidedError:
            return [arb.nan()] * len(lengths)

    def _with_species_inside(self, lengths: Sequence[int], fugacities: Fugacities) -> list[Scalar]:
        rates, xi, zeta, longest = self._rates, fugacities.xi, fugacities.fastest, max(lengths)
        kept, tail = species.deeper_particles_kept(rates.q, rates.r, fugacities.middle, longest, to_ball)
        # Poles that meet are moved apart by a relative step, which changes Z_L by at most 4L times that.
        parameters = self._weight(zeta, 1).parameters.with_a(Root(rates.r0 * xi / zeta))
        b, c, step_bits = parameters.reduced[B], rates.left_pair[0], ctx.prec + 8
        is_pinched = not b.quadratic and q_exponent(rates.r0 * xi * b.value, rates.q) is not None
        moves_a = is_pinched or parameters.steps_between(A, B) is not None
        moves_c = bool(c) and parameters.steps_between(C, D) is not None
        step = fmpq(int(moves_a or moves_c), 2**step_bits)
        xi, c_scale = xi * (1 + step * int(moves_a)), 1 - step * int(moves_c) * (1 + c)

        def integrate() -> list[Scalar]:
            numerator = sum_over_species(
                rates, fugacities.middle, kept, lambda: parameters_of(rates, xi, zeta, c_scale)
            )
            return self._integrator(self._integrand(xi, zeta, c_scale, numerator))(lengths)

        slack = tail + (4 * longest * arb(step)).expm1() * (1 + tail)
        values = at_precision(ctx.prec + 2 * step_bits * bool(step), integrate)
        return [widen(value, abs(value) * slack) for value in values]

    def _integrand(self, xi: Scalar, zeta: Exact, c_scale: Scalar, numerator: Numerator) -> Integrand:
        weight, rates = self._weight(zeta, c_scale), self._rates
        parameters = (
            weight.parameters if rates.species == 1 else weight.parameters.with_a(Root(rates.r0 * xi / zeta))
        )
        return Integrand(weight, parameters, numerator)

    def _weight(self, zeta: Exact, c_scale: Scalar) -> Weight:
        return self._keep(
            (Weight, zeta, c_scale), lambda: Weight(parameters_of(self._rates, 0, zeta, c_scale))
        )

    def _keep(self, key: Hashable, build: Callable[[], _Saved]) -> _Saved:
        key = key, ctx.prec
        kept: _Saved = self._saved.pop(key, None) or build()
        self._saved[key] = kept  # the most recent comes last
        if len(self._saved) > _MAX_SAVED:
            del self._saved[next(iter(self._saved))]
        return kept


def sums_inside(rates: Rates, fugacities: Fugacities) -> bool:
    """Tell whether the sum over deeper species goes into the integrand, which needs positive weights."""
    is_positive = fugacities.are_real and fugacities.xi > 0 and min(fugacities.middle) >= 0
    return bool(rates.linked_species > 1 and rates.q and is_positive)


def sum_over_species(
    rates: Rates, middle: Sequence[Scalar], kept: int, parameters: Callable[[], Parameters]
) -> SumOverSpecies:
    """Return E for up to ``kept`` deeper particles."""

    def weights() -> list[Scalar]:
        return species.expansion_weights(rates.q, rates.r, middle, kept, to_ball)

    # The weights add up to 1, and Euler's series in Φ cancels too.
    largest = at_precision(64 + kept.bit_length(), lambda: float(sum(map(norm, weights()), arb(0)).log()))
    in_phi = min(1.5 / estimates.log_step(rates.q), 2 * kept) if rates.p else 0
    if not math.isfinite(largest):
        raise UndecidedError
    return SumOverSpecies(lambda: (parameters(), weights()), math.ceil((largest + in_phi) / math.log(2)))
