"""q-special functions with every digit proved."""

from qfuncs._combinatorial import qbinomial, qmultinomial, qnumber, rogers_szego
from qfuncs._contour import contour_integral
from qfuncs._errors import DomainError, PoleError, PrecisionError
from qfuncs._gamma import qdigamma, qfac, qfactorial, qgamma, qloggamma
from qfuncs._orthogonal import (
    al_salam_chihara,
    askey_wilson,
    askey_wilson_norm,
    askey_wilson_weight,
    continuous_qhermite,
)
from qfuncs._products import qexp_big, qexp_small, qp, qpochhammer
from qfuncs._series import qhyper

__all__ = [
    "DomainError",
    "PoleError",
    "PrecisionError",
    "al_salam_chihara",
    "askey_wilson",
    "askey_wilson_norm",
    "askey_wilson_weight",
    "continuous_qhermite",
    "contour_integral",
    "qbinomial",
    "qdigamma",
    "qexp_big",
    "qexp_small",
    "qfac",
    "qfactorial",
    "qgamma",
    "qhyper",
    "qloggamma",
    "qmultinomial",
    "qnumber",
    "qp",
    "qpochhammer",
    "rogers_szego",
]
