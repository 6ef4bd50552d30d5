"""`orsa init --from-qrt`: a case that builds unedited, from a return and a curve."""

import csv
import json
import re
import shutil
import tempfile
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from jinja2 import Environment, StrictUndefined

from orsa_lib.assembly.defaults import Default, defaults
from orsa_lib.assets import asset_path
from orsa_lib.errors import InputError, Problem, refuse
from orsa_lib.inputs.business.lines import life_entries, line_entries
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing.curve_extract import CurveExtract, euro_ufr, extract_curve
from orsa_lib.inputs.filing.position import Position, position_of
from orsa_lib.inputs.filing.reader import read_return, write_return
from orsa_lib.inputs.filing.solvency import filed_solvency
from orsa_lib.inputs.scaffold import require_empty
from orsa_lib.inputs.settings_file import SETTINGS_FILE

__all__ = ["init_from_return"]

RETURN, CURVE, BUDGET = "return.csv", "curve.csv", "budget.csv"
UNITS = (1, 1000, 1000000)


def _yaml(value: Any) -> str:
    """A value on one line. Weights are rounded so that they still add up to 1."""
    if isinstance(value, dict):
        weights = {name: round(weight, 3) for name, weight in value.items() if weight >= 0.0005}
        weights[max(weights, key=weights.__getitem__)] += 1 - sum(weights.values())
        return "{" + ", ".join(f"{name}: {_yaml(weight)}" for name, weight in weights.items()) + "}"
    if isinstance(value, bool):
        return json.dumps(value)
    if isinstance(value, str):
        return (
            value
            if re.fullmatch(r"[A-Za-z][A-Za-z_ -]*[a-z]", value) and " " in value
            else json.dumps(value, ensure_ascii=False)
        )
    return f"{value:.3f}".rstrip("0").rstrip(".")


def _heading(held: Position, curve: CurveExtract, file: Path, unit: int, currency: str) -> dict[str, Any]:
    """The keys without which the return cannot be valued."""
    if curve.date is None:
        raise refuse("The return has no date", file=file, place="S.01.02, R0090", remedy="Fill the cell in")
    stated = {
        "ufr": curve.ufr or euro_ufr(curve.date.year),
        "last_liquid_point": curve.last_liquid_point,
        "alpha": curve.alpha,
    }
    return {
        "format": 2,
        "company": {
            "name": " ".join(held.name.split())[:200] or "The company",
            "currency": currency,
            "unit": unit,
        },
        "valuation_date": curve.date.isoformat(),
        "filing": {"templates": RETURN},
        "market": {
            "valuation_curve": {"file": CURVE, "unit": "decimal"},
            "extrapolation": {key: round(value, 8) for key, value in stated.items() if value},
        },
    }


def _write_budget(case: Case, path: Path) -> None:
    """Last year's premiums in each year, as a form to fill in."""
    premiums = {x.settings.name: x.amounts.written for x in line_entries(case)}
    premiums |= {x.settings.name: x.amounts.premium for x in life_entries(case)}
    amounts = ("written_premiums", "claims", "expenses", "ceded_premiums", "ceded_claims", "commission")
    with path.open("w", encoding="utf-8", newline="") as file:
        table = csv.DictWriter(
            file, ["year", "line", *amounts, "dividends", "capital", "debt"], lineterminator="\n"
        )
        table.writeheader()
        for year in range(
            case.valuation_date.year + 1, case.valuation_date.year + 1 + case.settings.plan.years
        ):
            table.writerows(
                {"year": year, "line": name, amounts[0]: _yaml(x)} for name, x in premiums.items() if x
            )


def _settings_text(case: Case, keys: dict[str, Any], found: Sequence[Default], **facts: Any) -> str:
    def unstated(section: str, line: str = "") -> list[str]:
        return [
            f"# {each.key}: {_yaml(each.value)}   # default: {' '.join(each.reason.split())}"
            for each in found
            if (each.section, each.line) == (section, line)
        ]

    environment = Environment(
        undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True, keep_trailing_newline=True
    )
    environment.filters["yaml"] = _yaml
    template = environment.from_string(asset_path("data", "filed_case.yml.j2").read_text(encoding="utf-8"))
    lines, life = ([entry.settings for entry in entries(case)] for entries in (line_entries, life_entries))
    return template.render(**keys, **facts, lines=lines, life=life, unstated=unstated)


def _write_case(folder: Path, file: Path, curve_file: Path, unit: int) -> list[Problem]:
    cells = read_return(file)
    held = position_of(cells)
    named = re.search(r"\b[A-Z]{3}\b", held.currency.upper() if len(held.currency) == 3 else held.currency)
    currency = named[0] if named else "EUR"
    if held.currency and not named and held.currency.lower() not in ("euro", "euros", "€"):
        remedy = "Write its three letters, such as EUR"
        raise refuse(
            f"`{held.currency}` is not a currency code", file=file, place="S.01.02, R0110", remedy=remedy
        )
    curve = extract_curve(curve_file, currency, held.date)
    keys = _heading(held, curve, file, unit, currency)
    write_return(cells, folder / RETURN)
    rows = (f"{curve.date},{maturity:g},{rate:.10f}" for maturity, rate in curve.rates.items())
    (folder / CURVE).write_text("\n".join(["date,maturity,rate", *rows, ""]), encoding="utf-8")

    filed = filed_solvency(Case(folder, keys))
    adjusted = bool(filed and filed.uses_adjustment)
    if adjusted and curve.volatility_adjustment is not None:
        keys["market"]["volatility_adjustment"] = curve.volatility_adjustment
    case = Case(folder, keys)
    text = _settings_text(case, keys, defaults(case), held=held, curve=curve, adjusted=adjusted)
    (folder / SETTINGS_FILE).write_text(text, encoding="utf-8")
    _write_budget(case, folder / BUDGET)
    return list(dict.fromkeys([*cells.warnings, *curve.warnings, *case.warnings]))


def init_from_return(
    folder: str | PathLike[str], file: str | PathLike[str], curve: str | PathLike[str], unit: int = 1
) -> list[Problem]:
    """Write the case into a new or empty folder, and give the doubts about its inputs.

    `unit` is what 1 stands for in the return. Raises InputError, and writes nothing, if it cannot be used.
    """
    target = require_empty(folder)
    if unit not in UNITS:
        raise refuse(f"{unit} is not a unit", place="--unit", remedy="Give 1, 1000 or 1000000")
    for given in (file, curve):
        if not Path(given).is_file():
            raise refuse("There is no such file", file=given, remedy="Correct its name")

    def at_source(problem: Problem) -> Problem:
        names = {RETURN: str(file), CURVE: str(curve), SETTINGS_FILE: SETTINGS_FILE}
        return replace(problem, file=names.get(Path(problem.file).name, problem.file))

    with tempfile.TemporaryDirectory(prefix="orsa-init-") as scratch:
        try:
            warnings = _write_case(Path(scratch), Path(file), Path(curve), unit)
        except InputError as error:
            raise InputError(*map(at_source, error.problems)) from None
        target.mkdir(parents=True, exist_ok=True)
        for path in Path(scratch).iterdir():
            shutil.copyfile(path, target / path.name)
    return list(map(at_source, warnings))
