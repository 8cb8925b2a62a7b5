"""q-special functions with every digit proved."""

from qfuncs._combinatorial import qbinomial, qmultinomial, qnumber, rogers_szego
from qfuncs._errors import DomainError, PoleError, PrecisionError
from qfuncs._gamma import qdigamma, qfac, qfactorial, qgamma, qloggamma
from qfuncs._products import qexp_big, qexp_small, qp, qpochhammer

__all__ = [
    "DomainError",
    "PoleError",
    "PrecisionError",
    "qbinomial",
    "qdigamma",
    "qexp_big",
    "qexp_small",
    "qfac",
    "qfactorial",
    "qgamma",
    "qloggamma",
    "qmultinomial",
    "qnumber",
    "qp",
    "qpochhammer",
    "rogers_szego",
]
