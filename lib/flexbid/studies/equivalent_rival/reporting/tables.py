"""The paper's tables with our values beside its own, and the tables we add."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from flexbid.metrics import Interval, mean_interval
from flexbid.report.report import Report
from flexbid.report.tables import from_rows
from flexbid.report.wording import limits
from flexbid.studies.equivalent_rival._summaries import (
    at_bids_made,
    by_seed,
    by_size,
    gain_percent,
    learned_percent,
    quiet_days,
    scores_at_bids_made,
    share_of_best_percent,
    variant_gains,
)
from flexbid.studies.equivalent_rival.experiments.history import HistoryResults
from flexbid.studies.equivalent_rival.reporting.labels import (
    METHODS,
    QUANTITIES,
    READINGS,
    RECIPES,
    REFERENCES,
    RIVAL_MODELS,
    STARTS,
    methods_in,
    model_name,
)
from flexbid.studies.equivalent_rival.results import Results

# Consumer 4 of the paper's table 2, for the readings that start from its table 3.
_PAPERS_INTERCEPT, _PAPERS_SLOPE = 55.0, -0.5
_TABLE3_COLUMNS = {"q_learning": "Q-learning", "proposed": "Proposed"}
_KEEP_TO_THE_TEXT = ("printed", "no_flat_slopes")
_PRINTED = "Printed in the paper"


def players(report: Report, dataset: str) -> pd.DataFrame:
    """Table 1 or 2: the producers or the consumers."""
    currency, frame = report.params.market.currency, report.data[dataset].frame
    headers = {
        "bus": "Bus",
        "intercept_per_mwh": f"Intercept, {currency}/MWh",
        "slope_per_mw2h": f"Slope, {currency}/MW²h",
        "min_mw": "Minimum, MW",
        "max_mw": "Maximum, MW",
        "strategic": "Strategic",
    }
    shown = frame.assign(strategic=frame["strategic"].map({True: "yes", False: "no"}))
    return shown.set_index("id").rename(columns=headers)


def player_digits(table: pd.DataFrame) -> dict[str, int]:
    """The decimals of each column of a player table."""
    return {column: 4 if column.startswith("Slope") else 1 for column in table}


def clearing_check(clearings: pd.DataFrame, currency: str) -> pd.DataFrame:
    """The fast clearing beside the Pyomo model, and beside equation (4) as printed."""
    headers = {
        "lmp": f"Price, {currency}/MWh",
        "lmp_pyomo": "Price in Pyomo",
        "power_mw": "Award, MW",
        "power_mw_pyomo": "Award in Pyomo",
        "power_mw_printed": "Award with (4) as printed",
    }
    return clearings.rename(columns=headers, index="{:g}".format).rename_axis("Wind, MW")


def accuracy(report: Report, errors: pd.DataFrame, references: pd.DataFrame) -> pd.DataFrame:
    """The MAPE of every estimator and predictor, with the paper's."""

    def row(found: pd.DataFrame) -> dict[str, Any]:
        cells: dict[str, Any] = {}
        for key, name in QUANTITIES.items():
            interval = mean_interval(found[key])
            cells[name] = interval.mean
            if key != "all_lmp":
                cells[f"{name}, 95% interval"] = limits(interval)
        return cells

    rows = {}
    for stage in ("estimator", "predictor"):
        for recipe, name in RIVAL_MODELS.items():
            rows[f"{stage.title()}: {name}"] = row(at_bids_made(errors, recipe, stage))
        paper = report.published(f"{stage}_error")
        rows[f"{stage.title()}: {_PRINTED}"] = {QUANTITIES[key]: paper[key] for key in paper}
    for recipe, found in references.groupby("recipe", sort=False):
        rows[f"Predictor: {REFERENCES.get(recipe, recipe)}"] = row(found)
    return from_rows(rows, "MAPE, %")


def hidden_errors(errors: pd.DataFrame) -> pd.DataFrame:
    """What the networks' MAPEs can hide: awards at a limit, and prices that move wrongly."""
    rows = {}
    for stage in ("estimator", "predictor"):
        found = scores_at_bids_made(errors, "published", stage)
        rows[stage.title()] = {
            "Hours with the award at a limit, %": found["at_limit_percent"].mean(),
            "Award MAPE in the others, %": found["power_off_limits"].mean(),
            "Correlation with the real price, lowest": found["correlation"].min(),
            "Highest": found["correlation"].max(),
        }
    return from_rows(rows, "Network")


