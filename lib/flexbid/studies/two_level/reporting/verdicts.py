"""The paper's claims against our results.

A verdict rests on the first cohort, which has the paper's homes, and on means over seeds. The
Austin houses enter the checks and the notes.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from flexbid.metrics import Comparison, compare_runs, diebold_mariano
from flexbid.report.claims import over_seeds
from flexbid.report.report import Report
from flexbid.report.wording import join_words, lead
from flexbid.studies.two_level import printed_tables
from flexbid.studies.two_level.agents.checks import Draws, measured_energy_kwh
from flexbid.studies.two_level.agents.scenarios import SCENARIOS
from flexbid.studies.two_level.bidding.backtest import Backtest
from flexbid.studies.two_level.forecasting.anomalies import (
    Anomalies,
    anomaly_readings,
    find_anomalies,
)
from flexbid.studies.two_level.forecasting.networks import AUTOENCODER, NETWORKS
from flexbid.studies.two_level.forecasting.one_step import OneStep
from flexbid.studies.two_level.forecasting.preprocessing import Windows
from flexbid.studies.two_level.forecasting.scores import (
    against_rivals,
    compare_series,
    errors_by_seed,
)
from flexbid.studies.two_level.params import MarketParams, ResponseParams
from flexbid.studies.two_level.reporting import tables
from flexbid.studies.two_level.reporting.labels import LABELS
from flexbid.studies.two_level.results import Results

_LARGEST_DISTANCE = 0.1  # Kolmogorov and Smirnov's, between drawn and measured totals.
_HEAVY_USE_KW = 0.5  # Another reading of when an appliance is in use.
_TARIFFS = "The paper gives its retail tariffs only in Figure 7, so ours are assumed."


def judge(report: Report, results: Results) -> None:
    """Give every claim its verdict and its check."""
    main, austin = results.main, results.austin
    judge_forecasts(
        report,
        {kind: each.windows for kind, each in main.one_step.items()},
        main.scores,
        austin and austin.scores["load"],
        compare_series(main.one_step["price"], main.one_step["load"], AUTOENCODER),
        {kind: _errors_of_each_seed(each) for kind, each in main.one_step.items()},
    )
    rank = report.params.networks.anomaly_rank
    later_seeds = [
        {kind: find_anomalies(_only_seed(each, seed), rank) for kind, each in main.one_step.items()}
        for seed in range(1, report.params.networks.seeds)
    ]
    readings = anomaly_readings(main.one_step["price"], rank)
    judge_anomalies(report, main.anomalies, readings, later_seeds)
    _judge_draws(report, main.draws, austin.draws if austin else None)
    _judge_peak_energy(report)
    _judge_potentials(report, main.potentials_by_run)
    _judge_rates(report, main.rates_by_run)
    _judge_shares(report, *(cohort.rates_by_run for cohort in results.cohorts))
    judge_published_tables(report)
    _judge_profits(report, main.profits_by_run)
    _judge_anticipating(report, *(cohort.backtest for cohort in results.cohorts))


def _only_seed(result: OneStep, seed: int) -> OneStep:
    return replace(result, forecasts={AUTOENCODER: result.forecasts[AUTOENCODER][[seed]]})


def _errors_of_each_seed(result: OneStep) -> list[dict[str, Any]]:
    errors = {model: pd.DataFrame(errors_by_seed(result, model)) for model in NETWORKS}
    return [
        {model: table.loc[seed].to_dict() for model, table in errors.items()}
        for seed in errors[AUTOENCODER].index
    ]


def _claim_table(
    report: Report, name: str, runs: Sequence[pd.DataFrame], note: str, control: str = ""
) -> None:
    """Compare the mean of `runs` with a printed table, whose outer keys are their columns."""

    def as_printed(table: pd.DataFrame) -> dict[str, dict[str, float | None]]:
        ours = table.to_dict()
        return {
            column: {row: ours.get(column, {}).get(row) for row in rows}
            for column, rows in report.published(name).items()
        }

    ours, by_seed = as_printed(tables.mean_of(runs)), list(map(as_printed, runs))
    report.claim(name, ours, by_seed=by_seed, note=note, inconclusive=control)


def _fewer_homes(report: Report, kind: str) -> str:
    """How our cohort differs from the paper's, if it does, for the `load` or for the `agents`."""
    homes, of = report.data["homes"], len(printed_tables.peak_energy_kwh())
    if homes.provenance == "original":
        return ""
    if kind == "load":
        return (
            f"Our load is the sum of {len(homes.facts['pooled'])} homes, and the paper's of {of}."
        )
    is_modelled = report.data["appliances"].provenance == "modelled"
    appliances = ", and their appliances are modelled" * is_modelled
    return f"We have {len(homes.facts['paper_names'])} of the paper's {of} homes{appliances}."


