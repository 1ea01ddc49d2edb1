"""Numbers with either decimal mark and any thousands separator."""

import re
from typing import Literal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from flexbid.data.reading.cells import Cells, matching, sample
from flexbid.data.reading.request import Request, quoted, setting

ThreeDigits = Literal["decimals", "thousands"] | None

_MISSING = (
    r"(?i)^(|nan|na|n/a|n\.a\.|n/e|null|none|nil|missing|<na>|\\n|[-\x{2013}\x{2014}.?]+"
    r"|unavailable|unknown|undefined|invalid|no ?data|n\.?[dv]\.?|n/d|m|\*+"
    r"|#n/a|#nv|#value!|#div/0!|#ref!|#num!)$"
)
_SPACES = "[ '\u2019\xa0\u2009\u202f]"
_FLAG = r"([sE*]| ?\([A-Za-z]\))"  # Marks a value as suspect or estimated, as in 41s.
_SYMBOL = r"(?:[A-Z]{0,2}\$|[€£¥₩₹])"
_SUFFIX = rf"(?i:{_SYMBOL}|[^\d\s.,)]{{1,8}}/[km]wh|[kmg]?wh?|[°º] ?[cf]|℃|℉|%|원|元)"


def _grammar(decimal: str, thousands: str) -> str:
    grouped = rf"[1-9]\d{{0,2}}(?:{thousands}\d{{2}})*(?:(?:{thousands}|{_SPACES})\d{{3}})+"
    return rf"^[+-]?(?:(?:\d+|{grouped})(?:{decimal}\d*)?|{decimal}\d+)(?:[eE][+-]?\d+)?$"


_GRAMMARS = {"point": _grammar(r"\.", ","), "comma": _grammar(",", r"\.")}
_LOOSE = re.compile(
    rf"[-+\u2212(]?{_SYMBOL}? ?-?[.,]?\d(?:[\d.,]|{_SPACES})*(?:[eE][+-]?\d+)?-?\)? ?{_SUFFIX}?"
)


def looks_like_number(text: str) -> bool:
    """Whether the text is a number in any spelling, with or without a unit."""
    return _LOOSE.fullmatch(text) is not None


def holds_numbers(cells: pa.Array) -> bool:
    """Whether at least half of a sample of the filled cells are numbers."""
    texts = sample(_unflagged(cells.filter(~matching(cells, _MISSING))))
    return sum(map(looks_like_number, texts)) >= len(texts) / 2 > 0


def flags_as_numbers(cells: pa.Array) -> pa.Array:
    """Write true, yes and on as 1, and their opposites as 0."""
    cells = pc.replace_substring_regex(cells, "(?i)^(true|yes|y|on)$", "1")
    return pc.replace_substring_regex(cells, "(?i)^(false|no|n|off)$", "0")


def _unflagged(cells: pa.Array) -> pa.Array:
    return pc.replace_substring_regex(cells, rf"(\d){_FLAG}$", r"\1")


def _bare(cells: pa.Array) -> pa.Array:
    """Without currency or unit, and with a plain minus in front."""
    cells = pc.utf8_normalize(_unflagged(cells), "NFKC")  # Full-width digits.
    for pattern, replacement in (
        ("[\u2212\u2013]", "-"),
        (rf"^([-+(]?){_SYMBOL}{_SPACES}?", r"\1"),
        (rf"{_SPACES}?{_SUFFIX}$", ""),
        (r"^\((.*)\)$|^([^-]+)-$", r"-\1\2"),
    ):
        cells = pc.replace_substring_regex(cells, pattern, replacement)
    return cells


def written_units(cells: pa.Array) -> list[str]:
    """The units that stand in the cells themselves, as in `1.5 kWh`."""
    found = pc.extract_regex(cells, rf"\d{_SPACES}?(?P<unit>{_SUFFIX})$").drop_null()
    return pc.struct_field(found, "unit").unique().to_pylist()


def parse_numbers(
    cells: Cells, column: str, request: Request, label: str = "", usual: ThreeDigits = None
) -> np.ndarray:
    """Floats, with NaN for an empty cell or a usual mark of a missing value.

    `usual` is what the format means by 1.234 or 1,234, for where the file does not show it.
    """
    values = _parse_plain(cells, column, request, usual)
    if values is None:
        values = np.full(len(cells), np.nan)
        is_missing = matching(cells[column], _MISSING)
        filled = np.flatnonzero(~is_missing)
        for rows, outcome in (
            (is_missing & matching(cells[column], "."), "as missing"),
            (matching(cells[column], rf"\d{_FLAG}$"), "at their value, despite the flag"),
        ):
            if rows.any():
                example = quoted(cells.text(column, rows.argmax()))
                request.note(f"Took {rows.sum():,} cells such as {example} {outcome}.", outcome)
        # Files that were saved by different programs may differ in their decimal mark.
        delimiters = np.array([origin.delimiter for origin in cells.origins])[cells.origin[filled]]
        for delimiter in np.unique(delimiters):
            rows = filled[delimiters == delimiter]
            values[rows] = _parse_styled(cells.take(rows), column, request, label or column, usual)
    if (infinite := np.isinf(values)).any():
        text = quoted(cells.text(column, infinite.argmax()))
        raise cells.error(infinite.argmax(), f"{text} is not a finite number")
    return values


