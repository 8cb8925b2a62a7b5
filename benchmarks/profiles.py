"""Density profiles, single sites and coefficients of long lattices, and the exact enumeration."""

from fractions import Fraction
from functools import partial

import masep
from benchmarks.peers import PHASES, plain_recursion
from benchmarks.timing import REHEARSAL, first_cases_in_rehearsal, ratio
from masep import Model, enumeration
from masep.enumeration import _state

RATES = PHASES["maximal current"]
RATIOS = ["2/3", "5/2"]


def _profile(L, r=()):
    return Model(**RATES, r=r).profile(L, dps=50)


def track_profile_over_plain_recursion():
    """N = 2, L = 1000. The target is at most 5."""
    return ratio(lambda: _profile(1000), lambda: plain_recursion(RATES, 1000))


def track_four_species_over_two():
    """L = 200. The target is at most 200."""
    return ratio(lambda: _profile(200, RATIOS), lambda: _profile(200))


track_profile_over_plain_recursion.unit = track_four_species_over_two.unit = "ratio"


def peakmem_profile():
    """N = 2, L = 1000. The target is under 500 MB."""
    _profile(1000)


def time_enumeration_of_2187_states():
    _state._solve.cache_clear()
    enumeration.stationary_state(Model(**RATES), 7)


LONG = 10**12
# The parameters a (λ for two species) and b. Large c and d are the worst, so both are −4/5.
PLACES = {
    "maximal current": ("1/2", "1/4"),
    "low density": (3, "1/4"),
    "high density": ("1/2", 3),
    "coexistence": (2, 2),
    "low-density critical": (1, "1/4"),
    "high-density critical": ("1/2", 1),
    "triple point": (1, 1),
}
_CASES = [["Model", "SingleSpecies"], list(PLACES), ["0", "1/2", "9/10"]]


def in_units_of_t(call):
    """T is 1/60 of the plain recursion at L = 1000."""
    return 60 * ratio(call, lambda: plain_recursion(RATES, 30 if REHEARSAL else 1000))


def _model(kind, place, q):
    (a, b), small = map(Fraction, PLACES[place]), Fraction(4, 5)
    alpha, beta = ((1 - Fraction(q)) / ((1 + large) * (1 - small)) for large in (a, b))
    gamma = a * alpha * (1 if kind == "Model" else small)
    return getattr(masep, kind)(q=q, alpha=alpha, beta=beta, gamma=gamma, delta=b * small * beta)


