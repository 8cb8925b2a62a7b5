from masep._catalogue.base import ORDER, ByOrder


class CurrentCumulants(ByOrder):
    """The current, its variance and its higher cumulants, per unit time.

    They are those of the number of particles that enter at the left end, less those that leave there. It
    needs --model single.
    """

    command = "current-cumulants"
    examples = ("-L 1e12 --order 4 --model single RATES", "-L 3 --order 4 --model single RATES --exact")
    arguments = (ORDER,)
    models = ("single",)


QUANTITY = CurrentCumulants()
