"""Where the poles u q^k of one family lie, and lower bounds on the product that has them as its zeros."""

import math

from flint import arb

from masep._integral.parameters import Parameters, UndecidedError, finite
from qfuncs import ball
from qfuncs.proving import Scalar, integer_power


class PoleFamily:
    """The moduli |u| q^k for one u ≠ 0."""

    def __init__(self, u: Scalar, parameters: Parameters, pochhammer: ball.QPochhammer) -> None:
        self.u, self._modulus = u, abs(u)
        self._q, self._pochhammer = arb(parameters.q), pochhammer
        self._step = parameters.decay
        self._nearest = max(0, round(float(finite(self._modulus.log())) / self._step))
        self._offset = float(finite((self._modulus * self._q**self._nearest).log()))

    def clearance(self, log_radius: float) -> float:
        """Estimate the distance, in logarithms, from a circle to the nearest of these poles."""
        steps = min(self._nearest, round((log_radius - self._offset) / self._step))
        return abs(self._offset + steps * self._step - log_radius)

    def count_outside(self, log_radius: float) -> int:
        """Return how many of these poles lie outside the circle |z| = exp(log_radius)."""
        count = max(0, self._nearest + math.ceil((self._offset - log_radius) / self._step))
        radius = arb(log_radius).exp()
        inside = self._modulus * self._q**count < radius
        if inside and (count == 0 or self._modulus * self._q ** (count - 1) > radius):
            return count
        raise UndecidedError

    def floor_on_rims(self, radius: arb) -> Scalar:
        """Return a lower bound on |(uz, u/z;q)∞| for |z| = radius or its reciprocal."""
        return abs(self._pochhammer(self._modulus * radius) * self._pochhammer(self._modulus / radius))

    def floor_on_nodes(self, count: int) -> arb:
        """Return a lower bound on |(uz, u/z;q)∞| for z^count = −1, even with a pole on the circle."""
        q_power = self._q**self._nearest
        modulus = self._modulus * q_power
        gap = (1 - modulus).abs_lower()
        if abs(self._offset) * count < 1:
            # 1 + v^count = (1 − vz)(1 + vz + … + (vz)^(count − 1)) at every node z.
            quotient = abs(1 + integer_power(self.u * q_power, count)) / (count * modulus.max(1) ** count)
            gap = gap.max(quotient.abs_lower())
        others = self._pochhammer(modulus * self._q)
        if self._nearest:
            others *= ball.qpochhammer(self._modulus, self._q, self._nearest)
        floor: arb = others * others * gap * gap
        return floor
