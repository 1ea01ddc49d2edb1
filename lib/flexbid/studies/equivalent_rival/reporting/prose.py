"""The conclusion, the findings, and the few other sentences that are made from the results."""

import numpy as np
import pandas as pd

from flexbid.metrics import compare_runs
from flexbid.report.report import Report
from flexbid.report.wording import compared, join_words, lead, literal
from flexbid.studies.equivalent_rival._summaries import (
    at_bids_made,
    by_seed,
    by_size,
    gain_percent,
    gains_by_seed,
    price_responses,
    within_thresholds,
)
from flexbid.studies.equivalent_rival.aggregator.view import Record
from flexbid.studies.equivalent_rival.experiments.accuracy import compare, scores
from flexbid.studies.equivalent_rival.experiments.history import HistoryResults
from flexbid.studies.equivalent_rival.experiments.trial import Trial
from flexbid.studies.equivalent_rival.market import Market
from flexbid.studies.equivalent_rival.params import Adaptation
from flexbid.studies.equivalent_rival.reporting.labels import (
    CONTROLS,
    MOST_PERCENT,
    RECIPES,
    model_name,
)
from flexbid.studies.equivalent_rival.reporting.verdicts import is_papers_market
from flexbid.studies.equivalent_rival.results import Results

_ZERO = 1e-9
_LARGE_GAIN_PERCENT = 5  # About a third of the paper's gain over Q-learning.
_MOST_DAYS_LISTED = 6
_METHOD = "The paper's method"


def conclusion(report: Report, results: Results) -> str:
    """One sentence on whether the paper's conclusion stands. `results` are those of the checks."""
    surplus = by_seed(results.outcomes)
    ours = surplus["proposed"]
    gain, over_truthful = (gain_percent(ours, surplus[k]).mean for k in ("q_learning", "truthful"))
    learner = "well-trained Q-learning" if report.params.q_learning.try_all_first else "Q-learning"
    measured = (
        f"in true surplus the method earns {_more(gain)} than {learner}, and "
        f"{_more(over_truthful)} than a truthful bid"
    )
    if not is_papers_market(report):
        return f"This market is not the paper's: {measured}."
    if gain < _LARGE_GAIN_PERCENT:
        verdict = "does not stand"
    elif lead(compare_runs(ours, surplus["q_learning"])) < 1:
        verdict = "is within the noise"
    elif any(lead(compare_runs(ours, surplus[key])) < 1 for key in ("truthful", *CONTROLS)):
        verdict = "stands in part, as a far simpler bid does about as well"
    else:
        verdict = "stands"
    # The report's banner speaks of the user's data, which has no part in this verdict.
    subject = "In its own simulated market, the" if "history" in report.data else "The"
    return f"{subject} paper's large gain {verdict}: {measured}."


def _more(gain: float) -> str:
    return f"{abs(gain):.1f}% {'less' if gain < 0 else 'more'}"


def findings(report: Report, results: Results, checks: Results | None = None) -> list[str]:
    """The findings that open the report. Without `checks`, the `results` serve for both."""
    surplus = by_seed((checks or results).outcomes)
    untrained = gain_percent(surplus["untrained"], surplus["truthful"]).mean
    subject = "When all maximise surplus, the paper's method"
    other = "a constant discount (one share off every bid, chosen from probing bids)"
    shade = _in_surplus(surplus, "proposed", subject, "constant_shade", other)
    return [
        _gains(report, results.outcomes),
        *([_printed_gain(results)] if results.trials[0].market.objective == "printed" else []),
        f"{shade} An untrained rival in the networks' place gains {untrained:z.2f}%.",
        _in_price_error(results.errors, results.references, "published", "The paper's predictor"),
    ]


def _gains(report: Report, outcomes: pd.DataFrame) -> str:
    def over_seeds(column: str) -> str:
        found = by_seed(outcomes, column)
        gains = gains_by_seed(found["proposed"], found["q_learning"])
        return f"{gains.mean():z.1f}% ({gains.min():z.1f}% to {gains.max():z.1f}% over seeds)"

    paper = report.published("gains")
    return (
        f"Against Q-learning, the method raises the award by {over_seeds('power_mw')} and the "
        f"profit by {over_seeds('profit')}. The paper prints {paper['power']:.1f}% and "
        f"{paper['profit']:.1f}%."
    )


