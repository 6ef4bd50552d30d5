"""One line of the summary."""

from dataclasses import dataclass
from typing import Literal

from orsa_lib.report.text import Markup

__all__ = ["Finding", "colour_of"]

Colour = Literal["green", "amber", "red", "grey"]


@dataclass(frozen=True)
class Finding:
    """One line of the summary. `study` is the chapter that gives the evidence."""

    study: str
    topic: str
    colour: Colour
    text: Markup
    decision: Markup | None = None
    reverses: bool = False
    """Whether another reasonable assumption changes the verdict."""


def colour_of(*, red: object = False, amber: object = False) -> Colour:
    """The worst that holds."""
    return "red" if red else "amber" if amber else "green"
