"""The paper's four networks in Keras, and their training with early stopping.

Keras's LSTM layer is equations (3)-(8), with ReLU for tanh as in section IV-A.
"""

import functools
import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from flexbid.errors import FlexbidError
from flexbid.neural import load_tensorflow
from flexbid.studies.two_level.forecasting._adam import Adam
from flexbid.studies.two_level.forecasting.unrolled_lstm import unrolled_lstm_class

AUTOENCODER = "lstm_autoencoder"
NETWORKS = ("lstm", "cnn", "cnn_lstm", AUTOENCODER)
_FILTERS, _KERNEL = 64, 3
_PREDICTION_BATCH = 256
_LONGEST_UNROLLED = 24  # Unrolling makes an epoch faster and tracing slower.
_UPDATES_WORTH_TRACING = 20
_ONE_AT_A_TIME = threading.Lock()  # A traced network is shared by all threads of a process.


@dataclass(frozen=True)
class Examples:
    """Channel 0 of a window is the series itself, which the autoencoder reconstructs."""

    windows: np.ndarray  # example, step, channel
    targets: np.ndarray  # example, step ahead
    training: np.ndarray  # Positions of the examples to learn from,
    validation: np.ndarray  # and of those that stop the training.


@dataclass(frozen=True)
class Training:
    """Which of `NETWORKS` to train, from which seed, and with what settings."""

    network: str
    seed: int
    units: tuple[int, ...]  # The autoencoder's layers. Its rivals take the first two sizes.
    learning_rate: float
    batch_size: int
    max_epochs: int
    patience: int


@dataclass(frozen=True)
class Trained:
    """Outputs for every example, from the epoch with the lowest validation error."""

    forecasts: np.ndarray  # example, step ahead
    reconstructions: np.ndarray | None  # example, step
    losses: np.ndarray  # epoch, (training, validation): the forecast's mean squared error
    weights: tuple[np.ndarray, ...] = ()


def build_network(keras: Any, training: Training, examples: Examples) -> Any:
    """A Keras model from windows to `[forecast]`, or to `[forecast, reconstruction]`.

    It takes only its shapes from `examples`. The autoencoder is that of Figure 1.
    """
    layers, steps, ahead = keras.layers, examples.windows.shape[1], examples.targets.shape[1]

    def lstm(units: int, sequences: bool, repeated_input: bool = False) -> Any:
        options = {"activation": "relu", "return_sequences": sequences}
        if steps > _LONGEST_UNROLLED:
            return layers.LSTM(units, **options)
        return unrolled_lstm_class(keras)(units, repeated_input, **options)

    def convolution() -> Any:
        return layers.Conv1D(_FILTERS, _KERNEL, padding="causal", activation="relu")

    window = keras.Input(examples.windows.shape[1:])
    wide, narrow = training.units[:2]
    if training.network == AUTOENCODER:
        encoded = lstm(wide, True)(window)
        decoded = layers.RepeatVector(steps)(lstm(narrow, False)(encoded))
        for position, units in enumerate(training.units[2:]):
            decoded = lstm(units, True, repeated_input=position == 0)(decoded)
        outputs = layers.Dense(2)(decoded)
        return keras.Model(window, [outputs[:, -ahead:, 0], outputs[:, :, 1]])
    if training.network == "lstm":
        hidden = lstm(narrow, False)(lstm(wide, True)(window))
    elif training.network == "cnn":
        features = layers.Flatten()(convolution()(convolution()(window)))
        hidden = layers.Dense(narrow, activation="relu")(features)
    else:
        hidden = lstm(narrow, False)(convolution()(convolution()(window)))
    return keras.Model(window, [layers.Dense(ahead)(hidden)])


