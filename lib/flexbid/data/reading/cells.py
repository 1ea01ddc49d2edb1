"""The body of a table as text, with the file and row that each cell came from."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flexbid.data.reading import limits
from flexbid.data.reading._names import key
from flexbid.data.reading.dates import normal
from flexbid.data.reading.request import Request, quoted
from flexbid.data.reading.sheets import Sheet
from flexbid.errors import FlexbidError

# Loose on purpose: what passes is then parsed as a date, or refused.
STARTS_LIKE_DATE = r"^(?:\PL{0,2}\d|(?:\pL+[.,]* +){1,2}\d\d?\D{1,4}\d\d|民國|中華)"
_LONGEST_TITLE = 40


def mask(flags: pa.Array) -> np.ndarray:
    """Turn Arrow's booleans into NumPy's."""
    return flags.to_numpy(zero_copy_only=False)


def matching(cells: pa.Array, pattern: str) -> np.ndarray:
    """Which cells contain a regular expression, in Arrow's dialect."""
    return mask(pc.match_substring_regex(cells, pattern))


def distinct(cells: pa.Array) -> tuple[list[str], np.ndarray]:
    """The different texts in order of appearance, and each cell's position among them."""
    encoded = cells.dictionary_encode()
    return encoded.dictionary.to_pylist(), encoded.indices.to_numpy()


def sample(cells: pa.Array, size: int = 60) -> list[str]:
    """Filled cells from all over a column, by which to judge what it holds."""
    filled = cells.filter(pc.not_equal(cells, ""))
    spread = np.linspace(0, len(filled) - 1, min(len(filled), size)).astype(int)
    return filled.take(spread).to_pylist()


@dataclass(frozen=True)
class Origin:
    """A file or sheet that rows came from, and the word for a row in messages about it."""

    name: str
    delimiter: str = ""
    counted_in: str = "row"


@dataclass(frozen=True)
class Cells:
    """Columns of text of equal length, which remember where each row came from."""

    columns: dict[str, pa.Array]
    origins: list[Origin]
    origin: np.ndarray  # For each row, its position in `origins`,
    row: np.ndarray  # and its number there, as a spreadsheet counts.

    def __len__(self) -> int:
        return len(self.row)

    def __getitem__(self, name: str) -> pa.Array:
        return self.columns[name]

    def take(self, rows: np.ndarray) -> "Cells":
        """The rows at these positions, or where this mask is true."""
        if rows.dtype == bool:
            if rows.all():
                return self
            rows = np.flatnonzero(rows)
        columns = {name: cells.take(rows) for name, cells in self.columns.items()}
        return Cells(columns, self.origins, self.origin[rows], self.row[rows])

    def with_columns(self, **columns: pa.Array) -> "Cells":
        """The same rows, with these columns added or replaced."""
        return replace(self, columns={**self.columns, **columns})

    def labels(self, name: str) -> list[str]:
        """The different texts of this column, in order of appearance."""
        return self[name].unique().to_pylist()

    def has(self, name: str, labels: list[str]) -> np.ndarray:
        """Which rows have one of these texts in this column."""
        return mask(pc.is_in(self[name], pa.array(labels, pa.string())))

    def where(self, position: Any) -> str:
        """The file and row of the row at this position, for a message."""
        origin = self.origins[self.origin[position]]
        return f"{origin.name}, {origin.counted_in} {self.row[position]}"

    def error(self, position: Any, cause: str) -> FlexbidError:
        """An error that names the file and row at this position."""
        return FlexbidError(f"{self.where(position)}: {cause}")

    def text(self, name: str, position: Any) -> str:
        """The cell of this column at this position."""
        return self[name][int(position)].as_py()


@dataclass(frozen=True)
class Condition:
    """One part of the setting `where`, with the different values that its column has shown."""

    value: str
    seen: dict[str, bool] = field(default_factory=dict)

    def holds(self, cells: pa.Array) -> np.ndarray:
        """Which cells have the value, whatever their letter case and kind of spaces."""
        texts, text_of_row = distinct(cells)
        matches = {text: normal(text) == normal(self.value) for text in texts}
        if not any(self.seen.values()):
            self.seen.update(matches)
        return np.array(list(matches.values()), bool)[text_of_row]


