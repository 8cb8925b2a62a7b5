"""A user's program, for ``mypy --strict``. Each ignore marks a mistake that mypy must see."""

from decimal import Decimal
from fractions import Fraction
from typing import assert_type

from flint import acb, arb, fmpq, fmpz_poly

import qfuncs
from qfuncs import ball, proving
from qfuncs.typing import Inexact, Rational, Real, Table


def difference(x: proving.Field, y: proving.Field) -> proving.Field:
    return x - y


def right(flag: bool, points: list[float]) -> None:
    value = assert_type(qfuncs.qgamma("1/3", Fraction(1, 2), dps=30), Inexact)
    assert_type(qfuncs.qpochhammer(1j, fmpq(1, 2), Decimal(3)), Inexact)
    assert_type(qfuncs.qpochhammer(value, arb(0.5)), Inexact)
    assert_type(qfuncs.qhyper([1, "1/2"], [], 0.5, 0.25), Inexact)
    rational = assert_type(qfuncs.qbinomial(4, 2, 2, exact=True), Rational)
    assert_type(qfuncs.qbinomial(4, 2, 2, exact=flag), Inexact | Rational)

    table = assert_type(qfuncs.qgamma(points, 0.5), Table)
    assert_type(qfuncs.qgamma(0.5, q=[[0.5], ["1/3"]]), Table)
    assert_type(qfuncs.qbinomial(4, range(5), 2, exact=True), Table)
    assert_type(qfuncs.qhyper([points, 1], [], 0.5, 0.25), Table)
    assert_type(qfuncs.qexp_big(table.imag, 0.5), Table)

    assert_type(qfuncs.qhyper([qfuncs.qpow(-3)], [], 0.5, 0.25), Inexact)
    assert_type(qfuncs.qbinomial(4, 2, fmpz_poly([0, 1])), fmpz_poly)
    assert_type(qfuncs.qhahn(2, 0.5, 1, 1, 5, 0.5, exact=True), Rational)
    assert_type(float(abs(qfuncs.fp.qgamma(points, 0.5)).max()), float)

    assert_type(1 / (value**2 - 0.5j) + rational, Inexact)
    assert_type(2 * abs(value) ** 2 - value.imag / rational, Real)
    assert_type(value.real * 1j, Inexact)
    assert_type(-rational / 3 + rational**2, Rational)
    assert_type(sum([value, value]).real > 0 and 0.5 <= rational < 100 > value, bool)
    assert_type(float(value) + complex(value) + int(rational) + rational.numerator, complex)

    assert_type(ball.qpochhammer(fmpq(1, 3), arb(0.5)), arb)
    assert_type(ball.qgamma(acb(1, 1), fmpq(1, 2)), arb | acb)
    assert_type(proving.prove(lambda: proving.to_ball(fmpq(2)).sqrt()), Inexact)
    assert_type(difference(arb(1), arb(2)), proving.Ball)
    assert_type(difference(fmpq(1), fmpq(2)), proving.Exact)


def wrong() -> None:
    qfuncs.qgamma({}, 0.5)  # type: ignore[call-overload]
    qfuncs.qbinomial(4, 2, None)  # type: ignore[call-overload]
    qfuncs.qbinomial(4, 2)  # type: ignore[call-overload]
    qfuncs.qgamma(0.5, 0.5, digits=30)  # type: ignore[call-overload]
    qfuncs.qgamma(0.5, 0.5, dps=[30])  # type: ignore[call-overload]
    qfuncs.qdigamma(0.5, 0.5, exact=True)  # type: ignore[call-overload]
    qfuncs.qhyper(0.5, [], 0.5, 0.5)  # type: ignore[call-overload]
    qfuncs.askey_wilson(1j, 0, 0, 0, 0, 0, 0.5)  # type: ignore[call-overload]
    print(qfuncs.qgamma(0.5, 0.5).numerator)  # type: ignore[attr-defined]
    print(qfuncs.qgamma(0.5, 0.5)[0])  # type: ignore[index]
    print(qfuncs.qgamma(0.5, 0.5) + "1")  # type: ignore[operator]
    qfuncs.fp.qgamma(0.5, 0.5, dps=30)  # type: ignore[call-overload]
    ball.qgamma([0.5], fmpq(1, 2))  # type: ignore[arg-type]
    difference(fmpq(1, 3), arb(1))  # type: ignore[type-var]
