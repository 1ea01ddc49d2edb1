"""A pool's load, and the prices, weather and signal that go with it, on one clock."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date, timedelta, tzinfo
from numbers import Real

import pandas as pd

from flexbid import clock
from flexbid.arena._markets import clock_doubts, market_zone, unit_doubts
from flexbid.arena.gate import (
    GATE_HOUR,
    IMBALANCE_PRICE,
    KNOWN,
    LOAD,
    PRICE,
    SIGNAL,
    TEMPERATURE,
    Gate,
    Timeline,
)
from flexbid.arena.holiday_calendar import Holidays, find_holidays
from flexbid.arena.inputs import Source, in_one_currency, read_input
from flexbid.arena.settlement import DEVIATION_COST_PER_MWH, SETTLEMENTS
from flexbid.data.datasets import Dataset, Provenance
from flexbid.data.reading import Kind, Reading, to_step
from flexbid.data.reading._together import read_together
from flexbid.errors import FlexbidError

STEPS = tuple(pd.Timedelta(minutes=minutes) for minutes in (15, 30, 60))
# By the name of each input: its column, and the kind of series that it is read as.
INPUTS: dict[str, tuple[str, Kind]] = {
    "load": (LOAD, "load"),
    "price": (PRICE, "price"),
    "imbalance_price": (IMBALANCE_PRICE, "price"),
    "temperature": (TEMPERATURE, "temperature"),
    "signal": (SIGNAL, "signal"),
}
FEWEST_HISTORY_DAYS = 7
_WHOLE_DAY_SHARE = 0.75  # Of its intervals that can be scored. Real meters have gaps.
_OUTSIDE_SHARE = 0.05  # Of the loads beyond the bounds, from which those look mistaken.
_COVERED_SHARE = 0.5  # Of an interval, when finer values are averaged over it.


class Portfolio:
    """A pool's load, with whatever else its bidders may use and its bids are settled at.

    Each input is a file in any format that `flexbid read` knows, a dict of a `path` and its
    settings, or a pandas series of zone-aware interval starts. A series is in kW, °C or money
    per MWh, unless a price's name says per kWh. Only `load` is needed.

    - `load` is positive for consumption and negative for export.
    - `price` is the day-ahead price. Without it, only fixed quantities can be bid.
    - `imbalance_price` settles deviations. Without it they cost `deviation_cost_per_mwh`.
    - `temperature` stands in for a forecast, so a bidder is given that of the day it bids for.
    - `signal` is any number announced before the gate, such as a tariff or 1 during an event.
    - `known` names any further series that are known at the gate for the day to bid for, such
      as `{"wind": "wind_forecast.csv"}`. Give past forecasts, and not what was later measured.

    `min_kw` and `max_kw` are the least and the most that the pool can take. Every bid is cut to
    them. A negative `min_kw` allows a sale.

    `timezone` is the pool's local clock, by default the load's. Files that state no zone are read
    on it. `market_timezone` is the clock on which days begin and the gate closes, if that is
    another. `settlement` is "two" prices, or "single" if every deviation trades at the imbalance
    price. It changes what a bid costs, and not what bidders bid.

    `step` is "15min", "30min" or "1h", by default the load's: finer inputs are averaged and coarser
    ones repeated. `holidays` lists a country ("DE") or region ("DE-BY"), dates and files of dates,
    or "none". By default it is the local zone's country. `currency` is needed only where the prices
    do not state it. `name` and `provenance` label the results.

    `frame` holds the inputs side by side over whole days, with NaN for gaps. `notes` says by
    input what was detected, and `warnings` what looks wrong.
    """

    def __init__(
        self,
        load: Source,
        price: Source | None = None,
        imbalance_price: Source | None = None,
        temperature: Source | None = None,
        signal: Source | None = None,
        *,
        timezone: str | None = None,
        step: str | pd.Timedelta | None = None,
        holidays: Holidays = None,
        currency: str | None = None,
        deviation_cost_per_mwh: float = DEVIATION_COST_PER_MWH,
        name: str = "portfolio",
        provenance: Provenance = "user",
        known: Mapping[str, Source] | None = None,
        min_kw: float | None = None,
        max_kw: float | None = None,
        market_timezone: str | None = None,
        settlement: str = "two",
    ) -> None:
        if settlement not in SETTLEMENTS:
            raise FlexbidError(
                f"settlement (--settlement) must be two or single, not {settlement!r}"
            )
        if settlement == "single" and imbalance_price is None:
            raise FlexbidError(
                "settlement (--settlement) single needs the imbalance price (--imbalance-price)"
            )
        market = market_zone(market_timezone)
        if imbalance_price is not None and price is None:
            raise FlexbidError("an imbalance price needs the day-ahead price (--price) beside it")
        if not 0 < deviation_cost_per_mwh < float("inf"):
            raise FlexbidError(f"a deviation must cost more than 0, not {deviation_cost_per_mwh}")
        given = dict(zip(INPUTS, (load, price, imbalance_price, temperature, signal), strict=True))
        read = read_together(lambda k: read_input(k, given[k], INPUTS[k][1], timezone), given)
        prices = {key: each for key, each in read.items() if INPUTS[key][1] == "price"}
        read |= _read_known(known, timezone)
        self.min_kw, self.max_kw = _checked_bounds(min_kw, max_kw)
        prices, self.currency = in_one_currency(prices, currency)
        self.name, self.provenance, self.settlement = name, provenance, settlement
        self.local_zone: tzinfo = read["load"].series.index.tz
        self.deviation_cost_per_mwh = deviation_cost_per_mwh
        self.sources = {key: each.name for key, each in read.items()}
        self.notes = {key: each.notes for key, each in read.items()}
        self.warnings = {key: each.warnings for key, each in read.items() if each.warnings}
        self.step = _choose_step(read["load"], step)
        self.frame = _side_by_side(read | prices, self.step, market or self.local_zone)
        load_kw = self.frame[LOAD].dropna()
        if (outside := 1 - load_kw.between(self.min_kw, self.max_kw).mean()) > _OUTSIDE_SHARE:
            self._warn("load", f"{outside:.0%} of the load's values lie outside min_kw and max_kw.")
        self._warn("load", *(() if market else clock_doubts(self.local_zone)))
        if "price" in prices:
            self._warn("price", *unit_doubts(prices["price"].series, self.currency))
        years = range(self.frame.index[0].year, self.frame.index[-1].year + 2)
        self.holidays, self.holidays_note = find_holidays(holidays, str(self.local_zone), years)

    def __repr__(self) -> str:
        return (
            f"<Portfolio {self.name!r}: {', '.join(self.sources)}; {clock.span(self.frame.index)}; "
            f"every {self.hours * 60:g} minutes in {self.zone}>"
        )

    @property
    def zone(self) -> tzinfo:
        """The clock on which days begin and the gate closes."""
        return self.frame.index.tz

    @property
    def hours(self) -> float:
        """The length of an interval in hours."""
        return self.step / clock.HOUR

    def gate(self, day: date | str, gate_hour: int = GATE_HOUR) -> Gate:
        """What is known at `gate_hour` on the day before `day`, which may lie beyond the data."""
        day = as_day(day)
        return self.timeline(until=day).gate(day, gate_hour)

    def timeline(self, until: date | None = None) -> Timeline:
        """The arrays that gates are cut from, with empty days added to reach `until`."""
        frame = self.frame
        if until is not None and until > frame.index[-1].date():
            frame = frame.reindex(_whole_days(frame.index[0].date(), until, self.zone, self.step))
        timeline = Timeline.of(frame, self.holidays, self.currency, self.deviation_cost_per_mwh)
        return replace(timeline, min_kw=self.min_kw, max_kw=self.max_kw)

    def scored(self) -> pd.Series:
        """Whether each interval can be settled: it has its load, and the portfolio's prices."""
        return self.frame.filter([LOAD, PRICE, IMBALANCE_PRICE]).notna().all(axis=1)

    def test_days(
        self, days: int | Iterable[date | str], history_days: int = FEWEST_HISTORY_DAYS
    ) -> list[date]:
        """The last `days` whole days, or those of the given days that can be scored at all.

        A whole day ends before the load does, and at least three quarters of it can be scored.
        The first test day needs `history_days` of load before it.
        """
        dates = clock.days_of(self.frame.index)
        share = self.scored().groupby(dates).mean()
        load_days = self.frame[LOAD].notna().groupby(dates).mean()
        is_led = load_days.cumsum().shift(fill_value=0) >= history_days
        if isinstance(days, str | date):
            days = [days]
        if isinstance(days, Iterable):
            wanted = pd.DatetimeIndex(sorted({as_day(day) for day in days}))
            chosen = share.index[(share > 0) & share.index.isin(wanted)]
            if chosen.empty:
                raise FlexbidError(f"no day from {clock.span(wanted)} can be scored: {self._spans}")
            if not is_led[chosen[0]]:
                raise FlexbidError(
                    f"too little history: {chosen[0]:%Y-%m-%d} needs {history_days} days of load "
                    f"before it, and {self._spans}"
                )
            return list(chosen.date)
        if days != int(days) or days < 1:
            raise FlexbidError(f"days (--days) must be a whole number from 1, not {days}")
        unfinished = (self.frame[LOAD].last_valid_index() + self.step).date()
        whole = share.index[(share >= _WHOLE_DAY_SHARE) & is_led & (share.index.date < unfinished)]
        if len(whole) < days:
            advice = f" Ask for {len(whole)} with days (--days)." if len(whole) else ""
            raise FlexbidError(
                f"too little history to test {days} days: {len(whole)} whole days can be scored "
                f"and have {history_days} days of load before them; {self._spans}.{advice}"
            )
        return list(whole[-int(days) :].date)

    def _warn(self, key: str, *warnings: str) -> None:
        if warnings:
            self.warnings[key] = (*self.warnings.get(key, ()), *warnings)

    @property
    def _all_warnings(self) -> list[str]:
        """Each warning after the name of its file."""
        found = self.warnings.items()
        return [f"{self.sources[key]}: {text}" for key, texts in found for text in texts]

    @property
    def _spans(self) -> str:
        return ", ".join(
            f"{name} covers {clock.span(self.frame[INPUTS[key][0]].dropna().index)}"
            for key, name in self.sources.items()
            if key in ("load", "price", "imbalance_price")
        )


