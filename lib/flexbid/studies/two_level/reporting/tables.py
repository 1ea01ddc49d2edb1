"""Tables 1 to 6, and ours."""

from collections.abc import Mapping, Sequence
from typing import get_args

import numpy as np
import pandas as pd

from flexbid import clock
from flexbid.metrics import diebold_mariano
from flexbid.report.claims import CONSISTENT_TOLERANCE, DEFAULT_TOLERANCE, is_within
from flexbid.report.report import Report
from flexbid.report.tables import from_rows
from flexbid.studies.two_level import printed_tables
from flexbid.studies.two_level.agents.checks import measured_energy_kwh
from flexbid.studies.two_level.agents.rules import shift_coefficients
from flexbid.studies.two_level.agents.scenarios import SCENARIOS, potential_table, rate_table
from flexbid.studies.two_level.agents.simulation import Potentials
from flexbid.studies.two_level.bidding.backtest import Backtest
from flexbid.studies.two_level.forecasting.anomalies import Anomalies
from flexbid.studies.two_level.forecasting.anomalies import anomaly_readings as readings_of
from flexbid.studies.two_level.forecasting.networks import AUTOENCODER, NETWORKS
from flexbid.studies.two_level.inputs import Inputs
from flexbid.studies.two_level.params import Params, PriceZone, ResponseParams
from flexbid.studies.two_level.readings import TABLE_1_SHARE_BEFORE
from flexbid.studies.two_level.reporting.labels import LABELS, READINGS, appliance, home_name, label
from flexbid.studies.two_level.results import AgentRun, CohortResults, Results

_MOST_HOMES_SHOWN = 25


def labelled(frame: pd.DataFrame) -> pd.DataFrame:
    """The same table with words in place of keys."""
    return frame.rename(index=LABELS, columns=LABELS)


def compares_with_paper(report: Report) -> bool:
    """Whether the paper's values belong beside ours. They say nothing about a user's data."""
    return all(dataset.provenance != "user" for dataset in report.data.values())


def has_papers_homes(report: Report) -> bool:
    """Whether the run is on measured data, with some of the paper's own homes."""
    is_measured = all(dataset.provenance != "synthetic" for dataset in report.data.values())
    return is_measured and bool(report.data["homes"].facts["paper_names"])


