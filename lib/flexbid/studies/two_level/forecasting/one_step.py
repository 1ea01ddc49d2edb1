"""Forecasts of the next interval by the paper's networks and by simple models.

The paper's networks read levels on the scale of (2). Ours, the *relative* networks, have the same
layers, and read changes from the last value together with the days before.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from sklearn.linear_model import Ridge

from flexbid.errors import FlexbidError
from flexbid.studies.two_level.forecasting.networks import (
    AUTOENCODER,
    NETWORKS,
    Examples,
    Trained,
    Training,
)
from flexbid.studies.two_level.forecasting.preprocessing import (
    Windows,
    make_windows,
    without_outliers,
)
from flexbid.studies.two_level.params import NetworkParams

# From the examples to a forecast for each of them, in the series' unit.
Model = Callable[[Windows], np.ndarray]
RELATIVE = {network: f"relative_{network}" for network in NETWORKS}  # Their names as models.
_RIDGE_STRENGTHS = (1.0, 10.0, 100.0, 1e3, 1e4)
# One ridge penalty serves all inputs, so these factors bring their spread near that of the lags.
_FEATURE_FACTOR, _HOUR_FACTOR = 10, 3
_USUAL_UNITS = 3  # A series strays from its usual value by some three times its next step.


@dataclass(frozen=True)
class OneStep:
    """Every model's forecast of every example, in the series' unit."""

    windows: Windows
    forecasts: dict[str, np.ndarray]  # By model: seed, example. A simple model has one row.
    losses: np.ndarray  # The first seed's autoencoder: its learning curve,
    reconstruction_error: pd.Series  # and its mean error over each window, on the scale of (2).

    def series(self, model: str, part: str = "test") -> pd.Series:
        """The first seed's forecast."""
        rows = self.windows.rows(part)
        return pd.Series(self.forecasts[model][0, rows], self.windows.times[rows])

    def with_models(self, models: Mapping[str, Model]) -> "OneStep":
        """The same with further models, each of which should learn from training rows alone."""
        added, count = {}, len(self.windows.actual)
        for name, model in models.items():
            if name in self.forecasts:
                raise FlexbidError(f"there is a model {name!r} already: choose another name")
            forecast = np.asarray(model(self.windows), float)
            if forecast.shape != (count,) or not np.isfinite(forecast).all():
                raise FlexbidError(
                    f"the model {name!r} must return a finite number for each of the {count:,} "
                    f"windows, and its result has the shape {forecast.shape}"
                )
            added[name] = forecast[None]
        return replace(self, forecasts=self.forecasts | added)


def windows_of(
    kind: str, series: pd.Series, drivers: pd.DataFrame, parts: pd.Series, params: NetworkParams
) -> Windows:
    """The examples of the `load`, or of the `price`, which loses its outliers first."""
    if kind == "price":
        series = without_outliers(series, parts, params.price_outlier_fence)
    return make_windows(series, drivers, parts, params.window_steps, params.explained_variance)


def for_price_levels(params: NetworkParams) -> NetworkParams:
    """The longer training of the paper's networks on the price."""
    epochs = params.price_epochs_factor * params.max_epochs
    return params.model_copy(update={"max_epochs": epochs, "patience": params.price_patience})


def trainings(network: str, params: NetworkParams, seed: int) -> list[Training]:
    """One training for each of the network's seeds. All networks get the same seeds."""
    settings = params.model_dump(
        include={"units", "learning_rate", "batch_size", "max_epochs", "patience"}
    )
    seeds = np.random.SeedSequence(seed).generate_state(params.seeds) // 2
    return [Training(network, int(drawn), **settings) for drawn in seeds]


def level_examples(windows: Windows) -> Examples:
    """The paper's inputs and targets: the series on the scale of (2), and the components."""
    series, target = (_scaled(windows, each) for each in (windows.history, windows.actual))
    return Examples(
        np.concatenate([series[:, :, :1], windows.components], axis=2).astype("float32"),
        target[:, None].astype("float32"),
        windows.rows("training"),
        windows.rows("validation"),
    )


def from_level(windows: Windows, level: np.ndarray) -> np.ndarray:
    """Back from the scale of (2) to the series' unit."""
    return windows.lowest + (windows.highest - windows.lowest) * level


