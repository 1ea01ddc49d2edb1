"""The readings of what the paper leaves open, each run as far as the number that decides it."""

from dataclasses import replace
from itertools import product
from typing import get_args

import pandas as pd

from flexbid.studies.equivalent_rival.aggregator.published import fit_published
from flexbid.studies.equivalent_rival.experiments.accuracy import compare, scores
from flexbid.studies.equivalent_rival.experiments.bidding import model_bids
from flexbid.studies.equivalent_rival.experiments.trial import Trial, run_trial
from flexbid.studies.equivalent_rival.params import RandomBids
from flexbid.studies.equivalent_rival.q_learning import learn, regrets

_HOURS_A_STATE = 10  # In which each markup is tried, to find the best one.
_MOST_RIVALS_CHECKED = 7
_MAX_MARKUPS, _STATES = (0.05, 0.1, 0.2), (2, 4, 7)
_HIGHEST_BID_SHARES = (1.0, 1.1, 1.2)
_LARGER_FACTOR = 2  # Times the estimator's units and its random sets of bids.
_AWARD_HOURS = 240  # In which a learner's mean award is measured.


def refitted(trial: Trial, **changes: object) -> Trial:
    """The trial with its published model fitted again, after these changes to `params.method`."""
    method = trial.params.method.model_copy(update=changes)
    if method == trial.params.method:
        return trial
    own, history = trial.market.aggregator, trial.play(trial.past)
    model = fit_published(own, history, method, trial.seed.rng("networks"))
    return replace(trial, models={**trial.models, "published": model})


def with_zero_start(trial: Trial) -> Trial:
    """The same seed's trial if every player's Q-values start at zero."""
    learning = trial.params.q_learning.model_copy(update={"try_all_first": False})
    params = trial.params.model_copy(update={"q_learning": learning})
    return run_trial(trial.market, params, trial.seed)


def learning_progress(trial: Trial) -> pd.DataFrame:
    """The `regrets` of the aggregator and its largest strategic rivals, by length of learning."""
    market, params, rows = trial.market, trial.params.q_learning, []
    hours = market.draw_hours(_HOURS_A_STATE * params.states, trial.seed.rng("regret hours"))
    for iterations, strategies in trial.learned.items():
        for player in [market.own, *market.largest_rivals[:_MOST_RIVALS_CHECKED]]:
            learned, random = regrets(market, strategies, params, hours, player)
            rows.append(
                {"try_all_first": params.try_all_first, "iterations": iterations}
                | {"player": "aggregator" if player == market.own else "rivals"}
                | {"regret": learned, "random_regret": random}
            )
    return pd.DataFrame(rows)


def learner_awards(trial: Trial) -> pd.DataFrame:
    """The aggregator's mean award and price when all players learn, by set-up of Q-learning."""
    market, chosen, rows = trial.market, trial.params.q_learning, []
    hours = market.draw_hours(_AWARD_HOURS, trial.seed.rng("learner hours"))
    tried = {(False, *each) for each in product(_MAX_MARKUPS, _STATES)}
    tried |= {(start, chosen.max_markup, chosen.states) for start in (False, True)}
    for start, markup, states in sorted(tried):
        reading = {"try_all_first": start, "max_markup": markup, "states": states}
        learning = chosen.model_copy(update=reading)
        learned, seed = trial.learned, trial.seed.sequence("q-learning")
        if learning != chosen:
            learned = learn(market, learning, [chosen.iterations], seed)
        record = market.play(hours, learned[chosen.iterations].bids(market, hours))
        lmp = record.lmp[:, market.aggregator.bus]
        rows.append(reading | {"power_mw": record.award_mw.mean(), "lmp": lmp.mean()})
    return pd.DataFrame(rows)


def bound_awards(trial: Trial) -> pd.DataFrame:
    """The mean bid, award and price with the paper's method, by the highest bid allowed."""
    rows = []
    for share in sorted({*_HIGHEST_BID_SHARES, trial.market.highest_bid_share}):
        bounded = replace(trial, market=replace(trial.market, highest_bid_share=share))
        bids = model_bids(bounded, "published", trial.test.remaining_load_mw)
        record = trial.play(trial.test, bids)
        lmp = record.lmp[:, trial.market.aggregator.bus]
        rows.append((share, bids.mean(), record.award_mw.mean(), lmp.mean()))
    return pd.DataFrame(rows, columns=["highest_bid_share", "bid", "power_mw", "lmp"])


def estimator_readings(trial: Trial) -> dict[str, Trial]:
    """The trial with its networks fitted under each reading of step 2, and with a larger one."""
    method = trial.params.method
    larger = refitted(
        trial,
        random_bids="printed",
        estimator_units=_LARGER_FACTOR * method.estimator_units,
        random_bid_sets=_LARGER_FACTOR * method.random_bid_sets,
    )
    readings = {name: refitted(trial, random_bids=name) for name in get_args(RandomBids)}
    return readings | {"larger_estimator": larger}


def estimator_errors(trial: Trial) -> pd.DataFrame:
    """The estimator's `scores`, with a row for each of the `estimator_readings`."""
    return pd.DataFrame(
        {"reading": name, "recipe": "published", "stage": "estimator"}
        | scores(trial.market.aggregator, *compare(read, "published", "estimator"))
        for name, read in estimator_readings(trial).items()
    )
