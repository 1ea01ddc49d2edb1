"""The paper's two networks: the bid estimator (figure 3) and the bid predictor (figure 4)."""

from dataclasses import dataclass

import numpy as np

from flexbid.studies.equivalent_rival.aggregator.equivalent_market import (
    BID_ROWS,
    FLATTEST_SHARE_OF_OWN_SLOPE,
    EquivalentMarket,
)
from flexbid.studies.equivalent_rival.aggregator.perceptron import Perceptron, train
from flexbid.studies.equivalent_rival.aggregator.view import Aggregator, Record
from flexbid.studies.equivalent_rival.params import Method, RandomBids

_QUARTER = 0.25  # The factor in both variances of step 2.


@dataclass(frozen=True)
class PublishedModel:
    """The paper's model of the rival: a trained bid estimator and bid predictor."""

    own: Aggregator
    estimator: Perceptron
    predictor: Perceptron

    def estimate(self, record: Record) -> np.ndarray:
        """The rival's bids in each past hour, from its outcome: (hours, 4, buses). Section 4.2."""
        return self._as_bids(self.estimator(_estimator_inputs(self.own, record)))

    def predict(self, remaining_load_mw: np.ndarray) -> np.ndarray:
        """The rival's bids at each remaining load: (hours, 4, buses). Section 4.3."""
        return self._as_bids(self.predictor(remaining_load_mw[:, None]))

    def retrained(self, record: Record, rng: np.random.Generator) -> "PublishedModel":
        """The same estimator, with a new predictor trained on `record` alone. Step 10."""
        units = len(self.predictor.weights.hidden)
        return _with_predictor(self.own, self.estimator, record, units, rng)

    def _as_bids(self, outputs: np.ndarray) -> np.ndarray:
        return outputs.reshape(-1, len(BID_ROWS), len(self.own.network))


def fit_published(
    own: Aggregator, history: Record, params: Method, rng: np.random.Generator
) -> PublishedModel:
    """Train the estimator on random bids, and the predictor on its estimates. Steps 2 to 5."""
    inputs, targets = random_clearings(
        own, history.lmp, params.random_bid_sets, rng, params.random_bids
    )
    estimator = train(inputs, targets, params.estimator_units, rng)
    return _with_predictor(own, estimator, history, params.predictor_units, rng)


def random_clearings(
    own: Aggregator,
    lmp: np.ndarray,
    count: int,
    rng: np.random.Generator,
    reading: RandomBids = "printed",
) -> tuple[np.ndarray, np.ndarray]:
    """The estimator's training data, from clearing `count` random sets of bids. Step 2.

    Each set is drawn around the prices of one past hour of `lmp`, which is by hour and bus. A row
    of the inputs holds the aggregator's slope, intercept and award, and then each bus's price. A
    row of the targets holds the rival's four numbers for each bus. `params.RandomBids` describes
    the readings.
    """
    shape = (count, 2 * lmp.shape[1] + 1)
    prices = lmp[rng.integers(len(lmp), size=count)]
    centre = prices.mean(axis=1, keepdims=True)
    deviation = np.sqrt(_QUARTER * np.square(prices).mean(axis=1, keepdims=True))
    slope_deviation = np.sqrt(_QUARTER * own.slope)
    if reading == "quarter_deviation":
        deviation, slope_deviation = _QUARTER * np.abs(centre), _QUARTER * own.slope
    elif reading == "bus_prices":
        centre = np.hstack([prices, prices, prices[:, [own.bus]]])
    flattest = _QUARTER if reading == "no_flat_slopes" else FLATTEST_SHARE_OF_OWN_SLOPE
    intercepts = rng.normal(centre, deviation, shape)
    slopes = np.zeros(shape)
    while (too_flat := slopes < flattest * own.slope).any():
        slopes[too_flat] = rng.normal(own.slope, slope_deviation, too_flat.sum())

    targets = np.hstack([slopes[:, :-1], intercepts[:, :-1]])
    rivals = targets.reshape(count, len(BID_ROWS), -1)
    market = EquivalentMarket(own, rivals[0])
    awards_mw, cleared = np.empty(count), np.empty(prices.shape)
    for row, rival in enumerate(rivals):
        market.set_bids(rival, slopes[row, -1])
        awards_mw[row], cleared[row] = market.clear(intercepts[row, -1])
    return np.column_stack([slopes[:, -1], intercepts[:, -1], awards_mw, cleared]), targets


def _estimator_inputs(own: Aggregator, record: Record) -> np.ndarray:
    slope = np.full(len(record.lmp), own.slope)
    return np.column_stack([slope, record.own_bid, record.award_mw, record.lmp])


def _with_predictor(
    own: Aggregator, estimator: Perceptron, record: Record, units: int, rng: np.random.Generator
) -> PublishedModel:
    past_bids = estimator(_estimator_inputs(own, record))
    predictor = train(record.remaining_load_mw[:, None], past_bids, units, rng)
    return PublishedModel(own, estimator, predictor)
