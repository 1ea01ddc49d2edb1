"""What each section of the notebook of version 0.2 shows, with the captions.

A function that takes one cohort draws the same figures for either. The second cohort's are named
`extra_austin_*`, and its copies of the paper's tables are saved but not shown.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from flexbid._compat.two_level import prose as old_prose
from flexbid._compat.two_level.figures import scenario_loads
from flexbid.report.report import Report
from flexbid.report.wording import join_words, literal, money
from flexbid.studies.two_level import printed_tables
from flexbid.studies.two_level.agents.simulation import draw_days
from flexbid.studies.two_level.forecasting.anomalies import anomaly_readings
from flexbid.studies.two_level.forecasting.networks import NETWORKS
from flexbid.studies.two_level.reporting import metrics, prose, tables, verdicts
from flexbid.studies.two_level.reporting.figures import agents, bids, forecasts
from flexbid.studies.two_level.reporting.labels import AGENT_DATA, BID_DATA, FORECAST_DATA, label
from flexbid.studies.two_level.results import CohortResults, Results


def _data(cohort: CohortResults, names: tuple[str, ...]) -> list[str]:
    return [cohort.prefix + name for name in names]


def _forecast_data(results: Results) -> list[str]:
    return [*FORECAST_DATA, *(["austin_homes"] if results.austin else [])]


def _where(cohort: CohortResults) -> str:
    return " in Austin" if cohort.prefix else ""


def _figure(
    report: Report,
    cohort: CohortResults,
    name: str,
    figure: Figure,
    caption: str,
    data: Sequence[str],
    versus: str = "",
) -> None:
    """Show the paper's figure, such as `fig11_totals`, or the second cohort's copy of it."""
    number = int(name[3:5])
    if cohort.prefix:
        name, caption = (
            f"extra_{cohort.prefix}{name[6:]}",
            f"As Figure {number}, in Austin. {caption}",
        )
        report.figure(name, figure, caption, data)
    else:
        report.figure(name, figure, f"Figure {number}. {caption}", data, versus=versus)


def _in_the_paper(report: Report, homes: Sequence[str]) -> str:
    """Which of the paper's homes these are, if all of them are among its eleven."""
    names = report.data["homes"].facts["paper_names"]
    if not tables.compares_with_paper(report) or not all(home in names for home in homes):
        return ""
    numbers = join_words(names[home].removeprefix("home") for home in homes)
    if len(homes) == 1:
        return f"Home {homes[0]} is the paper's home {numbers}."
    return f"From the left, these are the paper's homes {numbers}."


def _span(table: pd.DataFrame) -> str:
    return f"{table.min(axis=None):.1f}% to {table.max(axis=None):+.1f}%"


def show_networks(report: Report, results: Results) -> None:
    """Figures 8 and 9, and Table 2."""
    one_step = results.main.one_step
    windows = {kind: each.windows for kind, each in one_step.items()}
    kept = join_words(each.components.shape[2] for each in windows.values())
    paper = join_words(f"{report.published(f'{kind}_components'):.0f}" for kind in windows)
    report.figure(
        "fig08_components",
        forecasts.components(windows),
        "Figure 8. Principal components of the features.",
        FORECAST_DATA,
        versus=f"We keep {kept} components, and the paper keeps {paper}. The features differ.",
    )
    report.figure(
        "fig09_learning",
        forecasts.learning_curves(one_step),
        "Figure 9. The first seed's autoencoder. Its best epoch in validation is kept.",
        FORECAST_DATA,
        versus="We use early stopping, as the paper does.",
    )
    caption = (
        f"Table 2. Test errors in kW and {results.main.inputs.currency}/MWh, as means over seeds."
    )
    best = join_words(
        f"the {label(table['rmse'][list(NETWORKS)].idxmin())} on the {kind}"
        for kind, table in results.main.scores.items()
    )
    report.table(
        "table2_networks",
        tables.network_errors(report, results.main.scores),
        caption,
        3,
        FORECAST_DATA,
        versus=f"The paper's best network is the autoencoder on both series. Ours is {best}.",
    )
    with_austin = tables.network_errors(report, results.by_series("scores"))
    report.table("table2_errors", with_austin, caption, 3, shown=False)


