"""Which columns of a plain table hold its times."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flexbid.data.reading import periods
from flexbid.data.reading._names import find_name, key, names_like, words
from flexbid.data.reading.cells import Cells, matching, sample
from flexbid.data.reading.dates import (
    DAY,
    HOUR,
    is_zone_name,
    looks_like_date,
    normal,
    parse_clock,
    split_stamp,
)
from flexbid.data.reading.request import Request, listed, quoted, setting
from flexbid.data.reading.stamps import Stamps, date_and_clock, range_starts
from flexbid.data.reading.units import kind_by_unit

_TIME_WORDS = {
    *("time", "timestamp", "datetime", "date", "day", "year", "epoch", "unix", "ts", "utc", "dt"),
    *("start", "datum", "zeit", "uhrzeit", "zeitstempel", "fecha", "hora", "heure", "hour"),
    *("jahr", "vuosi", "año", "année", "jaar", "anno", "tid", "dato", "tijd", "aika"),
}
_ASIAN_TIME_WORDS = "일시|날짜|일자|시간|시각|기간|日期|時間|日時|年月日|日付"
_HOUR_WORDS = {
    *("hour", "hours", "hr", "he", "hourending", "time", "hh", "stunde", "stunden", "heure"),
    *("hora", "ora", "uur", "timme", "tunti", "godzina", "hodina", "saat", "시", "시간", "시각"),
    *("時", "時間", "小時", "時刻"),
}
_PERIOD_WORDS = {
    *("period", "periodo", "periode", "période", "interval", "slot", "quarter", "settlementperiod"),
    *("時刻コード", "コマ"),
}
_START = {
    *("start", "starting", "begin", "beginning", "from", "hb", "von", "beginn", "anfang", "ab"),
    *("van", "fra", "från", "début", "debut", "inicio", "desde", "inizio", "od", "시작", "開始"),
}
_END = {
    *("end", "ending", "ended", "to", "until", "he", "bis", "ende", "tot", "eind", "einde", "til"),
    *("till", "slut", "slutt", "fin", "hasta", "fine", "fim", "종료", "結束", "終了"),
}
_PARTS = (
    "year|yyyy|yr|jahr|jaar|vuosi|año|ano|anno|année|년|연도|年",
    "month|mo|mon|mm?|monat|maand|kk|kuukausi|mes|mese|mois|월|月",
    "day|dy|dd?|tag|dag|pv|päivä|d[ií]a|giorno|jour|일|日",
)
_BOOKKEEPING = {"revision", "revised", "update", "updated", "created", "modified", "published"}
_FLAGS = {"dst", "dstflag", "isdst", "repeatedhourflag", "repeatedhour", "summertime", "fold"}


def is_time_name(name: str) -> bool:
    """Whether a column's name speaks of a date or a time."""
    return len(name) < 40 and bool(words(name) & _TIME_WORDS or re.search(_ASIAN_TIME_WORDS, name))


def marks_end(name: str) -> bool | None:
    """Whether a time column's name says that it holds ends (True), starts (False) or neither."""
    if words(name) & _START or re.search("start|begin", key(name)):
        return False
    is_joined = re.search(r"(interval|period|hour|time|date)end|^(end|eind|slut)(t|dat)", key(name))
    return True if words(name) & _END or is_joined else None


def hour_columns(names: list[str]) -> list[str]:
    """The columns of a table that has a row for each day and a column for each time of day."""
    return list(periods.clocks_of_columns(names)[0])


def _mostly(flags: list[bool]) -> bool:
    return sum(flags) >= len(flags) / 2 > 0


@dataclass(frozen=True)
class TimeColumns:
    """Each row's time as one text, and what the columns that it came from have shown."""

    text: pa.Array  # Date and time of each row.
    names: list[str]  # Those that it was made from.
    others: list[str]  # Further columns of times, which are no values either.
    is_numbered: bool = False  # Hours are numbers, which may count from 0 or from 1.
    is_range: bool = False  # Each time is written with its end, as in 04:00 - 05:00.
    part: str | None = None  # The column that numbers the intervals within each hour from 1.


