"""Between real intervals and a table of days by clock time, in which every day is as long."""

import datetime

import numpy as np
import pandas as pd

HOUR, DAY = pd.Timedelta(hours=1), pd.Timedelta(days=1)
Day = datetime.date | str


def step_of(index: pd.DatetimeIndex) -> pd.Timedelta:
    """The length of a regular index's intervals."""
    return index[1] - index[0]


def days_of(index: pd.DatetimeIndex) -> pd.DatetimeIndex:
    """Each time's date on its own clock, without a zone."""
    days = index.tz_localize(None).normalize().as_unit("us")
    # Pandas 2 garbles the union of two indexes in microseconds if both have a frequency.
    return pd.DatetimeIndex(days, freq=None, name="day")


def slots_of(index: pd.DatetimeIndex, step: pd.Timedelta) -> np.ndarray:
    """Each interval's place on the clock: the two 01:00s of an autumn day share one."""
    return np.asarray((index.tz_localize(None) - days_of(index)) // step)


def instant(day: Day, hour: int, zone: datetime.tzinfo) -> pd.Timestamp:
    """When the clock first shows `hour` or later on that day."""
    clock = pd.Timestamp(pd.Timestamp(day).date()) + hour * HOUR
    return clock.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")


def intervals_of(day: Day, zone: datetime.tzinfo, step: pd.Timedelta = HOUR) -> pd.DatetimeIndex:
    """The starts of a day's intervals: 23, 24 or 25 hours of them."""
    start, end = instant(day, 0, zone), instant(day, 24, zone)
    return pd.date_range(start, end, freq=step, inclusive="left", name="time")


def hourly_mean(series: pd.Series) -> pd.Series:
    """An hour with a missing interval is missing."""
    hours = series.resample("h")
    return hours.mean().where(hours.count() == HOUR // step_of(series.index))


def by_day(frame: pd.DataFrame, days: pd.DatetimeIndex) -> np.ndarray:
    """An array of day, slot and column. A repeated hour is averaged; a skipped one is NaN."""
    step = step_of(frame.index)
    cells = pd.MultiIndex.from_product([days, range(DAY // step)])
    means = frame.groupby([days_of(frame.index), slots_of(frame.index, step)]).mean()
    return means.reindex(cells).to_numpy(float).reshape(len(days), DAY // step, frame.shape[1])


def complete_days(series: pd.Series) -> pd.DatetimeIndex:
    """The days on which every interval has a value."""
    step, counts = step_of(series.index), series.groupby(days_of(series.index)).count()
    lengths = [len(intervals_of(day, series.index.tz, step)) for day in counts.index]
    return counts.index[counts == lengths]


def daily_mean(series: pd.Series) -> pd.Series:
    """The mean of each day's values, by the date on the series' own clock."""
    return series.groupby(days_of(series.index)).mean()


def by_day_and_hour(series: pd.Series) -> pd.DataFrame:
    """Days by 24 hourly means. An hour with any gap, or one that the clock skips, is NaN."""
    hours = series.groupby([days_of(series.index), series.index.hour])
    means = hours.mean().where(hours.count() == hours.size())
    return means.unstack().reindex(columns=range(24)).rename_axis(columns="hour")


def hourly_index(days: pd.DatetimeIndex, zone: str) -> pd.DatetimeIndex:
    """All hours of `days`, in a zone without clock changes."""
    hours = np.add.outer(days.to_numpy(), np.arange(24, dtype="timedelta64[h]")).ravel()
    return pd.DatetimeIndex(hours, name="time").tz_localize(zone)


def span(index: pd.Index) -> str:
    """An index's first and last date, as words for a report."""
    return f"{index.min():%Y-%m-%d} to {index.max():%Y-%m-%d}" if len(index) else "no day"
