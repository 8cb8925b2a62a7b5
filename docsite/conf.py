"""The manual as a site. In the project's root: ``sphinx-build -W -q -c docsite . build/site``.

The pages are the README and docs/, in plain Markdown. All that only Sphinx can read is in this folder.
"""

import re
import shutil
import sys
from pathlib import Path

import masep

HERE = Path(__file__).parent
sys.path.insert(0, str(HERE))

project = "masep"
release = masep.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "formulas"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "docs/*/*.md", "docsite/api/*.rst"]
exclude_patterns = [".*", "build"]
# It would turn the two hyphens of an option into a dash.
smartquotes = False

# An example ends with a blank line only so that doctest finds the end of its output.
highlight_options = {"pycon": {"stripall": True}, "python": {"stripall": True}}

myst_heading_anchors = 4
myst_fence_as_directive = ["math"]

autodoc_default_options = {"members": True}
autodoc_typehints = "none"
toc_object_entries_show_parents = "hide"
# autodoc reads the comments on a class's attributes in its module, and these two pose as members of masep.
masep.Asymptotics.__module__, masep.Phase.__module__ = "masep._models.asymptotics", "masep._rates.phase"

html_theme = "furo"
html_title = f"masep {release}"
html_math_renderer = "mathml"
html_static_path = ["style.css"]
html_css_files = ["style.css"]
html_copy_source = False
html_show_copyright = False


def add_navigation(app, page, source):
    if page == root_doc:
        source[0] += "\n" + (HERE / "navigation.md").read_text(encoding="utf-8")
    # The theme has its own link to the next page.
    source[0] = re.sub(r"\nNext: \[.*\n\Z", "", source[0])


def escape_bars(app, kind, name, value, options, lines):
    """In a docstring |q| is a modulus, where reStructuredText would see a substitution."""
    is_example = False
    for index, line in enumerate(lines):
        is_example = bool(line) and (is_example or line.lstrip().startswith(">>>"))
        if not is_example:
            lines[index] = re.sub(r"(``.*?``)|\|", lambda found: found[1] or r"\|", line)


def add_home_page(app, error):
    if not error and app.builder.name == "html":
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app):
    app.connect("source-read", add_navigation)
    app.connect("autodoc-process-docstring", escape_bars)
    app.connect("build-finished", add_home_page)
