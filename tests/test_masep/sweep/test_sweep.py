import json
import math
import tracemalloc
from fractions import Fraction

import numpy as np
import pytest
from commands import MODEL, RATES, masep, output, refusal
from gmpy2 import mpq
from support import assert_close

from masep import DomainError, Model, SingleSpecies, enumeration, sweep
from masep._catalogue.swept import SWEPT
from masep.sweep import Summary, linear, logarithmic, run

pandas = pytest.importorskip("pandas")


def load(path, text=False):
    if path.suffix == ".csv":
        return pandas.read_csv(path, dtype=str if text else None)
    return pandas.read_json(path, lines=True, dtype=not text)


@pytest.fixture(params=["csv", "jsonl"])
def path(request, tmp_path):
    return tmp_path / f"sweep.{request.param}"


def test_the_fluctuations_of_the_current(path):
    """On one site of this TASEP, E = exp(μ/2) − 1."""
    given = {"quantities": ["current_cumulants", "current_generating_function"], "workers": 1}
    given |= {"q": 0, "alpha": 1, "beta": 1, "L": 1, "order": 2, "mu": [0, 2], "dps": 4}
    with pytest.raises(DomainError, match="model='single'"):
        run(path, **given)
    run(path, model="single", **given)
    rows = load(path, text=True)
    assert list(rows["E"]) == ["0", "1.718"]
    assert json.loads(rows["current_cumulants"][0]) == ["0.5000", "0.2500"]


def test_every_rational_quantity_matches_the_master_equation(path):
    names = [name for name, quantity in SWEPT.items() if quantity.can_be_exact and "multi" in quantity.models]
    names.remove("polynomial")
    names.remove("boundary_parameters")  # the roots are seldom rational
    grid = {**MODEL, "q": linear(0.25, 1.5, 4), "r": [["2/3", 2]], "xi": -2, "k": 1, "at": {"L": 1}}
    grid |= {"order": 2, "weights": {"1..L": [1, "1/2", 0, 3]}}
    assert run(path, L=range(1, 4, 2), **grid, quantities=names, exact=True, workers=1) == Summary(
        16, 16, 0, 0
    )
    rows = load(path, text=True).to_dict("records")
    assert len({(row["L"], row["q"], row["r_1"]) for row in rows}) == 16
    for row in rows:
        model, L = Model(**{name: row[name] for name in MODEL}, r=[row["r_1"]]), row["L"]
        assert row["phase"] == model.phase.value
        assert mpq(row["Z"]) == enumeration.partition_function(model, L, -2)
        assert mpq(row["current"]) == enumeration.currents(model, L)[-1]
        assert mpq(row["Z_k"]) == enumeration.coefficients(model, L)[1]
        assert mpq(row["correlation"]) == enumeration.profile(model, L)[-1, 1]
        assert mpq(row["expectation"]) == enumeration.expectation(
            model, L, {range(1, int(L) + 1): [1, "1/2", 0, 3]}
        )
        assert json.loads(row["number_cumulants"]) == list(
            map(str, enumeration.number_cumulants(model, L, 2))
        )
        for name, column in (("densities", "density"), ("variances", "variance")):
            assert [mpq(row[f"{column}_{i}"]) for i in range(4)] == list(getattr(enumeration, name)(model, L))
        for name in ("coefficients", "number_distribution", "profile"):
            assert json.loads(row[name]) == getattr(enumeration, name)(model, L).astype(str).tolist()


def test_asymptotics_need_no_length_and_zeros_are_a_list(tmp_path):
    run(tmp_path / "a.csv", **MODEL, quantities="asymptotics")
    assert load(tmp_path / "a.csv")[["growth_rate", "exponent"]].values.tolist() == [[8, -1.5]]
    run(tmp_path / "b.csv", **MODEL, L=1, quantities="zeros")
    constant, slope = enumeration.coefficients(Model(**MODEL), 1)
    assert_close(json.loads(load(tmp_path / "b.csv").zeros[0]), [-constant / slope], 14)


def test_plain_pandas_gets_numbers_even_past_the_range_of_a_float(path):
    run(path, **{**MODEL, "beta": linear(1, 2, 4)}, L=[3, 10**6], dps=40, workers=1)
    frame = load(path)
    assert frame.beta_float.tolist() == pytest.approx(np.repeat([1, 4 / 3, 5 / 3, 2], 2))
    assert frame.L.tolist() == [3, 10**6] * 4
    assert frame.error.isna().all()
    exact = enumeration.partition_function(Model(**MODEL).replace(beta=1), 3)
    assert frame.log10_Z[0] == pytest.approx(math.log10(exact))
    assert frame.log10_Z[1] == pytest.approx(10**6 * math.log10(8) - 9, abs=2)
    assert_close(load(path, text=True).Z[0], exact, 39)


