"""Trained agents, and how they act."""

from dataclasses import dataclass

import numpy as np

from flexbid.errors import FlexbidError
from flexbid.studies.storage_dqn._hourly_loops import Player, choose_moves, play_published
from flexbid.studies.storage_dqn.battery import Battery
from flexbid.studies.storage_dqn.market import Market
from flexbid.studies.storage_dqn.mdp import Scale, Task, Variant
from flexbid.studies.storage_dqn.network import QNetwork
from flexbid.studies.storage_dqn.params import Rules
from flexbid.studies.storage_dqn.settlement import Dispatch, permitted, reduction_kwh
from flexbid.studies.storage_dqn.simulation import Operator, Policy, play, play_whole_period


@dataclass(frozen=True)
class Agents:
    """The networks, the aggregator's first, and what they were trained for."""

    variant: Variant
    rules: Rules
    scale: Scale
    ratios: tuple[float, ...]
    batteries: dict[str, Battery]
    networks: tuple[QNetwork, ...]

    def dispatch(self, market: Market, hours: np.ndarray | None = None) -> Dispatch:
        """Act greedily from empty batteries, by default through all hours in one run."""
        policy = self.policy(market)
        return play_whole_period(market, policy) if hours is None else play(market, policy, hours)

    def policy(self, market: Market) -> Policy:
        """The agents' greedy policy on a market with the same customers and batteries."""
        found = [(site.name, site.battery) for site in market.sites]
        if found != list(self.batteries.items()) or tuple(market.ratios) != self.ratios:
            raise FlexbidError(
                f"these agents were trained for the customers {', '.join(self.batteries)}, and "
                "need the same customers, batteries, battery_actions and incentive_ratios as then"
            )
        # They look at the market as they learned to, even where it now settles by other rules.
        task = Task(market.under(self.rules), self.variant, self.scale)
        return epsilon_greedy(task, self.networks, 0, np.random.default_rng(0))


def epsilon_greedy(
    task: Task, networks: tuple[QNetwork, ...], epsilon: float, rng: np.random.Generator
) -> Policy:
    """The policy that takes a random action with probability `epsilon`, and otherwise the best.

    Published customers may ask for any action, and improved ones only for a feasible one.
    """

    def offer(hour: np.ndarray, last_reduction_kwh: np.ndarray) -> np.ndarray:
        if len(task.market.ratios) == 1:
            return np.full(hour.shape, task.market.ratios[0])
        values = networks[0].values(task.aggregator_state(hour, last_reduction_kwh))
        return task.market.ratios[_explore(values, epsilon, rng).argmax(axis=-1)]

    def operator(index: int) -> Operator:
        def operate(
            hour: np.ndarray, level: np.ndarray, ratio: np.ndarray, feasible: np.ndarray
        ) -> np.ndarray:
            values = networks[1 + index].values(task.customer_state(index, hour, level, ratio))
            if task.variant == "published":
                return _explore(values, epsilon, rng).argmax(axis=1)
            reached = task.market.sites[index].battery.reached[level]
            values = values[np.arange(len(hour))[:, None], reached]
            values = values + task.action_rewards(index, hour, ratio)
            return np.where(feasible, _explore(values, epsilon, rng), -np.inf).argmax(axis=1)

        return operate

    return Policy(offer, [operator(index) for index in range(len(task.market.sites))])


def play_episode(
    task: Task,
    networks: tuple[QNetwork, ...],
    epsilon: float,
    rng: np.random.Generator,
    hours: np.ndarray,
    start_level: np.ndarray,
) -> Dispatch:
    """Play `epsilon_greedy` over `hours` (runs, hours) from `start_level` (sites, runs), sooner.

    No improved network sees a battery's charge. So each is evaluated for the whole episode in one
    pass, which leaves only the choice of action to be made hour by hour.
    """
    start_level = np.broadcast_to(start_level, (len(task.market.sites), len(hours))).astype(
        int, "C"
    )
    if task.variant == "published":
        return _play_published(task, networks, epsilon, rng, hours, start_level)
    ratio = epsilon_greedy(task, networks, epsilon, rng).offer(hours, np.zeros(hours.shape))
    return _play_offers(task, networks, epsilon, rng, hours, start_level, ratio)


