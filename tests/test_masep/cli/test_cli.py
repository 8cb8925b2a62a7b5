import csv
import io
import json
import math
import re
import sys
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from commands import MODEL, RATES, masep, output, refusal
from gmpy2 import mpq
from support import assert_close, reference

from masep import Model, PrecisionError, SingleSpecies, enumeration
from masep._cli import masep as group

SPECIES = Model(**MODEL, r=["2/3", "5/2"])
MORE_RATES = f"{RATES} --r 2/3 --r 5:2"


def rows(line):
    return list(csv.DictReader(io.StringIO(output(f"{line} --format csv"))))


@pytest.mark.parametrize("row", reference("partition")[::4], ids=lambda row: f"{row['case']}-{row['L']}")
def test_z_prints_the_reference_values(row):
    options = " ".join(f"--{name} {value}" for name, value in row["model"].items())
    printed = output(f"z -L {row['L']} {options} --xi {row.get('xi', 1)} --digits 40").strip()
    assert_close(printed, row["Z"], 39)
    assert "j" in printed or len(Decimal(printed).as_tuple().digits) == 40


def test_z_in_each_format():
    line = "z -L 0..2 --q 0 --alpha 1 --beta 1 --exact"
    assert output(line) == "L  Z\n0  1\n1  2\n2  5\n"
    assert output(f"{line} --format csv") == "L,Z\n0,1\n1,2\n2,5\n"
    assert json.loads(output(f"{line} --format json"))[2] == {"L": "2", "Z": "5"}


@pytest.mark.parametrize("xi", ["-0.5", "−1/2", "' - .5 '"])
def test_a_negative_fugacity(xi):
    expected = enumeration.partition_function(SPECIES, 3, "-1/2")
    assert output(f"z -L 3 {MORE_RATES} --xi {xi} --exact") == f"{expected}\n"


def test_z_at_the_largest_length_has_the_growth_rate_in_its_exponent():
    exponent = int(output(f"z -L 1e24 {RATES}").split("e+")[1])
    with mpmath.workdps(40):
        assert abs(exponent - (10**24 * mpmath.log10(8) - 36)) < 5


def test_a_long_exact_result_prints_whole():
    # With one species entering and leaving at equal rates and q = 0, Z_1 = 1/α + 1/β.
    printed = output("z -L 1 --q 0 --alpha 1e-100000 --beta 1 --exact --format json")
    assert json.loads(printed)[0]["Z"] == "1" + "0" * 99_999 + "1"


def test_coefficients():
    line = f"coefficients -L 3 {MORE_RATES}"
    assert [mpq(row["Z_k"]) for row in rows(f"{line} --exact")] == list(enumeration.coefficients(SPECIES, 3))
    printed = [row["P_k"] for row in rows(f"{line} --normalized --digits 30")]
    assert_close(printed, enumeration.number_distribution(SPECIES, 3), 29)


def test_the_distribution_of_one_species():
    printed = [mpq(row["P_k"]) for row in rows(f"distribution -L 3 {MORE_RATES} --species 3 --exact")]
    assert printed == list(enumeration.number_distribution(SPECIES, 3, 3))
    assert "from 0 to 4, not '5'" in refusal(f"distribution -L 3 {MORE_RATES} --species 5")


def test_observables():
    printed = json.loads(output(f"observables -L 3 {MORE_RATES} --exact --format json"))
    assert mpq(printed["current"]) == enumeration.currents(SPECIES, 3)[-1]
    assert [mpq(printed[f"density_{i}"]) for i in range(5)] == list(enumeration.densities(SPECIES, 3))
    assert [mpq(printed[f"variance_{i}"]) for i in range(5)] == list(enumeration.variances(SPECIES, 3))


def test_profile():
    printed = rows(f"profile -L 3 {MORE_RATES} --digits 25")
    assert [row.pop("site") for row in printed] == ["1", "2", "3"]
    assert_close([list(row.values()) for row in printed], enumeration.profile(SPECIES, 3), 24)


def test_asymptotics_of_the_catalan_numbers():
    printed = json.loads(
        output("asymptotics --q 0 --alpha 1 --beta 1 --terms 2 -L 9 --digits 30 --format json")
    )
    assert (printed["phase"], printed["correlation_length"]) == ("maximal current", "inf")
    with mpmath.workdps(40):
        amplitude = 4 / mpmath.sqrt(mpmath.pi)
        form = amplitude * 4**9 / 27 * (1 - mpmath.mpf(21) / 72)
        expected = {"growth_rate": 4, "exponent": -1.5, "amplitude": amplitude, "expansion_1": -21 / 8}
        expected |= {"limiting_current": 0.25, "Z": 16796, "asymptotic_Z": form, "ratio": 16796 / form}
    assert_close([printed[name] for name in expected], list(expected.values()), 29)


