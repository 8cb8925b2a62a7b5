"""Askey–Wilson-type contour integrals, for 0 ≤ q < 1. Nothing here knows a model.

With (x, y) = (x;q)∞ (y;q)∞, four parameters u = a, b, c, d and an entire function E, the integral is

    ∮ dz/(4πi z) · K · (q, z², z⁻²) · E(2 − z − 1/z) · g(z)^L / ∏_u (uz, u/z),

on a contour that encloses every u q^k and no 1/(u q^k). K is a product of (uw) over some pairs of parameters,
and g(z) = (1 + √ζ z)(1 + √ζ/z)/(1 − q). "The contour integral" in docs/bounds/contour.md has the proofs.
"""
