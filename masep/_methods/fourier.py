"""Z_L for three species or more near q = 1, as a Fourier sum of two-species values at complex fugacities.

Z_L = Σ_ℓ Z°_ℓ 𝒵_{L,ℓ} is the mean of W(y) 𝒵_L(ξ/y) over a circle, where W generates the Z°_ℓ. On the circle
through the saddle point nothing cancels, and W is a narrow peak with a few dozen nodes under it. If the
saddle is near the poles of W, at y = q^−j, the circle goes beyond the first of them, whose residues are
added. See "Many species near q = 1" in docs/bounds/partition.md.
"""

import math
from dataclasses import replace
from functools import cached_property
from itertools import count, groupby

from flint import acb, arb, ctx, fmpq

from masep._algebra import estimates
from masep._algebra.deeper_species import GeneratingFunction, OnCircle
from masep._core.arithmetic import planned_bits
from masep._core.plan import Plan
from masep._core.progress import tracked
from masep._core.results import Lift
from masep._core.work import Work, check_pass
from masep._integral.parameters import UndecidedError, finite
from masep._methods.base import Method, Request
from masep._methods.choice import fastest_plan
from masep._rates import MultiRates
from masep._rates.fugacities import Fugacities
from qfuncs import ball
from qfuncs.proving import ComplexRational, Exact, Scalar, at_precision, norm, to_ball, widen

# Radii are written q^σ. A saddle below half this σ is too near the poles, and is passed by as much.
_CLEARANCE = 20
# The bits of a value that only bounds others, and the grain to which other precisions are rounded up.
_ROUGH_BITS, _GRAIN = 16, 40
_SEARCH_STEPS = 16
_GUARD = 16


class Fourier(Method):
    def obstacle(self) -> str:
        rates, fugacities = self.rates, self.request.fugacities
        if self.request.exact:
            return "gives no exact results"
        if rates.linked_species < 2 or not fmpq(9, 10) <= rates.q <= 1 - fmpq(1, 10**7):
            return "needs three species or more, and q from 0.9 to 1 - 10^-7"
        if not (fugacities.are_real and min(fugacities.values) > 0 and fugacities.hole == 1):
            return "needs fugacities above 0"
        if min(self.request.lengths, default=0) < 1:
            return "needs L above 0"
        return ""

    def lost_bits(self) -> float:
        return _GUARD + max(
            self.request.longest.bit_length(), -2 * math.log2(estimates.log_step(self.rates.q))
        )

    def count(self, bits: int) -> Work:
        return sum((self._count_one(lengths, bits) for lengths in self._groups), Work())

    @cached_property
    def _groups(self) -> list[tuple[int, ...]]:
        """The lengths in runs that are close enough to share a circle."""
        lengths = sorted(set(self.request.lengths))
        runs = (list(run) for _, run in groupby(enumerate(lengths), lambda pair: pair[1] - pair[0]))
        return [tuple(L for _, L in run[n : n + 16]) for run in runs for n in range(0, len(run), 16)]

    def _count_one(self, lengths: tuple[int, ...], bits: int) -> Work:
        request, step = replace(self.request, lengths=lengths), estimates.log_step(self.rates.q)
        nats = (bits - self.guard) * math.log(2)
        saddle = estimates.species_saddle(self.rates, request.fugacities, lengths[-1])
        values = 8 + nats / math.pi * (1 + nats / (math.pi * max(saddle.tilt, _CLEARANCE)))
        if saddle.tilt < _CLEARANCE / 2:
            values = min(values + 2 * _CLEARANCE, 2 + nats / max(1e-9, saddle.decay))
        if saddle.height < nats and saddle.decay < 1:  # W has no narrow peak, so every node counts
            values = 8 + math.sqrt(2 * nats / step) + saddle.particles
        kept = estimates.deeper_particles(self.rates, request.fugacities.middle, 10**24, bits, False)
        each = 40 + 5 * min(values, 60) + max(self.rates.species - 4, 0) * 3 * math.sqrt(kept)
        one_value = self._one_value(request, bits - self.guard, ComplexRational(fmpq(1), fmpq(1, 64)))
        # On short lattices the saddle in z lies far from 1, where the terms of Φ are many and cancel.
        values *= 1 + 8 / (1 + min(lengths[-1] * step, 1e6) ** 2)
        return one_value * values + Work(kept * each, bits, held=6 * kept)

    def _one_value(self, request: Request, bits: int, turn: Scalar) -> Work:
        """Count a two-species value at the fugacity of the saddle point, times ``turn``."""
        tilt = estimates.species_saddle(self.rates, request.fugacities, request.longest).tilt
        xi = request.fugacities.xi * fmpq(
            *math.exp(min(tilt * estimates.log_step(self.rates.q), 50)).as_integer_ratio()
        )
        return _two_species_plan(request, xi * turn, bits).work(bits)

    def run(self, fugacities: Fugacities, lift: Lift) -> list[Scalar]:
        function, found = GeneratingFunction(self.rates.q, self.rates.r, fugacities.middle), {}
        bits = min(planned_bits(), max(ctx.prec - self.guard - 11, 4))
        try:
            for lengths in self._groups:
                request = replace(self.request, lengths=lengths, fugacities=fugacities)
                found.update(dict(zip(lengths, self._run_one(request, function, bits), strict=True)))
        except UndecidedError:
            return [arb.nan()] * len(self.request.lengths)
        return [widen(found[L], abs(found[L]) * function.tail) for L in self.request.lengths]

    def _run_one(self, request: Request, function: GeneratingFunction, bits: int) -> list[arb]:
        return _Sum(request, function, bits)()


