"""The two-species matrix product in the basis xⁿ = ⟨W|dⁿ, in O(L²) operations for any q ≠ 1.

There E, A and D are tridiagonal with rational entries, ⟨W| is (1, 0, 0, …), and |V⟩ obeys a three-term
recurrence. A word of length L reaches no further than x^L, so nothing is truncated.

The steps multiply entry by entry. Polynomial arithmetic would have to form (1 − qⁿ)·v as v − qⁿ·v, which
widens the balls at every step, whereas for q < 1 the entries of E + A + D are non-negative and lose nothing.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from flint import fmpq

from masep._progress import tracked
from masep._rates import Rates
from masep._results import Lift
from qfuncs import DomainError
from qfuncs.proving import Exact, Scalar, denominator, height, is_exact

Vector: TypeAlias = list[Scalar]

MAX_LENGTH = 20_000
# Work that is estimated to take longer than this is refused.
MAX_SECONDS = 600.0
DROP_EXACT = "drop exact=True and ask for the digits that you need"


class Bands(NamedTuple):
    """A tridiagonal matrix: row n has lower[n], diagonal[n] and upper[n] in columns n − 1, n and n + 1."""

    lower: Vector
    diagonal: Vector
    upper: Vector


def site_matrix(rates: Rates, size: int, lift: Lift, *, hole: Scalar, xi: Scalar, zeta: Scalar) -> Bands:
    """Return the first ``size`` rows of hole·E + xi·A + zeta·D."""
    scale = 1 / (1 - rates.q)
    e, a, d = scale * hole, scale * rates.r0 * xi, scale * zeta
    # Each band is constant + slope·qⁿ.
    lines = [(lift(u), lift(v)) for u, v in ((e, -e), (e + d, e * rates.c + a), (d, -a * rates.c))]
    powers = _powers(lift(rates.q), size)
    return Bands(*([constant + slope * power for power in powers] for constant, slope in lines))


def closing_vector(rates: Rates, size: int, lift: Lift) -> Vector:
    """Return the first ``size`` entries ⟨W|dⁿ|V⟩ of |V⟩."""
    s, p, pc = lift(rates.s), lift(rates.p), lift(rates.p * rates.c)
    vector = [lift(fmpq(0)), lift(fmpq(1))]
    for power in _powers(lift(rates.q), size - 1):
        vector.append((s - pc * power) * vector[-1] - p * (1 - power) * vector[-2])
    return vector[1:]


def right_step(matrix: Bands, column: Vector) -> Vector:
    """Return matrix·column, which is one entry shorter, since its last entry would need one more."""
    rows = zip(*matrix, [0, *column], column, column[1:], strict=False)
    return [lower * u + diagonal * v + upper * w for lower, diagonal, upper, u, v, w in rows]


def left_step(row: Vector, matrix: Bands) -> Vector:
    """Return row·matrix, which is one entry longer. The row is zero past its end."""
    transpose = Bands([0, *matrix.upper], [*matrix.diagonal, 0], [*matrix.lower[1:], 0, 0])
    return right_step(transpose, [*row, 0, 0])


def clear_denominators(*vectors: Vector) -> tuple[int, list[Vector]]:
    """Return a factor and the vectors times it: integers if they are exact, so that no step needs a gcd."""
    if not all(is_exact(vector[0]) for vector in vectors if vector):
        return 1, list(vectors)
    factor = math.lcm(*(denominator(entry) for vector in vectors for entry in vector))
    return factor, [[entry * factor for entry in vector] for vector in vectors]


def two_species(rates: Rates, lengths: Sequence[int], xi: Exact, zeta: Exact, lift: Lift) -> list[Scalar]:
    """Return ⟨W|(E + ξA + ζD)^L|V⟩ for each L in ``lengths``, in one pass."""
    longest = max(lengths, default=0)
    step_factor, bands = clear_denominators(*site_matrix(rates, longest, lift, hole=1, xi=xi, zeta=zeta))
    factor, (column,) = clear_denominators(closing_vector(rates, longest + 1, lift))
    matrix = Bands(*bands)
    values = [column[0]]
    for _ in tracked(range(longest), "recursion"):
        column = right_step(matrix, column)
        values.append(column[0])
    return [values[L] / (factor * fmpq(step_factor) ** L) for L in lengths]


def cost(rates: Rates, L: int, bits: int) -> float:
    """Estimate the seconds that ``two_species`` takes on balls for a result of ``bits`` bits."""
    limbs = (bits + guard_bits(rates, L)) / 64
    return 5e-5 + 1e-5 * L + L * L / 2 * (5e-7 + 4e-9 * math.pow(limbs, 1.6))


def exact_cost(rates: Rates, L: int) -> float:
    """Estimate the seconds that ``two_species`` takes on rationals."""
    step_limbs = (
        1 + (L * (height(rates.q) - 1) + sum(map(height, (rates.c, rates.r0, rates.s, rates.p)))) / 64
    )
    return L * L / 2 * (2e-6 + 4e-9 * L * math.pow(step_limbs, 1.8))


def guard_bits(rates: Rates, L: int) -> int:
    """Estimate the bits that the balls lose: near q = 1, about log₂(1/(1 − qⁿ)) for each n up to L."""
    gap = abs(1 - rates.q) / max(rates.q, fmpq(1))
    # Past n = 3/gap, qⁿ or its inverse is too small to matter. The constants are fitted.
    steps = min(L, int((3 / gap).ceil()))
    return L.bit_length() + steps * int((2 + 6 / (gap * max(steps, 1))).floor()).bit_length()


def check_size(rates: Rates, L: int, exact: bool, bits: int = 53) -> None:
    """Refuse a length that the recursion cannot reach, exactly or to ``bits`` bits."""
    advice = "for q < 1, method='contour' takes any L"
    if exact:
        check_length(L, lambda n: exact_cost(rates, n), "an exact result with these rates", DROP_EXACT)
    else:
        check_length(L, lambda n: cost(rates, n, bits), "the recursion with these rates and digits", advice)


def check_length(L: int, seconds: Callable[[int], float], work: str, advice: str) -> None:
    """Refuse an L past ``MAX_LENGTH`` or with ``seconds(L)`` past ``MAX_SECONDS``, naming the largest."""
    if L > MAX_LENGTH or seconds(L) > MAX_SECONDS:
        longest = bisect_right(range(1, MAX_LENGTH + 1), MAX_SECONDS, key=seconds)
        raise DomainError(f"L must be at most {longest:,} for {work}, not {L:,}; {advice}")


def _powers(base: Scalar, count: int) -> Vector:
    return [base**n for n in range(count)]
