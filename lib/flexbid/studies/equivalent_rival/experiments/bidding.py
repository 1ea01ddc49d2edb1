"""What each way of bidding earns in the test hours, against the same rivals."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd

from flexbid.errors import FlexbidError
from flexbid.studies.equivalent_rival.aggregator.bid_search import (
    best_bid,
    best_bids,
    candidate_bids,
)
from flexbid.studies.equivalent_rival.aggregator.controls import constant_shade
from flexbid.studies.equivalent_rival.aggregator.equivalent_market import replay
from flexbid.studies.equivalent_rival.aggregator.rival_model import BidRule, FitRival
from flexbid.studies.equivalent_rival.aggregator.view import Aggregator, Record
from flexbid.studies.equivalent_rival.clearing import Bounds, Clearing
from flexbid.studies.equivalent_rival.experiments.accuracy import errors_percent
from flexbid.studies.equivalent_rival.experiments.trial import Seed, Trial, run_trial
from flexbid.studies.equivalent_rival.market import Hours, Market
from flexbid.studies.equivalent_rival.params import Params
from flexbid.studies.equivalent_rival.q_learning import learn

# Section 6.3: the mean and the standard deviation of the remaining load's relative error.
FORECAST_ERRORS = {"A": (0.0, 0.0), "B": (0.05, 0.015), "C": (0.08, 0.03)}
_MARKUP_FACTORS = (0.25, 0.5, 1.0, 2.0)


def model_bids(trial: Trial, recipe: str, remaining_load_mw: np.ndarray) -> np.ndarray:
    """The best bid at each remaining load, against one of the trial's rival models."""
    rival = trial.model(recipe).predict(remaining_load_mw)
    return best_bids(trial.market.aggregator, rival, trial.params.method.bid_steps)


def best_responses(trial: Trial, hours: Hours) -> np.ndarray:
    """The best bid in each hour of the real market, with every rival's bid known."""
    market = trial.market
    clearing = Clearing(market.network, market.players)

    def clear(bids: np.ndarray, bounds: Bounds, bid: float) -> tuple[float, np.ndarray]:
        bids[market.own] = bid
        power_mw, lmp = clearing.clear_within(bids, bounds)
        return power_mw[market.own], lmp

    own, steps = market.aggregator, trial.params.method.bid_steps
    bids, bounds = trial.strategies.bids(market, hours), clearing.hourly_bounds(hours.injection_mw)
    return np.array(
        [best_bid(own, partial(clear, *hour), steps) for hour in zip(bids, bounds, strict=True)]
    )


def bidding_outcomes(trial: Trial) -> pd.DataFrame:
    """The bid, award, price, surplus and profit, by way of bidding and test hour."""
    market, test, own = trial.market, trial.test, trial.market.aggregator
    shade = constant_shade(own, trial.probed_history)
    unprobed = constant_shade(own, trial.play(trial.past))  # From the hours that the networks see.
    bids = {
        "proposed": model_bids(trial, "published", test.remaining_load_mw),
        "improved": model_bids(trial, "improved", test.remaining_load_mw),
        "q_learning": trial.strategies.bids(market, test)[:, market.own],
        "truthful": np.full(len(test), own.intercept),
        "untrained": model_bids(trial, "untrained", test.remaining_load_mw),
        "constant_shade": np.full(len(test), own.intercept * (1 - shade)),
        "constant_shade_unprobed": np.full(len(test), own.intercept * (1 - unprobed)),
        "best_response": best_responses(trial, test),
    }
    for iterations, strategies in trial.learned.items():
        bids[f"q_learning_{iterations}"] = strategies.bids(market, test)[:, market.own]
    return _outcomes(trial, bids)


def bids_against(
    fit: FitRival, steps: int, own: Aggregator, history: Record, remaining_load_mw: np.ndarray
) -> np.ndarray:
    """The best bids against a rival model. With its first two arguments set, it is a `BidRule`."""
    return best_bids(own, fit(own, history)(remaining_load_mw), steps)


