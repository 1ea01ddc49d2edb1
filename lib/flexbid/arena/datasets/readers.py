"""The pinned files of the built-in portfolios, each with its own quirks."""

from collections.abc import Iterable, Mapping
from pathlib import Path

import numpy as np
import pandas as pd

from flexbid.arena.bid import KW_PER_MW
from flexbid.arena.gate import IMBALANCE_PRICE, KNOWN, LOAD, PRICE, SIGNAL, TEMPERATURE
from flexbid.data.readers.quebec import read_quebec

LONDON, MADRID = "Europe/London", "Europe/Madrid"
_BERLIN, _LISBON = "Europe/Berlin", "Europe/Lisbon"
DYNAMIC_TARIFF_HOMES = 431
HALF_HOUR = pd.Timedelta(minutes=30)
_HALF_HOURS_OF_2013 = pd.date_range("2013-01-01", periods=365 * 48, freq=HALF_HOUR, tz="UTC")
_FIRST_LOAD_ROW = 8833  # The workbook's load starts half a year before its dates do.
# By input: how each wanted header of SMARD's file begins, and the column that it becomes.
_SMARD_COLUMNS = {
    "germany_pumping": {"Hydro pumped storage": LOAD},
    "german_prices": {"Germany/Luxembourg": PRICE},
    "german_imbalance_prices": {"Price": IMBALANCE_PRICE},
    "german_load_forecast": {"Residual load": f"{KNOWN}residual_load_mw"},
    "german_generation_forecast": {
        "Wind onshore": f"{KNOWN}wind_mw",
        "Photovoltaics [": f"{KNOWN}solar_mw",
    },
}
# On Lisbon's clock, both ends included: the Iberian blackout, and loads that are false zeros.
_PORTUGUESE_GAPS = (("2025-04-28", "2025-04-29"), ("2026-05-21 05:15", "2026-05-22"))


def read_british_prices(path: Path) -> pd.DataFrame:
    """Electric Insights' half-hourly day-ahead and imbalance prices of 2013, in GBP/MWh.

    Repeated rows are dropped. A day-ahead price of exactly zero is a gap in this file.
    """
    names = {"day_ahead_price": PRICE, "imbalance_price": IMBALANCE_PRICE}
    table = pd.read_csv(path, usecols=["local_datetime", *names]).rename(columns=names)
    table.index = pd.DatetimeIndex(pd.to_datetime(table.pop("local_datetime"), utc=True))
    table[PRICE] = table[PRICE].where(table[PRICE] != 0)
    return table[~table.index.duplicated()].reindex(_HALF_HOURS_OF_2013).tz_convert(LONDON)


def read_dynamic_tariff_homes(path: Path) -> pd.DataFrame:
    """The half-hourly load, temperature and tariff (GBP/MWh) of London's dynamic-tariff homes.

    The load is the mean home's times the usual number of homes, and runs in UTC from a later row.
    The tariff and the temperature are on the local clock.
    """
    sheet = pd.read_excel(path, usecols=["Price", "Temperature", "mean_all"])
    index = _HALF_HOURS_OF_2013.tz_convert(LONDON)
    kwh_a_home = sheet["mean_all"].to_numpy()[_FIRST_LOAD_ROW:][: len(index)]
    clock_rows = (index.tz_localize(None) - pd.Timestamp("2013-01-01")) // HALF_HOUR
    columns = {
        LOAD: kwh_a_home * 2 * DYNAMIC_TARIFF_HOMES,
        TEMPERATURE: sheet["Temperature"].to_numpy()[clock_rows],
        SIGNAL: (sheet["Price"].to_numpy()[clock_rows] * KW_PER_MW).round(2),
    }
    return pd.DataFrame(columns, index)


def read_all_london_homes(path: Path, prices: pd.DataFrame) -> pd.DataFrame:
    """The hourly load and temperature of all the trial's homes in 2013, with the hour's prices.

    The file's hour H covers H-0:30 to H+0:30 UTC. It keeps the label H, and is given the mean of
    the `prices` of the two half hours that it really covers.
    """
    table = pd.read_csv(path, index_col=0, parse_dates=True).tz_localize("UTC")
    hours = _HALF_HOURS_OF_2013[::2]
    table = table.reindex(hours).rename(columns={"energy": LOAD, "temperature": TEMPERATURE})
    straddling = ((prices + prices.shift(1)) / 2).reindex(hours)
    return table[[LOAD, TEMPERATURE]].join(straddling).tz_convert(LONDON)


