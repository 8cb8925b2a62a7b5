"""Quotients of q-gamma functions. Where integer arguments make one a finite product, that is used."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qfuncs._core.errors import DomainError, PoleError
from qfuncs._core.exact import Ball, Exact, Field, Operand, Scalar, is_exact
from qfuncs._core.parsing import abbreviate
from qfuncs.ball._gamma.binomials import (
    integer_qbinomial,
    integer_qmultinomial,
    qnumber,
    rational_qbinomial,
    rational_qnumber,
)
from qfuncs.ball._gamma.gamma import qgamma, qrgamma
from qfuncs.ball._support.arithmetic import typed_like, unknown
from qfuncs.ball._support.powers_of_q import equals, exponent


def qbinomial(n: Operand, k: Operand, q: Operand) -> Ball:
    """Enclose the q-binomial coefficient Γ_q(n + 1) / (Γ_q(k + 1) Γ_q(n − k + 1)), or its limit in n."""
    return _multinomial(n, {"k": k}, q)


def qmultinomial(n: Operand, ks: Sequence[Operand], q: Operand) -> Ball:
    """Enclose the q-multinomial coefficient with the lower indices ``ks`` and n − sum(ks)."""
    return _multinomial(n, {f"ks[{position}]": k for position, k in enumerate(ks)}, q)


def qbeta(a: Operand, b: Operand, q: Operand) -> Ball:
    """Enclose B_q(a, b) = Γ_q(a) Γ_q(b) / Γ_q(a + b) of DLMF 5.18.11."""
    first, second = exponent(a, "a"), exponent(b, "b")
    if finite := _as_finite_beta(first, second):
        other, count = finite
        return typed_like(_invert(qnumber(count, q) * integer_qbinomial(other + count - 1, count, q)), a, b)
    if isinstance(first, int) or isinstance(second, int):
        raise _beta_pole()
    return qgamma(first, q) * qgamma(second, q) * qrgamma(first + second, q)


def rational_qbeta(a: Exact, b: Exact, q: Exact) -> Exact:
    """Return B_q(a, b) exactly, if a or b is a positive integer."""
    if not (finite := _as_finite_beta(exponent(a, "a"), exponent(b, "b"))):
        raise DomainError("exact=True needs a or b to be a positive integer; leave it out")
    other, count = finite
    inverse: Exact = rational_qnumber(count, q) * rational_qbinomial(other + count - 1, count, q)
    return _invert(inverse)


def _as_finite_beta(a: Scalar, b: Scalar) -> tuple[Scalar, int] | None:
    """Return the arguments with the least positive integer last, if there is one."""
    pairs = [(other, count) for other, count in ((a, b), (b, a)) if isinstance(count, int) and count > 0]
    return min(pairs, key=lambda pair: pair[1], default=None)


def _invert(value: Field) -> Field:
    if equals(value, 0):
        raise _beta_pole()
    return 1 / value


def _beta_pole() -> PoleError:
    return PoleError("B_q(a, b) has a pole here: a or b is 0 or a negative integer, or q is a root of unity")


def _multinomial(n: Operand, ks: dict[str, Operand], q: Operand) -> Ball:
    upper, lower = exponent(n, "n"), [exponent(k, name) for name, k in ks.items()]
    if not all(isinstance(k, int) for k in lower):
        lower.append(exponent(upper - sum(lower), "n less the lower indices"))
    others = [k for k in lower if not isinstance(k, int)]
    if len(others) < 2:  # the coefficient is symmetric, so that one can be the index that is left implied
        value = integer_qmultinomial(upper, [k for k in lower if isinstance(k, int)], q)
    elif not isinstance(upper, int) or upper >= 0:
        value = math.prod((qrgamma(k + 1, q) for k in lower), start=qgamma(upper + 1, q))
    elif all(is_exact(k) or not k.contains_integer() for k in others):
        raise PoleError(f"the coefficient has a pole at n = {abbreviate(upper)} unless k is an integer")
    else:
        value = unknown(q)
    return typed_like(value, n, *ks.values())
