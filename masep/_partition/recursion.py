"""The two-species matrix product in O(L²) operations, for any q.

For q ≠ 1, basis row n is ⟨W|dⁿ. There E, A and D are tridiagonal with rational entries, ⟨W| is (1, 0, 0, …),
and |V⟩ obeys a three-term recurrence. At q = 1 the entries are linear in n, and |V⟩ is (1, 0, 0, …) too.
A word of length L reaches no further than row L, so nothing is truncated.

The steps multiply entry by entry. Polynomial arithmetic would have to form (1 − qⁿ)·v as v − qⁿ·v, which
widens the balls at every step, whereas for q < 1 the entries of E + A + D are non-negative and lose nothing.
"""

import math
from bisect import bisect_right
from collections.abc import Callable, Sequence
from functools import reduce
from operator import add, mul
from typing import NamedTuple, TypeAlias

from flint import ctx, fmpq, fmpz

from masep._arithmetic import powers
from masep._progress import tracked
from masep._rates import Rates
from masep._results import Lift
from qfuncs import DomainError, PrecisionError
from qfuncs.proving import Exact, Scalar, denominator, height, is_exact

Vector: TypeAlias = list[Scalar]

MAX_LENGTH = 20_000
# Work that is estimated to take longer than this is refused.
MAX_SECONDS = 600.0
DROP_EXACT = "drop exact=True and ask for the digits that you need"


class Bands(NamedTuple):
    """A tridiagonal matrix: row n has lower[n], diagonal[n] and upper[n] in columns n − 1, n and n + 1.

    An outer band that is all zeros is empty.
    """

    lower: Vector
    diagonal: Vector
    upper: Vector


def site_matrix(
    rates: Rates, size: int, lift: Lift, *, hole: Scalar = 0, xi: Scalar = 0, zeta: Scalar = 0
) -> Bands:
    """Return the first ``size`` rows of hole·E + xi·A + zeta·D."""
    middle = rates.r0 * xi
    # Each band is constant + slope·level, and the level of row n is n or qⁿ.
    if rates.q == 1:
        levels: Vector = list(range(size))
        # E = E₀ and D = (1 − p)D₀ − pE₀, where E₀ and D₀ are the bidiagonal matrices for δ = 0.
        a, b = 1 / (rates.alpha + rates.gamma), 1 / (rates.beta + rates.delta)
        e, d = hole + middle - rates.p * (zeta + middle), (1 - rates.p) * (zeta + middle)
        lines = [(0, e), (e * a + d * b, e + d), (d * (a + b), d)]
    else:
        levels = powers(lift(rates.q), size - 1)
        e, a, d = (weight / (1 - rates.q) for weight in (hole, middle, zeta))
        lines = [(e, -e), (e + d, e * rates.c + a), (d, -a * rates.c)]
    lower, diagonal, upper = (_line(lift(constant), lift(slope), levels) for constant, slope in lines)
    return Bands(lower if any(lines[0]) else [], diagonal, upper if any(lines[2]) else [])


def letter_matrices(rates: Rates, size: int, lift: Lift) -> list[Bands]:
    """Return the first ``size`` rows of E, A and D."""
    return [site_matrix(rates, size, lift, **{name: 1}) for name in ("hole", "xi", "zeta")]


def closing_vector(rates: Rates, size: int, lift: Lift) -> Vector:
    """Return the first ``size`` entries of |V⟩."""
    zero, one = lift(fmpq(0)), lift(fmpq(1))
    if rates.q == 1:
        return [one] + [zero] * (size - 1)
    vector = [zero, one]
    s, p, pc = lift(rates.s), lift(rates.p), lift(rates.p * rates.c)
    for power in powers(lift(rates.q), size - 2):
        vector.append((s - pc * power) * vector[-1] - p * (1 - power) * vector[-2])
    return vector[1 : size + 1]


def right_step(matrix: Bands, column: Vector) -> Vector:
    """Return matrix·column, which is one entry shorter, since its last entry would need one more."""
    product = map(mul, matrix.diagonal, column[:-1])
    for band, neighbours in ((matrix.lower, [0, *column]), (matrix.upper, column[1:])):
        if band:
            product = map(add, product, map(mul, band, neighbours))
    return list(product)


