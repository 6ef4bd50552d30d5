"""The data, checks and limits of the chapter on credit value at risk."""

import numpy as np
import pandas as pd

from orsa_lib.assembly.migration import recovery_rates
from orsa_lib.inputs.investments.grouping import is_long
from orsa_lib.inputs.investments.holdings import bonds, holdings
from orsa_lib.inputs.markets.spread_curves import QUOTED_MATURITY
from orsa_lib.market.ratings import RATINGS, UNRATED
from orsa_lib.market.transitions import DEFAULT
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import count
from orsa_lib.studies.credit_var import CreditVar

__all__ = ["checks", "correlations", "data", "limits"]

_BASES = {
    "given": "given weights",
    "share": "a regression of the share",
    "fallback": "the fallback correlation",
}


_NOTEBOOK = "the notebook"
_CORRELATED = 8


def _matrix_source(chapter: Chapter, study: CreditVar) -> str:
    if "transitions" in study.edited:
        return _NOTEBOOK
    source = chapter.case.settings.market.transitions
    return str(source.file) if source else "Standard & Poor's, 1996"


def data(chapter: Chapter, study: CreditVar) -> None:
    """The bonds by rating, the transition matrix and the recoveries."""
    held, model, settings = study.bonds, study.portfolio.migration, chapter.case.settings
    if settings.company.synthetic:
        chapter.note("The bonds, their issuers and their ratings are synthetic.")
    if study.edited:
        chapter.note("The notebook replaces the case's {inputs}.", inputs=list(study.edited))
    unrated = (held.steps == UNRATED) & ~model.exempt
    swaps = held.treatments == "swap_leg"
    exempt_value, unrated_value, loans = (
        held.market_values[rows].sum()
        for rows in (model.exempt & ~held.spreadless, unrated, held.spreadless & ~swaps)
    )
    chapter.say(
        (
            "The list is long, so each issuer's like bonds count as one, and the smallest issuers of a "
            "rating share stand-in names. That leaves"
            if is_long(chapter.case, holdings(chapter.case))
            else "Each diversified holding is shared among small stand-in names. That gives"
            if np.any(bonds(chapter.case).issuers == "")
            else "The company holds"
        )
        + " {bonds} of {issuers}, worth {value:amount}.{exempt}{loans}{swaps}{unrated}",
        bonds=count(len(held), "bond"),
        issuers=count(len(study.issuers.names), "issuer"),
        value=held.market_values.sum(),
        exempt=chapter.text(
            " Government bonds worth {value:amount} are taken as free of credit risk.", value=exempt_value
        )
        if exempt_value
        else "",
        loans=chapter.text(
            " Mortgages and policy loans worth {value:amount} are left to the counterparty charge.",
            value=loans,
        )
        if loans
        else "",
        swaps=chapter.text(" Each leg of a swap counts as a bond with no credit risk.")
        if swaps.any()
        else "",
        unrated=chapter.text(
            " Unrated bonds worth {value:amount} take the worst rating of their issuer's other bonds, or "
            "else {rating}.",
            value=unrated_value,
            rating=settings.credit.unrated_rating,
        )
        if unrated_value
        else "",
    )
    sums = study.by_rating().reindex(range(len(RATINGS)))
    columns = {
        "Bonds": (sums["count"].fillna(0), "integer"),
        "Market value": (sums["value"].fillna(0), "amount"),
        "Their spread": (sums["spread"], "bp"),
        "Rating's spread": (study.rating_spreads, "bp"),
        "Downgrade": (np.triu(model.transitions[:, :DEFAULT], 1).sum(axis=1), "percent2"),
        "Default": (model.transitions[:, DEFAULT], "percent2"),
        "Expected loss": (sums["expected_loss"].fillna(0), "amount"),
    }
    chapter.table(
        "ratings",
        pd.DataFrame(
            {name: np.asarray(values) for name, (values, _) in columns.items()},
            pd.Index(RATINGS, name="Rating"),
        ),
        "The bonds that can migrate, with each rating's spread and one-year probabilities.",
        {name: spec for name, (_, spec) in columns.items()},
        note=f"Source of the probabilities: {_matrix_source(chapter, study)}. Downgrades exclude defaults."
        + f" A rating's spread is that of its curve at {QUOTED_MATURITY:g} years."
        * bool(settings.market.spread_curves),
    )
    rates = {name: rate for name, rate in study.recoveries.items() if name in held.seniorities[~model.exempt]}
    for name, rate in rates.items():
        source = "orsa.yml" if name in settings.credit.recoveries else "CreditMetrics"
        source = source if rate == recovery_rates(chapter.case)[name] else _NOTEBOOK
        value = chapter.text("{rate.mean:percent}, deviation {rate.deviation:percent}", rate=rate)
        label = f"Recovery rate, {name.replace('_', ' ')}"
        chapter.assume(label, value, "data" if source == "CreditMetrics" else "judgement", source)
    chapter.assume("Rating transition matrix", _matrix_source(chapter, study), "data")
    if unrated_value:
        chapter.assume("Rating of an unrated bond", settings.credit.unrated_rating, "judgement", "orsa.yml")


