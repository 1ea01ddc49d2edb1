"""A block of Adam's steps on the Huber loss, as one compiled loop.

The networks are so small that Keras spends most of its time between their matrix products. The
tests hold these loops to Keras.

`sizes` are the numbers of inputs, hidden units and outputs. `weights` is one flat array, in which
each layer's matrix is followed by its bias, and `gradient` is laid out alike. `signals` holds the
values of each layer in turn, by example and unit, and `slopes` the loss's slope by each of them.
All numbers are 32-bit floats.
"""

import numpy as np
import scipy.linalg  # noqa: F401  (Numba calls its BLAS, which a limit on threads must find.)

from flexbid.compiled import compiled

ADAM_DECAYS = (0.9, 0.999)
_MEAN_RATE, _SQUARE_RATE = (np.float32(1 - decay) for decay in ADAM_DECAYS)
_ADAM_EPSILON = np.float32(1e-7)
_NEGLIGIBLE = np.float32(1e-30)  # Smaller numbers decay into subnormal ones, which are slow.
_ZERO, _ONE = np.float32(0), np.float32(1)


@compiled
def fit_targets(
    sizes: np.ndarray,
    weights: np.ndarray,
    moments: np.ndarray,
    step_sizes: np.ndarray,
    states: np.ndarray,
    targets: np.ndarray,
) -> None:
    """Update `weights` and Adam's two `moments` in place, once for each of `step_sizes`.

    `states` and `targets` are by batch, example and unit. A NaN target leaves its output free.
    """
    examples, top = states.shape[1], len(sizes) - 1
    signals, slopes, gradient = _scratch(sizes, examples, len(weights))
    values, value_slopes = _layer(sizes, top, signals), _layer(sizes, top, slopes)
    rows = np.arange(examples)
    for batch in range(len(step_sizes)):
        _forward(sizes, top, weights, states[batch], rows, signals)
        for example in range(examples):
            for output in range(sizes[top]):
                error = values[example, output] - targets[batch, example, output]
                value_slopes[example, output] = _huber_slope(error, examples)
        _backward(sizes, top, weights, signals, slopes, gradient)
        _adam(weights, moments[0], moments[1], gradient, step_sizes[batch])


@compiled
def fit_transitions(
    sizes: np.ndarray,
    weights: np.ndarray,
    moments: np.ndarray,
    step_sizes: np.ndarray,
    memory: tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray],
    slots: np.ndarray,
    discount: float,
) -> None:
    """As `fit_targets`, towards the reward plus the next state's best value: equation (8).

    `memory` holds states, actions, rewards and next states, and `slots` the rows of each batch.
    The target network has the weights from before the first batch.
    """
    states, actions, rewards, next_states = memory
    examples, top, target_weights = slots.shape[1], len(sizes) - 1, weights.copy()
    signals, slopes, gradient = _scratch(sizes, examples, len(weights))
    ahead = _layer(sizes, top, signals)
    taken, wanted = np.empty(examples, np.float32), np.empty(examples, np.float32)
    for batch in range(len(step_sizes)):
        rows = slots[batch]
        _forward(sizes, top, target_weights, next_states, rows, signals)
        for action in range(1, sizes[top]):  # The first column becomes the best value.
            for example in range(examples):
                ahead[example, 0] = max(ahead[example, 0], ahead[example, action])
        for example in range(examples):
            taken[example] = actions[rows[example]]
            wanted[example] = rewards[rows[example]] + np.float32(discount) * ahead[example, 0]
        _forward(sizes, top - 1, weights, states, rows, signals)
        _through_taken_actions(sizes, weights, taken, wanted, signals, slopes, gradient)
        _backward(sizes, top - 1, weights, signals, slopes, gradient)
        _adam(weights, moments[0], moments[1], gradient, step_sizes[batch])


@compiled
def _scratch(sizes: np.ndarray, examples: int, weights: int) -> tuple[np.ndarray, ...]:
    """Room for the signals, their slopes and the gradient."""
    cells = examples * sizes.sum()
    return np.empty(cells, np.float32), np.empty(cells, np.float32), np.empty(weights, np.float32)


@compiled
def _layer(sizes: np.ndarray, layer: int, signals: np.ndarray) -> np.ndarray:
    """One layer's part of the signals or slopes, by example and unit. Layer 0 is the inputs."""
    examples = len(signals) // sizes.sum()
    start = examples * sizes[:layer].sum()
    return signals[start : start + examples * sizes[layer]].reshape(examples, sizes[layer])


