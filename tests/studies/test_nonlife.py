import numpy as np
import pandas as pd
import pytest

from orsa_lib.assembly.balance_sheet import opening
from orsa_lib.assembly.nonlife_calibration import own_sigmas, planned_premiums
from orsa_lib.assembly.nonlife_segment import segments
from orsa_lib.errors import InputError
from orsa_lib.inputs.business import nonlife
from orsa_lib.inputs.case import load_case
from orsa_lib.measures import deviation
from orsa_lib.projection.segment import Run
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters import premium_risk as premium_chapter
from orsa_lib.report.chapters import reserve_risk as reserve_chapter
from orsa_lib.streams import stream
from orsa_lib.studies import premium_risk, reserve_risk
from orsa_lib.studies.replications.nonlife import figures

NAME = "Private motor"
LINE = {
    "name": NAME,
    "segment": "motor_liability",
    "triangle": "private_motor_paid.csv",
    "history": "private_motor_history.csv",
    "expense_ratio": 0.2,
}


def one_line(date=None, **changes):
    return load_case("motor_sbr", date, overrides={"nonlife.lines": [LINE | changes]})


@pytest.mark.parametrize("risk", ["reserve", "premium"])
def test_the_projection_has_the_calibrated_one_year_deviations(risk):
    case = one_line(claims_model="loss_ratio")
    (segment,) = segments(case)
    state, _ = segment.start(Run(50_000, 1, np.random.default_rng(1), frozenset({risk})))
    found = deviation(segment.advance(state, None)[1].incurred_claims)
    # δ is 1 on this line, so its σ does not depend on the volume.
    premium = own_sigmas(case).premium[NAME].estimate * planned_premiums(case, NAME)[0]
    expected = nonlife.reserves(case, NAME).cdr_se if risk == "reserve" else premium
    assert found.value == pytest.approx(expected, abs=4 * found.error)


def test_the_premium_chapter_shows_the_deviation_that_the_scenarios_draw():
    case = one_line()
    chapter, (segment,) = Chapter("premium_risk", case), opening(case).company.segments
    premium_chapter.projected_claims(chapter, premium_risk.run(case))
    state, _ = segment.start(Run(50_000, 1, np.random.default_rng(1), frozenset({"premium"})))
    found = deviation(segment.advance(state, None)[1].incurred_claims / planned_premiums(case, NAME)[0])
    assert chapter.results["projected"][NAME]["deviation"] == pytest.approx(found.value, abs=4 * found.error)


def test_with_the_same_sigmas_and_no_treaty_the_projection_is_as_wide_as_the_formula():
    case = one_line(claims_model="loss_ratio")
    (segment,) = segments(case)
    (line,) = segment.lines
    state, flows = segment.advance(segment.start(Run(20_000, 1, stream(1, "width")))[0], None)
    found = deviation(flows.claims + state[0].outstanding.sum(axis=0))
    old, new = line.reserve_volatility * line.payments.sum(), line.claims.deviation(line.planned_premiums[0])
    assert abs(found.value - np.sqrt(old**2 + old * new + new**2)) < 4 * found.error


def test_planned_premiums_are_kept_and_then_grown():
    case = one_line(planned_premiums={2007: 1, 2009: 70_000}, growth=0.1, tariff_increase=0.0)
    assert planned_premiums(case, NAME)[:3] == pytest.approx([59_010 * 1.1, 70_000, 77_000])


def test_a_quota_share_cedes_old_years_from_its_start_and_the_tail_is_reserved():
    treaty = {"reinsurer": "Re", "rating": "unrated", "share": 0.4, "since": 2006}
    case = one_line(quota_share=treaty, tail_factor=1.02)
    (line,), fit = segments(case)[0].lines, nonlife.reserves(case, NAME)
    reserves = 1.02 * fit.ultimates - fit.triangle.latest
    assert (line.payments.sum(), line.ceded_payments.sum()) == pytest.approx(
        (reserves.sum(), 0.4 * reserves[-2:].sum())
    )


