import codecs
import csv
import io
import json
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from masep import DomainError
from masep.sweep import Summary, linear, logarithmic, run
from masep.sweep._pending import Pending

# The sweep that wrote the stored files, which every release must resume. Never regenerate them.
STORED = {
    "L": logarithmic(2, 30, 3),
    "q": "1/2",
    "alpha": ["0.1", "2/3"],
    "beta": linear("0.7", 1, 2),
    "gamma": "0.3",
    "r": ["2/3"],
    "quantities": ["partition_function", "current"],
    "dps": 20,
    "workers": 1,
}
SMALL = {
    "L": 1,
    "q": "1/2",
    "alpha": [-1, 1],
    "beta": 1,
    "quantities": "coefficients",
    "exact": True,
    "workers": 1,
}


def stored(suffix):
    return (Path(__file__).parents[1] / "sweeps" / f"version1{suffix}").read_bytes().replace(b"\r\n", b"\n")


@pytest.fixture(params=["csv", "jsonl"])
def path(request, tmp_path):
    return tmp_path / f"sweep.{request.param}"


def assert_refused_untouched(path, content, cause, **changes):
    path.write_bytes(content)
    with pytest.raises(DomainError, match=f"left untouched: .*{cause}"):
        run(path, **{**STORED, **changes})
    assert path.read_bytes() == content


def test_a_version_1_file_is_resumed(path):
    lines = stored(path.suffix).splitlines(keepends=True)
    path.write_bytes(b"".join(lines))
    assert run(path, **STORED) == Summary(points=12, computed=0, resumed=12, failed=6)
    missing = [lines.pop(-6), lines.pop(-1)]
    path.write_bytes(b"".join(lines))
    assert run(path, **STORED) == Summary(points=12, computed=2, resumed=10, failed=6)
    assert path.read_bytes() == b"".join(lines + missing)


def test_a_cut_at_any_byte_loses_and_doubles_nothing(path, monkeypatch):
    monkeypatch.setattr("os.fsync", lambda file: None)  # a thousand of them take seconds
    run(path, **SMALL)
    whole = path.read_bytes()
    for size in range(len(whole)):
        path.write_bytes(whole[:size] + b"\0" * (size % 3 == 0 and b"\n" in whole[:size]))
        run(path, **SMALL)
        assert path.read_bytes() == whole, size


def requoted(content):
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL).writerows(csv.reader(io.StringIO(content.decode())))
    return text.getvalue().encode()


@pytest.mark.parametrize(
    "resave",
    [
        lambda content: codecs.BOM_UTF8 + content,
        lambda content: content.replace(b"\n", b"\r\n"),
        lambda content: content.rstrip(),
        lambda content: content + b",,,\n\n",
        lambda content: b"\n".join([content.split(b"\n")[0], *content.split(b"\n")[:0:-1]]),
        requoted,
    ],
)
def test_a_file_saved_again_without_loss_is_resumed(tmp_path, resave):
    *kept, last = stored(".csv").splitlines(keepends=True)
    path, content = tmp_path / "a.csv", resave(b"".join(kept))
    path.write_bytes(content)
    assert run(path, **STORED).computed == 1
    assert path.read_bytes() == content.removesuffix(b"\n") + b"\n" + last


@pytest.mark.parametrize(
    ("resave", "cause"),
    [
        (lambda text: text.replace(",", ";").encode(), "semicolons"),
        (lambda text: text.replace(",", "\t").encode(), "tabs"),
        (lambda text: text.encode("utf-16"), "UTF-16"),
        (lambda text: text.replace("\n", "\r").encode(), "carriage return"),
        (lambda text: text.replace("2/3", "2-Mar").encode(), "line 2 was changed"),
        (
            lambda text: text.replace("0.66666666666666667", "0.666666666666667").encode(),
            "line 8 was changed",
        ),
        (lambda text: f"Results\n{text}".encode(), "not the header"),
        (lambda text: text.replace("point,", "point,note,").encode(), "has 'note'"),
        (lambda text: f"{text}my own note".encode(), "line 14 is not a row"),
        (lambda text: f"{text}Größe\n".encode("cp1252"), "not UTF-8"),
        (lambda text: text.replace("v1-", "v2-").encode(), "later release"),
    ],
)
def test_a_file_that_lost_something_is_refused(tmp_path, resave, cause):
    assert_refused_untouched(tmp_path / "a.csv", resave(stored(".csv").decode()), cause)


@pytest.mark.parametrize(
    "content", [b"precious", b"a,b\n1,2\n", b"12", b'{"a": 1}', b"[1]\n", b"\x89PNG\r\n"]
)
def test_a_foreign_file_is_refused(path, content):
    assert_refused_untouched(path, content, "")


