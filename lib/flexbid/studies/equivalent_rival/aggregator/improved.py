"""The equivalent rival without neural networks: inverted exactly, and fitted to probing bids.

An hour's prices say which lines were congested, and in which direction. So the grid alone gives a
dispatch of the rival that is consistent with them: the one that collects the most congestion rent.
Bids that pass through this dispatch at these prices reproduce the hour, whatever their slope.
The slope sets how the price answers the aggregator's bid, which only varied bids can reveal.
"""

from dataclasses import dataclass

import numpy as np

from flexbid.studies.equivalent_rival.aggregator.equivalent_market import replay, straight_bids
from flexbid.studies.equivalent_rival.aggregator.view import Aggregator, Record
from flexbid.studies.equivalent_rival.clearing import PRODUCER, Clearing, Units

_TIE_BREAKING_SHARE_OF_OWN_SLOPE = 1e-4
_PRICE_RESPONSES = np.geomspace(0.003, 10, 25)  # With no congestion, in own slopes.
_ROUGHNESSES = (0.0, 0.3, 1.0, 3.0, 10.0, 30.0, 100.0)  # Variance about the line, over noise.
_VAGUE = 1e4  # The prior variance of the line's level and gradient, over noise.


def probing_bids(
    own: Aggregator, hours: int, max_markup: float, rng: np.random.Generator
) -> np.ndarray:
    """Q-learning's range of bids in random order, so that they are independent of the rivals'."""
    return own.intercept * (1 - rng.permutation(np.linspace(0, max_markup, hours)))


def supporting_injections(own: Aggregator, record: Record) -> np.ndarray:
    """The rival's net injections in MW, by hour and bus, that are consistent with the prices.

    A trader at each bus buys or sells any amount at that bus's price, so clearing them fills the
    lines from cheap buses to dear ones. A tiny slope picks the smallest such dispatch.
    """
    count = len(own.network)
    traders = Units(
        bus=np.arange(count),
        side=np.full(count, PRODUCER),
        intercept=np.zeros(count),
        slope=np.full(count, _TIE_BREAKING_SHARE_OF_OWN_SLOPE * own.slope),
        min_mw=np.full(count, -np.inf),
        max_mw=np.full(count, np.inf),
    )
    clearing, own_bus = Clearing(own.network, traders), np.arange(count) == own.bus
    prices = record.lmp - record.lmp.mean(axis=1, keepdims=True)
    return clearing.clear_hours(prices, -np.outer(record.award_mw, own_bus)).power_mw


@dataclass(frozen=True)
class Smoother:
    """A Gaussian process in the remaining load: a straight line plus a rough part, for steps."""

    known_mw: np.ndarray
    roughness: float

    def weights(self, remaining_load_mw: np.ndarray) -> np.ndarray:
        """The weight of each known hour in the forecast for each new load: (new, known)."""
        return self._covariance(remaining_load_mw) @ self._precision()

    def leave_one_out_weights(self) -> np.ndarray:
        """The weights that predict each known hour from all the others: (known, known)."""
        precision = self._precision()
        return np.eye(len(precision)) - precision / np.diag(precision)[:, None]

    def _precision(self) -> np.ndarray:
        return np.linalg.inv(self._covariance(self.known_mw) + np.eye(len(self.known_mw)))

    def _covariance(self, remaining_load_mw: np.ndarray) -> np.ndarray:
        mean, spread = self.known_mw.mean(), self.known_mw.std()
        new, known = (remaining_load_mw[:, None] - mean) / spread, (self.known_mw - mean) / spread
        return _VAGUE * (1 + new * known) + self.roughness * np.exp(-np.abs(new - known))


@dataclass(frozen=True)
class ImprovedModel:
    """A rival with one slope, whose intercepts are smoothed over the remaining load."""

    own: Aggregator
    slope: float  # Of every unit of the rival.
    smoother: Smoother
    past_intercepts: np.ndarray

    def estimate(self, record: Record) -> np.ndarray:
        """Bids of shape (hours, 4, buses) that reproduce the awards and prices of `record`."""
        return straight_bids(self.slope, _intercepts(self.own, record, self.slope))

    def predict(self, remaining_load_mw: np.ndarray) -> np.ndarray:
        """The bids expected at each remaining load, with shape (hours, 4, buses)."""
        return straight_bids(
            self.slope, self.smoother.weights(remaining_load_mw) @ self.past_intercepts
        )

    def retrained(self, record: Record, rng: np.random.Generator) -> "ImprovedModel":
        """The model of `record` alone, with the same slope: bids that are not probes hide it."""
        intercepts = _intercepts(self.own, record, self.slope)
        smoother = _best_smoother(record, record.lmp[:, self.own.bus])
        return ImprovedModel(self.own, self.slope, smoother, intercepts)


def fit_improved(own: Aggregator, probes: Record) -> ImprovedModel:
    """The improved model, with its smoothing and slope chosen by leaving out one hour at a time.

    The right slope leaves price errors that are unrelated to the probes. The slope with the least
    error would be too flat, because a steeper one also magnifies the noise in the dispatch. If the
    bids never varied, the flattest slope is taken, under which the best bid is about the truth.
    """
    own_lmp, injections = probes.lmp[:, own.bus], supporting_injections(own, probes)
    slopes = own.slope * len(own.network) * _PRICE_RESPONSES
    if not probes.bids_vary:
        smoother, slope = _best_smoother(probes, own_lmp), float(slopes[0])
        return ImprovedModel(own, slope, smoother, probes.lmp - slope * injections)
    smoother = _best_smoother(probes, own_lmp, probes.own_bid)
    others = smoother.leave_one_out_weights()
    surprise = probes.own_bid - others @ probes.own_bid

    def missed_response(slope: float) -> float:
        bids = straight_bids(slope, others @ (probes.lmp - slope * injections))
        predicted = replay(own, bids, probes.remaining_load_mw, probes.own_bid)
        return abs(float((predicted.lmp[:, own.bus] - own_lmp) @ surprise))

    slope = float(min(slopes, key=missed_response))
    return ImprovedModel(own, slope, smoother, probes.lmp - slope * injections)


def _best_smoother(
    record: Record, own_lmp: np.ndarray, probes: np.ndarray | None = None
) -> Smoother:
    def error(smoother: Smoother) -> float:
        others = smoother.leave_one_out_weights()
        missed = own_lmp - others @ own_lmp
        if probes is not None:  # What the aggregator's own bids explain is not the rivals' doing.
            surprise = probes - others @ probes
            missed -= surprise * (surprise @ missed) / (surprise @ surprise)
        return float(missed @ missed)

    return min((Smoother(record.remaining_load_mw, r) for r in _ROUGHNESSES), key=error)


def _intercepts(own: Aggregator, record: Record, slope: float) -> np.ndarray:
    return record.lmp - slope * supporting_injections(own, record)
