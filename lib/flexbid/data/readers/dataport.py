"""Every home's circuits from a Pecan Street Dataport export."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from flexbid.data.datasets import describe_gaps
from flexbid.data.reading.formats.dataport import NAME, HomeStream, is_header
from flexbid.data.reading.layout import bodies_of_format
from flexbid.data.reading.request import Files, Request
from flexbid.data.reading.steps import to_step


@dataclass(frozen=True)
class Homes:
    """Each home's circuits in kW, and the notes on reading them."""

    frames: dict[str, pd.DataFrame]  # By dataid. A column `<circuit>_kw` for each that it has.
    notes: tuple[str, ...]


def read_homes(
    files: Files,
    circuits: Sequence[str] = ("use",),
    *,
    homes: Collection[str | int] | None = None,
    step: str = "15min",
    min_coverage: float = 1.0,
    **settings: Any,
) -> Homes:
    """Mean kW of each home, from its first row to its last, with NaN in gaps.

    A circuit that a home lacks has no column, and a home with none is left out. Where `use` is
    missing it is grid + solar + solar2. `min_coverage` is as in `to_step`.
    """
    request = Request(files, settings)
    fault = "is not a Dataport export: it lacks dataid, and localminute or local_15min"
    tables = bodies_of_format(request, NAME, is_header, fault)
    export = HomeStream(tables, circuits, homes, request)
    frames = {home: to_step(frame, step, min_coverage) for home, frame in export.homes()}
    for home, frame in frames.items():
        if frame.iloc[:, 0].isna().any():
            request.note(f"Home {home}, {describe_gaps(frame.iloc[:, 0])}", "gaps")
    return Homes(frames, request.notes)
