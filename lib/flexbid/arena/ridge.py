"""A ridge regression that aims at the median, because a bid is settled by its absolute error."""

from dataclasses import dataclass

import numpy as np

_REWEIGHTINGS = 4
_SMALLEST_ERROR = 0.15  # Of the mean error. Smaller ones are weighted alike, as in Huber's loss.
_CONSTANT = 1e-9  # A column that varies by less than this share of its size teaches nothing.


@dataclass(frozen=True)
class MedianRidge:
    """A linear model of the rows of a design matrix."""

    slopes: np.ndarray
    intercept: float

    @classmethod
    def fit(
        cls, design: np.ndarray, target: np.ndarray, weight: np.ndarray, penalty: float
    ) -> "MedianRidge":
        """Minimise the weighted absolute error, nearly, by reweighted least squares.

        `design` is rows by columns. A row whose `target` is NaN is left out. `penalty` weighs the
        squared slopes of the standardised columns, and counts like so many rows of weight one.
        """
        known = ~np.isnan(target)
        design, target, weight = design[known], target[known], weight[known]
        centre, scale = design.mean(axis=0), design.std(axis=0)
        scale[scale <= _CONSTANT * np.abs(centre)] = np.inf
        standard = np.ones((len(target), len(centre) + 1))
        np.subtract(design, centre, out=standard[:, :-1])
        standard[:, :-1] /= scale
        ridge = np.diag(np.r_[np.full(len(centre), penalty), 0])
        current, rooted = weight, np.empty_like(standard)
        for _ in range(_REWEIGHTINGS + 1):
            np.multiply(standard, np.sqrt(current)[:, None], out=rooted)
            found = np.linalg.solve(rooted.T @ rooted + ridge, standard.T @ (current * target))
            error = np.abs(target - standard @ found)
            if not error.any():
                break
            current = weight / np.maximum(error, _SMALLEST_ERROR * error.mean())
            current *= weight.sum() / current.sum()
        slopes = found[:-1] / scale
        return cls(slopes, float(found[-1] - centre @ slopes))

    def predict(self, design: np.ndarray) -> np.ndarray:
        """One value for each row."""
        return design @ self.slopes + self.intercept
