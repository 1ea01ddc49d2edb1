"""A curve that needs no devices and no scenarios: networks, read off along the price."""

import numpy as np

from flexbid.arena._held_out import Examples
from flexbid.arena._price_features import LEARNED_DAYS, PriceContext
from flexbid.arena._read_off import (
    DEVIATION_OVER_MEDIAN_ERROR,
    falling_curve,
    own_price_table,
    prices_to_read,
)
from flexbid.arena.baselines import _lean
from flexbid.arena.bid import CurveBid
from flexbid.arena.features import Days
from flexbid.arena.flex._network import Networks
from flexbid.arena.gate import Gate

_RECENT_DAYS = 90


class Direct:
    """Learns the load from each interval's own price, with the inputs that `tree_curve` has.

    `error_kw` is its mean error on recent days that it had not seen.
    """

    def __init__(self, gate: Gate) -> None:
        self._days = days = gate._once(Days.at, LEARNED_DAYS)
        assert days.price is not None
        is_known = days._is_priced_load
        self._unit_kw = float(days.load_kw[is_known].std())
        context = gate._once(PriceContext.at)
        inputs = self._inputs(days, context, days.price, slice(None))[is_known]
        load, examples = days.load_kw[is_known] / self._unit_kw, Examples(is_known)
        self._networks = Networks(inputs, load, examples.chances())
        held = examples.is_held_out
        unseen = examples.unseen(self._networks.predict(inputs[held]))
        errors_kw = self._unit_kw * (unseen - load[held])
        self.error_kw = float(np.abs(errors_kw).mean())
        self._deviation_kw = DEVIATION_OVER_MEDIAN_ERROR * examples.typical_by_slot(errors_kw)

    def curve(self, gate: Gate) -> CurveBid:
        """The networks' load at 30 prices around the guess, leaning as the baselines do."""
        days = gate._once(Days.at, _RECENT_DAYS).with_inputs_of(self._days)
        context = gate._once(PriceContext.at)
        price = prices_to_read(days, context)
        inputs = self._inputs(days, context, price, slice(-1, None)).reshape(price.size, -1)
        load_kw = self._unit_kw * self._networks.predict(inputs).mean(axis=0).reshape(price.shape)
        load_kw += self._deviation_kw * gate._once(_lean)
        return falling_curve(gate, price, load_kw.clip(*self._days.plausible_kw))

    def _inputs(
        self, days: Days, context: PriceContext, price: np.ndarray, rows: slice
    ) -> np.ndarray:
        """The recent load at that price comes first, as the forecast that the networks correct."""
        angle = 2 * np.pi * np.arange(price.shape[1]) / price.shape[1]
        clock = [wave(k * angle) for k in (1, 2) for wave in (np.sin, np.cos)]
        inputs = np.roll(own_price_table(days, context, price, rows, *clock), 1, axis=2)
        inputs[..., 0] /= self._unit_kw
        return inputs
