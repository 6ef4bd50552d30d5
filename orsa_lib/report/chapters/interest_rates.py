"""The chapter on interest rates: CIR against the bootstrap of the whole curve."""

import numpy as np
import pandas as pd
from matplotlib.dates import DateFormatter, YearLocator

from orsa_lib.assembly.rate_history import TOO_OFTEN
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.tables import Cell
from orsa_lib.report.text import Markup, link
from orsa_lib.studies.interest_rates import TERMS, InterestRates

__all__ = ["answer", "calibration", "checks", "data", "limits", "prices", "ranges"]

_MODELS = {"cir": "CIR", "bootstrap": "Bootstrap"}
_HEADLINE_TERM = 10
_GENERATORS = {
    "bootstrap": "bootstrap the whole curve",
    "gbm_vasicek": "follow a one-factor Vasicek rate",
    "anchored": "come from the anchored generator",
}


def _projection_verdict(chapter: Chapter, study: InterestRates) -> Markup:
    if "projection" not in study.laws:
        return Markup("")
    laws = study.laws["projection"]
    narrow = [term for term in TERMS if laws[term].outside > TOO_OFTEN]
    return chapter.text(
        "The projection's scenarios give {loss:percent}, and "
        + (
            "understate the risk of rates at {narrow} {years}, where history left their range more than "
            "{limit:level} of the time."
            if narrow
            else "at no term did history leave their range more than {worst:percent} of the time."
        ),
        loss=laws[_HEADLINE_TERM].loss,
        narrow=narrow,
        years="year" if narrow == [1] else "years",
        limit=TOO_OFTEN,
        worst=max(law.outside for law in laws.values()),
    )


def answer(chapter: Chapter, study: InterestRates) -> None:
    """The ten-year bond's loss under each model, and how each range stands up to history."""
    chapter.answer(
        "One year in 200, a {term}-year zero-coupon bond ends {bootstrap.loss:percent} below its expected "
        "price under the bootstrap of the whole curve, and {cir.loss:percent} below under the "
        "Cox-Ingersoll-Ross (CIR) model. Past twelve-month moves of that rate left the bootstrap's "
        "99% range {bootstrap.outside:percent} of the time and CIR's {cir.outside:percent}, where 1% is "
        "expected. {projection}",
        term=_HEADLINE_TERM,
        projection=_projection_verdict(chapter, study),
        **{model: study.laws[model][_HEADLINE_TERM] for model in _MODELS},
    )
    chapter.record(laws=study.laws)