def read_quebec_pool(path: Path) -> pd.DataFrame:
    """The three substations as one pool of a fixed size, with a signal of 1 during events.

    Homes joined over time, so each substation's load per home is multiplied by its median number
    of homes. An hour that any substation lacks is a gap.
    """
    rows = read_quebec(path)
    homes = rows.groupby("substation")["homes"].median()
    per_home = rows.pivot(columns="substation", values="load_kw_per_home")
    by_hour = rows.groupby(level=0)
    columns = {
        LOAD: (per_home * homes).sum(axis=1, skipna=False),
        TEMPERATURE: by_hour["temperature_c"].mean(),
        SIGNAL: by_hour["event"].any().astype(float),
    }
    return pd.DataFrame(columns)


def read_simulated_pool(path: Path, first_day: str) -> pd.DataFrame:
    """One of the OASYS group's workbooks, whose sheets count hours from a midnight."""
    columns = {"ObsLoad": LOAD, "ObsPower": LOAD, "price": PRICE, "ObsTheta": TEMPERATURE}
    with pd.ExcelFile(path) as book:
        series = {
            column: pd.read_excel(book, sheet).iloc[:, 1].to_numpy(float)
            for sheet, column in columns.items()
            if sheet in book.sheet_names
        }
    series[PRICE] = np.round(series[PRICE] * KW_PER_MW, 2)
    index = pd.date_range(first_day, periods=len(series[LOAD]), freq="h", tz=MADRID)
    return pd.DataFrame(series, index)


def read_german_pumping(paths: Mapping[str, Path]) -> pd.DataFrame:
    """The hourly pumping load with its two prices, and the grid operators' forecasts."""
    parts = [_read_smard(paths[name], columns) for name, columns in _SMARD_COLUMNS.items()]
    frame = pd.concat(parts, axis=1)
    frame[LOAD] *= KW_PER_MW
    return frame


def read_portuguese_pumping(loads: Iterable[Path], prices: Iterable[Path]) -> pd.DataFrame:
    """The pumping load and its price by quarter hours, on the clock of the market in Madrid."""
    load = pd.concat([_read_portuguese(path, "Bombagem") for path in loads]) * KW_PER_MW
    price = pd.concat([_read_portuguese(path, "preco_pt") for path in prices])
    frame = pd.DataFrame({LOAD: load, PRICE: price}).sort_index().asfreq("15min")
    for first, last in _PORTUGUESE_GAPS:
        frame.loc[first:last, LOAD] = np.nan
    return frame.tz_convert(MADRID)


def _read_smard(path: Path, wanted: Mapping[str, str]) -> pd.DataFrame:
    table = pd.read_csv(path, sep=";", thousands=",", na_values="-")
    starts = pd.DatetimeIndex(pd.to_datetime(table["Start date"], format="%b %d, %Y %I:%M %p"))
    columns = {
        column: table.loc[:, table.columns.str.startswith(header)].iloc[:, 0].to_numpy(float)
        for header, column in wanted.items()
    }
    return pd.DataFrame(columns, starts.tz_localize(_BERLIN, ambiguous="infer"))


def _read_portuguese(path: Path, column: str) -> pd.Series:
    """An interval is written as [00:15-00:30[. Rows without one are quotes of futures."""
    table = pd.read_csv(path, usecols=["dia", "intervalo", column], dtype=str)
    table = table[table["intervalo"].str.startswith("[", na=False)]
    written = table["dia"] + table["intervalo"].str[:6]
    starts = pd.DatetimeIndex(pd.to_datetime(written, format="%d/%m/%Y[%H:%M"))
    # The hour that the clock repeats comes first in summer time.
    index = starts.tz_localize(_LISBON, ambiguous=~starts.duplicated())
    return pd.Series(table[column].to_numpy(float), index)
