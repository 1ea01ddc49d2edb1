"""The paper's claims against our results."""

from collections.abc import Callable

import pandas as pd

from flexbid.metrics import Comparison, compare_runs, diebold_mariano
from flexbid.report.report import Report
from flexbid.studies.demand_bidding.comparisons import compare_groups, gain, incomes_ntd
from flexbid.studies.demand_bidding.economics import TARIFFS
from flexbid.studies.demand_bidding.pools import KINDS
from flexbid.studies.demand_bidding.preferences import Correction
from flexbid.studies.demand_bidding.reporting.labels import BY_ARITHMETIC, _ntd
from flexbid.studies.demand_bidding.results import Results
from flexbid.studies.demand_bidding.scenarios import successes

_ALSO_HONEST = "With the baseline left alone"


def orderings(
    homes: pd.DataFrame, factories: pd.DataFrame, met: pd.DataFrame
) -> dict[str, list[Comparison]]:
    """Return, for each claim of an ordering, the differences that it says are negative.

    `homes` is from `sampling.home_pseudo_values`, and `met` from `scenarios.successes`.
    `factories` has a row for each draw, and the annual incentive of each bidder and scenario.
    """
    apartments, houses = (homes.loc[kind] for kind in KINDS)
    by_kind = compare_groups(apartments["incentive"], houses["incentive"])
    return {
        "reliable_pays_more": [compare_runs(factories["factory_aggregated"], factories["factory"])],
        "houses_earn_more": [by_kind],
        "scenario_2_highest": [
            by_kind,
            compare_runs(factories["scenario_4"], factories["scenario_2"]),
        ],
        "pooling_raises_success": [
            diebold_mariano(met.loc[kind, "alone"], met.loc[kind, "pooled"]) for kind in KINDS
        ],
        "houses_save_more": [compare_groups(apartments["retail"], houses["retail"])],
        "wholesale_saves_more": [
            compare_runs(sample["retail"], sample["wholesale"]) for sample in (apartments, houses)
        ],
    }


def orderings_of(results: Results) -> dict[str, list[Comparison]]:
    """Return the `orderings` of a run, with our checks added.

    The reliable programme must also pay more once it is settled, and the houses must also lead
    with the baseline left alone.
    """
    tests = orderings(results.home_values, _annual_by_factory(results), _successes(results))
    lost = _shares_lost(results)
    tests["aggregated_tolerates_error"] = [compare_runs(lost["aggregated"], lost["reliable"])]
    settled = gain(_settled_by_programme(results), "aggregated", "reliable")
    for name in ("reliable_pays_more", "scenario_2_highest"):
        tests[name] += [test for test in settled if pd.notna(test.p_value)]
    for name in ("houses_earn_more", "scenario_2_highest"):
        tests[name].append(_by_kind(results, "honest"))
    return tests


def judge(report: Report, results: Results) -> None:
    """Give every claim of `claims.yaml` its verdict."""
    tests = orderings_of(results)
    judge_inputs(report)
    _judge_programmes(report, results, tests)
    _judge_pools(report, results, tests)
    _judge_money(report, results, tests)
    judge_correction(report, results.correction)


def judge_inputs(report: Report) -> None:
    """Judge what the paper says about the reserve rate and the marginal cost."""
    reserve = report.data["reserve"].frame["reserve_rate_pct"]
    day = f"{reserve.idxmin():%Y-%m-%d}"
    note = f"The lowest of {reserve.count():,} days is on {day}."
    report.claim("lowest_reserve", reserve.min(), holds=day == "2016-05-31", note=note)
    report.claim("cost_tracks_price", untestable="No clearing prices of the programme were found.")


def judge_correction(report: Report, correction: Correction) -> None:
    """Record what the correction of preferences achieves."""
    report.claim(
        "correction_helps",
        f"MAPE from {correction.mape['before']:.1%} to {correction.mape['after']:.1%}",
        untestable="It depends on how far the modelled homes stray from their stated preferences.",
    )


