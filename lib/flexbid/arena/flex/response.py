"""A pool's load as a function of the day's prices."""

import numpy as np

import flexbid.clock as clock
from flexbid.arena._price_features import LEARNED_DAYS, PriceContext
from flexbid.arena.features import Days
from flexbid.arena.flex.corrector import Corrector
from flexbid.arena.flex.mixture import Mixture, day_before
from flexbid.arena.flex.quantity import Quantity
from flexbid.arena.gate import IMBALANCE_PRICE, LOAD, Gate, Timeline

_SMALL_GAIN, _LARGE_GAIN = 0.2, 0.4
_SMALL_MOVE, _LARGE_MOVE = 0.1, 0.2  # Of the load, that the devices move with the price.
_FITTED_DAYS, _RECENT_DAYS = 740, 90  # As many as the quantity forecast reads.


class Response:
    """The devices' load at a day's prices, plus the rest of the pool's.

    Where the devices explain or move much of the load, what matters is to correct them, which the
    `Corrector` does. Where they do little, what matters is to forecast the rest, which the
    `Quantity` forecast does best. Between the two, both count. `error_kw` is the mean error that
    is left when the prices are known, and `noise_kw` its size by slot.
    """

    def __init__(self, gate: Gate, mixture: Mixture) -> None:
        self._fitted = days = gate._once(Days.at, LEARNED_DAYS)
        self.mixture = mixture
        self._corrector = Corrector(days, mixture, gate._once(PriceContext.at))
        self.noise_kw, self.error_kw = self._corrector.noise_kw, self._corrector.error_kw
        self._rest, self._usual_kw = Quantity(), mixture.held_out_kw.mean(axis=0)
        moved_kw = np.abs(mixture.held_out_kw - self._usual_kw).mean()
        moved = moved_kw / np.nanmean(np.abs(days.load_kw[-len(mixture.held_out_kw) :]))
        self._trust = max(
            float(np.interp(mixture.gain, [_SMALL_GAIN, _LARGE_GAIN], [0, 1])),
            float(np.interp(moved, [_SMALL_MOVE, _LARGE_MOVE], [0, 1])),
        )
        if self._trust < 1:
            self._rest.fit(self._without_devices(gate, _FITTED_DAYS))

    def load_kw(self, gate: Gate, price: np.ndarray) -> np.ndarray:
        """The load of the gate's day at each row of prices per MWh, as scenarios by slots."""
        days = gate._once(Days.at, _RECENT_DAYS).with_inputs_of(self._fitted)
        load_kw = np.zeros(price.shape)
        assert days.price is not None
        devices_kw = self.mixture.load_kw(price, days.price[-2])
        if self._trust > 0:
            context = gate._once(PriceContext.at)
            load_kw += self._trust * self._corrector.load_kw(days, price, devices_kw, context)
        if self._trust < 1:
            rest_kw = gate._once(self._rest_kw)
            load_kw += (1 - self._trust) * (devices_kw - self._usual_kw + rest_kw)
        return load_kw.clip(*self.plausible_kw)

    @property
    def plausible_kw(self) -> tuple[float, float]:
        """The least and the most that the history makes plausible."""
        return self._corrector.lowest_kw, self._corrector.highest_kw

    def _rest_kw(self, gate: Gate) -> np.ndarray:
        return by_slot(gate, self._rest.bid(self._without_devices(gate, _RECENT_DAYS)).clear(None))

    def _without_devices(self, gate: Gate, count: int) -> Gate:
        """The gate of the pool's other load. Without imbalance prices, its forecast is a median."""
        days = Days.at(gate, count)
        assert days.price is not None
        devices_kw = self.mixture.load_kw(days.price, day_before(days.price))
        devices_kw[~days.is_priced] = np.nan
        # Their usual day stays in, so that the rest is as far from zero as the load is.
        devices_kw -= self._usual_kw
        frame = gate.frame.drop(columns=IMBALANCE_PRICE, errors="ignore")
        dates = clock.days_of(frame.index)
        rows = len(devices_kw) - 1 - (dates[-1] - dates).days.to_numpy()
        frame = frame[rows >= 0].copy()
        frame[LOAD] -= devices_kw[rows[rows >= 0], clock.slots_of(frame.index, gate.step)]
        return Timeline.of(frame, gate.holidays).gate(gate.day, gate.gate_hour)


def by_slot(gate: Gate, values: np.ndarray) -> np.ndarray:
    """From the gate's intervals to clock slots, which differ on a day of 23 or 25 hours."""
    slots, first = np.unique(gate.slots, return_index=True)
    return np.interp(np.arange(clock.DAY // gate.step), slots, np.asarray(values)[first])
