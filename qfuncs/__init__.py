"""q-special functions with every digit proved."""

from importlib import import_module

from qfuncs import _released_paths  # noqa: F401

# Names load on first use, so that a program pays only for the families that it calls. Type checkers read
# __init__.pyi instead.
_FAMILIES = {
    "_core.errors": "DomainError PoleError PrecisionError RoundingWarning",
    "_functions.combinatorial": "qbinomial qmultinomial qnumber rogers_szego",
    "_functions.contour": "contour_integral",
    "_functions.gamma": "qbeta qdigamma qfac qfactorial qgamma qloggamma qpolygamma qrgamma",
    "_functions.orthogonal": "al_salam_chihara askey_wilson askey_wilson_norm askey_wilson_weight "
    "continuous_qhermite",
    "_functions.products": "qexp_big qexp_small qp qpochhammer qpochhammer_product qpow",
    "_functions.scheme": "affine_qkrawtchouk al_salam_carlitz_1 al_salam_carlitz_2 big_qjacobi "
    "big_qlaguerre continuous_big_qhermite continuous_dual_qhahn continuous_qhahn "
    "continuous_qjacobi continuous_qlaguerre continuous_qultraspherical "
    "discrete_qhermite_1 discrete_qhermite_2 dual_qhahn dual_qkrawtchouk "
    "little_qjacobi little_qlaguerre qbessel_polynomial qcharlier qhahn qkrawtchouk "
    "qlaguerre qmeixner qmeixner_pollaczek qracah quantum_qkrawtchouk "
    "stieltjes_wigert",
    "_functions.series": "qhyper",
    "_functions.special": "elliptic_gamma qbessel",
    "_functions.theta": "dedekind_eta jtheta ramanujan_theta rogers_ramanujan",
}
_HOMES = {name: home for home, names in _FAMILIES.items() for name in names.split()}
_SUBMODULES = ("ball", "fp", "proving", "typing")

__all__ = sorted(_HOMES)


def __getattr__(name: str) -> object:
    if name == "__version__":
        return import_module("importlib.metadata").version("masep")
    if name in _SUBMODULES:
        return import_module(f"qfuncs.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module 'qfuncs' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"qfuncs.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, *_SUBMODULES, "__version__"]
