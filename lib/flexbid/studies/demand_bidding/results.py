"""The whole study, from its datasets to its `Results`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from flexbid.data.datasets import Dataset
from flexbid.errors import FlexbidError
from flexbid.parallel import parallel_map
from flexbid.studies.demand_bidding import auction, economics, preferences, risk, scenarios
from flexbid.studies.demand_bidding._months import scenario_months
from flexbid.studies.demand_bidding.comparisons import incomes_ntd
from flexbid.studies.demand_bidding.forecasts import (
    PRICE,
    SIMPLE_FORECASTERS,
    Forecaster,
    Forecasts,
    apply_networks,
    training_sets,
)
from flexbid.studies.demand_bidding.history import History, build_history
from flexbid.studies.demand_bidding.households import Households, simulate_households
from flexbid.studies.demand_bidding.metered import Measurement, measure_events
from flexbid.studies.demand_bidding.metered_backtest import (
    MeteredBacktest,
    backtest_events,
    monthly_steps,
)
from flexbid.studies.demand_bidding.networks import FeedForwardNet, TrainingSet, train_networks
from flexbid.studies.demand_bidding.params import Networks, Params
from flexbid.studies.demand_bidding.sampling import home_pseudo_values

_BUILT_IN_NAMES = {
    *SIMPLE_FORECASTERS,
    *("actual", "network", "last_month", "known_price", "known_baseline"),
    *("minimum", "point_forecast", "fixed_share", "risk_aware", "cvar", "hindsight"),
}


@dataclass(frozen=True)
class Run:
    """What follows from one factory's forecasts. Money is in NT$."""

    forecasts: Forecasts
    contracts: scenarios.Contracts  # The four scenarios' bidders, in the two simulated months.
    honest_contracts: scenarios.Contracts  # The same if the homes leave their baseline alone.
    year: pd.DataFrame  # The factory's settled contracts: see `risk.settle_year`.
    auctions: pd.DataFrame  # The same when bids can lose: see `auction.settle_auctions`.
    months: History | None = None  # The two simulated months, with their events' forecasts.


@dataclass(frozen=True)
class MeteredResults:
    """The measured events, and the forecasts and contracts that were tested on them."""

    measurement: Measurement
    backtest: MeteredBacktest
    by_seed: list[MeteredBacktest]  # With one seed's networks in place of their mean.

    @property
    def reliable_incomes(self) -> pd.DataFrame:
        """The reliable contracts' settled incomes, as `Results.reliable_incomes` has them."""
        return incomes_ntd([self.backtest.year.loc["reliable"]])


@dataclass(frozen=True)
class Results:
    """Everything that the report shows."""

    params: Params
    history: History
    households: Households
    factories: list[Run]  # One for each draw of the modelled factory.
    by_seed: list[Run]  # The first factory, with one seed's networks in place of their mean.
    home_values: pd.DataFrame  # See `sampling.home_pseudo_values`.
    income_against_error: pd.DataFrame
    corrections: dict[float, preferences.Correction]  # On modelled homes, by their variation.
    recorded_correction: preferences.Correction | None  # On the user's records, if there are any.
    metered: MeteredResults | None

    @property
    def run(self) -> Run:
        """The first factory, which the paper's figures show."""
        return self.factories[0]

    @property
    def months(self) -> History:
        """The winter and the summer month of the scenarios, for the first factory."""
        return self.run.months or replace(self.history, events=self.run.forecasts.events)

    @property
    def correction(self) -> preferences.Correction:
        """The correction on the user's records, or else on the modelled homes."""
        return self.recorded_correction or self.corrections[self.params.homes.event_sd]

    def by_bidder(self, contracts: scenarios.Contracts | None = None) -> pd.DataFrame:
        """Return each bidder's annual incentive by its parts, by default for the first factory."""
        return scenarios.annual_by_bidder_ntd(contracts or self.run.contracts, self.params)

    def annual(self, contracts: scenarios.Contracts | None = None) -> pd.Series:
        """Return each scenario's annual incentive, by default for the first factory."""
        return scenarios.annual_by_scenario_ntd(self.by_bidder(contracts))

    @property
    def reliable_incomes(self) -> pd.DataFrame:
        """The reliable contracts' settled incomes, as factories and months by strategies."""
        return incomes_ntd([run.year.loc["reliable"] for run in self.factories])

    @property
    def auction_incomes(self) -> pd.DataFrame:
        """The incomes when bids can lose, as factories and months by strategies."""
        return incomes_ntd([run.auctions for run in self.factories])

    @property
    def savings(self) -> pd.DataFrame:
        """What scheduling saves one home in a year, by kind of home and tariff."""
        return economics.annual_savings_ntd(self.households, self.params)

    @property
    def home_profit(self) -> pd.DataFrame:
        """One home's year before and after its hardware, by kind of home and tariff."""
        return economics.cost_benefit_ntd(self.by_bidder(), self.savings, self.params)

    @property
    def aggregator_profit(self) -> pd.DataFrame:
        """The aggregator's year, by scenario."""
        return economics.aggregator_profit_ntd(self.run.contracts, self.params)

    @property
    def inflation(self) -> pd.DataFrame:
        """The homes' reductions and money, with and without raising their baseline."""
        return economics.baseline_inflation(self.households, self.months.events, self.params)


