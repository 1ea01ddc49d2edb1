"""What a deviation from the bid costs, above what perfect foresight would have paid."""

import numpy as np
from numpy.typing import ArrayLike

from flexbid.arena.bid import KW_PER_MW

DEVIATION_COST_PER_MWH = 25.0  # Where there are no imbalance prices: two_level's rate.
SETTLEMENTS = ("two", "single")  # The prices at which a shortfall and a surplus trade.


def deviation_rates(
    price: ArrayLike | None,
    imbalance_price: ArrayLike | None,
    flat_rate: float = DEVIATION_COST_PER_MWH,
) -> tuple[np.ndarray, np.ndarray]:
    """What one MWh of shortfall, and one of surplus, loses under two-price settlement.

    A shortfall is bought at the higher of the day-ahead and imbalance prices, and a surplus is
    sold at the lower. Without imbalance prices both lose `flat_rate`.
    """
    if price is None or imbalance_price is None:
        return np.asarray(flat_rate), np.asarray(flat_rate)
    spread = np.asarray(imbalance_price, dtype=float) - np.asarray(price, dtype=float)
    return np.maximum(spread, 0), np.maximum(-spread, 0)


def imbalance_cost(
    load_kw: ArrayLike,
    cleared_kw: ArrayLike,
    hours: float,
    price: ArrayLike | None = None,
    imbalance_price: ArrayLike | None = None,
    flat_rate: float = DEVIATION_COST_PER_MWH,
) -> np.ndarray:
    """Each interval's two-price cost, which is never negative, and is NaN where an input is."""
    shortfall = _shortfall_mwh(load_kw, cleared_kw, hours)
    shortfall_rate, surplus_rate = deviation_rates(price, imbalance_price, flat_rate)
    return np.maximum(shortfall, 0) * shortfall_rate + np.maximum(-shortfall, 0) * surplus_rate


def single_price_cost(
    load_kw: ArrayLike,
    cleared_kw: ArrayLike,
    hours: float,
    price: ArrayLike,
    imbalance_price: ArrayLike,
) -> np.ndarray:
    """Each interval's cost if any deviation trades at the imbalance price. It can be negative."""
    spread = np.asarray(imbalance_price, dtype=float) - np.asarray(price, dtype=float)
    return _shortfall_mwh(load_kw, cleared_kw, hours) * spread


def _shortfall_mwh(load_kw: ArrayLike, cleared_kw: ArrayLike, hours: float) -> np.ndarray:
    shortfall_kw = np.asarray(load_kw, dtype=float) - np.asarray(cleared_kw, dtype=float)
    return shortfall_kw * hours / KW_PER_MW
