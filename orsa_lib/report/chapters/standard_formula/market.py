"""The working of the market risk module."""

from typing import Any

import numpy as np
import pandas as pd

from orsa_lib.capital.exposures import Loss
from orsa_lib.capital.shocks import currency_shock
from orsa_lib.inputs.investments.grouping import is_long
from orsa_lib.inputs.investments.holdings import holdings
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.capital_labels import EQUITY_CLASSES, ISSUER_KINDS
from orsa_lib.report.chapters.standard_formula.carried import part_step, recomputed, visible
from orsa_lib.report.chapters.standard_formula.rows import frame, rating
from orsa_lib.report.chapters.standard_formula.treatments import treatments
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import count
from orsa_lib.studies.standard_formula import StandardFormula

__all__ = ["concentration", "interest", "other_market_risks"]

SHOWN_NAMES = 10
SHOWN_BONDS = 15
SHOWN_CURRENCIES = 12
_UNRATED_KINDS = {"government": "Exempt", "mortgage": "Mortgage", "policy_loan": "Policy loan"}


def interest(chapter: Chapter, study: StandardFormula) -> None:
    market, losses = study.market, study.exposures.market
    charge = recomputed(study, "market", "interest")
    years = np.arange(1.0, 41)
    figure, axes = plots.new_figure(height=2.8)
    curves = {
        "After the rise": market.curves.up,
        "Base": market.curves.base,
        "After the fall": market.curves.down,
    }
    for (label, curve), style in zip(curves.items(), ("--", "-", ":"), strict=True):
        axes.plot(years, curve.zero(years), style, label=label)
    if market.adjusted:
        axes.plot(years, market.adjusted.base.zero(years), "-.", label="With the volatility adjustment")
    axes.set(xlabel="Maturity in years", ylabel="Zero rate")
    plots.percent_axis(axes)
    axes.legend(ncols=2 if market.adjusted else 3, loc="lower center", bbox_to_anchor=(0.5, 1))
    chapter.figure("curves", figure, "The risk-free curve and its two shocks")
    if market.adjusted:
        chapter.say(
            "Best estimates are discounted with a volatility adjustment, which adds {size:bp} at ten years. "
            "The shocks apply to the basic curve, which also discounts the risk margin, and the adjustment "
            "is then added back.",
            size=market.adjusted.base.zero(10.0) - market.curves.base.zero(10.0),
        )
    scenarios = zip(
        ("Rates rise", "Rates fall"), market.bond_losses, (losses.rate_up, losses.rate_down), strict=True
    )
    table = frame(
        ["Scenario", "Change in assets", "Change in liabilities", "Gross loss", "Net loss"],
        ((name, -bonds, loss.gross - bonds, loss.gross, loss.net) for name, bonds, loss in scenarios),
    )
    note = "A negative loss is a gain. Liabilities are net of reinsurance"
    savings = chapter.case.settings.savings
    shared = savings or any(each.discretionary for each in study.exposures.life)
    note += ", with discretionary benefits held fixed until the net loss." if shared else "."
    if shared:
        fund = "the savings fund" if savings else "with-profit business"
        note += f" If a fall in rates costs {fund} more net than gross, the excess counts in both."
    else:
        table = table.drop(columns="Net loss").rename(columns={"Gross loss": "Loss"})
    if not chapter.case.settings.holdings:
        note += " No list of assets is given, so the bonds' durations are assumptions."
    carried = part_step(chapter, study, "market", "interest")
    chapter.table("interest", table, "Own funds under the interest-rate shocks", "amount", note=note)
    if charge.gross or charge.net:
        chapter.say(
            "The {direction} in rates gives the larger {net}loss, so it sets the charge of {charge:amount} "
            "and the market correlations.{carried}",
            carried=carried,
            direction="rise" if market.rates_rise else "fall",
            net="net " if shared else "",
            charge=charge.gross,
        )
    else:
        chapter.say("Neither shock loses money, so there is no interest charge.{carried}", carried=carried)
    if charge.net > charge.gross and visible(study, charge.net - charge.gross):
        chapter.say(
            "The net loss exceeds the gross one because discretionary benefits are worth more after that "
            "shock."
        )
    chapter.record(rate_up=losses.rate_up, rate_down=losses.rate_down, rates_rise=market.rates_rise)