def mean_of(runs: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """The mean of tables that have the same rows and columns."""
    return pd.concat(runs).groupby(level=0, sort=False).mean()


def _with_papers_rows(ours: pd.DataFrame, paper: pd.DataFrame | None) -> pd.DataFrame:
    """Each of our rows below the paper's of the same name."""
    if paper is None:
        return ours
    both = pd.concat({"Paper": paper, "Ours": ours}).swaplevel()
    return both.reindex([(row, who) for row in ours.index for who in ("Paper", "Ours")])


def settings_beside_paper(params: Params, slots_per_day: int, currency: str) -> pd.DataFrame:
    """Table 1, with the printed values in a column of their own."""
    printed = Params(response=ResponseParams(share_before=TABLE_1_SHARE_BEFORE))
    paper = settings(printed, 96, currency)["Value"]
    return settings(params, slots_per_day, currency).assign(Paper=paper)


def settings(params: Params, slots_per_day: int, currency: str) -> pd.DataFrame:
    """Table 1: the penalties and the coefficients of the rules."""
    before, after = shift_coefficients(params.response, slots_per_day)
    values = {
        f"Penalty on a surplus ({currency}/kWh)": params.market.surplus_penalty_per_kwh,
        f"Penalty on a shortfall ({currency}/kWh)": params.market.shortfall_penalty_per_kwh,
        "Share shifted to each slot before the peak": before,
        "Share shifted to each slot after the peak": after,
        "Share of the controllable load kept": params.response.controllable_kept,
    }
    return pd.DataFrame({"Value": values}).rename_axis("Parameter")


def published_errors(report: Report) -> dict[str, dict]:
    """The paper's Table 2, by series and network."""
    price = {**report.published("price_errors")}
    price[AUTOENCODER] = report.published("autoencoder_price_error")
    return {"load": report.published("load_errors"), "price": price}


def network_errors(report: Report, scores: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Table 2: each network's RMSE and R² on each series, beside the paper's."""
    paper = published_errors(report) if compares_with_paper(report) else {}
    columns: dict[tuple[str, str], pd.Series] = {}
    for kind, table in scores.items():
        sources = {label(kind): table.loc[list(NETWORKS)]}
        if kind in paper:
            sources[f"{label(kind)}, paper"] = pd.DataFrame(paper[kind]).T
        for name, source in sources.items():
            columns |= {(name, "RMSE"): source["rmse"], (name, "R²"): source["r2"]}
    return pd.DataFrame(columns).loc[list(NETWORKS)].rename(index=LABELS)


def errors_beside_paper(report: Report, scores: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Table 2 in the paper's layout, with our row below each of the paper's."""
    table, series = network_errors(report, scores), [label(kind) for kind in scores]
    if not has_papers_homes(report) or not compares_with_paper(report):
        return table[series]
    paper = table.drop(columns=series, level=0).rename(columns=lambda c: c.removesuffix(", paper"))
    return _with_papers_rows(table[series], paper)


def zones(report: Report, test_times: pd.DatetimeIndex) -> pd.DataFrame:
    """Each zone's standard deviation in the test period, beside the one that Table 2 implies."""
    prices = report.data["zone_prices"].frame.reindex(test_times)
    deviations = prices.std().rename(lambda name: name.removesuffix("_usd_per_mwh")).sort_values()
    printed = report.published("price_errors")["lstm"]
    implied = pd.Series({"Table 2": printed["rmse"] / np.sqrt(1 - printed["r2"])})
    marked = deviations.rename(lambda zone: zone + "*" * (zone not in get_args(PriceZone)))
    return pd.concat([implied, marked]).to_frame("USD/MWh").T


def anomalies_by_reading(cohort: CohortResults) -> pd.DataFrame:
    """`anomaly_readings` for each of a cohort's series."""
    rank = cohort.params.networks.anomaly_rank
    return anomaly_readings({kind: readings_of(f, rank) for kind, f in cohort.one_step.items()})


def anomaly_readings(readings: dict[str, dict[str, Anomalies]]) -> pd.DataFrame:
    """The threshold and the number of anomalies, by series and by reading of (9)."""
    rows = {
        (label(kind), label(name)): {
            "Threshold": found.threshold,
            "Largest in training": found.largest_training_error,
            "Largest in test": found.test_errors.max(),
            "Anomalies": len(found.times),
        }
        for kind, by_reading in readings.items()
        for name, found in by_reading.items()
    }
    return from_rows(rows)


def homes(
    report: Report, inputs: Inputs, potentials: Potentials, takes_part: dict[str, np.ndarray]
) -> pd.DataFrame:
    """Table 3: each home's circuits, and its measured energy in the peak and the rebound."""
    circuits = inputs.circuits
    names = circuits["circuit"].map(appliance) + np.where(circuits["modelled"], "*", "")
    table = pd.DataFrame(index=pd.Index(potentials.homes, name="Home"))
    table["Circuits (* modelled)"] = names.groupby(circuits["home"]).agg(", ".join)
    table["Energy (kWh)"] = measured_energy_kwh(inputs.totals_kw, report.params.response)
    in_paper = pd.Series(report.data["homes"].facts["paper_names"], dtype=object)
    if compares_with_paper(report) and in_paper.index.isin(table.index).any():
        table["In the paper"] = in_paper.str.replace("home", "Home ")
        table["Its energy (kWh)"] = in_paper.map(printed_tables.peak_energy_kwh())
    table["Stays out of scenario"] = [
        ", ".join(name[-1] for name in SCENARIOS if not takes_part[name][home])
        for home in range(len(table))
    ]
    return table


def _by_papers_number(report: Report, table: pd.DataFrame) -> pd.DataFrame:
    """Rows of homes, under the paper's numbers and in its order if they are its homes."""
    names = report.data["homes"].facts["paper_names"]
    if set(table.index) <= set(names):
        order = sorted(table.index, key=lambda home: int(names[home].removeprefix("home")))
        return table.loc[order].rename(lambda home: home_name(home, names))
    return table.head(_MOST_HOMES_SHOWN).rename(home_name)


def homes_beside_paper(report: Report, cohort: CohortResults) -> pd.DataFrame:
    """Table 3 in the paper's layout."""
    table = homes(report, cohort.inputs, cohort.potentials, cohort.takes_part)
    columns = {
        "Circuits (* modelled)": "Appliances (* modelled)",
        "Its energy (kWh)": "Paper (kWh)",
        "Energy (kWh)": "Ours (kWh)",
    }
    return _by_papers_number(report, table.filter(columns).rename(columns=columns))


def table5_check(report: Report) -> pd.DataFrame:
    """The paper's Table 5, beside its Table 4 weighted by its Table 3."""
    both = {
        "Printed": printed_tables.published_table("scenario_rates"),
        "From Tables 3 and 4": printed_tables.recomputed_table5(printed_tables.peak_energy_kwh()),
    }
    return labelled(pd.concat(both, axis=1)).rename_axis("Time")


def _mean_potentials(runs: Sequence[AgentRun], response: ResponseParams) -> pd.DataFrame:
    return mean_of([potential_table(found, response) for found, _ in runs])


def potentials_beside_paper(report: Report, cohort: CohortResults) -> pd.DataFrame:
    """Table 4 in the paper's layout, with our mean over the runs below each of its rows."""
    ours = mean_of(cohort.potentials_by_run).T.rename_axis(columns=None)
    paper = printed_tables.published_table("potentials").T.rename(home_name)
    is_papers = has_papers_homes(report)
    return _with_papers_rows(_by_papers_number(report, ours), paper if is_papers else None)


def rates_beside_paper(report: Report, cohort: CohortResults) -> pd.DataFrame:
    """Table 5 in the paper's layout, with our mean over the runs below each of its rows."""
    ours = mean_of(cohort.rates_by_run).T.rename_axis(columns=None)
    paper = printed_tables.published_table("scenario_rates").T
    return labelled(_with_papers_rows(ours, paper if has_papers_homes(report) else None))


def matches(ours: pd.DataFrame, printed: pd.DataFrame, identifying: Sequence[str]) -> pd.DataFrame:
    """For the rebound and the peak, how many of a table's numbers are `near` (25%), `of` how many.

    Both tables are by time of day. The `identifying` times are left out.
    """
    printed = printed[ours.columns.intersection(printed.columns)].drop(index=list(identifying))
    is_near = is_within(ours.reindex_like(printed), printed, CONSISTENT_TOLERANCE)
    rows = {
        side: {"near": (is_near & cells).to_numpy().sum(), "of": cells.to_numpy().sum()}
        for side, cells in (("Rebound", printed > 0), ("Peak", printed < 0))
    }
    return from_rows(rows)


def agent_readings(
    report: Report, readings: Mapping[str, Sequence[AgentRun]], response: ResponseParams
) -> pd.DataFrame:
    """How many of the numbers of Tables 4 and 5 each reading gets, and a control with no agents."""

    def cells(table: str, counts: pd.DataFrame) -> dict[tuple[str, str], str]:
        return {(table, side): f"{near} of {of}" for side, near, of in counts.itertuples()}

    names, slots = report.data["homes"].facts["paper_names"], printed_tables.IDENTIFYING_SLOTS
    table4, table5 = map(printed_tables.published_table, ("potentials", "scenario_rates"))
    rows = {}
    for key, runs in readings.items():
        ours = _mean_potentials(runs, response).rename(columns=names)
        rates = mean_of([rate_table(*run, response) for run in runs])
        rows[READINGS[key]] = cells("Table 4", matches(ours, table4, slots))
        rows[READINGS[key]] |= cells("Table 5", matches(rates, table5, slots[:1]))
    control = matches(printed_tables.table4_control().filter(ours.columns), table4, slots)
    rows["Control: the identifying numbers alone"] = cells("Table 4", control)
    return from_rows(rows, "Reading")


def identified_homes(
    report: Report, readings: Mapping[str, Sequence[AgentRun]], response: ResponseParams
) -> pd.DataFrame:
    """For each home, the evidence on the split of the rebound, and the test of its share."""
    names = report.data["homes"].facts["paper_names"]
    before, after = printed_tables.IDENTIFYING_SLOTS
    text, chosen = (_mean_potentials(readings[key], response) for key in ("text", "weights"))
    homes = [home for home in chosen if home in names]
    printed = printed_tables.published_table("potentials")[[names[home] for home in homes]]
    printed = printed.set_axis(homes, axis=1)
    shares = 100 * pd.Series(report.params.data.shiftable_shares, dtype=float)
    columns = {("Shiftable share (%)", "Identified"): shares}
    for name, table in (("Paper", printed), ("Table 1's split", text), ("Even split", chosen)):
        table = table.reindex_like(printed)
        columns[f"Change at {after} over that at {before}", name] = (
            table.loc[after] / table.loc[before]
        )
    for name, table in (("Paper", printed), ("Ours", chosen)):
        columns["Mean change in the peak (%)", name] = table[printed < 0].mean()
    return _by_papers_number(report, pd.DataFrame(columns).loc[homes])


def table5_readings() -> pd.DataFrame:
    """How many of Table 5's values follow from Table 4, under each reading of its weights."""
    count = printed_tables.published_table("scenario_rates").size
    columns = {
        f"Values within {share:.0%}, of {count}": printed_tables.table5_agreement(share)
        for share in (DEFAULT_TOLERANCE, CONSISTENT_TOLERANCE)
    }
    return pd.DataFrame(columns).rename_axis("Weights of the homes")


def table6_readings() -> pd.DataFrame:
    """The printed penalties, and how many of them follow from Table 5 after each slip of units."""
    table = printed_tables.penalties_after_slips()
    is_near = is_within(table, table.iloc[0], CONSISTENT_TOLERANCE)
    table = table.rename(columns=lambda name: f"Bid {name[-1]} against", level=0)
    table = table.rename(columns=lambda name: label(name).removeprefix("Scenario "), level=1)
    table["Within 25%", ""] = is_near.sum(axis=1).iloc[1:].map(f"{{}} of {table.shape[1]}".format)
    return table


def scenario_loads(cohort: CohortResults) -> pd.DataFrame:
    """Figure 14's loads, with one value a row. They end where the forecasts do."""
    loads_kw = cohort.bidding_day.loads_kw
    loads_kw = loads_kw[loads_kw.index <= cohort.one_step["load"].windows.times[-1]]
    times = loads_kw.index
    hours = (times.tz_localize(None) - clock.days_of(times)) / clock.HOUR
    wide = labelled(loads_kw).assign(hour=hours)
    return wide.melt("hour", var_name="bid", value_name="load_kw")


def profits(report: Report, table: pd.DataFrame) -> pd.DataFrame:
    """Table 6: each bid's profit, and its penalty against each outcome, beside the paper's."""
    if compares_with_paper(report) and has_papers_homes(report):
        paper = pd.DataFrame(report.published("penalties")).T
        paper = paper.reindex(table.index).assign(profit=pd.Series(report.published("profits")))
        table = _with_papers_rows(table, paper[table.columns])
    columns = [("Profit", ""), *(("Penalty against", LABELS[name]) for name in table.columns[1:])]
    return table.set_axis(pd.MultiIndex.from_tuples(columns), axis=1).rename(index=LABELS)


def one_step(scores: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Every model's errors one step ahead, and its tests against two simple models."""
    columns = {
        "rmse": ("RMSE", "Mean"),
        "seeds_low": ("RMSE", "95% from"),
        "seeds_high": ("RMSE", "95% to"),
        "r2": ("R²", "Mean"),
        "linear_p_value": ("p against", "Linear"),
        "persistence_p_value": ("p against", "Last value"),
    }
    table = pd.concat(scores)[list(columns)]
    return table.set_axis(pd.MultiIndex.from_tuples(columns.values()), axis=1).rename(index=LABELS)


def day_ahead(scores: dict[str, pd.DataFrame]) -> pd.DataFrame:
    """Every model's mean absolute error a day ahead, and its tests against two simple models."""
    columns = {
        "validation_mae": "Validation MAE",
        "mae": "Test MAE",
        "relative_mae": "Share of yesterday's",
        "p_value": "p against yesterday",
        "linear_p_value": "p against linear",
    }
    return pd.concat(scores)[list(columns)].rename(index=LABELS, columns=columns)


def backtest(result: Backtest) -> pd.DataFrame:
    """Each bid's money over all test days, and how much more it pays than the stochastic bid."""
    penalty, profit, rows = result.daily("penalty"), result.daily("profit"), {}
    for bid, daily in penalty.items():
        rows[label(bid)] = {
            "Penalty": daily.sum(),
            "Per MWh": daily.sum() / result.energy_mwh,
            "On its worst day": daily.max(),
            "Profit": profit[bid].sum(),
        }
        if bid != "stochastic":
            test = diebold_mariano(daily, penalty["stochastic"])
            rows[label(bid)] |= {
                "Above the stochastic": len(daily) * test.difference,
                "95% from": len(daily) * test.low,
                "95% to": len(daily) * test.high,
            }
    return from_rows(rows, "Bid")


def pools(values: pd.DataFrame) -> pd.DataFrame:
    """Penalties and savings per MWh, with a column for each market and size of pool."""
    rows = {
        "ignoring": "Penalty: no response",
        "papers": "Penalty: the best of the paper's three bids",
        "without_agents": "Penalty: average past response",
        "stochastic": "Penalty: stochastic",
        "saving": "Stochastic saves against no response",
        "lead": "Stochastic saves against average past response",
        "known_saving": "Knowing who takes part saves against no response",
    }
    table = {}
    for key, words in rows.items():
        table[words] = values[key].map("{:z.2f}".format)
        if f"{key}_high" in values:
            table[words] += (values[f"{key}_high"] - values[key]).map(" ± {:.2f}".format)
    names = [(label(market), f"{size:,} homes") for market, size in values.index]
    return pd.DataFrame(table).set_axis(pd.MultiIndex.from_tuples(names)).T


def cohorts(results: Results) -> pd.DataFrame:
    """The main results of the New York homes and of the Austin houses, side by side."""
    columns = {}
    for name, cohort in zip(("New York", "Austin"), results.cohorts, strict=True):
        errors, inputs = cohort.scores["load"], cohort.inputs
        rates = mean_of(cohort.rates_by_run)
        measured, drawn = cohort.draws.shares_running()
        penalty = cohort.backtest.daily("penalty").sum() / cohort.backtest.energy_mwh
        columns[name] = {
            "Mean load (kW)": inputs.load_kw.mean(),
            "Circuits that are measured (%)": 100 * (1 - inputs.circuits["modelled"].mean()),
            "Table 2: the autoencoder's RMSE (kW)": errors["rmse"][AUTOENCODER],
            "Table 2: its R²": errors["r2"][AUTOENCODER],
            "Table 2: its best rival's RMSE (kW)": errors["rmse"][list(NETWORKS[:-1])].min(),
            "Figure 10: threshold of an anomaly": cohort.anomalies["load"].threshold,
            "Figure 11: largest distance of drawn totals": cohort.draws.distances().max(),
            "Figure 12: time that circuits run (%)": 100 * measured,
            "Figure 12: the same when drawn (%)": 100 * drawn,
            "Table 5: deepest cut (%)": rates.min(axis=None),
            "Table 5: highest rebound (%)": rates.max(axis=None),
            "Table 6: largest penalty": cohort.profits.drop(columns="profit").max(axis=None),
            "Backtest, per MWh: no response": penalty["no_response"],
            "Backtest, per MWh: the paper's best bid": penalty[list(SCENARIOS)].min(),
            "Backtest, per MWh: stochastic": penalty["stochastic"],
        }
    return pd.DataFrame(columns)


def for_programs(report: Report, results: Results) -> dict[str, pd.DataFrame]:
    """The tables that are only saved, by name. They have the agents' first run, by home id."""
    saved = {
        "table2_errors": network_errors(report, results.by_series("scores")),
        "table5_recomputed": table5_check(report),
    }
    for cohort in results.cohorts:
        prefix = cohort.prefix
        saved[f"table3_{prefix}homes"] = homes(report, cohort.inputs, *cohort.agent_runs[0])
        saved[f"table4_{prefix}potentials"] = cohort.potentials_by_run[0]
        saved[f"table5_{prefix}scenarios"] = labelled(cohort.rates_by_run[0])
    if austin := results.austin:
        saved["table6_austin_profits"] = profits(report, austin.profits)
        saved["extra_austin_anomaly_readings"] = anomalies_by_reading(austin)
        saved["extra_austin_backtest"] = backtest(austin.backtest)
        saved["extra_austin_uneven_penalties"] = backtest(austin.uneven)
    return saved