def _printed_gain(results: Results) -> str:
    trial, outcomes = results.trials[0], results.outcomes
    bids, surplus = outcomes.query("method == 'proposed'")["bid"], by_seed(outcomes)
    truthful = np.isclose(bids, trial.market.aggregator.intercept).mean()
    opening = "The printed gain is counted in a profit that is not a surplus"
    if 100 * truthful > MOST_PERCENT and not trial.params.q_learning.try_all_first:
        opening = (
            "In our reading, the printed gain measures a truthful bid against a learner that has "
            "not finished, in a profit that is not a surplus"
        )
    return (
        f"{opening}. We allow bids up to {trial.market.aggregator.highest_bid_share:.0%} of the "
        f"true value, and the networks' search ends at the truthful bid in {truthful:.0%} of "
        "hours. In surplus the same gain is "
        f"{gain_percent(surplus['proposed'], surplus['q_learning']).mean:z.1f}%."
    )


def _in_surplus(surplus: pd.DataFrame, first: str, subject: str, second: str, other: str) -> str:
    """Two ways of bidding compared, each with its gain over a truthful bid."""
    gains = [gain_percent(surplus[key], surplus["truthful"]).mean for key in (first, second)]
    figures = f"over a truthful bid they gain {gains[0]:z.2f}% and {gains[1]:z.2f}% in surplus"
    test = compare_runs(surplus[first], surplus[second])
    return compared(subject, other, test, figures, more_is_better=True)


def _in_price_error(errors: pd.DataFrame, references: pd.DataFrame, recipe: str, name: str) -> str:
    """A rival model's forecasts of the own price, against those of a straight line."""
    ours = at_bids_made(errors, recipe, "predictor")["lmp"]
    line = references.query("recipe == 'straight_line'")["lmp"]
    figures = f"their errors in the price are {ours.mean():.2f}% and {line.mean():.2f}%"
    return compared(
        name, "a linear fit of the price to the load", compare_runs(ours, line), figures
    )


def source_of_gain(outcomes: pd.DataFrame) -> str:
    """The method against Q-learning and each control."""
    others = {"q_learning": "Q-learning", **CONTROLS}
    others["constant_shade_unprobed"] = "a constant discount chosen without probing bids"
    surplus = by_seed(outcomes)
    return "\n".join(f"- {_in_surplus(surplus, 'proposed', _METHOD, *k)}" for k in others.items())


def market_power(outcomes: pd.DataFrame, larger: pd.DataFrame) -> str:
    """Both rival models against the simple ways of bidding, for the largest aggregator."""
    size, surplus = max(by_size(outcomes, larger).items(), key=lambda item: item[0])
    pairs = [
        ("proposed", _METHOD, "q_learning", "Q-learning"),
        ("proposed", _METHOD, "constant_shade", "a constant discount"),
        ("improved", "Our exact inversion", "constant_shade", "a constant discount"),
    ]
    lines = "\n".join(f"- {_in_surplus(surplus, *pair)}" for pair in pairs)
    return f"For an aggregator {size:g} times as large:\n\n{lines}"


def predictors(errors: pd.DataFrame, references: pd.DataFrame) -> str:
    """The networks against an untrained rival, and exact inversion against a straight line."""
    ours, untrained = (
        at_bids_made(errors, recipe, "predictor")["lmp"] for recipe in ("published", "untrained")
    )
    figures = f"their errors in the price are {ours.mean():.2f}% and {untrained.mean():.2f}%"
    test = compare_runs(ours, untrained)
    first = compared("The paper's predictor", "an untrained rival", test, figures)
    return f"{first} {_in_price_error(errors, references, 'improved', 'Our exact inversion')}"


def unmade_bids(errors: pd.DataFrame, currency: str) -> str:
    """How far the price answers a bid, in the real market and in each model."""
    (real, published), (_, improved) = (price_responses(errors, recipe) for recipe in RECIPES)
    if np.isnan([real, published, improved]).any():
        return "The award stays at a limit, so the price's response cannot be measured."
    return (
        f"Each further MW raises the real price by {real:.3f} {literal(currency)}/MWh. The "
        f"paper's networks expect {published:.3f}, and exact inversion {improved:.3f}."
    )


def five_bus(trial: Trial) -> str:
    """How far the five-bus example's equivalent market is from the real one."""
    found = scores(trial.market.aggregator, *compare(trial, "published", "estimator"))
    return (
        f"The paper finds the two markets close. Over {len(trial.past)} hours, ours differ by "
        f"{found['power']:.0f}% in the award and by {found['all_lmp']:.0f}% in the prices, which "
        f"spread {found['real_spread']:.1f} USD/MWh across the real buses and "
        f"{found['spread']:.1f} across the equivalent ones."
    )


