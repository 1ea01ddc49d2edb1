"""Strategic players who learn a markup on their intercept for each band of remaining load."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from flexbid.studies.equivalent_rival.clearing import Clearing
from flexbid.studies.equivalent_rival.market import Hours, Market
from flexbid.studies.equivalent_rival.params import QLearning


@dataclass(frozen=True)
class Strategies:
    """Producers ask their markup above cost, and consumers offer theirs below value."""

    markups: np.ndarray  # By state and player, as shares of the true intercept.

    def bids(self, market: Market, hours: Hours) -> np.ndarray:
        """Every player's intercept in each hour: (hours, players)."""
        return _marked_up(market, self.markups[_states(market, hours, len(self.markups))])


def _states(market: Market, hours: Hours, count: int) -> np.ndarray:
    edges = np.linspace(*market.remaining_load_mw, count + 1)[1:-1]
    return np.digitize(hours.remaining_load_mw, edges)


def _marked_up(market: Market, markups: np.ndarray) -> np.ndarray:
    players = market.players
    return players.intercept + players.side * np.abs(players.intercept) * markups


def learn(
    market: Market,
    params: QLearning,
    stops: Collection[int],
    seed: np.random.SeedSequence,
    *,
    against: Strategies | None = None,
    try_all_first: bool | None = None,
) -> dict[int, Strategies]:
    """The greedy strategies after each number of iterations in `stops`. An iteration is an hour.

    All strategic players learn at once, or the aggregator alone `against` fixed strategies. A bid
    does not affect the next hour's state, so there is no discounted term.

    With `try_all_first`, which by default is that of `params`, each action is tried once in each
    state and its value starts at the profit that it earned. Otherwise values start at zero. As
    profit is positive, the first action tried then stays ahead for thousands of hours.
    """
    if try_all_first is None:
        try_all_first = params.try_all_first
    learners = market.strategic if against is None else np.array([market.own])
    count = max(stops)
    # A stream each, so that a shorter run is the start of a longer one.
    hour_rng, explore_rng, action_rng, tie_rng = map(
        np.random.default_rng, seed.generate_state(4).tolist()
    )
    hours = market.draw_hours(count, hour_rng)
    explores = explore_rng.random((count, len(learners))) < params.exploration_rate
    random_actions = action_rng.integers(params.actions, size=explores.shape)
    shape = (params.states, len(learners), params.actions)
    # Each table lists the markups in an order of its own, so that ties favour none of them.
    choices = tie_rng.permuted(
        np.broadcast_to(np.linspace(0, params.max_markup, params.actions), shape), axis=2
    )
    values = np.zeros(shape)
    visits = [0] * params.states
    markups = np.zeros((params.states, len(market.players)))
    if against is not None:
        markups[:] = against.markups
    bids, explorers = _marked_up(market, markups), explores.sum(axis=1).tolist()
    true, side = market.players.intercept[learners, None], market.players.side[learners, None]
    offers = true + side * np.abs(true) * choices  # The intercept that each action bids.
    row_starts = params.actions * np.arange(len(learners))  # In one state's flattened table.

    clearing, goals, learned = Clearing(market.network, market.players), market.goals, {}
    states = _states(market, hours, params.states).tolist()
    for step, bounds in enumerate(clearing.hourly_bounds(hours.injection_mw)):
        state = states[step]
        trying = try_all_first and visits[state] < params.actions
        table, state_bids = values[state], bids[state]
        actions = table.argmax(axis=1)
        if trying:
            actions[:] = visits[state]
        elif explorers[step]:
            actions = np.where(explores[step], random_actions[step], actions)
        visits[state] += 1
        taken = row_starts + actions
        state_bids[learners] = offers[state].take(taken)
        profit = goals.surplus(*clearing.clear_within(state_bids, bounds))[learners]
        old = table.take(taken)
        table.put(taken, old + (1 if trying else params.learning_rate) * (profit - old))
        if step + 1 in stops:
            best = values.argmax(axis=2, keepdims=True)
            markups[:, learners] = np.take_along_axis(choices, best, axis=2)[..., 0]
            learned[step + 1] = Strategies(markups.copy())
    return learned


def regrets(
    market: Market, strategies: Strategies, params: QLearning, hours: Hours, player: int
) -> tuple[float, float]:
    """The profit per hour that a player forgoes with its strategy, and with a random markup.

    Both are measured against its best markup in each state, which is found by trying every markup
    in `hours` while the others keep their strategies. Learning should make the first far smaller.
    """
    bids, states = strategies.bids(market, hours), _states(market, hours, params.states)

    def profit() -> np.ndarray:
        return market.profit(*market.clear(hours, bids))[:, player]

    learned, by_markup = profit().mean(), []
    for markup in np.linspace(0, params.max_markup, params.actions):
        bids[:, player] = _marked_up(market, markup)[player]
        by_markup.append(np.bincount(states, profit()) / len(hours))
    best = np.max(by_markup, axis=0).sum()
    return best - learned, best - np.mean(by_markup, axis=0).sum()