def _parse_plain(
    cells: Cells, column: str, request: Request, usual: ThreeDigits
) -> np.ndarray | None:
    """The usual case, at Arrow's speed."""
    if request.settings.decimal == "comma":
        return None
    texts = cells[column]
    try:
        numbers = pc.if_else(pc.equal(texts, ""), None, texts).cast(pa.float64())
    except pa.ArrowInvalid:
        return None
    doubtful = any(origin.delimiter not in ("", ",") for origin in cells.origins)
    if doubtful and usual != "decimals" and matching(texts, r"^-?[1-9]\d{0,2}\.\d{3}$").any():
        return None
    return numbers.to_numpy(zero_copy_only=False, writable=True)


def _parse_styled(
    cells: Cells, column: str, request: Request, label: str, usual: ThreeDigits
) -> np.ndarray:
    texts = _bare(cells[column])
    fits = {mark: matching(texts, grammar) for mark, grammar in _GRAMMARS.items()}
    if (unreadable := ~fits["point"] & ~fits["comma"]).any():
        text = quoted(cells.text(column, unreadable.argmax()))
        raise cells.error(unreadable.argmax(), f"{text} in column {quoted(label)} is not a number")
    is_typed = not cells.origins[cells.origin[0]].delimiter
    mark: str | None = request.settings.decimal
    if not mark or (is_typed and not fits[mark].all()):
        mark = _decimal_mark(cells, column, texts, fits, request, usual)
    if not fits[mark].all():
        position = fits[mark].argmin()
        raise cells.error(
            position,
            f"{quoted(cells.text(column, position))} does not have a decimal {mark}, unlike "
            + (f"what {setting('decimal')} says" if request.settings.decimal else "other rows"),
        )
    thousands = "," if mark == "point" else r"\."
    texts = pc.replace_substring_regex(texts, rf"{thousands}|{_SPACES}|^\+", "")
    if mark == "comma" and matching(texts, ",").any():
        request.note("Numbers have a decimal comma.")
    return pc.replace_substring(texts, ",", ".").cast(pa.float64()).to_numpy()


def _evidence(fits: dict[str, np.ndarray]) -> int:
    """Above zero where more cells need a decimal point than a decimal comma."""
    return int(fits["point"].sum()) - int(fits["comma"].sum())


def _decimal_mark(
    cells: Cells,
    column: str,
    texts: pa.Array,
    fits: dict[str, np.ndarray],
    request: Request,
    usual: ThreeDigits,
) -> str:
    if (fits["point"] != fits["comma"]).any():
        return "point" if _evidence(fits) >= 0 else "comma"
    marked = matching(texts, "[.,]")
    if not marked.any():
        return "point"

    # Every mark is followed by three digits, so 1,234 could be a thousand times 1.234.
    example = cells.text(column, marked.argmax())
    delimiter = cells.origins[cells.origin[0]].delimiter
    written = "comma" if matching(texts, ",").any() else "point"
    if usual and (delimiter or written == "comma"):
        return written if usual == "decimals" else "comma" if written == "point" else "point"
    if written == "point" and delimiter in ("", ","):
        return "point"
    elsewhere = sum(
        _evidence({mark: matching(other[:5000], rule) for mark, rule in _GRAMMARS.items()})
        for other in cells.columns.values()
    )
    if elsewhere:
        return "point" if elsewhere > 0 else "comma"
    has_hundreds = matching(texts, r"^-?\d{3}$").any()  # As in 998, 1.003, 1.020.
    if has_hundreds and delimiter == ",":
        mark = "point"
    elif not has_hundreds and (written == "comma") == (delimiter == ";"):
        mark = written
    else:
        request.ask(
            f"{quoted(example)} may have a decimal mark or a thousands separator: set "
            f"{setting('decimal')} to point or comma",
            cells.where(marked.argmax()),
        )
        return written
    request.note(
        f"Took the decimal mark to be a {mark} in numbers such as {quoted(example)}; if it is "
        f"not, set {setting('decimal')}.",
        "decimal",
    )
    return mark
