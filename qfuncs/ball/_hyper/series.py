"""A basic hypergeometric series in normal form, and what its exact parameters reveal."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from flint import acb, arb, ctx, fmpq

from qfuncs._core.errors import PrecisionError
from qfuncs._core.exact import Ball, Scalar, height, is_exact, to_ball
from qfuncs._core.reading import read_number
from qfuncs._core.sharing import shared
from qfuncs.ball._products.pochhammer import QPochhammer, qpochhammer
from qfuncs.ball._support.arithmetic import integer_power
from qfuncs.ball._support.estimates import estimate_log
from qfuncs.ball._support.powers_of_q import equals, operand, vanishing_index

MAX_TERMS = 10**6
# Terms times bits of working precision. Either limit is some seconds of work.
MAX_TERM_BITS = 10**9
_NEAR_CIRCLE = 0.998


class Series(NamedTuple):
    """The series with first term 1 whose term k + 1 over term k is, with x = q^k,

    z (−x)^power ∏(1 − ax) / ((1 − qx) ∏(1 − bx)), for a in ``upper`` and b in ``lower``.

    Parameters that are exactly zero act through ``power`` alone, and are not listed.
    """

    upper: Sequence[Scalar]
    lower: Sequence[Scalar]
    q: Scalar
    z: Scalar
    power: int

    @classmethod
    def standard(cls, upper: Sequence[Scalar], lower: Sequence[Scalar], q: Scalar, z: Scalar) -> Series:
        """Return rφs in the usual convention."""
        return cls(
            [_operand(a, "upper") for a in upper if not equals(a, 0)],
            [_operand(b, "lower") for b in lower if not equals(b, 0)],
            _operand(q, "q"),
            _operand(z, "z"),
            1 + len(lower) - len(upper),
        )

    @property
    def numbers(self) -> tuple[Scalar, ...]:
        return (*self.upper, *self.lower, self.q, self.z)

    def enclosed(self) -> Series:
        """Return the series with balls for all of its numbers."""
        upper, lower, q, z, power = self
        return Series([*map(to_ball, upper)], [*map(to_ball, lower)], to_ball(q), to_ball(z), power)

    def in_reciprocal_base(self) -> Series:
        """Return the same terms written in the base 1/q, by 1 − ax = −ax (1 − 1/(ax))."""
        upper, lower, q, z, power = self
        return Series(
            [1 / a for a in upper],
            [1 / b for b in lower],
            1 / q,
            math.prod(upper, start=z) / math.prod(lower, start=q),
            1 + len(lower) - len(upper) - power,
        )

    def ratios(self, start: int, stop: int) -> Iterator[tuple[Scalar, Scalar]]:
        """Yield the numerator and denominator of term k + 1 over term k, for k from ``start`` to ``stop``."""
        upper, lower, q, z, power = self
        one, x = q**0, integer_power(q, start)
        if power:
            z, step = z * integer_power(-x, power), integer_power(q, power)
        for _ in range(start, stop):
            numerator, following = z, x * q
            denominator = one - following
            for a in upper:
                numerator *= one - a * x
            for b in lower:
                denominator *= one - b * x
            yield numerator, denominator
            x = following
            if power:
                z *= step

    def exact_bits(self, terms: int) -> float:
        """Estimate the length of the exact sum of the first terms. It is infinite if a number is a ball."""
        if not all(map(is_exact, self.numbers)):
            return math.inf
        factors = len(self.upper) + len(self.lower) + abs(self.power) + 1
        return terms * (sum(map(height, self.numbers)) + terms * factors * height(self.q) / 2)


def _operand(x: Scalar, name: str) -> Scalar:
    """Read a ball of radius 0 as the number that it is, since it may end the series before a pole."""
    if type(x) is fmpq:
        return x
    return read_number(x, name) if isinstance(x, (arb, acb)) and x.is_finite() else operand(x, name)


def regularizer(series: Series, count: int) -> Ball:
    """Return ∏(b; q)∞ over the product of the first ``count`` denominators."""
    q = series.q
    shift, product = integer_power(to_ball(q), count), shared(QPochhammer, q)
    return math.prod(product(b * shift) for b in series.lower) / qpochhammer(q, q, count)


def expand_product(parameters: Sequence[Scalar]) -> list[Scalar]:
    """Return the coefficients of the polynomial ∏(1 − a t), lowest first."""
    coefficients: list[Scalar] = [1]
    for a in parameters:
        coefficients.append(-a * coefficients[-1])
        for i in range(len(coefficients) - 2, 0, -1):
            coefficients[i] -= a * coefficients[i - 1]
    return coefficients


def first_vanishing_index(parameters: Sequence[Scalar], q: Scalar) -> int | None:
    """Return the least ``vanishing_index`` among the parameters."""
    if type(q) is fmpq and abs(q) < 1:  # the usual case needs no search
        parameters = [a for a in parameters if type(a) is not fmpq or abs(a) >= 1]
    return min((k for a in parameters if (k := vanishing_index(a, q)) is not None), default=None)


def is_near_circle(q: Scalar) -> bool:
    """Tell whether |q| is so near 1 that a series may take thousands of terms."""
    return float(to_ball(q).abs_upper()) > _NEAR_CIRCLE


def term_limit() -> int:
    """Return the most terms that one sum may take at the current precision."""
    return min(MAX_TERMS, MAX_TERM_BITS // int(ctx.prec))


def too_many_terms() -> PrecisionError:
    return PrecisionError(
        f"the series needs more than the limit of {term_limit():,} terms at {ctx.prec:,} bits of working "
        "precision; move |q| away from 1, use smaller arguments, or ask for fewer digits"
    )


def log2_modulus(x: Ball) -> float:
    """Estimate log₂|x| from above."""
    return estimate_log(x.abs_upper()) / math.log(2)


def bits_per_step(q: Ball) -> float:
    """Estimate log₂(1/|q|), keeping it positive where floats cannot tell |q| from 1."""
    return max(-log2_modulus(q), math.ulp(1.0))
