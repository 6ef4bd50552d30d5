"""The answer and the limits of the chapter on market shocks."""

from orsa_lib.report.chapter import Chapter
from orsa_lib.studies.market_shocks import MarketShocks

__all__ = ["answer", "limits"]

_HEADLINE_MATURITY = 10


def answer(chapter: Chapter, study: MarketShocks) -> None:
    """Own against standard, for shares and for the ten-year rate."""
    equity, rates = study.equity, study.rates
    at = list(rates.maturities).index(_HEADLINE_MATURITY)
    outside = rates.outside(rates.own)[at]
    shares = (
        "the company's listed shares fall by"
        if len(equity.portfolio.values)
        else "the equity index (the company holds no listed shares) falls by"
    )
    if drawn := study.simulated:
        chapter.answer(
            "One year in 200 of the report's scenarios, {shares} {own:percent} below the expected value, "
            "against a shock of {standard:percent} under {regime}. The {term}-year rate moves by "
            "+{moves[0].value:bp} or −{moves[1].value:bp}, against +{standard_up:bp} or −{standard_down:bp}. "
            "These are the own shocks. Models of history alone give {flat.value:percent} for shares with no "
            "expected growth, and +{drawn_up.value:bp} or −{drawn_down.value:bp} for that rate under the "
            "bootstrap.",
            shares=shares,
            own=drawn.equity_fall,
            standard=equity.standard,
            regime=study.regime,
            term=_HEADLINE_MATURITY,
            moves=drawn.at(_HEADLINE_MATURITY),
            standard_up=rates.standard[0][at],
            standard_down=rates.standard[1][at],
            flat=equity.sensitivities["no_drift"][1],
            drawn_up=rates.bootstrap[0][at],
            drawn_down=rates.bootstrap[1][at],
        )
        chapter.record(simulated=drawn)
        return
    chapter.answer(
        "One year in 200, {shares} {own:percent} ({flat.value:percent} with no expected growth), against a "
        "shock of {standard:percent} under {regime}. The {term}-year rate moves by +{up:bp} or −{down:bp} "
        "under the Vasicek model, +{drawn_up.value:bp} or −{drawn_down.value:bp} under the historical "
        "bootstrap, and +{standard_up:bp} or −{standard_down:bp} under the regime. Past twelve-month moves "
        "of that rate went beyond the Vasicek shocks {outside:percent} of the time, where 1% is "
        "expected{verdict}.",
        shares=shares,
        own=equity.own,
        flat=equity.sensitivities["no_drift"][1],
        standard=equity.standard,
        regime=study.regime,
        term=_HEADLINE_MATURITY,
        up=rates.own[0][at],
        down=rates.own[1][at],
        standard_up=rates.standard[0][at],
        standard_down=rates.standard[1][at],
        drawn_up=rates.bootstrap[0][at],
        drawn_down=rates.bootstrap[1][at],
        outside=outside,
        verdict=", so they are no ground for holding less capital" if outside > rates.TOO_OFTEN else "",
    )


def limits(chapter: Chapter, study: MarketShocks) -> None:
    """What the own shocks leave out, and where they are used."""
    chapter.limit(
        "The projection computes its SCR with {which}. Own shocks inform the ORSA; they do not replace the "
        "regulatory ones.",
        which=("those own shocks that raise today's SCR" if study.simulated else "these own shocks")
        if chapter.case.settings.scenarios.shocks == "own"
        else "the regime's shocks",
    )
    chapter.limit(
        "The lognormal and CAPM models have normal returns of constant volatility, fitted to {years:.0f} "
        "years: a fall worse than that history suggests is possible.",
        years=len(study.equity.portfolio.returns) / study.equity.portfolio.frequency.per_year,
    )
    chapter.limit(
        "The own equity shock is a price fall over a year, in each share's own currency, {growth}. Unlisted "
        "and other classes of equity keep the regime's shock.",
        growth="from its expected value" if study.simulated else "net of the expected growth",
    )
    chapter.limit(
        "The Vasicek model has one factor and no risk premium. It cannot twist the curve, and its shocks are "
        "measured from next year's expected curve. Beyond 30 years the 30-year shock applies."
    )
