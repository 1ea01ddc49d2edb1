"""What every format's reader hands over, and the choices that several of them make."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from flexbid.data.reading._names import find_column
from flexbid.data.reading.cells import Cells
from flexbid.data.reading.request import Request, listed, quoted, setting
from flexbid.data.reading.stamps import Stamps, date_and_clock
from flexbid.data.reading.units import Kind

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


def require_kind(format_name: str, holds: str, kind: Kind, request: Request) -> None:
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
