"""Tables 2 to 5, and ours."""

from itertools import groupby

import numpy as np
import pandas as pd

from flexbid.report.report import Report
from flexbid.report.tables import from_rows
from flexbid.studies.storage_dqn.appraisal import by_site
from flexbid.studies.storage_dqn.experiments import Outcome, Trained, best_ratio
from flexbid.studies.storage_dqn.market import Market
from flexbid.studies.storage_dqn.params import Params
from flexbid.studies.storage_dqn.readings import Reading
from flexbid.studies.storage_dqn.reporting import labels
from flexbid.studies.storage_dqn.reporting.labels import label
from flexbid.studies.storage_dqn.results import (
    Results,
    mean_accounts,
    mean_ratio,
    shares_of_optimum,
    year_accounts,
)
from flexbid.studies.storage_dqn.settlement import Dispatch, benefits, settle
from flexbid.studies.storage_dqn.statements import drawn_by, statement
from flexbid.tariffs import Season, Tariff

_DEAR_MONTHS = (1, 2, 3, 6, 7, 8)
_WHOLE_YEAR_HOURS = 350 * 24
PRINTED_ROWS = {  # Of Table 5, with their claims.
    ("aggregator", "profit"): "aggregator_profit",
    ("industrial", "incentive"): "industrial_incentive",
    ("industrial", "bill saving"): "industrial_bill_saving",
    ("commercial", "incentive"): "commercial_incentive",
    ("commercial", "bill saving"): "commercial_bill_saving",
}
SCHEDULES = ("unguarded", "timer", "peak_aware", "perfect_foresight")


def _words(key: str) -> str:
    return key.replace("_", " ").title()


def _tariffs_in_use(params: Params) -> dict[str, Tariff]:
    return {customer.tariff: params.tariffs[customer.tariff] for customer in params.customers}


def _months(season: Season) -> str:
    return ", ".join(f"{pd.Timestamp(2001, month, 1):%b}" for month in season.months)


def rate_plans(params: Params) -> pd.DataFrame:
    """The rates of each tariff by season (Table 2)."""
    rows = {
        (_words(name), _months(season)): season.rates_per_kwh
        for name, tariff in _tariffs_in_use(params).items()
        for season in tariff.seasons
    }
    return from_rows(rows, "Tariff", "Months").rename(columns=_words)


def rate_schedule(params: Params) -> pd.DataFrame:
    """When each rate applies on a working day (Table 3)."""
    rows = {}
    for name, tariff in _tariffs_in_use(params).items():
        for season in tariff.seasons:
            spans: dict[str, list[str]] = {}
            for period, run in groupby(range(24 * 60), season.period_at):
                minutes = list(run)
                edges = (f"{m // 60:02}:{m % 60:02}" for m in (minutes[0], minutes[-1] + 1))
                spans.setdefault(period, []).append("-".join(edges))
            rows[_words(name), _months(season)] = {
                key: ", ".join(each) for key, each in spans.items()
            }
    return from_rows(rows, "Tariff", "Months").rename(columns=_words)


def by_season(table: pd.DataFrame) -> pd.DataFrame:
    """`rate_plans` or `rate_schedule` as the paper lays it out: a period a row, a season a column.

    A cell has the first tariff's entry, and in brackets those of the others that differ from it.
    """

    def cell(entries: pd.Series) -> str:
        first, *others = ("none" if pd.isna(each) else str(each) for each in entries.unique())
        return " ".join([first, *(f"({each})" for each in others)])

    cells = table.groupby(level="Months", sort=False).agg(cell)
    return cells.T.rename_axis(index="Period", columns=None)


def batteries(params: Params) -> pd.DataFrame:
    """Each customer's battery and tariff (Table 4)."""
    rows = {
        c.name: {
            "Capacity (kWh)": c.capacity_kwh,
            "Power (kW)": c.capacity_kwh * c.c_rate,
            "Lowest charge (%)": 100.0 * c.soc_range[0],
            "Highest charge (%)": 100.0 * c.soc_range[1],
            "Efficiency in (%)": 100 * c.charge_efficiency,
            "Efficiency out (%)": 100 * c.discharge_efficiency,
            "Tariff": _words(c.tariff),
            f"Demand charge ({params.currency}/kW)": float(c.demand_charge_per_kw),
        }
        for c in params.customers
    }
    return from_rows(rows, "Customer")


