"""What the savings chapter calls its proxies and shocks."""

__all__ = ["PROXY_NAMES", "SHOCK_NAMES"]

PROXY_NAMES = {"closed_form": "the closed form", "least_squares": "least-squares Monte Carlo"}
SHOCK_NAMES = {
    "base": "No shock",
    "rate_up": "Rates rise",
    "rate_down": "Rates fall",
    "equity": "Equity",
    "property": "Property",
    "spread": "Spread",
    "mortality": "Mortality",
    "longevity": "Longevity",
    "catastrophe": "Life catastrophe",
    "expense": "Expense",
    "lapse_up": "Lapses rise",
    "lapse_down": "Lapses fall",
    "lapse_mass": "Mass lapse",
}
