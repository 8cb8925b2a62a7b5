import math
from collections.abc import Iterable
from typing import Any

from masep._catalogue.arguments import Numbers
from masep._catalogue.base import Quantity, Question, Row

_PATIENCE_SECONDS = 10

MU = Numbers(
    "mu",
    "Each net entry at the left end weighs exp(mu). A number, a list, or a range such as lin:-1:1:21.",
    is_required=True,
)


class CurrentGeneratingFunction(Quantity):
    """The generating function E(mu) of the current's cumulants.

    It needs --model single. Up to L = 16 it takes any rates and any real mu. Beyond, it takes the
    maximal-current phase, and a mu with the sign of the current or the Gallavotti-Cohen image of one.
    """

    command = "current-generating-function"
    examples = ("-L 8 --mu lin:-1:1:5 --model single RATES", "-L 50 --mu 0.1 --model single RATES")
    arguments = (MU,)
    models = ("single",)
    can_be_exact = False
    is_table = True

    def columns(self, N: int) -> list[str]:
        return ["E"]

    def heading(self, asked: Question, result: Any) -> list[str]:
        return ["mu", "E"]

    def rows(self, asked: Question, result: Any) -> Iterable[Row]:
        from masep._core.formatting import format_parameter

        pairs = zip(self.keywords(asked)["mu"], result, strict=True)
        return ({"mu": format_parameter(mu), "E": value} for mu, value in pairs)

    def checks(self, asked: Question) -> dict[str, Question]:
        """Compare the two routes where both apply, at a μ that has the sign of the current."""
        if asked.exact or not asked.length or asked.model.phase != "maximal current":
            return {}
        return {self.name: asked.but(arguments={"mu": "1/2" if asked.model.current(2) > 0 else "-1/2"})}

    def checked(self, asked: Question) -> Any:
        return self._by("current_baxter", asked)

    def twin(self, asked: Question) -> Any:
        return self._by("current_eigenvalue", asked)

    def _by(self, route: str, asked: Question) -> Any:
        from masep._core.plan import only_route
        from masep._core.work import current_limit, limited_by

        limit = current_limit()
        if not limit.is_set and limit.seconds < math.inf:  # as q nears 1, Baxter's relation takes minutes
            limit = limit._replace(seconds=_PATIENCE_SECONDS)
        with only_route(route), limited_by(limit):
            return self.compute(asked)


QUANTITY = CurrentGeneratingFunction()
