"""What our bidders know of each interval, made so that no row sees past its own gate.

Every array here is days by clock slots, as from `Gate.by_day`, and its last row is the day to bid
for. Earlier rows are the examples to learn from.
"""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import uniform_filter1d
from scipy.signal import lfilter

from flexbid.arena.gate import IMBALANCE_PRICE, KNOWN, LOAD, PRICE, SIGNAL, TEMPERATURE, Gate

Features = dict[str, np.ndarray]
SATURDAY, SUNDAY = 5, 6
_MEDIAN_DAYS = 28
_PRICED_SHARE = 0.8  # Of a day's slots, for its load to teach anything about prices.
_TAIL = 0.005  # Of the loads at either end, among which a meter's glitches are looked for.
_REACH = 0.25  # Of the range seen so far, by which a bid may leave that range.


@dataclass(frozen=True, eq=False)
class Days:
    """A gate's last days as tables. Gaps in all but the load are bridged."""

    dates: pd.DatetimeIndex
    gate_slot: int  # The first slot of the day before whose load is unknown.
    holiday: np.ndarray  # One flag a day.
    load_kw: np.ndarray
    temperature_c: np.ndarray | None
    signal: np.ndarray | None
    price: np.ndarray | None  # Its last row repeats the one before, in place of what is unknown.
    # By day: whether its prices are known, and not filled in.
    is_priced: np.ndarray = field(default_factory=lambda: np.zeros(0, bool))
    known: Features = field(default_factory=dict)  # The further known inputs, by column.

    @classmethod
    def at(cls, gate: Gate, count: int, usual_signal: float | None = None) -> "Days":
        """The last `count` days. The signal counts from its usual value, which fills its gaps."""
        load = gate.by_day(LOAD, count)
        others = [name for name in gate.columns if name not in (LOAD, IMBALANCE_PRICE)]
        tables = {name: gate.by_day(name, count).to_numpy() for name in others}
        signal, price = tables.pop(SIGNAL, None), tables.get(PRICE)
        if signal is not None:
            usual = _usual_signal(gate) if usual_signal is None else usual_signal
            signal = np.nan_to_num(signal - usual)
        priced = np.zeros(len(load)) if price is None else np.isfinite(price).mean(axis=1)
        whole = {name: _bridged(t) for name, t in tables.items() if not np.isnan(t).all()}
        return cls(
            load.index,
            round(gate.gate_hour / gate.hours),
            np.array([day in gate.holidays for day in load.index.date]),
            _without_spikes(load.to_numpy()),
            whole.get(TEMPERATURE),
            signal,
            whole.get(PRICE),
            priced >= _PRICED_SHARE,
            {name: table for name, table in whole.items() if name.startswith(KNOWN)},
        )

    def with_inputs_of(self, fitted: "Days") -> "Days":
        """These days with just the inputs that a model was fitted on.

        An input may have begun or stopped since. One that has stopped keeps its last day.
        """

        def like(own: np.ndarray | None, seen: np.ndarray | None) -> Any:
            if seen is None:
                return None
            return np.broadcast_to(seen[-1], self.load_kw.shape) if own is None else own

        return replace(
            self,
            temperature_c=like(self.temperature_c, fitted.temperature_c),
            price=like(self.price, fitted.price),
            known={name: like(self.known.get(name), seen) for name, seen in fitted.known.items()},
        )

    @property
    def per_hour(self) -> int:
        """The number of slots in an hour."""
        return self.load_kw.shape[1] // 24

    @property
    def is_off(self) -> np.ndarray:
        """Whether each day is a weekend day or a holiday."""
        return (self.dates.day_of_week >= SATURDAY) | self.holiday

    @property
    def _is_priced_load(self) -> np.ndarray:
        """By day and slot: whether the load is known, on a day whose prices are known too."""
        return ~np.isnan(self.load_kw) & self.is_priced[:, None]

    @property
    def weekdays(self) -> np.ndarray:
        """Each day's number: 0 is Monday, and a holiday counts as a Sunday."""
        return np.where(self.holiday, SUNDAY, self.dates.day_of_week)

    @property
    def plausible_kw(self) -> tuple[float, float]:
        """The range of these days' loads, a little wider, but never widened across zero."""
        least, most = float(np.nanmin(self.load_kw)), float(np.nanmax(self.load_kw))
        reach = _REACH * (most - least)
        return least - min(reach, abs(least)), most + min(reach, abs(most))


def _usual_signal(gate: Gate) -> float:
    signal = gate.by_day(SIGNAL).to_numpy() if SIGNAL in gate.columns else np.nan
    return 0.0 if np.isnan(signal).all() else float(np.nanmedian(signal))


