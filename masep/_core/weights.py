"""The arguments that name ranges of sites: the weights of an expectation, and the window of a count."""

from collections.abc import Iterable, Mapping
from itertools import pairwise
from typing import TypeAlias

from masep._core.reading import MAX_SITES, read_fugacity, read_list
from qfuncs import DomainError
from qfuncs.proving import Exact, abbreviate, read_integer
from qfuncs.typing import IntegerLike, NumberLike

WeightsLike: TypeAlias = (
    Mapping[int, Iterable[NumberLike]]
    | Mapping[range, Iterable[NumberLike]]
    | Mapping[int | range, Iterable[NumberLike]]
    | Iterable[tuple[IntegerLike | range, Iterable[NumberLike]]]
)
# Consecutive sites counted from 1, and the weight of each label on each of them, holes first.
Weighted: TypeAlias = tuple[range, tuple[Exact, ...]]


def read_window(sites: object, L: int, name: str = "sites") -> range:
    """Read one site or a range of consecutive ones. None is the whole lattice."""
    if sites is None:
        return range(1, L + 1)
    if not isinstance(sites, range):
        if isinstance(sites, Iterable) and not isinstance(sites, str):
            raise DomainError(
                f"{name} must be a site or a range such as range(1, 11), not {abbreviate(sites)}"
            )
        site = read_integer(sites, f"a site in {name}", 1, L)
        return range(site, site + 1)
    if not sites:
        raise DomainError(f"{name} has the empty {sites}; range(i, j + 1) holds the sites from i to j")
    if sites.step != 1:
        raise DomainError(f"{name} has {sites}, but a range of sites must have the step 1")
    if sites.start < 1 or sites.stop > L + 1:
        raise DomainError(f"{name} has {sites}, which leaves the lattice of the sites 1 to {L:,}")
    return sites


def read_weights(weights: object, L: int, N: int) -> list[Weighted]:
    """Read {site or range: N + 1 weights}, or a list of such pairs, and sort them from left to right."""
    example = f"{{range(1, 11): {[1] * N + [2]}}}"
    if isinstance(weights, (str, bytes)) or not isinstance(weights, Iterable):
        raise DomainError(f"weights must map sites to lists, as {example} does, not {abbreviate(weights)}")
    pairs = iter(weights.items() if isinstance(weights, Mapping) else weights)
    found = []
    for pair in read_list(pairs, "weights", example, MAX_SITES):
        if not (isinstance(pair, (tuple, list)) and len(pair) == 2) or pair[0] is None:
            raise DomainError(
                f"weights must map sites to lists, as {example} does, but has the entry {abbreviate(pair)}"
            )
        window, name = read_window(pair[0], L, "weights"), f"weights[{pair[0]}]"
        entries = read_list(pair[1], name, str([1] * (N + 1)), MAX_SITES)
        if len(entries) != N + 1:
            raise DomainError(
                f"{name} must have {N + 1} entries, for the labels 0 to {N}, not {len(entries)}"
            )
        found.append((window, tuple(read_fugacity(entry, f"{name}[{i}]") for i, entry in enumerate(entries))))
    found.sort(key=lambda weighted: weighted[0].start)
    for (left, _), (right, _) in pairwise(found):
        if right.start < left.stop:
            raise DomainError(f"weights has {_spelled(left)} and {_spelled(right)}, which overlap")
    return found


def _spelled(window: range) -> str:
    return f"site {window.start}" if window.stop == window.start + 1 else str(window)
