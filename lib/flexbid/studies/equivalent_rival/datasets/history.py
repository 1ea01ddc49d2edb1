"""A user's table of past hours, and of the hours to bid for."""

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from flexbid.data.reading import read_table
from flexbid.data.user_file import UserFile
from flexbid.errors import FlexbidError
from flexbid.studies.equivalent_rival.params import LEAST_HISTORY_HOURS

_NUMBERS = ("remaining_load_mw", "bid", "award_mw")
_BUS_PRICE = re.compile(r"price[\W_]*(?:bus)?[\W_]*(\d+)", re.IGNORECASE)


def read_history(
    file: UserFile | Path, buses: Collection[int]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The complete hours in time order, and notes on the file.

    The columns are `remaining_load_mw`, `bid`, `award_mw`, and then either `price_<bus>` for each
    of `buses` in rising order or a single price.
    """
    name = file.path if isinstance(file, UserFile) else str(file)
    prices = _price_columns(file, name, buses)
    table = read_table(
        file, {"time": "clock", **dict.fromkeys([*_NUMBERS, *prices], "number")}, optional=["time"]
    )
    hours, notes = table.frame.rename(columns=prices), list(table.notes)
    table.refuse(hours["award_mw"] < 0, "award_mw is negative, but it is the power bought")
    if "time" in hours:
        table.refuse(hours["time"].isna(), "the time is empty")
        if repeated := hours.duplicated().sum():
            notes.append(f"Rows left out because they repeat another: {repeated:,}.")
        hours = hours.drop_duplicates().sort_values("time", kind="stable")
    else:
        notes.append("There is no column `time`, so the rows are taken as oldest first.")
    hours = hours[[*_NUMBERS, *prices.values()]]
    complete = np.isfinite(hours).all(axis=1)
    if complete.sum() < LEAST_HISTORY_HOURS:
        raise FlexbidError(
            f"{name}: {complete.sum()} of its {len(hours):,} rows have every number, and at least "
            f"{LEAST_HISTORY_HOURS} are needed to fit the models and score them"
        )
    notes.append(f"{complete.sum():,} hours, after leaving out {(~complete).sum():,} with a gap.")
    if len(prices) == 1:
        notes.append("There is one price, so the market is modelled as one bus.")
    return hours[complete].reset_index(drop=True), tuple(notes)


def read_next_hours(file: UserFile | Path) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """The forecast remaining load of each hour to bid for, with its `time` as written."""
    table = read_table(file, {"time": "text", "remaining_load_mw": "number"}, optional=["time"])
    table.refuse(~np.isfinite(table.frame["remaining_load_mw"]), "remaining_load_mw needs a number")
    return table.frame, table.notes


def _price_columns(file: UserFile | Path, name: str, buses: Collection[int]) -> dict[str, str]:
    """The price columns to read, from their names in the file to ours."""
    headers = read_table(
        file, dict.fromkeys([*_NUMBERS, "price"], "text"), optional=["price"], others="text"
    ).frame.columns
    by_bus = {int(found[1]): h for h in headers if (found := _BUS_PRICE.fullmatch(h.strip()))}
    if len(by_bus) <= 1 and "price" in headers:
        return {"price": "price"}
    if not by_bus:
        raise FlexbidError(
            f"{name} has no column 'price' for the aggregator's bus, and no 'price_1', 'price_2' "
            "and so on for every bus"
        )
    advice = (
        "Give a price for every bus of equivalent_rival.data.network (by default case30), or "
        "only the aggregator's own in a column 'price'"
    )
    if len(by_bus) > 1:
        if unknown := sorted(by_bus.keys() - set(buses)):
            raise FlexbidError(f"{name}: the network has no bus {unknown[0]}. {advice}")
        if missing := sorted(set(buses) - by_bus.keys()):
            raise FlexbidError(f"{name} has no column 'price_{missing[0]}'. {advice}")
    return {by_bus[bus]: f"price_{bus}" for bus in sorted(by_bus)}
