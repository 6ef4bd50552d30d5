"""The library's source as light pages, with an anchor at each definition.

`sphinx.ext.viewcode` would take twelve seconds to colour and analyse the library, and has no anchors
for internal names. These pages colour comments, strings and definitions only.
"""

import html
import re
from pathlib import Path

import orsa_lib

__all__ = ["modules", "source_page"]

TOKEN = re.compile(
    r"""(?P<c1>\#.*)
    | (?P<s>\"\"\"[\s\S]*?\"\"\" | '''[\s\S]*?''' | "(?:\\.|[^"\\\n])*" | '(?:\\.|[^'\\\n])*')
    | \n(?P<opening>(?P<indent>\ {4})?(?:def|class)\ )(?P<defined>\w+)
    | \n(?P<constant>\w+)(?=(?::.*)?\ =\ )""",
    re.VERBOSE,
)
PAGE = """<!DOCTYPE html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<title>{module}</title><link rel="stylesheet" href="../_static/source.css">
<body class="source"><header><h1>{module}</h1>
<nav><a href="../index.html">Report</a> · <a href="../api.html">API reference</a></nav></header>
<main><pre aria-hidden="true">{numbers}</pre><pre>{code}</pre></main>
</html>
"""


def modules() -> dict[str, Path]:
    """The file of each module of the library, each package before what it holds."""
    root = Path(orsa_lib.__file__).parent
    found = {
        ".".join(path.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__"): path
        for path in root.rglob("*.py")
    }
    return {name: found[name] for name in sorted(found) if not name.startswith("orsa_lib._assets")}


def source_page(module: str, path: Path) -> tuple[str, list[str]]:
    """A module's page, and its anchors: each function, class, `Class.method` and constant."""
    source = path.read_text("utf-8")
    anchors: list[str] = []
    owner = ""

    def mark(match: re.Match[str]) -> str:
        nonlocal owner
        if match.lastgroup in ("c1", "s"):
            # Only a docstring is worth its markup.
            is_plain = match.lastgroup == "s" and not match[0].startswith('"""')
            return match[0] if is_plain else f'<span class="{match.lastgroup}">{match[0]}</span>'
        name, opening = match["defined"] or match["constant"], match["opening"] or ""
        if not match["indent"]:
            owner = name if opening == "class " else ""
        anchor = f"{owner}.{name}" if match["indent"] else name
        # Of overloads, the first is enough.
        if anchor.startswith(".") or anchor in anchors:
            return match[0]
        anchors.append(anchor)
        return f'\n{opening}<b id="{anchor}">{name}</b>'

    # A browser drops the line break that opens a <pre>.
    code = TOKEN.sub(mark, "\n" + html.escape(source, quote=False))
    numbers = "\n".join(map(str, range(1, source.count("\n") + 1)))
    return PAGE.format(module=module, numbers=numbers, code=code), anchors
