"""Which days are holidays: a country's calendar, and the user's own dates."""

import re
from collections import Counter
from collections.abc import Iterable
from datetime import date
from functools import cache
from importlib import resources
from pathlib import Path
from typing import TypeAlias

from flexbid.errors import FlexbidError

Holidays: TypeAlias = str | Path | date | Iterable[str | date] | None
OWN_HOLIDAY = "One of your own dates"
_KINDS = "a country like DE, a region like DE-BY, a date like 2027-12-24 or a file of dates"
# Without its region, a calendar would lack days that nearly all who use this clock keep.
_REGIONS = {"Europe/London": "GB-ENG", "Europe/Belfast": "GB-NIR", "Europe/Zurich": "CH-ZH"}
_MOST_REGIONS = 2 / 3
# Days that are no holidays by law, but on which offices and shops close for half the day or more.
_EVES = {24: "Christmas Eve", 31: "New Year's Eve"}
_KEEPING_THE_EVES = ("DK", "NO", "SE")


def find_holidays(setting: Holidays, zone: str, years: range) -> tuple[dict[date, str], str]:
    """The names of the holidays by date, and a sentence that says where they came from.

    `setting` is a list, or text with commas, of a country (`DE`) or region (`DE-BY`), dates
    (`2027-12-24`) and files with a date a line. Where it names no country, that of the time zone
    is taken, unless it holds the word `none`.
    """
    entries = _entries(setting)
    own = {day: OWN_HOLIDAY for entry in entries for day in _dates(entry)}
    places = [entry.upper() for entry in entries if _is_place(entry)]
    declined = any(entry.lower() == "none" for entry in entries)
    guess = None if places or declined else country_of(zone)
    public: dict[date, str] = {}
    for place in [guess] if guess else places:
        try:
            public |= _public_holidays(place, years)
        except NotImplementedError:
            if not guess:
                raise FlexbidError(
                    f"holidays (--holidays): there is no calendar for {place!r}; use a country "
                    "like DE, a region like DE-BY, or dates like 2027-12-24"
                ) from None
            guess = None
    if places or guess:
        note = f"Public holidays of {guess or ' and '.join(places)}"
        note += f", from the time zone {zone}" if guess else ""
    else:
        note = "No public holidays"
        note += "" if declined else f", as the time zone {zone} names no country with a calendar"
    return own | public, note + (f"; own dates: {len(own)}." if own else ".")


def country_of(zone: str) -> str | None:
    """The country that a time zone is named for. Zones such as UTC and CET have none."""
    if "/" not in zone and zone not in ("Eire", "Poland", "Portugal"):
        return None
    return _REGIONS.get(zone) or _countries().get(zone)


@cache
def _countries() -> dict[str, str]:
    folder = resources.files("tzdata") / "zoneinfo"
    rows = [line.split("\t") for line in (folder / "zone.tab").read_text("utf-8").splitlines()]
    countries = {row[2]: row[0] for row in rows if not row[0].startswith("#")}
    links = re.findall(r"^L (\S+) (\S+)$", (folder / "tzdata.zi").read_text("utf-8"), re.MULTILINE)
    return {alias: countries[zone] for zone, alias in links if zone in countries} | countries


def _public_holidays(place: str, years: range) -> dict[date, str]:
    """With the days off that are not law, and for a whole country those of most of its regions."""
    import holidays

    country, _, region = place.partition("-")
    whole = holidays.country_holidays(country, region or None)
    kinds = [kind for kind in ("public", "de_facto") if kind in whole.supported_categories]

    def calendar(part: str | None) -> dict[date, str]:
        found = holidays.country_holidays(
            country, part, years=years, language="en_US", categories=kinds or None
        )
        return {day: name for day, name in found.items() if name != "Sunday"}  # As in Sweden's.

    regional = [] if region else [calendar(part) for part in whole.subdivisions]
    keeping = Counter(day for each in regional for day in each)
    common = {
        day: name
        for each in regional
        for day, name in each.items()
        if keeping[day] >= _MOST_REGIONS * len(regional)
    }
    eves = {date(year, 12, day): name for year in years for day, name in _EVES.items()}
    return (eves if country in _KEEPING_THE_EVES else {}) | common | calendar(region or None)


def _entries(setting: Holidays) -> list[str]:
    if setting is None:
        return []
    if isinstance(setting, str):
        setting = setting.split(",")
    given = [setting] if isinstance(setting, Path | date) else list(setting)
    texts = [f"{each:%Y-%m-%d}" if isinstance(each, date) else str(each).strip() for each in given]
    return [text for text in texts if text and text.lower() != "auto"]


def _is_place(entry: str) -> bool:
    return re.fullmatch(r"[A-Za-z]{2,3}(-\w{1,4})?", entry) is not None


def _dates(entry: str) -> list[date]:
    if _is_place(entry) or entry.lower() == "none":
        return []
    lines, where = [entry], ""
    if Path(entry).is_file():
        text = Path(entry).read_text("utf-8-sig", errors="replace")
        lines, where = [re.split(r"[,;\s]", line.strip())[0] for line in text.splitlines()], entry
        lines = [line for line in lines if line and line[0] != "#"]
        lines = lines[1:] if lines and lines[0].isalpha() else lines  # A header.
    found = []
    for line in lines:
        try:
            found.append(date.fromisoformat(line))
        except ValueError:
            kinds = f"a date like 2027-12-24, in {where}" if where else _KINDS
            raise FlexbidError(f"holidays (--holidays): {line!r} is not {kinds}") from None
    return found
