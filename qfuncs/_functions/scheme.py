"""The q-Askey scheme, normalised as in chapter 14 of Koekoek, Lesky and Swarttouw's book.

Each entry is one terminating series, or a case of the Askey–Wilson polynomials. ``family`` makes it a
public function, without the first parameter and with ``dps`` and ``exact``.
"""

from __future__ import annotations

from flint import acb, fmpq

from qfuncs._core.exact import Scalar
from qfuncs._functions.scheme_arithmetic import Arithmetic, family
from qfuncs.ball._support.arithmetic import is_complex, powers


@family
def qracah(
    use: Arithmetic, n: int, x: Scalar, a: Scalar, b: Scalar, c: Scalar, d: Scalar, q: Scalar
) -> Scalar:
    """Return the q-Racah polynomial R_n = 4φ3(q^−n, abq^(n+1), x, cdq/x; aq, bdq, cq; q, q).

    At x = ``qpow(-y)`` it is R_n(μ(y)), a polynomial in μ(y) = q^−y + cdq^(y+1).
    """
    return use.series(
        n, [a * b * use.power(q, n + 1), x, _over(c * d * q, x)], [a * q, b * d * q, c * q], q, q
    )


@family
def big_qjacobi(use: Arithmetic, n: int, x: Scalar, a: Scalar, b: Scalar, c: Scalar, q: Scalar) -> Scalar:
    """Return the big q-Jacobi polynomial P_n = 3φ2(q^−n, abq^(n+1), x; aq, cq; q, q)."""
    return use.series(n, [a * b * use.power(q, n + 1), x], [a * q, c * q], q, q)


@family
def qhahn(use: Arithmetic, n: int, x: Scalar, a: Scalar, b: Scalar, N: int, q: Scalar) -> Scalar:
    """Return the q-Hahn polynomial Q_n = 3φ2(q^−n, abq^(n+1), x; aq, q^−N; q, q), at x = q^−y."""
    return use.series(n, [a * b * use.power(q, n + 1), x], [a * q, use.power(q, -N)], q, q)


@family
def dual_qhahn(use: Arithmetic, n: int, x: Scalar, c: Scalar, d: Scalar, N: int, q: Scalar) -> Scalar:
    """Return the dual q-Hahn polynomial R_n = 3φ2(q^−n, x, cdq/x; cq, q^−N; q, q), at x = q^−y."""
    return use.series(n, [x, _over(c * d * q, x)], [c * q, use.power(q, -N)], q, q)


@family
def big_qlaguerre(use: Arithmetic, n: int, x: Scalar, a: Scalar, b: Scalar, q: Scalar) -> Scalar:
    """Return the big q-Laguerre polynomial P_n = 3φ2(q^−n, 0, x; aq, bq; q, q)."""
    return use.series(n, [0, x], [a * q, b * q], q, q)


@family
def little_qjacobi(use: Arithmetic, n: int, x: Scalar, a: Scalar, b: Scalar, q: Scalar) -> Scalar:
    """Return the little q-Jacobi polynomial p_n = 2φ1(q^−n, abq^(n+1); aq; q, qx)."""
    return use.series(n, [a * b * use.power(q, n + 1)], [a * q], q, q * x)


@family
def qmeixner(use: Arithmetic, n: int, x: Scalar, b: Scalar, c: Scalar, q: Scalar) -> Scalar:
    """Return the q-Meixner polynomial M_n = 2φ1(q^−n, x; bq; q, −q^(n+1)/c), at x = q^−y."""
    return use.series(n, [x], [b * q], q, _over(-use.power(q, n + 1), c))


@family
def quantum_qkrawtchouk(use: Arithmetic, n: int, x: Scalar, p: Scalar, N: int, q: Scalar) -> Scalar:
    """Return the quantum q-Krawtchouk polynomial K_n = 2φ1(q^−n, x; q^−N; q, pq^(n+1)), at x = q^−y."""
    return use.series(n, [x], [use.power(q, -N)], q, p * use.power(q, n + 1))


@family
def qkrawtchouk(use: Arithmetic, n: int, x: Scalar, p: Scalar, N: int, q: Scalar) -> Scalar:
    """Return the q-Krawtchouk polynomial K_n = 3φ2(q^−n, x, −pq^n; q^−N, 0; q, q), at x = q^−y."""
    return use.series(n, [x, -p * use.power(q, n)], [use.power(q, -N), 0], q, q)


@family
def affine_qkrawtchouk(use: Arithmetic, n: int, x: Scalar, p: Scalar, N: int, q: Scalar) -> Scalar:
    """Return the affine q-Krawtchouk polynomial K_n = 3φ2(q^−n, 0, x; pq, q^−N; q, q), at x = q^−y."""
    return use.series(n, [0, x], [p * q, use.power(q, -N)], q, q)


