"""A two-layer perceptron trained by Levenberg-Marquardt, section 4.1.

The output layer is linear, so its weights are eliminated from each step exactly. What is left is
a system in the hidden weights alone, whose size does not grow with the number of outputs.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import linalg
from scipy.sparse.linalg import LinearOperator, cg

_VALIDATION_SHARE = 0.15
_PATIENCE = 6
_MAX_EPOCHS = 200
_FIRST_DAMPING, _LEAST_DAMPING, _MAX_DAMPING = 1e-3, 1e-9, 1e10
_DAMPING_FACTOR = 10
_FIRST_OUTPUT_SIZE = 0.1  # Small first output weights start the network near a constant.
_CONSTANT_RANGE = 1e-12
_MOST_WEIGHTS_TO_FACTORISE = 1500  # Larger systems are solved by conjugate gradients.
_STEP_TOLERANCE, _MAX_GRADIENT_STEPS = 1e-6, 500


class Weights(NamedTuple):
    """Each layer has a row for each of its units, with the bias last."""

    hidden: np.ndarray
    output: np.ndarray

    def activations(self, inputs: np.ndarray) -> np.ndarray:
        """The hidden units' outputs for each row of `inputs`: (samples, units)."""
        return np.tanh(_with_ones(inputs) @ self.hidden.T)

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        return _with_ones(self.activations(inputs)) @ self.output.T


class Scale(NamedTuple):
    """Maps each column's training range to [-1, 1]."""

    middle: np.ndarray
    half_range: np.ndarray

    @classmethod
    def of(cls, values: np.ndarray) -> "Scale":
        """The scale of these columns. A constant column is only centred."""
        half = np.ptp(values, axis=0) / 2
        return cls(values.min(axis=0) + half, np.where(half > _CONSTANT_RANGE, half, 1))

    def shrink(self, values: np.ndarray) -> np.ndarray:
        """The values on the scale of [-1, 1]."""
        return (values - self.middle) / self.half_range


@dataclass(frozen=True)
class Perceptron:
    """A trained network, which maps rows of inputs to rows of targets in their own units."""

    weights: Weights
    input_scale: Scale
    target_scale: Scale

    def __call__(self, inputs: np.ndarray) -> np.ndarray:
        scaled = self.weights(self.input_scale.shrink(inputs))
        return self.target_scale.middle + self.target_scale.half_range * scaled


def _with_ones(values: np.ndarray) -> np.ndarray:
    return np.column_stack([values, np.ones(len(values))])


