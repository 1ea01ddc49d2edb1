"""The steps by which earlier releases made a bid without a `method`."""

from dataclasses import replace
from datetime import date

import pandas as pd

from flexbid._compat.tomorrow.history import History, by_bidder, history_of
from flexbid.arena.gate import LOAD, TEMPERATURE
from flexbid.arena.holiday_calendar import Holidays
from flexbid.arena.inputs import Source
from flexbid.arena.portfolio import Portfolio
from flexbid.data.reading import Reading
from flexbid.tomorrow import _papers
from flexbid.tomorrow.history import read_morning
from flexbid.tomorrow.orders import Rules
from flexbid.tomorrow.proposal import Proposal

_NO_WEATHER_C = 15.0


def gather(
    load: Source,
    price: Source,
    temperature: Source | None,
    forecast: Source | None,
    timezone: str | None,
    day: date | str | None,
    gate_hour: int,
    holidays: Holidays = None,
) -> History:
    """The history for the papers' methods: hourly, in the price's own unit, never selling."""
    given = {"load": load, "price": price, "temperature": temperature, "forecast": forecast}
    history = history_of(
        read_morning(given, day, gate_hour, for_a_paper=True, timezone=timezone, holidays=holidays)
    )
    prices, hours = history.readings["price"], history.hours
    columns = {
        "price": hours["price"] / _papers.per_mwh(prices),
        TEMPERATURE: hours.get(TEMPERATURE, _NO_WEATHER_C),
    }
    return replace(
        history,
        hours=hours.assign(**columns),
        price_name=str(prices.series.name),
        price_unit=prices.unit or "unit not stated",
    )


def propose_complex(history: History) -> Proposal:
    """Inv+'s complex bid for the history's day."""
    return _proposal(history, False, 1.0, Rules())


def propose_quantities(history: History, shortfall_ratio: float) -> Proposal:
    """The stochastic bid for the history's day."""
    return _proposal(history, True, shortfall_ratio, Rules())


def completed(proposal: Proposal, name: str, history: History, rules: Rules) -> Proposal:
    """The proposal of a study once more, with its orders by these rules."""
    return _proposal(history, name == "stochastic", proposal._shortfall_ratio, rules)


def _proposal(history: History, quantity: bool, shortfall_ratio: float, rules: Rules) -> Proposal:
    hours = history.hours
    unit = None if history.price_unit == "unit not stated" else history.price_unit
    prices = Reading(pd.Series(hours["price"], name=history.price_name), unit, (), "the price")
    portfolio = Portfolio(
        hours[LOAD],
        _papers.with_a_unit(prices),
        temperature=hours[TEMPERATURE],
        holidays=["none", *history.holidays],
        name=history.load_name,
    )
    bidder = _papers.bidder_of_a_paper(quantity, shortfall_ratio)
    return by_bidder(bidder, None, portfolio, replace(history, readings={"price": prices}), rules)
