"""Plain tables with known column names, such as records or a table of players."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from flexbid.data.reading._footers import dated_rows, without_footers
from flexbid.data.reading._names import find_name, key
from flexbid.data.reading.cells import Body, Cells, any_filled, distinct, joined
from flexbid.data.reading.clock import as_index, find_zone, to_instants
from flexbid.data.reading.layout import bodies, find_header
from flexbid.data.reading.numbers import parse_numbers
from flexbid.data.reading.request import Files, Request, listed
from flexbid.data.reading.sheets import NoTableError, Sheet
from flexbid.data.reading.stamps import parse_stamps

ColumnType = Literal["text", "number", "date", "clock", "time"]


@dataclass(frozen=True)
class Table:
    """The rows that `read_table` found, and its notes on them."""

    frame: pd.DataFrame
    notes: tuple[str, ...]
    cells: Cells = field(repr=False)

    def where(self, position: int) -> str:
        """The file and row of the frame's row at this position."""
        return self.cells.where(position)

    def refuse(self, is_faulty: pd.Series, cause: str) -> None:
        """Raise an error at the first faulty row. `is_faulty` is indexed as the frame is."""
        if is_faulty.any():
            raise self.cells.error(is_faulty.idxmax(), cause)


def read_table(
    files: Files,
    columns: Mapping[str, ColumnType],
    *,
    optional: Collection[str] = (),
    others: ColumnType | None = None,
    **settings: Any,
) -> Table:
    """The rows of all files, in their order, under the names given in `columns`.

    Names match whatever their case, spaces and punctuation. Those in `optional` may be absent,
    and then are not in the frame. Further columns are kept if `others` gives their type.

    - `text`: a trimmed string, which may be empty
    - `number`: a float; NaN where empty
    - `date`: a midnight with no zone
    - `clock`: date and time as written, with no zone
    - `time`: a zone-aware time, from its offset or the `timezone` setting
    """
    request = Request(files, settings)
    request.refuse_settings("a table of records", "clock", "step", "totals")
    required = {key(name): name for name in columns if name not in optional}

    def find(sheet: Sheet) -> Body:
        if body := find_header(sheet, lambda keys: keys >= required.keys(), has_times=False):
            return body
        best = max(sheet.head, key=lambda row: len(required.keys() & map(key, row)), default=[])
        missing = [name for name in required.values() if key(name) not in map(key, best)]
        raise NoTableError(f"{sheet.name} has no column {listed(missing)}, only {listed(best)}")

    def cells_of(body: Body) -> Cells:
        request.note(f"Format: plain table, as {body.sheet.description}.", "format")
        found = {name: find_name(body.names, name) or body.named(key(name)) for name in columns}
        wanted = {name: own for name, own in found.items() if own}
        if others:
            wanted |= {name: name for name in body.names if name not in wanted.values()}
        return body.cells(wanted, request)

    cells = joined(map(cells_of, bodies(request, find)), request)
    cells = cells.take(any_filled(cells.columns.values()))
    types = {name: columns.get(name) or others or "text" for name in cells.columns}
    dated = [name for name in required.values() if types[name] in ("date", "clock", "time")]
    if dated:
        cells = dated_rows(cells, dated[0], request)
    elif len(required) > 2:
        filled = sum(any_filled([texts]).astype(int) for texts in cells.columns.values())
        cells = without_footers(cells, np.asarray(filled) > 1, request)
    if not len(cells):
        raise request.error("there is a header, but no rows of data")
    parsed = {name: _parse(cells, name, types, name in dated, request) for name in types}
    return Table(pd.DataFrame(parsed), request.notes, cells)


def _parse(
    cells: Cells, name: str, types: Mapping[str, ColumnType], is_required: bool, request: Request
) -> Any:
    if (kind := types[name]) == "text":
        return cells[name].to_pylist()
    if kind == "number":
        return parse_numbers(cells, name, request)
    rows = np.flatnonzero(any_filled([cells[name]]) | is_required)
    if not len(rows):
        return pd.Series(pd.NaT, range(len(cells)))
    filled = cells.take(rows)
    stamps = parse_stamps(filled, name, request)
    if kind == "time":
        # Each home or player passes through the hour that repeats on its own.
        labels = [distinct(cells[other])[1] for other in types if types[other] == "text"]
        groups = np.unique([cells.origin, *labels], axis=1, return_inverse=True)[1].ravel()[rows]
        zone = find_zone(stamps, request)
        instants, _ = to_instants(stamps, zone, filled, np.zeros(len(rows)), request, groups=groups)
        times = as_index(instants, zone)
    else:
        seconds = stamps.midnight if kind == "date" else stamps.wall
        times = pd.DatetimeIndex(seconds.astype("datetime64[s]")).as_unit("us")
    return pd.Series(times, rows).reindex(range(len(cells)))
