"""What the devices leave of a pool's load, and what they get wrong."""

import numpy as np

import flexbid.arena.flex.features as features
from flexbid.arena._held_out import Examples, Forests
from flexbid.arena._price_features import PriceContext, RecentLoad, own_past
from flexbid.arena.features import Days
from flexbid.arena.flex._network import Networks
from flexbid.arena.flex.mixture import FOLDS, Mixture, day_before, folds_of

_PENALTIES_PER_HOUR = np.geomspace(3, 3000, 7)
_SHARP_GAIN = 0.4
_FOREST_ROWS, _TREES, _FEATURE_SHARE = 4000, 6, 0.4
_LEAST_SHARE = 0.08  # A model with less of the blend is not worth its time.
_MEDIAN_OVER_MEAN_ERROR = 3**-0.5  # For Student's t with two degrees of freedom.
_ENSEMBLE_OVER_MEMBER_ERROR = 0.8  # A held-out day is foretold by one member, and tomorrow by all.


class Corrector:
    """The devices' load plus a forecast of the rest, blended with two direct models of the load.

    The rest is what the devices leave of the load. A ridge regression forecasts it from the
    conditions and its own recent values. The direct models learn the load from that sum and the
    shape of the day's prices. One is forests, and the other small networks. Unless the devices
    explain much, both also get the recent past. The three are blended as they did on recent days
    that they had not seen.
    `error_kw` is the mean error that is left on those days, and `noise_kw` its size by slot.
    """

    def __init__(self, days: Days, mixture: Mixture, context: PriceContext | None = None) -> None:
        assert days.price is not None
        self.mixture, self._is_sharp = mixture, mixture.gain > _SHARP_GAIN
        is_known = days._is_priced_load
        folds = np.broadcast_to(folds_of(is_known)[:, None], is_known.shape)
        self._unit_kw = float(days.load_kw[is_known].std())
        self.lowest_kw, self.highest_kw = days.plausible_kw
        mean_kw = _slot_means(days.load_kw, is_known)
        self._usual_kw = mean_kw, _slot_means(np.abs(days.load_kw - mean_kw), is_known)
        # The powers were fitted on the last days, so on earlier ones they are held out as it is.
        devices_kw = mixture.load_kw(days.price, day_before(days.price))
        devices_kw[-len(mixture.held_out_kw) :] = mixture.held_out_kw
        rest_kw = self._fit_rest(days, devices_kw, is_known, folds)
        by_devices = RecentLoad(days, devices_kw)
        self._knots_kw, recent = by_devices.knots, (context or PriceContext(days), by_devices)
        inputs = self._inputs(days, slice(None), days.price, devices_kw, rest_kw, *recent)
        inputs = inputs[:, is_known].T
        load, examples = days.load_kw[is_known] / self._unit_kw, Examples(is_known)
        held, chances = examples.is_held_out, examples.chances()
        forests = Forests(inputs, load, chances, _TREES, _FOREST_ROWS, _FEATURE_SHARE)
        self._models: tuple[Forests | Networks, ...] = forests, Networks(inputs, load, chances)
        unseen = [examples.unseen(model.predict(inputs[held])) for model in self._models]
        trials = self._plausible(np.column_stack([inputs[held, 0], *unseen]))
        self._blend = _blend(trials, load[held])
        errors_kw = self._unit_kw * (load[held] - trials @ self._blend)
        self.error_kw = float(np.abs(errors_kw).mean())
        typical_kw = _ENSEMBLE_OVER_MEMBER_ERROR * examples.typical_by_slot(errors_kw)
        self.noise_kw = typical_kw / _MEDIAN_OVER_MEAN_ERROR

    def load_kw(
        self,
        days: Days,
        price: np.ndarray,
        devices_kw: np.ndarray,
        context: PriceContext | None = None,
    ) -> np.ndarray:
        """The last day's load at each row of prices and of the devices' load at them."""
        assert days.price is not None
        so_far = self.mixture.load_kw(days.price, day_before(days.price))
        rest_kw = self._rest(self._rest_inputs(days, so_far)[-1:])
        recent = context or PriceContext(days), RecentLoad(days, so_far, self._knots_kw)
        inputs = self._inputs(days, slice(-1, None), price, devices_kw, rest_kw, *recent)
        inputs = np.ascontiguousarray(inputs.reshape(len(inputs), -1).T)
        load = self._blend[0] * self._plausible(inputs[:, 0])
        for share, model in zip(self._blend[1:], self._models, strict=True):
            if share:
                load += share * self._plausible(model.predict(inputs).mean(axis=0))
        return self._unit_kw * load.reshape(price.shape)

    def _fit_rest(
        self, days: Days, devices_kw: np.ndarray, is_known: np.ndarray, folds: np.ndarray
    ) -> np.ndarray:
        """Fit the ridge, and return each day's forecast by a fit without that day."""
        rest_kw = np.where(is_known, days.load_kw - devices_kw, np.nan)
        raw = self._rest_inputs(days, devices_kw)
        self._slot_kw, self._centre = _slot_means(rest_kw, is_known), _slot_means(raw, is_known)
        self._scale = (raw - self._centre)[is_known].std(axis=0)
        self._scale[self._scale < 1e-9 * self._unit_kw] = np.inf
        inputs, wanted = self._expanded(raw), rest_kw - self._slot_kw
        held_out = np.zeros((len(_PENALTIES_PER_HOUR), *rest_kw.shape))
        penalties = _PENALTIES_PER_HOUR * rest_kw.shape[1] / 24
        for fold in range(FOLDS):
            rows = is_known & (folds != fold)
            weights = _ridges(inputs[rows], wanted[rows], penalties)
            held_out[:, folds == fold] = weights @ inputs[folds == fold].T
        best = np.abs(held_out - wanted)[:, is_known].sum(axis=1).argmin()
        self._weights = _ridges(inputs[is_known], wanted[is_known], penalties)[best]
        return self._slot_kw + held_out[best]

    def _rest_inputs(self, days: Days, devices_kw: np.ndarray) -> np.ndarray:
        rest_kw = np.where(days.is_priced[:, None], days.load_kw - devices_kw, np.nan)
        found = [features.conditions(days), features.recent(rest_kw, days)]
        if days.temperature_c is not None:  # Recent load means little without its weather.
            found.append(features.recent(days.temperature_c, days))
        return np.dstack(found)

    def _expanded(self, raw: np.ndarray) -> np.ndarray:
        return features.by_time_of_day((raw - self._centre) / self._scale, waves=4)

    def _rest(self, raw: np.ndarray) -> np.ndarray:
        return self._slot_kw + self._expanded(raw) @ self._weights

    def _inputs(
        self,
        days: Days,
        rows: slice,
        price: np.ndarray,
        devices_kw: np.ndarray,
        rest_kw: np.ndarray,
        context: PriceContext,
        by_devices: RecentLoad,
    ) -> np.ndarray:
        """Features by rows of `price` by slots. The first is the devices' load plus the rest."""
        plain = (devices_kw + rest_kw) / self._unit_kw
        moved = (devices_kw - self.mixture.held_out_kw.mean(axis=0)) / self._unit_kw
        found = [plain, np.roll(plain, 1, 1), np.roll(plain, -1, 1), moved, moved.cumsum(axis=1)]
        found += features._price_standing(self.mixture.scaled(price).astype(np.float32))
        angle = 2 * np.pi * np.arange(price.shape[1]) / price.shape[1]
        known = [angle, *np.moveaxis(features.conditions(days), 2, 0)]
        known += [wave(k * angle) for k in (1, 2) for wave in (np.sin, np.cos)]
        known += [*self._usual_kw]
        if not self._is_sharp:
            found += by_devices.at(devices_kw, rows)
            found += [*context.against_the_past(price, rows), *context.recent_load_kw(price, rows)]
            known += [*((days.weekdays == day)[:, None] for day in (0, 4)), *own_past(days)]
        found += [np.broadcast_to(each, days.load_kw.shape)[rows] for each in known]
        return np.stack(np.broadcast_arrays(*found), dtype=np.float32)

    def _plausible(self, load: np.ndarray) -> np.ndarray:
        return load.clip(self.lowest_kw / self._unit_kw, self.highest_kw / self._unit_kw)


