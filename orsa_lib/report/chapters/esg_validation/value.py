"""The savings fund's value in force: when it is earned, and how it moves with the volatility quotes."""

import numpy as np
import pandas as pd

from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.esg_validation.names import TENORS
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import Markup
from orsa_lib.savings.value_in_force import SETTLED, ByYear, ValueInForce
from orsa_lib.studies.esg_validation import EsgValidation

__all__ = ["value_in_force"]


def value_in_force(chapter: Chapter, study: EsgValidation) -> None:
    """The value by year, its sensitivity by zone with the weights that follow, and the volatility stress."""
    found = study.value_in_force
    if found is None:
        chapter.say(
            "This is measured only on this report's own scenarios, not on a vendor's."
            if chapter.case.settings.savings
            else "The case gives no savings contracts, so there is no value in force to measure."
        )
        return
    _by_year(chapter, found.by_year, int(study.swaptions.expiries.max()))
    _zones(chapter, found, study.settings.rates.weights.model_dump())
    _stress(chapter, found)


def _by_year(chapter: Chapter, found: ByYear, last_expiry: int) -> None:
    years = np.arange(len(found.earned))
    earned, errors = np.array([(one.value, one.error) for one in found.earned]).T
    chapter.say(
        "The value in force is {total:amount}, against {certain:amount} in the deterministic scenario; the "
        "gap is the cost of options and guarantees. "
        + (
            "From year {settled} on, what is still to come is below {within:level} of the curve's peak. "
            if found.settled < years[-1]
            else "It is still moving in year {settled}, when the scenarios end and all is paid out. "
        )
        + "The last swaption tested expires in year {last_expiry}.",
        total=found.total,
        certain=found.deterministic[-1],
        settled=found.settled,
        within=SETTLED,
        last_expiry=last_expiry,
    )
    figure, axes = plots.new_figure(height=2.6)
    axes.fill_between(years, earned - 2 * errors, earned + 2 * errors, color="#d9e8f2")
    axes.plot(years, earned, color=plots.BLUE, label="Mean of the scenarios, ± 2 standard errors")
    axes.plot(years, found.deterministic, color=plots.ORANGE, linestyle="--", label="Deterministic scenario")
    axes.set(xlabel="Years from the valuation date", ylabel=chapter.unit)
    axes.legend()
    plots.amount_axis(axes)
    caption = "Value in force earned by each year: deflated flows to shareholders, after moment matching."
    chapter.figure("value_in_force", figure, caption)
    chapter.record(value_in_force={"total": found.total, "by_year": earned, "settled": found.settled})


def _zones(chapter: Chapter, found: ValueInForce, in_use: dict[str, float]) -> None:
    moves, weights = found.sensitivities, found.sensitivities.weights
    rows: dict[str, dict[str, object]] = {
        TENORS[zone]: {
            "Quotes": moves.quotes[zone],
            "Change in value": gain,
            "Per quote": gain.scaled(1 / moves.quotes[zone]),
            "Weight that follows": weights[zone],
            "Weight in use": in_use[zone],
        }
        for zone, gain in moves.zones.items()
    }
    whole = {"Quotes": sum(moves.quotes.values()), "Change in value": moves.total}
    rows["All"] = dict.fromkeys(next(iter(rows.values()))) | whole
    chapter.table(
        "volatility_zones",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Tenor"),
        chapter.text(
            "Value in force when one zone's swaption volatilities rise by {rise:level}, to first order.",
            rise=moves.rise,
        ),
        {"Quotes": "integer", "Change in value": "+amount", "Per quote": "+amount"}
        | dict.fromkeys(("Weight that follows", "Weight in use"), "g"),
        totals=["All"],
        note=f"Each change is measured on the same {found.scenarios:,} scenarios.",
    )
    if all(in_use[zone] == weight for zone, weight in weights.items()):
        chapter.say("The calibration uses the weights that follow.")
    else:
        setting = ", ".join(f"{zone}: {weight:g}" for zone, weight in weights.items())
        chapter.say(
            "Calibrating with the weights that follow would change the value in force by {gain:+amount}. "
            "To adopt them, set {setting}.",
            gain=found.reweighted,
            setting=Markup(f"`esg.rates.weights: {{{setting}}}`"),
        )
    chapter.record(swaption_sensitivities=moves, weights_that_follow=weights, reweighted=found.reweighted)


def _stress(chapter: Chapter, found: ValueInForce) -> None:
    stress = found.stress
    chapter.say(
        "**A volatility stress.** If every implied volatility were multiplied by {factor:g}, the value in "
        "force would change by {s.both:+amount}: by {s.swaptions:+amount} for swaptions alone, and by "
        "{s.calls:+amount} for equity calls alone. The assets keep their value, so the best estimate moves "
        "by as much the other way. The standard formula has no charge for this risk.",
        factor=1 + stress.rise,
        s=stress,
    )
    chapter.record(volatility_stress=stress)
    chapter.assume(
        "Relative rise in implied volatilities under stress", Cell(stress.rise, "level"), "judgement"
    )