def judge_forecasts(
    report: Report,
    windows: dict[str, Windows],
    scores: dict[str, pd.DataFrame],
    austin: pd.DataFrame | None = None,
    price_less_load: Comparison | None = None,
    by_seed: Mapping[str, Sequence[dict[str, Any]]] | None = None,
) -> None:
    """Figure 8 and Table 2.

    `austin` has the second cohort's scores on its load. `by_seed` has each series' errors, by seed
    and network.
    """
    networks = {kind: table.loc[list(NETWORKS), ["rmse", "r2"]] for kind, table in scores.items()}
    for kind, errors in networks.items():
        kept, features = windows[kind].components.shape[2], len(windows[kind].feature_names)
        note = f"The paper does not list its features, so our {features} are not the same."
        report.claim(f"{kind}_components", kept, note=note)
        tests, note = against_rivals(scores[kind]), ""
        if kind == "load" and austin is not None:
            tests += against_rivals(austin)
            note = f"The check includes the Austin houses: {_ranking(austin)}. "
        leads, all_errors = [lead(test) for test in tests], scores[kind]["rmse"]
        linear = all_errors.filter(like="linear").sort_values()
        inputs = "the same" if linear.index[0] == "linear_on_levels" else "our"
        control = f"A linear model on {inputs} inputs has an RMSE of {linear.iloc[0]:.3f}."
        if inputs == "our" and "linear_on_levels" in linear:
            control += f" On the networks' own inputs it has {linear['linear_on_levels']:.3f}."
        report.claim(
            f"autoencoder_best_on_{kind}",
            _ranking(errors),
            holds=errors["rmse"].idxmin() == AUTOENCODER,
            ordering=tests,
            note=f"{note}Of {len(tests)} comparisons with a rival it clearly wins "
            f"{leads.count(-1)} and clearly loses {leads.count(1)}.",
            inconclusive=control if linear.iloc[0] <= all_errors[AUTOENCODER] else "",
        )
    seeds = by_seed or {"load": (), "price": ()}
    ours, note = networks["load"].T.to_dict(), _fewer_homes(report, "load")
    report.claim("load_errors", ours, by_seed=seeds["load"], note=note)

    note = (
        "The paper names no zone or window, and does not list its features. Repeating the last "
        f"price has an RMSE of {scores['price'].loc['persistence', 'rmse']:.3f}."
    )
    rivals = networks["price"].T.to_dict()
    ours, runs = rivals.pop(AUTOENCODER), [run[AUTOENCODER] for run in seeds["price"]]
    report.claim("price_errors", rivals, by_seed=seeds["price"], note=note)
    report.claim("autoencoder_price_error", ours, by_seed=runs, note=note)

    load_r2, price_r2 = (networks[kind].loc[AUTOENCODER, "r2"] for kind in ("load", "price"))
    report.claim(
        "price_easier_than_load",
        f"{price_r2:.3f} against {load_r2:.3f}",
        holds=price_r2 > load_r2,
        ordering=[price_less_load] if price_less_load else None,
    )


def _ranking(scores: pd.DataFrame) -> str:
    order = scores.loc[list(NETWORKS), "rmse"].sort_values()
    return ", ".join(f"{LABELS[model]} {value:.3f}" for model, value in order.items())


def judge_anomalies(
    report: Report,
    found: dict[str, Anomalies],
    price_readings: dict[str, Anomalies] | None = None,
    later_seeds: Sequence[dict[str, Anomalies]] = (),
) -> None:
    """Figure 10. `price_readings` has the price's anomalies under each reading of (9).

    `found` is from the first seed's autoencoder, and `later_seeds` has the same from the others.
    """
    load, price = (
        pd.DataFrame(_anomaly_numbers(run[kind]) for run in (found, *later_seeds))
        for kind in ("load", "price")
    )
    largest, worst = price["largest_training_error"].mean(), price["largest_test_error"].mean()
    readings = dict(price_readings or {})
    control = readings.pop("without_network", None)
    note = (
        "The scores depend on the training range, and so on how outliers are removed. The largest "
        f"in the test is {worst / largest:.0%} of the largest in training."
    )
    if readings:
        counts = join_words(len(each.times) for each in readings.values())
        note += f" The three readings of (9) find {counts} anomalies."
    for name, runs, why in (
        ("load_anomalies", load, _fewer_homes(report, "load")),
        ("price_anomalies", price, note),
    ):
        report.claim(name, **over_seeds(runs[list(report.published(name))]), note=why)
    also_without = control and control.test_errors.max() <= control.largest_training_error
    report.claim(
        "no_price_anomaly_at_maximum",
        f"{worst:.4f} against {largest:.4f}",
        holds=worst <= largest,
        inconclusive="The same is true of the price's own steps, with no network."
        if also_without
        else "",
    )


