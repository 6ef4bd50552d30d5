"""The premium and reserve charge per scenario, against solvency2sf, which takes one scenario a call."""

from harness import compare, measure  # isort: skip

import numpy as np
import pandas as pd
from solvency2sf import scr_nl_premres

from orsa_lib.capital.exposures import LineExposure
from orsa_lib.capital.lines import premium_reserve_charge
from orsa_lib.inputs.regimes import load_regime

SCENARIOS, PEER_SCENARIOS = 10_000, 20
SEGMENTS = {"motor_liability": "mtpl", "other_motor": "mod", "fire": "prop", "general_liability": "liab"}


def main():
    regime = load_regime("solvency2")
    noise = np.random.default_rng(1).lognormal(0, 0.2, (2, len(SEGMENTS), SCENARIOS))
    premiums, reserves = noise * np.array([[6000, 3000, 20000, 2000], [10000, 5000, 7000, 1000]])[..., None]
    index = pd.MultiIndex.from_product([["WE"], SEGMENTS.values()], names=["s2region", "s2model"])
    frames = [
        pd.DataFrame({"vol_p": premiums[:, i], "vol_r": reserves[:, i]}, index) for i in range(PEER_SCENARIOS)
    ]

    def ours():
        lines = [
            LineExposure(
                name=name, segment=name, earned_premium=premium, next_premium=premium, reserve=reserve
            )
            for name, premium, reserve in zip(SEGMENTS, premiums, reserves, strict=True)
        ]
        return premium_reserve_charge(regime, lines)

    def peer():
        return [scr_nl_premres(frame) for frame in frames]

    np.testing.assert_allclose(ours()[:PEER_SCENARIOS], peer(), rtol=1e-12)
    compare(
        f"premium and reserve charge, per scenario ({SCENARIOS:,} for us, {PEER_SCENARIOS} for the peer)",
        measure(ours, repeats=20),
        "`solvency2sf`",
        measure(peer),
        target=10_000,
        scale=SCENARIOS / PEER_SCENARIOS,
    )


if __name__ == "__main__":
    main()
