"""What the models are called in the chapter."""

from orsa_lib.report.text import capitalised

__all__ = ["NAMES", "title"]

NAMES = {
    "bootstrap": "plain bootstrap",
    "gbm": "GBM",
    "block": "block bootstrap",
    "stationary": "stationary bootstrap",
    "pareto": "Pareto bootstrap",
    "markov": "Markov bootstrap",
    "filtered": "filtered bootstrap",
    "bootstrap_rolling": "rolling bootstrap",
    "gbm_rolling": "rolling GBM",
}


def title(model: str) -> str:
    """The model's name at the head of a row."""
    return capitalised(NAMES[model])
