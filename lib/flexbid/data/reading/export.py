"""The facts by which a publisher's export is recognised and read."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from flexbid.data.reading.cells import Body, Cells
from flexbid.data.reading.numbers import ThreeDigits
from flexbid.data.reading.request import Request
from flexbid.data.reading.sheets import Sheet
from flexbid.data.reading.units import Kind

STANDARD_TIME = "standard time"  # As a `clock`: the user's time zone, without its summer time.


@dataclass(frozen=True)
class Export:
    """What a publisher's description says, and its files leave unsaid.

    Columns and labels are given as regular expressions for their `_names.key`, which is the
    name in lower case without spaces and punctuation. A user's setting outranks every fact.
    """

    name: str
    # The columns that the header must have, with spaces between them.
    header: str = ""
    # What the first rows must contain as well, once their cells are joined by commas.
    sign: str = ""
    # For each kind of series, the column of values and the unit if the file states none.
    values: Mapping[Kind, tuple[str, str | None]] = field(default_factory=dict)
    # Whether to refuse the other kinds. If not, they are read as from any plain table.
    is_exclusive: bool = False
    clock: str | None = None  # The time zone that the times are written in.
    stamps: Literal["start", "end"] | None = None
    step: int = 0  # In seconds, where it is always the same.
    date_order: str = ""
    three_digits: ThreeDigits = None  # What 1.234 means, where the file does not show it.
    has_date_in_title: bool = False
    zone: str = ""  # The column that names the price zone or meter.
    keep: Mapping[str, str] = field(default_factory=dict)  # By column, the label that is meant.
    merge: str = ""  # The column of registers or reports that together make one series.
    renames: Mapping[str, str] = field(default_factory=dict)  # One name for several spellings.
    longest: int = 0  # Where a value holds until the next: for how many seconds at most.
    # For a file that is no table: a function that makes one, or gives None for any other file.
    tabulate: Callable[[Sheet, Kind], Body | None] | None = None
    # For values written in a code: a function that gives them as plain numbers, with their unit.
    decode: Callable[[Cells, str, Request], tuple[Cells, str]] | None = None
    are_changes: bool = False  # A row is written only when the value changes.

    def has_header(self, keys: set[str]) -> bool:
        """Whether a row with these keys has all the columns of this export's header."""
        lines = "\n".join(keys)
        patterns = self.header.split()
        return bool(patterns) and all(re.search(f"(?m)^(?:{p})$", lines) for p in patterns)

    def has_sign(self, sheet: Sheet) -> bool:
        """Whether the sheet's first rows contain this export's sign, if it has one."""
        return not self.sign or any(re.search(self.sign, ",".join(row)) for row in sheet.head)


PLAIN = Export("plain table")
