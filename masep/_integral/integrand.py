"""The integrand, and its values at the nodes on the unit circle. It does not change under z → 1/z."""

from collections.abc import Callable, Iterator
from itertools import repeat
from typing import TypeAlias

from flint import acb, arb, ctx

from masep._integral.newton_series import NewtonSeries
from masep._integral.parameters import ALL_PAIRS, FAMILIES, A, Pairs, Parameters
from masep._integral.peaked_series import PeakedSeries
from masep._integral.pole_family import PoleFamily
from qfuncs import ball
from qfuncs.proving import Scalar, at_precision

# From q^k to the two coefficients that give S_(k+1) from S_k and S_(k−1).
Recurrence: TypeAlias = Callable[[arb], tuple[Scalar, Scalar]]
# Saved values are dropped once they are this many, which keeps them to some megabytes.
_MAX_SAVED_NODES = 10_000


class Numerator:
    """The entire function E and the constant K. Here E = 1, as in the Askey–Wilson integral (DLMF 18.28.2).

    A subclass puts in E the zeros that K lacks: where two families of poles pinch the contour, one of the two
    vanishes.
    """

    # K is the product of (uw;q)∞ over these pairs of families.
    pairs: Pairs = ALL_PAIRS
    # Whether ``at_poles`` obeys ``recurrence``, and "Many residues at once" in docs/bounds/contour.md.
    has_tame_residues = True

    def series(self, parameters: Parameters, reach: arb) -> NewtonSeries:
        """Return E for |w| ≤ ``reach``."""
        return NewtonSeries([arb(1)], arb(0), arb(0), tail=arb(0), reach=arb.pos_inf())

    def quick_series(self, parameters: Parameters, reach: arb) -> NewtonSeries | PeakedSeries:
        """Return E for |w| ≤ ``reach``, where only its values and its majorant are wanted."""
        return self.series(parameters, reach)

    def ceiling(self, parameters: Parameters, reach: arb) -> arb:
        """Bound |E| for |w| ≤ ``reach``, quickly and perhaps loosely."""
        return arb(1)

    def at_poles(self, parameters: Parameters, family: int, start: int = 0) -> Iterator[Scalar] | None:
        """Yield S_k from k = ``start``, or return None to use E, or to have them from k = 0.

        S_k is E at z = u q^k, over (uw q^k;q)∞ for each w that is not paired with u.
        """
        return repeat(arb(1))

    def recurrence(self, parameters: Parameters, family: int) -> Recurrence | None:
        """Return that of S_k, or None if the residues are all to be worked out."""
        return lambda _: (arb(1), arb(0))

    def precise_at_pole(self, family: int, k: int) -> Scalar | None:
        """Return E at z = u q^k, if the series would lose too many bits there at the current precision."""
        return None


class Entire:
    """A numerator for fixed parameters. It keeps the series of the longest reach so far."""

    def __init__(self, numerator: Numerator, parameters: Parameters) -> None:
        self._numerator, self._parameters, self._bits = numerator, parameters, ctx.prec
        self._series: NewtonSeries | PeakedSeries | None = None

    def series(self, reach: arb) -> NewtonSeries | PeakedSeries:
        if self._series is None or not reach <= self._series.reach:
            further = (reach * 1.25).abs_upper()
            self._series = at_precision(
                self._bits, lambda: self._numerator.quick_series(self._parameters, further)
            )
        return self._series


class Weight:
    """The factors that do not depend on a or E, which every fugacity of the middle species shares."""

    def __init__(self, parameters: Parameters) -> None:
        self.parameters = parameters
        self.euler = parameters.pochhammer(parameters.q)
        # Bounds need few digits of the products, and otherwise enough to tell close angles apart.
        self.rough = at_precision(24 + ctx.prec // 16, lambda: ball.QPochhammer(parameters.q))
        self.rough_bits = min(ctx.prec, 256 + ctx.prec // 8)
        self.poles = self.poles_of(parameters, FAMILIES[1:])
        self._nodes: dict[tuple[int, int], tuple[acb, arb, arb]] = {}
        self._divisors: dict[tuple[int, int], tuple[Scalar, arb, arb]] = {}

    def poles_of(self, parameters: Parameters, families: range) -> dict[int, PoleFamily]:
        present = (family for family in families if not parameters.values[family].is_zero())
        return {family: PoleFamily(parameters.values[family], parameters, self.rough) for family in present}

    def at_node(self, rule: ball.TrapezoidRule, j: int) -> tuple[acb, arb, Scalar]:
        """Return the node z, z + 1/z, and (z², z⁻²;q)∞ over the three products (uz, u/z;q)∞."""
        key = rule.count, j
        if key not in self._nodes:
            if len(self._nodes) > _MAX_SAVED_NODES:
                self._nodes.clear()
                self._divisors.clear()
            pochhammer, z = self.parameters.pochhammer, rule.node(j)
            divisor = arb(1)
            for poles in self.poles.values():
                divisor *= self.paired(poles.u, z)
            self._nodes[key] = z, 2 * z.real, _squared_modulus(pochhammer(z * z)) / divisor
        return self._nodes[key]

    def paired(self, u: Scalar, z: acb) -> Scalar:
        """Return (uz, u/z;q)∞ on the unit circle."""
        first = self.parameters.pochhammer(u * z)
        if isinstance(u, acb):
            return first * self.parameters.pochhammer(u * z.conjugate())
        return _squared_modulus(first)

    def left_divisor(self, parameters: Parameters, z: acb, key: tuple[int, int]) -> Scalar:
        """Return (az, a/z;q)∞ at a node. After a/q, that is one factor less."""
        a, reduced = parameters.values[A], parameters.reduced[A]
        following, previous, divisor = self._divisors.get(key, (None, a, a))
        if following == reduced.value:
            divisor /= 1 + previous * (previous - 2 * z.real)
        else:
            divisor = self.paired(a, z)
        self._divisors[key] = reduced.value * parameters.q, a, divisor
        return divisor


class Integrand:
    """The integrand for one a and one E, at the precision current when it is made.

    It keeps what it works out, for other lengths to use.
    """

    def __init__(self, weight: Weight, parameters: Parameters, numerator: Numerator) -> None:
        self.weight, self.parameters, self.numerator = weight, parameters, numerator
        self.poles = weight.poles_of(parameters, FAMILIES[:1]) | weight.poles
        self.constant = weight.euler * parameters.pair_constant(numerator.pairs)
        self.entire = Entire(numerator, parameters)
        self._nodes: dict[tuple[int, int], tuple[arb, Scalar]] = {}

    def at_node(self, rule: ball.TrapezoidRule, j: int, L: int) -> Scalar:
        """Return the integrand at the node, without the constant factor."""
        key = rule.count, j
        if key not in self._nodes:
            if len(self._nodes) > _MAX_SAVED_NODES:
                self._nodes.clear()
            z, x, value = self.weight.at_node(rule, j)
            if A in self.poles:
                value /= self.weight.left_divisor(self.parameters, z, key)
            w = 2 - x
            self._nodes[key] = x, value * self.entire.series(w.abs_upper())(w)
        x, value = self._nodes[key]
        return value * self.parameters.site_power(x, L)


def _squared_modulus(z: Scalar) -> arb:
    real, imag = z.real, z.imag
    square: arb = real * real + imag * imag
    return square
