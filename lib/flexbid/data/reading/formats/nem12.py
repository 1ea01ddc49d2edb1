"""NEM12, the meter data of Australia's market: records that are told apart by their first cell.

A 200 record opens a meter's channel, each 300 record holds one day of it, and a 400 record gives
the quality of part of that day. The times are in market time, and a day starts at midnight.
"""

import datetime as dt
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from flexbid.data.reading._names import find_name
from flexbid.data.reading.cells import Body, Cells, Origin
from flexbid.data.reading.dates import DAY
from flexbid.data.reading.formats.declared import AUSTRALIAN_MARKET_TIME
from flexbid.data.reading.request import Request, listed, quoted, setting
from flexbid.data.reading.samples import Samples, require_kind
from flexbid.data.reading.sheets import Sheet
from flexbid.data.reading.stamps import Stamps
from flexbid.data.reading.units import Kind
from flexbid.errors import FlexbidError

NAME = "NEM12"

_SIGNS = {"E": 1, "B": -1}  # By a channel's first letter: energy from the grid, and into it.
_KILOWATT_HOURS = {"WH": 1e-3, "KWH": 1.0, "MWH": 1e3}
_MINUTES = ("1", "5", "10", "15", "30", "60")


class _Day(NamedTuple):
    origin: int
    row: int
    meter: str
    channel: str
    midnight: int  # Seconds since 1970 on the market's clock.
    kilowatts: np.ndarray


def recognises(sheet: Sheet) -> bool:
    """Whether the sheet opens a channel and gives a day of it. Portals often omit record 100."""
    rows = [row for row in sheet.head[:10] if len(row) > 8 and row[0] in ("200", "300")]
    return [row[0] for row in rows[:2]] == ["200", "300"] and len(rows[1]) > 24


def _days(sheet: Sheet, origin: int, request: Request) -> Iterator[_Day]:
    meter = channel = unit = ""
    count, kilowatts = 0, np.zeros(0)
    for number, row in enumerate(sheet.rows(), 1):
        record, quality = "".join(row[:1]), ""
        try:
            if record == "200":
                meter, channel, unit = row[1], row[4].upper(), row[7].upper()
                if (minutes := row[8].lstrip("0")) not in _MINUTES:
                    raise ValueError
                unit = unit or (request.settings.unit or "").upper()
                count = DAY // 60 // int(minutes)
            elif channel[:1] in _SIGNS and not unit:
                request.warn(f"Left out channel {quoted(channel)}: it needs {setting('unit')}.")
            elif channel and unit not in _KILOWATT_HOURS:
                request.note(f"Left out channel {quoted(channel)}, in {quoted(unit)}.", "channel")
            elif record == "300":
                date = dt.datetime.strptime(row[1], "%Y%m%d").replace(tzinfo=dt.UTC)
                energy = np.array([float(cell or "nan") for cell in row[2 : 2 + count]])
                kilowatts = energy * _KILOWATT_HOURS[unit] * count / 24
                if not (quality := row[2 + count])[:1].isalpha() or np.isinf(energy).any():
                    raise ValueError
                covered = slice(None)
                yield _Day(origin, number, meter, channel, int(date.timestamp()), kilowatts)
            elif record == "400":
                quality, covered = row[3], slice(int(row[1]) - 1, int(row[2]))
            elif record not in ("", "100", "500", "900") and record[0].isdigit():
                raise ValueError
        except (ValueError, IndexError, KeyError):
            raise FlexbidError(
                f"{sheet.name}, row {number}: record {quoted(record)} is not as NEM12 lays it out"
            ) from None
        if quality.startswith("N"):  # No data, though the cells hold zeros.
            kilowatts[covered] = np.nan
        elif quality.startswith(("E", "S", "F")):
            request.note("Some values are marked as estimated or substituted, and were kept.")


def _chosen(days: list[_Day], request: Request) -> list[_Day]:
    """The days of one meter: of the channel that is named, or else of all imports and exports."""
    meter = request.choose((day.meter for day in days), "meter")
    days = [day for day in days if day.meter == meter]
    channels = list(dict.fromkeys(day.channel for day in days))
    if column := request.settings.column:
        signs = {find_name(channels, name): 1 for name in column.split("+")}
    else:
        signs = {name: _SIGNS[name[0]] for name in channels if name[:1] in _SIGNS}
    if not signs or None in signs:
        raise request.error(
            f"choose a channel: set {setting('column')} to one of {listed(channels)}"
        )
    terms = " ".join(f"{'+' if sign > 0 else '-'} {name}" for name, sign in signs.items())
    request.note(
        f"Meter {quoted(meter)}. The load is {terms.removeprefix('+ ')}; {setting('column')} "
        f"chooses among {listed(channels)}."
    )
    return [
        d._replace(kilowatts=d.kilowatts * signs[d.channel]) for d in days if d.channel in signs
    ]


def read(bodies: Iterable[Body], kind: Kind, request: Request) -> Samples:
    """One meter's load in kW, as its imports less its exports, at the files' shortest step."""
    require_kind(NAME, "load", kind, request)
    origins: list[Origin] = []
    days: list[_Day] = []
    for body in bodies:
        days += _days(body.sheet, len(origins), request)
        origins.append(Origin(body.sheet.name))
    if not days:
        raise request.error(
            f"it has no channel in Wh, kWh or MWh. If one states no unit, set {setting('unit')}"
        )
    days = _chosen(days, request)
    request.spend_unit()
    count = int(np.lcm.reduce([len(day.kilowatts) for day in days]))
    origin, row, _, channel, midnight, kilowatts = zip(*days, strict=True)
    seconds = np.tile(np.arange(0, DAY, DAY // count), len(days))
    unknown = np.full(len(seconds), -1)
    return Samples(
        Cells({}, origins, np.repeat(origin, count), np.repeat(row, count)),
        Stamps(np.repeat(midnight, count), seconds, unknown * np.nan, unknown),
        np.concatenate([np.repeat(values, count // len(values)) for values in kilowatts]),
        "value",
        "kW",
        step=DAY // count,
        own_zone=AUSTRALIAN_MARKET_TIME,
        registers=np.repeat(np.unique(channel, return_inverse=True)[1], count),
    )
