"""From a series and its drivers to the examples of equation (1), for a forecast one step ahead.

Nothing here looks forward: a row holds what was known when its interval ended, and the scaler
and the components are fitted on the training period alone.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view
from sklearn.decomposition import PCA
from sklearn.preprocessing import MinMaxScaler

from flexbid.errors import FlexbidError

PARTS = ("training", "validation", "test")
FORECAST_DRIVER = "system_forecast_mw"  # The one driver that is known before its interval.
_LONGEST_INTERPOLATED = pd.Timedelta(hours=2)
_FEWEST_WINDOWS = 24
_LONG_HISTORY_STEPS = 8


@dataclass(frozen=True)
class Windows:
    """One example for each measured value that has a whole window before it."""

    times: pd.DatetimeIndex  # Of the value to forecast.
    part: np.ndarray  # One of PARTS.
    actual: np.ndarray
    # example, step, channel. The channels are the series, and its value at the next step's time
    # of day: a day earlier, a week earlier, and on average over that week.
    history: np.ndarray
    volatility: np.ndarray  # The mean size of a step in the last day, plus a floor.
    features: np.ndarray  # example, feature: the last row's, scaled
    components: np.ndarray  # example, step, principal component
    feature_names: tuple[str, ...]
    explained_variance: np.ndarray  # The share of every component, kept or not.
    lowest: float  # The series' range in training, for equation (2).
    highest: float
    # `history` over at least eight steps, so that a short window weakens no linear baseline.
    long_history: np.ndarray | None = None

    def rows(self, part: str) -> np.ndarray:
        """The positions of the examples in one of `PARTS`."""
        return np.flatnonzero(self.part == part)


def split_in_time(index: pd.DatetimeIndex, validation: float, test: float) -> pd.Series:
    """The part that each interval belongs to. Gaps count, so the dates do not depend on them."""
    starts = np.round(len(index) * np.array([1 - validation - test, 1 - test]))
    return pd.Series(np.array(PARTS)[np.digitize(np.arange(len(index)), starts)], index)


def without_outliers(series: pd.Series, parts: pd.Series, fence: float | None) -> pd.Series:
    """Make gaps of the training values that lie `fence` interquartile ranges beyond a quartile.

    The validation and test periods keep every value, so no error is hidden.
    """
    training = parts == "training"
    low, high = series[training].quantile([0.25, 0.75])
    if fence is None or not high > low:
        return series
    margin = fence * (high - low)
    return series.mask(training & ~series.between(low - margin, high + margin))


def interpolate_short_gaps(series: pd.Series) -> pd.Series:
    """Bridge gaps of up to two hours with straight lines, and leave longer ones as they are."""
    missing = series.isna()
    length = missing.groupby((~missing).cumsum()).transform("sum")
    short = length * (series.index[1] - series.index[0]) <= _LONGEST_INTERPOLATED
    return series.interpolate(limit_area="inside").where(~missing | short)


def feature_table(index: pd.DatetimeIndex, drivers: pd.DataFrame) -> pd.DataFrame:
    """Row t: the calendar of the next interval, and the hourly `drivers` as known when t ends."""
    coming = index + (index[1] - index[0])
    day_angle = 2 * np.pi * (coming.hour + coming.minute / 60) / 24
    week_angle = 2 * np.pi * coming.day_of_week / 7
    table = {
        "time_of_day_sin": np.sin(day_angle),
        "time_of_day_cos": np.cos(day_angle),
        "half_day_sin": np.sin(2 * day_angle),
        "half_day_cos": np.cos(2 * day_angle),
        "weekday_sin": np.sin(week_angle),
        "weekday_cos": np.cos(week_angle),
        "weekend": coming.day_of_week >= 5,
    }

    def latest(name: str, hours_before: int) -> np.ndarray:
        times = coming - pd.Timedelta(hours=hours_before)
        return drivers[name].dropna().reindex(times, method="ffill").to_numpy()

    for name in drivers:
        if name == FORECAST_DRIVER:
            table[name] = latest(name, 0)
            table["system_ramp_mw"] = latest(name, 0) - latest(name, 1)
            table["system_ramp_yesterday_mw"] = latest(name, 24) - latest(name, 25)
        else:
            table[name] = latest(name, 1)
    return pd.DataFrame({name: np.asarray(column, float) for name, column in table.items()}, index)


def make_windows(
    series: pd.Series,
    drivers: pd.DataFrame,
    parts: pd.Series,
    steps: int,
    explained_variance: float,
) -> Windows:
    """Cut `series` into examples of `steps` intervals each, none of which spans a long gap.

    The calendar and the hourly `drivers` are scaled to their range in training (2), and reduced to
    the principal components that hold `explained_variance`. `parts` names each interval's part.
    """
    training = (parts == "training").to_numpy()
    table = feature_table(series.index, drivers)
    table = table.loc[:, table[training].nunique() > 1]
    table = table.fillna(table[training].mean())
    scaled = MinMaxScaler().fit(table[training]).transform(table)
    pca = PCA(svd_solver="full").fit(scaled[training])
    kept = np.searchsorted(pca.explained_variance_ratio_.cumsum(), explained_variance) + 1

    filled = interpolate_short_gaps(series)
    per_day = pd.Timedelta(days=1) // (series.index[1] - series.index[0])
    earlier = pd.DataFrame({days: filled.shift(days * per_day - 1) for days in range(1, 8)})
    usual = earlier.mean(axis=1)
    channels = [filled, earlier[1].fillna(usual), earlier[7].fillna(usual), usual]
    extra = max(_LONG_HISTORY_STEPS - steps, 0)
    padded = np.pad(np.column_stack(channels), ((extra, 0), (0, 0)), constant_values=np.nan)
    longer = _windows(padded, extra + steps)
    history = longer[:, extra:]
    volatility = filled.diff().abs().rolling(per_day, min_periods=1).mean()
    volatility = volatility.fillna(0) + volatility[training].mean() / 2
    # A window must end on a measurement: an interpolated end would be made of the answer.
    measured = series.notna().to_numpy()
    usable = measured[steps:] & measured[steps - 1 : -1] & ~np.isnan(history).any(axis=(1, 2))
    windows = Windows(
        times=series.index[steps:][usable],
        part=parts.to_numpy(str)[steps:][usable],
        actual=series.to_numpy()[steps:][usable],
        history=history[usable],
        volatility=volatility.to_numpy()[steps - 1 : -1][usable],
        features=scaled[steps - 1 : -1][usable],
        components=_windows(pca.transform(scaled)[:, :kept], steps)[usable],
        feature_names=tuple(table),
        explained_variance=pca.explained_variance_ratio_,
        lowest=float(series[training].min()),
        highest=float(series[training].max()),
        long_history=np.where(np.isnan(longer), history[:, :1], longer)[usable],
    )
    _check_enough(windows, series, parts)
    return windows


def _windows(rows: np.ndarray, steps: int) -> np.ndarray:
    return sliding_window_view(rows[:-1], steps, axis=0).transpose(0, 2, 1)


def _check_enough(windows: Windows, series: pd.Series, parts: pd.Series) -> None:
    for part in PARTS:
        if (count := len(windows.rows(part))) < _FEWEST_WINDOWS:
            span = parts.index[parts == part]
            dates = f" ({span[0]:%Y-%m-%d} to {span[-1]:%Y-%m-%d})" if len(span) else ""
            raise FlexbidError(
                f"{series.name}: the {part} period{dates} has {count} windows without a gap and "
                f"needs {_FEWEST_WINDOWS}; give a longer history or change two_level.split"
            )
    if windows.highest == windows.lowest:
        raise FlexbidError(f"{series.name} is constant in the training period")