def _annual_by_factory(results: Results, honest: bool = False) -> pd.DataFrame:
    signed = [run.honest_contracts if honest else run.contracts for run in results.factories]
    return pd.DataFrame(
        pd.concat([results.by_bidder(each).sum(axis=1), results.annual(each)]) for each in signed
    )


def _by_kind(results: Results, column: str) -> Comparison:
    """Return an apartment's year less a house's, for a column of `Results.home_values`."""
    return compare_groups(*(results.home_values.loc[kind, column] for kind in KINDS))


def _successes(results: Results, honest: bool = False) -> pd.DataFrame:
    """Return the share of the factories with which each event succeeds, alone and pooled."""
    signed = [run.honest_contracts if honest else run.contracts for run in results.factories]
    return sum(successes(each, results.params.events.hours) for each in signed) / len(signed)


def _shares_lost(results: Results) -> pd.DataFrame:
    """Return what the paper's contract loses against hindsight, as factories by programmes."""
    totals = [
        run.year["settled_ntd"].groupby(level=[0, 1]).sum().unstack() for run in results.factories
    ]
    return pd.DataFrame(1 - each["point_forecast"] / each["hindsight"] for each in totals).fillna(0)


def _settled_by_programme(results: Results) -> pd.DataFrame:
    """Return the incomes of the paper's contracts, with the programmes in place of strategies."""
    papers = [run.year.xs("point_forecast", level="strategy") for run in results.factories]
    return incomes_ntd([year.rename_axis(["strategy", "month"]) for year in papers])


def _interval(test: Comparison, write: Callable[[float], str] = _ntd) -> str:
    """Write the lead that a claim asserts, which is its test's difference with the sign turned."""
    if pd.isna(test.low):
        return f"{write(-test.difference)}, with too few runs for an interval"
    return f"{write(-test.difference)} (95% interval {write(-test.high)} to {write(-test.low)})"


def _judge_programmes(report: Report, results: Results, tests: dict[str, list[Comparison]]) -> None:
    annual = _annual_by_factory(results).mean()
    settled = gain(_settled_by_programme(results), "aggregated", "reliable")
    report.claim(
        "reliable_pays_more",
        f"{_ntd(annual['factory_aggregated'])} against {_ntd(annual['factory'])} a year",
        holds=annual["factory_aggregated"] < annual["factory"],
        ordering=tests["reliable_pays_more"],
        note=(
            "As in the paper, the forecasts are taken to come true, which favours the programme "
            "with fines. The check settles both on what happened in the test period. The reliable "
            f"programme then leads by {_interval(settled.over_months)}, tested over the months."
        ),
    )
    lost, (test,) = _shares_lost(results).mean(), tests["aggregated_tolerates_error"]
    report.claim(
        "aggregated_tolerates_error",
        f"The networks' errors cost it {lost['aggregated']:.1%} of its income, and the reliable "
        f"one {lost['reliable']:.1%}",
        ordering=[test],
        note=(
            "The losses are against the best contract in hindsight, in the test period. Over the "
            f"factories the gap is {_interval(test, '{:.1%}'.format)}. The rules all but ensure "
            "this: a wrong forecast costs the aggregated programme no more than its 5% bonus."
        ),
    )


