"""Hourly load, price and weather on one clock."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import pandas as pd

from flexbid.data.datasets import Dataset, describe_gaps, own_dataset
from flexbid.data.examples import synthetic_pool
from flexbid.data.inputs import Input
from flexbid.data.readers import olympic_peninsula
from flexbid.data.readers.olympic_heat_map import read_heat_map_price
from flexbid.data.reading import Kind, read_series, to_step
from flexbid.errors import FlexbidError
from flexbid.studies.inverse_bid.datasets.rebuild import (
    for_constant_meters,
    rebuild_load,
    rebuild_weather,
)
from flexbid.studies.inverse_bid.params import Data

_PAPERS_MONTHS = ["2006-09", "2006-12", "2007-03"]
_SHARED_DAYS_NEEDED = 14
_UNITS = {"load": "kW", "price": "USD/MWh", "temperature": "°C"}


def prepare(inputs: dict[str, Input], params: Data, seed: int) -> dict[str, Dataset]:
    """Return the load, price and temperature as hourly datasets on the load's clock.

    Each dataset's first column is the series that it is named for.
    """
    kinds: tuple[Kind, ...] = ("load", "price", "temperature")
    found = {kind: _dataset(kind, inputs[kind], seed) for kind in kinds}
    hours = to_step(found["load"].frame, "1h").index.rename("time")
    datasets = {kind: _on_hours(dataset, hours) for kind, dataset in found.items()}
    _require_shared_days(found, datasets)
    if inputs["load"].origin != "user":
        datasets["load"].facts["test_months"] = _PAPERS_MONTHS
    return {str(kind): dataset for kind, dataset in datasets.items()}


def _dataset(kind: Kind, found: Input, seed: int) -> Dataset:
    if found.user is not None:
        reading = read_series(found.user, kind).in_whole_currency()
        frame = reading.series.to_frame()
        return own_dataset(kind, found.user, frame, reading.notes, unit=reading.unit)
    facts = {"unit": _UNITS[kind]}
    if found.origin == "stand_in":
        description = "Generated: heated homes that use less when the price is high."
        return Dataset(synthetic_year(seed)[kind], "synthetic", description, (kind,), (), facts)
    rebuild, description = _REBUILT[kind]
    frame = rebuild({Path(name).name: path for name, path in found.paths.items()})
    notes = (describe_gaps(frame.iloc[:, 0]),)
    return Dataset(frame, "reconstructed", description, (kind,), notes, facts)


def synthetic_year(seed: int) -> dict[str, pd.DataFrame]:
    """Return generated hourly load, price and temperature for the experiment's dates."""
    hours = pd.date_range("2006-04-01", "2007-03-31 23:00", freq="h", tz=olympic_peninsula.ZONE)
    pool = synthetic_pool(hours, seed)
    return {
        "load": pool[["load_kw"]],
        "price": pool["price_per_mwh"].to_frame("price_usd_per_mwh"),
        "temperature": pool[["temperature_c", "dew_point_c"]],
    }


def _on_hours(dataset: Dataset, hours: pd.DatetimeIndex) -> Dataset:
    local = to_step(dataset.frame.tz_convert(hours.tz), "1h", min_coverage=0.5)
    return replace(dataset, frame=local.reindex(hours))


def _require_shared_days(found: dict[Kind, Dataset], hourly: dict[Kind, Dataset]) -> None:
    known = pd.concat([dataset.frame.iloc[:, 0] for dataset in hourly.values()], axis=1).dropna()
    if len(known) >= 24 * _SHARED_DAYS_NEEDED:
        return
    spans = "; ".join(
        f"inverse_bid.data.{kind} ({'your file' if dataset.provenance == 'user' else 'not set'}) "
        f"runs from {dataset.frame.index[0]:%Y-%m-%d} to {dataset.frame.index[-1]:%Y-%m-%d}"
        for kind, dataset in found.items()
    )
    raise FlexbidError(
        f"the history is too short: load, price and temperature have {len(known) / 24:.1f} days "
        f"in common, and {_SHARED_DAYS_NEEDED} are needed. {spans}"
    )


def _load(files: dict[str, Path]) -> pd.DataFrame:
    metered_kw = olympic_peninsula.read_metered_load(files["metered_load.csv.gz"])
    energy_kwh = olympic_peninsula.read_daily_energy(files["energy_daily.txt"])
    meters = olympic_peninsula.read_meter_counts(files["energy_daily.txt"])
    load_kw = rebuild_load(metered_kw, for_constant_meters(energy_kwh, meters))
    return load_kw.to_frame().assign(uncorrected_load_kw=rebuild_load(metered_kw, energy_kwh))


def _price(files: dict[str, Path]) -> pd.DataFrame:
    return read_heat_map_price(files["plot_heatmap_price_clear.png"]).to_frame()


def _weather(files: dict[str, Path]) -> pd.DataFrame:
    return rebuild_weather(
        olympic_peninsula.read_temperature_tape(files["olypen_clallam_temperature.tape"]),
        olympic_peninsula.read_station(files["clallam.csv"]),
    )


_REBUILT: dict[Kind, tuple[Callable[[dict[str, Path]], pd.DataFrame], str]] = {
    "load": (
        _load,
        "The hourly shape of all the project's homes, scaled each day to the measured energy of "
        "the paper's real-time-price group, corrected for the meters that drop out.",
    ),
    "price": (_price, "The broadcast price, read back from the colours of a published heat map."),
    "temperature": (
        _weather,
        "The project's outdoor temperature, with the airport's where the sensor was stuck, and "
        "the airport's dew point, humidity and wind.",
    ),
}