def show_anomalies(report: Report, cohort: CohortResults) -> None:
    """Figure 10."""
    paper = join_words(
        f"{report.published(f'{kind}_anomalies')['anomalies']} in the {kind}"
        for kind in cohort.anomalies
    )
    _figure(
        report,
        cohort,
        "fig10_anomalies",
        forecasts.anomalies(cohort.one_step, cohort.anomalies, cohort.inputs.currency),
        "The first seed's autoencoder in the test period, one step ahead.",
        ["austin_homes"] if cohort.prefix else FORECAST_DATA,
        f"The paper's anomalies are {paper}.",
    )


def show_draws(report: Report, cohort: CohortResults) -> None:
    """Figures 11 and 12."""
    draws = cohort.draws
    _figure(
        report,
        cohort,
        "fig11_totals",
        agents.sampled_totals(draws),
        "One home's total load, measured and drawn without bounds.",
        _data(cohort, ("homes",)),
        f"{_in_the_paper(report, draws.cohort.homes[:1])} The paper has most draws inside the "
        f"band, and we have {1 - draws.share_outside_band():.0%} over all homes.".strip(),
    )
    measured, drawn = draws.shares_running()
    _figure(
        report,
        cohort,
        "fig12_appliances",
        agents.sampled_appliances(draws),
        "One home's circuits at one time of day. Each mark is a day.",
        _data(cohort, AGENT_DATA),
        f"The paper finds the frequency of use close. Over all homes, our drawn circuits run "
        f"{drawn:.1%} of the time, and those that they were fitted to {measured:.1%}.",
    )


def show_rules(report: Report, cohort: CohortResults) -> None:
    """Figure 3, Table 1 and Figure 7."""
    report.figure(
        "fig03_shaving",
        agents.shaving_and_rebound(cohort.potentials, cohort.params.response),
        "Figure 3. Peak shaving and rebound, if every home takes part.",
        AGENT_DATA,
        versus="The paper sketches the effect, and we draw it from our agents.",
    )
    currency = cohort.inputs.currency
    table = tables.settings(cohort.params, cohort.agents.totals_kw.shape[1], currency)
    versus = "The defaults are the paper's values."
    report.table("table1_settings", table, "Table 1. Parameters.", 3, [], versus=versus)
    report.figure(
        "fig07_prices",
        forecasts.prices(cohort.bidding_day.price_per_mwh, cohort.params, currency),
        "Figure 7. The forecast market price, and the retail tariffs.",
        ["prices"],
        versus="The paper's text does not give its tariffs, so ours are an assumption.",
    )


