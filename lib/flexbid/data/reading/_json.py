"""JSON and JSON Lines as tables: records, parallel arrays, or values by their times.

A reply wraps its table in objects whose texts say what it holds, such as its unit or area. Those
become columns, so that the general reader treats them as it would in a CSV file.
"""

import json
import re
from collections.abc import Iterator
from typing import Any

from flexbid.data.reading import limits
from flexbid.data.reading.dates import looks_like_date

Record = dict[str, str]
Tables = dict[str, list[Record]]  # By the key under which each stands.

_REMARK = r"(?://|```).*"  # A comment, or the fence of a reply that was copied from a page.
_START = re.compile(rf"(?:\s|{_REMARK}\n)*" r'(\{\s*["}]|\[\s*[\[{\]])')
_BETWEEN = re.compile(rf"(?:[\s,\x1a\x1e]|{_REMARK})*")
_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][+-]?\d+)?")
_ABOUT = "(?i)meta|header|info"  # Objects that describe the table beside them.
_KEPT_NUMBERS = "(?i)(id|^scale|^multiplier|units?|uom)$"  # A unit may open with a factor.
_UNIX_TIME = re.compile(r"[12]\d{9}(\d{3}){0,3}(\.\d*)?")


def is_json(start: str) -> bool:
    """Whether a text begins as an object, or as a list of objects or lists."""
    return _START.match(start) is not None


def tables_in(text: str, file: str) -> Tables:
    """The tables in a text of one JSON value or of several. Bad JSON raises a `ValueError`."""
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str)
    documents, position = [], 0
    try:
        while (gap := _BETWEEN.match(text, position)) and gap.end() < len(text):
            document, position = decoder.raw_decode(text, gap.end())
            documents.append(document)
            limits.check_count(file, len(documents), limits.ROWS, "rows")
        depth = _depth(documents) - 1
    except RecursionError:
        depth = limits.NESTING + 1
    limits.check_count(file, depth, limits.NESTING, "lists and objects within one another")
    return _tables(documents[0] if len(documents) == 1 else documents, "value", file)


def _depth(node: Any) -> int:
    children = node.values() if isinstance(node, dict) else node
    return 1 + max((_depth(c) for c in children if isinstance(c, dict | list)), default=0)


def _text(value: Any) -> str:
    return "" if value is None else str(value).encode(errors="replace").decode()


def _is_time(value: Any) -> bool:
    return isinstance(value, str) and bool(_UNIX_TIME.fullmatch(value) or looks_like_date(value))


def is_timed(records: list[Record]) -> bool:
    """Whether these records have times."""
    return any(_is_time(value) for record in records[:1] for value in record.values())


def _is_flat(node: Any) -> bool:
    return isinstance(node, list) and not any(isinstance(item, dict | list) for item in node)


