"""Green Button (ESPI) XML: an Atom feed of meters, reading types and blocks of intervals."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element

import numpy as np
import pandas as pd

from flexbid.data.reading import units
from flexbid.data.reading._status import is_void
from flexbid.data.reading.cells import Body, Cells, Origin
from flexbid.data.reading.dates import DAY, HOUR
from flexbid.data.reading.grid import usual_distance
from flexbid.data.reading.request import Request, quoted, setting
from flexbid.data.reading.samples import Samples, require_kind
from flexbid.data.reading.sheets import Sheet, TextSheet
from flexbid.data.reading.stamps import Stamps
from flexbid.data.reading.units import Kind
from flexbid.errors import FlexbidError

NAME = "Green Button"

# Codes of the ESPI schema.
_WATTS, _WATT_HOURS = "38", "72"
_ELECTRICITY = ("", "0", "1", "2")  # Commodities: unstated, and metered at either voltage.
_DIRECTIONS = {"1": "delivered", "19": "received", "4": "net"}
_REGISTERS = ("1", "2", "3", "9")  # Accumulation behaviours that are running totals.
_NORTH_AMERICAN_ZONES = {
    -3.5: "America/St_Johns",
    -4.0: "America/Halifax",
    -5.0: "America/New_York",
    -6.0: "America/Chicago",
    -7.0: "America/Denver",
    -8.0: "America/Los_Angeles",
    -9.0: "America/Anchorage",
}
_SKIPPED = "Skipped readings that are not electricity used in an interval."
_LAST_SECOND = 7 * 10**9


def recognises(sheet: Sheet) -> bool:
    """Whether the sheet is a Green Button feed, and not a page that displays one."""
    if not isinstance(sheet, TextSheet) or not sheet.is_xml or sheet.is_html:
        return False
    start = sheet.part.start(2**20).replace(b"\0", b"")
    return b"naesb.org/espi" in start or b"IntervalBlock" in start


@dataclass
class _Entry:
    """An Atom entry, with the text of each leaf of its content by name."""

    kinds: set[str] = field(default_factory=set)
    links: dict[str, list[str]] = field(default_factory=dict)
    fields: dict[str, str] = field(default_factory=dict)
    readings: list[tuple[float, float, float, int]] = field(default_factory=list)

    @property
    def address(self) -> str:
        return (self.links.get("self") or self.links.get("up") or [""])[0]

    def owns(self, other: "_Entry") -> bool:
        """By a link to it or its collection, or by an address under ours."""
        targets = {*other.links.get("self", ()), *other.links.get("up", ())}
        is_under = self.address and other.address.startswith(f"{self.address}/")
        return bool(is_under or targets.intersection(self.links.get("related", ())))


def _entries(sheet: TextSheet) -> Iterator[_Entry]:
    entry, count = _Entry(), 0
    for element in sheet.elements():
        if element.tag == "IntervalReading":
            count += 1
            entry.readings.append(_reading(element, sheet.name, count))
            element.clear()
        elif element.tag in ("UsagePoint", "MeterReading", "ReadingType", "LocalTimeParameters"):
            entry.kinds.add(element.tag)
            entry.fields |= {leaf.tag: (leaf.text or "").strip() for leaf in element}
        elif element.tag == "ServiceCategory":
            entry.fields["serviceType"] = element.findtext("kind", "").strip()
        elif element.tag in ("secondsPerInterval", "unitOfMeasure", "serviceType"):  # Duke Energy.
            entry.fields[element.tag] = (element.text or "").strip()
        elif element.tag == "entry":
            for link in element.iterfind("link"):
                address = link.get("href", "").rstrip("/")
                entry.links.setdefault(link.get("rel", ""), []).append(address)
            entry.fields["title"] = element.findtext("title", "").strip()
            yield entry
            entry = _Entry()
            element.clear()
    yield entry  # Whatever stands outside any entry.


def _reading(element: Element, file: str, number: int) -> tuple[float, float, float, int]:
    leaves = {leaf.tag: (leaf.text or "").strip() for leaf in element.iter()}
    try:
        start, duration = float(leaves["start"]), float(leaves.get("duration") or "nan")
        value = float(leaves.get("value") or "nan")
        is_timed = 0 <= start < _LAST_SECOND and not (duration < 1 or duration >= _LAST_SECOND)
        if is_timed and not np.isinf(value):
            is_missing = is_void(leaves.get("readingQuality", ""))
            return start, duration, np.nan if is_missing else value, number
    except (KeyError, ValueError):
        pass
    raise FlexbidError(f"{file}, reading {number}: it needs a start and a number")


def _only(candidates: list[_Entry], related: list[_Entry]) -> _Entry | None:
    return related[0] if related else candidates[0] if len(candidates) == 1 else None


def _channels(
    entries: list[_Entry], file: str, request: Request
) -> Iterator[tuple[str, _Entry, _Entry]]:
    """Each block of electricity's readings, with its meter's name and its reading type."""
    points, meterings, types = (
        [entry for entry in entries if kind in entry.kinds]
        for kind in ("UsagePoint", "MeterReading", "ReadingType")
    )
    titles = [point.fields.get("title", "") for point in points]
    latest = None
    for block in entries:
        # A feed without links puts each reading type before its blocks.
        latest = block if "ReadingType" in block.kinds and not block.links else latest
        if not block.readings:
            continue
        metering = _only(meterings, [m for m in meterings if m.owns(block)]) or block
        kind = _only(types, [t for t in types if metering.owns(t) or block.owns(t)]) or latest
        if not kind and types:
            raise FlexbidError(
                f"{file}, reading {block.readings[0][3]}: no ReadingType gives its unit"
            )
        point = _only(points, [p for p in points if p.owns(metering)]) or _Entry()
        kind = kind or block
        service = point.fields.get("serviceType") or block.fields.get("serviceType") or "0"
        is_electric = service == "0" or service.upper().startswith("ELEC")
        if not is_electric or kind.fields.get("commodity", "") not in _ELECTRICITY:
            request.note(_SKIPPED)
            continue
        title = point.fields.get("title", "")
        is_unique = title and titles.count(title) == 1
        yield title if is_unique else point.address.rpartition("/")[2], kind, block


def _timezone(entries: list[_Entry]) -> str | None:
    for entry in entries:
        try:
            hours = int(entry.fields["tzOffset"]) / HOUR
            has_summer = int(entry.fields.get("dstOffset") or 0) != 0
        except (KeyError, ValueError):
            continue
        if has_summer and entry.fields.get("dstStartRule", "").upper() != "FFFFFFFF":
            return _NORTH_AMERICAN_ZONES.get(hours)
        if hours.is_integer() and -12 <= hours <= 14:
            return f"Etc/GMT{-int(hours):+}"
    return None


def _unit(kind: _Entry, file: str, request: Request) -> tuple[str | None, float]:
    """The code of a reading type's unit, and the factor from its values to W or Wh."""
    if "ReadingType" in kind.kinds:
        power = kind.fields.get("powerOfTenMultiplier") or "0"
        if not (power.removeprefix("-").isdecimal() and abs(int(power)) <= 12):
            raise FlexbidError(f"{file}: {quoted(power)} is not a power of ten")
        return kind.fields.get("uom"), 10.0 ** int(power)
    stated = units.unit_in(kind.fields.get("unitOfMeasure", ""), "load")
    if not (unit := units.choose_unit("load", stated, request)):
        request.ask(f"it states no unit of electricity: set {setting('unit')} to one like kWh")
    code = _WATTS if unit in units.KILOWATTS else _WATT_HOURS
    kilo = (units.KILOWATTS | units.KILOWATT_HOURS)[unit or "kWh"]
    return code, 1000 * kilo * units.scale_of(stated, request)


