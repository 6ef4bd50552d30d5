"""The `dependence` section: how the risks of the SCR occur together in the scenarios."""

from typing import Annotated, Literal

from pydantic import Field

from orsa_lib.inputs.schema.base import Section

__all__ = ["Dependence"]

Module = Literal["market", "default", "life", "health", "nonlife"]


class Dependence(Section):
    """From format 2, every risk of the SCR occurs in the scenarios, joined by a Gaussian copula."""

    correlations: dict[Module, dict[Module, Annotated[float, Field(ge=-1, le=1)]]] = Field(
        {}, description="Between modules, such as `market: {nonlife: 0.1}`; by default the regime's."
    )
    operational: float = Field(
        1.0,
        ge=0,
        le=1,
        description="Correlation of operational losses with all others. The SCR adds them, which is 1.",
    )
    loss_shape: float = Field(
        1.0,
        ge=0.1,
        le=2,
        description="σ of the logarithm of a loss that is drawn at its charge. A larger one has the same "
        "99.5% point, with calmer usual years and worse rare ones.",
    )
