"""Which leakage is noise, which is bias, and what to do about it."""

from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.leakage.causes import SCHEME_NAMES
from orsa_lib.report.text import Markup, link
from orsa_lib.studies.leakage import BIAS_THRESHOLD, Leakage, is_bias

__all__ = ["answer", "limits", "remedies"]

_WANTED_ERROR = 0.001
_SWITCHES = {"coarse": "esg.credit.scheme: path", "sparse": "esg.rates.sparse_maturities: false"}


def answer(chapter: Chapter, study: Leakage) -> None:
    """How large the leakage is, and whether it is noise."""
    text = "Before moment matching the savings model leaks {total:amount}, {share:percent2} of its assets. "
    text += "Control variates, which take out the luck of the draw, leave {controlled:amount}. "
    if study.biased:
        text += "That is more than {threshold:g} standard errors from zero, so it is read as **bias**"
        text += ", traced to {biased}. " if study.biased_factors else ", though no one factor stands out. "
    elif study.biased_factors:
        text += "That is within {threshold:g} standard errors of zero, but there is **bias** from {biased}. "
    else:
        text += (
            "That and each factor's share of it are within {threshold:g} standard errors of zero, so they "
            "are read as sampling **noise**, whose largest source without the controls is {noisiest}. "
        )
    in_use = study.schemes_in_use
    clauses = [
        chapter.text(
            "{name} {verb} it by {added:+amount}",
            name=SCHEME_NAMES[key],
            verb="is in use and changes" if key in in_use else "would change",
            added=added,
        )
        for key, added in study.schemes.items()
    ]
    text += "Of two common shortcuts, " if in_use else "Two common shortcuts are not used: "
    chapter.answer(
        text + "{first}, and {second}.",
        total=study.total,
        share=study.total.value / study.assets,
        controlled=study.controlled.total,
        threshold=BIAS_THRESHOLD,
        biased=study.biased_factors,
        noisiest=study.noisiest_factor,
        first=clauses[0],
        second=clauses[1],
    )
    chapter.record(biased=study.biased, biased_factors=study.biased_factors, controlled=study.controlled)


def remedies(chapter: Chapter, study: Leakage) -> None:
    """How the leakage is booked, and how to reduce it."""
    booked = study.matching.valuation.leakage.value
    if booked > 0:
        booking = "{size:amount} is missing, and prudence adds it to the best estimate."
    else:
        booking = "{size:amount} too much is paid out, and prudence takes it off the value in force."
    chapter.say(
        "**Book it.** The balance sheet uses the scenarios after moment matching. On those, " + booking,
        size=abs(booked),
    )
    error = study.total.error / study.assets
    chapter.say(
        "**Noise falls with the square root of the number of scenarios.** The standard error is "
        "{error:percent2} of the assets. "
        + (
            "Bringing it to {wanted:level} takes about {needed:integer} scenarios (`esg.scenarios`). "
            if error > _WANTED_ERROR
            else "That is already within {wanted:level}; halving it takes four times the scenarios. "
        )
        + "Changing the seed until the leakage looks small is not a remedy.",
        error=error,
        wanted=_WANTED_ERROR,
        needed=study.scenarios_for(_WANTED_ERROR),
    )
    advice = []
    for key, added in study.schemes.items():
        if key in study.schemes_in_use:
            template = f"Stop using {{name}} (`{_SWITCHES[key]}`)."
        elif not is_bias(added, study.assets):
            template = "Keep {name} switched off: it is inexact, though on this fund it is lost in the noise."
        else:
            template = "Keep {name} switched off, and ask any vendor whether it is in their tables."
        advice.append(chapter.text(template, name=SCHEME_NAMES[key]))
    if study.biased_factors and not study.schemes_in_use:
        advice.append(
            chapter.text(
                "Neither explains the share of {names}: rerun with more scenarios and, if it stays, start "
                "from the {tests}.",
                names=study.biased_factors,
                tests=link("esg_validation", "martingale tests"),
            )
        )
    chapter.say("**Bias does not fall; its cause must go.** {advice}", advice=Markup(" ".join(advice)))
    chapter.assume("Standard errors beyond which leakage is read as bias", BIAS_THRESHOLD, "judgement")


def limits(chapter: Chapter, study: Leakage) -> None:
    """What a small leakage does not prove."""
    chapter.limit(
        "A bias below about {size:percent2} of the assets cannot be told from noise at this number of "
        "scenarios, even with control variates. Each shortcut has its own error, because it is compared with "
        "the same scenarios without it.",
        size=BIAS_THRESHOLD * min(study.total.error, study.controlled.total.error) / study.assets,
    )
    chapter.limit(
        "No leakage means that the flows add up to the assets. It does not show that they are rightly split "
        "between policyholders and shareholders, which rests on the lapse and profit-sharing assumptions."
    )
    if study.side_scenarios < study.scenarios:
        chapter.limit(
            "What moment matching and each rating change in the shares is measured on the first "
            "{count:integer} scenarios, and added to the shares on all of them.",
            count=study.side_scenarios,
        )
    if (settings := chapter.case.settings.esg) and settings.vendor:
        chapter.limit(
            "The fund is valued on this report's scenarios. The vendor's tables are validated but not used "
            "here."
        )