def _judge_pools(report: Report, results: Results, tests: dict[str, list[Comparison]]) -> None:
    total, honest = (_annual_by_factory(results, honest).mean() for honest in (False, True))
    lead = {
        column: _interval(
            _by_kind(results, column), lambda ntd: _ntd(results.params.homes.count * ntd)
        )
        for column in ("incentive", "honest", "without_cooling", "without_cars")
    }
    report.claim(
        "houses_earn_more",
        f"{_ntd(total['houses'])} against {_ntd(total['apartments'])} a year apart, and "
        f"{_ntd(total['factory_with_houses'])} against {_ntd(total['factory_with_apartments'])} "
        "pooled",
        holds=total["houses"] > total["apartments"]
        and total["factory_with_houses"] > total["factory_with_apartments"],
        ordering=tests["houses_earn_more"],
        note=(
            f"Over the few measured homes, the houses lead by {lead['incentive']}, and with the "
            f"baseline left alone by {lead['honest']}. Two parts of their load are modelled. If no "
            f"cooling is shed the lead is {lead['without_cooling']}, and if no car charging moves, "
            f"{lead['without_cars']}."
        ),
    )
    report.claim(
        "scenario_2_highest",
        f"From the highest: {_ranking(total)}",
        holds=total.filter(like="scenario_").idxmax() == "scenario_2",
        ordering=tests["scenario_2_highest"],
        note=(
            "The check needs houses to beat apartments, and the reliable programme to beat the "
            f"aggregated one once both are settled. {_ALSO_HONEST} the order is {_ranking(honest)}."
        ),
    )
    met, honestly = _successes(results).mean(), _successes(results, honest=True).mean()
    report.claim(
        "pooling_raises_success",
        f"{met['pooled']:.0%} of the events pooled, and {met['alone']:.0%} alone",
        holds=met["pooled"] > met["alone"],
        ordering=tests["pooling_raises_success"],
        note=(
            "We count an event as a success if it earns the bonus. The homes have no records, so "
            "their forecasts are taken to come true, which favours bidding alone. "
            f"{_ALSO_HONEST} it is {honestly['pooled']:.0%} against {honestly['alone']:.0%}."
        ),
    )
    counted = results.inflation.loc["houses", "counted_kw"]
    report.claim(
        "inflation_raises_reduction",
        f"From {counted['honest']:,.0f} to {counted['inflated']:,.0f} kW for houses",
        untestable=BY_ARITHMETIC,
    )


def _ranking(annual: pd.Series) -> str:
    ranked = annual.filter(like="scenario_").sort_values(ascending=False)
    return ", ".join(ranked.index.str.removeprefix("scenario_"))


def _judge_money(report: Report, results: Results, tests: dict[str, list[Comparison]]) -> None:
    apartment, house = (results.savings.loc[kind] for kind in KINDS)
    report.claim(
        "houses_save_more",
        f"{_ntd(house['retail'])} against {_ntd(apartment['retail'])} a year",
        holds=(house[list(TARIFFS)] > apartment[list(TARIFFS)]).all(),
        ordering=tests["houses_save_more"],
        note=(
            "These are under the two-stage tariff. Over the few measured homes, the houses lead by "
            f"{_interval(tests['houses_save_more'][0])}. If none of the modelled car charging "
            f"moves, the lead is {_interval(_by_kind(results, 'retail_without_cars'))}."
        ),
    )
    report.claim(
        "wholesale_saves_more",
        f"{_ntd(house['wholesale'])} against {_ntd(house['retail'])} a year for a house",
        ordering=tests["wholesale_saves_more"],
        note=(
            "This hangs on a reading. The paper calls ERCOT's prices themselves its second tariff, "
            "so we only convert the currency. Scaled to the two-stage tariff's mean level, they "
            f"save a house {_ntd(house['wholesale_scaled'])}, and an apartment "
            f"{_ntd(apartment['wholesale_scaled'])} against {_ntd(apartment['retail'])}."
        ),
    )
    profit = results.aggregator_profit.loc["scenario_2"]
    home = results.home_profit.loc["houses"].filter(like="case_").to_numpy().max()
    report.claim(
        "profit_after_hardware",
        f"{_ntd(profit['profit'])} a year with the first factory before hardware, and at best "
        f"{_ntd(profit.filter(like='case_').max())} after its share",
        untestable="The paper prints no profit, no commission and no share of the hardware.",
        note=f"A house that bears its hardware and keeps every gain nets at best {_ntd(home)}.",
    )