def data(chapter: Chapter, study: InterestRates) -> None:
    """The history, and today's curve with its extrapolation."""
    quoted = study.history.quoted
    chapter.say(
        "The history holds {count:integer} {frequency} curves from {start:date} to {end:date}, at "
        "maturities from {shortest:.3g} to {longest:.3g} years, as annually compounded zero rates; any par "
        "yields are stripped first. Its lowest rate is {lowest:percent2}. Where a maturity is not quoted, "
        "its rate is interpolated on that date, or held flat beyond the last quote.",
        count=len(quoted),
        frequency=study.history.frequency.name,
        start=quoted.index[0],
        end=quoted.index[-1],
        shortest=quoted.columns[0],
        longest=quoted.columns[-1],
        lowest=quoted.min().min(),
    )
    if study.curve_fallback:
        chapter.note(
            "{reason}, so this chapter starts from the last curve of the history.",
            reason=study.curve_fallback,
        )
    figure, (past, today) = plots.new_figure(1, 2, width_ratios=(3, 2))
    for term, rates in study.history.at(TERMS).items():
        past.plot(rates.dropna(), linewidth=0.8, label=f"{term:g}-year")
    past.set(title="History", xlabel="Date", ylabel="Zero rate")
    past.legend(ncols=2)
    past.xaxis.set_major_locator(YearLocator(max(1, (quoted.index[-1].year - quoted.index[0].year + 5) // 6)))
    past.xaxis.set_major_formatter(DateFormatter("%Y"))
    terms = study.curve.maturities[study.curve.maturities <= 60]
    today.plot(
        terms, study.curve.zero(terms), label="Market" if study.curve_fallback else "Market, Smith-Wilson"
    )
    today.plot(study.cir_curve.maturities, study.cir_curve.rates, "--", label="CIR fit")
    today.set(title="Valuation date", xlabel="Maturity (years)", ylabel="Zero rate")
    today.legend()
    for axes in (past, today):
        plots.percent_axis(axes)
    chapter.figure("curves", figure, "Past zero rates, and today's curve with the CIR model fitted to it.")


def calibration(chapter: Chapter, study: InterestRates) -> None:
    """The parameters of both models."""
    model, drift = study.cir.model, study.drift
    rows = {
        f"Short rate today (the {12 * study.history.short_tenor:.3g}-month rate)": Cell(
            study.short_rate, "percent2"
        ),
        "Speed of reversion a, per year": Cell(model.a, ".4f"),
        "Long-run short rate, b less the shift": Cell(model.b - model.shift, "percent2"),
        "Volatility σ, per √year": Cell(model.sigma, ".4f"),
        "Shift": Cell(model.shift, "percent2"),
    }
    chapter.table(
        "cir", pd.Series(rows, name="Value").rename_axis("Parameter").to_frame(), "The CIR calibration."
    )
    trends: dict[str | float, str] = {
        "zero": "with their trend removed",
        "historical": "with their past trend",
    }
    chapter.say(
        "The bootstrap adds up {steps} {kind} changes, {trend}. Each model draws {scenarios:integer} "
        "scenarios.",
        steps=study.history.frequency.per_year,
        kind="absolute" if study.log_shift is None else "shifted-log",
        trend=trends.get(drift) or chapter.text("with a stated trend of {drift:+bp} a year", drift=drift),
        scenarios=len(study.prices["bootstrap"]),
    )
    chapter.assume("CIR volatility", Cell(model.sigma, ".4f"), "data", "Changes of the short rate")
    lifts = chapter.text("Lifts every rate to {margin:level} or more", margin=study.margin)
    chapter.assume("CIR shift", Cell(model.shift, "percent2"), "judgement", lifts)
    chapter.record(cir=model, short_rate=study.short_rate, r_squared=study.cir.r_squared)


def checks(chapter: Chapter, study: InterestRates) -> None:
    """What each model assumes, against the data."""
    fit = study.cir
    worst = int(np.abs(fit.rate_errors).argmax())
    chapter.say(
        "**Fit.** The CIR curve misses today's zero rates by {typical:bp} in root mean square, and at most "
        "by {largest:bp}, at the {term:g}-year maturity. {bound} Feller's condition {feller}.",
        typical=np.sqrt(np.mean(fit.rate_errors**2)),
        largest=abs(fit.rate_errors[worst]),
        term=study.cir_curve.maturities[worst],
        bound="A parameter stopped at its bound, so the curve does not fix it." * fit.at_bound,
        feller="holds, so the short rate never reaches its floor"
        if fit.model.stays_above_floor
        else "fails, so the short rate can touch its floor; the exact simulation allows for that",
    )
    if study.curve_speed:
        chapter.say(
            "The curve alone gives a speed of {speed:.1f} a year, at which long rates would hardly move. So "
            "a comes from a regression on the short rate's history, and only b from the curve.",
            speed=study.curve_speed,
        )
    chapter.say(
        "**One factor.** CIR moves all rates together, and at the fitted speed the {long}-year rate moves "
        "{reach:percent0} as far as the {short}-year rate. In the history it moves {seen:percent0} as far, "
        "and the changes of the two have a correlation of {correlation:.2f}, which the bootstrap keeps. One "
        "factor carries {first:percent0} of the variance of the curve's changes.",
        reach=study.laws["cir"][TERMS[-1]].rate_rise.value / study.laws["cir"][TERMS[0]].rate_rise.value,
        seen=study.yearly_moves[TERMS[-1]].std() / study.yearly_moves[TERMS[0]].std(),
        first=study.first_factor,
        short=TERMS[0],
        long=TERMS[-1],
        correlation=study.short_long_correlation,
    )
    chapter.say(
        "**Volatility and level.** The variance of the short rate's changes is {seen:.2f} times as large "
        "when the rate is above its median as when it is below. CIR implies {cir:.2f} times, and absolute "
        "changes imply no difference.",
        seen=study.level_effect,
        cir=study.cir_level_effect,
    )
    ratios = study.variance_ratios
    trending = [f"{term}-year" for term, ratio in ratios.items() if ratio.understates()]
    chapter.say(
        "**Independent changes.** The variance over a year is {ratios} times what independent changes would "
        "give, at {terms} years. {verdict}",
        ratios=[f"{ratio.ratio:.2f}" for ratio in ratios.values()],
        terms=list(ratios),
        verdict=chapter.text(
            "At 5% the variance ratio test finds that the bootstrap understates the risk of the {terms} "
            "{noun}.",
            terms=trending,
            noun="rate" if len(trending) == 1 else "rates",
        )
        if trending
        else "At 5% the variance ratio test finds no maturity whose risk the bootstrap understates.",
    )
    chapter.record(first_factor=study.first_factor, variance_ratios=ratios)


def prices(chapter: Chapter, study: InterestRates) -> None:
    """The distribution of each zero-coupon price in one year."""
    figure, grid = plots.new_figure(2, 2, height=4.6)
    for column, (term, axes) in enumerate(zip(TERMS, grid.ravel(), strict=True)):
        samples = {name: 100 * study.prices[model][:, column] for model, name in _MODELS.items()}
        low, high = np.quantile(list(samples.values()), [0.0005, 0.9995])
        edges = np.linspace(low, high, 61)
        for (name, sample), colour in zip(samples.items(), (plots.ORANGE, plots.BLUE), strict=True):
            shares = np.histogram(sample, edges)[0] / sample.size
            axes.stairs(shares, edges, fill=name == "CIR", color=colour, linewidth=1.3, alpha=0.8, label=name)
        plots.threshold(axes, 100 * float(study.curve.discount(term)), "Today", which="x", colour=plots.GREY)
        axes.set(title=f"{term}-year bond", xlabel="Price per 100 of nominal", ylabel="Share of scenarios")
        plots.percent_axis(axes)
    grid[0, 0].legend()
    chapter.figure("prices", figure, "Prices in one year of zero-coupon bonds that then have these terms.")
    rows = {
        f"{term}-year, {name}": {
            "Today": 100 * float(study.curve.discount(term)),
            "Mean": law.mean.scaled(100),
            "Deviation": law.deviation.scaled(100),
            "0.5% quantile": law.low.scaled(100),
            "99.5% quantile": law.high.scaled(100),
            "99.5% loss": law.loss,
        }
        for term in TERMS
        for model, name in _MODELS.items()
        for law in [study.laws[model][term]]
    }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Bond and model")
    chapter.table(
        "prices",
        table,
        "Zero-coupon prices in one year, per 100 of nominal.",
        dict.fromkeys(table.columns, ".2f") | {"99.5% loss": "percent"},
        note="The loss is the fall from the mean to the 0.5% quantile. CIR's mean follows the slope of "
        "today's curve, to which it is fitted, so the two means need not agree.",
    )


def ranges(chapter: Chapter, study: InterestRates) -> None:
    """Each model's range of rates beside the moves that history has seen."""
    past = study.yearly_moves
    rows = {}
    for term in TERMS:
        for model, laws in study.laws.items():
            law, name = laws[term], _MODELS.get(model, "Projection")
            rows[f"{term}-year, {name}"] = [law.rate_rise, law.rate_fall, law.outside, law.negative_rate]
        rows[f"{term}-year, Largest seen"] = [max(past[term].max(), 0), max(-past[term].min(), 0), None, None]
    formats = {
        "Rise": "bp",
        "Fall": "bp",
        "Past moves outside": "percent",
        "Chance of a negative rate": "percent",
    }
    chapter.table(
        "ranges",
        pd.DataFrame(list(rows.values()), pd.Index(rows, name="Rate and model"), list(formats), dtype=object),
        "The 99.5% rise and fall of zero rates over one year, from their mean, against past twelve-month "
        "moves.",
        formats,
    )
    pairs = [(study.laws["cir"][term].loss, study.laws["bootstrap"][term].loss) for term in TERMS]
    narrower = sum(drawn.value - cir.value > 2 * np.hypot(cir.error, drawn.error) for cir, drawn in pairs)
    chapter.say(
        "CIR gives a clearly smaller loss at {count} of the {total} terms. Its long rates move only through "
        "the short rate, and less than it; the bootstrap moves each rate as it has moved before. The chapter "
        "on {shocks} sets the bootstrap's rises and falls beside the regime's.",
        count=int(narrower),
        total=len(TERMS),
        shocks=link("market_shocks", "market shocks"),
    )
    if "projection" not in study.laws:
        chapter.note("The projection's scenarios cannot be built at this date, so they are not compared.")
        return
    chapter.say(
        "The scenarios of the {projection} {generator}. They are drawn with the other market series, at the "
        "coarsest frequency among them and with {trend}, so their ranges differ from those of the models "
        "here.",
        trend="stated tails, reversion and a floor"
        if chapter.case.settings.scenarios.generator == "anchored"
        else "the case's drift and allowance for runs",
        projection=link("projection", "projection"),
        generator=_GENERATORS[chapter.case.settings.scenarios.generator],
    )


def limits(chapter: Chapter, study: InterestRates) -> None:
    """What the chapter cannot show."""
    quoted = study.history.quoted
    chapter.limit(
        "The twelve-month moves overlap and come from the history that the models were fitted to. They "
        "amount to about {years:.0f} independent years, too few to confirm a one-in-200 move.",
        years=len(quoted) / study.history.frequency.per_year,
    )
    chapter.limit(
        "CIR's drift is fitted to prices, so it contains the market's term premium and is no forecast."
    )
    chapter.limit(
        "The bootstrap of the curve draws only changes that have happened, and does not keep its curves free "
        "of arbitrage."
    )
    if quoted.columns[-1] < TERMS[-1]:
        chapter.limit(
            "No rate beyond {longest:g} years is quoted: longer ones are taken to move like it.",
            longest=quoted.columns[-1],
        )
