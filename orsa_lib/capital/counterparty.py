"""The counterparty default module."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from orsa_lib.arrays import Amount
from orsa_lib.capital.aggregation import Module, combine_pair, total
from orsa_lib.capital.exposures import Counterparty, Exposures, Loss
from orsa_lib.capital.lines import line_modules, without_reinsurance
from orsa_lib.capital.regime import Regime
from orsa_lib.market.ratings import UNRATED

__all__ = ["DefaultRisk", "default_module", "default_risks", "reinsurer_probability"]


@dataclass(frozen=True, eq=False)
class DefaultRisk:
    """One type 1 exposure: its probability of default, risk-mitigating effect and loss given default."""

    counterparty: Counterparty
    probability: float
    mitigation: Amount
    loss: Amount


def reinsurer_probability(regime: Regime, step: int, solvency_ratio: float | None = None) -> float:
    """Its probability of default, by rating or else by solvency ratio (Article 199)."""
    table = sorted(regime.default.by_solvency_ratio.items())
    if step != UNRATED or solvency_ratio is None or not table:
        return regime.default.probabilities[step]
    return float(np.interp(solvency_ratio, [ratio for ratio, _ in table], [chance for _, chance in table]))


def _unclaimed_mitigation(regime: Regime, exposures: Exposures, net_charge: Amount | None) -> Amount:
    if net_charge is None:
        net_charge = total(module.gross for module in line_modules(regime, exposures.lines))
    gross = line_modules(regime, [without_reinsurance(line) for line in exposures.lines])
    stated = total(party.mitigation for party in exposures.counterparties if party.mitigation is not None)
    return np.maximum(total(module.gross for module in gross) - net_charge - stated, 0.0)


def default_risks(
    regime: Regime, exposures: Exposures, net_charge: Amount | None = None
) -> list[DefaultRisk]:
    """Each type 1 exposure's working. A reinsurer's loss is 50% of its recoverables and half its effect.

    The effect that no reinsurer states is shared by recoverables, or equally if there are none.
    `net_charge`, the health and non-life modules added up, saves computing them again.
    """
    rule = regime.default
    sharing = [one for one in exposures.counterparties if one.kind == "reinsurer" and one.mitigation is None]
    unclaimed = _unclaimed_mitigation(regime, exposures, net_charge) if sharing else 0.0
    recoverables = total(np.maximum(party.amount, 0.0) + party.cover for party in sharing)
    risks = []
    for party in exposures.counterparties:
        if party.kind == "bank":
            probability = rule.unrated_bank if party.step == UNRATED else rule.probabilities[party.step]
            risks.append(DefaultRisk(party, probability, 0.0, np.maximum(party.amount, 0.0)))
            continue
        mitigation = party.mitigation
        if mitigation is None:
            share = (np.maximum(party.amount, 0.0) + party.cover) / np.where(
                recoverables > 0, recoverables, 1.0
            )
            mitigation = unclaimed * np.where(recoverables > 0, share, 1 / len(sharing))
        loss = rule.reinsurance_loss_rate * np.maximum(party.amount + rule.mitigation_share * mitigation, 0.0)
        probability = reinsurer_probability(regime, party.step, party.solvency_ratio)
        risks.append(DefaultRisk(party, probability, mitigation, loss))
    return risks


def _single_names(risks: list[DefaultRisk]) -> list[tuple[Amount, Amount]]:
    """Each name's loss-weighted probability and whole loss."""
    names: dict[str, list[DefaultRisk]] = {}
    for risk in risks:
        if risk.probability > 0:
            names.setdefault(risk.counterparty.name, []).append(risk)
    merged = []
    for members in names.values():
        loss = total(risk.loss for risk in members)
        probability: Amount = members[0].probability
        if len({risk.probability for risk in members}) > 1:
            expected = total(risk.probability * risk.loss for risk in members)
            probability = np.where(loss > 0, expected / np.where(loss > 0, loss, 1.0), probability)
        merged.append((probability, loss))
    return merged


def _type1(regime: Regime, risks: list[DefaultRisk]) -> Amount:
    names = _single_names(risks)
    variance = total(1.5 * p * (1 - p) / (2.5 - p) * loss**2 for p, loss in names)
    # Names of one probability are added first, or a long list of banks would cost its square.
    alike: dict[float, Amount] = {}
    for p, loss in names:
        if isinstance(p, float):
            alike[p] = alike.get(p, 0.0) + loss
    groups = [*alike.items(), *(name for name in names if not isinstance(name[0], float))]
    for p, loss in groups:
        joint = (p * (1 - p) * q * (1 - q) / (1.25 * (p + q) - p * q) * other for q, other in groups)
        variance = variance + loss * total(joint)
    deviation, whole, rule = np.sqrt(variance), total(risk.loss for risk in risks), regime.default
    beyond = np.where(deviation <= rule.thresholds[1] * whole, rule.multiples[1] * deviation, whole)
    return np.where(deviation <= rule.thresholds[0] * whole, rule.multiples[0] * deviation, beyond)[()]


def default_module(regime: Regime, exposures: Exposures, net_charge: Amount | None = None) -> Module:
    """√(D1² + 1.5·D1·D2 + D2²), with D1 from the variance of Article 201, D2 from receivables and loans."""
    rule = regime.default
    first = _type1(regime, default_risks(regime, exposures, net_charge))
    loans = rule.mortgage_loss_rate * exposures.mortgages + exposures.policy_loans
    second = rule.receivables * (np.maximum(exposures.receivables, 0.0) + loans)
    second = second + rule.overdue_receivables * np.maximum(exposures.overdue_receivables, 0.0)
    return default_of(regime, {"type1": Loss.unabsorbed(first), "type2": Loss.unabsorbed(second)})


def default_of(regime: Regime, parts: Mapping[str, Loss]) -> Module:
    """The module of those two sub-modules."""
    first, second = (parts.get(name, Loss()).gross for name in ("type1", "type2"))
    charge = combine_pair(first, second, regime.default.correlation)
    return Module(charge, charge, parts)
