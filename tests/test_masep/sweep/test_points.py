import csv
import json
from pathlib import Path

import pytest
from commands import output
from gmpy2 import mpq

from masep import DomainError, Model, enumeration
from masep.sweep import Summary, run

PLAIN = "alpha,beta,L\n0.25,1.5,2\n1/3,1,1000\n"
SEMICOLONS = "alpha;beta;L\n0,25;1,5;2\n1/3;1;1000\n"
REST = {"q": "1/2", "quantities": "phase", "workers": 1}
STORED = {
    "model": "single",
    "points": {"alpha": ["1/3", 2], "L": [4, 6], "note": ["=a", "v2-0123456789abcdef, 12345678901234567890"]},
    "q": "1/2",
    "beta": 1,
    "p": 2,
    "pole_free": True,
    "quantities": ["profile", "coefficient", "correlation"],
    "sites": [1, "L/2"],
    "k": [0, 2],
    "at": {1: 0, "L": 1},
    "connected": True,
    "log10": True,
    "dps": 8,
    "workers": 1,
}


def sweep_of(folder, content, name="out.csv", **changes):
    (folder / "points.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    run(folder / name, points=folder / "points.csv", overwrite=True, **REST | changes)
    return (folder / name).read_text(encoding="utf-8")


def test_a_line_of_points_times_an_axis(tmp_path):
    (tmp_path / "points.csv").write_text("alpha,beta,r1,name\n1/2,1/2,2,low\n2,2,0,high\n")
    line = f"sweep -o {tmp_path}/a.csv --points {tmp_path}/points.csv --q 1/2 --gamma 1 -L 1,2 --exact"
    assert "4 points, 4 computed" in output(f"{line} --workers 2")
    rows = sorted(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()), key=lambda row: row["point"])
    assert [row["name"] + row["L"] for row in rows] == ["low1", "low2", "high1", "high2"]
    for row in rows:
        model = Model(q="1/2", alpha=row["alpha"], beta=row["alpha"], gamma=1, r=[row["r_1"]])
        assert mpq(row["Z"]) == enumeration.partition_function(model, row["L"])
    assert "4 resumed" in output(line)


@pytest.mark.parametrize(
    "content",
    [
        PLAIN.upper(),
        PLAIN.encode("utf-8-sig"),
        PLAIN.encode("utf-16"),
        PLAIN.encode("utf-16-be"),
        PLAIN.replace("\n", "\r"),
        PLAIN.replace("\n", ",\r\n,,,\r\n\r\n"),
        PLAIN.replace(",", "\t"),
        PLAIN.replace(",", " , "),
        "# " + PLAIN.replace(",", "   ") + "# the end\n",
        PLAIN + "#1,1,1\n",
        PLAIN + "#1E-3,1,1\n#TODO\n########\n# N/A, see 2, 3\n#alpha,beta,L\n",
        PLAIN.replace("1000", '"1,000"'),
        PLAIN.replace("0.25", '"0,25"').replace("1000", "1.00E+03"),
        PLAIN.replace("L\n", "L\n[1/s],[1/s],(sites)\n"),
        f"Größe\n\n{PLAIN}".encode("cp1252"),
        f"alpha, beta, L\n\n{PLAIN}",
        f"Scan of alpha and beta\nrun,7\n{PLAIN}",
        SEMICOLONS,
        "sep=;\n" + SEMICOLONS.replace("1000", "1.000"),
        SEMICOLONS.replace("1000", "1\u00a0000").replace("1,5", "1,500"),
        "length|β|α (1/s)\n2|1.5|.25\n1e3|1|1/3",
        ",alpha,beta,L\n0,0.25,1.5,2.0\n1,1/3,1.0,1000.0\n",
    ],
)
def test_a_table_as_people_save_it_gives_the_same_sweep(tmp_path, content):
    expected = sweep_of(tmp_path, PLAIN)
    assert "\n1,0.5,1/3,1,0,0,1000," in expected
    assert sweep_of(tmp_path, content) == expected


def test_a_label_that_starts_with_a_hash_keeps_its_row(tmp_path):
    lines = sweep_of(tmp_path, "run,alpha,beta,note\n#1,1,1,a\n#2,2,1,\n# a comment\n#N/A,3,1\n").splitlines()
    assert [row["run"] for row in csv.DictReader(lines)] == ["#1", "#2", "#N/A"]


