"""Hourly forecasts of a whole day from what is known at the market's gate, the day before.

    forecast_day(load_kw, "2024-03-31", "load")

At the gate a bidder has the load metered so far, and all of that day's prices, which cleared a
day earlier. The arena's `Gate` holds that for one day. A model must learn from many days, so a
`GateView` holds it for every day of a history, as features. Nothing here needs TensorFlow.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from flexbid import clock
from flexbid.arena.gate import LOAD, SIGNAL, TEMPERATURE, Gate
from flexbid.clock import DAY, HOUR, Day
from flexbid.errors import FlexbidError

Kind = Literal["load", "net_load", "price"]  # A net load can be negative, and a load cannot.
FEWEST_DAYS = 14  # Of measurements before the first forecast.
_SATURDAY, _SUNDAY, _MONDAY = 5, 6, 0
UNLIKE_MIDWEEK = (_SATURDAY, _SUNDAY, _MONDAY)  # These days get a daily shape of their own.
_RIDGE_STRENGTH = 30.0
_CALM_DAY_ERROR = 0.1  # Bounds the weight of a day that was just as usual.
_FADING_HOURS = 4  # The last hour's surprise says less and less about later hours.
_COMFORT_C = 18  # Homes cool above this temperature, and heat below it.
_REBOUND_HOURS = (1, 2, 3)  # A signal also moves the load this long before and after it.
# One ridge penalty serves all features, and it shrinks a feature more the less that it varies.
# The load's own features vary by some tenths. These units give the others about that spread.
_SYSTEM_LOAD_UNIT = 0.25  # As a share of its usual value.
_PAST_TEMPERATURE_UNIT_C = 10
_FORECAST_TEMPERATURE_UNIT_C = 3
_CALENDAR_SPREAD = 0.3


@dataclass(frozen=True)
class GateView:
    """What was known at each day's gate. Arrays are by day and clock hour."""

    days: pd.DatetimeIndex
    kind: Kind
    actual: np.ndarray  # Not known at the gate: to learn from earlier days, and to score.
    yesterday: np.ndarray  # The latest value known at each hour.
    last_week: np.ndarray
    usual: np.ndarray  # The mean of the last seven.
    level: np.ndarray  # One positive number a day, which makes cheap and dear weeks alike.
    features: np.ndarray  # day, hour, feature
    holidays: frozenset[date] = frozenset()

    @classmethod
    def from_gate(cls, gate: Gate, days: int | None = None) -> "GateView":
        """The view of the net load in the last `days` of an arena's gate, whose day comes last."""

        def hourly(column: str) -> pd.DataFrame:
            table = gate.by_day(column, days)
            return pd.DataFrame(table.to_numpy().reshape(len(table), 24, -1).mean(2), table.index)

        drivers = {name: hourly(name) for name in (TEMPERATURE, SIGNAL) if name in gate.columns}
        if TEMPERATURE in drivers:
            drivers["temperature_forecast_c"] = drivers[TEMPERATURE]
        return _view(hourly(LOAD), "net_load", gate.gate_hour, drivers, gate.holidays)

    @property
    def weekdays(self) -> np.ndarray:
        """Each day's number from Monday, which is 0. A holiday counts as a Sunday."""
        return np.where(_is_holiday(self.days, self.holidays), _SUNDAY, self.days.day_of_week)

    def targets(self) -> np.ndarray:
        """What the models learn: each hour's departure from the usual, in units of the level."""
        return (self.actual - self.usual) / self.level

    def last_whole_day(self, position: int) -> int:
        """The last day that is wholly known at the gate of the day at `position`."""
        return position - (1 if self.kind == "price" else 2)


def view_from_gate(
    history: pd.Series,
    kind: Kind,
    gate_hour: int,
    drivers: pd.DataFrame | None = None,
    until: Day | None = None,
    holidays: Collection[date] = (),
) -> GateView:
    """The view of every day of `history`, or of every day up to `until`.

    `drivers` is hourly. A forecast among them must be as it was known at each gate.
    """
    dates = clock.days_of(history.index)
    days = pd.date_range(dates[0], dates[-1] if until is None else until)
    tables = {
        name: _table(series.tz_convert(history.index.tz), days)
        for name, series in ({} if drivers is None else drivers).items()
    }
    return _view(_table(clock.hourly_mean(history), days), kind, gate_hour, tables, holidays)


