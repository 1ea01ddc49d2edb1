"""Delimited text, Excel, HTML, JSON and Parquet, all as rows of text that are read in batches."""

import csv
import datetime as dt
import io
import re
import warnings
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from html.parser import HTMLParser
from itertools import islice
from typing import IO, Any
from xml.etree.ElementTree import Element, ParseError

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from defusedxml import DefusedXmlException
from defusedxml.ElementTree import iterparse
from pyarrow import csv as arrow_csv

from flexbid.data.reading import _json, limits
from flexbid.data.reading._names import find_name
from flexbid.data.reading.containers import Part
from flexbid.data.reading.decoding import detect_encoding
from flexbid.data.reading.request import Request, listed, quoted, setting
from flexbid.errors import FlexbidError

HEAD_ROWS = 200
_SAMPLE_BYTES = 2**20
_BLOCK_CHARACTERS = 2**23
_BATCH_ROWS = 50_000
_PADDING = " \0\t\n\xa0\u3000\ufeff\u200b\x1a"
_DELIMITERS = {"\t": "tabs", ";": "semicolons", "|": "bars", ",": "commas"}
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_DATUM = re.compile(r"\s*[-+]?\d[\d\s.,:/+TZ-]*")  # A cell that is only a number or a date.


class NoTableError(FlexbidError):
    """Not what we are looking for, which is no fault in a read-me or a cover sheet."""


class Sheet(ABC):
    """Rows of text from one file, or from one sheet of a workbook."""

    name: str
    head: list[list[str]]  # The first rows, in which to find the header.
    description: str
    delimiter = ""  # Empty where the file stores numbers as numbers.
    timezone: str | None = None
    optional = False
    has_names = False  # Whether the first row is known to be the header, and the whole of it.
    bytes_read = 0
    byte_limit = limits.TABLE_BYTES

    def batches(self, skip: int, width: int, columns: Sequence[int]) -> Iterator[list[pa.Array]]:
        """The trimmed cells of the chosen columns, with every row after the first `skip`."""
        for batch in self._batches(skip, width, columns):
            limits.check_bytes(self.name, self.bytes_read, self.byte_limit)
            yield [pc.utf8_trim(cells, _PADDING) for cells in batch]

    def rows(self) -> Iterable[list[str]]:
        """Every row with all its cells, for the formats whose rows differ in meaning."""
        raise NoTableError(f"{self.name} cannot be read row by row: save it as CSV")

    def numbers_in_file(self, rows: np.ndarray) -> np.ndarray:
        """The numbers by which messages name these rows of the sheet, which count from 1."""
        return rows

    @abstractmethod
    def _batches(self, skip: int, width: int, columns: Sequence[int]) -> Iterator[list[pa.Array]]:
        """As `batches`, untrimmed."""

    def _transposed(
        self, rows: list[list[str]], skip: int, width: int, columns: Sequence[int]
    ) -> list[pa.Array]:
        is_dated = is_below = False
        for number, row in enumerate(rows, skip + 1):
            # Below dated rows and an empty one, a summary may have columns of its own.
            is_dated = is_dated or bool(row and _DATUM.fullmatch(row[0]))
            is_below = is_below or (is_dated and not any(row))
            is_summary = is_below and any(row) and row[0][:1].isalpha()
            # Cells beside a workbook's table are remarks; in text, they shift the values.
            surplus = self.delimiter and not is_summary and "".join(row[width:]).strip(_PADDING)
            if surplus and not row[0].startswith("#") and any(map(_DATUM.fullmatch, row)):
                raise FlexbidError(
                    f"{self.name}, row {number}: {len(row)} cells, but the header has {width}. "
                    f"A cell that holds {quoted(self.delimiter)} must be in quotes; if that is not "
                    f"what separates the cells, set {setting('delimiter')}"
                )
            row += [""] * (width - len(row))
        return [pa.array([row[column] for row in rows], pa.string()) for column in columns]