def test_tables_from_python(tmp_path):
    pandas = pytest.importorskip("pandas")
    sweep_of(tmp_path, PLAIN)
    frame = pandas.DataFrame({"alpha": [0.25, "1/3"], "beta": [1.5, 1], "L": [2, 1000]})
    for points in (frame, frame.to_dict("list"), frame.to_dict("records")):
        assert run(tmp_path / "out.csv", points=points, **REST) == Summary(2, 0, 2, 0)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "needs a header"),
        ("0.5,1\n", "needs a header"),
        (b"PK\x03\x04", "save the sheet as CSV"),
        ("alpha,beta\n0,5,1\n", "line 2 has 3 cells, but the header has 2; a decimal comma"),
        ("alpha;beta\n1,250;1\n", "alpha = '1,250' could have a decimal mark .* write 1250, or 1,2500"),
        ("alpha;beta\n0.5;0,5\n1.250;1\n", "in line 3, alpha = '1.250' could have"),
        ("alpha,beta\n1,1\n\n,2\n", "line 4 has no value for alpha"),
        ("alpha,beta\n2-Mar,1\n", "in line 2, alpha = '2-Mar' is not a finite number"),
        *(
            (f"alpha,beta\n1,1\n{error},1\n", "in line 3, alpha = '#")
            for error in ("#DIV/0!", "#N/A", "#NAME?", "#NV", "#¡REF!", "#ЗНАЧ!", "#GETTING_DATA", "#####")
        ),
        ("alpha,beta,name\n1,1,a\n#NV,1\n", "in line 3, alpha = '#NV'"),
        ("alpha,beta\n1,1\n#N/A,#N/A\n", "in line 3, alpha = '#N/A'"),
        ("alpha,beta\n1,1\n#REF!,\n", "in line 3, alpha = '#REF!'"),
        ("alpha,beta,Alpha\n1,1,1\n", "2 columns for alpha"),
        ("alpha,beta,gama\n1,1,1\n", "'gama' may be meant for gamma"),
        ("alpha,beta,delta_right\n1,1,1\n", "may be meant for delta"),
        ("alpha,beta,q\n1,1,1\n", "q is given twice"),
        ("alpha,beta,p\n1,1,1\n", "add model='single'"),
        ("alpha,beta,r_2\n1,1,1\n", "r_1 is needed"),
        ("alpha\n1\n", "beta is needed"),
        ("name,alpha,beta\na,1,1\nTotal,1,1\n", "line 3 is a summary"),
        ('alpha,beta,name\n1,1,"a\n2,2,b\n', "quote that is not closed"),
        ("alpha,beta,name\n1,1,Größe\n".encode("cp1252"), "line 2 is not UTF-8"),
    ],
)
def test_what_is_in_doubt_is_refused_with_its_cause(tmp_path, content, cause):
    with pytest.raises(DomainError, match=cause):
        sweep_of(tmp_path, content)
    assert not (tmp_path / "out.csv").exists()


def test_the_table_is_never_overwritten(tmp_path):
    with pytest.raises(DomainError, match="is the table of points"):
        sweep_of(tmp_path, PLAIN, name="points.csv")
    assert (tmp_path / "points.csv").read_text() == PLAIN


def test_copied_cells_stay_text_and_take_no_column_of_the_sweep(tmp_path):
    table = 'alpha,beta,=note,phase,u\n1,1,=1+1,"@a\nb",-0.5\n'
    (row,) = csv.DictReader(sweep_of(tmp_path, table).splitlines())
    assert [row[name] for name in ("'=note", "input_phase", "u")] == ["'=1+1", "'@a b", "-0.5"]
    assert row["phase"] == "maximal current"
    assert json.loads(sweep_of(tmp_path, table, "out.jsonl"))["=note"] == "=1+1"


def test_a_sweep_serves_as_the_table_of_another(tmp_path):
    first = sweep_of(tmp_path, PLAIN)
    second = sweep_of(tmp_path, first, q=None, quantities="current")
    assert second.startswith("point,q,alpha,beta,gamma,delta,L,alpha_float,beta_float,phase,current,error,")


@pytest.mark.parametrize("suffix", [".csv", ".jsonl"])
def test_a_stored_sweep_of_points_and_arguments_is_resumed(tmp_path, suffix):
    """The stored files stand for users' own, so they never change."""
    stored = (
        (Path(__file__).parents[1] / "sweeps" / f"version1_points{suffix}")
        .read_bytes()
        .replace(b"\r\n", b"\n")
    )
    path = tmp_path / f"a{suffix}"
    path.write_bytes(stored[:-50])
    assert run(path, **STORED) == Summary(points=4, computed=1, resumed=3, failed=0)
    assert path.read_bytes() == stored
