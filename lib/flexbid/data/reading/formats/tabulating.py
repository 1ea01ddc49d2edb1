"""Files that are no tables, rewritten as tables for the general reader.

Each function gives None for a sheet of any other format.
"""

import datetime as dt
import re
from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element
from zoneinfo import ZoneInfo

from flexbid.data.reading import limits
from flexbid.data.reading.cells import Body
from flexbid.data.reading.sheets import ListedSheet, NoTableError, Sheet, TextSheet
from flexbid.data.reading.units import Kind
from flexbid.errors import FlexbidError

_Numbered = tuple[int, list[str]]  # A row's number in the file, and its cells in the table.

_OMIE_CLOCK = ZoneInfo("Europe/Madrid")  # For Portugal's price too.
_MOST_HOURS_IN_A_DAY = 25
_ENTSOE_CONTRACTS = {"A01": "Day-ahead", "A07": "Intraday"}
_ENTSOE_MINUTES = {"PT15M": 15, "PT30M": 30, "PT60M": 60, "PT1H": 60}


def _table(sheet: Sheet, header: list[str], rows: Iterable[_Numbered], title: str = "") -> Body:
    numbers, cells = zip((0, header), *rows, strict=True)
    return Body(ListedSheet(sheet.name, sheet.description, list(cells), numbers), header, 1, title)


def _first_row(sheet: Sheet) -> list[str]:
    return next((row for row in sheet.head if any(row)), [""])


def _interval(first: dt.datetime, position: int, minutes: int) -> list[str]:
    """The start and end of the interval at `position`, which counts from 1."""
    start, step = first.astimezone(dt.UTC), dt.timedelta(minutes=minutes)
    return [(start + count * step).isoformat() for count in (position - 1, position)]


def aemo_report(sheet: Sheet, kind: Kind) -> Body | None:
    """One of the tables in a NEMWEB report, where I marks a header and D a row of data."""
    if _first_row(sheet)[0] != "C" or "AEMO" not in _first_row(sheet):
        return None
    needed = {"SETTLEMENTDATE", "TOTALDEMAND" if kind == "load" else "RRP"}
    rows = list(sheet.rows())
    if not (header := next((row for row in rows if row[:1] == ["I"] and needed <= set(row)), None)):
        raise NoTableError(f"{sheet.name} has no table with {' and '.join(sorted(needed))}")
    kept = [n for n, name in enumerate(header) if name in {*needed, "REGIONID", "INTERVENTION"}]
    own = (
        (number, [(row + [""] * len(header))[column] for column in kept])
        for number, row in enumerate(rows, 1)
        if row[:4] == ["D", *header[1:4]]  # The next three cells name the table and its version.
    )
    return _table(sheet, [header[column] for column in kept], own)


def omie_file(sheet: Sheet, _: Kind) -> Body | None:
    """OMIE's prices, whose hours or quarter-hours are counted from midnight in Madrid."""
    first = _first_row(sheet)
    try:
        if re.fullmatch("MARGINALP[DI]BC", first[0].upper()):
            return _omie_list(sheet, "Intraday" if "PIBC" in first[0].upper() else "Day-ahead")
        if first[0].startswith(("OMIE", "OMEL")) and len(first) > 3:
            return _omie_report(sheet, first[3], "".join(first[4:5]))
    except (ValueError, OverflowError) as error:
        raise FlexbidError(f"{sheet.name} is not laid out as OMIE's files are: {error}") from None
    return None


def _omie_interval(day: dt.datetime, period: int, last: int) -> list[str]:
    minutes = 60 if last <= _MOST_HOURS_IN_A_DAY else 15
    return _interval(day.replace(tzinfo=_OMIE_CLOCK), period, minutes)


def _omie_list(sheet: Sheet, title: str) -> Body:
    """A `marginalpdbc` file has year, month, day, period, Portugal's price and Spain's."""
    records, last = [], dict[dt.datetime, int]()
    for number, row in enumerate(sheet.rows(), 1):
        if any(cell[:1].isdigit() for cell in row):
            year, month, date, period, portugal, spain = row[:6]
            day = dt.datetime(int(year), int(month), int(date))
            last[day] = max(last.get(day, 0), int(period))
            records.append((number, day, int(period), [spain, portugal]))
    rows = ((n, _omie_interval(day, p, last[day]) + prices) for n, day, p, prices in records)
    header = ["Start", "End", "ES Spain (EUR/MWh)", "PT Portugal (EUR/MWh)"]
    return _table(sheet, header, rows, title)