class _Learner:
    """A network and its optimiser. Tracing takes seconds, so a traced one serves many seeds."""

    def __init__(self, model: Any, training: Training, ahead: int, traced: bool) -> None:
        tf, self.model = _tensorflow(), model
        self._adam = Adam(tf, model.trainable_variables, training.learning_rate)

        def forward(window: Any) -> Any:
            return tf.nest.flatten(model(window))

        def step(batch: tuple[Any, Any]) -> Any:
            window, target = batch
            with tf.GradientTape() as tape:
                errors = [
                    tf.reduce_mean(tf.square(output - wanted))
                    for output, wanted in zip(
                        forward(window), (target, window[:, :, 0]), strict=False
                    )
                ]
                loss = tf.add_n(errors)
            self._adam.step(tape.gradient(loss, model.trainable_variables))
            return errors[0]

        def epoch(windows: Any, targets: Any) -> Any:
            """Each batch's error. A call from Python for each would add a millisecond to it."""
            batches = (windows, targets)
            return tf.map_fn(step, batches, parallel_iterations=1, fn_output_signature=tf.float32)

        self.epoch, self._forward = epoch, forward
        if traced:
            shapes = (model.input_shape[1:], (ahead,))
            any_count = [tf.TensorSpec((None, training.batch_size, *shape)) for shape in shapes]
            self.epoch = tf.function(epoch, input_signature=any_count, autograph=False)
            any_batch = [tf.TensorSpec(model.input_shape)]
            self._forward = tf.function(forward, input_signature=any_batch, autograph=False)

    def restart(self, weights: list[np.ndarray]) -> None:
        self.model.set_weights(weights)
        self._adam.restart()

    def predict(self, windows: np.ndarray) -> list[np.ndarray]:
        starts = range(0, len(windows), _PREDICTION_BATCH)
        batches = [self._forward(windows[start : start + _PREDICTION_BATCH]) for start in starts]
        return [np.concatenate(output).astype(float) for output in zip(*batches, strict=True)]


@functools.cache
def _tensorflow() -> Any:
    """Seeded only once: seeding TensorFlow makes it optimise every traced function anew."""
    return load_tensorflow(0)


@functools.lru_cache(maxsize=2)
def _traced(training: Training, window_shape: tuple[int, ...], ahead: int) -> _Learner:
    none = np.arange(0)
    shapes = Examples(np.empty((0, *window_shape)), np.empty((0, ahead)), none, none)
    return _Learner(build_network(_tensorflow().keras, training, shapes), training, ahead, True)


def _shared_learner(training: Training, windows: np.ndarray, ahead: int) -> _Learner:
    architecture = replace(training, seed=0, max_epochs=0, patience=0)
    return _traced(replace(architecture, units=tuple(training.units)), windows.shape[1:], ahead)


@contextmanager
def _in_fixed_order() -> Iterator[Any]:
    """TensorFlow, for one caller at a time, and with its operations in a fixed order.

    Its usual executor orders them by how long they have taken, which changes the rounding from run
    to run. This executor hangs if the loop of an epoch calls another `tf.function`.
    """
    with _ONE_AT_A_TIME:
        tf = _tensorflow()
        with tf.experimental.function_executor_type("SINGLE_THREADED_EXECUTOR"):
            yield tf


def train(job: tuple[Examples, Training]) -> Trained:
    """Train one network by Adam, and keep the weights of its best epoch.

    The loss is the mean squared error of the forecast, plus that of the reconstruction for the
    autoencoder. The result depends on the job alone, and not on what was trained before it.
    """
    examples, training = job
    windows, targets = examples.windows.astype("float32"), examples.targets.astype("float32")
    size, ahead = min(training.batch_size, len(examples.training)), targets.shape[1]
    with _in_fixed_order() as tf:
        random.seed(training.seed)  # Keras draws the seeds of a layer's first weights from here.
        untrained = build_network(tf.keras, training, examples)
        if training.max_epochs * (len(examples.training) // size) > _UPDATES_WORTH_TRACING:
            learner = _shared_learner(replace(training, batch_size=size), windows, ahead)
            learner.restart(untrained.get_weights())
        else:
            learner = _Learner(untrained, training, ahead, traced=False)

        shuffler = np.random.default_rng(training.seed)
        losses, lowest, best_epoch, best_weights = [], np.inf, 0, None
        for epoch in range(training.max_epochs):
            order = shuffler.permutation(examples.training)
            batches = order[: len(order) // size * size].reshape(-1, size)  # One shape, one trace.
            training_loss = np.mean(learner.epoch(windows[batches], targets[batches]))
            forecasts = learner.predict(windows[examples.validation])[0]
            loss = np.square(forecasts - targets[examples.validation]).mean()
            losses.append((training_loss, loss))
            if loss < lowest:
                lowest, best_epoch, best_weights = loss, epoch, learner.model.get_weights()
            if epoch - best_epoch >= training.patience:
                break
        if best_weights is None:
            raise FlexbidError(
                f"the {training.network} diverged: lower two_level.networks.learning_rate"
            )
        learner.model.set_weights(best_weights)
        forecasts, *rest = learner.predict(windows)
    curve = np.array(losses, dtype=float)
    return Trained(forecasts, rest[0] if rest else None, curve, tuple(best_weights))


def predict(training: Training, trained: Trained, windows: np.ndarray) -> np.ndarray:
    """A trained network's forecasts for new windows, by example and step ahead."""
    with _in_fixed_order():
        learner = _shared_learner(training, windows, trained.forecasts.shape[1])
        learner.model.set_weights(list(trained.weights))
        return learner.predict(windows.astype("float32"))[0]
