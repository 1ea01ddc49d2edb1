"""Scenarios of tomorrow's day-ahead prices, from the prices before them."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg, stats

from flexbid.arena._price_guess import LEAD_DAYS, guess_prices
from flexbid.arena.flex.devices import repeats_of

_ERROR_HALF_LIFE_DAYS = 21
_SHRINKAGE = 0.4  # Of the errors' covariance, towards one that is the same all day.
_RECALLED_DAYS, _RECALLED_SHARE = 40, 0.9
_TAIL_FREEDOM = 6  # Degrees of freedom of Student's t.
_KNOTS = np.linspace(-2.3, 2.3, 13)  # Normal scores at which the prices' quantiles are taken.
_FAR = 20.0  # Standard deviations beyond the outer knots, to which the scale runs on straight.
_FEW_LEVELS = 12


def price_scenarios(
    price: np.ndarray,
    weekdays: np.ndarray,
    count: int,
    random: np.random.Generator,
    known: Sequence[np.ndarray] = (),
) -> np.ndarray:
    """`count` draws of the next day's prices, as scenarios by slots.

    `price` is days by slots, without gaps. `weekdays` has one more entry, for the next day: 0 is
    Monday, and a holiday counts as a Sunday. Each table of `known` inputs has that day too.

    Prices are mapped to normal scores, which tames spikes and keeps plateaus.
    The scores are forecast by a ridge regression, errors are drawn
    from Student's t with the covariance of past errors or around one of them, and the sums are
    mapped back.
    """
    if (repeats := repeats_of(price[-7:])) > 1:
        known = [table[:, ::repeats] for table in known]
        hourly = price_scenarios(price[:, ::repeats], weekdays, count, random, known)
        return hourly.repeat(repeats, axis=1)
    levels = np.unique(price)
    if len(levels) == 1:
        return np.full((count, price.shape[1]), levels[0])
    quantiles = np.quantile(price, stats.norm.cdf(_KNOTS))
    prices = np.r_[quantiles[0] - _FAR * price.std(), quantiles, quantiles[-1] + _FAR * price.std()]
    knots = np.r_[_KNOTS[0] - _FAR, _KNOTS, _KNOTS[-1] + _FAR]
    distinct, tied = np.unique(prices, return_inverse=True)
    scores = np.interp(price, distinct, np.bincount(tied, knots) / np.bincount(tied))

    guess = guess_prices(scores, weekdays, known)
    forecast, errors = guess[-1], (scores - guess[:-1])[min(LEAD_DAYS, len(scores) - 1) :]
    normal = random.standard_normal((count, len(forecast))) @ _covariance_root(errors).T
    # Real errors have shapes that no covariance describes, so every other draw is near a real one.
    recalled = random.choice(errors[-_RECALLED_DAYS:], len(normal[::2]))
    normal[::2] = _RECALLED_SHARE * recalled + np.sqrt(1 - _RECALLED_SHARE**2) * normal[::2]
    tails = np.sqrt((_TAIL_FREEDOM - 2) / random.chisquare(_TAIL_FREEDOM, (count, 1)))
    # A curve suffers most when the whole day's level breaks away, so that risk counts twice.
    normal += errors.mean(axis=1).std() * random.standard_normal((count, 1))
    drawn = np.interp(forecast + tails * normal, knots, prices)
    if len(levels) > _FEW_LEVELS:
        return drawn
    return levels[np.searchsorted((levels[1:] + levels[:-1]) / 2, drawn)]  # A tariff's levels.


def _covariance_root(errors: np.ndarray) -> np.ndarray:
    """A square root of the covariance between slots, in which recent errors count most."""
    days, slots = errors.shape
    weights = 0.5 ** (np.arange(days)[::-1] / _ERROR_HALF_LIFE_DAYS)
    errors = errors * np.sqrt(weights / weights.mean())[:, None]
    level = errors.mean(axis=1, keepdims=True)
    size = np.sqrt(np.square(errors - level).mean(axis=0))
    size = (size + size.mean()) / 2 + 1e-9
    shape = (errors - level) / size
    by_lag = [(shape[:, lag:] * shape[:, : slots - lag]).sum() / shape.size for lag in range(slots)]
    steady = linalg.toeplitz(by_lag) * np.outer(size, size) + np.square(level).mean()
    covariance = (1 - _SHRINKAGE) * errors.T @ errors / days + _SHRINKAGE * steady
    return np.linalg.cholesky(covariance + 1e-8 * np.eye(slots))
