"""μ and E as power series in B, from the integral equation, at a cost flat in L.

The contour becomes the nodes of a trapezoid rule that lie under the peak, and the poles near or outside the
unit circle. R is a number at each node and a Laurent series at each pole, and the kernel carries it from all
of them to all of them, one power of B at a time. See "The sum" in docs/bounds/current.md.
"""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import product
from typing import NamedTuple

from flint import acb, arb, arb_mat, arb_poly, arb_series, ctx, fmpq

from masep._core.arithmetic import dot, planned_bits
from masep._core.progress import tracked
from masep._core.work import Work, check_pass
from masep._current.weight import Circle, Kernel, kernel_bound, reflected, weight_at
from masep._integral.parameters import Parameters, UndecidedError, finite
from qfuncs import ball
from qfuncs.proving import Scalar, integer_power, widen


class Logarithm:
    """The coefficients of R = log(1 − B·F·exp(−V)) at one point, each from those of V before it."""

    def __init__(self, weight: Scalar) -> None:
        # The coefficients of F·exp(−V), and n times those of R and of V.
        self._weight, self._r, self._v = [weight], [-weight], list[Scalar]()
        self.last = -weight

    def extend(self, v: Scalar) -> None:
        n = len(self._r)
        self._v.append(v * n)
        weight = -dot(self._v, reversed(self._weight)) / n
        self._r.append(dot(self._r, reversed(self._weight)) - weight * (n + 1))
        self._weight.append(weight)
        self.last = self._r[-1] / (n + 1)


class _Pole(NamedTuple):
    """The pole at u·q^k, where u is the parameter of this family."""

    family: int
    k: int
    z: arb
    # For each family that has this pole, its own k.
    shared: dict[int, int]
    is_beyond_rim: bool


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
    """One pass of the sum. The ``parameters`` must not pinch the contour, unless by a = 1 or b = 1 alone."""

    def __init__(self, parameters: Parameters, L: int, order: int, ignored: Sequence[int] = ()) -> None:
        """The first pole of each ``ignored`` family is at z = 1, where it has no residue."""
        self._parameters, self._L, self._order = parameters, L, order
        logarithms = [abs(u).log() for u in parameters.values if not u.is_zero()]

        def clearance(width: float) -> arb:
            gaps = (distance(x + side, parameters.q) for x in logarithms for side in (width, -width))
            return min((gap.lower() for gap in gaps), default=arb(1)).min(width / 8)

        ideal = ideal_width(L, order, planned_bits(), parameters.decay)
        width = max((ideal * (1 - attempt / 20) for attempt in range(10)), key=lambda w: clearance(w).mid())
        self._poles = [
            pole for pole in self._find_poles(arb(width).exp()) if pole.k or pole.family not in ignored
        ]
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

    def _find_poles(self, rim: arb) -> list[_Pole]:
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
                    _Pole(family, k, z, {w: k - m for w, m in shared.items() if k >= m}, abs(z) > rim)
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
            else:
                square = kernel.product(z * z) * reflected(kernel.product(1 / (z * z)))
                weight = arb_series([c * 2**i for i, c in enumerate(square.coeffs())], prec=self._length)
                weight /= math.prod(
                    kernel.product(u * z) * reflected(kernel.product(q * u / z)) for u in values
                )
            for w, u in enumerate(values):
                weight /= kernel.simple_zero if pole.shared.get(w) == 0 else 1 - u / y
            site = self._site(pole)
            power = ((site / site[0]).log() * self._L).exp() * integer_power(site[0], self._L)
            yield self._cut(weight * power * kernel.t ** (self._power - len(pole.shared)))

    def _site(self, pole: _Pole) -> Scalar:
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

    def _by_pole(self) -> list[tuple[_Pole, Scalar]]:
        return list(zip(self._poles, self._weights, strict=True))

    def series(self) -> tuple[list[arb], list[arb]]:
        """Return the coefficients of B, B², … in μ and in E."""
        rule, order, poles, length = self._rule, self._order, self._poles, self._length
        check_pass(count_work(len(self._nodes), len(poles), length, ctx.prec, self._parameters.decay))
        nodes = [rule.node(j) for j in self._nodes]
        at_nodes = [Logarithm(weight_at(self._parameters, self._L, z)) for z in tracked(nodes, "nodes")]
        at_poles, on_rims = list(map(Logarithm, self._weights)), Logarithm(self._on_rims)
        left_out, shares = Logarithm(self._left_out), list(map(self._share, poles))
        inverse_sites = [1 / self._site(pole) for pole in poles]
        is_coupled = order > 1 and self._parameters.q
        carry = _Couplings(self._kernel, poles, rule, self._nodes) if is_coupled else None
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
            for point, series in zip(at_poles, to_poles, strict=True):
                point.extend(self._cut(arb_series([0] * depth + spread, prec=length) + series))
            residues = (abs(x[depth - 1 - j]) / self._radius**j for x in local for j in range(depth))
            bound = (2 * sum(map(abs, values)) + error) * self._on_annulus + 2 * sum(
                residues
            ) * self._at_poles
            for majorant in (on_rims, left_out):
                majorant.extend(-bound.abs_upper())
        return mu, growth

    def _share(self, pole: _Pole) -> Scalar:
        """Return the share of a residue that the nodes miss."""
        if pole.is_beyond_rim:
            return 1
        count = self._rule.count
        return 1 / (1 + (self._kernel.t * -count).exp() / integer_power(pole.z, count))


