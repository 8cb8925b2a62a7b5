"""Jacobi's theta functions, on FLINT's modular transformations.

Nothing is truncated here. The changes of variable are in docs/bounds/qfuncs.md, "Theta functions".
"""

from __future__ import annotations

from flint import acb, acb_series, arb, ctx

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Ball, Operand, Scalar, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs._core.reading import read_integer
from qfuncs.ball._products.infinite import bits_near_circle
from qfuncs.ball._support.arithmetic import constant, is_complex, unknown, with_extra_bits
from qfuncs.ball._support.powers_of_q import equals, is_on_circle, modulus_sign, operand

MAX_DERIVATIVE = 1000


def jtheta(n: Operand, z: Operand, q: Operand, derivative: Operand = 0) -> Ball:
    """Enclose θ_n(z, q) of DLMF 20.2.1–4 for n = 1 to 4, or one of its derivatives in z."""
    kind, order = read_integer(n, "n", 1, 4), read_integer(derivative, "derivative", 0, MAX_DERIVATIVE)
    point, nome = operand(z, "z"), operand(q, "q")
    if is_on_circle(nome) or modulus_sign(nome) > 0:
        raise DomainError(f"q must have |q| < 1 for a theta function, not q = {abbreviate(q)}")
    if equals(nome, 0):
        return constant(int(kind > 2 and not order), point, nome)
    if kind > 2 and to_ball(nome).real < 0:  # keeps the logarithm of q off its cut
        kind, nome = 7 - kind, -nome
    is_real = not (is_complex(point, nome) or nome < 0)
    if equals(point, 0) and (order + (kind == 1)) % 2:  # an odd function
        value = acb(0)
    else:
        value = with_extra_bits(bits_near_circle(nome), lambda: _theta(kind, point, nome, order))
    return value.real if is_real else value


def _theta(kind: int, z: Scalar, q: Scalar, order: int) -> acb:
    """Enclose the value. This sets ``ctx.cap``, which ``at_precision`` restores."""
    pi = arb.pi()
    tau, turns = acb(to_ball(q)).log() / acb(0, pi), acb(to_ball(z)) / pi
    if not (tau.imag > 0 and turns.is_finite()):
        return acb(unknown(tau))
    if not order:
        value: acb = turns.modular_theta(tau)[kind - 1]  # type: ignore[call-arg]  # the stub is wrong
        return value
    ctx.cap = order + 1
    return acb_series([turns, 1 / pi], prec=order + 1).modular_theta(tau)[kind - 1][order] * arb.fac_ui(order)
