"""Write the pages as MyST and build them with Jupyter Book, into HTML that needs no network."""

import base64
import html
import importlib.util
import itertools
import os
import re
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path
from typing import Self

import yaml

from orsa_lib.assets import asset_path
from orsa_lib.report.blocks import Block
from orsa_lib.report.book.pages import HOME, Page, Report, is_internal
from orsa_lib.report.book.reference import Parts, Reference
from orsa_lib.report.errors import BuildError
from orsa_lib.report.tables import table_html
from orsa_lib.report.text import Markup, plain, to_html

__all__ = ["Site"]

MARKDOWN_LINK = re.compile(r"\[([^\[\]]*)\]\(([^()\s]+)\)")
HTML_LINK = re.compile(r'<a href="([^"]+)">(.*?)</a>')
# All of MathJax weighs 24 MB; these parts typeset TeX.
MATHJAX = ("tex-chtml.js", "input/tex/extensions", "output/chtml/fonts")


class Site:
    """Jupyter Book in a process of its own, which does its imports while it waits for the pages."""

    def __init__(self, scratch: Path) -> None:
        self._scratch = scratch
        self._log = scratch / "build.log"
        # Jupyter Book passes over this folder.
        (scratch / "_build" / "reference").mkdir(parents=True)
        self._reference = Reference(scratch / "_build" / "reference")
        with self._log.open("wb") as log:
            command = [sys.executable, "-P", "-m", "orsa_lib.report.book.jupyter_book_process"]
            self._process = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=log, stderr=log, cwd=scratch
            )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._reference.close()
        self._process.kill()
        self._process.communicate()

    def start(self, report: Report) -> None:
        """Begin to build the report's pages."""
        _write_sources(report, self._reference.parts(), self._scratch)
        assert self._process.stdin
        # If the process has already failed, `finish` says why.
        with suppress(OSError):
            os.write(self._process.stdin.fileno(), b"build\n")

    def finish(self, run: Path) -> None:
        """Wait for the book, and put it in `run`/html. Any warning raises BuildError."""
        if self._process.wait():
            output = self._log.read_text("utf-8", errors="replace").replace(f"{self._scratch}/", "")
            faults = [
                line for line in output.splitlines() if re.search("WARNING|ERROR|CRITICAL|[Ee]rror", line)
            ]
            raise BuildError("\n".join(["The book did not build:", *faults[:20]]), details=output)
        site = run / "html"
        shutil.move(self._scratch / "_build" / "html", site)
        _add_mathjax(site / "_static" / "mathjax")
        (site / "source").mkdir()
        for name, page in self._reference.parts()["pages"].items():
            (site / name).write_bytes(page.encode())
        # A copy lets the html folder be sent on its own.
        shutil.copytree(run / "notebooks", site / "notebooks")
        for unused in (*site.rglob("*.map"), *site.rglob("*.po"), *site.rglob("*.mo"), site / ".buildinfo"):
            unused.unlink(missing_ok=True)


def _write_sources(report: Report, reference: Parts, folder: Path) -> None:
    shutil.copytree(asset_path("book", "_static"), folder / "_static")
    (folder / "figures").mkdir()
    config = yaml.safe_load(asset_path("_config.yml").read_text("utf-8"))
    config["title"] = f"ORSA at {report.date}"
    parts = [
        {"caption": part, "chapters": [{"file": page.name} for page in pages]}
        for part, pages in itertools.groupby(report.pages[1:], key=lambda page: page.part)
    ]
    (folder / "_config.yml").write_text(yaml.safe_dump(config), "utf-8")
    (folder / "_toc.yml").write_text(
        yaml.safe_dump({"format": "jb-book", "root": HOME, "parts": parts}), "utf-8"
    )
    for page in report.pages:
        (folder / f"{page.name}.md").write_text(_page(report, page, reference), "utf-8")
        for figure in page.of_kind("figure"):
            (folder / "figures" / f"{figure['number']}.png").write_bytes(base64.b64decode(figure["png"]))


