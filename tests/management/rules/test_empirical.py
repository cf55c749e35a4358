import numpy as np
import pandas as pd
import pytest

import mse
from tests.management.cases import advise, table

PEERS = {
    "AvC": mse.AverageCatch(),
    "CC1": mse.RecentCatch(),
    "Islope1": mse.IndexSlope(),
    "Itarget1": mse.IndexTarget(),
    "Ltarget1": mse.LengthTarget(),
    "LstepCC1": mse.LengthStep(),
    "GB_slope": mse.CappedIndexSlope(),
    "Iratio": mse.IndexRatio(),
    "SBT1": mse.AsymmetricIndexSlope(standardise=False),
}


def test_every_row_of_the_reference(shared):
    folder = shared / "reference" / "rules"
    data, rows = (pd.read_csv(folder / f"dlm_{name}.csv") for name in ("series", "advice"))
    assert len(rows) == 108
    for row in rows.itertuples():
        advice = advise(
            PEERS[row.procedure],
            data[(data.case == row.case) & (data.year <= row.last_data_year)].drop(columns="case"),
            last_advice=None if np.isnan(row.last_advice) else row.last_advice,
            first_advice_year=row.last_historical_year + 1,
        )
        assert advice.catch == pytest.approx(row.advice, rel=1e-9), row


GROWING = table(index=np.exp(0.1 * np.arange(10)))
SHRUNK = table(mean_length=[42.0] * 5 + [38] * 5)


@pytest.mark.parametrize(
    ("procedure", "frame", "expected"),
    [
        (mse.AverageCatch(), table(catch=range(10)), 4.5),
        (mse.RecentCatch(multiplier=2), table(catch=range(10)), 14),
        (mse.IndexSlope(), GROWING, 80 * 1.04),
        (mse.IndexSlope(), GROWING.drop(7), 80 * 1.04),
        (mse.CappedIndexSlope(gain=5), GROWING, 120),
        (mse.IndexRatio(), table(), 110),
        (mse.AsymmetricIndexSlope(), table(index=np.arange(10) + 95.5), 103),
        (mse.AsymmetricIndexSlope(), table(index=104.5 - np.arange(10)), 98.5),
        (mse.IndexTarget(), table(index=1), 50 * (1 + 0.2 / 0.7)),
        (mse.LengthTarget(threshold=1), SHRUNK, 50 * 0.95**2),
        (mse.LengthStep(), SHRUNK, 90),
    ],
)
def test_by_hand(procedure, frame, expected):
    assert advise(procedure, frame).catch == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    ("procedure", "frame", "message"),
    [
        (mse.IndexSlope(), table(index=[1] * 8 + [0, 1]), "zero in 2019, which has no logarithm"),
        (mse.IndexSlope(), table(index=[1] * 6 + [None] * 4), "missing in 2017 to 2020"),
        (mse.IndexRatio(), table(catch=[1] * 9 + [None]), "catch is missing in 2020"),
        (mse.LengthStep(), table()[1:], "needs 10 years of mean_length"),
        (mse.AsymmetricIndexSlope(gain_down=9), table(index=range(10, 0, -1)), "negative"),
    ],
)
def test_refusals(procedure, frame, message):
    with pytest.raises(mse.InputError, match=message):
        advise(procedure, frame)
