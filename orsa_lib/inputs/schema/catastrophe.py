"""What a line exposes to the man-made and health catastrophe scenarios of the standard formula."""

from typing import Self

from pydantic import Field, model_validator

from orsa_lib.capital.scenario_losses import SHARES_AFFECTED
from orsa_lib.inputs.schema.base import Section

__all__ = ["CatastropheExposures"]


class Vehicles(Section):
    """The vehicles insured for liability."""

    high_limit: float = Field(0, ge=0, description="Number with no policy limit, or one above €24 million.")
    low_limit: float = Field(0, ge=0, description="Number of the others.")


class Marine(Section):
    """The line's part of the company's largest sums insured."""

    vessel: float = Field(0, ge=0, description="On one vessel: hull, liability and pollution.")
    platform: float = Field(0, ge=0, description="On one offshore platform.")


class LiabilityPremiums(Section):
    """Next year's gross earned premium by group of liability."""

    professional: float = Field(0, ge=0, description="Professional malpractice.")
    employers: float = Field(0, ge=0, description="Employers' liability.")
    directors: float = Field(0, ge=0, description="Directors and officers.")
    general: float = Field(0, ge=0, description="The rest, without householders and self-employed artisans.")
    reinsurance: float = Field(0, ge=0, description="Non-proportional reinsurance of liability.")


class CreditExposures(Section):
    """Credit insurance and suretyship."""

    two_largest: float = Field(0, ge=0, description="The line's part of the two largest exposures together.")
    premium: float = Field(0, ge=0, description="Next year's gross earned premium.")


class OtherPremiums(Section):
    """Next year's gross earned premium of the groups of other catastrophe risk."""

    transport: float = Field(0, ge=0, description="Transport other than marine and aviation.")
    transport_reinsurance: float = Field(0, ge=0, description="Its non-proportional reinsurance.")
    financial_loss: float = Field(0, ge=0, description="Miscellaneous financial loss.")
    casualty_reinsurance: float = Field(0, ge=0, description="Non-proportional, but not general liability.")
    credit_reinsurance: float = Field(0, ge=0, description="Non-proportional, of credit and suretyship.")


class Benefits(Section):
    """What an accident makes payable, in the case's unit."""

    death: float = Field(0, ge=0, description="On death.")
    permanent_disability: float = Field(0, ge=0, description="On permanent disability.")
    temporary_disability: float = Field(0, ge=0, description="On disability that lasts twelve months.")
    treatment: float = Field(0, ge=0, description="For medical treatment.")


class Workplace(Benefits):
    """A country's largest workplace, with the mean benefits of a person in the case's unit."""

    people: float = Field(ge=0, description="Those whom the line insures there.")


class MedicalCover(Section):
    """A country's medical cover, with a person's costs in the case's unit."""

    insured: float = Field(ge=0, description="Number of people.")
    hospital: float = Field(0, ge=0, description="Cost of a stay in hospital.")
    consultation: float = Field(0, ge=0, description="Cost of a consultation.")
    no_care: float = Field(0, ge=0, description="Cost with no formal care.")


class Pandemic(Section):
    """Cover that an infectious disease calls on."""

    income_benefits: float = Field(
        0, ge=0, description="Benefits of income protection if all insured were disabled for good."
    )
    medical: tuple[MedicalCover, ...] = Field((), description="Medical cover, country by country.")


class CatastropheExposures(Section):
    """Each key is a peril. The lines' exposures are pooled before its loss is computed."""

    motor: Vehicles | None = Field(None, description="Motor liability.")
    marine: Marine | None = Field(None, description="Marine.")
    liability: LiabilityPremiums | None = Field(None, description="Liability.")
    credit: CreditExposures | None = Field(None, description="Credit and suretyship.")
    other: OtherPremiums | None = Field(None, description="Other non-life catastrophe risk.")
    mass_accident: dict[str, Benefits] | None = Field(
        None, description="The benefits of all insured together, by two-letter country code."
    )
    accident_concentration: dict[str, Workplace] | None = Field(
        None, description="By country, for workers' compensation and group income protection."
    )
    pandemic: Pandemic | None = Field(None, description="Pandemic.")

    @model_validator(mode="after")
    def _countries_are_known(self) -> Self:
        if unknown := sorted(set(self.mass_accident or ()) - set(SHARES_AFFECTED)):
            known = ", ".join(sorted(SHARES_AFFECTED))
            raise ValueError(f"the mass accident has no scenario for {', '.join(unknown)}; use {known}")
        return self
