"""`flexbid bid` with the arena's bidders, and what holds for every method."""

import re
from datetime import date

import numpy as np
import pandas as pd
import pytest

from flexbid.arena.baselines import Regression
from flexbid.cli import main
from flexbid.data.examples import write_examples
from flexbid.errors import FlexbidError
from flexbid.tomorrow import contest, make_bid

EASTER_MONDAY = "2026-04-06"


def office(step="h", until=EASTER_MONDAY, days=32):
    """Busy on weekdays, except Good Friday."""
    times = pd.date_range(end=until, periods=days, tz="Europe/Berlin")
    times = pd.date_range(times[0], times[-1], freq=step, inclusive="left")
    random = np.random.default_rng(0)
    is_busy = (times.day_of_week < 5) & (times.date != date(2026, 4, 3))
    load = 100 + 200 * (is_busy & (times.hour >= 8) & (times.hour < 18))
    return {
        "load": pd.Series(load + random.normal(0, 3, len(times)), times),
        "price": pd.Series(random.normal(60, 10, len(times)), times, name="EUR/MWh"),
    }


@pytest.mark.parametrize("how", [{}, {"quantity": True}, {"method": "flex"}], ids=str)
def test_a_holiday_is_not_bid_as_a_working_day_and_the_written_bid_is_feasible(how, tmp_path):
    bid = make_bid(**office(days=29), **how)
    page = bid.save(tmp_path).read_text(encoding="utf-8")
    assert "is bid as a holiday (Easter Monday)" in page
    orders = pd.read_csv(tmp_path / "orders.csv")
    noon = orders[orders["start"] == f"{EASTER_MONDAY}T12:00:00+02:00"]
    assert np.interp(60, noon["price_per_mwh"], noon["volume_mw"]) == pytest.approx(0.1, abs=0.03)
    assert "did worse" in bid.summary()
    if not how:
        rows = list(pd.read_csv(tmp_path / "bid.csv").itertuples())
        low, high = rows[0].minimum_kw, rows[0].maximum_kw
        for row in rows[1:]:
            low = max(row.minimum_kw, low - row.dropoff_limit_kw)
            high = min(row.maximum_kw, high + row.pickup_limit_kw)
            assert low <= high


def test_the_command_bids_a_group_for_the_example(tmp_path, capsys):
    paths = write_examples(tmp_path, days=30, imbalance_price=True)
    flags = [f"--{path.stem.replace('_', '-')}={path}" for path in paths]
    options = ["--timezone=Europe/Berlin", "--form=group", "--holidays=2026-03-29"]
    assert main(["bid", *flags, *options, f"--out={tmp_path}/out"]) == 0
    said = capsys.readouterr().out
    assert (
        "Submit an exclusive group" in said
        and "settled at two prices" in said
        and "own dates" in said
    )
    orders = pd.read_csv(tmp_path / "out" / "orders.csv")
    assert set(orders.groupby("order").size()) == {23} and orders["order"].nunique() <= 24
    assert (tmp_path / "out" / "response.png").is_file()


def test_best_is_reported_on_days_that_did_not_choose_it(monkeypatch):
    """The naive bid is perfect on the days that choose, and then the load changes."""
    monkeypatch.setattr(contest, "CANDIDATES", ("naive", "regression"))
    load = office(until="2026-03-05")["load"]
    load[:] = np.resize(load[:48], len(load))
    load["2026-02-28":] += 50
    bid = make_bid(load, method="best", holidays="none")
    assert bid.method == "naive" and str(bid.backtest.index[0].date()) == "2026-02-28"
    assert (bid.backtest["measured_kw"] - bid.backtest["bid_kw"]).mean() == pytest.approx(25)


def test_the_page_shows_which_candidate_failed(monkeypatch, tmp_path):
    def failing_once(self, gate):
        if gate.day == date(2026, 2, 25):
            raise ValueError("no bid")
        return bid(self, gate)

    bid = Regression.bid
    monkeypatch.setattr(Regression, "bid", failing_once)
    monkeypatch.setattr(contest, "CANDIDATES", ("naive", "regression"))
    monkeypatch.setattr(contest, "FIXED_FORECASTS", ("regression",))
    page = make_bid(office(until="2026-03-05")["load"], method="best").save(tmp_path)
    tested, chosen_on = re.findall("<table.*?</table>", page.read_text("utf-8"), re.DOTALL)
    assert "Days failed" not in tested and "Days failed" in chosen_on
    first_cells = re.findall(r">(naive|regression)<.*?>([^<]*)</td>", chosen_on, re.DOTALL)
    assert dict(first_cells) == {"naive": "0", "regression": "1"}


