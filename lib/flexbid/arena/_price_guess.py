"""A guess of a day's prices, made at its gate."""

from collections.abc import Iterable

import numpy as np

LEAD_DAYS = 3  # The first days have too little before them to be forecast.
_MEMORIES = (0.98, 0.93, 0.6)  # What a day's weight in a mean keeps, a day later.
_RIDGE_DAYS = 0.2


def guess_prices(
    price: np.ndarray, weekdays: np.ndarray, known: Iterable[np.ndarray] = ()
) -> np.ndarray:
    """Each day's prices as a ridge regression guesses them from the days before, by slot.

    `price` is days by slots, without gaps, on a scale on which it varies by about 1. The result,
    `weekdays` and each table of `known` inputs have one more row, for the next day. All slots share
    the few coefficients. The first day has nothing before it, and gets the second day's guess.
    """
    days, slots = price.shape
    age = np.arange(1, days + 1)[:, None] - np.arange(days)  # Of each day, seen from each later.
    lasting, slow, fast = ((age > 0) * memory ** age.clip(0) for memory in _MEMORIES)
    usual = slow @ price / slow.sum(axis=1, keepdims=True)

    def departure(weights: np.ndarray, doubt: float = 0.0) -> np.ndarray:
        total = weights.sum(axis=1, keepdims=True)
        return (weights @ price - total * usual) / (total + doubt)

    is_rest, kind = weekdays >= 5, weekdays.clip(4)  # Working days, Saturdays and Sundays.
    departures = [
        price - usual,
        departure(fast),
        departure(slow * (weekdays[1:, None] == weekdays[:-1]), doubt=0.5),
        departure(slow * (is_rest[1:, None] == is_rest[:-1]), doubt=0.5),
        departure(lasting * (kind[1:, None] == kind[:-1]), doubt=0.5),
    ]
    for table in known:
        change = table[1:] - slow @ table[:-1] / slow.sum(axis=1, keepdims=True)
        scale = change.std() or 1.0
        departures += [change / scale, np.diff(table, axis=0) / scale]
    levels = [np.broadcast_to(each.mean(axis=1, keepdims=True), each.shape) for each in departures]
    shapes = [each - level for each, level in zip(departures, levels, strict=True)]
    hour = np.arange(slots) * 24 / slots
    # Where yesterday's prices ended lingers into the night.
    lingering = [shapes[0][:, -1:] * np.exp(-hour / hours) for hours in (1, 4, np.inf)]
    features = np.stack([*levels, *shapes, *lingering], axis=2)

    fitted = slice(min(LEAD_DAYS, days - 1) - 1, -1)
    inputs = features[fitted].reshape(-1, features.shape[2])
    wanted = price[1:][fitted.start :] - usual[fitted]
    gram = inputs.T @ inputs + _RIDGE_DAYS * slots * np.eye(inputs.shape[1])
    coefficients = np.linalg.solve(gram, inputs.T @ wanted.ravel())
    guess = usual + features @ coefficients
    return np.vstack([guess[:1], guess])