def _papers_table3(report: Report) -> pd.DataFrame:
    profits = report.published("q_learning_profit")["3000"], report.published("profit")
    return pd.DataFrame(
        {
            method: report.published(f"{method}_outcome") | {"profit": profit}
            for method, profit in zip(_TABLE3_COLUMNS, profits, strict=True)
        }
    )


def table3(report: Report, outcomes: pd.DataFrame) -> pd.DataFrame:
    """Mean price, award and profit with Q-learning and the paper's method."""
    currency, paper, columns = report.params.market.currency, _papers_table3(report), {}
    for method, name in _TABLE3_COLUMNS.items():
        columns[name, "Paper"] = paper[method]
        columns[name, "Ours"] = outcomes.loc[outcomes["method"] == method, paper.index].mean()
    rows = {
        "lmp": f"Price, {currency}/MWh",
        "power_mw": "Award, MW",
        "profit": f"Profit, {currency}/h",
    }
    return pd.DataFrame(columns).rename(rows)


def table4(report: Report, outcomes: pd.DataFrame, column: str = "surplus") -> pd.DataFrame:
    """The `profit` or `surplus` of Q-learning of each length, and of the paper's method."""
    params, earned = report.params, by_seed(outcomes, column)
    paper = report.published("q_learning_profit")
    lengths = sorted({params.q_learning.iterations, *params.q_learning.other_iterations})
    methods = {
        f"Q-learning, {n:,} iterations": (f"q_learning_{n}", n, paper.get(str(n))) for n in lengths
    }
    hours = params.method.history_hours
    methods[f"Proposed, {hours:,} samples"] = ("proposed", hours, report.published("profit"))
    rows = {
        name: {
            "Days to learn": length // 24,
            "Paper's profit, USD/h": published,
            f"Our {column}, {params.market.currency}/h": earned[method].mean(),
            "95% interval": limits(mean_interval(earned[method]), 0),
        }
        for name, (method, length, published) in methods.items()
    }
    return from_rows(rows, "Strategy")


def table5(
    report: Report, forecasts: pd.DataFrame, recipes: Sequence[str] = tuple(RECIPES)
) -> pd.DataFrame:
    """The MAPE of these rival models in each case of forecast error."""
    means = forecasts.groupby(["recipe", "case"]).mean()
    cases = {"A": report.published("predictor_error"), **report.published("forecast_error")}
    rows, printed = {}, pd.DataFrame(cases)
    for key in ("lmp", "power"):
        rows[f"{QUANTITIES[key]}, printed in the paper"] = printed.loc[key].to_dict()
        for recipe in recipes:
            name = "ours" if len(recipes) == 1 else RECIPES[recipe].lower()
            rows[f"{QUANTITIES[key]}, {name}"] = means.loc[recipe, key].to_dict()
    return from_rows(rows, "MAPE, %")


def _marked(is_chosen: object) -> str:
    return "yes" if is_chosen else ""


def profit_readings(report: Report) -> pd.DataFrame:
    """Each reading of the profit, at the price and the award that the paper's table 3 prints."""
    paper = _papers_table3(report).rename(columns=_TABLE3_COLUMNS)
    power_mw = paper.loc["power_mw"]
    linear = (_PAPERS_INTERCEPT - paper.loc["lmp"]) * power_mw
    quadratic = _PAPERS_SLOPE * power_mw**2
    readings = {
        _PRINTED: paper.loc["profit"],
        "Equation (17) as printed: payment less utility": -linear - quadratic / 2,
        "Surplus: utility less payment": linear + quadratic / 2,
        "Surplus with its quadratic term not halved": linear + quadratic,
        "Surplus with that term added": linear - quadratic / 2,
        "Surplus with that term added and not halved": linear - quadratic,
    }
    return pd.DataFrame(readings).T.rename_axis("Profit, USD/h")


def _beside_the_paper(report: Report, method: str, rows: dict[str, Any], name: str) -> pd.DataFrame:
    table = from_rows({_PRINTED: report.published(f"{method}_outcome"), **rows}, name)
    price = f"Price, {report.params.market.currency}/MWh"
    first = table[["power_mw", *table.columns.drop("power_mw")]]
    return first.rename(columns={"power_mw": "Award, MW", "lmp": price})


