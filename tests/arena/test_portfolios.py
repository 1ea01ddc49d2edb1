"""The built-in portfolios, a user's own, and the report's tables and words."""

import numpy as np
import pandas as pd
import pytest

from flexbid.arena import backtest
from flexbid.arena.datasets import prepare, readers
from flexbid.arena.params import PORTFOLIOS, Data, Params
from flexbid.arena.portfolio import as_portfolio
from flexbid.arena.reporting import prose, tables
from flexbid.arena.results import Results, run_arena
from flexbid.config import DataParams
from flexbid.data.inputs import find_inputs
from flexbid.pipeline.run_study import _run_key


def test_without_files_every_portfolio_is_a_labelled_stand_in():
    datasets = prepare({}, Data(), seed=0)
    assert {each.provenance for each in datasets.values()} == {"synthetic"}
    days = [len(as_portfolio(name, datasets[name])[1]) for name in PORTFOLIOS]
    assert days == [184, 184, 122, 21, 21, 21, 93, 49]
    ranked, informed = (
        as_portfolio("germany_pumping", datasets["germany_pumping"], late_inputs=late)[0]
        for late in (False, True)
    )
    assert set(informed.frame) - set(ranked.frame) == {"known_residual_load_mw"}
    assert datasets["ev_v2g"].frame["load_kw"].min() < 0
    assert "price_per_mwh" not in datasets["quebec"].frame


def test_an_own_portfolio_and_own_bidders_reach_the_exports(series, tmp_path):
    series()["load"].rename("Load (kW)").to_csv(tmp_path / "load.csv")
    (tmp_path / "arena_flat.py").write_text("def flat(gate):\n    return [0] * 24\n")
    own = {"load": "load.csv", "timezone": "Europe/Berlin", "test_days": 4, "holidays": "DE-BY"}
    own |= {"known": {"plan": "load.csv"}, "max_kw": 500}
    params = Params(data={"portfolios": [], "own": {"mine": own}}, bidders=["arena_flat:flat"])
    inputs = find_inputs(tmp_path, "arena", params.data, {}, DataParams())
    data = prepare(inputs, params.data, seed=0)

    def planned(gate):
        return np.r_[1e9, gate.known["plan"][gate.intervals[1:]]]

    results = run_arena(data, params, {"from_a_cell": planned}, tmp_path)
    assert results.portfolios["mine"].cleared_kw["from_a_cell"].max() == 500
    board = tables.exports(results)["leaderboard"].set_index("bidder")
    assert board.index.tolist() == ["from_a_cell", "flat"] and set(board["data"]) == {"user"}
    # Buying nothing leaves every MWh to be settled at the flat rate.
    assert tables.metrics(results)[0]["cost_per_mwh"]["mine"]["flat"] == pytest.approx(25)


def test_an_edit_to_an_own_bidder_is_another_run(workspace):
    workspace.set({"arena": {"bidders": ["mine:flat"], "data": {"portfolios": ["ev_charging"]}}})
    keys = []
    workspace.prepare("arena")
    for kw in (0, 0, 1):
        (workspace.path / "mine.py").write_text(f"def flat(gate):\n    return [{kw}] * 24\n")
        keys.append(_run_key(workspace.path, "arena"))
    assert keys[0] == keys[1] != keys[2]


def test_the_words_follow_the_results(portfolio):
    load = portfolio.frame["load_kw"]

    def ranked(**offsets_kw):
        bidders = {
            name: lambda gate, offset=offset: load[gate.intervals] + offset
            for name, offset in offsets_kw.items()
        }
        return Results({"pool": backtest(bidders, portfolio, 12)}, {})

    wins, loses = ranked(flex=1, boosting=2, inv=20), ranked(flex=3, boosting=2, inv=1)
    assert "50.0% less" in prose.findings(wins)[0] and "200.0% more" in prose.findings(loses)[0]
    dearer, cheaper = (prose.findings(each)[1] for each in (wins, loses))
    assert dearer.startswith("`inv` costs 900% more") and "never clearly cheaper" in dearer
    assert cheaper.startswith("`inv` costs 50% less") and "clearly cheaper on 1 of" in cheaper
    assert "significantly ahead" in prose.findings(wins)[0]
    assert "significantly behind" in prose.findings(loses)[0]
    assert "use `flex`" in prose.advice(wins) and "use `inv`" in prose.advice(loses)
    assert "too much in 100% of the intervals" in prose.why_they_lose(wins.portfolios["pool"])


def test_londons_hours_get_the_prices_of_the_time_that_they_cover(tmp_path):
    (tmp_path / "prices.csv").write_text(
        "local_datetime,day_ahead_price,imbalance_price\n"
        "2013-07-01 12:30:00+01:00,40,50\n2013-07-01 12:30:00+01:00,40,50\n"
        "2013-07-01 13:00:00+01:00,44,60\n2013-07-01 13:30:00+01:00,0,70\n"
    )
    (tmp_path / "load.csv").write_text(",temperature,energy\n2013-07-01 12:00:00,20,1800\n")
    prices = readers.read_british_prices(tmp_path / "prices.csv")
    assert prices.count().tolist() == [2, 3]
    pool = readers.read_all_london_homes(tmp_path / "load.csv", prices).dropna()
    assert pool.index.tolist() == [pd.Timestamp("2013-07-01 13:00", tz="Europe/London")]
    assert pool.iloc[0].tolist() == [1800, 20, 42, 55]


def test_portugals_quarter_hours_are_put_on_the_markets_clock(tmp_path):
    starts = ["00:45", "01:00", "01:15", "01:30", "01:45"]
    starts += [*starts[1:], "02:00"]  # The clock goes back.
    rows = "".join(f"26/10/2025,x,[{start}-x[,{n}\n" for n, start in enumerate(starts))
    (tmp_path / "load.csv").write_text(f"\ufeffdia,hora,intervalo,Bombagem\n{rows}", "utf-8")
    (tmp_path / "price.csv").write_text(f"dia,hora,intervalo,preco_pt\n{rows}FTB,Ano 2036,50.1,x\n")
    frame = readers.read_portuguese_pumping([tmp_path / "load.csv"], [tmp_path / "price.csv"])
    assert frame.index[0].isoformat() == "2025-10-26T01:45:00+02:00"
    assert frame.to_numpy().tolist() == [[1000 * n, n] for n in range(10)]


def test_smards_hours_and_thousands_are_read(tmp_path):
    rows = [f"Oct 29, 2023 {hour}:00 AM;x;1,00{n}.5;-" for n, hour in enumerate((1, 2, 2, 3))]
    (tmp_path / "smard.csv").write_text("\n".join(["Start date;End date;Price [x];Net", *rows]))
    frame = readers._read_smard(tmp_path / "smard.csv", {"Price": "price"})
    assert frame["price"].asfreq("h").tolist() == [1000.5, 1001.5, 1002.5, 1003.5]


def test_the_real_pools_answer_what_they_are_said_to(mirror):
    quebec = readers.read_quebec_pool(mirror / "quebec" / "lcpr_dataset_english.csv.zip")
    begins = quebec["signal"].diff() == 1
    assert quebec["load_kw"][begins].mean() < 0.7 * quebec["load_kw"].shift()[begins].mean()
    cars = readers.read_simulated_pool(mirror / "oasys" / "input_invfor_CS0_v2g.xlsx", "2018-01-09")
    assert len(cars) == 59 * 24 and cars["load_kw"].corr(cars["price_per_mwh"]) < -0.3