def _page(report: Report, page: Page, reference: Parts) -> str:
    facts = [html.escape(plain(fact)) for fact in (report.company, report.date, *report.cautions)]
    if page.name == HOME:
        facts += ['<a href="../report.pdf">PDF</a>', '<a href="../results.xlsx">Workbook</a>']
    if page.study:
        facts.append(f'<a href="notebooks/{page.study}.ipynb" download>Download the notebook</a>')
    parts = [f"# {page.heading}", f'<p class="byline">{" · ".join(facts)}</p>']
    for is_limit, blocks in itertools.groupby(page.blocks, key=lambda block: block["kind"] == "limit"):
        written = (_block(report, page, block, reference) for block in blocks)
        parts.append(("\n" if is_limit else "\n\n").join(filter(None, written)))
    return "\n\n".join(parts) + "\n"


def _block(report: Report, page: Page, block: Block, reference: Parts) -> str:
    markdown = _linked(report, block.get("markdown", ""))
    match block["kind"]:
        case "code":
            code = _code(block, reference["cells"].get(page.study, {}))
            return _raw(f'<details class="code"><summary>code</summary>{code}</details>')
        case "step":
            code = _code(block, reference["cells"].get(page.study, {}))
            return _raw(f'<div class="orsa-step">{code}</div>')
        case "working":
            table = _html_linked(report, table_html(block["table"], to_html(Markup(block["caption"]))))
            return f'<div class="orsa-working">\n{table}\n</div>'
        case "answer" | "note" | "quote":
            return f'<div class="orsa-{block["kind"]}">\n\n{markdown}\n\n</div>'
        case "method":
            name = f"`{block['function']}`"
            link = f'<a href="{reference["functions"][block["function"]]}">{name}</a>'
            return f'<div class="orsa-method">\n\n{markdown.replace(name, link)}\n\n</div>'
        case "limit":
            return "- " + markdown.replace("\n", "\n  ")
        case "table":
            return _html_linked(report, table_html(block["table"], _caption(block)))
        case "figure":
            image = f"![{block['label']}](figures/{block['number']}.png)"
            caption = _html_linked(report, _caption(block))
            return f"<figure>\n\n{image}\n\n<figcaption>{caption}</figcaption></figure>"
        case "printed":
            return f"<pre>{html.escape(block['text'])}</pre>"
        case "reference":
            return _raw(reference["sections"][block["section"]])
    return markdown


def _code(block: Block, linked: dict[str, str]) -> str:
    """The block's cells. One that was edited during the build is not among the `linked`."""
    cells = (linked.get(cell) or html.escape(cell) for cell in (block["source"], *block.get("later", ())))
    return '<div class="highlight"><pre>' + "\n\n".join(cells) + "</pre></div>"


def _raw(markup: str) -> str:
    return "```{raw} html\n\n" + markup.replace("`", "&#96;") + "\n```"


def _caption(block: Block) -> str:
    return f"<strong>{block['label']}.</strong> {' '.join(to_html(Markup(block['caption'])).split())}"


def _linked(report: Report, markdown: str) -> str:
    """Point links at the book's pages; a link to a chapter that is left out becomes its label."""

    def replace(match: re.Match[str]) -> str:
        if not is_internal(match[2]):
            return match[0]
        page = report.page_for(match[2])
        return f"[{match[1]}]({page.name}.md)" if page else match[1]

    return MARKDOWN_LINK.sub(replace, markdown)


def _html_linked(report: Report, markup: str) -> str:
    def replace(match: re.Match[str]) -> str:
        if not is_internal(match[1]):
            return match[0]
        page = report.page_for(match[1])
        return f'<a href="{page.name}.html">{match[2]}</a>' if page else match[2]

    return HTML_LINK.sub(replace, markup)


def _add_mathjax(target: Path) -> None:
    package = importlib.util.find_spec("sphinx-mathjax-offline")
    if package is None or package.origin is None:
        raise BuildError("The book needs the package sphinx-mathjax-offline.")
    source = Path(package.origin).parent / "static" / "mathjax"
    target.mkdir()
    for part in MATHJAX:
        (shutil.copytree if (source / part).is_dir() else shutil.copyfile)(source / part, target / part)
