"""`flexbid bid --quantity`: the next day's hourly quantities, by the stochastic bid.

It is risk-neutral, so the programme's optimum is known in closed form.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from flexbid.arena.bid import Bid
from flexbid.arena.gate import LOAD, PRICE, TEMPERATURE, Gate
from flexbid.studies.two_level.bidding.stochastic import load_scenarios, newsvendor_bid
from flexbid.studies.two_level.forecasting.day_ahead import forecast_day, past_forecasts
from flexbid.studies.two_level.params import BidParams, MarketParams

_NO_WEATHER_C = 15.0  # The forecast needs a temperature, and learns nothing from a constant.


@dataclass
class QuantityBidder:
    """Bids hourly quantities that never sell. A holiday is bid as a Sunday.

    A deviation settles at the market price plus a penalty, so only `shortfall_ratio` counts: the
    penalty on a shortfall over that on a surplus.
    """

    name, title = "stochastic", "Quantity bid"
    shortfall_ratio: float = 1.0

    def bid(self, gate: Gate) -> Bid:
        """The quantile of each hour's scenarios that the two penalties ask for."""
        market = MarketParams(
            gate_hour=gate.gate_hour,
            surplus_penalty_per_kwh=1,
            shortfall_penalty_per_kwh=self.shortfall_ratio,
        )
        celsius = gate.frame.get(TEMPERATURE, _NO_WEATHER_C)
        columns = dict.fromkeys(("temperature_c", "temperature_forecast_c"), celsius)
        known = gate.gate_hour, pd.DataFrame(columns, gate.frame.index), set(gate.holidays)
        forecast = forecast_day(gate.frame[LOAD], gate.day, "load", *known)
        past = past_forecasts(gate.frame[LOAD], gate.day, "load", *known)
        scenarios = load_scenarios(forecast.to_numpy(), forecast.index.hour, *past, BidParams())
        low, high = np.quantile(scenarios, [0.1, 0.9], axis=0)
        bid = newsvendor_bid(scenarios, np.zeros(len(forecast)), market)
        bid = bid.clip(gate.min_kw, gate.max_kw)
        table = {"bid_kwh": bid, "forecast_kwh": forecast, "p10_kwh": low, "p90_kwh": high}
        self._last = pd.DataFrame(table, forecast.index)
        return Bid.fixed(bid)

    def table(self, gate: Gate, price_name: str, per_mwh: float) -> pd.DataFrame:
        """The last bid with its forecasts. One of `price_name` is `per_mwh` per MWh."""
        prices = gate.frame[PRICE] / per_mwh
        price = forecast_day(prices, gate.day, "price", gate.gate_hour, None, set(gate.holidays))
        return self._last.assign(**{f"forecast_{price_name}": price})

    def describe(self) -> str:
        """How the bid is made."""
        return (
            "The quantities with the least expected penalty, over scenarios made of a day-ahead "
            "forecast and its recent errors. The penalties on a shortfall and on a surplus are "
            f"taken as {self.shortfall_ratio:g} to 1."
        )
