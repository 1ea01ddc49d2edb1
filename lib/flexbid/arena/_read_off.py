"""A step curve from a model that knows only each interval's own price."""

import numpy as np
from scipy import ndimage, optimize, stats

import flexbid.arena.features as features
from flexbid.arena._price_features import PriceContext, own_past
from flexbid.arena.bid import TICK, Bid, CurveBid
from flexbid.arena.features import Days
from flexbid.arena.gate import Gate

DEVIATION_OVER_MEDIAN_ERROR = 1.5
_READINGS = 30
_WIDENING = 1.3  # The readings reach this much further than the guess has lately missed.


def own_price_table(
    days: Days, context: PriceContext, price: np.ndarray, rows: slice, *more: np.ndarray
) -> np.ndarray:
    """Rows of `price` by slots by features. No feature depends on another slot's price.

    Each of `more` is a further feature, as days by slots. The last feature is the mean load of the
    last weeks at about that price.
    """
    guess, hour = context.guess[-len(days.dates) :], days.per_hour
    known = [
        np.arange(guess.shape[1]),
        days.weekdays[:, None],
        days.is_off[:, None],
        guess - guess.mean(axis=1, keepdims=True),
        guess.argsort(axis=1).argsort(axis=1),
        np.ptp(guess, axis=1, keepdims=True),
        *more,
        *own_past(days),
    ]
    for group in (features.weather, features.announcement, features._known_inputs):
        known += group(days).values()
    columns = [np.broadcast_to(each, days.load_kw.shape)[rows] for each in known]
    guess = guess[rows]
    levels = [guess.min(axis=1, keepdims=True), guess.max(axis=1, keepdims=True)]
    for around in (ndimage.uniform_filter1d, ndimage.minimum_filter1d):
        levels.append(around(guess, 7 * hour, mode="nearest"))
    columns += [price, *(price - level for level in levels)]
    columns.append((price[:, :, None] > guess[:, None, ::hour]).mean(axis=2))
    columns += [*context.against_the_past(price, rows), *context.recent_load_kw(price, rows)]
    return np.nan_to_num(np.stack(np.broadcast_arrays(*columns), axis=2, dtype=np.float32))


def prices_to_read(days: Days, context: PriceContext) -> np.ndarray:
    """Rising prices around the last day's guess, as readings by slots."""
    assert days.price is not None
    misses = (days.price - context.guess[-len(days.dates) :])[:-1]
    shares = stats.norm.cdf(np.linspace(-2.7, 2.7, _READINGS))
    return context.guess[-1] + _WIDENING * np.quantile(misses, shares)[:, None]


def falling_curve(gate: Gate, price: np.ndarray, load_kw: np.ndarray) -> CurveBid:
    """The curve through the loads that were read at `prices_to_read`, made to fall."""
    falling = [optimize.isotonic_regression(each, increasing=False).x for each in load_kw.T]
    levels_kw = np.array(falling)[gate.slots]
    step_price = np.rint(gate.to_intervals(price[1:] + price[:-1]).T / 2 / TICK) * TICK
    return Bid.curve(levels_kw[:, -1], np.maximum(-np.diff(levels_kw), 0), step_price)
