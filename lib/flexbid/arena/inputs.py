"""Reading a portfolio's files or series, and bringing them to the arena's units."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from flexbid.config import known_zone
from flexbid.data.datasets import describe_gaps
from flexbid.data.reading import Kind, Reading, read_series
from flexbid.data.reading._currencies import shared_currency
from flexbid.data.reading._products import Wanted
from flexbid.data.reading._settings import Settings
from flexbid.data.reading.units import series_name, unit_in
from flexbid.data.user_file import UserFile
from flexbid.errors import FlexbidError

Source: TypeAlias = (
    str | Path | list[str | Path] | UserFile | Mapping[str, Any] | pd.Series | Reading
)
_SERIES_UNITS = {"load": "kW", "temperature": "°C"}


def read_input(name: str, source: Source, kind: Kind, timezone: str | None) -> Reading:
    """One input from a path, a `UserFile`, a dict of a path and its settings, or a series.

    `timezone` is the clock of a file that states none. `name` is for messages.
    """
    if isinstance(source, Reading):
        return source
    if isinstance(source, pd.Series):
        return _from_series(name, source, kind, timezone)
    wanted: Wanted = "imbalance_price" if name == "imbalance_price" else kind
    if isinstance(source, UserFile):
        return read_series(source, wanted, timezone=timezone)
    if not isinstance(source, str | Path | list | Mapping):
        raise FlexbidError(
            f"{name} must be a path, a dict or a series, not a {type(source).__name__}"
        )
    settings: dict[str, Any] = {**source} if isinstance(source, Mapping) else {"path": source}
    names = ["path", *Settings.model_fields]
    if unknown := settings.keys() - {*names}:
        raise FlexbidError(
            f"{name}: there is no setting {min(unknown)!r}; choose from {', '.join(names)}"
        )
    path = settings.pop("path", "")
    return read_series(path, wanted, **{"timezone": timezone, **settings})


def _from_series(name: str, series: pd.Series, kind: Kind, timezone: str | None) -> Reading:
    index = series.index
    if not isinstance(index, pd.DatetimeIndex) or index.tz is None or len(index) < 2:
        raise FlexbidError(f"the {name} series needs an index of times with a time zone")
    if index.has_duplicates:
        raise FlexbidError(f"the {name} series has {index[index.duplicated()][0]} twice")
    stated = None if kind == "signal" else unit_in(str(series.name), kind)
    if stated not in (None, _SERIES_UNITS.get(kind, stated)):
        raise FlexbidError(
            f"the {name} series is named {series.name!r}: convert it to {_SERIES_UNITS[kind]}, and "
            "rename it"
        )
    try:
        series = series.astype(float).replace([np.inf, -np.inf], np.nan).sort_index()
        series = series.tz_convert(known_zone(timezone) if timezone else index.tz)
    except (TypeError, ValueError) as error:
        raise FlexbidError(f"the {name} series: {error}") from None
    step = series.index.diff().min()
    regular = series.asfreq("D" if pd.Timedelta("23h") <= step <= pd.Timedelta("24h") else step)
    if regular.count() < series.count():
        raise FlexbidError(f"the {name} series needs a regular step; gaps are fine")
    if kind == "price" and "/" not in (stated or ""):
        stated = f"{stated or ''}/MWh"
    regular.name = series_name(kind, stated)
    return Reading(regular, stated, (describe_gaps(regular),), f"the {name} series")


def in_one_currency(
    prices: Mapping[str, Reading], currency: str | None
) -> tuple[dict[str, Reading], str]:
    """The prices per MWh, and their currency, which is empty if nothing states it.

    Hundredths become whole units. Two currencies are an error: there is no exchange rate.
    """
    whole = {name: reading.in_whole_currency() for name, reading in prices.items()}
    converted = {name: replace(each, series=each.price_per("MWh")) for name, each in whole.items()}
    stated = {reading.name: reading.currency for reading in prices.values()}
    code = currency.upper() if currency and len(currency) == 3 else currency
    return converted, shared_currency({"currency (--currency)": code, **stated})
