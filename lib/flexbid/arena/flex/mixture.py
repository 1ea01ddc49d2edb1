"""Which imaginary devices explain a pool's load, and whether any do."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg, optimize, stats

import flexbid.arena.flex.features as features
from flexbid.arena.bid import TICK
from flexbid.arena.features import Days
from flexbid.arena.flex.devices import PRICE_LIMIT, Devices, catalogue

FEWEST_DAYS = 10
FOLDS = 5
_FOLD_DAYS = 2  # Neighbouring days are alike, so they are held out together.
_SCREENED, _CANDIDATES = 8, 48  # Devices of each kind and size.
_SCREENING_GAIN, _LEAST_GAIN = 0.005, 0.02  # Of the error, on days that are held out.
_SIGNIFICANCE = 0.01
_RIDGE = 0.02
_MOST_DEVICES = 60
_TREND_DAYS = 21
_ENTERING = 60  # Devices that join the regression at a time.


@dataclass(frozen=True)
class Mixture:
    """Devices with their powers in kW, and the scale of the prices that they answer."""

    devices: list[tuple[Devices, np.ndarray]]
    usual_price: float
    usual_spread: float
    held_out_kw: np.ndarray  # Days by slots: its load, by powers fitted without that day.
    gain: float  # The share of the error that it removes on those days.

    def scaled(self, price: np.ndarray) -> np.ndarray:
        """Prices as the devices see them."""
        return _scaled(price, self.usual_price, self.usual_spread)

    def load_kw(self, price: np.ndarray, price_before: np.ndarray) -> np.ndarray:
        """Days by slots, at days by slots of prices per MWh and of those a day earlier."""
        prices = self.scaled(price), self.scaled(np.broadcast_to(price_before, price.shape))
        loads = [np.tensordot(power, each.load(*prices), 1) for each, power in self.devices]
        return np.sum(loads, axis=0)


def find_mixture(days: Days) -> Mixture | None:
    """The mixture that explains the load, or None if prices explain too little to be sure.

    What the clock, the conditions and a slow drift explain is taken out of both the load and the
    devices' loads. The powers are then a ridge regression that may not be negative, so a load
    that rises with the price, as both do on a cold day, is never taken for a response. The
    mixture stands only if it cuts the error on held-out days, by a margin and significantly.
    """
    is_known = days._is_priced_load
    used = np.flatnonzero(is_known.any(axis=1))
    if days.price is None or len(used) < FEWEST_DAYS:
        return None
    spreads = days.price[used].std(axis=1)
    centre, spread = np.median(days.price[used]), max(np.median(spreads), spreads.mean() / 2)
    if spread < TICK and (spread := days.price[used].std()) < TICK:
        return None
    price = _scaled(days.price, centre, spread)
    basis, day_of_row = _other_causes(days, is_known), np.nonzero(is_known)[0]

    def unexplained(values: np.ndarray) -> np.ndarray:
        return values - basis @ (basis.T @ values)

    def daily(errors: np.ndarray) -> np.ndarray:
        return np.bincount(day_of_row, np.abs(errors))[used]

    load = unexplained(days.load_kw[is_known]).astype(np.float32)
    if np.abs(load).mean() <= 1e-5 * np.abs(days.load_kw[is_known]).mean():
        return None
    folds = folds_of(is_known)
    # A small catalogue first: most pools without a response are told apart at little cost.
    for count, least_gain in ((_SCREENED, _SCREENING_GAIN), (_CANDIDATES, _LEAST_GAIN)):
        kinds = list(catalogue(count))
        loads = np.concatenate([kind.load(price, day_before(price)) for kind in kinds])
        answers = unexplained(loads[:, is_known].T)
        powers = _held_out_powers(answers, load, folds[day_of_row])
        errors = load - np.einsum("rd,rd->r", answers, powers[folds[day_of_row]])
        if (gain := 1 - np.abs(errors).sum() / np.abs(load).sum()) < least_gain:
            return None
    if not stats.ttest_rel(daily(errors), daily(load), alternative="less").pvalue < _SIGNIFICANCE:
        return None

    # Scenarios are many, so the powers are fitted once more on the devices that matter most.
    importance = powers.mean(axis=0) * answers.std(axis=0)
    kept, power = np.argsort(-importance)[:_MOST_DEVICES], np.zeros(len(loads), np.float32)
    power[kept] = _powers(answers[:, kept].T @ answers[:, kept], answers[:, kept].T @ load)
    by_kind = zip(kinds, np.split(power, len(kinds)), strict=True)
    devices = [(kind.keep(each > 0), each[each > 0]) for kind, each in by_kind if each.any()]
    # Folds may differ by a load that is the same every day. That part is the clock's to explain.
    by_fold = np.tensordot(powers, loads, 1)
    by_fold += (np.tensordot(power, loads, 1) - by_fold)[:, used].mean(axis=1, keepdims=True)
    held_out_kw = by_fold[folds, np.arange(len(folds))]
    return Mixture(devices, float(centre), float(spread), held_out_kw, float(gain))


def folds_of(is_known: np.ndarray) -> np.ndarray:
    """The fold of each day, such that all folds have about as many days with known slots."""
    return np.cumsum(is_known.any(axis=1)) // _FOLD_DAYS % FOLDS


def day_before(table: np.ndarray) -> np.ndarray:
    """Each day's row is that of the day before. The first keeps its own."""
    return np.vstack([table[:1], table[:-1]])