def show_response(report: Report, cohort: CohortResults) -> None:
    """Figure 13 and Tables 3 to 5."""
    response, prefix = cohort.params.response, cohort.prefix
    # The first of the New York homes is the one that the paper shows.
    home = int(cohort.potentials.rates.clip(max=0).sum(axis=1).argmin()) if prefix else 0
    data, first = _data(cohort, AGENT_DATA), cohort.agents.part(slice(home, home + 1))
    random = np.random.default_rng(report.seed)
    totals_kw, change_kw = draw_days(first, response, cohort.params.agents.iterations, random)
    by_home = cohort.potentials_by_run[0]
    paper = printed_tables.published_table("potentials")
    _figure(
        report,
        cohort,
        "fig13_one_home",
        agents.one_home(first.homes[0], totals_kw[:, 0], change_kw[:, 0], response),
        f"The response of {'the most flexible' if prefix else 'one'} home.",
        data,
        f"In Table 4 this home's potential runs from {_span(by_home.iloc[:, [home]])}, and "
        f"that of the paper's home 2 from {_span(paper[['home2']])}.",
    )
    show_table = partial(report.table, data=data, shown=not prefix)
    table = tables.homes(report, cohort.inputs, cohort.potentials, cohort.takes_part)
    versus = "Other homes, with the same measure of energy."
    if "Its energy (kWh)" in table:
        same = (table["Energy (kWh)"].round(2) == table["Its energy (kWh)"]).sum()
        versus = (
            f"We have {table['In the paper'].count()} of the paper's homes, and {same} agree to "
            "the printed digit."
        )
    caption = (
        "Table 3. The homes, with their mean daily energy in the peak and the rebound of the last "
        "two months."
    )
    show_table(f"table3_{prefix}homes", table, caption, versus=versus)
    one_run = f"in the first of {1 + len(cohort.redrawn)} runs of the agents"
    caption = f"Table 4. Each home's potential in %, {one_run}."
    versus = _in_the_paper(report, cohort.potentials.homes)
    show_table(f"table4_{prefix}potentials", by_home, caption, versus=versus)
    rates = cohort.rates_by_run[0]
    show_table(
        f"table5_{prefix}scenarios",
        tables.labelled(rates),
        f"Table 5. The change of the total load in %, {one_run}.",
        1,
        versus=f"The paper's runs from {_span(printed_tables.published_table('scenario_rates'))}.",
    )
    if prefix:
        links = join_words(
            f"[Table {number}](tables/table{number}_{prefix}{name}.csv)"
            for number, name in ((3, "homes"), (4, "potentials"), (5, "scenarios"))
        )
        report.say(
            f"In Austin the total load changes by {_span(rates)}, and single homes by "
            f"{_span(by_home)}. The houses have their own {links}."
        )


def show_printed_tables(report: Report) -> None:
    """The paper's Table 5 against its own Tables 3 and 4."""
    report.table("table5_recomputed", tables.table5_check(report), "", 1, shown=False)
    caption = "The paper's Table 5 from its Table 4, by each reading of the weights."
    report.table("extra_table5_weights", tables.table5_readings(), caption, 0, [])
    report.say(
        f"{old_prose.table5(report)} The values from Table 3's energies are in "
        "[a table of their own](tables/table5_recomputed.csv), beside the printed ones."
    )


def show_bidding_day(report: Report, cohort: CohortResults) -> None:
    """Figure 14 and Table 6."""
    day, currency, prefix = cohort.bidding_day, cohort.inputs.currency, cohort.prefix
    # The data may end before the day does on the homes' clock, and no line should be drawn there.
    end = cohort.one_step["load"].windows.times[-1]
    _figure(
        report,
        cohort,
        "fig14_scenarios",
        scenario_loads(
            replace(day, loads_kw=day.loads_kw[day.loads_kw.index <= end]), cohort.params.response
        ),
        "The one-step forecasts of the load, changed by each scenario's rates. A gap in them is "
        "bridged with a straight line.",
        _data(cohort, AGENT_DATA),
        "The paper's day is 2019-10-31.",
    )
    name = f"table6_{prefix}profits"
    report.table(
        name,
        tables.profits(report, cohort.profits),
        f"Table 6. Each bid on that day in {currency}, if the forecast is exact.",
        2,
        _data(cohort, BID_DATA),
        shown=not prefix,
    )
    if prefix:
        largest = cohort.profits.drop(columns="profit").max(axis=None)
        report.say(
            f"In Austin's [Table 6](tables/{name}.csv) the largest penalty is "
            f"{money(largest, literal(currency))}."
        )


def show_simple_models(report: Report, results: Results) -> None:
    """Every model one step ahead, a reader's own included, and other readings of an anomaly."""
    scores, currency = results.by_series("scores"), results.main.inputs.currency
    data = _forecast_data(results)
    caption = "Test errors of the paper's networks and of the other models."
    report.figure("extra_errors", forecasts.errors(scores, currency), caption, data)
    caption = (
        "One step ahead. The interval is over seeds. Each p is the larger of those from a test "
        "over seeds and a Diebold-Mariano test."
    )
    report.table("extra_one_step", tables.one_step(scores), caption, 3, data)
    report.say(old_prose.one_step(scores, currency))
    for cohort in results.cohorts:
        rank = cohort.params.networks.anomaly_rank
        readings = {kind: anomaly_readings(each, rank) for kind, each in cohort.one_step.items()}
        report.table(
            f"extra_{cohort.prefix}anomaly_readings",
            tables.anomaly_readings(readings),
            f"Anomalies{_where(cohort)} by each reading of (9), and with no network. The first row "
            "of each series is the paper's score.",
            3,
            ["austin_homes"] if cohort.prefix else FORECAST_DATA,
        )


