"""The contour integral for the two-species partition function, for 0 ≤ q < 1."""

from masep._partition.contour.quadrature import Contour

__all__ = ["Contour"]
