"""Taipower's daily files: supply and demand at each day's peak, with or without each unit."""

import re
from collections.abc import Iterable

import numpy as np

from flexbid.data.reading._footers import dated_rows
from flexbid.data.reading._names import key
from flexbid.data.reading.cells import Body, Cells, any_filled, joined
from flexbid.data.reading.dates import DAY
from flexbid.data.reading.numbers import holds_numbers, parse_numbers
from flexbid.data.reading.request import Request
from flexbid.data.reading.samples import Samples, require_column, require_kind
from flexbid.data.reading.stamps import parse_stamps
from flexbid.data.reading.units import Kind

NAME = "Taipower"
TIMEZONE = "Asia/Taipei"

_TOTALS = {
    "尖峰負載": "peak_load_mw",
    "淨尖峰供電能力": "capacity_mw",
    "備轉容量": "reserve_mw",
    "備轉容量率": "reserve_percent",
    "工業用電": "industrial_gwh",
    "民生用電": "residential_gwh",
}
_UNIT = re.compile(r"\s*[(\uff08](MW|萬瓩|%|百萬度)[)\uff09]$", re.IGNORECASE)


def is_header(keys: set[str]) -> bool:
    """Whether a row with these keys is the header of a Taipower daily file."""
    return "日期" in keys and any(name.startswith(("尖峰負載", "備轉容量")) for name in keys)


def _our_name(name: str) -> str:
    bare = _UNIT.sub("", name)
    return _TOTALS.get(key(bare), bare)


def daily_numbers(tables: Iterable[Body], request: Request) -> tuple[Cells, dict[str, np.ndarray]]:
    """The rows that have a value, and each column's numbers under our name, with power in MW."""
    pieces = [body.cells({name: name for name in body.names}, request) for body in tables]
    cells = joined(pieces, request)
    date = require_column(cells.columns, "日期", request)
    names = [name for name in cells.columns if name != date]
    cells = dated_rows(cells.take(any_filled(cells[name] for name in names)), date, request)
    numbers: dict[str, np.ndarray] = {}
    for name in names:
        ours = _our_name(name)
        if ours not in _TOTALS.values() and not holds_numbers(cells[name]):
            continue
        in_tens = "萬瓩" in name or ours not in _TOTALS.values()
        values = parse_numbers(cells, name, request) * (10 if in_tens else 1)
        numbers[ours] = np.where(np.isnan(values), numbers.get(ours, np.nan), values)
    return cells.with_columns(date=cells[date]), numbers


def read(tables: Iterable[Body], kind: Kind, request: Request) -> Samples:
    """Each day's peak load, or the column that is set."""
    require_kind(NAME, "load", kind, request)
    cells, numbers = daily_numbers(tables, request)
    column = require_column(numbers, _our_name(request.settings.column or "尖峰負載"), request)
    if column.endswith("_percent"):
        raise request.error(f"{column} is not a load")
    request.note(f"Values from {column}, one for each day.")
    stamps = parse_stamps(cells, "date", request, usual_order="ymd")
    unit = "GWh" if column.endswith("_gwh") else "MW"
    return Samples(cells, stamps, numbers[column], column, unit, step=DAY, own_zone=TIMEZONE)
