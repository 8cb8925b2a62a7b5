from masep._catalogue.arguments import Weights
from masep._catalogue.base import Quantity, Question

WEIGHTS = Weights(
    "weights",
    "A site or a range with a weight for each species, holes first, such as 1..L/2=1:1:1.01. Repeat it for "
    "more sites.",
    metavar="SITES=W0:W1:...",
    is_required=True,
)


class Expectation(Quantity):
    """The mean of a product of weights on sites.

    Each site that is named gives the weight of the species that it holds. Sites are counted from 1.
    """

    command = "expectation"
    examples = ("-L 20 --weights 1..L/2=1:1:1.01 --weights L=0:0:1 RATES",)
    arguments = (WEIGHTS,)

    def checks(self, asked: Question) -> dict[str, Question]:
        labels = range(asked.model.N + 1)
        weights = {"L": [j - 1 for j in labels], "1..L-1": [f"{j + 1}/{j + 2}" for j in labels]}
        return (
            {self.name: asked.but(arguments={"weights": WEIGHTS.read(weights)})} if asked.length > 1 else {}
        )


QUANTITY = Expectation()
