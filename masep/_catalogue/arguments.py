"""The kinds of argument that a quantity can take besides L."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from masep._catalogue.base import Question


class Argument:
    """Its ``name`` is that of the option, of the keyword of a sweep, and of a column of the sweep."""

    def __init__(
        self,
        name: str,
        help: str,
        *,
        metavar: str = "N",
        default: str | None = None,
        choices: Sequence[str] = (),
        keyword: str = "",
        is_required: bool = False,
        is_swept: bool = True,
    ) -> None:
        self.name, self.help, self.metavar = name, help, metavar
        self.default, self.choices, self.keyword = default, choices, keyword or name
        self.is_required, self.is_swept = is_required, is_swept

    def read(self, value: Any) -> Any:
        """Return what a user gave in a form whose text identifies it."""
        return value

    def resolve(self, value: Any, asked: Question) -> Any:
        """Return what the model is given."""
        return value


class Number(Argument):
    """A number, which a sweep can vary."""


class Integer(Number):
    pass


class Numbers(Number):
    """A number of which a command takes a list too."""

    def read(self, value: Any) -> Any:
        from masep._core.arrays import MAX_ENTRIES
        from masep._core.reading import read_list
        from masep._ranges import Axis

        return read_list(Axis(value, self.name), self.name, "[0, 1]", MAX_ENTRIES)


class Switch(Argument):
    def read(self, value: Any) -> bool | None:
        return True if value else None


class NameList(Argument):
    def read(self, value: Any) -> str:
        """Return the names sorted, and joined by semicolons."""
        from qfuncs import DomainError

        names = value if isinstance(value, (list, tuple)) else [value]
        if not all(isinstance(name, str) for name in names) or not (
            found := re.findall(r"\w+", " ".join(names))
        ):
            raise DomainError(f"{self.name} must be a name or a list of names")
        return ";".join(sorted(set(found)))


class SiteList(Argument):
    """Sites, which may be written in terms of L."""

    def read(self, value: Any) -> Any:
        from masep._catalogue._sites import Sites

        return Sites(value, self.name)

    def resolve(self, value: Any, asked: Question) -> Any:
        return value.on(asked.length)


class Occupation(SiteList):
    """Sites, each with a species."""

    def read(self, value: Any) -> Any:
        from masep._catalogue._sites import OccupiedSites

        return OccupiedSites(value, self.name)

    def resolve(self, value: Any, asked: Question) -> Any:
        return value.on(asked.length, asked.model.N)


class SiteRange(Argument):
    """Consecutive sites, whose ends may be written in terms of L."""

    def read(self, value: Any) -> Any:
        from masep._catalogue._sites import Window

        return Window(value, self.name)

    def resolve(self, value: Any, asked: Question) -> Any:
        return value.on(asked.length)


class Weights(SiteRange):
    """Ranges of sites, each with a weight for each label."""

    def read(self, value: Any) -> Any:
        from masep._catalogue._sites import WeightedWindows

        return WeightedWindows(value, self.name)
