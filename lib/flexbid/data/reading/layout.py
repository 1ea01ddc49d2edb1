"""Finding the tables in the files, and the header in each."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from flexbid.data.reading import limits
from flexbid.data.reading._names import find_name, key
from flexbid.data.reading.cells import Body, Condition
from flexbid.data.reading.containers import parts
from flexbid.data.reading.dates import is_zone_name, looks_like_date
from flexbid.data.reading.numbers import looks_like_number
from flexbid.data.reading.request import Request, listed, quoted, setting
from flexbid.data.reading.sheets import NoTableError, Sheet, TextSheet, sheets
from flexbid.data.reading.time_columns import hour_columns, is_time_name
from flexbid.data.reading.units import is_unit
from flexbid.errors import FlexbidError

_TYPE_NAMES = {"string", "number", "integer", "float", "double", "numeric", "text"}
_HEADER_ROWS = 4  # How far above its last row a header may begin.


def bodies(request: Request, find: Callable[[Sheet], Body]) -> Iterator[Body]:
    """Every table that `find` accepts. Each must be read before the next is asked for."""
    skipped: list[NoTableError] = []
    conditions = {name: Condition(value) for name, value in request.settings.conditions.items()}
    found = size = 0

    @contextmanager
    def skipping(is_optional: bool) -> Iterator[None]:
        try:
            yield
        except NoTableError as error:
            if not is_optional:
                raise
            skipped.append(error)
            request.note(f"Skipped: {error}.", "skipped")

    for part in parts(request):
        with skipping(part.optional):
            for sheet in sheets(part, request):
                with skipping(sheet.optional):
                    body = find(sheet)
                    limit = limits.STREAMED_BYTES if is_streamed(body) else limits.TABLE_BYTES
                    limits.check_bytes(request.name, size + part.size, limit)
                    limits.check_count(sheet.name, len(body.names), limits.COLUMNS, "columns")
                    sheet.byte_limit = limit - size
                    found += 1
                    yield _with_conditions(body, conditions, request)
                    size += sheet.bytes_read
    if not found:
        raise skipped[0] if skipped else FlexbidError(f"{request.name} holds no files")
    for name, condition in conditions.items():
        if not any(condition.seen.values()):
            raise request.error(
                f"no row has {quoted(condition.value)} in column {quoted(name)}, as "
                f"{setting('where')} asks, only {listed(filter(None, condition.seen))}"
            )
        request.note(f"Kept the rows where {quoted(name)} is {quoted(condition.value)}.")


def bodies_of_format(
    request: Request, name: str, is_header: Callable[[set[str]], bool], fault: str
) -> Iterator[Body]:
    """The tables of one format. `fault` is what an error says of a sheet without its header."""

    def find(sheet: Sheet) -> Body:
        if not (body := find_header(sheet, is_header)):
            raise NoTableError(f"{sheet.name} {fault}")
        request.note(f"Format: {name}, as {sheet.description}.", "format")
        return body

    return bodies(request, find)


def _with_conditions(body: Body, conditions: dict[str, Condition], request: Request) -> Body:
    by_column = {}
    for name, condition in conditions.items():
        if not (column := find_name(body.names, name)):
            raise FlexbidError(
                f"{body.sheet.name} has no column {quoted(name)} for {setting('where')}"
                + (f", only {listed(body.names)}" if body.names else "")
            )
        by_column[body.names.index(column)] = condition
    return replace(body, conditions=by_column, note=request.note)


def title_facts(body: Body) -> dict[str, str]:
    """What the rows above the header state, by `key`: beside, below or after a name and colon."""
    above = body.sheet.head[: max(body.skip - 1, 0)]
    rows = [row for row in above if len(row) < 3 or not _is_unit_row(row)]
    facts: dict[str, str] = {}
    for row, below in zip(rows, [*rows[1:], []], strict=False):
        filled = [cell for cell in row if cell]
        if len(filled) > 2 and len(below) >= len(filled):
            facts |= {key(name): value for name, value in zip(row, below, strict=False)}
        elif len(filled) == 2:
            facts[key(filled[0])] = filled[1]
        pairs = (re.split(r":| = ", cell, maxsplit=1) for cell in filled)
        facts |= {key(pair[0]): pair[1].strip() for pair in pairs if pair[1:] and pair[1]}
    return facts


def is_streamed(body: Body) -> bool:
    """Whether the table is a Dataport export, which may be larger as it is never held whole."""
    return body.named("dataid") is not None


def body_below(sheet: Sheet, row: int, has_times: bool = True) -> Body:
    """The table whose header is this row of the sheet's head, and any row of units below it."""
    names, skip = list(sheet.head[row]), row + 1
    below = sheet.head[skip] if skip < len(sheet.head) else []
    # Without times, a row of short words could be data.
    is_units = _is_unit_row(below) and (has_times or all(map(is_unit, filter(None, below))))
    if is_units and not sheet.has_names:
        for position, unit in enumerate(below[: len(names)]):
            is_stated = is_unit(unit) or is_zone_name(unit.strip("[]()"))
            if has_times and is_stated and unit not in names[position]:
                names[position] += f" ({unit.strip('[]()')})"
        skip += 1
    names[0] = names[0].removeprefix("# ")
    names = [" ".join(name.split()) or f"column {n}" for n, name in enumerate(names, 1)]
    title = " ".join(cell for above in sheet.head[:row] for cell in above if cell)
    return Body(sheet, names, skip, title)


