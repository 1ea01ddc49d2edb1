"""Two controls: `flex` with more than a bidder can know, and with less of its method."""

from collections.abc import Mapping
from datetime import date
from typing import Any

from flexbid.arena.bid import Bid
from flexbid.arena.flex.bidder import Flex
from flexbid.arena.gate import Gate


class Told(Flex):
    """Bids the load that `flex` expects at the prices that will come, which it gets by day."""

    _shares_work = True

    def __init__(self, prices: Mapping[date, Any]) -> None:
        super().__init__()
        self._prices = prices

    def bid(self, gate: Gate) -> Bid:
        """Fixed quantities."""
        if self.response is None:
            return super().bid(gate)
        return Bid.fixed(self.load_at(gate, self._prices[gate.day]))


class DirectOnly(Flex):
    """Bids the direct curve of `flex` alone, which uses neither devices nor scenarios."""

    _shares_work = True

    def bid(self, gate: Gate) -> Bid:
        """A step curve for each interval, or fixed quantities if there is no response."""
        if self.response is None or self._direct is None:
            return super().bid(gate)
        return gate._once(self._direct.curve)
