from masep._catalogue.base import ORDER, ByOrder, Question
from masep._catalogue.number_distribution import SPECIES, WINDOW, in_a_window


class NumberCumulants(ByOrder):
    """The mean, variance and higher cumulants of a number of particles.

    By default it counts species 1 to N-1 together, or the single species, on the whole lattice.
    """

    command = "number-cumulants"
    examples = ("-L 100 --order 4 RATES --species 2", "-L 20 --order 2 --window 1..L/2 --model single RATES")
    arguments = (ORDER, SPECIES, WINDOW)

    def checks(self, asked: Question) -> dict[str, Question]:
        return {
            name: question
            for plain in super().checks(asked).values()
            for name, question in {self.name: plain, **in_a_window(self.name, plain)}.items()
        }


QUANTITY = NumberCumulants()
