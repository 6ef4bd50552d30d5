"""What can stop a chapter or a build, other than bad input."""

__all__ = ["BuildError", "NotApplicableError"]


class BuildError(RuntimeError):
    """A notebook, the book or the PDF failed. `details` holds the traceback, if there is one."""

    def __init__(self, message: str, *, details: str = "") -> None:
        super().__init__(message)
        self.details = details


class NotApplicableError(Exception):
    """The study has nothing to work on in this case. A build leaves it out and gives the reason."""

    def _render_traceback_(self) -> list[str]:
        """What a notebook shows in place of the traceback."""
        return [f"This study does not apply: {self}."]
