from typing import Any

from masep._catalogue.base import Quantity, Question, Row


class BoundaryParameters(Quantity):
    """The parameters a, b, c and d of the ends.

    a and c belong to the left end, and b and d to the right. In the multi-species model a is gamma/alpha.
    """

    command = "parameters"
    examples = ("RATES", "--model single --q 1/2 --left 0.3 --right 0.7 --exact")
    needs_length = False

    def compute(self, asked: Question) -> Any:
        return asked.model.boundary_parameters(**asked.precision)

    def columns(self, N: int) -> list[str]:
        return [f"parameter_{name}" for name in "abcd"]

    def cells(self, asked: Question, result: Any) -> Row:
        return dict(zip(self.columns(asked.model.N), result, strict=True))

    def checks(self, asked: Question) -> dict[str, Question]:
        return {}


QUANTITY = BoundaryParameters()
