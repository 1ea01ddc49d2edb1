"""From instants in any order to a regular series: duplicates, the step and gaps."""

import datetime as dt
import re

import numpy as np

from flexbid.data.reading import limits
from flexbid.data.reading.cells import Cells
from flexbid.data.reading.clock import advice_on_repeats, as_index, day_starts, wall_of
from flexbid.data.reading.dates import DAY, HOUR
from flexbid.data.reading.request import Request, listed, quoted, setting
from flexbid.data.reading.rows import register_of
from flexbid.errors import FlexbidError

ZONE_NAMES = r"(?i)zone|id\b|meter|home|site|node|name|area|region"
USUAL_STEPS = (60, 300, 600, 900, 1200, 1800, HOUR)
_FEW_ROWS = 20
# So many equal distances in a row are a step, and not gaps. Fewer will do at a file's either end.
_SUSTAINED_ROWS, _SUSTAINED_ROWS_AT_END = 12, 4


def describe_step(seconds: int) -> str:
    """A length in seconds as people write it, such as 15 min."""
    for size, name in ((DAY, "day"), (HOUR, "h"), (60, "min")):
        if seconds % size == 0:
            return f"{seconds // size} {name}"
    return f"{seconds} s"


def most_common(numbers: np.ndarray) -> int:
    """The number that occurs most often; of several such, the smallest."""
    values, counts = np.unique(numbers, return_counts=True)
    return int(values[counts.argmax()])


def usual_distance(times: np.ndarray) -> int:
    """The most common distance between different times, or 0 if there is only one."""
    distances = np.diff(np.sort(times))
    return most_common(distances[distances > 0]) if distances.any() else 0


