"""The matrices X_0 … X_N and the vectors ⟨W| and |V⟩ of the stationary state, on a truncated Fock space."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import reduce
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from flint import fmpq
from gmpy2 import mpq

from masep._algebra import estimates
from masep._algebra.matrices import Bands, closing_vector, letter_matrices
from masep._core.results import keep_exact
from masep._rates import HasRates, MultiRates, Rates, SingleRates, rates_of
from qfuncs import PoleError
from qfuncs.proving import read_integer, to_mpq, to_table
from qfuncs.typing import IntegerLike, Table

__all__ = ["MAX_DIMENSION", "Representation", "representation"]

MAX_DIMENSION = 1500
# The entries of the boundary vectors grow like cutoff² bits, which this bounds in all.
_MAX_VECTOR_BITS = 10**8

# The entries of a matrix other than zeros, by row and column.
_Sparse: TypeAlias = dict[tuple[int, int], Any]
_Integers: TypeAlias = np.ndarray[tuple[int, ...], np.dtype[np.int_]]


def __dir__() -> list[str]:
    return __all__


@dataclass(frozen=True, eq=False)
class Representation:
    """Object arrays of ``mpq`` with ``W @ V == 1``, on oscillators with 0 to ``cutoff`` quanta each.

    There are N − 1 of those, or one for one species. ``X[j]`` is the matrix of species j, and row i of
    ``occupations`` has the quanta in basis state i.
    """

    X: Table
    W: Table
    V: Table
    occupations: _Integers
    cutoff: int


def representation(model: HasRates, cutoff: IntegerLike) -> Representation:
    """Return the matrix product of a model, with rational entries, for any q ≥ 0.

    Every entry equals that of the infinite matrix or vector, and a matrix changes each occupation by at
    most 1. So truncation leaves these exact:

    - ``W @ X[a] @ X[b] @ … @ V`` with up to ``cutoff`` matrices, which is the weight of (a, b, …);
    - an entry of a product of k matrices whose row or column has no occupation above ``cutoff`` − k + 1;
    - an entry of ``W @ X[a]`` or ``X[a] @ V`` with every occupation below ``cutoff``.

    The dimension (cutoff + 1)^(N−1) may be at most ``MAX_DIMENSION``. For a ``SingleSpecies``, X[0] is E and
    X[1] is D, with pDE − qED = D + E, and the dimension is cutoff + 1. It raises ``PoleError`` if Z_L has a
    pole at L = ``cutoff``, or if no particle can cross the lattice.

    >>> import masep
    >>> model = masep.Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10", r=["2/3"])
    >>> matrices = representation(model, 3)
    >>> W, X, V = matrices.W, matrices.X, matrices.V
    >>> W @ X[2] @ X[0] @ X[3] @ V == masep.enumeration.weights(model, 3)[2, 0, 3]
    True
    """
    rates = rates_of(model)
    size = _read_cutoff(rates, cutoff) + 1
    if isinstance(rates, SingleRates):
        return _of_one_species(rates, size)
    occupations = np.array(list(product(range(size), repeat=rates.species - 1)))
    matrices = np.full((rates.species + 1, len(occupations), len(occupations)), mpq(0), dtype=object)
    for label, factors in _operators(rates, size).items():
        for entries in product(*(factor.items() for factor in factors)):
            rows, columns = zip(*(place for place, _ in entries), strict=True)
            place = label, _index(rows, size), _index(columns, size)
            matrices[place] = math.prod(value for _, value in entries)
    left, right = (
        to_table(list(map(math.prod, product(*factors)))) for factors in _boundary_vectors(rates, size)
    )
    return Representation(to_table(list(matrices.flat), matrices.shape), left, right, occupations, size - 1)


def _of_one_species(given: SingleRates, size: int) -> Representation:
    pole = given.first_pole()
    if pole is not None and (pole < size - 1 or not given.carries_current):
        raise PoleError(
            f"there are no matrices with <W|V> = 1 for words of over {pole} sites, "
            f"since alpha*beta*p^{pole} = gamma*delta*q^{pole}"
        )
    frame = given.frame()
    rates = frame.rates
    # At q = 1 the letters carry the factor that makes Z_L pole-free, and otherwise the closing vector does.
    unit = frame.unit * (rates.normalisation(1, False, keep_exact) if rates.q == 1 and size > 1 else 1)
    hole, _, particle = letter_matrices(rates, size, keep_exact)
    matrices = np.full((2, size, size), mpq(0), dtype=object)
    for matrix, bands in zip(matrices, frame.by_label([hole, particle]), strict=True):
        for place, value in _sparse(bands).items():
            matrix[place[::-1] if frame.reverses_sites else place] = value / to_mpq(unit)
    closing = list(map(to_mpq, closing_vector(rates, size, keep_exact)))
    ends = frame.by_site([[mpq(1)] + [mpq(0)] * (size - 1), [entry / closing[0] for entry in closing]])
    left, right = map(to_table, ends)
    occupations = np.arange(size).reshape(size, 1)
    return Representation(to_table(list(matrices.flat), matrices.shape), left, right, occupations, size - 1)


def _operators(rates: Rates, size: int) -> dict[int, list[_Sparse]]:
    """Return the tensor factors of each species' matrix."""
    hole, middle, fastest = (_sparse(bands) for bands in letter_matrices(rates, size, keep_exact))
    identity = {(n, n): 1 for n in range(size)}
    number = {(n, n): to_mpq(rates.q**n) for n in range(size)}
    # Scaling the paper's basis takes the square roots out of d and e, which take turns along the depths.
    shifts = [{(n + j % 2, n + 1 - j % 2): 1 for n in range(size - 1)} for j in range(len(rates.r))]
    padding = [identity] * len(rates.r)
    operators = {0: [hole, *padding], rates.species: [fastest, *padding]}
    for depth, label in enumerate(rates.species_by_depth()):
        operators[label] = [middle, *shifts[:depth], number, *padding][: rates.species - 1]
    return operators


