"""Columns that say whether each row's value can be trusted."""

import re
from itertools import takewhile

import numpy as np

from flexbid.data.reading._names import key, words
from flexbid.data.reading.cells import Cells, distinct, matching
from flexbid.data.reading.dates import normal
from flexbid.data.reading.grid import runs
from flexbid.data.reading.numbers import holds_numbers
from flexbid.data.reading.request import Request, listed, quoted, setting
from flexbid.data.reading.time_columns import flag_column

_NAMES = (
    r"status|statut|estado|stato|qualit|kvalit|kwaliteit|calidad|laatu|flag|valid|gültig"
    r"|estimated|error|missing|remark|comment|^qc$|品質|品质|状態|状态|상태"
)
_NO_VALUE = re.compile(
    r"\b(invalid\w?|inválid\w|no[nt]? ?v[aá]lid\w?|missing|error|erroneous|bad|faulty?|fail(ed|ure)"
    r"|rejected|no ?(data|value|reading)|not available|unavailable|offline|ungültig|fehl(t|end\w*)"
    r"|gestört|ongeldig|geen gegevens|ontbre\w+|manquante?|mangler|manglende|saknas|ogiltig|ugyldig"
    r"|void|puuttu\w+)\b|欠測|無効|无效|결측"
)
_NEGATIONS = r"\b(no|not|without|kein\w*) (error|fault|fail|missing|bad)"
_FILLED_IN = r"(?<!not )\b(estimated|interpolated|substituted|replaced)\b"
_SOUND = {"ok", "valid", "invalid", "good", "measured"}
_TRUE, _FALSE = ("true", "yes", "y", "1"), ("false", "no", "n", "0")


def is_void(label: str, column: str = "") -> bool:
    """Whether a status says that there is no true value. A yes or no depends on its column."""
    label, column = (re.sub(r"[\W_]+", " ", normal(text)).strip() for text in (label, column))
    if label in _TRUE:
        return bool(_NO_VALUE.search(column))
    if label in _FALSE:
        return key(column) in ("valid", "isvalid", "gültig")
    return bool(_NO_VALUE.search(label)) and not re.search(f"{_NEGATIONS}|{_FILLED_IN}", label)


def _is_status(cells: Cells, name: str) -> bool:
    """By its name, or whatever that is, by cells such as OK."""
    first = cells[name][:100].unique().to_pylist()
    return bool(re.search(_NAMES, key(name))) or not _SOUND.isdisjoint(map(normal, first))


def _status_columns(cells: Cells, column: str, taken: list[str]) -> list[str]:
    """The columns of status that belong to this column of values, and not to another."""
    names = list(cells.columns)
    found = [n for n in names if n not in (column, *taken) and _is_status(cells, n)]
    others = [name for name in names if name not in (*found, *taken, column)]

    def is_ours(name: str) -> bool:
        if re.search(r" #\d+$", name) or f"{name} #2" in names:  # One follows each column.
            return name in takewhile(found.__contains__, names[names.index(column) + 1 :])
        shared = len(_tokens(name) & _tokens(column))
        rivals = (other for other in others if holds_numbers(cells[other][:1000]))
        return not any(len(_tokens(name) & _tokens(other)) > shared for other in rivals)

    return [name for name in found if is_ours(name) and not flag_column([name])]


def _tokens(name: str) -> set[str]:
    return words(name) | set(re.findall(r"\d+", name))


def with_status(
    values: np.ndarray, cells: Cells, column: str, taken: list[str], request: Request
) -> np.ndarray:
    """Make gaps of the values that are marked as invalid or missing, and report other marks.

    `taken` are the columns of times.
    """
    for name in _status_columns(cells, column, taken):
        labels, label_of_row = distinct(cells[name])
        if request.has_condition(name) or len(labels) > max(20, len(cells) / 2):
            continue
        # Among other numbers, as under `Forecast error`, 1 and 0 do not mean yes and no.
        is_yes_or_no = set(map(normal, labels)) <= {"", *_TRUE, *_FALSE}
        void = [label for label in labels if is_void(label, name if is_yes_or_no else "")]
        is_gap = cells.has(name, void) & ~np.isnan(values)
        if is_gap.any() and np.isnan(values[~is_gap]).all():
            request.warn(f"Column {quoted(name)} marks every value as {listed(void)}.")
        elif is_gap.any():
            request.note(
                f"Took {is_gap.sum():,} values as gaps, where {quoted(name)} is {listed(void)}."
            )
            values = np.where(is_gap, np.nan, values)
        _report_marks(values, labels, label_of_row, name, request)
    return values


def _report_marks(
    values: np.ndarray, labels: list[str], label_of_row: np.ndarray, name: str, request: Request
) -> None:
    """A mark that we do not know is suspect if its rows are all zero, and the others are not."""
    known = ~np.isnan(values)
    counts = np.bincount(label_of_row[known], minlength=len(labels))
    zeros = np.bincount(label_of_row[known], values[known] == 0, len(labels))
    usual = int((counts - zeros).argmax())
    for position in np.flatnonzero(counts):
        if position == usual:
            continue
        marked = f"{counts[position]:,} values where {quoted(name)} is {quoted(labels[position])}"
        if zeros[position] == counts[position] and zeros[usual] < counts[usual] / 2:
            choice = quoted(f"{name}={labels[usual]}")
            request.warn(
                f"All {marked} are zero. If they are missing, set {setting('where')} to {choice}."
            )
        else:
            request.note(f"Kept {marked}.", "status")


def warn_of_shared_zeros(
    values: np.ndarray, cells: Cells, taken: list[str], request: Request
) -> None:
    """A load that is often zero hides an outage, but columns that otherwise never are show it."""
    is_zero, witnesses = values == 0, {}
    for name in cells.columns if is_zero.any() else ():
        zeros = matching(cells[name], r"^0([.,]0*)?$")
        is_rare = 0 < zeros.sum() < min(len(cells) / 20, is_zero.sum() / 2)
        if name not in taken and is_rare and is_zero[zeros].mean() > 0.75:
            witnesses[name] = zeros
    if len(witnesses) < 2:
        return
    starts, lengths = runs(is_zero & (np.sum([*witnesses.values()], axis=0) > 1))
    if lengths.max(initial=0) >= 3:
        request.warn(
            f"In {lengths.sum():,} rows the load is zero together with {listed(witnesses, 3)}, "
            f"which otherwise seldom are; the longest run is from "
            f"{cells.where(starts[lengths.argmax()])}. If they are missing, empty those cells."
        )
