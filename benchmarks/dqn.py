"""The paper's deep Q-learning, in updates a second, against the same algorithm in plain Keras.

All three learners start from the same weights, and draw the same batches from the same memory of
one customer's random moves. They have the study's settings, and compiling is not timed. What must
agree is the learning curve: the greedy agent's reward on held-out weeks, as training goes on.

The usual tool calls a `tf.function` for each update. The strongest peer compiles a whole block of
updates with XLA. Ours compiles it with Numba, and computes only the output that the loss uses.
"""

import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from flexbid.data.datasets import load_datasets
from flexbid.neural import load_tensorflow
from flexbid.studies.storage_dqn.agents import epsilon_greedy
from flexbid.studies.storage_dqn.learners import QLearner
from flexbid.studies.storage_dqn.market import held_out_weeks
from flexbid.studies.storage_dqn.mdp import Scale, Task
from flexbid.studies.storage_dqn.network import QNetwork, keras_model
from flexbid.studies.storage_dqn.params import Params, Training
from flexbid.studies.storage_dqn.period import market_of
from flexbid.studies.storage_dqn.simulation import play

SETTINGS, DAYS, CHECKS, BLOCKS_A_CHECK = Training(), 2000, 8, 25
UPDATES = CHECKS * BLOCKS_A_CHECK * SETTINGS.updates_per_episode
# Rounding differs, and training magnifies it. The curves may differ by this share of their rise.
TOLERANCE = 0.05

# Takes a block of updates at a learning rate, and returns the network.
Learn = Callable[[float], QNetwork]


def ours(runs: list[np.ndarray]) -> tuple[QLearner, np.random.Generator]:
    """Our learner with its memory filled, and the generator that will draw its batches."""
    random = np.random.default_rng(0)
    learner = QLearner(runs[0].shape[-1], Params().battery_actions, SETTINGS, random)
    learner.remember(*runs)
    return learner, random


def our_blocks(runs: list[np.ndarray]) -> Learn:
    """The study's own learner."""
    learner, _ = ours(runs)

    def learn(rate: float) -> QNetwork:
        learner.learn(rate)
        return learner.fitter.network

    return learn


def keras_blocks(runs: list[np.ndarray], compiled: bool) -> Learn:
    """A DQN with an online and a target model, and its memory held in TensorFlow."""
    tf, (learner, random) = load_tensorflow(0), ours(runs)
    state, action, reward = runs
    parts = (state[:, :-1], action[:, :-1], reward[:, :-1], state[:, 1:])
    memory = [tf.constant(part.reshape(-1, *part.shape[2:]), tf.float32) for part in parts]
    sizes = (state.shape[-1], *SETTINGS.hidden_units, Params().battery_actions)
    online, target, optimiser = keras_model(sizes), keras_model(sizes), tf.keras.optimizers.Adam()
    online.set_weights(learner.fitter.network.weights)
    weights = online.trainable_variables
    optimiser.build(weights)

    def update(slots: Any) -> None:
        before, taken, paid, after = (tf.gather(part, slots) for part in memory)
        wanted = paid + SETTINGS.discount * tf.reduce_max(target(after), axis=1)
        with tf.GradientTape() as tape:
            chosen = tf.one_hot(tf.cast(taken, tf.int32), sizes[-1])
            loss = tf.keras.losses.huber(wanted, tf.reduce_sum(online(before) * chosen, axis=1))
        optimiser.apply(tape.gradient(loss, weights), weights)

    def refresh(rate: Any) -> None:
        optimiser.learning_rate = rate
        for old, new in zip(target.trainable_variables, weights, strict=True):
            old.assign(new)

    @tf.function(jit_compile=True)
    def block(slots: Any, rate: Any) -> None:
        refresh(rate)
        for index in tf.range(SETTINGS.updates_per_episode):
            update(slots[index])

    one_update, one_refresh = tf.function(update), tf.function(refresh)

    def learn(rate: float) -> QNetwork:
        shape = (SETTINGS.updates_per_episode, SETTINGS.batch_size)
        slots = random.integers(len(memory[0]), size=shape)
        if compiled:
            block(slots, np.array(rate, np.float32))
        else:
            one_refresh(np.array(rate, np.float32))
            for batch in slots:
                one_update(batch)
        return QNetwork(tuple(online.get_weights()))  # The agent needs them, to act.

    return learn


def measure() -> dict:
    """Time the three learners in turns, and fail if their learning curves differ."""
    params = Params(customers=Params().customers[:1])
    market = market_of(load_datasets(Path("data/processed/storage_dqn")), params)
    task, weeks = Task(market, "published", Scale.of(market)), held_out_weeks(market)
    random = np.random.default_rng(0)
    offers, first = (
        QLearner(2, len(market.ratios), SETTINGS, random),
        QLearner(6, params.battery_actions, SETTINGS, random),
    )
    networks = (offers.fitter.network, first.fitter.network)
    hours = random.integers(len(market.times) - 25, size=(DAYS, 1)) + np.arange(25)
    hours = hours[~np.isin(hours, weeks).any(axis=1)]
    start_level = random.integers(market.sites[0].battery.top_level + 1, size=(1, len(hours)))
    played = play(market, epsilon_greedy(task, networks, 1, random), hours, start_level)
    runs = [
        task.customer_state(0, hours, played.level[0], played.ratio),
        played.requested[0] + params.battery_actions // 2,
        task.rewards(played)[1],
    ]

    def reward(network: QNetwork) -> float:
        policy = epsilon_greedy(task, (networks[0], network), 0, random)
        return float(task.rewards(play(market, policy, weeks))[1].mean())

    learners = [our_blocks(runs), keras_blocks(runs, True), keras_blocks(runs, False)]
    curves = [[reward(learn(SETTINGS.learning_rate))] for learn in learners]  # This compiles.
    seconds = np.zeros(len(learners))
    rates = np.linspace(SETTINGS.learning_rate, 0, CHECKS * BLOCKS_A_CHECK, endpoint=False)
    for part in np.split(rates, CHECKS):
        for index, learn in enumerate(learners):
            start = time.process_time()
            *_, network = (learn(rate) for rate in part)
            seconds[index] += time.process_time() - start
            curves[index].append(reward(network))
    rise = curves[0][-1] - curves[0][0]
    if rise <= 0 or np.ptp(curves, axis=0).max() > TOLERANCE * rise:
        raise AssertionError(f"the learning curves differ, or do not rise: {np.round(curves, 3)}")
    return {
        "task": f"{UPDATES:,} updates of the paper's DQN",
        "ours_seconds": float(seconds[0]),
        "peer": "Keras, with a `tf.function` for each update",
        "peer_seconds": float(seconds[2]),
        "strongest": {"peer": "Keras, as one XLA-compiled loop", "peer_seconds": float(seconds[1])},
        "updates_per_second": dict(
            zip(("ours", "strongest", "usual"), (UPDATES / seconds).round().tolist(), strict=True)
        ),
        "largest_gap_between_curves": float(np.ptp(curves, axis=0).max() / rise),
    }
