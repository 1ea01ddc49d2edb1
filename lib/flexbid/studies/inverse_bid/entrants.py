"""Inv and Inv+ as bidders in the arena.

The models are the study's own, on hourly means. A backtest cannot afford the paper's daily fit
and its whole grid, so the adapters differ from it in three ways. L is chosen every four weeks,
from one fit for each value, on the last two weeks before the gate. E is 1. And the coefficients
are estimated once a week, while the features are those of each day's gate.
"""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from functools import partial

import numpy as np

from flexbid.arena.bid import Bid
from flexbid.arena.gate import LOAD, PRICE, SIGNAL, Gate
from flexbid.studies.inverse_bid import bid as complex_bid
from flexbid.studies.inverse_bid.bidders import Inv, Scaling, draw_sample
from flexbid.studies.inverse_bid.estimator import _RANKING_LEEWAY, Estimator
from flexbid.studies.inverse_bid.inv_plus import InvPlus
from flexbid.studies.inverse_bid.outlook import Outlook, outlook_at
from flexbid.studies.inverse_bid.params import Params
from flexbid.studies.inverse_bid.scores import TIE

_PENALTIES = (0.01, 0.1, 0.2, 0.5)  # From the study's grid: wide limits to nearly closed ones.
_FORGETTING = 1.0
_ESTIMATE_EVERY_DAYS = 7
_TRAINED_PER_HELD_OUT = 2  # A short history keeps at least this ratio.
_RAMP_SLACK = 1e-6  # Of the largest quantity. Keeps a bid with a single feasible path feasible.
_PAPER = Params()


class InverseBidder:
    """Bids the complex bid of `kind`, which is `Inv` or `InvPlus`, as step curves with ramps.

    Where the pool gets an announced signal, the bid is cleared at that signal, and the result is
    bid as fixed quantities. So it is where there is no price. The bid never sells.
    """

    refit_days = 28

    def __init__(self, kind: type[Inv]) -> None:
        self.model = kind(Estimator(_PAPER.blocks), _PENALTIES[-1], _FORGETTING)
        self._estimated_for: date | None = None

    def fit(self, gate: Gate) -> None:
        """Choose L by the mean absolute error on the last days before the gate."""
        outlook = outlook_at(gate, _PAPER.training_days)
        measured = outlook.measured(LOAD)
        days = measured.sum() // complex_bid.HOURS // (1 + _TRAINED_PER_HELD_OUT)
        trial = outlook.holding_out(min(_PAPER.validation.days, days))
        load_kw = trial.hours[LOAD].to_numpy()[trial.day]
        self._estimated_for = None
        if np.isnan(load_kw).all():
            return
        rough = replace(self.model.estimator, utility_leeway=_RANKING_LEEWAY)
        models = [replace(self.model, estimator=rough, penalty=each) for each in _PENALTIES]
        errors = np.array([np.nanmean(np.abs(m.forecast(trial).load_kw - load_kw)) for m in models])
        best = np.argmax(errors <= errors.min() * (1 + TIE))
        self.model = replace(self.model, penalty=_PENALTIES[best])

    def bid(self, gate: Gate) -> Bid:
        """Return the order for the gate's day. Each interval gets its hour's bid."""
        outlook, per_hour = outlook_at(gate, _PAPER.training_days), round(1 / gate.hours)
        hourly = self._hourly_bid(outlook, gate.day)
        if SIGNAL in gate.columns or PRICE not in gate.columns:
            load_kw = self.model.estimator.clear(hourly, outlook.column(PRICE)[outlook.day])
            return Bid.fixed(load_kw.repeat(per_hour))
        return _as_curves(hourly, per_hour)

    def _hourly_bid(self, outlook: Outlook, day: date) -> complex_bid.Bid:
        features, last = self.model.features(outlook), self._estimated_for
        if last is None or not 0 <= (day - last).days < _ESTIMATE_EVERY_DAYS:
            sample, _ = draw_sample(outlook, features, self.model.forgetting)
            self._estimate = self.model.estimate(outlook, sample)
            self._scaling, self._estimated_for = Scaling.of(outlook, features), day
        return self._estimate.bid(self._scaling.apply(outlook, features, outlook.day))


def _as_curves(hourly: complex_bid.Bid, per_hour: int) -> Bid:
    """The ramps apply where the hour changes, and within an hour the load stays level."""
    limits, prices = hourly.limits, hourly.utility_per_mwh.repeat(per_hour, axis=0)
    steps_kw = np.broadcast_to(hourly.block_kw.repeat(per_hour)[:, None], prices.shape)
    starts_hour, slack_kw = np.arange(per_hour) == 0, _RAMP_SLACK * limits.maximum_kw.max()
    rise, fall = (
        np.outer(ramp_kw, starts_hour).ravel()[1:] + slack_kw
        for ramp_kw in (limits.pickup_limit_kw, limits.dropoff_limit_kw)
    )
    return Bid.curve(limits.minimum_kw.repeat(per_hour), steps_kw, prices, rise, fall)


BIDDERS: dict[str, Callable[[], InverseBidder]] = {
    "inv": partial(InverseBidder, Inv),
    "inv_plus": partial(InverseBidder, InvPlus),
}
