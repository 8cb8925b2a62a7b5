"""Each family against its three-term recurrence, which no evaluation uses."""

import inspect
import pickle
from fractions import Fraction as F

import mpmath
import pytest
from flint import fmpq, fmpq_poly
from support import assert_close

import qfuncs
from qfuncs import DomainError, PoleError, qpow
from qfuncs._functions import scheme

# q^(1/4) is rational, so the continuous q-Jacobi and q-Laguerre polynomials are too.
root, x, a, b, c, d, N, alpha, beta = F(2, 3), F(3, 7), F(2, 5), F(-1, 3), F(5, 4), F(1, 6), 7, 2, 1
q = root**4


def balanced(side, up, down):
    """Return the coefficients of p_(n+1), p_n and p_(n−1), for side·p_n = up·Δp_n − down·Δp_(n−1)."""
    return up, -up - down - side, down


def jacobi_like(t, side, up, down, product=a * b):
    middle = 1 - product * q * t * t
    return balanced(
        side,
        up * (1 - product * q * t) / middle / (1 - product * q * q * t * t),
        down * (1 - t) / middle / (1 - product * t * t),
    )


def big_jacobi(t, c):
    return jacobi_like(
        t, x - 1, (1 - a * q * t) * (1 - c * q * t), -a * q * t * (c - a * b * t) * (1 - b * t)
    )


def wilson(t, a, b, c, d):
    """The recurrence of the 4φ3 itself."""
    up = (1 - a * b * t) * (1 - a * c * t) * (1 - a * d * t) / a
    down = a * (1 - b * c * t / q) * (1 - b * d * t / q) * (1 - c * d * t / q)
    return jacobi_like(t, 2 * x - a - 1 / a, up, down, a * b * c * d / q**2)


def continuous_jacobi(t):
    up, middle, down = wilson(t, root**5, root**7, -(root**3), -(root**5))
    return up * (1 - q * t) / (1 - q**3 * t), middle, down and down * (1 - q**2 * t) / (1 - t)


def continuous_hahn(t):
    u = mpmath.expj(1)
    first, *others = (u**sign * p.numerator / p.denominator for p, sign in ((a, 1), (b, 1), (c, -1), (d, -1)))
    up, middle, down = wilson(t, first, *others)
    scale = [mpmath.fprod(1 - first * other * s for other in others) / first for s in (t, t / q)]
    return up / scale[0], middle, down * scale[1]


# The parameters of each family, and its recurrence as a function of t = q^n.
FAMILIES = {
    "qracah": (
        (a, b, c, d),
        lambda t: jacobi_like(
            t,
            (x - 1) * (1 - c * d * q / x),
            (1 - a * q * t) * (1 - b * d * q * t) * (1 - c * q * t),
            q * (1 - b * t) * (c - a * b * t) * (d - a * t),
        ),
    ),
    "big_qjacobi": ((a, b, c), lambda t: big_jacobi(t, c)),
    "qhahn": ((a, b, N), lambda t: big_jacobi(t, q ** (-N - 1))),
    "dual_qhahn": (
        (c, d, N),
        lambda t: balanced(
            (x - 1) * (1 - c * d * q / x), (1 - t / q**N) * (1 - c * q * t), c * (1 - t) * (d * q - t / q**N)
        ),
    ),
    "big_qlaguerre": (
        (a, b),
        lambda t: balanced(x - 1, (1 - a * q * t) * (1 - b * q * t), -a * b * q * t * (1 - t)),
    ),
    "little_qjacobi": ((a, b), lambda t: jacobi_like(t, -x, t * (1 - a * q * t), a * t * (1 - b * t))),
    "qmeixner": ((b, c), lambda t: balanced(q * t * t * (1 - x), c * (1 - b * q * t), q * (1 - t) * (c + t))),
    "quantum_qkrawtchouk": (
        (a, N),
        lambda t: balanced(a * q * t * t * (x - 1), 1 - t / q**N, q * (1 - t) * (1 - a * t)),
    ),
    "qkrawtchouk": (
        (a, N),
        lambda t: jacobi_like(t, x - 1, 1 - t / q**N, -a * t * t / q * (q**-N + a * t), -a / q),
    ),
    "affine_qkrawtchouk": (
        (a, N),
        lambda t: balanced(x - 1, (1 - t / q**N) * (1 - a * q * t), -a * t / q**N * (1 - t)),
    ),
    "dual_qkrawtchouk": (
        (c, N),
        lambda t: balanced((x - 1) * (1 - c / q**N / x), 1 - t / q**N, c / q**N * (1 - t)),
    ),
    "little_qlaguerre": ((a,), lambda t: balanced(-x, t * (1 - a * q * t), a * t * (1 - t))),
    "qlaguerre": ((alpha,), lambda t: balanced(-(q**3) * t * t * x, 1 - q * t, q * (1 - q**2 * t))),
    "qbessel_polynomial": ((a,), lambda t: jacobi_like(t, -x, t, a * t * t / q, -a / q)),
    "qcharlier": ((a,), lambda t: balanced(q * t * t * (1 - x), a, q * (1 - t) * (a + t))),
    "al_salam_carlitz_1": ((a,), lambda t: (1, (a + 1) * t - x, -a * t / q * (1 - t))),
    "al_salam_carlitz_2": ((a,), lambda t: (1, (a + 1) / t - x, a * q / t**2 * (1 - t))),
    "stieltjes_wigert": ((), lambda t: balanced(-q * t * t * x, 1 - q * t, q)),
    "discrete_qhermite_1": ((), lambda t: (1, -x, t / q * (1 - t))),
    "discrete_qhermite_2": ((), lambda t: (1, -x, q / t**2 * (1 - t))),
    "continuous_dual_qhahn": (
        (a, b, c),
        lambda t: (
            1,
            (a + b + c) * t + a * b * c * t / q * (1 - t - q * t) - 2 * x,
            (1 - t) * (1 - a * b * t / q) * (1 - a * c * t / q) * (1 - b * c * t / q),
        ),
    ),
    "continuous_qhahn": ((a, b, c, d, 1), continuous_hahn),
    "qmeixner_pollaczek": (
        (a, 1),
        lambda t: (1 - q * t, mpmath.cos(1) * 2 * a * t - 2 * x, 1 - a * a * t / q),
    ),
    "continuous_qjacobi": ((alpha, beta), continuous_jacobi),
    "continuous_qultraspherical": ((b,), lambda t: (1 - q * t, -2 * x * (1 - b * t), 1 - b * b * t / q)),
    "continuous_big_qhermite": ((a,), lambda t: (1, a * t - 2 * x, 1 - t)),
    "continuous_qlaguerre": (
        (alpha,),
        lambda t: ((1 - q * t) / root**5, t * root**5 * (1 + root**2) - 2 * x, root**5 * (1 - q**2 * t)),
    ),
}
WITH_AN_ANGLE = ("continuous_qhahn", "qmeixner_pollaczek")
ON_A_QUADRATIC_LATTICE = ("qracah", "dual_qhahn", "dual_qkrawtchouk")


