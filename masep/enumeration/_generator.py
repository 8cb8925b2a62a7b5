"""The Markov generator, from the rates alone."""

from collections.abc import Iterator
from itertools import permutations, product
from typing import Any, NamedTuple, TypeAlias

from masep._rates import MultiRates, Rates, SingleRates
from qfuncs.proving import to_mpq

Configuration: TypeAlias = tuple[int, ...]
# For each species, the pairs (new species, rate) of what may replace it.
Reservoir: TypeAlias = tuple[tuple[tuple[int, Any], ...], ...]


class Rules(NamedTuple):
    """All that defines the dynamics. Rates are ``mpq``."""

    forward: Any
    q: Any
    left: Reservoir
    right: Reservoir


def local_rules(rates: Rates) -> Rules:
    """Return the moves that the rates allow in the bulk and at its ends."""
    N = rates.species
    q, alpha, beta, gamma, delta = map(to_mpq, (rates.q, rates.alpha, rates.beta, rates.gamma, rates.delta))
    right = [(0, N, delta), (N, 0, beta)]
    if isinstance(rates, SingleRates):
        left = [(0, 1, alpha), (1, 0, gamma)]
        return Rules(to_mpq(rates.forward), q, _by_species(left, N), _by_species(right, N))
    assert isinstance(rates, MultiRates)
    gamma_tilde = gamma * (alpha + gamma + q - 1) / (alpha + gamma)
    left = [(0, 1, gamma), (0, N, alpha), (1, N, alpha), (N, 1, gamma_tilde)]
    exchanges = [tuple(map(to_mpq, pair)) for pair in rates.exchanges]
    for i in range(2, N // 2 + 1):
        gamma_j, alpha_j = exchanges[2 * i - 3]  # j = 2i − 2
        left += [(i, N + 1 - i, alpha_j), (N + 1 - i, i, gamma_j)]
    for i in range(1, (N - 1) // 2 + 1):
        delta_j, beta_j = exchanges[2 * i - 2]  # j = 2i − 1
        right += [(i, N - i, delta_j), (N - i, i, beta_j)]
    return Rules(to_mpq(1), q, _by_species(left, N), _by_species(right, N))


def moves(rules: Rules, source: Configuration) -> dict[Configuration, Any]:
    """Return the rate of the jump to each configuration that ``source`` can jump to."""
    rates: dict[Configuration, Any] = {}
    for target, rate in _jumps(rules, source):
        if rate:
            # On one site, both reservoirs can make the same jump.
            rates[target] = rates.get(target, 0) + rate
    return rates


class Move(NamedTuple):
    """One local move, in all the configurations that allow it."""

    # Their indices: the labels read as a number in base N + 1, site 1 first.
    sources: Any
    # What the move adds to the index.
    shift: int
    rate: Any
    # 1 if species N enters at the left end, −1 if it leaves there, and else 0.
    crossing: int


def local_moves(rules: Rules, L: int) -> Iterator[Move]:
    import numpy as np

    base = len(rules.left)
    indices = np.arange(base**L, dtype=np.int32)

    def move(site: int, width: int, old: int, new: int, rate: Any, crossing: int = 0) -> Iterator[Move]:
        place = base ** (L - site - width)
        if rate:
            sources = indices.reshape(-1, base**width, place)[:, old].ravel()
            yield Move(sources, (new - old) * place, rate, crossing)

    for old in range(base if L else 0):
        for new, rate in rules.left[old]:
            yield from move(0, 1, old, new, rate, (new == base - 1) - (old == base - 1))
        for new, rate in rules.right[old]:
            yield from move(L - 1, 1, old, new, rate)
    for site, (first, second) in product(range(L - 1), permutations(range(base), 2)):
        yield from move(
            site, 2, first * base + second, second * base + first, swap_rate(rules, first, second)
        )


def swap_rate(rules: Rules, first: int, second: int) -> Any:
    """Return the rate at which neighbours of different species change places."""
    return rules.q if first < second else rules.forward


def _jumps(rules: Rules, source: Configuration) -> Iterator[tuple[Configuration, Any]]:
    if not source:
        return
    for species, rate in rules.left[source[0]]:
        yield (species, *source[1:]), rate
    for site in range(len(source) - 1):
        first, second = source[site : site + 2]
        if first != second:
            yield (*source[:site], second, first, *source[site + 2 :]), swap_rate(rules, first, second)
    for species, rate in rules.right[source[-1]]:
        yield (*source[:-1], species), rate


def _by_species(table: list[tuple[int, int, Any]], N: int) -> Reservoir:
    return tuple(tuple((new, rate) for old, new, rate in table if old == species) for species in range(N + 1))
