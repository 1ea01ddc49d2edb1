"""A bid as any release saved it, and what an exchange would accept of it."""

from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flexbid.arena.bid import KW_PER_MW, TICK, Bid
from flexbid.data.reading._currencies import HUNDREDTHS
from flexbid.data.reading.units import KILOWATT_HOURS, series_name
from flexbid.errors import FlexbidError
from flexbid.files import _read_json_or_empty
from flexbid.tomorrow.orders import COLUMNS

_RAMP_ROOM = 1e-6  # Of the largest quantity. The file's digits could break a ramp that just holds.
_EVEN_SURPLUS = 1e-9  # Of a block's worth. A surplus that is negative by less is zero.


@dataclass(frozen=True)
class SavedBid:
    """The rows of `orders.csv`. Bids of 0.1.0, and some later ones, have only `bid.csv`."""

    path: Path
    table: pd.DataFrame
    starts: pd.Series  # Of each row, in UTC.
    day: date  # On the clock that the file is written in, which is the market's.
    summary: dict[str, Any]  # Empty before 0.3.0.

    @property
    def intervals(self) -> pd.DatetimeIndex:
        """The starts of the day's intervals, in UTC."""
        return pd.DatetimeIndex(self.starts.unique()).sort_values()

    @property
    def is_fixed(self) -> bool:
        """Whether it clears alike at any price."""
        if "type" not in self.table:
            return "block_size_kw" not in self.table
        volumes = self.table.groupby("start")["volume_mw"].nunique()
        return bool((self.table["type"] == "curve").all() and (volumes == 1).all())

    def clear(self, price: np.ndarray | None, per_mwh: float = 1.0) -> np.ndarray:
        """The kW bought in each interval at these prices per MWh.

        `per_mwh` is what one of the price file's units is per MWh. A `bid.csv` whose prices have
        no unit is taken to be in that one.
        """
        try:
            if "type" in self.table:
                return KW_PER_MW * self._auction(price)
            return self._papers_bid(per_mwh).clear(price)
        except (FlexbidError, KeyError, ValueError) as error:
            reason = f"it lacks the column {error}" if isinstance(error, KeyError) else error
            raise FlexbidError(f"{self.path}: {reason}") from None

    def _auction(self, price: np.ndarray | None) -> np.ndarray:
        """MW: curves are interpolated, and of each group the block with most surplus is taken."""
        rows = self.table.assign(interval=self.intervals.get_indexer(self.starts))
        curves, blocks = (rows[rows["type"] == kind] for kind in ("curve", "block"))
        if price is None:
            if not self.is_fixed:
                raise FlexbidError("what clears depends on the day-ahead price (--price)")
            price = np.zeros(len(self.intervals))
        price, bought_mw = np.rint(price / TICK) * TICK, np.zeros(len(self.intervals))
        for at, points in curves.sort_values("price_per_mwh").groupby("interval"):
            bought_mw[at] = np.interp(price[at], points["price_per_mwh"], points["volume_mw"])
        blocks = blocks.assign(
            surplus=(blocks["price_per_mwh"] - price[blocks["interval"]]) * blocks["volume_mw"],
            exclusive_group=blocks["exclusive_group"].fillna(blocks["order"]),
        )
        for _, group in blocks.groupby("exclusive_group"):
            surplus = group.groupby("order", sort=False)["surplus"].sum()
            best = group[group["order"] == surplus.idxmax()]
            if surplus.max() >= -_EVEN_SURPLUS * best["surplus"].abs().sum():
                np.add.at(bought_mw, best["interval"], best["volume_mw"])
        return bought_mw

    def _papers_bid(self, per_mwh: float) -> Bid:
        table = self.table
        if "bid_kwh" in table or "bid_kw" in table:
            return Bid.fixed(table["bid_kw" if "bid_kw" in table else "bid_kwh"])
        if "block_size_kw" not in table:
            raise FlexbidError("this bid is settled by its orders.csv, which is missing")
        names = [name for name in table if name.startswith("block_") and name != "block_size_kw"]
        prices = table[names].to_numpy(float) * (_per_mwh_in(names[0]) or per_mwh)
        sizes = np.broadcast_to(table[["block_size_kw"]].clip(lower=0), prices.shape)
        room = _RAMP_ROOM * table["maximum_kw"].abs().max()
        ramps = [table[name].iloc[1:] + room for name in ("pickup_limit_kw", "dropoff_limit_kw")]
        return Bid.curve(table["minimum_kw"], sizes, prices, *ramps)


