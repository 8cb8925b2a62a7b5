"""The solved master equation, and the normalisation that makes its weights those of the matrix product."""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache
from itertools import count, islice
from typing import Any

from flint import fmpq
from gmpy2 import mpq

from masep._core.reading import read_length
from masep._core.results import keep_exact
from masep._rates import Rates, SingleRates
from masep.enumeration import _generator
from masep.enumeration._generator import Configuration, Rules
from masep.enumeration._solver import Chain
from qfuncs import DomainError
from qfuncs.proving import Exact, Scalar, to_mpq

MAX_STATES = 20_000
# A weight has up to L² times the bits in the rates, and lifting it takes time quadratic in that.
_MAX_LIFTING_WORK = 5 * 10**13


def read_size(rates: Rates, L: Any, lowest: int = 0, most: int = MAX_STATES) -> int:
    longest = 0
    while (rates.species + 1) ** (longest + 1) <= most:
        longest += 1
    advice = (
        f"the enumeration takes at most {most:,} configurations and there are {rates.species + 1}^L, "
        "so use the model's own methods instead"
    )
    return read_length(L, lowest, longest, advice)


def solution(rates: Rates, L: int) -> dict[Configuration, Any]:
    """Return integers proportional to the probabilities of the recurrent configurations."""
    check_digits(rates, L, 1)
    return _solve(_generator.local_rules(rates), L)


def check_digits(rates: Rates, L: int, order: int) -> None:
    """Refuse rates so long that lifting ``order`` vectors, each longer than the last, would take minutes."""
    rules = _generator.local_rules(rates)
    numbers = {rules.q, *(rate for row in (*rules.left, *rules.right) for _, rate in row)}
    numbers |= {rules.forward} - {1}
    bits = sum(rate.numerator.bit_length() + rate.denominator.bit_length() for rate in numbers)
    if (rates.species + 1) ** L * (L * L * bits) ** 2 * order**3 > _MAX_LIFTING_WORK:
        raise DomainError(
            f"the rates have too many digits for the enumeration at L = {L}; "
            f"use a smaller L{' or order' * (order > 1)}, or rates that are simpler fractions"
        )


def weighted_sum(rates: Rates, L: Any, fugacities: Sequence[Exact]) -> Scalar:
    """Return Σ weight·∏ ζ_j^(number of j) as an ``fmpq`` or ``ComplexRational``, for exact ζ_0, …, ζ_N."""
    L = read_size(rates, L)
    by_content: dict[Configuration, int] = defaultdict(int)
    for configuration, weight in solution(rates, L).items():
        by_content[tuple(sorted(configuration))] += int(weight)
    factors: Sequence[Scalar] = fugacities
    total = sum(
        math.prod((factors[j] for j in content), start=weight) for content, weight in by_content.items()
    )
    unit = unit_weight(rates, L)
    return total * fmpq(int(unit.numerator), int(unit.denominator))


def unit_weight(rates: Rates, L: int) -> Any:
    """Return the factor that turns the integers of ``solution`` into weights, pole-free for one species."""
    state = solution(rates, L)
    if isinstance(rates, SingleRates):
        return _pole_free_total(rates, L) / sum(state.values())
    return 1 / (to_mpq(rates.alpha + rates.gamma) ** L * state[(0,) * L])


@lru_cache(maxsize=4)
def _pole_free_total(rates: SingleRates, L: int) -> Any:
    """Return Z_L from ⟨W|(αE − γD)^L|V⟩ = 1: the mean of α^(holes)·(−γ)^(particles) is 1/Z_L."""
    if _has_pole(rates, L):
        return _across_pole(rates if rates.forward else rates.mirrored(), L)
    state, alpha, gamma = solution(rates, L), to_mpq(rates.alpha), to_mpq(rates.gamma)
    tilted = sum(
        weight * alpha ** (L - sum(sites)) * (-gamma) ** sum(sites) for sites, weight in state.items()
    )
    return to_mpq(rates.normalisation(L, False, keep_exact)) * sum(state.values()) / tilted


def _across_pole(rates: SingleRates, L: int) -> Any:
    """Interpolate the pole-free Z_L, which has degree below 2L in a shift of both α and β."""
    shifted = ((n, replace(rates, alpha=rates.alpha + n, beta=rates.beta + n)) for n in count(1))
    regular = islice(((n, moved) for n, moved in shifted if not _has_pole(moved, L)), 2 * L)
    values = {n: _pole_free_total(moved, L) for n, moved in regular}
    return sum(value * math.prod(mpq(m, m - n) for m in values if m != n) for n, value in values.items())


def _has_pole(rates: SingleRates, L: int) -> bool:
    return (k := rates.first_pole()) is not None and k < L


@lru_cache(maxsize=4)
def _solve(rules: Rules, L: int) -> dict[Configuration, Any]:
    root = (0,) * L
    while True:
        states, jumps = _reachable(rules, root)
        # The stationary state is unique, so it lives on these if all of them lead back to the root.
        if not (beyond := _without_return(jumps)):
            return dict(zip(states, Chain(jumps).stationary_vector(), strict=True))
        root = states[max(beyond)]


def _reachable(rules: Rules, root: Configuration) -> tuple[list[Configuration], list[dict[int, Any]]]:
    states, index, jumps = [root], {root: 0}, []
    for source in states:
        targets = _generator.moves(rules, source)
        for target in targets:
            if target not in index:
                index[target] = len(states)
                states.append(target)
        jumps.append({index[target]: rate for target, rate in targets.items()})
    return states, jumps


def _without_return(jumps: list[dict[int, Any]]) -> set[int]:
    """Return the states from which state 0 cannot be reached."""
    sources = defaultdict(list)
    for source, targets in enumerate(jumps):
        for target in targets:
            sources[target].append(source)
    left, front = set(range(1, len(jumps))), {0}
    while front := {source for state in front for source in sources[state]} & left:
        left -= front
    return left
