"""Overall solvency needs: the capital that the appetite calls for, other remedies, tolerances and limits."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from orsa_lib.arrays import scalar
from orsa_lib.inputs.case import Case, per_case
from orsa_lib.inputs.lines import businesses
from orsa_lib.measures import Estimate, mean, probability, quantile
from orsa_lib.projection.appetite import Assessment, Statement, assess
from orsa_lib.projection.company import GENERAL, Decisions
from orsa_lib.projection.engine import target_mix
from orsa_lib.projection.funds import ASSET_CLASSES, PROPERTY
from orsa_lib.projection.limits import limit_changes
from orsa_lib.projection.outcome import Outcome
from orsa_lib.projection.portfolio import Portfolio
from orsa_lib.projection.simulation import CHUNK
from orsa_lib.projection.solver import Trials, margin, solve
from orsa_lib.studies.balance_sheet import opening
from orsa_lib.studies.projection import base_outcome, decisions, simulation, statements

__all__ = ["ActionEffect", "Remedy", "SolvencyNeeds", "run"]

SOLVED_BLOCKS = 4
"""Remedies are solved on the first 10,000 scenarios, whose prices fit in memory."""
CAPITAL_METRICS = ("solvency_ratio", "mcr_ratio", "own_funds")
REGULATORY_FLOOR = 0.95
"""With no appetite stated, the SCR is to be covered with this probability in each year."""
MCR_BITES = 0.5
"""Half of the SCR may be covered by lower tiers, so beyond this share its cover does not ensure the MCR's."""


@dataclass(frozen=True)
class Remedy:
    """One measure, sized so that the statements that it can affect are just met.

    `decisions` are the plan's with the measure added. `fresh` judges those statements under them on
    scenarios that the solver never saw. Unless it is `binding`, the size is only where the trials ended.
    """

    size: Estimate
    attained: bool
    binding: bool
    decisions: Decisions
    fresh: tuple[Assessment, ...]


@dataclass(frozen=True)
class ActionEffect:
    """The plan with or without management actions."""

    assessments: tuple[Assessment, ...]
    breach: Estimate
    final_ratio_1_in_20: Estimate
    own_funds_and_dividends: Estimate


@dataclass(frozen=True)
class SolvencyNeeds:
    """The study's results. `remedies` may hold capital, premium, debt and mix."""

    assessments: tuple[Assessment, ...]
    stated: bool
    own_funds: float
    scr: float
    mcr: float
    remedies: Mapping[str, Remedy]
    charges: Mapping[str, float]
    """Today's stand-alone charge of each risk, net of discretionary benefits."""
    weights: Mapping[str, float]
    """The share of each asset class in the general fund under the plan, its remedies included."""
    limits: Mapping[str, float] | None
    with_actions: ActionEffect | None
    without_actions: ActionEffect | None
    solved_scenarios: int
    fresh_scenarios: int
    minimum: Statement | None = None
    """The statement on the MCR that was added to the others, if its absolute floor may bind."""
    general_share: float = 1.0
    """The general fund's share of all investments."""

    @property
    def failed(self) -> list[Assessment]:
        """The statements that the plan does not meet."""
        return [each for each in self.assessments if not each.met]

    def mends_all(self, measure: str) -> bool:
        """Whether that measure acts on every failed statement. Only tariffs move a loss ratio."""
        failed = [each.statement for each in self.failed]
        if measure == "mix":
            return not any(statement.is_ceiling for statement in failed)
        return measure == "premium" or all(statement.metric in CAPITAL_METRICS for statement in failed)

    @property
    def need(self) -> Estimate | None:
        """The opening own funds with which every statement on capital is just met."""
        capital = self.remedies.get("capital")
        if capital is None or not (capital.attained and capital.binding):
            return None
        return Estimate(self.own_funds + capital.size.value, capital.size.error)

    @property
    def surplus(self) -> float | None:
        """Own funds less the need, or less today's SCR if that is more."""
        return self.own_funds - max(self.need.value, self.scr) if self.need else None

    @property
    def tolerances(self) -> dict[str, float] | None:
        """Each charge scaled by own funds over the need: all risks could grow by that factor together.

        None where the MCR exceeds the SCR, because its floor does not move with the risks.
        """
        if self.need is None or min(self.need.value, self.own_funds) <= 0 or self.mcr > self.scr:
            return None
        return {
            name: charge * self.own_funds / max(self.need.value, self.scr)
            for name, charge in self.charges.items()
        }


