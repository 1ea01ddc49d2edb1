"""The publishers' formats that `read_series` knows, and how a file's format is told.

Most are a few facts in `declared`, on which the general reader acts. A format has a module of its
own only where it needs more: streaming, a choice among forecasts, or channels to be netted.
"""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, NamedTuple

from flexbid.data.reading import plain
from flexbid.data.reading._names import key
from flexbid.data.reading.cells import Body
from flexbid.data.reading.export import PLAIN, Export
from flexbid.data.reading.formats import dataport, green_button, nem12, nyiso, taipower
from flexbid.data.reading.formats.declared import EXPORTS
from flexbid.data.reading.layout import find_header, find_time_table
from flexbid.data.reading.request import Request
from flexbid.data.reading.sheets import Sheet
from flexbid.data.reading.units import Kind


class Format(NamedTuple):
    """A format's name, and the function that gives its `Samples` or its finished series."""

    name: str
    read: Callable[[Iterable[Body], Kind, Request], Any]


def _declared(export: Export) -> Format:
    return Format(export.name, partial(plain.read, export=export))


def recognise(sheet: Sheet, kind: Kind) -> tuple[Format, Body]:
    """Tell a sheet's format from its content, and find its table."""
    for module in (green_button, nem12):
        if module.recognises(sheet):
            return Format(module.NAME, module.read), Body(sheet, [], 0)
    exports = [export for export in EXPORTS if kind in export.values or export.is_exclusive]
    for export in exports:
        if export.tabulate and (body := export.tabulate(sheet, kind)):
            return _declared(export), body

    found = _declared(PLAIN)

    def is_known(keys: set[str]) -> bool:
        nonlocal found
        for module in (dataport, nyiso, taipower):
            if module.is_header(keys):
                found = Format(module.NAME, module.read)
                return True
        for export in exports:
            if export.has_header(keys) and export.has_sign(sheet):
                found = _declared(export)
                return True
        return False

    if not (body := find_header(sheet, is_known)):
        body = find_time_table(sheet)
        if not body.skip:  # A table without a header is known by its width and its sign.
            is_known(set(map(key, body.names)))
    return found, body
