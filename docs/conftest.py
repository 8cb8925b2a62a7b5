"""Run each page's examples in a folder of its own, so that they can write files as a reader would."""

from importlib.util import find_spec

import pytest

# These are scripts, with no examples to collect.
collect_ignore = ["figures"]
collect_ignore_glob = ["gallery/*.py"]
if not find_spec("sympy"):
    collect_ignore += ["symbolic.md", "other-libraries.md"]


@pytest.fixture(autouse=True)
def scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
