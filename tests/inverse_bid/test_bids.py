"""Bids as a market meets them: on price ticks, as written, on holidays, and in the arena."""

import io
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest

from flexbid.arena.gate import Timeline
from flexbid.report.tables import csv_text
from flexbid.studies.inverse_bid.bid import Bid, Limits, on_ticks
from flexbid.studies.inverse_bid.bid_table import bid_table
from flexbid.studies.inverse_bid.bidders import Inv
from flexbid.studies.inverse_bid.entrants import BIDDERS
from flexbid.studies.inverse_bid.estimator import Estimator
from flexbid.studies.inverse_bid.inv_plus import InvPlus
from flexbid.studies.inverse_bid.outlook import look_ahead

FIT, DAY = Estimator(), date(2006, 12, 12)
TARIFF = np.array([39.9, 117.6, 672.0])


@pytest.mark.parametrize("kind", [Inv, InvPlus])
@pytest.mark.parametrize("unit", [1, 1e-3])
def test_less_than_a_tick_changes_nothing_on_a_tariff(history, kind, unit):
    tariff = unit * np.random.default_rng(0).choice(TARIFF, len(history), p=[0.1, 0.85, 0.05])
    bid = kind(FIT, 0.05, 1).bid(look_ahead(history.assign(price_per_mwh=tariff), DAY, 12, 21))
    distance = np.abs(bid.utility_per_mwh[..., None] / unit - TARIFF)
    assert 0.01 < distance.min() < 0.5  # Blocks were tied with the tariff, and have been moved.
    usual = np.full(24, 117.6 * unit)
    below, above = (FIT.respond(bid, usual + change * unit) for change in (-0.009, 0.009))
    assert below == pytest.approx(above)
    assert FIT.clear(bid, usual) == pytest.approx(above)


def test_half_of_the_tied_blocks_go_above_a_recurring_price():
    found = on_ticks(np.array([[130.004, 117.6, 117.6, 117.59999, 117.59]]), TARIFF.repeat(9), 0.01)
    assert found[0] == pytest.approx([130, 117.62, 117.62, 117.57, 117.57])


@pytest.mark.parametrize("solver", ["fast", "glpk"])
def test_a_block_at_the_markets_price_is_half_filled(solver):
    limits = Limits(*(np.full(2, value, float) for value in (10, 30, 99, 99)))
    bid = Bid(limits, np.tile([60.0, 30.0], (2, 1)), price_tick=0.01)
    assert Estimator(2, solver).clear(bid, np.array([60.001, 29.999])) == pytest.approx([15, 25])


@pytest.mark.parametrize("size", [1e-3, 1, 3e4])
@pytest.mark.parametrize("penalty", [0.2, 5])
def test_the_bid_is_feasible_as_written(history, size, penalty):
    outlook = look_ahead(history.assign(load_kw=size * history.load_kw), DAY, 12, 14)
    bid = InvPlus(FIT, penalty).bid(outlook)
    text = csv_text(bid_table([bid], outlook.hours.index[outlook.day], "price"))
    table = pd.read_csv(io.StringIO(text))
    assert table.minimum_kw.to_numpy() == pytest.approx(bid.limits.minimum_kw, rel=1e-3)
    assert (table.minimum_kw == table.maximum_kw).all() or penalty < 1
    lowest, highest = table.minimum_kw[0], table.maximum_kw[0]
    for hour in table[1:].itertuples():
        lowest = max(hour.minimum_kw, lowest - hour.dropoff_limit_kw)
        highest = min(hour.maximum_kw, highest + hour.pickup_limit_kw)
        assert lowest <= highest


def test_an_office_is_bid_as_closed_on_a_holiday(history):
    times = history.index
    is_open = (times.day_of_week < 5) & (times.hour >= 8) & (times.hour < 18)
    office = history.assign(load_kw=0.1 * history.load_kw + 40 + 100 * is_open)
    sunday_kw = office.loc["2006-12-10", "load_kw"].mean()
    working, holiday = (
        InvPlus(FIT, 0.5).forecast(look_ahead(office, DAY, 12, 42, holidays)).load_kw.mean()
        for holidays in ([], [DAY])
    )
    assert working > 1.6 * sunday_kw
    assert holiday == pytest.approx(sunday_kw, rel=0.1)


def pool(day, step="1h"):
    """38 days of a pool that takes 40 kW more in cheap hours."""
    first, end = day - timedelta(38), day + timedelta(1)
    hours = pd.date_range(first, end, freq="h", tz="Europe/Oslo", inclusive="left")
    random = np.random.default_rng(0)
    price = random.uniform(20, 80, len(hours))
    load_kw = 100 + 20 * np.sin(hours.hour / 4) + 40 * (price < 50) + random.normal(size=len(hours))
    frame = pd.DataFrame({"load_kw": load_kw.to_numpy(), "price_per_mwh": price}, hours)
    return frame.reindex(pd.date_range(first, end, freq=step, tz=hours.tz)[:-1], method="ffill")


def cleared_kw(name, frame, day):
    gate, bidder = Timeline.of(frame, {}).gate(day), BIDDERS[name]()
    bidder.fit(gate)
    price = frame.price_per_mwh[gate.intervals] if "price_per_mwh" in frame else None
    return pd.Series(bidder.bid(gate).clear(price, gate.hours), gate.intervals)


@pytest.mark.parametrize(
    ("name", "day", "step", "told", "intervals"),
    [
        ("inv", date(2024, 3, 31), "15min", "price_per_mwh", 92),
        ("inv", date(2024, 10, 27), "1h", "signal", 25),
        ("inv_plus", date(2024, 10, 27), "30min", "price_per_mwh", 50),
    ],
)
def test_entrants_follow_a_planted_response_at_any_step_and_size(name, day, step, told, intervals):
    frame = pool(day, step).rename(columns={"price_per_mwh": told})
    bought = cleared_kw(name, frame, day)
    assert len(bought) == intervals
    assert (bought - frame.load_kw).abs().mean() < 8  # No fixed quantity gets below 20.
    larger = cleared_kw(name, frame.assign(load_kw=7.3 * frame.load_kw), day)
    assert larger.to_numpy() == pytest.approx(7.3 * bought.to_numpy(), rel=1e-3)


@pytest.mark.parametrize("name", BIDDERS)
def test_entrants_run_on_a_load_alone_and_never_sell(name):
    frame = pool(day := date(2024, 6, 5))[["load_kw"]] - 120
    bought = cleared_kw(name, frame, day)
    assert bought.min() >= 0 and bought.max() > 5


def test_a_held_out_trial_does_not_learn_from_the_days_that_judge_it(history):
    trial = look_ahead(history, DAY, 12, 21).holding_out(7)
    changed = trial.hours.copy()
    changed.iloc[trial.day, 0] *= 2
    first, second = (Inv(FIT, 0.1, 1).bid(t) for t in (trial, replace(trial, hours=changed)))
    assert first.utility_per_mwh.shape == (7 * 24, 12)
    assert np.array_equal(first.limits.minimum_kw, second.limits.minimum_kw)
