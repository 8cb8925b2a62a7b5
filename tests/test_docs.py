"""The shell examples in the README and the docs print what they show.

A ``console`` block runs if one of its ``$ masep`` commands shows output. Then all its ``masep``, ``cat`` and
``head`` commands run, in one temporary folder for the page. ``...`` stands for any text.
"""

import doctest
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from commands import masep

import masep as package

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def examples(page):
    """Return the commands that are to run, each with the output that it shows."""
    found = []
    for block in re.findall(r"^ *```console\n(.*?)^ *```", page, re.MULTILINE | re.DOTALL):
        steps = re.split(r"^ *\$ ", block.replace("\\\n", " "), flags=re.MULTILINE)[1:]
        pairs = [step.split("\n", 1) for step in steps]
        if any(command.startswith("masep ") and shown.strip() for command, shown in pairs):
            found += [pair for pair in pairs if pair[0].split()[0] in ("masep", "cat", "head")]
    return found


def run(command):
    if command.startswith("masep ") and not re.search(r"[|>&$]", command):
        status, out, err = masep(command.removeprefix("masep "))
        return status, out + err
    script = f'masep() {{ {shlex.quote(sys.executable)} -m masep "$@"; }}; {command}'
    done = subprocess.run(["sh", "-c", script], capture_output=True, encoding="utf-8", timeout=300)
    return done.returncode, done.stdout + done.stderr


def check(page):
    for command, shown in examples(page):
        status, printed = run(command)
        assert status == 0 or shown.lstrip().startswith("masep: "), f"{command}\n{printed}"
        flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
        matches = doctest.OutputChecker().check_output(shown, printed, flags)
        assert matches or not shown.strip(), f"{command}\nshows\n{shown}but prints\n{printed}"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page.read_text(encoding="utf-8"))], ids=lambda page: page.stem
)
def test_shell_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check(page.read_text(encoding="utf-8"))


def test_a_wrong_example_is_caught():
    page = "```console\n$ pip install .\n$ masep z -L 2 --q 0 \\\n    --alpha 1 --beta 1\n{}\n```\n"
    check(page.format("5.00..."))
    with pytest.raises(AssertionError, match="but prints"):
        check(page.format("6.00..."))


def test_the_reference_lists_every_public_name():
    text = "".join(page.read_text(encoding="utf-8") for page in (ROOT / "docsite/api").glob("*.rst"))
    models = (package.Model, package.SingleSpecies)
    shared = set(dir(package.Model.__base__))
    names = {
        f"{'Model' if name in shared else model.__name__}.{name}"
        for model in models
        for name in dir(model)
        if not name.startswith("_")
    }
    assert names <= set(re.findall(r":: ([\w.]+)", text))
    assert set(package.__all__) <= set(re.findall(r"\w+", text))
    modules = (ROOT / "docsite/api/masep-modules.rst").read_text(encoding="utf-8")
    assert set(package.enumeration.__all__) <= set(re.findall(r":: (\w+)", modules))
