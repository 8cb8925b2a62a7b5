"""μ and E as power series in B, from the integral equation, at a cost flat in L.

The contour becomes the nodes of a trapezoid rule that lie under the peak, and the poles near or outside the
unit circle. R is a number at each node and a Laurent series at each pole, and the kernel carries it from all
of them to all of them, one power of B at a time. See "The sum" in docs/bounds/current.md.
"""

import math
from collections.abc import Iterator, Sequence

from flint import arb, arb_series, ctx, fmpq

from masep._core.arithmetic import dot, planned_bits
from masep._core.progress import tracked
from masep._core.work import Work, check_pass
from masep._current.couplings import Couplings, Pole
from masep._current.weight import Circle, Kernel, kernel_bound, reflected, weight_at
from masep._integral.parameters import A, Parameters, UndecidedError, finite
from qfuncs import ball
from qfuncs.proving import Scalar, integer_power, widen


class Logarithm:
    """The coefficients of R = log(1 − B·F·exp(−V)) at one point, each from those of V before it."""

    def __init__(self, weight: Scalar, delay: int = 0) -> None:
        """With a ``delay`` of 1, the series are in σ and B is σ²."""
        # The coefficients of F·exp(−V), and n times those of R and of V.
        self._weight, self._r, self._v = [weight], list[Scalar](), list[Scalar]()
        self._zeros = [weight * 0] * delay
        self._advance()

    def extend(self, v: Scalar) -> None:
        n = len(self._r)
        self._v.append(v * n)
        self._weight.append(-dot(self._v, reversed(self._weight)) / n)
        self._advance()

    def _advance(self) -> None:
        n = len(self._r) + 1
        *earlier, newest = (self._zeros + self._weight)[:n]
        self._r.append(dot(self._r, reversed(earlier)) - newest * n)
        self.last = self._r[-1] / n


def distance(x: arb, q: fmpq) -> arb:
    """Enclose the distance from x to the nearest multiple of log q, which for q = 0 is 0 itself."""
    if not q:
        return abs(x)
    step = arb(q).log()
    rest = abs(x - (finite(x / step) + 0.5).mid().floor() * step)
    return rest.min(-step - rest)


def ideal_width(L: int, order: int, bits: float, decay: float) -> float:
    """Return the half-width of the annulus that needs fewest nodes, short of the kernel's poles."""
    return min(math.sqrt(bits * math.log(2) / (order * (L / 4 + 3 / decay) + 8)), 0.45 * decay)


