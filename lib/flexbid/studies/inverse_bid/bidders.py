"""The paper's two models that bid: Inv and Simple Inv."""

from dataclasses import dataclass, replace

import numpy as np

from flexbid.studies.inverse_bid.bid import (
    HOURS,
    Bid,
    Features,
    Limits,
    Sample,
    Utility,
    assemble_bid,
    on_ticks,
    price_tick,
)
from flexbid.studies.inverse_bid.estimator import Estimator
from flexbid.studies.inverse_bid.outlook import Forecast, Outlook, forgetting_weights

_RECENT_HOURS = 7 * HOURS


@dataclass(frozen=True)
class Scaling:
    """Maps the features that vary in training to the range from 0 to 1."""

    varies: np.ndarray
    lowest: np.ndarray
    span: np.ndarray

    @classmethod
    def of(cls, outlook: Outlook, features: list[np.ndarray]) -> "Scaling":
        """Take the range from the training hours and the day to bid for together."""
        values = np.column_stack(features).astype(float)
        varies = np.ptp(values[outlook.training], axis=0) > 0
        seen = np.vstack([values[outlook.training], values[outlook.day]])[:, varies]
        return cls(varies, seen.min(axis=0), np.ptp(seen, axis=0))

    def apply(self, outlook: Outlook, features: list[np.ndarray], rows: slice) -> Features:
        """Return the hour and the scaled features of these rows of the outlook."""
        values = np.column_stack(features)[rows][:, self.varies]
        return Features(outlook.hour_of_day[rows], (values - self.lowest) / self.span)


@dataclass(frozen=True)
class Estimate:
    """A fitted model: the coefficients of the bid, and the prices that they were learned from."""

    limits: Limits
    utility: Utility
    past_prices: np.ndarray

    def bid(self, features: Features) -> Bid:
        """Return the bid for these features, with its block prices on whole ticks."""
        bid, tick = assemble_bid(self.limits, self.utility, features), price_tick(self.past_prices)
        block_prices = on_ticks(bid.utility_per_mwh, self.past_prices, tick)
        return replace(bid, utility_per_mwh=block_prices, price_tick=tick)


@dataclass(frozen=True)
class Bidder:
    """A model that forecasts by making a bid and clearing it."""

    estimator: Estimator

    def bid(self, outlook: Outlook) -> Bid:
        """Return the complex bid for the outlook's day."""
        raise NotImplementedError

    def forecast(self, outlook: Outlook) -> Forecast:
        """Clear the bid at the day's prices."""
        bid = self.bid(outlook)
        prices = outlook.column("price_per_mwh")[outlook.day]
        return Forecast(self.estimator.clear(bid, prices), bid)

    def _with_utility(self, outlook: Outlook, sample: Sample, limits: Limits) -> Estimate:
        """Run step 2. An hour without a price tells of the limits, but not of the utility."""
        priced = replace(sample, weight=sample.weight * outlook.measured("price_per_mwh"))
        utility = self.estimator.fit_utility(priced, limits)
        return Estimate(limits, utility, sample.price_per_mwh)


@dataclass(frozen=True)
class Inv(Bidder):
    """The two-step estimate, with the hour and the temperature as features.

    `penalty` is the paper's L, and `forgetting` its E.
    """

    penalty: float
    forgetting: float

    def features(self, outlook: Outlook) -> list[np.ndarray]:
        """Return the features other than the hour, each with a value for every row."""
        return [outlook.column("temperature_c")]

    def estimate(self, outlook: Outlook, sample: Sample) -> Estimate:
        """Fit the limits by (5), and then the utility by (6)."""
        return self._with_utility(outlook, sample, self.estimator.fit_limits(sample, self.penalty))

    def bid(self, outlook: Outlook) -> Bid:
        """Estimate from the outlook's training hours, and return the bid for its day."""
        sample, ahead = draw_sample(outlook, self.features(outlook), self.forgetting)
        return self.estimate(outlook, sample).bid(ahead)


@dataclass(frozen=True)
class SimpleInv(Bidder):
    """Step 2 alone, on all features, within the extremes of the last measured days.

    The paper's text gives it hour indicators. Without `by_hour` it lacks them. The text names the
    seven days only for the ramps, and no weights: `limit_days` are the days whose extremes are its
    minimum and maximum, and `forgetting` is E.
    """

    by_hour: bool = True
    limit_days: int = 7
    forgetting: float = 0

    def bid(self, outlook: Outlook) -> Bid:
        """Return the bid for the outlook's day, whose limits and ramps are the same all day."""
        weather = outlook.hours.iloc[outlook.training].drop(columns=["load_kw", "price_per_mwh"])
        features = [outlook.column(name) for name in weather.dropna(axis=1, how="all")]
        features += [outlook.weekday == day for day in range(1, 7)]
        sample, ahead = draw_sample(outlook, features, self.forgetting)
        if not self.by_hour:
            past, ahead = (replace(each, hour=0 * each.hour) for each in (sample.features, ahead))
            sample = replace(sample, features=past)

        measured = np.flatnonzero(sample.weight)
        load = sample.load_kw[measured[-HOURS * self.limit_days :]]
        recent = measured[-_RECENT_HOURS:]
        rises = np.diff(sample.load_kw[recent])[np.diff(recent) == 1]
        extremes = (load.min(), load.max(), rises.max(initial=0), -rises.min(initial=0))
        every_hour = np.append(np.ones(HOURS), np.zeros(ahead.scaled.shape[1]))
        limits = Limits(*(extreme * every_hour for extreme in extremes))
        return self._with_utility(outlook, sample, limits).bid(ahead)


def draw_sample(
    outlook: Outlook, features: list[np.ndarray], forgetting: float
) -> tuple[Sample, Features]:
    """Return the weighted training sample, and the features of the day to bid for.

    Each of `features` has a value for every row of the outlook. `forgetting` is the paper's E.
    """
    scaling = Scaling.of(outlook, features)
    past, ahead = (
        scaling.apply(outlook, features, rows) for rows in (outlook.training, outlook.day)
    )
    measured = outlook.measured("load_kw", "temperature_c")
    load_kw, price = (outlook.column(c)[outlook.training] for c in ("load_kw", "price_per_mwh"))
    weight = measured * forgetting_weights(len(measured), forgetting)
    return Sample(past, load_kw, price, weight), ahead