def items(accounts: pd.DataFrame) -> pd.Series:
    """The aggregator's profit, each customer's two gains, and the total: the rows of Table 5."""
    found = {("aggregator", "profit"): accounts["aggregator_profit"].sum()}
    for name, row in accounts.iterrows():
        found |= {(name, "incentive"): row["incentive"], (name, "bill saving"): row["bill_saving"]}
    return pd.Series({**found, ("total", ""): benefits(accounts)["total"]})


def overall_benefits(report: Report, agents: list[Outcome], rivals: list[Outcome]) -> pd.DataFrame:
    """Each party's gains by the agents and by the baseline, beside the paper's (Table 5)."""
    by_seed = pd.DataFrame([items(outcome.accounts) for outcome in agents])
    table = pd.DataFrame(
        {
            "DQN": by_seed.mean(),
            "Lowest seed": by_seed.min(),
            "Highest seed": by_seed.max(),
            "Baseline": items(year_accounts(rivals)),
        }
    )
    if is_papers_case(report):
        table.insert(0, "Paper", printed_items(report))
    return table.rename_axis(["Party", "Item"])


def printed_items(report: Report) -> pd.Series:
    """The sums of Table 5 that the paper's text gives, by the rows of `items`."""
    return pd.Series({row: report.published(claim) for row, claim in PRINTED_ROWS.items()})


def benefit_distribution(report: Report, results: Results) -> pd.DataFrame:
    """Figure 11 as a tidy frame: each seed's amounts and shares, and the printed ones."""
    rows = []
    if is_papers_case(report):
        for row, amount in printed_items(report).items():
            rows.append(("Paper", "amount", labels.item(row), amount))
        for party, share in report.published("benefit_split").items():
            rows.append(("Paper", "share", party.capitalize(), share))
    for outcome in results.outcomes["published"]:
        for row, amount in items(outcome.accounts).iloc[:-1].items():
            rows.append(("Ours", "amount", labels.item(row), amount))
        for party, share in split(outcome.accounts).items():
            rows.append(("Ours", "share", party.capitalize(), share))
    return pd.DataFrame(rows, columns=["source", "measure", "item", "value"])


def split(accounts: pd.DataFrame) -> dict[str, float]:
    """The aggregator's and the customers' shares of the total benefit, in percent."""
    gains = benefits(accounts)
    aggregator = 100 * gains["aggregator"] / gains["total"] if gains["total"] else np.nan
    return {"aggregator": aggregator, "customers": 100 - aggregator}


def is_papers_case(report: Report) -> bool:
    """Whether the run has the paper's customers and tariffs for a year, on the default data."""
    usual = Params()
    keys = ("days", "currency", "customers", "tariffs")
    other_data = any(each.provenance in ("user", "synthetic") for each in report.data.values())
    return not other_data and all(getattr(report.params, k) == getattr(usual, k) for k in keys)


def dear_months(price_per_kwh: pd.Series) -> pd.DataFrame:
    """For each whole year, the mean price in the months that the paper calls dear, and the rest."""
    rows = {}
    for year, prices in price_per_kwh.dropna().groupby(lambda time: time.year):
        if len(prices) >= _WHOLE_YEAR_HOURS:
            dear = prices.index.month.isin(_DEAR_MONTHS)
            rows[str(year)] = {
                "Jan-Mar and Jun-Aug": prices[dear].mean(),
                "Other months": prices[~dear].mean(),
                "Dearer by (%)": 100 * (prices[dear].mean() / prices[~dear].mean() - 1),
            }
    return from_rows(rows, "Year")