@compiled
def _matrix_and_bias(
    sizes: np.ndarray, layer: int, weights: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The part of the weights or gradient that leads into a layer."""
    start, inputs, units = 0, sizes[layer - 1], sizes[layer]
    for earlier in range(1, layer):
        start += (sizes[earlier - 1] + 1) * sizes[earlier]
    end = start + inputs * units
    return weights[start:end].reshape(inputs, units), weights[end : end + units]


@compiled
def _forward(
    sizes: np.ndarray,
    top: int,
    weights: np.ndarray,
    states: np.ndarray,
    rows: np.ndarray,
    signals: np.ndarray,
) -> None:
    """Fill `signals` up to the layer `top`, from these rows of `states`."""
    below = _layer(sizes, 0, signals)
    for feature in range(sizes[0]):  # In this order, the processor fetches many rows at once.
        for example in range(len(rows)):
            below[example, feature] = states[rows[example], feature]
    for layer in range(1, top + 1):
        matrix, bias = _matrix_and_bias(sizes, layer, weights)
        above = _layer(sizes, layer, signals)
        np.dot(below, matrix, above)
        floor = _ZERO if layer < len(sizes) - 1 else np.float32(-np.inf)  # Outputs have no ReLU.
        for example in range(len(rows)):
            for unit in range(len(bias)):
                above[example, unit] = max(above[example, unit] + bias[unit], floor)
        below = above


@compiled
def _huber_slope(error: np.float32, examples: int) -> np.float32:
    return _ZERO if np.isnan(error) else min(max(error, -_ONE), _ONE) / np.float32(examples)


@compiled
def _through_taken_actions(
    sizes: np.ndarray,
    weights: np.ndarray,
    taken: np.ndarray,
    wanted: np.ndarray,
    signals: np.ndarray,
    slopes: np.ndarray,
    gradient: np.ndarray,
) -> None:
    """Go through the output layer and back. The loss has only one output of each example."""
    top = len(sizes) - 1
    matrix, bias = _matrix_and_bias(sizes, top, weights)
    matrix_slopes, bias_slopes = _matrix_and_bias(sizes, top, gradient)
    below, below_slopes = _layer(sizes, top - 1, signals), _layer(sizes, top - 1, slopes)
    units, actions = matrix.shape
    by_action, slopes_by_action = _transposed(matrix), np.zeros((actions, units), np.float32)
    bias_slopes[:] = 0
    for example in range(len(taken)):
        action, value = int(taken[example]), _ZERO
        for unit in range(units):
            value += below[example, unit] * by_action[action, unit]
        slope = _huber_slope(value + bias[action] - wanted[example], len(taken))
        bias_slopes[action] += slope
        for unit in range(units):
            slopes_by_action[action, unit] += slope * below[example, unit]
            below_slopes[example, unit] = slope * by_action[action, unit]
    for action in range(actions):
        for unit in range(units):
            matrix_slopes[unit, action] = slopes_by_action[action, unit]


@compiled
def _backward(
    sizes: np.ndarray,
    top: int,
    weights: np.ndarray,
    signals: np.ndarray,
    slopes: np.ndarray,
    gradient: np.ndarray,
) -> None:
    """Back-propagate the slopes of the layer `top` into `gradient`."""
    for layer in range(top, 0, -1):
        matrix_slopes, bias_slopes = _matrix_and_bias(sizes, layer, gradient)
        above, above_slopes = _layer(sizes, layer, signals), _layer(sizes, layer, slopes)
        floor = _ZERO if layer < len(sizes) - 1 else np.float32(-np.inf)
        bias_slopes[:] = 0
        for example in range(len(above)):
            for unit in range(len(bias_slopes)):
                slope = above_slopes[example, unit] * (above[example, unit] > floor)
                above_slopes[example, unit] = slope
                bias_slopes[unit] += slope
        np.dot(_layer(sizes, layer - 1, signals).T, above_slopes, matrix_slopes)
        if layer > 1:
            matrix, _ = _matrix_and_bias(sizes, layer, weights)
            np.dot(above_slopes, _transposed(matrix), _layer(sizes, layer - 1, slopes))


@compiled
def _transposed(matrix: np.ndarray) -> np.ndarray:
    """A copy, since BLAS and our own loops are faster along rows."""
    turned = np.empty(matrix.shape[::-1], np.float32)
    for row in range(len(turned)):
        for column in range(len(matrix)):
            turned[row, column] = matrix[column, row]
    return turned


@compiled
def _adam(
    weights: np.ndarray,
    means: np.ndarray,
    squares: np.ndarray,
    gradient: np.ndarray,
    step_size: np.float32,
) -> None:
    for place in range(len(weights)):
        slope = gradient[place]
        mean = means[place] + _MEAN_RATE * (slope - means[place])
        square = squares[place] + _SQUARE_RATE * (slope * slope - squares[place])
        weights[place] -= step_size * mean / (np.sqrt(square) + _ADAM_EPSILON)
        means[place] = mean if abs(mean) > _NEGLIGIBLE else _ZERO
        squares[place] = square if square > _NEGLIGIBLE else _ZERO