def test_an_invalid_point_gets_its_error_and_the_rest_go_on(path):
    grid = {**MODEL, "alpha": [0.1, 1], "q": [0.5, 2], "L": [2, -1]}
    summary = run(path, **grid, quantities=["current", "z"], method="contour", workers=2)
    frame = load(path).sort_values("point", ignore_index=True)
    assert summary == Summary(points=8, computed=8, resumed=0, failed=7)
    assert frame.error[0].startswith("alpha + gamma must be at least")
    assert frame.error[4].startswith("partition_function: ")
    assert frame.current.notna().tolist() == [False, False] + [True, False] * 3
    assert run(path, **grid, quantities=["partition_function", "current"], method="contour") == Summary(
        8, 0, 8, 7
    )


def test_numpy_grids(path):
    run(path, q=np.array([0.1, 0.2]), alpha=np.float64(1), beta=np.array(1), L=np.arange(2), workers=1)
    assert list(map(Fraction, load(path, text=True).q)) == [Fraction(1, 10)] * 2 + [Fraction(1, 5)] * 2


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"L": None}, "L is needed"),
        ({"q": ["1/2", "half"]}, "q = 'half'"),
        ({"q": linear(0, 1, 10**7), "beta": linear(1, 2, 10**7)}, "at most 10\\^12 points"),
        ({"quantities": "entropy"}, "one of phase"),
        ({"quantities": []}, "one of phase"),
        ({"quantities": "zeros", "exact": True}, "not rational"),
        ({"quantities": "current", "xi": 2}, "xi applies only"),
        ({"r": linear(1, 2, 3)}, "one entry for each ratio"),
        ({"r": [(1, 2)]}, "pair of rates or two ratios"),
        ({"method": "fast"}, "method"),
        ({"dps": 0}, "dps"),
        ({"workers": 0}, "workers"),
        ({"format": "xlsx"}, "csv or jsonl"),
        ({"overwrite": True, "append": True}, "exclude"),
        ({"overwrite": True, "extend": True}, "exclude"),
        ({"q": None}, "q is needed"),
        ({"quantities": "coefficient"}, "k is needed for coefficient"),
        ({"sites": [1]}, "sites applies only to profile"),
        ({"quantities": "profile", "sites": range(1, 10**7)}, "at most 1,000,000"),
        ({"model": "double"}, "'multi' or 'single'"),
        ({"p": 2}, "add model='single'"),
        ({"model": "single", "r": [1]}, "has only one"),
        ({"r": 10**5000}, "r must be a list"),
        ({"r": [(10**5000, 1)]}, "pair of rates or two ratios"),
        ({"quantities": [10**5000]}, "one of phase"),
        ({"format": 10**5000}, "csv or jsonl"),
        ({"L": range(10**5000, 0)}, "has no values"),
        ({"r": [linear(0, 1, 10**12)] * 400}, "at most 10\\^12 points"),
    ],
)
def test_bad_arguments_are_refused_before_a_file_is_made(tmp_path, arguments, cause):
    with pytest.raises(DomainError, match=cause):
        run(tmp_path / "a.csv", **{**MODEL, "L": 2, **arguments})
    assert not list(tmp_path.iterdir())


def test_the_command_runs_the_same_sweep(path):
    line = f"sweep -o {path} -L log:1:4:3 --q 1/2 --q 0.25 --alpha 1 --beta 1..2 --r 1:3 --quantity z,current"
    assert output(line) == f"{path}: 12 points, 12 computed, 0 resumed, 0 failed\n"
    grid = {"L": logarithmic(1, 4, 3), "q": [0.5, "1/4"], "alpha": 1, "beta": range(1, 3), "r": ["1/3"]}
    assert run(path, **grid, quantities=["current", "z"]).resumed == 12
    assert "--overwrite" in refusal(f"{line} --digits 20")
    assert "12 computed" in output(f"{line} --digits 20 --overwrite")