@pytest.mark.parametrize("change", [{"dps": 21}, {"q": "1/3"}, {"L": [2, 8, 31]}, {"method": "recursion"}])
def test_another_sweep_is_added_or_overwrites_only_when_asked(path, change):
    assert_refused_untouched(path, stored(path.suffix), "another grid", **change)
    assert run(path, **{**STORED, **change}, append=True).computed == 12
    both = path.read_bytes()
    assert both.startswith(stored(path.suffix))
    assert run(path, **STORED, append=True).resumed == 12
    path.write_bytes(both[:-30])
    assert run(path, **{**STORED, **change}, append=True).computed == 1
    assert path.read_bytes() == both
    run(path, **STORED, overwrite=True)
    assert len(path.read_bytes().splitlines()) == len(stored(path.suffix).splitlines())


def test_whole_rows_without_a_newline_are_not_taken_for_a_torn_one(path):
    assert_refused_untouched(path, stored(path.suffix).replace(b"\n", b"\r"), "carriage return")
    *kept, last = stored(path.suffix).splitlines(keepends=True)
    assert_refused_untouched(path, b"".join(kept) + last.replace(b"e+24", b"E+24").rstrip(), "was changed")


def test_a_row_past_the_field_limit_of_the_csv_module_is_resumed(path):
    grid = {"L": 1, "q": 0, "alpha": "1e-140000", "beta": 1, "exact": True}
    run(path, **grid)
    assert path.stat().st_size > csv.field_size_limit()
    assert run(path, **grid) == Summary(1, 0, 1, 0)


@given(st.lists(st.integers(-1, 21)))
def test_pending_points_behave_as_a_set(done):
    pending, expected = Pending(20), set(range(20))
    for point in done:
        assert pending.discard(point) == (point in expected)
        expected.discard(point)
        assert [pending[rank] for rank in range(len(pending))] == sorted(expected)


def parameters(path):
    text = path.read_text()
    rows = csv.DictReader(text.splitlines()) if path.suffix == ".csv" else map(json.loads, text.splitlines())
    return sorted([row[name] or "" for name in ("q", "alpha", "beta", "L", "Z", "current")] for row in rows)


@pytest.mark.parametrize(
    ("change", "new"),
    [
        ({"L": [30, 5, 8, 2]}, 4),
        ({"q": ["0.5", "0.4"]}, 12),  # which would have a column q_float
        ({"beta": linear(1, "0.4", 3), "method": "recursion"}, 6),
    ],
)
def test_extending_computes_only_the_new_points(path, change, new):
    grid, fresh = {**STORED, **change}, path.with_stem("fresh")
    whole = run(fresh, **grid)
    path.write_bytes(stored(path.suffix))
    assert run(path, **grid, extend=True) == Summary(12 + new, new, 12, whole.failed)
    extended = path.read_bytes()
    assert extended.startswith(stored(path.suffix))
    assert parameters(path) == parameters(fresh)
    path.write_bytes(extended[:-30])
    assert run(path, **grid, extend=True).computed == 1
    assert path.read_bytes() == extended
    assert run(path, **STORED, extend=True).computed == 0


def test_extending_by_the_new_points_alone(path):
    path.write_bytes(stored(path.suffix))
    points = [{"alpha": "2/3", "L": 8}, {"alpha": "2/3", "L": 9}]
    assert (
        run(path, **{**STORED, "alpha": None, "beta": 1, "L": None}, points=points, extend=True).computed == 1
    )
    assert len(parameters(path)) == 13


@pytest.mark.parametrize("change", [{"dps": 19}, {"dps": 21}, {"exact": True}, {"quantities": "current"}])
def test_extending_never_mixes_digits_or_quantities(path, change):
    assert_refused_untouched(path, stored(path.suffix), "columns", extend=True, **change)


def test_extending_an_exact_sweep(path):
    run(path, **SMALL)
    assert run(path, **{**SMALL, "L": [1, 2]}, extend=True).computed == 2
    with pytest.raises(DomainError, match="other columns or digits"):
        run(path, **{**SMALL, "exact": False}, dps=5, extend=True)


def test_a_file_from_before_reverse_bias_had_asymptotics_keeps_its_columns(path):
    content = (Path(__file__).parents[1] / "sweeps" / f"version1_asymptotics{path.suffix}").read_bytes()
    *kept, last = content.replace(b"\r\n", b"\n").splitlines(keepends=True)
    path.write_bytes(b"".join(kept))
    assert run(path, q=[2, "1/2"], alpha=1, beta=1, quantities="asymptotics") == Summary(2, 1, 1, 1)
    assert path.read_bytes() == b"".join([*kept, last])
