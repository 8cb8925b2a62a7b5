"""The density at one site near q = 1, for one species in the maximal-current phase, as a double integral.

    ⟨W| C C … C   D   C … C C |V⟩
        └─ θ ─┘       └─ φ ─┘

Each run of free sites is an integral over the angle of an eigenvalue 2 + 2 cos θ of C, and the site between
them is a kernel in the two angles. docs/bounds/sites.md has the formula and its bounds. Angles are
in half turns, from 0 to 1.
"""

import math
from collections.abc import Iterator
from functools import cache, partial
from itertools import repeat
from operator import sub, truediv
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from masep._algebra import estimates
from masep._core.arithmetic import planned_bits
from masep._core.plan import Obstacle, Offer, Plan
from masep._core.progress import check_clock, tracked
from masep._core.results import Lift
from masep._core.work import Work, check_pass
from masep._integral.parameters import Parameters, UndecidedError, finite
from masep._methods.contour.integrals import parameters_of
from masep._rates.phase import Phase, phase_of
from masep._words.word import Query
from qfuncs import ball
from qfuncs.proving import Scalar, at_precision, widen

_NAME = "double_integral"
# The strips reach this share of the way to the nearest pole.
_REACH = 0.8
# The bounds on boxes are too large by about this many nats.
_LOOSENESS = 60
_MOST_BOXES = 10**6
_HALF = fmpq(1, 2)

# The first and the last angle.
_Arc = tuple[fmpq, fmpq]


def offers(query: Query) -> Iterator[Offer]:
    rates, L = query.rates, query.longest
    if query.exact or not query.is_profile:
        yield Obstacle(_NAME, "gives only densities, and none exactly")
    elif rates.linked_species or not fmpq(1, 2) <= rates.q <= 1 - fmpq(1, 10**12):
        yield Obstacle(_NAME, "needs one species, and q from 1/2 to 1 - 10^-12")
    elif phase_of(rates) is not Phase.MAXIMAL_CURRENT:
        yield Obstacle(_NAME, "needs the maximal-current phase")
    else:
        guard = 16 + L.bit_length() + math.ceil(2 * math.log2(1 + 1 / estimates.log_step(rates.q)))
        yield Plan(_NAME, partial(_densities, query, guard), lambda bits: _count(query, bits, guard), guard)


def _densities(query: Query, guard: int, lift: Lift) -> list[Scalar]:
    rates, L, parameters = query.rates, query.longest, parameters_of(query.rates)
    bits = min(planned_bits(), max(ctx.prec - guard - math.floor(math.log2(1 - float(rates.q))) - 8, 4))
    (a, b, c, d), kernel, values = parameters.values, _Kernel(parameters), []
    left, right = _End(kernel, a, c), _End(kernel, b, d)
    for site in tracked(query.sites, "sites"):
        try:
            if site - 1 <= L - site:
                excess = _Site(left, site - 1, right, L - site, bits).excess()
            else:  # exchanging the two ends exchanges particles and holes
                excess = -_Site(right, L - site, left, site - 1, bits).excess()
        except UndecidedError:
            excess = arb.nan()
        values += [_HALF - excess, *[fmpq(0)] * (rates.species - 1), _HALF + excess]
    return values


