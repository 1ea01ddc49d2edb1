"""The loops of training that go hour by hour or level by level, compiled by Numba.

Their arrays are so small that NumPy would spend most of its time between its calls. They check no
bounds. Action `a` of `n` moves a battery by `a - n // 2` levels.
"""

from typing import NamedTuple

import numpy as np

from flexbid.compiled import compiled


@compiled
def choose_moves(
    rewards: np.ndarray, ahead: np.ndarray, start_level: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """An improved customer's levels and moves, by run and hour.

    It takes the action whose reward, plus the worth `ahead` of the level that it reaches, is
    highest. Both are by run and hour, and then by action or by level.
    """
    runs, hours, actions = rewards.shape
    level, move = np.zeros((runs, hours), np.int64), np.zeros((runs, hours), np.int64)
    for run in range(runs):
        now = start_level[run]
        for hour in range(hours):
            best = -np.inf
            for action in range(actions):
                reached = now + action - actions // 2
                if 0 <= reached < ahead.shape[2]:
                    worth = rewards[run, hour, action] + ahead[run, hour, reached]
                    if worth > best:
                        best, move[run, hour] = worth, reached - now
            level[run, hour] = now
            now += move[run, hour]
    return level, move


@compiled
def best_from_each_level(rewards: np.ndarray, ahead: np.ndarray) -> np.ndarray:
    """The highest reward plus worth `ahead` that each level can reach, by level and example.

    `rewards` is by action and example, and `ahead` by level and example.
    """
    best, largest_move = np.full(ahead.shape, -np.inf, np.float32), len(rewards) // 2
    for level in range(len(ahead)):
        for reached in range(
            max(level - largest_move, 0), min(level + largest_move + 1, len(ahead))
        ):
            reward, worth = rewards[largest_move + reached - level], ahead[reached]
            for example in range(len(worth)):
                best[level, example] = max(best[level, example], reward[example] + worth[example])
    return best


class Player(NamedTuple):
    """A published agent in one episode. `sizes` and `weights` are laid out as in `updates`."""

    sizes: np.ndarray
    weights: np.ndarray
    states: np.ndarray  # By hour and run. What depends on earlier hours is left to be filled in.
    explored: np.ndarray  # By hour and run: a random action, or -1 where it takes its best.


@compiled
def play_published(
    aggregator: Player,
    customers: Player,
    allowed: np.ndarray,
    paid_kwh: np.ndarray,
    start_level: np.ndarray,
    top_level: np.ndarray,
    fleet_kwh: float,
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """`simulation.play` for the published agents: offers by position, levels, moves and requests.

    Apart from `sizes`, the arrays of `customers` have a first axis for the sites, and their states
    one for the offers before the features. `allowed` and `paid_kwh` are by site, run, hour and
    action. The two features that are filled in here are those of `mdp.Task`.
    """
    sites, runs, hours, actions = allowed.shape
    offer, shape = np.zeros((runs, hours), np.int64), (sites, runs, hours)
    level, move = np.zeros(shape, np.int64), np.zeros(shape, np.int64)
    requested, now, reduced_kwh = np.zeros(shape, np.int64), start_level.copy(), np.zeros(runs)
    state = np.empty((runs, customers.states.shape[-1]), np.float32)
    for hour in range(hours):
        for run in range(runs):
            aggregator.states[hour, run, 1] = 2 * reduced_kwh[run] / fleet_kwh - 1
            reduced_kwh[run] = 0
        values = _values(aggregator.sizes, aggregator.weights, aggregator.states[hour])
        for run in range(runs):
            offer[run, hour] = _chosen(values[run], aggregator.explored[hour, run])
        for site in range(sites):
            for run in range(runs):
                for feature in range(state.shape[1]):
                    state[run, feature] = customers.states[
                        site, hour, run, offer[run, hour], feature
                    ]
                state[run, -2] = now[site, run] * (2 / top_level[site]) - 1
            values = _values(customers.sizes, customers.weights[site], state)
            for run in range(runs):
                action = _chosen(values[run], customers.explored[site, hour, run])
                level[site, run, hour] = now[site, run]
                requested[site, run, hour] = wanted = action - actions // 2
                fits = 0 <= now[site, run] + wanted <= top_level[site]
                if fits and allowed[site, run, hour, action]:
                    move[site, run, hour] = wanted
                    now[site, run] += wanted
                    reduced_kwh[run] += paid_kwh[site, run, hour, action]
    return offer, level, move, requested


@compiled
def _values(sizes: np.ndarray, weights: np.ndarray, states: np.ndarray) -> np.ndarray:
    signal, start = states, 0
    for layer in range(1, len(sizes)):
        inputs, units = sizes[layer - 1], sizes[layer]
        end = start + inputs * units
        signal = np.dot(signal, weights[start:end].reshape(inputs, units))
        bias, start = weights[end : end + units], end + units
        floor = np.float32(0 if layer < len(sizes) - 1 else -np.inf)  # Outputs have no ReLU.
        for run in range(len(signal)):
            for unit in range(units):
                signal[run, unit] = max(signal[run, unit] + bias[unit], floor)
    return signal


@compiled
def _chosen(values: np.ndarray, explored: int) -> int:
    best = 0
    for action in range(len(values)):
        if values[action] > values[best]:
            best = action
    return best if explored < 0 else explored
