"""Integrals around an annulus by the trapezoid rule, with its bound proved by evaluation on balls.

See docs/bounds/qfuncs.md, "Contour integrals".
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, TypeAlias

from flint import acb, arb, ctx

from qfuncs._core.errors import DomainError, PrecisionError
from qfuncs._core.exact import Operand, Scalar, is_exact, to_ball
from qfuncs._core.precision import at_precision
from qfuncs.ball._quadrature.divisor import Divisor
from qfuncs.ball._quadrature.integrand_checks import check_cauchy, check_enclosures
from qfuncs.ball._quadrature.trapezoid import TrapezoidRule
from qfuncs.ball._support.estimates import check_work
from qfuncs.ball._support.powers_of_q import operand

MAX_NODES = 10**6
MAX_COVERING_BALLS = 200_000
# A cover that needs more than this is started again with the slower balls that divide factor by factor.
_PLAIN_COVERING_BALLS = 2000
# A cell is not cut below this size in log z, so a singularity this close counts as on the annulus.
_SMALLEST_CELL = 2.0**-30
# The precision of the bounds on f: twice the bits that tell the smallest cells apart.
_BOUNDING_BITS = 64
# Sectors this narrow keep z = 0 out of their balls.
_FIRST_SECTORS = 16
# A sharper bound on the rims saves nodes. It may take one evaluation for this many nodes, up to a limit.
_NODES_PER_RIM_BALL = 4
_MAX_RIM_BALLS = 4096
# For the limit on work: a node and the simplest integrand take about this many real products.
_PRODUCTS_PER_NODE = 10

Integrand: TypeAlias = Callable[[acb], Operand]


def contour_integral(f: Integrand, annulus: Sequence[Operand]) -> acb:
    """Enclose (1/2πi)∮ f(z) dz around ``annulus`` = (r1, r2), on which f must be analytic.

    The error is about the working precision times the size of z·f(z) on the middle circle. See
    ``qfuncs.contour_integral`` for what f must do and for what is checked.

    >>> from qfuncs import ball
    >>> print(ball.contour_integral(lambda z: z.exp() / z**4, (1, 4)).real.str(10, radius=False))
    0.1666666667
    """
    return Contour.checked(f, *(operand(radius, "annulus") for radius in annulus)).integral()


class _Cell(NamedTuple):
    """The points r1^(1−s) r2^s exp(2πit) with |s − level| ≤ depth and |t − turn| ≤ spread.

    All four numbers are short dyadic fractions, so floats hold them exactly and the cells leave no gap.
    """

    level: float
    depth: float
    turn: float
    spread: float

    def halves(self, radially: bool) -> list[_Cell]:
        level, depth, turn, spread = self
        if radially:
            return [_Cell(level + side * depth, depth / 2, turn, spread) for side in (-0.5, 0.5)]
        return [_Cell(level, depth, turn + side * spread, spread / 2) for side in (-0.5, 0.5)]


def _sectors(level: float, depth: float) -> list[_Cell]:
    return [_Cell(level, depth, j / _FIRST_SECTORS, 0.5 / _FIRST_SECTORS) for j in range(_FIRST_SECTORS)]


@dataclass(frozen=True)
class Contour:
    """An integrand that is finite on inner ≤ |z| ≤ outer. ``width`` is at most half of log(outer/inner)."""

    f: Integrand
    inner: Scalar
    outer: Scalar
    width: float
    by_factors: bool = False  # whether the wide balls that f gets are of the class Divisor

    @classmethod
    def checked(cls, f: Integrand, inner: Scalar, outer: Scalar) -> Contour:
        """Cover the annulus with balls on which f is finite, or raise."""
        if not (to_ball(inner) > 0 and outer > inner):
            raise DomainError(f"annulus must be (r1, r2) with 0 < r1 < r2, not ({inner}, {outer})")
        half = at_precision(_BOUNDING_BITS, lambda: (to_ball(outer / to_ball(inner)).log() / 2).lower())
        contour = cls(f, inner, outer, math.nextafter(float(half), -math.inf))
        if contour.width * MAX_NODES < ctx.prec * math.log(2):
            raise _too_many_nodes()
        is_covered = at_precision(_BOUNDING_BITS, lambda: contour._cover(_PLAIN_COVERING_BALLS))
        factored = replace(contour, by_factors=True)
        if is_covered:
            at_precision(_BOUNDING_BITS, lambda: factored._cover(1))  # raises if f hands z to mpmath
        elif at_precision(_BOUNDING_BITS, lambda: factored._cover(MAX_COVERING_BALLS)):
            contour = factored
        else:
            raise PrecisionError(
                f"could not show f finite on the annulus within the limit of {MAX_COVERING_BALLS:,} balls; "
                "choose a thinner annulus, or divide by one factor at a time"
            )
        at_precision(_BOUNDING_BITS, lambda: check_enclosures(contour._weighted, contour._middle()))
        return contour

    def integral(self) -> acb:
        """Enclose the integral at the current precision."""
        radius = self._middle()
        bits = ctx.prec
        rule, bound = at_precision(_BOUNDING_BITS, lambda: self._choose_rule(bits))
        check_work(_PRODUCTS_PER_NODE * rule.count, "ask for fewer digits, or choose a wider annulus")
        at_precision(
            max(bits, 2 * _BOUNDING_BITS),
            lambda: check_cauchy(self._weighted, self._middle(), rule.width, bound),
        )
        total = sum((self._weighted(radius * rule.node(j)) for j in range(rule.count)), acb(0))
        error = rule.error(bound)
        return total / rule.count + acb(error, error)

    def _middle(self) -> arb:
        radius: arb = (to_ball(self.inner) * self.outer).sqrt()
        return radius

    def _weighted(self, z: acb) -> acb:
        """Return z·f(z), whose mean over a circle is the integral."""
        try:
            value = self.f(z)
        except ZeroDivisionError:
            return acb(arb.nan())
        if not (isinstance(value, (acb, arb)) or is_exact(value)):
            raise DomainError(
                f"f must return an acb ball, not {type(value).__name__}; build it from flint and qfuncs.ball"
            )
        return acb(z) * acb(to_ball(value))

    def _enclose(self, cell: _Cell) -> acb:
        inner = to_ball(self.inner)
        modulus = inner * (self.outer / inner) ** arb(cell.level, cell.depth)
        sine, cosine = arb(2 * cell.turn, 2 * cell.spread).sin_cos_pi()
        z = acb(modulus * cosine, modulus * sine)
        return Divisor(z) if self.by_factors else z

    def _cover(self, budget: int) -> bool:
        """Tell whether ``budget`` balls show f finite on the annulus. Raise at a singularity."""
        cells = _sectors(0.5, 0.5)
        for _ in range(budget):
            cell = cells.pop()
            z = self._enclose(cell)
            if not self._weighted(z).is_finite():
                across, along = cell.depth * self.width, cell.spread * math.pi
                if max(across, along) < _SMALLEST_CELL:
                    raise DomainError(
                        f"f is not finite on the annulus, near z = {z.mid().str(6, radius=False)}; "
                        "choose an annulus clear of its singularities"
                    )
                cells += cell.halves(radially=across > along)
            if not cells:
                return True
        return False

    def _choose_rule(self, bits: int) -> tuple[TrapezoidRule, arb]:
        """Return a rule for ``bits`` of accuracy, and a bound on |z·f(z)| over the rims of its annulus.

        Where f is huge on the rims, a thinner annulus about the same circle needs fewer nodes.
        """
        best, share = None, 1.0
        while True:
            found = self._rule_within(bits, share)
            if best and (not found or found[0].count >= best[0].count):
                return best
            best, share = found, share / 2
            fewest = bits * math.log(2) / (share * self.width)  # what the next annulus needs at best
            if best and best[0].count <= 2 * fewest:
                return best
            if not best and share * self.width < 1:
                raise _too_many_nodes()

    def _rule_within(self, bits: int, share: float) -> tuple[TrapezoidRule, arb] | None:
        """Do as ``_choose_rule`` for this share, a power of 2, of the width. None means too many nodes."""
        width = share * self.width

        def ranked(cell: _Cell) -> tuple[arb, _Cell]:
            value = self._weighted(self._enclose(cell))
            return (-value.abs_upper() if value.is_finite() else arb.neg_inf()), cell

        typical = -min(ranked(cell._replace(spread=0.0))[0] for cell in _sectors(0.5, 0.0))
        rims = _sectors((1 - share) / 2, 0.0) + _sectors((1 + share) / 2, 0.0)
        arcs = sorted(map(ranked, rims))  # a heap, the largest bound first
        while True:
            bound = -arcs[0][0]
            if bound.is_zero():
                return TrapezoidRule(1, width), bound
            tolerance = (typical if 0 < typical < bound else bound) * arb((1, -bits))
            affordable = (bound / tolerance).log() < MAX_NODES * width
            rule = TrapezoidRule.within(tolerance, bound=bound, width=width) if affordable else None
            budget = min(rule.count // _NODES_PER_RIM_BALL, _MAX_RIM_BALLS) if rule else _MAX_RIM_BALLS
            if not bound.is_finite():
                budget = MAX_COVERING_BALLS
            if len(arcs) >= budget or arcs[0][1].spread < _SMALLEST_CELL:
                return (rule, bound) if rule else None
            for half in heapq.heappop(arcs)[1].halves(radially=False):
                heapq.heappush(arcs, ranked(half))


def _too_many_nodes() -> PrecisionError:
    return PrecisionError(
        f"the integral needs more than the limit of {MAX_NODES:,} nodes; "
        "choose a wider annulus, or one on whose rims f is smaller"
    )
