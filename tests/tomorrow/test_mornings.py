"""The daily routine: one config file, a bid each morning, and `settle` once the days are over."""

import json
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from flexbid.arena import Portfolio, backtest
from flexbid.data.examples import synthetic_pool

SAVED = Path(__file__).parents[1] / "compatibility" / "saved_bids.zip"
DAYS = ["2025-10-25", "2025-10-26", "2025-10-27"]  # The second has 25 hours.


@pytest.mark.parametrize(
    ("method", "zone"), [("tree_curve", "Europe/Berlin"), ("regression", "Europe/Helsinki")]
)
def test_three_mornings_settle_at_the_arena_s_cost(desk, monkeypatch, method, zone):
    desk.zone = zone
    desk.export()
    flags = [f"--timezone={zone}", "--market-timezone=Europe/Berlin", f"--method={method}"]
    flags += ["--no-backtest", "--strict", "--volume-tick=0.000001", "--out=bids/{day}"]
    status, said = desk.run("bid", *desk.flags, *flags, "--save-config=pool.yaml")
    assert status == 0 and "%|" not in said
    home, config = Path.cwd(), Path("pool.yaml").resolve()
    for today, settled in zip([*DAYS, "2025-10-28"], [0, 1, 2, 3], strict=True):
        monkeypatch.chdir(home)
        desk.export(today)
        (home / "cron").mkdir(exist_ok=True)
        monkeypatch.chdir(home / "cron")  # The paths in the file start from its own folder.
        if today in DAYS[:2]:
            assert desk.run("bid", "--config", config)[0] == 0
        status, said = desk.run("settle", home / "bids", "--config", config)
        assert status == (0 if settled else 1) and ("is not settled" in said) == (settled < 3)

    found = pd.read_csv("settlement/settlement.csv")
    portfolio = Portfolio(**desk.truth, timezone=zone, market_timezone="Europe/Berlin")
    arena = backtest([method, "naive"], portfolio, DAYS, refit_days=1).daily.set_index("bidder")
    assert found["day"].tolist() == DAYS and found["hours"].tolist() == [24, 25, 24]
    for prefix, bidder in (("", method), ("naive_", "naive")):
        for column in ("cost", "single_price_cost", "mae_kw"):
            np.testing.assert_allclose(found[prefix + column], arena.loc[bidder, column], atol=0.01)
    summary = json.loads(Path("settlement/summary.json").read_text(encoding="utf-8"))
    assert summary["totals"]["cost"] == pytest.approx(found["cost"].sum())
    assert summary["method"] == method and f"{found['cost'].sum():,.0f}" in said


@pytest.mark.parametrize("how", [["--method=flex"], ["--quantity"]], ids=str)
def test_leaving_out_the_backtest_changes_no_order(desk, how):
    words = ["bid", *desk.flags[:2], "--timezone=Europe/Berlin", *how]
    assert desk.run(*words, "--out=a")[0] == desk.run(*words, "--out=b", "--no-backtest")[0] == 0
    assert Path("a/orders.csv").read_bytes() == Path("b/orders.csv").read_bytes()
    first, second = (json.loads(Path(each, "summary.json").read_bytes()) for each in "ab")
    assert first["backtest"]["days"] == 4 and second == first | {"backtest": None}
    assert second["day"] == DAYS[0] and 100 < second["totals"]["at_usual_prices_mwh"] < 200


def test_flags_override_the_file_and_it_serves_a_backtest_too(desk):
    Path("days.txt").write_text("2025-10-25\n")
    Path("etc").mkdir()
    saved = ["--set=load.unit=kW", "--max-kw=7000", "--holidays=DE,days.txt", "--day=2025-10-25"]
    assert "without --day and --out" in desk.bid(*saved, "--save-config=etc/pool.yaml")[1]
    text = Path("etc/pool.yaml").read_text(encoding="utf-8")
    assert (
        "price: ../price.csv" in text
        and "unit: kW" in text
        and "2025" not in text.split("\n", 1)[1]
    )
    status, said = desk.run("bid", "--config=etc/pool.yaml", "--max-kw=6000", "--backtest")
    assert status == 0 and "own dates" in said and "recent days" in said
    assert pd.read_csv("bid-2025-10-25/orders.csv")["volume_mw"].max() == 6
    assert desk.run("backtest", "--config=etc/pool.yaml", "--bidders=naive", "--days=3")[0] == 0
    assert pd.read_csv("backtest/cleared.csv")["naive_bid_kw"].max() == 7000

    assert desk.bid("--save-config=etc/pool.yaml")[0] == 0
    Path("etc/pool.yaml").write_text(text + "# My note\n", encoding="utf-8")
    assert "exists already" in desk.bid("--save-config=etc/pool.yaml")[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load: load.csv\nmetod: flex", "metod: unknown key"),
        ("load: {path: load.csv, units: kW}", "load.units: unknown key"),
        ("load: load.csv\nmarket_timezone: Berlin", "market_timezone: 'Berlin' is not a time zone"),
        ("load: load.csv\nmin_kw: 2\nmax_kw: 1", "min_kw must be below max_kw"),
        ("load: a.csv\nload: b.csv", "line 2: the key"),
        ("load: load.csv\nknown: {price: a.csv}", "known.price: another file"),
        ("- load.csv", "must hold keys and values"),
        ("price: price.csv", "--load"),
    ],
)
def test_a_faulty_config_file_is_explained(desk, text, message):
    Path("pool.yaml").write_text(text)
    status, said = desk.run("bid", "--config=pool.yaml")
    assert status == 1 and message in said and ("pool.yaml" in said or message == "--load")


