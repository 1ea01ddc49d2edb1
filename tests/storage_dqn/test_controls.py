"""The paper's billing, the price-blind control, and the fast forms of the simulation."""

from dataclasses import replace

import numpy as np
import pytest

from flexbid.studies.storage_dqn.agents import Agents, epsilon_greedy, play_episode
from flexbid.studies.storage_dqn.baselines import churn, price_blind
from flexbid.studies.storage_dqn.experiments import run_policy, settle_weeks, shares_of_rivals
from flexbid.studies.storage_dqn.market import held_out_weeks
from flexbid.studies.storage_dqn.mdp import Scale, Task
from flexbid.studies.storage_dqn.network import Fitter
from flexbid.studies.storage_dqn.optimum import (
    _best_moves,
    best_action,
    best_response,
    level_values,
)
from flexbid.studies.storage_dqn.optimum_milp import optimal_benefit
from flexbid.studies.storage_dqn.params import PAPER_RULES_ON_STORED_ENERGY, Rules
from flexbid.studies.storage_dqn.saved_agents import load_agents, save_agents
from flexbid.studies.storage_dqn.settlement import Dispatch, cash, settle
from flexbid.studies.storage_dqn.simulation import play, play_whole_period


def untrained(market, variant):
    task, random, zero = (
        Task(market, variant, Scale.of(market)),
        np.random.default_rng(1),
        np.zeros(1, int),
    )
    customer = (
        task.customer_state(0, zero, zero, zero).size,
        8,
        21 if variant == "published" else 11,
    )
    sizes = [(task.aggregator_state(zero, zero).size, 8, 7), customer, customer]
    return task, tuple(Fitter(each, random).network for each in sizes)


def assert_same(first, second):
    for name, part in vars(first).items():
        np.testing.assert_array_equal(part, getattr(second, name), err_msg=name)


def test_the_papers_objective_bills_the_stored_energy(make_market):
    market = make_market(24, price=[100]).under(PAPER_RULES_ON_STORED_ENERGY)
    site = market.sites[0]
    money = cash(market, site, np.array([8, 10]), np.full(2, 0.3), np.array([10, -10]))
    assert money.incentive.sum() == pytest.approx(0.3 * 100 * 500)
    assert money.bill_saving.sum() == pytest.approx(500 * (189.7 - 56.2))
    hours = market.all_hours[:, 5:17]
    ours = settle(market, best_response(market, hours, 0.3)).loc[site.name, "customer_benefit"]
    assert ours == pytest.approx(optimal_benefit(market, site, hours[0], np.full(12, 0.3)))


def test_saved_agents_remember_how_they_were_billed(make_market, tmp_path):
    market = make_market(48).under(PAPER_RULES_ON_STORED_ENERGY)
    task, networks = untrained(market, "improved")
    batteries = {site.name: site.battery for site in market.sites}
    agents = Agents("improved", market.rules, task.scale, tuple(market.ratios), batteries, networks)
    save_agents(agents, tmp_path / "agents.npz")
    assert load_agents(tmp_path / "agents.npz").rules == PAPER_RULES_ON_STORED_ENERGY


def test_price_blind_is_optimal_at_a_flat_price_and_ignores_held_out_prices(make_market):
    market = make_market(price=[100])
    outcome = run_policy(market, price_blind(market))
    best = settle(market, best_response(market, market.all_hours, 0.3))
    np.testing.assert_allclose(outcome.accounts["customer_benefit"], best["customer_benefit"])
    price = market.price_per_kwh.copy()
    price[held_out_weeks(market)] = np.linspace(-500, 2000, 168)
    other = make_market(price=price)
    assert_same(play(other, price_blind(other), other.all_hours), outcome.year)