@family
def dual_qkrawtchouk(use: Arithmetic, n: int, x: Scalar, c: Scalar, N: int, q: Scalar) -> Scalar:
    """Return the dual q-Krawtchouk polynomial K_n = 3φ2(q^−n, x, cq^−N/x; q^−N, 0; q, q), at x = q^−y."""
    return use.series(n, [x, _over(c * use.power(q, -N), x)], [use.power(q, -N), 0], q, q)


@family
def little_qlaguerre(use: Arithmetic, n: int, x: Scalar, a: Scalar, q: Scalar) -> Scalar:
    """Return the little q-Laguerre, or Wall, polynomial p_n = 2φ1(q^−n, 0; aq; q, qx)."""
    return use.series(n, [0], [a * q], q, q * x)


@family
def qlaguerre(use: Arithmetic, n: int, x: Scalar, alpha: Scalar, q: Scalar) -> Scalar:
    """Return the q-Laguerre polynomial L_n = 2φ1(q^−n, −x; 0; q, q^(n+α+1)) / (q; q)_n."""
    return _over(use.series(n, [-x], [0], q, use.power(q, n + alpha + 1)), use.pochhammer(q, q, n))


@family
def qbessel_polynomial(use: Arithmetic, n: int, x: Scalar, a: Scalar, q: Scalar) -> Scalar:
    """Return the q-Bessel, or alternative q-Charlier, polynomial y_n = 2φ1(q^−n, −aq^n; 0; q, qx)."""
    return use.series(n, [-a * use.power(q, n)], [0], q, q * x)


@family
def qcharlier(use: Arithmetic, n: int, x: Scalar, a: Scalar, q: Scalar) -> Scalar:
    """Return the q-Charlier polynomial C_n = 2φ1(q^−n, x; 0; q, −q^(n+1)/a), at x = q^−y."""
    return use.series(n, [x], [0], q, _over(-use.power(q, n + 1), a))


@family
def al_salam_carlitz_1(use: Arithmetic, n: int, x: Scalar, a: Scalar, q: Scalar) -> Scalar:
    """Return the Al-Salam–Carlitz polynomial U_n(x; q), which is V_n(x; 1/q)."""
    return _carlitz(use, n, x, a, 1 / q)


@family
def al_salam_carlitz_2(use: Arithmetic, n: int, x: Scalar, a: Scalar, q: Scalar) -> Scalar:
    """Return the Al-Salam–Carlitz polynomial V_n = (−a)^n q^(−n(n−1)/2) 2φ0(q^−n, x; ; q, q^n/a)."""
    return _carlitz(use, n, x, a, q)


@family
def stieltjes_wigert(use: Arithmetic, n: int, x: Scalar, q: Scalar) -> Scalar:
    """Return the Stieltjes–Wigert polynomial S_n = 1φ1(q^−n; 0; q, −q^(n+1) x) / (q; q)_n."""
    return _over(use.series(n, [], [0], q, -use.power(q, n + 1) * x), use.pochhammer(q, q, n))


@family
def discrete_qhermite_1(use: Arithmetic, n: int, x: Scalar, q: Scalar) -> Scalar:
    """Return the discrete q-Hermite polynomial h_n, which is ``al_salam_carlitz_1`` with a = −1."""
    return _carlitz(use, n, x, fmpq(-1), 1 / q)


@family
def discrete_qhermite_2(use: Arithmetic, n: int, x: Scalar, q: Scalar) -> Scalar:
    """Return the discrete q-Hermite polynomial of the second kind, i^−n V_n(ix; q) with a = −1."""
    m, odd = divmod(n, 2)  # it is a q-Laguerre polynomial in x², with the base q²
    value = use.series(m, [-x * x], [0], q * q, use.power(q, n + odd + 1))
    return (-1) ** m * use.power(q, -m * (n + odd - 1)) * (x * value if odd else value)


@family
def continuous_dual_qhahn(
    use: Arithmetic, n: int, x: Scalar, a: Scalar, b: Scalar, c: Scalar, q: Scalar
) -> Scalar:
    """Return the continuous dual q-Hahn polynomial p_n, which is ``askey_wilson`` with d = 0."""
    return use.askey_wilson(n, x, a, b, c, fmpq(0), q)


@family
def continuous_qhahn(
    use: Arithmetic, n: int, x: Scalar, a: Scalar, b: Scalar, c: Scalar, d: Scalar, phi: Scalar, q: Scalar
) -> Scalar:
    """Return the continuous q-Hahn polynomial: ``askey_wilson`` for au, bu, c/u and d/u, with u = exp(iφ)."""
    u = use.phase(phi)
    return use.askey_wilson(n, x, a * u, b * u, c / u, d / u, q)


