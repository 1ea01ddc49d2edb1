"""The complex bid, the model that gives one for any features, and its price ticks."""

from dataclasses import dataclass, replace

import numpy as np

HOURS = 24
_ROUNDING = 1e-6  # Relative to the mean load.
_ROUNDING_KW = 1e-4
_DIGITS = 4  # A tick is the last of so many digits of a typical price: 0.01 from 10 to 100.
_RECURRING_SHARE = 0.005  # A price that so many of the hours had is expected again.
# Where a ramp couples two hours, their distances from the price add up. Unequal ones do not cancel.
_TICKS_ABOVE, _TICKS_BELOW = 2, 3


@dataclass(frozen=True)
class Features:
    """The hour of the day, and further features scaled so that their range is 0 to 1."""

    hour: np.ndarray
    scaled: np.ndarray  # Periods by features.

    def matrix(self) -> np.ndarray:
        """Return the paper's Z, periods by features. Its 24 hour indicators carry the intercept."""
        return np.hstack([np.eye(HOURS)[self.hour], self.scaled])


@dataclass(frozen=True)
class Sample:
    """What a bid is estimated from. Gaps are filled, and have zero weight."""

    features: Features
    load_kw: np.ndarray
    price_per_mwh: np.ndarray
    weight: np.ndarray


@dataclass(frozen=True)
class Limits:
    """The constraints of (1) for each period, or their coefficients for each feature."""

    minimum_kw: np.ndarray
    maximum_kw: np.ndarray
    pickup_limit_kw: np.ndarray
    dropoff_limit_kw: np.ndarray

    def at(self, features: Features) -> "Limits":
        """Turn coefficients into each period's limits, less what is only the solver's rounding."""
        minimum, maximum, pickup, dropoff = (features.matrix() @ c for c in vars(self).values())
        minimum = np.maximum(minimum, 0)
        maximum = np.where(maximum - minimum > _ROUNDING * np.abs(maximum).mean(), maximum, minimum)
        return Limits(minimum, maximum, pickup, np.maximum(dropoff, -pickup))

    def times(self, factor: float) -> "Limits":
        """Return all four multiplied by `factor`, to change their unit."""
        return Limits(*(factor * values for values in vars(self).values()))


@dataclass(frozen=True)
class Utility:
    """Marginal utility per MWh: an intercept for each block, and a shift for each feature."""

    blocks: np.ndarray
    shifts: np.ndarray

    def at(self, features: Features) -> np.ndarray:
        """Return each block's marginal utility per MWh, periods by blocks."""
        return np.minimum.accumulate(self.blocks) + (features.matrix() @ self.shifts)[:, None]


@dataclass(frozen=True)
class Bid:
    """Blocks of equal size between the limits, at falling prices. Period one has no ramp."""

    limits: Limits
    utility_per_mwh: np.ndarray  # Periods by blocks.
    ramps_widened_kw: float = 0.0
    price_tick: float = 0.0  # The block prices are multiples of it, unless it is zero.

    @property
    def block_kw(self) -> np.ndarray:
        """The size of one block in each period."""
        return (self.limits.maximum_kw - self.limits.minimum_kw) / self.utility_per_mwh.shape[1]


def assemble_bid(limits: Limits, utility: Utility, features: Features) -> Bid:
    """Evaluate the coefficients at the features, as a bid that some consumption satisfies.

    The robust constraints make each period feasible alone. They cannot make the periods feasible
    together: a ramp depends on one period's features, and the step between two periods' limits on
    both. So where a period cannot be reached, its ramp is widened by just what is missing.
    """
    hourly = limits.at(features)
    pickup, dropoff = hourly.pickup_limit_kw.copy(), hourly.dropoff_limit_kw.copy()
    lowest, highest = hourly.minimum_kw[0], hourly.maximum_kw[0]
    for period in range(1, len(pickup)):
        minimum, maximum = hourly.minimum_kw[period], hourly.maximum_kw[period]
        pickup[period] = max(pickup[period], minimum - highest)
        dropoff[period] = max(dropoff[period], lowest - maximum)
        lowest = max(minimum, lowest - dropoff[period])
        highest = min(maximum, highest + pickup[period])
    widened = (pickup - hourly.pickup_limit_kw + dropoff - hourly.dropoff_limit_kw).sum()
    reachable = replace(hourly, pickup_limit_kw=pickup, dropoff_limit_kw=dropoff)
    return Bid(reachable, utility.at(features), float(widened))


def without_rounding(values_kw: np.ndarray) -> np.ndarray:
    """Set to zero what is only step 1's rounding, for loads of the order of 100.

    Step 2 would otherwise multiply a ramp's room of a billionth of a kW by a price of billions,
    and neither GLPK nor the interior-point method would finish.
    """
    return np.where(np.abs(values_kw) < _ROUNDING_KW, 0, values_kw)


def fill_blocks(limits: Limits, load_kw: np.ndarray, blocks: int) -> np.ndarray:
    """Split the measured load above the minimum into blocks, filled in order (section III-B).

    The result is in kW, periods by blocks. Load outside the limits is clipped to them.
    """
    size = ((limits.maximum_kw - limits.minimum_kw) / blocks)[:, None]
    return np.clip((load_kw - limits.minimum_kw)[:, None] - size * np.arange(blocks), 0, size)


def price_tick(prices: np.ndarray) -> float:
    """Return the smallest difference that counts among these prices, whatever their unit."""
    typical = np.sqrt(np.mean(np.square(prices))) or 1.0
    return 10.0 ** (np.floor(np.log10(typical)) + 1 - _DIGITS)


def on_ticks(utility: np.ndarray, past_prices: np.ndarray, tick: float) -> np.ndarray:
    """Round block prices (periods by blocks, falling) to ticks, and off any recurring price.

    Step 2 is a linear programme, so its block prices tend to land on prices that it has seen. With
    a tariff of a few values they land on one of those, which says that the pool takes some of the
    tied blocks at that price and leaves the others. Left as they are, the solver's rounding would
    decide whether all or none are taken.

    Of an hour's blocks that are tied with such a price, the first half go just above it and the
    rest just below. At that price the pool takes half of them, however an exchange treats ties.
    """
    ticks = np.rint(utility / tick)
    prices, counts = np.unique(np.rint(past_prices / tick), return_counts=True)
    for price in prices[counts > max(_RECURRING_SHARE * len(past_prices), 1)]:
        tied = np.abs(ticks - price) < _TICKS_ABOVE
        first_half = tied.cumsum(axis=1) <= (tied.sum(axis=1, keepdims=True) + 1) // 2
        moved = price + np.where(first_half, _TICKS_ABOVE, -_TICKS_BELOW)
        ticks = np.where(tied, moved, ticks)
    return np.minimum.accumulate(ticks, axis=1) * tick
