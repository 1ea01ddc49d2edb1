"""The winter month and the summer month of the four scenarios: the paper's, where data allows.

The record of prices need not reach them. The networks forecast from the temperature and the reserve
rate alone, and section IV-B.1 takes the forecast price for the clearing price.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from flexbid.clock import by_day_and_hour, daily_mean
from flexbid.data.datasets import Dataset
from flexbid.studies.demand_bidding._factory import shed_share
from flexbid.studies.demand_bidding.forecasts import PRICE, REDUCTION, forecast_rows
from flexbid.studies.demand_bidding.history import (
    History,
    measure_reductions_kw,
    months_of,
    tightest_days,
)
from flexbid.studies.demand_bidding.networks import FeedForwardNet
from flexbid.studies.demand_bidding.params import Params
from flexbid.studies.demand_bidding.pools import matching_days


def scenario_months(
    data: Mapping[str, Dataset],
    history: History,
    networks: tuple[FeedForwardNet, FeedForwardNet],
    params: Params,
    rng: np.random.Generator,
) -> History:
    """Return the two months, whose events also have `bid_ntd_per_kwh` and `forecast_kw`.

    They are those of `events.year` if the data has them outside `history`, and the factory is
    modelled. Otherwise they are those of the test period.
    """
    of_year = _months_of_year(data, history, params)
    chiller_kw = _chiller_kw(data["chiller"], of_year) if of_year else None
    if of_year is None or chiller_kw is None:
        days = _in_seasons(history.test(history.days), params)
        events = _in_seasons(history.test(history.events), params)
        return replace(history, days=days, events=forecast_rows(events, *networks))
    events = forecast_rows(of_year.events, *networks)
    events[PRICE] = events["bid_ntd_per_kwh"]
    share = shed_share(events[PRICE], events["temperature_c"], rng)
    events[REDUCTION] = measure_reductions_kw(chiller_kw, share, of_year.eligible, params.events)
    return replace(of_year, events=events)


def _in_seasons(rows: pd.DataFrame, params: Params) -> pd.DataFrame:
    return rows[rows.index.month.isin([season.month for season in params.events.seasons.values()])]


def _months_of_year(
    data: Mapping[str, Dataset], history: History, params: Params
) -> History | None:
    """The months of `events.year` and their event days, or None if they cannot be simulated."""
    year, seasons = params.events.year, params.events.seasons.values()
    if year is None or REDUCTION in data["reductions"].frame:
        return None
    months = pd.PeriodIndex([pd.Period(f"{year}-{each.month}", "M") for each in seasons])
    start = months.min().start_time
    first_day = (months.min() - 1).start_time  # The first event's baseline may lie that early.
    calendar = pd.date_range(first_day, months.max().end_time, name="day")
    working = calendar[params.tariff.day_kinds(calendar) == "weekday"]
    columns = {"temperature": "temperature_c", "reserve": "reserve_rate_pct"}
    daily = {column: daily_mean(data[name].frame[column]) for name, column in columns.items()}
    known = pd.DataFrame(daily).reindex(working)
    days = known[months_of(known).isin(months)]
    if days.isna().any(axis=None) or months_of(history.days).isin(months).any():
        return None
    event_days = tightest_days(known.dropna(), params.events)
    return History(days, days[days.index.isin(event_days)], working.difference(event_days), start)


def _chiller_kw(chiller: Dataset, months: History) -> pd.DataFrame | None:
    """The chillers' load on the event days and before them, or None if it lacks an event day.

    The first baselines of January lie in the year before. A baseline day that has no load takes
    that of the same weekday nearest to it in another year, as the homes' days do.
    """
    whole, event_days = by_day_and_hour(chiller.frame["load_kw"]).dropna(), months.events.index
    if not event_days.isin(whole.index).all():
        return None
    missing = months.eligible.difference(whole.index)
    if missing.empty:
        return whole
    if (positions := matching_days(missing, whole.index)) is None:
        return None
    return pd.concat([whole, whole.iloc[positions].set_axis(missing)]).sort_index()
