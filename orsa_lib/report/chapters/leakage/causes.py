"""What changes the leakage: moment matching, volumes, ratings and the cheaper schemes."""

import pandas as pd

from orsa_lib.measures import Estimate
from orsa_lib.report import plots
from orsa_lib.report.chapter import Chapter
from orsa_lib.report.chapters.leakage.allocation import reading
from orsa_lib.risk_neutral.scenarios import FACTORS
from orsa_lib.studies.leakage import BIAS_THRESHOLD, BOND_MATURITY, Allocation, Leakage, is_bias

__all__ = ["SCHEME_NAMES", "matching", "ratings", "schemes", "volumes"]

SCHEME_NAMES = {"coarse": "the coarse credit scheme", "sparse": "the sparse maturity grid"}
_HOLDINGS = {"rates": "All bonds", "credit": "Risky bonds", "equity": "Shares", "property": "Property"}


def matching(chapter: Chapter, study: Leakage) -> None:
    """The allocation before and after moment matching."""
    found = study.matching
    chapter.say(
        "On all {count:integer} scenarios, moment matching takes the leakage from {before:amount} to "
        "{after:amount}. It corrects the mean of each deflated price, not the gains of a fund that trades "
        "along the way, and it leaves credit alone.",
        count=study.scenarios,
        before=study.total,
        after=found.valuation.leakage,
    )
    chapter.table(
        "matching",
        pd.DataFrame(
            {"Before matching": _column(found.before), "After matching": _column(found.after)}
        ).rename_axis("Factor"),
        "Shapley shares, with control variates.",
        "amount",
        totals=["Total"],
        note="Matching ties the scenarios together, so the errors after it are usually too large.",
    )
    left = [name for name, share in found.after.shares.items() if is_bias(share, study.assets)]
    if left or is_bias(found.after.total, study.assets):
        finding = "Matching does not remove the bias" + (" from {left}." if left else ".")
    else:
        finding = "Neither that nor any factor's share of it can be told from zero."
    chapter.say(
        "With the luck of the draw taken out, the leakage after matching is {after:amount}. "
        + finding
        + " The amount booked differs from it by the luck that matching leaves.",
        after=found.after.total,
        left=left,
    )
    chapter.record(matching=found)


def volumes(chapter: Chapter, study: Leakage) -> None:
    """Each share per unit of the assets exposed to its factor."""
    shares = study.allocations["shapley"]
    per_unit = {
        name: shares[name].scaled(1 / volume)
        for name, volume in study.volumes.items()
        if volume > 1e-9 * study.assets
    }
    rows = {
        name.capitalize(): {
            "Assets exposed": _HOLDINGS[name],
            "Market value": study.volumes[name],
            "Shapley share": shares[name],
            "Per unit of value": per_unit.get(name),
        }
        for name in FACTORS
    }
    chapter.table(
        "volumes",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Factor"),
        "A large holding can hide a small one that leaks more for its size.",
        {"Market value": "amount", "Shapley share": "amount", "Per unit of value": "percent2"},
    )
    chapter.record(per_unit_of_value=per_unit)


def ratings(chapter: Chapter, study: Leakage) -> None:
    """The allocation with all risky bonds in one rating."""
    if not study.ratings:
        chapter.say("The fund holds no bonds with credit risk, so there are no ratings to compare.")
        return
    columns = {f"All {rating}": _column(one.allocation) for rating, one in study.ratings.items()}
    caption = "Shapley shares if every risky bond, held or bought, had one rating, with control variates."
    chapter.table("ratings", pd.DataFrame(columns).rename_axis("Factor"), caption, "amount", totals=["Total"])
    biased = [
        f"{name} in the all-{rating} fund"
        for rating, one in study.ratings.items()
        for name, share in one.allocation.shares.items()
        if is_bias(share, study.assets)
    ]
    if biased:
        chapter.say("These shares are too large to be noise: {biased}.", biased=biased)
    else:
        credit = [one.allocation.shares["credit"] for one in study.ratings.values()]
        chapter.say(
            "Every share is within {threshold:g} standard errors of zero. By that measure, credit leaks less "
            "than {most:percent2} of the risky bonds' value in any of these ratings.",
            threshold=BIAS_THRESHOLD,
            most=max(abs(one.value) + BIAS_THRESHOLD * one.error for one in credit) / study.volumes["credit"],
        )
    _coarse_by_rating(chapter, study)


