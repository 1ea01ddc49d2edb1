"""Events, their split into periods, and the forecasts that learn from them."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from pydantic import ValidationError

from flexbid.data.datasets import Dataset
from flexbid.errors import FlexbidError
from flexbid.studies.demand_bidding._months import scenario_months
from flexbid.studies.demand_bidding.forecasts import apply_networks, training_sets
from flexbid.studies.demand_bidding.history import build_history, months_per_season
from flexbid.studies.demand_bidding.networks import train_networks
from flexbid.studies.demand_bidding.params import Events, Networks, Params


def dataset(name, index, **columns):
    return Dataset(pd.DataFrame(columns, index), "user", "", facts={"source": f"{name}.csv"})


def inputs(start="2022-01-01", end="2023-12-31"):
    """A flat 400 kW chiller that sheds half, and a price that bends at a reserve of 6%."""
    days = pd.date_range(start, end, tz="Asia/Taipei")
    hours = pd.date_range(start, f"{end} 23:00", freq="h", tz="Asia/Taipei")
    rng = np.random.default_rng(0)
    reserve = rng.uniform(2, 12, len(days))
    return {
        "temperature": dataset("weather", days, temperature_c=rng.uniform(10, 30, len(days))),
        "reserve": dataset("reserve", days, reserve_rate_pct=reserve),
        "clearing_price": dataset("prices", days, price_ntd_per_kwh=2 + (6 - reserve).clip(0)),
        "chiller": dataset("chiller", hours, load_kw=400.0),
        "reductions": dataset("response", days, shed_share=0.5),
    }


def test_events_are_the_tightest_working_days_and_stay_out_of_baselines():
    history = build_history(inputs(), Params())
    assert history.test_start == pd.Timestamp("2023-01-01")
    assert history.events["reduction_kw"].to_numpy() == pytest.approx(200)
    for month, count in (("2023-01", 7), ("2023-08", 8)):
        tightest = history.days.loc[month].nsmallest(count, "reserve_rate_pct")
        assert history.events.loc[month].index.equals(tightest.index.sort_values())
    assert history.eligible.intersection(history.events.index).empty
    assert history.eligible.day_of_week.max() == 4
    assert pd.Timestamp("2023-10-10") not in history.eligible.union(history.days.index)


def test_an_event_with_a_gap_in_its_load_is_not_scored():
    data = inputs()
    day = build_history(data, Params()).events.index[-1]
    data["chiller"].frame.loc[f"{day:%Y-%m-%d} 14:00", "load_kw"] = np.nan
    assert day not in build_history(data, Params()).events.index


def test_a_last_month_that_is_not_whole_is_left_out():
    history = build_history(inputs(end="2023-12-10"), Params())
    assert (history.test_start.month, history.events.index[-1].month) == (12, 11)


def test_own_records_set_the_events():
    days = pd.date_range("2022-01-01", "2023-12-31", freq="W-WED", tz="Asia/Taipei")
    data = inputs() | {"reductions": dataset("records", days, reduction_kw=np.arange(len(days)))}
    events = build_history(data, Params()).events
    assert events["reduction_kw"].tolist() == list(range(len(days)))


def test_records_beyond_the_monthly_hours_are_refused():
    days = pd.date_range("2022-03-01", periods=10, tz="Asia/Taipei")
    data = inputs() | {"reductions": dataset("records", days, reduction_kw=100.0)}
    with pytest.raises(FlexbidError, match=r"records\.csv: 2022-03 has 10 events"):
        build_history(data, Params())


@pytest.mark.parametrize(
    ("data", "params", "message"),
    [
        (inputs("2023-01-01"), {}, r"training needs 12 events.*prices\.csv covers 2023-01-01 to"),
        (inputs(), {"test_start": "2023-06-01"}, r"events\.winter\.month is 1, but no event"),
        (inputs() | {"reserve": inputs("2010-01-01", "2010-02-01")["reserve"]}, {}, "share no day"),
        (inputs("2023-01-01", "2023-01-10"), {}, r"prices\.csv covers 2023-01-01 to 2023-01-10"),
    ],
)
def test_too_little_history_names_the_files_and_dates(data, params, message):
    with pytest.raises(FlexbidError, match=message):
        build_history(data, Params(**params))


def months_from(data, **events):
    """The scenarios' months, if prices begin in 2017 and the bid is half of the reserve rate."""
    prices = data["clearing_price"]
    data = data | {"clearing_price": replace(prices, frame=prices.frame["2017":])}
    networks = (
        SimpleNamespace(predict=lambda rows, fold: rows[:, 1] / 2),
        SimpleNamespace(predict=lambda rows, fold: 100 * rows[:, 0]),
    )
    params = Params(events=events)
    history = build_history(data, params)
    return scenario_months(data, history, networks, params, np.random.default_rng(0))


