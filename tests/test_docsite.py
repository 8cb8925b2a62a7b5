"""The site typesets formulas, and its strict build fails on a page that would come out wrong."""

import subprocess
import sys
from pathlib import Path

import pytest

pytest.importorskip("myst_parser")

DOCSITE = Path(__file__).parent.parent / "docsite"
PAGE = r"""# A page

Z_L, Z_{L,k}, q^(k_j(k_j−1)/2), (1 − q)^−L, growth_rate^L and `log10_Z`. At q = 1.

```math
\begin{aligned} a &= \frac{1}{2} \\ b &= \nonsense \end{aligned}
```

The product (q)_n is not Z_{L,k}, and *this* is in italics. [A link](#nowhere).
"""


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    (folder / "docs").mkdir()
    (folder / "docs/page.md").write_text(PAGE, encoding="utf-8")
    command = [sys.executable, "-m", "sphinx", "-Wq", "-D", "root_doc=docs/page", "-c", DOCSITE, ".", "build"]
    (folder / "README.md").write_text("# Home\n", encoding="utf-8")
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8", check=False)
    return done, (folder / "build/docs/page.html").read_text(encoding="utf-8")


def test_formulas_are_typeset(built):
    _, html = built
    assert "At q\xa0=\xa01" in html
    assert "Z<sub>L</sub>, Z<sub>L,k</sub>, q<sup>k<sub>j</sub>(k<sub>j</sub>−1)/2</sup>" in html
    assert "(1 − q)<sup>−L</sup>, growth_rate<sup>L</sup>" in html
    assert ">log10_Z<" in html
    assert html.count("<mtr>") == 2
    assert "<mfrac>" in html
    assert 'src="http' not in html


def test_mistakes_fail_the_build(built):
    done, _ = built
    assert done.returncode == 1
    assert r"cannot typeset \nonsense" in done.stderr
    assert done.stderr.count("starts italics") == 1
    assert "nowhere" in done.stderr
