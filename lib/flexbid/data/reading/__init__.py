"""Reading a user's file in whatever format it has. `docs/file-formats.md` is the manual.

The studies' pinned sources, whose layout is known, have their own readers in
`flexbid.data.readers`. That package builds on this one, which imports nothing from the rest of
flexbid but its errors.

`files` is a `UserFile`, a path (file, archive, folder or glob) or several paths. Keyword arguments
are `UserFile` settings, used where `files` sets none. Bad input raises a `FlexbidError`.

    reading = read_series(files, "price", zone="CENTRL")    # or "load", "temperature", "signal"
    reading.series              # zone-aware interval starts at the file's own step; gaps are NaN
    reading.unit                # "kW", "°C", a price's such as "USD/MWh", or None if unstated
    reading.currency            # "USD", or None
    reading.price_per("kWh")    # converted; an error if the unit is unstated
    reading.notes               # what was detected, and the gaps: for `Dataset.notes`
    reading.warnings            # reasons to doubt the series; the notes end with them too

    hourly = to_step(reading.series, "1h")      # or "15min", "1D"; a frame works too
    require_days(hourly, 28, file.path)         # too short a history is an error

    table = read_table(files, {"day": "date", "player": "text", "price": "number"})
    table.frame, table.notes, table.where(0)    # "bids.csv, row 2", for your own messages

A file passes through these modules in order:

    containers, decoding, sheets    from archives, bytes and `_json` to rows of text
    layout, formats, export         finding the table, and recognising its publisher
    plain                           the general reader: `rows`, `time_columns`, `values`,
                                    `_footers`, `_products`, `_status`, `stated_clock` and `ends`
                                    each make one of its choices
    regular                         instants (`clock`), `totals`, `units`, one step (`grid`)
    plausibility                    warnings about the result; `_together` compares several

A setting that is missing goes to `Request.ask`, and the reading goes on with a trial answer, so
that one error can name all such settings.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from flexbid.data.reading.request import Files
    from flexbid.data.reading.series import Reading, read_series
    from flexbid.data.reading.steps import require_days, to_step
    from flexbid.data.reading.table import Table, read_table
    from flexbid.data.reading.units import Kind

__all__ = [
    "Files",
    "Kind",
    "Reading",
    "Table",
    "read_series",
    "read_table",
    "require_days",
    "to_step",
]

_MODULE_OF = {
    "Files": "request",
    "Kind": "units",
    "Reading": "series",
    "Table": "table",
    "read_series": "series",
    "read_table": "table",
    "require_days": "steps",
    "to_step": "steps",
}


def __getattr__(name: str) -> Any:
    """Import each name on first use, so that validating `params.yaml` does not wait for pandas."""
    if name not in _MODULE_OF:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
