"""Φ at the poles of λ, b and d, where its series terminates. See "The residues" in docs/bounds/contour.md."""

from collections.abc import Iterator
from itertools import count, pairwise

from flint import acb_series, arb, arb_series, ctx

from masep._integral import peaks
from masep._integral.integrand import Entire
from masep._integral.parameters import A, B, D, Parameters, UndecidedError
from qfuncs.proving import Scalar, norm, powers

# The recurrence starts afresh once it has lost this many bits, as it does near and inside the unit circle.
_MOST_LOST = 10
_MOST_STEPS = 50_000


class OwnPoles:
    """S_k = Φ(uq^k)/(uwq^k, uoq^k;q)∞, where u, w and o are λ, b and d in some order."""

    def __init__(self, parameters: Parameters, family: int, phi: Entire) -> None:
        self._parameters, self._phi = parameters, phi
        self._u, self._q = parameters.values[family], arb(parameters.q)
        self._w, self._o = (parameters.values[other] for other in (A, B, D) if other != family)
        self._partners = self._w * self._o / self._q if parameters.q else arb.nan()
        self._has_series = family != D and not parameters.is_split

    def step(self, q_power: arb) -> tuple[Scalar, Scalar]:
        """Return the coefficients of S_k and S_(k−1) in a limit of the recurrence of DLMF 18.28.1."""
        u, w, o, q = self._u, self._w, self._o, self._q
        z = u * q_power
        square, wz, oz = z * z, w * z, o * z
        common = (1 - q * square) / (q_power * (1 - u * z))
        back = common * (1 - q_power) * (o - z) * (w - z) / (q - square)
        same = (1 - wz) * (1 - oz) + common * (1 - square) * self._partners - back
        return same, back * (1 - wz / q) * (1 - oz / q)

    def reaches(self, k: int) -> bool:
        """Tell whether the series of Φ gives S_k quickly."""
        z = self._u * self._q**k
        return k > peaks.LONG // 2 and self._has_series and norm(self._w * z) < 1 and (self._o * z).real < 1

    def is_worth_skipping_to(self, k: int) -> bool:
        """If λb > 1 the series cancels, which costs more than many steps of the recurrence."""
        return self.reaches(k) and (k > _MOST_STEPS or norm(self._u * self._w) < 1)

    def values(self, start: int) -> Iterator[Scalar]:
        """Yield S_k from k = ``start``.

        S_(k−1) and S_k are held as multiples of a common scale. Dividing through keeps their balls from
        feeding each other, which would lose a bit at every step.
        """
        u, q = leading(self._u), self._q
        scale, previous, current = peaks.Product(arb(1)), arb(0), self._directly(start)
        q_power, near, least = q**start, (1 - q) / 4, 0
        for k in count(start):
            yield scale.value * current
            z = u * q_power
            if k > start and abs(q - z * z) > near * q and abs(1 - u * z) > near:
                same, back = self.step(q_power)
                following = same * current + back * previous
            else:  # the recurrence needs two values, or would divide by nearly 0
                following = self._directly(k + 1) / scale.value
            if k == start:
                least = _accuracy(following) - _MOST_LOST
            elif _accuracy(following) < least and self.reaches(k):
                fresh = self._directly(k)
                least = _accuracy(fresh) - _MOST_LOST
                if _accuracy(fresh) > _accuracy(following):
                    scale, current, following = peaks.Product(fresh), arb(1), self._directly(k + 1) / fresh
            previous, current, q_power = current, following, q_power * q
            if (first := leading(current)).rel_accuracy_bits() > 8 and abs(first) > 0:
                scale, previous, current = scale.times(current), previous / current, arb(1)
                if not abs(leading(scale.value)) > 0:
                    raise UndecidedError

    def _directly(self, k: int) -> Scalar:
        """Return S_k = Σ_j [k j] q^(j(j−1)/2) ∏_{i<j} o(wq^(i−k) − u) ∏_{j≤i<k} (1 − uwq^i)."""
        if self.reaches(k):
            z, pochhammer = self._u * self._q**k, self._parameters.pochhammer
            point = 2 - z - 1 / z
            return self._phi.series(norm(point))(point) / (pochhammer(self._w * z) * pochhammer(self._o * z))
        table = powers(self._q, k + 1)
        slope, with_other, with_partner = self._o * self._w / table[k], self._u * self._o, self._u * self._w
        total = term = arb(1)
        for power, following in pairwise(table):
            term *= (slope * power - with_other) * ((power - table[k]) / (1 - following))
            total = total * (1 - with_partner * power) + term
        return total


def _accuracy(x: Scalar) -> int:
    return min(int(leading(x).rel_accuracy_bits()), ctx.prec)


def leading(x: Scalar) -> Scalar:
    """Return a number, or the constant term of a power series."""
    return x[0] if isinstance(x, (arb_series, acb_series)) else x
