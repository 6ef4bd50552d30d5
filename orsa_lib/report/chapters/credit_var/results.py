"""The results of the chapter on credit value at risk."""

import numpy as np
import pandas as pd

from orsa_lib.arrays import Array
from orsa_lib.credit.contributions import Contributions
from orsa_lib.market.ratings import RATINGS, UNRATED
from orsa_lib.measures import Estimate, probability, quantile
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.text import count
from orsa_lib.studies.credit_var import LEVEL, CreditVar

__all__ = ["answer", "contributions", "distribution", "sensitivities"]

_ROWS = 30
_LEVELS = (0.05, 0.5, 0.95, 0.975, 0.99, LEVEL, 0.999)
_VARIANTS = {
    "governments": "Government bonds migrate like companies",
    "unrated": "Fallback for unrated bonds one rating worse",
}


def answer(chapter: Chapter, study: CreditVar) -> None:
    """The value at risk, and who drives it."""
    risk, euler = study.risk, study.by_issuer.euler
    chapter.record(
        risk=risk,
        exposed=study.exposed,
        exact_mean=study.moments.mean,
        exact_deviation=study.moments.deviation,
    )
    if not study.exposed:
        chapter.answer(
            "No bond held can migrate or default in this model, so its credit value at risk is nil.{variant}",
            variant=chapter.text(
                " If government bonds migrated like companies of their rating, it would be {var:amount}.",
                var=study.variants["governments"].value_at_risk,
            )
            if "governments" in study.variants
            else "",
        )
        return
    largest = [n for n in np.argsort(-euler, kind="stable")[:3] if euler[n] > 0]
    chapter.answer(
        "One year in 200, downgrades and defaults cost {var:amount} or more, {share:percent} of the "
        "{exposed:amount} of bonds at risk. The mean loss in those years, the expected shortfall, is "
        "{shortfall:amount}.{driver}",
        var=risk.value_at_risk,
        share=risk.value_at_risk.value / study.exposed,
        exposed=study.exposed,
        shortfall=risk.expected_shortfall,
        driver=chapter.text(
            " Of that, {part:percent0} comes from {names}.",
            part=euler[largest].sum() / euler.sum(),
            names=[study.issuers.names[n] for n in largest],
        )
        if euler.sum() > 0
        else "",
    )


