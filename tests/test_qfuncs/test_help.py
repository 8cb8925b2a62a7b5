"""What ``help`` and other tools see of the public functions."""

import inspect
import re
import typing
from pathlib import Path

import pytest

import qfuncs
from qfuncs import ball, fp, proving
from qfuncs.typing import Inexact, Rational, Real, Table


@pytest.mark.parametrize("module", [qfuncs, fp, ball, proving])
def test_the_names_in_signatures_resolve(module):
    for name in module.__all__:
        value = getattr(module, name)
        function = value.__init__ if inspect.isclass(value) else value
        if inspect.isfunction(function):
            parameters = inspect.signature(function).parameters
            assert set(typing.get_type_hints(function)) - {"return"} == set(parameters) - {"self"}, name


def test_the_named_results_work_with_isinstance():
    assert isinstance(qfuncs.qp(0.5), Real)
    assert isinstance(qfuncs.qp(0.5j), Inexact) and not isinstance(qfuncs.qp(0.5j), Real)
    assert isinstance(qfuncs.qnumber(2, 3, exact=True), Rational)
    assert isinstance(qfuncs.qp([0.5]), Table)


def test_a_function_in_floats_gives_its_definition():
    assert "(1 − q)^(1−x) (q; q)∞ / (q^x; q)∞" in fp.qgamma.__doc__
    assert ">>>" not in fp.qgamma.__doc__


@pytest.mark.parametrize(("module", "page"), [(qfuncs, "qfuncs.rst"), (ball, "qfuncs-modules.rst")])
def test_the_reference_lists_every_name_once(module, page):
    path = Path(__file__).parents[2] / "docsite/api" / page
    if not path.exists():
        pytest.skip("the site's sources are not beside these tests")
    listed = re.findall(r"auto(?:function|class|exception):: (\w+)", path.read_text(encoding="utf-8"))
    assert sorted(listed) == sorted(module.__all__)
