"""Build an insurer's Own Risk and Solvency Assessment from a folder of its own files."""

__all__ = ["__version__"]

__version__ = "0.1.0"
