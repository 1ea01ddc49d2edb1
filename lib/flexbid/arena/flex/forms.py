"""The bid of each form that has the least expected imbalance cost over a set of scenarios."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import DTypeLike
from scipy.optimize import isotonic_regression
from scipy.special import ndtr
from sklearn.cluster import KMeans

from flexbid.arena._bounds import always_accepted
from flexbid.arena.bid import KW_PER_MW, TICK, Bid, CurveBid, FixedBid, GroupBid
from flexbid.compiled import compiled

CURVE_STEPS = 13
_OUTER_STEP = 1.9  # In standard deviations. Bins thin out there, to follow a price far from home.
_BISECTIONS = 16
_CLUSTERED, _CLUSTERING_ROUNDS = 800, 8  # So many scenarios are enough for a start.
_DESCENT_STEPS = 160
_BATCH_INTERVALS = 6000  # Scenarios in a step, times their intervals.
_FIRST_BLUR, _LAST_BLUR = 0.07, 0.02  # Of the usual difference in cost between two profiles.
_PROFILE_RATE, _VALUE_RATE = 0.1, 0.06
_UNLIKELY = 6.0  # Blurs below the best surplus, from which a profile counts as never taken.
_MOMENTUM, _SCALE_MEMORY = 0.8, 0.95


@dataclass(frozen=True)
class Scenarios:
    """Equally likely days: their prices, and the load that is expected at each day's prices."""

    price: np.ndarray  # Scenarios by intervals, per MWh.
    load_kw: np.ndarray  # Scenarios by intervals.
    noise_kw: np.ndarray  # By interval: the mean error that is left when the prices are known.
    shortfall_share: np.ndarray  # By interval: a shortfall's rate over the sum of both rates.
    hours: float  # The length of an interval.
    range_kw: tuple[float, float] = (-np.inf, np.inf)  # That no bid may leave.

    def part(self, rows: slice | np.ndarray) -> "Scenarios":
        """Some of the scenarios."""
        return replace(self, price=self.price[rows], load_kw=self.load_kw[rows])

    def loss(self, surplus_kw: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The expected cost of buying this much above the expected load, and its slope.

        The cost is in kW of deviation at the mean of the two rates. The load's error is taken
        as Student's t with two degrees of freedom, for which the expectation is this hyperbola.
        """
        tilt, noise = self.shape_of_loss(surplus_kw.dtype)
        distance = np.sqrt(np.square(surplus_kw) + noise)
        return distance + tilt * surplus_kw, surplus_kw / distance + tilt

    def shape_of_loss(self, dtype: DTypeLike) -> tuple[np.ndarray, np.ndarray]:
        """By interval: the tilt of `loss`, and the square of its least value when untilted."""
        noise = np.square(self.noise_kw).astype(dtype) + np.finfo(np.float32).tiny
        tilt, intervals = (1 - 2 * self.shortfall_share).astype(dtype), self.load_kw.shape[1]
        return np.full(intervals, tilt), np.full(intervals, noise)

    def expected_cost(self, bid: Bid) -> float:
        """The mean `loss` of what the market would accept of a bid."""
        return float(self.loss(self._cleared_kw(bid) - self.load_kw)[0].mean())

    def _cleared_kw(self, bid: Bid) -> np.ndarray:
        """`bid.clear` for all scenarios at once, where no ramps tie the intervals together."""
        ticks = np.rint(self.price / TICK)
        if isinstance(bid, FixedBid):
            return bid.quantity_kw
        if isinstance(bid, GroupBid):
            surplus = bid.values - ticks * TICK @ bid.profiles_kw.T * self.hours / KW_PER_MW
            return bid.profiles_kw[surplus.argmax(axis=1)] * (surplus.max(axis=1) >= 0)[:, None]
        if isinstance(bid, CurveBid) and bid.max_rise_kw is None and bid.max_fall_kw is None:
            filled = (1 + np.sign(np.rint(bid.step_price / TICK) - ticks[..., None])) / 2
            return bid.base_kw + (bid.step_kw * filled).sum(axis=2)
        return np.array([bid.clear(price, self.hours) for price in self.price])


def best_quantity(scenarios: Scenarios) -> FixedBid:
    """One quantity for each interval: the quantile of the load that balances the two rates."""
    return Bid.fixed(_best_by_bin(scenarios, np.zeros(scenarios.price.shape, int), 1)[0])


def best_curve(scenarios: Scenarios) -> CurveBid:
    """A falling step curve for each interval.

    An interval's scenarios are put in bins by its price. Each bin gets its best quantity, and
    neighbours that would rise with the price are pooled. A step's price lies midway between two
    bins, so that it keeps clear of the levels of a price that takes few values.
    """
    price = np.rint(scenarios.price / TICK) * TICK
    shares = ndtr(np.linspace(-_OUTER_STEP, _OUTER_STEP, CURVE_STEPS))
    tops = np.quantile(price, shares, axis=0, method="lower")  # Steps by intervals.
    is_above = price > tops[:, None]
    bins = is_above.sum(axis=0)
    bottoms = np.where(is_above, price, np.inf).min(axis=1)
    step_price = np.where(np.isfinite(bottoms), (tops + bottoms) / 2, tops + 2 * TICK)

    quantities = _best_by_bin(scenarios, bins, CURVE_STEPS + 1).T
    for interval, quantity in enumerate(quantities):
        counts = np.bincount(bins[:, interval], minlength=len(quantity))
        used = np.flatnonzero(counts)
        falling = isotonic_regression(quantity[used], weights=counts[used], increasing=False).x
        quantity[:] = falling[np.searchsorted(used, np.arange(len(quantity)), "right") - 1]
    step_kw = np.maximum(-np.diff(quantities, axis=1), 0)
    return Bid.curve(quantities[:, -1], step_kw, np.rint(step_price.T / TICK) * TICK)


def best_group(scenarios: Scenarios, profiles: int, random: np.random.Generator) -> GroupBid:
    """An exclusive group, whose profiles and values are chosen together.

    The market takes the profile with the highest value less cost. That choice is blurred into a
    softmax, so that the expected loss has a gradient in both the profiles and their values, and
    Adam descends it while the blur shrinks. It starts from clusters of the scenarios' loads.
    """
    usual_kw, usual_price = np.median(scenarios.load_kw, axis=0), scenarios.price.mean(axis=0)
    unit_kw = np.abs(scenarios.load_kw - usual_kw).mean()
    unit_price = (scenarios.price - usual_price).std()
    if profiles == 1 or unit_kw == 0 or unit_price < TICK:
        return always_accepted(
            best_quantity(scenarios).quantity_kw[None], np.zeros(1), scenarios.hours
        )
    scaled = replace(
        scenarios,
        price=((scenarios.price - usual_price) / unit_price).astype(np.float32),
        load_kw=((scenarios.load_kw - usual_kw) / unit_kw).astype(np.float32),
        noise_kw=scenarios.noise_kw / unit_kw,
    )
    shapes, values = _descend(scaled, *_clusters(scaled, profiles, random), random)
    is_used = np.unique((values - scaled.price @ shapes.T).argmax(axis=1))
    shapes, values = shapes[is_used].astype(float), values[is_used].astype(float)
    # A profile stays within what the scenarios call for: a pool that never sells offers no sale.
    lowest = scenarios.load_kw.min(axis=0)
    profiles_kw = np.maximum(usual_kw + unit_kw * shapes, np.where(lowest < 0, -np.inf, 0))
    profiles_kw = profiles_kw.clip(*scenarios.range_kw)
    worth = values * unit_kw * unit_price + profiles_kw @ usual_price
    return always_accepted(profiles_kw, worth * scenarios.hours / KW_PER_MW, scenarios.hours)


def _best_by_bin(scenarios: Scenarios, bins: np.ndarray, count: int) -> np.ndarray:
    """For each bin and interval, the quantity at which the loss is flat, found by bisection."""
    load_kw, reach = scenarios.load_kw, 3 * scenarios.noise_kw
    intervals = load_kw.shape[1]
    cells = bins * intervals + np.arange(intervals)
    lowest = load_kw.min(axis=0)
    low = np.tile(np.where(lowest < 0, lowest - reach, np.maximum(lowest - reach, 0)), count)
    high = np.tile(load_kw.max(axis=0) + reach, count)
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        slopes = scenarios.loss(middle[cells] - load_kw)[1]
        is_too_much = np.bincount(cells.ravel(), slopes.ravel(), len(middle)) > 0
        low, high = np.where(is_too_much, low, middle), np.where(is_too_much, middle, high)
    return low.reshape(count, intervals).clip(*scenarios.range_kw)


def _clusters(
    scenarios: Scenarios, count: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Profiles by k-means, and the values that a pool with a quadratic utility would give them."""
    load, price = scenarios.load_kw[:_CLUSTERED], scenarios.price[:_CLUSTERED]
    count, seed = min(count, len(np.unique(load, axis=0))), int(random.integers(2**31))
    nearest = KMeans(count, n_init=1, max_iter=_CLUSTERING_ROUNDS, random_state=seed).fit_predict(
        load
    )
    members = (nearest == np.unique(nearest)[:, None]).astype(np.float32)
    members /= members.sum(axis=1, keepdims=True)
    shapes = members @ load
    return shapes, (shapes * (members @ price)).sum(axis=1) / 2


def _descend(
    scenarios: Scenarios, shapes: np.ndarray, values: np.ndarray, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """Adam on the expected loss. Each row of `group` is a profile, and then its value."""
    usual_gap = float((scenarios.price @ (shapes - shapes.mean(axis=0)).T).std()) or 1.0
    group = np.c_[shapes, values]
    rates = np.r_[np.full(shapes.shape[1], _PROFILE_RATE), _VALUE_RATE * usual_gap]
    batch_size = _BATCH_INTERVALS // shapes.shape[1]
    mean, square = np.zeros_like(group), np.zeros_like(group)
    price, load = scenarios.price, scenarios.load_kw
    tilt, noise = scenarios.shape_of_loss(np.float32)
    for step in range(1, _DESCENT_STEPS + 1):
        progress = step / _DESCENT_STEPS
        blur = usual_gap * _FIRST_BLUR * (_LAST_BLUR / _FIRST_BLUR) ** progress
        batch = random.integers(len(price), size=batch_size)
        surplus = (group[:, -1] - price[batch] @ group[:, :-1].T) / blur
        gradient = _gradient(group, surplus, price[batch], load[batch], blur, tilt, noise)
        mean += (1 - _MOMENTUM) * (gradient - mean)
        square += (1 - _SCALE_MEMORY) * (gradient**2 - square)
        size = np.sqrt(square / (1 - _SCALE_MEMORY**step)) + 1e-6
        group -= rates * (1 - progress) * mean / (1 - _MOMENTUM**step) / size
    return group[:, :-1], group[:, -1]


@compiled
def _gradient(
    group: np.ndarray,
    surplus: np.ndarray,
    price: np.ndarray,
    load: np.ndarray,
    blur: float,
    tilt: np.ndarray,
    noise: np.ndarray,
) -> np.ndarray:
    """The slope of the summed `Scenarios.loss` in each entry of `group`.

    `surplus` is scenarios by profiles, over the blur, and its softmax is each profile's chance of
    being taken. Few profiles have a chance in any one scenario, and the others are skipped.
    """
    intervals, gradient = load.shape[1], np.zeros_like(group)
    chance, losses = np.empty(len(group), np.float32), np.empty(len(group), np.float32)
    for scenario in range(len(load)):
        best = surplus[scenario].max()
        total, expected = np.float32(0), np.float32(0)
        for profile in range(len(group)):
            behind = best - surplus[scenario, profile]
            chance[profile] = np.exp(-behind) if behind < _UNLIKELY else np.float32(0)
            total += chance[profile]
        for profile in range(len(group)):
            if chance[profile] > 0:
                chance[profile] /= total
                share, loss = chance[profile], np.float32(0)
                for interval in range(intervals):
                    over = group[profile, interval] - load[scenario, interval]
                    distance = np.sqrt(over * over + noise[interval])
                    loss += distance + tilt[interval] * over
                    gradient[profile, interval] += share * (over / distance + tilt[interval])
                losses[profile] = loss
                expected += share * loss
        for profile in range(len(group)):
            if chance[profile] > 0:
                by_value = np.float32(chance[profile] * (losses[profile] - expected) / blur)
                gradient[profile, -1] += by_value
                for interval in range(intervals):
                    gradient[profile, interval] -= by_value * price[scenario, interval]
    return gradient
