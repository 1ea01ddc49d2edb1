"""The whole study in one call, and all that it finds.

For example, `run_study(report.data, report.params, report.seed).main.backtest.daily("penalty")`
is the penalty of each bid on each test day.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from flexbid.data.datasets import Dataset
from flexbid.parallel import parallel_map
from flexbid.studies.two_level.agents import scenarios
from flexbid.studies.two_level.agents.checks import Draws, draw_whole_days
from flexbid.studies.two_level.agents.simulation import Cohort, Potentials, simulate
from flexbid.studies.two_level.bidding import pools, scenario_bids
from flexbid.studies.two_level.bidding.backtest import (
    Backtest,
    backtest_markets,
    with_dearer_shortfall,
)
from flexbid.studies.two_level.forecasting.anomalies import Anomalies, find_anomalies
from flexbid.studies.two_level.forecasting.day_ahead import Kind
from flexbid.studies.two_level.forecasting.day_ahead_models import DayAhead, DayAheadTask
from flexbid.studies.two_level.forecasting.networks import (
    AUTOENCODER,
    Examples,
    Trained,
    Training,
    train,
)
from flexbid.studies.two_level.forecasting.one_step import (
    Model,
    OneStep,
    collect_one_step,
    for_price_levels,
    one_step_jobs,
    windows_of,
)
from flexbid.studies.two_level.forecasting.preprocessing import split_in_time
from flexbid.studies.two_level.forecasting.scores import score_day_ahead, score_one_step
from flexbid.studies.two_level.inputs import Inputs
from flexbid.studies.two_level.params import Params

AUSTIN = "austin_"  # Begins the names of the second cohort's datasets.
DEARER_SHORTFALL = 3  # In the second market, a shortfall's penalty is multiplied by this.
MARKETS = ("equal", "uneven")
_REDRAWS = 10  # Of the agents, to tell an ordering from the luck of their draws.
_COST_OF_A_STEP = {AUTOENCODER: 8, "lstm": 4, "cnn_lstm": 2, "cnn": 1}  # Roughly, to order jobs.
AgentRun = tuple[Potentials, dict[str, np.ndarray]]  # With who takes part in each outcome.


@dataclass(frozen=True)
class CohortResults:
    """The paper's whole path on one cohort, and the backtests of its bids."""

    prefix: str  # Of its datasets' names.
    inputs: Inputs
    params: Params  # With the homes that stay out in this cohort.
    one_step: dict[str, OneStep]  # By series: "load", and "price" for the first cohort.
    day_ahead: dict[str, DayAhead]  # Likewise.
    anomalies: dict[str, Anomalies]  # Likewise.
    agents: Cohort  # The measured days before the paper's one day.
    draws: Draws
    potentials: Potentials
    takes_part: dict[str, np.ndarray]  # By outcome, for each home.
    redrawn: list[AgentRun]  # These two again, from other seeds.
    bidding_day: scenario_bids.BiddingDay
    backtest: Backtest
    uneven: Backtest  # With the dearer shortfall.

    @cached_property
    def scores(self) -> dict[str, pd.DataFrame]:
        """Each series' test errors one step ahead, by model."""
        return {kind: score_one_step(each) for kind, each in self.one_step.items()}

    @cached_property
    def day_scores(self) -> dict[str, pd.DataFrame]:
        """Each series' errors a day ahead, by model."""
        return {kind: score_day_ahead(each) for kind, each in self.day_ahead.items()}

    @cached_property
    def profits(self) -> pd.DataFrame:
        """Table 6, from the first run of the agents."""
        return self.profits_by_run[0]

    @property
    def agent_runs(self) -> list[AgentRun]:
        """The first run of the agents and the others."""
        return [(self.potentials, self.takes_part), *self.redrawn]

    @cached_property
    def potentials_by_run(self) -> list[pd.DataFrame]:
        """Table 4 for each run of the agents."""
        return [scenarios.potential_table(run[0], self.params.response) for run in self.agent_runs]

    @cached_property
    def rates_by_run(self) -> list[pd.DataFrame]:
        """Table 5 for each run of the agents."""
        return [scenarios.rate_table(*run, self.params.response) for run in self.agent_runs]

    @cached_property
    def profits_by_run(self) -> list[pd.DataFrame]:
        """Table 6 for each run of the agents, from the same forecasts."""
        load_kw, price = self.bidding_day.loads_kw["no_response"], self.bidding_day.price_per_mwh
        days = (
            scenario_bids.bidding_day(load_kw.index[0], load_kw, price, *run)
            for run in self.agent_runs
        )
        return [scenario_bids.profit_table(day, self.params) for day in days]


