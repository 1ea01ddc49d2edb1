"""Every experiment in one set-up, that of today's checks."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd

from flexbid.parallel import parallel_map
from flexbid.studies.equivalent_rival.clearing import Outcome
from flexbid.studies.equivalent_rival.experiments import accuracy
from flexbid.studies.equivalent_rival.experiments.adaptation import adapt
from flexbid.studies.equivalent_rival.experiments.bidding import bidding_outcomes, trial_at_size
from flexbid.studies.equivalent_rival.experiments.illustrations import (
    ClearedHour,
    first_hour_in_both_markets,
)
from flexbid.studies.equivalent_rival.experiments.readings import (
    estimator_readings,
    with_zero_start,
)
from flexbid.studies.equivalent_rival.experiments.trial import Seed, Trial, run_trial
from flexbid.studies.equivalent_rival.market import Market
from flexbid.studies.equivalent_rival.params import Params
from flexbid.studies.equivalent_rival.results import Results, run_checks


def run_experiments(market: Market, params: Params, root_seed: int) -> Results:
    """The checks, and the experiments that now run in the authors' set-up."""
    checks = run_checks(market, params, root_seed, first_seed=0)
    return replace(
        checks,
        errors=over_trials(accuracy.model_errors, checks.trials, "Accuracy"),
        references=over_trials(accuracy.reference_errors, checks.trials, "Other forecasts"),
        days=over_trials(adapt, checks.trials, "Adaptation"),
        readings=over_trials(_all_readings, checks.trials, "Readings"),
    )


def _all_readings(trial: Trial) -> pd.DataFrame:
    return reading_errors(trial, with_zero_start(trial))


def reading_errors(trial: Trial, zero_start: Trial) -> pd.DataFrame:
    """The published and the untrained model's `scores`, with a row for each reading and stage."""
    return pd.DataFrame(
        {"reading": name, "recipe": recipe, "stage": stage}
        | accuracy.scores(trial.market.aggregator, *accuracy.compare(read, recipe, stage))
        for name, read in (estimator_readings(trial) | {"zero_start": zero_start}).items()
        for recipe in ("published", "untrained")
        for stage in accuracy.STAGES
    )


def run_trials(market: Market, params: Params, root_seed: int) -> list[Trial]:
    """One trial for each seed, in parallel."""
    seeds = [Seed(root_seed, repeat) for repeat in range(params.seeds)]
    return parallel_map(partial(run_trial, market, params), seeds, label="Learning and fitting")


def over_trials(
    experiment: Callable[[Trial], pd.DataFrame], trials: Sequence[Trial], label: str
) -> pd.DataFrame:
    """The experiment's rows for every trial, with a `seed` column."""
    frames = parallel_map(experiment, trials, label=label)
    return (
        pd.concat(dict(enumerate(frames)), names=["seed"])
        .reset_index("seed")
        .reset_index(drop=True)
    )


def _outcomes_at_size(market: Market, params: Params, item: tuple[float, Seed]) -> pd.DataFrame:
    size, seed = item
    outcomes = bidding_outcomes(trial_at_size(market, params, size, seed))
    return outcomes.assign(size=size, seed=seed.repeat)


def with_market_power(market: Market, params: Params, root_seed: int) -> pd.DataFrame:
    """The whole comparison again for larger aggregators, with rivals who learn again."""
    seeds = [Seed(root_seed, repeat) for repeat in range(params.seeds)]
    items = [(size, seed) for size in sorted(set(params.aggregator_sizes)) for seed in seeds]
    frames = parallel_map(partial(_outcomes_at_size, market, params), items, label="Market power")
    return pd.concat(frames, ignore_index=True)


def first_hour_in_three_markets(trial: Trial) -> dict[str, ClearedHour]:
    """Figure 5: the real market, the published equivalent one, and that of exact inversion."""
    exact = first_hour_in_both_markets(trial, "improved")["equivalent"]
    return first_hour_in_both_markets(trial) | {"exact": exact}


def stack(outcomes: list[Outcome]) -> Outcome:
    """One outcome with a row for each of these clearings."""
    return Outcome(*(np.array(part) for part in zip(*outcomes, strict=True)))
