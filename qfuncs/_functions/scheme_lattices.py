"""The points at which a family of the q-Askey scheme is sensitive to the rounding of an argument."""

import math

from flint import fmpq

from qfuncs._calling.near_misses import ON_THE_LATTICE, Factor, Watch
from qfuncs._core.exact import ComplexRational, Scalar, is_exact

# Besides q^−k, a family's x has these lattices. Each is a sign, the parameters whose product is the factor,
# and the direction in which the exponent of q runs from 0.
_LATTICES: dict[str, list[tuple[Scalar, str, int]]] = {
    "qracah": [(1, "cd", 1)],
    "dual_qhahn": [(1, "cd", 1)],
    "dual_qkrawtchouk": [(1, "c", 1), (1, "c", -1)],
    "big_qjacobi": [(1, "a", 1), (1, "c", 1)],
    "big_qlaguerre": [(1, "a", 1), (1, "b", 1)],
    "qhahn": [(1, "a", 1)],
    "affine_qkrawtchouk": [(1, "p", 1)],
    "qmeixner": [(-1, "bc", 1)],
    "little_qjacobi": [(1, "", 1)],
    "little_qlaguerre": [(1, "", 1)],
    "qbessel_polynomial": [(1, "", 1)],
    "qlaguerre": [(-1, "", -1)],
    "al_salam_carlitz_1": [(1, "", 1), (1, "a", 1)],
    "al_salam_carlitz_2": [(1, "a", -1)],
    "discrete_qhermite_1": [(1, "", 1), (-1, "", 1)],
    "discrete_qhermite_2": [(ComplexRational(fmpq(0), fmpq(sign)), "", -1) for sign in (1, -1)],
}
# The series ends or has a pole where the product of these two parameters is q^−k.
_PAIRS = {"qracah": ["ab", "bd"], "big_qjacobi": ["ab"], "qhahn": ["ab"], "little_qjacobi": ["ab"]}
# It ends where the negative of this parameter is q^−k.
_NEGATED = {"qkrawtchouk": "p", "qbessel_polynomial": "a"}
# The parameters that are Askey and Wilson's own.
_ASKEY_WILSON = {"continuous_dual_qhahn": "abc", "continuous_big_qhermite": "a"}
_SINGULAR = "the series may end or have a pole"


def watch_lattices(family: str, watch: Watch, *numbers: Scalar) -> None:
    named = dict(zip(watch.names, numbers, strict=True))
    if type(named["n"]) is not fmpq or not watch.has_floats():
        return
    n = int(named["n"].floor())
    reach = max(2 * n, int(named["N"].floor()) if type(named.get("N")) is fmpq else 0)
    for name in watch.names[1:-1]:
        watch.power(name, -2 * n, -1, _SINGULAR)
    for sign, parameters, direction in _LATTICES.get(family, ()):
        if all(is_exact(named[name]) for name in parameters):
            text = "*".join(parameters) or "1"
            text = text if sign == 1 else f"-{text}" if sign == -1 else str(complex(sign))
            factor = Factor(math.prod((named[name] for name in parameters), start=sign), text, parameters)
            last = direction * reach
            watch.power("x", min(0, last), max(0, last), ON_THE_LATTICE, factor)
    for first, second in map(tuple, _PAIRS.get(family, ())):
        if is_exact(named[second]) and named[second] != 0:
            watch.power(first, -2 * n, -1, _SINGULAR, Factor(1 / named[second], f"1/{second}", [second]))
    if family in _NEGATED:
        watch.power(_NEGATED[family], -2 * n, -n, _SINGULAR, Factor(-1, "-1"))
    watch.askey_wilson_lattice(_ASKEY_WILSON.get(family, ""), named["x"], 1 - n, ON_THE_LATTICE)