def days_noticed(days: pd.DataFrame, params: Adaptation) -> str:
    """On which days figure 11's mean errors pass a threshold."""
    within = within_thresholds(days, params)
    passed = within.index[~within]
    if len(passed) > _MOST_DAYS_LISTED:
        when = f"on {len(passed)} of {len(within)} days"
    else:
        when = (
            f"on day{'s' * (len(passed) > 1)} {join_words(passed)}" if len(passed) else "on no day"
        )
    return (
        "The paper's errors pass a threshold on each day of change and on the next. "
        f"Ours do so {when}."
    )


def market(real: Market) -> str:
    """The grid, the aggregator and its rivals, and the range of the remaining load."""
    buses, (low, high) = real.network.buses, real.remaining_load_mw
    return (
        f"The network has {len(buses):,} buses and {len(real.network.starts):,} branches. The "
        f"aggregator is {literal(real.names[real.own])}, at bus {buses[real.aggregator.bus]}; "
        f"{len(real.rivals)} of its {len(real.players) - 1} rivals bid strategically. Wind enters "
        f"at bus {buses[real.wind_bus]}, and the remaining load runs from {low:,g} to {high:,g} "
        "MW. Every hour of this market is simulated."
    )


def probing(trials: list[Trial], outcomes: pd.DataFrame) -> str:
    """What the probing bids cost, and how long it takes to win that back."""
    surplus, currency = by_seed(outcomes).mean(), literal(trials[0].params.market.currency)
    cost = np.mean([trial.probing_cost for trial in trials])
    gain = surplus["improved"] - surplus["truthful"]
    if cost <= 0:
        payback = "so they cost nothing"
    elif gain <= _ZERO:
        payback = "which exact inversion never wins back"
    else:
        payback = f"which exact inversion takes {cost / gain:,.0f} hours to win back"
    return (
        f"Against truthful bids, the probing bids lose {cost:,.0f} {currency} in all, {payback}. "
        "The constant discount is chosen from the same probing bids, and so bears the same cost."
    )


def history_set_up(found: HistoryResults, currency: str) -> str:
    """How a real history was fitted, and what it cannot show."""
    own, buses = found.own, len(found.own.network)
    text = (
        f"The models are fitted on {found.fitted_hours:,} hours and scored on the "
        f"{len(found.held_out):,} after them, in a market of "
        f"{'one bus' if buses == 1 else f'{buses:,} buses'}. The aggregator values its first MW at "
        f"{own.intercept:g} {literal(currency)}/MWh and each further one {own.slope:g} less. "
    )
    if not found.bids_vary:
        return text + (
            "**Its bids never varied, other than with the remaining load, so this history cannot "
            "show how the price answers a bid.** Exact inversion and the constant discount then "
            "bid about the truth, and any other model's discount is an assumption."
        )
    return text + (
        f"The best constant discount is {found.shade:.1%} of that value. The price's answer to "
        "a bid is estimated as if past bids had been chosen at random. If they followed news of "
        "the price, the estimate is biased."
    )


def next_bids(found: HistoryResults, record: Record, load_mw: pd.Series) -> str:
    """Where the next bids are, with a warning if they leave the history's range."""
    known_mw = record.remaining_load_mw
    outside = (~load_mw.between(known_mw.min(), known_mw.max())).sum()
    return (
        f"`exports/next_bids.csv` has the bid for each of the {len(load_mw):,} next hours from "
        f'"{literal(model_name(found.chosen))}", fitted again on all hours, and every other '
        "model's bid beside it."
    ) + (
        f" **In {outside:,} of them the remaining load is outside the history's range.**"
        if outside
        else ""
    )


def history_findings(found: HistoryResults, currency: str) -> list[str]:
    """The finding on a real history, which goes before the others."""
    best, line = (found.scores.loc[name, "lmp_mae"] for name in (found.chosen, "straight_line"))
    return [
        f'On your history the most accurate rival model is "{literal(model_name(found.chosen))}", '
        f"which misses the held-out prices by {best:.2f} {literal(currency)}/MWh where a straight "
        f"line in the remaining load misses by {line:.2f}. The other findings, and every verdict "
        "on the paper, come from the simulated market."
    ]
