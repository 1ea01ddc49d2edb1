"""The time zone that a file states in a column's name, in a column, or above its header."""

import datetime as dt
import re
from dataclasses import replace
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from flexbid.data.reading._names import key, names_like, words
from flexbid.data.reading.cells import Body, Cells
from flexbid.data.reading.clock import localized
from flexbid.data.reading.dates import HOUR
from flexbid.data.reading.export import STANDARD_TIME, Export
from flexbid.data.reading.layout import title_facts
from flexbid.data.reading.request import Request, setting
from flexbid.data.reading.stamps import Stamps
from flexbid.data.reading.time_columns import offset_in_name

# For each zone: the names of its standard time, and those that imply its clock changes.
_ABBREVIATIONS = {
    "Europe/Berlin": ("cet mez", "cest mesz"),
    "Europe/Athens": ("eet", "eest"),
    "Europe/Lisbon": ("wet", ""),
    "Europe/London": ("", "bst"),
    "America/New_York": ("est", "edt ept"),
    "America/Chicago": ("cst", "cdt cpt"),
    "America/Denver": ("mst", "mdt mpt"),
    "America/Los_Angeles": ("pst", "pdt ppt"),
    "Australia/Sydney": ("aest", "aedt"),
    "Pacific/Auckland": ("nzst", "nzdt"),
    "Asia/Tokyo": ("", "jst"),
    "Asia/Seoul": ("", "kst"),
}
_A_RECENT_DAY = 1_700_000_000  # In seconds since 1970.
_ZONE_KEYS = "timezone|tz|utcoffset|zeitzone|tijdzone|fuseauhoraire|zonahoraria"
# Words that hint at a clock without summer time, unless they follow the time of the export.
_FIXED_CLOCK = re.compile(
    r"(?<!:\d\d )(?<![AP]M )\b(UTC?|GMT|(?i:standard time(?!.of)|normaltid|wintertijd"
    r"|(normal|winter)zeit|(no|without) (daylight|dst|summer time)|(keine|ohne) sommerzeit))\b"
)
_SENTENCE = re.compile(
    r"(?i:\b(?:time ?zone|(?:times?|timestamps?|hours?|dates?)(?:[- ]ending)? (?:are|is|in)"
    r"|in(?= (?:UTC|GMT|LST)))\b)"
    r"[^\d.]{0,40}?\b((?:UTC|GMT)(?: ?[+-][\d:]+)?|[A-Z]{3,4}(?:/[A-Z]{3,4})?|\w+/\w+)\b"
)


class Statement(NamedTuple):
    """A clock as a file states it. With both fields, the words could mean either."""

    offset: float | None = None  # Seconds east of UTC, all year.
    zone: str | None = None  # A zone, with its clock changes.


def _standard_offset(zone: str, wall: int = _A_RECENT_DAY) -> float:
    moment = (dt.datetime(1970, 1, 1) + dt.timedelta(seconds=wall)).replace(tzinfo=ZoneInfo(zone))
    standard = (moment.utcoffset() or dt.timedelta()) - (moment.dst() or dt.timedelta())
    return standard.total_seconds()


def _statement_in(text: str, request: Request) -> Statement | None:
    for name in re.findall(r"[A-Z][a-z]+(?:/[A-Z][A-Za-z_-]+)+|Etc/GMT[+-]\d+", text):
        try:
            return Statement(zone=ZoneInfo(name).key)
        except (KeyError, ValueError, OSError):
            continue
    text = re.sub(r"\bUT\b|(?<=[(\[])(Z|TU)(?=[)\]])|(?i:\buniversal time|\bzulu\b)", "UTC", text)
    found = words(text)
    if ("lst" in found or {"local", "standard"} <= found) and request.settings.timezone:
        return Statement(_standard_offset(request.settings.timezone))
    if (request.settings.timezone or "Asia/").startswith("Asia/"):
        found -= {"cst"}  # It is also China's and Taiwan's standard time.
    for zone, (_, changing) in _ABBREVIATIONS.items():
        if found & set(changing.split()):
            return Statement(zone=zone)
    if (offset := offset_in_name(text)) is not None:
        return Statement(offset)
    for zone, (standard, _) in _ABBREVIATIONS.items():
        if found & set(standard.split()):
            return Statement(_standard_offset(zone), zone)
    return None


