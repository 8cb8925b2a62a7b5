"""The one primitive under all local quantities: the mean of a product of weights on sites."""