def test_exports_are_sales_in_quarter_hours_and_savings_are_worked_out():
    def the_middle(gate):
        return np.full(len(gate.intervals), -200.0)

    load = office("15min", until="2026-03-29")["load"]
    load[:] = np.where(np.arange(len(load)) // 192 % 2, -190, -210)
    bid = make_bid(load, method=the_middle)
    assert len(bid.table) == 92 and set(bid.orders["volume_mw"]) == {-0.2}
    # The naive bid misses by 20 kW and this one by 10, at 25 per MWh.
    saved = re.search(r"saved ([\d,]+) a year against a naive", bid.headline[1])[1]
    assert int(saved.replace(",", "")) == pytest.approx(0.010 * 8760 * 25, rel=0.01)


def test_an_announced_event_is_bid_and_its_size_is_told():
    given = office(until="2026-03-05")
    times = pd.date_range(given["load"].index[0], periods=32 * 24, freq="h")
    signal = pd.Series((times.day % 3 == 2) & times.hour.isin([12, 13]), times, dtype=float)
    given["load"] = (given["load"] * (1 - 0.4 * signal)).dropna()
    bid = make_bid(**given, signal=signal)
    assert bid.table["bid_kw"].iloc[[10, 12]].tolist() == pytest.approx([300, 180], rel=0.15)
    assert "no response to the day-ahead price, but about" in bid.headline[2]
    with pytest.raises(FlexbidError, match="signal series does not cover all of 2026-03-05"):
        make_bid(**given, signal=signal[:-24])


def test_a_known_input_reaches_the_bidder_and_the_bounds_cut_its_bid():
    load = office(until="2026-03-05")["load"]
    times = pd.date_range(load.index[0], periods=32 * 24, freq="h")
    plan = pd.Series(20.0 * times.hour, times)

    def planned(gate):
        return gate.known["plan"][gate.intervals]

    bid = make_bid(load, method=planned, known={"plan": plan}, min_kw=50, max_kw=250)
    assert bid.table["bid_kw"].tolist() == plan[:24].clip(50, 250).tolist()
    assert any("outside min_kw and max_kw" in warning for warning in bid.warnings)
    with pytest.raises(FlexbidError, match="plan series does not cover all of 2026-03-05"):
        make_bid(load, method=planned, known={"plan": plan[:-3]})


def test_a_reader_s_warning_reaches_the_page(tmp_path):
    (0 * office()["load"] + 5).rename("Load (kW)").rename_axis("Time").to_csv(tmp_path / "a.csv")
    bid = make_bid(tmp_path / "a.csv", method="naive", timezone="Europe/Berlin")
    assert any(warning.startswith(str(tmp_path / "a.csv")) for warning in bid.warnings)
    assert f'alarming">{tmp_path / "a.csv"}' in bid.save(tmp_path).read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda g: {"method": "magic"}, "there is no bidder 'magic'"),
        (lambda g: {"form": "block"}, "must be quantity, curve or group"),
        (lambda g: {"step": "5min"}, "must be 15min, 30min or 1h"),
        (lambda g: {"method": "flex", "quantity": True}, "form .* quantity instead"),
        (lambda g: {"price": None}, "needs the price"),
        (lambda g: {"price": None, "form": "group"}, "needs the day-ahead price"),
        (lambda g: {"temperature": g["load"]}, "does not cover .* or leave the temperature out"),
        (lambda g: {"forecast": g["load"]}, "needs the temperature's history"),
        (lambda g: {"holidays": "XX"}, "no calendar for 'XX'"),
        (lambda g: {"method": lambda gate: 1 / 0}, "could not bid for .* ZeroDivisionError"),
        (lambda g: {"day": "2026-04-15"}, "gap from 2026-04-06 00:00 to 2026-04-14 12:00. Add"),
    ],
)
def test_bad_requests_say_why(change, message):
    given = office()
    with pytest.raises(FlexbidError, match=message):
        make_bid(**given | change(given))
