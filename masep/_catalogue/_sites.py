"""Lists of sites that mean something on a lattice of any length, such as 1, L/2 and L."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from masep._core.formatting import format_parameter
from masep._core.reading import MAX_LENGTH, MAX_SITES, read_fugacity, read_length, read_list
from masep._core.weights import read_window
from masep._ranges import Axis
from masep._rates.multispecies import MAX_SPECIES
from qfuncs import DomainError
from qfuncs.proving import Exact, abbreviate, read_integer

_IN_TERMS_OF_L = re.compile(r"(?:(\d{1,24})\*?)?L(?:/([1-9]\d{0,24}))?([-+]\d{1,24})?", re.ASCII)


class _Place:
    """A site, a range of sites, or a share of L, rounded down, plus a shift."""

    def __init__(self, given: Any, name: str) -> None:
        self._name = f"a site in {name}"
        self._text = "".join(given.split()).upper() if isinstance(given, str) else ""
        self._axis = None
        if "L" not in self._text:
            self._axis = Axis(given, self._name, whole=True)
            self._text = str(self._axis)
        elif not _IN_TERMS_OF_L.fullmatch(self._text):
            raise DomainError(f"{self._name} must be like 7, L, L-1, L/2 or 3L/4+1, not {abbreviate(given)}")

    def __str__(self) -> str:
        return self._text

    def __len__(self) -> int:
        return 1 if self._axis is None else len(self._axis)

    def on(self, L: Any) -> list[int]:
        length = read_length(L, lowest=1)
        if match := _IN_TERMS_OF_L.fullmatch(self._text):
            site = int(match[1] or 1) * length // int(match[2] or 1) + int(match[3] or 0)
            return [read_integer(site, f"{self._name}, {self._text},", 1, length)]
        return [read_integer(site, self._name, 1, length) for site in self._axis or ()]


class Sites:
    def __init__(self, given: Any, name: str) -> None:
        self._places = _within_limit([_Place(entry, name) for entry in _entries(given, name)], name)

    def __str__(self) -> str:
        return ";".join(map(str, self._places))

    def on(self, L: Any) -> list[int]:
        return [site for place in self._places for site in place.on(L)]


class OccupiedSites:
    """Read from a mapping, from pairs, or from texts such as "2=1". A site alone holds species N."""

    def __init__(self, given: Any, name: str) -> None:
        places, self._species = [], []
        for entry in _entries(list(given.items()) if isinstance(given, Mapping) else given, name):
            pair = entry.split("=") if isinstance(entry, str) else entry if type(entry) is tuple else [entry]
            if len(pair) not in (1, 2):
                raise DomainError(f"{name} must pair each site with one species, not {abbreviate(entry)}")
            places.append(_Place(pair[0], name))
            self._species.append(
                read_integer(pair[1], f"the species at site {places[-1]}", 0, MAX_SPECIES)
                if pair[1:]
                else None
            )
        self._places = _within_limit(places, name)

    def __str__(self) -> str:
        pairs = zip(self._places, self._species, strict=True)
        return ";".join(str(place) if species is None else f"{place}={species}" for place, species in pairs)

    def on(self, L: Any, N: int) -> list[tuple[int, int]]:
        pairs = zip(self._places, self._species, strict=True)
        return [(site, N if species is None else species) for place, species in pairs for site in place.on(L)]


class Window:
    """Read from a site, a ``range``, or a text such as "1..L/2", which includes both ends."""

    def __init__(self, given: Any, name: str) -> None:
        if isinstance(given, range):
            given = read_window(given, MAX_LENGTH, name)
            given = f"{given.start}..{given.stop - 1}"
        ends = given.split("..") if isinstance(given, str) else [given]
        self._name, self._ends = name, [_Place(end, name) for end in ends]
        if sum(map(len, self._ends)) != len(ends) or len(ends) > 2:
            raise DomainError(f"{name} must be a site or a range such as 1..L/2, not {abbreviate(given)}")

    def __str__(self) -> str:
        return "..".join(dict.fromkeys(map(str, self._ends)))

    def on(self, L: Any) -> range:
        (first,), (last,) = self._ends[0].on(L), self._ends[-1].on(L)
        if last < first:
            raise DomainError(f"{self._name} has {self}, which is empty on {L} sites")
        return range(first, last + 1)


class WeightedWindows:
    """Read from a mapping, from pairs, or from texts such as "1..L/2=1:2"."""

    def __init__(self, given: Any, name: str) -> None:
        entries = _entries(list(given.items()) if isinstance(given, Mapping) else given, name)
        self._pairs = []
        for entry in (part for x in entries for part in (x.split(";") if isinstance(x, str) else [x])):
            pair = entry.split("=") if isinstance(entry, str) else entry
            if not (isinstance(pair, (tuple, list)) and len(pair) == 2):
                raise DomainError(
                    f"{name} must pair sites with weights, as in 1..L/2=1:2, not {abbreviate(entry)}"
                )
            weights = pair[1].split(":") if isinstance(pair[1], str) else pair[1]
            listed = read_list(weights, name, "[1, 2]", MAX_SPECIES + 1)
            self._pairs.append((Window(pair[0], name), [read_fugacity(x, name) for x in listed]))

    def __str__(self) -> str:
        return ";".join(
            f"{window}={':'.join(map(format_parameter, weights))}" for window, weights in self._pairs
        )

    def on(self, L: Any) -> list[tuple[range, list[Exact]]]:
        return [(window.on(L), weights) for window, weights in self._pairs]


def _entries(given: Any, name: str) -> list[Any]:
    alone = isinstance(given, str) or not isinstance(given, Iterable)
    return read_list([given] if alone else given, name, "[1, 'L/2']", MAX_SITES)


def _within_limit(places: list[_Place], name: str) -> list[_Place]:
    if not 1 <= sum(map(len, places)) <= MAX_SITES:
        raise DomainError(f"{name} must have from 1 to {MAX_SITES:,} sites")
    return places
