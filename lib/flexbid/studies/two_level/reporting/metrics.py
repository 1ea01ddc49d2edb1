"""What goes into `metrics.json`, and how far each number may move with the networks' seeds."""

from typing import Any

import numpy as np
import pandas as pd

from flexbid.metrics import mae
from flexbid.report.report import Report
from flexbid.studies.two_level.agents.checks import measured_energy_kwh
from flexbid.studies.two_level.bidding.backtest import Backtest
from flexbid.studies.two_level.forecasting.day_ahead_models import DayAhead
from flexbid.studies.two_level.forecasting.networks import AUTOENCODER, NETWORKS
from flexbid.studies.two_level.forecasting.one_step import RELATIVE
from flexbid.studies.two_level.forecasting.scores import errors_by_seed
from flexbid.studies.two_level.results import CohortResults, Results

_PERIODS = {"mae": True, "validation_mae": False}  # Whether each is of the test days.


def record_all(report: Report, results: Results) -> None:
    """Record the first cohort at the top level, the second under `austin`, and the `pools`."""
    report.metrics(**_of_cohort(results.main), seeds=report.params.networks.seeds)
    report.spread(**_by_seed(results.main))
    if results.austin:
        report.metrics(austin=_of_cohort(results.austin))
        report.spread(austin=_by_seed(results.austin))
    for (market, size), values in results.pools.iterrows():
        kept = values.filter(regex=r"(?<!_low)(?<!_high)$").add_suffix("_usd_per_mwh")
        report.metrics(pools={market: {size: kept}})


def _errors_and_money(
    one_step: dict[str, pd.DataFrame],
    day_ahead: dict[str, pd.DataFrame],
    forecasts: dict[str, DayAhead],
    backtest: Backtest,
) -> dict[str, Any]:
    errors = {kind: scores[list(_PERIODS)].T.to_dict() for kind, scores in day_ahead.items()}
    money = {f"{column}_usd": backtest.daily(column).sum() for column in ("penalty", "profit")}
    return {
        "one_step": {kind: each[["rmse", "r2"]].T.to_dict() for kind, each in one_step.items()},
        "day_ahead": {
            k: {**each, "chosen": each[forecasts[k].chosen]} for k, each in errors.items()
        },
        "backtest": pd.DataFrame(money).T.to_dict(),
        "backtest_days": len(backtest.daily("penalty")),
    }


def _of_cohort(cohort: CohortResults) -> dict[str, Any]:
    extremes = cohort.rates_by_run[0].agg(["min", "max"]).set_axis(["lowest", "highest"])
    return {
        **_errors_and_money(cohort.scores, cohort.day_scores, cohort.day_ahead, cohort.backtest),
        "uneven_penalty_usd": cohort.uneven.daily("penalty").sum(),
        "when_scenarios_come_true_usd": cohort.backtest.when_scenarios_come_true().sum(),
        "agents": len(cohort.agents.homes),
        "peak_energy_kwh": measured_energy_kwh(cohort.inputs.totals_kw, cohort.params.response),
        "scenario_rates_percent": extremes.to_dict(),
    }


def _by_seed(cohort: CohortResults) -> dict[str, Any]:
    """The backtest is run once, so its money is scaled by how far the load's forecast may move."""
    day_ahead = {kind: _day_errors_by_seed(each) for kind, each in cohort.day_ahead.items()}
    errors = np.array(day_ahead["load"]["chosen"]["mae"])
    factors = errors / errors.mean()

    def scaled(penalties: pd.Series) -> dict[str, np.ndarray]:
        return {bid: total * factors for bid, total in penalties.items()}

    penalties = scaled(cohort.backtest.daily("penalty").sum())
    profits = cohort.backtest.daily("profit").sum()
    return {
        "one_step": {
            kind: {
                model: errors_by_seed(each, model)
                for model in (*NETWORKS, *RELATIVE.values())
                if model in each.forecasts
            }
            for kind, each in cohort.one_step.items()
        },
        "day_ahead": day_ahead,
        "backtest": {
            bid: {"penalty_usd": runs, "profit_usd": profits[bid] + runs.mean() - runs}
            for bid, runs in penalties.items()
        },
        "uneven_penalty_usd": scaled(cohort.uneven.daily("penalty").sum()),
        "when_scenarios_come_true_usd": scaled(cohort.backtest.when_scenarios_come_true().sum()),
    }


def _day_errors_by_seed(result: DayAhead) -> dict[str, dict[str, list[float]]]:
    """Another seed may also tip the choice between the linear model and the combination."""
    network, linear = result.forecasts[AUTOENCODER], result.forecasts["linear"]
    runs = {AUTOENCODER: network, "combination": (linear + network) / 2}
    runs["chosen"] = np.concatenate([linear, runs["combination"], result.best_forecast[None]])
    periods = {name: result.is_test == test for name, test in _PERIODS.items()}
    return {
        model: {
            name: [mae(result.actual[days], run[days]) for run in forecasts]
            for name, days in periods.items()
        }
        for model, forecasts in runs.items()
    }
