"""How a price stands against what the gate knew, for models of the load in the price."""

import numpy as np
from scipy.signal import lfilter

import flexbid.arena.features as features
from flexbid.arena._price_guess import guess_prices
from flexbid.arena.features import Days
from flexbid.arena.gate import Gate

LEARNED_DAYS = 365
_KNOTS = 16
_MEMORIES_DAYS = (2, 10)
_PRIOR_HOURS = 0.5  # How much a long memory's load counts where a short one has seen little.


def own_past(days: Days) -> list[np.ndarray]:
    """What each day's gate knew of the load, whatever its price."""
    recent = features.recent(days.load_kw, days)
    names = ("latest", "days_3", "days_7", "same_kind", "last_4h", "last_24h", "last_days")
    return [np.nan_to_num(recent[name]) for name in names]


class PriceContext:
    """What each day's gate knew of prices, and of the load that they have lately met.

    `guess` is days by slots, like `days.price`. A method's `price` has a row for each of the
    days in `rows`, or any number of rows for a single day.
    """

    def __init__(self, days: Days) -> None:
        assert days.price is not None
        price = days.price
        centre, scale = np.median(price), price.std() or 1.0
        low, high = np.quantile(price, [0.005, 0.995])
        tamed = (price[:-1].clip(low, high) - centre) / scale
        self.guess = centre + scale * guess_prices(tamed, days.weekdays, days.known.values())
        daily = price.mean(axis=1, keepdims=True)
        levels = [daily, features._fading_mean(daily, 5)]
        self._levels = [np.vstack([level[:1], level[:-1]]) for level in levels]
        self.recent_load_kw = RecentLoad(days, price).at

    @classmethod
    def at(cls, gate: Gate) -> "PriceContext":
        """For the gate's last year, whether a model is fitted at it or only bids."""
        return cls(gate._once(Days.at, LEARNED_DAYS))

    def against_the_past(self, price: np.ndarray, rows: slice) -> list[np.ndarray]:
        """The price less its guess, and less the means of the guessed day and of earlier days."""
        guess = self.guess[rows]
        levels = [guess, guess.mean(axis=1, keepdims=True), *(each[rows] for each in self._levels)]
        return [price - level for level in levels]


class RecentLoad:
    """The load that each day's gate had lately seen at each level of a cause, such as the price.

    `cause` is days by slots, and `knots` are the levels at which the load is averaged.
    """

    def __init__(self, days: Days, cause: np.ndarray, knots: np.ndarray | None = None) -> None:
        shares = np.linspace(0.005, 0.995, _KNOTS)
        self.knots = np.unique(np.quantile(cause, shares)) if knots is None else knots
        self._loads_kw = self._recent_curves(days, cause)

    def at(self, cause: np.ndarray, rows: slice) -> list[np.ndarray]:
        """The mean load at about this level, over the last days and over the last weeks."""
        below, share = self._between_knots(cause)
        above, found = np.minimum(below + 1, len(self.knots) - 1), []
        for curves in self._loads_kw:
            own = np.broadcast_to(curves[rows], (len(cause), len(self.knots)))
            low, high = (np.take_along_axis(own, knot, axis=1) for knot in (below, above))
            found.append(low + share * (high - low))
        return found

    def _between_knots(self, cause: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        place = np.interp(cause, self.knots, np.arange(len(self.knots)))
        return place.astype(int), place % 1

    def _recent_curves(self, days: Days, cause: np.ndarray) -> list[np.ndarray]:
        """For each memory, days by knots: the fading mean load near that level, until the gate."""
        count, slots = days.load_kw.shape
        is_known = days._is_priced_load
        below, share = self._between_knots(cause)
        # A morning is known at the next day's gate, and an afternoon at the gate after that.
        first_told = np.arange(count)[:, None] + 1 + (np.arange(slots) >= days.gate_slot)
        cells, width = first_told * (_KNOTS + 1) + below, _KNOTS + 1

        def by_knot(values: np.ndarray) -> np.ndarray:
            parts = ((cells, values * (1 - share)), (cells + 1, values * share))
            sums = sum(np.bincount(c[is_known], v[is_known], (count + 2) * width) for c, v in parts)
            return np.reshape(sums, (-1, width))[:count, : len(self.knots)]

        sums = np.array([by_knot(days.load_kw), by_knot(np.ones(1))])
        total, weight = sums.cumsum(axis=1)
        curve = total.sum(axis=1, keepdims=True) / (weight.sum(axis=1, keepdims=True) + 1e-9)
        prior, curves = _PRIOR_HOURS * days.per_hour, []
        for memory in (np.inf, *_MEMORIES_DAYS[::-1]):
            total, weight = lfilter([1], [1, -np.exp(-1 / memory)], sums, axis=1)
            curves.append(curve := (total + prior * curve) / (weight + prior))
        return curves[1:]