def track_one_site(kind, place, q):
    """In the bulk of L = 10¹², at 30 digits. The target is at most 2,000."""
    return in_units_of_t(lambda: _model(kind, place, q).profile(LONG, [LONG // 3], dps=30))


def track_one_site_near_an_end(kind, place, q):
    """Site 10,000, near which the work is greatest. The target is at most 2,000."""
    return in_units_of_t(lambda: _model(kind, place, q).profile(LONG, [10_000], dps=30))


def track_an_early_coefficient(kind, place, q):
    """L = 10¹² and k = 3, at 30 digits. The target is at most 300."""
    return in_units_of_t(lambda: _model(kind, place, q).coefficient(LONG, 3, dps=30))


def track_a_middle_coefficient(kind, place, q):
    """L = 10¹² and k = L/3, at 30 digits. The target is at most 300."""
    return in_units_of_t(lambda: _model(kind, place, q).coefficient(LONG, LONG // 3, dps=30))


for _track in (
    track_one_site,
    track_one_site_near_an_end,
    track_an_early_coefficient,
    track_a_middle_coefficient,
):
    _track.param_names, _track.unit = ["model", "place", "q"], "T"
    _track.params = _CASES


def track_ten_times_the_sites(kind):
    """The whole profile of L = 10⁴ over that of L = 10³. The target is at most 20."""
    model, L = getattr(masep, kind)(**RATES), 5 if REHEARSAL else 1000
    return ratio(lambda: model.profile(10 * L, dps=50), lambda: model.profile(L, dps=50))


track_ten_times_the_sites.params, track_ten_times_the_sites.param_names = _CASES[0], ["model"]


def track_three_hundred_sites_over_one():
    """Evenly spaced on L = 10¹², at 15 digits, as a plot asks for them."""
    model, count = Model(**RATES), 2 if REHEARSAL else 300
    sites = [1 + (LONG - 1) * k // (count - 1) for k in range(count)]
    return ratio(lambda: model.profile(LONG, sites, dps=15), lambda: model.profile(LONG, [LONG // 3], dps=15))


track_ten_times_the_sites.unit = track_three_hundred_sites_over_one.unit = "ratio"


def _length(L):
    return 40 if REHEARSAL else L


def _digits(dps):
    return 1 if REHEARSAL else dps


def track_two_sites(kind, place, connected):
    """Far apart in the bulk of L = 10¹², at q = 1/2 and 30 digits. The target is at most 600."""
    model, L = _model(kind, place, "1/2"), _length(LONG)
    sites = {L // 3: 1, L // 2: model.N}
    return in_units_of_t(lambda: model.correlation(L, sites, connected=connected, dps=_digits(30)))


def track_eight_sites_over_two(label):
    """Evenly spaced on L = 10¹², for two species. The target is at most 16."""
    model, L = Model(**RATES), _length(LONG)
    few, many = ({L * k // (count + 1): label for k in range(1, count + 1)} for count in (2, 8))
    return ratio(*(partial(model.correlation, L, sites, dps=_digits(30)) for sites in (many, few)))


def track_one_site_of_many_species(species, place):
    """All densities in the bulk of L = 10¹², at q = 1/2 and 30 digits. For four, the target is 3,000."""
    model, L = _model("Model", place, "1/2").replace(r=RATIOS * (species // 2 - 1)), _length(LONG)
    return in_units_of_t(lambda: model.profile(L, [L // 3], dps=_digits(30)))


def track_whole_profile_of_four_species(phase):
    """L = 10⁴ at 15 digits. The target is at most 6,000."""
    model = Model(**PHASES[phase], r=RATIOS)
    return in_units_of_t(lambda: model.profile(4 if REHEARSAL else 10**4, dps=15))


def track_a_window(quantity):
    """One species on the first half of L = 10¹², at q = 1/2 and 30 digits."""
    model, L, dps = masep.SingleSpecies(**RATES), _length(LONG), _digits(30)
    half = range(1, L // 2 + 1)
    if quantity == "variance":
        return in_units_of_t(lambda: model.number_cumulants(L, 2, sites=half, dps=dps))
    return in_units_of_t(lambda: model.expectation(L, {half: [1, quantity]}, dps=dps))


def track_slow_entry():
    """Site 10,000 of L = 10¹² for α = 10⁻⁹ and q = 0.9, at 30 digits. The target is at most 2,000."""
    model = masep.SingleSpecies(**{**RATES, "q": "0.9", "alpha": "1e-9"})
    return in_units_of_t(lambda: model.profile(LONG, [10_000], dps=_digits(30)))


def track_a_correlation_over_its_density():
    """The same number by two calls. The target is about 1."""
    model, L = Model(**RATES), _length(5000)
    return ratio(lambda: model.correlation(L, {L * 3 // 20: 2}), lambda: model.profile(L, [L * 3 // 20]))


_PHASES = ["maximal current", "low density", "high density"]
for _track, _unit, _cases in (
    (track_two_sites, "T", {"model": _CASES[0], "place": list(PLACES), "connected": [False, True]}),
    (track_eight_sites_over_two, "ratio", {"species": [2, 1]}),
    (
        track_one_site_of_many_species,
        "T",
        {"species": [4, 10], "place": [*_PHASES, "coexistence", "triple point"]},
    ),
    (track_whole_profile_of_four_species, "T", {"phase": _PHASES}),
    (track_a_window, "T", {"weight": ["1.000001", "1+1e-6j", "variance"]}),
    (track_slow_entry, "T", {}),
    (track_a_correlation_over_its_density, "ratio", {}),
):
    _track.unit, _track.timeout, _track.param_names = _unit, 300, list(_cases)
    _track.params = list(_cases.values())

first_cases_in_rehearsal(globals())
