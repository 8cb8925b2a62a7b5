"""The constants of the cost model. ``python tools/fit_costs.py`` measures them, and rewrites this file."""

# The seconds of one multiplication and addition: Python's overhead, and GMP's time for one word of 64 bits.
OVERHEAD_SECONDS = 3e-07
WORD_SECONDS = 2.5e-09

# What each route's own count of operations is to be multiplied by.
ROUTE_FACTORS: dict[str, float] = {}