def _scaled(price: np.ndarray, centre: float, spread: float) -> np.ndarray:
    return np.clip((price - centre) / spread, -PRICE_LIMIT, PRICE_LIMIT)


def _other_causes(days: Days, is_known: np.ndarray) -> np.ndarray:
    """An orthonormal basis, over the known slots, of what moves the load apart from the price."""
    count, slots = is_known.shape
    knots = np.linspace(0, count - 1, count // _TREND_DAYS + 1)
    drift = np.maximum(np.arange(count)[:, None, None] - knots[:-1], np.zeros((slots, 1)))
    varying = features.by_time_of_day(np.dstack([features.conditions(days), drift]), waves=2)
    causes = np.dstack([np.broadcast_to(np.eye(slots), (count, slots, slots)), varying])[is_known]
    return linalg.orth(causes / (np.linalg.norm(causes, axis=0) + 1e-12), 1e-6).astype(np.float32)


def _held_out_powers(answers: np.ndarray, load: np.ndarray, folds: np.ndarray) -> np.ndarray:
    """Folds by devices: the powers that are fitted without each fold's rows."""
    parts = [(answers[folds == fold], load[folds == fold]) for fold in range(FOLDS)]
    grams, moments = np.array([x.T @ x for x, _ in parts]), np.array([x.T @ y for x, y in parts])
    pairs = zip(grams.sum(axis=0) - grams, moments.sum(axis=0) - moments, strict=True)
    return np.array([_powers(gram, moment) for gram, moment in pairs], np.float32)


def _powers(gram: np.ndarray, moment: np.ndarray) -> np.ndarray:
    """Ridge regression with coefficients of at least 0, from its normal equations.

    Few of the devices get any power. So it is solved for those that look best, and again with the
    most promising of the others, until none of them would lower the error.
    """
    ridge, moment = _RIDGE * gram.diagonal().mean() + 1e-6, moment.astype(float)
    powers, pull = np.zeros(len(gram)), moment
    for _ in range(len(gram)):
        best = np.argsort(-pull)[:_ENTERING]
        if not (entering := best[pull[best] > 1e-6 * np.abs(moment).max()]).size:
            break
        tried = np.union1d(np.flatnonzero(powers), entering)
        root = linalg.cholesky(gram[np.ix_(tried, tried)] + ridge * np.eye(len(tried)))
        wanted = linalg.solve_triangular(root, moment[tried], trans="T")
        powers[tried] = optimize.nnls(root, wanted)[0]
        pull = moment - powers[tried] @ gram[tried]
        pull[tried] = 0
    return powers
