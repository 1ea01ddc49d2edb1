"""Runs of one period at a time, the first table of readings, and three unused helpers."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.sparse.linalg import spsolve

from flexbid import metrics
from flexbid.studies.inverse_bid.backtest import (
    Validated,
    roll_days,
    run_tests,
    validate_periods,
)
from flexbid.studies.inverse_bid.bidders import Inv
from flexbid.studies.inverse_bid.estimator import Estimator
from flexbid.studies.inverse_bid.normal_equations import _DAMPINGS
from flexbid.studies.inverse_bid.params import Params
from flexbid.studies.inverse_bid.periods import Period
from flexbid.studies.inverse_bid.readings import score_readings
from flexbid.studies.inverse_bid.rolling import Rolled
from flexbid.studies.inverse_bid.scores import score

GIVEN_SETTINGS = ("inv", "at the paper's L and E")
UNCORRECTED_LOAD = ("inv", "at the paper's L and E, on the load before the meter correction")
WITHOUT_HOURS = ("simple_inv", "without hour indicators")
_OLD_LABELS = {
    "on the load before the meter correction": UNCORRECTED_LOAD,
    "no hours, 7-day limits": WITHOUT_HOURS,
}


def validate(history: pd.DataFrame, period: Period, params: Params) -> Validated:
    """Do `validate_periods` for one period."""
    return validate_periods(history, [period], params)[period.name]


def run_test(history: pd.DataFrame, period: Period, chosen: Validated, params: Params) -> Rolled:
    """Do `run_tests` for one period."""
    return run_tests(history, [period], {period.name: chosen}, params)[period.name]


def run_inv_at(
    history: pd.DataFrame, period: Period, penalty: float, forgetting: float, params: Params
) -> Rolled:
    """Test Inv at settings that were not validated here, such as the paper's."""
    models = {"inv": Inv(Estimator(params.blocks, params.solver), penalty, forgetting)}
    return roll_days(history, period.test_days, models, params, f"{period.name}: given L and E")


def run_readings(
    history: pd.DataFrame,
    periods: Sequence[Period],
    validated: Mapping[str, Validated],
    tests: Mapping[str, Rolled],
    params: Params,
    settings: Mapping[str, tuple[float, float]],
    uncorrected_kw: pd.Series | None = None,
) -> pd.DataFrame:
    """Return the MAPE of each reading (rows) in each period, with Inv also at `settings`."""
    errors = score_readings(history, periods, validated, tests, params, uncorrected_kw)
    mape = errors.xs("mape", axis=1, level=1)
    rows = {_OLD_LABELS.get(label[1], label): row for label, row in mape.iterrows()}
    given = {
        period.name: run_inv_at(history, period, *settings[period.name], params)
        for period in periods
        if period.name in settings
    }
    if given:
        rows[GIVEN_SETTINGS] = score(given)["mape"].droplevel("model")
    return pd.DataFrame(rows).T[list(mape)].sort_index()


def compare(tests: Mapping[str, Rolled], pairs: Sequence[tuple[str, str]]) -> pd.DataFrame:
    """Run Diebold-Mariano tests on each day's MAE in kW, by period and pair of models."""
    rows = {}
    for period, rolled in tests.items():
        errors = rolled.forecasts_kw.sub(rolled.measured_kw, axis=0).abs()
        daily = errors.groupby(errors.index.date).mean()
        for first, second in pairs:
            test = metrics.diebold_mariano(daily[first], daily[second])
            rows[period, first, second] = test._asdict()
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["period", "first", "second"])


@dataclass(frozen=True)
class HourlyLp:
    """A programme given by its matrix: `shared` coefficients, then series of `periods` values."""

    cost: np.ndarray
    rows: sparse.csr_array
    floor: np.ndarray
    shared: int
    periods: int


class NormalEquations:
    """The same system for any sparse matrix `rows`, by SciPy's general and slower solver."""

    def __init__(self, rows: sparse.csr_array, shared: int = 0, periods: int = 0) -> None:
        self._rows = rows

    def factorise(self, scaling: np.ndarray) -> bool:
        """Form G'DG for the diagonal `scaling`. This cannot fail, so it returns True."""
        matrix = self._rows.T @ sparse.diags_array(scaling) @ self._rows
        self._matrix = matrix + sparse.diags_array(_DAMPINGS[0] * (1 + matrix.diagonal()))
        return True

    def solve(self, right: np.ndarray) -> np.ndarray:
        """Return the x for which G'DG x is `right`."""
        return spsolve(self._matrix.tocsc(), right)
