"""The trapezoid rule for the mean of an analytic function over the unit circle.

Its error is proved in docs/bounds/qfuncs.md, "The trapezoid rule".
"""

import math
from dataclasses import dataclass

from flint import acb, arb, fmpq

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Enclosure, Scalar


@dataclass(frozen=True)
class TrapezoidRule:
    """The rule whose nodes are the ``count`` roots of z^count = −1, for f on e^−width ≤ |z| ≤ e^width.

    If f is analytic on that annulus, the mean of f over the nodes differs from its mean over the unit
    circle by at most ``error``.

    >>> from flint import arb
    >>> rule = TrapezoidRule.within(arb("1e-12"), bound=arb(16), width=1.0)  # |exp z| < 16 for |z| ≤ e
    >>> mean = sum(rule.node(j).exp() for j in range(rule.count)) / rule.count
    >>> print(rule.count, (mean.real + rule.error(arb(16))).str(12, radius=False))
    32 1.00000000000
    """

    __module__ = "qfuncs.ball"

    count: int
    width: float

    def __post_init__(self) -> None:
        if not (self.count >= 1 and self.width > 0):
            raise DomainError(f"count and width must be positive, not {self.count} and {self.width}")

    @classmethod
    def within(cls, tolerance: arb, *, bound: arb, width: float) -> "TrapezoidRule":
        """Estimate the rule whose ``error(bound)`` is about ``tolerance``.

        The count is a multiple of 8, so that no node is ±1 or ±i, and node j is conjugate to node −1−j.
        """
        decay = float((4 + 2 * bound.abs_upper() / tolerance.abs_upper()).log())
        if not (width > 0 and math.isfinite(decay)):
            raise DomainError("width and tolerance must be positive, and bound must be finite")
        return cls(8 * math.ceil(decay / width / 8), width)

    def node(self, j: int) -> acb:
        """Return exp(iπ(2j + 1)/count)."""
        sine, cosine = arb.sin_cos_pi_fmpq(fmpq(2 * j + 1, self.count))
        return acb(cosine, sine)

    def error(self, bound: arb) -> arb:
        """Return a ball about 0 whose radius bounds the error's modulus, given |f| ≤ ``bound`` on both rims.

        For a complex mean it is to be added to both parts.
        """
        return arb(0, (2 * bound / (arb(self.width) * self.count).expm1()).abs_upper())

    def pole_weight(self, pole: Enclosure) -> Enclosure:
        """Return the share of a pole's residue that the nodes miss.

        If f has simple poles inside the annulus, its mean over the inner rim plus the residues of f(z)/z
        at all of them is, within ``error``, the mean over the nodes plus each residue times this weight.
        """
        power: Scalar = pole**self.count
        weight: Enclosure = power / (1 + power)
        return weight