def _fields(node: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """An object's texts and numbers, with those of the objects in it: `entryPerArea.NL`."""
    for name, value in node.items():
        if isinstance(value, dict):
            yield from _fields(value, f"{prefix}{name}.")
        elif not isinstance(value, list):
            yield _text(prefix + name), _text(value)


def _tables(node: Any, name: str, file: str) -> Tables:
    if isinstance(node, dict):
        return _tables_of_object(node, name, file)
    if not isinstance(node, list) or _is_flat(node):
        return {}
    found: Tables = {}
    is_header = _is_flat(node[0]) and not any(_text(cell)[:1].isdigit() for cell in node[0])
    header = dict(enumerate(map(_text, node[0]), 1)) if is_header else {}
    for item in node[is_header:]:
        if _is_flat(item):
            cells = enumerate(map(_text, item), 1)
            inner = {name: [{header.get(n, f"column {n}"): cell for n, cell in cells}]}
        elif not (inner := _tables(item, name, file)) and isinstance(item, dict):
            inner = {name: [dict(_fields(item))]}
        for key, records in inner.items():
            found.setdefault(key, []).extend(filter(None, records))
    return {key: records for key, records in found.items() if records}


def _tables_of_object(node: dict[str, Any], name: str, file: str) -> Tables:
    found: Tables = {}
    is_grouped = any(isinstance(value, list) for value in node.values())  # As by day.
    if node and all(map(_is_time, node)) and not is_grouped:  # Values or records by their times.
        values = [value if isinstance(value, dict) else {name: value} for value in node.values()]
        return {name: [{"time": t, **dict(_fields(v))} for t, v in zip(node, values, strict=True)]}
    if parallel := _parallel(node):
        found[name] = parallel
    else:
        for key, child in node.items():
            for inner, records in _tables(child, key, file).items():
                found[inner if inner not in found else f"{key}.{inner}"] = records
    for key, records in found.items():
        context, names = _context(node, is_timed(records)), _better_names(node)
        limits.check_count(file, len(records) * len(context), limits.CELLS, "cells")
        found[key] = [{names.get(n, n): v for n, v in (context | r).items()} for r in records]
    return found


def _parallel(node: dict[str, Any]) -> list[Record]:
    """Records from an array of times and arrays of values, or from columns keyed as pandas does."""
    arrays = {name: child for name, child in node.items() if _is_flat(child) and child}
    for child in node.values():  # Each array of values may stand in an object, beside its name.
        for item in child if isinstance(child, list) else ():
            if isinstance(item, dict) and isinstance(item.get("name"), str):
                arrays[item["name"]] = next(filter(_is_flat, item.values()), [])
    if _is_flat(node.get("index")) and isinstance(rows := node.get("data"), list):
        cells = [row if isinstance(row, list) else [row] for row in rows]
        names = arrays.get("columns", [node.get("name") or "value"])
        arrays = dict(zip(map(_text, names), zip(*cells, strict=False), strict=False))
        arrays["index"] = node["index"]
    keyed = list(node.values())
    are_alike = keyed and all(isinstance(c, dict) and c.keys() == keyed[0].keys() for c in keyed)
    if are_alike and all(key.isdigit() or _is_time(key) for key in keyed[0]):
        arrays = {name: [child[key] for key in keyed[0]] for name, child in node.items()}
        arrays["index"] = list(keyed[0])
    times: list[Any] = next(
        (array for array in arrays.values() if array and _is_time(array[0])), []
    )
    columns = {_text(name): array for name, array in arrays.items() if len(array) == len(times)}
    if len(columns) < 2 or not all(_is_flat(list(array)) for array in columns.values()):
        return []
    rows = zip(*columns.values(), strict=True)
    return [dict(zip(columns, map(_text, row), strict=True)) for row in rows]


def _context(node: dict[str, Any], has_times: bool) -> Record:
    """What an object says of the table in it. Its own times and numbers would be rivals there."""
    about = [v for k, v in node.items() if re.match(_ABOUT, k) and isinstance(v, dict)]
    texts = {k: v for each in [*about, node] for k, v in each.items() if not isinstance(v, dict)}
    fields = dict(_fields(texts))
    if not has_times:
        return fields
    context = {
        name: text
        for name, text in fields.items()
        if text
        and not _is_time(text)
        and (re.search(_KEPT_NUMBERS, name) or not _NUMBER.match(text))
    }
    if re.fullmatch(r"-?\d{1,5}", offset := fields.get("utc_offset_seconds", "")):
        hours, minutes = divmod(abs(int(offset)) // 60, 60)  # Open-Meteo keeps it all year.
        context["timezone"] = f"{'-' if int(offset) < 0 else '+'}{hours:02}:{minutes:02}"
    return context


def _better_names(node: dict[str, Any]) -> dict[str, str]:
    """The columns' names as an object gives them beside its table: in a list, or with units."""
    names = {}
    if _is_flat(columns := node.get("columns")):
        names = {f"column {n}": _text(name) for n, name in enumerate(columns or (), 1)}
    for key, units in node.items():
        if key.lower().endswith("units") and isinstance(units, dict):
            names |= {n: f"{n} ({unit})" for n, unit in _fields(units) if n != "time"}
    return names


def main_table(tables: Tables) -> tuple[list[str], list[Record]]:
    """The longest table that has times, joined with any that have its columns; and their keys.

    Those may be today and tomorrow or several areas, so a column tells them apart.
    """
    longest = max(tables.values(), key=lambda records: (is_timed(records), len(records)))
    keys = [key for key, records in tables.items() if records[0].keys() == longest[0].keys()]
    if len(keys) == 1:
        return keys, longest
    return keys, [{"part": key, **record} for key in keys for record in tables[key]]


def as_rows(records: list[Record], file: str) -> list[list[str]]:
    """A header and a row for each record. Unix times get a name that shows them to be times."""
    names = list(dict.fromkeys(name for record in records for name in record))
    limits.check_count(file, len(names), limits.COLUMNS, "columns")
    limits.check_count(file, len(names) * len(records), limits.CELLS, "cells")
    header = [*names]
    timed = [name for name, value in records[0].items() if _is_time(value)]
    if timed and not any("time" in n.lower() or looks_like_date(records[0][n]) for n in timed):
        header[names.index(timed[0])] += " (time)"
    return [header, *([record.get(name, "") for name in names] for record in records)]