def _trimmed(rows: Iterable[list[str]]) -> list[list[str]]:
    return [[cell.strip(_PADDING) for cell in row] for row in rows]


class TextSheet(Sheet):
    """A text file, whose encoding and delimiter are told from its start unless they are set."""

    def __init__(self, part: Part, encoding: str | None, delimiter: str | None = None) -> None:
        self.name, self.optional, self.part = part.name, part.optional, part
        start = part.start(_SAMPLE_BYTES)
        self._encoding = detect_encoding(start, encoding)
        text = start.decode(self._encoding, "replace").lstrip("\ufeff")
        self.is_xml = bool(re.match(r"\s*<[?!\w]", text[:1000]))
        self.is_html = self.is_xml and bool(re.search(r"(?i)<(html|table)\b", text[:5000]))
        if not text.strip(_PADDING + "\r"):
            raise NoTableError(f"{self.name} is empty")
        opening = text[:10_000]
        if len(re.findall("[\x00-\x08]", opening)) > len(opening) / 100 or text.startswith("%PDF"):
            raise NoTableError(f"{self.name} is not CSV, Excel, Parquet, XML or JSON")
        self.is_json = _json.is_json(opening)
        is_table = not self.is_xml and not self.is_json
        lines = list(islice(io.StringIO(text, newline=None), HEAD_ROWS)) if is_table else []
        self.delimiter = delimiter or self._find_delimiter(lines)
        self.head = _trimmed(self.split(lines, self.delimiter))
        encoding = self._encoding.removesuffix("-sig").replace("cp950", "Big5")
        marks = _DELIMITERS.get(self.delimiter, quoted(self.delimiter))
        encoding = encoding.replace("cp932", "Shift JIS")
        self.description = "XML" if self.is_xml else f"{encoding} text with {marks}"

    def split(self, lines: Iterable[str], delimiter: str, **style: Any) -> list[list[str]]:
        """The cells of these lines."""
        try:
            return list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, **style))
        except csv.Error:
            raise NoTableError(
                f"{self.name} has a quote that is never closed, or a cell beyond the limit of "
                f"{csv.field_size_limit():,} characters"
            ) from None

    def _find_delimiter(self, lines: list[str]) -> str:
        def rows_of_equal_width(delimiter: str) -> float:
            rows = self.split(lines, delimiter)
            widths = Counter(len(row) for row in rows if len(row) > 1)
            # Commas also stand in numbers, dates and titles, so they must win clearly.
            weight = 0.6 if delimiter == "," else 1
            # A mark inside a label, like the bar in BZN|NL, sets no number or date apart.
            if not any(_DATUM.fullmatch(cell) for row in rows[-20:] for cell in row):
                weight /= 10
            return max(widths.values(), default=0) * weight

        present = [mark for mark in _DELIMITERS if any(mark in line for line in lines)] or [","]
        return present[0] if len(present) == 1 else max(present, key=rows_of_equal_width)

    @contextmanager
    def text(self) -> Iterator[IO[str]]:
        """Open the file as text, with a clear error if it leaves its encoding."""
        # cp1252 is also the last resort, where a stray byte in some name must not stop the numbers.
        errors = "backslashreplace" if self._encoding == "cp1252" else "strict"
        try:
            with self.part.open() as raw, io.TextIOWrapper(raw, self._encoding, errors) as text:
                yield text
        except UnicodeError:
            raise FlexbidError(
                f"{self.name} is not {self._encoding} text throughout: save it as UTF-8, or set "
                f"{setting('encoding')}"
            ) from None

    def whole_text(self) -> str:
        """All of the text, for a format that cannot be read in batches."""
        limits.check_bytes(self.name, self.part.size, limits.DOCUMENT_BYTES)
        with self.text() as text:
            content = text.read(limits.DOCUMENT_BYTES + 1)
        limits.check_bytes(self.name, len(content), limits.DOCUMENT_BYTES)
        return content.lstrip("\ufeff")

    def rows(self) -> Iterable[list[str]]:
        """Every row with all its cells, for the formats whose rows differ in meaning."""
        return _trimmed(self.split(io.StringIO(self.whole_text()), self.delimiter))

    def elements(self) -> Iterator[Element]:
        """Each XML element as it closes, with its namespace taken off. The last is the root."""
        try:
            for _, element in iterparse(io.StringIO(self.whole_text().lstrip())):
                element.tag = element.tag.rpartition("}")[2]
                yield element
        except DefusedXmlException:
            raise FlexbidError(f"{self.name} declares XML entities, which are not read") from None
        except ParseError as error:
            raise FlexbidError(f"{self.name} is damaged or cut short: {error}") from None

    def _rest_of_row(self, text: IO[str], block: str) -> str:
        rest = text.readline(limits.LINE_CHARACTERS + 1)
        limits.check_count(self.name, len(rest), limits.LINE_CHARACTERS, "characters in a line")
        is_open = '"' in block and (block.count('"') + rest.count('"')) % 2
        for _ in range(HEAD_ROWS):
            if is_open:
                rest += (line := text.readline(limits.LINE_CHARACTERS))
                is_open = not line.count('"') % 2
        return rest

    def _batches(self, skip: int, width: int, columns: Sequence[int]) -> Iterator[list[pa.Array]]:
        with self.text() as text:
            list(islice(csv.reader(text, delimiter=self.delimiter, skipinitialspace=True), skip))
            while block := text.read(_BLOCK_CHARACTERS):
                block += self._rest_of_row(text, block)
                self.bytes_read += len(block)
                batch = self._parse(block, skip, width, columns)
                skip += len(batch[0])
                yield batch

    def _parse(self, block: str, skip: int, width: int, columns: Sequence[int]) -> list[pa.Array]:
        """Arrow parses regular text many times faster than `csv`, which takes all the rest."""
        has_quotes = '"' in block
        unbalanced = has_quotes and block.count('"') % 2 == 1
        if not unbalanced and not (has_quotes and f'{self.delimiter} "' in block):
            names = [str(column) for column in range(width)]
            try:
                table = arrow_csv.read_csv(
                    pa.py_buffer(block.encode()),
                    arrow_csv.ReadOptions(use_threads=False, column_names=names),
                    arrow_csv.ParseOptions(
                        delimiter=self.delimiter,
                        newlines_in_values=has_quotes,
                        ignore_empty_lines=False,
                    ),
                    arrow_csv.ConvertOptions(
                        column_types=dict.fromkeys(names, pa.string()),
                        include_columns=[names[column] for column in columns],
                    ),
                )
                return [cells.combine_chunks() for cells in table.columns]
            except pa.ArrowInvalid:
                pass
        limits.check_count(self.name, block.count("\n") * width, limits.CELLS, "cells")
        rows = self.split(io.StringIO(block), self.delimiter, strict=unbalanced)
        return self._transposed(rows, skip, width, columns)


