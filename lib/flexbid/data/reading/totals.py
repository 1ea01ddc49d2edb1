"""Telling a meter's running total from the energy of each interval, and taking differences."""

import re

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flexbid.data.reading._names import key
from flexbid.data.reading.dates import DAY, HOUR
from flexbid.data.reading.request import Request, quoted, setting
from flexbid.data.reading.units import KILOWATT_HOURS

_NAMES = r"cumul|counter|lifetime|running|z(ä|ae)hlerstand|meterstand|누적|積算|累计|累計"
_LOOSE_NAMES = rf"{_NAMES}|reading|register|total|index|stand"  # Loads have these names too.
# How many typical rises the highest value amounts to. A load that ramps up stays far below these.
_SURE_LEVEL, _DOUBTFUL_LEVEL = 1000, 100
# No load goes a day and a half without falling, and few go most of a day.
_SURE_SECONDS, _DOUBTFUL_SECONDS = 36 * HOUR, 20 * HOUR
_SURE_ROWS = 30  # Daily values can rise for a week or two with the weather.
_STEADY_SHARE = 0.7  # Of changes that go the way of the one before. In noise it is a third.
# How far the values end from where they began, as a share of all their changes.
_SURE_DRIFT, _DOUBTFUL_DRIFT = 0.9, 0.4
_DRIFTING_DAYS = 6  # The weather seldom moves a load the same way for so long.
_WILD_CHANGE = 100  # Times the usual one, which no export reaches.
_ODD_CHANGE = 20  # Times the size that 98% of the changes stay below.
_LONGEST_DROPOUT = 1000  # In rows.


def _evidence(instants: np.ndarray, values: np.ndarray, column: str) -> bool | None:
    """True for a running total, False for a load, and None where both are believable."""
    changes = np.diff(values)
    rises, is_fall = changes[changes > 0], changes < 0
    falls = is_fall.sum()
    slips = (is_fall & (values[1:] > values[:-1] / 2)).sum()  # Falls that are no resets.
    is_stuck = len(rises) < min(20, len(changes) / 10)
    if len(rises) <= 2 * falls or is_stuck or slips > len(changes) / 100 or values.min() < 0:
        return _evidence_despite_falls(instants, values, column) if falls else False
    level = values.max() / np.median(rises)
    is_steady = falls <= len(changes) / 100 or len(rises) >= len(changes) / 2
    if re.search(_NAMES, key(column)) or (level >= _SURE_LEVEL and len(rises) > 2 and is_steady):
        return True
    # A load that is made up for a trial often climbs by equal steps, as no meter does.
    is_uneven = changes[~is_fall].std() > 0.05 * changes[~is_fall].mean()
    is_lasting = is_uneven and len(rises) >= 12 * max(falls, 1)
    seconds = instants[-1] - instants[0]
    if is_lasting and seconds >= _SURE_SECONDS and len(values) >= _SURE_ROWS:
        return True
    is_high = level >= _SURE_LEVEL or (level >= _DOUBTFUL_LEVEL and len(rises) >= 5)
    return (
        None if (is_high and is_steady) or (is_lasting and seconds >= _DOUBTFUL_SECONDS) else False
    )


def _evidence_despite_falls(instants: np.ndarray, values: np.ndarray, column: str) -> bool | None:
    """As `_evidence`, for a total that has faulty readings or runs backwards during export.

    A load comes back to its level every day. A total keeps its direction from row to row, drifts
    away for good, and soon lies far above what one interval adds.
    """
    if len(values) < 10:
        return False
    calm = np.median(sliding_window_view(values, 5), axis=1)  # Without stray wild readings.
    changes, moves = np.diff(calm), np.diff(values)[np.diff(values) != 0]
    if np.count_nonzero(changes) < max(5, min(20, len(changes) / 10)):
        return False
    level = np.median(np.abs(values)) / np.median(np.abs(moves))
    drift = abs(changes.sum()) / np.abs(changes).sum()
    keeps_direction = np.mean(moves[1:] * moves[:-1] > 0) >= _STEADY_SHARE
    is_long = instants[-1] - instants[0] >= _SURE_SECONDS and len(values) >= _SURE_ROWS
    is_named = bool(re.search(_LOOSE_NAMES, key(column)))
    if keeps_direction and (level >= _SURE_LEVEL or is_long) and drift >= _SURE_DRIFT:
        return True
    if keeps_direction and level >= _SURE_LEVEL:
        is_narrow = np.ptp(calm) < np.median(np.abs(values)) / 10  # A smooth load swings further.
        return True if is_named and is_narrow else None
    is_drifting = is_long and (drift >= _DOUBTFUL_DRIFT or _drifts_daily(instants[2:-2], calm))
    return None if (keeps_direction and is_drifting) or re.search(_NAMES, key(column)) else False


