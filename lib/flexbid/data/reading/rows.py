"""Choosing the rows of one zone, meter or quantity from a table that holds several."""

import re
from dataclasses import replace

import numpy as np

from flexbid.data.reading._footers import FOOTER_ROWS
from flexbid.data.reading._names import find_column, find_name, key, names_like, names_with, words
from flexbid.data.reading.cells import Cells, distinct
from flexbid.data.reading.dates import normal
from flexbid.data.reading.export import Export
from flexbid.data.reading.request import Request, listed, quoted, setting

REGISTER = "\0register"  # The column of labels to be merged. No user's column has this name.

_TARIFFS = r"day|night|dag|nacht|tag|jour|nuit|(off|on)?[- ]?peak|high|low|[hn]t|h[pc]|t[1-4]"
_PLACES = {
    *("zone", "area", "region", "node", "location", "site", "station", "name", "id", "home"),
    *("meter", "entity", "sensor", "device"),
}
_MOST_SERIES = 50


def register_of(label: str) -> str | None:
    """What a register counts, whatever its tariff: `Offtake` for `Offtake Night`."""
    match = re.fullmatch(rf"(?i)(.+?)[\s_-](?:{_TARIFFS})", label)
    return match[1] if match else None


def zone_columns(names: list[str], zone: str | None) -> list[str]:
    """The column that is named for a zone, or else those with the zone in their name."""
    if not zone:
        return []
    return [name] if (name := find_column(names, zone)) else names_with(names, zone)


def _labels_meant(labels: list[str], zone: str, is_exact: bool) -> list[str]:
    if is_exact:
        return [label for label in labels if normal(label) == normal(zone)]
    if all(parts := [find_name(labels, part) or "" for part in zone.split("+")]):
        return parts
    if registers := [x for x in labels if normal(register_of(x) or "") == normal(zone)]:
        return registers
    found = names_with([label for label in labels if not label[:1].isdigit()], zone)
    return found if len(found) == 1 else []


def rows_of_zone(cells: Cells, request: Request) -> Cells:
    """Keep the rows that the setting `zone` names. It may name a column instead.

    Where it names several registers of one meter, the column `REGISTER` tells them apart.
    """
    if not (zone := request.settings.zone):
        return cells
    labels = {
        name: texts
        for name in cells.columns
        if len(texts := cells.labels(name)) <= max(1, len(cells) / 2) or texts[0][:1].isalpha()
    }
    for is_exact in (True, False):
        meant = {name: _labels_meant(texts, zone, is_exact) for name, texts in labels.items()}
        if found := [name for name in meant if meant[name]]:
            name = min(found, key=lambda name: (not words(name) & _PLACES, len(labels[name])))
            request.note(f"Kept the rows where {quoted(name)} is {listed(meant[name])}.")
            kept = cells.take(cells.has(name, meant[name]))
            columns = dict(kept.columns)
            if not is_exact and len(meant[name]) > 1:
                columns[REGISTER] = kept[name]
            if zone[0].isdigit():  # It must not be taken for the values.
                del columns[name]
            return replace(kept, columns=columns)
        if zone_columns(list(cells.columns), zone) and not request.settings.column:
            return cells
    texts = [text for texts in labels.values() for text in texts if text and not text[0].isdigit()]
    raise request.error(
        f"no row or column has the {setting('zone')} {quoted(zone)}, only "
        + listed(texts or cells.columns)
    )


class ZoneFilter:
    """Keeps the chosen zone's rows batch by batch, so that the others are never held."""

    def __init__(self, request: Request, column: str = "zone") -> None:
        self._request, self.column = request, column
        self._seen: dict[str, str] = {}

    def __call__(self, cells: Cells) -> Cells:
        """The rows of the zone that is set, or else of the first zone seen."""
        names, name_of_row = distinct(cells[self.column])
        wanted = key(self._request.settings.zone or "")
        # A total or a remark below the table may stand in the column of zones.
        counts = np.bincount(name_of_row, minlength=len(names))
        below = name_of_row[-FOOTER_ROWS:].tolist() if counts.max(initial=0) > FOOTER_ROWS else []
        remarks = {names[n] for n in below if counts[n] == 1 and key(names[n]) != wanted}
        self._seen |= {key(name): name for name in names if name and name not in remarks}
        chosen = wanted or next(iter(self._seen), "")
        is_chosen = np.array([key(name) == chosen for name in names], bool)[name_of_row]
        for name in sorted(remarks | ({""} & set(names))):
            row = cells.where((name_of_row == names.index(name)).argmax())
            self._request.note(f"Skipped rows that name no zone, from {row}.", "no zone")
        return cells.take(is_chosen)

    def check(self) -> None:
        """After the last batch, refuse a zone that never came, or several if none was set."""
        if not self._seen:
            raise self._request.error("there is a header, but no row names a zone")
        zone = self._request.choose(sorted(self._seen.values()), "zone")
        self._request.note(f"Zone {quoted(zone)}.")


def usual_rows(cells: Cells, export: Export, request: Request) -> Cells:
    """Keep the quantity that an export is known for, unless the settings have chosen another."""
    zone = request.settings.zone
    for column, usual in export.keep.items():
        for name in names_like(cells.columns, column):
            labels = cells.labels(name)
            meant = names_like(labels, usual)
            is_chosen = request.has_condition(name) or names_with(labels, zone or "\0")
            if not meant and any(labels) and not is_chosen:
                request.ask(
                    f"its rows are not the usual ones of {export.name}, as {quoted(name)} is "
                    f"{listed(labels)}. To read them all the same, set {setting('where')} to "
                    + quoted(f"{name}={labels[0]}")
                )
            elif meant and len(meant) < len(labels):
                others = listed(label for label in labels if label not in meant)
                request.note(
                    f"Left out the rows where {quoted(name)} is {others}; {setting('where')} "
                    "chooses others."
                )
                cells = cells.take(cells.has(name, meant))
    return cells


def warn_of_mixed_series(cells: Cells, request: Request) -> None:
    """Two meters that never report at the same time would otherwise pass for one."""
    for name in cells.columns:
        if words(name) & _PLACES and "time" not in words(name):
            labels, label_of_row = distinct(cells[name])
            are_names = all(label[:1].isalpha() for label in labels)
            changes = np.count_nonzero(np.diff(label_of_row))
            if are_names and len(labels) <= _MOST_SERIES and changes > 2 * len(labels):
                request.warn(
                    f"Its rows alternate between {listed(labels)} in column {quoted(name)}, and "
                    f"were read as one series; {setting('zone')} chooses one."
                )
