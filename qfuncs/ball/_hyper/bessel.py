"""Jackson's three q-Bessel functions, as regularised series. They add no error term of their own."""

from __future__ import annotations

from qfuncs._core.exact import Ball, Operand, Scalar, to_ball
from qfuncs._core.reading import read_integer
from qfuncs.ball._hyper.cases import qhyper
from qfuncs.ball._products.pochhammer import qpochhammer
from qfuncs.ball._support.arithmetic import integer_power, typed_like
from qfuncs.ball._support.exact_powers import power_of_q
from qfuncs.ball._support.powers_of_q import (
    equals,
    exponent,
    inside_disc,
    operand,
    principal_power,
    zero_power,
)


def qbessel(kind: Operand, nu: Operand, x: Operand, q: Operand) -> Ball:
    """Enclose J_ν(x; q) of the first, second or third kind, as ``qfuncs.qbessel`` defines it."""
    number, order = read_integer(kind, "kind", 1, 3), exponent(nu, "nu")
    half, base = operand(x, "x") / 2, inside_disc(q, "q", "a q-Bessel function")
    if isinstance(order, int) and order < 0:  # the first −ν terms vanish, and the others are those of J_−ν
        shift = power_of_q(base, -order) if number == 3 else 1
        scale = integer_power(-to_ball(half), -order)
        if number == 3:
            scale *= integer_power(to_ball(base), order * (order - 1) // 2)
        return typed_like(scale * _over_power(number, -order, half * half * shift, base), nu, x, q)
    scale = (
        zero_power(order, "nu") if equals(half, 0) and not equals(order, 0) else principal_power(half, order)
    )
    return typed_like(scale * _over_power(number, order, half * half, base), nu, x, q)


def _over_power(kind: int, order: Scalar, square: Scalar, q: Scalar) -> Scalar:
    """Enclose J_ν(x; q)/(x/2)^ν, given the square of x/2."""
    lower = power_of_q(q, order + 1)
    upper, z = [([0, 0], -square), ([], -square * lower), ([0], square * q)][kind - 1]
    return qhyper(upper, [lower], q, z, regularized=True) / qpochhammer(q, q)
