import csv
import json
import sys

import pytest
from commands import MODEL, RATES, output, refusal

from masep import Model, SingleSpecies, enumeration

sympy = pytest.importorskip("sympy")


def at_the_rates(text, **others):
    """Read a formula with the rates put in, as SymPy alone would take beta and gamma for functions."""
    values = {name: sympy.Rational(value) for name, value in (MODEL | others).items()}
    return str(sympy.sympify(text, locals=values))


def test_text_and_latex():
    line = "symbolic --model single --alpha 1 --beta 1"
    assert output(f"{line} -L 4") == "q**4 + 7*q**3 + 25*q**2 + 45*q + 42\n"
    assert output(f"{line} -L 4 --format latex") == "q^{4} + 7 q^{3} + 25 q^{2} + 45 q + 42\n"
    assert output(f"{line} -L 1,2") == "1  2\n2  q + 5\n"


def test_each_quantity_matches_the_master_equation():
    model, line = Model(**MODEL, r=[2]), "symbolic --gamma gamma --delta 1/10 --r r"
    expected = {
        "-L 2 --xi xi": enumeration.partition_function(model, 2, 3),
        "-L 2 --quantity current": enumeration.currents(model, 2)[-1],
        "--quantity weight --configuration 2,1": enumeration.weights(model, 2)[2, 1],
        "--quantity probability --configuration 0,3": enumeration.stationary_state(model, 2)[0, 3],
    }
    for options, value in expected.items():
        assert at_the_rates(output(f"{line} {options}"), r=2, xi=3) == str(value)


def test_a_pole_free_formula():
    printed = output("symbolic -L 2 --model single --gamma gamma --delta delta --p 2 --pole-free")
    expected = enumeration.partition_function(SingleSpecies(**MODEL, p=2), 2, pole_free=True)
    assert at_the_rates(printed) == str(expected)


def test_an_integer_longer_than_python_prints():
    limit = sys.get_int_max_str_digits()
    assert output("symbolic -L 1 --q 0 --alpha 1e-5000 --beta 1") == f"1{'0' * 4999}1\n"
    assert sys.get_int_max_str_digits() == limit


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("", "takes -L and no --configuration"),
        ("-L 2 --quantity weight", "takes --configuration and no -L"),
        ("-L 2 --quantity current --xi 2", "--xi applies only"),
        ("-L 2 --p p", "add --model single"),
    ],
)
def test_bad_input(options, cause):
    assert cause in refusal(f"symbolic {options}")


def test_a_sweep_of_formulas(tmp_path):
    output(
        f"sweep -o {tmp_path}/a.csv -L 2 {RATES} --r 2 --quantity polynomial --symbols 'xi, r_1' --symbols q"
    )
    (row,) = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert row["symbols"] == "q;r_1;xi"
    expected = enumeration.partition_function(Model(**MODEL, r=[5]).replace(q=2), 2, 3)
    assert at_the_rates(row["polynomial"], q=2, r_1=5, xi=3) == str(expected)


@pytest.mark.parametrize("rates", [RATES, "--model single --q 1 --alpha 1 --beta 1 --gamma 1 --delta 1"])
def test_verify_checks_the_formula_if_it_can(rates, monkeypatch):
    def verdict():
        rows = json.loads(output(f"verify -L 2 {rates} --format json"))
        return [row for row in rows if row["quantity"] == "polynomial"][-1]["verdict"]

    assert verdict() == "agrees"
    monkeypatch.setattr("masep.symbolic._expressions._sympy", lambda: __import__("no_such_sympy"))
    assert verdict().startswith("skipped: No module")
