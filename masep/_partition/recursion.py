"""The two-species matrix product in O(L²) operations, for any q.

For q ≠ 1, basis row n is ⟨W|dⁿ. There E, A and D are tridiagonal with rational entries, ⟨W| is (1, 0, 0, …),
and |V⟩ obeys a three-term recurrence. At q = 1 the entries are linear in n, and |V⟩ is (1, 0, 0, …) too.
A word of length L reaches no further than row L, so nothing is truncated.

The steps multiply entry by entry. Polynomial arithmetic would have to form (1 − qⁿ)·v as v − qⁿ·v, which
widens the balls at every step, whereas for q < 1 the entries of E + A + D are non-negative and lose nothing.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add, mul
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpz

from masep._progress import tracked
from masep._rates import Rates
from masep._results import Lift
from qfuncs.proving import Exact, Scalar, denominator, is_exact, powers

Vector: TypeAlias = list[Scalar]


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
        levels = powers(lift(rates.q), size)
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
    for power in powers(lift(rates.q), size - 1):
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


def _line(constant: Scalar, slope: Scalar, levels: Vector) -> Vector:
    return [constant + slope * level for level in levels]
