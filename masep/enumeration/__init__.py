"""The stationary state from the master equation alone: an independent check on every other method.

Nothing here uses the matrix product solution. A lattice may have up to ``MAX_STATES`` configurations, and
all results are exact, as gmpy2's ``mpq``. The last few solutions are kept, so asking for several quantities
costs one solve. Within the package, ``_weighted_sum`` also serves complex fugacities.

>>> import masep
>>> model = masep.Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
>>> masep.enumeration.partition_function(model, 4)
mpq(86233847595755,206710354242)
"""

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import fmpq
from gmpy2 import mpq

from masep._rates import read_fugacity, read_length, read_list
from masep._results import Table, to_table
from masep.enumeration import _generator
from masep.enumeration._generator import Configuration, Rules
from masep.enumeration._solver import stationary_vector
from qfuncs import DomainError
from qfuncs.proving import Exact, Scalar, to_mpq

if TYPE_CHECKING:
    from masep._model import Model

__all__ = [
    "MAX_STATES",
    "Transition",
    "coefficients",
    "currents",
    "densities",
    "grand_partition_function",
    "number_distribution",
    "partition_function",
    "profile",
    "stationary_state",
    "transitions",
    "variances",
    "weights",
]

MAX_STATES = 20_000
# A weight has up to L² times the bits in the rates, and lifting it takes time quadratic in that.
_MAX_LIFTING_WORK = 5 * 10**13


class Transition(NamedTuple):
    """One off-diagonal entry of the Markov generator."""

    source: Configuration
    target: Configuration
    rate: Any


def transitions(model: "Model", L: Any) -> list[Transition]:
    """Return every jump with a rate above 0, sorted by source and then by target.

    The generator's diagonal entry for a configuration is minus the sum of the rates that leave it.

    >>> import masep
    >>> for source, target, rate in transitions(masep.Model(q=0, alpha="1/3", beta=2), 1):
    ...     print(source, target, rate)
    (0,) (2,) 1/3
    (1,) (2,) 1/3
    (2,) (0,) 2
    """
    L, rules = _read_length(model, L), _generator.local_rules(model)
    return [
        Transition(source, target, rate)
        for source in product(range(model.N + 1), repeat=L)
        for target, rate in sorted(_generator.moves(rules, source).items())
    ]


def stationary_state(model: "Model", L: Any) -> dict[Configuration, Any]:
    """Return the probability of every configuration, in lexicographic order. Transient ones have 0."""
    L = _read_length(model, L)
    state = _solution(model, L)
    return _rescaled(state, mpq(1, sum(state.values())), model.N, L)


def weights(model: "Model", L: Any) -> dict[Configuration, Any]:
    """Return the stationary state scaled so that the empty lattice weighs (α+γ)^−L."""
    L = _read_length(model, L)
    state = _solution(model, L)
    return _rescaled(state, _unit_weight(model, state, L), model.N, L)


def partition_function(model: "Model", L: Any, xi: Any = 1) -> Any:
    """Return Z_L(ξ): the sum of the weights, with a real factor ξ for each particle of species 1 to N−1."""
    L = _read_length(model, L)
    return to_mpq(_weighted_sum(model, L, [_read_real(xi, "xi")] * (model.N - 1) + [fmpq(1)]))


def grand_partition_function(model: "Model", L: Any, fugacities: Any) -> Any:
    """Return the sum of the weights, with a real factor ζ_j for each particle of species j = 1 to N."""
    L = _read_length(model, L)
    entries = read_list(fugacities, "fugacities", "[1, '1/2']", model.N)
    if len(entries) != model.N:
        raise DomainError(f"fugacities must have {model.N} entries, one for each species, not {len(entries)}")
    zetas = [_read_real(entry, f"zeta_{j}") for j, entry in enumerate(entries, start=1)]
    return to_mpq(_weighted_sum(model, L, zetas))


def coefficients(model: "Model", L: Any) -> Table:
    """Return Z_{L,k} for k = 0 to L: the total weight with k particles of species 1 to N−1."""
    L = _read_length(model, L)
    totals = [mpq(0)] * (L + 1)
    for configuration, weight in weights(model, L).items():
        totals[sum(0 < species < model.N for species in configuration)] += weight
    return to_table(totals)


def number_distribution(model: "Model", L: Any) -> Table:
    """Return P_k for k = 0 to L: the probability of k particles of species 1 to N−1."""
    totals = coefficients(model, L)
    return to_table([total / sum(totals) for total in totals])


def profile(model: "Model", L: Any) -> Table:
    """Return the probability of each species at each site, with shape (L, N+1) and holes first."""
    L, width = _read_length(model, L), model.N + 1
    state = _solution(model, L)
    totals = [0] * (L * width)
    for configuration, weight in state.items():
        for site, species in enumerate(configuration):
            totals[site * width + species] += weight
    return _averages(totals, state).reshape(L, width)


