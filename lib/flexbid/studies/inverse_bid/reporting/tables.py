"""Tables I and II, and ours."""

from collections.abc import Sequence
from datetime import date

import pandas as pd

from flexbid.clock import span
from flexbid.errors import FlexbidError
from flexbid.report.claims import CONSISTENT_TOLERANCE
from flexbid.report.report import Report
from flexbid.report.tables import from_rows
from flexbid.studies.inverse_bid.backtest import best_setting
from flexbid.studies.inverse_bid.bid_table import bid_table
from flexbid.studies.inverse_bid.periods import Period
from flexbid.studies.inverse_bid.price_response import (
    LOW_PENALTY,
    implied_response_kw,
    regression_response_kw,
)
from flexbid.studies.inverse_bid.reporting.labels import (
    MODELS,
    PAPERS_PERIODS,
    PUBLISHED_MODELS,
    model_name,
    on_days,
    title,
)
from flexbid.studies.inverse_bid.results import Results
from flexbid.studies.inverse_bid.rolling import Rolled
from flexbid.studies.inverse_bid.scores import relative_errors

ESTIMATORS = {
    "inv": "Inv, validated L",
    "inv_low_penalty": f"Inv, L = {LOW_PENALTY:g}",
    "regression": "Regression",
}
_MEASURES = {"mae": "MAE (kW)", "rmse": "RMSE (kW)", "mape": "MAPE"}
_PAIRS = [
    *(("inv", other) for other in ("arx", "simple_inv", "naive")),
    *(("validated_inv", other) for other in ("strong_arx", "strong_simple_inv")),
    *(("validated_inv", other) for other in ("regression", "strong_regression")),
    *(("inv_plus", other) for other in ("validated_inv", "strong_regression")),
]


def papers_periods(report: Report) -> tuple[str, ...]:
    """Return the periods for which the paper has results: none for other loads or periods."""
    theirs = "test_months" in report.data["load"].facts and not report.params.test_periods
    return PAPERS_PERIODS if theirs else ()


def published_mape(report: Report) -> dict[tuple[str, str], float]:
    """Return the paper's MAPE by period and model, where it applies."""
    return {
        (period, model): report.published(f"{period}_{model}")["mape"]
        for period in papers_periods(report)
        for model in PUBLISHED_MODELS
    }


def coverage(history: pd.DataFrame, periods: list[Period], price_unit: str) -> pd.DataFrame:
    """Return each test period's days, means and gaps."""
    rows = {}
    for period in periods:
        hours = on_days(history, period.test_days)
        rows[title(period.name)] = {
            "First day": f"{period.test_days[0]}",
            "Days": len(period.test_days),
            "Mean load (kW)": hours["load_kw"].mean(),
            f"Mean price ({price_unit})": hours["price_per_mwh"].mean(),
            "Mean temperature (°C)": hours["temperature_c"].mean(),
            "Load missing (%)": 100 * hours["load_kw"].isna().mean(),
            "Price missing (%)": 100 * hours["price_per_mwh"].isna().mean(),
        }
    return from_rows(rows, "Period")


def performance(report: Report, results: Results, periods: Sequence[str]) -> pd.DataFrame:
    """Return the three published models' errors and the paper's, by period and model."""
    rows = {}
    for period in periods:
        for model in PUBLISHED_MODELS:
            sources = {"Ours": results.scores.loc[period, model]}
            if period in papers_periods(report):
                sources["Paper"] = report.published(f"{period}_{model}")
            rows[title(period), MODELS[model]] = {
                (source, name): errors[key]
                for source, errors in sources.items()
                for key, name in _MEASURES.items()
            }
    return from_rows(rows)


def beside_paper(report: Report, results: Results, periods: Sequence[str]) -> pd.DataFrame:
    """Return table I or II in the paper's layout, with our row below each of the paper's."""
    long = performance(report, results, periods).rename_axis(["Period", "Model"])
    rows = {
        (MODELS[model], source): long[source].xs(MODELS[model], level="Model").stack()
        for model in PUBLISHED_MODELS
        for source in ("Paper", "Ours")
        if source in long
    }
    table = pd.DataFrame(rows).T.rename_axis(columns=[None, None])
    return table.droplevel(0, axis=1) if len(periods) == 1 else table


def printed_digits(table: pd.DataFrame) -> dict[object, int]:
    """Return the decimals that the paper prints in each column of table I or II."""
    return {column: 4 if "MAPE" in column else 3 for column in table}


def validated_settings(report: Report, results: Results) -> pd.DataFrame:
    """Return the settings that validation chose on our load, beside the paper's."""
    rows = {}
    for period, validated in results.validated.items():
        penalty, forgetting = best_setting(validated.inv)
        row = {
            "Inv: L, E": f"{penalty:g}, {forgetting:g}",
            "Validation MAPE": validated.inv.min(),
            "Test MAPE": results.mape("validated_inv")[period],
        }
        if paper := papers_settings(report).get(period):
            row["Paper's L, E"] = "{:g}, {:g}".format(*paper)
            row["Test MAPE at the paper's"] = results.mape("inv")[period]
        row["ARX: lags (h)"] = int(best_setting(validated.arx))
        row["Inv+: L"] = f"{best_setting(validated.inv_plus):g}"
        rows[title(period)] = row
    return from_rows(rows, "Period")


def all_models(results: Results) -> pd.DataFrame:
    """Return every model's errors in every period."""
    columns = {}
    for period in results.tests:
        scores = results.scores.loc[period]
        columns[title(period), "MAPE"] = scores["mape"]
        columns[title(period), "MAE (kW)"] = scores["mae"]
        columns[title(period), "MAE / naive"] = scores["mae"] / scores["mae"]["naive"]
    return pd.DataFrame(columns).rename(index=model_name).rename_axis("Model")