def count_work(nodes: float, poles: float, length: int, bits: float, decay: float) -> Work:
    product = 30 + math.sqrt(bits / decay)
    operations = nodes * (
        6 * product + 2 * length**2 + poles * (30 + 8 * length) + 4 * product * length * (poles > 0)
    )
    operations += poles * (300 * length + poles * (15 + 4 * length**2) + length**4 / 8)
    return Work(20_000 + 300 * product + operations, bits, (nodes + poles * length) * (5 + poles) * length)


class _Couplings:
    """The kernel between all nodes and poles, which takes R to V."""

    def __init__(self, kernel: Kernel, poles: list[_Pole], rule: ball.TrapezoidRule, nodes: range) -> None:
        self._poles, self._length = poles, kernel.length
        # The largest pole of each family, and the number of its poles.
        counts = Counter(pole.family for pole in poles)
        self._families = {pole.family: (pole.z, counts[pole.family]) for pole in poles if not pole.k}

        @cache
        def on_circle(steps: int) -> arb:
            sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * steps, rule.count))
            return kernel.on_circle(acb(cosine, sine))

        # Between nodes the kernel depends on the difference and on the sum of their numbers.
        self._by_difference = arb_poly([on_circle(abs(m)) for m in range(1 - len(nodes), len(nodes))])
        sums = tracked(range(2 * nodes.start + 1, 2 * nodes.stop), "kernel")
        self._by_sum = arb_poly([on_circle(min(m, rule.count - m)) for m in sums])
        rows = [self._node_row(kernel, rule.node(j)) for j in tracked(nodes, "kernel")] if poles else []
        self._to_nodes = arb_mat(len(nodes), len(poles) * kernel.length, [x for row in rows for x in row])
        self._from_nodes = self._to_nodes.transpose()
        self._between_poles = self._pole_matrix(kernel)

    def _node_row(self, kernel: Kernel, node: acb) -> list[arb]:
        series = (x for top, count in self._families.values() for x in kernel(top / node, count))
        return [2 * x[i].real for x in series for i in range(self._length)]

    def _pole_matrix(self, kernel: Kernel) -> arb_mat:
        poles, length, quotients, products = self._poles, self._length, {}, {}
        for (u, (z, rows)), (w, (y, columns)) in product(self._families.items(), repeat=2):
            count, steps = rows + columns - 1, 1 - columns
            quotients[u, w] = kernel(z / y * kernel.q**steps, count, steps if u == w else None)
            products[u, w] = kernel(z * y, count)
        matrix = arb_mat(len(poles) * length, len(poles) * length)
        for row, to in enumerate(tracked(poles, "kernel")):
            for column, source in enumerate(poles):
                below = quotients[to.family, source.family][
                    to.k - source.k + self._families[source.family][1] - 1
                ]
                above = products[to.family, source.family][to.k + source.k]
                for i, j in product(range(length), repeat=2):
                    if i + j < length - 1:
                        entry = (-1) ** j * below[i + j] + above[i + j]
                        matrix[row * length + i, column * length + j] = math.comb(i + j, i) * entry
        return matrix

    def __call__(self, values: list[arb], local: list[Scalar], depth: int) -> tuple[list[arb], list[Scalar]]:
        """Return V at the nodes and t^depth·V at the poles, given the weighted R there in the same form."""
        count, length = len(values), self._length
        residues = [series[depth - 1 - j] if j < depth else 0 for series in local for j in range(length)]
        column = arb_mat(len(residues), 1, residues)
        folded = self._by_difference * arb_poly(values) + self._by_sum * arb_poly(values[::-1])
        to_nodes = [folded[count - 1 + j] + x for j, x in enumerate((self._to_nodes * column).entries())]
        regular = (self._between_poles * column + self._from_nodes * arb_mat(count, 1, values)).entries()
        to_poles = []
        for index, to in enumerate(self._poles):
            terms = [arb(0)] * depth + regular[index * length : (index + 1) * length - depth]
            # The kernel's own poles bring the singular part of R from the larger poles of the family, and
            # its regular part from the smaller ones.
            for source, series in zip(self._poles, local, strict=True):
                if source.family == to.family and source.k != to.k:
                    for i in range(depth) if source.k < to.k else range(depth, length):
                        terms[i] += series[i]
            to_poles.append(arb_series(terms, prec=length))
        return to_nodes, to_poles
