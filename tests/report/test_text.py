"""Users' text stays text, as judged by the parser that builds the book."""

import html
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from markdown_it.renderer import RendererHTML
from myst_parser.config.main import MdParserConfig
from myst_parser.parsers.mdit import create_md_parser

from orsa_lib.report.formats import Money
from orsa_lib.report.quoting import harmless
from orsa_lib.report.text import Markup, escape, fill, join_names, plain

MYST = create_md_parser(MdParserConfig(enable_extensions={"dollarmath"}), RendererHTML)
PIECES = [
    *"<>$|`{}[]()*_~#&\\=+-!%:.1a \n",
    "```",
    "{include}",
    "<b>",
    "$$",
    "](x)",
    "---",
    "1. ",
    "&amp;",
    "123. ",
]
hostile = st.lists(st.sampled_from(PIECES), min_size=1, max_size=12).map("".join)


def constructs(markdown):
    tokens = [token for block in MYST.parse(markdown) for token in (block, *(block.children or ()))]
    kinds = {token.type.removesuffix("_open").removesuffix("_close") for token in tokens}
    if all(token.content in ("<span>", "</span>") for token in tokens if token.type == "html_inline"):
        kinds.discard("html_inline")
    return kinds - {"paragraph", "inline", "text"}


@settings(derandomize=True, max_examples=400, deadline=None)
@given(hostile)
def test_an_escaped_name_reads_as_typed(name):
    assert constructs(escape(name)) == set()
    shown = html.unescape(re.sub("<[^>]*>", "", MYST.render(escape(name))))
    assert shown.split() == name.split() == plain(escape(name)).split()


@settings(derandomize=True, max_examples=400, deadline=None)
@given(hostile)
def test_quoted_markdown_holds_only_harmless_constructs(markdown):
    harmless_kinds = {
        "strong",
        "em",
        "bullet_list",
        "ordered_list",
        "list_item",
        "blockquote",
        "hardbreak",
        "hr",
    }
    assert constructs(harmless(markdown)) <= harmless_kinds | {"table", "thead", "tbody", "tr", "th", "td"}


@pytest.mark.parametrize(
    ("markdown", "visible"),
    [
        ("```{include} secret.txt\n:literal:\n```", ":literal:"),
        ("{eval}`1 + 1` and {download}`secret.txt`", "secret.txt"),
        ("<script>alert(1)</script>", "&lt;script&gt;"),
        ("![chart](https://example.invalid/chart.png)", "chart"),
        ("[policy](https://example.invalid/policy)", "policy (https://example.invalid/policy)"),
        ("(target)=\n\n% comment\n\n+++", "% comment"),
    ],
)
def test_quoted_markdown_is_shown_and_not_obeyed(markdown, visible):
    assert constructs(harmless(markdown)) <= {"hardbreak"}
    assert visible in MYST.render(harmless(markdown))


def test_quoted_markdown_keeps_its_layout():
    page = MYST.render(
        harmless("# Risks\n\n1. *Market* risk\n   - shares\n\n| Risk | Owner |\n|-|-|\n| Fraud | CFO |")
    )
    for part in ("<strong>Risks</strong>", "<ol>", "<em>Market</em> risk", "<li>shares</li>", "<td>CFO</td>"):
        assert part in page


def test_templates_escape_values_but_not_markup():
    text = fill("{a}, {b}; {c:percent}", Money(), a="*x*", b=Markup("*y*"), c=[0.1, 0.2, 0.3])
    assert MYST.renderInline(text) == "*x*, <em>y</em>; 10.0%, 20.0% and 30.0%"
    assert (join_names([]), join_names(["a"]), join_names("ab", "or")) == ("none", "a", "a or b")
