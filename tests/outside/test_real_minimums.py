"""The linear MCR from the volumes that real returns publish in S.28, against the one that they filed."""

from pytest import approx

from orsa_lib.capital.exposures import Exposures, LifeExposure, LineExposure
from orsa_lib.capital.minimum import minimum_requirement
from orsa_lib.inputs.filing.business import SEGMENTS
from orsa_lib.inputs.filing.reader import read_return
from orsa_lib.inputs.filing.templates import Templates
from orsa_lib.inputs.regimes import load_regime


def cell(filed, row, single, *composite):
    return filed.amount("S.28.01", row, single) + filed.total("S.28.02", (row,), composite)


def volumes(filed):
    lines = tuple(
        LineExposure(
            name=segment,
            segment=segment,
            earned_premium=0.0,
            next_premium=0.0,
            reserve=cell(filed, 20 + 10 * at, 20, 30, 50),
            written_premium=cell(filed, 20 + 10 * at, 30, 40, 60),
        )
        for at, segment in enumerate(SEGMENTS)
    )
    rows = {"guaranteed": 210, "discretionary": 220, "unit_linked": 230, "other": 240}
    life = {name: cell(filed, row, 50, 90, 110) for name, row in rows.items()}
    life["capital_at_risk"] = cell(filed, 250, 60, 100, 120)
    return Exposures(lines=lines, life=(LifeExposure(name="Life", losses={}, **life),))


def test_the_linear_mcr_is_the_filed_one_wherever_the_return_adds_up(outside):
    regime, matched, silent, others = load_regime("solvency2"), 0, 0, {}
    for path in sorted((outside / "returns").rglob("*.csv")):
        filed = Templates(read_return(path))
        found, published = minimum_requirement(regime, volumes(filed), 0.0), cell(filed, 300, 70, 130)
        if not published:
            silent += 1
        # Some returns round each volume to thousands.
        elif found.overall.linear == approx(published, rel=1e-4, abs=1.5):
            matched += 1
        else:
            others[path.stem] = filed, published
    assert (matched, silent) == (223, 3)
    assert list(others) == [f"onvz_ziektekostenverzekeraar_n_v_{year}" for year in (2017, 2018)]
    for filed, published in others.values():
        # These two write medical expense alone, whose factors are both 4.7%, and filed less than that.
        assert published < 0.99 * 0.047 * filed.total("S.28.01", (20,), (20, 30))