def _charges(case: Case) -> dict[str, float]:
    requirement = opening(case).solvency.requirement
    charges = {name: scalar(part.net) for name, part in requirement.modules["market"].parts.items()}
    charges |= {name: scalar(module.net) for name, module in requirement.modules.items() if name != "market"}
    return {
        name: charge
        for name, charge in (charges | {"operational": scalar(requirement.operational)}).items()
        if charge > 0
    }


def _weights(fund: Portfolio, choice: Decisions) -> dict[str, float]:
    """The mix that the fund keeps under those decisions, which need not be today's."""
    held = fund.by_class[0]
    total = held.sum() + choice.capital + choice.subordinated_debt
    buildings = held[PROPERTY] * (1 - choice.sales.get("property", 0.0)) / total if total > 0 else 0.0
    weights = target_mix(fund, choice.sales) * (1 - buildings)
    weights[PROPERTY] = buildings
    return dict(zip(ASSET_CLASSES, weights.tolist(), strict=True))


class _Solver:
    def __init__(self, case: Case) -> None:
        self.plan, self.outcome = decisions(case), base_outcome(case)
        self.trials = Trials(simulation(case), SOLVED_BLOCKS)
        self.trials.know(self.plan, self.outcome)
        self.fresh = Trials(replace(simulation(case), seed=int(case.stream("fresh").integers(2**62))), 1)
        self.scale = max(float(self.outcome[name][0, 0]) for name in ("scr", "mcr"))
        self.fund = opening(case).portfolios[GENERAL]

    def rough(self, wanted: Sequence[Statement], choice: Decisions) -> float:
        """The margin on the first block, shifted to agree with the whole projection on the plan itself."""
        plan, tried = (margin(wanted, self.trials.run(each, 1), self.scale) for each in (self.plan, choice))
        return margin(wanted, self.outcome, self.scale).value + tried.value - plan.value

    def remedy(
        self, wanted: Sequence[Statement], decide: Callable[[float], Decisions], sizes: Sequence[float]
    ) -> Remedy:
        def choice(size: float) -> Decisions:
            return decide(size) if size else self.plan

        found = solve(
            lambda size: margin(wanted, self.trials.run(choice(size)), self.scale),
            cache(lambda size: self.rough(wanted, choice(size))),
            sizes,
        )
        chosen = choice(found.size.value)
        fresh = tuple(assess(statement, self.fresh.run(chosen)) for statement in wanted)
        return Remedy(found.size, found.attained, found.binding, chosen, fresh)

    def met(self, wanted: Sequence[Statement]) -> bool:
        return margin(wanted, self.outcome, self.scale).value >= 0

    def capital(self, wanted: Sequence[Statement]) -> Remedy:
        steps = [0, -0.3, -1, -3, -10, -30, -100] if self.met(wanted) else [0, 0.3, 1, 3, 10, 100]
        return self.remedy(
            wanted,
            lambda size: replace(self.plan, capital=self.plan.capital + size),
            [self.scale * s for s in steps],
        )

    def premium(self, wanted: Sequence[Statement]) -> Remedy:
        def decide(rise: float) -> Decisions:
            return replace(self.plan, premium_rise=(1 + self.plan.premium_rise) * (1 + rise) - 1)

        return self.remedy(wanted, decide, [0, 0.02, 0.06, 0.2, 0.5])

    def debt(self, wanted: Sequence[Statement]) -> Remedy:
        def decide(size: float) -> Decisions:
            return replace(self.plan, subordinated_debt=self.plan.subordinated_debt + size)

        return self.remedy(wanted, decide, [self.scale * step for step in (0, 0.2, 0.4, 0.6, 0.8, 1.2)])

    def selling(self, moves: Mapping[str, float]) -> Decisions:
        """The plan, with those shares of the general fund moved from each class to cash."""
        sales, unsold = dict(self.plan.sales), _weights(self.fund, replace(self.plan, sales={}))
        for name, move in moves.items():
            sales[name] = min(sales.get(name, 0.0) + move / unsold[name], 1.0)
        return replace(self.plan, sales=sales)

    def mix(self, wanted: Sequence[Statement], charges: Mapping[str, float]) -> Remedy | None:
        """Sales shared by risk if the appetite fails; otherwise the room for more shares and property."""
        weights = _weights(self.fund, self.plan)
        held = {name: weight for name, weight in weights.items() if weight > 0 and name != "cash"}
        if self.met(wanted):
            risky = {name: -weight for name, weight in held.items() if name != "bonds"}
            moves = risky | {"bonds": -sum(risky.values())} if risky and "bonds" in held else {}
            reach = held["bonds"] if moves else 0.0
        else:
            profile = {name: charges.get(name, 0.0) for name in held}
            if "bonds" in held:
                profile["bonds"] = charges.get("interest", 0.0) + charges.get("spread", 0.0)
            today = self.rough(wanted, self.plan)
            gains = {
                name: (self.rough(wanted, self.selling({name: weight / 4})) - today) / (weight / 4)
                for name, weight in held.items()
            }
            moves = limit_changes(-today, profile, gains)
            # A class that gains too little to bear its part would be sold to the last for nothing.
            able = {name: held[name] for name, move in moves.items() if move <= held[name]}
            if 0 < len(able) < len(moves) and self.rough(wanted, self.selling(able)) >= 0:
                moves = {name: moves[name] for name in able}
            reach = max((held[name] / move for name, move in moves.items()), default=0.0) * sum(
                moves.values()
            )
        if not moves:
            return None
        moved = sum(move for move in moves.values() if move > 0)

        def decide(size: float) -> Decisions:
            return self.selling({name: size * move / moved for name, move in moves.items()})

        sizes = [0.0, *(size for size in (0.04, 0.12, 0.3, 0.6, 1.2) if size < reach), reach]
        return self.remedy(wanted, decide, sizes)


