"""Write the invented swaption and equity volatilities of the examples.

The shapes are smooth and humped, and deliberately not of the generator's own form, so that the
calibration has an error to report. The levels are judgements, not quotes.
"""

from math import exp, log
from pathlib import Path

MARKET = Path(__file__).resolve().parents[1] / "market"
EXPIRIES = (1, 2, 3, 5, 7, 10, 15, 20)
TENORS = (1, 2, 3, 5, 7, 10, 15, 20, 25, 30)
CALL_EXPIRIES = (1, 2, 3, 4, 5, 7, 9, 10, 25)
# Date: level of the swaption surface, extra at its short corner, short and long equity volatility.
LEVELS = {
    "2005-12-31": (0.0092, -0.10, 0.145, 0.215),
    "2006-12-31": (0.0080, -0.12, 0.135, 0.200),
    "2007-12-31": (0.0098, 0.22, 0.225, 0.255),
}


def swaption(expiry: int, tenor: int, level: float, corner: float) -> float:
    fading = (1 + expiry / 16) ** -0.55 * (1 + tenor / 14) ** -0.30
    return 1.15 * level * fading * (1 + corner * exp(-expiry / 2.5 - tenor / 6))


def call(expiry: int, short: float, long: float) -> float:
    return short + (long - short) * log(expiry) / log(CALL_EXPIRIES[-1])


def main() -> None:
    swaptions, calls = ["date,expiry,tenor,volatility"], ["date,expiry,volatility"]
    for date, (level, corner, short, long) in LEVELS.items():
        for expiry in EXPIRIES:
            swaptions += [f"{date},{expiry},{n},{swaption(expiry, n, level, corner):.5f}" for n in TENORS]
        calls += [f"{date},{expiry},{call(expiry, short, long):.4f}" for expiry in CALL_EXPIRIES]
    (MARKET / "synthetic_swaption_volatilities.csv").write_text("\n".join(swaptions) + "\n")
    (MARKET / "synthetic_equity_volatilities.csv").write_text("\n".join(calls) + "\n")


if __name__ == "__main__":
    main()
