"""Own capital shared among risks and segments."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from orsa_lib.assembly.balance_sheet import company
from orsa_lib.projection.company import GENERAL
from orsa_lib.report.chapter import Chapter
from orsa_lib.studies.deviation import Deviation
from orsa_lib.studies.deviation.allocation import COMMON, LIFE, Share

__all__ = ["by_risk", "by_segment"]


def _table(chapter: Chapter, study: Deviation, kind: str, shares: Mapping[str, Share]) -> list[str]:
    """Shows the shares, and returns their names from the largest down."""
    ranked, whole = sorted(shares, key=lambda name: -shares[name].euler), study.before_tax
    rows: list[tuple[Any, ...]] = [
        (name, shares[name].alone, shares[name].euler, shares[name].shapley, shares[name].euler / whole)
        for name in ranked
    ]
    subtotal = "Sum of the risks" if study.first_year else "Before tax"
    rows.append((subtotal, sum(share.alone for share in shares.values()), whole, whole, 1.0))
    after_tax = (study.own_capital.value - study.add_on) / study.factor
    closing = {
        "Beyond what policyholders can bear": study.unabsorbed,
        "Rest of the filed adjustment for technical provisions": -study.absorbed,
        "Tax saved": after_tax - whole - study.unabsorbed + study.absorbed,
        "Filed SCR less its parts": after_tax * (study.factor - 1),
        "Capital add-on": study.add_on,
    }
    if year := study.first_year:
        taxed = study.own_capital.value - study.steps["tax"]
        closing = {
            "Non-linearity": taxed - year.withheld - whole,
            "Relief not taken": year.withheld,
            "Tax saved": study.steps["tax"],
        }
    rows += [(name, None, size, size, None) for name, size in closing.items() if abs(size) > 1e-5 * whole]
    rows.append(("Own capital", None, study.own_capital.value, study.own_capital.value, None))
    chapter.table(
        f"by_{kind}",
        pd.DataFrame(
            rows, columns=[kind.capitalize(), "Alone", "Euler", "Shapley", "Euler share"], dtype=object
        ),
        f"Own capital by {kind}.",
        {"Alone": "amount", "Euler": "amount", "Shapley": "amount", "Euler share": "percent0"},
        totals=[subtotal, "Own capital"],
    )
    return ranked


def by_risk(chapter: Chapter, study: Deviation) -> None:
    """Each risk's share by both methods."""
    shares = {study.titles[key]: share for key, share in study.by_risk.items()}
    first = _table(chapter, study, "risk", shares)[0]
    fairest = max(shares, key=lambda name: shares[name].shapley)
    chapter.say(
        "The largest risk is {first}, with {share:percent0} of the capital before tax by Euler's method. "
        "{agreement} Diversification saves {saved:percent0} of the sum of the risks.",
        first=first.lower(),
        share=shares[first].euler / study.before_tax,
        agreement="Shapley's puts it first too."
        if fairest == first
        else f"Shapley's puts {fairest.lower()} first.",
        saved=1 - study.before_tax / sum(share.alone for share in shares.values()),
    )
    chapter.record(by_risk=study.by_risk)


def by_segment(chapter: Chapter, study: Deviation) -> None:
    """Each segment's share by both methods."""
    names = {
        GENERAL: "Investments and counterparties",
        COMMON: "Operational"
        + " and intangible" * ("intangible" in study.by_risk)
        + ", with the add-on" * ("add_on" in study.by_risk),
        "health": "Health business",
        "nonlife": "Non-life business",
        "savings": "Savings business, with its fund",
        LIFE: "Life business" + ", with its funds" * (len(company(chapter.case).funds) > 1),
    }
    shares = {names[key]: share for key, share in study.by_segment.items()}
    first = _table(chapter, study, "segment", shares)[0]
    chapter.say(
        "The largest share, {share:percent0}, is that of {first}. The line for investments and "
        "counterparties holds the general fund's market risk, net of the provisions that it backs, and all "
        "default risk.",
        share=shares[first].euler / study.before_tax,
        first=first.lower(),
    )
    chapter.record(by_segment=study.by_segment)
