import runpy
import subprocess
import sys
import typing
from pathlib import Path

import pytest

import qfuncs
from qfuncs.typing import Inexact, Rational, Real

TYPING = Path(__file__).parent / "typing"


def test_mypy_accepts_right_calls_and_catches_wrong_ones():
    pytest.importorskip("mypy")
    command = [sys.executable, "-m", "mypy"]  # its settings name the programs in tests/typing
    done = subprocess.run(command, cwd=TYPING.parent.parent, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout


def test_the_stubs_follow_the_source():
    for path, text in runpy.run_path(str(TYPING.parents[1] / "tools/stubs.py"))["stubs"]().items():
        assert path.read_text(encoding="utf-8") == text, "run tools/stubs.py"
        assert "Any" not in text


def test_the_right_calls_run():
    runpy.run_path(str(TYPING / "qfuncs_usage.py"))["right"](True, [0.25, 0.5])


def test_the_results_of_masep_have_the_types_that_mypy_gives_them(monkeypatch, tmp_path):
    def assert_type(value, kind):
        assert isinstance(value, kind)
        return value

    monkeypatch.setattr(typing, "assert_type", assert_type)
    runpy.run_path(str(TYPING / "masep_usage.py"))["right"](True, "auto", [1, 2], tmp_path / "z.csv")


def test_the_types_of_results_serve_isinstance():
    assert isinstance(qfuncs.qgamma(0.5, 0.5, dps=40), Real)
    assert isinstance(qfuncs.qgamma(0.5j, 0.5), Inexact)
    assert not isinstance(qfuncs.qgamma(0.5j, 0.5), Real)
    assert isinstance(qfuncs.qgamma(3, 0.5, exact=True), Rational)