class Linearisation:
    """The Levenberg-Marquardt equations at one set of weights, without forming the Jacobian J."""

    def __init__(self, weights: Weights, inputs: np.ndarray, targets: np.ndarray) -> None:
        self._weights, self._inputs = weights, _with_ones(inputs)
        active = weights.activations(inputs)
        self._features = _with_ones(active)
        self._gains = 1 - active**2  # The derivative of each unit's tanh, by sample.
        self._errors = targets - self._features @ weights.output.T
        self._fan_out = weights.output[:, :-1]
        self._coupling = self._fan_out.T @ self._fan_out  # How alike two units' effects are.
        self._factorises = weights.hidden.size <= _MOST_WEIGHTS_TO_FACTORISE
        if self._factorises:
            # How each hidden unit's activation moves with each of its own weights.
            moves = np.einsum("su,si->sui", self._gains, self._inputs).reshape(len(inputs), -1)
            self._hidden_block, self._cross_block = moves.T @ moves, moves.T @ self._features

    def step(self, damping: float) -> Weights:
        """The weights plus the solution x of (J'J + damping I) x = J'e, where e is the errors.

        For any change of the hidden weights, the best change of the output weights is a ridge
        regression on the activations. Substituting it leaves a system in the hidden weights.
        """
        features, now = self._features, self._weights
        inverse = np.linalg.inv(features.T @ features + damping * np.eye(features.shape[1]))
        gradient = self._to_weights(self._unexplained(self._errors @ self._fan_out, inverse))
        solve = self._factorise if self._factorises else self._iterate
        hidden = solve(gradient, inverse, damping).reshape(now.hidden.shape)
        left = features.T @ self._errors - features.T @ self._to_units(hidden) @ self._fan_out.T
        return Weights(now.hidden + hidden, now.output + (inverse @ left).T)

    def _to_units(self, change: np.ndarray) -> np.ndarray:
        """How a change of the hidden weights moves the activations, by sample and unit."""
        return self._gains * (self._inputs @ change.reshape(self._weights.hidden.shape).T)

    def _to_weights(self, by_unit: np.ndarray) -> np.ndarray:
        """The transpose of `_to_units`, as a flat array."""
        return ((self._gains * by_unit).T @ self._inputs).ravel()

    def _unexplained(self, by_unit: np.ndarray, inverse: np.ndarray) -> np.ndarray:
        """What is left of each column after its ridge regression on the activations."""
        return by_unit - self._features @ (inverse @ (self._features.T @ by_unit))

    def _factorise(self, gradient: np.ndarray, inverse: np.ndarray, damping: float) -> np.ndarray:
        system = self._cross_block @ -inverse @ self._cross_block.T
        system += self._hidden_block
        units, width = self._weights.hidden.shape
        by_pair_of_units = system.reshape(units, width, units, width)
        by_pair_of_units *= self._coupling[:, None, :, None]
        system.flat[:: len(system) + 1] += damping
        factor = linalg.cho_factor(system.T, overwrite_a=True, check_finite=False)
        return linalg.cho_solve(factor, gradient, check_finite=False)

    def _iterate(self, gradient: np.ndarray, inverse: np.ndarray, damping: float) -> np.ndarray:
        """Conjugate gradients, which need only products with the system.

        If the gains did not vary with the inputs, the system would be the Kronecker product of
        one matrix over the units and one over the inputs. Its inverse is the preconditioner.
        """

        def times_system(change: np.ndarray) -> np.ndarray:
            moved = self._unexplained(self._to_units(change), inverse)
            return self._to_weights(moved @ self._coupling) + damping * change

        over_units = self._coupling * (self._gains.T @ self._gains) / len(self._gains)
        unit_values, unit_axes = np.linalg.eigh(over_units)
        input_values, input_axes = np.linalg.eigh(self._inputs.T @ self._inputs)
        values = np.abs(np.outer(unit_values, input_values)) + damping

        def precondition(residual: np.ndarray) -> np.ndarray:
            rotated = unit_axes.T @ residual.reshape(values.shape) @ input_axes
            return (unit_axes @ (rotated / values) @ input_axes.T).ravel()

        shape = (len(gradient), len(gradient))
        # A step that is cut short is safe, because the caller keeps it only if the error falls.
        return cg(
            LinearOperator(shape, times_system, dtype=float),
            gradient,
            rtol=_STEP_TOLERANCE,
            maxiter=_MAX_GRADIENT_STEPS,
            M=LinearOperator(shape, precondition, dtype=float),
        )[0]


def train(
    inputs: np.ndarray, targets: np.ndarray, units: int, rng: np.random.Generator
) -> Perceptron:
    """A perceptron with `units` hidden units, fitted to rows of inputs and targets.

    Training stops once the error on a random held-out share has not fallen for several epochs, and
    the weights with the least such error are kept.
    """
    input_scale, target_scale = Scale.of(inputs), Scale.of(targets)
    x, y = input_scale.shrink(inputs), target_scale.shrink(targets)
    held_out, used = np.split(rng.permutation(len(x)), [int(np.ceil(_VALIDATION_SHARE * len(x)))])
    weights = Weights(
        rng.normal(0, 1 / np.sqrt(x.shape[1]), (units, x.shape[1] + 1)),
        rng.normal(0, _FIRST_OUTPUT_SIZE / np.sqrt(units), (y.shape[1], units + 1)),
    )
    damping, best, best_error, misses = _FIRST_DAMPING, weights, np.inf, 0
    for _ in range(_MAX_EPOCHS):
        weights, damping = _descend(weights, x[used], y[used], damping)
        if (error := _squared_error(weights, x[held_out], y[held_out])) < best_error:
            best, best_error, misses = weights, error, 0
        else:
            misses += 1
        if misses == _PATIENCE or damping > _MAX_DAMPING:
            break
    return Perceptron(best, input_scale, target_scale)


def _squared_error(weights: Weights, inputs: np.ndarray, targets: np.ndarray) -> float:
    return float(np.square(weights(inputs) - targets).sum())


def _descend(
    weights: Weights, inputs: np.ndarray, targets: np.ndarray, damping: float
) -> tuple[Weights, float]:
    """One epoch: raise the damping until a step lowers the error, then relax it."""
    local, error = Linearisation(weights, inputs, targets), _squared_error(weights, inputs, targets)
    while damping <= _MAX_DAMPING:
        try:
            moved = local.step(damping)
        except np.linalg.LinAlgError:  # Too little damping to outweigh rounding.
            moved = weights
        if _squared_error(moved, inputs, targets) < error:
            return moved, max(damping / _DAMPING_FACTOR, _LEAST_DAMPING)
        damping *= _DAMPING_FACTOR
    return weights, damping
