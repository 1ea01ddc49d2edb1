"""The `prices` dataset, and the `drivers` that help to forecast price and load."""

from collections.abc import Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from flexbid.data.datasets import Dataset, Provenance, describe_gaps
from flexbid.data.inputs import Input
from flexbid.data.readers.airport_weather import read_airport_weather
from flexbid.data.readers.nyiso_load_forecast import read_forecast_at_gate
from flexbid.data.reading import read_series, to_step
from flexbid.studies.two_level.datasets import stand_ins
from flexbid.studies.two_level.params import DataParams

_HOUR = pd.Timedelta(hours=1)
_ZONE_COLUMNS = ["Time Stamp", "Name", "LBMP ($/MWHr)"]
_DRIVERS = {
    "weather": "temperature_c",
    "system_forecast": "system_forecast_mw",
    "gas_prices": "gas_price",
}


def measured_prices(found: Input, zone: str = DataParams().price_zone) -> Dataset:
    """Hourly day-ahead prices per MWh, from the user's file or from this `zone` of NYISO's."""
    if found.user:
        reading, name = read_series(found.user, "price"), Path(found.user.path).name
    else:
        reading = read_series(list(found.paths.values()), "price", zone=zone)
        name = f"NYISO's files for zone {zone}"
    reading = reading.in_whole_currency()
    currency = "USD" if reading.currency == "$" else reading.currency or "currency"
    return Dataset(
        to_step(reading.price_per("MWh"), "1h").to_frame(),
        "user" if found.user else "substitute",
        f"Hourly day-ahead prices, from {name}.",
        ("prices",),
        reading.notes,
        {"file": name, "currency": currency},
    )


def prices_of_all_zones(found: Input) -> Dataset:
    """Every zone of NYISO's files, to show which of them the paper may have used.

    `read_series` takes one zone in a pass, and fifteen passes would take fifty times as long.
    """
    rows = pd.concat(pd.read_csv(path, usecols=_ZONE_COLUMNS) for path in found.paths.values())
    time, zone, price = _ZONE_COLUMNS
    table = rows.pivot_table(price, time, zone).rename_axis(index=None, columns=None)
    times = pd.to_datetime(table.index, format="%m/%d/%Y %H:%M")
    # The hour that autumn repeats has been averaged, and is taken as its first.
    table.index = times.tz_localize(stand_ins.ZONE, ambiguous=np.ones(len(times), bool))
    description = "The same prices in each of NYISO's zones."
    frame = table.sort_index().asfreq("h").add_suffix("_usd_per_mwh")
    return Dataset(frame, "substitute", description, ("prices",))


def stand_in_prices(last_day: pd.Timestamp, zone: object, seed: int) -> Dataset:
    """Two years of synthetic hourly prices that end on `last_day`."""
    hours = stand_ins.period(last_day, stand_ins.PRICE_DAYS, "h", zone)
    frame = stand_ins.market(hours, seed)[["price_usd_per_mwh"]]
    facts = {"file": "the stand-in prices", "currency": "USD"}
    return Dataset(frame, "synthetic", "Made-up hourly prices.", ("prices",), (), facts)


def drivers_dataset(
    inputs: Mapping[str, Input], hours: pd.DatetimeIndex, made_up: pd.DataFrame
) -> Dataset:
    """Row t is known once hour t is over; the system forecast, at the gate of its day.

    New York's drivers go only with New York's prices.
    """
    frames, notes, kinds = {}, [], set()
    for name, column in _DRIVERS.items():
        found = inputs[name]
        if not found.user and inputs["prices"].origin == "user":
            continue
        if found.user or found.origin == inputs["prices"].origin == "source":
            frames[name], read_notes = _read_driver(name, found, hours)
            notes += read_notes
            kinds.add("user" if found.user else "substitute")
        else:
            frames[name] = made_up[[column]]
            kinds.add("synthetic")
    aligned = [frame.tz_convert(hours.tz).reindex(hours) for frame in frames.values()]
    table = pd.concat([pd.DataFrame(index=hours), *aligned], axis=1)
    notes += [describe_gaps(table[name]) for name in _DRIVERS.values() if name in table]
    provenance: Provenance = (
        "synthetic" if "synthetic" in kinds else "substitute" if kinds == {"substitute"} else "user"
    )
    description = f"Inputs of the forecasts besides the calendar: {', '.join(table) or 'none'}."
    return Dataset(table, provenance, description, tuple(frames), tuple(notes))


def _read_driver(
    name: str, found: Input, hours: pd.DatetimeIndex
) -> tuple[pd.DataFrame, list[str]]:
    paths = list(found.paths.values())
    if name == "weather" and not found.user:
        return read_airport_weather(paths[0], set(hours.year)), ["The weather is LaGuardia's."]
    if name == "system_forecast" and not found.user:
        return read_forecast_at_gate(paths).to_frame(), []
    files, zone = found.user or paths, str(hours.tz)
    if name == "system_forecast":
        reading = read_series(files, "load", timezone=zone)
        hourly = to_step(reading.series.tz_convert(hours.tz), "1h") / 1000
        note = "The system forecast is taken to have been published before each day's gate."
        return hourly.to_frame(_DRIVERS[name]), [*reading.notes, note]
    reading = read_series(files, "temperature" if name == "weather" else "gas_price", timezone=zone)
    series = reading.series
    hourly = to_step(series.tz_convert(hours.tz), "1h", 0.5)
    # A daily value is known only when its day is over, and gas does not trade at weekends.
    delay = max(round((series.index[1:] - series.index[:-1]).median() / _HOUR) - 1, 0)
    hourly = hourly.shift(delay, freq="h").ffill(limit=5 * 24 if name == "gas_prices" else 2)
    return hourly.to_frame(_DRIVERS[name]), list(reading.notes) if found.user else []