def behaviour(market: Market, year: Dispatch) -> pd.DataFrame:
    """How each battery behaves at the day's lowest rate and at its highest, a site a row.

    `off_peak_cycles` are its full cycles a day at the lowest. `peak_charging` is how often it
    charges at the highest, over how often it does at the lowest.
    """
    rows = {}
    for site, (move,) in zip(market.sites, year.move, strict=True):
        rates, charges = market.by_day(site.rate_per_kwh), pd.Series(move > 0)
        cheap = (site.rate_per_kwh == rates.transform("min")).to_numpy()
        dear = (site.rate_per_kwh == rates.transform("max")).to_numpy() & ~cheap
        cycles = np.maximum(-move[cheap], 0).sum() / site.battery.top_level
        rows[site.name] = {
            "off_peak_cycles": cycles / market.days,
            "peak_charging": charges[dear].mean() / (charges[cheap].mean() or np.nan),
        }
    return from_rows(rows, "Customer")


def setup_benefits(report: Report, results: Results, tried: list[Reading]) -> pd.DataFrame:
    """Table 5's sums and the aggregator's share under each set-up, as means over its seeds."""
    rows, share = {}, "Aggregator's share (%)"
    for name, (_, market, dispatches) in _setups(report.params, results, tried).items():
        accounts = mean_accounts(settle(market, year) for year in dispatches)
        amounts = {labels.item(row): amount for row, amount in items(accounts).iloc[:-1].items()}
        rows[name] = {"Seeds": len(dispatches), **amounts, share: split(accounts)["aggregator"]}
    table = from_rows(rows, "Set-up")
    if is_papers_case(report):
        printed = {labels.item(row): amount for row, amount in printed_items(report).items()}
        printed[share] = report.published("benefit_split")["aggregator"]
        table = pd.concat([from_rows({"The paper": printed}, "Set-up"), table])[table.columns]
    return table


def setup_behaviour(params: Params, results: Results, tried: list[Reading]) -> pd.DataFrame:
    """The offers and the batteries' `behaviour` under each set-up, as means over its seeds."""
    rows = {}
    for name, (_, market, dispatches) in _setups(params, results, tried).items():
        sites = mean_accounts(behaviour(market, year) for year in dispatches)
        ratios = [year.ratio[0, market.known].mean() for year in dispatches]
        rows[name] = {
            "Mean ratio": np.mean(ratios),
            **sites["off_peak_cycles"].add_prefix("Off-peak cycles a day, "),
            **sites["peak_charging"].add_prefix("Charging at the peak, "),
        }
    return from_rows(rows, "Set-up")


def _setups(params: Params, results: Results, tried: list[Reading]) -> dict[str, Reading]:
    """The published part, the readings that were tried, and the realistic part's days, by name."""
    chosen, days_off = params.authors_setup, {True: "With days off", False: "Without days off"}

    def reading(market: Market, trained: list[Trained]) -> Reading:
        return Reading(chosen, market, [each.outcome.year for each in trained])

    found = {"As published, on fresh seeds": reading(results.market, results.published)}
    for each in tried:
        if each.setup.year != chosen.year:
            found[f"Prices of {labels.period(each.market)}"] = each
        elif each.setup.days_off != chosen.days_off:
            found[days_off[each.setup.days_off]] = each
        elif each.setup.reward != chosen.reward:
            found[f"Reward: {labels.REWARDS[each.setup.reward].lower()}"] = each
        else:
            found["As published"] = each
    if other := results.on_other_days:
        name = f"Prices of {labels.period(other.market)}, with days off"
        found[name] = reading(other.market, other.published)
    return found


def readings(results: Results) -> pd.DataFrame:
    """The published agents' mean gains under each reading of how the paper bills."""
    rows = {key: items(mean_accounts(seeds)) for key, seeds in results.readings.items()}
    table = from_rows(rows, "Billed on", "Tariff")
    return table.set_axis(list(map(labels.item, table)), axis=1)


def policies(results: Results, params: Params) -> pd.DataFrame:
    """Each policy's benefits under the paper's settlement, and the demand charges it leaves out."""
    rows = {
        label(policy): {
            **results.benefits(policy),
            "Added demand charges": _demand_charges(results.market, outcomes),
            "Mean ratio": mean_ratio(results.market, outcomes),
            "Cycles a day": results.accounts(policy)["cycles_per_day"].mean(),
        }
        for policy, outcomes in results.outcomes.items()
    }
    return from_rows(rows, "Policy")