class ListedSheet(Sheet):
    """Rows that are already in memory. `numbers` gives each one's row in the file."""

    def __init__(
        self, name: str, description: str, rows: list[list[str]], numbers: Sequence[int] = ()
    ) -> None:
        limits.check_count(name, len(rows), limits.ROWS, "rows")
        self.name, self.description = name, description
        self.head, self._rows = _trimmed(rows[:HEAD_ROWS]), rows
        self._numbers = np.array(numbers or range(1, len(rows) + 1), np.int32)

    def rows(self) -> Iterable[list[str]]:
        """Every row with all its cells."""
        return _trimmed(self._rows)

    def numbers_in_file(self, rows: np.ndarray) -> np.ndarray:
        """The rows of the file that these rows of the sheet were made from."""
        return self._numbers[rows - 1]

    def _batches(self, skip: int, width: int, columns: Sequence[int]) -> Iterator[list[pa.Array]]:
        yield self._transposed(self._rows[skip:], skip, width, columns)


class _HtmlRows(HTMLParser):
    """The cells of a page's tables. Many portals give such a page the name `.xls`."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[list[str]] = []
        self._open_cell: int | None = None

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "tr":
            self.rows.append([])
            self._open_cell = None
        elif tag in ("td", "th") and self.rows:
            span = dict(attrs).get("colspan") or ""
            self._open_cell = len(self.rows[-1])
            self.rows[-1] += [""] * (int(span) if re.fullmatch(r"[1-9]\d?", span) else 1)

    def handle_endtag(self, tag: str) -> None:
        if tag in ("td", "th", "table"):
            self._open_cell = None

    def handle_data(self, data: str) -> None:
        if self._open_cell is not None:
            self.rows[-1][self._open_cell] += data


def _cell_text(cell: Any) -> str:
    if isinstance(cell, dt.datetime):
        cell += dt.timedelta(milliseconds=500)  # Excel's times are fractions of a day.
        if cell.year > 1900:
            return f"{cell:%Y-%m-%d %H:%M:%S}"
        cell -= dt.datetime(1899, 12, 31, microsecond=500_000)  # How it stores 24:00.
    if isinstance(cell, dt.time):
        cell = dt.datetime.combine(dt.date.min, cell) - dt.datetime.min
    if isinstance(cell, dt.timedelta):
        minutes, seconds = divmod(round(cell.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return "" if cell is None else str(cell)


@contextmanager
def _library_reading(name: str, what: str) -> Iterator[None]:
    """A damaged file makes these libraries raise nearly anything."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except FlexbidError:
        raise
    except Exception as error:
        raise FlexbidError(f"{name} is a damaged {what}: {quoted(str(error))}") from None


