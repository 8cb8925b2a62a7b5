"""The arguments that say what species some sites hold: events, and whole configurations."""

from collections.abc import Iterable, Mapping
from typing import TypeAlias

from masep._core.arrays import MAX_ENTRIES, Array
from masep._core.reading import MAX_SITES, read_list, read_sites
from qfuncs import DomainError
from qfuncs.proving import abbreviate, read_integer
from qfuncs.typing import IntegerLike

# A cumulant of n indicators takes 3ⁿ products of the probabilities of 2ⁿ events.
MAX_CONNECTED_SITES = 12

SitesLike: TypeAlias = Mapping[int, IntegerLike] | Iterable[tuple[IntegerLike, IntegerLike]]
Configurations: TypeAlias = Iterable["Iterable[IntegerLike] | Configurations"]
# A site counted from 1, and the label that it holds.
Event: TypeAlias = tuple[int, int]

_EXAMPLE = "{2: 1, 7: 0}"


def read_events(sites: SitesLike, L: int, N: int, connected: bool) -> list[Event]:
    """Read {site: species}, or a list of such pairs, with at least one site."""
    if isinstance(sites, (str, bytes)) or not isinstance(sites, Iterable):
        raise DomainError(f"sites must map sites to species, as {_EXAMPLE} does, not {abbreviate(sites)}")
    pairs = read_list(iter(sites.items() if isinstance(sites, Mapping) else sites), "sites", "", MAX_SITES)
    for pair in pairs:
        if not (isinstance(pair, (tuple, list)) and len(pair) == 2):
            raise DomainError(
                f"sites must map sites to species, as {_EXAMPLE} does, but has the entry {abbreviate(pair)}"
            )
    if not pairs:
        raise DomainError(f"sites must name at least one site, as {_EXAMPLE} does")
    if connected and len(pairs) > MAX_CONNECTED_SITES:
        raise DomainError(
            f"sites must have at most {MAX_CONNECTED_SITES} entries with connected=True, not {len(pairs):,}"
        )
    numbers = read_sites([site for site, _ in pairs], L, "sites")
    return [
        (site, read_integer(label, f"the species at site {site}", 0, N))
        for site, (_, label) in zip(numbers, pairs, strict=True)
    ]


def read_configurations(value: object, N: int, most_sites: int) -> Array[tuple[int, ...]]:
    """Read a list of labels, or an array of any shape whose last axis runs along the lattice."""
    entries = read_list(
        value, "configuration", f"[0, {N}, 1]", MAX_ENTRIES if hasattr(value, "__len__") else most_sites
    )
    shape = getattr(value, "shape", ())
    if len(shape) > 1 or (entries and isinstance(entries[0], Iterable) and not isinstance(entries[0], str)):
        rows = [read_configurations(entry, N, most_sites) for entry in entries]
        configurations = tuple(configuration for row in rows for configuration in row.entries)
        if len({row.shape for row in rows}) > 1 or len(set(map(len, configurations))) > 1:
            raise DomainError("configuration must be rectangular: all its rows need the same number of sites")
        return Array(configurations, (len(rows), *(rows[0].shape if rows else shape[1:-1])))
    if len(entries) > most_sites:
        raise DomainError(f"configuration must have at most {most_sites:,} entries")
    labels = (int(entry) if type(entry).__name__ in ("bool", "bool_") else entry for entry in entries)
    return Array(
        (tuple(read_integer(label, f"configuration[{i}]", 0, N) for i, label in enumerate(labels)),), ()
    )