def _symmetric_adjustment(chapter: Chapter, study: StandardFormula) -> None:
    adjustment, regime = study.market.symmetric_adjustment, study.regime
    if adjustment is None or study.market.equity.empty:
        return
    stated, rule = regime.stated_adjustment is not None, regime.symmetric_adjustment
    if not (stated or chapter.case.settings.market.has_history):
        chapter.say(
            "The case gives neither a symmetric adjustment nor a history of share prices, so it is taken "
            "as nil."
        )
        chapter.assume("Symmetric adjustment", Cell(adjustment, "+points"), "judgement", "a default")
        chapter.record(symmetric_adjustment=adjustment)
        return
    chapter.say(
        "The case states the symmetric adjustment: it is {adjustment:+points}{limit}."
        if stated
        else "{index} stands at {level:percent} of its 36-month average, which gives a symmetric adjustment "
        "of {adjustment:+points}{limit}. It is the company's index, not the basket behind EIOPA's published "
        "figure.",
        index=chapter.case.settings.market.equity_index,
        level=study.market.index_to_average,
        adjustment=adjustment,
        limit=", the edge of its corridor" if abs(adjustment) >= rule.limit else "",
    )
    source = "regime.symmetric_adjustment" if stated else rule.article
    chapter.assume("Symmetric adjustment", Cell(adjustment, "+points"), "data", source)
    chapter.record(symmetric_adjustment=adjustment)


def _shocked_holdings(study: StandardFormula) -> list[tuple[Any, ...]]:
    equity, bonds = study.market.equity, study.market.spread
    rows = [(EQUITY_CLASSES[name], value, fall, value * fall) for name, value, fall in equity.itertuples()]
    if buildings := study.investments["property"]:
        rows.append(
            ("Property", buildings, study.regime.property.fall, buildings * study.regime.property.fall)
        )
    kinds = {kind: f"{name} bonds" for kind, name in ISSUER_KINDS.items()} | {
        "securitisation": "Securitisations"
    }
    return rows + [
        (f"{kinds[kind]}: {rating(step)}", value, loss / value, loss)
        for (kind, step), value, loss in bonds.itertuples()
    ]


def _by_bond(chapter: Chapter, study: StandardFormula) -> None:
    bonds = study.market.bonds
    if bonds is None:
        return
    rate = "rate_up" if study.market.rates_rise else "rate_down"
    legs, plain = bonds[bonds["kind"] == "swap_leg"], bonds[bonds["kind"] != "swap_leg"]
    ranked = plain.iloc[np.argsort(-(plain["rate_up"] + plain["spread"]).to_numpy(), kind="stable")]
    shown = ranked if len(ranked) <= SHOWN_BONDS + 1 else ranked.head(SHOWN_BONDS)
    rest = ranked.iloc[len(shown) :]

    def row(name: str, quality: str | None, part: pd.DataFrame) -> tuple[Any, ...]:
        value, on_rates, on_spread = part[["value", rate, "spread"]].sum()
        if (part["kind"] == "swap_leg").any():
            # Legs that cancel leave no value to take a share of.
            return name, quality, value, None, None, on_rates, None, on_spread
        duration = np.average(part["duration"], weights=part["value"])
        return name, quality, value, duration, on_rates / value, on_rates, on_spread / value, on_spread

    rows = [
        row(name, _UNRATED_KINDS.get(kind) or rating(step), shown.iloc[[at]])
        for at, (name, kind, step) in enumerate(shown[["kind", "step"]].itertuples())
    ]
    grouped = is_long(chapter.case, holdings(chapter.case))
    others = "Other bonds" if grouped else count(len(rest), "other bond")
    rows += [row(others, None, rest)] if len(rest) else []
    rows += [row("Rate swaps, net", None, legs)] if len(legs) else []
    formats = {
        "Market value": "amount",
        "Duration": ".2f",
        "Rate shock": "percent2",
        "Rate loss": "amount",
        "Spread shock": "percent2",
        "Spread loss": "amount",
    }
    note = (
        "The rate shock is the rise, which is the worse for the company."
        if study.market.rates_rise
        else "The rate shock is the fall, which is the worse for the company; a negative loss is a gain."
    )
    if not recomputed(study, "market", "interest").gross:
        note = "The rate shock is the rise." if study.market.rates_rise else "The rate shock is the fall."
    note += " Like lines of this long list are grouped." * grouped
    note += " A floating-rate bond's duration is that for spreads." * bool(
        holdings(chapter.case)["floating"].any()
    )
    note += " Durations are modified ones. Losses are on the assets, before liabilities move"
    note += " and before any step to the filed level." if study.filed else "."
    note += " The largest losses are shown, and every line's are in results/standard_formula.json." * bool(
        len(rest)
    )
    chapter.table(
        "bonds",
        frame(["Bond", "Rating", *formats], [*rows, row("All bonds", None, bonds)]),
        "The interest-rate and spread shocks, bond by bond",
        formats,
        totals=["All bonds"],
        note=note,
    )
    figures = bonds.drop(columns=["kind", "step"])
    chapter.record(bonds={"names": list(bonds.index), **{key: figures[key].tolist() for key in figures}})


