"""Measured Austin homes, with the cooling, heating and cars that their meters do not show apart."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from flexbid.clock import HOUR, days_of, hourly_mean, step_of

APPLIANCE_CIRCUITS = {"dishwasher": "dishwasher1", "washer": "clotheswasher1", "dryer": "drye1"}
SEASON_DAYS = 29  # A home's usual load at an hour is its mean over this many days around.
MILD_DAYS = 60
# Home chargers draw 3.3 or 6.6 kW. Other loads move meanwhile, so a smaller step must count.
SMALLEST_STEP_KW = 2.5
SHORTEST_HOURS, LONGEST_HOURS = 1, 8


def controllable_share(rest_kw: pd.DataFrame) -> pd.DataFrame:
    """Estimate the share of each hour's load that is cooling or heating, as hours by homes.

    `rest_kw` is the load without the schedulable ones. The mild days are those around which
    the homes together use least. Whatever a home usually draws at an hour of the day, above what
    it draws at that hour on mild days, is taken to follow the weather.
    """
    days, hour = days_of(rest_kw.index), rest_kw.index.hour
    # Each home is taken relative to its own mean, so that one that joins late moves nothing.
    level = (rest_kw / rest_kw.mean()).mean(axis=1).groupby(days).mean()
    mild = level.rolling(SEASON_DAYS, center=True, min_periods=1).mean().nsmallest(MILD_DAYS).index
    mild_kw = rest_kw[days.isin(mild)].groupby(hour[days.isin(mild)]).mean()
    usual_kw = rest_kw.groupby(hour).transform(
        lambda load: load.rolling(SEASON_DAYS, center=True, min_periods=1).mean()
    )
    return (1 - mild_kw.reindex(hour).to_numpy() / usual_kw).clip(0, 1)


def measured_homes(
    homes: Mapping[str, pd.DataFrame], with_car: Collection[str] = ()
) -> pd.DataFrame:
    """Return the study's hourly circuits in kW, from each home's total and its appliances.

    No car is metered apart. In the homes that are `with_car`, its charging is estimated and taken
    out of the other load, so each home's circuits still add up to its measured total.
    """
    schedulable, rest = {}, {}
    for home, frame in homes.items():
        circuits = pd.DataFrame(
            {f"{name}_kw": frame[own] for name, own in APPLIANCE_CIRCUITS.items()}
        ).clip(lower=0)
        unmetered_kw = (frame["use"] - circuits.sum(axis=1, skipna=False)).clip(lower=0)
        circuits["car_kw"] = charging_kw(unmetered_kw) if home in with_car else 0.0
        schedulable[home] = circuits.apply(hourly_mean)
        rest[home] = hourly_mean(unmetered_kw - circuits["car_kw"])
    rest_kw = pd.DataFrame(rest)
    controllable_kw = rest_kw * controllable_share(rest_kw)
    return pd.concat(
        circuits.assign(
            controllable_kw=controllable_kw[home],
            other_kw=rest_kw[home] - controllable_kw[home],
            home=home,
        )
        for home, circuits in schedulable.items()
    )


def charging_kw(load_kw: pd.Series) -> pd.Series:
    """Estimate the part of a home's evenly spaced readings that is a car on charge.

    A charge is a block: the load steps up, stays up for one to eight hours, and steps down again.
    The car is given the smaller of the two steps. A step may take two readings, since a charge
    seldom starts or ends with one. Shorter charges are missed, and a large air conditioner that
    runs without a break can be taken for a car.
    """
    load, car = load_kw.to_numpy(), np.zeros(len(load_kw))
    per_hour = HOUR // step_of(load_kw.index)
    end = 0
    for start in np.flatnonzero(load[2:] - load[:-2] >= SMALLEST_STEP_KW) + 2:
        if start < end:
            continue
        before = load[start - 2]
        is_up = load[start : start + LONGEST_HOURS * per_hour + 1] >= before + SMALLEST_STEP_KW
        stop = start + is_up.argmin()  # If it stays up too long, the block is empty.
        if stop - start < SHORTEST_HOURS * per_hour:
            continue
        rise = load[start : start + 2].max() - before
        fall = load[stop - 2 : stop].max() - load[stop : stop + 2].min()
        if fall >= SMALLEST_STEP_KW:
            block = slice(start - 1, stop + 1)  # With the readings in which it starts and ends.
            car[block] = (load[block] - before).clip(0, min(rise, fall))
            end = stop + 1
    return pd.Series(car, load_kw.index).where(load_kw.notna())