def network_examples(windows: Windows) -> Examples:
    """The relative networks' inputs: changes from the last value, in units of volatility.

    On the scale of (2) alone, one price spike leaves ordinary moves too small to learn.
    """
    history, unit = windows.history, _unit(windows)[:, None, None]
    series, earlier, usual = history[:, :, :1], history[:, :, 1:], history[:, :, 3:]
    channels = [
        (series - series[:, -1:]) / unit,
        (earlier - earlier[:, -2:-1]) / unit,
        (series - usual) / (_USUAL_UNITS * unit),
        _scaled(windows, series),
        windows.components,
    ]
    return Examples(
        np.concatenate(channels, axis=2).astype("float32"),
        _change(windows)[:, None].astype("float32"),
        windows.rows("training"),
        windows.rows("validation"),
    )


def from_network(windows: Windows, change: np.ndarray) -> np.ndarray:
    """Back from the scale of `network_examples`, with examples last, to the series' unit."""
    return _last(windows) + _unit(windows) * change


def linear_forecast(windows: Windows) -> np.ndarray:
    """Ridge regression on the relative networks' inputs, over `long_history`.

    Validation chooses its strength.
    """
    history = windows.history if windows.long_history is None else windows.long_history
    lags = (history - _last(windows)[:, None, None]) / windows.volatility[:, None, None]
    hours = np.eye(24)[windows.times.hour]
    inputs = np.column_stack(
        [lags.reshape(len(lags), -1), _FEATURE_FACTOR * windows.features, _HOUR_FACTOR * hours]
    )
    training, validation = windows.rows("training"), windows.rows("validation")
    fits = (Ridge(a).fit(inputs[training], _change(windows)[training]) for a in _RIDGE_STRENGTHS)
    return min(
        (from_network(windows, fit.predict(inputs)) for fit in fits),
        key=lambda forecast: np.square(forecast - windows.actual)[validation].mean(),
    )


def linear_on_levels(windows: Windows) -> np.ndarray:
    """Least squares on just what the paper's networks see."""
    examples = level_examples(windows)
    inputs, rows = examples.windows.reshape(len(windows.actual), -1), examples.training
    # The components of the calendar repeat each other from step to step, hence a trace of ridge.
    fit = Ridge(1e-3).fit(inputs[rows].astype(float), examples.targets[rows, 0])
    return from_level(windows, fit.predict(inputs))


def one_step_jobs(
    windows: Windows, params: NetworkParams, seed: int, relative: bool = False
) -> list[tuple[Examples, Training]]:
    """The trainings of the paper's four networks, or of the relative ones, by network and seed."""
    examples = network_examples(windows) if relative else level_examples(windows)
    return [(examples, job) for network in NETWORKS for job in trainings(network, params, seed)]


def collect_one_step(
    windows: Windows, runs: Sequence[Trained], relative_runs: Sequence[Trained] = ()
) -> OneStep:
    """The forecasts of the simple models, and of the networks from the runs of `one_step_jobs`."""
    forecasts = _simple_forecasts(windows)
    forecasts |= dict(zip(NETWORKS, from_level(windows, _by_network(runs)), strict=True))
    if relative_runs:
        ours = from_network(windows, _by_network(relative_runs))
        forecasts |= dict(zip(RELATIVE.values(), ours, strict=True))
    autoencoder = runs[NETWORKS.index(AUTOENCODER) * len(runs) // len(NETWORKS)]
    missed = autoencoder.reconstructions - _scaled(windows, windows.history[:, :, 0])
    error = pd.Series(np.abs(missed).mean(axis=1), windows.times)
    return OneStep(windows, forecasts, autoencoder.losses, error)


def _simple_forecasts(windows: Windows) -> dict[str, np.ndarray]:
    return {
        "persistence": _last(windows)[None],
        "seasonal_naive": windows.history[None, :, -1, 1],
        "linear_on_levels": linear_on_levels(windows)[None],
        "linear": linear_forecast(windows)[None],
    }


def _by_network(runs: Sequence[Trained]) -> np.ndarray:
    """The outputs by network, seed and example."""
    outputs = np.array([run.forecasts[:, 0] for run in runs])
    return outputs.reshape(len(NETWORKS), -1, outputs.shape[1])


def _scaled(windows: Windows, values: np.ndarray) -> np.ndarray:
    return (values - windows.lowest) / (windows.highest - windows.lowest)


def _last(windows: Windows) -> np.ndarray:
    return windows.history[:, -1, 0]


def _unit(windows: Windows) -> np.ndarray:
    """Twice the volatility, in which most steps lie between -1 and 1."""
    return 2 * windows.volatility


def _change(windows: Windows) -> np.ndarray:
    return (windows.actual - _last(windows)) / _unit(windows)
