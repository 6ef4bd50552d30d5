"""The case's non-life lines, calibrated into a segment of the projection."""

from collections.abc import Callable

import numpy as np

from orsa_lib.arrays import Array
from orsa_lib.capital.exposures import NONLIFE_SEGMENTS
from orsa_lib.inputs import nonlife
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.regimes import regime
from orsa_lib.inputs.schema.nonlife import Line, NonLife, Treaty
from orsa_lib.market.ratings import RATINGS, UNRATED
from orsa_lib.nonlife.credibility import Blend
from orsa_lib.nonlife.reinsurance import QuotaShare, StopLoss
from orsa_lib.projection.nonlife import NonLifeSegment
from orsa_lib.projection.nonlife_line import NonLifeLine
from orsa_lib.studies.nonlife_calibration import claims_model, planned_premiums, premium_blend, reserve_blend

__all__ = ["NOT_MODELLED", "segments"]

NOT_MODELLED = (
    "Non-life claims are independent of the markets. They carry the inflation of their own history, and "
    "more only in a stress test.",
    "Non-life catastrophes are not simulated beyond what the history holds. The catastrophe charge is an "
    "input that grows with volume, and a stop loss does not reduce it.",
    "Each year, all outstanding claims of a non-life line develop by one lognormal factor with today's "
    "one-year σ. The error in the fitted σ and in the fitted cost of new claims is not simulated.",
    "A line with claim counts draws new claims around its fitted trend, knowing last year's frequency and "
    "cost. Their deviation can be well under the line's own premium σ, which the loss-ratio model "
    "uses instead.",
    "Reinsurers do not default in the projection, treaties renew on the same terms, and recoverables carry "
    "no adjustment for expected default. A stop loss is valued at what it pays if claims run off as "
    "expected.",
    "Non-life contracts last at most a year: premium earned after the next twelve months is left out of the "
    "premium volume.",
)


@per_case
def segments(case: Case) -> tuple[NonLifeSegment, ...]:
    """One segment that holds every non-life line, or none. Raises InputError for faulty inputs."""
    settings = case.settings.nonlife
    if settings is None:
        return ()
    nonlife.check(case)
    between_risks = settings.premium_reserve_correlation
    segment = NonLifeSegment(
        name=settings.name,
        lines=tuple(_line(case, line) for line in settings.lines),
        line_correlation=_line_correlation(case, settings),
        premium_reserve_correlation=(
            regime(case).nonlife_correlation.premium_reserve if between_risks is None else between_risks
        ),
    )
    return (segment,)


def _line_correlation(case: Case, settings: NonLife) -> Array:
    if settings.line_correlation is not None:
        return np.where(np.eye(len(settings.lines), dtype=bool), 1.0, settings.line_correlation)
    places = [NONLIFE_SEGMENTS.index(line.segment) for line in settings.lines]
    return np.array(regime(case).nonlife_correlation.matrix, dtype=float)[np.ix_(places, places)]


def _line(case: Case, line: Line) -> NonLifeLine:
    fit, table = nonlife.reserves(case, line.name), nonlife.history(case, line.name)
    model, premiums = claims_model(case, line.name), planned_premiums(case, line.name)
    last, pattern = table.iloc[-1].fillna(0.0), fit.pattern(line.tail_factor)
    payments = np.pad(fit.payments(line.tail_factor), ((0, 0), (0, 1)))
    quota_share = QuotaShare(**_terms(line.quota_share)) if line.quota_share else None
    ceded = quota_share.ceded(fit.triangle.origins) if quota_share else np.zeros(len(payments))

    def sigma(choice: str | float, own: Callable[[Case, str], Blend]) -> float | None:
        return (
            own(case, line.name).sigma if choice == "own" else None if choice == "standard" else float(choice)
        )

    return NonLifeLine(
        name=line.name,
        segment=line.segment,
        year=nonlife.closed_year(case),
        payments=payments.sum(axis=0),
        ceded_payments=ceded @ payments,
        pattern=pattern,
        reserve_volatility=reserve_blend(case, line.name).estimate,
        claims=model,
        premium=float(last["premium"]),
        previous_premium=float(table["premium"].iloc[-2]),
        planned_premiums=premiums,
        target_loss_ratio=float(model.mean(premiums)[0] / premiums[0])
        if line.pricing == "expected_cost"
        else None,
        unearned=float(last["unearned"]),
        expense_ratio=line.expense_ratio,
        claims_handling=line.claims_handling,
        catastrophe=float(last["catastrophe"]),
        quota_share=quota_share,
        stop_loss=StopLoss(**_terms(line.stop_loss)) if line.stop_loss else None,
        premium_sigma=sigma(line.premium_sigma, premium_blend),
        reserve_sigma=sigma(line.reserve_sigma, reserve_blend),
    )


def _terms(treaty: Treaty) -> dict:
    step = UNRATED if treaty.rating == "unrated" else RATINGS.index(treaty.rating)
    return {**treaty.model_dump(exclude={"rating"}), "step": step}
