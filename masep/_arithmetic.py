"""Small operations that mean the same for rationals, balls and truncated power series."""

from collections.abc import Iterable
from operator import mul

from qfuncs.proving import Scalar


def dot(left: Iterable[Scalar], right: Iterable[Scalar]) -> Scalar:
    """Return Σ left·right over the shorter of the two."""
    return sum(map(mul, left, right))


def q_factorials(q: Scalar, top: int) -> list[Scalar]:
    """Return (q;q)_n for n = 0 … top."""
    q_power = q**0
    products = [q_power]
    for _ in range(top):
        q_power *= q
        products.append(products[-1] * (1 - q_power))
    return products