def _anomaly_numbers(found: Anomalies) -> dict[str, float]:
    return {
        "threshold": found.threshold,
        "anomalies": len(found.times),
        "largest_training_error": found.largest_training_error,
        "largest_test_error": found.test_errors.max(),
    }


def _judge_draws(report: Report, draws: Draws, austin: Draws | None = None) -> None:
    """Figures 11 and 12."""
    distances = draws.distances()
    close = distances <= _LARGEST_DISTANCE
    note = f"{close.sum()} of {len(close)} homes are within the limit."
    if austin:
        note += f" On the Austin houses the distance is at most {austin.distances().max():.3f}."
    report.claim(
        "sampled_totals", f"At most {distances.max():.3f}", holds=bool(close.all()), note=note
    )

    def frequencies(found: Draws, *above_kw: float) -> str:
        measured, drawn = found.shares_running(*above_kw)
        return f"{drawn:.1%} against {measured:.1%}"

    measured, drawn = draws.shares_running()
    note = (
        "One gamma distribution covers both off and on, as in the paper. Drawing the two apart "
        f"gives {draws.intermittent_share_running:.1%}. It also depends on what counts as running: "
        f"loads above {_HEAVY_USE_KW} kW give {frequencies(draws, _HEAVY_USE_KW)}."
    )
    if austin:
        note += (
            f" The Austin houses' metered appliances give {frequencies(austin)}, and above "
            f"{_HEAVY_USE_KW} kW {frequencies(austin, _HEAVY_USE_KW)}."
        )
    report.claim(
        "sampled_appliances",
        f"{frequencies(draws)} of the time",
        holds=bool(np.isclose(drawn, measured, rtol=0.1, atol=0)),
        note=note,
    )


def _judge_peak_energy(report: Report) -> None:
    """Table 3."""
    names = report.data["homes"].facts["paper_names"]
    for claim, dataset in (("peak_energy", "paper_homes"), ("other_peak_energy", "homes")):
        ours = dict.fromkeys(report.published(claim))
        if dataset in report.data:
            totals = report.data[dataset].frame.rename(columns=lambda c: c.removesuffix("_kw"))
            energy = measured_energy_kwh(totals, ResponseParams()).rename(names)
            ours = {home: energy.get(home) for home in ours}
        if all(value is None for value in ours.values()):
            report.claim(claim, untestable="This run does not have these homes.", data=["homes"])
        else:
            is_copy = report.data[dataset].provenance == "substitute"
            note = "The public copy has gaps in these homes, or lacks them." * is_copy
            report.claim(claim, ours, note=note)


def _judge_potentials(report: Report, runs: Sequence[pd.DataFrame]) -> None:
    """Table 4 under the paper's home numbers, from each run of the agents."""
    named = [run.rename(columns=report.data["homes"].facts["paper_names"]) for run in runs]
    ours, printed = tables.mean_of(named), printed_tables.published_table("potentials")
    by_agents, by_control = (
        tables.matches(table, printed, printed_tables.IDENTIFYING_SLOTS)["near"].sum()
        for table in (ours, printed_tables.table4_control().filter(ours.columns))
    )
    control = (
        f"Repeating each home's two identifying numbers, with no agents, gets {by_control} of the "
        f"others within 25%, and the agents get {by_agents}."
    )
    note, does_as_well = _fewer_homes(report, "agents"), by_control >= by_agents > 0
    _claim_table(report, "potentials", named, note, control * bool(does_as_well))


def _judge_rates(report: Report, runs: Sequence[pd.DataFrame]) -> None:
    """Table 5, from each run of the agents."""
    _claim_table(report, "scenario_rates", runs, _fewer_homes(report, "agents"))