def _blocks(sheet: TextSheet, entries: list[_Entry], request: Request) -> Iterator[pd.DataFrame]:
    for meter, kind, block in _channels(entries, sheet.name, request):
        unit, factor = _unit(kind, sheet.name, request)
        direction = _DIRECTIONS.get(kind.fields.get("flowDirection") or "1")
        is_register = kind.fields.get("accumulationBehaviour") in _REGISTERS
        if unit not in (_WATTS, _WATT_HOURS) or not direction or is_register:
            request.note(_SKIPPED)
            continue
        frame = pd.DataFrame(block.readings, columns=["start", "duration", "value", "row"])
        stated = block.fields.get("secondsPerInterval") or kind.fields.get("intervalLength", "")
        step = int(stated) if stated.isdecimal() else usual_distance(frame["start"].to_numpy())
        if frame["duration"].isna().any() and not 0 < step < _LAST_SECOND:
            raise FlexbidError(f"{sheet.name}, reading {frame['row'][0]}: it needs a duration")
        frame["duration"] = frame["duration"].fillna(step)
        hours = frame["duration"] / HOUR if unit == _WATT_HOURS else 1
        frame["value"] = frame["value"] * factor / 1000 / hours
        yield frame.assign(meter=meter, direction=direction, is_energy=unit == _WATT_HOURS)


