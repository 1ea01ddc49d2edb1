"""The baseline that answers the price: trees, read off along it as a step curve."""

import numpy as np
from scipy import stats
from sklearn.ensemble import HistGradientBoostingRegressor

from flexbid.arena._held_out import Examples, Forests, sample
from flexbid.arena._price_features import LEARNED_DAYS, PriceContext
from flexbid.arena._read_off import (
    DEVIATION_OVER_MEDIAN_ERROR,
    falling_curve,
    own_price_table,
    prices_to_read,
)
from flexbid.arena.baselines import Boosting, _lean, _Ridges
from flexbid.arena.bid import TICK, Bid, CurveBid
from flexbid.arena.features import Days
from flexbid.arena.gate import Gate
from flexbid.parallel.mapping import one_thread

_FEWEST_DAYS = 10
_BOOSTED_ROWS, _FOREST_ROWS = 8000, 6000
_TREES, _TREES_ON_FEW_ROWS, _FEW_ROWS = 8, 20, 2000  # In each forest. Small trees are cheap.
_LEAST_CORRELATION, _SIGNIFICANCE = 0.05, 0.01
_STRONG_CORRELATION = 0.2


class TreeCurve:
    """Bids, for each interval, what trees expect of the load at each price that it may have.

    The trees know the interval's own price and a guess of the day's prices, but not the other
    intervals' prices, which a curve cannot answer. Where the history shows no fall of the load
    with the price, a curve would only add noise, and the bid is that of `Boosting`.
    """

    _shares_work = True

    def fit(self, gate: Gate) -> None:
        """Learn from up to a year before the gate."""
        self._trees, self._fixed = gate._once(fit_price_trees), Boosting()
        if self._trees is None:
            self._fixed.fit(gate)

    def bid(self, gate: Gate) -> Bid:
        """A falling step curve for each interval. It fits first, if it has not been fitted."""
        if not hasattr(self, "_trees"):
            self.fit(gate)
        return self._fixed.bid(gate) if self._trees is None else gate._once(self._trees.curve)


def fit_price_trees(gate: Gate) -> "PriceTrees | None":
    """None unless the load is below the regression's forecast when the price is above its guess."""
    days = gate._once(Days.at, LEARNED_DAYS)
    is_known = days._is_priced_load
    if days.price is None or is_known.sum() < _FEWEST_DAYS * is_known.shape[1]:
        return None
    ridges = gate._once(_Ridges)
    forecast_kw = ridges.in_kw(ridges.fitted.value)[-len(is_known) :]
    surprise = (days.price - gate._once(PriceContext.at).guess)[is_known]
    if np.ptp(surprise) < TICK:
        return None
    # Ranks, so that one spike of the price does not decide.
    both = stats.rankdata([surprise, (days.load_kw - forecast_kw)[is_known]], axis=1)
    both -= both.mean(axis=1, keepdims=True)
    falls = -both.prod(axis=0) / both[0].var()
    daily = np.bincount(np.nonzero(is_known)[0], falls)[np.flatnonzero(is_known.any(axis=1))]
    is_clear = daily.mean() > stats.t.isf(_SIGNIFICANCE, len(daily) - 1) * stats.sem(daily)
    if falls.mean() < _LEAST_CORRELATION or not is_clear:
        return None
    return PriceTrees(gate, is_known, forecast_kw, falls.mean() > _STRONG_CORRELATION)


class PriceTrees:
    """The mean of boosted trees and forests.

    They correct the regression's forecast, unless the load's answer to the price `is_strong`. They
    then learn the load itself, and that forecast is only one more feature.
    """

    def __init__(
        self, gate: Gate, is_known: np.ndarray, forecast_kw: np.ndarray, is_strong: bool
    ) -> None:
        self._days = days = gate._once(Days.at, LEARNED_DAYS)
        self._ridges, self._offset = gate._once(_Ridges), 0.0 if is_strong else 1.0
        assert days.price is not None
        context = gate._once(PriceContext.at)
        table = own_price_table(days, context, days.price, slice(None), forecast_kw)[is_known]
        target = (days.load_kw - self._offset * forecast_kw)[is_known]
        examples = Examples(is_known)
        rows = sample(examples.weight, _BOOSTED_ROWS)
        self._boosted = HistGradientBoostingRegressor(
            loss="absolute_error",
            learning_rate=0.08,
            max_iter=100,
            max_leaf_nodes=16,
            min_samples_leaf=10,
            max_features=0.3,
            max_bins=63,
            early_stopping=False,
            random_state=0,
        )
        with one_thread():
            self._boosted.fit(table[rows], target[rows])
        trees = _TREES if len(target) > _FEW_ROWS else _TREES_ON_FEW_ROWS
        self._forests = Forests(table, target, examples.chances(), trees, _FOREST_ROWS)
        held = examples.is_held_out
        errors = examples.unseen(self._forests.predict(table[held])) - target[held]
        self._deviation_kw = DEVIATION_OVER_MEDIAN_ERROR * examples.typical_by_slot(errors)

    def curve(self, gate: Gate) -> CurveBid:
        """The trees' load at 30 prices around the guess, made to fall, leaning as the baselines."""
        forecast = gate._once(self._ridges.forecast)
        days, forecast_kw = forecast.days, self._ridges.in_kw(forecast.value)
        days = days.with_inputs_of(self._days)
        context = gate._once(PriceContext.at)
        price = prices_to_read(days, context)
        table = own_price_table(days, context, price, slice(-1, None), forecast_kw)
        table = table.reshape(price.size, -1)
        with one_thread():
            both = self._boosted.predict(table) + self._forests.predict(table).mean(axis=0)
        load_kw = both.reshape(price.shape) / 2 + self._offset * forecast_kw[-1]
        load_kw = (load_kw + self._deviation_kw * gate._once(_lean)).clip(*self._days.plausible_kw)
        return falling_curve(gate, price, load_kw)
