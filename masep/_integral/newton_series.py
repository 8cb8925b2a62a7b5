"""The sum Σ C_n (uz, u/z;q)_n as a function of w = 2 − z − 1/z, set up once for many points.

Each factor of (uz, u/z;q)_n is (1 − uq^i)² + uq^i·w. Runs of terms are multiplied out into polynomials, which
FLINT evaluates. Their coefficients also give a bound that is attained where all terms are positive.
"""

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from flint import acb, acb_poly, acb_series, arb, arb_poly, arb_series

from masep._core.progress import check_clock
from masep._integral.parameters import UndecidedError
from qfuncs.proving import Scalar, norm, powers, widen


class _Line(NamedTuple):
    """A polynomial of degree 1 whose coefficients are power series, which FLINT does not have."""

    constant: Scalar
    slope: Scalar

    def __call__(self, w: Scalar) -> Scalar:
        return self.constant + self.slope * w

    def coeffs(self) -> Sequence[Scalar]:
        return self


# Some terms and the product of their factors, as polynomials in w, both divided by the factors before them.
Block: TypeAlias = tuple[Scalar, Scalar]


def multiplied_out(terms: Sequence[tuple[Scalar, Scalar]], run: int) -> list[Block]:
    """Join the terms, each given by C_n and u qⁿ, into blocks of about ``run``."""
    kind = type(terms[0][0] * terms[0][1])
    polynomial: Scalar = {arb: arb_poly, acb: acb_poly}.get(kind, _Line._make)
    factor: Scalar = arb_poly if kind is acb and isinstance(terms[0][1], arb) else polynomial
    blocks = [(polynomial([first, 0]), factor([(1 - point) * (1 - point), point])) for first, point in terms]
    for _ in range((min(run, len(terms)) - 1).bit_length() * (kind in (arb, acb))):
        check_clock()
        pairs = zip(blocks[::2], blocks[1::2], strict=False)
        merged = [(first + later * factors, factors * rest) for (first, factors), (later, rest) in pairs]
        blocks = merged + blocks[len(blocks) & ~1 :]
    return blocks


class NewtonSeries:
    """The terms left out add up to at most ``tail`` times the next product, for |w| ≤ reach.

    ``run`` is how many terms are multiplied out. That resolves their cancellation at the current precision.
    """

    def __init__(
        self, coefficients: Sequence[Scalar], u: Scalar, q: arb, *, tail: arb, reach: arb, run: int = 1
    ) -> None:
        self.reach, self.terms, self._tail = reach, len(coefficients), tail
        self._zero, points = coefficients[0] * u * 0, [u * power for power in powers(q, self.terms)]
        self._terms = list(zip(coefficients, points, strict=True))
        self._blocks = multiplied_out(self._terms, run)[::-1]

    def __call__(self, w: Scalar) -> Scalar:
        """Enclose the sum at a real w."""
        value = widen(self._zero + w * 0, self._tail_within(w))
        for terms, factors in self._blocks:
            value = terms(w) + factors(w) * value
        return value

    def at_own_pole(self, k: int, w: Scalar) -> Scalar:
        """Enclose the sum at z = u q^k, where the terms after k vanish, however huge their factors."""
        if k >= self.terms:
            return self(w)
        value = self._zero
        for coefficient, point in self._terms[k::-1]:
            value = coefficient + (1 + point * (point + w - 2)) * value
        return value

    def majorant(self, size: arb) -> arb:
        """Enclose a polynomial, with no negative coefficient, that bounds the sum for |w| ≤ size."""
        return self._sum_moduli(size, self._tail_within(size))

    @cached_property
    def ceiling(self) -> arb:
        """A bound on the sum within the whole reach."""
        return self._sum_moduli(self.reach, self._tail)

    def taylor(self, radius: arb, length: int) -> Scalar:
        """Enclose the first Taylor coefficients in w/radius."""
        series: Scalar = acb_series if isinstance(self._zero, acb) else arb_series
        scales = powers(radius, length)

        def scaled(polynomial: Scalar) -> Scalar:
            return series(
                [c * scale for c, scale in zip(polynomial.coeffs(), scales, strict=False)], prec=length
            )

        value = widen(series([], prec=length), self._tail_within(radius))
        for terms, factors in self._blocks:
            value = scaled(terms) + scaled(factors) * value
        return value

    def _sum_moduli(self, size: arb, value: arb) -> arb:
        for terms, factors in self._moduli:
            value = terms(size) + factors(size) * value
        return value

    def _tail_within(self, w: Scalar) -> arb:
        if not norm(w) <= self.reach:
            raise UndecidedError
        return self._tail

    @cached_property
    def _moduli(self) -> list[list[arb_poly]]:
        return [[arb_poly(list(map(norm, part.coeffs()))) for part in block] for block in self._blocks]