def densities(model: "Model", L: Any) -> Table:
    """Return the mean fraction of the sites that each species holds, holes first."""
    L = _read_length(model, L, lowest=1)
    return to_table([mean / L for mean in _number_moments(model, L, 1)])


def variances(model: "Model", L: Any) -> Table:
    """Return the variance of the number of particles of each species, holes first."""
    L = _read_length(model, L)
    moments = zip(_number_moments(model, L, 1), _number_moments(model, L, 2), strict=True)
    return to_table([square - mean**2 for mean, square in moments])


def currents(model: "Model", L: Any) -> Table:
    """Return the net flux to the right of each species, holes first.

    It is measured across the first bond, or for L = 1 into the right reservoir.
    """
    L, rules = _read_length(model, L, lowest=1), _generator.local_rules(model)
    state = _solution(model, L)
    totals = [0] * (model.N + 1)
    for (outgoing, *rest), weight in state.items():
        swaps = [(rest[0], _generator.swap_rate(rules, outgoing, rest[0]))] if rest else rules.right[outgoing]
        for incoming, rate in swaps:
            totals[outgoing] += weight * rate
            totals[incoming] -= weight * rate
    return _averages(totals, state)


def _weighted_sum(model: "Model", L: Any, fugacities: Sequence[Exact]) -> Scalar:
    """Return Σ weight·∏ ζ_j^(number of j) as an ``fmpq`` or ``ComplexRational``, for exact ζ_1, …, ζ_N."""
    L = _read_length(model, L)
    state = _solution(model, L)
    by_content: dict[Configuration, int] = defaultdict(int)
    for configuration, weight in state.items():
        by_content[tuple(sorted(configuration))] += int(weight)
    factors: list[Scalar] = [fmpq(1), *fugacities]
    total = sum(
        math.prod((factors[j] for j in content), start=weight) for content, weight in by_content.items()
    )
    unit = _unit_weight(model, state, L)
    return total * fmpq(int(unit.numerator), int(unit.denominator))


def _number_moments(model: "Model", L: int, power: int) -> Table:
    state = _solution(model, L)
    totals = [0] * (model.N + 1)
    for configuration, weight in state.items():
        for species, number in Counter(configuration).items():
            totals[species] += weight * number**power
    return _averages(totals, state)


def _averages(totals: Sequence[Any], state: dict[Configuration, Any]) -> Table:
    norm = mpq(sum(state.values()))
    return to_table([total / norm for total in totals])


def _unit_weight(model: "Model", state: dict[Configuration, Any], L: int) -> Any:
    return 1 / ((model.alpha + model.gamma) ** L * state[(0,) * L])


def _rescaled(state: dict[Configuration, Any], unit: Any, N: int, L: int) -> dict[Configuration, Any]:
    return {sites: state.get(sites, 0) * unit for sites in product(range(N + 1), repeat=L)}


def _solution(model: "Model", L: int) -> dict[Configuration, Any]:
    """Return integers proportional to the probabilities of the recurrent configurations."""
    rules = _generator.local_rules(model)
    rates = {rules.q, *(rate for row in (*rules.left, *rules.right) for _, rate in row)}
    bits = sum(rate.numerator.bit_length() + rate.denominator.bit_length() for rate in rates)
    if (model.N + 1) ** L * (L * L * bits) ** 2 > _MAX_LIFTING_WORK:
        raise DomainError(
            f"the rates have too many digits for the enumeration at L = {L}; "
            "use a smaller L, or rates that are simpler fractions"
        )
    return _solve(rules, L)


@lru_cache(maxsize=4)
def _solve(rules: Rules, L: int) -> dict[Configuration, Any]:
    # Every configuration can empty itself, so the recurrent ones are those that the empty lattice leads to.
    states = [(0,) * L]
    index = {states[0]: 0}
    jumps = []
    for source in states:
        targets = _generator.moves(rules, source)
        for target in targets:
            if target not in index:
                index[target] = len(states)
                states.append(target)
        jumps.append({index[target]: rate for target, rate in targets.items()})
    return dict(zip(states, stationary_vector(jumps), strict=True))


def _read_length(model: "Model", L: Any, lowest: int = 0) -> int:
    if not hasattr(model, "exchange_rates"):
        raise DomainError(f"model must be a masep.Model, not of type {type(model).__name__}")
    longest = 0
    while (model.N + 1) ** (longest + 1) <= MAX_STATES:
        longest += 1
    advice = (
        f"the enumeration takes at most {MAX_STATES:,} configurations and there are {model.N + 1}^L, "
        "so use the model's own methods instead"
    )
    return read_length(L, lowest, longest, advice)


def _read_real(value: Any, name: str) -> fmpq:
    fugacity = read_fugacity(value, name)
    if not isinstance(fugacity, fmpq):
        raise DomainError(
            f"{name} must be real for an exact result, not {fugacity}; "
            "the model's own method takes a complex one with method='enumeration'"
        )
    return fugacity