def show_day_ahead(report: Report, results: Results) -> None:
    """Every model a day ahead."""
    scores, currency = results.by_series("day_scores"), results.main.inputs.currency
    caption = f"A day ahead, in kW and {currency}/MWh, with Diebold-Mariano tests."
    report.table("extra_day_ahead", tables.day_ahead(scores), caption, 3, _forecast_data(results))
    report.say(old_prose.day_ahead(scores, results.by_series("day_ahead"), currency))


def show_backtests(report: Report, results: Results) -> None:
    """Each cohort's bids over all test days. The hourly bids are exported too."""
    for cohort in results.cohorts:
        backtest, currency, prefix = cohort.backtest, cohort.inputs.currency, cohort.prefix
        data, where = _data(cohort, BID_DATA), _where(cohort)
        caption = f"Penalties{where}, as means over the four outcomes. The paper's bids are orange."
        report.figure(f"extra_{prefix}backtest", bids.penalties(backtest, currency), caption, data)
        caption = f"The bids over all test days{where}, in {currency}."
        report.table(f"extra_{prefix}backtest", tables.backtest(backtest), caption, 2, data)
        report.say(old_prose.backtest(backtest, currency))
        report.export(f"{prefix}hourly_bids", backtest.bids_kwh.add_suffix("_kwh"))
        report.output(f"{prefix}outcomes", backtest.outcomes_kwh.add_suffix("_kwh"))
    report.say(old_prose.newsvendor(results.main.backtest))


def show_uneven_penalties(report: Report, results: Results) -> None:
    """Each cohort's bids when a shortfall is dearer."""
    for cohort in results.cohorts:
        caption = f"The bids with a dearer shortfall{_where(cohort)}, in {cohort.inputs.currency}."
        name, table = f"extra_{cohort.prefix}uneven_penalties", tables.backtest(cohort.uneven)
        report.table(name, table, caption, 2, _data(cohort, BID_DATA))
        report.say(old_prose.uneven(cohort.uneven))


def show_pools(report: Report, results: Results) -> None:
    """What anticipating the response is worth in pools of each size."""
    if results.pools.empty:
        report.say("This run has no resampled pools: `pools.sizes` is empty.")
        return
    cohort = results.cohorts[-1]
    data, currency = _data(cohort, AGENT_DATA), cohort.inputs.currency
    source = "the Austin houses" if cohort.prefix else "the cohort"
    caption = (
        f"What anticipating the response saves in modelled pools, resampled from {source}. Bars "
        "are 95% intervals over the test days."
    )
    report.figure("extra_pools", bids.pool_savings(results.pools, currency), caption, data)
    caption = (
        f"The modelled pools in {currency}/MWh, with 95% intervals. Every bid knows the penalties."
    )
    report.table("extra_pools", tables.pools(results.pools), caption, 2, data)
    sentences = (
        prose.pools,
        old_prose.pools_with_dearer_shortfall,
        old_prose.agents_against_average,
    )
    report.say(" ".join(sentence(results.pools) for sentence in sentences))


def finish(report: Report, results: Results) -> None:
    """Judge the claims, record the metrics, and close the report with its findings."""
    verdicts.judge(report, results)
    metrics.record_all(report, results)
    findings = prose.findings(results)
    if tables.compares_with_paper(report):
        findings.append(prose.printed_penalties(report))
    conclusion = prose.conclusion(results, prose.tests_paper(report, results))
    report.finish(findings, "fig14_scenarios", conclusion)
