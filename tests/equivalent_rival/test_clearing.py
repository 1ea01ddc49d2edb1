from dataclasses import replace

import numpy as np
import pytest
from pypower.api import case30, case118, case300

from flexbid.errors import FlexbidError
from flexbid.studies.equivalent_rival.clearing import Clearing, Outcome, Units
from flexbid.studies.equivalent_rival.datasets.branches import network_dataset
from flexbid.studies.equivalent_rival.market import build_market
from flexbid.studies.equivalent_rival.network import Grid
from flexbid.studies.equivalent_rival.params import MarketParams
from flexbid.studies.equivalent_rival.pyomo_clearing import clear_with_pyomo
from flexbid.studies.equivalent_rival.pypower_clearing import clear_with_pypower


def network_of(case):
    dataset = network_dataset(case, "case", "user", "")
    return Grid.from_branches(dataset.frame, dataset.facts["reference_bus"])


def units(*rows):
    bus, *others = np.array(rows, float).T
    return Units(bus.astype(int), *others)


def two_buses(limit_mw):
    branch = np.array([[1, 2, 0, 0.1, 0, limit_mw, 0, 0, 0, 0, 1]])
    return network_of({"baseMVA": 100, "bus": np.array([[1, 3], [2, 1]]), "branch": branch})


def assert_same(ours, theirs, tolerance):
    np.testing.assert_allclose(ours.power_mw, theirs.power_mw, atol=tolerance)
    np.testing.assert_allclose(ours.lmp, theirs.lmp, atol=tolerance)


@pytest.mark.parametrize(
    ("limit_mw", "slope", "power_mw", "lmp"),
    [(0, 0.5, 40, [30, 30]), (10, 0.5, 10, [15, 45]), (0, 0, 80, [10, 10]), (10, 0, 10, [10, 45])],
)
def test_worked_example(limit_mw, slope, power_mw, lmp):
    players = units((0, 1, 10, slope, 0, 100), (1, -1, 50, 0.5, 0, 100))
    outcome = Clearing(two_buses(limit_mw), players).clear(players.intercept)
    assert outcome.power_mw == pytest.approx([power_mw] * 2, abs=1e-4)
    assert outcome.lmp == pytest.approx(lmp, abs=1e-4)


def test_surplus_is_the_area_between_curve_and_price():
    players = units((0, 1, 10, 0.5, 0, 100), (1, -1, 50, 0.25, 0, 100))
    assert players.surplus(np.array([10, 10]), np.array([15, 47.5])) == pytest.approx([25, 12.5])


def test_papers_market_agrees_with_pyomo_and_pypower(papers_market):
    market, rng = papers_market, np.random.default_rng(1)
    clearing = Clearing(market.network, market.players)
    for injection_mw in market.draw_hours(5, rng).injection_mw:
        intercepts = market.players.intercept * rng.uniform(0.7, 1.3, len(market.players))
        bids, ours = (
            replace(market.players, intercept=intercepts),
            clearing.clear(intercepts, injection_mw),
        )
        assert np.ptp(ours.lmp) > 1
        assert_same(ours, clear_with_pyomo(market.network, bids, injection_mw), 1e-3)
        assert_same(ours, clear_with_pypower(case30(), bids, injection_mw), 1e-2)


@pytest.mark.parametrize("slope", [0.1, 0])
def test_awkward_network_agrees_with_both(awkward_case, slope):
    network, wind_mw = network_of(awkward_case), np.array([0, 0, 15.0, 0])
    assert network.buses.tolist() == [12, 40, 305, 700]
    players = units(
        (2, 1, 10, slope, 0, 200),
        (1, 1, 35, 0.3, 0, 50),
        (0, -1, 70, 0.3, 5, 150),
        (1, -1, 60, 0.4, 0, 90),
        (3, -1, 90, 0, 7, 7),
    )
    ours = Clearing(network, players).clear(players.intercept, wind_mw)
    assert np.ptp(ours.lmp) > 1
    assert_same(ours, clear_with_pyomo(network, players, wind_mw), 1e-3)
    assert_same(ours, clear_with_pypower(awkward_case, players, wind_mw), 1e-2)