@dataclass(frozen=True)
class Results:
    """What the study finds on each cohort, and on pools resampled from the last of them."""

    main: CohortResults  # The New York homes, or the user's.
    austin: CohortResults | None
    pools: pd.DataFrame  # By market and size: `pools.value_of_anticipating`.

    @property
    def cohorts(self) -> list[CohortResults]:
        """The one or two cohorts. The last is the closest to the paper's in size and metering."""
        return [self.main, self.austin] if self.austin else [self.main]

    def by_series(self, name: str) -> dict[str, Any]:
        """A field such as `scores` of all cohorts together: `load`, `austin_load` and `price`."""
        found = {
            cohort.prefix + kind: value
            for cohort in self.cohorts
            for kind, value in getattr(cohort, name).items()
        }
        return dict(sorted(found.items(), key=lambda item: item[0] == "price"))

    def with_models(self, models: Mapping[str, Model]) -> "Results":
        """The same, with further models among the forecasts one step ahead of every series."""

        def extended(cohort: CohortResults) -> CohortResults:
            forecasts = {kind: each.with_models(models) for kind, each in cohort.one_step.items()}
            return replace(cohort, one_step=forecasts)

        return replace(
            self, main=extended(self.main), austin=extended(self.austin) if self.austin else None
        )


def run_study(data: Mapping[str, Dataset], params: Params, seed: int) -> Results:
    """Train all networks, simulate the agents, and backtest the bids of each cohort and pool."""
    inputs = {"": Inputs.from_datasets(data, params.last_days)}
    scenarios.check_listed_homes(params.agents, tuple(inputs[""].totals_kw))
    settings = {"": scenarios.with_papers_lists(params, data["homes"].facts["paper_names"])}
    by_reasons = scenarios.with_lists(params, dict.fromkeys(scenarios.WITH_ABSENTEES))
    if AUSTIN + "homes" in data:
        inputs[AUSTIN] = Inputs.from_datasets(data, params.last_days, AUSTIN)
        settings[AUSTIN] = by_reasons
    one_step, day_ahead = _forecast(inputs, params, seed)

    # The second cohort has the first one's prices on other dates, and so their forecasts too.
    next_hour = {"": one_step[""]["price"].series(AUTOENCODER)}
    next_day = {"": day_ahead[""]["price"]}
    if AUSTIN in inputs:
        lag = pd.Timedelta(days=data[AUSTIN + "prices"].facts["moved_by_days"])
        times = (next_hour[""].index.tz_localize(None) - lag).tz_localize(
            inputs[AUSTIN].load_kw.index.tz
        )
        next_hour[AUSTIN] = next_hour[""].set_axis(times)[~times.duplicated()]
        next_day[AUSTIN] = replace(next_day[""], days=next_day[""].days - lag)

    jobs = [_Job(inputs[c], day_ahead[c]["load"], next_day[c], settings[c], seed) for c in inputs]
    drawn = [(size, draw) for size in params.pools.sizes for draw in range(params.pools.draws)]
    jobs += [replace(jobs[-1], params=by_reasons, pool=pool) for pool in drawn]
    backtests = parallel_map(_backtest, jobs, label="backtests")

    cohorts = [
        _papers_path(c, inputs[c], settings[c], one_step[c], day_ahead[c], next_hour[c], both, seed)
        for c, both in zip(inputs, backtests, strict=False)
    ]
    of_pools = list(zip(drawn, backtests[len(inputs) :], strict=True))
    values = {
        (market, size): pools.value_of_anticipating(
            [both[position] for (own_size, _), both in of_pools if own_size == size]
        )
        for position, market in enumerate(MARKETS)
        for size in sorted(params.pools.sizes)
    }
    return Results(cohorts[0], cohorts[1] if AUSTIN in inputs else None, pd.DataFrame(values).T)


def _forecast(
    inputs: dict[str, Inputs], params: Params, seed: int
) -> tuple[dict[str, dict[str, OneStep]], dict[str, dict[str, DayAhead]]]:
    """By cohort and series. All networks are trained in one parallel map."""
    series: list[tuple[str, Kind]] = [(cohort, "load") for cohort in inputs]
    series.append(("", "price"))
    windows, tasks, jobs = {}, {}, {}
    for key in series:
        cohort, kind = key
        values, drivers = inputs[cohort].series()[kind], inputs[cohort].drivers
        parts, settings = _parts(values, params), params.networks
        windows[key] = windows_of(kind, values, drivers, parts, settings)
        tasks[key] = DayAheadTask.of(values, kind, drivers, parts, params.market.gate_hour)
        on_levels = for_price_levels(settings) if kind == "price" else settings
        jobs[key, "step"] = one_step_jobs(windows[key], on_levels, seed)
        if kind == "price":  # On a load, better inputs gain a linear model next to nothing.
            jobs[key, "relative"] = one_step_jobs(windows[key], settings, seed, relative=True)
        jobs[key, "day"] = tasks[key].jobs(params, seed)
    runs = _train_by_network(jobs)
    one_step: dict[str, dict[str, OneStep]] = {cohort: {} for cohort in inputs}
    day_ahead: dict[str, dict[str, DayAhead]] = {cohort: {} for cohort in inputs}
    for key in windows:
        relative = runs.get((key, "relative"), ())
        one_step[key[0]][key[1]] = collect_one_step(windows[key], runs[key, "step"], relative)
        day_ahead[key[0]][key[1]] = tasks[key].collect(runs[key, "day"])
    return one_step, day_ahead