def rule_outcomes(trial: Trial, rules: Mapping[str, BidRule]) -> pd.DataFrame:
    """Rows like those of `bidding_outcomes`, for a reader's own ways of bidding."""
    load_mw, bids = trial.test.remaining_load_mw, {}
    for name, rule in rules.items():
        given = rule(trial.market.aggregator, trial.probed_history, load_mw.copy())
        bids[name] = np.asarray(given, dtype=float)
        if bids[name].shape != load_mw.shape or not np.isfinite(bids[name]).all():
            raise FlexbidError(f"{name} must give one finite bid for each of {len(load_mw)} hours")
    return _outcomes(trial, bids)


def price_reach_percent(trial: Trial) -> float:
    """The most that any candidate bid moves the mean own price from Q-learning's, in percent."""
    own, hours = trial.market.aggregator, trial.test
    lowest, highest = (np.full(len(hours), bid) for bid in candidate_bids(own, steps=2)[[0, -1]])
    made, *ends = (
        trial.play(hours, bids).lmp[:, own.bus].mean() for bids in (None, lowest, highest)
    )
    return float(100 * np.abs(np.array(ends) / made - 1).max())


def _outcomes(trial: Trial, bids: dict[str, np.ndarray]) -> pd.DataFrame:
    test, own, frames = trial.test, trial.market.aggregator, []
    for method, own_bids in bids.items():
        record = trial.play(test, own_bids)
        columns = {
            "method": method,
            "hour": np.arange(1, len(test) + 1),
            "remaining_load_mw": test.remaining_load_mw,
            "bid": own_bids,
            "power_mw": record.award_mw,
            "lmp": record.lmp[:, own.bus],
            "surplus": trial.surplus(record),
            "profit": trial.profit(record),
        }
        frames.append(pd.DataFrame(columns))
    return pd.concat(frames, ignore_index=True)


def with_forecast_error(trial: Trial) -> pd.DataFrame:
    """Each model's errors and earnings when it is given a wrong remaining load. Table 5."""
    own, real, rows = trial.market.aggregator, trial.play(trial.test), []
    noise = trial.seed.rng("forecast error").standard_normal(len(trial.test))
    for case, (mean, deviation) in FORECAST_ERRORS.items():
        forecast_mw = real.remaining_load_mw * (1 + mean + deviation * noise)
        for recipe, model in trial.models.items():
            predicted = replay(own, model.predict(forecast_mw), forecast_mw, real.own_bid)
            played = trial.play(trial.test, model_bids(trial, recipe, forecast_mw))
            rows.append(
                {"case": case, "recipe": recipe, **errors_percent(own, real, predicted)}
                | {"surplus": trial.surplus(played).mean(), "profit": trial.profit(played).mean()}
            )
    return pd.DataFrame(rows)


def q_learning_variants(trial: Trial) -> pd.DataFrame:
    """The aggregator learns again, alone, under other choices that the paper leaves open."""
    market, params, rows = trial.market, trial.params.q_learning, []
    seed = trial.seed.sequence("q-learning variants")
    for markup in sorted({min(1.0, factor * params.max_markup) for factor in _MARKUP_FACTORS}):
        for try_all_first in (False, True):
            variant = {"max_markup": markup, "try_all_first": try_all_first}
            learning = params.model_copy(update=variant)
            learned = learn(market, learning, [params.iterations], seed, against=trial.strategies)
            bids = learned[params.iterations].bids(market, trial.test)[:, market.own]
            earned = trial.surplus(trial.play(trial.test, bids)).mean()
            rows.append(variant | {"surplus": earned})
    return pd.DataFrame(rows)


def trial_at_size(market: Market, params: Params, size: float, seed: Seed) -> Trial:
    """A trial in which the aggregator wants `size` times as much, and all learn again."""
    learning = params.q_learning.model_copy(update={"other_iterations": ()})
    shorter = params.model_copy(update={"q_learning": learning})
    return run_trial(market.with_aggregator_size(size), shorter, seed)