def _quantiles(chapter: Chapter, study: CreditVar) -> None:
    rows = {}
    for level in _LEVELS:
        simulated, normal = quantile(study.losses, level), study.moments.normal_value_at_risk(level)
        rows[chapter.format(level, "level")] = {
            "Simulated": simulated,
            "Normal": normal,
            "Simulated less normal": simulated.value - normal,
            "Normal figure exceeded in": probability(study.losses > normal),
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Level")
    chapter.table(
        "quantiles",
        table,
        "Quantiles of the loss, against the normal law of the same mean and deviation.",
        dict(zip(table.columns, ("amount", "amount", "+amount", "percent2"), strict=True)),
        totals=[chapter.format(LEVEL, "level")],
        note="If the loss were normal, the last column would be 100% less the level.",
    )
    chapter.record(
        quantiles={x: {"simulated": y["Simulated"], "normal": y["Normal"]} for x, y in rows.items()}
    )


def distribution(chapter: Chapter, study: CreditVar) -> None:
    """The loss distribution against the normal one of the same mean and deviation."""
    risk, moments = study.risk, study.moments
    if not moments.deviation:
        chapter.say("Every scenario has a loss of zero.")
        return
    normal = moments.normal_value_at_risk(LEVEL)
    rows = {
        "Expected loss": (risk.mean, moments.mean),
        "Standard deviation": (risk.deviation, moments.deviation),
        "Value at risk, 99.5%": (risk.value_at_risk, normal),
        "Value at risk beyond the expected loss": (
            risk.unexpected,
            normal - moments.mean,
        ),
        "Expected shortfall, 99.5%": (risk.expected_shortfall, moments.normal_expected_shortfall(LEVEL)),
    }
    table = pd.DataFrame(
        list(rows.values()), pd.Index(rows, name="Measure"), ["Simulated", "Normal approximation"]
    )
    chapter.table("measures", table, "The one-year loss from migration and default.", "amount")
    chapter.say(
        "At least one bond defaults in {default:percent} of the scenarios. The normal approximation's value "
        "at risk is {side} the simulated one, and is exceeded in {beyond:percent2} of them where 0.5% is "
        "meant. Losses are those of all funds, before tax and any sharing with policyholders.",
        default=study.any_default,
        side="below" if normal < risk.value_at_risk.value else "above",
        beyond=probability(study.losses > normal),
    )
    _quantiles(chapter, study)
    figure, (body, tail) = plots.new_figure(1, 2)
    markers = {"Value at risk": risk.value_at_risk, "Expected shortfall": risk.expected_shortfall}
    plots.histogram(body, study.losses, markers, bins=50)
    body.legend(loc="upper right", framealpha=1)
    body.set(title="Distribution", yscale="log", ylabel="Share of scenarios (log scale)")
    chances = np.geomspace(max(10 / study.losses.size, 1e-4), 0.5, 200)
    tail.plot(np.quantile(study.losses, 1 - chances), chances, label="Simulated")
    tail.plot([moments.normal_value_at_risk(1 - chance) for chance in chances], chances, "--", label="Normal")
    plots.threshold(tail, 1 - LEVEL, "One year in 200", colour=plots.GREY)
    tail.set(title="Tail", yscale="log", ylabel="Chance of a larger loss (log scale)")
    tail.legend()
    for axes in (body, tail):
        axes.set_xlabel(f"Loss ({chapter.unit})")
        axes.locator_params("x", nbins=4)
        plots.amount_axis(axes, "x")
        plots.percent_axis(axes)
    chapter.figure("losses", figure, "The one-year credit loss. A negative loss comes from upgrades.")


def _table(
    chapter: Chapter, study: CreditVar, noun: str, leading: pd.DataFrame, values: Array, parts: Contributions
) -> None:
    """The positions of `leading`, whose index is their place in `parts`, largest contribution first."""
    ranked = leading.index[np.argsort(-parts.euler[leading.index], kind="stable")]
    shown, rest = ranked[:_ROWS], ranked[_ROWS:]
    blanks = [None] * (leading.shape[1] - 1)
    rows = [
        [
            *leading.loc[n],
            values[n],
            Estimate(parts.marginal[n], parts.marginal_error[n]),
            Estimate(parts.incremental[n], parts.incremental_error[n]),
            Estimate(parts.euler[n], parts.euler_error[n]),
        ]
        for n in shown
    ]
    if len(rest):
        sums = [values[rest].sum(), parts.marginal[rest].sum(), None, parts.euler[rest].sum()]
        rows.append([count(len(rest), f"other {noun}"), *blanks, *sums])
    rows.append(
        [
            "Total",
            *blanks,
            values[ranked].sum(),
            study.risk.value_at_risk,
            None,
            study.risk.expected_shortfall,
        ]
    )
    amounts = ["Market value", "Marginal", "Incremental", "Euler"]
    table = pd.DataFrame(rows, columns=[*leading.columns, *amounts], dtype=object)
    chapter.table(
        f"{noun}s",
        table.set_index(table.columns[0]),
        f"Each {noun}'s marginal and incremental value at risk, and Euler share of expected shortfall.",
        dict.fromkeys(amounts, "amount") | ({"R²": "percent0"} if "R²" in table else {}),
        totals=["Total"],
        note=f"Every {noun}'s figures are in results/credit_var.json." if len(rest) else "",
    )


def contributions(chapter: Chapter, study: CreditVar) -> None:
    """Who brings the risk, by issuer and by bond."""
    if not study.moments.deviation:
        return
    held, names, model = study.bonds, study.issuers, study.portfolio.migration
    sources = [share or basis.capitalize() for basis, share in zip(names.bases, names.shares, strict=True)]
    issuers = pd.DataFrame({"Issuer": names.names, "Loading from": sources, "R²": model.factors.explained})
    _table(
        chapter,
        study,
        "issuer",
        issuers.loc[np.unique(model.issuers[~model.exempt])],
        study.issuer_values,
        study.by_issuer,
    )
    ratings = [
        f"NR, as {RATINGS[rating]}" if step == UNRATED else RATINGS[rating]
        for step, rating in zip(held.steps, model.ratings, strict=True)
    ]
    bonds = pd.DataFrame({"Bond": held.names, "Fund": held.funds, "Rating": ratings})
    if len(set(held.funds)) == 1:
        bonds = bonds.drop(columns="Fund")
    _table(chapter, study, "bond", bonds[~model.exempt], held.market_values, study.by_bond)
    chapter.record(
        issuers={"names": names.names, **vars(study.by_issuer)},
        bonds={"names": list(held.names), **vars(study.by_bond)},
    )


def sensitivities(chapter: Chapter, study: CreditVar) -> None:
    """The risk under other correlations, and under the other judgements."""
    base = study.by_correlation[1.0][0]
    cases = {
        "As calibrated" if factor == 1 else f"Correlations × {factor:g}": pair
        for factor, pair in study.by_correlation.items()
        if factor == 1 or np.isfinite(base)
    }
    if np.isfinite(base):
        highest = max(study.by_correlation)
        chapter.say(
            "With independent issuers the value at risk would be {low:amount}. With correlations "
            "{factor:g} times as high it would be {high:amount}, against {var:amount} as calibrated.",
            low=study.by_correlation[0.0][1].value_at_risk,
            factor=highest,
            high=study.by_correlation[highest][1].value_at_risk,
            var=study.risk.value_at_risk,
        )
    cases |= {_VARIANTS[key]: (np.nan, risk) for key, risk in study.variants.items()}
    formats = {"Mean correlation": ".2f"} | dict.fromkeys(
        ("Deviation", "Value at risk", "Expected shortfall"), "amount"
    )
    rows = [
        (mean, risk.deviation, risk.value_at_risk, risk.expected_shortfall) for mean, risk in cases.values()
    ]
    chapter.table(
        "sensitivities",
        pd.DataFrame(rows, pd.Index(cases, name="Assumption"), list(formats)),
        "Sensitivity of the credit loss, on the same random numbers.",
        formats,
        totals=["As calibrated"],
        note="No issuer's R² is raised above 95%.",
    )
    chapter.record(sensitivities={name: risk for name, (_, risk) in cases.items()})