def left_step(row: Vector, matrix: Bands) -> Vector:
    """Return row·matrix, which is one entry longer. The matrix needs as many rows as the result has."""
    lower, diagonal, upper = matrix
    return right_step(Bands(upper and [0, *upper], diagonal, lower and [*lower[1:], 0]), [*row, 0, 0])


def clear_denominators(vectors: Sequence[Vector]) -> tuple[fmpq, list[Vector]]:
    """Return a factor and the vectors times it: integers if they are exact, so that no step needs a gcd."""
    if not all(is_exact(entry) for vector in vectors for entry in vector):
        return fmpq(1), list(vectors)
    factor = fmpz(1)
    for vector in vectors:
        factor = reduce(fmpz.lcm, map(denominator, vector), factor)
    return fmpq(factor), [[entry * factor for entry in vector] for vector in vectors]


def clear_matrices(matrices: Sequence[Bands]) -> tuple[fmpq, list[Bands]]:
    """Do as ``clear_denominators`` does, with one factor for all the matrices."""
    factor, bands = clear_denominators([band for matrix in matrices for band in matrix])
    return factor, [Bands(*bands[start : start + 3]) for start in range(0, len(bands), 3)]


def suffix_weights(
    rates: Rates, letters: Sequence[Bands], word: Sequence[int], lift: Lift
) -> Callable[[int], Scalar]:
    """Return n ↦ ⟨W|the last n letters of the word|V⟩. The word holds indices into ``letters``."""
    step_factor, letters = clear_matrices(letters)
    factor, (column,) = clear_denominators([closing_vector(rates, len(word) + 1, lift)])
    values = [column[0]]
    for letter in tracked(word[::-1], "recursion"):
        column = right_step(letters[letter], column)
        values.append(column[0])
    return lambda n: values[n] / (factor * step_factor**n)


def two_species(rates: Rates, lengths: Sequence[int], xi: Exact, zeta: Exact, lift: Lift) -> list[Scalar]:
    """Return ⟨W|(E + ξA + ζD)^L|V⟩ for each L in ``lengths``, in one pass."""
    longest = max(lengths, default=0)
    matrix = site_matrix(rates, longest, lift, hole=1, xi=xi, zeta=zeta)
    return list(map(suffix_weights(rates, [matrix], [0] * longest, lift), lengths))


def cost(rates: Rates, L: int, bits: int) -> float:
    """Estimate the seconds that ``two_species`` takes on balls for a result of ``bits`` bits."""
    return working_cost(L, bits + guard_bits(rates, L))


def working_cost(L: int, bits: int) -> float:
    """Estimate the seconds for L steps at a working precision of ``bits``. The constants are fitted."""
    return 5e-5 + 1e-5 * L + L * L / 2 * (5e-7 + 4e-9 * math.pow(bits / 64, 1.6))


def exact_bits(rates: Rates, L: int) -> int:
    """Estimate the length in bits of an exact two-species weight."""
    growth = L.bit_length() if rates.q == 1 else L * (height(rates.q) - 1) // 2
    sizes = (rates.alpha, rates.beta, rates.gamma, rates.delta, rates.q)
    return L * (growth + sum(map(height, sizes)))


def exact_cost(rates: Rates, L: int) -> float:
    """Estimate the seconds that ``two_species`` takes on rationals."""
    step_limbs = 1 + exact_bits(rates, L) / (32 * max(L, 1))
    return 5e-5 + 2e-5 * L + L * L / 2 * (1e-6 + 2e-9 * L * math.pow(step_limbs, 1.8))


def guard_bits(rates: Rates, L: int) -> int:
    """Estimate the bits that the balls lose: near q = 1, about log₂(1/(1 − qⁿ)) for each n up to L."""
    if rates.q == 1:
        return L.bit_length()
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


def check_precision(seconds: float) -> None:
    """Stop a precision loop whose next pass is estimated to take far longer than work that is let in."""
    if seconds > 4 * MAX_SECONDS:
        raise PrecisionError(
            f"cancellation in the matrix product calls for {ctx.prec:,} bits of working precision, which "
            "would take too long at this L; use a smaller L"
        )


def _line(constant: Scalar, slope: Scalar, levels: Vector) -> Vector:
    return [constant + slope * level for level in levels]