def statement_in_title(body: Body, request: Request) -> Statement | None:
    """The clock that the rows above the header state. A time of export is no such statement."""
    facts = title_facts(body)
    if re.fullmatch(r"-?\d{1,5}", seconds := facts.get("utcoffsetseconds", "")):
        return Statement(float(seconds))  # Open-Meteo keeps this offset, whatever zone it names.
    texts = [facts[name] for name in names_like(facts, _ZONE_KEYS)] + _SENTENCE.findall(body.title)
    for text in texts:
        if re.fullmatch(r"[+-]?\d\d?(\.\d+)?", text) and abs(float(text)) <= 14:
            return Statement(float(text) * HOUR)
        if found := _statement_in(re.sub(r"^(?=[+-]\d)", "UTC", text), request):
            # Windows calls Berlin's time UTC+01:00 all year.
            own = request.settings.timezone
            is_own = own and found.offset and found.offset == _standard_offset(own)
            return found._replace(zone=found.zone or own) if is_own else found
    return None


def _statement_in_column(cells: Cells, request: Request) -> Statement | None:
    for name in names_like(cells.columns, _ZONE_KEYS):
        if len(texts := cells.labels(name)) == 1:
            return _statement_in(texts[0], request)
    return None


def _settled(stated: Statement, wall: np.ndarray, request: Request) -> Statement:
    """CET or EST may mean standard time all year, or the clock on the wall. The rows may tell."""
    assert stated.zone
    instants = localized(wall, ZoneInfo(stated.zone), 0)
    exists = ~pd.isna(instants.astype("datetime64[s]"))
    order = np.argsort(wall[exists])
    offsets = (wall - instants)[exists][order]
    if exists.all() and (offsets == stated.offset).all():
        return Statement(zone=stated.zone)  # In winter both readings agree.
    repeated = wall[instants != localized(wall, ZoneInfo(stated.zone), 1)]
    skips_an_hour = exists.all() and (np.diff(offsets) > 0).any()
    if skips_an_hour or (exists.all() and len(set(repeated)) < len(repeated)):
        return Statement(zone=stated.zone)
    fixed = f"UTC{(stated.offset or 0) / HOUR:+g} all year"
    # Europe's markets write CET for the clock on the wall; America's write EST when they mean it.
    is_changing = exists.all() and stated.zone.startswith("Europe/")
    taken, other = (stated.zone, fixed) if is_changing else (fixed, stated.zone)
    request.warn(
        f"The time zone that the file states was taken as {taken}, but could mean {other}; "
        f"{setting('clock')} settles it."
    )
    return Statement(zone=stated.zone) if is_changing else Statement(stated.offset)


def with_stated_clock(
    stamps: Stamps,
    has_value: np.ndarray,
    names: list[str],
    body: Body,
    cells: Cells,
    export: Export,
    request: Request,
) -> tuple[Stamps, str | None]:
    """The stamps with any UTC offset that the file states, and else the zone that it states.

    `names` are the time columns. Offsets in the cells come first, then the setting `clock`, the
    columns' names, the export's known clock, and last a column of zones or the title.
    """
    if request.settings.clock or not np.isnan(stamps.offset).any():
        return stamps, None
    stated = _statement_in(" ".join(names), request)
    if export.clock == STANDARD_TIME and not stated and request.settings.timezone:
        request.note("The times are in local standard time all year.")
        stated = Statement(_standard_offset(request.settings.timezone, int(stamps.wall[0])))
    elif export.clock not in (None, STANDARD_TIME) and (not stated or None not in stated):
        stated = Statement(zone=export.clock)
    elif not stated and stamps.seconds.any() and "local" not in words(" ".join(names)):
        legend = " ".join(title_facts(body).get(key(name), "") for name in names)  # `HH: hour, UT`.
        stated = (
            _statement_in_column(cells, request)
            or statement_in_title(body, request)
            or (None if re.search(r"\d:\d\d", legend) else _statement_in(legend, request))
        )
        is_local = request.settings.timezone not in (None, "UTC")
        hint = _FIXED_CLOCK.search(" ".join([body.title, *names]))
        if not stated and is_local and hint:
            request.warn(
                f"The file mentions {hint[0]}. If its times are not those of "
                f"{request.settings.timezone}, set {setting('clock')} to one like UTC or Etc/GMT-1."
            )
    if not stated:
        return stamps, None
    if None not in stated:
        stated = _settled(stated, stamps.wall[has_value], request)
    if stated.offset is None:
        return stamps, stated.zone
    request.note(f"The file's times are at UTC{stated.offset / HOUR:+g}.")
    offset = np.where(np.isnan(stamps.offset), stated.offset, stamps.offset)
    return replace(stamps, offset=offset), None
