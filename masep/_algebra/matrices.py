"""The matrix product with tridiagonal matrices, in O(L²) operations, for any q and either model.

For q ≠ 1, basis row n of the letters E, A and D is ⟨W|dⁿ. Then ⟨W| is (1, 0, 0, …), and |V⟩ obeys a
three-term recurrence. At q = 1 the entries are linear in n, and |V⟩ is (1, 0, 0, …) too. A word of length L
reaches no further than row L, so nothing is cut. See "The recursion" in docs/bounds/partition.md.

The steps multiply entry by entry. Polynomial arithmetic would have to form (1 − qⁿ)·v as v − qⁿ·v, which
widens the balls at every step.
"""

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import accumulate
from operator import add, mul
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_series, fmpz

from masep._core.arithmetic import dot
from masep._core.progress import tracked
from masep._core.results import Lift
from masep._rates import Rates
from qfuncs.proving import Scalar, denominator, is_exact, powers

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
    # Each band is constant + slope·level, and the level of row n is n or qⁿ.
    if rates.q == 1:
        levels: Vector = list(range(size))
        a, b = 1 / (rates.alpha + rates.gamma), 1 / (rates.beta + rates.delta)
        left, right = rates.reservoir_weights(hole, xi, zeta)
        lines = [(0, right), (right * a + left * b, right + left), (left * (a + b), left)]
    else:
        levels = powers(lift(rates.q), size)
        total, product = rates.left_pair
        e, a, d = (weight / (1 - rates.q) for weight in (hole, rates.r0 * xi, zeta))
        lines = [(e, -e), (e + d, e * total + a), (d, -a * total - e * product)]
    lower, diagonal, upper = (_line(lift(constant), lift(slope), levels) for constant, slope in lines)
    return Bands(lower if lines[0] != (0, 0) else [], diagonal, upper if lines[2] != (0, 0) else [])


def counting_matrix(rates: Rates, size: int, lift: Lift, hole: Scalar, zeta: Scalar) -> Bands:
    """Return the matrix J for which entry k of (1, 0, 0, …)·J^L is the weight of k middle particles over λ^k.

    It is the Jacobi matrix of the continuous dual q-Hahn polynomials in b, c and d. Its entries are
    written so that none cancels if c ≤ 0, and so that they hold at q = 1 too.
    """
    q, back, offset = lift(rates.q), lift(-rates.p), lift(1 / (rates.alpha + rates.gamma))
    gap, slowness, start = lift(1 - rates.q), lift(1 / rates.beta), lift(-rates.left_pair[0])
    matrix = Bands([], [], [])
    bracket = earlier = gap * 0  # [n]_q, and q^(n−1) where that counts
    for power in powers(q, size):
        depth, y = bracket + power * offset, start * power
        leaving = bracket * (1 + back * start * earlier) + power * (slowness + back * depth)
        matrix.lower.append(zeta * (bracket * (hole + zeta * (back * earlier))))
        matrix.diagonal.append(hole * depth + zeta * leaving)
        matrix.upper.append(y * slowness + depth * (1 + back * y))
        bracket, earlier = bracket + power, power
    return matrix


def letter_matrices(rates: Rates, size: int, lift: Lift) -> list[Bands]:
    """Return the first ``size`` rows of E, A and D."""
    return [site_matrix(rates, size, lift, **{name: 1}) for name in ("hole", "xi", "zeta")]


def closing_vector(rates: Rates, size: int, lift: Lift) -> Vector:
    """Return the entries of |V⟩ that close a word of ``size`` − 1 letters."""
    zero, one = lift(fmpq(0)), lift(fmpq(1))
    if rates.q == 1:
        return [one] + [zero] * (size - 1)
    total, product = rates.left_pair
    s, p, slope, abcd = map(lift, (rates.s, rates.p, rates.p * total, rates.p * product))
    # Entry n has the denominator (abcd;q)_n. It is never divided out, so that a pole of Z_L does no harm.
    vector, divisors = [zero, one], [one]
    for power in powers(lift(rates.q), size)[:-1]:
        vector.append((s - slope * power) * vector[-1] - p * (1 - power) * divisors[-1] * vector[-2])
        divisors.append(1 - abcd * power)
    scales = accumulate(divisors[:0:-1], mul, initial=lift(rates.site_scale) ** (size - 1))
    return list(map(mul, vector[1:], list(scales)[::-1]))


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
    entries = [entry for vector in vectors for entry in vector]
    if not all(is_exact(entry) or isinstance(entry, fmpq_series) for entry in entries):
        return fmpq(1), list(vectors)
    below = (entry.denom() if isinstance(entry, fmpq_series) else denominator(entry) for entry in entries)
    factor = fmpq(reduce(fmpz.lcm, below, fmpz(1)))
    return factor, [[entry * factor for entry in vector] for vector in vectors]


def clear_matrices(matrices: Sequence[Bands]) -> tuple[fmpq, list[Bands]]:
    """Do as ``clear_denominators`` does, with one factor for all the matrices."""
    factor, bands = clear_denominators([band for matrix in matrices for band in matrix])
    return factor, [Bands(*bands[start : start + 3]) for start in range(0, len(bands), 3)]


def walk(letters: Sequence[Bands], word: Sequence[int], lift: Lift) -> Iterator[tuple[Vector, fmpq]]:
    """Yield ⟨W| times the first 0, 1, 2, … letters of the word, each as a row and a number to divide it by.

    The word holds indices into ``letters``, which need one row more than the word has letters.
    """
    factor, letters = clear_matrices(letters)
    row, divisor = [lift(fmpq(1))], fmpq(1)
    yield row, divisor
    for letter in tracked(word, "recursion"):
        row, divisor = left_step(row, letters[letter]), divisor * factor
        yield row, divisor


def close(row: Vector, column: Vector) -> Scalar:
    factor, (cleared,) = clear_denominators([column[: len(row)]])
    return dot(row, cleared) / factor


def _line(constant: Scalar, slope: Scalar, levels: Vector) -> Vector:
    return [constant + slope * level for level in levels]
