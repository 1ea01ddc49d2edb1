"""The general reader: any table of times and values, with what is known of its publisher."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pyarrow as pa

from flexbid.data.reading import ends, rows
from flexbid.data.reading._footers import dated_rows, remarks_below
from flexbid.data.reading._names import find_name, key, names_like
from flexbid.data.reading._products import (
    rows_of_product,
    warn_of_other_product,
    warn_of_other_quantity,
)
from flexbid.data.reading._status import warn_of_shared_zeros, with_status
from flexbid.data.reading.cells import Body, Cells, any_filled, distinct, joined
from flexbid.data.reading.dates import DAY, HOUR, looks_like_date
from flexbid.data.reading.export import PLAIN, STANDARD_TIME, Export
from flexbid.data.reading.grid import USUAL_STEPS, usual_distance
from flexbid.data.reading.numbers import flags_as_numbers, holds_numbers, parse_numbers
from flexbid.data.reading.periods import clocks_of_columns
from flexbid.data.reading.request import Request, listed, quoted, setting
from flexbid.data.reading.samples import Samples, one_row_per_time, require_kind
from flexbid.data.reading.stamps import Stamps, parse_stamps
from flexbid.data.reading.stated_clock import statement_in_title, with_stated_clock
from flexbid.data.reading.time_columns import (
    TimeColumns,
    find_time_columns,
    flag_column,
    stated_minutes,
    with_flags,
)
from flexbid.data.reading.units import Kind, kind_by_name, kind_by_unit, split_scale, unit_in
from flexbid.data.reading.values import is_code, stated_unit, unit_in_title, value_columns

_TIME = "\0time"  # No column of a user's has this name.


def read(bodies: Iterable[Body], kind: Kind, request: Request, export: Export = PLAIN) -> Samples:
    """Choose the rows, the time columns and the values, and read what the file says of them."""
    if export.is_exclusive and kind not in export.values and not request.settings.column:
        require_kind(export.name, " and ".join(export.values), kind, request)
    body, cells = _gather(bodies, kind, export, request)
    remarks = f"{body.title} {remarks_below(cells)}"
    if not names_like(cells.columns, export.zone):
        cells = rows.rows_of_zone(cells, request)
    cells = rows_of_product(rows.usual_rows(cells, export, request), request)
    if by_day := _from_row_for_each_day(cells, request):
        cells, found, columns = by_day
    else:
        cells, found, columns = _from_row_for_each_time(cells, kind, export, request)
    rows.warn_of_mixed_series(cells, request)
    warn_of_other_product(cells, columns[0], body.title, request)
    warn_of_other_quantity(columns[0], kind, request)

    values, unit = _values(body, cells, columns, kind, export, request)
    times = [*found.names, *found.others, _TIME]
    for column in columns:
        values = with_status(values, cells, column, times, request)
    if kind == "load":
        warn_of_shared_zeros(values, cells, times, request)
    stamps = parse_stamps(cells, _TIME, request, export.date_order)
    # A 25th hour is listed every day by some, and filled only when the clocks go back.
    is_kept = (stamps.seconds <= DAY) | ~np.isnan(values)
    cells, stamps, values = cells.take(is_kept), stamps.take(is_kept), values[is_kept]
    found = replace(found, text=cells[_TIME])
    stamps, own_zone = with_stated_clock(
        stamps, ~np.isnan(values), found.names, replace(body, title=remarks), cells, export, request
    )
    if flags := flag_column(list(cells.columns)):
        stamps = with_flags(stamps, cells[flags])
    stamps = ends.with_spare_hour(ends.with_late_midnights(stamps, request))
    marks_end = ends.stated_ends(stamps, found, body.title, export, request)
    if marks_end is False:
        stamps = ends.with_new_clock(stamps)
    if found.part:
        stamps = stamps.shifted(_seconds_into_hour(cells, found.part, bool(marks_end), request))
    elif marks_end is not False and kind != "temperature":
        early = ends.seconds_before_ends(stamps)
        stamps, marks_end = stamps.shifted(early), True if early else marks_end
    merged = names_like(cells.columns, export.merge) or [rows.REGISTER]
    if rows.REGISTER in cells.columns and kind != "load":
        raise request.error(f"only loads can be added: set {setting('zone')} to a single name")
    usual_zone = body.sheet.timezone if "/" in (body.sheet.timezone or "") else export.clock
    return Samples(
        cells,
        stamps,
        values,
        " + ".join(columns),
        unit,
        marks_end=bool(marks_end),
        step=export.step,
        own_zone=own_zone,
        usual_zone=None if usual_zone == STANDARD_TIME else usual_zone,
        durations=None if marks_end else _stated_durations(stamps, stated_minutes(cells, found)),
        is_open=marks_end is None,
        longest=export.longest,
        are_changes=export.are_changes,
        registers=distinct(cells[merged[0]])[1] if merged[0] in cells.columns else None,
    )


def _with_usual_names(body: Body, export: Export) -> Body:
    """Give the export's columns one spelling, and number a name that recurs: `Usage #2`."""
    names, seen = [], Counter[str]()
    for name in body.names:
        name = next((new for old, new in export.renames.items() if names_like([name], old)), name)
        seen[name] += 1
        names.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return replace(body, names=names)


