"""A user's program, for ``mypy --strict``. Each ignore marks a mistake that mypy must see."""

from fractions import Fraction
from pathlib import Path
from typing import assert_type

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import masep
from masep import enumeration, sweep, symbolic
from qfuncs.typing import Inexact, Rational, Real, Table


def right(flag: bool, method: masep.MethodName, either: int | list[int], path: Path) -> None:
    model = masep.Model(q="1/2", alpha=Fraction(3, 5), gamma=0.3, beta=np.int64(1), r=["2/3", (5, 2)])
    single = assert_type(masep.SingleSpecies(q=model.q, alpha=1, beta=1).replace(p=2), masep.SingleSpecies)
    assert_type(model.replace(q=model.alpha / 2, r=model.exchange_rates).r[0], Rational)

    assert_type(model.partition_function(1e6, 1j, dps=20), Inexact)
    assert_type(model.partition_function("10", method=method, exact=True), Rational)
    assert_type(single.partition_function(3, pole_free=True, exact=flag), Inexact | Rational)
    assert_type(model.partition_function(range(3), exact=True), Table)
    assert_type(model.partition_function(3, xi=np.linspace(0, 1, 3)), Table)
    assert_type(single.partition_function([[1], [2]], ["1/2", 2], "recursion"), Table)
    assert_type(model.grand_partition_function(3, [1, "1/2", 2, 1j]), Inexact)
    assert_type(model.equilibrium_factor(3, exact=True), Rational)

    for each in (model, single):
        assert_type(each.current(np.int64(5)), Real)
        assert_type(each.current(n + 1 for n in range(3)), Table)
        assert_type(each.current(sweep.logarithmic(1, 100, 3)), Table)
        assert_type(each.current(either), Real | Table)
        assert_type(each.probability([1, 0], exact=True), Rational)
        assert_type(each.correlation(4, {1: 1, 3: 0}, connected=True), Real)
        assert_type(each.coefficient(4, 2), Real)
        assert_type(each.profile(4, sites=[1, 4]), Table)
        assert_type(each.phase, masep.Phase)
        assert_type(enumeration.stationary_state(each, 2)[0, 0], Rational)

    with masep.work_limit(seconds=Fraction(600)):
        form = assert_type(model.asymptotics(terms=2), masep.Asymptotics)
    assert_type(form(10**6) / form.amplitude, Real)
    assert_type(form([10, 100]), Table)

    assert_type(enumeration.partition_function(model, 2, xi="1/2"), Rational)
    assert_type(enumeration.transitions(model, 1)[0].rate, Rational)
    assert_type(masep.matrix_product.representation(model, 1).X, Table)
    assert_type(masep.plot.profile(single, 4, Figure().add_subplot(), size=(4, 3.5)), Axes)
    summary = sweep.run(path, L=[2, range(3, 5)], q=sweep.linear(0, "1/2", 2), alpha=1, beta=1, workers=1)
    assert_type(summary.points, int)
    assert_type(masep.__version__, str)


def right_but_not_run(path: Path) -> None:
    symbolic.Model(q="q", alpha=1, beta=Fraction(1, 2), r=["r1"]).partition_function(2, "xi")
    sweep.run(path, points=[{"L": 2, "q": "1/2"}], model=masep.SingleSpecies, scheduler="localhost:8786")
    sweep.run(path, points={"L": [2, 3]}, q=np.linspace(0, 1, 3), r=[1, ["1/2", 2]], sites=[1, "L/2"])


def wrong(model: masep.Model, single: masep.SingleSpecies) -> None:
    print(masep.Modle)  # type: ignore[attr-defined]
    masep.Model(q=None, alpha=1, beta=1)  # type: ignore[arg-type]
    masep.Model(q=0, alpha={}, beta=1)  # type: ignore[arg-type]
    masep.Model(q=0, alpha=1, beta=1, r=2)  # type: ignore[arg-type]
    masep.SingleSpecies(q=[0, 1], alpha=1, beta=1)  # type: ignore[arg-type]
    model.replace(alhpa=1)  # type: ignore[call-arg]
    model.replace(p=2)  # type: ignore[call-arg]
    model.q = model.alpha  # type: ignore[misc]

    model.partition_function(10, method="contur")  # type: ignore[call-overload]
    model.partition_function(10, pole_free=True)  # type: ignore[call-overload]
    single.partition_function(None)  # type: ignore[call-overload]
    model.current(10, digits=30)  # type: ignore[call-overload]
    model.current(1j)  # type: ignore[call-overload]
    model.profile([10, 20])  # type: ignore[arg-type]
    model.probability(2)  # type: ignore[call-overload]
    model.zeros(10, exact=True)  # type: ignore[call-arg]
    print(model.current(10).numerator)  # type: ignore[attr-defined]
    print(model.current(10, exact=True)[0])  # type: ignore[index]
    print(model.asymptotics().growthrate)  # type: ignore[attr-defined]
    model.asymptotics()(None)  # type: ignore[call-overload]
    masep.work_limit(seconds=[1])  # type: ignore[arg-type]

    enumeration.profile("model", 3)  # type: ignore[arg-type]
    masep.matrix_product.representation("model", 3)  # type: ignore[arg-type]
    symbolic.Model(q=None, alpha=1, beta=1)  # type: ignore[arg-type]
    masep.plot.zeros(model, 10, size=4)  # type: ignore[arg-type]
    sweep.run("z.csv", model="singel")  # type: ignore[arg-type]
    sweep.run("z.csv", format="xlsx")  # type: ignore[arg-type]
    sweep.run("z.csv", scheduler=8786)  # type: ignore[arg-type]