def _net(frame: pd.DataFrame, request: Request) -> pd.DataFrame:
    """Load is what was delivered less what was exported, unless `column` asks for one."""
    if request.settings.column:
        return frame[
            frame["direction"] == request.choose(frame["direction"], "direction", "column")
        ]
    by_direction = dict(list(frame.groupby("direction")))
    if "net" in by_direction or "received" not in by_direction:
        return by_direction.get("net", frame)
    request.note(f"Exports count as negative load; {setting('column')} delivered leaves them out.")
    received = by_direction["received"]
    if "delivered" not in by_direction:
        return received.assign(value=-received["value"].abs())
    delivered = by_direction["delivered"]
    exports = received.drop_duplicates(["start", "duration", "value"])
    both = delivered.merge(exports, "left", ["start", "duration"], suffixes=("", "_exported"))
    # Before the first reading of exports there was nothing to export; later, a gap is a gap.
    exported = both["value_exported"].abs().mask(both["start"] < received["start"].min(), 0)
    return both.assign(value=both["value"] - exported)


def read(bodies: Iterable[Body], kind: Kind, request: Request) -> Samples:
    """One meter's load in kW: what was delivered, less what was exported."""
    require_kind(NAME, "load", kind, request)
    origins: list[Origin] = []
    frames, timezone = [], None
    for body in bodies:
        assert isinstance(body.sheet, TextSheet)
        entries = list(_entries(body.sheet))
        timezone = timezone or _timezone(entries)
        frames += [f.assign(origin=len(origins)) for f in _blocks(body.sheet, entries, request)]
        origins.append(Origin(body.sheet.name, counted_in="reading"))
    if not frames:
        raise request.error("it has no interval readings of electricity, in Wh or W")
    frame = pd.concat(frames)
    request.spend_unit()
    frame = frame[frame["meter"] == request.choose(frame["meter"], "meter")]
    frame = frame[frame["is_energy"] == frame["is_energy"].any()]
    if frame["duration"].min() > DAY + HOUR:
        raise request.error("it has billing periods only: download daily or shorter intervals")
    # Daily or monthly totals often stand beside the intervals that they sum.
    longest = HOUR if frame["duration"].min() <= HOUR else DAY + HOUR
    if (frame["duration"] > longest).any():
        request.note("Skipped totals over longer periods than the intervals.")
    frame = _net(frame[frame["duration"] <= longest], request)

    starts, durations = (frame[name].to_numpy(np.int64) for name in ("start", "duration"))
    zeros = np.zeros(len(frame), np.int64)
    return Samples(
        Cells({}, origins, frame["origin"].to_numpy(), frame["row"].to_numpy()),
        Stamps(starts - starts % DAY, starts % DAY, zeros.astype(float), zeros - 1),
        frame["value"].to_numpy(),
        "value",
        "kW",
        usual_zone=timezone,
        durations=durations,
    )
