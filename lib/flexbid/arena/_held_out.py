"""Learning from a year of days while finding out how well the last weeks would have been foretold.

An ensemble has a few members, and each leaves out other recent days. So one fit gives both a model
that has seen every day, and predictions of recent days by a member that has not seen them.
"""

import numpy as np
from scipy.ndimage import uniform_filter1d
from sklearn.ensemble import ExtraTreesRegressor

MEMBERS = 3
_FOLDS, _FOLD_DAYS = 6, 2  # Neighbouring days are alike, so they are held out together.
_RECENT_DAYS = 60
_HALF_LIFE_DAYS, _OLD_DAYS_WEIGHT = 40, 0.15


class Examples:
    """The slots to learn from, in the order of `table[is_known]` for a table of days by slots.

    `weight` favours recent days. `left_out_by` is the member that does not see an example, or -1.
    """

    def __init__(self, is_known: np.ndarray) -> None:
        day, self._slot = np.nonzero(is_known)
        self._slots = is_known.shape[1]
        counted = np.cumsum(is_known.any(axis=1))  # Days without a load do not count.
        age = counted[-1] - counted[day]
        self.weight = _OLD_DAYS_WEIGHT + 0.5 ** (age / _HALF_LIFE_DAYS)
        member, is_rest = np.divmod(age // _FOLD_DAYS % _FOLDS, _FOLDS // MEMBERS)
        self.left_out_by = np.where((age < _RECENT_DAYS) & (is_rest == 0), member, -1)
        self.is_held_out = self.left_out_by >= 0

    def chances(self) -> np.ndarray:
        """Members by examples: the weights, with 0 for what a member leaves out."""
        return self.weight * (self.left_out_by != np.arange(MEMBERS)[:, None])

    def unseen(self, predictions: np.ndarray) -> np.ndarray:
        """From members by held-out examples, the prediction of the one that left each out."""
        return np.choose(self.left_out_by[self.is_held_out], list(predictions))

    def typical_by_slot(self, errors: np.ndarray) -> np.ndarray:
        """The median size of the held-out examples' errors, smoothed over three hours."""
        sizes, slot = np.abs(errors), self._slot[self.is_held_out]
        typical = [np.median(sizes[slot == s] if s in slot else sizes) for s in range(self._slots)]
        return uniform_filter1d(typical, 3 * self._slots // 24, mode="wrap").clip(0)


class Forests:
    """A forest of extra trees for each row of `chances`, grown on at most `rows` examples."""

    def __init__(
        self,
        inputs: np.ndarray,
        target: np.ndarray,
        chances: np.ndarray,
        trees: int,
        rows: int,
        feature_share: float = 0.3,
    ) -> None:
        self._forests = []
        for seed, chance in enumerate(chances):
            drawn = sample(chance, rows, seed)
            forest = ExtraTreesRegressor(
                trees, min_samples_leaf=2, max_features=feature_share, random_state=seed
            )
            self._forests.append(forest.fit(inputs[drawn], target[drawn]))

    def predict(self, inputs: np.ndarray) -> np.ndarray:
        """Forests by examples."""
        inputs = np.ascontiguousarray(inputs, np.float32)
        # A forest's own `predict` spends more time on checks and threads than on so few trees.
        return np.array(
            [
                np.mean([tree.predict(inputs, check_input=False) for tree in forest], axis=0)
                for forest in self._forests
            ]
        )


def sample(chance: np.ndarray, most: int, seed: int = 0) -> np.ndarray:
    """The positions of at most `most` different examples, drawn by their chances."""
    count = min(most, int(np.count_nonzero(chance)))
    return np.random.default_rng(seed).choice(len(chance), count, False, chance / chance.sum())
