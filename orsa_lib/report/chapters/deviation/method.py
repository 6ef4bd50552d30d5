"""How own capital is worked out, which depends on the case's format."""

from orsa_lib.report.chapter import Chapter
from orsa_lib.report.text import Markup
from orsa_lib.studies.deviation.shares import ORDERS

__all__ = ["capital", "losses", "shares"]

_LOSSES = (
    "**One view of risk.** Every risk of the SCR occurs in the scenarios of the projection. With $F_1$ the "
    "basic own funds a year from now, before tax and dividends and with the risk margin held fixed as in "
    "the SCR, the unexpected loss is $L = E[F_1] - F_1$.",
    "**Risk by risk.** The year is run again on the same random numbers with one source of risk at a time. "
    "This gives each risk's loss $L_i$, net of what policyholders bear, and its own charge "
    r"$x_i = \mathrm{VaR}_{99.5\%}(L_i)$. A risk with no model or no data is drawn so that its 99.5% loss "
    "is its standard charge. It only echoes the formula, and is no evidence for or against it.",
)
_CAPITAL = (
    "**Own capital.** Nothing is rescaled. With $T$ the tax saved under the SCR's own rule and limit, and "
    "$W$ the relief that is not taken,",
    r"$$K = X - T(X), \qquad X = \mathrm{VaR}_{99.5\%}(L) + W.$$",
    "**No lower charge without evidence.** No history is long enough to show a one-in-200 year, so a market "
    "risk never counts for less than its standard charge. Claims never count for less than the formula "
    "gives with the σ that their data measures and no test rejects. $W$ is the rise in the formula's "
    "total when each lower $x_i$ is brought up to that level. Diversification is taken as the scenarios "
    "give it, but where the markets or the holdings are assumed, $W$ is large enough that it cannot bring "
    "own capital under the SCR.",
)
_SHARES = (
    "Here Euler's share of a member is its mean loss in the scenarios around the quantile, scaled to the "
    "total, or in the tail if the measure is its mean. Shapley's is averaged over every order of arrival, "
    f"or over {ORDERS} drawn at random if there are more.",
)
_LOSSES_IN_FORMAT_1 = (
    "**Like for like.** An own charge $x_i$ is the one-year 99.5% loss from one risk, measured from the "
    "expected result. As in the SCR, it counts no expected profit, leaves the risk margin unchanged, and is "
    "net of what policyholders bear through any profit sharing. The total is reduced by tax under the SCR's "
    "own rule and limit. A risk with no own model, or with a synthetic market history, keeps its standard "
    "charge. So does one whose lower figure rests only on assumptions.",
)
_CAPITAL_IN_FORMAT_1 = (
    "**Own capital.** The projection is run for one year with one source of risk at a time, on the same "
    "random numbers. Each risk's losses $L_i$ are centred, and scaled so that their quantile is its own "
    "charge. The simulated market risks are added in each scenario, and $J$ is the value at risk of that "
    "sum, or its tail value at risk: the mean of the losses beyond the quantile. With $U$ the formula's "
    r"aggregate of the other market charges and $\rho$ the correlation that the formula implies between the "
    "two groups, the market module becomes",
    r"$$\sqrt{J^2 + 2\rho\,J\,U + U^2}.$$",
    "Where the markets or the holdings are assumed, it is used only if it exceeds the formula's aggregate. "
    "It joins the other modules under the formula's correlations, because the company has no data on how "
    "claims and markets move together. Within $J$, Euler's slopes follow each member's mean loss in the "
    "worst scenarios.",
)


def _say(chapter: Chapter, paragraphs: tuple[str, ...], in_format_1: tuple[str, ...] = ()) -> None:
    if chosen := in_format_1 if chapter.case.settings.format == 1 else paragraphs:
        chapter.say(Markup("\n\n".join(chosen)))


def losses(chapter: Chapter) -> None:
    """The definition of the year's loss and of an own charge."""
    _say(chapter, _LOSSES, _LOSSES_IN_FORMAT_1)


def capital(chapter: Chapter) -> None:
    """The definition of own capital."""
    _say(chapter, _CAPITAL, _CAPITAL_IN_FORMAT_1)


def shares(chapter: Chapter) -> None:
    """How the shares are estimated from scenarios."""
    _say(chapter, _SHARES)