def test_the_papers_months_need_no_prices_and_clear_at_the_forecast(monkeypatch):
    monkeypatch.setattr("flexbid.studies.demand_bidding._factory.EXECUTION_ERROR", 0)
    data = inputs("2016-01-01", "2018-12-31")
    data["temperature"].frame[:] = 20.0
    data["reserve"].frame.loc["2016-01-04"] = 1.0  # Its baseline lies before the data begins.
    months = months_from(data)
    events = months.events
    assert events.index.strftime("%Y-%m").value_counts().to_dict() == {"2016-01": 7, "2016-08": 8}
    assert events.index[0] == pd.Timestamp("2016-01-04")
    assert months.eligible.intersection(events.index).empty
    price = events["reserve_rate_pct"].to_numpy() / 2
    assert events["price_ntd_per_kwh"].to_numpy() == pytest.approx(price)
    assert events["forecast_kw"].to_numpy() == pytest.approx(100 * price)
    assert events["reduction_kw"].to_numpy() == pytest.approx(400 * (1 - np.exp(-price / 4)))


@pytest.mark.parametrize("lack", ["year", "training year", "temperature", "chiller", "model"])
def test_without_the_papers_months_those_of_the_test_period_are_used(lack):
    data = inputs("2016-01-01", "2018-12-31")
    if lack in data:
        data[lack] = replace(data[lack], frame=data[lack].frame["2016-02":])
    if lack == "model":
        days = pd.date_range("2016-01-01", "2018-12-31", freq="W-WED", tz="Asia/Taipei")
        data["reductions"] = dataset("records", days, reduction_kw=100.0)
    events = months_from(data, year={"year": None, "training year": 2017}.get(lack, 2016)).events
    assert set(events.index.strftime("%Y-%m")) == {"2018-01", "2018-08"}
    assert not events["price_ntd_per_kwh"].equals(events["bid_ntd_per_kwh"])


def test_parameters_follow_the_rules():
    assert months_per_season(Events()).to_dict() == {"winter": 6, "summer": 6}
    assert Events(hours=2, summer={"month": 8, "events": 18}).window == slice(13, 15)
    with pytest.raises(ValidationError, match="36 hours"):
        Events(summer={"month": 8, "events": 10})
    with pytest.raises(ValidationError, match="2 or 4"):
        Events(hours=3)


def test_networks_learn_a_bend_that_a_line_cannot_and_never_see_the_test_period():
    def forecast(history):
        networks = train_networks(training_sets(history), Networks(max_steps=300, seeds=1), seed=0)
        return apply_networks(history, *networks, {})

    history = build_history(inputs(), Params())
    first = forecast(history)
    errors = first.price.sub(first.price["actual"], axis=0).abs().mean()
    assert errors["network"] < errors["linear"] / 3

    days, events = history.days.copy(), history.events.copy()
    days.loc["2023":, "price_ntd_per_kwh"] = 9.0
    events.loc["2023":, ["price_ntd_per_kwh", "reduction_kw"]] = 9.0
    second = forecast(replace(history, days=days, events=events))
    columns = ["bid_ntd_per_kwh", "forecast_kw"]
    assert first.events[columns].equals(second.events[columns])