def as_portfolio(
    name: str,
    dataset: Dataset,
    deviation_cost_per_mwh: float = DEVIATION_COST_PER_MWH,
    late_inputs: bool = False,
) -> tuple[Portfolio, list[date]]:
    """A prepared dataset as a portfolio, and its test days.

    Inputs that are probably published after the gate are left out, unless `late_inputs` is set.
    """
    frame, facts = dataset.frame, dataset.facts
    is_withheld = facts.get("known_inputs_are_late") and not late_inputs
    known = [] if is_withheld else [column for column in frame if column.startswith(KNOWN)]
    portfolio = Portfolio(
        **{key: frame[column] for key, (column, _) in INPUTS.items() if column in frame},
        timezone=facts.get("timezone"),
        market_timezone=str(frame.index.tz) if facts.get("timezone") else None,
        holidays=facts["holidays"],
        currency=facts["currency"],
        deviation_cost_per_mwh=deviation_cost_per_mwh,
        name=name,
        provenance=dataset.provenance,
        known={column.removeprefix(KNOWN): frame[column] for column in known},
        min_kw=facts.get("min_kw"),
        max_kw=facts.get("max_kw"),
    )
    return portfolio, portfolio.test_days(facts["test_days"])


def as_day(day: date | str) -> date:
    """The date of a date, a timestamp or text like 2027-03-28."""
    try:
        return date.fromisoformat(str(day)[:10])
    except ValueError:
        raise FlexbidError(f"a day must be a date like 2027-03-28, not {day!r}") from None