def read_bids(folders: list[Path]) -> tuple[list[SavedBid], list[str]]:
    """The bids in these folders, or else directly within them, by day; and what was left out."""
    bids, warnings = {}, []
    for folder in folders:
        if not folder.is_dir():
            raise FlexbidError(f"{folder} is no folder: name one that `flexbid bid` wrote")
        within = [folder] if _file_in(folder) else sorted(filter(_file_in, folder.iterdir()))
        if not within:
            raise FlexbidError(f"{folder} holds no saved bid: it has no orders.csv or bid.csv")
        for each in within:
            try:
                bids[each.resolve()] = read_bid(each)
            except FlexbidError as error:
                if each == folder:  # A folder that was only found may hold something else.
                    raise
                warnings.append(f"{error}. It is left out.")
    return sorted(bids.values(), key=lambda bid: bid.day), warnings


def read_bid(folder: Path) -> SavedBid:
    """The bid that is saved in a folder."""
    path = _file_in(folder)
    assert path is not None
    needed = COLUMNS if path.name == "orders.csv" else ["time"]
    try:
        table = pd.read_csv(path)
        if missing := [name for name in needed if name not in table]:
            raise ValueError(f"it lacks the column {missing[0]}")
        if path.name == "orders.csv":
            table = _checked_orders(table)
        times = [pd.Timestamp(text) for text in table["start" if len(needed) > 1 else "time"]]
        if len({*times}) < 2 or any(time.tz is None for time in times):
            raise ValueError("it needs the times of a whole day, each with its offset from UTC")
    except ValueError as error:
        raise FlexbidError(f"{path} is not as `flexbid bid` writes it: {error}") from None
    starts = pd.Series(pd.to_datetime(times, utc=True))
    return SavedBid(path, table, starts, min(times).date(), summary_in(folder))


def _checked_orders(table: pd.DataFrame) -> pd.DataFrame:
    numbers = (
        table[["price_per_mwh", "volume_mw"]].apply(pd.to_numeric, errors="coerce").astype(float)
    )
    is_sound = np.isfinite(numbers).all(axis=1) & table["type"].isin(["curve", "block"])
    if not (is_sound := is_sound & table["order"].notna()).all():
        raise ValueError(f"line {is_sound.idxmin() + 2} lacks its order, type, price or volume")
    return table.assign(**numbers)


def _file_in(folder: Path) -> Path | None:
    paths = (folder / name for name in ("orders.csv", "bid.csv"))
    return next((path for path in paths if path.is_file()), None)


def summary_in(folder: Path) -> dict[str, Any]:
    """The summary of the bid in a folder, which is empty if there is none."""
    found = _read_json_or_empty(folder / "summary.json")
    return found if found.get("command") == "bid" else {}


def _per_mwh_in(column: str) -> float | None:
    """What one unit of a column such as block_1_price_cent_per_kwh is per MWh, if it says."""
    money, _, energy = column.split("_", 2)[2].rpartition("_per_")
    if (kwh := {name.lower(): size for name, size in KILOWATT_HOURS.items()}.get(energy)) is None:
        return None
    is_hundredth = money in {series_name("price", name) for name in HUNDREDTHS}
    return KW_PER_MW / kwh / (100 if is_hundredth else 1)
