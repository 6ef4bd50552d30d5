"""One published figure beside ours."""

from dataclasses import dataclass

__all__ = ["Replication"]


@dataclass(frozen=True)
class Replication:
    """A figure as `source` prints it, and as this library computes it now.

    `tolerance` is the gap that rounding or simulation noise accounts for. A larger gap needs an
    `explanation`. `format` is a Python format for both figures, such as ",.0f" or ".2%". `error` is
    the standard error of ours, if it is simulated.
    """

    source: str
    figure: str
    published: float
    ours: float
    tolerance: float
    format: str = ",.4f"
    explanation: str = ""
    error: float = 0.0

    @property
    def agrees(self) -> bool:
        """Whether the two figures are within the tolerance."""
        return abs(self.ours - self.published) <= self.tolerance
