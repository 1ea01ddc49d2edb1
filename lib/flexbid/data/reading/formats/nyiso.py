"""NYISO's daily files: zonal prices, measured load and the load forecast."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd

from flexbid.data.reading import plain
from flexbid.data.reading._names import names_like
from flexbid.data.reading.cells import Body
from flexbid.data.reading.dates import DAY, HOUR
from flexbid.data.reading.export import Export
from flexbid.data.reading.grid import usual_distance
from flexbid.data.reading.request import Request
from flexbid.data.reading.samples import Samples, require_kind
from flexbid.data.reading.units import Kind

NAME = "NYISO"
TIMEZONE = "America/New_York"

_PRICE, _LOAD = "lbmp(mwhr?)?", "(integrated)?load"
_EITHER = f"{_PRICE}|{_LOAD}"
_ZONAL = Export(
    NAME,
    header=f"timestamp name ptid {_EITHER}",
    values={"price": (_PRICE, "USD/MWh"), "load": (_LOAD, "MW"), "signal": (_EITHER, None)},
    clock=TIMEZONE,
    stamps="start",
    date_order="mdy",
    zone="name",
)
_FORECAST = replace(_ZONAL, header="timestamp capitl centrl", three_digits="thousands")
_FORECAST_DAYS = 6
_LONGEST_DISPATCH = 15 * 60  # Seconds: the advisory prices at the end of today's file.


def is_header(keys: set[str]) -> bool:
    """Whether a row with these keys is the header of one of NYISO's files."""
    return _ZONAL.has_header(keys) or _FORECAST.has_header(keys)


def read(bodies: Iterable[Body], kind: Kind, request: Request) -> Samples:
    """One zone's price, measured load, or load forecast as known at each day's gate."""
    bodies = iter(bodies)
    first = next(bodies)
    require_kind(NAME, "price" if names_like(first.names, _PRICE) else "load", kind, request)
    export = _ZONAL if first.named("ptid") else _FORECAST
    samples = plain.read(chain([first], bodies), kind, request, export)
    stamps, cells = samples.stamps, samples.cells
    if export is _FORECAST:
        known = _is_known_at_gate(stamps.midnight, cells.origin, request)
        stamps, values = stamps.take(known), samples.values[known]
        samples = replace(samples, cells=cells.take(known), stamps=stamps, values=values)
    # Real-time prices share the day-ahead header, but are stamped at the end of five minutes.
    if kind == "price" and 0 < usual_distance(stamps.wall) < HOUR:
        return replace(samples, marks_end=True, longest=_LONGEST_DISPATCH)
    # Measured load has extra readings between the steps.
    step = 0 if (stamps.seconds % HOUR).any() else HOUR
    return replace(samples, step=step, is_irregular=kind == "load")


def _is_known_at_gate(midnight: np.ndarray, origin: np.ndarray, request: Request) -> np.ndarray:
    """Which rows are their day's last forecast before that day's market closed.

    A file covers six days. It appears at about 07:00 on the eve of its first day, two hours after
    that day's gate, so a bidder could use it only from its second day on.
    """
    first_day = pd.Series(midnight).groupby(origin).transform("min")
    if (midnight == first_day).all():
        raise request.error(
            "a forecast file appears after its first day's market has closed, and this has no "
            "other day: give the files as NYISO publishes them"
        )
    if (midnight - first_day).max() > _FORECAST_DAYS * DAY:
        request.warn(
            "A file is longer than NYISO's, so it cannot show when each forecast was made."
        )
    request.note(
        "Each day has the last forecast made before its market closed. A file's first day is "
        "published after that, and was left out."
    )
    usable = first_day.where(first_day < midnight)
    return (usable == usable.groupby(midnight).transform("max")).to_numpy()