def learner_readings(report: Report, learners: pd.DataFrame) -> pd.DataFrame:
    """Q-learning's award and price under each reading of its settings."""
    keys, rows = ["try_all_first", "max_markup", "states"], {}
    chosen = tuple(getattr(report.params.authors, key) for key in keys)
    for (start, markup, states), found in learners.groupby(keys):
        rows[f"{STARTS[start]}, markups to {100 * markup:g}%, {states} states"] = {
            **found[["power_mw", "lmp"]].mean(),
            "The award's 95% interval": limits(mean_interval(found["power_mw"]), 1),
            "Chosen": _marked((start, markup, states) == chosen),
        }
    return _beside_the_paper(report, "q_learning", rows, "Q-learning")


def bound_readings(report: Report, bounds: pd.DataFrame) -> pd.DataFrame:
    """The method's award, price and bid under each bound on the bid."""
    rows = {
        f"{share:.0%} of the true intercept": {
            **found[["power_mw", "lmp"]].mean(),
            f"Mean bid, {report.params.market.currency}/MWh": found["bid"].mean(),
            "Chosen": _marked(share == report.params.authors.highest_bid_share),
        }
        for share, found in bounds.groupby("highest_bid_share")
    }
    return _beside_the_paper(report, "proposed", rows, "Highest bid allowed")


def estimator_readings(report: Report, estimators: pd.DataFrame) -> pd.DataFrame:
    """The estimator's errors under each reading of step 2."""
    rows = {_PRINTED: report.published("estimator_error")}
    for reading, found in estimators.groupby("reading", sort=False):
        rows[READINGS[reading]] = {
            **found[["power", "lmp"]].mean(),
            "The award's 95% interval": limits(mean_interval(found["power"]), 1),
            "Departs from the text": _marked(reading not in _KEEP_TO_THE_TEXT),
            "Chosen": _marked(reading == report.params.method.random_bids),
        }
    headers = {key: f"{name} MAPE, %" for key, name in QUANTITIES.items()}
    return from_rows(rows, "Reading").rename(columns=headers)


def printed_gain(outcomes: pd.DataFrame, currency: str) -> pd.DataFrame:
    """The paper's two ways of bidding and two controls, in the printed profit and in surplus."""
    earned = {column: by_seed(outcomes, column) for column in ("profit", "surplus")}
    rows = {}
    for method in ("q_learning", "proposed", "truthful", "untrained"):
        row = {f"Mean bid, {currency}/MWh": by_seed(outcomes, "bid")[method].mean()}
        for column, found in earned.items():
            row[f"{column.title()}, {currency}/h"] = found[method].mean()
            row[f"Gain in {column}, %"] = gain_percent(found[method], found["q_learning"]).mean
        rows[METHODS[method]] = row
    return from_rows(rows, "Method")


def adaptation(days: pd.DataFrame, change_days: tuple[int, ...]) -> pd.DataFrame:
    """How often the alarm sounds, and what retraining does for the error."""
    rows = {}
    for recipe, name in RECIPES.items():
        run = days[days["recipe"] == recipe]
        rows[name] = {
            "Alarms on days of change, %": 100 * run["alarm"][run["day"].isin(change_days)].mean(),
            "Alarms on quiet days, %": 100 * quiet_days(run, change_days)["alarm"].mean(),
            "Award MAPE, %": run["power"].mean(),
            "The same if never retrained": run["power_never_retrained"].mean(),
        }
    return from_rows(rows, "Rival model")


def methods(outcomes: pd.DataFrame, currency: str) -> pd.DataFrame:
    """What each way of bidding earns in the test hours."""
    surplus, rows = by_seed(outcomes), {}
    for method, name in methods_in(outcomes).items():
        over_truthful = gain_percent(surplus[method], surplus["truthful"])
        rows[name] = {
            f"Surplus, {currency}/h": surplus[method].mean(),
            "95% interval": limits(mean_interval(surplus[method]), 1),
            "Share of the best, %": share_of_best_percent(surplus, method),
            "Gain over truthful, %": over_truthful.mean,
            "Its 95% interval": limits(over_truthful),
            f"Mean bid, {currency}/MWh": by_seed(outcomes, "bid")[method].mean(),
        }
    return from_rows(rows, "Method")


