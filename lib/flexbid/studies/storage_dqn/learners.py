"""Learning from replay memory: the paper's deep Q-learning, and the forms of our improved agents.

A target network is refreshed before each block of updates, and then stands still.
`remember` takes runs of consecutive steps, a run a row.
"""

import numpy as np

from flexbid.studies.storage_dqn._hourly_loops import best_from_each_level
from flexbid.studies.storage_dqn.battery import Battery
from flexbid.studies.storage_dqn.network import Fitter
from flexbid.studies.storage_dqn.params import Training

# Undiscounted, the values of a battery that cycles every two hours swing and never settle.
LOOKAHEAD_DISCOUNT = 0.95


class ReplayMemory:
    """The latest transitions, as one array for each of their parts."""

    def __init__(self, capacity: int) -> None:
        self._capacity, self._added = capacity, 0
        self.parts: list[np.ndarray] = []

    def add(self, *parts: np.ndarray) -> None:
        """Store transitions. Each part has the shape (runs, steps, ...)."""
        rows = [part.reshape(-1, *part.shape[2:])[-self._capacity :] for part in parts]
        if not self.parts:
            self.parts = [np.empty((self._capacity, *new.shape[1:]), np.float32) for new in rows]
        slots = (self._added + np.arange(len(rows[0]))) % self._capacity
        for part, new in zip(self.parts, rows, strict=True):
            part[slots] = new
        self._added += len(slots)

    def sample(self, shape: tuple[int, ...], rng: np.random.Generator) -> list[np.ndarray]:
        """Draw transitions at random. Each part comes back with `shape` as its first axes."""
        slots = self.draw_slots(shape, rng)
        return [part.take(slots, axis=0) for part in self.parts]

    def draw_slots(self, shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
        """Draw the rows of `parts` at random, from those that are filled."""
        return rng.integers(min(self._added, self._capacity), size=shape)


class _Learner:
    def __init__(
        self, features: int, outputs: int, settings: Training, rng: np.random.Generator
    ) -> None:
        self.fitter = Fitter((features, *settings.hidden_units, outputs), rng)
        self._memory = ReplayMemory(settings.replay_size)
        self._block = (settings.updates_per_episode, settings.batch_size)
        self._discount, self._rng = settings.discount, rng


class QLearner(_Learner):
    """The network gives the Q-value (7) of each action, and learns of the one that was taken."""

    def remember(self, state: np.ndarray, action: np.ndarray, reward: np.ndarray) -> None:
        """Store each step but a run's last, whose state is needed as the one that follows."""
        self._memory.add(state[:, :-1], action[:, :-1], reward[:, :-1], state[:, 1:])

    def learn(self, learning_rate: float) -> None:
        """Take a block of updates towards the reward plus the next state's best value (8)."""
        slots = self._memory.draw_slots(self._block, self._rng)
        self.fitter.fit_transitions(self._memory.parts, slots, self._discount, learning_rate)


class _OfferLearner(_Learner):
    """The network gives what each ratio earns the improved aggregator, if it is held for a day.

    One hour's reward would mislead: a higher offer gets the credit for a discharge that it only
    brings forward. All ratios are played on the same days and learned at once, so that little
    noise is left in their differences. No offer changes the next price, which is all that this
    aggregator sees, so the next state's value is left out.
    """

    def remember(self, state: np.ndarray, offer_rewards: np.ndarray) -> None:
        """Store each state with what every ratio would have earned in it."""
        self._memory.add(state, offer_rewards)

    def learn(self, learning_rate: float) -> None:
        """Take a block of updates towards those rewards."""
        state, offer_rewards = self._memory.sample(self._block, self._rng)
        self.fitter.fit(state, offer_rewards, learning_rate)


class LevelLearner(_Learner):
    """The network gives the worth of ending the hour at each level of charge.

    An action's Q-value is its known reward plus the worth of the level it leads to (9). Prices do
    not depend on the battery, so one observed hour teaches all levels and actions at once.
    """

    def __init__(
        self, features: int, battery: Battery, settings: Training, rng: np.random.Generator
    ) -> None:
        super().__init__(features, len(battery.levels), settings, rng)

    def remember(self, state: np.ndarray, action_rewards: np.ndarray) -> None:
        """Store each state with the next one, and with the rewards of all actions there."""
        self._memory.add(state[:, :-1], state[:, 1:], action_rewards[:, 1:])

    def learn(self, learning_rate: float) -> None:
        """Take a block of updates towards the best that each level can do next hour (10)."""
        state, next_state, next_rewards = self._memory.sample(self._block, self._rng)
        # Levels and actions go first, so that each maximum runs over long contiguous rows.
        rewards, ahead = (
            each.reshape(-1, each.shape[-1]).T.copy()
            for each in (next_rewards, self.fitter.network.values(next_state))
        )
        worth = best_from_each_level(rewards, ahead)
        # Only differences between levels decide, so the network is spared their mean (10).
        wanted = LOOKAHEAD_DISCOUNT * (worth - worth.mean(axis=0))
        self.fitter.fit(state, wanted.T.reshape(*self._block, -1), learning_rate)