def _effect(wanted: Sequence[Statement], outcome: Outcome) -> ActionEffect:
    ratio, dividends = outcome["solvency_ratio"], outcome["dividends"]
    return ActionEffect(
        assessments=tuple(assess(statement, outcome) for statement in wanted),
        breach=probability((ratio < 1).any(axis=1)),
        final_ratio_1_in_20=quantile(ratio[:, -1], 0.05),
        own_funds_and_dividends=mean(outcome["available_own_funds"][:, -1] + dividends.sum(axis=1)),
    )


def _minimum(wanted: Sequence[Statement], outcome: Outcome) -> Statement | None:
    """MCR cover from today on, where the statements on capital could be met without it."""
    mcr = outcome["mcr"]
    bites = (np.median(mcr / outcome["scr"][: len(mcr)], axis=0) > MCR_BITES).any()
    if not (bites and any(each.metric in CAPITAL_METRICS for each in wanted)):
        return None
    return Statement("mcr_ratio", 1.0, REGULATORY_FLOOR, tuple(range(mcr.shape[1])))


@per_case(disk=True)
def run(case: Case) -> SolvencyNeeds:
    """Solve for capital and limits and, where a statement fails, for the other remedies."""
    solver, settings = _Solver(case), case.settings
    outcome = solver.outcome
    floor = Statement("solvency_ratio", 1.0, REGULATORY_FLOOR, tuple(range(1, settings.plan.years + 1)))
    wanted = statements(case) or (floor,)
    if minimum := _minimum(wanted, outcome):
        wanted = (*wanted, minimum)
    on_capital = [each for each in wanted if each.metric in CAPITAL_METRICS]
    on_assets = [each for each in wanted if not each.is_ceiling]
    charges = _charges(case)

    remedies = {"capital": solver.capital(on_capital)} if on_capital else {}
    tariffs = businesses(case) & {"health", "nonlife"} and np.isfinite(outcome["loss_ratio"]).any()
    if tariffs and not solver.met(wanted):
        remedies["premium"] = solver.premium(wanted)
    if on_capital and not solver.met(on_capital):
        # Its interest must not break a statement on the result that the plan meets.
        kept = [each for each in wanted if each.metric == "result" and solver.met([each])]
        remedies["debt"] = solver.debt([*on_capital, *kept])
    # Room for more risk, measured from holdings that are only assumed, would be no limit to steer by.
    sought = on_assets and (settings.holdings or not solver.met(on_assets))
    mix = solver.mix(on_assets, charges) if sought else None
    if mix:
        remedies["mix"] = mix
    passive = simulation(case).run(replace(solver.plan, actions=())) if solver.plan.actions else None
    return SolvencyNeeds(
        assessments=tuple(assess(statement, outcome) for statement in wanted),
        stated=bool(settings.appetite),
        own_funds=float(outcome["own_funds"][0, 0]),
        scr=float(outcome["scr"][0, 0]),
        mcr=float(outcome["mcr"][0, 0]),
        remedies=remedies,
        charges=charges,
        weights=_weights(solver.fund, solver.plan),
        limits=_weights(solver.fund, mix.decisions) if mix and mix.attained and mix.binding else None,
        with_actions=_effect(wanted, outcome) if passive else None,
        without_actions=_effect(wanted, passive) if passive else None,
        solved_scenarios=min(len(outcome["scr"]), SOLVED_BLOCKS * CHUNK),
        fresh_scenarios=min(len(outcome["scr"]), CHUNK),
        minimum=minimum,
        general_share=float(solver.fund.by_class.sum() / (opening(case).investments.sum() or 1)),
    )