def q_learning_variants(outcomes: pd.DataFrame, variants: pd.DataFrame) -> pd.DataFrame:
    """The paper's method's gain over each range of markups and start of Q-learning."""
    gains, rows = variant_gains(outcomes, variants), {}
    for markup in gains.index.unique("max_markup"):
        cells: dict[Any, Any] = {}
        for key, start in STARTS.items():
            gain = Interval(*gains.loc[key, markup])
            cells |= {(start, "Gain, %"): gain.mean, (start, "95% interval"): limits(gain)}
        rows[f"{100 * markup:g}%"] = cells
    return from_rows(rows, "Largest markup")


def market_power(outcomes: pd.DataFrame, larger: pd.DataFrame, currency: str) -> pd.DataFrame:
    """The gain over a truthful bid, by way of bidding and size of the aggregator."""
    columns = {
        f"Size {size:g}": {
            name: gain_percent(surplus[method], surplus["truthful"]).mean
            for method, name in methods_in(outcomes).items()
            if method != "truthful"
        }
        | {f"Truthful surplus, {currency}/h": surplus["truthful"].mean()}
        for size, surplus in by_size(outcomes, larger).items()
    }
    return pd.DataFrame(columns).rename_axis("Gain, %")


def congestion(errors: pd.DataFrame, readings: pd.DataFrame, currency: str) -> pd.DataFrame:
    """How much of the congestion each estimator keeps, and its errors, under each reading."""
    estimated = readings.query("recipe == 'published' and stage == 'estimator'")
    by_name = {READINGS[key]: found for key, found in estimated.groupby("reading", sort=False)}
    for recipe in ("untrained", "improved"):
        by_name[RIVAL_MODELS[recipe]] = scores_at_bids_made(errors, recipe, "estimator")
    rows = {
        name: {
            "Congestion kept, %": found["congestion_percent"].mean(),
            "Its median, %": found["congestion_percent"].median(),
            f"Spread of prices, {currency}/MWh": found["spread"].mean(),
            "Award MAPE, %": found["power"].mean(),
            "Own price MAPE, %": found["lmp"].mean(),
        }
        for name, found in by_name.items()
    }
    return from_rows(rows, "Estimator")


def learning(results: Results) -> pd.DataFrame:
    """How much Q-learning has learned with each start, and what the paper's method gains on it."""
    if results.progress is None or results.zero_start is None:
        raise ValueError("this table needs the results of `run_checks`")
    rows = {}
    for (start, iterations), found in results.progress.groupby(["try_all_first", "iterations"]):
        learned = learned_percent(found).mean()
        surplus = by_seed(results.outcomes if start else results.zero_start)
        gain = gain_percent(surplus["proposed"], surplus[f"q_learning_{iterations}"])
        rows[f"{STARTS[start]}, {iterations:,} iterations"] = {
            "Learned by the aggregator, %": learned["aggregator"],
            "Learned by its rivals, %": learned.get("rivals"),
            "Gain of the paper's method, %": gain.mean,
            "95% interval": limits(gain, 1),
        }
    return from_rows(rows, "Q-learning")


def hourly_bids(outcomes: pd.DataFrame) -> pd.DataFrame:
    """The outcomes with units in their column names, for export."""
    units = {"bid": "bid_intercept_per_mwh", "lmp": "lmp_per_mwh", "surplus": "surplus_per_h"}
    return outcomes.rename(columns=units | {"profit": "profit_per_h"})


def daily_errors(days: pd.DataFrame) -> pd.DataFrame:
    """The day-by-day run with units in its column names, for export."""
    errors = [column for column in days if column.startswith(("power", "lmp"))]
    return days.rename(columns={column: f"{column}_mape_percent" for column in errors})


def history_scores(found: HistoryResults, currency: str) -> pd.DataFrame:
    """Each model's errors in the held-out hours of a real history."""
    headers = {
        "lmp_mae": f"Own price MAE, {currency}/MWh",
        "power_mae": "Award MAE, MW",
        "lmp_mape": "Own price MAPE, %",
        "power_mape": "Award MAPE, %",
    }
    return found.scores.rename(index=model_name, columns=headers).rename_axis("Model")


def next_bids(found: HistoryResults, coming: pd.DataFrame) -> pd.DataFrame:
    """The bids for the hours of `data.next_hours`, for export."""
    hours = coming.filter(["time"]).assign(hour=np.arange(1, len(coming) + 1))
    return pd.concat([hours, found.next_bids], axis=1)
