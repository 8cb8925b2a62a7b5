"""Complex weights on a long lattice, by analytic continuation from real ones.

The weights move along a path w(s) that is real for real s, and reaches them at s = i. The mean is then
interpolated in s. See "Complex weights" in docs/bounds/words.md.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial

from flint import acb, arb, ctx, fmpq

from masep._core.plan import Offer, followed_by, replanned
from masep._core.results import Lift
from masep._rates.phase import Phase, phase_of
from masep._words import resolvent
from masep._words.word import Query, Run, Word
from qfuncs.proving import ComplexRational, Exact, Scalar, at_precision, height, to_ball, widen

_MOST_POINTS = 2000
# On a run up to this long the path is a straight line, and on a longer one the argument turns.
_SHORT = 8


def offers(query: Query) -> Iterator[Offer]:
    if not (query.is_real or query.terms or query.rates.q >= 1):
        yield from replanned(cache(partial(_offers, query)), query.bits)


def _offers(query: Query, bits: int) -> dict[str, Offer]:
    (word,) = query.words
    count, radius = _plan(query, bits)
    if count > _MOST_POINTS:
        return {}
    points = [fmpq(2 * j + 1 - count, count) for j in range(count)]
    lost = 2 * count + 8
    # Each weight is rounded so finely that their product moves by less than this power of 2.
    rounding = bits + 2 * lost
    words = at_precision(
        rounding + query.longest.bit_length() + 8,
        lambda: (
            [_word(word, partial(_on_path, s, bool(radius))) for s in points]
            + [_word(word, partial(_bound, side * radius)) for side in (-1, 1) if radius]
        ),
    )

    def continued(means: Sequence[Scalar], lift: Lift) -> list[Scalar]:
        values: list[Scalar] = list(map(arb, means[:count]))
        at = acb(0, 1)
        turn = error = arb(0)
        if radius:
            below, above = (arb(mean).abs_upper() for mean in means[count:])
            turn = ((above / below).log() / (2 * radius)).mid() if below > 0 else turn
            size = (below * (turn * radius).exp()).max(above * (-turn * radius).exp())
            values = [
                widen(v * (-turn * s).exp(), size * arb(2) ** -rounding)
                for v, s in zip(values, points, strict=True)
            ]
            error = size * radius / (radius - 1) * math.prod(abs(at - s) / (radius - abs(s)) for s in points)
        # Lagrange's formula for equally spaced points.
        shares = [(-1) ** j * math.comb(count - 1, j) / (at - s) for j, s in enumerate(points)]
        total: Scalar = sum(share * value for share, value in zip(shares, values, strict=True)) / sum(shares)
        return [widen(total, error) * (at * turn).exp()]

    found = followed_by(resolvent.offers(replace(query, words=tuple(words), bits=bits)), continued, lost)
    renamed = (offer._replace(route="continuation") for offer in found)
    return {offer.route: offer for offer in renamed}


def _plan(query: Query, bits: int) -> tuple[int, int]:
    """Return the number of points, and the radius of the circle on which the mean is bounded.

    The radius is 0 if the mean is a polynomial of so low a degree that the points determine it.
    """
    runs = [run for run in query.words[0] if not run.weights.are_real]
    spreads = [(run.length, _spread(run)) for run in runs if run.length > _SHORT]
    straight = sum(run.length for run in runs if run.length <= _SHORT)
    # The logarithm of the product of the weights is about Gaussian, unless a shock wanders over the lattice.
    variance = sum(length * spread**2 / 4 for length, spread in spreads)
    wander = sum(length * spread for length, spread in spreads) * (phase_of(query.rates) is Phase.COEXISTENCE)

    def points(radius: int) -> int:
        nats = bits * math.log(2) + (radius**2 + 1) * variance / 2 + radius * wander / 2
        return straight + 2 + int(nats / math.log((radius - 0.6) / 1.15))

    return min(
        (1 + sum(run.length for run in runs), 0),
        *((points(radius), radius) for radius in (3, 4, 6, 9, 16, 64)),
    )


def _spread(run: Run) -> float:
    angles = [float(acb(to_ball(weight)).arg()) for weight in run.weights.values if weight != 0]
    return max(angles) - min(angles)


def _word(word: Word, change: Callable[[Run, Exact], fmpq]) -> Word:
    return tuple(run._replace(weights=run.weights.mapped(partial(change, run))) for run in word)


def _on_path(s: fmpq, may_turn: bool, run: Run, weight: Exact) -> fmpq:
    if not isinstance(weight, ComplexRational):
        return weight
    return _turned(weight, s) if may_turn and run.length > _SHORT else weight.real + s * weight.imag


def _bound(side: int, run: Run, weight: Exact) -> fmpq:
    """Bound the modulus of a weight for |s| ≤ |side|, or where it turns, for Re s = side."""
    if not isinstance(weight, ComplexRational):
        return abs(weight)
    return _turned(weight, side) if run.length > _SHORT else abs(weight.real) + abs(side * weight.imag)


def _turned(weight: ComplexRational, s: fmpq | int) -> fmpq:
    """Return |w|·exp(s·arg w), rounded up in the last place of flint's precision."""

    def value() -> arb:
        logarithm = to_ball(weight).log()
        return (logarithm.real + s * logarithm.imag).exp()

    # The logarithm is shorter than the weight, so these bits cover its rounding.
    return at_precision(ctx.prec + 32 + height(weight).bit_length(), value).upper().fmpq()
