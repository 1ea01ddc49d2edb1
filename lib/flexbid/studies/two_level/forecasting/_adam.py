"""Adam with a clipped gradient, through TensorFlow's own operation for a whole update.

The steps are those of `keras.optimizers.Adam`, which takes some thirty operations for each array
of weights. For networks as small as these, that is up to a third of the training's time.
"""

from collections.abc import Sequence
from typing import Any

_MEAN_DECAY, _SQUARE_DECAY, _EPSILON = 0.9, 0.999, 1e-7
# ReLU leaves an LSTM's state unbounded, and one price spike can then wreck the weights.
_LONGEST_GRADIENT = 1.0


class Adam:
    """Updates these Keras weights. `tf` is TensorFlow, which is imported only on demand."""

    def __init__(self, tf: Any, weights: Sequence[Any], learning_rate: float) -> None:
        self._tf, self._weights, self._learning_rate = tf, weights, learning_rate
        self._means = [tf.Variable(tf.zeros(each.shape)) for each in weights]
        self._squares = [tf.Variable(tf.zeros(each.shape)) for each in weights]
        self._steps = tf.Variable(0.0)

    def restart(self) -> None:
        """Forget all earlier steps."""
        for variable in (*self._means, *self._squares, self._steps):
            variable.assign(self._tf.zeros_like(variable))

    def step(self, gradients: Sequence[Any]) -> None:
        """Take one step, from the loss's slopes in each of the weights."""
        gradients, _ = self._tf.clip_by_global_norm(gradients, _LONGEST_GRADIENT)
        steps = self._steps.assign_add(1.0)
        for weight, mean, square, gradient in zip(
            self._weights, self._means, self._squares, gradients, strict=True
        ):
            self._tf.raw_ops.ResourceApplyAdam(
                var=weight.value.handle,
                m=mean.handle,
                v=square.handle,
                beta1_power=_MEAN_DECAY**steps,
                beta2_power=_SQUARE_DECAY**steps,
                lr=self._learning_rate,
                beta1=_MEAN_DECAY,
                beta2=_SQUARE_DECAY,
                epsilon=_EPSILON,
                grad=gradient,
            )
