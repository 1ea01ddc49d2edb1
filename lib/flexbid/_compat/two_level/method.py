"""The steps that the notebook of version 0.1 took one by one, and `run_study` takes together."""

import numpy as np
import pandas as pd

from flexbid.parallel import parallel_map
from flexbid.studies.two_level.agents.scenarios import participation
from flexbid.studies.two_level.agents.simulation import simulate
from flexbid.studies.two_level.bidding.backtest import (
    Backtest,
    BidInputs,
    _bids,
    _newsvendor_gap,
    backtest_markets,
)
from flexbid.studies.two_level.forecasting.day_ahead import Kind
from flexbid.studies.two_level.forecasting.day_ahead_models import DayAhead, DayAheadTask
from flexbid.studies.two_level.forecasting.networks import AUTOENCODER, NETWORKS, train
from flexbid.studies.two_level.forecasting.one_step import (
    OneStep,
    _by_network,
    _simple_forecasts,
    _unit,
    from_network,
    network_examples,
    one_step_jobs,
)
from flexbid.studies.two_level.forecasting.preprocessing import Windows
from flexbid.studies.two_level.inputs import Inputs
from flexbid.studies.two_level.params import NetworkParams, Params


def make_bids(gate: BidInputs, params: Params, seed: int) -> tuple[pd.DataFrame, dict, float]:
    """One day's bids in kWh by hour, who takes part in each outcome, and `newsvendor_gap`."""
    potentials = simulate(gate.cohort, params.response, params.agents.iterations, seed)
    takes_part = participation(potentials, params)
    bids, loads = _bids(gate, potentials, takes_part, params)
    return bids, takes_part, _newsvendor_gap(loads, gate.price_per_kwh, params)


def run_backtest(
    inputs: Inputs, load: DayAhead, price: DayAhead, params: Params, seed: int
) -> Backtest:
    """`backtest_markets` for one market."""
    return backtest_markets(inputs, load, price, [params], seed)[0]


def forecast_one_step(windows: Windows, params: NetworkParams, seed: int, label: str) -> OneStep:
    """Train the four networks on one series, and forecast every example with every model.

    They are the relative networks, as that notebook's text describes them.
    """
    runs = parallel_map(train, one_step_jobs(windows, params, seed, relative=True), label=label)
    forecasts = _simple_forecasts(windows)
    forecasts |= dict(zip(NETWORKS, from_network(windows, _by_network(runs)), strict=True))
    first = runs[NETWORKS.index(AUTOENCODER) * params.seeds]
    missed = np.abs(first.reconstructions - network_examples(windows).windows[:, :, 0]).mean(axis=1)
    error = missed * _unit(windows) / (windows.highest - windows.lowest)
    return OneStep(windows, forecasts, first.losses, pd.Series(error, windows.times))


def forecast_days(
    series: pd.Series,
    kind: Kind,
    drivers: pd.DataFrame,
    parts: pd.Series,
    params: Params,
    seed: int,
) -> DayAhead:
    """Every model's forecast of each validation and test day, made at that day's gate."""
    task = DayAheadTask.of(series, kind, drivers, parts, params.market.gate_hour)
    return task.collect(parallel_map(train, task.jobs(params, seed), label=f"{kind}, a day ahead"))