@dataclass(frozen=True)
class Body:
    """A sheet whose header has been found."""

    sheet: Sheet
    names: list[str]
    skip: int  # The rows down to the header's last.
    title: str = ""
    conditions: Mapping[int, Condition] = field(default_factory=dict)  # By column, from 0.
    note: Callable[[str, str], None] = field(default=lambda text, kind: None, repr=False)

    def named(self, *keys: str) -> str | None:
        """The first column that has one of these keys."""
        return next((name for name in self.names if key(name) in keys), None)

    def batches(self, wanted: Mapping[str, str]) -> Iterator[Cells]:
        """The rows in batches, without empty rows, comments and repeats of the header.

        `wanted` maps each new name to the column's own. Only rows that meet the conditions are
        kept.
        """
        for name in wanted.values():
            if self.names.count(name) > 1:
                raise FlexbidError(
                    f"{self.sheet.name} has several columns {quoted(name)}: rename all but one"
                )
        positions = {new: self.names.index(name) for new, name in wanted.items()}
        read = sorted({0, *positions.values(), *self.conditions})
        origins = [Origin(self.sheet.name, self.sheet.delimiter)]
        done = self.skip
        for batch in self.sheet.batches(self.skip, len(self.names), read):
            columns = {new: batch[read.index(position)] for new, position in positions.items()}
            rows = np.arange(done + 1, done + 1 + len(batch[0]), dtype=np.int32)
            done += len(rows)
            rows = self.sheet.numbers_in_file(rows)
            is_kept = ~self._is_filler(batch, read)
            for position, condition in self.conditions.items():
                is_kept &= condition.holds(batch[read.index(position)])
            yield Cells(columns, origins, np.zeros(len(rows), np.int32), rows).take(is_kept)

    def _is_filler(self, batch: list[pa.Array], positions: list[int]) -> np.ndarray:
        def all_equal(texts: Iterable[str]) -> np.ndarray:
            same = np.ones(len(batch[0]), bool)
            for cells, text in zip(batch, texts, strict=True):
                if same.any():
                    same &= mask(pc.equal(cells, pa.scalar(text, pa.string())))
            return same

        filler = all_equal([""] * len(batch))
        filler |= matching(batch[0], r"^#(\s|#|$)|^[-=]{3,}$")
        if self.skip:
            header = self.sheet.head[self.skip - 1] + [""] * len(self.names)
            is_header = all_equal(header[position] for position in positions)
            if is_header.any() and self.title:
                filler |= self._is_title_of_block(batch, is_header)
            filler |= is_header
        return filler

    def _is_title_of_block(self, batch: list[pa.Array], is_header: np.ndarray) -> np.ndarray:
        """The rows between a block's last dated row and the header of the next block."""
        dated = [matching(cells, STARTS_LIKE_DATE) for cells in batch]
        counts = np.count_nonzero(dated, axis=1)
        data_rows = np.flatnonzero(dated[np.argmax(counts >= 0.8 * counts.max())])
        is_title = np.zeros(len(is_header), bool)
        for header in np.flatnonzero(is_header):
            rows_above = np.searchsorted(data_rows, header)
            first = data_rows[rows_above - 1] + 1 if rows_above else 0
            is_title[max(first, header - _LONGEST_TITLE) : header] = True
        self.note(f"{self.sheet.name} is in several blocks, whose titles were skipped.", "blocks")
        return is_title

    def cells(self, wanted: Mapping[str, str], request: Request) -> Cells:
        """All the rows at once. `wanted` maps each new name to the column's own."""
        return joined(self.batches(wanted), request, allow_empty=list(wanted))


def joined(pieces: Iterable[Cells], request: Request, allow_empty: Sequence[str] = ()) -> Cells:
    """Put pieces one after the other. A column that a piece lacks is empty there."""
    kept, rows, count = [], 0, 0
    for piece in pieces:
        rows, count = rows + len(piece), count + len(piece) * len(piece.columns)
        limits.check_count(request.name, rows, limits.ROWS, "rows")
        limits.check_count(request.name, count, limits.CELLS, "cells")
        if len(piece):
            kept.append(piece)
    if not kept:
        if not allow_empty:
            raise request.error("there is a header, but no rows of data")
        nothing = np.zeros(0, np.int32)
        return Cells(dict.fromkeys(allow_empty, pa.array([], pa.string())), [], nothing, nothing)
    if len(kept) == 1:
        return kept[0]
    origins: dict[Origin, int] = {}
    origin = [
        np.array([origins.setdefault(o, len(origins)) for o in piece.origins])[piece.origin]
        for piece in kept
    ]
    columns = {
        name: pa.concat_arrays(
            [p[name] if name in p.columns else pa.repeat("", len(p)) for p in kept]
        )
        for name in dict.fromkeys(name for piece in kept for name in piece.columns)
    }
    return Cells(
        columns, list(origins), np.concatenate(origin), np.concatenate([p.row for p in kept])
    )


def any_filled(columns: Iterable[pa.Array]) -> np.ndarray:
    """Which rows have text in at least one of these columns."""
    return reduce(np.logical_or, (mask(pc.not_equal(cells, "")) for cells in columns))
