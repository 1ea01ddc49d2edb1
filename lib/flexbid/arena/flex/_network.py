"""A few small neural networks, trained side by side on the absolute error.

They are NumPy's, because importing TensorFlow takes longer than all of their training.
"""

from itertools import pairwise

import numpy as np

_HIDDEN_UNITS = (48, 24)
_NETWORKS_IN_A_MEMBER = 2
# A day's errors hang together, so a year holds few independent examples. Training is kept short
# and the weights small, since longer training learns single days by heart.
_BATCH_ROWS, _STEPS = 128, 300
_RATE, _DECAY = 0.012, 0.7
_MOMENTUM, _SCALE_MEMORY = 0.9, 0.99
_SMALL_ERROR = 0.05  # Below this the loss is squared, so that its slope has no jump.
_FARTHEST = 5.0  # Standard deviations at which an input is cut off.


class Networks:
    """Two networks for each row of `chances`, which says how often they draw each example.

    `inputs` is examples by features, and `target` should vary by about 1. The first feature is a
    rough forecast of it. Each network corrects another share of that, so their errors differ.
    """

    def __init__(self, inputs: np.ndarray, target: np.ndarray, chances: np.ndarray) -> None:
        chances = np.tile(chances, (_NETWORKS_IN_A_MEMBER, 1))
        random, count = np.random.default_rng(0), len(chances)
        self._middle = np.median(inputs, axis=0)
        self._usual = np.abs(inputs - self._middle).mean(axis=0)
        self._usual[self._usual <= 1e-5 * np.abs(self._middle)] = np.inf
        tamed = self._tamed(inputs)
        self._centre, self._scale = tamed.mean(axis=0), tamed.std(axis=0) + np.float32(1e-6)
        sizes = (inputs.shape[1], *_HIDDEN_UNITS, 1)
        # A layer's last row is its bias.
        self._layers = [
            random.normal(0, before**-0.5, (count, before + 1, after)).astype(np.float32)
            for before, after in pairwise(sizes)
        ]
        self._layers[-1] *= 0.1
        shape = (_STEPS, _BATCH_ROWS)
        drawn = [random.choice(len(each), shape, p=each / each.sum()) for each in chances]
        self._shares = np.linspace(0, 1, count)[:, None]
        targets = (target - self._shares * inputs[:, 0]).astype(np.float32)
        self._train(self._standard(inputs), targets, np.stack(drawn, axis=1))

    def predict(self, inputs: np.ndarray) -> np.ndarray:
        """Rows of `chances` by examples: the mean of each row's networks."""
        parts = np.array_split(inputs, len(inputs) // 500 + 1)  # Each fits the cache.
        corrections = [self._activations(self._standard(part))[-1][..., 0] for part in parts]
        each = self._shares * inputs[:, 0] + np.hstack(corrections)
        return each.reshape(_NETWORKS_IN_A_MEMBER, -1, len(inputs)).mean(axis=0)

    def _tamed(self, inputs: np.ndarray) -> np.ndarray:
        """Linear near the median and a square root far from it, so that spikes do not dominate."""
        away = ((inputs - self._middle) / self._usual).astype(np.float32, copy=False)
        return away / np.sqrt(0.5 + np.abs(away))

    def _standard(self, inputs: np.ndarray) -> np.ndarray:
        return ((self._tamed(inputs) - self._centre) / self._scale).clip(-_FARTHEST, _FARTHEST)

    def _activations(self, standard: np.ndarray) -> list[np.ndarray]:
        found = [standard]
        for layer in self._layers:
            values = found[-1] @ layer[:, :-1]
            values += layer[:, -1:]
            found.append(values if layer is self._layers[-1] else np.maximum(values, 0, out=values))
        return found

    def _train(self, standard: np.ndarray, targets: np.ndarray, batches: np.ndarray) -> None:
        """Adam with weight decay, at a rate that falls to zero."""
        means, squares = ([np.zeros_like(layer) for layer in self._layers] for _ in range(2))
        for step, rows in enumerate(batches, start=1):
            *below, output = self._activations(standard[rows])
            wanted = np.take_along_axis(targets, rows, axis=1)[..., None]
            slope = ((output - wanted) / _SMALL_ERROR).clip(-1, 1)
            rate = _RATE * min(step / 20, 1 - step / len(batches))
            for place in reversed(range(len(self._layers))):
                layer, mean, square = self._layers[place], means[place], squares[place]
                by_weight = below[place].swapaxes(1, 2) @ slope
                gradient = np.concatenate([by_weight, slope.sum(axis=1, keepdims=True)], axis=1)
                if place:
                    slope = slope @ layer[:, :-1].swapaxes(1, 2) * (below[place] > 0)
                mean += (1 - _MOMENTUM) * (gradient - mean)
                square += (1 - _SCALE_MEMORY) * (gradient**2 - square)
                size = np.sqrt(square / (1 - _SCALE_MEMORY**step)) + 1e-6
                layer -= rate * (mean / size + _DECAY * layer)
