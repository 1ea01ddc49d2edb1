"""The report's tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from flexbid.clock import span
from flexbid.report.tables import from_rows
from flexbid.report.wording import limits
from flexbid.studies.demand_bidding.comparisons import Skill, gain, mean_total_ntd
from flexbid.studies.demand_bidding.economics import annual_cost_ntd
from flexbid.studies.demand_bidding.households import season_events
from flexbid.studies.demand_bidding.metered import Measurement
from flexbid.studies.demand_bidding.metered_backtest import MeteredBacktest
from flexbid.studies.demand_bidding.params import Params
from flexbid.studies.demand_bidding.preferences import Correction
from flexbid.studies.demand_bidding.programme import PROGRAMMES
from flexbid.studies.demand_bidding.reporting.labels import BIDDING, LABELS, STRATEGIES, in_order
from flexbid.studies.demand_bidding.results import Results
from flexbid.studies.demand_bidding.scenarios import SCENARIOS

_COLUMNS = {
    "promised_ntd": "On the forecast (NT$)",
    "settled_ntd": "Settled (NT$)",
    "regret_ntd": "Short of hindsight (NT$)",
    "events_met": "Events met",
    "fresh_mean_ntd": "Mean sampled year (NT$)",
    "fresh_cvar_ntd": "Bad sampled months, summed (NT$)",
    "real_kw": "Real reduction (kW)",
    "counted_kw": "Counted reduction (kW)",
    "incentive_ntd": "Incentive (NT$ a year)",
    "extra_bill_ntd": "Extra bill (NT$ a year)",
    "won_share": "Share of events won",
    "energy_ntd": "Energy at the bid (NT$)",
    "mae": "MAE",
    "relative_mae": "MAE against linear",
    "r2": "R²",
    "p_value": "p against linear",
    "price": "Price (NT$/kWh)",
    "reduction": "Reduction (kW)",
    "incentive": "Incentive",
    "saving": "Bill saving",
    "own": "Own incentive",
    "commission": "Commission",
    "profit": "Profit before hardware",
}


def labelled(frame: pd.DataFrame) -> pd.DataFrame:
    """Return the table with the reader's names for its rows and columns."""

    def label(name: str) -> str:
        return (LABELS | _COLUMNS).get(
            name, name.replace("case_", "After hardware, case ").replace("scenario_", "Scenario ")
        )

    return frame.rename(index=label, columns=label).rename_axis([None] * frame.index.nlevels)


def programmes() -> pd.DataFrame:
    """Return Table 1 in its printed layout, with the scenarios as the text describes them."""
    rows = {
        f"Scenario {number}": {
            ("HV customer", "DR type"): "Reliable" if "factory" in bidders else "Aggregated",
            ("LV customers", "DR type"): "Aggregated",
            ("LV customers", "Customer type"): (
                "Single-house" if bidders[-1].endswith("houses") else "Apartment"
            ),
        }
        for number, bidders in SCENARIOS.items()
    }
    return from_rows(rows)


def cases(params: Params) -> pd.DataFrame:
    """Return Table 2 in its printed layout."""
    return pd.DataFrame(
        [(case.cost_ntd, case.lifetime_years) for case in params.hardware],
        [f"Case {number}" for number in range(1, len(params.hardware) + 1)],
        ["Hardware costs (NT$/customer)", "Hardware lifetime (years)"],
    )


def incentive_parts(by_bidder: pd.DataFrame) -> pd.DataFrame:
    """Return Figure 26's annual incentives, with a row for each `scenario` and `part`."""
    rows = []
    for number, bidders in SCENARIOS.items():
        name = "\n".join([f"Scenario {number}", *(LABELS[bidder] for bidder in bidders)])
        name = name.replace(" with ", " with\n")
        for bidder in bidders:
            demand, energy, penalty = by_bidder.loc[bidder, ["demand", "energy", "penalty"]] / 1000
            if bidder == "factory":
                rows.append((name, "Reliable: demand charge", demand))
                rows.append((name, "Reliable: energy charge", energy + penalty))
            else:
                rows.append((name, "Aggregated: energy charge", energy))
    return pd.DataFrame(rows, columns=["scenario", "part", "thousand_ntd"])


def incentives_by_conduct(results: Results) -> pd.DataFrame:
    """Return each `scenario`'s annual incentive by the homes' `conduct`, for every factory."""
    rows = [
        (name.replace("scenario_", "Scenario "), LABELS[conduct], total / 1000)
        for run in results.factories
        for conduct, contracts in (("inflated", run.contracts), ("honest", run.honest_contracts))
        for name, total in results.annual(contracts).items()
    ]
    return pd.DataFrame(rows, columns=["scenario", "conduct", "thousand_ntd"])


def tariff_readings(results: Results) -> pd.DataFrame:
    """Return each tariff's weekday prices in each season, and what a house then saves a month."""
    rows = {}
    for season in results.params.events.seasons:
        month = results.households["houses", season]
        weekdays = month.pool.in_month & (month.pool.days.day_of_week < 5)
        for tariff, price in month.prices.items():
            rows[season, tariff] = {
                "Mean price (NT$/kWh)": price[weekdays].mean(),
                "Daily swing (NT$/kWh)": np.ptp(price[weekdays], axis=1).mean(),
                "A house saves (NT$ a month)": month.saving_ntd[tariff] / month.pool.count,
            }
    return labelled(from_rows(rows))