def find_time_columns(cells: Cells, request: Request, step: int = 0) -> TimeColumns:
    """Put each row's time together from one column or several.

    `step` is the length of a numbered period in seconds, where the format or the user gives it.
    """
    samples = {name: sample(cells[name]) for name in cells.columns if name.isprintable()}
    dated = [name for name in samples if _holds_dates(name, samples[name])]
    clocks = [name for name in samples if name not in dated and _holds_clocks(name, samples[name])]
    others, chosen_clock = dated + clocks, None
    dated = [name for name in dated if not words(name) & _BOOKKEEPING] or dated
    if wanted := request.settings.time_column:
        if not (name := find_name(samples, wanted)):
            raise request.error(
                f"there is no column {quoted(wanted)}: set {setting('time_column')} to one of "
                + listed(others or samples)
            )
        if name in clocks or _mostly([text.isdigit() and len(text) < 4 for text in samples[name]]):
            chosen_clock = name
            dated = [name for name in dated if not _has_clocks(samples[name])] or dated
        else:
            dated = [name]
    if with_clock := [name for name in dated if _has_clocks(samples[name])]:
        name = _choose(with_clock, samples, request)
        is_range = periods.are_ranges(_times_of_day(samples[name]))
        found = TimeColumns(cells[name], [name], others, is_range=is_range)
        return _with_zone_column(found, cells, samples)

    days, names = _days(cells, dated, samples, request)
    if len(days) > 3 and len(days.unique()) == len(days):  # Daily rows, with hours of sunshine say.
        clocks = [name for name in clocks if ":" in samples[name][0]]
    elif not clocks:  # A table without a header has only its cells to go by.
        unnamed = names_like(samples, r"column\d+")
        clocks = [name for name in unnamed if periods.counts_hours(cells[name])][:1]
    if not clocks and not chosen_clock:
        return TimeColumns(days, names, others)
    spelled = [name for name in clocks if not any(cell.isdigit() for cell in samples[name])]
    hours = [name for name in clocks if _is_hour_name(name) or not words(name) & _PERIOD_WORDS]
    spelled = [name for name in spelled if _are_times_of_day(samples[name])] or spelled
    name = chosen_clock or _choose(spelled or hours or clocks, samples, request)
    clock, names, part = cells[name], [*names, name], None
    numbers = periods.whole_numbers(clock)
    if max(numbers, default=0) >= max(100, 2 * len(numbers)):  # Times such as 15, 30, 45 and 100.
        clock, numbers = pc.utf8_lpad(clock, 4, "0"), set()
    is_numbered = bool(numbers) and _mostly([c.isdigit() and len(c) < 4 for c in samples[name]])
    minutes = next(iter(names_like(samples, "minutes?|min|분|分")), None)
    if is_numbered and minutes:
        clock = pc.binary_join_element_wise(clock, pc.utf8_lpad(cells[minutes], 2, "0"), ":")
        names, is_numbered = [*names, minutes], False
    elif is_numbered:
        part = next((n for n in clocks if n != name and periods.counts_parts(cells[n])), None)
        clock = clock if part else _periods_as_clocks(clock, days, name, step, request)
    is_range = periods.are_ranges([normal(text) for text in samples[name]])
    found = TimeColumns(date_and_clock(days, clock), names, others, is_numbered, is_range, part)
    return _with_zone_column(found, cells, samples)


def _days(
    cells: Cells, dated: list[str], samples: dict[str, list[str]], request: Request
) -> tuple[pa.Array, list[str]]:
    """Each row's date, from one column or from three, and the names of those columns."""
    if dated:
        name = _choose(dated, samples, request)
        return cells[name], [name]
    parts = [names_like(samples, part) for part in _PARTS]
    if not all(parts):
        raise request.error(
            f"none of the columns {listed(samples)} holds dates such as 2024-01-31 13:00. "
            f"If one does, name it with {setting('time_column')}"
        )
    names = [max(found, key=len) for found in parts]  # Month, where there is also mm of rain.
    return pc.binary_join_element_wise(*(cells[name] for name in names), "-"), names