def _view(
    actual: pd.DataFrame,
    kind: Kind,
    gate_hour: int,
    drivers: dict[str, pd.DataFrame],
    holidays: Collection[date],
) -> GateView:
    """From tables of days by 24 clock hours."""
    seen = _seen_at_gate(actual, 24 if kind == "price" else gate_hour)
    yesterday, usual = seen.ffill(), _recent_mean(seen, 7)
    last_week = _last_like_day(actual, holidays).fillna(usual)
    level = usual.abs().mean(axis=1)
    level = level.where(level > 0, 1.0).to_numpy()[:, None]

    def relative(table: pd.DataFrame | np.ndarray) -> np.ndarray:
        return (np.asarray(table) - usual.to_numpy()) / level

    latest = relative(yesterday)
    newest_hour = 23 if kind == "price" else (gate_hour - 1) % 24
    columns = [
        latest,
        relative(yesterday.shift(1)),
        relative(last_week),
        relative(_recent_mean(seen, 28)),
        relative(_recent_median(seen, 14)),
        relative(_with_neighbouring_hours(usual)),
        relative(_with_neighbouring_hours(yesterday)),
        usual.to_numpy() / level - 1,
        latest.mean(axis=1, keepdims=True),
        latest[:, [newest_hour]],
        latest[:, [newest_hour]] * np.exp(-np.arange(24) / _FADING_HOURS),
        *_driver_features(drivers, gate_hour),
    ]
    features = np.stack([np.broadcast_to(column, actual.shape) for column in columns], axis=2)
    return GateView(
        actual.index,
        kind,
        actual.to_numpy(),
        yesterday.to_numpy(),
        last_week.to_numpy(),
        usual.to_numpy(),
        level,
        np.nan_to_num(features),
        frozenset(holidays),
    )


def linear_forecasts(view: GateView, positions: np.ndarray) -> np.ndarray:
    """Forecasts of the days at `positions`, by day and clock hour, in the series' own unit."""
    return apply_linear(view, positions, linear_coefficients(view, positions))


def apply_linear(view: GateView, positions: np.ndarray, coefficients: np.ndarray) -> np.ndarray:
    """The forecasts of the days at `positions`, from one row of `linear_coefficients` for each."""
    change = _with_calendar(view)[positions] @ coefficients[:, :, None]
    return from_change(view, positions, change[:, :, 0])


def linear_coefficients(view: GateView, positions: np.ndarray) -> np.ndarray:
    """The linear model as fitted at the gate of each of `positions`, by day and feature.

    One ridge regression serves all hours. It is refitted at each gate on every day known by then,
    from running sums of the normal equations.
    """
    inputs, targets = _with_calendar(view), view.targets()
    known = ~np.isnan(targets)
    rows = inputs * known[:, :, None]
    # Days far from the usual, such as price spikes, would otherwise decide the fit.
    weights = 1 / (_CALM_DAY_ERROR + np.abs(np.nan_to_num(targets)).mean(axis=1))[:, None, None]
    gram = np.cumsum(weights * (rows.transpose(0, 2, 1) @ rows), axis=0)
    moment = np.cumsum(weights * (rows.transpose(0, 2, 1) @ np.nan_to_num(targets)[..., None]), 0)
    last = [view.last_whole_day(position) for position in positions]
    ridge = _RIDGE_STRENGTH * np.eye(inputs.shape[2])
    return np.linalg.solve(gram[last] + ridge, moment[last])[:, :, 0]


def from_change(view: GateView, positions: np.ndarray, change: np.ndarray) -> np.ndarray:
    """Back from the scale of `GateView.targets` to the series' unit. A load stops at zero."""
    forecast = view.usual[positions] + view.level[positions] * change
    return np.maximum(forecast, 0) if view.kind == "load" else forecast


def forecastable(view: GateView) -> np.ndarray:
    """Whether each day has enough history behind its gate."""
    hours_measured = np.cumsum((~np.isnan(view.actual)).sum(axis=1))
    last = np.array([view.last_whole_day(position) for position in range(len(view.days))])
    enough = (last >= 0) & (hours_measured[np.maximum(last, 0)] >= 24 * FEWEST_DAYS)
    return enough & ~np.isnan(view.usual).any(axis=1)


def judged_days(view: GateView, position: int) -> np.ndarray:
    """The positions of the days that had a forecast and are over at the gate of `position`."""
    return np.flatnonzero(forecastable(view)[: view.last_whole_day(position) + 1])