def _play_published(
    task: Task,
    networks: tuple[QNetwork, ...],
    epsilon: float,
    rng: np.random.Generator,
    hours: np.ndarray,
    start_level: np.ndarray,
) -> Dispatch:
    """Lay out all that does not depend on earlier hours, and leave the rest to a compiled loop."""
    market, sites, zero = task.market, task.market.sites, np.zeros(1, int)
    sizes = [np.array([*(len(w) for w in n.weights[::2]), len(n.weights[-1])]) for n in networks]
    weights = [np.concatenate(n.weights, axis=None, dtype=np.float32) for n in networks]
    explored = _random_actions([each[-1] for each in sizes], hours.shape, epsilon, rng)
    at_each_ratio = hours.T[..., None].repeat(len(market.ratios), axis=2)
    states = [task.customer_state(i, at_each_ratio, zero, market.ratios) for i in range(len(sites))]
    allowed = np.array([permitted(market, site, hours) for site in sites])
    paid_kwh = [reduction_kwh(market, s, hours[..., None], s.battery.moves) for s in sites]
    offer, *batteries = play_published(
        Player(sizes[0], weights[0], task.aggregator_state(hours.T, zero), explored[0]),
        Player(sizes[1], np.array(weights[1:]), np.array(states), explored[1:]),
        allowed,
        np.array([np.broadcast_to(kwh, allowed[0].shape) for kwh in paid_kwh]),
        start_level,
        np.array([site.battery.top_level for site in sites]),
        task._fleet_kwh,
    )
    return Dispatch(hours, market.ratios[offer], *batteries)


def _random_actions(
    choices: list[int], shape: tuple[int, ...], epsilon: float, rng: np.random.Generator
) -> np.ndarray:
    """By agent, hour and run, what `_explore` draws: a random action, or -1 for the best."""
    (runs, length), found = shape, np.full((len(choices), *shape[::-1]), -1)
    if explorers := [agent for agent, count in enumerate(choices) if epsilon and count > 1]:
        ends = np.cumsum([runs * (choices[agent] + 1) for agent in explorers])
        parts = np.split(rng.random((length, ends[-1]), np.float32), ends[:-1], axis=1)
        for agent, part in zip(explorers, parts, strict=True):
            draws = part.reshape(length, runs, -1)
            explores = draws[..., 0] < epsilon
            found[agent, explores] = draws[explores, 1:].argmax(axis=1)
    return found


def _play_offers(
    task: Task,
    networks: tuple[QNetwork, ...],
    epsilon: float,
    rng: np.random.Generator,
    hours: np.ndarray,
    start_level: np.ndarray,
    ratio: np.ndarray,
) -> Dispatch:
    """The improved customers' answers to these offers, which have the shape of `hours`."""
    level, move = np.zeros((2, len(start_level), *hours.shape), int)
    for index, first in enumerate(start_level):
        rewards = task.action_rewards(index, hours, ratio)
        ahead = networks[1 + index].values(task.customer_state(index, hours, first, ratio))
        if epsilon:  # Where a customer explores, it prefers a random one of the allowed actions.
            explores = rng.random(hours.shape) < epsilon
            chance = rng.random(rewards.shape)[explores]
            rewards[explores] = np.where(np.isfinite(rewards[explores]), chance, -np.inf)
            ahead[explores] = 0
        level[index], move[index] = choose_moves(rewards, ahead, first)
    return Dispatch(hours, ratio, level, move, move)


def _explore(values: np.ndarray, epsilon: float, rng: np.random.Generator) -> np.ndarray:
    """Replace the values of a state's actions by random ones, with probability `epsilon`."""
    if not epsilon:
        return values
    draws = rng.random((*values.shape[:-1], values.shape[-1] + 1), np.float32)
    return np.where(draws[..., :1] < epsilon, draws[..., 1:], values)
