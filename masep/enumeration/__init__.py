"""The stationary state from the master equation alone: an independent check on every other method.

Nothing here uses the matrix product solution. A lattice may have up to ``MAX_STATES`` configurations, and
all results but ``generator`` are exact, as gmpy2's ``mpq``. The last few solutions are kept, so asking for
several quantities costs one solve.

>>> import masep
>>> model = masep.Model(q="1/2", alpha="3/5", gamma="3/10", beta="7/10", delta="1/10")
>>> masep.enumeration.partition_function(model, 4)
mpq(86233847595755,206710354242)
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import TYPE_CHECKING, Any, NamedTuple

from flint import fmpq
from gmpy2 import mpq

from masep._core.events import Event, SitesLike, read_events
from masep._core.reading import read_fugacity, read_list
from masep._core.results import keep_exact
from masep._core.weights import WeightsLike, read_weights, read_window
from masep._core.work import one_call
from masep._rates import HasRates, Rates, rates_of
from masep.enumeration import _generator, _state, _tilted
from masep.enumeration._generator import Configuration
from masep.enumeration._state import MAX_STATES
from masep.enumeration._tilted import read_mu
from qfuncs import DomainError
from qfuncs.proving import read_integer, to_mpq, to_table
from qfuncs.typing import IntegerLike, NumberLike, Rational, Table

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_MAX_ORDER = 100
_MAX_SPARSE_STATES = 2**22

__all__ = [
    "MAX_STATES",
    "Transition",
    "coefficients",
    "correlation",
    "correlation_profile",
    "current_cumulants",
    "currents",
    "densities",
    "expectation",
    "generator",
    "grand_partition_function",
    "number_cumulants",
    "number_distribution",
    "partition_function",
    "profile",
    "stationary_state",
    "transitions",
    "variances",
    "weights",
]


def __dir__() -> list[str]:
    return __all__


class Transition(NamedTuple):
    """One off-diagonal entry of the Markov generator."""

    source: Configuration  #: The labels before the jump.
    target: Configuration  #: The labels after it.
    rate: Rational  #: The rate of the jump.


@one_call
def transitions(model: HasRates, L: IntegerLike) -> list[Transition]:
    """Return every jump with a rate above 0, sorted by source and then by target.

    The generator's diagonal entry for a configuration is minus the sum of the rates that leave it.

    >>> import masep
    >>> for source, target, rate in transitions(masep.Model(q=0, alpha="1/3", beta=2), 1):
    ...     print(source, target, rate)
    (0,) (2,) 1/3
    (1,) (2,) 1/3
    (2,) (0,) 2
    """
    rates, L = _read(model, L)
    rules = _generator.local_rules(rates)
    return [
        Transition(source, target, rate)
        for source in product(range(rates.species + 1), repeat=L)
        for target, rate in sorted(_generator.moves(rules, source).items())
    ]


@one_call
def generator(model: HasRates, L: IntegerLike, mu: NumberLike = 0) -> csr_array:
    """Return the generator in floats, as a SciPy CSR array whose entry [i, j] is the rate from i to j.

    A configuration's index is its labels read as a number in base N + 1, site 1 first. There may be 2²² of
    them. With ``mu``, species N enters at the left end with a factor e^μ and leaves there with e^−μ, and the
    diagonal stays as it is. The top eigenvalue is then the generating function of the current.

    >>> import masep
    >>> generator(masep.SingleSpecies(q=0, alpha=2, beta=3), 1).toarray().tolist()
    [[-2.0, 2.0], [3.0, -3.0]]
    """
    rates = rates_of(model)
    return _tilted.sparse_generator(rates, _state.read_size(rates, L, most=_MAX_SPARSE_STATES), read_mu(mu))


@one_call
def stationary_state(model: HasRates, L: IntegerLike) -> dict[Configuration, Rational]:
    """Return the probability of every configuration, in lexicographic order. Transient ones have 0."""
    rates, L = _read(model, L)
    state = _state.solution(rates, L)
    return _rescaled(state, mpq(1, sum(state.values())), rates.species, L)


@one_call
def weights(model: HasRates, L: IntegerLike, *, pole_free: bool = False) -> dict[Configuration, Rational]:
    """Return the stationary state scaled so that it adds up to Z_L."""
    rates, L = _read(model, L)
    state = _state.solution(rates, L)
    return _rescaled(
        state,
        _state.unit_weight(rates, L) / to_mpq(rates.normalisation(L, pole_free, keep_exact)),
        rates.species,
        L,
    )


@one_call
def partition_function(
    model: HasRates, L: IntegerLike, xi: NumberLike = 1, *, pole_free: bool = False
) -> Rational:
    """Return Z_L(ξ): the sum of the weights, with a real factor ξ for each particle that ξ counts."""
    rates, zeta = rates_of(model), _read_real(xi, "xi")
    zetas = [zeta if label in rates.counted_by_xi else 1 for label in range(1, rates.species + 1)]
    return grand_partition_function(model, L, zetas, pole_free=pole_free)


@one_call
def grand_partition_function(
    model: HasRates, L: IntegerLike, fugacities: Iterable[NumberLike], *, pole_free: bool = False
) -> Rational:
    """Return the sum of the weights, with a real factor ζ_j for each particle of species j = 1 to N."""
    rates, L = _read(model, L)
    entries = read_list(fugacities, "fugacities", "[1, '1/2']", rates.species)
    if len(entries) != rates.species:
        raise DomainError(
            f"fugacities must have {rates.species} entries, one for each species, not {len(entries)}"
        )
    zetas = [_read_real(entry, f"zeta_{j}") for j, entry in enumerate(entries, start=1)]
    return to_mpq(
        _state.weighted_sum(rates, L, [fmpq(1), *zetas]) / rates.normalisation(L, pole_free, keep_exact)
    )


@one_call
def coefficients(model: HasRates, L: IntegerLike, *, pole_free: bool = False) -> Table:
    """Return Z_{L,k} for k = 0 to L: the total weight with k of the particles that ξ counts."""
    total = partition_function(model, L, pole_free=pole_free)
    return to_table([total * probability for probability in number_distribution(model, L)])


@one_call
def number_distribution(
    model: HasRates,
    L: IntegerLike,
    species: IntegerLike | None = None,
    sites: range | IntegerLike | None = None,
) -> Table:
    """Return P_k, the probability of k of a ``species``, or of the particles that ξ counts.

    They are counted on a range of ``sites``, by default all, and k runs from 0 to the number of those sites.
    """
    rates, L = _read(model, L)
    counted = rates.counted_by_xi if species is None else [read_integer(species, "species", 0, rates.species)]
    window = read_window(sites, L)
    state, totals = _state.solution(rates, L), [0] * (len(window) + 1)
    for configuration, weight in state.items():
        totals[sum(configuration[site - 1] in counted for site in window)] += weight
    return _averages(totals, state)


@one_call
def number_cumulants(
    model: HasRates,
    L: IntegerLike,
    order: IntegerLike,
    species: IntegerLike | None = None,
    sites: range | IntegerLike | None = None,
) -> Table:
    """Return the first ``order`` cumulants of the number that ``number_distribution`` counts."""
    highest = read_integer(order, "order", 1, _MAX_ORDER)
    distribution = number_distribution(model, L, species, sites)
    moments = [sum(p * k**n for k, p in enumerate(distribution)) for n in range(highest + 1)]
    cumulants: list[Any] = []
    for n in range(1, highest + 1):
        lower = sum(math.comb(n - 1, k) * value * moments[n - 1 - k] for k, value in enumerate(cumulants))
        cumulants.append(moments[n] - lower)
    return to_table(cumulants)


@one_call
def expectation(model: HasRates, L: IntegerLike, weights: WeightsLike) -> Rational:
    """Return the mean of a product of real weights, given as {site or range: one weight for each label}."""
    rates, L = _read(model, L)
    factors = {
        site - 1: [to_mpq(_read_real(weight, "weights")) for weight in by_label]
        for window, by_label in read_weights(weights, L, rates.species)
        for site in window
    }
    state = _state.solution(rates, L)
    total = sum(
        math.prod((by_label[configuration[index]] for index, by_label in factors.items()), start=weight)
        for configuration, weight in state.items()
    )
    mean: Rational = total / mpq(sum(state.values()))
    return mean


@one_call
def profile(model: HasRates, L: IntegerLike) -> Table:
    """Return the probability of each species at each site, with shape (L, N+1) and holes first."""
    rates, L = _read(model, L)
    width = rates.species + 1
    state = _state.solution(rates, L)
    totals = [0] * (L * width)
    for configuration, weight in state.items():
        for site, species in enumerate(configuration):
            totals[site * width + species] += weight
    return _averages(totals, state, (L, width))


@one_call
def correlation(model: HasRates, L: IntegerLike, sites: SitesLike, *, connected: bool = False) -> Rational:
    """Return the probability that each site in {site: species} holds its species, or the joint cumulant."""
    rates, length = _read(model, L, lowest=1)
    events = read_events(sites, length, rates.species, connected)
    return _correlation(_state.solution(rates, length), events, connected)


@one_call
def correlation_profile(
    model: HasRates, L: IntegerLike, sites: SitesLike, *, connected: bool = False
) -> Table:
    """Return the correlation of ``sites`` with each species at each site, with shape (L, N+1)."""
    rates, length = _read(model, L, lowest=1)
    events, state = read_events(sites, length, rates.species, connected), _state.solution(rates, length)
    others = product(range(1, length + 1), range(rates.species + 1))
    return to_table([_correlation(state, [*events, other], connected) for other in others], (length, -1))


@one_call
def densities(model: HasRates, L: IntegerLike) -> Table:
    """Return the mean fraction of the sites that each species holds, holes first."""
    rates, L = _read(model, L, lowest=1)
    return to_table([mean / L for mean in _number_moments(rates, L, 1)])


@one_call
def variances(model: HasRates, L: IntegerLike) -> Table:
    """Return the variance of the number of particles of each species, holes first."""
    rates, L = _read(model, L)
    moments = zip(_number_moments(rates, L, 1), _number_moments(rates, L, 2), strict=True)
    return to_table([square - mean**2 for mean, square in moments])


@one_call
def currents(model: HasRates, L: IntegerLike) -> Table:
    """Return the net flux to the right of each species, holes first.

    It is measured across the first bond, or for L = 1 into the right reservoir.
    """
    rates, L = _read(model, L, lowest=1)
    rules = _generator.local_rules(rates)
    state = _state.solution(rates, L)
    totals = [0] * (rates.species + 1)
    for (outgoing, *rest), weight in state.items():
        swaps = [(rest[0], _generator.swap_rate(rules, outgoing, rest[0]))] if rest else rules.right[outgoing]
        for incoming, rate in swaps:
            totals[outgoing] += weight * rate
            totals[incoming] -= weight * rate
    return _averages(totals, state)


@one_call
def current_cumulants(model: HasRates, L: IntegerLike, order: IntegerLike) -> Table:
    """Return the first ``order`` cumulants, per unit time, of the net entry of species N at the left end.

    >>> import masep
    >>> print(*current_cumulants(masep.SingleSpecies(q=0, alpha=1, beta=1), 3, 2))
    5/14 143/1372
    """
    rates, L = _read(model, L, lowest=1)
    return to_table(_tilted.cumulants(rates, L, read_integer(order, "order", 1, _MAX_ORDER)))


def _correlation(state: dict[Configuration, Any], events: list[Event], connected: bool) -> Rational:
    # The weight of each set of events, as a bit mask, that are the only ones to happen.
    weights: Counter[int] = Counter()
    for sites, weight in state.items():
        weights[sum(1 << i for i, (site, label) in enumerate(events) if sites[site - 1] == label)] += weight
    total, everything = mpq(sum(state.values())), 2 ** len(events) - 1
    result: Rational = weights[everything] / total
    if not connected:
        return result
    # The cumulant is the term with every t_i in log(1 + x), where 1 + x is the mean of ∏(1 + t_i·indicator).
    x = {
        subset: sum(weight for mask, weight in weights.items() if mask & subset == subset) / total
        for subset in range(1, everything + 1)
    }
    power = x
    for exponent in range(2, len(events) + 1):
        power = {mask: sum(x[part] * power[mask - part] for part in _proper_subsets(mask)) for mask in x}
        result -= power[everything] * mpq((-1) ** exponent, exponent)
    return result


def _proper_subsets(mask: int) -> Iterator[int]:
    subset = mask
    while subset := (subset - 1) & mask:
        yield subset


def _number_moments(rates: Rates, L: int, power: int) -> Table:
    state = _state.solution(rates, L)
    totals = [0] * (rates.species + 1)
    for configuration, weight in state.items():
        for species, number in Counter(configuration).items():
            totals[species] += weight * number**power
    return _averages(totals, state)


def _averages(
    totals: Sequence[Any], state: dict[Configuration, Any], shape: tuple[int, ...] = (-1,)
) -> Table:
    norm = mpq(sum(state.values()))
    return to_table([total / norm for total in totals], shape)


def _rescaled(state: dict[Configuration, Any], unit: Any, N: int, L: int) -> dict[Configuration, Rational]:
    return {sites: state.get(sites, 0) * unit for sites in product(range(N + 1), repeat=L)}


def _read(model: HasRates, L: IntegerLike, lowest: int = 0) -> tuple[Rates, int]:
    rates = rates_of(model)
    return rates, _state.read_size(rates, L, lowest)


def _read_real(value: object, name: str) -> fmpq:
    fugacity = read_fugacity(value, name)
    if not isinstance(fugacity, fmpq):
        raise DomainError(
            f"{name} must be real for an exact result, not {fugacity}; "
            "the model's own method takes a complex one with method='enumeration'"
        )
    return fugacity
