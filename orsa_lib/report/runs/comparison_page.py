"""A comparison of two runs in words and tables, for the terminal and as one self-contained page."""

import base64
import html
from pathlib import Path

import pandas as pd

from orsa_lib.assets import asset_path
from orsa_lib.errors import refuse
from orsa_lib.report.formats import format_value
from orsa_lib.report.runs.compare import MODULES, OWN_FUNDS, Comparison
from orsa_lib.report.runs.differences import Difference
from orsa_lib.report.tables import Formats, Table, table_html, tabulate
from orsa_lib.report.text import one_line

__all__ = ["comparison_tables", "headline", "write_comparison"]

OPENING = (
    '<!doctype html><html lang="en"><meta charset="utf-8"><meta name="generator" content="orsa compare">'
)
STYLE = (
    ":root { --pst-color-border: #ddd; --pst-color-text-muted: #555; } img { width: 100%; } "
    "body { max-width: 52rem; margin: 2rem auto; padding: 0 1rem; font: 1rem/1.5 sans-serif; }"
)
METHOD = (
    "Own funds move first, over the first run's SCR. The effect of the change in the SCR is then shared "
    "between its parts in proportion to their changes, so the steps add up exactly."
)


def headline(comparison: Comparison) -> str:
    """The change of the solvency ratio and its largest cause, as plain text."""
    if comparison.ratios is None:
        return "The solvency ratio is not compared: both runs need the standard_formula study."
    before, after = (format_value(ratio, "percent") for ratio in comparison.ratios)
    if all(abs(step.effect) < 1e-9 for step in comparison.steps):
        return f"The solvency ratio is unchanged at {after}."
    change = comparison.ratios[1] - comparison.ratios[0]
    funds = sum(step.effect for step in comparison.steps if step.name == OWN_FUNDS)
    whole, from_funds, from_scr = (format_value(x, "+points") for x in (change, funds, change - funds))
    said = (
        f"The solvency ratio goes from {before} to {after} ({whole}): {from_funds} from own funds and "
        f"{from_scr} from the SCR."
    )
    modules = [step for step in comparison.steps if step.name in MODULES.values() and abs(step.effect) > 1e-9]
    if not modules:
        return said
    largest = max(modules, key=lambda step: abs(step.effect))
    return (
        f"{said} Before diversification and loss absorption, the module that moved most is "
        f"{largest.name.lower()} ({format_value(largest.effect, '+points')})."
    )


def comparison_tables(comparison: Comparison) -> dict[str, Table]:
    """By caption: the steps of the ratio, then what changed. An empty table is left out."""
    tables = {}

    def add(caption: str, head: list[str], rows: list[tuple[object, ...]], formats: Formats = None) -> None:
        if rows:
            frame = pd.DataFrame(rows, columns=head, dtype=object)
            tables[caption] = tabulate(frame, formats, comparison.money, totals=["Change of the ratio"])

    steps = comparison.steps
    rows: list[tuple[object, ...]] = [
        (s.name, s.before, s.after, s.after - s.before, s.effect) for s in steps
    ]
    if steps:
        before, after = (
            sum(getattr(s, side) for s in steps if s.name != OWN_FUNDS) for side in ("before", "after")
        )
        rows.append(("SCR, the sum of its parts", before, after, after - before, ""))
        rows.append(("Change of the ratio", "", "", "", sum(step.effect for step in steps)))
    formats = {"First": "amount", "Second": "amount", "Change": "+amount", "Effect on the ratio": "+points"}
    add("Steps of the solvency ratio", ["", *formats], rows, formats)
    add("Changed parameters", ["Key", "First", "Second"], [(d.name, *d.texts()) for d in comparison.settings])
    add("Changed input files", ["File", "Change"], list(comparison.files.items()))
    rows = [
        (study, f"{len(moved)} of {comparison.recorded[study]}", *_leading(moved))
        for study, moved in comparison.moved.items()
    ]
    add("Recorded figures that moved", ["Study", "Moved", "For example", "First", "Second"], rows)
    return tables


def _leading(moved: list[Difference]) -> tuple[str, ...]:
    """Chapters record their main figures first."""
    figures = (d for d in moved if isinstance(d.before, float) and isinstance(d.after, float))
    first = next(figures, moved[0] if moved else None)
    return (first.name, *first.texts()) if first else ("", "", "")


def write_comparison(comparison: Comparison, path: Path) -> None:
    """Write the page. Raises InputError rather than overwrite anything but an earlier comparison."""
    if path.exists() and not (path.is_file() and path.read_bytes().startswith(OPENING.encode())):
        raise refuse("This is not an earlier comparison", file=path, remedy="Give another file with --out.")
    first, second = (html.escape(one_line(run)) for run in comparison.runs)
    parts = [
        OPENING,
        "<title>What moved between two runs</title>",
        f"<style>{asset_path('book', '_static', 'orsa.css').read_text('utf-8')}{STYLE}</style>",
        f"<h1>What moved between two runs</h1><p>First: {first}.<br>Second: {second}.</p>",
        f'<p class="orsa-answer">{html.escape(headline(comparison))}</p>',
    ]
    if comparison.ratios:
        picture = base64.b64encode(_waterfall(comparison, comparison.ratios[0])).decode()
        parts.append(f'<img alt="Waterfall of the solvency ratio" src="data:image/png;base64,{picture}">')
        parts.append(f"<p>{METHOD}</p>")
    parts += [
        table_html(table, f"<strong>{name}</strong>") for name, table in comparison_tables(comparison).items()
    ]
    if not comparison.files:
        parts.append("<p>The input files are the same in both runs.</p>")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("\n".join([*parts, "</html>\n"]), "utf-8")


def _waterfall(comparison: Comparison, start: float) -> bytes:
    from orsa_lib.report.plots import new_figure, percent_axis, to_png, waterfall

    figure, axes = new_figure(height=1.3 + 0.3 * len(comparison.steps))
    steps = {step.name: step.effect for step in comparison.steps}
    waterfall(axes, ("First run", start), steps, "Second run", show="{:.1%}".format)
    percent_axis(axes, "x")
    axes.set_xlabel("Eligible own funds over the SCR")
    return to_png(figure)
