"""The market's clock, its price limits and its settlement, and the numbers on the page."""

import json
from datetime import date
from pathlib import Path

import pandas as pd
import pytest

from flexbid.arena import Portfolio
from flexbid.arena.holiday_calendar import find_holidays
from flexbid.arena.reporting.words import energy, estimate, power
from flexbid.tomorrow import _checks, make_bid


def summary(folder="out"):
    return json.loads(Path(folder, "summary.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("zone", ["Europe/Helsinki", "Europe/Lisbon"])
@pytest.mark.parametrize("how", ["--method=naive", "--quantity"])
def test_orders_cover_the_market_s_day_and_files_are_read_on_the_local_clock(desk, zone, how):
    desk.zone = zone
    desk.export("2025-10-25")
    words = ["bid", *desk.flags[:2], f"--timezone={zone}", how, "--no-backtest", "--out=out"]
    assert "--market-timezone" in desk.run(*words)[1]
    status, said = desk.run(*words, "--market-timezone=Europe/Berlin", "--strict")
    assert status == 0 and f"from the time zone {zone}" in said
    orders = pd.read_csv("out/orders.csv").drop_duplicates("start")
    assert len(orders) == 25 and orders["start"].iloc[0] == "2025-10-26T00:00:00+02:00"
    assert summary()["gate"] == "2025-10-25T12:00:00+02:00"
    if how == "--method=naive":
        first_kw = desk.truth["load"]["2025-10-23 22:00"]
        assert pd.read_csv("out/bid.csv")["bid_kw"][0] == first_kw


def test_a_portfolio_s_gate_closes_on_the_market_s_clock(desk):
    load = desk.truth["load"]
    local = Portfolio(load, timezone="Europe/Dublin")
    market = Portfolio(load, timezone="Europe/Dublin", market_timezone="Europe/Paris")
    assert "coupled auction" in local.warnings["load"][0] and not market.warnings
    assert market.gate("2025-10-20").load_kw.index[-1] == pd.Timestamp("2025-10-19 09:00Z")
    assert date(2025, 10, 27) in market.holidays and date(2025, 11, 11) not in market.holidays
    for zone in ("Europe/London", "Europe/Oslo", "Atlantic/Canary", "UTC"):
        assert not Portfolio(load, timezone=zone).warnings


def test_guessed_holidays_have_the_region_s_and_the_customary_days():
    def days(zone, setting=None):
        return {f"{day:%m-%d}" for day in find_holidays(setting, zone, range(2026, 2027))[0]}

    assert {"04-03", "04-06", "05-01", "05-25", "12-26"} <= days("Europe/Zurich")
    assert {"04-03", "04-06"} <= days("UTC", "CH")
    assert {"06-19", "12-24"} <= days("Europe/Stockholm") and "01-11" not in days(
        "Europe/Stockholm"
    )
    assert len(days("Europe/Berlin")) == 9


@pytest.mark.parametrize(
    ("day", "currency", "limits", "is_known"),
    [
        ("2022-05-10", "EUR", [-500, 3000], True),
        ("2026-05-28", "EUR", [-500, 4000], True),
        ("2026-05-29", "EUR", [-600, 4000], True),
        ("2026-05-29", "SEK", [-6000, 40000], False),
    ],
)
def test_price_limits_follow_the_currency_and_the_day(desk, day, currency, limits, is_known):
    times = pd.date_range(end=day, periods=721, freq="h", tz="Europe/Stockholm")[:-1]
    load, price = (desk.truth[name][:720].set_axis(times) for name in ("load", "price"))
    price.iloc[5] = -550
    bid = make_bid(load, price.rename(f"{currency}/MWh"), method="naive", backtest=False)
    assert bid.orders["price_per_mwh"].agg(["min", "max"]).tolist() == limits
    said = " ".join(bid.warnings)
    assert ("are not known" in said) != is_known
    assert ("--price-floor" in said) == (not is_known or limits[0] > -550)


def test_prices_in_a_wrong_unit_are_questioned_and_move_no_limit(desk):
    desk.truth["price"] *= 10
    desk.export()
    assert "Check their unit" in desk.bid()[1] and summary()["price_limits"]["cap"] == 4000


def test_an_auction_that_is_over_is_warned_of(desk, monkeypatch):
    assert "its prices are in your file" in desk.bid("--day=2025-10-24")[1]
    for now, status in (
        ("2025-10-24 09:59Z", 0),
        ("2025-10-24 10:01Z", 3),
        ("2025-10-30 00:00Z", 3),
    ):
        monkeypatch.setattr(_checks, "now", lambda now=now: pd.Timestamp(now))
        assert desk.bid("--strict", "--day=2025-10-25")[0] == status
    assert "it closed at 2025-10-24 12:00" in summary()["warnings"][0]


@pytest.mark.parametrize("how", [["--method=naive"], ["--quantity"], []], ids=str)
def test_rounding_leaves_no_order_outside_the_pool_s_range(desk, how):
    words = ["--timezone=Europe/Berlin", "--min-kw=6440", "--max-kw=6660", "--no-backtest"]
    assert desk.run("bid", *desk.flags[:2], *words, *how, "--out=out")[0] == 0
    assert set(pd.read_csv("out/orders.csv")["volume_mw"]) <= {6.5, 6.6}
    table = pd.read_csv("out/bid.csv").filter(regex="^(bid|m..imum)_kw")
    assert table.min(axis=None) >= 6439.99 and table.max(axis=None) <= 6660.2


def test_a_single_price_is_settled_as_worked_out_and_both_costs_are_shown(desk):
    words = ["--timezone=Europe/Berlin", "--bidders=naive,regression", "--days=5"]
    assert desk.run("backtest", *desk.flags, *words, "--settlement=single")[0] == 0
    rows = pd.read_csv("backtest/cleared.csv")
    short_mwh = (rows["load_kw"] - rows["naive_bid_kw"]) / 1000
    cost = short_mwh * (rows["imbalance_price_per_mwh"] - rows["price_per_mwh"])
    totals, energy_mwh = summary("backtest")["totals"]["naive"], rows["load_kw"].sum() / 1000
    assert totals["cost"] == pytest.approx(cost.sum())
    assert totals["two_price_cost_per_mwh"] == pytest.approx(cost.clip(0).sum() / energy_mwh)
    assert "At two prices" in Path("backtest/index.html").read_text(encoding="utf-8")

    assert desk.run("backtest", *desk.flags, *words)[0] == 0
    at_two_prices = summary("backtest")["totals"]["naive"]
    assert at_two_prices["cost_per_mwh"] == totals["two_price_cost_per_mwh"]
    assert at_two_prices["two_price_cost_per_mwh"] == totals["two_price_cost_per_mwh"]

    desk.bid("--backtest", "--settlement=single")
    page = Path("out/index.html").read_text(encoding="utf-8")
    assert "assumes a single price" in page and "Two prices (EUR/MWh)" in page
    status, said = desk.run("bid", *desk.flags[:2], words[0], "--settlement=single")
    assert status == 1 and "--imbalance-price" in said


def test_a_saving_that_may_be_zero_is_not_given_by_the_year(desk):
    def as_good_as_naive(gate):
        return gate.to_intervals(gate.by_day("load_kw").iloc[-4])

    load = desk.truth["load"][:"2025-10-20"]
    said = make_bid(load, method=as_good_as_naive, timezone="Europe/Berlin").headline[1]
    assert "did not differ clearly from that of a naive bid" in said
    assert "a year against a naive bid" not in said


def test_numbers_keep_the_digits_that_they_can_bear():
    assert estimate(5_261_201, 1_171_862, 9_350_540) == ["5,000,000", "1,000,000", "9,000,000"]
    assert estimate(80.4, 0.31, 160.5) == ["80", "0.3", "160"]
    assert [power(684_910.97), power(12.345), energy(35_249_000)] == [
        *("685 MW", "12.3 kW", "35,200 MWh")
    ]
