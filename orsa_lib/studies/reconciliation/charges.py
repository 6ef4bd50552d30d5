"""Each filed charge beside the one that the standard formula gives on the opening exposures alone."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from orsa_lib.arrays import scalar
from orsa_lib.assembly.defaults import defaults
from orsa_lib.capital.anchor import Anchor, Carried
from orsa_lib.capital.filed import FiledCapital
from orsa_lib.capital.minimum import minimum_requirement
from orsa_lib.capital.requirement import capital_requirement
from orsa_lib.capital.risk_margin import risk_margin
from orsa_lib.inputs.business.nonlife import stated_lines
from orsa_lib.inputs.case import Case
from orsa_lib.inputs.filing import fit as fitting
from orsa_lib.inputs.filing.solvency import filed_solvency
from orsa_lib.projection.balance_sheet import BalanceSheet
from orsa_lib.projection.engine import opening_balance_sheet

__all__ = ["Charge", "Charges", "charges", "recomputed"]

MET = 1e-3
"""A fit that misses by more than this share has stopped at a bound."""
_FITTED_ASSETS = ("funds", "ratings", "government_duration", "corporate_duration")


@dataclass(frozen=True)
class Charge:
    """`typical` is the recomputed charge before any fit, and None unless assumptions were fitted to it."""

    filed: float
    recomputed: float | None
    typical: float | None = None
    at_bound: bool = False

    @property
    def gap(self) -> float | None:
        """Filed less recomputed."""
        return None if self.recomputed is None else self.filed - self.recomputed

    @property
    def unfitted(self) -> float | None:
        """The recomputed charge that owes nothing to the filed one."""
        return self.recomputed if self.typical is None else self.typical


@dataclass(frozen=True, eq=False)
class Charges:
    """Keyed like the anchor's parts: `market`, `market.equity`, `mcr.life`."""

    rows: Mapping[str, Charge]
    anchor: Anchor
    rests: Mapping[str, float]
    """The amount today of each part that follows a driver."""
    scaled: frozenset[str]
    """The parts with a recomputed amount, to which a factor can apply."""


def recomputed(sheet: BalanceSheet) -> dict[str, float]:
    """Every part of the SCR, the risk margin and the MCR, with no anchor."""
    regime, exposures = sheet.regime, replace(sheet.exposures, anchor=Anchor())
    own = capital_requirement(regime, exposures)
    margin = risk_margin(regime, exposures, sheet.market.curves.base)
    # The floor is set in euros, which a case in another currency need not convert.
    known = exposures if regime.euro else replace(exposures, anchor=Anchor(absolute_floor=0.0))
    minimum = minimum_requirement(regime, known, own.scr)
    found = {
        **{name: module.gross for name, module in own.modules.items()},
        **{f"{name}.{part}": x.gross for name, each in own.modules.items() for part, x in each.parts.items()},
        "intangible": own.intangible,
        "operational": own.operational,
        "absorbed": own.adjustment_technical_provisions,
        "tax_relief": own.adjustment_deferred_tax,
        "scr": own.scr,
        "risk_margin.nonlife": margin.nonlife,
        "risk_margin.life": margin.life,
        "mcr.nonlife": minimum.linear_nonlife,
        "mcr.life": minimum.linear_life,
        **({"mcr.floor": minimum.overall.absolute_floor} if regime.euro else {}),
    }
    return {key: scalar(amount) for key, amount in found.items()}


def _filed(filed: FiledCapital, other: float) -> dict[str, float]:
    found: dict[str, float] = {}
    for name, charge in filed.modules.items():
        found |= {name: charge} | {f"{name}.{part}": x for part, x in filed.parts.get(name, {}).items()}
    return found | {
        "intangible": filed.intangible,
        "operational": filed.operational,
        "absorbed": filed.adjustment_technical_provisions,
        "tax_relief": filed.adjustment_deferred_tax,
        "add_on": filed.add_on,
        "other": (filed.scr - filed.add_on) * other / (1 + other) * (abs(other) > MET / 10),
        "scr": filed.scr,
        "risk_margin.nonlife": scalar(filed.risk_margin.nonlife),
        "risk_margin.life": scalar(filed.risk_margin.life),
        **(dict(zip(("mcr.nonlife", "mcr.life"), filed.linear, strict=True)) if filed.linear else {}),
        **({"mcr.floor": filed.absolute_floor} if filed.absolute_floor else {}),
    }


def _fitted(
    case: Case, sheet: BalanceSheet, filed: FiledCapital, own: Mapping[str, float]
) -> dict[str, bool]:
    """The charges to which an assumption was fitted, and whether it stopped at its bound."""
    life, left, found = fitting.fit(case).life, {each.key for each in defaults(case)}, dict[str, bool]()
    if left.intersection(_FITTED_ASSETS):
        parts = filed.parts.get("market")
        aims = {f"market.{x}": parts[x] for x in ("equity", "spread", "interest")} if parts else {}
        missed = {key: abs(own[key] - aim) > MET * aim for key, aim in aims.items()}
        whole = filed.modules["market"]
        found |= missed | {
            "market": any(missed.values()) if parts else abs(own["market"] - whole) > MET * whole
        }
    if sheet.exposures.life and not case.settings.savings:
        size = {name: scalar(amount) for name, amount in sheet.exposures.drivers.items()}
        bounds = (0.0, fitting.MOST_STRAIN)
        if size["life"]:
            found |= dict.fromkeys(("life", "life.lapse"), life.strain in bounds)
        if size["health_life"] > size["health_premiums"] + size["health_provisions"]:
            found |= dict.fromkeys(("health", "health.similar_to_life"), life.health_strain in bounds)
    if "absorption" in left:
        found["absorbed"] = life.absorption == fitting.MOST_ABSORBED
    return found


def _typical(case: Case, sheet: BalanceSheet) -> dict[str, float]:
    insurer = fitting.draft(case, fitting.unfitted(case), sheet.company.tax_rate)
    return recomputed(opening_balance_sheet(insurer))


def charges(case: Case, sheet: BalanceSheet) -> Charges:
    """The return of `case` against its opening `sheet`. A charge that is nil on both sides is left out."""
    solvency, anchor = filed_solvency(case), sheet.company.anchor
    assert solvency is not None
    own = recomputed(sheet)
    fitted = _fitted(case, sheet, solvency.capital, own)
    typical = _typical(case, sheet) if fitted else {}
    # The draft knows no triangles or contracts, so its SCR is not that of a modelled company.
    modelled = any(x.triangle for x in stated_lines(case)) or case.settings.health or case.settings.savings
    if fitted and not modelled:
        fitted["scr"] = False
    rows = {}
    for key, filed in _filed(solvency.capital, anchor.other).items():
        found = own.get(key, 0.0 if key.partition(".")[0] in solvency.capital.modules else None)
        row = Charge(filed, found, typical.get(key, 0.0) if key in fitted else None, fitted.get(key, False))
        if max(abs(filed), abs(found or 0.0)) > 1e-7 * solvency.capital.scr:
            rows[key] = row
    rules: dict[str, Carried] = {
        **anchor.parts,
        "discretionary": anchor.discretionary,
        "future_profit": anchor.future_profit,
    }
    drivers = sheet.exposures.drivers
    rests = {key: rule.rate * scalar(drivers[rule.driver]) for key, rule in rules.items() if rule.rate}
    least = 1e-5 * solvency.capital.scr
    return Charges(
        rows,
        anchor,
        rests={key: amount for key, amount in rests.items() if abs(amount) > least},
        scaled=frozenset(key for key, amount in own.items() if abs(amount) > least),
    )
