"""q-special functions with every digit proved."""

from qfuncs._errors import DomainError, PoleError, PrecisionError

__all__ = ["DomainError", "PoleError", "PrecisionError"]