def _demand_charges(market: Market, outcomes: list[Outcome]) -> float:
    """What the batteries add to all customers' demand charges, as a mean over seeds."""
    seeds = (statement(market, drawn_by(market, o.year), 0, "no_programme") for o in outcomes)
    return float(np.mean([months["demand_charges"].sum() for months in seeds]))


def held_out(results: Results) -> pd.DataFrame:
    """Each customer's share of its optimum on the held-out weeks, in percent."""
    cases = {label(p): o for p, o in results.outcomes.items() if p != "optimum"}
    if results.price_blind_at_meter:
        cases[f"{label('price_blind')}, losses billed"] = [results.price_blind_at_meter]
    for policy in ("improved", "price_blind"):
        if outcomes := results.realistic_outcomes.get(policy):
            cases[f"{label(policy)}, realistic rules"] = outcomes
    rows = {}
    for case, outcomes in cases.items():
        for name, by_seed in (100 * shares_of_optimum(outcomes)).items():
            rows[case, name] = {"Mean (%)": by_seed.mean()}
            if len(by_seed) > 1:
                rows[case, name] |= {"Lowest seed": by_seed.min(), "Highest seed": by_seed.max()}
    for name, value in results.shaped_shares().items():
        rows["Perfect play for the paper's reward", name] = {"Mean (%)": 100 * value}
    return from_rows(rows, "Policy", "Customer")


def switching(results: Results) -> pd.DataFrame:
    """What each published agent earns on the held-out weeks against two yardsticks, in percent."""
    foresight = {"aggregator": results.aggregator_share("published"), **results.shares("published")}
    columns = {
        "Of a simple rule (%)": results.shares_of_rivals().mean(),
        "Of perfect foresight (%)": pd.Series(foresight),
    }
    return 100 * pd.DataFrame(columns).rename_axis("Agent")


def _with_cycles(accounts: pd.DataFrame) -> dict[str, float]:
    return {**benefits(accounts), "Cycles a day": accounts["cycles_per_day"].mean()}


def fixed_ratios(results: Results) -> pd.DataFrame:
    """The benefits when one ratio is always offered to customers with perfect foresight."""
    rows = {f"{ratio:.3f}": _with_cycles(o.accounts) for ratio, o in results.by_ratio.items()}
    return from_rows(rows, "Ratio")


def rule_by_rule(results: Results) -> pd.DataFrame:
    """The benefits of perfect foresight as the realistic rules come in, one after the other."""
    steps = {"The paper's rules": results.measured.by_ratio}
    steps |= {labels.RULES[name]: by_ratio for name, by_ratio in results.by_rule.items()}
    rows = {}
    for step, by_ratio in steps.items():
        ratio = best_ratio(by_ratio)
        rows[step] = {**_with_cycles(by_ratio[ratio].accounts), "Best ratio": ratio}
    return from_rows(rows, "Rules")


def realistic(results: Results) -> pd.DataFrame:
    """All parties' benefit over the whole period under the realistic rules, by policy."""
    rows, market, outcomes = {}, results.measured.market, results.realistic_outcomes
    for policy, accounts in results.realistic_accounts().items():
        total = benefits(accounts)["total"]
        charges = _demand_charges(market, outcomes[policy]) if policy in outcomes else np.nan
        rows[label(policy)] = {
            "Before demand charges": total,
            "Added demand charges": charges,
            "After them": total - charges,
            "Cycles a day": accounts["cycles_per_day"].mean(),
        }
    return from_rows(rows, "Policy")


def net_benefits(results: Results) -> pd.DataFrame:
    """Each party's held-out gain over idle batteries in the full realistic settlement."""
    rows = {}
    for policy in (*(p for p in results.realistic_outcomes if p != "optimum"), *SCHEDULES):
        sites = mean_accounts(results.statements(policy))
        rows[label(policy)] = {
            "aggregator": sites["aggregator_profit"].sum(),
            **sites["net_benefit"],
        }
    return from_rows(rows, "Policy")


