"""From the clock on the wall to instants: time zones, both clock changes and interval ends."""

import datetime as dt
from collections.abc import Iterator
from dataclasses import replace
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from flexbid.data.reading.cells import Cells
from flexbid.data.reading.dates import DAY, HOUR
from flexbid.data.reading.request import Request, setting
from flexbid.data.reading.stamps import Stamps

_SKIPPED = np.iinfo(np.int64).min  # NaT: a time that the clocks jumped over.

_FEW_ROWS = 12  # The repeated hour alone can upset the order of so few.

# One zone for each common rule of clock changes, to stand for a file's offsets.
_USUAL_ZONES = (
    *("America/New_York", "America/Chicago", "America/Denver", "America/Los_Angeles"),
    *("Europe/Berlin", "Europe/London", "Europe/Athens", "Australia/Sydney", "Asia/Kolkata"),
    *("Australia/Darwin", "Australia/Adelaide", "Pacific/Auckland", "America/Halifax"),
    *("America/St_Johns", "America/Anchorage", "America/Santiago", "America/Sao_Paulo"),
    *("America/Mexico_City", "Asia/Jerusalem", "Asia/Tehran", "Asia/Kathmandu", "Africa/Cairo"),
)


def as_index(instants: np.ndarray, zone: dt.tzinfo) -> pd.DatetimeIndex:
    """Turn seconds since 1970 UTC into an index of times in `zone`."""
    times = instants.astype("datetime64[s]").astype("datetime64[us]")
    return pd.DatetimeIndex(times, name="interval_start").tz_localize("UTC").tz_convert(zone)


def as_seconds(times: pd.DatetimeIndex) -> np.ndarray:
    """Turn an index of times into seconds since 1970."""
    return times.as_unit("s").asi8


def wall_of(instants: np.ndarray, zone: dt.tzinfo) -> np.ndarray:
    """What the clock in `zone` shows at each instant, as seconds since 1970 on that clock."""
    return as_seconds(as_index(instants, zone).tz_localize(None))


def localized(wall: np.ndarray, zone: dt.tzinfo, fold: int, skipped: str = "NaT") -> np.ndarray:
    """The instants at which the clock in `zone` shows `wall`.

    `fold` is 0 for the first pass through a repeated hour and 1 for the second. `skipped` tells
    pandas what to do with a time that the clocks jump over.
    """
    naive = pd.DatetimeIndex(wall.astype("datetime64[s]"))
    is_first = np.full(len(wall), fold == 0)
    return as_seconds(naive.tz_localize(zone, ambiguous=is_first, nonexistent=skipped))


def day_starts(midnights: np.ndarray, zone: dt.tzinfo) -> np.ndarray:
    """The instant at which each day starts: 01:00, where the clocks jump over midnight."""
    return localized(midnights, zone, 0, "shift_forward")


def find_zone(stamps: Stamps, request: Request, implied: str | None = None) -> dt.tzinfo:
    """The zone that is set or implied, or else one that has the file's own offsets."""
    if name := request.settings.timezone or implied:
        return ZoneInfo(name)
    if np.isnan(stamps.offset).any():
        request.ask(
            f"its times have no time zone or UTC offset: set {setting('timezone')} to a name "
            "like Europe/Berlin, or UTC"
        )
        return ZoneInfo("UTC")
    offsets = stamps.offset.astype(np.int64)
    advice = f"set {setting('timezone')} for local days and clock changes"
    if (is_fixed := np.ptp(offsets) == 0) and offsets[0] % HOUR == 0 and offsets[0] >= -12 * HOUR:
        hours = offsets[0] // HOUR
        request.note(f"All times are at UTC{hours:+}; {advice}.")
        return ZoneInfo(f"Etc/GMT{-hours:+}" if hours else "UTC")
    for name in _USUAL_ZONES:
        if (wall_of(stamps.wall - offsets, ZoneInfo(name)) == stamps.wall).all():
            request.note(f"The UTC offsets are those of {name}.")
            return ZoneInfo(name)
    request.note(f"The UTC offsets fit no common time zone; {advice}.")
    return dt.timezone(dt.timedelta(seconds=int(offsets[0]))) if is_fixed else ZoneInfo("UTC")


def is_newest_first(wall: np.ndarray) -> bool:
    """Whether the times mostly fall from row to row."""
    return bool(np.sign(np.diff(wall)).sum() < 0)


