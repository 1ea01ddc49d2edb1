"""Pecan Street's Dataport exports: a row for each home and time, a column for each circuit.

An export runs to gigabytes and its rows are in no order. It is streamed once, keeping only the
numbers asked for, and each home is then sorted and checked on its own.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pyarrow as pa

from flexbid.data.reading import grid, limits, units
from flexbid.data.reading._names import key
from flexbid.data.reading.cells import Body, Cells, Origin, distinct, matching
from flexbid.data.reading.clock import as_index, to_instants
from flexbid.data.reading.dates import HOUR
from flexbid.data.reading.numbers import parse_numbers
from flexbid.data.reading.request import Request, listed, quoted, setting
from flexbid.data.reading.samples import require_kind
from flexbid.data.reading.stamps import Stamps, parse_stamps
from flexbid.data.reading.units import Kind

NAME = "Dataport"
TIMEZONE = "America/Chicago"  # Dataport's clock, wherever the home is.

_TIMES = ("localminute", "local15min", "localhour", "localsecond")
_SUPPLIES = ("grid", "solar", "solar2")


def is_header(keys: set[str]) -> bool:
    """Whether a row with these keys is the header of a Dataport export."""
    return "dataid" in keys and not keys.isdisjoint(_TIMES)


def read(tables: Iterable[Body], kind: Kind, request: Request) -> pd.Series:
    """One circuit at the export's own step: of the home named by `zone`, or summed over all."""
    require_kind(NAME, "load", kind, request)
    circuit = request.settings.column or "use"
    total, names = None, []
    for home, frame in HomeStream(tables, [circuit], None, request).homes():
        load = frame.iloc[:, 0]
        if total is not None and np.ptp([s.index[1] - s.index[0] for s in (total, load)]):
            raise request.error(f"its homes differ in step: choose one with {setting('zone')}")
        total = load if total is None else total + load
        names.append(home)
    assert total is not None
    choice = f"{setting('zone')} chooses one of {listed(names)}"
    if total.isna().all():
        raise request.error(f"its homes have no time in common; {choice}")
    request.note(
        f"Circuit {quoted(circuit)} of home {names[0]}."
        if len(names) == 1
        else f"Circuit {quoted(circuit)}, summed over {len(names)} homes, with a gap wherever one "
        f"has none; {choice}."
    )
    step = load.index[1] - load.index[0]
    return total.reindex(pd.date_range(*total.index[[0, -1]], freq=step, name=total.index.name))


class _Piece(NamedTuple):
    """One home's rows of one batch."""

    origin: int
    rows: np.ndarray
    times: np.ndarray  # Seconds since 1970 UTC; or, below zero, -1 less a spelling's number.
    values: dict[str, np.ndarray]