class Contour:
    """One pass of the sum. The ``parameters`` must not pinch the contour, except at z = 1."""

    def __init__(self, parameters: Parameters, L: int, order: int, at_one: Sequence[int] = ()) -> None:
        """The families ``at_one`` start at z = 1. One alone has no residue there, and two a branch point."""
        self._parameters, self._L, self._order = parameters, L, order
        logarithms = [abs(u).log() for u in parameters.values if not u.is_zero()]

        def clearance(width: float) -> arb:
            gaps = (distance(x + side, parameters.q) for x in logarithms for side in (width, -width))
            return min((gap.lower() for gap in gaps), default=arb(1)).min(width / 8)

        ideal = ideal_width(L, order, planned_bits(), parameters.decay)
        width = max((ideal * (1 - attempt / 20) for attempt in range(10)), key=lambda w: clearance(w).mid())
        self._poles = [pole for pole in self._find_poles(arb(width).exp()) if pole.family not in at_one]
        # At the triple point the series are in σ = √−B, and √−F has a simple pole at z = 1.
        self._delay = int(len(at_one) == 2)
        self._poles += [Pole(A, 0, arb(1), {A: 0}, False)] * self._delay
        # Series at the poles are times t^(power·n), which makes the coefficient of B^n a power series.
        self._power = max((len(pole.shared) for pole in self._poles), default=1)
        self._length = self._power * order
        ctx.cap = max(ctx.cap, self._length + 1)  # the precision loop restores it
        self._kernel = Kernel(parameters, self._length)
        self._weights = list(self._weights_at_poles())
        self._choose_nodes(width)
        # Series at the poles are bounded on |t| = radius.
        self._radius = clearance(width).min(arb(3) / self._rule.count).lower() / 2
        if not self._radius > 0:
            raise UndecidedError
        reach = 2 * (max((x.upper() for x in logarithms), default=arb(0)).max(width) + self._radius)
        q = parameters.q
        self._on_annulus = kernel_bound(q, (-arb(q).log() - 2 * width).min(1), 2 * arb(width)) if q else 0
        self._at_poles = kernel_bound(q, self._radius, reach)

    def _find_poles(self, rim: arb) -> list[Pole]:
        parameters, poles = self._parameters, []
        for family, z in enumerate(parameters.values):
            steps = {w: parameters.steps_between(family, w) for w in range(4) if not z.is_zero()}
            shared = {w: m for w, m in steps.items() if m is not None}
            if any((m, w) < (0, family) for w, m in shared.items()):
                continue  # another family has all these poles
            k = 0
            while not abs(z) * rim < 1:
                if not abs(z) * rim > 1 or abs(z).overlaps(rim):
                    raise UndecidedError
                poles.append(
                    Pole(family, k, z, {w: k - m for w, m in shared.items() if k >= m}, abs(z) > rim)
                )
                z, k = z * parameters.q, k + 1
        return poles

    def _weights_at_poles(self) -> Iterator[Scalar]:
        """Yield t^power·F. Along a family, each product gains or loses a factor from one pole to the next."""
        kernel, q, values = self._kernel, self._parameters.q, self._parameters.values
        weight: Scalar = 1
        for pole in tracked(self._poles, "poles"):
            z, y = pole.z, pole.z * kernel.exp
            if pole.k:
                weight *= (1 - 1 / y**2) * (1 - q / y**2) / ((1 - (y / q) ** 2) * (1 - y**2 / q))
                weight *= math.prod(1 - u * y / q for u in values)
            else:  # the products without their first factors
                square = kernel.product(q * z * z) * reflected(kernel.product(q / (z * z)))
                weight = arb_series([c * 2**i for i, c in enumerate(square.coeffs())], prec=self._length)
                for u in values:
                    weight /= kernel.product(q * u * z) * reflected(kernel.product(q * u / z))
            site, shift = self._site(pole), self._power - len(pole.shared)
            power = ((site / site[0]).log() * self._L).exp() * integer_power(site[0], self._L)
            if self._is_branch_point(pole):
                first = math.prod((1 - u * y) * (1 - u / y) for u in values[2:]) * kernel.simple_zero**2 * y
                yield self._cut((weight * power * site / first).sqrt() * kernel.t**shift)
                continue
            if not pole.k:
                weight *= (1 - y**2) * (1 - 1 / y**2) / math.prod(1 - u * y for u in values)
            for w, u in enumerate(values):
                weight /= kernel.simple_zero if pole.shared.get(w) == 0 else 1 - u / y
            yield self._cut(weight * power * kernel.t ** (shift + self._power * self._delay))

    def _is_branch_point(self, pole: Pole) -> bool:
        return bool(self._delay) and pole.family == A

    def _site(self, pole: Pole) -> Scalar:
        return 2 + pole.z * self._kernel.exp + reflected(self._kernel.exp) / pole.z

    def _cut(self, series: Scalar) -> Scalar:
        return arb_series(series.coeffs()[: self._length], prec=self._length)

    def _choose_nodes(self, width: float) -> None:
        parameters, L, bits = self._parameters, self._L, planned_bits()
        outside = (abs(weight[self._power - 1]) for pole, weight in self._by_pole() if pole.z > 1)
        size = finite(sum(outside, arb(0))).upper()
        self._on_rims, peak = Circle(parameters, L, width).bound(size)
        circle = Circle(parameters, L, 0)
        shoulder = fmpq(1, 2 + math.isqrt(L))
        heights = (
            circle.on_arc(angle, angle) for angle in (shoulder, min(max(peak, shoulder), 1 - shoulder))
        )
        size = finite(size + max(heights) * shoulder / 4)
        nats = bits * math.log(2) + self._order * float(finite((1 + self._on_rims / size).log()))
        self._rule = ball.TrapezoidRule(8 * math.ceil(nats / width / 8), width)
        self._left_out = (size * arb(2) ** -bits).upper()
        self._nodes = circle.needed_nodes(self._rule.count, self._left_out)

    def _by_pole(self) -> list[tuple[Pole, Scalar]]:
        return list(zip(self._poles, self._weights, strict=True))

    def series(self) -> tuple[list[arb], list[arb]]:
        """Return the coefficients of B, B², … in μ and in E."""
        rule, order, poles, length = self._rule, self._order, self._poles, self._length
        check_pass(count_work(len(self._nodes), len(poles), length, ctx.prec, self._parameters.decay))
        nodes = [rule.node(j) for j in self._nodes]
        delay, sign, shares = self._delay, (-1) ** self._delay, list(map(self._share, poles))
        weights = (weight_at(self._parameters, self._L, z) for z in tracked(nodes, "nodes"))
        at_nodes = [Logarithm(sign * weight, delay) for weight in weights]
        at_poles = [
            Logarithm(weight) if self._is_branch_point(pole) else Logarithm(sign * weight, delay)
            for pole, weight in self._by_pole()
        ]
        on_rims, left_out = Logarithm(self._on_rims, delay), Logarithm(self._left_out, delay)
        inverse_sites = [1 / self._site(pole) for pole in poles]
        is_coupled = order > 1 and self._parameters.q
        carry = Couplings(self._kernel, poles, rule, self._nodes) if is_coupled else None
        mu, growth = [], []
        for n in tracked(range(1, order + 1), "orders"):
            depth = self._power * n
            values = [point.last / rule.count for point in at_nodes]
            local = [point.last * share for point, share in zip(at_poles, shares, strict=True)]
            error = rule.error(abs(on_rims.last)).abs_upper() + abs(left_out.last)
            mu.append(widen(sum(values, arb(0)) + sum(series[depth - 1] for series in local), error))
            total = sum((value / (2 + 2 * z.real) for value, z in zip(values, nodes, strict=True)), arb(0))
            total += sum((x * y)[depth - 1] for x, y in zip(local, inverse_sites, strict=True))
            growth.append(widen(total, error) * (1 - self._parameters.q))
            if n == order:
                break
            zeros: tuple[list[arb], list[Scalar]] = [arb(0)] * len(nodes), [0] * len(poles)
            to_nodes, to_poles = carry(values, local, depth) if carry else zeros
            for point, value in zip(at_nodes, to_nodes, strict=True):
                point.extend(widen(value, error * self._on_annulus))
            spread = [arb(0, (error * self._at_poles / self._radius**i).upper()) for i in range(length)]
            for pole, point, series in zip(poles, at_poles, to_poles, strict=True):
                v = self._cut(arb_series([0] * depth + spread, prec=length) + series)
                point.extend(v / 2 if self._is_branch_point(pole) else v)
            residues = sum(abs(x[depth - 1 - j]) / self._radius**j for x in local for j in range(depth))
            bound = (2 * sum(map(abs, values)) + error) * self._on_annulus + 2 * residues * self._at_poles
            for majorant in (on_rims, left_out):
                majorant.extend(-bound.abs_upper())
        return mu, growth

    def _share(self, pole: Pole) -> Scalar:
        """Return the share of a residue that the nodes miss."""
        if pole.is_beyond_rim:
            return 1
        count = self._rule.count
        return 1 / (1 + (self._kernel.t * -count).exp() / integer_power(pole.z, count))


def count_work(nodes: float, poles: float, length: int, bits: float, decay: float) -> Work:
    product = 30 + math.sqrt(bits / max(decay, 1e-3))
    operations = nodes * (
        6 * product + 2 * length**2 + poles * (30 + 8 * length) + 4 * product * length * (poles > 0)
    )
    operations += poles * (300 * length + poles * (15 + 4 * length**2) + length**4 / 8)
    return Work(20_000 + 300 * product + operations, bits, (nodes + poles * length) * (5 + poles) * length)
