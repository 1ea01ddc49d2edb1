"""The reserve rate, the temperature, and the clearing and wholesale prices."""

import numpy as np
import pandas as pd

from flexbid.clock import daily_mean
from flexbid.data.datasets import Dataset, describe_gaps, own_dataset
from flexbid.data.inputs import Input
from flexbid.data.readers._taiwan import read_island_temperature, read_output_by_fuel_mw
from flexbid.data.readers.taipower import read_daily
from flexbid.data.reading import Files, Reading, read_series, to_step
from flexbid.data.reading.sheets import NoTableError
from flexbid.errors import FlexbidError
from flexbid.studies.demand_bidding.datasets import stand_ins
from flexbid.studies.demand_bidding.datasets.records import in_taipei, read_daily_values
from flexbid.studies.demand_bidding.params import Data
from flexbid.studies.demand_bidding.programme import PRICE_CAP_NTD_PER_KWH, allowed_bid

_PRICE = "price_ntd_per_kwh"
# Estimates for 2017, dearest first.
FUEL_COST_NTD_PER_KWH = {"diesel": 6.82, "oil": 3.13, "gas": 1.87}
# The dearest single unit would give only two prices. This is about one large unit's output.
DISPLACED_MW = 1000.0


def reserve(found: Input, rng: np.random.Generator) -> Dataset:
    """Return the reserve rate at each day's peak, in percent."""
    if found.origin == "stand_in":
        frame = in_taipei(stand_ins.reserve_rate_pct(stand_ins.DAYS, rng), "reserve_rate_pct")
        return Dataset(frame, "synthetic", "Generated: tighter in summer.", ("reserve",))
    if not found.user:
        frame, notes = _taipower_reserve(found.path)
        description = "Taipower's reserve rate at each day's peak."
        return Dataset(frame, "original", description, ("reserve",), notes)
    try:
        frame, notes = _taipower_reserve(found.user)
    except NoTableError:
        frame, notes = read_daily_values(found.user, "reserve_rate_pct")
    return own_dataset("reserve", found.user, frame, notes)


def _taipower_reserve(files: Files) -> tuple[pd.DataFrame, tuple[str, ...]]:
    days, notes = read_daily(files)
    if "reserve_percent" not in days:
        raise FlexbidError("demand_bidding.data.reserve: the file has no column 備轉容量率")
    return days["reserve_percent"].rename("reserve_rate_pct").to_frame(), notes


def temperature(found: Input, reserve: Dataset, rng: np.random.Generator) -> Dataset:
    """Return each day's mean temperature."""
    key = ("temperature",)
    if found.user:
        reading = read_series(found.user, "temperature")
        daily = to_step(reading.series, "1D", min_coverage=0.5)
        return own_dataset(key[0], found.user, daily.to_frame(), reading.notes)
    if found.origin == "stand_in":
        degrees = stand_ins.temperature_c(reserve.frame.index, rng).rename("temperature_c")
        return Dataset(degrees.to_frame(), "synthetic", "Generated: a subtropical year.", key)
    degrees = read_island_temperature(found.path)
    description = "The daily mean of Taipei, Taichung and Kaohsiung. The paper names no station."
    return Dataset(degrees.to_frame(), "substitute", description, key, (describe_gaps(degrees),))


def clearing_price(
    found: Input, reserve: Dataset, params: Data, rng: np.random.Generator
) -> Dataset:
    """Return each day's clearing price in NT$/kWh, or the marginal cost in its place."""
    key = ("clearing_price",)
    if found.user:
        reading = read_series(found.user, "price")
        price, notes = _in_ntd(reading, params.exchange_rate)
        price = daily_mean(price).dropna()
        allowed = pd.Series(allowed_bid(price), price.index)
        if outside := (allowed != price).sum():
            notes += (
                f"{outside:,} prices lay outside the programme's range, above 0 and up to "
                f"{PRICE_CAP_NTD_PER_KWH:g} NT$/kWh, and were moved to its edge.",
            )
        return own_dataset(key[0], found.user, in_taipei(allowed, _PRICE), notes)
    if found.origin == "stand_in":
        price = stand_ins.clearing_price(reserve.frame["reserve_rate_pct"], rng).rename(_PRICE)
        return Dataset(price.to_frame(), "synthetic", "Generated: higher when tight.", key)
    cost = marginal_cost_ntd_per_kwh(read_output_by_fuel_mw(found.path))
    description = (
        "The fuel cost of the dearest 1,000 MW that ran at each day's peak. The paper, too, puts "
        "marginal cost in place of clearing prices."
    )
    return Dataset(cost.to_frame(), "modelled", description, key, (describe_gaps(cost),))


def wholesale_price(found: Input, params: Data, rng: np.random.Generator) -> Dataset:
    """Return the hourly wholesale price in NT$/kWh."""
    key = ("wholesale_price",)
    if found.origin == "stand_in":
        price = stand_ins.wholesale_price_per_mwh(rng) * params.exchange_rate / 1000
        return Dataset(price.to_frame(_PRICE), "synthetic", "Generated: an afternoon peak.", key)
    zone = None if found.user else "LZ_AEN"
    reading = read_series(found.user or found.path, "price", zone=zone)
    price, notes = _in_ntd(reading, params.exchange_rate)
    frame = to_step(price, "1h").to_frame(_PRICE)
    if found.user:
        return own_dataset(key[0], found.user, frame, notes)
    return Dataset(frame, "original", "ERCOT's day-ahead prices of 2015 for Austin.", key, notes)


def _in_ntd(reading: Reading, exchange_rate: float) -> tuple[pd.Series, tuple[str, ...]]:
    whole = reading.in_whole_currency()
    price = whole.price_per("kWh")
    if whole.currency in ("TWD", "NTD"):
        return price, whole.notes
    if reading.currency is None:
        return price, (*whole.notes, "No currency is stated, so the prices are taken as NT$.")
    unit = f"one {whole.currency}" if whole.currency else "100 cents"
    note = f"Converted at {exchange_rate:g} NT$ for {unit} (exchange_rate)."
    return price * exchange_rate, (*whole.notes, note)


def marginal_cost_ntd_per_kwh(output_mw: pd.DataFrame) -> pd.Series:
    """The mean fuel cost of the dearest `DISPLACED_MW` at each day's peak, from output by fuel.

    The paper puts this marginal cost in place of clearing prices.
    """
    stacked = output_mw[list(FUEL_COST_NTD_PER_KWH)].cumsum(axis=1).clip(upper=DISPLACED_MW)
    displaced = np.diff(stacked, axis=1, prepend=0)
    cost = displaced @ list(FUEL_COST_NTD_PER_KWH.values()) / displaced.sum(axis=1)
    return pd.Series(cost, output_mw.index, name="price_ntd_per_kwh")