@pytest.mark.parametrize("make_case", [case118, case300])
def test_large_congested_networks_agree_with_pypower(make_case):
    case, rng = make_case(), np.random.default_rng(2)
    # Equal limits on lines in series would leave the prices between them undetermined.
    case["branch"][:, 5] = rng.uniform(100, 200, len(case["branch"]))
    network, loads = network_of(case), case["bus"][case["bus"][:, 2] > 0]
    players = units(
        *[(network.positions(g[0]), 1, rng.uniform(10, 40), 0.05, 0, g[8]) for g in case["gen"]],
        *[
            (network.positions(b[0]), -1, rng.uniform(50, 90), 30 / b[2], 0, 2 * b[2])
            for b in loads
        ],
    )
    clearing = Clearing(network, players)
    for _ in range(2):
        bids = replace(players, intercept=players.intercept * rng.uniform(0.9, 1.1, len(players)))
        ours = clearing.clear(bids.intercept)
        assert np.ptp(ours.lmp) > 1
        assert_same(ours, clear_with_pypower(case, bids, np.zeros(len(network))), 0.05)


def test_earlier_clearings_leave_no_trace(papers_market):
    market, rng = papers_market, np.random.default_rng(3)
    reused = Clearing(market.network, market.players)
    hours = market.draw_hours(300, rng)
    all_bids = market.players.intercept * rng.uniform(0.3, 1.7, (300, len(market.players)))
    together = market.clear(hours, all_bids)
    for hour, (bids, injection_mw) in enumerate(zip(all_bids, hours.injection_mw, strict=True)):
        fresh = Clearing(market.network, market.players).clear(bids, injection_mw)
        assert_same(reused.clear(bids, injection_mw), fresh, 1e-5)
        assert_same(Outcome(together.power_mw[hour], together.lmp[hour]), fresh, 1e-5)


@pytest.mark.parametrize(
    ("limit_mw", "injection_mw", "cause"),
    [
        (0, [-90, 0], "need at least 20.0 MW and supply is at most 10.0 MW"),
        (0, [150, 0], "supply is at least 150.0 MW and consumers take at most 100.0 MW"),
        (30, [50, 0], "line limits"),
    ],
)
def test_infeasible_market_says_why_and_recovers(limit_mw, injection_mw, cause):
    players = units((0, 1, 10, 0.5, 0, 100), (1, -1, 50, 0.5, 20, 100))
    clearing = Clearing(two_buses(limit_mw), players)
    before = clearing.clear(players.intercept)
    with pytest.raises(FlexbidError, match=f"infeasible.*{cause}"):
        clearing.clear(players.intercept, np.array(injection_mw, float))
    assert_same(clearing.clear(players.intercept), before, 1e-9)


def test_wind_alone_can_overload_a_line_that_no_player_uses():
    players = units((0, 1, 10, 0.5, 0, 100), (0, -1, 50, 0.5, 0, 100))
    clearing = Clearing(two_buses(30), players)
    assert clearing.clear(players.intercept, np.array([0, 20.0])).lmp == pytest.approx([25, 25])
    with pytest.raises(FlexbidError, match="infeasible"):
        clearing.clear(players.intercept, np.array([0, 40.0]))


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"aggregator": "nobody"}, "market.aggregator: no consumer has the id 'nobody'"),
        ({"wind_bus": 99}, "market.wind_bus: the network has no bus 99"),
        ({"wind_mw": [50, 400]}, "wind_mw at 400 .* infeasible"),
    ],
)
def test_settings_that_do_not_fit_name_their_key(papers_tables, settings, message):
    with pytest.raises(FlexbidError, match=message):
        build_market(*papers_tables, MarketParams(**settings))