def runs(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each run of true flags starts, and how long it is."""
    edges = np.flatnonzero(np.diff(np.r_[False, flags, False]))
    return edges[::2], edges[1::2] - edges[::2]


def _when(instant: int, zone: dt.tzinfo) -> str:
    return as_index(np.array([instant]), zone)[0].isoformat(" ")


def unique_rows(
    instants: np.ndarray, values: np.ndarray, cells: Cells, zone: dt.tzinfo, request: Request
) -> np.ndarray:
    """One row for each instant, oldest first. Repeats must agree, or be empty."""
    if (np.diff(instants) > 0).all():
        return np.arange(len(instants))
    order = np.lexsort((np.isnan(values), instants))
    is_repeat = np.r_[False, np.diff(instants[order]) == 0]
    repeats = np.flatnonzero(is_repeat)
    later, earlier = order[repeats], order[repeats - 1]
    differs = ~np.isclose(values[later], values[earlier], rtol=1e-9, atol=0)
    if (conflicts := np.flatnonzero(differs & ~np.isnan(values[later]))).size:
        one, other = earlier[conflicts[0]], later[conflicts[0]]
        more = f" ({len(conflicts):,} such conflicts)" if len(conflicts) > 1 else ""
        conflict = (
            f"conflicting duplicate: {_when(instants[one], zone)} is {values[other]:.12g} here, "
            f"but {values[one]:.12g} in {cells.where(one)}{more}. "
        )
        if not (advice := _advice(cells, one, other, request)):
            wall = wall_of(instants[later[conflicts]], zone)
            raise cells.error(other, conflict + advice_on_repeats(wall, zone, request))
        request.ask(conflict + advice, cells.where(other))
    if len(repeats):
        request.note(
            f"Dropped {len(repeats):,} duplicate rows, the first at {cells.where(later[0])}."
        )
    return order[~is_repeat]


def _advice(cells: Cells, one: int, other: int, request: Request) -> str:
    """Name the setting that would tell two rows of one time apart, if any would."""
    # A column of names tells series apart more plainly than one of numbers.
    for name in sorted(cells.columns, key=lambda name: cells.text(name, one)[:1].isdigit()):
        if cells.origin[one] != cells.origin[other] and not re.search(ZONE_NAMES, name):
            continue
        if not name.isprintable() or cells.text(name, one) == cells.text(name, other):
            continue
        labels = cells.labels(name)
        is_count = set(labels) >= set(map(str, range(10, 24))) and all(map(str.isdigit, labels))
        if is_count and len(labels) <= 100 and not re.search(ZONE_NAMES, name):
            return (
                f"If column {quoted(name)} numbers the hours or periods of a day, name it with "
                f"{setting('time_column')}; if not, choose one of them with {setting('where')}"
            )
        if len(labels) > len(cells) / 2 or any(re.search(r"^-?\d*[.,]\d+$", t) for t in labels):
            continue
        if request.settings.zone:
            example = quoted(f"{name}={cells.text(name, one)}")
            return f"Column {quoted(name)} differs: set {setting('where')} to one like {example}"
        choices = listed([*filter(None, map(register_of, labels)), *labels])
        return f"Column {quoted(name)} differs: set {setting('zone')} to one of {choices}"
    if cells.origin[one] != cells.origin[other] and ", sheet " in cells.where(one):
        return f"Remove one, or choose with {setting('sheet')}"
    return ""


def without_jitter(instants: np.ndarray, request: Request, must_fit: bool = False) -> np.ndarray:
    """Round the times of a logger that stamps its readings a second or two early or late.

    With `must_fit`, they are rounded only if that leaves them all different and on one step.
    """
    minutes = (instants + 30) // 60 * 60
    moved = np.abs(minutes - instants)
    if not moved.any() or (step := usual_distance(minutes)) < 20 * moved.max():
        return instants
    if must_fit and (np.ptp(minutes % step) or len(set(minutes)) < len(set(instants))):
        return instants
    request.note("Rounded the times to whole minutes.")
    return minutes


def find_durations(
    instants: np.ndarray, zone: dt.tzinfo, request: Request, marks_end: bool = False
) -> np.ndarray:
    """How many seconds each row lasts: the file's step, or its stretch's if the step changes."""
    wall = wall_of(instants, zone)
    if len(instants) == 1:
        raise request.error(
            f"its history is too short: one time, {_when(instants[0], zone)}, gives no step"
        )
    if (step := usual_distance(wall)) >= DAY:
        if np.diff(wall).min() >= 2 * DAY:
            raise request.error(
                f"its rows are {step // DAY} days apart, and a step must be a day or less. If day "
                f"and month were mixed up, set {setting('date_order')}"
            )
        return np.full(len(instants), DAY)
    # A row that marks an end lasts back to the row before it, so time is simply turned round.
    order = slice(None, None, -1 if marks_end else 1)
    return _durations(np.diff(instants)[order], request)[order]


def _durations(distances: np.ndarray, request: Request) -> np.ndarray:
    step = most_common(distances)
    if not (distances % distances.min()).any() and len(distances) < _FEW_ROWS:
        step = distances.min()  # In a few rows, gaps can outnumber steps.
    starts = np.flatnonzero(np.r_[True, np.diff(distances) != 0])
    lengths = np.diff(np.r_[starts, len(distances)])
    is_sustained = lengths >= _SUSTAINED_ROWS
    is_sustained[[0, -1]] = lengths[[0, -1]] >= _SUSTAINED_ROWS_AT_END
    is_step = np.repeat(is_sustained, lengths)
    is_step &= np.isin(distances, USUAL_STEPS) | (distances == step)
    # A new meter or market changes the step for good, so a coarse stretch in between is gaps.
    sustained = np.where(is_step, distances, np.inf)
    before, after = np.minimum.accumulate(sustained), np.minimum.accumulate(sustained[::-1])[::-1]
    if (is_between := is_step & (distances > before) & (distances > after)).any():
        request.warn(
            f"In the middle of the file, {is_between.sum():,} rows are evenly but further apart, "
            "and the time between them was left as gaps. If they cover it, split the file there."
        )
        is_step &= ~is_between
    if len(steps := np.unique(distances[is_step])) < 2:
        return np.full(len(distances) + 1, step)
    # A row outside any stretch goes with the one before it, and never outlasts the next row.
    stretch = np.maximum.accumulate(np.where(is_step, np.arange(len(distances)), is_step.argmax()))
    durations = np.minimum(distances[stretch], np.maximum(distances, steps[0]))
    durations = np.where(durations % np.gcd.reduce(steps), steps[0], durations)
    return np.r_[durations, distances[stretch[-1]]]


def check_span(instants: np.ndarray, step: int, cells: Cells, zone: dt.tzinfo) -> None:
    """Refuse rows so far apart that the intervals between them would not fit in memory."""
    if (instants[-1] - instants[0]) // step >= limits.ROWS:
        raise FlexbidError(
            f"{cells.where(0)} is of {_when(instants[0], zone)} and {cells.where(-1)} of "
            f"{_when(instants[-1], zone)}: beyond the limit of {limits.ROWS:,} intervals"
        )


def on_grid(
    instants: np.ndarray,
    values: np.ndarray,
    durations: np.ndarray,
    cells: Cells,
    zone: dt.tzinfo,
    request: Request,
    may_average: bool = False,
) -> tuple[np.ndarray, np.ndarray]:
    """Every interval's start and value from the first row to the last, with NaN in gaps."""
    step = int(np.gcd.reduce(durations))
    check_span(instants, step, cells, zone)
    wall = wall_of(instants if step >= DAY else instants[:1], zone)
    if step >= DAY:
        days = wall // DAY
        if (wall % DAY > HOUR).any():
            request.note(f"Each daily value was given to the day in {zone} on which it is stamped.")
        starts = day_starts(np.arange(days[0], days[-1] + 1) * DAY, zone)
        slots, is_off = days - days[0], np.r_[False, np.diff(days) == 0]
    else:
        is_off = instants % step != most_common(instants % step)
        first = instants[0] - (wall[0] % step if is_off.any() else 0)
        slots = (instants - first) // step
        starts = first + step * np.arange(slots[-1] + max(1, durations[-1] // step))
    if is_off.any():
        if not may_average:
            raise cells.error(
                is_off.argmax(),
                f"{_when(instants[is_off.argmax()], zone)} is off the step of "
                f"{describe_step(step)} that the other rows keep. To average irregular readings, "
                f"set {setting('step')} to one like 15min",
            )
        request.note(f"The times are irregular, and were averaged by {describe_step(step)}.")
    elif step < DAY and (spans := durations // step).max() > 1:
        change = np.flatnonzero(np.diff(spans))[0] + 1
        request.note(f"The step changes at {cells.where(change)}; longer intervals were split.")
        within = np.arange(spans.sum()) - np.repeat(spans.cumsum() - spans, spans)
        slots, values = np.repeat(slots, spans) + within, np.repeat(values, spans)
    known = ~np.isnan(values)
    totals = np.bincount(slots[known], values[known], len(starts))
    counts = np.bincount(slots[known], minlength=len(starts))
    return starts, np.divide(totals, counts, out=np.full(len(starts), np.nan), where=counts > 0)
