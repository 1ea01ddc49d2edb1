"""The study's three runs: the readings tried, the paper's path, and the checks."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, NamedTuple

import pandas as pd

from flexbid.errors import FlexbidError
from flexbid.parallel import parallel_map
from flexbid.studies.equivalent_rival.aggregator.rival_model import BidRule, FitRival
from flexbid.studies.equivalent_rival.experiments import accuracy, adaptation, bidding, readings
from flexbid.studies.equivalent_rival.experiments.trial import (
    Seed,
    Trial,
    authors_set_up,
    run_trial,
)
from flexbid.studies.equivalent_rival.market import Market
from flexbid.studies.equivalent_rival.params import Params

_FIRST_TEST_SEED = 1000  # The readings are chosen on the seeds from 0, and judged on these.
_Piece = tuple[Trial, dict[str, pd.DataFrame]]


class Readings(NamedTuple):
    """The identifying numbers under every reading tried. Every table has a column `seed`."""

    learners: pd.DataFrame  # Q-learning's award, by its states, markups and start.
    bounds: pd.DataFrame  # The method's award, by the highest bid allowed.
    estimators: pd.DataFrame  # The estimator's errors, by reading of step 2.


@dataclass(frozen=True)
class Results:
    """The rows of the experiments in one set-up, by `seed`. One that was not run has no rows."""

    trials: list[Trial]
    errors: pd.DataFrame = field(default_factory=pd.DataFrame)  # By model, stage and shift of bid.
    references: pd.DataFrame = field(default_factory=pd.DataFrame)  # Other predictors' errors.
    outcomes: pd.DataFrame = field(default_factory=pd.DataFrame)  # By way of bidding and hour.
    forecasts: pd.DataFrame = field(default_factory=pd.DataFrame)  # By case of forecast error.
    days: pd.DataFrame = field(default_factory=pd.DataFrame)  # The day-by-day run.
    variants: pd.DataFrame = field(default_factory=pd.DataFrame)  # Other ranges of markups.
    larger: pd.DataFrame = field(default_factory=pd.DataFrame)  # `outcomes` at larger sizes.
    readings: pd.DataFrame | None = None  # The errors under other readings of the paper.
    progress: pd.DataFrame | None = None  # How much Q-learning has learned.
    zero_start: pd.DataFrame | None = None  # As `outcomes`, if all Q-values start at zero.
    larger_trials: dict[float, list[Trial]] = field(default_factory=dict)

    @property
    def typical(self) -> Trial:
        """The seed whose published estimator has the median error in the own price."""
        made = self.errors.query("recipe == 'published' and stage == 'estimator'")
        ranked = made[made["shift_percent"] == 0].sort_values("lmp", kind="stable")
        seed = ranked["seed"].iloc[len(ranked) // 2]
        return next(trial for trial in self.trials if trial.seed.repeat == seed)

    def with_models(
        self,
        rival_models: Mapping[str, FitRival] | None = None,
        bid_rules: Mapping[str, BidRule] | None = None,
    ) -> "Results":
        """These results and those of further models, each under the name that it is to show.

        Every model is given the aggregator and each seed's probing hours, and meets the same test
        hours as the others. A rival model's bids come from the paper's search.
        """
        fits, rules = dict(rival_models or {}), dict(bid_rules or {})
        known = {*self.outcomes["method"], *self.trials[0].models}
        known |= set(self.references.get("recipe", ()))
        if taken := sorted((known & {*fits, *rules}) | (fits.keys() & rules.keys())):
            raise FlexbidError(f"there is already a model named {taken[0]!r}")
        steps = self.trials[0].params.method.bid_steps
        rules |= {name: partial(bidding.bids_against, fit, steps) for name, fit in fits.items()}
        if not rules:
            return self
        references, outcomes, larger = [self.references], [self.outcomes], [self.larger]
        for position, trial in enumerate(self.trials):
            seed = trial.seed.repeat
            references += [
                accuracy.rival_errors(trial, name, fit).assign(seed=seed)
                for name, fit in fits.items()
            ]
            outcomes.append(bidding.rule_outcomes(trial, rules).assign(seed=seed))
            larger += [
                bidding.rule_outcomes(trials[position], rules).assign(seed=seed, size=size)
                for size, trials in self.larger_trials.items()
            ]
        return replace(
            self, references=_joined(references), outcomes=_joined(outcomes), larger=_joined(larger)
        )


def try_readings(market: Market, params: Params, root_seed: int) -> Readings:
    """Vary each open choice of the authors' set-up in turn, on seeds that no other run uses."""
    piece = partial(_readings_piece, *authors_set_up(market, params))
    seeds = _seeds(params, root_seed, first=0)
    return Readings(**_tables(parallel_map(piece, seeds, label="Readings")))