def _pieces(
    body: Body, wanted: dict[str, str], export: Export, of_zone: rows.ZoneFilter
) -> Iterator[Cells]:
    days = [cell for cell in body.title.split() if looks_like_date(cell)]
    for cells in body.batches(wanted):
        if export.has_date_in_title and days:
            cells = cells.with_columns(Date=pa.repeat(days[0], len(cells)))
        yield of_zone(cells) if of_zone.column in cells.columns else cells


def _gather(
    bodies: Iterable[Body], kind: Kind, export: Export, request: Request
) -> tuple[Body, Cells]:
    """Join the tables that share a header. Of different headers, one must be the one meant."""
    groups: dict[frozenset[str], tuple[Body, list[Cells]]] = {}
    of_zone, titles = rows.ZoneFilter(request, ""), {}
    for body in bodies:
        body = _with_usual_names(body, export)
        named = [name for name in body.names if not re.fullmatch(r"column \d+", name)]
        keys = frozenset(f"{key(name)} {unit_in(name, kind)}" for name in named)
        first, pieces = groups.setdefault(keys, (body, []))
        titles[body.sheet.name] = keys, unit_in_title(body, kind), statement_in_title(body, request)
        stated = zip(titles[body.sheet.name], titles[first.sheet.name], strict=True)
        if any(own and others and own != others for own, others in stated):
            raise request.error(
                f"{first.sheet.name} and {body.sheet.name} state different units or time zones "
                "above their headers: export them alike"
            )
        wanted = {find_name(first.names, name) or name: name for name in body.names}
        of_zone.column = next(iter(names_like(wanted, export.zone)), of_zone.column)
        pieces.append(joined(_pieces(body, wanted, export, of_zone), request, list(wanted)))
    if of_zone.column:
        of_zone.check()

    def is_meant(body: Body) -> bool:
        if column := request.settings.column:
            return find_name(body.names, column) is not None
        return any(kind in (kind_by_name(name), kind_by_unit(name)) for name in body.names)

    meant = [group for group in groups.values() if is_meant(group[0])] or list(groups.values())
    (first, pieces), *rest = sorted(meant, key=lambda group: len(group[0].names))
    for body, more in rest:
        if not set(first.names) <= set(body.names):
            raise request.error(
                f"its tables differ: {first.sheet.name} has {listed(first.names)}, but "
                f"{body.sheet.name} has {listed(body.names)}. Give them one header, or choose "
                f"with {setting('column')} or {setting('sheet')}"
            )
        pieces = pieces + more
    for body, _ in groups.values():
        if not any(body is other for other, _ in meant):
            request.note(f"Skipped {body.sheet.name}, which has other columns.", "skipped")
    return first, joined(pieces, request)


def _note_unread(cells: Cells, names: Iterable[str], request: Request) -> None:
    if unread := [name for name in names if holds_numbers(cells[name][:1000])]:
        request.note(f"Left out the numbers in {listed(unread, 6)}.")


