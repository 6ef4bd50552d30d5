"""The set under test, and the parameters that made it."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from orsa_lib.market.ratings import RATINGS
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell
from orsa_lib.risk_neutral.calibration import spread_volatility
from orsa_lib.studies.esg_validation import EsgValidation

__all__ = ["data", "parameters"]


def data(chapter: Chapter, study: EsgValidation) -> None:
    """Whose scenarios are tested, against which quotes, and what they look like."""
    scenarios, vendor = study.scenarios, study.settings.vendor
    origin = "this report's generator"
    if vendor and study.calibration is None:
        origin = chapter.text("the vendor's table {file}", file=vendor.scenarios)
    chapter.say(
        "The set comes from {origin}: {count:integer} scenarios{pairs} over {years} years, with zero-coupon "
        "prices to {maturities} years. It is held against the risk-free curve of {date:date}, {swaptions} "
        "swaptions and {calls} equity calls, all at the money.",
        origin=origin,
        count=len(scenarios),
        pairs=chapter.text(" in antithetic pairs" if scenarios.antithetic else ""),
        years=scenarios.years,
        maturities=scenarios.maturities,
        date=chapter.case.valuation_date,
        swaptions=len(study.swaptions),
        calls=len(study.call_expiries),
    )
    if study.settings.synthetic:
        chapter.note("The swaption and equity volatilities are synthetic. They are not market quotes.")
    rating = study.settings.credit.rating
    if study.spreads is not None and not (
        study.settings.credit.spreads or rating in study.spread_target.quoted
    ):
        chapter.note(
            "The {rating} spread is not quoted in the case: it is inferred from those of {quoted}.",
            rating=rating,
            quoted=study.spread_target.quoted,
        )
    if vendor and study.calibration is not None:
        chapter.note(
            "The vendor's tables are for {date:date}, so they are not tested here.", date=vendor.date
        )
    term, years = min(10, scenarios.maturities), np.arange(scenarios.years + 1)
    figure, axes = plots.new_figure(height=2.6)
    plots.fan_chart(axes, years, scenarios.zero_rates(term), bands=(0.9, 0.5), legend=False)
    forwards = (scenarios.initial_discounts[years] / scenarios.initial_discounts[years + term]) ** (
        1 / term
    ) - 1
    axes.plot(years, forwards, color=plots.ORANGE, linestyle="--", label="Today's forward rate")
    axes.set(xlabel="Years from the valuation date", ylabel="Zero rate")
    axes.legend(loc="upper left")
    plots.percent_axis(axes)
    caption = chapter.text(
        "The {term}-year rate in the scenarios. They are for pricing, not a forecast.", term=term
    )
    chapter.figure("rates", figure, caption)


def parameters(chapter: Chapter, study: EsgValidation) -> None:
    """The fitted parameters, and the assumptions behind them."""
    if study.calibration is None:
        chapter.note(
            "The models above are this report's own. The vendor's may differ; the tests do not depend on "
            "them."
        )
        return
    model, fit, settings = study.calibration.model, study.calibration.rates, study.settings
    rates, credit, equity, shape = model.rates, model.credit, model.equity, model.rates.shape
    rows = [
        ("Rates", "Displacement δ", Cell(rates.displacement, "percent")),
        ("", "Elasticity η", Cell(rates.elasticity, ".2f")),
        ("", "f₀, γ", f"{shape.f0:.3f}, {shape.gamma:.3f}"),
        ("", "a, b, c, d", f"{shape.a:.4f}, {shape.b:.4f}, {shape.c:.3f}, {shape.d:.4f}"),
        ("Credit", "Risk premium today π₀, long-run level μ", f"{credit.start:.2f}, {credit.level:.2f}"),
        ("", "Reversion α, volatility σ", f"{credit.reversion:.3f}, {credit.volatility:.3f}"),
        ("Equity", "Short and long volatility σ₀, σ∞", f"{equity.short:.1%}, {equity.long:.1%}"),
        ("", "Speed α", Cell(equity.decay, ".3f")),
        ("Property", "Volatility", Cell(model.real_estate.short, "percent")),
    ]
    chapter.table("parameters", pd.DataFrame(rows, columns=["Model", "Parameter", "Value"]), "Parameters.")
    chapter.say(
        "The two factors explain {first:percent0} and {second:percent0} of the variance of past monthly "
        "changes in forward rates. The swaption formula misses the quotes by {error:percent} of their "
        "volatility, as a weighted root mean square; the worst pair (δ, η) tried misses them by "
        "{worst:percent}. Negative entries of the transition matrix's logarithm, {repaired} in all, are "
        "set to zero. The {rating} spread moves by {model:percent0} of itself a year in the model, against "
        "a target of {target:percent0}.",
        first=rates.factors.explained[0],
        second=rates.factors.explained[1],
        error=fit.error,
        worst=max(fit.candidates.values()),
        repaired=credit.generator.repaired,
        rating=settings.credit.rating,
        model=spread_volatility(credit, RATINGS.index(settings.credit.rating), study.spread_maturities),
        target=study.spread_target.relative_volatility,
    )
    if max(fit.candidates.values()) - fit.error < 0.01 and len(fit.candidates) > 1:
        chapter.say("The pairs differ by less than a point, so these quotes hardly choose between them.")
    chapter.record(
        rates={"displacement": rates.displacement, "elasticity": rates.elasticity, "fit_error": fit.error},
        credit={
            "start": credit.start,
            "level": credit.level,
            "reversion": credit.reversion,
            "volatility": credit.volatility,
        },
        equity=asdict(equity),
    )
    shocks = settings.correlations
    for name, value in {
        "Risk-neutral recovery on default": Cell(credit.recovery, "level"),
        "Risk-neutral property volatility": Cell(settings.property_volatility, "level"),
        "Dividend and rent yields": f"{settings.dividend_yield:.1%} and {settings.rent_yield:.1%}",
        "Correlations of rates with equity, rates with property, equity with property": (
            f"{shocks.rates_equity:g}, {shocks.rates_property:g}, {shocks.equity_property:g}"
        ),
    }.items():
        chapter.assume(name, value, "judgement", "orsa.yml, esg")
