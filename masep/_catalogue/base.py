"""What is asked of a quantity, and what every entry of the catalogue provides."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

from masep._catalogue.arguments import Argument, Integer
from masep._catalogue.models import CLASS_NAMES

if TYPE_CHECKING:
    from masep._catalogue.models import AnyModel

# Results, or text, by the names of their columns.
Row = dict[str, Any]

ORDER = Integer("order", "How many cumulants to give, from the mean on.", is_required=True)


class Question:
    """A model, a length, the arguments that were given, and the form of the answer."""

    def __init__(
        self,
        model: AnyModel,
        length: Any,
        arguments: Mapping[str, Any],
        digits: int,
        exact: bool = False,
        pole_free: bool = False,
    ) -> None:
        self.model, self.length, self.arguments = model, length, arguments
        self.digits, self.exact, self.pole_free = digits, exact, pole_free

    def but(self, **changes: Any) -> Self:
        return type(self)(**vars(self) | changes)

    @property
    def precision(self) -> dict[str, Any]:
        from masep._core.formatting import precision_for

        return precision_for(self.digits, self.exact)


class Quantity:
    """The defaults describe one number, from the method of the same name of the model and of the enumeration.

    The docstring of a subclass is the help of its command.
    """

    # The name of its command, if it has one, and the options of some examples, in which RATES is filled in.
    command = ""
    examples: Sequence[str] = ()
    arguments: Sequence[Argument] = ()
    # The names of the models that have it.
    models: Sequence[str] = tuple(CLASS_NAMES)
    is_swept = True
    needs_length = True
    # Whether the method also takes a list of lengths, which then share their work.
    takes_lengths = False
    can_be_exact = True
    # Whether it depends on the normalisation, and so takes ``pole_free``.
    is_weight = False
    # Whether the command prints several rows for one length.
    is_table = False
    # The columns that a sweep adds if some point may be in reverse bias.
    reverse_bias_columns: Sequence[str] = ()
    # Whether a sweep has its logarithm without being asked.
    is_always_logged = False

    @property
    def name(self) -> str:
        return type(self).__module__.rpartition(".")[2]

    def check_model(self, name: str) -> None:
        from qfuncs import DomainError

        if name not in self.models:
            raise DomainError(f"{self.name} needs model={self.models[0]!r}")

    def keywords(self, asked: Question) -> dict[str, Any]:
        """Return the keywords that the model and the enumeration both take."""
        given = [(argument, asked.arguments.get(argument.name)) for argument in self.arguments]
        keywords = {
            argument.keyword: argument.resolve(value, asked) for argument, value in given if value is not None
        }
        return keywords | self.normalisation(asked)

    def normalisation(self, asked: Question) -> dict[str, bool]:
        return {"pole_free": True} if self.is_weight and asked.pole_free else {}

    def compute(self, asked: Question) -> Any:
        return getattr(asked.model, self.name)(asked.length, **self.keywords(asked), **asked.precision)

    def columns(self, N: int) -> list[str]:
        """Return its columns in a sweep of a model with N species."""
        return [self.name]

    def cells(self, asked: Question, result: Any) -> Row:
        """Return its cells in a sweep. A whole table may be one cell."""
        return {self.columns(asked.model.N)[0]: result}

    def heading(self, asked: Question, result: Any) -> list[str]:
        """Return the columns that its command prints."""
        return self.columns(asked.model.N)

    def rows(self, asked: Question, result: Any) -> Iterable[Row]:
        """Return the rows that its command prints."""
        return [self.cells(asked, result)]

    def shared_columns(self, heading: Sequence[str]) -> list[str]:
        """Return the columns that are the same for every L."""
        return []

    def logged(self, columns: Sequence[str]) -> list[str]:
        """Return the cells that hold computed numbers, and so can be given as logarithms too."""
        return [column for column in columns if column not in ("site", "k", "n", "mu")]

    def remark(self, asked: Question, result: Any) -> str:
        """Return what a user should be told about a result that may surprise."""
        return ""

    def checks(self, asked: Question) -> dict[str, Question]:
        """Return what ``verify`` asks of both the model and the enumeration, by the name in its report."""
        return {self.name: asked}

    def checked(self, asked: Question) -> Any:
        """Return the model's side of a check."""
        return self.compute(asked)

    def twin(self, asked: Question) -> Any:
        """Return the enumeration's side of a check."""
        from masep import enumeration

        return getattr(enumeration, self.name)(asked.model, asked.length, **self.keywords(asked))


class BySpecies(Quantity):
    """One number for each species, holes first."""

    column: str
    takes_lengths = True

    def columns(self, N: int) -> list[str]:
        return numbered(self.column, N)

    def cells(self, asked: Question, result: Any) -> Row:
        return dict(zip(self.columns(asked.model.N), result, strict=True))


class ByNumber(Quantity):
    """One number for each count k of particles."""

    column: str
    is_table = True

    def heading(self, asked: Question, result: Any) -> list[str]:
        return ["k", self.column]

    def rows(self, asked: Question, result: Any) -> Iterable[Row]:
        column = self.heading(asked, result)[1]
        return ({"k": k, column: value} for k, value in enumerate(result))


class ByOrder(Quantity):
    """The cumulants of the orders n = 1, 2, …."""

    is_table = True

    def heading(self, asked: Question, result: Any) -> list[str]:
        return ["n", "cumulant"]

    def rows(self, asked: Question, result: Any) -> Iterable[Row]:
        return ({"n": n, "cumulant": value} for n, value in enumerate(result, start=1))

    def checks(self, asked: Question) -> dict[str, Question]:
        return {self.name: asked.but(arguments={"order": 3})} if asked.length else {}


class BySite(Quantity):
    """One number for each site and species."""

    column: str
    is_table = True

    def sites(self, asked: Question, result: Any) -> Iterable[int]:
        return range(1, len(result) + 1)

    def heading(self, asked: Question, result: Any) -> list[str]:
        return ["site", *numbered(self.column, asked.model.N)]

    def rows(self, asked: Question, result: Any) -> Iterable[Row]:
        heading = self.heading(asked, result)
        for site, row in zip(self.sites(asked, result), result, strict=True):
            yield dict(zip(heading, [site, *row], strict=True))


def numbered(column: str, N: int) -> list[str]:
    return [f"{column}_{species}" for species in range(N + 1)]
