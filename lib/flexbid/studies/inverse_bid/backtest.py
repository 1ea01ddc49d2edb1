"""Choosing each model's settings on the days before a period, then testing it on the period."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from itertools import product
from typing import Any

import pandas as pd

from flexbid.errors import FlexbidError
from flexbid.studies.inverse_bid.bidders import Inv, SimpleInv
from flexbid.studies.inverse_bid.estimator import _RANKING_LEEWAY, Estimator
from flexbid.studies.inverse_bid.forecasters import Arx, Naive, Regression
from flexbid.studies.inverse_bid.inv_plus import ExpectedLoad, InvPlus, StrongRegression
from flexbid.studies.inverse_bid.outlook import Outlook, look_ahead
from flexbid.studies.inverse_bid.params import Params
from flexbid.studies.inverse_bid.periods import Period
from flexbid.studies.inverse_bid.rolling import Model, Rolled, Run, roll, roll_together
from flexbid.studies.inverse_bid.scores import TIE, daily_errors, relative_errors


@dataclass(frozen=True)
class Validated:
    """The MAPE of each setting on a period's validation days."""

    inv: pd.Series  # By penalty and forgetting.
    inv_plus: pd.Series  # By penalty.
    arx: pd.Series  # By lags.
    width_kw: pd.Series  # Inv's mean room between its limits, by penalty and forgetting.
    mean_load_kw: float
    inv_by_day: pd.DataFrame = field(default_factory=pd.DataFrame)  # Days by Inv's settings.


def best_setting(errors: pd.Series) -> Any:
    """Return the label of the lowest error. Of equal errors the first listed wins."""
    return errors.index[errors <= errors.min() * (1 + TIE)][0]


def outlooks_of(
    history: pd.DataFrame, days: list[date], params: Params, holidays: Collection[date] = ()
) -> list[Outlook]:
    """Return what is known at the gate of each of these days."""
    return [
        look_ahead(history, day, params.gate_hour, params.training_days, holidays) for day in days
    ]


def short_outlook(
    history: pd.DataFrame, period: Period, params: Params, training_days: int
) -> Outlook:
    """Return the period's first outlook for which so few training days hold enough data.

    If there is none, return its first outlook with the usual training days.
    """
    for day in period.test_days:
        with suppress(FlexbidError):
            return look_ahead(history, day, params.gate_hour, training_days)
    return outlooks_of(history, period.test_days[:1], params)[0]


def roll_days(
    history: pd.DataFrame,
    days: list[date],
    models: Mapping[Any, Model],
    params: Params,
    label: str,
    holidays: Collection[date] = (),
) -> Rolled:
    """Refit each model at the gate of each day, and collect its forecasts and bids."""
    return roll(history["load_kw"], outlooks_of(history, days, params, holidays), models, label)


def validation_errors(rolled: Rolled) -> pd.Series:
    """Return each model's MAPE; or, where the load reaches zero, its MAE over the mean load."""
    return relative_errors(rolled).mean()


def validate_periods(
    history: pd.DataFrame, periods: Sequence[Period], params: Params
) -> dict[str, Validated]:
    """Try every setting of Inv, Inv+ and the strong ARX on the validation days of each period."""
    estimator, grid = Estimator(params.blocks, params.solver, _RANKING_LEEWAY), params.validation
    families: list[dict[Any, Model]] = [
        {pair: Inv(estimator, *pair) for pair in product(grid.penalties, grid.forgetting)},
        {penalty: InvPlus(estimator, penalty) for penalty in grid.penalties},
        {lags: Arx(lags) for lags in grid.arx_lags},
    ]
    days = [outlooks_of(history, period.validation_days, params) for period in periods]
    runs = [Run(history["load_kw"], outlooks, models) for outlooks in days for models in families]
    rolled, validated = iter(roll_together(runs, "validation")), {}
    for period in periods:
        inv, inv_plus, arx = (next(rolled) for _ in families)
        validated[period.name] = Validated(
            validation_errors(inv),
            validation_errors(inv_plus),
            validation_errors(arx),
            pd.Series({pair: inv.mean_width_kw(pair) for pair in inv.bids}),
            inv.measured_kw.mean(),
            daily_errors(inv),
        )
    return validated


def run_tests(
    history: pd.DataFrame,
    periods: Sequence[Period],
    validated: Mapping[str, Validated],
    params: Params,
    own_models: Mapping[str, Model] | None = None,
) -> dict[str, Rolled]:
    """Run the `tested_models` and `own_models` on each period's test days.

    The forecasts gain a yardstick, `hindsight`, that knows each day's energy.
    """
    runs = []
    for period in periods:
        models = tested_models(period, validated[period.name], params)
        if taken := {*models, "hindsight"} & set(own_models or {}):
            raise FlexbidError(f"there is a model called {min(taken)!r} already: rename yours")
        outlooks = outlooks_of(history, period.test_days, params)
        runs.append(Run(history["load_kw"], outlooks, {**models, **(own_models or {})}))
    tests = roll_together(runs, "test")
    for rolled in tests:
        rolled.forecasts_kw["hindsight"] = _with_true_energy(
            rolled.forecasts_kw["expected_load"], rolled.measured_kw
        )
    return {period.name: rolled for period, rolled in zip(periods, tests, strict=True)}


def tested_models(period: Period, chosen: Validated, params: Params) -> dict[str, Model]:
    """Return the paper's three models, the stronger form of each, and the models that we add."""
    estimator, paper = Estimator(params.blocks, params.solver), params.published
    validated = Inv(estimator, *map(float, best_setting(chosen.inv)))
    given = paper.inv_settings.get(f"{period.test_days[0]:%Y-%m}")
    return {
        "arx": Arx(paper.arx_lags, paper.arx_by_hour),
        "simple_inv": SimpleInv(estimator, paper.simple_inv_by_hour, paper.simple_inv_limit_days),
        "inv": Inv(estimator, *map(float, given)) if given else validated,
        "strong_arx": Arx(int(best_setting(chosen.arx))),
        "strong_simple_inv": SimpleInv(estimator),
        "validated_inv": validated,
        "naive": Naive(),
        "regression": Regression(),
        "strong_regression": StrongRegression(),
        "inv_plus": InvPlus(estimator, float(best_setting(chosen.inv_plus))),
        "expected_load": ExpectedLoad(),
    }


def _with_true_energy(forecast_kw: pd.Series, measured_kw: pd.Series) -> pd.Series:
    """Share out each day's missed energy over its hours, in proportion to their forecasts."""
    days = forecast_kw.index.date
    size = forecast_kw.abs()
    missed = (measured_kw - forecast_kw).groupby(days).transform("sum")
    return forecast_kw + (
        missed * size / size.where(measured_kw.notna()).groupby(days).transform("sum")
    ).fillna(0)
