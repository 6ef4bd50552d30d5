import pandas as pd
import pytest

from orsa_lib.inputs.case import load_case
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import standard_formula as write
from orsa_lib.studies.standard_formula import run


def written(name, *parts, **options):
    chapter = Chapter("standard_formula", load_case(name, **options))
    study = run(chapter.case)
    for part in parts:
        part(chapter, study)
    return chapter


def rows(chapter, key):
    (table,) = (
        block["table"] for block in chapter.blocks if block["kind"] == "table" and block["key"] == key
    )
    return table["rows"]


def prose(chapter):
    return " ".join(block.get("markdown", "") for block in chapter.blocks)


@pytest.fixture(scope="module")
def composite():
    return written("composite", write.answer, write.balance_sheet, write.templates)


def test_the_lines_of_the_balance_sheet_add_up_to_its_totals(composite):
    running, checked = 0.0, 0
    for label, amount, _ in rows(composite, "balance_sheet"):
        if label["text"].startswith("Total"):
            assert running == pytest.approx(amount["value"])
            running, checked = 0.0, checked + 1
        else:
            running += amount["value"]
    assert checked == 2


def test_s2501_adds_up_as_the_template_requires(composite):
    cells = {row[0]["text"]: [cell.get("value") for cell in row[2:]] for row in rows(composite, "s2501")}
    for column in (0, 1):
        assert sum(cells[f"R00{n}0"][column] for n in range(1, 8)) == pytest.approx(cells["R0100"][column])
    later = sum(cells[code][2] for code in ("R0130", "R0140", "R0150"))
    assert cells["R0100"][1] + later == pytest.approx(cells["R0220"][2])
    assert cells["R0220"][2] == pytest.approx(composite.results["scr"])


def test_a_composite_fills_s2802(composite):
    cells = {(row[0]["text"], row[1]["text"]): row[3]["value"] for row in rows(composite, "s28")}
    assert cells["R0300", "C0130"] == pytest.approx(cells["R0010", "C0010"] + cells["R0200", "C0080"])
    assert cells["R0310", "C0130"] == pytest.approx(cells["R0510", "C0140"] + cells["R0510", "C0150"])
    life = (
        0.037 * cells["R0210", "C0110"] - 0.052 * cells["R0220", "C0110"] + 0.0007 * cells["R0250", "C0120"]
    )
    assert cells["R0500", "C0150"] == pytest.approx(life)
    assert cells["R0400", "C0130"] == pytest.approx(composite.results["mcr"])


def test_a_health_insurer_fills_s2801():
    cells = {
        (r[0]["text"], r[1]["text"]): r[3]["value"]
        for r in rows(written("health_mutual", write.templates), "s28")
    }
    assert cells["R0300", "C0070"] == pytest.approx(
        0.047 * (cells["R0020", "C0020"] + cells["R0020", "C0030"])
    )


def test_the_answer_reports_a_breach_and_the_stated_parameter():
    harsh = {"regime.parameters": {"premium_reserve": {"multiple": 8}}}
    text = prose(written("health_mutual", write.answer, write.parameters, overrides=harsh))
    assert "The SCR is breached" in text
    assert "multiple = 8" in text


def test_sbr_lists_what_it_borrows_and_that_it_is_unchecked():
    chapter = written("motor_sbr", write.parameters)
    assert "not been checked against the circular" in prose(chapter)
    assert {"spread", "operational", "mcr"} <= set(chapter.results["borrowed"])
    assert "equity" in chapter.results["unconfirmed"]


def test_the_bonds_add_up_to_the_charges_and_their_durations_give_their_spread_shocks():
    chapter = written("health_mutual", write.other_market_risks)
    study, (*parts, whole) = run(chapter.case), rows(chapter, "bonds")
    assert len(parts) == 16 and parts[-1][0]["text"] == "8 other bonds"
    for column in (2, 5, 7):
        assert sum(row[column]["value"] for row in parts) == pytest.approx(whole[column]["value"])
    totals = [study.investments["bonds"], study.market.bond_losses[0], study.exposures.market.spread.gross]
    assert [whole[column]["value"] for column in (2, 5, 7)] == pytest.approx(totals)
    # Article 176: up to five years, a bond rated A loses 1.4% for each year of duration.
    short = study.market.bonds.query("kind == 'corporate' and step == 2 and 1 < duration < 5")
    assert len(short) and list(short["spread"]) == pytest.approx(
        list(0.014 * short["duration"] * short["value"])
    )


def test_a_long_list_with_loans_is_shown_in_short_tables_that_add_up(mutual_folder):
    terms = {"kind": "bond", "coupon": 0.05, "maturity": "2012-12-31"}
    lines = [
        terms | {"cic": cic, "nominal": 2_000, "market_value": 2_000} for cic in ("US64", "XT84", "XT86")
    ]
    lines += [terms | {"rating": "A", "nominal": 100, "market_value": 100}] * 500
    lines += [{"kind": "cash", "rating": "A", "market_value": 100}] * 40
    table = pd.DataFrame(lines).assign(date="2007-12-31", name=[f"Line {at}" for at in range(len(lines))])
    table.to_csv(mutual_folder / "holdings.csv", index=False)
    chapter = written(mutual_folder, write.other_market_risks, write.default, write.limits)

    def column(key, at):
        return {row[0]["text"]: row[at].get("value") for row in rows(chapter, key)}

    special = dict.fromkeys(("Securitisations", "Residential mortgages", "Policy loans"), 2_000)
    assert column("treatments", 1) == pytest.approx(special)
    spread = {"Corporate bonds: A": 50_000, "Securitisations: Unrated": 2_000}
    assert column("market_shocks", 1) == pytest.approx(spread)
    banks, bonds = column("default", 3), column("bonds", 2)
    assert len(banks) == 16 and sum(banks.values()) == pytest.approx(4_000)
    assert bonds.pop("All bonds") == pytest.approx(56_000) == sum(bonds.values())
    assert "15% of mortgages" in prose(chapter)