def _from_row_for_each_day(
    cells: Cells, request: Request
) -> tuple[Cells, TimeColumns, list[str]] | None:
    """Give each time its own row, if the table has a column for each time of day."""
    clocks, is_range = clocks_of_columns(list(cells.columns))
    if not clocks:
        return None
    rest = {name: cells[name] for name in cells.columns if name not in clocks}
    found = find_time_columns(replace(cells, columns=rest), request)
    if len({re.sub(r"^\S+", "", text) for text in found.text[:50].to_pylist() if ":" in text}) > 2:
        return None  # The rows have times of their own, so the columns number meters.
    request.note("Each row is a day, and each column a time of day.")
    others = [name for name in rest if name not in found.names]
    if stray := [name for name in others if re.match(r"\d\d?[:.]\d\d", name)]:
        raise request.error(
            f"the columns {listed(stray)} are not named like its other times of day"
        )
    _note_unread(cells, others, request)
    labels = [name for name in others if is_code(name) or not holds_numbers(cells[name])]
    cells = dated_rows(cells.with_columns(**{_TIME: found.text}), _TIME, request)
    cells = one_row_per_time(cells, _TIME, clocks, labels)
    label = re.sub(r"\d[\d:. -]*", "", next(iter(clocks))).strip()  # As in `00:30 (kWh)`.
    renamed = {"time": _TIME, "value": f"value {label}" if kind_by_unit(label) else "value"}
    columns = {renamed.get(name, name): texts for name, texts in cells.columns.items()}
    is_numbered = next(iter(clocks.values())).isdigit() and not is_range
    found = TimeColumns(cells["time"], found.names, [], is_numbered, is_range)
    return replace(cells, columns=columns), found, [renamed["value"]]


def _from_row_for_each_time(
    cells: Cells, kind: Kind, export: Export, request: Request
) -> tuple[Cells, TimeColumns, list[str]]:
    candidates = cells
    if export.stamps == "end" and not request.settings.time_column:
        # What is known of the publisher's times does not hold for a column that a user has added.
        own = names_like(cells.columns, "|".join(export.header.split()))
        candidates = replace(cells, columns={name: cells[name] for name in own})
    found = find_time_columns(candidates, request, request.settings.step_seconds or export.step)
    if kind == "signal":
        cells = replace(cells, columns={n: flags_as_numbers(c) for n, c in cells.columns.items()})
    taken = [*found.names, rows.REGISTER]
    if not request.settings.column:
        taken += [*found.others, flag_column(list(cells.columns)) or ""]
    names = [name for name in cells.columns if name not in taken]
    columns = value_columns(cells, names, kind, export, request)
    request.note(f"Times from {listed(found.names)}, values from {listed(columns)}.")
    _note_unread(cells, (n for n in names if n not in columns and not is_code(n)), request)
    cells = cells.with_columns(**{_TIME: found.text})
    cells = cells.take(any_filled(cells[name] for name in [*found.names, *columns]))
    return dated_rows(cells, _TIME, request), found, columns


def _values(
    body: Body, cells: Cells, columns: list[str], kind: Kind, export: Export, request: Request
) -> tuple[np.ndarray, str | None]:
    """The sum of the chosen columns, and their unit as the file or its publisher states it."""
    usual = export.values[kind][1] if kind in export.values else None
    if export.decode:
        for column in columns:
            cells, usual = export.decode(cells, column, request)
    if split_scale(usual)[0] != 1:  # The scale that the file states is known, and no question.
        units = {usual}
    else:
        units = {stated_unit(body, cells, column, kind, request) or usual for column in columns}
    if len(units) > 1:
        raise request.error(f"{quoted(' + '.join(columns))} would add values in different units")
    unit = units.pop()
    if kind == "price" and unit and usual:  # The file may name only a currency, or only a dollar.
        (currency, _, energy), (home, _, usual_energy) = unit.partition("/"), usual.partition("/")
        currency = home if currency in ("", "$") else currency
        unit = f"{currency}/{energy or usual_energy}"
    numbers = [parse_numbers(cells, name, request, usual=export.three_digits) for name in columns]
    return np.sum(numbers, axis=0), unit


def _seconds_into_hour(cells: Cells, column: str, marks_end: bool, request: Request) -> np.ndarray:
    """How far from its hour's start or end each row lies, by a column that numbers the parts."""
    part = parse_numbers(cells, column, request)
    if np.isnan(part).any():
        raise cells.error(np.isnan(part).argmax(), f"{quoted(column)} is missing")
    count = int(part.max())
    request.note(f"Column {quoted(column)} divides each hour into {count}.")
    return (part.astype(int) - (count if marks_end else 1)) * HOUR // count


def _stated_durations(stamps: Stamps, end_minutes: np.ndarray | None) -> np.ndarray | None:
    """Each row's length in seconds, where the file gives ends and they show a change of step."""
    if end_minutes is None or usual_distance(stamps.wall) > HOUR:
        return None
    minutes = (end_minutes - stamps.seconds // 60 - 1) % 60 + 1
    seconds = 60 * np.where(minutes % 5 == 4, minutes + 1, minutes)  # As in 00:00 to 00:14.
    return seconds if np.ptp(seconds) and np.isin(seconds, USUAL_STEPS).all() else None