def _omie_report(sheet: Sheet, date: str, title: str) -> Body | None:
    """A daily report has its date in the title, and a row for each country's price."""
    found = [(n, row) for n, row in enumerate(sheet.head, 1) if row[:1] and "Precio marg" in row[0]]
    if not found:
        return None
    day, header = dt.datetime.strptime(date, "%d/%m/%Y"), ["Start", "End"]
    for _, (name, *_) in found:
        country = "PT Portugal" if "portugu" in name else "ES Spain"
        header.append(f"{country} ({name.rpartition('(')[2]}")
    filled = [column for _, row in found for column, cell in enumerate(row) if cell and column]
    periods, rows = _omie_periods(sheet.head[found[0][0] - 2], max(filled)), []
    for column in range(min(filled), max(filled) + 1):
        prices = ["".join(row[column : column + 1]) for _, row in found]
        prices = [p.replace(".", "").replace(",", ".") if "," in p else p for p in prices]
        rows.append((found[0][0], _omie_interval(day, periods[column], max(periods)) + prices))
    return _table(sheet, header, rows, title)


def _omie_periods(labels: list[str], last: int) -> list[int]:
    """Each column's period. An intraday session may begin on the eve, with periods 0 and below."""
    matches = [re.fullmatch(r"H?(\d+)(?:Q([1-4]))?", label) for label in labels[1 : last + 1]]
    numbers = [4 * int(m[1]) - 4 + int(m[2]) if m[2] else int(m[1]) for m in matches if m]
    if len(numbers) < last:
        return list(range(last + 1))
    midnight = numbers.index(min(numbers))
    return [0, *range(1 - midnight, 1), *numbers[midnight:]]


def entsoe_document(sheet: Sheet, kind: Kind) -> Body | None:
    """The prices (document type A44) or the load (A65) that ENTSO-E's web service returns."""
    if not isinstance(sheet, TextSheet) or not sheet.is_xml:
        return None
    if b"_MarketDocument" not in sheet.part.start(2000).replace(b"\0", b""):
        return None
    *_, root = sheet.elements()
    if _text(root, "type") != ("A65" if kind == "load" else "A44"):
        raise NoTableError(f"{sheet.name} is an ENTSO-E document that holds no {kind}")
    is_actual = _text(root, "process.processType") == "A16"
    name = "Actual Total Load (MW)" if is_actual else "Load Forecast (MW)"
    try:
        if kind != "load":
            currencies = {unit.text for unit in root.iter("currency_Unit.name")}
            if len(currencies) != 1:
                raise ValueError("it must name exactly one currency")
            name = f"Price ({currencies.pop()}/MWh)"
        rows = list(enumerate(_entsoe_points(root, sheet.name), 1))
    except (ValueError, OverflowError) as error:
        raise FlexbidError(f"{sheet.name} is not laid out as ENTSO-E's are: {error}") from None
    return _table(sheet, ["Start", "End", "Area", "Contract", "Sequence", "Resolution", name], rows)


def _text(element: Element, name: str) -> str:
    return (element.findtext(f".//{name}") or "").strip()


def _entsoe_points(root: Element, file: str) -> Iterator[list[str]]:
    total, usual_contract = 0, "A01" if _text(root, "type") == "A44" else ""
    for series in root.iterfind("TimeSeries"):
        area = _text(series, "in_Domain.mRID") or _text(series, "outBiddingZone_Domain.mRID")
        sequence = _text(series, "classificationSequence_AttributeInstanceComponent.position")
        code = _text(series, "contract_MarketAgreement.type") or usual_contract
        labels = [area, _ENTSOE_CONTRACTS.get(code, code), sequence]
        repeats = _text(series, "curveType") == "A03"  # A value that stays the same is left out.
        for period in series.iterfind("Period"):
            if not (minutes := _ENTSOE_MINUTES.get(resolution := _text(period, "resolution"))):
                raise ValueError(f"its resolution {resolution!r} is not an hour or less")
            start, end = (dt.datetime.fromisoformat(_text(period, n)) for n in ("start", "end"))
            values = {
                int(_text(point, "position")): _text(point, "price.amount")
                or _text(point, "quantity")
                for point in period.iterfind("Point")
            }
            count, value = max([(end - start) // dt.timedelta(minutes=minutes), *values]), ""
            limits.check_count(file, total := total + count, limits.ROWS, "intervals")
            for position in range(1, count + 1):
                value = values.get(position, value if repeats else "")
                yield [*_interval(start, position, minutes), *labels, resolution, value]