def meter_baseline(results: Results) -> pd.DataFrame:
    """What a baseline from past readings pays for in the held-out months, and who gains by it."""
    scheme = results.scheme
    idle = np.zeros((len(scheme.market.sites), len(scheme.market.times)))
    cases = {
        "Idle batteries": by_site(scheme.statement(idle, 0, "meter_baseline")),
        label("baseline"): mean_accounts(results.statements("baseline")),
        label("peak_aware"): results.statements("peak_aware")[0],
    }
    if results.gaming:
        cases["Gaming the baseline"] = results.statement_of(results.gaming)
    rows = {
        name: {
            "True reduction (kWh)": sites["true_kwh"].sum(),
            "Paid for (kWh)": sites["paid_kwh"].sum(),
            "Aggregator's gain": sites["aggregator_profit"].sum(),
            "Customers' gain": sites["net_benefit"].sum(),
        }
        for name, sites in cases.items()
    }
    return from_rows(rows, "Batteries")


def peak_aware(results: Results) -> pd.DataFrame:
    """The peak-aware schedule's held-out net benefit beside its bound and its simplest rival."""
    scheme, rows = results.scheme, {}
    for settlement, words in labels.SETTLEMENTS.items():
        columns = {
            "Peak-aware": scheme.net_benefit("peak_aware", settlement),
            "Tariff timer": scheme.net_benefit("timer", settlement),
            "Perfect foresight": scheme.net_benefit("perfect_foresight", settlement),
            "Peak-aware's share (%)": 100 * scheme.share_of_bound("peak_aware", settlement),
        }
        rows[words] = pd.DataFrame(columns)
    return pd.concat(rows, names=["Settlement", "Customer"])


def peak_aware_months(results: Results) -> pd.DataFrame:
    """The peak-aware schedule's net benefit in each held-out month, beside perfect foresight's."""
    scheme, market = results.scheme, results.measured.market
    names = market.times.strftime("%Y-%m").unique()
    columns = {
        "Peak-aware": scheme.months("peak_aware")["net_benefit"],
        "Perfect foresight": scheme.months("perfect_foresight")["net_benefit"],
    }
    table = pd.DataFrame(columns).rename(index=lambda month: names[month], level="month")
    return table.rename_axis(["Customer", "Month"])


def payback_years(results: Results, params: Params, less_wear: bool = True) -> pd.Series:
    """The years that each battery takes to earn its cost, or NaN if it never does."""
    return results.scheme.payback_years(_capacities_kwh(params), "peak_aware", less_wear=less_wear)


def payback(results: Results, params: Params) -> pd.DataFrame:
    """Each battery's cost, yearly benefit and payback under the peak-aware schedule."""
    settings, capacity_kwh = params.peak_aware, _capacities_kwh(params)
    yearly = results.scheme.yearly_benefit("peak_aware")
    columns = {
        "Cost": capacity_kwh * settings.battery_cost_per_kwh,
        "Net benefit a year": yearly,
        "Payback (years)": payback_years(results, params),
        "If wear is free (years)": payback_years(results, params, less_wear=False),
        "With perfect foresight (years)": results.scheme.payback_years(
            capacity_kwh, "perfect_foresight"
        ),
        "Break-even cost per kWh": yearly * settings.battery_life_years / capacity_kwh,
    }
    return pd.DataFrame(columns).rename_axis("Customer")


def _capacities_kwh(params: Params) -> pd.Series:
    return pd.Series({customer.name: customer.capacity_kwh for customer in params.customers})


def schedule(market: Market, year: Dispatch) -> pd.DataFrame:
    """A dispatch by hour: the ratio, and each battery's power and store.

    Charging is positive, and the stored energy is that at the start of the hour.
    """
    columns = {"incentive_ratio": year.ratio[0].round(4)}
    for site, level, move in zip(market.sites, year.level, year.move, strict=True):
        columns[f"{site.name}_battery_kw"] = site.battery.drawn_kwh(move[0]).round(3)
        columns[f"{site.name}_stored_kwh"] = site.battery.stored_kwh(level[0]).round(3)
    return pd.DataFrame(columns, market.times)
