"""The residues of the integrand at z = u q^k, for u one of a, b, c, d.

They are in closed form, with the zeros of the numerator already divided out, so a pinch is an ordinary
point. What is left singular is two or three families sharing a pole. Their parameters are then power series
in a splitting ε, and the residues add up to a series whose constant term is the answer. See "The residues"
in docs/bounds/contour.md.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

from flint import acb_series, arb, arb_series

from masep._core.progress import tracked
from masep._integral.integrand import Entire, Numerator
from masep._integral.parameters import FAMILIES, Parameters, UndecidedError
from qfuncs import ball
from qfuncs.proving import Scalar, norm

_SERIES = (arb_series, acb_series)
# Fewer residues than this are quicker to work out than to bound together.
_MANY = 32


class _Pole(NamedTuple):
    z: Scalar
    q_power: arb
    # The product that is carried from pole to pole.
    running: Scalar
    # The residue is factor · g^L / ε^order, times E unless the factor holds it.
    factor: Scalar
    order: int


class Residues:
    """One family of poles, worked out as far as it has been needed."""

    def __init__(self, parameters: Parameters, numerator: Numerator, family: int, among: list[int]) -> None:
        """The family is split from those ``among`` the others that share its poles."""
        self._whole, self._numerator, self._family = parameters, numerator, family
        steps = {w: parameters.steps_between(family, w) for w in among}
        self._shared = {w: m for w, m in steps.items() if m is not None}
        if len(self._shared) > 1:
            parameters = parameters.split(sorted(self._shared))
        self._parameters, self._q, u = parameters, arb(parameters.q), parameters.values[family]
        self._entire, self._inner = Entire(numerator, parameters), numerator.at_poles(parameters, family)
        # A reach, and the numerator's quick bound within it.
        self._ceiling = arb(-1), arb(0)
        self._others = [(parameters.values[w], self._shared.get(w)) for w in FAMILIES if w != family]
        factor = parameters.pochhammer(1 / (u * u))
        factor *= parameters.pair_constant([pair for pair in numerator.pairs if family not in pair])
        self._products, order = [], 0
        for w in FAMILIES:
            if w == family:
                continue
            other, is_paired = parameters.values[w], (min(family, w), max(family, w)) in numerator.pairs
            if is_paired or self._inner is None:
                self._products.append(u * other)
            if not is_paired and self._inner is None:
                factor = _divide(factor, parameters.pochhammer(u * other), vanishes=False)
            vanishes = self._shared.get(w, 1) <= 0
            factor = _divide(factor, parameters.pochhammer(other / u), vanishes)
            order += vanishes
        self._poles = [_Pole(u, arb(1), factor, factor * next(self._inner) if self._inner else factor, order)]

    def leading_residue(self, L: int) -> Scalar:
        """Return the residue at z = u, as a series without its pole in ε if the family is split."""
        pole = self._poles[0]
        x = pole.z + 1 / pole.z
        value = pole.factor * self._parameters.site_power(x, L)
        return value if self._inner else value * self._entire_at(0, 2 - x)

    def _entire_at(self, k: int, w: Scalar) -> Scalar:
        series, precise = self._entire.series(norm(w)), self._numerator.precise_at_pole(self._family, k)
        return series(w) if precise is None else precise

    def total(
        self, L: int, poles: range, rim: arb, tolerance: arb, weight: Callable[[Scalar], Scalar] | None = None
    ) -> tuple[Scalar, arb]:
        """Add up the residues at some poles, all beyond 1/``rim``, each times its ``weight`` if there is one.

        Return the sum, and a bound on the terms that were too small to work out.
        """
        total, dropped, share = arb(0), arb(0), tolerance / max(len(poles), 1)
        may_stop = weight is None and self._numerator.has_tame_residues and poles.stop > _MANY
        all_but_g = self._uniform_bound(poles.stop, rim) if may_stop and poles else None
        for done, k in enumerate(tracked(poles, "residues")):
            if all_but_g and not done & (done - 1):
                bound, spread = all_but_g
                furthest = (abs(self._whole.values[self._family]) * self._q**k).max(rim) * spread
                rest = (poles.stop - k) * bound * self._whole.site_power(furthest + 1 / furthest, L)
                if rest < tolerance:
                    return total, dropped + rest
            while k >= len(self._poles):
                self._poles.append(self._next_pole())
            pole = self._poles[k]
            x = pole.z + 1 / pole.z
            term = pole.factor * self._parameters.site_power(x, L) * (weight(pole.z) if weight else 1)
            if not self._inner:
                if (size := self._times_bound(norm(term), norm(2 - x), share)) < share:
                    dropped += size
                    continue
                term *= self._entire_at(k, 2 - x)
            total += term[pole.order] if self._parameters.is_split else term
        return total, dropped

    def _times_bound(self, factor: arb, reach: arb, tolerance: arb) -> arb:
        """Bound factor·E, with no more care than the tolerance calls for."""
        if not reach <= self._ceiling[0]:
            further = (reach * 1.25).abs_upper()
            self._ceiling = further, self._numerator.ceiling(self._parameters, further)
        if (size := factor * self._ceiling[1]) < tolerance:
            return size
        series = self._entire.series(reach)
        return size if (size := factor * series.ceiling) < tolerance else factor * series.majorant(reach)

    def _next_pole(self) -> _Pole:
        k, u, last = len(self._poles), self._poles[0].z, self._poles[-1]
        q_power = last.q_power * self._q
        z, order = u * q_power, last.order
        running = last.running * (1 - u * last.z) if k > 1 else last.running
        running *= math.prod(1 - product * last.q_power for product in self._products)
        running = running * (self._q / (1 - q_power)) / u
        for w, exponent in self._others:
            running = _divide(running, w - z, exponent == k)
            order += exponent == k
        factor = running * (1 - z * z)
        return _Pole(z, q_power, running, factor * next(self._inner) if self._inner else factor, order)

    def _uniform_bound(self, count: int, rim: arb) -> tuple[arb, arb]:
        """Bound the first ``count`` residues without g^L, and the factor by which splitting moves a pole.

        See "Many residues at once" in docs/bounds/contour.md.
        """
        q, values, u = self._q, self._whole.values, self._whole.values[self._family]
        gaps, largest = [], rim.max(abs(u))
        for w in FAMILIES:
            largest = largest.max(abs(values[w]))
            if w not in self._shared and not values[w].is_zero():
                # The steps can be too many for a float to count. NaN gives none, and fails the check.
                steps = (abs(values[w] / u).log() / q.log() + 0.5).mid().floor().unique_fmpz()
                nearest = u / values[w] * q ** (steps or 0)
                is_nearest = abs(abs(nearest).log()) < -q.log() * 0.625
                gaps.append(
                    abs(1 - nearest).min(abs(1 - 1 / nearest)).min(1).abs_lower() if is_nearest else arb(0)
                )
        epsilon = math.prod(gaps, start=(1 - q) / 64).lower()
        size, floor = (largest * 1.25).abs_upper(), ball.qpochhammer(q ** arb(0.25), self._whole.q)
        above = ball.qpochhammer(-3 * size**4, self._whole.q) ** 14 * size ** (4 * count)
        bound = above / (floor**7 * (epsilon / 2) ** 3) if epsilon > 0 else arb.pos_inf()
        return bound, 1 / (1 - 2 * epsilon)


def _divide(numerator: Scalar, divisor: Scalar, vanishes: bool) -> Scalar:
    """Divide, by divisor/ε if the divisor is known to vanish at ε = 0."""
    if vanishes:
        divisor = type(divisor)(divisor.coeffs()[1:], prec=divisor.prec - 1)
    if isinstance(divisor, _SERIES) and not abs(divisor[0]) > 0:
        raise UndecidedError
    return numerator / divisor