def test_the_command_refuses_bad_input(tmp_path):
    assert "decimal comma" in refusal(f"sweep -o {tmp_path}/a.csv -L 2 --q 0,5 --alpha 1 --beta 1")
    assert ".csv or .jsonl" in refusal(f"sweep -o {tmp_path}/a.txt -L 2 {RATES}")
    assert "cannot write" in refusal(f"sweep -o {tmp_path}/missing/a.csv -L 2 {RATES}")
    assert not list(tmp_path.iterdir())


def test_the_help_lists_every_quantity():
    text = output("sweep --help")
    assert all(name in text for name in SWEPT if name != "partition_function")


@pytest.mark.parametrize("resume", [False, True])
def test_memory_does_not_grow_with_the_points(tmp_path, resume):
    def peak(points):
        grid = {"q": 1, "alpha": 1, "beta": linear(1, 2, points), "quantities": "phase", "workers": 1}
        if resume:
            run(tmp_path / f"{points}.csv", **grid)
        tracemalloc.start()
        run(tmp_path / f"{points}.csv", **grid)
        size = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return size

    peak(2)  # the imports
    assert peak(2000) < peak(200) + 16 * 1800


def test_the_five_rate_model(path):
    rates = {"q": "1/2", "alpha": 1, "beta": 1, "gamma": 2, "delta": 2}
    line = f"sweep -o {path} -L 3 --model single --p 1,3 --quantity z,densities --exact --workers 1 "
    line += " ".join(f"--{name} {value}" for name, value in rates.items())
    assert "1 failed" in output(line)  # the pole, at p = 1
    assert "0 failed" in output(f"{line} --pole-free --overwrite")
    for row in load(path, text=True).to_dict("records"):
        model = SingleSpecies(**rates, p=row["p"])
        assert mpq(row["Z"]) == enumeration.partition_function(model, 3, pole_free=True)
        assert mpq(row["density_1"]) == enumeration.densities(model, 3)[1]
    options = {"quantities": ["z", "densities"], "exact": True, "pole_free": True}
    assert run(path, model=SingleSpecies, **rates, p=[1, 3], L=3, **options).resumed == 2


def test_species_is_an_axis(path):
    output(f"sweep -o {path} -L 2 {RATES} --quantity distribution --species 0,2 --exact --workers 1")
    frame = load(path)
    assert frame.species.tolist() == [0, 2]
    for species, cell in zip(frame.species, frame.number_distribution, strict=True):
        assert list(map(mpq, json.loads(cell))) == list(
            enumeration.number_distribution(Model(**MODEL), 2, species)
        )


def test_logarithms_of_every_quantity(path):
    run(path, **MODEL, L=2, quantities=["phase", "z", "current", "profile"], sites="L", log10=True)
    (row,) = load(path).to_dict("records")
    assert [name for name in row if "log10" in name] == ["log10_Z", "log10_current", "log10_profile"]
    assert 10 ** row["log10_current"] == pytest.approx(row["current"])
    last_site = enumeration.profile(Model(**MODEL), 2)[1:].astype(float)
    assert 10 ** np.array(json.loads(row["log10_profile"]), dtype=float) == pytest.approx(last_site)


def test_the_commonest_reason_is_given_when_every_point_fails(path):
    line = f"sweep -o {path} -L 1 --q 0 --alpha -1,0.1,0.2 --gamma 0.1 --beta 1 --workers 1"
    for _ in ("fresh", "resumed"):
        status, out, err = masep(line)
        assert (status, err.count("\n")) == (0, 1) and "3 failed" in out
        assert "commonest reason is this: alpha + gamma" in err and "--model single" in err


def test_names():
    assert dir(sweep) == ["Summary", "linear", "logarithmic", "run"]
    with pytest.raises(TypeError, match="'gama'"):
        run("a.csv", **MODEL, gama=1)


def test_asymptotics_in_reverse_bias(path):
    run(path, q=["1/2", 2], alpha=1, beta=1, quantities="asymptotics", workers=1)
    frame, form = load(path), Model(q=2, alpha=1, beta=1).asymptotics()
    assert (frame.bias.tolist(), frame.quadratic_exponent.tolist()) == ([1, 2], [0, 0.25])
    assert frame.odd_amplitude.tolist() == pytest.approx([frame.amplitude[0], float(form.odd_amplitude)])
    run(path, model="single", q=0, alpha=1, beta=[0, 1], quantities="asymptotics", overwrite=True, workers=1)
    assert load(path, text=True).form_is_pole_free.tolist() == ["true", "false"]