def forecast_day(
    history: pd.Series,
    day: Day,
    kind: Kind,
    gate_hour: int = 5,
    drivers: pd.DataFrame | None = None,
    holidays: Collection[date] = (),
) -> pd.Series:
    """The linear forecast of `day`, for each of its 23, 24 or 25 hours in the history's zone.

    `history` has regular zone-aware interval starts of an hour or less, and NaN for gaps.
    What it holds from after the gate is not used. `holidays` are treated as Sundays.
    """
    view = _view_until(history, day, kind, gate_hour, drivers, holidays)
    hours = clock.intervals_of(day, history.index.tz)
    forecast = linear_forecasts(view, np.array([len(view.days) - 1]))[0]
    return pd.Series(forecast[hours.hour], hours, name=history.name)


def past_forecasts(
    history: pd.Series,
    day: Day,
    kind: Kind,
    gate_hour: int = 5,
    drivers: pd.DataFrame | None = None,
    holidays: Collection[date] = (),
) -> tuple[np.ndarray, np.ndarray]:
    """The linear forecasts of the days that are over at `day`'s gate, and what then happened.

    Both are by day and clock hour, oldest first, and may be empty.
    """
    view = _view_until(history, day, kind, gate_hour, drivers, holidays)
    positions = judged_days(view, len(view.days) - 1)
    return linear_forecasts(view, positions), view.actual[positions]


def _view_until(
    history: pd.Series,
    day: Day,
    kind: Kind,
    gate_hour: int,
    drivers: pd.DataFrame | None,
    holidays: Collection[date],
) -> GateView:
    name, index = history.name or f"the {kind} history", history.index
    if not isinstance(index, pd.DatetimeIndex) or index.tz is None or len(index) < 2:
        raise FlexbidError(f"{name} needs an index of at least two times with a time zone")
    step = clock.step_of(index)
    if step <= 0 * HOUR or HOUR % step or ((index[1:] - index[:-1]) != step).any():
        raise FlexbidError(f"{name} needs regular steps that divide an hour, with NaN for gaps")
    last = pd.Timestamp(pd.Timestamp(day).date())
    if last >= clock.days_of(index)[0] + FEWEST_DAYS * DAY:
        view = view_from_gate(history, kind, gate_hour, drivers, last, holidays)
        if forecastable(view)[-1]:
            return view
    raise FlexbidError(
        f"{name} ({index[0]:%Y-%m-%d} to {index[-1]:%Y-%m-%d}) is too short: a forecast of "
        f"{last:%Y-%m-%d} needs {FEWEST_DAYS} days of measurements before its gate"
    )


def _table(hourly: pd.Series, days: pd.DatetimeIndex) -> pd.DataFrame:
    return pd.DataFrame(clock.by_day(hourly.to_frame(), days)[:, :, 0], days)


def _seen_at_gate(table: pd.DataFrame, gate_hour: int) -> pd.DataFrame:
    """Row d: the hours of day d-1 that are over at the gate, and the rest from day d-2."""
    is_over = np.arange(24) < gate_hour
    return pd.DataFrame(np.where(is_over, table.shift(1), table.shift(2)), table.index)


def _recent_mean(table: pd.DataFrame, days: int) -> pd.DataFrame:
    windows = _last_days(table, days)
    count = (~np.isnan(windows)).sum(axis=2)
    means = np.nansum(windows, axis=2) / np.where(count > 0, count, np.nan)
    return pd.DataFrame(means, table.index).ffill()