def _slot_means(values: np.ndarray, is_known: np.ndarray) -> np.ndarray:
    """The mean over the known days of each slot. A slot without any gets the mean of all."""
    overall = values[is_known].mean(axis=0)
    pairs = zip(values.swapaxes(0, 1), is_known.T, strict=True)
    return np.array([each[known].mean(axis=0) if known.any() else overall for each, known in pairs])


def _ridges(inputs: np.ndarray, wanted: np.ndarray, penalties: np.ndarray) -> np.ndarray:
    """Penalties by features: the coefficients of a ridge regression at each penalty."""
    sizes, directions = np.linalg.eigh(inputs.T @ inputs)
    return (wanted @ inputs @ directions / (sizes + penalties[:, None])) @ directions.T


def _blend(predictions: np.ndarray, load: np.ndarray) -> np.ndarray:
    """Weights that sum to 1: the mean of all blends on a grid that are nearly the best."""
    grid = np.array([(a, b, 10 - a - b) for a in range(11) for b in range(11 - a)]) / 10
    errors = np.abs(predictions @ grid.T - load[:, None]).mean(axis=0)
    shares = grid[errors <= 1.02 * errors.min()].mean(axis=0)
    shares[shares < _LEAST_SHARE] = 0
    return shares / shares.sum()