class WorkbookSheet(ListedSheet):
    """One sheet of a workbook, with its dates and numbers written as text."""

    optional = True

    def __init__(self, part: Part, worksheet: Any) -> None:
        name = f"{part.name}, sheet {quoted(worksheet.title)}"
        with _library_reading(name, "workbook"):
            worksheet.reset_dimensions()  # Some programs state them wrongly.
            rows = [list(map(_cell_text, row)) for row in islice(worksheet.values, limits.ROWS + 1)]
        super().__init__(name, "an Excel workbook", rows)


class ParquetSheet(Sheet):
    """A Parquet file, with its columns' names as the first row."""

    description = "Parquet"
    has_names = True

    def __init__(self, name: str, stream: IO[bytes]) -> None:
        from pyarrow import parquet

        self.name = name
        with _library_reading(name, "Parquet file"):
            self._file = parquet.ParquetFile(stream, pre_buffer=False)
            fields = [f for f in self._file.schema_arrow if not pa.types.is_nested(f.type)]
        limits.check_count(name, self._file.metadata.num_rows, limits.CELLS, "rows")
        self._names = [field.name for field in fields]
        self.timezone = next(filter(None, (getattr(f.type, "tz", None) for f in fields)), None)
        first = next(self._read(self._names, HEAD_ROWS), [])
        rows = zip(*(cells.to_pylist() for cells in first), strict=True)
        self.head = _trimmed([self._names, *map(list, rows)])

    def _read(self, names: list[str], rows: int) -> Iterator[list[pa.Array]]:
        batches = self._file.iter_batches(rows, columns=names, use_threads=False)
        while True:
            with _library_reading(self.name, "Parquet file"):
                if (batch := next(batches, None)) is None:
                    return
                texts = [batch[name].cast(pa.string()).fill_null("") for name in names]
            self.bytes_read += batch.nbytes
            yield texts

    def _batches(self, skip: int, width: int, columns: Sequence[int]) -> Iterator[list[pa.Array]]:
        return self._read([self._names[column] for column in columns], _BATCH_ROWS)


def _chosen_titles(
    part: Part, titles: list[str], visible: list[str], request: Request
) -> list[str]:
    if not (wanted := request.settings.sheet):
        return visible
    if not (title := find_name(titles, wanted)):
        raise FlexbidError(f"{part.name} has no sheet {quoted(wanted)}, only {listed(visible)}")
    return [title]


