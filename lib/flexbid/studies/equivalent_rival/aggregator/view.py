"""All that the aggregator knows: the network, itself, and what each past hour disclosed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from flexbid.studies.equivalent_rival.network import Grid
from flexbid.studies.equivalent_rival.params import Objective

_LEAST_VARIATION = 1e-3  # As a share of the mean bid. Less than this may be rounding.
_Amount = TypeVar("_Amount", float, np.ndarray)


@dataclass(frozen=True)
class Aggregator:
    """A consumer whose marginal value is `intercept - slope * power`."""

    network: Grid
    bus: int
    intercept: float
    slope: float
    min_mw: float
    max_mw: float
    objective: Objective = "surplus"
    highest_bid_share: float = 1.0  # Of the true intercept.

    def surplus(self, award_mw: _Amount, own_lmp: _Amount) -> _Amount:
        """Utility less payment per hour, at an award in MW and a price per MWh.

        This is equation (17) with a buyer's sign.
        """
        return (self.intercept - self.slope * award_mw / 2 - own_lmp) * award_mw

    def profit(self, award_mw: _Amount, own_lmp: _Amount) -> _Amount:
        """What the aggregator maximises: its surplus, or the profit that table 3 implies."""
        if self.objective == "surplus":
            return self.surplus(award_mw, own_lmp)
        return (self.intercept + self.slope * award_mw - own_lmp) * award_mw

    def award_mw(self, bid: np.ndarray, own_lmp: np.ndarray) -> np.ndarray:
        """The power at which a bid with this intercept meets the price, within the limits."""
        return np.clip((bid - own_lmp) / self.slope, self.min_mw, self.max_mw)


@dataclass(frozen=True)
class Record:
    """What the market disclosed to the aggregator, with one row for each hour."""

    remaining_load_mw: np.ndarray
    own_bid: np.ndarray  # The intercept. The slope is the true one, equation (18).
    award_mw: np.ndarray
    lmp: np.ndarray  # By hour and bus.

    @property
    def bids_vary(self) -> bool:
        """Whether the bids differ by more than a straight line in the remaining load explains."""
        line = np.column_stack([self.remaining_load_mw, np.ones(len(self.own_bid))])
        rest = self.own_bid - line @ np.linalg.lstsq(line, self.own_bid)[0]
        return bool(rest.std() > _LEAST_VARIATION * np.abs(self.own_bid).mean())

    def take(self, hours: slice) -> "Record":
        """The record of these hours alone."""
        return Record(*(column[hours] for column in vars(self).values()))

    @classmethod
    def join(cls, records: Sequence["Record"]) -> "Record":
        """The hours of these records, one after another."""
        columns = zip(*(vars(record).values() for record in records), strict=True)
        return cls(*map(np.concatenate, columns))
