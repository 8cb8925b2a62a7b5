"""The generator with a factor e^μ for each net entry of species N at the left end."""

import math
from typing import Any

from flint import arb, fmpq
from gmpy2 import mpq

from masep._core.arithmetic import dot
from masep._core.extras import require
from masep._core.progress import tracked
from masep._core.reading import read_fugacity
from masep._rates import Rates
from masep.enumeration import _generator, _state
from masep.enumeration._solver import Chain
from qfuncs import DomainError
from qfuncs.proving import abbreviate, at_precision

_MAX_MU = 10**6


def read_mu(value: object) -> fmpq:
    mu = read_fugacity(value, "mu")
    if not (isinstance(mu, fmpq) and abs(mu) <= _MAX_MU):
        raise DomainError(
            f"mu must be a real number from -{_MAX_MU:,} to {_MAX_MU:,}, not {abbreviate(value)}"
        )
    return mu


def sparse_generator(rates: Rates, L: int, mu: fmpq) -> Any:
    import numpy as np

    sparse = require("scipy.sparse", "The sparse generator", extra="sparse", library="scipy")
    size = (rates.species + 1) ** L
    everything, diagonal = np.arange(size, dtype=np.int32), np.zeros(size)
    rows, columns, values = [everything], [everything], [diagonal]
    for sources, shift, rate, crossing in _generator.local_moves(_generator.local_rules(rates), L):
        plain, tilted = (_to_float(rate, exponent) for exponent in (fmpq(0), mu * crossing))
        diagonal[sources] -= plain
        rows.append(sources)
        columns.append(sources + shift)
        values.append(np.full(len(sources), tilted))
    entries, *places = map(np.concatenate, (values, rows, columns))
    return sparse.csr_array((entries, places), shape=(size, size))


def _to_float(rate: Any, exponent: fmpq) -> float:
    value = at_precision(
        100, lambda: float(arb(int(rate.numerator)) / int(rate.denominator) * arb(exponent).exp())
    )
    if not 1e-300 <= value <= 1e300:
        raise DomainError("each rate, also with its factor of exp(mu), must be 0 or from 1e-300 to 1e300")
    return value


def cumulants(rates: Rates, L: int, order: int) -> list[Any]:
    """Return the derivatives of the top eigenvalue in μ, from those of its eigenvector, one after another."""
    _state.check_digits(rates, L, order)
    rules, state, N = _generator.local_rules(rates), _state.solution(rates, L), rates.species
    index, total = {sites: i for i, sites in enumerate(state)}, sum(state.values())
    crossings = [
        (i, index[new, *sites[1:]], rate, 1 if new == N else -1)
        for sites, i in index.items()
        for new, rate in rules.left[sites[0]]
        if rate and N in (new, sites[0])
    ]
    chain = Chain(
        [{index[to]: rate for to, rate in _generator.moves(rules, sites).items()} for sites in state]
    )
    vectors, values = [[mpq(weight, total) for weight in state.values()]], list[Any]()
    for n in tracked(range(1, order + 1), "orders"):
        # The n-th derivative of M·P = E·P, with P normalised at every μ.
        flow = [mpq(0)] * len(state)
        for source, target, rate, sign in crossings:
            terms = (math.comb(n, k) * sign**k * vectors[n - k][source] for k in range(1, n + 1))
            flow[target] += rate * sum(terms)
        values.append(sum(flow))
        if n < order:
            factors = [math.comb(n, k) * values[n - k - 1] for k in range(n)]
            vector = chain.solve([dot(factors, row) - x for *row, x in zip(*vectors, flow, strict=True)])
            excess = sum(vector)
            vectors.append([x - excess * p for x, p in zip(vector, vectors[0], strict=True)])
    return values