def test_zeros_are_roots_of_the_enumerated_polynomial():
    coefficients = [Fraction(str(c)) for c in enumeration.coefficients(Model(**MODEL), 5)]
    printed = rows(f"zeros -L 5 {RATES} --digits 30")
    with mpmath.workdps(50):
        zeros = [mpmath.mpc(row["real"], row["imag"]) for row in printed]
        assert_close(mpmath.fprod(1 - zero for zero in zeros), sum(coefficients) / coefficients[-1], 27)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"z {RATES}", "Missing option '-L'"),
        ("z -L 3 --q 1/2 --alpha 1", "Missing option '--beta'"),
        (f"z -L 3 {RATES} --gama 1", "--gamma"),
        (f"z -L 3 {RATES} --method fast", "contour"),
        (f"z -L 3 {RATES} --digits", "requires an argument"),
        ("partition", "No such command"),
        ("z -L 3 --q 0,5 --alpha 1 --beta 1", "decimal comma"),
        (f"z -L 3 {RATES} --r 0,5", "decimal comma"),
        (f"z -L 3 {RATES} --r 1:0", "beta_1"),
        (f"z -L 3 {RATES} --r 1:2:3", "pair"),
        ("z -L 3 --q 0 --alpha 0.1 --gamma 0.1 --beta 1", "at least 1 - q"),
        ("z -L 3 --q '__import__(\"os\")' --alpha 1 --beta 1", "not a finite number"),
        ("z -L 3 --q 1e999999999 --alpha 1 --beta 1", "input limit"),
        (f"z -L -1 {RATES}", "L must be an integer"),
        (f"z -L 2.5 {RATES}", "L must be an integer"),
        (f"z -L 1:10:2 {RATES}", "lin:START:STOP:COUNT"),
        (f"z -L 1..1e9 {RATES}", "masep sweep"),
        (f"z -L 3 {RATES} --digits 0", "--digits must be"),
        (f"z -L 3 {RATES} --digits 1e9", "fewer digits"),
        (f"z -L 1e9 {RATES} --exact", "L"),
        (f"z -L 3 {RATES} --xi 1j --exact", "--exact"),
        ("z -L 3 --q 2 --alpha 1 --beta 1 --method contour", "q"),
        (f"profile -L 1e12 {RATES}", "L must be an integer from 0 to"),
        (f"z -L 3 {RATES} --p 2", "add --model single"),
        (f"z -L 3 {RATES} --pole-free", "--pole-free needs --model single"),
        (f"z -L 3 {RATES} --model single --r 2", "has only one"),
        ("z -L 3 --q 0 --alpha 0.1 --gamma 0.1 --beta 1", "use --model single"),
        ("z -L 3 --model single --q 1 --alpha 1 --gamma 1 --beta 1 --delta 1", "--pole-free gives"),
        (f"z -L 3 {RATES} --time-limit 0", "--time-limit must be"),
        (f"z -L 5000 {RATES} --method recursion --time-limit 0.01", "raise the limit with --time-limit"),
        (f"profile -L 3 {RATES} --sites 4", "from 1 to 3, not 4"),
        (f"profile -L 3 {RATES} --sites L/4", "L/4, must be an integer from 1 to 3"),
        (f"profile -L 3 {RATES} --sites 3,L", "site 3 is given twice"),
        (f"profile -L 3 {RATES} --sites L^2", "must be like 7, L, L-1"),
        (f"correlation -L 3 {RATES} --at 2=1 --at 2=0", "site 2 is given twice"),
        (f"correlation -L 3 {RATES} --at 2=3", "species"),
        (f"coefficient -L 3 {RATES} -k 4", "k must be an integer from 0 to 3"),
    ],
)
def test_bad_input_gets_one_line_with_the_cause(line, cause):
    assert cause in refusal(line)


def test_unproved_digits_have_their_own_status(monkeypatch):
    def give_up(*arguments, **keywords):
        raise PrecisionError("could not prove 20 digits")

    monkeypatch.setattr(Model, "partition_function", give_up)
    assert masep(f"z -L 3 {RATES}") == (3, "", "masep: could not prove 20 digits\n")