def _judge_shares(
    report: Report, runs: Sequence[pd.DataFrame], austin: Sequence[pd.DataFrame] = ()
) -> None:
    """How much of the full cut in the peak each scenario achieves, from each run's Table 5."""

    def shares(rates: Sequence[pd.DataFrame]) -> tuple[str, list[Comparison]]:
        cuts = pd.DataFrame([table[table["scenario_3"] < 0].sum() for table in rates])
        first, second = (cuts[name] / cuts["scenario_3"] for name in SCENARIOS[:2])
        tests = [compare_runs(first, second), compare_runs(1 - second, second - first)]
        return f"{first.mean():.0%} and {second.mean():.0%}", tests

    ours, tests = shares(runs)
    holds = all(test.difference < 0 for test in tests)
    printed, _ = shares([printed_tables.published_table("scenario_rates")])
    note = f"The paper's Table 5 gives {printed}. {_fewer_homes(report, 'agents')}"
    if austin:
        theirs, more_tests = shares(austin)
        tests += more_tests
        note += f" The check includes the Austin houses, which give {theirs}."
    report.claim(
        "scenario_shares",
        f"Scenarios 1 and 2 achieve {ours} of scenario 3's cut",
        holds=holds,
        ordering=tests,
        note=note,
    )


def judge_published_tables(report: Report) -> None:
    """The checks that start from the paper's printed tables, and use none of our data."""
    energy, agreeing = printed_tables.peak_energy_kwh(), printed_tables.table5_agreement()
    count, by_table_3 = printed_tables.published_table("scenario_rates").size, agreeing["Table 3"]
    is_open = by_table_3 < count == max(agreeing.values())
    report.claim(
        "table5_follows",
        f"From {min(agreeing.values())} to {max(agreeing.values())} of {count} values",
        holds=by_table_3 == count,
        untestable="The paper does not print its weights. Only weights that are fitted to "
        "Table 5 anew in each quarter hour give all of it, and they would fit many tables."
        if is_open
        else "",
        note=f"Table 3's energies give {by_table_3} values, and equal weights {agreeing['Equal']}.",
    )
    picked = printed_tables.homes_by_the_reasons(energy)
    report.claim(
        "scenario_homes",
        "; ".join(f"homes {', '.join(map(str, homes))}" for homes in picked.values()),
        untestable="It cannot fail: we chose our reading of the reasons with these lists in view.",
    )
    penalty = report.published("penalties")
    pairs = [(penalty[a][b], penalty[b][a]) for a in SCENARIOS for b in SCENARIOS if a < b]
    largest = max(max(row.values()) for row in penalty.values())
    deviation_kwh = largest / MarketParams().shortfall_penalty_per_kwh
    report.claim(
        "table6_follows",
        "; ".join(f"{first} and {second}" for first, second in pairs),
        holds=all(abs(first - second) <= 0.1 * first for first, second in pairs),
        note=f"At Table 1's rate, ${largest} is {deviation_kwh:,.0f} kWh of deviation in a day. "
        f"Table 3's homes use {sum(energy.values()):.0f} kWh in the seven hours of the peak and "
        "the rebound.",
    )


def _judge_profits(report: Report, runs: Sequence[pd.DataFrame]) -> None:
    """Table 6, from each run of the agents."""
    profits, homes = pd.DataFrame(run["profit"] for run in runs), _fewer_homes(report, "load")
    report.claim("profits", **over_seeds(profits), note=f"{homes} {_TARIFFS}")
    gains = profits[list(SCENARIOS)].sub(profits["no_response"], axis=0)
    report.claim(
        "profit_order",
        **over_seeds(gains["scenario_3"]),
        untestable=f"{_TARIFFS} They decide whether shifting pays the aggregator.",
        note=f"The three scenarios gain {join_words(f'{gain:+.2f}' for gain in gains.mean())}.",
    )
    note = (
        f"{homes} The printed penalties do not follow from the paper's own Table 5 either, and "
        "look like a slip of units."
    )
    _claim_table(report, "penalties", [run.T for run in runs], note)


def _judge_anticipating(report: Report, backtest: Backtest, austin: Backtest | None = None) -> None:
    """The paper's conclusion. Its own Table 6 takes the forecast as exact, and so cannot fail."""
    cohorts = [each.when_scenarios_come_true() for each in (backtest, austin) if each]
    tests = [diebold_mariano(daily["anticipating"], daily["ignoring"]) for daily in cohorts]
    ours, *others = (
        f"{daily['anticipating'].sum():.2f} against {daily['ignoring'].sum():.2f} over "
        f"{len(daily)} test days (p = {test.p_value:.2g})"
        for daily, test in zip(cohorts, tests, strict=True)
    )
    note = (
        "With the exact forecast of Table 6 this cannot fail, so we use forecasts made a day "
        "ahead. The scenario comes true, by the paper's rules applied to each day's circuits."
    )
    if others:
        note += f" The check includes the Austin houses: {others[0]}."
    holds = tests[0].difference < 0
    report.claim("response_lowers_penalty", ours, holds=holds, ordering=tests, note=note)
