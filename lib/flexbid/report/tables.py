"""One table as CSV, LaTeX, HTML and Markdown. Text stays text in all of them."""

import html
import math
import numbers
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from flexbid.files import write_text
from flexbid.report.wording import literal

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
MOST_DECIMALS = 9  # What lies beyond them is the processor's rounding.


def from_rows(rows: Mapping[Any, Any], *index_names: str) -> pd.DataFrame:
    """A table from each row's cells by its label, in that order. Tuples as labels become levels."""
    table = pd.DataFrame(list(rows.values()), pd.Index(list(rows)))
    table.columns = pd.Index(list(table))
    return table.rename_axis(list(index_names)) if index_names else table


def _has_labels(frame: pd.DataFrame) -> bool:
    return not isinstance(frame.index, pd.RangeIndex) or frame.index.name is not None


def _defuse(cell: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    if not isinstance(cell, str) or not cell.startswith(_FORMULA_STARTS):
        return cell
    try:
        float(cell.removesuffix("%").replace(",", ""))
    except ValueError:
        return f"'{cell}"
    return cell


def csv_text(frame: pd.DataFrame) -> str:
    """The table as CSV, with text that a spreadsheet will not take for a formula."""
    safe = frame.rename(index=_defuse, columns=_defuse)
    for position, dtype in enumerate(safe.dtypes):
        if not pd.api.types.is_numeric_dtype(dtype):
            safe.isetitem(position, safe.iloc[:, position].map(_defuse))
    return safe.to_csv(index=_has_labels(frame), float_format="%.8g", lineterminator="\n")


def write_csv(path: Path, frame: pd.DataFrame) -> None:
    """Write `csv_text` to a file, whole or not at all."""
    write_text(path, csv_text(frame))


def rounded(frame: pd.DataFrame, digits: int | dict[Any, int]) -> pd.DataFrame:
    """The table with the decimals that it is shown with, and at least four significant digits."""

    def short(cell: Any, places: int) -> Any:
        if not isinstance(cell, float) or not cell or not math.isfinite(cell):
            return cell
        needed = 3 - math.floor(math.log10(abs(cell)))
        return round(cell, min(max(places, needed), MOST_DECIMALS)) + 0.0  # Never minus zero.

    result = frame.copy()
    for position, (name, column) in enumerate(frame.items()):
        if pd.api.types.is_float_dtype(column) or pd.api.types.is_object_dtype(column):
            cells = [short(cell, _places(digits, name)) for cell in column]
            result.isetitem(position, pd.Series(cells, frame.index, column.dtype))
    return result


def _places(digits: int | dict[Any, int], column: Any) -> int:
    return digits.get(column, 2) if isinstance(digits, dict) else digits


def money_digits(table: pd.DataFrame) -> dict[Any, int]:
    """By column: whole money, and decimals for the small numbers beside it."""
    return {column: 0 if values.abs().max() >= 1000 else 2 for column, values in table.items()}


def _styled(frame: pd.DataFrame, digits: int | dict[Any, int], escape: str) -> Any:
    if frame.index.nlevels == 1 and frame.index.name and not frame.columns.names[-1]:
        # Pandas would give the index's name a header row of its own.
        names = [*frame.columns.names[:-1], frame.index.name]
        frame = frame.rename_axis(index=[None], columns=names).set_axis(list(frame.index))
    # Pandas 2 cannot escape the names of an index or of the columns.
    safe = html.escape if escape == "html" else _latex_literal
    frame = frame.rename_axis(
        index=[name and safe(str(name)) for name in frame.index.names],
        columns=[name and safe(str(name)) for name in frame.columns.names],
    )
    styler = frame.style.set_uuid("").format_index(escape=escape, axis=0, precision=4)
    styler = styler.format_index(escape=escape, axis=1, precision=4)
    for column in frame.columns:
        places = _places(digits, column)
        styler = styler.format(
            lambda cell, places=places: _cell(cell, places), subset=[column], escape=escape
        )
    return styler if _has_labels(frame) else styler.hide(axis="index")


def _latex_literal(text: str) -> str:
    words = {"\\": r"\textbackslash ", "~": r"\textasciitilde ", "^": r"\textasciicircum "}
    return re.sub(r"[\\~^&%$#_{}]", lambda mark: words.get(mark[0], rf"\{mark[0]}"), text)


def _cell(cell: Any, places: int) -> str:
    if pd.isna(cell):
        return ""
    if isinstance(cell, bool) or not isinstance(cell, numbers.Real):
        return str(cell)
    return f"{cell:,}" if isinstance(cell, numbers.Integral) else f"{cell:z,.{places}f}"


def latex_text(frame: pd.DataFrame, digits: int | dict[Any, int]) -> str:
    """A `tabular` for the booktabs package."""
    return _styled(frame, digits, "latex").to_latex(
        hrules=True, sparse_index=False, multicol_align="c"
    )


def markdown_text(frame: pd.DataFrame, digits: int | dict[Any, int]) -> str:
    """A pipe table. Markdown has one header row, so the levels of a column's name are joined."""

    def words(label: Any) -> list[str]:
        parts = label if isinstance(label, tuple) else (label,)
        return [f"{part:.4g}" if isinstance(part, float) else str(part) for part in parts]

    index_names = [name or "" for name in frame.index.names] if _has_labels(frame) else []
    places = [_places(digits, name) for name in frame]
    rows = [[*index_names, *(", ".join(filter(None, words(name))) for name in frame)]]
    for label, *cells in frame.itertuples(name=None):
        labels = words(label) if index_names else []
        rows.append([*labels, *map(_cell, cells, places)])
    numeric = map(pd.api.types.is_numeric_dtype, frame.dtypes)
    rule = ["---"] * len(index_names) + ["---:" if right else "---" for right in numeric]
    header, *body = ([literal(cell) for cell in row] for row in rows)
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *body))


def html_text(frame: pd.DataFrame, digits: int | dict[Any, int]) -> str:
    """A plain `<table>`, which the page's style sheet formats."""
    styler = _styled(frame, digits, "html")
    styler.cell_ids = False
    table = styler.to_html(exclude_styles=True).replace(' id="T_"', "")
    return re.sub(r"\d{4}-\d\d-\d\d", r"<time>\g<0></time>", table)  # So that no date wraps.
