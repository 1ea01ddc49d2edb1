"""Every column of Taipower's daily files: supply, demand and each unit's output."""

from typing import Any
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from flexbid.data.datasets import describe_gaps
from flexbid.data.reading import grid
from flexbid.data.reading.clock import as_index, day_starts
from flexbid.data.reading.dates import DAY
from flexbid.data.reading.formats.taipower import NAME, TIMEZONE, daily_numbers, is_header
from flexbid.data.reading.layout import bodies_of_format
from flexbid.data.reading.request import Files, Request
from flexbid.data.reading.stamps import parse_stamps


def read_daily(files: Files, **settings: Any) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """A row for every day, by its start in Taipei, with NaN in gaps; and the notes.

    The columns are those of peak_load_mw, capacity_mw, reserve_mw, reserve_percent,
    industrial_gwh and residential_gwh that the files have, then each generating unit's output
    at the peak in MW, under Taipower's name for it (核一#1).
    """
    request = Request(files, settings)
    fault = "is not a Taipower daily file: it lacks 日期 or 尖峰負載"
    cells, numbers = daily_numbers(bodies_of_format(request, NAME, is_header, fault), request)
    zone = ZoneInfo(TIMEZONE)
    midnights = parse_stamps(cells, "date", request, usual_order="ymd").midnight
    instants = day_starts(midnights, zone)
    columns = {}
    for name, values in numbers.items():
        rows = grid.unique_rows(instants, values, cells, zone, request)
        columns[name] = pd.Series(values[rows], instants[rows])
    days = day_starts(np.arange(midnights.min(), midnights.max() + 1, DAY), zone)
    frame = pd.DataFrame(columns).reindex(days).set_axis(as_index(days, zone))
    request.note(describe_gaps(frame.get("peak_load_mw", frame.iloc[:, 0])))
    return frame, request.notes
