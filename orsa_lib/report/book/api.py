"""The API reference, read from the source so that a build imports none of the models."""

import ast
import html
from collections.abc import Iterator
from pathlib import Path

from markdown_it import MarkdownIt

import orsa_lib
from orsa_lib.report.blocks import Block
from orsa_lib.report.book.digests import APPENDICES, prose
from orsa_lib.report.book.pages import Page

__all__ = ["api_page"]

# Not meant to be called from a user's script.
HIDDEN = (
    *("_assets", "__main__", "cli", "commands"),
    *("inputs.reference", "inputs.settings_faults", "inputs.tables.layout", "inputs.tables.words"),
    *("calc.init", "capital.anchor", "capital.filed", "market.volatility_adjustment"),
    *(
        "inputs.assembly",
        "inputs.budget",
        "inputs.budget_columns",
        "inputs.budget_layout",
        "inputs.budget_table",
    ),
    *("inputs.filing", "inputs.life_models", "inputs.line_models", "inputs.lines", "inputs.tables.formulas"),
    *("inputs.schema.anchored", "inputs.schema.filing", "inputs.schema.life"),
    *(
        "projection.actions",
        "projection.hazards",
        "projection.difference",
        "projection.life",
        "projection.life_charges",
        "projection.sensitivities",
    ),
    *("real_world.anchored", "real_world.copula", "real_world.margins"),
    *("real_world.blending", "real_world.resampled", "real_world.forecasts", "studies.yearly_backtest"),
    *("inputs.dividends", "inputs.stated_laws", "studies.market_shocks.simulated"),
    *(
        "studies.anchored",
        "studies.one_view",
        "inputs.schema.dependence",
        "inputs.format_1",
        "studies.defaults",
        "studies.filed_company",
        "studies.stated_sensitivities",
    ),
    *("studies.reconciliation", "studies.without_adjustment"),
    "studies.omissions",
    *("studies.appetite", "studies.solvency_needs.mix"),
    *("studies.solvency_needs.alternatives", "studies.solvency_needs.capacity"),
    *("studies.deviation.adopted", "studies.deviation.basis", "studies.deviation.dependence"),
    *("studies.deviation.first_year", "studies.deviation.shares", "studies.deviation.standing"),
    *("report.blocks", "report.book", "report.chapters", "report.kernel", "report.nursery", "report.quoting"),
    *("report.runs.publish", "report.runs.reuse", "report.runs.snapshot", "report.startup"),
)
Definition = ast.FunctionDef | ast.ClassDef


def api_page() -> Page:
    """Every name in a module's `__all__`, with its signature and docstring."""
    root = Path(orsa_lib.__file__).parent
    markdown = MarkdownIt("commonmark", {"html": False}).enable("table")
    groups: dict[str, list[str]] = {}
    for path in sorted(
        root.rglob("*.py"), key=lambda path: (path.parent.parts, path.stem != "__init__", path.stem)
    ):
        parts = [part for part in path.relative_to(root).with_suffix("").parts if part != "__init__"]
        name = ".".join(parts)
        if not any(f"{name}.".startswith(f"{hidden}.") for hidden in HIDDEN):
            group = "orsa_lib" if path.parent == root else f"orsa_lib.{parts[0]}"
            tree = ast.parse(path.read_text("utf-8"))
            groups.setdefault(group, []).append(_module(".".join(["orsa_lib", *parts]), tree, markdown))
    blocks: list[Block] = [
        prose("The public names of `orsa_lib`. Open a module to see its functions and classes.")
    ]
    for group, modules in groups.items():
        blocks += [prose(f"## `{group}`"), {"kind": "html", "html": "\n".join(modules)}]
    return Page("api", "API reference", APPENDICES, blocks, printed=False)


def _module(name: str, tree: ast.Module, markdown: MarkdownIt) -> str:
    summary, _, rest = (ast.get_docstring(tree) or "").partition("\n\n")
    entries = [
        f"<dt><code>{html.escape(signature)}</code></dt><dd>{markdown.render(docstring)}</dd>"
        for signature, docstring in _public(tree)
    ]
    if not entries:
        return f"<p><code>{name}</code>: {markdown.renderInline(summary)}</p>"
    return (
        f'<details class="api"><summary><code>{name}</code>: {markdown.renderInline(summary)}</summary>'
        f"{markdown.render(rest)}<dl>{''.join(entries)}</dl></details>"
    )


def _assigned(node: ast.stmt) -> str:
    target = node.targets[0] if isinstance(node, ast.Assign) else getattr(node, "target", None)
    return target.id if isinstance(target, ast.Name) else ""


def _public(tree: ast.Module) -> Iterator[tuple[str, str]]:
    listed = next((node for node in tree.body if _assigned(node) == "__all__"), None)
    names = ast.literal_eval(getattr(listed, "value")) if listed else []  # noqa: B009
    for node, following in zip(tree.body, [*tree.body[1:], None], strict=False):
        if isinstance(node, Definition) and node.name in names:
            yield from _described(node, "")
        elif _assigned(node) in names:
            text = getattr(following.value, "value", "") if isinstance(following, ast.Expr) else ""
            yield _assigned(node), text if isinstance(text, str) else ""


def _described(node: Definition, prefix: str) -> Iterator[tuple[str, str]]:
    decorators = [ast.unparse(decorator) for decorator in node.decorator_list]
    docstring = ast.get_docstring(node) or ""
    if isinstance(node, ast.ClassDef):
        fields = [
            f"{_assigned(f)}: {ast.unparse(f.annotation)}" for f in node.body if isinstance(f, ast.AnnAssign)
        ]
        yield f"class {node.name}" + (f"({', '.join(fields)})" if fields else ""), docstring
        for member in node.body:
            if isinstance(member, ast.FunctionDef) and not member.name.startswith("_"):
                yield from _described(member, f"{node.name}.")
    elif "overload" not in decorators:
        is_attribute = any(decorator.endswith("property") for decorator in decorators)
        arguments = "" if is_attribute else f"({ast.unparse(node.args)})"
        returns = f" → {ast.unparse(node.returns)}" if node.returns else ""
        yield f"{prefix}{node.name}{arguments}{returns}", docstring
