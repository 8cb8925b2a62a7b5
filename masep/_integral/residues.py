"""The residues of the integrand at z = u q^k, for u one of a, b, c, d.

They are in closed form, with the zeros of the numerator already divided out, so a pinch is an ordinary
point. What is left singular is two or three families sharing a pole. Their parameters are then power series
in a splitting ε, and the residues add up to a series whose constant term is the answer. See "The residues"
in docs/bounds/contour.md.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from flint import acb_series, arb, arb_series

from masep._core.progress import tracked
from masep._integral import peaks
from masep._integral.integrand import Entire, Numerator
from masep._integral.parameters import FAMILIES, Parameters, UndecidedError, finite
from qfuncs import ball
from qfuncs.proving import Scalar, integer_power, norm

_SERIES = (arb_series, acb_series)
# Fewer residues than this are quicker to work out than to bound together.
_MANY = 32
# How often a ball is widened in the search for one that the recurrence of S_k maps into itself.
_WIDENINGS = 12


class _Pole(NamedTuple):
    z: Scalar
    q_power: arb
    # The product that is carried from pole to pole.
    running: peaks.Product
    # The residue is factor · g^L / ε^order, times E unless the factor holds it.
    factor: Scalar
    order: int
    # S_k, and what yields the later ones.
    inner: Scalar
    later: Iterator[Scalar] | None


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
        self._poles = {0: self._pole(u, arb(1), peaks.Product(factor), factor, order, self._inner)}
        self._rises: dict[tuple[int, int], list[peaks.Run]] = {}
        # A length, and a pole, and a negligible bound on the later residues outside the rim.
        self._small = -1, 0, arb(0)
        # Unless this is None, the poles far from the largest residue are skipped.
        may_skip = numerator.has_tame_residues and not parameters.is_split
        self._recurrence = numerator.recurrence(parameters, family) if may_skip else None

    def leading_residue(self, L: int) -> Scalar:
        """Return the residue at z = u, as a series without its pole in ε if the family is split."""
        pole = self._poles[0]
        x = pole.z + 1 / pole.z
        value = pole.factor * self._parameters.site_power(x, L)
        return value if self._inner else value * self._entire_at(0, 2 - x)

    def _entire_at(self, k: int, w: Scalar) -> Scalar:
        series, precise = self._entire.series(norm(w)), self._numerator.precise_at_pole(self._family, k)
        return series(w) if precise is None else precise

    def largest_residue(self, L: int, count: int) -> arb:
        """Estimate the largest of the first ``count`` residues, if they rise for long, and else return 0."""
        if count <= peaks.LONG or not self._heaviest(None):
            return arb(0)
        self._rises = {(L, count): (rise := peaks.rising(self._ratios(L, 0), count - 1))}
        return norm(self._term(L, rise[-1].stop)) if rise and rise[-1].stop > peaks.LONG // 2 else arb(0)

    def _term(self, L: int, k: int) -> Scalar:
        pole = self._reach(k)
        return pole.factor * self._parameters.site_power(pole.z + 1 / pole.z, L)

    def total(
        self,
        L: int,
        poles: range,
        rim: arb,
        tolerance: arb,
        weight: Callable[[Scalar], Scalar] | None = None,
        bits: int | None = None,
    ) -> tuple[Scalar, arb]:
        """Add up the residues at some poles, all beyond 1/``rim``, each times its ``weight`` if there is one.

        Return the sum, and a bound on the terms that were too small to work out. If ``bits`` are given, those
        may include terms that are so much smaller than the sum.
        """
        total, dropped, share = arb(0), arb(0), tolerance / max(len(poles), 1)
        may_stop = weight is None and self._numerator.has_tame_residues and poles.stop > _MANY
        all_but_g = self._uniform_bound(poles.stop, rim) if may_stop and poles else None
        nats, k = (bits or 0) * math.log(2) + math.log1p(poles.stop), poles.start
        heaviest = self._heaviest(weight) if bits and len(poles) > 4 * _MANY else None
        if heaviest and not k and (rise := self._rises.get((L, poles.stop))):
            depth = (1 + norm(self._term(L, rise[-1].stop)) / share).log() if share > 0 else arb(nats)
            k = peaks.foot(rise, min(nats, float(finite(depth))))
            dropped += k * norm(self._term(L, k)) * heaviest
        length, first, ceiling = self._small
        is_later = length == L and first < poles.start
        if heaviest and is_later and self._end_of_fall(L, first, poles.stop, ceiling) == poles.stop:
            return total, ceiling * heaviest * len(poles)
        done = 0  # since the last poles were skipped
        for _ in tracked(poles, "residues"):
            if k == poles.stop:
                break
            if all_but_g and not done & (done - 1):
                rest = self._rest(all_but_g, L, range(k, poles.stop), rim)
                if rest < tolerance:
                    return total, dropped + rest
            term, pole = self._term(L, k), self._poles[k]
            k, done = k + 1, done + 1
            if weight:
                term *= weight(pole.z)
            if not self._inner:
                w = 2 - pole.z - 1 / pole.z
                if (size := self._times_bound(norm(term), norm(w), share)) < share:
                    dropped += size
                    continue
                term *= self._entire_at(k - 1, w)
            total += term[pole.order] if self._parameters.is_split else term
            if heaviest and not done % _MANY:
                ceiling = norm(share.max(norm(total) * arb(-nats).exp()) / heaviest)
                fallen = self._end_of_fall(L, k - 1, poles.stop, ceiling) if norm(term) < ceiling else k
                if fallen == poles.stop and not poles.start:
                    self._small = L, k - 1, ceiling
                if fallen > k + _MANY:
                    dropped, k, done = dropped + ceiling * heaviest * (fallen - k), fallen, 0
        return total, dropped

    def _heaviest(self, weight: Callable[[Scalar], Scalar] | None) -> arb | None:
        """Bound the weights of these poles, or return None if none of them is to be skipped."""
        u = self._whole.values[self._family]
        # The two families on the negative axis interlace, so their ratios are singular on every run.
        if not (self._recurrence and u.real > 0):
            return None
        bound = norm(2 * weight(u / abs(u))) if weight else arb(1)
        return bound if bound < 2**10 else None

    def _end_of_fall(self, L: int, k: int, stop: int, ceiling: arb) -> int:
        """Return an index before which all residues after pole k are at most ``ceiling``."""
        allowed = (ceiling / norm(self._term(L, k))).lower()
        return peaks.end_of_fall(self._ratios(L, k), k, stop - 1, allowed) + 1 if allowed > 1 else k

    def _rest(self, all_but_g: tuple[arb, arb], L: int, poles: range, rim: arb) -> arb:
        bound, spread = all_but_g
        furthest = (abs(self._whole.values[self._family]) * self._q**poles.start).max(rim) * spread
        root = abs(self._whole.sqrt_zeta)
        site_weight = (1 + root * furthest) * (1 + root / furthest) / (1 - self._whole.q)
        rest: arb = len(poles) * bound * integer_power(site_weight, L)
        return rest

    def _ratios(self, L: int, start: int) -> peaks.Ratios:
        """Return the ratios of successive residues, from a pole that is worked out."""
        q, u, root, recurrence = self._q, self._poles[0].z, self._parameters.sqrt_zeta, self._recurrence
        assert recurrence
        # Enclosures of S_k/S_(k−1), each with a lower bound. At k = 0 any number will do.
        before = self._poles[start].inner / self._poles[start - 1].inner if start else recurrence(arb(1))[0]
        known = {start: (before, before.abs_lower())}

        def ratios(first: int, last: int) -> tuple[arb, arb]:
            y = peaks.between(q, first, last)
            z, (same, back), (before, least) = u * y, recurrence(y), known[first]
            inner = _invariant_ball(same, back, before)
            if inner.is_finite() and abs(inner) > 0:
                known[last + 1] = inner, inner.abs_lower()
            else:  # from here on, only the ratios of a sequence that bounds |S_k| are known
                same, back = norm(same), norm(back)
                most = norm((same + back / least).max(same / 2 + (same * same / 4 + back).sqrt()))
                known[last + 1], inner = (arb.nan(), most), most.union(0)
            changes = (q - 1) / (1 + 1 / (root * z)), (1 / q - 1) / (1 + z / root)  # in the factors of g
            above = abs(inner) * (L * (abs(1 + changes[0]) * abs(1 + changes[1])).log()).exp() * q
            above *= abs(1 - u * z) * abs(1 + (1 - q * q) / (1 / (z * z) - 1))
            above *= math.prod(abs(1 - product * y) for product in self._products)
            return above, math.prod((abs(w - q * z) for w, _ in self._others), start=abs(u) * (1 - q * y))

        return ratios

    def _times_bound(self, factor: arb, reach: arb, tolerance: arb) -> arb:
        """Bound factor·E, with no more care than the tolerance calls for."""
        if not reach <= self._ceiling[0]:
            further = (reach * 1.25).abs_upper()
            self._ceiling = further, self._numerator.ceiling(self._parameters, further)
        if (size := factor * self._ceiling[1]) < tolerance:
            return size
        series = self._entire.series(reach)
        return size if (size := factor * series.ceiling) < tolerance else factor * series.majorant(reach)

    def _reach(self, k: int) -> _Pole:
        """Return pole k, from the nearest before it or from the closed form."""
        if k not in self._poles:
            known = k - 1 if k - 1 in self._poles else max(j for j in self._poles if j < k)
            is_far = self._recurrence and k - known > peaks.LONG // 2
            if is_far and (later := self._numerator.at_poles(self._parameters, self._family, k)):
                self._poles[k] = self._from_closed_form(k, later)
            else:
                for j in tracked(range(known + 1, k), "residues") if k > known + 1 else ():
                    self._poles[j] = self._from_previous(j)
                self._poles[k] = self._from_previous(k)
        return self._poles[k]

    def _from_previous(self, k: int) -> _Pole:
        u, last = self._poles[0].z, self._poles[k - 1]
        q_power = last.q_power * self._q
        z, order = u * q_power, last.order
        step = (1 - u * last.z if k > 1 else 1) * (self._q / (1 - q_power)) / u
        for product in self._products:
            step *= 1 - product * last.q_power
        for w, exponent in self._others:
            step = _divide(step, w - z, exponent == k)
            order += exponent == k
        running = last.running.times(step)
        return self._pole(z, q_power, running, running.value * (1 - z * z), order, last.later)

    def _from_closed_form(self, k: int, later: Iterator[Scalar]) -> _Pole:
        q, first = self._q, self._poles[0]
        u, q_power, finite = first.z, q**k, partial(ball.qpochhammer, q=self._whole.q, n=k)
        running = first.running.value * finite(q * u * u, n=k - 1) * (q / u) ** k / finite(self._whole.q)
        running *= math.prod(map(finite, self._products))
        for w, _ in self._others:
            running /= (-u) ** k * q ** (k * (k + 1) // 2) if w.is_zero() else w**k * finite(u * q / w)
        z = u * q_power
        return self._pole(z, q_power, peaks.Product(running), running * (1 - z * z), 0, later)

    @staticmethod
    def _pole(
        z: Scalar,
        q_power: arb,
        running: peaks.Product,
        factor: Scalar,
        order: int,
        later: Iterator[Scalar] | None,
    ) -> _Pole:
        inner = next(later) if later else 1
        return _Pole(z, q_power, running, factor * inner, order, inner, later)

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


def _invariant_ball(first: Scalar, second: Scalar, start: Scalar) -> Scalar:
    """Enclose every iterate of r → first + second/r from ``start``, as the two vary within their balls."""
    around = start + 0 * first + 0 * second  # complex if any of them is
    for _ in range(_WIDENINGS):
        image = first + second / around
        if around.contains(image) or not image.is_finite():
            return image
        around = around.union(image + (image - image.mid()) / 4)
    return start * arb.nan()


def _divide(numerator: Scalar, divisor: Scalar, vanishes: bool) -> Scalar:
    """Divide, by divisor/ε if the divisor is known to vanish at ε = 0."""
    if vanishes:
        divisor = type(divisor)(divisor.coeffs()[1:], prec=divisor.prec - 1)
    if isinstance(divisor, _SERIES) and not abs(divisor[0]) > 0:
        raise UndecidedError
    return numerator / divisor