def _is_unit_row(row: list[str]) -> bool:
    if not any(row) or any(re.search(r"\d", cell) and not is_unit(cell) for cell in row):
        return False
    is_short = all(len(cell) < 4 or cell[0] in "[(" for cell in row)
    return is_short or any(map(is_unit, row)) or _is_type_row(row)


def _is_type_row(row: list[str]) -> bool:
    return sum(cell.lower() in _TYPE_NAMES for cell in row) >= max(1, len(row) / 3)


def find_header(
    sheet: Sheet, is_header: Callable[[set[str]], bool], has_times: bool = True
) -> Body | None:
    """The table under the first row whose keys pass the test."""
    for position, row in enumerate(sheet.head):
        may_be_header = any(row) and not (has_times and row[0][:1].isdigit())
        if may_be_header and is_header({key(cell) for cell in row}):
            return body_below(sheet, position, has_times)
    return None


def find_time_table(sheet: Sheet) -> Body:
    """A table of times and values whose column names are unknown: its header tops its dates."""
    if isinstance(sheet, TextSheet) and sheet.is_xml:
        raise NoTableError(f"{sheet.name} is XML or HTML, but not a Green Button or ENTSO-E file")
    if sheet.has_names:
        return body_below(sheet, 0)
    rows = [(position, row) for position, row in enumerate(sheet.head) if any(row)]
    first = _first_dated_row([row for _, row in rows])
    above = rows[:first] if first is not None else rows
    # Nearest first, past rows of units and faulty rows of data.
    for position, row in reversed(above):
        if first is None and any(cell.isdigit() for cell in row) and not hour_columns(row):
            continue
        if _is_header(row) and (first is not None or any(map(is_time_name, row))):
            before = sheet.head[position - 1] if position else []
            is_units = _is_unit_row(row) and (_is_type_row(row) or not any(map(is_time_name, row)))
            is_below_names = is_units and len(before) == len(row) and any(map(is_time_name, before))
            body = body_below(sheet, position - is_below_names)
            if first is None or (is_below_names and not _has_repeats(body.names)):
                return body
            return _under_several_rows(sheet, position, *rows[first]) or body
    if first is None:
        raise NoTableError(
            f"{sheet.name} has no table of times and values: no column of dates such as "
            "2024-01-31 13:00 was found beside a column of numbers. If its cells were not told "
            f"apart, set {setting('delimiter')}"
        )
    width = max(len(row) for _, row in rows[first:])
    return Body(sheet, [f"column {n + 1}" for n in range(width)], rows[first][0])


def _under_several_rows(sheet: Sheet, row: int, first: int, data: list[str]) -> Body | None:
    """The table whose names are spread over this row and its neighbours, if it lacks some itself.

    Rows above are taken in until the column of dates has a name, or the values' names all differ.
    `data` is the first row of data, and `first` its position.
    """
    date = next(column for column, cell in enumerate(data) if looks_like_date(cell))
    width = max(len(sheet.head[row]), len(data))
    head = [cells + [""] * (width - len(cells)) for cells in sheet.head[:first]]
    below = [cells[date] for cells in head[row + 1 :] if not any(cells[date + 1 :] + cells[:date])]
    names = [*head[row]]
    names[date] = names[date] or next(filter(is_time_name, below), "")
    is_date_named, top = bool(names[date]), row
    while _has_repeats(names) or not is_date_named:
        above = head[top - 1] if top > max(0, row - _HEADER_ROWS) else []
        if not above or any(map(looks_like_number, above)) or (above[0] and not any(above[1:])):
            if head[row][date] or not is_date_named:
                return None
            break
        top, group = top - 1, ""
        for column, cell in enumerate(head[top][:width]):
            group = cell or (group if names[column] and column != date else "")  # A merged cell.
            names[column] = f"{group} {names[column]}".strip()
        is_date_named = is_date_named or is_time_name(names[date])
    if names == head[row]:
        return None
    last = max(n for n in range(row, first) if n == row or head[n][date] == names[date])
    title = " ".join(cell for above in head[:top] for cell in above if cell)
    names = [" ".join(name.split()) or f"column {n}" for n, name in enumerate(names, 1)]
    return Body(sheet, names, last + 1, title)


def _has_repeats(names: list[str]) -> bool:
    filled = list(filter(None, names))
    return len(set(filled)) < len(filled)


def _is_header(row: list[str]) -> bool:
    if hour_columns(row):
        return True
    filled = [cell for cell in row if cell]
    if len(row) < 2 or (len(filled) < 2 and row[0]) or any(map(looks_like_date, filled)):
        return False
    return any(map(is_time_name, row)) or not any(map(looks_like_number, filled))


def _first_dated_row(rows: list[list[str]]) -> int | None:
    """A title may hold a date too, but not in the same column as the row below it."""
    dated = [
        next((n for n, cell in enumerate(row) if looks_like_date(cell)), None)
        if len(row) > 1
        else None
        for row in rows
    ]
    counts = Counter(column for column in dated if column is not None)
    if not counts:
        return None
    column = counts.most_common(1)[0][0]
    candidates = [position for position, found in enumerate(dated) if found == column]
    for position in candidates:
        has_value = any(
            looks_like_number(cell) for n, cell in enumerate(rows[position]) if n != column
        )
        if has_value and dated[position + 1 : position + 2] in ([], [column]):
            while position and dated[position - 1] == column:
                position -= 1
            return position
    return candidates[0] if len(candidates) > 1 or candidates[0] else None