def test_charging_at_the_end_of_a_test_costs_nothing(make_market):
    market = make_market(24)
    hours, full = market.all_hours[:, -1:], np.full((2, 1, 1), 10)
    dispatch = Dispatch(hours, np.full((1, 1), 0.3), 0 * full, full, full)
    assert (settle(market, dispatch)["customer_benefit"] < 0).all()
    np.testing.assert_allclose(settle_weeks(market, dispatch)["customer_benefit"], 0, atol=1e-6)


def test_of_equally_cheap_hours_the_optimum_charges_in_the_emptiest(make_market):
    market = make_market(24, price=[100]).under(Rules(allow_export=True))
    load_kw = np.where(market.clock_hour == 3, 0.0, 600)
    market = replace(market, sites=(replace(market.sites[0], load_kw=load_kw),))
    move = best_response(market, market.all_hours, 0.3).move[0, 0]
    assert move[:9].tolist() == [0, 0, 0, 10, 0, 0, 0, 0, 0]


def test_the_compiled_optimum_breaks_ties_as_best_action_does(make_market):
    battery = make_market().sites[0].battery
    # So few different gains that most hours have ties, between charging and discharging too.
    gains = np.random.default_rng(0).integers(2, size=(40, 12, len(battery.moves))).astype(float)
    values, moves = level_values(battery, gains), _best_moves(battery, gains)
    level, runs = np.zeros(len(gains), int), np.arange(len(gains))[:, None]
    for hour in range(gains.shape[1]):
        worth = gains[:, hour] + values[runs, hour, battery.reached[level]]
        action = best_action(battery, np.where(battery.fits[level], worth, -np.inf))
        assert np.array_equal(moves[:, hour], battery.moves[action])
        level += moves[:, hour]


def test_a_customer_who_cycles_blindly_would_gain_by_switching(make_market):
    market = make_market(price=[100])
    assert shares_of_rivals(market, price_blind(market)).tolist() == pytest.approx([1, 1, 1])
    assert shares_of_rivals(market, churn(market))["industrial"] < 0.9


@pytest.mark.parametrize("variant", ["published", "improved"])
def test_stretches_side_by_side_equal_one_long_run(make_market, variant):
    market = make_market(500).without(np.arange(90, 200))
    task, networks = untrained(market, variant)
    policy = epsilon_greedy(task, networks, 0, None)
    year = play(market, policy, market.all_hours)
    assert year.move.any()
    assert_same(play_whole_period(market, policy), year)


@pytest.mark.parametrize("epsilon", [0, 0.3])
@pytest.mark.parametrize("rules", [PAPER_RULES_ON_STORED_ENERGY, Rules()])
def test_a_compiled_published_episode_equals_the_hourly_simulation(make_market, rules, epsilon):
    market = make_market(100).under(rules).without(np.arange(30, 40))
    task, networks = untrained(market, "published")
    hours, level = np.arange(100).reshape(4, 25), np.arange(8).reshape(2, 4)
    first, second = np.random.default_rng(0), np.random.default_rng(0)
    hourly = play(market, epsilon_greedy(task, networks, epsilon, first), hours, level)
    assert hourly.move.any()
    assert (hourly.move != hourly.requested).any()
    assert_same(play_episode(task, networks, epsilon, second, hours, level), hourly)


def test_an_improved_episode_in_one_pass_equals_the_hourly_simulation(make_market):
    market, random = make_market(100).under(Rules()), np.random.default_rng(0)
    task, networks = untrained(market, "improved")
    hours, level = np.arange(100).reshape(4, 25), random.integers(11, size=(2, 4))
    hourly = play(market, epsilon_greedy(task, networks, 0, random), hours, level)
    assert_same(play_episode(task, networks, 0, random, hours, level), hourly)
    explored = play_episode(task, networks, 1, random, hours, level)
    assert (explored.move != hourly.move).any()
    assert (
        0 <= (explored.level + explored.move).min() <= (explored.level + explored.move).max() <= 10
    )
    assert np.isfinite(
        np.take_along_axis(
            task.action_rewards(0, hours, explored.ratio), explored.move[0, ..., None] + 10, -1
        )
    ).all()