def _recent_median(table: pd.DataFrame, days: int) -> np.ndarray:
    ordered = np.sort(_last_days(table, days))  # Gaps come last.
    count = (~np.isnan(ordered)).sum(axis=2, keepdims=True)
    return np.take_along_axis(ordered, np.dstack([count - 1, count]) // 2, axis=2).mean(axis=2)


def _last_days(table: pd.DataFrame, days: int) -> np.ndarray:
    """By day and hour, the values of the days up to it. `rolling` takes one column at a time."""
    padded = np.vstack([np.full((days - 1, table.shape[1]), np.nan), table.to_numpy()])
    return sliding_window_view(padded, days, axis=0)


def _with_neighbouring_hours(table: pd.DataFrame) -> np.ndarray:
    """Each hour's mean with the hours before and after it on the same day, less any gaps."""
    padded = np.pad(table.to_numpy(), ((0, 0), (1, 1)), constant_values=np.nan)
    three = np.stack([padded[:, :-2], padded[:, 1:-1], padded[:, 2:]])
    count = (~np.isnan(three)).sum(axis=0)
    return np.nansum(three, axis=0) / np.where(count > 0, count, np.nan)


def _is_holiday(days: pd.DatetimeIndex, holidays: Collection[date]) -> np.ndarray:
    return np.isin(days.to_numpy().astype("datetime64[D]"), np.array([*holidays], "datetime64[D]"))


def _last_like_day(actual: pd.DataFrame, holidays: Collection[date]) -> pd.DataFrame:
    """Row d: the same weekday a week earlier, or more weeks earlier if that was a holiday.

    A holiday takes the last Sunday that was over at its gate.
    """
    is_holiday, weekdays = _is_holiday(actual.index, holidays), actual.index.day_of_week.to_numpy()
    since_sunday = np.where(weekdays == _MONDAY, 8, weekdays + 1)
    source = np.arange(len(actual)) - np.where(is_holiday, since_sunday, 7)
    while (unlike := (source >= 0) & ~is_holiday & is_holiday[source.clip(0)]).any():
        source[unlike] -= 7
    values = np.where(source[:, None] >= 0, actual.to_numpy()[source.clip(0)], np.nan)
    return pd.DataFrame(values, actual.index)


def _driver_features(tables: dict[str, pd.DataFrame], gate_hour: int) -> list[np.ndarray]:
    """Each driver as a departure from its own last days. A gap becomes no departure."""
    features = []
    if (system := tables.get("system_forecast_mw")) is not None:
        usual = _recent_mean(system.shift(1), 7)
        for expected in (system, system.shift(1), system.shift(2)):
            features += _hours_and_day((expected / usual.where(usual > 0) - 1) / _SYSTEM_LOAD_UNIT)
    if (gas := tables.get("gas_price")) is not None:
        known = _seen_at_gate(gas, gate_hour).mean(axis=1)
        usual = known.rolling(7, min_periods=1).mean()
        features.append((known / usual.where(usual > 0) - 1).to_numpy()[:, None])
    if (temperature := tables.get(TEMPERATURE)) is not None:
        for degrees in _cooling_and_heating(_seen_at_gate(temperature, gate_hour).mean(axis=1)):
            departure = degrees - degrees.rolling(7, min_periods=1).mean()
            features.append(departure.to_numpy()[:, None] / _PAST_TEMPERATURE_UNIT_C)
    if (expected := tables.get("temperature_forecast_c")) is not None:
        for degrees in _cooling_and_heating(expected):
            departure = degrees - _recent_mean(_seen_at_gate(degrees, gate_hour), 7)
            features += _hours_and_day(departure / _FORECAST_TEMPERATURE_UNIT_C)
    if (signal := tables.get(SIGNAL)) is not None:
        features += _signal_features(signal, gate_hour)
    return features


def _hours_and_day(departure: pd.DataFrame) -> list[np.ndarray]:
    return [departure.to_numpy(), departure.mean(axis=1).to_numpy()[:, None]]


def _cooling_and_heating(temperature_c: pd.DataFrame) -> list[pd.DataFrame]:
    return [np.maximum(sign * (temperature_c - _COMFORT_C), 0) for sign in (1, -1)]


def _signal_features(signal: pd.DataFrame, gate_hour: int) -> list[np.ndarray]:
    """Whether an announced signal is above or below its normal value, now and in nearby hours."""
    normal = signal.median(axis=1).expanding().median()
    side = np.sign(signal.sub(normal, axis=0)).fillna(0)
    features = []
    for announced in (side.clip(lower=0), side.clip(upper=0)):
        seen = _seen_at_gate(announced, gate_hour)
        # The usual load and yesterday's hold the answers to earlier signals.
        usual = _recent_mean(seen, 7).to_numpy()
        departure = np.pad(np.nan_to_num(announced.to_numpy() - usual), ((0, 0), (24, 24)))
        features += [departure[:, 24:48], seen.to_numpy() - usual]
        for direction in (1, -1):
            nearby = [np.roll(departure, direction * hours, axis=1) for hours in _REBOUND_HOURS]
            features.append(np.mean(nearby, axis=0)[:, 24:48] * (announced.to_numpy() == 0))
    return features


def _with_calendar(view: GateView) -> np.ndarray:
    """Adds the weekday, and a smooth daily shape for Saturdays, Sundays and Mondays."""
    weekdays = np.eye(7)[view.weekdays][:, None, :]
    angles = np.outer(np.arange(24), [1, 2, 3]) * 2 * np.pi / 24
    shape = np.column_stack([np.ones(24), np.sin(angles), np.cos(angles)])[None]
    blocks = [weekdays.repeat(24, axis=1), *(weekdays[:, :, [d]] * shape for d in UNLIKE_MIDWEEK)]
    return np.concatenate([view.features, *(_CALENDAR_SPREAD * block for block in blocks)], axis=2)
