"""The bids that need no `method`: Inv+'s complex bid, and the stochastic bid of two_level.

Both are ordinary bidders. This adapter gives them what the papers assume, an hourly load that is
never negative, and has them write `bid.csv` with their own columns, in the price's own unit.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Protocol, runtime_checkable

import pandas as pd

from flexbid.arena.bidder import Bidder
from flexbid.arena.gate import Gate
from flexbid.arena.inputs import in_one_currency
from flexbid.config import study_module
from flexbid.data.reading import Reading, to_step

_LARGEST_PRICE_PER_KWH = 2.0


@runtime_checkable
class PaperBidder(Bidder, Protocol):
    """A bidder in a study's `next_day.py`, which presents its last bid as the paper does."""

    title: str
    shortfall_ratio: float  # What a kWh too few costs it over a kWh too many.

    def table(self, gate: Gate, price_name: str, per_mwh: float) -> pd.DataFrame:
        """The rows of `bid.csv`. One of `price_name` is `per_mwh` per MWh."""

    def describe(self) -> str:
        """How the bid was made."""


def bidder_of_a_paper(quantity: bool, shortfall_ratio: float) -> PaperBidder:
    """The stochastic bid if `quantity` is set, and otherwise the complex bid."""
    if quantity:
        return study_module("two_level", "next_day").QuantityBidder(shortfall_ratio)
    return study_module("inverse_bid", "next_day").ComplexBidder()


def as_the_papers_take_them(read: Mapping[str, Reading], day: date) -> dict[str, Reading]:
    """The inputs with an hourly load that only buys, and with prices that have a unit."""
    load = read["load"]
    hourly = to_step(load.series, "1h", min_coverage=0.5)
    if exports := int((hourly[hourly.index.date < day] < 0).sum()):
        note = f"A bid only buys, so {exports:,} hours of export count as no load."
        advice = f"{note} With method (--method) flex or best, an export is a sale."
        load = replace(load, notes=(*load.notes, note), warnings=(*load.warnings, advice))
    load = replace(load, series=hourly.clip(lower=0))
    return {**read, "load": load, "price": with_a_unit(read["price"])}


def has_unit(price: Reading) -> bool:
    """Whether the price says what energy it is for."""
    return "/" in (price.unit or "")


def per_mwh(price: Reading) -> float:
    """What one of the file's units of price is per MWh, in the whole currency."""
    one = replace(with_a_unit(price), series=pd.Series([1.0], name=price.series.name))
    return float(in_one_currency({"price": one}, None)[0]["price"].series.item())


def with_a_unit(price: Reading) -> Reading:
    """A guessed unit only gives the market's tick a sensible size. No order is written in it."""
    if has_unit(price):
        return price
    energy = "kWh" if price.series.abs().median() < _LARGEST_PRICE_PER_KWH else "MWh"
    return replace(price, unit=f"{price.unit or ''}/{energy}")
