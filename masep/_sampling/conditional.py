"""Draw each site given those to its left, from the matrix product in balls.

This takes L² operations for each sample. It serves the five-rate model where the paths have both signs.
"""

import math

import numpy as np
from flint import arb
from numpy.typing import NDArray

from masep._algebra.matrices import (
    Vector,
    closing_vector,
    left_step,
    letter_matrices,
    right_step,
    site_matrix,
)
from masep._core.arithmetic import dot
from masep._core.progress import check_clock, tracked
from masep._core.work import Work, check_pass
from masep._rates import Rates
from masep._sampling.wide import Floats, array_work
from qfuncs.proving import at_precision, to_ball

_FIRST_BITS = 128
_WIDEST = 2.0**-54


def work(L: int, size: int, bits: int = _FIRST_BITS) -> Work:
    # Samples that start alike share their work.
    prefixes = max(size * (L - math.log2(size) + 2), 1) if math.log2(size) < L else 2**L
    return Work((prefixes + 2 * L) * (L + 40), bits, L * L) + array_work(0, 6 * L * size, 20 * L * size)


def draw(rates: Rates, L: int, size: int, rng: np.random.Generator) -> NDArray[np.int16]:
    """Return the labels, with a row for each site."""
    uniforms, bits = rng.random((L, size)), _FIRST_BITS
    while (labels := at_precision(bits, lambda: _one_pass(rates, uniforms))) is None:
        bits *= 2
        check_pass(work(L, size, bits))
    return labels


def _one_pass(rates: Rates, uniforms: Floats) -> NDArray[np.int16] | None:
    """Return the labels, or None if flint's precision is too low for one of the probabilities."""
    L, size = uniforms.shape
    hole, _, particle = letter_matrices(rates, L + 1, to_ball)
    any_letter = site_matrix(rates, L + 1, to_ball, hole=1, zeta=1)
    # For each site, from the last: a particle there, followed by anything.
    column, occupied = closing_vector(rates, L + 1, to_ball), []
    for _ in tracked(range(L), "weights"):
        occupied.append(right_step(particle, column))
        column = right_step(any_letter, column)
    labels = np.empty((L, size), np.int16)
    # Each entry is a start that some samples share: its row, its weight with any ending, and those samples.
    pending: list[tuple[Vector, arb, NDArray[np.int64]]] = [([arb(1)], column[0], np.arange(size))]
    while pending:
        check_clock()
        row, weight, samples = pending.pop()
        site = len(row) - 1
        full = dot(row, occupied[-1 - site])
        if not (chance := full / weight).rad() < _WIDEST:
            return None
        labels[site, samples] = is_full = uniforms[site, samples] < float(chance)
        for letter, part, which in ((hole, weight - full, ~is_full), (particle, full, is_full)):
            if site + 1 < L and which.any():
                pending.append((left_step(row, letter), part, samples[which]))
    return labels
