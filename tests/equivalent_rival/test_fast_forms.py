"""Each shortcut against the plain computation that it replaces."""

from dataclasses import replace

import numpy as np
import pytest
from pypower.api import case118

from flexbid.studies.equivalent_rival.aggregator import equivalent_market, perceptron, price_search
from flexbid.studies.equivalent_rival.aggregator.bid_search import best_bid, candidate_bids
from flexbid.studies.equivalent_rival.aggregator.equivalent_market import (
    EquivalentMarket,
    equivalent_units,
)
from flexbid.studies.equivalent_rival.aggregator.price_search import PriceSearch
from flexbid.studies.equivalent_rival.clearing import Clearing
from flexbid.studies.equivalent_rival.datasets.branches import network_dataset
from flexbid.studies.equivalent_rival.network import grid_of
from flexbid.studies.equivalent_rival.pyomo_clearing import clear_with_pyomo


def random_rival(buses, rng):
    return np.vstack([rng.uniform(0.01, 1, (2, buses)), rng.normal(38, 19, (2, buses))])


@pytest.mark.parametrize("size", [1, 8])
@pytest.mark.parametrize(
    ("objective", "share"), [("surplus", 1), ("surplus", 1.2), ("printed", 1), ("printed", 1.2)]
)
def test_pruned_search_finds_the_bid_that_clearing_every_bid_finds(
    papers_market, size, objective, share
):
    own, rng = papers_market.with_aggregator_size(size).aggregator, np.random.default_rng(0)
    own = replace(own, objective=objective, highest_bid_share=share)
    bids = candidate_bids(own, 201)
    bids = bids[bids <= share * own.intercept]
    for _ in range(25):
        market, asked = EquivalentMarket(own, random_rival(30, rng)), []
        awards, prices = map(np.array, zip(*map(market.clear, bids), strict=True))
        profit = own.profit(awards, prices[:, own.bus])
        best = bids[profit > profit.max() - 1e-7]

        def clear(bid, market=market, asked=asked):
            asked.append(bid)
            return market.clear(bid)

        assert best_bid(own, clear, 201) == best[np.abs(best - own.intercept).argmin()]
        assert len(asked) < 201 / 3


@pytest.mark.parametrize("many_buses", [1, 150], ids=["Newton", "DAQP"])
def test_a_market_that_is_moved_to_other_bids_clears_as_a_new_one(
    papers_market, monkeypatch, many_buses
):
    monkeypatch.setattr(equivalent_market, "_MANY_BUSES", many_buses)
    own, rng = papers_market.aggregator, np.random.default_rng(0)
    moved, rival = EquivalentMarket(own, random_rival(30, rng)), random_rival(30, rng)
    moved.clear(50)
    moved.set_bids(rival, 0.9)
    new = EquivalentMarket(own, rival, 0.9)
    np.testing.assert_array_equal(np.append(*moved.clear(50)), np.append(*new.clear(50)))


@pytest.fixture(scope="module")
def large(papers_market):
    case = case118()
    case["branch"][:, 5] = np.random.default_rng(0).uniform(20, 80, len(case["branch"]))
    grid = grid_of(network_dataset(case, "case", "user", ""))
    return replace(papers_market.aggregator, network=grid)


def test_newtons_method_agrees_with_daqp_from_cold_and_warm_starts(large):
    rng = np.random.default_rng(1)
    for _ in range(4):
        units = equivalent_units(large, random_rival(118, rng), large.slope)
        search = PriceSearch(large.network, units)
        for intercepts in units.intercept + rng.normal(0, 3, (3, len(units))):
            ours, theirs = (
                search.search(intercepts),
                Clearing(large.network, units).clear(intercepts),
            )
            assert np.ptp(theirs.lmp) > 10
            np.testing.assert_allclose(np.append(*ours), np.append(*theirs), atol=1e-4)


def test_newtons_method_agrees_with_pyomo_and_hands_over_when_it_stalls(papers_market, monkeypatch):
    own = papers_market.aggregator
    units = equivalent_units(own, random_rival(30, np.random.default_rng(0)), own.slope)
    literal = clear_with_pyomo(own.network, units, np.zeros(30)).power_mw
    found = PriceSearch(own.network, units).search(units.intercept)
    np.testing.assert_allclose(found.power_mw, literal, atol=1e-2)

    monkeypatch.setattr(price_search, "_MAX_STEPS", 1)
    stalling = PriceSearch(own.network, units)
    assert stalling.search(units.intercept) is None
    np.testing.assert_allclose(stalling.clear(units.intercept).power_mw, literal, atol=1e-2)


@pytest.mark.parametrize("damping", [1e-2, 10])
def test_conjugate_gradients_take_the_step_of_the_factorisation(monkeypatch, damping):
    rng = np.random.default_rng(0)
    weights = perceptron.Weights(rng.normal(0, 0.3, (5, 21)), rng.normal(size=(30, 6)))
    data = rng.normal(size=(200, 20)), rng.normal(size=(200, 30))
    exact = perceptron.Linearisation(weights, *data).step(damping)
    monkeypatch.setattr(perceptron, "_MOST_WEIGHTS_TO_FACTORISE", 0)
    iterated = perceptron.Linearisation(weights, *data).step(damping)
    np.testing.assert_allclose(np.append(*iterated), np.append(*exact), atol=1e-3)
