"""Figure 11: rivals change strategy, and a daily error above a threshold triggers retraining."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from flexbid.studies.equivalent_rival.aggregator.bid_search import best_bids
from flexbid.studies.equivalent_rival.aggregator.equivalent_market import replay
from flexbid.studies.equivalent_rival.aggregator.view import Record
from flexbid.studies.equivalent_rival.experiments.accuracy import errors_percent
from flexbid.studies.equivalent_rival.experiments.trial import Trial
from flexbid.studies.equivalent_rival.q_learning import Strategies

_HOURS_A_DAY = 24
_BID_STEPS = 41  # The coarser of section 5's two grids.
_EXTRA_MARKUP_FACTOR = 2  # Times Q-learning's largest markup: well outside what was seen.


def daily_strategies(trial: Trial) -> Iterator[Strategies]:
    """On each day of change, the largest rivals take up an extra markup, or drop it again."""
    market, params = trial.market, trial.params.adaptation
    changing = dict(zip(params.change_days, params.changing_rivals, strict=True))
    extra = _EXTRA_MARKUP_FACTOR * trial.params.q_learning.max_markup
    raised = np.zeros(len(market.players), dtype=bool)
    for day in range(1, params.days + 1):
        raised[market.largest_rivals[: changing.get(day, 0)]] ^= True
        yield Strategies(trial.strategies.markups + extra * raised)


def adapt(trial: Trial) -> pd.DataFrame:
    """A row for each recipe and day, with the errors that the first model would have made."""
    return pd.DataFrame(row for recipe in trial.models for row in _run_days(trial, recipe))


def _run_days(trial: Trial, recipe: str) -> Iterator[dict[str, object]]:
    """Steps 7 to 10. The training window grows for as long as the error stays too high."""
    market, own, params = trial.market, trial.market.aggregator, trial.params.adaptation
    hour_rng, training_rng = trial.seed.rng("adaptation hours"), trial.seed.rng("retraining")
    first = model = trial.models[recipe]
    window: list[Record] = []
    for day, strategies in enumerate(daily_strategies(trial), start=1):
        hours = market.draw_hours(_HOURS_A_DAY, hour_rng)
        load_mw = hours.remaining_load_mw
        rival = model.predict(load_mw)
        bids = best_bids(own, rival, min(_BID_STEPS, trial.params.method.bid_steps))
        real = market.play(hours, strategies.bids(market, hours), bids)
        errors = stale = errors_percent(own, real, replay(own, rival, load_mw, bids))
        if model is not first:
            stale = errors_percent(own, real, replay(own, first.predict(load_mw), load_mw, bids))
        alarm = (
            errors["lmp"] > params.lmp_threshold_percent
            or errors["power"] > params.power_threshold_percent
        )
        window = [*window, real] if alarm else []
        if alarm:
            model = model.retrained(Record.join(window), training_rng)
        yield {
            "recipe": recipe,
            "day": day,
            "power": errors["power"],
            "lmp": errors["lmp"],
            "power_never_retrained": stale["power"],
            "lmp_never_retrained": stale["lmp"],
            "alarm": alarm,
            "training_hours": _HOURS_A_DAY * len(window),
        }
