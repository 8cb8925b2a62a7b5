"""Independent configurations from the stationary state. docs/bounds/samples.md bounds their error."""

from typing import Any, cast

import numpy as np
from flint import arb
from numpy.typing import NDArray

from masep._core.reading import read_length
from masep._core.work import Work, check_work
from masep._rates import Rates, SingleRates
from masep._rates.base import Frame
from masep._sampling import conditional, paths
from masep._sampling.wide import Integers, array_work, proved
from qfuncs import DomainError
from qfuncs.proving import abbreviate, powers, prove, read_integer, to_ball

TOTAL_VARIATION = 1e-9
MAX_SAMPLE_LENGTH = 10**5
MAX_SIZE = 10**9


def sample(frame: Frame, L: object, size: object, rng: object) -> Integers:
    rates = frame.rates
    depths = paths.linked_depths(rates)
    # Rounding adds at most (60 + 11·depths)(L + 3)·2^−53 to the total variation.
    longest = min(MAX_SAMPLE_LENGTH, int(0.9 * TOTAL_VARIATION * 2**53) // (60 + 11 * depths) - 3)
    length = read_length(L, 0, longest, "on a longer lattice, rounding could bias the samples")
    count = 1 if size is None else read_integer(size, "size", 0, MAX_SIZE)
    generator = _read_generator(rng)
    is_empty = not length * count
    labels = (
        np.zeros((length, count), np.int16) if is_empty else _draw(rates, length, count, depths, generator)
    )
    labels = labels[::-1] if frame.reverses_sites else labels
    rows = (1 - labels if frame.swaps_labels else labels).T.astype(np.int64, order="C")
    return rows[0] if size is None else rows


def _draw(rates: Rates, L: int, size: int, depths: int, rng: np.random.Generator) -> NDArray[np.int16]:
    """Return the labels for standard rates, with a row for each site."""

    def check(work: Work, cause: str = "") -> None:
        # The result has 8 bytes for each site, and is made from two arrays with 2.
        whole = work + array_work(0, 5 * L * size, 12 * L * size)
        check_work(whole, f"{size:,} samples of L = {L:,}{cause}", "draw fewer at a time, or use a smaller L")

    if rates.species == 1 and (L == 1 or not rates.alpha):
        check(array_work(4 * L, 4 * L * size, 20 * size))
        return _independent_sites(rates, L, size, rng)
    if prove(lambda: rates.current_factor(L, to_ball), 1).real < 0:
        return _draw(cast("SingleRates", rates).mirrored().with_unit_hop(), L, size, depths, rng)[::-1]
    check(paths.work(L, size, depths))
    if (weights := paths.Paths(rates, L)).are_positive:
        return weights.draw(size, rng)
    check(conditional.work(L, size), ", each of L^2 steps as gamma*delta > alpha*beta here,")
    return conditional.draw(rates, L, size, rng)


def _independent_sites(rates: Rates, L: int, size: int, rng: np.random.Generator) -> NDArray[np.int16]:
    """Draw one site, or a lattice with α = 0, which is in equilibrium with its right end."""

    def densities() -> list[list[Any]]:
        leaving = rates.beta + rates.gamma if L == 1 else rates.beta
        entering = [(rates.alpha + rates.delta) * power for power in powers(arb(rates.q), L)[::-1]]
        return [[rate if rate == 0 else rate / (rate + leaving) for rate in entering]]

    labels = np.empty((L, size), np.int16)
    for site, density in zip(labels, proved(densities, L)[0].scaled(0), strict=True):
        site[:] = rng.random(size) < density
    return labels


def _read_generator(rng: Any) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise DomainError(
            f"rng must be a seed of at least 0 or a numpy Generator, not {abbreviate(rng)}"
        ) from None
