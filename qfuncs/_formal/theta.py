"""Theta functions and the Rogers–Ramanujan continued fraction as power series."""

from flint import fmpq, fmpq_series

from qfuncs._core.errors import DomainError
from qfuncs._core.exact import Scalar, to_ball
from qfuncs._formal.formulas import theta_sum
from qfuncs._formal.quotient import Quotient
from qfuncs.ball._products.theta import read_kind_and_order
from qfuncs.ball._support.exact_powers import exact_root


def jtheta(n: Scalar, z: Scalar, q: Scalar, derivative: Scalar) -> Scalar:
    kind, order = read_kind_and_order(n, derivative)
    if isinstance(z, Quotient):  # beside a series of balls, a complex number arrives as a constant series
        if not z.is_series or z.above.length() > 1:
            raise DomainError("z must be a number: a theta function takes a power series only for q")
        z = z.above[0]
    if z != 0 and isinstance(getattr(q, "above", None), fmpq_series):
        raise DomainError("z must be 0 for rational coefficients; for any other z pass q as an arb_series")
    quarter_turns = (order - (kind == 1)) % 4  # the derivative of cos is cos a quarter of a turn on

    def weight(k: int) -> Scalar:
        frequency = 2 * k + (kind < 3)
        sine, cosine = (0, 1) if z == 0 else (to_ball(z) * frequency).sin_cos()
        wave = (cosine, -sine, -cosine, sine)[quarter_turns] * frequency**order
        return -wave if kind in (1, 4) and k % 2 else wave

    if kind > 2:
        return theta_sum(q, q, weight)
    total = theta_sum(q * q, fmpq(1), weight)
    return total if total == 0 else total * _root(q, 4)


def rogers_ramanujan(q: Scalar) -> Scalar:
    return theta_sum(-q, -(q**4)) / theta_sum(-(q**2), -(q**3)) * _root(q, 5)


def _root(q: Quotient, degree: int) -> Quotient:
    """Return the root of q = c t^m + … that is principal at a small t > 0. Fewer of its terms are known."""
    series, kind = q.above, type(q.above)
    coefficients = series.coeffs()
    start = next((m for m, c in enumerate(coefficients) if not c == 0), None)  # noqa: SIM201  # for balls
    if start is not None and start % degree == 0:
        first, exponent = coefficients[start], fmpq(1, degree)
        scale = exact_root(first, exponent) if kind is fmpq_series else first ** to_ball(exponent)
        if isinstance(scale, type(first)) and (kind is fmpq_series or scale.is_finite()):
            unit = (kind(coefficients[start:], prec=series.prec - start) / first).coeffs()
            root = (kind([1, *unit[1:]], prec=series.prec - start).log() / degree).exp() * scale
            shift = start // degree
            return Quotient(kind([0] * shift + root.coeffs(), prec=root.prec + shift))
    raise DomainError(f"the factor q^(1/{degree}) must be a power series too, as it is for q = t^{degree}")
