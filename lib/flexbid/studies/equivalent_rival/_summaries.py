"""Means and intervals over seeds."""

import numpy as np
import pandas as pd

from flexbid.metrics import Interval, mean_interval
from flexbid.studies.equivalent_rival.params import Adaptation

_ZERO = 1e-9
_LEAST_RISE_MW = 1e-6


def scores_at_bids_made(errors: pd.DataFrame, recipe: str, stage: str) -> pd.DataFrame:
    """All of a model's scores with no shift of the bid, with a row for each seed."""
    chosen = errors[(errors["recipe"] == recipe) & (errors["stage"] == stage)]
    return chosen[chosen["shift_percent"] == 0].set_index("seed").select_dtypes("number")


def learned_percent(progress: pd.DataFrame) -> pd.DataFrame:
    """How far learning has come from a random markup (0) to the best (100), by seed and player."""
    sums = progress.groupby(["seed", "player"])[["regret", "random_regret"]].sum()
    room = sums["random_regret"].where(sums["random_regret"] > _ZERO)
    return (100 * (1 - sums["regret"] / room)).unstack()


def gains_by_seed(ours: pd.Series, base: pd.Series) -> pd.Series:
    """The gain in percent for each seed. There is no percentage (NaN) of a base of zero."""
    return 100 * (ours - base) / base.abs().where(base.abs() > _ZERO)


def by_seed(outcomes: pd.DataFrame, column: str = "surplus") -> pd.DataFrame:
    """The mean over the test hours, with a row for each seed and a column for each method."""
    return outcomes.pivot_table(column, "seed", "method")


def gain_percent(ours: pd.Series, base: pd.Series) -> Interval:
    """The mean gain in percent and its 95% interval, paired by seed."""
    return mean_interval(gains_by_seed(ours, base))


def share_of_best_percent(surplus: pd.DataFrame, method: str) -> float:
    """A method's surplus as a share of that with every rival's bid known."""
    return 100 + gain_percent(surplus[method], surplus["best_response"]).mean


def at_bids_made(errors: pd.DataFrame, recipe: str, stage: str) -> pd.DataFrame:
    """A model's three MAPEs with no shift of the bid, with a row for each seed."""
    return scores_at_bids_made(errors, recipe, stage)[["power", "lmp", "all_lmp"]]


def price_responses(errors: pd.DataFrame, recipe: str) -> tuple[float, float]:
    """Real and predicted rise in price per MW of award, between the lowest and highest bids."""
    chosen = errors[(errors["recipe"] == recipe) & (errors["stage"] == "predictor")]
    means = chosen.groupby("shift_percent").mean(numeric_only=True)
    rise = means.iloc[-1] - means.iloc[0]
    real, modelled = (
        rise[f"{kind}_lmp"] / rise[f"{kind}_mw"] if rise[f"{kind}_mw"] > _LEAST_RISE_MW else np.nan
        for kind in ("real", "modelled")
    )
    return real, modelled


def by_size(outcomes: pd.DataFrame, larger: pd.DataFrame) -> dict[float, pd.DataFrame]:
    """The surplus by seed and method, for each size of the aggregator."""
    grown = {size: by_seed(rows) for size, rows in larger.groupby("size")}
    return {1.0: by_seed(outcomes), **grown}


def variant_gains(outcomes: pd.DataFrame, variants: pd.DataFrame) -> pd.DataFrame:
    """The proposed method's gain over each variant of Q-learning, in percent."""
    proposed = by_seed(outcomes)["proposed"]
    table = variants.pivot_table("surplus", "seed", ["try_all_first", "max_markup"])
    return pd.DataFrame([gain_percent(proposed, table[key]) for key in table], index=table.columns)


def quiet_days(days: pd.DataFrame, change_days: tuple[int, ...]) -> pd.DataFrame:
    """All but each day of change and the next, which the paper allows for retraining."""
    return days[~days["day"].isin([day + lag for day in change_days for lag in (0, 1)])]


def within_thresholds(days: pd.DataFrame, params: Adaptation) -> pd.Series:
    """By day, whether both of the networks' mean errors are within their thresholds."""
    daily = days[days["recipe"] == "published"].groupby("day")[["lmp", "power"]].mean()
    return (daily <= [params.lmp_threshold_percent, params.power_threshold_percent]).all(axis=1)
