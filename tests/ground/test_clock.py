"""Days on a local clock."""

import pandas as pd

from flexbid.clock import daily_mean, days_of


def test_daily_series_of_different_periods_join():
    """Pandas 2 garbles such a union if the days carry a frequency."""
    days = pd.date_range("2024-01-01", periods=9, tz="Asia/Taipei")
    early, late = pd.Series(1.0, days[:6]), pd.Series(2.0, days[3:])
    assert list(days_of(early.index).union(days_of(late.index))) == list(days.tz_localize(None))
    joined = pd.DataFrame({"early": daily_mean(early), "late": daily_mean(late)})
    assert joined.sum(axis=1).tolist() == [1, 1, 1, 3, 3, 3, 2, 2, 2]