class HomeStream:
    """Goes through an export once, and then gives its homes one at a time."""

    def __init__(
        self,
        tables: Iterable[Body],
        circuits: Sequence[str],
        homes: Collection[str | int] | None,
        request: Request,
    ) -> None:
        request.refuse_settings(f"a {NAME} export", "clock", "step", "totals")
        self._request = request
        self._zone = ZoneInfo(request.settings.timezone or TIMEZONE)
        self._circuits = {key(name): name for name in circuits}
        if homes is None and request.settings.zone:
            homes = [request.settings.zone]
        self._wanted = None if homes is None else {str(home) for home in homes}
        self._origins: list[Origin] = []
        self._pieces: dict[str, list[_Piece]] = {}
        self._spellings: dict[str, int] = {}
        self._first_seen: list[tuple[int, int]] = []  # The origin and row of each spelling.
        self._held = 0
        self._columns: list[str] = []
        for body in tables:
            self._stream(body)
        if not self._pieces:
            raise request.error("there is a header, but no rows of data")
        if missing := sorted((self._wanted or set()) - self._pieces.keys()):
            raise request.error(f"there is no home {listed(missing)}, only {listed(self._pieces)}")

    def _stream(self, body: Body) -> None:
        needed = [*self._circuits, *(_SUPPLIES if "use" in self._circuits else ())]
        circuits = {name: own for name in needed if (own := body.named(name))}
        labels = {"dataid": body.named("dataid") or "", "time": body.named(*_TIMES) or ""}
        self._columns = [name for name in body.names if name not in labels.values()]
        self._origins.append(Origin(body.sheet.name))
        for cells in body.batches(labels | circuits):
            names, home_of_row = distinct(cells["dataid"])
            names = [name.removesuffix(".0") for name in names]
            is_kept = np.array([self._is_kept(cells, name) for name in names], bool)[home_of_row]
            cells, home_of_row = cells.take(is_kept), home_of_row[is_kept]
            if not len(cells):
                continue
            times = self._times(cells)
            values = {
                name: parse_numbers(cells, name, self._request, usual="decimals")
                for name in circuits
            }
            order = np.argsort(home_of_row, kind="stable")
            for rows in np.split(order, np.flatnonzero(np.diff(home_of_row[order])) + 1):
                kept = {name: column[rows] for name, column in values.items()}
                kept = {name: column for name, column in kept.items() if not np.isnan(column).all()}
                piece = _Piece(len(self._origins) - 1, cells.row[rows], times[rows], kept)
                self._pieces[names[home_of_row[rows[0]]]].append(piece)
                self._held += len(rows) * (len(kept) + 1)
            what = "times and values in the chosen homes and circuits"
            limits.check_count(self._request.name, self._held, limits.CELLS, what)

    def _is_kept(self, cells: Cells, home: str) -> bool:
        if home not in self._pieces and not home.isdecimal():
            rows = cells.take(cells.has("dataid", [home]))
            if len(rows) and not matching(rows["time"], r"\d:\d").any():
                self._request.note(f"Skipped {rows.where(0)}, which has no time.", "footer")
                return False
            if not home:
                raise rows.error(0, "the dataid is missing")
        self._pieces.setdefault(home, [])
        return self._wanted is None or home in self._wanted

    def _times(self, cells: Cells) -> np.ndarray:
        """Arrow reads Dataport's own spelling. Any other waits until all dates have been seen."""
        try:
            return cells["time"].cast(pa.timestamp("s", "UTC")).cast(pa.int64()).to_numpy()
        except pa.ArrowInvalid:
            texts, text_of_row = distinct(cells["time"])
        known = len(self._spellings)
        numbers = np.array([self._spellings.setdefault(t, len(self._spellings)) for t in texts])
        first_rows = cells.row[np.unique(text_of_row, return_index=True)[1]][numbers >= known]
        self._first_seen += [(len(self._origins) - 1, row) for row in first_rows.tolist()]
        return -1 - numbers[text_of_row]

    def _parse_spellings(self) -> Stamps | None:
        if not self._spellings:
            return None
        origin, row = np.array(self._first_seen).T
        cells = Cells({"time": pa.array(list(self._spellings))}, self._origins, origin, row)
        return parse_stamps(cells, "time", self._request)

    def homes(self) -> Iterator[tuple[str, pd.DataFrame]]:
        """Each home at its own step. Its pieces are freed as it goes."""
        spelled = self._parse_spellings()
        found = False
        for home in sorted(self._pieces, key=lambda name: (len(name), name)):
            if not (pieces := self._pieces.pop(home)):
                continue
            frame = self._frame(home, pieces, spelled)
            if frame is None:
                self._request.note(f"Left out home {home}, which has too few values.", "left out")
            else:
                found = True
                yield home, frame
        if not found:
            raise self._request.error(
                f"no home has two values of {listed(self._circuits.values())}; its circuits "
                f"({setting('column')}) are {listed(self._columns)}"
            )

    def _frame(
        self, home: str, pieces: list[_Piece], spelled: Stamps | None
    ) -> pd.DataFrame | None:
        request, zone = self._request, self._zone
        origin = np.repeat([p.origin for p in pieces], [len(p.rows) for p in pieces])
        cells = Cells({}, self._origins, origin, np.concatenate([p.rows for p in pieces]))
        instants = np.concatenate([piece.times for piece in pieces])
        values = {
            name: np.concatenate([p.values.get(name, np.full(len(p.rows), np.nan)) for p in pieces])
            for name in dict.fromkeys(name for piece in pieces for name in piece.values)
        }
        pieces.clear()
        if "use" in self._circuits and "grid" in values:
            derived = sum(values[name] for name in _SUPPLIES if name in values)
            stated = values.get("use", np.full(len(cells), np.nan))
            if (np.isnan(stated) & ~np.isnan(derived)).any():
                request.note("Where `use` is missing, it is grid + solar + solar2.")
            values["use"] = np.where(np.isnan(stated), derived, stated)
        values = {name: values[name] for name in self._circuits if name in values}
        if not values:
            return None
        if spelled and (rows := np.flatnonzero(instants < 0)).size:
            stamps, table = spelled.take(-1 - instants[rows]), np.column_stack([*values.values()])
            instants[rows], exists = to_instants(
                stamps, zone, cells.take(rows), table[rows], request
            )
            kept = np.delete(np.arange(len(cells)), rows[~exists])
            cells, instants = cells.take(kept), instants[kept]
            values = {name: column[kept] for name, column in values.items()}
        if not (step := grid.usual_distance(instants)):
            return None
        step = math.gcd(step, HOUR)  # Two rows may be months apart.
        unit, scale = units.choose_unit("load", "kW", request), units.scale_of("kW", request)
        order = np.argsort(instants, kind="stable")
        cells, instants = cells.take(order), instants[order]
        columns = {}
        for name in list(values):
            column = values.pop(name)[order]
            rows = grid.unique_rows(instants, column, cells, zone, request)
            durations = np.full(len(rows), step)
            kilowatts = units.to_kilowatts(
                column[rows] * scale, unit, durations / HOUR, name, request
            )
            starts, columns[f"{self._circuits[name]}_kw"] = grid.on_grid(
                instants[rows], kilowatts, durations, cells.take(rows), zone, request
            )
        return pd.DataFrame(columns, as_index(starts, zone))