def run_study(
    data: Mapping[str, Dataset],
    params: Params,
    seed: int,
    forecasters: Mapping[str, Forecaster] | None = None,
    contracts: Mapping[str, risk.ContractRule] | None = None,
) -> Results:
    """Train the networks, sign every contract and settle it.

    `forecasters` and `contracts` are compared beside the built-in ones, under their names.
    """
    forecasters, rules = dict(forecasters or {}), dict(contracts or {})
    if taken := _BUILT_IN_NAMES & {*forecasters, *rules}:
        raise FlexbidError(f"the name {min(taken)!r} is a built-in model's: choose another")
    factories = _each_factory(data)
    histories = [build_history(each, params) for each in factories]
    history, seeds = histories[0], range(params.networks.seeds)
    measurement, steps = None, []
    if "metered_events" in data:
        settings = params.metered_events
        measurement = measure_events(data["metered_events"].frame, settings.holiday_calendar)
        steps = monthly_steps(measurement.events, settings.price_ntd_per_kwh)

    # One job trains all the networks, so that only one process has to import TensorFlow.
    sets = [
        [training_sets(history)[0]],
        [training_sets(each)[1] for each in histories],
        [step.training_set() for step in steps],
    ]
    prices = history.events[PRICE]
    trials = preferences.correction_trials(
        params.homes, history.training(prices), history.test(prices), seed
    )
    jobs: list[Callable[[], Any]] = [partial(_train, sets, params.networks, seed), *trials.values()]
    trained, *corrections = parallel_map(_call, jobs, label="networks and corrections")
    (price_net,), reduction_nets, metered_nets = trained

    # The runs are each factory with all seeds' mean, and then the first factory with each seed.
    runs = [(number, (price_net, net)) for number, net in enumerate(reduction_nets)]
    runs += [(0, (price_net.one_seed(n), reduction_nets[0].one_seed(n))) for n in seeds]
    forecasts = [apply_networks(histories[n], *nets, forecasters) for n, nets in runs]
    months = [
        scenario_months(
            factories[n], histories[n], nets, params, np.random.default_rng([seed, 8, n])
        )
        for n, nets in runs
    ]
    households, *by_seed = (
        simulate_households(data, each.events, each.eligible, params, seed)
        for each in (months[0], *months[len(factories) :])
    )
    homes = [households] * len(factories) + by_seed  # All factories bid the same prices.
    backtest = partial(backtest_events, steps, params=params, seed=seed, rules=rules)
    each_metered = [metered_nets, *([net.one_seed(n) for net in metered_nets] for n in seeds)]
    tested = forecasts[0].events
    settling = [
        partial(_sign_and_settle, *each, params, seed, rules, by_milp=number == 0)
        for number, each in enumerate(zip(forecasts, months, homes, strict=True))
    ]
    jobs = [
        partial(risk.income_against_error, tested, params.events.hours, params.risk, seed),
        partial(home_pseudo_values, households, months[0].events, months[0].eligible, params),
        *settling,
        *(
            partial(backtest, nets, forecasters=forecasters, with_variants=nets is metered_nets)
            for nets in each_metered
            if nets
        ),
    ]
    income, home_values, *done = parallel_map(_call, jobs, label="contracts")
    settled, backtests = done[: len(settling)], done[len(settling) :]
    records = data.get("home_reductions")
    return Results(
        params=params,
        history=history,
        households=households,
        factories=settled[: len(factories)],
        by_seed=settled[len(factories) :],
        home_values=home_values,
        income_against_error=income,
        corrections=dict(zip(trials, corrections, strict=True)),
        recorded_correction=(
            preferences.recorded_correction(records.frame, params.homes) if records else None
        ),
        metered=MeteredResults(measurement, backtests[0], backtests[1:]) if measurement else None,
    )


def _each_factory(data: Mapping[str, Dataset]) -> list[Mapping[str, Dataset]]:
    """The datasets of the factory, and then those of each further draw of it."""
    factories = [data]
    if others := data.get("other_factories"):
        for _, frame in others.frame.groupby("factory"):
            drawn = {
                "chiller": replace(data["chiller"], frame=frame[["load_kw"]]),
                "reductions": replace(data["reductions"], frame=frame[["shed_share"]]),
            }
            factories.append({**data, **drawn})
    return factories


def _train(
    groups: list[list[TrainingSet]], settings: Networks, seed: int
) -> list[list[FeedForwardNet]]:
    return [train_networks(sets, settings, seed) if sets else [] for sets in groups]


def _sign_and_settle(
    forecasts: Forecasts,
    months: History,
    households: Households,
    params: Params,
    seed: int,
    rules: Mapping[str, risk.ContractRule],
    by_milp: bool,
) -> Run:
    events, past, hours = forecasts.events, forecasts.past_events, params.events.hours
    homes = params.homes.model_copy(update={"inflate_baseline": False})
    honest = params.model_copy(update={"homes": homes})
    year = risk.settle_year(events, past, hours, params.risk, seed, rules)
    return Run(
        forecasts,
        scenarios.scenario_contracts(months.events, households, params, by_milp),
        scenarios.scenario_contracts(months.events, households, honest, by_milp=False),
        year,
        auction.settle_auctions(events, past, year, hours, params.risk, seed),
        months,
    )


def _call(job: Callable[[], Any]) -> Any:
    return job()
