"""The constants of the cost model. ``python tools/fit_costs.py`` measures them, and rewrites this file."""

# The seconds of one multiplication and addition: Python's overhead, and GMP's time for one word of 64 bits.
OVERHEAD_SECONDS = 1.9e-07
WORD_SECONDS = 2.5e-09

# What each route's own count of operations is to be multiplied by.
ROUTE_FACTORS: dict[str, float] = {
    "recursion": 0.84,
    "coefficients": 1.5,
    "closed_form": 1.5,
    "chebyshev": 1.3,
    "reverse_bias": 0.5,
    "cauchy": 2.8,
    "fourier": 1.2,
    "contour": 1.9,
    "taylor": 0.71,
    "particle_numbers": 1.4,
    "series": 1.9,
    "saddle": 0.49,
    "walk": 0.97,
    "walk in fractions": 1.6,
    "resolvent": 1.5,
    "continuation": 2.6,
    "double_integral": 4.2,
    "current_contour": 4.9,
    "current_pinch": 0.57,
    "current_fractions": 0.62,
    "current_inversion": 0.37,
    "current_eigenvalue": 1.5,
    "current_baxter": 1.6,
}
