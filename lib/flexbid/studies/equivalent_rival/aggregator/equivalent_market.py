"""The equivalent market, equations (9)-(15): the aggregator and one rival at every bus.

The rival's bids for an hour are an array of four rows, with a column for each bus.
"""

from collections.abc import Iterator

import numpy as np

from flexbid.studies.equivalent_rival.aggregator.price_search import PriceSearch
from flexbid.studies.equivalent_rival.aggregator.view import Aggregator, Record
from flexbid.studies.equivalent_rival.clearing import CONSUMER, PRODUCER, Clearing, Units

BID_ROWS = ("supply_slope", "demand_slope", "supply_intercept", "demand_intercept")
# A network's output or a Gaussian draw can be a slope of the wrong sign, which is not convex.
FLATTEST_SHARE_OF_OWN_SLOPE = 0.01
_MANY_BUSES = 150  # From about this size, Newton's method clears a new market faster than DAQP.


def straight_bids(slope: float, intercepts: np.ndarray) -> np.ndarray:
    """Rival bids of shape (hours, 4, buses), from one slope and intercepts by hour and bus.

    Supply and demand share the intercept, so each bus has one straight net supply curve: it sells
    `(price - intercept) / slope` MW, and buys when that is negative.
    """
    slopes = np.full_like(intercepts, slope, dtype=float)
    return np.stack([slopes, slopes, intercepts, intercepts], axis=1)


def equivalent_units(own: Aggregator, rival_bids: np.ndarray, own_slope: float) -> Units:
    """The rival's generator and load at each bus, and last the aggregator.

    The rival's units have no upper limit, which meets (9b) without knowing the rivals' sizes.
    """
    count, buses = len(own.network), np.arange(len(own.network))
    return Units(
        bus=np.concatenate([buses, buses, [own.bus]]),
        side=np.repeat([PRODUCER, CONSUMER], [count, count + 1]),
        intercept=np.append(rival_bids[2:], own.intercept),
        slope=_slopes(own, rival_bids, own_slope),
        min_mw=np.append(np.zeros(2 * count), own.min_mw),
        max_mw=np.append(np.full(2 * count, np.inf), own.max_mw),
    )


def _slopes(own: Aggregator, rival_bids: np.ndarray, own_slope: float) -> np.ndarray:
    return np.maximum(np.append(rival_bids[:2], own_slope), FLATTEST_SHARE_OF_OWN_SLOPE * own.slope)


class EquivalentMarket:
    """One hour of the equivalent market, to be cleared for any bid of the aggregator's."""

    def __init__(
        self, own: Aggregator, rival_bids: np.ndarray, own_slope: float | None = None
    ) -> None:
        units = equivalent_units(own, rival_bids, own.slope if own_slope is None else own_slope)
        solver = PriceSearch if len(own.network) >= _MANY_BUSES else Clearing
        self._own, self._clearing = own, solver(own.network, units)
        self._intercepts = units.intercept.copy()

    def set_bids(self, rival_bids: np.ndarray, own_slope: float) -> None:
        """Move to any other hour, which takes less time than making its market anew."""
        self._clearing.set_slopes(_slopes(self._own, rival_bids, own_slope))
        self.set_intercepts(rival_bids)

    def set_intercepts(self, rival_bids: np.ndarray) -> None:
        """Move to an hour with the same slopes, which the solver then need not set up again."""
        self._intercepts[:-1] = rival_bids[2:].ravel()

    def clear(self, own_bid: float) -> tuple[float, np.ndarray]:
        """The aggregator's award, and the price at every bus."""
        self._intercepts[-1] = own_bid
        power_mw, lmp = self._clearing.clear(self._intercepts)
        return power_mw[-1], lmp


def hourly_markets(own: Aggregator, rival_bids: np.ndarray) -> Iterator[EquivalentMarket]:
    """The market of each hour in turn. Each is valid until the next is asked for."""
    keeps_slopes = (rival_bids[1:, :2] == rival_bids[:-1, :2]).all(axis=(1, 2))
    for hour, bids in enumerate(rival_bids):
        if hour == 0:
            market = EquivalentMarket(own, bids)
        elif keeps_slopes[hour - 1]:
            market.set_intercepts(bids)
        else:
            market.set_bids(bids, own.slope)
        yield market


def replay(
    own: Aggregator, rival_bids: np.ndarray, remaining_load_mw: np.ndarray, own_bids: np.ndarray
) -> Record:
    """The awards and prices that the equivalent market gives for the aggregator's bids.

    `rival_bids` has the shape (hours, 4, buses). Equation (16) asks that the result be close to the
    real record.
    """
    hours = zip(hourly_markets(own, rival_bids), own_bids, strict=True)
    awards, prices = zip(*(market.clear(bid) for market, bid in hours), strict=True)
    return Record(remaining_load_mw, own_bids, np.array(awards), np.array(prices))
