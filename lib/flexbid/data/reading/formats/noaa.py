"""How weather services write a temperature: NOAA in its three archives, and KNMI."""

import pyarrow as pa
import pyarrow.compute as pc

from flexbid.data.reading._names import find_name
from flexbid.data.reading.cells import Cells, matching
from flexbid.data.reading.request import Request


def tenths_with_quality(cells: Cells, column: str, request: Request) -> tuple[Cells, str]:
    """Read the Integrated Surface Database's `+0016,1` as 1.6 °C, with the quality code 1.

    The codes 3 and 7 mark a value as erroneous, and +9999 stands for a missing one.
    """
    is_void = matching(cells[column], r"^\+9999,|,[37]$")
    if count := is_void.sum():
        request.note(f"Took {count:,} values that are marked as missing or erroneous as gaps.")
    degrees = pc.replace_substring_regex(cells[column], r"^([+-]\d{3})(\d),\w$", r"\1.\2")
    return cells.with_columns(**{column: pc.if_else(is_void, pa.scalar(""), degrees)}), "°C"


def with_quality_column(cells: Cells, column: str, request: Request) -> tuple[Cells, str]:
    """GHCNh is in °C, and has the same codes for an erroneous value in a column of their own."""
    if not (codes := find_name(cells.columns, f"{column} quality code")):
        return cells, "°C"
    is_void = matching(cells[codes], r"^[37](\.0)?$")
    if count := is_void.sum():
        request.note(f"Took {count:,} values that are marked as erroneous as gaps.")
    return cells.with_columns(**{column: pc.if_else(is_void, pa.scalar(""), cells[column])}), "°C"


def whole_tenths(cells: Cells, column: str, _: Request) -> tuple[Cells, str]:
    """KNMI writes whole tenths of a degree, so a file with decimals has been converted since."""
    return cells, "°C" if _has_decimals(cells[column]) else "0.1 °C"


def _has_decimals(texts: pa.Array) -> bool:
    return bool(matching(texts, r"\d[.,][1-9]").any())


def whole_fahrenheit_or_celsius(cells: Cells, column: str, _: Request) -> tuple[Cells, str]:
    """Local Climatological Data name no unit: they are in whole °F, or else in tenths of °C."""
    return cells, "°C" if _has_decimals(cells[column]) else "°F"
