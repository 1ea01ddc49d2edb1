"""The report's conclusion and findings, which depend on the results."""

import math

from flexbid.metrics import compare_runs
from flexbid.report.wording import compared, join_words, money
from flexbid.studies.storage_dqn.params import Params
from flexbid.studies.storage_dqn.reporting import labels, tables
from flexbid.studies.storage_dqn.results import Results

_LEVEL = 0.01  # Shares of the optimum that are this close count as level.
_LITTLE = 0.1  # Of what the batteries earn by themselves.


def conclusion(results: Results) -> str:
    """One sentence on whether the paper's conclusion stands."""
    ours, rival = (results.benefits(policy)["total"] for policy in ("published", "baseline"))
    if ours <= rival:
        return "No: the agents earn no more than the paper's own baseline."
    simple = max(results.benefits(policy)["total"] for policy in ("churn", "price_blind"))
    faults = []
    if simple >= ours:
        faults.append("earn no more than a rule that learns nothing")
    if _after_demand_charges(results, "published") < 0:
        faults.append("lose money under realistic billing, which they were not trained for")
    if faults:
        return f"Only in part: the agents beat the paper's baseline, but {join_words(faults)}."
    return "Yes: the agents beat the baseline and simple rules, and gain under realistic billing."


def main_findings(results: Results, params: Params) -> list[str]:
    """The report's findings, the main one first."""
    currency = params.currency
    return [
        price_blind(results),
        against_baseline(results, currency),
        what_is_left(results, currency),
        f"{programme_worth(results, currency)} {payback(results, params)}",
    ]


def _gain(amount: float, currency: str) -> str:
    return f"{'gain' if amount >= 0 else 'lose'} {money(abs(amount), currency)}"


def _after_demand_charges(results: Results, policy: str) -> float:
    return float(tables.realistic(results).loc[labels.label(policy), "After them"])


def price_blind(results: Results) -> str:
    """Say whether learning beats a dynamic programme that never sees a price."""
    blind, published, improved = map(results.joint_share, ("price_blind", "published", "improved"))
    verdict = "is not needed" if blind >= max(published, improved) - _LEVEL else "helps"
    return (
        f"Learning {verdict}: a dynamic programme that never sees a price earns the customers "
        f"{blind:.1%} of what perfect foresight would, against {published:.1%} for the paper's "
        f"agents and {improved:.1%} for our improved ones."
    )


def against_baseline(results: Results, currency: str) -> str:
    """Set the published agents' total beside the baseline's and that of blind cycling."""
    ours = results.benefits_by_seed("published")["total"]
    rival, cycling = (results.benefits(policy)["total"] for policy in ("baseline", "churn"))
    sums = (
        f"{money(cycling, currency)} for aggregator and customers together against "
        f"{money(ours.mean(), currency)}, where the paper's baseline makes {money(rival, currency)}"
    )
    test = compare_runs(cycling, ours)
    first = "Cycling the batteries every two hours"
    return compared(first, "the paper's agents", test, sums, more_is_better=True)


def what_is_left(results: Results, currency: str) -> str:
    """Say what the realistic rules and demand charges leave of the agents' benefit."""
    ours = _gain(_after_demand_charges(results, "improved"), currency)
    theirs = _after_demand_charges(results, "published")
    opening = (
        f"On the prices of {labels.period(results.measured.market)}, the paper's agents "
        f"{_gain(results.measured.total, currency)} by its own settlement"
    )
    if math.isnan(theirs):  # Their demand charges were not worked out.
        return f"{opening}. Under realistic billing, our retrained agents {ours}."
    return (
        f"{opening}, and {_gain(theirs, currency)} under realistic billing with demand charges "
        "and assumed wear. Our improved agents, retrained for that billing without its demand "
        f"charges, {ours}."
    )


def programme_worth(results: Results, currency: str) -> str:
    """Say what joining the programme adds to what the batteries earn by themselves."""
    alone, joined = (
        results.scheme.net_benefit("peak_aware", settlement).sum()
        for settlement in ("no_programme", "meter_baseline")
    )
    verdict = "adds little" if joined - alone < _LITTLE * abs(alone) else "pays"
    return (
        f"Outside the programme, customers on our peak-aware schedule {_gain(alone, currency)} in "
        f"the held-out months. Joining {verdict if joined > alone else 'does not pay'}: "
        f"they {_gain(joined - alone, currency)} by it."
    )


def payback(results: Results, params: Params) -> str:
    """Say plainly whether buying the batteries pays."""
    years, wear_free = (tables.payback_years(results, params, each) for each in (True, False))
    life, cost = params.peak_aware.battery_life_years, params.peak_aware.battery_cost_per_kwh
    if (years <= life).any():
        verdict = "pays" if (years <= life).all() else "pays for some customers"
    else:
        verdict = "pays only if wear is free" if (wear_free <= life).any() else "does not pay"
    soonest = (
        f"the best battery takes {years.min():.0f} years to earn its cost"
        if years.notna().any()
        else "no battery ever earns its cost"
    )
    return (
        f"Buying batteries for this {verdict}: at an assumed {money(cost, params.currency)} a kWh "
        f"and a life of {life:g} years, {soonest}."
    )


def peak_aware_parts(results: Results, currency: str) -> str:
    """Say whether the linear programme clearly beats a timer with the same guard, over months."""
    ours, timer = (
        results.scheme.months(name)["net_benefit"].groupby(level="month").sum()
        for name in ("peak_aware", "timer")
    )
    sums = f"{money(ours.sum(), currency)} against {money(timer.sum(), currency)}"
    test, first = compare_runs(ours, timer), "The peak-aware schedule"
    return compared(first, "the timer with the same guard", test, sums, more_is_better=True)