def calendar(days: Days) -> Features:
    """The kind of each day and of its neighbours, as columns of one value a day."""
    weekday, dates = days.dates.day_of_week.to_numpy(), days.dates
    year_end = ((dates.month == 12) & (dates.day >= 24)) | ((dates.month == 1) & (dates.day <= 2))
    flags = {
        "off": days.is_off,
        "sunday": (weekday == SUNDAY) | days.holiday,
        "holiday": days.holiday,
        "friday": weekday == SATURDAY - 1,
        "after_off": np.r_[False, days.is_off[:-1]] & ~days.is_off,
        "year_end": year_end,
    }
    return {name: np.asarray(flag, dtype=float)[:, None] for name, flag in flags.items()}


def weather(days: Days) -> Features:
    """The temperature, and its means over the last hours and the last day."""
    if (temperature := days.temperature_c) is None:
        return {}
    features = {
        f"temperature_{hours}h": _lagging(temperature, hours * days.per_hour) for hours in (6, 24)
    }
    return {"temperature": temperature, **features}


def sunshine(days: Days) -> Features:
    """How far the temperature swings within the day, which tells a clear day from a dull one."""
    if (temperature := days.temperature_c) is None:
        return {}
    morning, afternoon = (
        temperature[:, h * days.per_hour :][:, : 3 * days.per_hour] for h in (4, 13)
    )
    return {"swing": (afternoon.mean(axis=1) - morning.mean(axis=1))[:, None]}


def _known_inputs(days: Days) -> Features:
    """Each further known input, its mean over the day, and how it departs from the last week's."""
    features = {}
    for name, table in days.known.items():
        features[name] = table
        features[f"{name} all day"] = table.mean(axis=1, keepdims=True)
        features[f"{name} change"] = table - _fading_mean(table, 7)
    return features


def announcement(days: Days) -> Features:
    """The signal above and below its usual value, and whether either is just over or near.

    Pools prepare for an event and rebound after it.
    """
    if days.signal is None:
        return {}
    features = {}
    for side, part in (("high", np.maximum(days.signal, 0)), ("low", np.minimum(days.signal, 0))):
        features[side] = part
        features[f"{side}_all_day"] = part.mean(axis=1, keepdims=True)
        for hours in (-3, -2, -1, 1, 2, 3):
            moved = _moved(part, hours * days.per_hour)
            features[f"{side}_{hours:+}h"] = moved * (part == 0)
        features[f"{side}_begins"] = part * (_moved(part, days.per_hour) == 0)
    return features


def signal_standing(days: Days) -> Features:
    """How each interval's signal stands against the rest of its day.

    A pool that shifts its load answers this, and not the level.
    """
    if (table := days.signal) is None:
        return {}
    features = {
        "over_mean": table - table.mean(axis=1, keepdims=True),
        "rank": (table[:, :, None] > table[:, None, :]).mean(axis=2),
    }
    for hours in (1, 2, 4, 8):
        reach = hours * days.per_hour
        padded = np.pad(table, ((0, 0), (reach, reach)), mode="edge")
        windows = np.lib.stride_tricks.sliding_window_view(padded, reach, axis=1)
        for side, window in (
            ("before", windows[:, : -reach - 1]),
            ("after", windows[:, reach + 1 :]),
        ):
            features[f"over_{hours}h_{side}"] = table - window.mean(axis=2)
            if hours > 2:
                features[f"over_least_{hours}h_{side}"] = table - window.min(axis=2)
    return features


def expected_price(days: Days) -> Features:
    """The shape that the day's prices are likely to have, from the prices known at its gate."""
    if days.price is None:
        return {}
    shape = days.price - days.price.mean(axis=1, keepdims=True)
    same_kind = _mean_of_same_kind(shape, days.is_off, 4, first_lag=1)
    return {
        "price_shape_yesterday": earlier(shape, 1),
        "price_shape_change": earlier(shape, 1) - earlier(shape, 2),
        "price_shape_same_kind": same_kind,
    }