def _parts(series: pd.Series, params: Params) -> pd.Series:
    return split_in_time(series.index, params.split.validation, params.split.test)


def _train_by_network(
    groups: dict[tuple, list[tuple[Examples, Training]]],
) -> dict[tuple, list[Trained]]:
    """The slowest networks go first. The jobs of each run in a row, so that it is traced once."""

    def cost_and_shape(place: tuple[tuple, int]) -> tuple[int, ...]:
        examples, training = groups[place[0]][place[1]]
        return _COST_OF_A_STEP[training.network], *examples.windows.shape[1:]

    places = [(key, position) for key, jobs in groups.items() for position in range(len(jobs))]
    places.sort(key=cost_and_shape, reverse=True)
    runs = parallel_map(train, [groups[key][at] for key, at in places], label="networks")
    found = dict(zip(places, runs, strict=True))
    return {key: [found[key, at] for at in range(len(jobs))] for key, jobs in groups.items()}


@dataclass(frozen=True)
class _Job:
    inputs: Inputs
    load: DayAhead
    price: DayAhead
    params: Params
    seed: int
    pool: tuple[int, int] | None = None  # The size and number of a pool to resample first.


def _backtest(job: _Job) -> list[Backtest]:
    """One backtest for each of `MARKETS`. A pool bids from the linear forecast, without CVaR."""
    inputs, load, params = job.inputs, job.load, job.params
    if job.pool:
        inputs = pools.resample_pool(
            inputs, job.pool[0], params.pools.similar_days, [job.seed, *job.pool]
        )
        parts, gate_hour = _parts(inputs.load_kw, params), params.market.gate_hour
        load = DayAheadTask.of(inputs.load_kw, "load", inputs.drivers, parts, gate_hour).collect([])
        load = replace(load, forecasts={"linear": load.forecasts["linear"]})
        params = with_dearer_shortfall(params, 1)
    markets = [params, with_dearer_shortfall(params, DEARER_SHORTFALL)]
    return backtest_markets(inputs, load, job.price, markets, job.seed)


def run_agents(agents: Cohort, params: Params, seed: int) -> list[AgentRun]:
    """The homes' potentials and who takes part, from each of several seeds."""
    listed, runs = scenarios.listing_only(params, agents.homes), []
    for run in range(1 + _REDRAWS):
        found = simulate(agents, params.response, params.agents.iterations, seed + run)
        found = replace(found, equal_weights=params.agents.home_weights == "equal")
        runs.append((found, scenarios.participation(found, listed)))
    return runs


def _papers_path(
    prefix: str,
    inputs: Inputs,
    params: Params,
    one_step: dict[str, OneStep],
    day_ahead: dict[str, DayAhead],
    price_per_mwh: pd.Series,
    backtests: list[Backtest],
    seed: int,
) -> CohortResults:
    """Steps 5 to 9 of section III-B, on the last test day without an anomaly."""
    rank, iterations = params.networks.anomaly_rank, params.agents.iterations
    anomalies = {kind: find_anomalies(each, rank) for kind, each in one_step.items()}
    load_kw = one_step["load"].series(AUTOENCODER)
    day = scenario_bids.quiet_last_day(load_kw, price_per_mwh, anomalies["load"].times)
    agents = Cohort.before(inputs, day, params.agents.history_days)
    (potentials, takes_part), *redrawn = run_agents(agents, params, seed)
    return CohortResults(
        *(prefix, inputs, params, one_step, day_ahead, anomalies, agents),
        draws=draw_whole_days(agents, iterations, seed),
        potentials=potentials,
        takes_part=takes_part,
        redrawn=redrawn,
        bidding_day=scenario_bids.bidding_day(day, load_kw, price_per_mwh, potentials, takes_part),
        backtest=backtests[0],
        uneven=backtests[1],
    )