class _Sum:
    """The sum for some lengths that are close together. The last one guides the choices."""

    def __init__(self, request: Request, function: GeneratingFunction, bits: int) -> None:
        self._request, self._function, self._bits = request, function, bits
        self._q, self._step = arb(request.rates.q), estimates.log_step(request.rates.q)
        self._two_species = TwoSpecies(request)
        self._bounds: dict[float, list[arb]] = {}

    def __call__(self) -> list[arb]:
        request = self._request
        tilt = estimates.species_saddle(request.rates, request.fugacities, request.longest).tilt
        if tilt < _CLEARANCE / 2:
            return self._beyond_poles()
        tilt, curvature = self._saddle(max(tilt, _CLEARANCE))
        reach = min(tilt - 0.5, math.sqrt(2 * self._bits * math.log(2) / curvature))
        size = self._bound(tilt)[-1] * min(1, self._step / math.sqrt(curvature))
        return self._on_circle(tilt, reach, size * arb(2) ** -self._bits, [])

    def _saddle(self, start: float) -> tuple[float, float]:
        """Return the σ at which the bound on the circle is about least, and its logarithm's curvature."""
        offset = finite(self._bound(start)[-1].log())

        def level(tilt: float) -> float:
            return float(finite(self._bound(tilt)[-1].log() - offset))

        points, curvature = [start, 1.2 * start + 1, start / 1.2], 1 / start
        for _ in range(_SEARCH_STEPS):
            best = min(points, key=level)
            a, b, c = sorted(sorted(points, key=lambda tilt: abs(tilt - best))[:3])
            slope = (level(b) - level(a)) / (b - a)
            curvature = max(2 * ((level(c) - level(b)) / (c - b) - slope) / (c - a), 1e-3 / c)
            vertex = max(_CLEARANCE / 2, a / 4, min((a + b) / 2 - slope / curvature, 4 * c))
            if curvature * min(abs(vertex - tilt) for tilt in points) ** 2 < 4:
                break
            points.append(vertex)
        return min(points, key=level), curvature

    def _beyond_poles(self) -> list[arb]:
        terms: list[list[arb]] = []
        tolerance = arb(0)
        for j, residue in zip(range(2 * _CLEARANCE + 1), self._function.residues(), strict=False):
            needed = self._bits + _GUARD - (_bits_below(terms[0][-1], terms[-1][-1]) if terms else 0)
            values = self._two_species.values(self._request.rates.q**j, needed)
            terms.append([residue * value for value in values])
            tolerance = norm(terms[0][-1]) * arb(2) ** -self._bits
            if j:  # the first two terms are those of an exponential series
                tolerance *= (-abs(terms[1][-1] / terms[0][-1]).min(_CLEARANCE)).exp()
            if norm(terms[-1][-1]) < tolerance:
                ceiling = sum(self._function.moduli(self._q ** (-j - 0.5)), arb(0))
                if ceiling * values[-1] < tolerance:
                    return [
                        widen(sum(row, arb(0)), ceiling * value)
                        for *row, value in zip(*terms, values, strict=True)
                    ]
        # The inner rim lies between the first two poles, since 𝒵_L can be far larger before the first.
        return self._on_circle(-_CLEARANCE - 0.5, _CLEARANCE, tolerance, terms)

    def _on_circle(self, tilt: float, reach: float, tolerance: arb, poles: list[list[arb]]) -> list[arb]:
        """Apply the trapezoid rule on |y| = q^tilt. ``poles`` are all residues within the outer rim."""
        width, radius = float(reach * -self._q.log()), self._q**tilt
        small, large = (radius * arb(side * width).exp() for side in (-1, 1))
        if not (self._encloses(small, min(len(poles), 1)) and self._encloses(large, len(poles))):
            raise UndecidedError
        bounds = list(map(arb.max, self._bound_at(small), self._bound_at(large)))
        rule = ball.TrapezoidRule.within(finite(tolerance), bound=finite(bounds[-1]), width=width)
        circle, tops = OnCircle(self._function, radius), self._ceilings(1 / radius)
        totals = [rule.error(bound) for bound in bounds]
        for j, row in enumerate(poles):
            share = 1 if j == 0 else 1 - rule.pole_weight(self._q**-j / radius)
            totals = [total + share * term for total, term in zip(totals, row, strict=True)]
        for j in tracked(range(rule.count // 2), "species"):
            weight, later = circle(node := rule.node(j))
            if later * tops[-1] < tolerance:
                return [widen(total, later * top) for total, top in zip(totals, tops, strict=True)]
            bits = _bits_below(weight * tops[-1], tolerance)
            values = (
                self._near(node.conjugate() / radius, bits, tops)
                if bits
                else [widen(acb(0), x) for x in tops]
            )
            totals = [
                total + 2 * (weight * value).real / rule.count
                for total, value in zip(totals, values, strict=True)
            ]
        return totals

    def _encloses(self, radius: arb, poles: int) -> bool:
        """Tell whether exactly so many of the poles y = q^−j lie within a circle."""
        over_next = radius * self._q**poles
        return over_next < 1 and (not poles or over_next > self._q)

    def _bound(self, tilt: float) -> list[arb]:
        if tilt not in self._bounds:
            self._bounds[tilt] = self._bound_at(self._q**tilt)
        return self._bounds[tilt]

    def _bound_at(self, radius: arb) -> list[arb]:
        ceiling = sum(self._function.moduli(radius), arb(0))
        return [ceiling * top for top in self._ceilings(1 / radius)]

    def _ceilings(self, factor: arb) -> list[arb]:
        """Bound |𝒵_L| where the fugacity has the modulus ξ·factor."""
        above = dyadic(factor.upper() * (1 + arb(2) ** (8 - ctx.prec)))
        return [value.abs_upper() for value in self._two_species.values(above, _ROUGH_BITS)]

    def _near(self, factor: acb, bits: int, tops: list[arb]) -> list[acb]:
        """Return 𝒵_L at ξ·factor, from its value at a rational point next to it."""
        exact = ComplexRational(dyadic(factor.real), dyadic(factor.imag))
        values, gap = self._two_species.values(exact, bits, tops[-1]), norm(to_ball(exact) / factor - 1)
        slacks = ((L * gap).expm1() for L in self._request.lengths)
        return [widen(value, top * slack) for value, top, slack in zip(values, tops, slacks, strict=True)]


class TwoSpecies:
    """The two-species values of one request, by whichever method is fastest."""

    def __init__(self, request: Request) -> None:
        # The bits that the values were found to lose beyond their plan.
        self._request, self._extra = request, 0

    def values(self, factor: Exact, bits: int, scale: arb | None = None) -> list[Scalar]:
        """Return 𝒵_L at ξ·factor, if possible to so many bits of itself or of ``scale``."""
        bits = _GRAIN * -(-max(bits, 1) // _GRAIN) if bits > _ROUGH_BITS else _ROUGH_BITS
        plan = _two_species_plan(self._request, self._request.fugacities.xi * factor, bits)
        for attempt in count():
            check_pass(plan.work(bits + self._extra))
            values = at_precision(bits + plan.guard + _GUARD + self._extra, lambda: plan.formula(to_ball))
            size = values[-1].abs_lower() if scale is None else scale
            if (
                values[-1].rad() < size * arb(2) ** (_GRAIN // 4 - bits)
                or attempt == 4
                or planned_bits() < bits
            ):
                break
            self._extra += max(_GRAIN, self._extra)
        return list(values)


def _two_species_plan(request: Request, xi: Exact, bits: int) -> Plan:
    assert isinstance(request.rates, MultiRates)
    fugacities = Fugacities((xi,), request.fugacities.fastest)
    plan = fastest_plan(
        replace(request, rates=replace(request.rates, exchanges=()), fugacities=fugacities, bits=bits)
    )
    assert plan
    return plan


def _bits_below(large: Scalar, small: Scalar) -> int:
    """Estimate by how many bits one number exceeds another, up to twice the working precision."""
    ratio = (norm(large) / norm(small).max(norm(large) * arb(4) ** -ctx.prec)).max(1)
    return math.ceil(float(finite(ratio.log())) / math.log(2))


def dyadic(x: arb) -> fmpq:
    return finite(x).mid().fmpq()


METHOD = Fourier