@pytest.mark.parametrize(("risk", "study"), [("reserve", reserve_risk), ("premium", premium_risk)])
def test_the_effect_on_the_scr_is_that_of_choosing_the_own_sigma(risk, study):
    standard, own = one_line(), one_line(**{f"{risk}_sigma": "own"})
    effects, chosen = study.run(standard).effects, study.run(own).effects
    assert effects.blended.scr == pytest.approx(opening(own).solvency.scr)
    assert chosen.standard.scr == pytest.approx(effects.reported.scr)
    assert chosen.departures == (NAME,)

    (line,) = opening(standard).exposures.lines
    sigmas = {"premium": 0.07, "reserve": 0.085, risk: getattr(own_sigmas(standard), risk)[NAME].sigma}
    premium, reserve = sigmas["premium"] * (59_010 + 17_703), sigmas["reserve"] * line.reserve[0]
    assert effects.blended.premium_reserve == pytest.approx(
        3 * np.sqrt(premium**2 + premium * reserve + reserve**2)
    )


def test_a_past_result_is_the_opening_reserve_less_payments_and_the_closing_one():
    case = one_line("2006-12-31")
    fit, later = nonlife.reserves(case, NAME), nonlife.triangle(case, NAME, later=True)
    known = later.as_at(2007).cumulative[:9, :9]
    factors = [known[: 9 - step, step + 1].sum() / known[: 9 - step, step].sum() for step in range(8)]
    closing = known[0, 8] + sum(known[row, 9 - row] * np.prod(factors[9 - row :]) for row in range(1, 9))
    assert reserve_risk.past_result(fit, later) == pytest.approx(fit.ultimates.sum() - closing)


def test_a_triangle_that_falls_back_to_zero_is_refused_before_it_reaches_the_scr(tmp_path):
    (tmp_path / "paid.csv").write_text("origin,1,2,3\n2005,100,150,0\n2006,110,170,\n2007,120,,\n")
    with pytest.raises(InputError, match=r"development year 3.*no payment pattern"):
        opening(one_line(triangle={"file": str(tmp_path / "paid.csv"), "cumulative": True}))


def test_the_answer_warns_of_a_reserve_that_past_run_off_shows_to_be_too_low(tmp_path):
    amounts = np.outer(np.ones(10), 100 * np.sqrt(np.arange(1, 11)))
    calendar = np.add.outer(np.arange(10), np.arange(10))
    # Payments swell by a fifth in each of the last three calendar years.
    noise = np.random.default_rng(1).lognormal(0, 0.05, (10, 10))
    paid = (np.diff(amounts, prepend=0) * noise * 1.2 ** np.maximum(calendar - 6, 0)).cumsum(axis=1)
    table = pd.DataFrame(np.where(calendar > 9, np.nan, paid), range(1998, 2008), range(1, 11))
    table.rename_axis("origin").to_csv(tmp_path / "paid.csv")
    for case, adverse in ((one_line(triangle=str(tmp_path / "paid.csv")), True), (one_line(), False)):
        chapter = Chapter("reserve_risk", case)
        reserve_chapter.answer(chapter, reserve_risk.run(case))
        assert ("too low a reserve" in chapter.blocks[0]["markdown"]) == adverse


def test_both_chapters_cope_with_three_years_of_data(tmp_path):
    (tmp_path / "paid.csv").write_text("origin,1,2,3\n2005,100,150,160\n2006,110,170,\n2007,120,,\n")
    (tmp_path / "history.csv").write_text("year,premium\n2005,220\n2006,230\n2007,260\n")
    case = one_line(triangle=str(tmp_path / "paid.csv"), history=str(tmp_path / "history.csv"))
    for study, writer in ((reserve_risk, reserve_chapter), (premium_risk, premium_chapter)):
        chapter, results = Chapter("thin", case), study.run(case)
        for section in writer.__all__:
            getattr(writer, section)(chapter, results)
        prose = " ".join(block.get("markdown", "") for block in chapter.blocks)
        assert "earns no credibility" in prose
        assert "n/a" not in prose
        assert results.effects.blended == results.effects.standard


def test_the_published_figures_are_reproduced():
    assert [figure.figure for figure in figures() if not figure.agrees] == []
