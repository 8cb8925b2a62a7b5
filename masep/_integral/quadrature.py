"""The integral as a trapezoid sum on the unit circle plus weighted residues, at a cost flat in L.

The integrand is a narrow peak. The rule has about √L nodes, of which only those under the peak are worked
out. Every pole near or outside the circle is accounted for exactly, so none needs more nodes. See "The sum"
in docs/bounds/contour.md.
"""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

from flint import acb, arb, ctx, fmpq

from masep._core.arithmetic import planned_bits
from masep._core.progress import tracked
from masep._core.work import Work, check_pass
from masep._integral.envelope import Nodes, Rim
from masep._integral.integrand import Integrand
from masep._integral.parameters import UndecidedError, finite
from masep._integral.residues import Residues
from qfuncs import ball
from qfuncs.proving import Scalar, at_precision, norm, widen

# The four families meet the two rims in at most eight ways, so one of ten evenly spaced widths is clear.
_WIDTHS_TRIED = 10
# A bound on the rims may be too large by this share of the digits. The nodes grow by as much.
_SLACK = 0.25

_Result = TypeVar("_Result")


class Quadrature:
    """The integral of one integrand, for any L."""

    def __init__(self, integrand: Integrand) -> None:
        self._integrand = integrand
        self._residues: dict[tuple[int, ...], Residues] = {}

    def __call__(self, L: int) -> Scalar:
        try:
            total, error = self._sum(L)
        except BaseException as stop:
            self._residues.clear()  # a family of residues may be half extended
            if isinstance(stop, UndecidedError):
                return arb.nan()
            raise
        return widen(total if self._integrand.parameters.are_real else acb(total), error)

    def _sum(self, L: int) -> tuple[Scalar, arb]:
        integrand = self._integrand
        # Raising to the power L loses its bits, and the sums some more.
        bits = min(planned_bits(), max(ctx.prec - L.bit_length() - 14, 4))
        spread, epsilon = integrand.parameters.curvature * L, arb(2) ** -bits
        width = self._choose_width(spread, bits)
        radius = arb(width).exp()
        counts = {family: poles.count_outside(-width) for family, poles in integrand.poles.items()}
        families = [family for family, count in counts.items() if count]
        outside = {family: integrand.poles[family].count_outside(width) for family in families}
        residues = {family: self._family(family, families) for family in families}

        def add_residues(
            inner: bool, tolerance: arb, weight: Callable[[Scalar], Scalar] | None = None
        ) -> tuple[Scalar, arb]:
            spans = {u: range(outside[u], counts[u]) if inner else range(outside[u]) for u in families}
            parts = [residues[u].total(L, spans[u], radius, tolerance, weight, bits) for u in families]
            return sum((value for value, _ in parts), arb(0)), sum((rest for _, rest in parts), arb(0))

        def first_residues(of: Iterable[int]) -> arb:
            return sum((norm(residues[u].leading_residue(L)) for u in of), arb(0))

        size = finite(sum((residues[u].largest_residue(L, outside[u]) for u in families), arb(0)))
        outer = None  # many residues wait until it is known how much the circle outweighs them
        if not size > 0:
            outer = add_residues(False, finite(first_residues(u for u in families if outside[u])) * epsilon)
            size = finite(norm(outer[0]))

        rim = self._roughly(lambda: Rim(integrand, L, width))
        bound, by_arcs = rim.crude, False
        if not bound <= size * epsilon:
            # The series that the probe sets up should serve the nodes too.
            integrand.entire.series(arb(min(4, 1.5 * bits / (1 + spread))))
            shoulder = fmpq(1, 4 * 2 ** math.floor(math.log2(1 + math.sqrt(spread))))
            size = (size + self._peak_size(L, shoulder, spread)).abs_upper()
            # At a pinch the integrand can vanish everywhere, and leave all to the poles near the circle.
            size = size if _is_usable(size) else first_residues(families)
            size = size if _is_usable(size) else bound
            slack = _SLACK * bits * math.log(2)
            by_arcs = bool((bound / size).log() > spread * width * width + slack + L.bit_length())
            if by_arcs:
                bound, angle = self._roughly(lambda: rim.tight(size * epsilon, slack))
                if not bound <= size * epsilon:
                    size = size.max(self._peak_size(L, angle, spread).abs_upper())
        tolerance = (size * epsilon).abs_upper()
        total, error = outer or add_residues(False, tolerance)
        if bound <= tolerance:  # the mean over the rim is negligible, and the poles within it count half
            value, dropped = add_residues(True, tolerance)
            if not value.rad() > norm(total + value) * epsilon * 2**16:
                return total + value / 2, error + (dropped + bound) / 2
            # At a pinch the integrand vanishes, and so do huge residues, which only the rule's weights tame.
            size += first_residues(families)
            bound, tolerance = (size / epsilon).abs_upper(), (size * epsilon).abs_upper()

        rule = _shared_rule(ball.TrapezoidRule.within(finite(tolerance), bound=bound, width=width))
        needed, left_out = self._roughly(lambda: Nodes(integrand, L, rule).needed(tolerance, by_arcs))
        value, dropped = add_residues(True, tolerance, rule.pole_weight)
        error += dropped + (left_out + rule.error(bound).abs_upper()) / 2
        return total + value + self._sum_nodes(rule, L, needed), error

    def _family(self, family: int, among: list[int]) -> Residues:
        key = family, *among
        if key not in self._residues:
            self._residues[key] = Residues(
                self._integrand.parameters, self._integrand.numerator, family, among
            )
        return self._residues[key]

    def _roughly(self, bound: Callable[[], _Result]) -> _Result:
        return at_precision(self._integrand.weight.rough_bits, bound)

    def _choose_width(self, spread: float, bits: int) -> float:
        """Return a half-width, in log |z|, that needs few nodes and keeps both rims clear of the poles."""
        decay = self._integrand.parameters.decay
        # At log |z| = a, g^L has grown by exp(spread·a²), and the q-products by about exp(3a²/decay). The
        # constant keeps the annulus, and so the number of poles in it, moderate when neither grows.
        ideal = math.sqrt(max(bits, 1) * math.log(2) / (spread + 3 / decay + 8))
        step = min(ideal / 2, decay) / _WIDTHS_TRIED
        for attempt in range(_WIDTHS_TRIED):
            width = ideal - attempt * step
            families = self._integrand.poles.values()
            if all(poles.clearance(rim) > step / 3 for poles in families for rim in (width, -width)):
                break
        return width

    def _peak_size(self, L: int, angle: fmpq, spread: float) -> arb:
        """Estimate the integral over the unit circle from one point near this angle, in half turns."""
        count = 4 * 2 ** math.floor(math.log2(1 + math.sqrt(spread)))
        if angle * count > 1:  # a finer rule has a node nearer to a peak that lies off z = 1
            count <<= 64
        j = min(int((angle * count / 2).floor()), count // 2 - 1)
        value = self._integrand.at_node(ball.TrapezoidRule(count, 1), j, L)
        size: arb = abs(self._integrand.constant * value) / (4 + 4 * math.sqrt(spread))
        return size

    def _sum_nodes(self, rule: ball.TrapezoidRule, L: int, needed: list[int]) -> Scalar:
        """Return the share of some nodes and their conjugates in half the mean over all nodes."""
        integrand = self._integrand
        if needed:
            terms = integrand.entire.series(2 * (1 - rule.node(needed[-1]).real).abs_upper() * 1.01).terms
            check_pass(Work(len(needed) * (ctx.prec + terms / 2), ctx.prec))
        total = sum((integrand.at_node(rule, j, L) for j in tracked(needed, "nodes")), arb(0))
        return integrand.constant * total / rule.count


def _is_usable(size: arb) -> bool:
    return size.is_finite() and size > 0


def _shared_rule(rule: ball.TrapezoidRule) -> ball.TrapezoidRule:
    """Round the count up to four leading bits, so that nearby lengths and fugacities share their nodes."""
    grain = 1 << max(3, rule.count.bit_length() - 4)
    return ball.TrapezoidRule(-(-rule.count // grain) * grain, rule.width)
