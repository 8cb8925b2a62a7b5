"""The exact stationary vector of a sparse Markov chain.

States sorted by their distance from a root make the generator block tridiagonal, with blocks far smaller
than the whole. It is factored once modulo a prime, the solution is lifted p-adically (Dixon's method), and
fractions are read off its digits. They are returned only when they solve the master equation exactly.
"""

import math
from collections.abc import Iterator
from itertools import accumulate, count, pairwise
from typing import Any, TypeAlias

import gmpy2
from flint import nmod_mat

from masep._core.progress import check_clock, tracked

# Row i holds {j: the entry in column j}, without zeros. Entries are integers.
Sparse: TypeAlias = list[dict[int, Any]]

# Residues below 2^30 multiply within one machine word, which is FLINT's fast case.
_PRIMES_START = 2**29


class Chain:
    """An irreducible chain, in which ``jumps[i][j]`` is the rate, an ``mpq``, from state i to state j."""

    def __init__(self, jumps: list[dict[int, Any]]) -> None:
        levels = _levels(jumps)
        self._order = [state for level in levels for state in level]
        self._position = {state: index for index, state in enumerate(self._order)}
        self._scale, self._generator = _integer_generator(
            [{self._position[j]: rate for j, rate in jumps[i].items()} for i in self._order]
        )
        self._factors = _factor(self._generator, list(pairwise(accumulate(map(len, levels)))))

    def stationary_vector(self) -> list[Any]:
        """Return integers proportional to the stationary state."""
        vector, common = _lift(self._generator, self._factors, [-row.get(0, 0) for row in self._generator])
        vector[0] = common
        return [vector[self._position[state]] for state in range(len(vector))]

    def solve(self, change: list[Any]) -> list[Any]:
        """Return the P with P[0] = 0 whose derivative in time is ``change``, which must add up to 0."""
        scale = gmpy2.lcm(*{value.denominator for value in change})
        integers = [(change[state] * scale).numerator * self._scale for state in self._order]
        vector, common = _lift(self._generator, self._factors, integers)
        return [gmpy2.mpq(vector[self._position[state]], common * scale) for state in range(len(vector))]


def _levels(jumps: list[dict[int, Any]]) -> list[list[int]]:
    """Group the states by their distance from state 0, counting jumps in either direction."""
    neighbours = [set(targets) for targets in jumps]
    for source, targets in enumerate(jumps):
        for target in targets:
            neighbours[target].add(source)
    levels, seen = [[0]], {0}
    while level := {other for state in levels[-1] for other in neighbours[state]} - seen:
        levels.append(sorted(level))
        seen |= level
    return levels


def _integer_generator(jumps: list[dict[int, Any]]) -> tuple[int, Sparse]:
    """Return a factor, and that multiple of the matrix M in dP/dt = M·P."""
    scale = math.lcm(*{int(rate.denominator) for targets in jumps for rate in targets.values()})
    generator: Sparse = [{state: 0} for state in range(len(jumps))]
    for source, targets in enumerate(jumps):
        for target, rate in targets.items():
            generator[target][source] = (rate * scale).numerator
            generator[source][source] -= generator[target][source]
    return scale, generator


def _apply(matrix: Sparse, vector: list[Any]) -> Iterator[Any]:
    return (sum([entry * vector[column] for column, entry in row.items()]) for row in matrix)


class _Factors:
    """The block factorisation, modulo a prime, of the generator without the row and column of state 0."""

    def __init__(self, generator: Sparse, spans: list[tuple[int, int]], prime: int) -> None:
        self.prime, self.spans = prime, spans
        self.above = [self._block(generator, near, far) for near, far in pairwise(spans)]
        self.below = [self._block(generator, far, near) for near, far in pairwise(spans)]
        self.inverses: list[nmod_mat] = []
        for k in tracked(range(len(spans)), "master equation"):
            pivot = self._block(generator, spans[k], spans[k])
            if k:
                pivot -= self.below[k - 1] * self.inverses[-1] * self.above[k - 1]
            self.inverses.append(pivot.inv())

    def solve(self, right_side: list[Any]) -> list[int]:
        """Return the x with x[0] = 0 and generator·x ≡ right_side in every other row."""
        parts: list[nmod_mat] = []
        for k, (start, stop) in enumerate(self.spans):
            residues = [int(value % self.prime) for value in right_side[start:stop]]
            part = nmod_mat(stop - start, 1, residues, self.prime)
            parts.append(self.inverses[k] * (part - self.below[k - 1] * parts[-1] if k else part))
        for k in reversed(range(len(parts) - 1)):
            parts[k] -= self.inverses[k] * (self.above[k] * parts[k + 1])
        return [0, *(int(entry) for part in parts for entry in part.entries())]

    def _block(self, matrix: Sparse, rows: tuple[int, int], columns: tuple[int, int]) -> nmod_mat:
        start, stop = columns
        block = nmod_mat(rows[1] - rows[0], stop - start, self.prime)
        for i, row in enumerate(matrix[rows[0] : rows[1]]):
            for column, entry in row.items():
                if start <= column < stop:
                    block[i, column - start] = int(entry % self.prime)
        return block


def _factor(generator: Sparse, spans: list[tuple[int, int]]) -> _Factors:
    # Proper principal minors of an irreducible generator are not zero, so only finitely many primes fail.
    prime = _PRIMES_START
    while True:
        prime = int(gmpy2.next_prime(prime))
        try:
            return _Factors(generator, spans, prime)
        except ZeroDivisionError:
            continue


def _lift(generator: Sparse, factors: _Factors, right_side: list[Any]) -> tuple[list[Any], Any]:
    """Return the numerators and the denominator of the x with x[0] = 0 and generator·x = right_side."""
    modulus, solution, residual = gmpy2.mpz(1), [0] * len(generator), right_side
    next_attempt = 2
    for digits_found in count(1):
        check_clock()
        digits = factors.solve(residual)
        solution = [value + modulus * digit for value, digit in zip(solution, digits, strict=True)]
        changes = _apply(generator, digits)
        residual = [
            (value - change) // factors.prime for value, change in zip(residual, changes, strict=True)
        ]
        modulus *= factors.prime
        if digits_found == next_attempt:
            next_attempt += 1 + digits_found // 4
            vector, common = _clear_fractions(solution, modulus)
            if vector and all(
                x == common * y for x, y in zip(_apply(generator, vector), right_side, strict=True)
            ):
                break
    return vector, common


def _clear_fractions(residues: list[Any], modulus: Any) -> tuple[list[Any], Any]:
    """Guess the numerators and the denominator of the fractions with these residues, or return none."""
    bound, common = gmpy2.isqrt(modulus // 2), 1
    for residue in residues:
        # Euclid's algorithm, stopped half way, finds the fraction with both parts below the bound.
        remainders, factors = (modulus, residue * common % modulus), (0, 1)
        while remainders[1] > bound:
            quotient, remainder = divmod(remainders[0], remainders[1])
            remainders, factors = (remainders[1], remainder), (factors[1], factors[0] - quotient * factors[1])
        common *= abs(factors[1])
        if not 0 < common <= bound:
            return [], 0
    half = modulus // 2
    return [(residue * common + half) % modulus - half for residue in residues], common
