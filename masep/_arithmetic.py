"""Small operations that mean the same for rationals, balls and truncated power series."""

from collections.abc import Iterable
from operator import mul

from flint import acb, arb

from qfuncs.proving import Scalar


def dot(left: Iterable[Scalar], right: Iterable[Scalar]) -> Scalar:
    """Return Σ left·right over the shorter of the two."""
    return sum(map(mul, left, right))


def power(base: Scalar, exponent: int) -> Scalar:
    """Return base^exponent for an exponent ≥ 0 of any size."""
    if isinstance(base, (arb, acb)) and (result := base**exponent).is_finite():
        return result
    # flint may take a logarithm, which fails for a ball about zero and for many series.
    result = base * 0 + 1
    for bit in bin(exponent)[2:]:
        result = result * result * base if bit == "1" else result * result
    return result


def powers(base: Scalar, top: int) -> list[Scalar]:
    """Return base^0 … base^top."""
    values = [base * 0 + 1, base]
    # Halving the exponent keeps the radius of a complex ball from growing with each rotation.
    for n in range(2, top + 1):
        values.append(values[n // 2] * values[n - n // 2])
    return values[: top + 1]


def q_factorials(q: Scalar, top: int) -> list[Scalar]:
    """Return (q;q)_n for n = 0 … top."""
    q_power = q**0
    products = [q_power]
    for _ in range(top):
        q_power *= q
        products.append(products[-1] * (1 - q_power))
    return products
