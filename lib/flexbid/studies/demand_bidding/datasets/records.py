"""A user's own tables of days and of past events, and the programme's clock."""

from pathlib import Path

import pandas as pd

from flexbid.clock import HOUR, span
from flexbid.data.reading import Table, read_table
from flexbid.data.user_file import UserFile
from flexbid.errors import FlexbidError

TAIPEI = "Asia/Taipei"
_HOME_NUMBERS = ("price_ntd_per_kwh", "controllable_kw", "reduction_kw")
_FEWEST_HOME_EVENTS = 4


def in_taipei(daily: pd.Series, name: str) -> pd.DataFrame:
    """Values by date, with the zone that every dataset's times have."""
    return daily.tz_localize(TAIPEI).to_frame(name)


def read_daily_values(file: UserFile, column: str) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Read a table of `date` and one number, which may skip days, and return it with notes."""
    table = read_table(file, {"date": "date", column: "number"})
    rows = _without_repeats(table, ["date"])
    if rows.empty:
        raise FlexbidError(f"{file.path}: the column {column} has no values")
    if column == "reduction_kw":
        table.refuse(rows[column] < 0, "reduction_kw is negative; the rules count that as 0")
    frame = in_taipei(rows.set_index("date")[column].sort_index(), column)
    return frame, (*_notes(table), f"{len(frame):,} days, {span(frame.index)}.")


def read_home_reductions(file: UserFile) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Read a table with a row for each home and event, and return it with notes."""
    numbers = dict.fromkeys(_HOME_NUMBERS, "number")
    table = read_table(file, {"home": "text", "date": "date", **numbers})  # type: ignore[dict-item]
    rows = _without_repeats(table, ["home", "date"])
    table.refuse(rows["controllable_kw"] <= 0, "controllable_kw must be above 0")
    prices = rows.groupby("date")["price_ntd_per_kwh"].transform("first")
    table.refuse(rows["price_ntd_per_kwh"] != prices, "its price differs from that day's first")
    if (events := rows.loc[rows["reduction_kw"] > 0, "date"].nunique()) < _FEWEST_HOME_EVENTS:
        raise FlexbidError(
            f"{file.path}: its history is too short: {events} events have a reduction, and "
            f"{_FEWEST_HOME_EVENTS} are needed"
        )
    note = f"{rows['home'].nunique():,} homes and {rows['date'].nunique():,} events."
    return rows.rename(columns={"date": "day"}).reset_index(drop=True), (*_notes(table), note)


def read_metered_events(file: UserFile) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """Read a table of `time`, `load_kw`, `temperature_c` and `event` into hours by site.

    `site` and `homes` are optional. Rows within an hour are averaged. An hour that lacks one of
    them is a gap, and it is part of an event only if all of them are.
    """
    numbers = dict.fromkeys(("load_kw", "temperature_c", "event", "homes"), "number")
    columns = {"time": "time", "site": "text", **numbers}
    table = read_table(file, columns, optional=("site", "homes"))  # type: ignore[arg-type]
    defaults = {"site": "Site", "homes": 1.0}
    rows = table.frame.assign(**{k: v for k, v in defaults.items() if k not in table.frame})
    rows = rows.drop_duplicates()
    conflict = "an earlier row has the same time and site, and other values"
    table.refuse(rows.duplicated(["time", "site"]), conflict)
    table.refuse(~rows["event"].fillna(0).isin([0, 1]), "event must be 1, 0 or empty")
    table.refuse(rows["homes"] <= 0, "homes must be above 0")
    table.refuse(rows["site"] == "", "site is empty")
    if file.unit or file.column:
        raise FlexbidError(f"{file.path}: its columns are fixed, so set no unit and no column")
    sites = []
    for site, own in rows.fillna({"event": 0}).groupby("site"):
        values = own.drop(columns="site").set_index("time").sort_index()
        step = values.index.to_series().diff().median()
        if pd.isna(step) or HOUR % step:
            raise FlexbidError(f"{file.path}: {site} needs rows every hour, or every 30 or 15 min")
        if file.stamps == "end":
            values.index -= step
        hours = values.resample("h")
        whole = hours.mean().where(hours.count() >= HOUR // step)
        sites.append(whole.assign(site=site, event=hours["event"].min() == 1))
    frame = pd.concat(sites)
    if not frame["event"].any():
        raise FlexbidError(f"{file.path}: no whole hour has event = 1, so there is no event")
    return frame, table.notes


def _notes(table: Table) -> tuple[str, ...]:
    if not (incomplete := table.frame.isna().any(axis=1)).any():
        return table.notes
    first = Path(table.where(int(incomplete.idxmax()))).name
    return (*table.notes, f"Left out {incomplete.sum():,} rows that lack a value, from {first}.")


def _without_repeats(table: Table, keys: list[str]) -> pd.DataFrame:
    """The complete rows, each once. They keep their positions in the table as their index."""
    rows = table.frame.dropna().drop_duplicates()
    conflict = f"an earlier row has the same {' and '.join(keys)} and other values"
    table.refuse(rows.duplicated(keys), conflict)
    return rows
