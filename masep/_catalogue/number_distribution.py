from masep._catalogue.arguments import Integer, SiteRange
from masep._catalogue.base import ByNumber, Question

SPECIES = Integer("species", "Count this species alone. Species 0 is the holes.")
WINDOW = SiteRange(
    "window", "Count on these sites alone, such as 1..L/2.", metavar="FIRST..LAST", keyword="sites"
)


class NumberDistribution(ByNumber):
    """The probability P_k of k particles.

    By default k counts species 1 to N-1 together, or the single species.
    """

    command = "distribution"
    examples = ("-L 100 RATES --species 2", "-L 1000 --model single RATES --log10 --format csv")
    arguments = (SPECIES, WINDOW)
    column = "P_k"

    def checks(self, asked: Question) -> dict[str, Question]:
        return (
            {self.name: asked}
            | in_a_window(self.name, asked)
            | {
                f"{self.name}(species={label})": asked.but(arguments={"species": label})
                for label in range(asked.model.N + 1)
            }
        )


def in_a_window(name: str, asked: Question) -> dict[str, Question]:
    """Return the check that counts species N on all sites but the first, if there are any."""
    arguments = {**asked.arguments, "species": asked.model.N, "window": WINDOW.read("2..L")}
    return {f"{name}(window)": asked.but(arguments=arguments)} if asked.length > 1 else {}


QUANTITY = NumberDistribution()
