"""The number n of some species on a range of sites: its distribution and its cumulants.

Both are Taylor coefficients of f(ζ), the mean of ζⁿ: about 0, and about 1. A route either takes a power
series for ζ, or gives f at a few real points. See "Numbers in a window" in docs/bounds/words.md.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import chain
from typing import Any

from flint import arb, arb_poly, fmpq, fmpq_series, fmpz

from masep._core.plan import Offer, Plan, cheapest, followed_by, replanned
from masep._core.results import Lift
from masep._core.work import Work
from masep._methods.base import Request
from masep._observables.coefficients import distribution_offers
from masep._rates.fugacities import Fugacities
from masep._words import resolvent, whole_lattice
from masep._words.choice import offers
from masep._words.gaps import spectral_gap
from masep._words.independence import has_mirror
from masep._words.word import Query, Run, Word
from qfuncs.proving import Scalar, widen

MAX_ORDER = 100
_MOST_POINTS = 2000
# If more bits than this would cancel, the largest eigenvalue is taken out instead.
_MOST_CANCELLED = 128


def number_distribution(request: Request, window: range, labels: Sequence[int]) -> list[Any]:
    """Return the probability of each number of the species with these labels, from 0 to all of the window."""
    return cheapest(_query(request, window), partial(_distribution_offers, labels)).run()


def number_cumulants(request: Request, window: range, labels: Sequence[int], order: int) -> list[Any]:
    return cheapest(_query(request, window), partial(_cumulant_offers, labels, order)).run()


def _query(request: Request, window: range) -> Query:
    """Return a query that holds the window, so that a refusal can shrink it with the lattice."""
    return Query.of(request, [(Run(window.start, window.stop - window.start, request.fugacities),)])


def _at(query: Query, labels: Sequence[int], points: Sequence[Scalar], before: Word = ()) -> Query:
    ((run,),) = query.words
    weights = (Fugacities.counting(query.rates, labels, zeta) for zeta in points)
    return replace(query, words=tuple((*before, run._replace(weights=each)) for each in weights))


def _fixed_number(query: Query, labels: Sequence[int]) -> int | None:
    """Return the number if it never changes."""
    present = query.rates.present_species()
    if set(labels) & {0, *present}:
        return None if present else query.words[0][0].length
    return 0


def _distribution_offers(labels: Sequence[int], query: Query) -> Iterator[Offer]:
    rates, m = query.rates, query.words[0][0].length
    if (fixed := _fixed_number(query, labels)) is not None:
        yield Plan(
            "closed_form", lambda lift: [fmpq(int(n == fixed)) for n in range(m + 1)], partial(Work, m)
        )
        return
    if m == query.longest:
        yield from distribution_offers(query, labels[0] if len(labels) == 1 else None)
        return

    def from_series(means: Sequence[Scalar], lift: Lift) -> list[Scalar]:
        return _coefficients(means[0], m + 1)

    yield from followed_by(offers(_at(query, labels, [fmpq_series([0, 1], prec=m + 1)])), from_series)
    most = 1 if not rates.q and 1 < labels[0] < rates.species else m  # at q = 0, only one particle is deep
    points = [fmpq(2 * j - most, most + 1) for j in range(most + 1 if most <= _MOST_POINTS else 0)]

    def from_points(means: Sequence[Scalar], lift: Lift) -> list[Scalar]:
        return _interpolated(points, means) + [fmpq(0)] * (m - most)

    if points:
        lost = (
            4 * most
            + _rarity(query, labels)
            + 2 * query.longest.bit_length() * (0 < labels[0] < rates.species)
        )
        yield from followed_by(
            resolvent.offers(_at(query, labels, points)), from_points, lost, partial(Work, m * m)
        )


def _cumulant_offers(labels: Sequence[int], order: int, query: Query) -> Iterator[Offer]:
    rates, L, (run,) = query.rates, query.longest, query.words[0]
    m = run.length
    if (fixed := _fixed_number(query, labels)) is not None:
        yield Plan("closed_form", lambda lift: [fmpq(fixed)] + [fmpq(0)] * (order - 1), partial(Work, order))
        return
    # The mirror that swaps particles and holes negates the odd cumulants after the mean.
    is_even = run.start + run.stop == L + 2 and has_mirror(rates, labels)

    def cumulants(moments: Sequence[Scalar]) -> list[Scalar]:
        values = _from_factorial_moments(moments)
        return [fmpq(0) if is_even and k % 2 and k > 1 else value for k, value in enumerate(values, start=1)]

    def from_series(means: Sequence[Scalar], lift: Lift) -> list[Scalar]:
        return cumulants(_coefficients(means[0], order + 1)[1:])

    # A moment of order k is about m^k. The cumulant is about m, or m^(k/2) in the maximal-current phase.
    gap, is_middle = spectral_gap(rates), 0 < labels[0] < rates.species
    lost = (order - 1) * m.bit_length() // (1 if gap or is_middle else 2) + 4 * order
    algebra = partial(Work, 3 * order**2)
    yield from followed_by(
        offers(_at(query, labels, [fmpq_series([1, 1], prec=order + 1)])), from_series, lost, algebra
    )
    if query.exact:
        return

    rare = _rarity(query, labels)
    is_split = rare > _MOST_CANCELLED and gap is not None and gap.is_at_right and rates.linked_species == 1
    if is_middle:  # their mean number may be small
        lost += m.bit_length() + 3 * (L // m).bit_length() // 2
    # At high density, the largest eigenvalue left of the window allows no middle particle in it.
    before = (Run(1, run.start - 1, query.fugacities, without_top=True),) * is_split
    count, rounding = 3 * order + 1, 16 + 6 * order + rare * (not is_split)
    steps = range(-(count // 2), count - count // 2)

    @cache
    def by_points(bits: int) -> dict[str, Offer]:
        """Space the points so that the terms past their number are negligible for so many right bits."""
        spacing = math.ceil((bits + lost) / (count - order)) + 2
        points = [fmpq(j, 2 ** (spacing + m.bit_length())) for j in steps]

        def from_points(means: Sequence[Scalar], lift: Lift) -> list[Scalar]:
            rises = [arb(mean - means[steps.index(0)]) for mean in means]
            # The coefficient of h^k in f(1 + h) is at most the mean times m^(k−1)/k!, and not negative.
            mean, sizes = (rises[-1] / points[-1]).abs_upper(), (abs(arb(h * m)) for h in points)
            errors = (mean / m * size**count * size.exp() / math.factorial(count) for size in sizes)
            return cumulants(_interpolated(points, list(map(widen, rises, errors)))[1 : order + 1])

        sampled = _at(replace(query, bits=bits), labels, [1 + h for h in points], before)
        found = chain(resolvent.offers(sampled), () if is_split else whole_lattice.offers(sampled))
        return {
            offer.route: offer
            for offer in followed_by(found, from_points, lost + rounding + order * spacing, algebra)
        }

    yield from replanned(by_points, query.bits)


def _rarity(query: Query, labels: Sequence[int]) -> int:
    """Estimate −log₂ of the mean number, where the middle species keep to one end of the lattice."""
    rates, (run,), gap = query.rates, query.words[0], spectral_gap(query.rates)
    if gap is None or not 0 < labels[0] < rates.species:
        return 0
    return int(
        gap.bits * (run.start - 1 if gap.is_at_right else (query.longest + 1 - run.stop) * (1 not in labels))
    )


def _coefficients(series: Scalar, count: int) -> list[Scalar]:
    return [series[k] + fmpq(0) for k in range(count)]


def _interpolated(points: Sequence[fmpq], values: Sequence[Scalar]) -> list[Scalar]:
    """Return the coefficients of the polynomial through these points."""
    polynomial = arb_poly.interpolate(list(map(arb, points)), list(map(arb, values)), algorithm="newton")
    return [polynomial[k] for k in range(len(points))]


def _from_factorial_moments(moments: Sequence[Scalar]) -> list[Scalar]:
    """Return the cumulants from the means of C(n, 1), C(n, 2), …."""
    logarithm: list[Scalar] = []  # k times the coefficient of h^k in log f(1 + h)
    for k, moment in enumerate(moments):
        logarithm.append((k + 1) * moment - sum(logarithm[j] * moments[k - 1 - j] for j in range(k)))
    # With h = e^t − 1, the term h^k has the coefficients k!·S(n, k)/n! in t.
    return [
        sum(value * (math.factorial(k) * fmpz.stirling_s2(n, k + 1)) for k, value in enumerate(logarithm[:n]))
        for n in range(1, len(moments) + 1)
    ]