def run_published(market: Market, params: Params, root_seed: int) -> Results:
    """The paper's experiments in the authors' set-up."""
    piece = partial(_published_piece, *authors_set_up(market, params))
    pieces = parallel_map(piece, _seeds(params, root_seed, _FIRST_TEST_SEED), label="As published")
    return Results([trial for trial, _ in pieces], **_tables(pieces))


def run_checks(
    market: Market, params: Params, root_seed: int, first_seed: int = _FIRST_TEST_SEED
) -> Results:
    """The bidding experiments with true surplus and `params.q_learning`, at every size."""
    # The seeds at the aggregator's own size take longest, so they go first.
    sizes = [1.0, *sorted(set(params.aggregator_sizes))]
    items = [(size, seed) for size in sizes for seed in _seeds(params, root_seed, first_seed)]
    pieces = parallel_map(partial(_check_piece, market, params), items, label="Checks")
    trials: dict[float, list[Trial]] = {}
    for (size, _), (trial, _) in zip(items, pieces, strict=True):
        trials.setdefault(size, []).append(trial)
    return Results(trials.pop(1.0), **_tables(pieces), larger_trials=trials)


def _seeds(params: Params, root_seed: int, first: int) -> list[Seed]:
    return [Seed(root_seed, first + repeat) for repeat in range(params.seeds)]


def _readings_piece(market: Market, params: Params, seed: Seed) -> _Piece:
    trial = bidding.trial_at_size(market, params, 1.0, seed)
    return trial, {
        "learners": readings.learner_awards(trial),
        "bounds": readings.bound_awards(trial),
        "estimators": readings.estimator_errors(trial),
    }


def _published_piece(market: Market, params: Params, seed: Seed) -> _Piece:
    trial = run_trial(market, params, seed)
    return trial, {
        "errors": accuracy.model_errors(trial, shifted_stages=("predictor",)),
        "references": accuracy.reference_errors(trial),
        "outcomes": bidding.bidding_outcomes(trial),
        "forecasts": bidding.with_forecast_error(trial),
        "days": adaptation.adapt(trial),
    }


def _check_piece(market: Market, params: Params, item: tuple[float, Seed]) -> _Piece:
    size, seed = item
    if size > 1:
        trial = bidding.trial_at_size(market, params, size, seed)
        return trial, {"larger": bidding.bidding_outcomes(trial).assign(size=size)}
    trial = run_trial(market, params, seed)
    both_starts = (
        [trial, readings.with_zero_start(trial)] if params.q_learning.try_all_first else [trial]
    )
    return trial, {
        "outcomes": bidding.bidding_outcomes(trial),
        "forecasts": bidding.with_forecast_error(trial),
        "variants": bidding.q_learning_variants(trial),
        "progress": _joined([readings.learning_progress(each) for each in both_starts]),
        "zero_start": bidding.bidding_outcomes(both_starts[-1]),
    }


def _tables(pieces: Iterable[_Piece]) -> dict[str, Any]:
    """Each experiment's rows from all the pieces, by its name."""
    frames: dict[str, list[pd.DataFrame]] = {}
    for trial, found in pieces:
        for name, frame in found.items():
            frames.setdefault(name, []).append(frame.assign(seed=trial.seed.repeat))
    return {name: _joined(parts) for name, parts in frames.items()}


def _joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """One table of all the rows, with the seed as its first column."""
    table = pd.concat(frames, ignore_index=True)
    return table[sorted(table.columns, key=lambda column: column != "seed")]
