"""The constants of the cost model. ``python tools/fit_costs.py`` measures them, and rewrites this file."""

# The seconds of one multiplication and addition: Python's overhead, and GMP's time for one word of 64 bits.
OVERHEAD_SECONDS = 2.1e-07
WORD_SECONDS = 2.4e-09

# What each route's own count of operations is to be multiplied by.
ROUTE_FACTORS: dict[str, float] = {
    "recursion": 0.66,
    "coefficients": 1.9,
    "closed_form": 1.7,
    "chebyshev": 2.0,
    "reverse_bias": 0.48,
    "cauchy": 2.2,
    "fourier": 0.98,
    "contour": 1.8,
    "taylor": 0.19,
    "particle_numbers": 1.1,
    "series": 1.5,
    "saddle": 0.5,
    "walk": 0.85,
    "walk in fractions": 1.4,
    "resolvent": 1.2,
    "continuation": 2.4,
    "double_integral": 3.8,
    "current_contour": 4.9,
    "current_pinch": 0.54,
    "current_fractions": 0.69,
    "current_inversion": 0.36,
    "current_eigenvalue": 1.8,
    "current_baxter": 1.8,
}
