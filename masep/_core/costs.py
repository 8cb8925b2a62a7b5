"""The constants of the cost model. ``python tools/fit_costs.py`` measures them, and rewrites this file."""

# The seconds of one multiplication and addition: Python's overhead, and GMP's time for one word of 64 bits.
OVERHEAD_SECONDS = 2.3e-07
WORD_SECONDS = 1.8e-09

# What each route's own count of operations is to be multiplied by.
ROUTE_FACTORS: dict[str, float] = {
    "recursion": 1.8,
    "coefficients": 1.7,
    "closed_form": 2.2,
    "chebyshev": 2.1,
    "reverse_bias": 1.2,
    "cauchy": 3.9,
    "fourier": 1.9,
    "contour": 4.0,
    "taylor": 1.7,
    "particle_numbers": 2.3,
    "series": 2.7,
    "saddle": 0.99,
    "walk": 1.3,
    "walk in fractions": 3.4,
    "resolvent": 2.3,
    "continuation": 3.8,
    "double_integral": 6.2,
    "current_contour": 8.1,
    "current_pinch": 1.0,
    "current_fractions": 2.1,
    "current_inversion": 0.95,
    "current_eigenvalue": 2.8,
    "current_baxter": 3.1,
}