def periods(results: Results) -> pd.DataFrame:
    """Return the days and events that the networks learn from, forecast and are tested on."""
    history, months = results.history, results.months
    parts = {
        "Training": (history.training(history.days), history.training(history.events)),
        **{
            f"As published, {season}": (days, season_events(months.events, results.params)[season])
            for season, days in season_events(months.days, results.params).items()
        },
        "Test, beyond the paper": (history.test(history.days), history.test(history.events)),
    }
    rows = {
        name: {
            "Dates": span(days.index),
            "Working days": len(days),
            "Events": len(events),
            "Mean reserve in events (%)": events["reserve_rate_pct"].mean(),
            "Mean price in events (NT$/kWh)": events["price_ntd_per_kwh"].mean(),
        }
        for name, (days, events) in parts.items()
    }
    return from_rows(rows)


def scenarios(annual: pd.Series, honest: pd.Series | None = None) -> pd.DataFrame:
    """Return Table 1 as the text has it, with Figure 26's totals and the `honest` ones."""
    rows = {
        number: {
            "High-voltage programme": "Reliable" if "factory" in bidders else "Aggregated",
            "Homes' programme": "Aggregated",
            "Homes": LABELS[bidders[-1].removeprefix("factory_with_")],
            "Annual incentive (NT$)": annual[f"scenario_{number}"],
        }
        for number, bidders in SCENARIOS.items()
    }
    table = from_rows(rows, "Scenario")
    if honest is not None:
        table["With the baseline left alone (NT$)"] = honest.to_numpy()
    return table


def hardware(params: Params) -> pd.DataFrame:
    """Return Table 2, with each case's cost as a level payment a year."""
    rows = {
        number: {
            "Hardware (NT$ a home)": case.cost_ntd,
            "Lifetime (years)": case.lifetime_years,
            "Equivalent cost (NT$ a year)": annual_cost_ntd(case, params.interest_rate),
        }
        for number, case in enumerate(params.hardware, 1)
    }
    return from_rows(rows, "Case")


def settled_totals(year: pd.DataFrame) -> pd.DataFrame:
    """Return the factory's income by programme and strategy, summed over the months."""
    totals = year.drop(columns="capacity_kw").groupby(level=["programme", "strategy"]).sum()
    hindsight = totals["settled_ntd"].xs("hindsight", level="strategy")
    totals.insert(2, "regret_ntd", totals["settled_ntd"].rsub(hindsight, level="programme"))
    strategies = in_order(totals.index.get_level_values("strategy"), STRATEGIES)
    return totals.reindex(pd.MultiIndex.from_product([PROGRAMMES, strategies]))


def correction_errors(corrections: dict[float, Correction]) -> pd.DataFrame:
    """Return each forecast's MAPE in percent, by how much the homes vary between events."""
    rows = {f"{spread:g}": result.mape for spread, result in corrections.items()}
    return labelled(100 * pd.DataFrame(rows).T).rename_axis("Spread between events")


def own_correction(correction: Correction) -> pd.DataFrame:
    """Return each forecast's MAPE in percent on the user's homes, with the numbers of events."""
    counts = {"Events fitted": correction.fitted_events, "Events scored": correction.scored_events}
    return labelled(100 * pd.DataFrame([correction.mape], ["Your homes"])).assign(**counts)


def skills(by_target: Mapping[str, Skill]) -> pd.DataFrame:
    """Return each model's error and bias, and its error less that of the best simple model."""
    rows = {
        (target, model): {
            "Mean absolute error": found.mae[model],
            "Bias": found.bias[model],
            "Error less the best simple model's": test.difference,
            "95% interval": limits(test, 2 if target == "price" else 0),
        }
        for target, found in by_target.items()
        for model, test in found.against_rival.items()
    }
    return labelled(from_rows(rows))


def gains(incomes: pd.DataFrame, reference: str, order: list[str]) -> pd.DataFrame:
    """Return each strategy's mean income, and its gain over `reference` with its intervals."""
    totals, rows = mean_total_ntd(incomes), {}
    for strategy in in_order(incomes.columns, order):
        found = gain(incomes, strategy, reference)
        rows[strategy] = {
            "Settled (NT$)": totals[strategy],
            "Gain (NT$)": found.ntd,
            "95% interval over factories": limits(found.over_factories, 0),
            "95% interval over months": limits(found.over_months, 0),
        }
    table = from_rows(rows)
    return labelled(table.loc[:, (table != "").any()])


def auctions(results: Results) -> pd.DataFrame:
    """Return each way of bidding's gain over a fixed sum off each bid, and the events it wins."""
    won = sum(run.auctions["events_won"].groupby("strategy").sum() for run in results.factories)
    table = gains(results.auction_incomes, "shifted_bid", BIDDING)
    table["Events won"] = won[BIDDING].to_numpy() / len(results.factories)
    return table


def sites(measurement: Measurement) -> pd.DataFrame:
    """Return each site's mean event in kW."""
    names = {
        "homes": "Homes",
        "baseline_kw": "Baseline (kW)",
        "reduction_kw": "Reduction by the rule (kW)",
        "weather_kw": "Against days of the same weather (kW)",
        "no_event_kw": "By the rule, with no event (kW)",
    }
    table = measurement.sites.rename(columns=names)
    return table.rename(index={"all_sites": LABELS["all_sites"]}).rename_axis("Site")


def metered_contracts(backtest: MeteredBacktest, incomes: pd.DataFrame) -> pd.DataFrame:
    """Return the reliable contracts' gains on the measured events, beside three variants."""
    table = gains(incomes, "fixed_share", STRATEGIES)
    columns = {
        "Signed on a constant mean (NT$)": (backtest.variants["on_mean"], "reliable"),
        "At the price cap (NT$)": (backtest.variants["at_cap"], "reliable"),
        "Aggregated programme (NT$)": (backtest.year, "aggregated"),
    }
    for name, (year, programme) in columns.items():
        table[name] = settled_totals(year).loc[programme, "settled_ntd"].to_numpy()
    return table