def test_bids_of_earlier_releases_are_settled(desk):
    """They were made from the example's files, whose last day is cut off."""
    with zipfile.ZipFile(SAVED) as archive:
        archive.extractall()
    hours = pd.date_range(end="2026-03-29 23:00", periods=24 * 120 - 1, freq="h", tz=desk.zone)
    pool = synthetic_pool(hours, seed=0)
    desk.truth = pd.DataFrame({"load": 40 * pool["load_kw"], "price": pool["price_per_mwh"]}).round(
        2
    )
    desk.export("2026-03-30")
    words = [*desk.flags[:2], "--timezone=Europe/Berlin", "--strict"]
    status, said = desk.run("settle", "0.1.0", "0.2.0", *words)
    assert status == 3 and "several bids for 2026-03-29" in said
    found = pd.read_csv("settlement/settlement.csv", index_col="folder")["bought_mwh"]
    assert len(found) == 4
    price = desk.truth["price"].loc["2026-03-29"].to_numpy()

    assert found["0.1.0/quantity"] == pytest.approx(
        pd.read_csv("0.1.0/quantity/bid.csv")["bid_kwh"].sum() / 1000
    )
    table = pd.read_csv("0.1.0/complex/bid.csv")  # Its prices are in cents per kWh.
    blocks = (10 * table.filter(like="price") > price[:, None]).sum(axis=1)
    without_ramps_kw = table["minimum_kw"] + blocks * table["block_size_kw"]
    assert found["0.1.0/complex"] == pytest.approx(without_ramps_kw.sum() / 1000, rel=0.01)
    blocks = pd.read_csv("0.2.0/group/orders.csv").groupby("order")
    surplus = blocks.apply(lambda rows: (rows["price_per_mwh"] - price) @ rows["volume_mw"])
    assert found["0.2.0/group"] == pytest.approx(blocks["volume_mw"].sum()[surplus.idxmax()])


def test_what_cannot_be_settled_is_explained(desk):
    desk.bid()
    desk.export("2025-10-27")
    good, words = Path("out/orders.csv").read_text(), [*desk.flags, "--timezone=Europe/Berlin"]
    for text, message in [
        (good.replace("volume_mw", "mw"), "lacks the column volume_mw"),
        (good.replace(",4000,", ",high,", 1), "line 3 lacks"),
        (good.replace("+02:00", ""), "offset from UTC"),
        ("\n".join(good.splitlines()[:-2]), "does not cover exactly 2025-10-25"),
        (good.splitlines()[0], "times of a whole day"),
        ("", "is not as `flexbid bid` writes it"),
    ]:
        Path("out/orders.csv").write_text(text)
        status, said = desk.run("settle", "out", *words)
        assert status == 1 and "orders.csv" in said and message in said, said
    Path("out/orders.csv").write_text(good)
    assert "is no folder" in desk.run("settle", "nowhere", *words)[1]
    assert "another run" in desk.run("settle", "out", *words, "--out=out")[1]
    desk.export("2025-10-27", currency="SEK")
    assert "is in EUR, and the prices are in SEK" in desk.run("settle", "out", *words)[1]


def test_a_late_meter_neither_repeats_a_day_nor_replaces_submitted_orders(desk):
    assert desk.bid("--out={day}", "--strict")[0] == 0
    submitted, late = Path(DAYS[0], "orders.csv").read_bytes(), Path("load.csv").read_bytes()
    desk.export("2025-10-27")
    Path("load.csv").write_bytes(late)
    status, said = desk.bid("--out={day}", "--strict")
    assert status == 3 and "over two days before" in said
    assert Path("2025-10-28/orders.csv").is_file()
    desk.truth["price"][:"2025-10-30"].rename("Price (EUR/MWh)").to_csv("price.csv")
    status, said = desk.bid("--out={day}", "--max-kw=5000")
    assert status == 1 and "may have been submitted" in said
    assert Path(DAYS[0], "orders.csv").read_bytes() == submitted


def test_a_run_that_fails_saves_no_config_and_a_stray_folder_stops_no_settling(desk):
    assert desk.bid("--out=bids/{day}", "--save-config=pool.yaml")[0] == 0
    saved, again = Path("pool.yaml").read_bytes(), ["--config=pool.yaml", "--save-config=pool.yaml"]
    assert desk.run("bid", *again, "--method=nonsense")[0] == 1
    assert desk.run("bid", *again, "--out=once")[0] == 0
    assert sorted(Path("pool.yaml").read_bytes().splitlines()[1:]) == sorted(saved.splitlines()[1:])
    Path("bids/notes").mkdir()
    Path("bids/notes/orders.csv").write_text("mine")
    desk.export("2025-10-27")
    status, said = desk.run("settle", "bids", "--config=pool.yaml")
    assert status == 0 and "It is left out" in said


def test_files_with_only_offsets_are_warned_of(desk):
    desk.truth["load"][:"2025-10-20"].rename("Load (kW)").to_csv("load.csv")
    said = desk.run("bid", "--load=load.csv", "--method=naive", "--no-backtest", "--holidays=DE")[1]
    assert "name no time zone" in said