def _drifts_daily(instants: np.ndarray, values: np.ndarray) -> bool:
    """Whether each day ends beyond the last, until the values have left their daily range behind.

    So does a net meter that exports nearly as much as it imports, and thus drifts only slowly.
    """
    edges = np.searchsorted(instants, np.arange(instants[0], instants[-1], DAY))
    days = [day for day in np.split(values, edges)[1:-1] if len(day)]
    if len(days) < _DRIFTING_DAYS:
        return False
    changes = np.diff([day.mean() for day in days])
    usual_range = np.median([np.ptp(day) for day in days])
    return abs(changes.sum()) > max(_SURE_DRIFT * np.abs(changes).sum(), 2 * usual_range)


def is_running_total(
    instants: np.ndarray, values: np.ndarray, unit: str | None, column: str, request: Request
) -> bool:
    """Whether a load's values, oldest first, are a meter's readings. If in doubt, ask."""
    found = request.settings.totals
    if found is None and (unit is None or unit in KILOWATT_HOURS):
        known = ~np.isnan(values)
        found = _evidence(instants[known], values[known], column)
        if found is None:
            doubt = (
                f"{quoted(column)} moves as a meter's running total does, and may be one: set "
                f"{setting('totals')} to yes or no"
            )
            if unit:
                request.ask(f"column {doubt}")
            request.warn(f"Column {doubt}.")
    if found and unit not in KILOWATT_HOURS:
        request.ask(
            f"column {quoted(column)} is a running total, which needs a unit of energy: set "
            f"{setting('unit')} to one like kWh, or {setting('totals')} to no"
        )
    return bool(found)


def _dropout_length(before: float, later: np.ndarray, slack: float) -> int:
    """How many of the `later` readings are too low, if they then leap back to `before`; else 0."""
    rows = np.flatnonzero(~np.isnan(later))
    back = int((later[rows] >= before - slack).argmax())
    leap = later[rows[back]] - later[rows[back - 1]]
    return int(rows[back]) if back and leap > 0.9 * (before - later[0]) else 0


def _without_faults(readings: np.ndarray, slack: float) -> np.ndarray:
    """At each fall by more than `slack`, drop the fewest readings that explain it, if any do.

    Either those after it are too low, as when a sensor restarts, or those before it too high.
    """
    rows = np.flatnonzero(~np.isnan(readings))
    known = readings[rows]
    for last in np.flatnonzero(np.diff(known) < -slack):
        if np.isnan(known[last : last + 2]).any():
            continue
        low = _dropout_length(known[last], known[last + 1 :][:_LONGEST_DROPOUT], slack)
        # Backwards and upside down, a reading that is too high is one that is too low.
        high = _dropout_length(-known[last + 1], -known[last::-1][:_LONGEST_DROPOUT], slack)
        if low and (low <= high or not high):
            known[last + 1 : last + 1 + low] = np.nan
        if high and (high <= low or not low):
            known[last + 1 - high : last + 1] = np.nan
    sound = readings.copy()
    sound[rows] = known
    return sound


def differences(readings: np.ndarray, request: Request) -> np.ndarray:
    """The energy between each reading and the next. It is NaN at a reset or a faulty reading."""
    changes = np.diff(readings)
    moves = changes[np.abs(changes) > 0]
    typical = np.median(np.abs(moves)) if len(moves) else np.inf
    # A fault is one fall and a leap back. Only export makes a total fall several times running.
    is_net = np.count_nonzero((moves[1:] < 0) & (moves[:-1] < 0)) >= max(2, (moves < 0).sum() / 4)
    largest_export = _WILD_CHANGE * np.quantile(np.abs(moves), 0.75) if is_net else 0
    sound = _without_faults(readings, largest_export)
    energy = np.diff(sound)
    # A new meter may start above the old one as well as below it.
    is_leap = (energy > 100 * _SURE_LEVEL * typical) | (
        (energy > _SURE_LEVEL * typical) & (energy > readings[1:] / 2)
    )
    energy = np.where((energy < -largest_export) | is_leap, np.nan, energy)
    request.note(
        "The values are a running total, so each interval has the difference of its two "
        f"readings, and a gap if one is missing. If they are not, set {setting('totals')} to no."
    )
    if is_net:
        request.note("The total falls for several intervals at a time, which was read as export.")
    if breaks := int((np.isnan(energy) & ~np.isnan(changes)).sum()):
        request.note(f"Resets and faulty readings of the total leave {breaks:,} gaps.")
    # A fault is found by the fall that it causes, and a small one causes none beside a usual rise.
    is_dropped = np.isnan(sound) & ~np.isnan(readings)
    falls = -changes[(is_dropped[:-1] | is_dropped[1:]) & (changes < 0)]
    if len(falls) > 1 and falls.max() < typical / 10:
        request.warn(
            f"The total slips back {len(falls):,} times, by up to {falls.max():.3g}. Such a fault "
            "shows only while little is used, so other values may be off by as much."
        )
    sizes = np.abs(energy[np.abs(energy) > 0])
    if len(sizes) and sizes.max() > _ODD_CHANGE * np.quantile(sizes, 0.98, method="lower"):
        reading = readings[np.nanargmax(np.abs(energy))]
        request.warn(
            f"After the reading {reading:.10g} the total moves by {sizes.max():,.6g}, far more "
            "than elsewhere. If a reading there is faulty, empty its cell."
        )
    return energy
