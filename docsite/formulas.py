"""Typeset the manual's formulas while the site is built, so that a page needs no script and no network.

A ``math`` block becomes MathML. In running text, the _ and ^ of Z_L and q^(L−1) become real scripts.
"""

import re

from docutils import nodes
from latex2mathml.converter import convert
from sphinx import addnodes
from sphinx.util.logging import getLogger

_log = getLogger(__name__)

_GROUP = r"\{[^{}]*\}|\|\w\||\((?:[^()]|\((?:[^()]|\([^()]*\))*\))*\)"
_RUN = r"[−±]?(?:[a-z]+_[a-z]{3,}|\d+\.\d+|[A-Za-z0-9]+|[^\W_]|∞)[₀-₉]*"
# The first choice passes over a name such as growth_rate.
_SCRIPT = re.compile(rf"[a-z]{{2}}(?:_[a-z]{{3,}})+|([_^])({_GROUP}|{_RUN})")
_VERBATIM = (nodes.literal, nodes.FixedTextElement, nodes.math, nodes.raw, addnodes.desc_signature)


def with_scripts(text):
    """Return the text as a list of nodes."""
    parts, done = [], 0
    for found in _SCRIPT.finditer(text):
        mark, script = found.groups()
        if mark:
            kind = nodes.subscript if mark == "_" else nodes.superscript
            inside = script[1:-1] if script[0] in "({" else script
            parts += [nodes.Text(text[done : found.start()]), kind("", "", *with_scripts(inside))]
            done = found.end()
    return [*parts, nodes.Text(text[done:])]


def set_scripts(app, tree, page):
    for text in list(tree.findall(nodes.Text)):
        if _SCRIPT.search(text) and not _is_verbatim(text):
            text.parent.replace(text, with_scripts(text.astext()))


def keep_formulas_whole(app, tree, page):
    """Keep a line from breaking at a relation, and in a table, which can scroll, also within a sum."""
    for text in list(tree.findall(nodes.Text)):
        signs = "=<>≤≥≠→" + "+−" * isinstance(text.parent.parent, nodes.entry)
        glued = re.sub(f" ([{signs}]) ", "\N{NO-BREAK SPACE}\\1\N{NO-BREAK SPACE}", text)
        if glued != text and not _is_verbatim(text):
            text.parent.replace(text, nodes.Text(glued))


def _is_verbatim(node):
    return node is not None and (isinstance(node, _VERBATIM) or _is_verbatim(node.parent))


def check_underscores(app, tree):
    """Markdown puts what lies between (q)_n and a later Z_{L,k} in italics, on GitHub too."""
    for emphasis in tree.findall(nodes.emphasis):
        before = emphasis.previous_sibling()
        if isinstance(before, nodes.Text) and re.search(r"[^\s(\"]\Z", before):
            message = "the underscore after %r starts italics: write it as \\_"
            _log.warning(message, before[-15:], location=emphasis)


def visit_formula(translator, node):
    # The converter knows this layout only by its other name.
    latex = node.astext().replace("{aligned}", "{align*}")
    mathml = convert(latex, display="block" if isinstance(node, nodes.math_block) else "inline")
    for unknown in re.findall(r"\\\w+|&(?=<)", mathml):
        _log.warning("cannot typeset %s in a formula", unknown, location=node)
    # A browser would space the bar of ⟨W| or |c| as it does an operator.
    translator.body.append(re.sub(r"<mo([^>]*>&#x0007C;)", r'<mo lspace="0" rspace="0"\1', mathml))
    raise nodes.SkipNode


def setup(app):
    app.add_html_math_renderer("mathml", (visit_formula, None), (visit_formula, None))
    app.connect("doctree-read", check_underscores)
    app.connect("doctree-resolved", set_scripts)
    app.connect("doctree-resolved", keep_formulas_whole)
    return {"parallel_read_safe": True}