def _count(query: Query, bits: int, guard: int) -> Work:
    L, sites, step = query.longest, query.sites, estimates.log_step(query.rates.q)
    nats, moduli = (
        (bits - guard) * math.log(2) + _LOOSENESS,
        estimates.parameter_moduli(query.rates, query.fugacities),
    )
    product = 20 + min(6 * math.sqrt(bits / step), 10 * bits)

    def one_site(site: int) -> float:
        short, long = sorted((site - 1, L - site))
        widths = [_width(max(-max(moduli), 1e-100), step, length, nats) for length in (short, long)]
        # The integrand peaks at an angle of about 1/(L·step), and the kernel ties the two angles together.
        peak = min(math.pi, 4 * math.pi / (L * step))
        spans = (min(math.pi, peak + math.sqrt(4 * nats / (length + 2 / step))) for length in (short, long))
        first, second = (span * nats / width / math.tau for span, width in zip(spans, widths, strict=True))
        return 3e5 + 2 * first * second + 3 * product * (first + second) / math.sqrt(len(sites))

    sample = sites[:: 1 + len(sites) // 20]
    return Work(sum(map(one_site, sample)) * len(sites) / len(sample), bits)


def _width(clearance: float, step: float, length: int, nats: float) -> float:
    """Choose the half-width of a strip: clear of the poles, and not so wide that the power grows too much."""
    return min(_REACH * min(clearance, step), math.sqrt(4 * nats / (length + 1)))


class _Kernel:
    """The functions of one angle that depend only on q."""

    def __init__(self, parameters: Parameters) -> None:
        self.q, self.step, self.pochhammer = arb(parameters.q), parameters.decay, parameters.pochhammer
        self.rough: Scalar = at_precision(32, lambda: ball.QPochhammer(parameters.q))
        self.euler, t = ball.qpochhammer(parameters.q, parameters.q), -self.q.log()
        self._rate, self.scale = -(arb.pi() ** 2) / t, self.euler**4 * t / (2 * arb.pi() * (t / 4).exp())
        self._images = math.ceil(math.sqrt(planned_bits() * self.step / 14 + 1)) - 1
        self._tail = 4 * (self._rate * (self._images + 1) ** 2).exp()
        self.size, self.gaussians = cache(self._size), cache(self._gaussians)

    def _gaussians(self, angle: fmpq) -> tuple[arb, arb]:
        """Return the sum of the Gaussians about whole turns, and that about odd half turns over it."""
        sums = [arb(0, self._tail.abs_upper())] * 2
        for centre in range(-self._images, self._images + 2):
            sums[centre % 2] += (self._rate * (angle - centre) ** 2).exp()
        return sums[0], sums[1] / sums[0]

    def _size(self, angle: fmpq) -> arb:
        """Return |(q exp(iψ);q)∞|² roughly."""
        return _squared(self.rough, self.q, angle)

    def shrinkage(self, modulus: arb, width: float) -> arb:
        """Bound from below the factor by which |(uz, u/z;q)∞| changes between the circle and a rim."""
        radius = arb(width).exp()
        if not modulus * radius < 1:
            raise UndecidedError
        factor: arb = self.rough(modulus * radius) * self.rough(modulus / radius) / self.rough(modulus) ** 2
        return factor


class _End:
    """The weight |(z²;q)∞/(uz, vz;q)∞|² of one end of the lattice."""

    def __init__(self, kernel: _Kernel, u: arb, v: arb) -> None:
        self.kernel, self.values = kernel, [value for value in (u, v) if not value.is_zero()]
        self.clearance = min((float(-finite(abs(value).log())) for value in self.values), default=math.inf)
        self.divisor, self.weight, self.divisors = (
            cache(self._divisor),
            cache(self._weight),
            cache(self._divisors),
        )

    def _divisor(self, angle: fmpq) -> arb:
        return math.prod((_squared(self.kernel.pochhammer, u, angle) for u in self.values), start=arb(1))

    def _weight(self, angle: fmpq) -> arb:
        return _squared(self.kernel.pochhammer, arb(1), 2 * angle) / self.divisor(angle)

    def _divisors(self, angle: fmpq) -> list[arb]:
        return [_squared(self.kernel.rough, u, angle) for u in self.values]


class _Run:
    """One end with its run of free sites, and bounds on their product within a strip."""

    def __init__(self, end: _End, length: int, width: float) -> None:
        self.end, self.length, self.width, kernel = end, length, width, end.kernel
        if not width > 0:
            raise UndecidedError
        # Within an arc of this length, the bounds are loose by a few dozen nats.
        self.grain = min(2 * kernel.step, 2 / math.sqrt(length + 1)) / math.pi
        self._floor = math.prod((kernel.shrinkage(abs(u), width) for u in end.values), start=arb(1))
        self._growth = (kernel.rough(kernel.q * (2 - arb(2 * width).exp())) / kernel.euler) ** 2
        self.bounds = cache(self._bounds)

    def power(self, angle: fmpq) -> arb:
        return arb.cos_pi_fmpq(angle / 2) ** (2 * self.length)

    def _bounds(self, arc: _Arc) -> tuple[arb, arb]:
        """Bound the power over the divisors, and the numerator, from the monotony of each factor."""
        (first, last), width = arc, arb(self.width)
        least = math.prod(map(arb.min, self.end.divisors(first), self.end.divisors(last)), start=self._floor)
        power = ((width.cosh() + arb.cos_pi_fmpq(first)) / 2) ** self.length
        widest = min(max(first, _HALF), last)
        sine = 2 * (arb.sin_pi_fmpq(widest) + width.sinh())
        return power / least, sine * sine * self.end.kernel.size(2 * widest) * self._growth


class _Boxes(NamedTuple):
    kept: list[tuple[_Arc, _Arc]]
    # Bounds on the integrand in all boxes, and in those that are left out.
    highest: arb
    rest: arb


class _Site:
    """The integral for one site. The angle θ belongs to the shorter run, and φ to the longer."""

    def __init__(self, near: _End, short: int, far: _End, long: int, bits: int) -> None:
        self._kernel, self._bits, nats = near.kernel, bits, bits * math.log(2) + _LOOSENESS
        self._theta = _Run(near, short, _width(near.clearance, near.kernel.step, short, nats))
        self._phi = _Run(
            far, long, min(self._theta.width, _width(far.clearance, near.kernel.step, long, nats))
        )
        self._floor = self._kernel.shrinkage(self._kernel.q, self._theta.width) / self._kernel.euler
        self._kernel_bound = cache(self._bound_kernel)

    def excess(self) -> arb:
        """Return the density less 1/2."""
        theta, phi = self._theta, self._phi
        tolerance = finite(self._size() * arb(2) ** -self._bits)
        boxes = self._boxes(tolerance / (2**12 + theta.width / phi.width))
        nats = float(finite((4 + boxes.highest / tolerance).log()))
        grain = 1 << max(3, int(nats / phi.width).bit_length() - 3)
        fine = coarse = grain * math.ceil(nats / phi.width / grain)
        while coarse % 4 == 0 and coarse * theta.width > 2 * nats and 4 * phi.width < theta.width:
            coarse //= 2
        above, below = self._sums(boxes.kept, coarse, fine)
        error = boxes.rest * (arb(phi.width) * fine).max(1) ** 2 + boxes.rest * (fine // coarse)
        for count, run in ((coarse, theta), (fine, phi)):
            error += ball.TrapezoidRule(count, run.width).error(2 * boxes.highest).abs_upper()
        return widen(above, error) / widen(below, error) / 8

    def _sums(self, boxes: list[tuple[_Arc, _Arc]], coarse: int, fine: int) -> tuple[arb, arb]:
        """Add up the nodes θ = 2πi/``coarse`` and φ = π(2j + 1)/``fine`` in some boxes."""
        theta, phi, gaussians = self._theta, self._phi, self._kernel.gaussians
        rows: dict[int, list[range]] = {}
        for (first, last), others in boxes:
            columns = range(max(1, int((first * coarse / 2).ceil())), int((last * coarse / 2).ceil()))
            for j in range(*(int(((angle * fine - 1) / 2).ceil()) for angle in others)):
                rows.setdefault(2 * j + 1, []).append(columns)
        check_pass(Work(2 * sum(len(columns) for row in rows.values() for columns in row), ctx.prec))
        nodes = {i: fmpq(2 * i, coarse) for i in set().union(*{run for row in rows.values() for run in row})}
        near = {
            i: theta.end.weight(angle) * theta.power(angle) / gaussians(angle)[0]
            for i, angle in tracked(list(nodes.items()), "set-up")
        }
        levels = {i: gaussians(angle)[1] for i, angle in nodes.items()}
        above = below = arb(0)
        for odd, row in tracked(list(rows.items()), "nodes"):
            angle, indices = fmpq(odd, fine), [i for columns in row for i in columns]
            even, level = gaussians(angle)
            gaps = map(sub, map(levels.get, indices), repeat(level))
            inner = sum(map(truediv, map(near.get, indices), gaps), arb(0))
            inner *= 2 * self._kernel.scale / (coarse * even)
            far, diagonal = (
                phi.end.weight(angle) * phi.power(angle),
                theta.power(angle) / theta.end.divisor(angle),
            )
            sine, cosine = arb.sin_cos_pi_fmpq(angle * coarse / 2)
            above += far * (inner + 2 * diagonal * arb.sin_pi_fmpq(angle) * cosine / sine)
            below += far * diagonal * arb.cos_pi_fmpq(angle / 2) ** 2
        return 2 * above / fine, 2 * below / fine

    def _size(self) -> arb:
        """Estimate the integral below the line, from its peak."""
        theta, phi = self._theta, self._phi

        def height(logarithm: float) -> arb:
            angle = fmpq(*math.exp(logarithm).as_integer_ratio())
            above = (2 * arb.sin_pi_fmpq(angle)) ** 2 * self._kernel.size(2 * angle)
            below = math.prod((*theta.end.divisors(angle), *phi.end.divisors(angle)), start=arb(1))
            return finite(above * theta.power(angle) * phi.power(angle) / below).mid()

        low, high = math.log(phi.grain / 8), 0.0
        while math.exp(high) - math.exp(low) > phi.grain / 4:
            first, second = 0.6 * low + 0.4 * high, 0.4 * low + 0.6 * high
            low, high = (first, high) if height(first) < height(second) else (low, second)
        return height(low) * phi.grain

    def _boxes(self, tolerance: arb) -> _Boxes:
        """Cut the square of angles into boxes that are small or negligible."""
        whole, grains = (fmpq(0), fmpq(1)), (self._theta.grain, self._phi.grain)
        pending, highest, rest = [(whole, whole)], arb(0), arb(0)
        kept: list[tuple[_Arc, _Arc]] = []
        for _ in range(_MOST_BOXES):
            if not pending:
                return _Boxes(kept, highest.max(rest), rest)
            check_clock()
            box = pending.pop()
            bound = finite(self._bound(*box)).abs_upper()
            sizes = [float(last - first) / grain for (first, last), grain in zip(box, grains, strict=True)]
            if bound < tolerance:
                rest = rest.max(bound)
            elif max(sizes) < 1:
                kept.append(box)
                highest = highest.max(bound)
            elif sizes[0] > sizes[1]:
                pending += [(half, box[1]) for half in _halves(box[0])]
            else:
                pending += [(box[0], half) for half in _halves(box[1])]
        raise UndecidedError

    def _bound(self, thetas: _Arc, phis: _Arc) -> arb:
        """Bound the integrand on a box, together with the terms that belong to the diagonal."""
        (near, near_numerator), (far, far_numerator) = self._theta.bounds(thetas), self._phi.bounds(phis)
        apart = max(thetas[0] - phis[1], phis[0] - thetas[1], fmpq(0))
        together = min(thetas[0] + phis[0], 2 - thetas[1] - phis[1])
        kernel = near_numerator * self._kernel_bound(apart) * self._kernel_bound(together)
        return near * far * far_numerator * (kernel if apart else kernel + 4)

    def _bound_kernel(self, angle: fmpq) -> arb:
        """Bound |κ|·(q;q)∞ on the rims, at this distance or more from a whole turn."""
        sine = (2 * arb.sin_pi_fmpq(angle / 2)).max(self._phi.width)
        return 1 / (self._floor * sine * self._kernel.size(angle))


def _squared(pochhammer: ball.QPochhammer, u: arb, angle: fmpq) -> arb:
    """Return |(u exp(iπ·angle);q)∞|²."""
    sine, cosine = arb.sin_cos_pi_fmpq(angle)
    modulus = abs(pochhammer(acb(cosine, sine) * u))
    return modulus * modulus


def _halves(arc: _Arc) -> tuple[_Arc, _Arc]:
    middle = (arc[0] + arc[1]) / 2
    return (arc[0], middle), (middle, arc[1])