@family
def qmeixner_pollaczek(use: Arithmetic, n: int, x: Scalar, a: Scalar, phi: Scalar, q: Scalar) -> Scalar:
    """Return the q-Meixner–Pollaczek polynomial P_n = Q_n(x; a exp(iφ), a exp(−iφ) | q) / (q; q)_n."""
    u = use.phase(phi)
    value = _chihara(use, n, x, a * u, a / u, q)
    return value.real if isinstance(value, acb) and not is_complex(x, a, phi, q) else value


@family
def continuous_qjacobi(use: Arithmetic, n: int, x: Scalar, alpha: Scalar, beta: Scalar, q: Scalar) -> Scalar:
    """Return the continuous q-Jacobi polynomial. With a = q^(α/2+1/4) and c = −q^(β/2+1/4) it is

    a^n p_n(x; a, a√q, c, c√q | q) / (q, ac, ac√q; q)_n.
    """
    if n % 2 and x == 0 and alpha == beta and type(q) is fmpq and 0 < q != 1:  # an odd polynomial
        return fmpq(0)
    a, b, c, d = (use.power(q, (2 * power + k) / 4) for power in (alpha, beta) for k in (1, 3))
    below = use.pochhammer(q, q, n) * use.pochhammer(-a * c, q, n) * use.pochhammer(-a * d, q, n)
    return _over(use.power(a, n) * use.askey_wilson(n, x, a, b, -c, -d, q), below)


@family
def continuous_qultraspherical(use: Arithmetic, n: int, x: Scalar, beta: Scalar, q: Scalar) -> Scalar:
    """Return Rogers's polynomial C_n = Σ (β; q)_k (β; q)_(n−k) z^(n−2k) / ((q; q)_k (q; q)_(n−k)).

    Here x = (z + 1/z)/2.
    """
    m, odd = divmod(n, 2)  # it is an Askey–Wilson polynomial in 2x² − 1, with the base q²
    factorial = use.pochhammer(q, q, n)
    below = factorial * use.pochhammer(-beta * use.power(q, n - m), q, m)
    if below == 0:  # then that is 0/0, and the recurrence of (q; q)_n C_n serves
        before, value = fmpq(1), 2 * x * (1 - beta)
        for power in powers(use.lift(q), n - 1):
            lowered = (1 - power * q) * (1 - beta * beta * power) * before
            before, value = value, 2 * x * (1 - beta * power * q) * value - lowered
        return _over(value, factorial)
    value = use.askey_wilson(m, 2 * x * x - 1, beta, beta * q, -q, -use.power(q, 2 * odd), q * q)
    return use.pochhammer(beta, q, n - m) * (2 * x * value if odd else value) / below


@family
def continuous_big_qhermite(use: Arithmetic, n: int, x: Scalar, a: Scalar, q: Scalar) -> Scalar:
    """Return the continuous big q-Hermite polynomial H_n, which is ``askey_wilson`` with b = c = d = 0."""
    return use.askey_wilson(n, x, a, fmpq(0), fmpq(0), fmpq(0), q)


@family
def continuous_qlaguerre(use: Arithmetic, n: int, x: Scalar, alpha: Scalar, q: Scalar) -> Scalar:
    """Return the continuous q-Laguerre polynomial a^n Q_n(x; a, a√q | q) / (q; q)_n, for a = q^(α/2+1/4)."""
    a, b = (use.power(q, (2 * alpha + k) / 4) for k in (1, 3))
    return use.power(a, n) * _chihara(use, n, x, a, b, q)


def _carlitz(use: Arithmetic, n: int, x: Scalar, a: Scalar, q: Scalar) -> Scalar:
    scale = use.power(q, -n * (n - 1) // 2)
    if a == 0:  # only the last term is left
        return (-1) ** n * scale * use.pochhammer(x, q, n)
    return use.power(-a, n) * scale * use.series(n, [x], [], q, use.power(q, n) / a)


def _over(above: Scalar, below: Scalar) -> Scalar:
    if below == 0:  # a ball would give NaN, which reads as too low a precision
        raise ZeroDivisionError
    return above / below


def _chihara(use: Arithmetic, n: int, x: Scalar, a: Scalar, b: Scalar, q: Scalar) -> Scalar:
    """Return the Al-Salam–Chihara polynomial over (q; q)_n."""
    return _over(use.askey_wilson(n, x, a, b, fmpq(0), fmpq(0), q), use.pochhammer(q, q, n))