def _coarse_by_rating(chapter: Chapter, study: Leakage) -> None:
    rows = {
        rating: {
            "Gain on the bond": error,
            "Leakage added to the fund": study.ratings[rating].coarse if rating in study.ratings else None,
            "Reading": reading(study, study.ratings[rating].coarse) if rating in study.ratings else None,
        }
        for rating, error in study.coarse_price_errors.items()
    }
    chapter.table(
        "coarse_by_rating",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Rating"),
        "What the coarse credit scheme does to each rating. A gain is a negative leakage.",
        {"Gain on the bond": "+bp1", "Leakage added to the fund": "amount"},
        note=f"The gain is exact: it is what a {BOND_MATURITY}-year zero-coupon bond held to maturity pays "
        "beyond its price. The leakage is that of the fund with all its risky bonds in the rating, on the "
        f"first {study.scheme_scenarios:,} scenarios.",
    )
    gaining = [rating for rating, error in study.coarse_price_errors.items() if error > 0]
    losing = [rating for rating in study.coarse_price_errors if rating not in gaining]
    if gaining and losing:
        chapter.say(
            "The scheme creates value on {gaining} bonds and destroys it on {losing} bonds. In a mixed "
            "portfolio the two offset each other, so a small total does not clear the scheme.",
            gaining=gaining,
            losing=losing,
        )
    chapter.record(ratings=study.ratings, coarse_price_errors=study.coarse_price_errors)


def schemes(chapter: Chapter, study: Leakage) -> None:
    """What each cheaper scheme adds, beside the factors' shares."""
    names = {key: name.removeprefix("the ").capitalize() for key, name in SCHEME_NAMES.items()}
    rows = {
        names[key]: {
            "Leakage added": added,
            "Share of assets": added.value / study.assets,
            "Reading": reading(study, added),
            "In use": "Yes" if key in study.schemes_in_use else "No",
        }
        for key, added in study.schemes.items()
    }
    chapter.table(
        "schemes",
        pd.DataFrame.from_dict(rows, orient="index").rename_axis("Scheme"),
        "Leakage with each scheme less leakage without it, scenario by scenario.",
        {"Leakage added": "amount", "Share of assets": "percent3"},
    )
    shown = {f"{name.capitalize()} (Shapley)": share for name, share in study.controlled.shares.items()}
    shown |= {names[key]: added for key, added in study.schemes.items()}
    figure, axes = plots.new_figure(height=2.6)
    values = [one.value for one in shown.values()]
    plots.bars(axes, list(shown), {"Leakage": values})
    errors = [BIAS_THRESHOLD * one.error for one in shown.values()]
    axes.errorbar(values, range(len(shown)), xerr=errors, fmt="none", ecolor="black", capsize=3, linewidth=1)
    axes.axvline(0, color=plots.GREY, linewidth=0.8)
    axes.set_xlabel(f"Leakage, {chapter.unit}")
    plots.amount_axis(axes, "x")
    caption = (
        f"The factors' shares are with control variates. The whiskers span ± {BIAS_THRESHOLD:g} standard "
        "errors, and one that misses zero marks a bias."
    )
    chapter.figure("noise_and_bias", figure, caption)
    chapter.record(schemes=study.schemes)


def _column(allocation: Allocation) -> dict[str, Estimate]:
    return {name.capitalize(): share for name, share in allocation.shares.items()} | {
        "Total": allocation.total
    }