def test_a_missing_extra_says_what_to_install(monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.setitem(sys.modules, "distributed", None)
    monkeypatch.delitem(sys.modules, "masep.plot", raising=False)
    monkeypatch.chdir(tmp_path)
    assert 'pip install ".[plot]"' in refusal(f"plot profile -L 3 {RATES} -o a.png")
    assert 'pip install ".[cluster]"' in refusal(f"sweep -L 3 {RATES} -o a.csv --scheduler ''")
    assert not list(tmp_path.iterdir())


def test_version():
    assert re.fullmatch(r"masep \d+\.\d+\S*\n", output("--version"))


COMMANDS = [name for name in group.list_commands(None) if name != "plot"]
COMMANDS += [f"plot {name}" for name in group.get_command(None, "plot").commands]


@pytest.mark.parametrize("command", COMMANDS)
def test_help_explains_the_rates_and_has_examples(command):
    text = output(f"{command} --help")
    assert text.isascii()
    assert all(f"--{name} " in text for name in [*MODEL, "r"])
    assert "species N leaves" in text
    assert "differs: there gamma removes a particle" in " ".join(text.split())
    assert all(f"--{name}" in text for name in ("model", "p ", "pole-free", "time-limit", "verbose"))
    assert f"masep {command} " in text.split("Examples:")[1]


def test_spellings_that_python_users_try():
    assert output(f"z -L 10 {RATES} --dps 30") == output(f"z -L 10 {RATES} --digits 30")
    assert "dps=3" in refusal(f"z -L 10 {RATES} dps=3")
    assert "repeat it" in refusal(f"z -L 10 {RATES} --r 1/2,1/3")


def test_the_asymptotic_form_past_the_longest_lattice():
    record = json.loads(output(f"asymptotics -L 1e30 {RATES} --format json"))
    assert "asymptotic_Z" in record
    assert "Z" not in record


@pytest.mark.parametrize(
    "command",
    [
        "z",
        "coefficients",
        "coefficient -k 1",
        "distribution --species 0",
        "observables",
        "profile --sites L,1",
        "asymptotics",
        "zeros",
        "correlation --at L",
        "correlation-profile --at 1=0",
        "verify --method recursion --method contour",
    ],
)
def test_a_list_of_lengths_gives_the_rows_of_each(command):
    singly = [{"L": L} | row for L in "32" for row in rows(f"{command} {RATES} -L {L}")]
    assert rows(f"{command} {RATES} -L 3 -L 2") == singly


def test_a_table_of_asymptotics_prints_what_is_common_once():
    common, by_length = output(f"asymptotics {RATES} -L 10,1e30").split("\n\n")
    assert common + "\n" == output(f"asymptotics {RATES}")
    assert [len(line.split()) for line in by_length.splitlines()] == [4, 4, 2]


@pytest.mark.parametrize(
    "command", ["z --xi -9", "coefficients", "observables --exact", "profile", "asymptotics", "verify"]
)
def test_logarithms_are_added_to_every_table(command):
    plain, logged = (rows(f"{command} -L 3 {RATES} {flag}") for flag in ("", "--log10"))
    for before, row in zip(plain, logged, strict=True):
        assert before.items() < row.items()
        for column in row.keys() - before.keys():
            text = row[column.removeprefix("log10_")]
            value = abs(float(Fraction(text) if "/" in text else text or 0))
            assert float(row[column]) == pytest.approx(math.log10(value)) if value else row[column] == ""


def test_logarithms_reach_past_a_float():
    assert float(rows(f"z -L 1000 {RATES} --log10")[0]["log10_Z"]) == pytest.approx(898, abs=2)
    assert -1e4 < float(rows(f"coefficients -L 1000 {RATES} --normalized --log10")[-1]["log10_P_k"]) < -400
    (zero,) = rows(f"zeros -L 1 {RATES} --log10")
    assert 10 ** float(zero["log10_modulus"]) == pytest.approx(-float(zero["real"]))


def test_the_five_rate_model():
    given = {"q": 3, "alpha": 2, "beta": 2, "gamma": 1, "delta": 2, "p": "3/2"}  # at the pole αβp = γδq
    model = SingleSpecies(**given)
    line = "-L 3 --exact --model single " + " ".join(f"--{name} {value}" for name, value in given.items())
    assert mpq(rows(f"observables {line}")[0]["current"]) == enumeration.currents(model, 3)[1]
    weights = [mpq(row["Z_k"]) for row in rows(f"coefficients {line} --pole-free")]
    assert weights == list(enumeration.coefficients(model, 3, pole_free=True))
    assert mpq(output(f"z {line} --pole-free")) == sum(weights)
    assert mpq(output(f"coefficient -k 2 {line} --pole-free")) == weights[2]


def test_sites_in_terms_of_the_length():
    printed = rows(f"profile -L 7 {RATES} --sites 'L/2, l - 1, 3L/4, 1..2' --exact")
    assert [row["site"] for row in printed] == ["3", "6", "5", "1", "2"]
    whole = rows(f"profile -L 7 {RATES} --exact")
    assert all(row in whole for row in printed)


def test_correlations():
    tasep = "-L 6 --model single --q 0 --alpha 1/4 --beta 1/2 --exact"
    assert (
        output(f"correlation {tasep} --at 2,4") == output(f"correlation {tasep} --at 2=1,4:1") == "628/7485\n"
    )
    assert output(f"correlation {tasep} --at 2..4=0") == output(f"correlation {tasep} --at '2=0 3=0 4=0'")
    second, fourth = (mpq(row["density_1"]) for row in rows(f"profile {tasep} --sites 2,4"))
    against_all = rows(f"correlation-profile {tasep} --at 2 --connected")
    assert mpq(against_all[3]["correlation_1"]) == mpq(628, 7485) - second * fourth


def test_zeros_says_why_there_are_none():
    status, out, err = masep("zeros -L 3,4 --q 1/2 --alpha 1 --beta 1 --format csv")
    assert (status, out, err.count("with gamma = 0 no middle particle enters")) == (0, "L,real,imag\n", 1)


def test_the_time_limit_covers_all_lengths_and_can_be_lifted(monkeypatch):
    assert "overran the limit of 0.05 seconds" in refusal(f"coefficients -L 1..300 {RATES} --time-limit 0.05")
    monkeypatch.setattr("masep._core.work._operation_seconds", lambda bits: 1000)
    assert "past the limit of 600" in refusal(f"z -L 3 {RATES}")
    assert float(output(f"z -L 3 {RATES} --time-limit none")) > 0


def test_verbose_shows_the_method_and_the_precision():
    status, out, err = masep(f"z -L 3 {RATES} --method contour --verbose")
    assert (status, out) == (0, output(f"z -L 3 {RATES}"))
    assert "masep: method contour" in err and "bits of working precision" in err
    assert len(masep(f"z -L 3 {RATES} --method contour -vv").err) > len(err)


@pytest.mark.parametrize(
    ("rates", "columns"),
    [
        ("--q 2 --alpha 1 --beta 1", {"bias", "quadratic_exponent", "odd_amplitude"}),
        ("--model single --q 3 --p 2 --alpha 1 --beta 1", {"bias", "quadratic_exponent", "odd_amplitude"}),
        ("--model single --q 1/2 --alpha 1/10 --beta 1 --gamma 1/5 --delta 1/2", {"form_is_pole_free"}),
        ("--model single --q 2 --p 1/2 --alpha 1/5 --beta 1 --gamma 2 --delta 1/9", set()),
    ],
)
def test_asymptotics_shows_what_the_form_needs(rates, columns):
    printed = rows(f"asymptotics {rates} -L 300,301")
    assert [float(row["ratio"]) for row in printed] == pytest.approx([1, 1])
    assert printed[0].keys() - rows(f"asymptotics {RATES} -L 1,2")[0].keys() == columns


def test_windows_and_weights():
    """On two sites of this TASEP, the weights of 00, 01, 10 and 11 are 1, 1, 2 and 1."""
    tasep = "-L 2 --model single --q 0 --alpha 1 --beta 1 --exact"
    assert output(f"distribution {tasep} --window L/2 --format csv") == "k,P_k\n0,2/5\n1,3/5\n"
    assert output(f"number-cumulants {tasep} --order 2 --window 1..L --format csv").split()[1:] == [
        "1,1",
        "2,2/5",
    ]
    assert output(f"expectation {tasep} --weights 1=0:1 --weights L=2:-1") == "3/5\n"
    for bad, words in [("1..L", "must pair"), ("L..1=1:2", "empty"), ("1=1", "2 entries"), ("3=1:1", "site")]:
        assert words in refusal(f"expectation {tasep} --weights {bad}")
    assert "overlap" in refusal(f"expectation {tasep} --weights '1..L=1:2;L=1:2'")