def _currencies(chapter: Chapter, study: StandardFormula) -> None:
    losses, home = study.exposures.market, chapter.case.settings.company.currency
    listed = chapter.case.settings.holdings is not None
    if not losses.currency_down:
        chapter.say(
            "Every holding {verb} in {home}, so there is no currency charge.{carried}",
            verb="is" if listed else "is taken to be",
            home=home,
            carried=part_step(chapter, study, "market", "currency"),
        )
        return
    rows = [
        (
            code,
            currency_shock(study.regime, code, home),
            losses.currency_up.get(code, Loss()).gross,
            loss.gross,
        )
        for code, loss in losses.currency_down.items()
    ]
    left = ""
    if len(rows) > SHOWN_CURRENCIES:
        rows.sort(key=lambda row: -max(row[2:]))
        left = chapter.text(
            "What is not shown adds {charge:amount}.",
            charge=sum(max(*row[2:], 0.0) for row in rows[SHOWN_CURRENCIES:]),
        )
    chapter.table(
        "currency",
        frame(["Currency", "Shock", "Loss if it rises", "Loss if it falls"], rows[:SHOWN_CURRENCIES]),
        "Currency risk: the worse of each pair is added up",
        {"Shock": "level", "Loss if it rises": "amount", "Loss if it falls": "amount"},
        note=left
        if listed
        else "The balance sheet names no currency. An assumed share of listed shares is foreign, and one "
        "currency stands for all.",
    )


def other_market_risks(chapter: Chapter, study: StandardFormula) -> None:
    _symmetric_adjustment(chapter, study)
    if rows := _shocked_holdings(study):
        note = ""
        if chapter.case.settings.savings:
            note = "The charges differ from these losses where the guaranteed savings liabilities move too."
        if any(each.unit_linked for each in study.exposures.life):
            note += " Unit-linked assets are included, though policyholders bear most of their loss."
        if not chapter.case.settings.holdings:
            note += " Ratings, durations and the content of funds are assumptions."
        chapter.table(
            "market_shocks",
            frame(["Holding", "Market value", "Fall", "Loss on assets"], rows),
            "The equity, property and spread shocks",
            {"Market value": "amount", "Fall": "percent", "Loss on assets": "amount"},
            note=note.strip(),
        )
    treatments(chapter, study)
    _by_bond(chapter, study)
    _currencies(chapter, study)


def concentration(chapter: Chapter, study: StandardFormula) -> None:
    names, base = study.market.concentration, study.market.concentration_base
    carried = part_step(chapter, study, "market", "concentration")
    if names.empty:
        chapter.say(
            "No issuer or building is charged for concentration.{carried}"
            if chapter.case.settings.holdings
            else "Assets held by class name no issuer, so concentration cannot be recomputed.{carried}",
            carried=carried,
        )
        return
    charge = recomputed(study, "market", "concentration")
    chapter.say(
        "The concentration charge is {charge:amount}, from {names} above the threshold. That is a share of "
        "{base:amount}: all assets but those charged for counterparty default, unit-linked and intangible "
        "ones, and deferred tax.{net}{carried}",
        carried=carried,
        net=chapter.text(" Profit sharing brings the charge down to {net:amount}.", net=charge.net)
        if visible(study, charge.gross - charge.net)
        else "",
        charge=charge.gross,
        names=count(len(names), "name"),
        base=base,
    )
    scales = {str(kind): scale for kind, scale in study.regime.concentration.issuers.items()}
    rows = [
        (
            name,
            None if kind == "property" else step,
            exposure,
            exposure / base,
            scales[kind].thresholds[step],
            scales[kind].factors[step],
            charge,
        )
        for name, exposure, step, kind, charge in names.head(SHOWN_NAMES).itertuples()
    ]
    chapter.table(
        "concentration",
        frame(["Name", "Quality step", "Exposure", "Share", "Threshold", "Factor", "Charge"], rows),
        "The largest concentrations" if len(names) > SHOWN_NAMES else "Concentrations",
        {
            "Exposure": "amount",
            "Share": "percent",
            "Threshold": "level",
            "Factor": "level",
            "Charge": "amount",
        },
        note="Step 0 is AAA; an unrated holding counts as step 5. The charges add in squares.",
    )