def recent(table: np.ndarray, days: Days) -> Features:
    """What each day's gate knew of a series that is metered until the gate, such as the load."""
    before_gate = np.arange(table.shape[1]) < days.gate_slot
    latest = np.where(before_gate, earlier(table, 1), earlier(table, 2))
    usual = _fading_mean(latest, 7)
    features = {
        "latest": latest,
        "latest_smooth": uniform_filter1d(np.nan_to_num(latest), 3 * days.per_hour, mode="wrap"),
        "days_3": _fading_mean(latest, 3),
        "days_7": usual,
        "days_7_smooth": uniform_filter1d(np.nan_to_num(usual), 3 * days.per_hour, mode="wrap"),
        "days_21": _fading_mean(latest, 21),
        "same_kind": _mean_of_same_kind(table, days.is_off, 6, first_lag=2),
        "same_weekday": known_mean(np.stack([earlier(table, lag) for lag in (7, 14, 21, 28)]), 0),
    }
    until_gate = np.hstack([earlier(table, 2), earlier(table, 1)[:, : days.gate_slot]])
    for hours in (1, 4, 12, 24):
        features[f"last_{hours}h"] = known_mean(until_gate[:, -hours * days.per_hour :], 1)[:, None]
    features["last_days"] = known_mean(usual, 1)[:, None]
    return features


def plain_median(table: np.ndarray, days: Days, last: int) -> np.ndarray:
    """For each of the `last` days, each slot's median over the four weeks before its gate."""
    before_gate = np.arange(table.shape[1]) < days.gate_slot
    latest = pd.DataFrame(np.where(before_gate, earlier(table, 1), earlier(table, 2)))
    return (
        latest.iloc[-last - _MEDIAN_DAYS :]
        .rolling(_MEDIAN_DAYS, min_periods=1)
        .median()
        .to_numpy()[-last:]
    )


def earlier(table: np.ndarray, days: int) -> np.ndarray:
    """The table so many days before."""
    return np.vstack([np.full((days, table.shape[1]), np.nan), table])[: len(table)]


def _bridged(table: np.ndarray) -> np.ndarray:
    """A gap of a few hours is interpolated, and a longer one is taken from the day before."""
    if not np.isnan(table[:-1]).any():  # As with prices, of which only the last day is unknown.
        if not np.isnan(table[-1]).any():
            return table
        if np.isnan(table[-1]).all():
            return np.vstack([table[:-1], table[-2]])
    short = pd.Series(table.ravel()).interpolate(limit=table.shape[1] // 8, limit_area="inside")
    filled = pd.DataFrame(short.to_numpy().reshape(table.shape)).ffill().bfill()
    return np.nan_to_num(filled.to_numpy(), nan=np.nanmean(table))


def _without_spikes(load_kw: np.ndarray) -> np.ndarray:
    """A meter's glitch, far outside the range of nearly all values, becomes a gap."""
    if np.isnan(load_kw).all():
        return load_kw
    low, high = np.nanquantile(load_kw, [_TAIL, 1 - _TAIL])
    reach = 2 * (high - low) or np.inf
    return np.where((load_kw < low - reach) | (load_kw > high + reach), np.nan, load_kw)


def _moved(table: np.ndarray, slots: int) -> np.ndarray:
    """The value so many slots before. Looking ahead stops at midnight, as announcements do."""
    if slots < 0:
        return np.pad(table[:, -slots:], ((0, 0), (0, -slots)))
    return np.pad(table.ravel(), (slots, 0))[: table.size].reshape(table.shape)


def _lagging(table: np.ndarray, slots: float) -> np.ndarray:
    """An exponential mean through time, as a building's mass makes of the weather."""
    keep, series = np.exp(-1 / slots), table.ravel()
    return lfilter([1 - keep], [1, -keep], series, zi=[keep * series[0]])[0].reshape(table.shape)


def _fading_mean(table: np.ndarray, days: float) -> np.ndarray:
    """For each slot, an exponential mean over its own and earlier days that skips gaps."""
    known, keep = ~np.isnan(table), np.exp(-1 / days)
    total, weight = lfilter([1], [1, -keep], [np.nan_to_num(table), known], axis=1)
    return np.divide(total, weight, out=np.full(table.shape, np.nan), where=weight > 0)


def _mean_of_same_kind(
    table: np.ndarray, is_off: np.ndarray, days: float, first_lag: int
) -> np.ndarray:
    """An exponential mean over the earlier working days, or days off, as each day is itself."""
    off, working = (
        earlier(_fading_mean(np.where(kind[:, None], table, np.nan), days / kind_share), first_lag)
        for kind, kind_share in ((is_off, 2 / 7), (~is_off, 5 / 7))
    )
    return np.where(is_off[:, None], off, working)


def known_mean(values: np.ndarray, axis: int) -> np.ndarray:
    """The mean of what is not NaN, and NaN without a warning where that is nothing."""
    count = (~np.isnan(values)).sum(axis=axis)
    return np.where(count > 0, np.nansum(values, axis=axis) / np.maximum(count, 1), np.nan)
