"""The report's findings and its conclusion, which follow the results."""

import math

import pandas as pd

from flexbid.metrics import Comparison
from flexbid.report.report import Report
from flexbid.report.wording import compared, lead
from flexbid.studies.demand_bidding.comparisons import Gain, Skill, gain, mean_total_ntd, skill
from flexbid.studies.demand_bidding.params import Params
from flexbid.studies.demand_bidding.reporting import verdicts
from flexbid.studies.demand_bidding.reporting.labels import change, ntd
from flexbid.studies.demand_bidding.results import Results

# The two halves of the paper's main result, in words for when each holds, is open, or fails.
_MAIN_RESULT = {
    "reliable_pays_more": (
        "the reliable programme pays more",
        "the reliable programme does not clearly pay more once fines are settled",
        "the reliable programme pays less",
    ),
    "houses_earn_more": (
        "houses earn more than apartments",
        "houses do not clearly earn more than apartments",
        "houses earn less than apartments",
    ),
}
_MODELS = {
    "linear": "a straight line",
    "mean": "a constant mean",
    "median": "a constant median",
    "last_month": "last month's median",
}


def _less_sure(found: Gain) -> Comparison:
    tests = [test for test in found if not math.isnan(test.p_value)]
    return max(tests, key=lambda each: each.p_value, default=found.over_factories)


def _share_against_paper(incomes: pd.DataFrame, subject: str) -> str:
    totals = mean_total_ntd(incomes)
    test = _less_sure(gain(incomes, "fixed_share", "point_forecast"))
    amounts = f"{ntd(totals['fixed_share'])} against {ntd(totals['point_forecast'])}"
    return compared(subject, "the paper's contract", test, amounts, more_is_better=True)


def fixed_share(incomes: pd.DataFrame) -> str:
    """Say how the simplest cautious contract compares with the paper's."""
    count = incomes.index.get_level_values("factory").nunique()
    where = f"On the mean of {count} modelled factories" if count > 1 else "For the factory"
    said = _share_against_paper(incomes, f"{where}, signing a fixed share of the paper's capacity")
    least = mean_total_ntd(incomes).get("minimum")
    return said if least is None else f"{said} Always signing the minimum earns {ntd(least)}."


def _on_measured_events(report: Report, results: Results) -> str:
    if results.metered is None:
        return ""
    names = {"user": "your measured events", "synthetic": "generated events"}
    provenance = report.data["metered_events"].provenance
    events = names.get(provenance, "Québec's measured events (CC BY-NC 4.0)")
    subject = f"On {events}, at an assumed price, it"
    return _share_against_paper(results.metered.reliable_incomes, subject)


def network(found: Skill, subject: str) -> str:
    """Say whether a network beats the best simple forecast. `subject` starts the sentence."""
    errors = change(found.mae["network"], found.mae[found.rival])
    figures = f"its error is {errors} that of {_MODELS[found.rival]}"
    return compared(subject, "the best simple forecast", found.against_rival["network"], figures)


def lost_auctions(won_share: float, settled_ntd: float, if_all_won_ntd: float, prices: str) -> str:
    """Say what the paper's way of bidding loses when bids above the clearing price fail."""
    return (
        f"Bidding the forecast, as the paper does, loses {1 - won_share:.0%} of the auctions at "
        f"{prices} prices. The factory then earns {change(settled_ntd, if_all_won_ntd)} if it won "
        "them all at the clearing price."
    )


def raised_baseline(table: pd.DataFrame) -> str:
    """Say how much of the homes' incentive comes from raising the baseline."""
    paid = table["incentive_ntd"].unstack()
    if (paid["inflated"] <= 0).any():
        return "A pool of homes earns nothing, even when it raises its baseline as the paper does."
    share = 1 - paid["honest"] / paid["inflated"]
    return (
        f"Houses owe {share['houses']:.0%} of their incentive, and apartments "
        f"{share['apartments']:.0%}, to inflating the baseline that they are paid against, which "
        "the paper proposes and which does not help the grid."
    )


def profit(table: pd.DataFrame, params: Params) -> str:
    """Say whether the aggregator's profit survives its share of the homes' hardware."""
    name = table["profit"].idxmax()
    best, after = table.loc[name, "profit"], table.filter(like="case_").loc[name].max()
    verdict = "makes a profit" if after > 0 else "makes no profit"
    return (
        f"The aggregator {verdict} if it pays an assumed {params.aggregator.hardware_share:.0%} of "
        f"the cheapest home hardware: its best year, with the first factory, comes to "
        f"{ntd(best)} before that cost and {ntd(after)} after it."
    )


def _prices(report: Report) -> str:
    provenance = report.data["clearing_price"].provenance
    return {"modelled": "modelled", "synthetic": "generated"}.get(provenance, "recorded")


def _lost_auctions(report: Report, results: Results) -> str:
    won = sum(run.auctions.loc["forecast_bid", "events_won"].sum() for run in results.factories)
    events = sum(len(run.forecasts.events) for run in results.factories)
    if_all_won = mean_total_ntd(results.reliable_incomes)["point_forecast"]
    settled = mean_total_ntd(results.auction_incomes)["forecast_bid"]
    return lost_auctions(won / events, settled, if_all_won, _prices(report))


def findings(report: Report, results: Results) -> list[str]:
    """Return the report's findings, the most important first."""
    subject = f"The network for the {_prices(report)} clearing price"
    return [
        raised_baseline(results.inflation),
        f"{fixed_share(results.reliable_incomes)} {_on_measured_events(report, results)}".strip(),
        f"{network(skill(results.run.forecasts.price), subject)} {_lost_auctions(report, results)}",
        profit(results.aggregator_profit, results.params),
    ]


def conclusion(report: Report, results: Results) -> str:
    """Say in one sentence whether the paper's conclusion stands, if the run's data can judge it."""
    kinds = {each.provenance for name, each in report.data.items() if name != "metered_events"}
    if kinds & {"synthetic", "user"}:
        return "This run used generated data or your own, so it does not judge the paper."
    return main_result(verdicts.orderings_of(results))


def main_result(tests: dict[str, list[Comparison]]) -> str:
    """Say whether the paper's main result stands, given the tests of `verdicts.orderings_of`."""
    held, others = [], []
    for name, (holds, is_open, fails) in _MAIN_RESULT.items():
        worst = max(map(lead, tests[name]))
        if worst < 0:
            held.append(holds)
        else:
            others.append(fails if worst else is_open)
    if held and others:
        verdict, reasons = "stands in part", f"{held[0]}, but {others[0]}"
    else:
        verdict, reasons = "stands" if held else "is not confirmed", ", and ".join(held + others)
    return f"On partly modelled data the paper's conclusion {verdict}: {reasons}."
