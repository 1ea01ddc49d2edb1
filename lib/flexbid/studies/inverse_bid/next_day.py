"""`flexbid bid` without a method: the complex bid of Inv+, with the paper's columns."""

from dataclasses import replace
from datetime import date

import pandas as pd

from flexbid.arena.gate import Gate
from flexbid.studies.inverse_bid.bid import Bid, Limits
from flexbid.studies.inverse_bid.bid_table import bid_table
from flexbid.studies.inverse_bid.entrants import InverseBidder
from flexbid.studies.inverse_bid.inv_plus import InvPlus
from flexbid.studies.inverse_bid.outlook import Outlook


class ComplexBidder(InverseBidder):
    """The arena's `inv_plus`, which keeps its last bid in the paper's form to write it out."""

    name, title = "inv_plus", "Complex bid"
    shortfall_ratio = 1.0
    refit_days = 7

    def __init__(self) -> None:
        super().__init__(InvPlus)

    def fit(self, gate: Gate) -> None:
        """Choose L, and note the range that the pool can reach."""
        self._range_kw = gate.min_kw, gate.max_kw
        super().fit(gate)

    def table(self, gate: Gate, price_name: str, per_mwh: float) -> pd.DataFrame:
        """The last bid's limits, ramps and blocks. One of `price_name` is `per_mwh` per MWh."""
        priced = replace(self._last, utility_per_mwh=self._last.utility_per_mwh / per_mwh)
        return bid_table([priced], gate.intervals, price_name)

    def describe(self) -> str:
        """How the last bid was made."""
        return (
            f"Estimated by inverse optimisation (Inv+, L = {self.model.penalty:g}). In each hour "
            "the bid takes its minimum at any price, and each block above that at a price up to "
            "the block's."
        )

    def _hourly_bid(self, outlook: Outlook, day: date) -> Bid:
        """The limits are cut to the pool's range here, so that the blocks stay equally large."""
        bid = super()._hourly_bid(outlook, day)
        minimum, maximum, pickup, dropoff = vars(bid.limits).values()
        least, most = self._range_kw
        if minimum.min() < least or maximum.max() > most:
            cut = minimum.clip(least, most), maximum.clip(least, most)
            bid = replace(bid, limits=Limits(*cut, pickup.clip(0), dropoff.clip(0)))
        self._last = bid
        return bid