def correlations(chapter: Chapter, study: CreditVar) -> None:
    """Where the issuers' correlations come from."""
    model, choices = study.portfolio.migration, chapter.case.settings.credit
    bases = [study.issuers.bases[issuer] for issuer in np.unique(model.issuers[~model.exempt])]
    if not bases:
        return
    mean = study.by_correlation[1.0][0]
    chapter.say(
        "The issuers' returns are driven by {indices}. Their loadings come from {sources}. {window}{mean}",
        indices=list(study.issuers.indices),
        sources=_NOTEBOOK
        if "weights" in study.edited
        else [
            f"{text} for {count(bases.count(basis), 'issuer')}"
            for basis, text in _BASES.items()
            if basis in bases
        ],
        window=f"Regressions use {count(choices.estimation_years, 'year')} of weekly or coarser returns."
        * ("share" in bases and "weights" not in study.edited),
        mean=chapter.text(" The mean correlation of two issuers is {mean:.2f}.", mean=mean)
        if len(bases) > 1
        else "",
    )
    correlation = Cell(choices.fallback_correlation, ".2f")
    chapter.assume("Asset correlation of issuers without a share", correlation, "judgement", "orsa.yml")
    if len(bases) > 1:
        _correlation_table(chapter, study)


def _correlation_table(chapter: Chapter, study: CreditVar) -> None:
    model, names = study.portfolio.migration, study.issuers.names
    movers = np.unique(model.issuers[~model.exempt])
    ranked = movers[np.argsort(-study.issuer_values[movers], kind="stable")]
    matrix = model.factors.issuer_correlation()[np.ix_(ranked, ranked)]
    pairs = matrix[np.triu_indices(len(ranked), 1)]
    if np.ptp(pairs) < 0.005:
        chapter.say("Every pair of issuers has that correlation, to two decimals.")
        return
    shown = ranked[:_CORRELATED]
    numbers = [str(n) for n in range(1, len(shown) + 1)]
    labels = pd.Index([f"{n}. {names[i]}" for n, i in zip(numbers, shown, strict=True)], name="Issuer")
    chapter.table(
        "correlations",
        pd.DataFrame(matrix[: len(shown), : len(shown)], labels, numbers),
        f"Asset correlations of the {f'{len(shown)} largest ' * (len(shown) < len(ranked))}issuers at risk.",
        ".2f",
        note=f"Largest holding first. Over all {len(ranked)} issuers, correlations run from "
        f"{chapter.format(pairs.min(), '.2f')} to {chapter.format(pairs.max(), '.2f')}.",
    )


def checks(chapter: Chapter, study: CreditVar) -> None:
    """The simulation against the exact moments, and the order of the ratings."""
    chapter.say(
        "**Simulation.** The mean and the standard deviation of the loss can be computed exactly: "
        "{mean:amount} and {deviation:amount}. The {scenarios:integer} scenarios give {risk.mean:amount} and "
        "{risk.deviation:amount}, which {verdict} within four standard errors.",
        mean=study.moments.mean,
        deviation=study.moments.deviation,
        scenarios=study.losses.size,
        risk=study.risk,
        verdict="agree" if study.agrees_with_exact_moments else "do not both agree",
    )
    defaults = study.portfolio.migration.transitions[:, DEFAULT]
    series = {"Spreads": study.rating_spreads, "Default probabilities": defaults}
    falls = {name: ", ".join(np.array(RATINGS[1:])[np.diff(values) < 0]) for name, values in series.items()}
    verdicts = [
        f"{name} fall on the way to {where}." if where else f"{name} never fall as the rating worsens."
        for name, where in falls.items()
    ]
    chapter.say("**Order of the ratings.** {verdicts}", verdicts=" ".join(verdicts))


def limits(chapter: Chapter, study: CreditVar) -> None:
    """What the model leaves out."""
    model, ratio = study.portfolio.migration, chapter.case.settings.market.spread_ratio
    chapter.limit(
        "The credit value at risk holds interest rates and each rating's spread still. It is therefore only "
        "a part of the risk that the standard formula's spread charge covers."
    )
    safe = [
        rating for rating, chance in zip(RATINGS, model.transitions[:, DEFAULT], strict=True) if chance == 0
    ]
    chapter.limit(
        "One transition matrix serves every issuer and every stage of the credit cycle.{safe}",
        safe=chapter.text(" In it no issuer rated {safe} defaults within a year.", safe=" or ".join(safe))
        if safe
        else "",
    )
    if "spreads" in study.edited:
        chapter.limit("The cost of a downgrade rests on the ratings' spreads that the notebook sets.")
    elif chapter.case.settings.market.spread_curves:
        chapter.limit(
            "The cost of a downgrade rests on the case's spread curves, which serve every currency and "
            "sector. A rating that they leave out is interpolated, or is {ratio:g} times the next better.",
            ratio=ratio,
        )
    elif not (study.quoted_ratings or chapter.case.settings.market.has_history):
        chapter.limit(
            "The case gives no market history. The ratings' spreads are the scenarios' assumptions, and the "
            "cost of a downgrade rests on the gaps between them."
        )
    elif not study.quoted_ratings:
        chapter.limit(
            "The case gives no spread history. The ratings' spreads are inferred from the bonds held, each "
            "{ratio:g} times the next better, and the cost of a downgrade rests on that ratio.",
            ratio=ratio,
        )
    elif missing := [rating for rating in RATINGS if rating not in study.quoted_ratings]:
        chapter.limit(
            "The spreads of {missing} are synthetic: interpolated between the ratings quoted, or {ratio:g} "
            "times the next better beyond them.",
            missing=missing,
            ratio=ratio,
        )
    chapter.limit(
        "Asset returns are jointly normal, and recoveries are independent of the market. In a crisis "
        "defaults cluster more, and recover less, than that implies."
    )
    chapter.limit(
        "A bond that matures within the year bears a whole year's default risk, as if renewed with its "
        "issuer. Cash at bank, reinsurers and the bonds inside investment funds are outside the credit value "
        "at risk."
    )
