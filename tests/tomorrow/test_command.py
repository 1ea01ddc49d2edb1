"""`flexbid bid`, and the same from Python."""

import numpy as np
import pandas as pd
import pytest

from flexbid._compat.tomorrow.history import by_bidder, gather_portfolio
from flexbid._compat.tomorrow.papers import gather, propose_quantities
from flexbid.cli import main
from flexbid.data.examples import synthetic_pool, write_examples
from flexbid.errors import FlexbidError
from flexbid.tomorrow import make_bid
from flexbid.tomorrow.orders import Rules

INPUTS = ("load", "price", "temperature", "forecast")


def series_until(day, zone="America/New_York", days=31):
    hours = pd.date_range(end=f"{day} 23:00", periods=24 * days, freq="h", tz=zone)
    pool, past = synthetic_pool(hours, seed=1), hours.tz_localize(None) < day
    return {
        "load": pool["load_kw"][past],
        "price": pool["price_per_mwh"][past],
        "temperature": pool["temperature_c"][past],
        "forecast": pool["temperature_c"][~past],
    }


def test_complex_bid_for_a_25_hour_day():
    bid = make_bid(**series_until("2025-11-02"))
    assert len(bid.table) == 25 and set(bid.table.index.date) == {pd.Timestamp("2025-11-02").date()}
    assert (bid.table["minimum_kw"] >= 0).all()
    np.testing.assert_allclose(
        bid.table["minimum_kw"] + 12 * bid.table["block_size_kw"], bid.table["maximum_kw"]
    )
    assert (np.diff(bid.table.filter(like="price"), axis=1) <= 1e-9).all()
    errors = bid.backtest.sub(bid.backtest["measured_kw"], axis=0).abs().mean()
    assert errors["bid_kw"] < errors["naive_kw"]


@pytest.mark.parametrize(("day", "hours"), [("2025-11-02", 25), ("2025-03-09", 23)])
def test_quantity_bid_follows_the_forecast_and_the_penalties_but_not_late_load(day, hours):
    given = series_until(day)

    def total(**changes):
        table = make_bid(**{**given, **changes}, quantity=True).table
        assert len(table) == hours
        return table["bid_kwh"].sum()

    late = given["load"].copy()
    late.iloc[-12:] *= 9
    usual = total()
    assert total(load=late) == usual
    assert total(forecast=given["forecast"] - 8) > 1.1 * usual
    assert total(shortfall_ratio=4) > usual


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda g: {"load": g["load"][-200:]}, "the load series: its history is too short"),
        (lambda g: {"forecast": g["forecast"][:12]}, "forecast series has no whole day after"),
        (lambda g: {"forecast": g["forecast"].shift(20, "D")}, "under a day of values"),
        (lambda g: {"day": "2030-01-01"}, "does not cover all of 2030-01-01"),
        (lambda g: {"day": "1999-01-01"}, "does not cover all of 1999-01-01"),
        (lambda g: {"day": "soon"}, "must be a date"),
        (lambda g: {"price": g["price"].tz_localize(None)}, "price series needs .* a time zone"),
        (lambda g: {"load": {"path": "a.csv", "colum": "x"}}, "load: there is no setting 'colum'"),
        (lambda g: {"load": g["load"].rename("Use (kWh)")}, "convert it to kW"),
        (lambda g: {"load": g["load"].to_frame()}, "not a DataFrame"),
        (lambda g: {"timezone": "Berlin"}, "'Berlin' is not a time zone"),
        (lambda g: {"gate_hour": 30}, "from 1 to 23"),
    ],
)
def test_bad_input_says_why(change, message):
    given = series_until("2025-06-01")
    with pytest.raises(FlexbidError, match=message):
        make_bid(**{**given, **change(given)})


def test_untidy_inputs_of_a_usual_morning():
    """Load to midnight with exports and gaps, today's prices, and a three-hourly forecast."""
    given = series_until("2025-06-03", "Europe/Berlin", days=35)
    load = given["load"][:"2025-06-01"].copy()
    load[load.index.hour == 13] = -50
    load.iloc[::25] = np.nan
    times = pd.date_range("2025-06-02", periods=16, freq="3h", tz="UTC")
    ahead = pd.Series(3.0 * np.arange(16), times)
    history = gather(load, given["price"], given["temperature"], ahead, None, None, 12)
    assert str(history.day) == "2025-06-03"
    assert history.hours.loc["2025-06-03", "temperature_c"].tolist() == list(range(22, 46))
    assert str(history.recent_days(14, 14)[-1]) == "2025-06-01"

    bid = make_bid(load, given["price"], given["temperature"], ahead, quantity=True)
    assert bid.backtest.min(axis=None) == 0
    assert bid.table["p10_kwh"].iloc[:6].min() > bid.table["forecast_kwh"].iloc[:6].min() / 2


def test_the_released_steps_make_the_same_bids():
    given = series_until("2025-06-01")
    stepwise = propose_quantities(gather(*given.values(), None, None, 12), 2)
    whole = make_bid(**given, quantity=True, shortfall_ratio=2, backtest=False)
    pd.testing.assert_frame_equal(stepwise.table, whole.table)

    portfolio, history = gather_portfolio({"load": given["load"]}, None, None, 12, None, None)
    stepwise = by_bidder("naive", None, portfolio, history, Rules())
    assert stepwise.table.index.equals(history.hours_of(history.day))
    assert stepwise.table["bid_kw"].tolist() == given["load"]["2025-05-30"].tolist()


def test_command_says_which_file_needs_which_setting(tmp_path, capsys):
    paths = write_examples(tmp_path, days=30)
    flags = [f"--{name}={path}" for name, path in zip(INPUTS, paths, strict=True)]
    command = ["bid", *flags, "--timezone=Europe/Berlin", "--quantity", f"--out={tmp_path}/out"]
    table = pd.read_csv(paths[0], skiprows=1).set_axis(["Time", "East (kW)"], axis=1)
    table["West (kW)"] = 1.5
    table.to_csv(paths[0], index=False)
    assert main(command) == 1
    assert "--set load.column=" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()

    assert main([*command, "--set", "load.column=East (kW)"]) == 0
    bid = pd.read_csv(tmp_path / "out" / "bid.csv")
    assert bid["time"].iloc[[0, -1]].tolist() == [
        "2026-03-29T00:00:00+01:00",
        "2026-03-29T23:00:00+02:00",
    ]
