"""What every format's reader hands over, and the choices that several of them make."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flexbid.data.reading.cells import (
    FOOTER_ROWS,
    STARTS_LIKE_DATE,
    Cells,
    distinct,
    mask,
    without_footers,
)
from flexbid.data.reading.dates import looks_like_date, split_stamp
from flexbid.data.reading.numbers import looks_like_number
from flexbid.data.reading.request import Request, find_column, key, listed, quoted, setting
from flexbid.data.reading.stamps import Stamps, date_and_clock
from flexbid.data.reading.units import Kind

_LONGEST_SUMMARY = 200  # In rows.
_SUMMARY_WORDS = r"(?i)\b(totaa?l\w*|sum\w*|gesamt|max\w*|min\w*|avg|average|mean|peak|base)\b"
_SUBTOTAL = r"(?i)\b((sub)?totaa?l|sum|summe|gesamt)\b"
SWAPPED = "Were two files swapped?"


@dataclass(frozen=True)
class Samples:
    """Times and values in the files' own order and unit."""

    cells: Cells
    stamps: Stamps
    values: np.ndarray
    column: str
    unit: str | None
    marks_end: bool = False
    step: int = 0  # In seconds, where the format fixes it.
    own_zone: str | None = None  # The format's: its times are in it whatever is set.
    usual_zone: str | None = None  # For where none is set.
    is_irregular: bool = False  # Readings off the step are averaged, not refused.
    durations: np.ndarray | None = None  # In seconds, where each row states its own.
    is_open: bool = False  # Nothing in the file says whether its times are starts or ends.
    longest: int = 0  # Where values hold between irregular times: for how many seconds at most.
    registers: np.ndarray | None = None  # Each row's, where several are to be merged into one.
    are_changes: bool = False  # A row is written only when the value changes.


def require_kind(format_name: str, holds: Kind, kind: Kind, request: Request) -> None:
    """Refuse a file whose format cannot hold the kind of series that is asked for."""
    if kind not in (holds, "signal"):
        raise request.error(f"this {format_name} file holds {holds}, not {kind}. {SWAPPED}")


def require_column(names: Iterable[str], wanted: str, request: Request) -> str:
    """The column that `wanted` names, with or without its unit; or an error that lists them."""
    names = list(names)
    if name := find_column(names, wanted):
        return name
    garbled = (
        "" if "".join(names).isascii() else f". If they are garbled, set {setting('encoding')}"
    )
    raise request.error(
        f"there is no column {quoted(wanted)}: set {setting('column')} to one of {listed(names)}"
        + garbled
    )


class ZoneFilter:
    """Keeps the chosen zone's rows batch by batch, so that the others are never held."""

    def __init__(self, request: Request, column: str = "zone") -> None:
        self._request, self.column = request, column
        self._seen: dict[str, str] = {}

    def __call__(self, cells: Cells) -> Cells:
        """The rows of the zone that is set, or else of the first zone seen."""
        names, name_of_row = distinct(cells[self.column])
        wanted = key(self._request.settings.zone or "")
        # A total or a remark below the table may stand in the column of zones.
        counts = np.bincount(name_of_row, minlength=len(names))
        below = name_of_row[-FOOTER_ROWS:].tolist() if counts.max(initial=0) > FOOTER_ROWS else []
        remarks = {names[n] for n in below if counts[n] == 1 and key(names[n]) != wanted}
        self._seen |= {key(name): name for name in names if name and name not in remarks}
        chosen = wanted or next(iter(self._seen), "")
        is_chosen = np.array([key(name) == chosen for name in names], bool)[name_of_row]
        for name in sorted(remarks | ({""} & set(names))):
            row = cells.where((name_of_row == names.index(name)).argmax())
            self._request.note(f"Skipped rows that name no zone, from {row}.", "no zone")
        return cells.take(is_chosen)

    def check(self) -> None:
        """After the last batch, refuse a zone that never came, or several if none was set."""
        if not self._seen:
            raise self._request.error("there is a header, but no row names a zone")
        zone = self._request.choose(sorted(self._seen.values()), "zone")
        self._request.note(f"Zone {quoted(zone)}.")


def dated_rows(cells: Cells, column: str, request: Request) -> Cells:
    """Drop footers and totals. Anything else is kept, to be parsed or refused."""
    is_kept = np.ones(len(cells), bool)
    for file in np.split(np.arange(len(cells)), np.flatnonzero(np.diff(cells.origin)) + 1):
        last_rows = file[1:][-_LONGEST_SUMMARY:]
        if len(summary := last_rows[_summary_start(cells, column, last_rows) :]):
            more = f" and {len(summary) - 1:,} more" if len(summary) > 1 else ""
            request.note(f"Skipped {cells.where(summary[0])}{more}, below the table.", "footer")
            is_kept[summary] = False
    cells = cells.take(is_kept)
    is_dated = mask(pc.match_substring_regex(cells[column], STARTS_LIKE_DATE))
    cells = without_footers(cells, is_dated, request)
    if (is_sum := mask(pc.match_substring_regex(cells[column], _SUBTOTAL))).any():
        request.note(
            f"Skipped {is_sum.sum():,} rows of totals, from {cells.where(is_sum.argmax())}."
        )
    return cells.take(~is_sum)


def _summary_start(cells: Cells, column: str, rows: np.ndarray) -> int:
    """Where among a file's last rows a summary begins, which may have dates of its own.

    It opens with a header or a word such as Total, and has no time written like the table's last.
    """
    if not len(rows):
        return 0
    times = cells[column][rows[0] - 1 : rows[-1] + 1].to_pylist()
    shapes = [re.sub(r"\d+", "0", time) for time in times]
    for position, row in enumerate(rows):
        if shapes[position] in shapes[position + 1 :]:
            continue
        texts = [cells.text(name, row) for name in cells.columns]
        is_header = not any(looks_like_number(text) or looks_like_date(text) for text in texts)
        opens = is_header or re.search(_SUMMARY_WORDS, times[position + 1])
        if opens and split_stamp(times[position]):
            return position
    return len(rows)


def one_row_per_time(
    cells: Cells, date: str, clocks: dict[str, str], labels: Iterable[str] = ()
) -> Cells:
    """Turn a column for each time of day into the columns time and value, beside any `labels`."""
    rows = np.repeat(np.arange(len(cells)), len(clocks))
    columns = np.tile(np.arange(len(clocks)), len(cells))
    values = pa.concat_arrays([cells[name] for name in clocks]).take(columns * len(cells) + rows)
    times = date_and_clock(cells[date].take(rows), pa.array(clocks.values()).take(columns))
    kept = {name: cells[name].take(rows) for name in labels} | {"time": times, "value": values}
    return Cells(kept, cells.origins, cells.origin[rows], cells.row[rows])