def by_recurrence(name):
    values = [0, 1]
    for n in range(6):
        up, middle, down = FAMILIES[name][1](q**n)
        values.append(-(middle * values[-1] + down * values[-2]) / up)
    return values[1:]


def test_every_family_is_listed():
    assert set(FAMILIES) == {
        name for name in qfuncs.__all__ if getattr(qfuncs, name).__module__ == scheme.__name__
    }


@pytest.mark.parametrize("name", FAMILIES)
def test_the_recurrence(name, monkeypatch):
    function, parameters = getattr(qfuncs, name), FAMILIES[name][0]
    with mpmath.workdps(90):
        if name in WITH_AN_ANGLE:  # mpmath 1.3 does not mix with fractions
            for variable in ("q", "x", *"a" * (name == "qmeixner_pollaczek")):
                monkeypatch.setitem(globals(), variable, mpmath.mpmathify(globals()[variable]))
        expected = by_recurrence(name)
    assert_close(function(range(7), x, *parameters, q, dps=40), expected, 39)
    if name not in WITH_AN_ANGLE:
        assert list(function(range(7), x, *parameters, q, exact=True)) == expected
    if name not in WITH_AN_ANGLE + ON_A_QUADRATIC_LATTICE:
        polynomial = function(6, fmpq_poly([0, 1]), *parameters, q)
        assert polynomial.degree() == 6
        assert str(polynomial(fmpq(3, 7))) == str(expected[6])


@pytest.mark.parametrize("n", [1, 4])
def test_continuous_qjacobi_has_the_forward_shift_of_the_book(n):
    """Koekoek, Lesky and Swarttouw §14.10, as NIST's Digital Repository of Mathematical Formulae has it."""

    def at(degree, z, step):
        value = qfuncs.continuous_qjacobi(degree, (z + 1 / z) / 2, alpha + step, beta + step, q, exact=True)
        return F(int(value.numerator), int(value.denominator))

    z, s, total = F(5, 3), root**2, alpha + beta + 1
    quotient = (at(n, z * s, 0) - at(n, z / s, 0)) / ((s - 1 / s) * (z - 1 / z) / 2)
    factor = 2 * root ** (2 * alpha + 5 - 4 * n) * (1 - q ** (n + total))
    assert quotient == factor / ((1 - q) * (1 + s**total) * (1 + s ** (total + 1))) * at(n - 1, z, 1)


def test_qhahn_is_orthogonal_on_its_lattice():
    def weight(y):
        above = qfuncs.qpochhammer_product([a * q, qpow(-N)], q, y, exact=True)
        return above / qfuncs.qpochhammer_product([q, qpow(-N, 1 / b)], q, y, exact=True) / (a * b * q) ** y

    table = qfuncs.qhahn([[2], [5]], [qpow(-y) for y in range(N + 1)], a, b, N, q, exact=True)
    gram = (table * [weight(y) for y in range(N + 1)]) @ table.T
    assert gram[0, 1] == 0 != gram[0, 0]