def _read_known(known: Mapping[str, Source] | None, timezone: str | None) -> dict[str, Reading]:
    """By column. Like a signal, each is any number, and keeps its own unit."""
    if not isinstance(known, Mapping | None):
        raise FlexbidError('known needs a name for each series, as in {"wind": "wind.csv"}')
    read = {}
    for name, source in (known or {}).items():
        if not re.fullmatch(r"[a-z][a-z0-9_]*", str(name)):
            raise FlexbidError(
                f"known (--known): {name!r} is no name; use small letters, digits and _"
            )
        read[KNOWN + name] = read_input(name, source, "signal", timezone)
    return read


def _checked_bounds(min_kw: float | None, max_kw: float | None) -> tuple[float, float]:
    least = -float("inf") if min_kw is None else min_kw
    most = float("inf") if max_kw is None else max_kw
    if not (isinstance(least, Real) and isinstance(most, Real) and least < most):
        raise FlexbidError(
            "min_kw (--min-kw) must be a number below max_kw (--max-kw), and they are "
            f"{least!r} and {most!r}"
        )
    return float(least), float(most)


def _choose_step(load: Reading, wanted: str | pd.Timedelta | None) -> pd.Timedelta:
    if load.series.count() < 2:
        raise FlexbidError(f"{load.name}: too little history: it has under two values")
    own = clock.step_of(load.series.index)
    if own > STEPS[-1]:
        raise FlexbidError(f"{load.name}: a bid needs the load at least every hour, not {own}")
    if wanted is None:
        return next(step for step in STEPS if step >= own)
    if (step := pd.to_timedelta(wanted, errors="coerce")) not in STEPS:
        raise FlexbidError(f"step (--step) must be 15min, 30min or 1h, not {wanted!r}")
    return step


def _side_by_side(read: dict[str, Reading], step: pd.Timedelta, zone: tzinfo) -> pd.DataFrame:
    load, columns = read["load"].series.dropna().tz_convert(zone), {}
    for key, reading in read.items():
        if reading.series.count() < 2:
            raise FlexbidError(f"{reading.name}: too little history: it has under two values")
        series = to_step(reading.series.tz_convert(zone), step, _COVERED_SHARE).dropna()
        if series[load.index[0] - step : load.index[-1]].empty:
            raise FlexbidError(
                f"{reading.name} ({clock.span(reading.series.index)}) and {read['load'].name} "
                f"({clock.span(load.index)}) do not overlap"
            )
        columns[INPUTS[key][0] if key in INPUTS else key] = series
    last = max(series.index[-1] for series in columns.values())
    index = _whole_days(load.index[0].date(), last.date(), zone, step)
    return pd.DataFrame({name: series.reindex(index) for name, series in columns.items()})


def _whole_days(first: date, last: date, zone: tzinfo, step: pd.Timedelta) -> pd.DatetimeIndex:
    start, end = clock.instant(first, 0, zone), clock.instant(last + timedelta(1), 0, zone)
    return pd.date_range(start, end, freq=step, inclusive="left", name="time")
