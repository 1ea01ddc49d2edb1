"""The bi-level problem (17), solved as in section 5 by searching a grid of bids."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from flexbid.studies.equivalent_rival.aggregator.equivalent_market import hourly_markets
from flexbid.studies.equivalent_rival.aggregator.view import Aggregator

_LOWEST_SHARE, _HIGHEST_SHARE = 0.4, 1.2  # Of the true intercept.
_TIE = 1e-9  # Profits this close, as a share or in money, count as equal.


def candidate_bids(own: Aggregator, steps: int) -> np.ndarray:
    """Evenly spaced intercepts in rising order, with the true one among them."""
    return own.intercept * _shares(steps)


@cache
def _shares(steps: int) -> np.ndarray:
    return np.union1d(np.linspace(_LOWEST_SHARE, _HIGHEST_SHARE, steps).round(12), [1.0])


def best_bid(
    own: Aggregator, clear: Callable[[float], tuple[float, np.ndarray]], steps: int
) -> float:
    """The allowed candidate bid with the highest profit. Ties go to the most truthful bid.

    `clear` gives the award in MW and the price at each bus for a bid. The answer is that of
    clearing the market for every candidate, as the paper does, but most are never cleared: a
    higher bid lowers neither the award nor the own price, which bounds the profit of all the
    bids between two that have been cleared.
    """
    bids = candidate_bids(own, steps)
    bids = bids[bids <= own.highest_bid_share * own.intercept]
    cleared: dict[int, tuple[float, float]] = {}  # The award and the own price, by position.
    profits: dict[int, float] = {}

    def try_bid(position: int) -> None:
        award_mw, lmp = clear(bids[position])
        cleared[position] = float(award_mw), float(lmp[own.bus])
        profits[position] = own.profit(*cleared[position])

    untruth = np.abs(bids - own.intercept)
    ends = sorted({0, int(untruth.argmin()), len(bids) - 1})
    for position in ends:
        try_bid(position)
    spans = list(pairwise(ends))
    for low, high in spans:  # The list grows as spans are halved.
        (least_mw, price), (most_mw, highest_price) = cleared[low], cleared[high]
        if high - low < 2 or (most_mw - least_mw < _TIE and highest_price - price < _TIE):
            continue
        # At a given price, surplus peaks at the wanted power, and the printed profit at an end.
        wanted_mw = min(max((own.intercept - price) / own.slope, least_mw), most_mw)
        bound = max(own.profit(each, price) for each in (least_mw, wanted_mw, most_mw))
        if bound >= _tied_with(max(profits.values())):
            middle = (low + high) // 2
            try_bid(middle)
            spans += [(middle, high), (low, middle)]
    enough = _tied_with(max(profits.values()))
    best = sorted(position for position, profit in profits.items() if profit >= enough)
    return float(bids[best][untruth[best].argmin()])


def _tied_with(profit: float) -> float:
    return profit - _TIE * (1 + abs(profit))


def best_bids(own: Aggregator, rival_bids: np.ndarray, steps: int) -> np.ndarray:
    """The best intercept in each hour, for rival bids of shape (hours, 4, buses): (17)."""
    return np.array([best_bid(own, hour.clear, steps) for hour in hourly_markets(own, rival_bids)])
