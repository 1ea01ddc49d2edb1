"""The totals, summaries and remarks that stand below a table's rows of data, or between them."""

import re

import numpy as np

from flexbid.data.reading.cells import STARTS_LIKE_DATE, Cells, matching
from flexbid.data.reading.dates import looks_like_date, split_stamp
from flexbid.data.reading.numbers import looks_like_number
from flexbid.data.reading.request import Request

FOOTER_ROWS = 5  # As many as totals and remarks below a table usually take.
_LONGEST_FOOTER = 20
_LONGEST_SUMMARY = 200  # In rows.
_SUMMARY_WORDS = r"(?i)\b(totaa?l\w*|sum\w*|gesamt|max\w*|min\w*|avg|average|mean|peak|base)\b"
_SUBTOTAL = r"(?i)\b((sub)?totaa?l|sum|summe|gesamt)\b"


def remarks_below(cells: Cells) -> str:
    """The last rows that hold a single text, such as `All times are UTC`."""
    last = range(len(cells))[-FOOTER_ROWS:]
    filled = ([text for name in cells.columns if (text := cells.text(name, row))] for row in last)
    return " ".join(row[0] for row in filled if len(row) == 1 and not row[0][0].isdigit())


def without_footers(cells: Cells, is_data: np.ndarray, request: Request) -> Cells:
    """Drop totals and remarks below each file's last row of data."""
    last = np.zeros(len(cells.origins), int)
    np.maximum.at(last, cells.origin[is_data], cells.row[is_data])
    footer = (cells.row > last[cells.origin]) & (last[cells.origin] > 0)
    for position in np.flatnonzero(footer)[:100]:
        request.note(f"Skipped {cells.where(position)}, below the table.", "footer")
    if (longest := np.bincount(cells.origin[footer], minlength=1).max()) > _LONGEST_FOOTER:
        request.warn(f"{longest:,} rows below the table have no date, and were left out.")
    return cells.take(~footer)


def dated_rows(cells: Cells, column: str, request: Request) -> Cells:
    """Drop footers and totals. Anything else is kept, to be parsed or refused."""
    is_kept = np.ones(len(cells), bool)
    for file in np.split(np.arange(len(cells)), np.flatnonzero(np.diff(cells.origin)) + 1):
        last_rows = file[1:][-_LONGEST_SUMMARY:]
        if len(summary := last_rows[_summary_start(cells, column, last_rows) :]):
            more = f" and {len(summary) - 1:,} more" if len(summary) > 1 else ""
            request.note(f"Skipped {cells.where(summary[0])}{more}, below the table.", "footer")
            is_kept[summary] = False
    cells = cells.take(is_kept)
    is_dated = matching(cells[column], STARTS_LIKE_DATE)
    cells = without_footers(cells, is_dated, request)
    if (is_sum := matching(cells[column], _SUBTOTAL)).any():
        request.note(
            f"Skipped {is_sum.sum():,} rows of totals, from {cells.where(is_sum.argmax())}."
        )
    if is_sum.all():
        raise request.error("there is a header, but no rows of data")
    return cells.take(~is_sum)


def _summary_start(cells: Cells, column: str, rows: np.ndarray) -> int:
    """Where among a file's last rows a summary begins, which may have dates of its own.

    It opens with a header or a word such as Total, and has no time written like the table's last.
    """
    if not len(rows):
        return 0
    times = cells[column][rows[0] - 1 : rows[-1] + 1].to_pylist()
    shapes = [re.sub(r"\d+", "0", time) for time in times]
    for position, row in enumerate(rows):
        if shapes[position] in shapes[position + 1 :]:
            continue
        texts = [cells.text(name, row) for name in cells.columns]
        is_header = not any(looks_like_number(text) or looks_like_date(text) for text in texts)
        opens = is_header or re.search(_SUMMARY_WORDS, times[position + 1])
        if opens and split_stamp(times[position]):
            return position
    return len(rows)