def _periods_as_clocks(
    column: pa.Array, days: pa.Array, name: str, step: int, request: Request
) -> pa.Array:
    """Periods that are numbered through the day, as the times at which they end or start."""
    numbers = periods.whole_numbers(column)
    last = max(numbers, default=0)
    is_hour = _is_hour_name(name) or not words(name) & _PERIOD_WORDS
    minutes = periods.period_minutes(last) or (60 if is_hour and last < 26 else step // 60)
    if step and not is_hour and last * step <= DAY + HOUR:
        minutes = step // 60
    if not minutes:
        request.ask(
            f"column {quoted(name)} numbers periods up to {last}, which does not show how long "
            f"they are: set {setting('step')} to one like 30min"
        )
        minutes = 1
    if minutes == 60:
        return column
    table = pa.table({"day": days, "period": column})
    listings = table.group_by("day").aggregate([("period", "distinct")]).column(1).to_pylist()
    # A file may begin and end at noon, and then only its last day looks like one of hours.
    if sum(periods.counts_hours(pa.array(listing, pa.string())) for listing in listings) > 1:
        raise request.error(
            f"column {quoted(name)} numbers hours on some days only: split the file"
        )
    clocks = {str(number): periods.clock_of_period(number, minutes) for number in numbers}
    return pa.array([clocks.get(text.lstrip("0") or "0", text) for text in column.to_pylist()])


def stated_minutes(cells: Cells, found: TimeColumns) -> np.ndarray | None:
    """The minute of the hour at which each row's interval ends, if a range or column gives it."""
    ends = [name for name in found.others if marks_end(name) and name not in found.names]
    if found.is_range:
        texts, rule = found.text, r"\d:\d\d.*(?: - | to |~).*?\d:(?P<minute>\d\d)"
    elif ends:
        texts, rule = cells[ends[-1]], r"\d:(?P<minute>\d\d)"
    else:
        return None
    minutes = pc.struct_field(pc.extract_regex(texts, rule), "minute")
    return None if minutes.null_count else minutes.cast(pa.int64()).to_numpy()


def _is_hour_name(name: str) -> bool:
    return bool(words(name) & _HOUR_WORDS) and not kind_by_unit(name)  # Not kilowatt-hours.


def _holds_dates(name: str, texts: list[str]) -> bool:
    if is_time_name(name):
        return _mostly([split_stamp(text) is not None for text in texts])
    return _mostly([looks_like_date(text) for text in texts])


def _holds_clocks(name: str, texts: list[str]) -> bool:
    texts = [normal(text) for text in texts]
    if _is_hour_name(name) or (words(name) & _PERIOD_WORDS and not kind_by_unit(name)):
        pattern = r"(he? ?)?\d{1,4}([.,]0+|[abx*시時])?|\d\d? ?[-~] ?\d\d?|\d\d?\.[0-5][05]"
        if _mostly([bool(re.fullmatch(pattern, text)) for text in texts]):
            return len(set(texts)) > 1 or len(texts) == 1
    pattern = r"^(?![+-]).*\d:\d\d|^\d\d? ?[ap]m$|^[0-2]\d ?- ?[0-2]\d$"
    return _mostly([bool(re.search(pattern, text)) for text in texts])


def _are_times_of_day(texts: list[str]) -> bool:
    return _mostly([bool(parse_clock(text)) for text in range_starts(list(map(normal, texts)))])


def _times_of_day(texts: list[str]) -> list[str]:
    return [halves[1] for text in texts if (halves := split_stamp(text))]


def _has_clocks(texts: list[str]) -> bool:
    return any(c and c.seconds for c in map(parse_clock, range_starts(_times_of_day(texts))))


def _has_offsets(name: str, texts: list[str]) -> bool:
    clocks = map(parse_clock, _times_of_day(texts))
    return offset_in_name(name) is not None or any(c and not np.isnan(c.offset) for c in clocks)


def _choose(names: list[str], samples: dict[str, list[str]], request: Request) -> str:
    """Prefer a column that changes from row to row, a stated start, a stated offset, a range."""
    variety = {name: len(set(samples[name])) for name in names}
    ends = [samples[name] for name in names if marks_end(name)]
    for is_better in (
        lambda name: variety[name] > max(variety.values()) / 2,
        lambda name: marks_end(name) is False,
        lambda name: _has_offsets(name, samples[name]),
        lambda name: periods.are_ranges([normal(text) for text in samples[name]]),
        lambda name: marks_end(name) is not None or samples[name] not in ends,
        lambda name: marks_end(name) is not True,
    ):
        names = [name for name in names if is_better(name)] or names
    if len({tuple(samples[name]) for name in names}) > 1:
        request.ask(
            f"the columns {listed(names)} all hold times: choose with {setting('time_column')}"
        )
    return names[0]


def _with_zone_column(
    found: TimeColumns, cells: Cells, samples: dict[str, list[str]]
) -> TimeColumns:
    """A column such as EDT or +02:00 completes the times."""
    for name, texts in samples.items():
        is_named = key(name) in ("timezone", "tz", "offset", "utcoffset", "aikavyöhyke")
        is_zone = all(is_zone_name(t) or re.fullmatch(r"[+-]\d\d:?\d\d", t) for t in texts)
        if is_named and texts and is_zone and not _has_offsets("", samples[found.names[0]]):
            text = pc.binary_join_element_wise(found.text, cells[name], " ")
            return replace(found, text=text, names=[*found.names, name])
    return found


def offset_in_name(name: str) -> float | None:
    """The seconds east of UTC that a name states, as `HourUTC` or `time (GMT+9)` do."""
    name = re.sub(r"(UTC|GMT|Utc)(?=[A-Z][a-z]|[^A-Za-z+-]|$)", r" \1 ", name)  # As in HourUTC.
    name = re.sub(r"(?i)(?<=time|hour|date)(?=utc)", " ", " ".join(name.split()))
    match = re.search(r"(?i)(?<![a-z])(?:utc|gmt)(?![a-z])( ?[+-]\d\d?(?::?\d\d)?)?", name)
    clock = parse_clock(f"00:00:00 utc{match[1] or ''}") if match else None
    return clock.offset if clock else None


def flag_column(names: list[str]) -> str | None:
    """The column that flags summer time or the repeated hour, if there is one."""
    return next((name for name in names if key(name) in _FLAGS), None)


def with_flags(stamps: Stamps, flags: pa.Array) -> Stamps:
    """Use a column of flags to place the rows of the hour that repeats.

    A flag marks either that hour or all of summer time, and its extent tells which.
    """
    is_set = matching(flags, "(?i)^(y|yes|true|t|1)$")
    if not is_set.any():
        return stamps
    wall = stamps.wall[is_set]
    days = wall // DAY
    marks_repeat = all(np.ptp(wall[days == day]) < HOUR for day in np.unique(days)[:3])
    return replace(stamps, fold=(is_set == marks_repeat).astype(np.int8))