def _old_workbook(part: Part, request: Request) -> Iterator[Sheet]:
    import xlrd

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value <= 25 / 24:  # A time, up to 25:00.
            return _cell_text(dt.timedelta(days=cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _cell_text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_NUMBER:
            return str(cell.value).removesuffix(".0")
        return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else str(cell.value)

    with part.open_seekable() as stream:
        limits.check_bytes(part.name, part.size, limits.DOCUMENT_BYTES)
        try:
            book = xlrd.open_workbook(file_contents=stream.read(), logfile=io.StringIO())
        except Exception:  # A damaged file makes xlrd raise nearly anything.
            raise NoTableError(
                f"{part.name} is a damaged or password-protected workbook: save it as .xlsx"
            ) from None
    visible = [sheet.name for sheet in book.sheets() if not sheet.visibility]
    for title in _chosen_titles(part, book.sheet_names(), visible, request):
        with _library_reading(part.name, "workbook"):
            rows = [list(map(text, row)) for row in book.sheet_by_name(title).get_rows()]
        sheet = ListedSheet(f"{part.name}, sheet {quoted(title)}", "an Excel workbook", rows)
        sheet.optional = True
        yield sheet


def _json_table(text: TextSheet, request: Request) -> Sheet:
    try:
        tables = _json.tables_in(text.whole_text(), text.name)
    except ValueError as error:
        raise NoTableError(f"{text.name} is damaged JSON, or cut short: {error}") from None
    if not tables:
        raise NoTableError(
            f"{text.name} is JSON with no records, and no arrays of times and values"
        )
    titles = _chosen_titles(text.part, list(tables), list(tables), request)
    keys, records = _json.main_table({title: tables[title] for title in titles})
    if text.optional and not _json.is_timed(records):
        raise NoTableError(f"{text.name} is JSON with no times")
    if others := [key for key in titles if key not in keys and _json.is_timed(tables[key])]:
        request.note(f"Read {listed(keys)} and not {listed(others)}; {setting('sheet')} chooses.")
    rows = _json.as_rows(records, text.name)
    sheet = ListedSheet(text.name, "JSON", rows, range(len(rows)))
    sheet.has_names, sheet.bytes_read = True, text.part.size
    return sheet


def _text_or_page(part: Part, request: Request) -> Sheet:
    sheet = TextSheet(part, request.settings.encoding, request.settings.delimiter)
    if sheet.is_json:
        return _json_table(sheet, request)
    if sheet.is_html and not part.optional:  # A page beside the data only displays it.
        page = _HtmlRows()
        page.feed(sheet.whole_text())
        if page.rows:
            return ListedSheet(part.name, "an HTML table", page.rows)
    if sheet.head and all(len(row) < 2 for row in sheet.head) and '","' in "".join(sheet.head[0]):
        # A spreadsheet that expected semicolons has saved each line as one cell.
        rows = sheet.split(map("".join, sheet.rows()), ",")
        return ListedSheet(part.name, "lines in quotes", rows)
    return sheet


def sheets(part: Part, request: Request) -> Iterator[Sheet]:
    """The sheets of one file: a workbook may have several, and any other file has one."""
    if part.format == "text":
        if part.start(len(_OLD_WORKBOOK)) == _OLD_WORKBOOK:
            yield from _old_workbook(part, request)
        else:
            yield _text_or_page(part, request)
        return
    with part.open_seekable() as stream:
        if part.format == "parquet":
            yield ParquetSheet(part.name, stream)
            return
        import openpyxl

        with _library_reading(part.name, "workbook"):
            workbook = openpyxl.load_workbook(stream, read_only=True, data_only=True)
        visible = [sheet.title for sheet in workbook.worksheets if sheet.sheet_state == "visible"]
        for title in _chosen_titles(part, workbook.sheetnames, visible, request):
            yield WorkbookSheet(part, workbook[title])
