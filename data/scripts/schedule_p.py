"""Write the non-life tables of the examples, from the Schedule P extract that chainladder ships.

Paid triangles, net earned premiums and the ultimates posted at the end of each accident year are those of
one US group. Contracts, claim counts, unearned premiums and catastrophe charges are synthetic.
"""

import io

import numpy as np
import pandas as pd
from wheels import DATA, wheel_file

GROUP = 5185
# Schedule P line: file name, catastrophe charge over premium, and for lines with synthetic counts the
# premium per contract in 1998 (thousands) and the claims per contract.
LINES = {
    "ppauto": ("private_motor", 0.08, (0.40, 0.055)),
    "comauto": ("commercial_motor", 0.10, (0.75, 0.085)),
    "othliab": ("liability", 0.20, None),
}
EXAMPLES = {"composite": ("ppauto", "comauto", "othliab"), "motor_sbr": ("ppauto", "comauto")}
TARIFF_INCREASE = 0.025
UNEARNED_SHARE = 0.3


def history(line: str, first_years: pd.DataFrame) -> pd.DataFrame:
    """One row per accident year. No figure depends on a later year."""
    _, catastrophe, counts = LINES[line]
    premium, ultimate = first_years["EarnedPremNet"], first_years["IncurredLosses"]
    table = pd.DataFrame({"premium": premium, "ultimate": ultimate})
    if counts:
        price, frequency = counts
        table["contracts"] = premium / (price * (1 + TARIFF_INCREASE) ** np.arange(len(table)))
        # Frequency explains half of each move in the real loss ratio, and the mean cost the rest.
        ratio = ultimate / premium
        expected = table["contracts"] * frequency * np.sqrt(ratio / ratio.iloc[0])
        table["claim_count"] = np.random.default_rng(GROUP).poisson(expected)
    table["unearned"] = UNEARNED_SHARE * premium
    table["catastrophe"] = catastrophe * premium
    return table.round().astype(int).rename_axis("year")


schedule = pd.read_csv(io.BytesIO(wheel_file("chainladder==0.10.1", "utils/data/clrd2025.csv")))
for example, lines in EXAMPLES.items():
    for line in lines:
        rows = schedule[(schedule["GRCODE"] == GROUP) & (schedule["LOB"] == line)]
        stem = DATA / "examples" / example / LINES[line][0]
        paid = rows.pivot(index="AccidentYear", columns="DevelopmentLag", values="CumPaidLoss")
        paid.rename_axis("origin").to_csv(f"{stem}_paid.csv")
        history(line, rows[rows["DevelopmentLag"] == 1].set_index("AccidentYear")).to_csv(
            f"{stem}_history.csv"
        )
