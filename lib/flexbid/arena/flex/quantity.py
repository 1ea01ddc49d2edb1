"""The fixed quantities for a pool that does not answer the market's price."""

import numpy as np
from scipy import linalg
from sklearn.ensemble import ExtraTreesRegressor
from sklearn.metrics.pairwise import rbf_kernel

from flexbid.arena._held_out import sample
from flexbid.arena.baselines import Boosting, _Forecast
from flexbid.arena.features import Days, recent
from flexbid.arena.gate import Gate

_WEIGHTS = (0.3, 0.4, 0.3)  # Of the boosted trees, the kernel ridge and the forest.
_MOST_ROWS, _KERNEL_PENALTY = 2000, 1.0
_LEAD_DAYS = 7  # The first days have too little before them to learn from.
_HALF_LIFE_DAYS, _OLD_DAYS_WEIGHT, _EVENT_WEIGHT = 45, 0.15, 4
_FARTHEST = 4.0  # Standard deviations at which a feature is cut off, and the clock's radius.


class Quantity(Boosting):
    """The arena's `boosting`, averaged with two other learners on the same features.

    A kernel ridge learns what the regression misses, as the boosted trees do, but smoothly. A
    forest of extra trees learns how the load departs from its mean of the last week, so it does
    not share the regression's faults. Both are fitted on a sample of the intervals that favours
    recent days and events.
    """

    def fit(self, gate: Gate) -> None:
        """Learn from up to two years before the gate."""
        super().fit(gate)
        forecast, days = self._ridges.fitted, self._ridges.fitted.days
        load, table = self._ridges.scaled(days.load_kw), self._ridges.table(forecast)
        rows = _sample(days)
        self._centre, self._size = table[rows].mean(axis=0), table[rows].std(axis=0) + 1e-9
        self._known = self._points(table[rows], days)
        self._duals = _kernel_ridge(self._known, (load - forecast.value).ravel()[rows])
        self._forest = ExtraTreesRegressor(30, min_samples_leaf=3, max_features=0.4, random_state=0)
        self._forest.fit(table[rows], (load - self._last_week(days, forecast)).ravel()[rows])

    def _tomorrow(self, forecast: _Forecast) -> np.ndarray:
        days, table = forecast.days, self._ridges.table(forecast, slice(-1, None))
        forecasts = [
            super()._tomorrow(forecast),
            forecast.value[-1] + rbf_kernel(self._points(table, days), self._known) @ self._duals,
            self._last_week(days, forecast)[-1] + self._forest.predict(table),
        ]
        return np.average(forecasts, axis=0, weights=_WEIGHTS)

    def _last_week(self, days: Days, forecast: _Forecast) -> np.ndarray:
        mean = recent(self._ridges.scaled(days.load_kw), days)["days_7"]
        return np.where(np.isnan(mean), forecast.value, mean)

    def _points(self, table: np.ndarray, days: Days) -> np.ndarray:
        """Standardised features. The first is the slot, which is also placed on a circle."""
        angle = 2 * np.pi * table[:, 0] / days.load_kw.shape[1]
        standard = ((table - self._centre) / self._size).clip(-_FARTHEST, _FARTHEST)
        return np.c_[standard, _FARTHEST * np.sin(angle), _FARTHEST * np.cos(angle)]


def _kernel_ridge(points: np.ndarray, target: np.ndarray) -> np.ndarray:
    """The weight of each point, as scikit-learn's `KernelRidge` finds it in twice the time."""
    kernel = rbf_kernel(points)
    kernel[np.diag_indices(len(points))] += _KERNEL_PENALTY
    return linalg.cho_solve(linalg.cho_factor(kernel.T, lower=True, overwrite_a=True), target)


def _sample(days: Days) -> np.ndarray:
    """Positions in the flattened table of days by slots."""
    is_known = ~np.isnan(days.load_kw)
    measured = is_known.any(axis=1).cumsum()
    weight = _OLD_DAYS_WEIGHT + 0.5 ** (np.arange(len(is_known))[::-1] / _HALF_LIFE_DAYS)
    weight *= measured > min(_LEAD_DAYS, measured[-1] // 3)
    if days.signal is not None:
        weight *= np.where(days.signal.any(axis=1), _EVENT_WEIGHT, 1)
    return sample((weight[:, None] * is_known).ravel(), _MOST_ROWS)
