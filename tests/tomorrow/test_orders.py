"""The order file, cleared by an exchange's own rules, buys what the bid does."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from flexbid.arena import Bid
from flexbid.errors import FlexbidError
from flexbid.tomorrow import _checks
from flexbid.tomorrow._saved import read_bid
from flexbid.tomorrow.orders import Rules, order_table
from flexbid.tomorrow.proposal import _orders_text

INTERVALS = pd.date_range("2026-03-29", periods=8, freq="15min", tz="Europe/Berlin")
FINE = Rules(volume_tick=0.001)


def exchange(orders, price):
    """kW: curves are interpolated, and the block with the highest surplus is taken, if any."""
    curves, blocks = (orders[orders["type"] == kind] for kind in ("curve", "block"))
    bought_mw = np.zeros(len(price))
    for interval, (_, points) in enumerate(curves.groupby("start")):
        bought_mw[interval] = np.interp(price[interval], points.price_per_mwh, points.volume_mw)
    offers = [
        (((rows.price_per_mwh - price) * rows.volume_mw).sum(), rows.volume_mw.tolist())
        for _, rows in blocks.groupby("order")
    ]
    return 1000 * (bought_mw + max([(0, [0]), *offers])[1])


def test_curves_are_monotone_span_the_limits_and_clear_as_the_bid():
    random = np.random.default_rng(0)
    steps = random.choice([-600, 40, 40.01, 40.02, 55.5, 5000], (8, 4))
    bid = Bid.curve(random.integers(-900, 900, 8), 2 * random.integers(0, 200, (8, 4)), steps)
    orders = order_table(bid, INTERVALS, FINE)
    for _, points in orders.groupby("start"):
        assert points["price_per_mwh"].iloc[[0, -1]].tolist() == [-500, 4000]
        assert (points["price_per_mwh"].diff().dropna() > 0).all()
        assert (points["volume_mw"].diff().dropna() <= 0).all()
    for level in (-500, 39.99, 40, 40.01, 40.02, 40.03, 55.5, 4000):
        price = np.full(8, level)
        np.testing.assert_allclose(exchange(orders, price), bid.clear(price), atol=1e-6)


@pytest.mark.parametrize("offset_kw", [0, -500, -1000], ids=["buys", "both", "sells"])
@pytest.mark.parametrize("has_idle_profile", [False, True])
def test_blocks_go_one_way_within_the_limits_and_clear_as_the_group(offset_kw, has_idle_profile):
    random = np.random.default_rng(1)
    profiles = random.integers(0, 1000, (6, 8)) + offset_kw
    profiles[0] *= not has_idle_profile
    bid = Bid.group(profiles, 1e6 + profiles.sum(axis=1) * 50 / 4000 + random.normal(0, 3, 6))
    orders = order_table(bid, INTERVALS, FINE)
    assert orders["price_per_mwh"].between(-500, 4000).all()
    for _, rows in orders[orders["type"] == "block"].groupby("order"):
        assert rows["price_per_mwh"].nunique() == 1
        assert rows["volume_mw"].min() * rows["volume_mw"].max() >= 0
    prices = random.normal(50, 30, (30, 8)).round(2)
    cleared = np.array([bid.clear(price, 0.25) for price in prices])
    assert len(np.unique(cleared, axis=0)) > 3
    np.testing.assert_allclose([exchange(orders, price) for price in prices], cleared, atol=1e-6)


def random_bid(random, form):
    """Purchases, sales or both, with values from hopeless to sure."""
    offset = random.choice([0, -500, -1000])
    if form == "quantity":
        return Bid.fixed(random.uniform(0, 1000, 8) + offset)
    if form == "curve":
        prices = random.choice([-700, 5000, *random.normal(50, 40, 6)], (8, 3))
        return Bid.curve(
            random.uniform(0, 1000, 8) + offset, random.uniform(0, 300, (8, 3)), prices
        )
    count = random.integers(1, 7)
    offsets = random.choice([0, -1000], (count, 1)) if random.random() < 0.3 else offset
    profiles = (random.integers(0, 1000, (count, 8)) + offsets) * (random.random((count, 1)) > 0.15)
    worth = profiles.sum(axis=1) / 4000 * random.choice([-900, 30, 45, 50, 60, 4500], count)
    return Bid.group(profiles, worth + random.normal(0, 5, count) + random.choice([0, 0, 0, 1e6]))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.integers(0, 2**31), st.sampled_from(["quantity", "curve", "group", "group", "group"]))
def test_the_written_file_clears_as_any_bid_does(tmp_path_factory, seed, form):
    random, folder = np.random.default_rng(seed), tmp_path_factory.mktemp("bid")
    bid = random_bid(random, form)
    (folder / "orders.csv").write_text(_orders_text(order_table(bid, INTERVALS, FINE)))
    orders, saved = pd.read_csv(folder / "orders.csv"), read_bid(folder)
    assert orders["price_per_mwh"].between(-500, 4000).all()
    for level in (-480, 20, 50, 200, 3900):
        price = (level + random.normal(0, 5 + 20 * (0 < level < 100), 8)).round(2).clip(-499, 3999)
        bought_kw, wanted_kw = exchange(orders, price), bid.clear(price, 0.25)
        np.testing.assert_allclose(saved.clear(price), bought_kw, atol=1e-6)
        if form == "group" and not np.allclose(bought_kw, wanted_kw):
            # A tick may tip a close choice, but only one that is close.
            surplus = np.r_[bid.values - bid.profiles_kw @ price / 4000, 0]
            is_bought = np.isclose(np.vstack([bid.profiles_kw, 0 * price]), bought_kw).all(axis=1)
            assert surplus.max() - surplus[is_bought].max() < 0.01 * 4  # Up to 4 MWh a block.
        else:
            np.testing.assert_allclose(bought_kw, wanted_kw, atol=0.5 + 1e-6)


def test_a_group_keeps_its_own_limits_and_is_rejected_above_them():
    profiles = np.array([[1000] * 8, [2000] * 8])
    orders = order_table(Bid.group(profiles, [2 * 50, 4 * 45]), INTERVALS, FINE)
    assert orders.groupby("order")["price_per_mwh"].first().tolist() == [50, 45]
    assert not exchange(orders, np.full(8, 200)).any()
    assert _checks.uncovered_sale_mwh(orders) == 0


def test_what_a_battery_sells_if_its_blocks_are_rejected_is_told():
    profiles = 5000 * np.array([[1, -1] * 4, [-1, 1] * 4])
    bid = Bid.group(profiles, [0, 0])
    orders = order_table(bid, INTERVALS, FINE)
    without_blocks = exchange(orders[orders["type"] == "curve"], np.full(8, 50))
    assert without_blocks.sum() / 4000 == -10
    assert _checks.order_doubts(bid, orders)[0].startswith("10.0 MWh are at stake")


def test_ticks_and_limits_are_the_user_s():
    bid = Bid.curve(np.full(8, 1234), np.full((8, 1), 777), np.full((8, 1), 41.26))
    orders = order_table(bid, INTERVALS, Rules(0.5, 0.1, -10.2, 300))
    assert orders.iloc[:4, -2:].to_numpy().tolist() == [[-10, 2], [41, 2], [42, 1.2], [300, 1.2]]


def test_open_rules_suit_a_small_pool_and_a_dear_currency_and_say_so():
    assert Rules().suited(5000, pd.Series([-20, 300])) == (Rules(0.01, 0.1, -500, 4000), [])
    rules, warnings = Rules().suited(90, pd.Series([80_000, 150_000]))
    assert (rules.volume_tick, rules.price_cap, len(warnings)) == (0.001, 400_000, 2)
    assert Rules().suited(5000, pd.Series([-550, 50, 60]))[0].limits == (-600, 4000)
    assert "coarse" in Rules(volume_tick=0.1).suited(90, None)[1][0]


@pytest.mark.parametrize("wrong", [{"price_tick": 0}, {"volume_tick": -1}, {"price_cap": -500}])
def test_impossible_rules_are_refused(wrong):
    with pytest.raises(FlexbidError, match=next(iter(wrong))):
        Rules(**wrong)