def _folds(wall: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Which rows of one repeated hour, in the order of time, belong to its second pass."""
    turns = np.flatnonzero(np.diff(wall) <= 0)
    if len(turns) == 1:
        return np.arange(len(wall)) > turns[0]
    second = np.zeros(len(wall), bool)
    for time in np.unique(wall):
        rows = np.flatnonzero(wall == time)
        same = np.isclose(values[rows], values[rows[0]], equal_nan=True).all(axis=1)
        second[rows] = ~same
        second[rows[-1]] |= len(rows) > 1 and same.all()
    return second


def _instants(
    stamps: Stamps, zone: dt.tzinfo, origin: np.ndarray, values: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Instants, and the rows of a repeated hour that only their order could place."""
    wall, is_naive = stamps.wall, np.isnan(stamps.offset)
    stated = wall - np.nan_to_num(stamps.offset).astype(np.int64)
    if not is_naive.any():
        return stated, np.zeros(0, int)
    first, second = localized(wall, zone, 0), localized(wall, zone, 1)
    first, second = np.minimum(first, second), np.maximum(first, second)
    is_second = stamps.fold == 1
    repeated = np.flatnonzero(is_naive & (first != second))
    unflagged = [np.zeros(0, int)]
    groups = pd.Series(repeated).groupby([origin[repeated], wall[repeated] // DAY])
    for (file, _), group in groups:
        rows = group.to_numpy()
        if (stamps.fold[rows] == 1).any() or (stamps.fold[rows] == 0).all():
            continue
        if is_newest_first(wall[origin == file]):
            rows = rows[::-1]
        is_second[rows] = _folds(wall[rows], values[rows].reshape(len(rows), -1))
        unflagged.append(rows)
    return np.where(is_naive, np.where(is_second, second, first), stated), np.concatenate(unflagged)


def _readings_of_ends(
    stamps: Stamps, zone: dt.tzinfo, origin: np.ndarray, values: np.ndarray, step: int
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Interval starts under each of the three ways to label interval ends at a clock change."""
    if not (stamps.seconds > DAY).any():
        # The start's clock time plus the step, as ERCOT has it: 01:00, 02:00, 02:00, 03:00.
        yield _instants(stamps.shifted(-step), zone, origin, values)
        # The clock time at the end: 01:00, 01:00, 02:00, 03:00.
        ends, unflagged = _instants(stamps, zone, origin, values)
        yield np.where(ends == _SKIPPED, _SKIPPED, ends - step), unflagged
    yield _counted(stamps.shifted(-step), zone), np.zeros(0, int)


def _counted(stamps: Stamps, zone: dt.tzinfo) -> np.ndarray:
    """Hours counted from midnight, up to 23 or 25 on the day of a clock change."""
    starts = day_starts(stamps.midnight, zone) + stamps.seconds
    return np.where(starts < day_starts(stamps.midnight + DAY, zone), starts, _SKIPPED)


def _best(
    readings: Iterator[tuple[np.ndarray, np.ndarray]], stamps: Stamps, is_empty: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The way to read interval ends that leaves the fewest rows skipped or twice at one time.

    Some files label the two clock changes in different ways, so a faulty day takes another.
    """
    starts, unflagged = zip(*readings, strict=True)
    day = np.unique(stamps.midnight, return_inverse=True)[1]
    faults = []
    for instants in starts:
        known = instants[~is_empty]
        is_faulty = (known == _SKIPPED) | pd.Index(known).duplicated()
        faults.append(np.bincount(day[~is_empty], is_faulty, day.max() + 1))
    usual = int(np.argmin(np.sum(faults, axis=1)))
    way = np.where(faults[usual] > np.min(faults, axis=0), np.argmin(faults, axis=0), usual)[day]
    placed = [rows[way[rows] == number] for number, rows in enumerate(unflagged)]
    return np.choose(way, starts), np.concatenate(placed)


def _clock_setting(request: Request) -> str:
    return setting("timezone" if "clock" in request.refused else "clock")


def _missing_hours(times: np.ndarray) -> tuple[np.ndarray, int]:
    """Where gaps of exactly an hour begin among times in rising order, and the times' step."""
    distances = np.diff(times)
    step = int(distances.min()) if len(distances) else HOUR
    return times[:-1][distances == HOUR + step] + step, step


def _advice_on_other_zone(wall: np.ndarray, request: Request) -> list[str]:
    """Name a zone whose clocks skip an hour that these times lack, if there is one."""
    holes = _missing_hours(wall)[0]
    for name in _USUAL_ZONES if len(holes) else ():
        is_hole = (localized(holes, ZoneInfo(name), 0) == _SKIPPED).any()
        if is_hole and (localized(wall, ZoneInfo(name), 0) != _SKIPPED).all():
            return [f"its clock changes as in {name}, set {_clock_setting(request)} to that zone"]
    return []


def _advice_on_fixed_clock(time: int, zone: dt.tzinfo, request: Request) -> str:
    year = pd.Timestamp(time, unit="s").year
    offsets = [dt.datetime(year, month, 1, tzinfo=zone).utcoffset() for month in (1, 7)]
    hours = min(offset or dt.timedelta() for offset in offsets) / dt.timedelta(hours=1)
    fixed = f"Etc/GMT{-hours:+z.0f} for" if hours.is_integer() else "a zone that is at"
    return (
        f"its clock ignores summer time, set {_clock_setting(request)} to UTC, or to "
        f"{fixed} UTC{hours:+g} all year"
    )


def _advice_on_skipped(stamps: Stamps, zone: dt.tzinfo, are_ends: bool, request: Request) -> str:
    """Name the clocks under which all the times exist, going by the hour that the file skips."""
    wall = np.unique(stamps.wall)
    holes, step = _missing_hours(wall)
    causes = _advice_on_other_zone(wall, request)
    if len(holes) and not are_ends and (localized(wall - step, zone, 0) != _SKIPPED).all():
        causes.append(f"its times mark interval ends, set {setting('stamps')} to end")
    return "If " + "; if ".join(causes or [_advice_on_fixed_clock(wall[0], zone, request)])


def warn_of_wrong_zone(instants: np.ndarray, zone: dt.tzinfo, request: Request) -> None:
    """Times on another clock than `zone` may all exist there, but lack an hour at a clock change.

    A file that skips the hour which `zone` skips in spring has shown that it follows that zone.
    """
    holes, step = _missing_hours(instants)
    if not len(holes) or step > HOUR:
        return
    wall = wall_of(instants, zone)
    changes = np.diff(wall - instants)
    if changes.max() > 0:
        return
    causes = _advice_on_other_zone(np.unique(wall), request)
    if not causes and np.isin(instants[:-1][changes < 0] + step, holes).any():
        causes = [_advice_on_fixed_clock(wall[0], zone, request)]
    for cause in causes:
        request.warn(f"It lacks an hour just where clocks change. If {cause}.")


def advice_on_repeats(wall: np.ndarray, zone: dt.tzinfo, request: Request) -> str:
    """What to do about times that occur twice, though `zone` does not repeat them."""
    for name in _USUAL_ZONES:
        if (localized(wall, ZoneInfo(name), 0) != localized(wall, ZoneInfo(name), 1)).all():
            if (localized(wall, zone, 0) != localized(wall, zone, 1)).all():
                break
            return (
                f"The clocks of {name} repeat that hour: if the file's clock changes as theirs "
                f"do, set {_clock_setting(request)} to its zone"
            )
    return "Remove one of them"


def to_instants(
    stamps: Stamps,
    zone: dt.tzinfo,
    cells: Cells,
    values: np.ndarray,
    request: Request,
    ending_step: int = 0,
    groups: np.ndarray | None = None,
) -> tuple[np.ndarray, np.ndarray]:
    """Seconds since 1970 UTC, and which rows have one: empty rows in a skipped hour do not.

    With `ending_step`, the stamps mark the ends of intervals of that length. `groups` tells
    apart several series in one table; without it, each file is one.
    """
    origin = cells.origin if groups is None else groups
    is_empty = np.isnan(values).reshape(len(values), -1).all(axis=1)
    is_naive = np.isnan(stamps.offset).all()
    if is_naive and not stamps.seconds.any():
        return day_starts(stamps.midnight - ending_step, zone), np.ones(len(values), bool)

    if ending_step:
        readings = _readings_of_ends(stamps, zone, origin, values, ending_step)
        instants, unflagged = _best(readings, stamps, is_empty) if is_naive else next(readings)
    else:
        late = replace(stamps, seconds=np.minimum(stamps.seconds, DAY))
        instants, unflagged = _instants(late, zone, origin, values)
        instants[stamps.seconds > DAY] = _SKIPPED
    if (impossible := (instants == _SKIPPED) & ~is_empty).any():
        row = impossible.argmax()
        hour, minute = divmod(stamps.seconds[row] // 60, 60)
        date = stamps.midnight[row].astype("datetime64[s]").astype("datetime64[D]")
        advice = _advice_on_skipped(stamps.take(~is_empty), zone, bool(ending_step), request)
        raise cells.error(row, f"{date} {hour:02}:{minute:02} does not exist in {zone}. {advice}")
    exists = instants != _SKIPPED
    for file in np.unique(origin[unflagged]):
        rows = unflagged[origin[unflagged] == file]
        trend = np.sign(np.diff(stamps.wall[origin == file]))
        is_shuffled = len(trend) > _FEW_ROWS and abs(trend.sum()) < np.abs(trend).sum() / 2
        outcome = "was placed by the order of its rows"
        if is_shuffled and groups is None:
            exists[rows], outcome = False, "is left as a gap: its rows have no flag and no order"
        for day in np.unique(stamps.wall[rows] // DAY).astype("datetime64[D]"):
            request.note(f"The hour that repeats on {day} {outcome}.", "fold")
    return instants, exists