def _boundary_vectors(rates: Rates, size: int) -> tuple[list[Table], list[Table]]:
    """Return the tensor factors of ⟨W| and of |V⟩."""
    vacuum = [fmpq(1)] + [fmpq(0)] * (size - 1)
    pairs = [(vacuum, closing_vector(rates, size, keep_exact))]
    for j, ratio in enumerate(rates.r, start=1):
        coherent = [ratio**n * rates.q ** math.comb(n, 2) for n in range(size)]
        pairs.append((vacuum, coherent) if j % 2 else (coherent, vacuum))
    left, right = (
        [to_table(list(map(to_mpq, vector))) for vector in side] for side in zip(*pairs, strict=True)
    )
    return left, right


def _sparse(bands: Bands) -> _Sparse:
    return {
        (row, row + offset): to_mpq(value)
        for offset, band in enumerate(bands, start=-1)
        for row, value in enumerate(band)
        if value and 0 <= row + offset < len(band)
    }


def _index(occupation: tuple[int, ...], size: int) -> int:
    return reduce(lambda index, quanta: index * size + quanta, occupation)


def _read_cutoff(rates: Rates, cutoff: IntegerLike) -> int:
    two_species = replace(rates, exchanges=()) if isinstance(rates, MultiRates) else rates.frame().rates

    def fits(quanta: int) -> bool:
        dimension = (quanta + 1) ** max(rates.species - 1, 1)
        bits = estimates.exact_bits(two_species, quanta, rates.r)
        return bool(dimension <= MAX_DIMENSION and dimension * bits <= _MAX_VECTOR_BITS)

    highest = 0
    while fits(highest + 1):
        highest += 1
    advice = (
        f"the dimension (cutoff + 1)^(N-1) is limited to {MAX_DIMENSION:,}, and to less where the entries "
        "are long fractions; the model's probability takes longer configurations"
    )
    return read_integer(cutoff, "cutoff", 0, highest, advice)
