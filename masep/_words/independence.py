"""Where a correlation is exactly 0 for a reason that holds at any L.

See "Connected correlations" in docs/bounds/words.md.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache, partial
from typing import TypeAlias

from flint import fmpq

from masep._algebra.closed_forms import Product, closed_form
from masep._core.events import Event
from masep._core.results import Lift
from masep._rates import Rates
from qfuncs.proving import Scalar, integer_power

# From a site to the density of each species there.
_Densities: TypeAlias = Callable[[int, Lift], list[Scalar]]


def is_impossible(rates: Rates, events: Sequence[Event]) -> bool:
    """Tell whether the events need an absent species, or at q = 0 a middle particle behind a deeper one."""
    possible = {0, *rates.present_species()}
    middle = [label for _, label in sorted(set(events)) if 0 < label < rates.species]
    is_overtaken = not rates.q and any(label != 1 for label in middle[:-1])
    return is_overtaken or any(label not in possible for _, label in events)


def flat_densities(rates: Rates) -> list[fmpq] | None:
    """Return the densities if all sites are independent and alike, with one species present."""
    q, alpha, beta, gamma, delta = rates.q, rates.alpha, rates.beta, rates.gamma, rates.delta
    if rates.linked_species or not (alpha or not rates.present_species()):
        return None
    density = (alpha + delta) / (alpha + beta + gamma + delta)
    is_flat = beta * density - delta * (1 - density) == (1 - q) * density * (1 - density)
    return [1 - density, *[fmpq(0)] * (rates.species - 1), density] if is_flat else None


@lru_cache(maxsize=8)
def independent_densities(rates: Rates, L: int) -> _Densities | None:
    """Return the densities if the sites are independent, for rates with at most one species present."""
    if isinstance(form := closed_form(rates), Product):
        return partial(form.site, L)
    if flat := flat_densities(rates):
        return lambda site, lift: list(map(lift, flat))
    if rates.first_pole() != L - 1 or form:
        return None

    def densities(site: int, lift: Lift) -> list[Scalar]:
        # With no current there is detailed balance, so the odds of a hole fall by q from site to site.
        odds = integer_power(lift(rates.q), site - 1) * (rates.gamma / rates.alpha)
        return [odds / (1 + odds), 1 / (1 + odds)]

    return densities


def has_mirror(rates: Rates, labels: Sequence[int]) -> bool:
    """Tell whether these species cannot tell the lattice from its mirror image with holes for particles."""
    # If no N leaves at the left, species N alone follows the five-rate model with γ = δ = 0.
    is_lumped = (
        rates.linked_species == 1
        and not (rates.delta or rates.left_pair[0])
        and set(labels) == {rates.species}
    )
    return rates.alpha == rates.beta and (
        is_lumped or (not rates.linked_species and rates.gamma == rates.delta)
    )


def cumulant_vanishes(rates: Rates, L: int, events: Sequence[Event]) -> bool:
    """Tell whether a known cause makes the cumulant 0. A site may be in two of the events."""
    if any(is_impossible(rates, [event]) for event in events):
        return True
    sites = sorted(site for site, _ in events)
    if sites[0] == sites[-1]:
        return False
    if independent_densities(rates, L):
        return True
    # At λb = 1, whether a site holds species N is independent of all that lies to its left.
    is_last_free = rates.linked_species == 1 and not rates.delta and rates.r0 * rates.s == 1
    if is_last_free and max(events)[1] == rates.species and sites[-2] < sites[-1]:
        return True
    # The mirror that swaps particles and holes negates an odd cumulant, and half fills the centre.
    is_mirrored = sites == [L + 1 - site for site in reversed(sites)]
    has_centre_twice = len(sites) == 3 and sum(2 * site == L + 1 for site in sites) == 2
    return has_mirror(rates, [label for _, label in events]) and (
        (len(sites) % 2 == 1 and is_mirrored) or has_centre_twice
    )
