"""Theta functions and Dedekind's η: by their series for a small real q, and else by FLINT's modular ones.

The tail of the series and the changes of variable are in docs/bounds/qfuncs.md, "Theta functions".
"""

from __future__ import annotations

import math
from itertools import accumulate, repeat
from operator import mul

from flint import acb, acb_series, arb, ctx, fmpq

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Ball, Operand, Scalar, to_ball
from qfuncs._core.parsing import abbreviate
from qfuncs._core.reading import read_integer
from qfuncs.ball._products.infinite import bits_near_circle
from qfuncs.ball._products.pochhammer import qpochhammer_product
from qfuncs.ball._support.arithmetic import constant, typed_like, unknown, with_extra_bits
from qfuncs.ball._support.powers_of_q import equals, inside_disc, operand, principal_power

MAX_DERIVATIVE = 1000
# The series is summed here, and not by FLINT, while it has at most so many terms and q is this small.
_MAX_TERMS = 64
_SMALL_NOME = 0.4
_ONE, _TWO, _QUARTER, _I, _AROUND_ZERO = arb(1), arb(2), arb(0.25), acb(0, 1), arb(0, 4)


def jtheta(
    n: Operand, z: Operand, q: Operand | None = None, derivative: Operand = 0, *, tau: Operand | None = None
) -> Ball:
    """Enclose θ_n(z, q) of DLMF 20.2.1–4 for n = 1 to 4, or a derivative in z. Pass q or τ."""
    kind, order = read_kind_and_order(n, derivative)
    point = operand(z, "z")
    check_one_nome(q, tau)
    if tau is not None:
        return theta_of_tau(kind, to_ball(point), _upper_half_plane(tau), order)
    nome = inside_disc(q, "q", "a theta function")
    if equals(nome, 0):
        return constant(int(kind > 2 and not order), point, nome)
    return with_extra_bits(
        bits_near_circle(nome), lambda: theta_of_nome(kind, to_ball(point), to_ball(nome), order)
    )


def read_kind_and_order(n: Operand, derivative: Operand) -> tuple[int, int]:
    return read_integer(n, "n", 1, 4), read_integer(derivative, "derivative", 0, MAX_DERIVATIVE)


def check_one_nome(q: object, tau: object) -> None:
    if (q is None) == (tau is None):
        raise DomainError("pass either q or tau, where q = exp(iπ·tau)")


def theta_of_nome(kind: int, z: Scalar, q: Scalar, order: int) -> Ball:
    """Enclose θ or its derivative, for arguments that have been checked and q ≠ 0."""
    is_real = not (isinstance(z, acb) or isinstance(q, acb) or (kind < 3 and q < 0))
    if is_real and not order and 1e-300 < (size := abs(float(q))) < _SMALL_NOME:
        terms = int(math.sqrt(ctx.prec / -math.log2(size))) or 1
        if terms <= _MAX_TERMS:
            return _by_series(kind, z, q, terms)
    if kind > 2 and q.real < 0:  # keeps the logarithm of q off its cut
        kind, q = 7 - kind, -q
    value = theta_of_tau(kind, z, acb(q).log() / (_I * arb.pi()), order)
    return value.real if is_real else value


def _by_series(kind: int, z: arb, q: arb, terms: int) -> arb:
    """Sum the terms k ≤ ``terms``, each a power of q times a sine or cosine. ``terms`` is at least 1."""
    square = q * q
    if not square < _QUARTER:
        return arb.nan()
    first = q if kind > 2 else square
    if kind in (1, 4):
        first = -first
    ratios = accumulate(repeat(square, terms - 1), mul, initial=first * square)
    *weights, omitted = accumulate(ratios, mul, initial=first)
    tail = omitted * _AROUND_ZERO
    if kind > 2:
        if z.is_zero():
            return sum(weights, tail) * _TWO + _ONE
        factor = _TWO * (z + z).cos()
        total, before, wave = _ONE + tail, _TWO, factor
    else:
        sine, cosine = z.sin_cos()
        factor = _TWO - 4 * sine * sine
        before = _TWO * (sine if kind == 1 else cosine)
        # The bound vanishes with the first term, so that a z near a zero needs no more terms.
        total, wave = before + tail * before * (terms + 2), before * (factor + (1 if kind == 1 else -1))
    for weight in weights:  # the sines and cosines follow from Chebyshev's recurrence
        total += weight * wave
        before, wave = wave, factor * wave - before
    return total if kind > 2 else total * q.root(4)


def theta_of_tau(kind: int, z: Ball, tau: acb, order: int) -> acb:
    if not (tau.imag > 0 and z.is_finite()):
        return acb(unknown(tau))
    if z.is_zero() and (order + (kind == 1)) % 2:  # an odd function
        return acb(0)
    pi = arb.pi()
    turns = acb(z / pi)
    if not order:
        value: acb = turns.modular_theta(tau)[kind - 1]  # type: ignore[call-arg]  # the stub is wrong
        return value

    def derivative() -> acb:
        ctx.cap = order + 1  # ``with_extra_bits`` restores it
        return acb_series([turns, 1 / pi], prec=order + 1).modular_theta(tau)[kind - 1][order]

    return with_extra_bits(0, derivative) * arb.fac_ui(order)


def dedekind_eta(tau: Operand) -> acb:
    """Enclose η(τ) = exp(πiτ/12) (q; q)∞, where q = exp(2πiτ) and Im τ > 0."""
    return _upper_half_plane(tau).modular_eta()


def ramanujan_theta(a: Operand, b: Operand) -> Ball:
    """Enclose f(a, b) = (−a, −b, ab; ab)∞, for |ab| < 1."""
    first, second = operand(a, "a"), operand(b, "b")
    base = inside_disc(first * second, "ab", "Ramanujan's theta function")
    return typed_like(qpochhammer_product([-first, -second, base], base), first, second)


def rogers_ramanujan(q: Operand) -> Ball:
    """Enclose R(q) = q^(1/5) (q, q⁴; q⁵)∞ / (q², q³; q⁵)∞, for |q| < 1."""
    x = inside_disc(q, "q", "the Rogers–Ramanujan continued fraction")
    if equals(x, 0):
        return constant(0, x)
    above, below = (qpochhammer_product([x**k, x ** (5 - k)], x**5) for k in (1, 2))
    return principal_power(x, fmpq(1, 5)) * above / below


def _upper_half_plane(tau: Operand) -> acb:
    ball = acb(to_ball(operand(tau, "tau")))
    if ball.imag <= 0:
        raise DomainError(f"tau must have a positive imaginary part, not tau = {abbreviate(tau)}")
    return ball
