"""The constants of the cost model. ``python tools/fit_costs.py`` measures them, and rewrites this file."""

# The seconds of one multiplication and addition: Python's overhead, and GMP's time for one word of 64 bits.
OVERHEAD_SECONDS = 2.1e-07
WORD_SECONDS = 3.5e-09

# What each route's own count of operations is to be multiplied by.
ROUTE_FACTORS: dict[str, float] = {
    "recursion": 0.8,
    "coefficients": 2.1,
    "closed_form": 2.7,
    "chebyshev": 2.1,
    "reverse_bias": 0.52,
    "cauchy": 4.0,
    "fourier": 1.5,
    "contour": 2.3,
    "taylor": 0.66,
    "particle_numbers": 2.0,
    "series": 2.2,
    "saddle": 0.56,
    "walk": 1.5,
    "walk in fractions": 1.7,
    "resolvent": 2.2,
    "continuation": 4.4,
    "double_integral": 6.5,
    "current_contour": 6.7,
    "current_pinch": 0.86,
    "current_fractions": 0.63,
    "current_inversion": 0.47,
    "current_eigenvalue": 3.1,
    "current_baxter": 2.9,
}