def test_points_where_the_usual_series_is_singular():
    assert qfuncs.al_salam_carlitz_1(2, 0, 3, 2, exact=True) == 2 * 16 - 3  # by the recurrence
    assert qfuncs.discrete_qhermite_2(3, 0, "1/2") == 0
    assert qfuncs.qlaguerre(1, 3, -1, "1/2", exact=True) == -6


def test_real_orders_keywords_and_a_high_degree():
    assert_close(qfuncs.qlaguerre(n=1, x=3, alpha="1/3", q="1/2"), 2 - 8 * 0.5 ** (4 / 3), 14)
    assert type(qfuncs.qmeixner_pollaczek(3, 0.3, 0.2, 1, 0.5)) is mpmath.mpf
    assert_close(qfuncs.stieltjes_wigert(200, 0, "1/2"), 1 / qfuncs.qp("1/2"), 14)
    assert list(inspect.signature(qfuncs.qhahn).parameters) == ["n", "x", "a", "b", "N", "q", "dps", "exact"]
    assert pickle.loads(pickle.dumps(qfuncs.qhahn)) is qfuncs.qhahn


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: qfuncs.qhahn(6, 1, a, b, 5, q), DomainError, "N must be an integer from 6"),
        (lambda: qfuncs.qcharlier(1.5, 1, a, q), DomainError, "n must be an integer from 0"),
        (lambda: qfuncs.stieltjes_wigert(3, 1, 1), PoleError, "q is a root of unity"),
        (lambda: qfuncs.big_qlaguerre(3, 1, qpow(-2), b, q), PoleError, "a lower parameter is q"),
        (lambda: qfuncs.qcharlier(2, 1, 0, q), PoleError, "a parameter is 0"),
        (lambda: qfuncs.qmeixner_pollaczek(1, 1, a, 1, q, exact=True), DomainError, "phi must be 0"),
    ],
)
def test_refusals(call, error, message):
    with pytest.raises(error, match=message):
        call()


@pytest.mark.parametrize(
    ("name", "arguments", "expected"),
    [
        ("continuous_qultraspherical", (2, "1/3", -2, "1/2"), F(100, 9)),
        ("al_salam_carlitz_1", (2, "1/3", 0, "1/2"), F(1, 9)),
        ("al_salam_carlitz_1", (3, "1/3", 0, 0), F(-2, 27)),
        ("al_salam_carlitz_2", (2, "1/3", 0, "1/2"), F(10, 9)),
        ("discrete_qhermite_1", (4, "1/3", 1), F(1, 81)),
        ("little_qlaguerre", (3, 1, "2/5", 1), F(-8, 27)),  # (1 − x/(1 − a))^n
        ("qracah", (0, 0, 1, 1, 1, 1, "1/2"), 1),
        ("dual_qkrawtchouk", (1, 0, 0, 1, "1/2"), 2),  # 1 + (1 − x)
        ("little_qjacobi", (2, 3, 4, 4, "1/2"), F(10)),  # two parameters cancel: (x q^(1−n); q)_n
        ("continuous_qjacobi", (1001, 0, "1/3", "1/3", "1/2"), 0),
    ],
)
def test_removable_singularities(name, arguments, expected):
    function = getattr(qfuncs, name)
    assert function(*arguments, exact=True) == expected
    assert_close(function(*arguments, dps=30), expected, 29)


@pytest.mark.parametrize(
    ("name", "n", "point"), [("continuous_qultraspherical", 101, -(2**60)), ("al_salam_carlitz_1", 150, 0)]
)
def test_a_removable_singularity_is_the_limit(name, n, point):
    function = getattr(qfuncs, name)
    nearby = function(n, "0.3+1j", point + F(1, 10**60), "1/2", dps=30)
    assert_close(function(n, "0.3+1j", point, "1/2", dps=30), nearby, 25)


def test_a_limit_that_depends_on_the_direction_is_refused():
    with pytest.raises(PoleError):  # abq^(n+1) and bdq are both 1/q
        qfuncs.qracah(2, x, 4, 4, c, 1, "1/2")


def test_zeros_that_irrational_powers_of_q_hide():
    assert qfuncs.continuous_qjacobi(1, 0, 0, 0, "1/2") == 0
    assert qfuncs.al_salam_chihara(1, 0, qpow("1/2"), qpow("1/2", -1), "1/2") == 0
    assert qfuncs.continuous_qhermite(2, qpow("1/2", "1/2"), "1/2") == 0  # 4x² = 1 − q at this q alone
    assert qfuncs.fp.continuous_qhermite(2, qpow("1/2", "1/2"), "1/2") == 0
    close = qfuncs.continuous_qhermite(2, qpow("1/2", F(1, 2) + F(1, 10**60)), "1/2")
    assert_close(close, 2e-60, 14)


def test_the_search_for_a_limit_is_bounded():
    with pytest.raises(PoleError):  # the search would take minutes with these long coefficients
        qfuncs.big_qjacobi(32, "1/3", "2/7", "3/11", qpow(-2), 0.3)