def differences(results: Results) -> pd.DataFrame:
    """Return the tests between models. A reader's own models are set against Inv."""
    own = [(model, "inv") for model in results.daily if model not in MODELS]
    periods: list[str | None] = [*results.tests, None] if len(results.tests) > 1 else [None]
    rows = {}
    for first, second in [*_PAIRS, *own]:
        for period in periods:
            test = results.compare(first, second, period)
            label = (f"{model_name(first)} less {model_name(second)}", title(period or "all days"))
            rows[label] = [100 * test.difference, 100 * test.low, 100 * test.high, test.p_value]
    columns = ["MAPE (points)", "95% from", "95% to", "p"]
    return from_rows(rows).set_axis(columns, axis=1)


def papers_settings(report: Report) -> dict[str, tuple[float, float]]:
    """Return the paper's L and E for each period that is the paper's."""
    published = {name: report.published(f"{name}_settings") for name in papers_periods(report)}
    return {name: (paper["L"], paper["E"]) for name, paper in published.items()}


def tried_readings(report: Report, results: Results, focus: str) -> pd.DataFrame:
    """Return each reading's MAE and RMSE in the period `focus`, and its MAPE in percent in all.

    Where the periods are the paper's, its own errors lead each model's rows, and the last column
    counts the errors, of a model's nine, that a reading gets within 25%.
    """
    parts = {}
    for model in PUBLISHED_MODELS:
        errors = results.readings.loc[model].rename(title)
        paper = {period: report.published(f"{period}_{model}") for period in papers_periods(report)}
        if paper:
            printed = pd.DataFrame(paper).unstack()
            near = (errors / printed - 1).abs() <= CONSISTENT_TOLERANCE
            counts = near.sum(axis=1).astype(str) + " of " + errors.count(axis=1).astype(str)
            errors = pd.concat([printed.to_frame("The paper").T, errors])
        table = 100 * errors.xs("mape", axis=1, level=1)[list(results.tests)].rename(columns=title)
        for place, key in enumerate(("mae", "rmse")):
            table.insert(place, f"{title(focus)} {_MEASURES[key]}", errors[focus, key])
        parts[MODELS[model]] = table.assign(**{"Within 25%": counts}) if paper else table
    return pd.concat(parts)


def halves(history: pd.DataFrame, rolled: Rolled) -> pd.DataFrame:
    """Return the load, the price and the three models' errors in each half of a test period."""
    dates = rolled.measured_kw.index.date
    days, rows = sorted(set(dates)), {}
    for half in filter(None, (days[: len(days) // 2], days[len(days) // 2 :])):
        within = pd.Index(dates).isin(half)
        hours = history.reindex(rolled.measured_kw.index[within])
        errors = relative_errors(rolled)[within].mean()
        rows[f"{half[0].day} to {half[-1].day} {half[-1]:%B}"] = {
            "Mean load (kW)": hours["load_kw"].mean(),
            "Mean price": hours["price_per_mwh"].mean(),
            "Inv's excess (kW)": (rolled.forecasts_kw["inv"] - hours["load_kw"]).mean(),
            **{f"{MODELS[model]}: MAPE (%)": 100 * errors[model] for model in PUBLISHED_MODELS},
        }
    return from_rows(rows, "Days")


def real_responses(history: pd.DataFrame, results: Results) -> pd.DataFrame:
    """Return by period the change in load (kW) at higher prices, by the bids and a regression."""
    prices = history["price_per_mwh"]
    rows = {
        title(period): [
            *(implied_response_kw(rolled, model, prices) for model in ("inv", "inv_plus")),
            *regression_response_kw(history.reindex(rolled.measured_kw.index)),
        ]
        for period, rolled in results.tests.items()
    }
    columns = ["Inv's bids", "Bids of Inv+", "Regression", "95% from", "95% to"]
    return from_rows(rows, "Period").set_axis(columns, axis=1)


def planted_response(planted: pd.DataFrame) -> pd.DataFrame:
    """Return the mean estimates in percent for each planted response, and each period's L."""
    by_size = planted.groupby("planted")
    table = 100 * by_size[list(ESTIMATORS)].mean().rename(columns=ESTIMATORS)
    chosen = by_size["penalty"].agg(lambda penalties: ", ".join(f"{each:g}" for each in penalties))
    table["Validated L, by period"] = chosen
    return table.rename(lambda share: f"{share:.0%}").rename_axis("Planted")


def forecasts_on(rolled: Rolled, days: list[date], load_name: str) -> pd.DataFrame:
    """Return the load and the three models' forecasts on these days, with one value a row."""
    if untested := sorted(set(days) - set(rolled.measured_kw.index.date)):
        raise FlexbidError(f"{untested[0]} is not a test day: {span(rolled.measured_kw.index)} are")
    wide = rolled.forecasts_kw[list(PUBLISHED_MODELS)].rename(columns=MODELS)
    wide.insert(0, load_name, rolled.measured_kw)
    hours = on_days(wide, days).rename_axis("time").reset_index()
    return hours.melt("time", var_name="series", value_name="load_kw")


def bids(tests: dict[str, Rolled], model: str, price_name: str) -> pd.DataFrame:
    """Return a model's bids for all test days, with one row an hour."""
    return pd.concat(
        bid_table(rolled.bids[model].values(), rolled.measured_kw.index, price_name)
        for rolled in tests.values()
    )


def hourly_forecasts(tests: dict[str, Rolled]) -> pd.DataFrame:
    """Return every model's forecast and the load, with one row an hour."""
    frames = [r.forecasts_kw.assign(measured=r.measured_kw) for r in tests.values()]
    return pd.concat(frames).add_suffix("_kw").rename_axis("time")
