"""What is known at the gate of the day to bid for, from a user's files."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta, tzinfo
from typing import Any

import numpy as np
import pandas as pd

from flexbid import clock
from flexbid.arena._markets import market_zone
from flexbid.arena.gate import KNOWN, PRICE, SIGNAL, Gate
from flexbid.arena.holiday_calendar import OWN_HOLIDAY
from flexbid.arena.inputs import Source, read_input
from flexbid.arena.portfolio import INPUTS, Portfolio
from flexbid.data.reading import Reading, require_days, to_step
from flexbid.data.reading._together import read_together
from flexbid.errors import FlexbidError
from flexbid.tomorrow._papers import as_the_papers_take_them

FEWEST_DAYS = 28
_STALE_DAYS = 7
_FORECAST_HELD_HOURS = 2  # One on another clock may miss the day's first or last hours.
_LONGEST_FORECAST_STEP = pd.Timedelta(hours=6)
_KINDS = {name: kind for name, (_, kind) in INPUTS.items()} | {"forecast": "temperature"}


@dataclass(frozen=True)
class Morning:
    """The gate of the day to bid for, with what the page says of its inputs."""

    portfolio: Portfolio  # It holds only what the gate knows.
    gate: Gate
    readings: Mapping[str, Reading]  # By input, before a paper's method had them changed.
    notes: dict[str, tuple[str, ...]]  # By input: what was detected, and what is missing.
    calendar: str  # What kind of day it is, and by which calendar.
    warnings: tuple[str, ...]
    is_priced: bool = False  # Whether the user's file has the day's prices already.

    @property
    def day(self) -> date:
        """The day to bid for."""
        return self.gate.day

    @property
    def load_ends(self) -> pd.Timestamp:
        """The end of the last interval whose load is known."""
        return self.gate.load_kw.last_valid_index() + self.gate.step


def read_morning(
    given: Mapping[str, Source | None],
    day: date | str | None,
    gate_hour: int,
    for_a_paper: bool = False,
    **pool: Any,
) -> Morning:
    """Read and check the inputs. `pool` has further arguments of `Portfolio`."""
    timezone, market = pool.get("timezone"), market_zone(pool.get("market_timezone"))
    as_read, day = _read_all(given, timezone, market, day, gate_hour)
    read = as_the_papers_take_them(as_read, day) if for_a_paper else as_read
    inputs: dict[str, Any] = {name: each for name, each in read.items() if name in INPUTS}
    portfolio = Portfolio(**inputs, **pool, name=read["load"].name)
    gate = portfolio.gate(day, gate_hour)
    for name in (column for column in gate.columns if column.startswith((SIGNAL, KNOWN))):
        if (lacking := gate.frame[name][gate.intervals].isna()).any():
            advice = ", at its usual value if no event is planned" * (name == SIGNAL)
            raise FlexbidError(
                f"{portfolio.sources[name]} does not cover all of {day}: it has no value at "
                f"{_time(lacking.idxmax())}. It is known at the gate, so add the whole day{advice}"
            )
    warnings = portfolio._all_warnings
    if "forecast" in read:
        warnings += [f"{read['forecast'].name}: {text}" for text in read["forecast"].warnings]
    if portfolio.holidays_note.startswith("No public holidays,"):
        warnings.append("No holiday calendar is in use: name one with holidays (--holidays).")
    if timezone is None and market is None and str(portfolio.zone).startswith("UTC"):
        warnings.append(
            f"The files name no time zone, so the day runs on {portfolio.zone}, without clock "
            "changes. Name the market's with timezone (--timezone)."
        )
    if portfolio.step < (own := clock.step_of(read["load"].series.index)):
        warnings.append(
            f"The load has a value every {own / clock.HOUR * 60:g} minutes, so the bid and its "
            "backtest know nothing of how it varies within them."
        )
    prices = portfolio.frame.reindex(index=gate.intervals, columns=[PRICE])[PRICE]
    portfolio.frame = gate.frame
    holiday = gate.holidays.get(day)
    named = f" ({holiday.lower() if holiday == OWN_HOLIDAY else holiday})" if holiday else ""
    return Morning(
        portfolio,
        gate,
        as_read,
        notes={name: each.notes for name, each in read.items()} | portfolio.notes,
        calendar=f"{day:%A} {day} is bid as a {gate.kind}{named}. {portfolio.holidays_note}",
        warnings=tuple(dict.fromkeys(warnings)),
        is_priced=bool(prices.notna().mean() > 0.5),
    )


def _read_all(
    given: Mapping[str, Source | None],
    timezone: str | None,
    market: tzinfo | None,
    day: date | str | None,
    gate_hour: int,
) -> tuple[dict[str, Reading], date]:
    """The inputs that were given, with the forecast joined to the temperature, and the day."""
    read = read_together(lambda name: read_input(name, given[name], _KINDS[name], timezone), given)
    if "forecast" in read and "temperature" not in read:
        raise FlexbidError(
            "a forecast (--forecast) needs the temperature's history (--temperature) beside it"
        )
    zone = market or read["load"].series.index.tz
    needed: list[str] = [name for name in ("load", "price", "temperature") if name in read]
    hourly = {name: _hourly(read[name], zone) for name in needed}
    for name in needed:
        require_days(hourly[name], FEWEST_DAYS, read[name].name)
    ahead = _bridged(read["forecast"], zone) if "forecast" in read else None
    day = _parse_day(day) if day else _first_open_day(ahead, hourly, read)

    if "temperature" in read:
        hourly["temperature"] = _with_forecast(hourly["temperature"], ahead, day, read)
        read["temperature"] = replace(read["temperature"], series=hourly["temperature"])
    for name in needed:
        _require_recent(hourly[name], day, gate_hour, read[name].name)
    return read, day


def _hourly(reading: Reading, zone: tzinfo) -> pd.Series:
    return to_step(reading.series.tz_convert(zone), "1h", min_coverage=0.5)


def _with_forecast(
    measured: pd.Series, ahead: pd.Series | None, day: date, read: Mapping[str, Reading]
) -> pd.Series:
    """What was measured before `day`, and the forecast for the rest."""
    hours = clock.intervals_of(day, measured.index.tz)
    if ahead is None:
        if measured.reindex(hours).isna().any():
            raise FlexbidError(
                f"{read['temperature'].name} does not cover all of {day}: {_span(measured)}. Add "
                "a forecast (--forecast), or leave the temperature out"
            )
        return measured
    if ahead.reindex(hours).isna().any():
        raise FlexbidError(f"{read['forecast'].name} does not cover all of {day}: {_span(ahead)}")
    return measured[measured.index < hours[0]].combine_first(ahead).asfreq("h")


def _bridged(forecast: Reading, zone: tzinfo) -> pd.Series:
    """Hourly. Weather services often give only every third or sixth hour."""
    series, hour = forecast.series.tz_convert(zone), pd.Timedelta(hours=1)
    if len(series) < 2 or (step := series.index[1] - series.index[0]) > _LONGEST_FORECAST_STEP:
        raise FlexbidError(f"{forecast.name}: a forecast needs a value at least every six hours")
    hourly = to_step(series, "1h", 0.5)
    gap_hours = hourly.isna().groupby(hourly.notna().cumsum()).transform("sum")
    is_bridged = hourly.notna() | (gap_hours < 6)
    points = (series if step > hour else hourly).dropna()
    values = np.interp(hourly.index.as_unit("s").asi8, points.index.as_unit("s").asi8, points)
    margin = _FORECAST_HELD_HOURS * hour
    index = pd.date_range(hourly.index[0] - margin, hourly.index[-1] + margin, freq=hour)
    bridged = pd.Series(values, hourly.index).where(is_bridged).reindex(index)
    return bridged.ffill(limit_area="outside").bfill(limit_area="outside")


def _parse_day(day: date | str) -> date:
    try:
        return date.fromisoformat(str(day)[:10])
    except ValueError:
        raise FlexbidError(f"day (--day) must be a date like 2027-03-28, not {day!r}") from None


def _first_open_day(
    forecast: pd.Series | None, hourly: Mapping[str, pd.Series], read: Mapping[str, Reading]
) -> date:
    """The first day after the load ends; or a later one, if the first has its prices already."""
    ends = hourly["load"].last_valid_index()
    # A load that ends at local midnight reaches an hour into the market's next day, or lacks one.
    local = ends.tz_convert(read["load"].series.index.tz)
    last = min(ends.date(), local.date())
    if forecast is None:
        days = [last + timedelta(ahead) for ahead in range(1, _STALE_DAYS)]  # A meter may lag.
    else:
        hours = forecast.groupby(forecast.index.date).count()
        if not (days := hours.index[(hours.index > last) & (hours >= 23)].tolist()):
            raise FlexbidError(
                f"{read['forecast'].name} has no whole day after the load ends on {last}: "
                f"{_span(forecast)}. Give a later forecast, or name the day with day (--day)"
            )
    if "price" not in hourly:
        return days[0]
    priced = (hourly["price"].last_valid_index() - pd.Timedelta(hours=12)).date()
    return next((day for day in days if day > priced), days[0])


def _require_recent(hourly: pd.Series, day: date, gate_hour: int, name: str) -> None:
    gate = clock.instant(day - timedelta(1), gate_hour, hourly.index.tz)
    known = hourly[hourly.index < gate].dropna()
    if (known.index >= gate - pd.Timedelta(days=_STALE_DAYS)).sum() >= 24:
        return
    refusal = f"{name} has under a day of values in the {_STALE_DAYS} days before the gate of {day}"
    if known.empty:
        raise FlexbidError(f"{refusal}: {_span(hourly)}. Name a later day with day (--day)")
    # The longest gap that reaches into those days. A few stray values may follow it.
    edges = known.index[known.index >= gate - pd.Timedelta(days=_STALE_DAYS)].append(
        pd.Index([gate])
    )
    edges = known.index[known.index < edges[0]][-1:].append(edges)
    longest = int((edges[1:] - edges[:-1]).argmax())
    start, end = edges[longest] + clock.HOUR, edges[longest + 1]
    raise FlexbidError(
        f"{refusal}: it has a gap from {start:%Y-%m-%d %H:%M} to {end:%Y-%m-%d %H:%M}. Add "
        f"one whole day from {day - timedelta(_STALE_DAYS)} on, or bid for an earlier day, such as "
        f"{start.date() + timedelta(1)}, with day (--day)"
    )


def _span(series: pd.Series) -> str:
    return f"it runs from {series.index[0]:%Y-%m-%d %H:%M} to {_time(series.index[-1])}"


def _time(moment: pd.Timestamp) -> str:
    return f"{moment:%Y-%m-%d %H:%M} in {moment.tz}"
