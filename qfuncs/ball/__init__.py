"""The q-functions on Arb balls at flint's current precision, for building proofs on."""

from qfuncs.ball._gamma.binomials import qnumber
from qfuncs.ball._gamma.gamma import qdigamma, qfactorial, qgamma, qloggamma, qpolygamma, qrgamma
from qfuncs.ball._gamma.quotients import qbeta, qbinomial, qmultinomial
from qfuncs.ball._hyper.bessel import qbessel
from qfuncs.ball._hyper.cases import qhyper
from qfuncs.ball._hyper.paired import PairedSeries
from qfuncs.ball._polynomials.askey_wilson import (
    al_salam_chihara,
    askey_wilson,
    askey_wilson_norm,
    askey_wilson_weight,
    continuous_qhermite,
)
from qfuncs.ball._polynomials.rogers_szego import rogers_szego
from qfuncs.ball._products.elliptic_gamma import elliptic_gamma
from qfuncs.ball._products.pochhammer import (
    QPochhammer,
    qexp_big,
    qexp_small,
    qpochhammer,
    qpochhammer_product,
)
from qfuncs.ball._products.theta import dedekind_eta, jtheta, ramanujan_theta, rogers_ramanujan
from qfuncs.ball._quadrature.contour import contour_integral
from qfuncs.ball._quadrature.trapezoid import TrapezoidRule

__all__ = [
    "PairedSeries",
    "QPochhammer",
    "TrapezoidRule",
    "al_salam_chihara",
    "askey_wilson",
    "askey_wilson_norm",
    "askey_wilson_weight",
    "continuous_qhermite",
    "contour_integral",
    "dedekind_eta",
    "elliptic_gamma",
    "jtheta",
    "qbessel",
    "qbeta",
    "qbinomial",
    "qdigamma",
    "qexp_big",
    "qexp_small",
    "qfactorial",
    "qgamma",
    "qhyper",
    "qloggamma",
    "qmultinomial",
    "qnumber",
    "qpochhammer",
    "qpochhammer_product",
    "qpolygamma",
    "qrgamma",
    "ramanujan_theta",
    "rogers_ramanujan",
    "rogers_szego",
]


def __dir__() -> list[str]:
    return __all__
