"""The sentences that released notebooks print below their figures and tables."""

import numpy as np
import pandas as pd

from flexbid.metrics import Interval, compare_runs
from flexbid.report.report import Report
from flexbid.report.wording import lead, literal
from flexbid.report.wording import limits as span
from flexbid.studies.equivalent_rival._summaries import (
    at_bids_made,
    by_seed,
    gain_percent,
    quiet_days,
    scores_at_bids_made,
    variant_gains,
)
from flexbid.studies.equivalent_rival.clearing import CONSUMER
from flexbid.studies.equivalent_rival.experiments.illustrations import congested_lines, past_hours
from flexbid.studies.equivalent_rival.experiments.trial import Trial
from flexbid.studies.equivalent_rival.reporting.labels import CONTROLS, MOST_PERCENT

# Consumer 4 of the paper's table 2, for the checks that start from its table 3.
_PAPERS_INTERCEPT, _PAPERS_SLOPE = 55.0, 0.5


def by_reading(readings: pd.DataFrame, stage: str, recipe: str = "published") -> pd.DataFrame:
    """The mean scores over seeds, with a row for each reading of the paper."""
    chosen = readings[(readings["recipe"] == recipe) & (readings["stage"] == stage)]
    return chosen.groupby("reading", sort=False).mean(numeric_only=True)


def is_above(first: pd.Series, second: pd.Series) -> bool:
    """Whether the first is significantly larger, paired by seed."""
    return lead(compare_runs(first, second)) == 1


def matching_controls(ours: pd.Series, surplus: pd.DataFrame) -> list[str]:
    """The names of the controls whose surplus by seed is not significantly below `ours`."""
    return [name for key, name in CONTROLS.items() if not is_above(ours, surplus[key])]


def plain_percent(interval: Interval, digits: int = 1) -> str:
    """The mean alone, as a percentage."""
    return percent(interval._replace(low=np.nan), digits)


def percent(interval: Interval, digits: int = 1) -> str:
    """A percentage with its 95% interval, as text."""
    if np.isnan(interval.mean):
        return "an undefined share"
    limits = span(interval, digits)
    return f"{interval.mean:z.{digits}f}%" + (f" (95% interval {limits})" if limits else "")


def implied_by_table3(report: Report, method: str) -> tuple[float, float]:
    """The bid and the surplus that the paper's own mean price and award imply."""
    lmp, award_mw = (report.published(f"{method}_outcome")[key] for key in ("lmp", "power_mw"))
    surplus = (_PAPERS_INTERCEPT - _PAPERS_SLOPE * award_mw / 2 - lmp) * award_mw
    return lmp + _PAPERS_SLOPE * award_mw, surplus


def misread_profit(report: Report, method: str) -> float:
    """The profit at the paper's mean price and award if the quadratic term is added, unhalved."""
    lmp, award_mw = (report.published(f"{method}_outcome")[key] for key in ("lmp", "power_mw"))
    return (_PAPERS_INTERCEPT + _PAPERS_SLOPE * award_mw - lmp) * award_mw


def _pair(errors: pd.Series | dict[str, float]) -> str:
    return f"{errors['power']:.2f}% for the award and {errors['lmp']:.2f}% for the price"


def q_learning(trials: list[Trial]) -> str:
    """How congested the past hours are, and how much the consumers buy."""
    lines = np.concatenate([congested_lines(trial) for trial in trials])
    buys = trials[0].market.players.side == CONSUMER
    load_mw = np.concatenate([past_hours(t, proposed=False).power_mw @ buys for t in trials])
    return (
        f"Over all seeds, {lines.min()} to {lines.max()} lines are at their limit in an hour, and "
        f"the consumers are awarded {load_mw.min():,.0f} to {load_mw.max():,.0f} MW in all."
    )


def accuracy(report: Report, errors: pd.DataFrame, stage: str) -> str:
    """One stage's errors, beside the paper's and the untrained rival's."""
    found = scores_at_bids_made(errors, "published", stage)
    mean, untrained = found.mean(), at_bids_made(errors, "untrained", stage).mean()
    text = (
        f"The {stage}'s mean MAPE is {_pair(mean)}. The paper has "
        f"{_pair(report.published(f'{stage}_error'))}, and an untrained rival has "
        f"{_pair(untrained)}. From seed to seed the award's MAPE runs from "
        f"{found['power'].min():.2f}% to {found['power'].max():.2f}%"
    )
    if found["correlation"].notna().any():
        text += (
            f", and the correlation with the real price from {found['correlation'].min():z.2f} to "
            f"{found['correlation'].max():z.2f}"
        )
    return f"{text}. {_at_limits(mean)}"


def _at_limits(mean: pd.Series) -> str:
    if mean["at_limit_percent"] == 0:
        return "The award is never at a limit, which would hide a model's error."
    if np.isnan(mean["power_off_limits"]):
        return "The award is always at a limit, which hides a model's error."
    return (
        f"In {mean['at_limit_percent']:.0f}% of hours the award is at a limit, which hides a "
        f"model's error; in the others its MAPE is {mean['power_off_limits']:.2f}%."
    )


def congestion(errors: pd.DataFrame, readings: pd.DataFrame) -> str:
    """Whether the congestion is lost by our choices, by the estimator or by the market's form."""
    kept = by_reading(readings, "estimator")["congestion_percent"]
    if kept.isna().any():
        return "No line is congested in this market."
    exact = scores_at_bids_made(errors, "improved", "estimator")["congestion_percent"].mean()
    within_text = kept[["printed", "no_flat_slopes", "zero_start"]]
    changed = kept.drop(within_text.index)
    verdict = (
        "**The loss of congestion appears to be the printed method's: neither of the open choices "
        "that we varied mends it.**"
        if within_text.max() <= MOST_PERCENT
        else "**How much congestion is kept depends on choices that the paper leaves open.**"
    )
    return (
        f"{verdict} The readings that follow the text keep at most {within_text.max():z.0f}% of "
        f"the congestion, and those that change the text {changed.min():z.0f}% to "
        f"{changed.max():z.0f}%. Exact inversion keeps {exact:.0f}% in the same equivalent market."
    )


def zero_start_accuracy(readings: pd.DataFrame) -> str:
    """The predictor's errors in the world where Q-learning has not learned."""
    published, untrained = (
        by_reading(readings, "predictor", recipe).loc["zero_start"]
        for recipe in ("published", "untrained")
    )
    return (
        f"If all values start at zero, the predictor's MAPE is {_pair(published)}, and an "
        f"untrained rival's {_pair(untrained)}. {_at_limits(published)}"
    )


def bidding(report: Report, outcomes: pd.DataFrame) -> str:
    """The method's gains over Q-learning, beside the paper's."""
    surplus, power = by_seed(outcomes), by_seed(outcomes, "power_mw")
    paper = report.published("gains")
    return (
        "Against Q-learning, the proposed bids change the award by "
        f"{percent(gain_percent(power['proposed'], power['q_learning']))} and the surplus by "
        f"{percent(gain_percent(surplus['proposed'], surplus['q_learning']))}. The paper has "
        f"{paper['power']}% and {paper['profit']}%. Both figures depend on choices about "
        "Q-learning that the paper leaves open, and that we vary below."
    )


def forecast_error(forecasts: pd.DataFrame, currency: str) -> str:
    """What the largest forecast error does to the surplus."""
    surplus = forecasts[forecasts["recipe"] == "published"].groupby("case")["surplus"].mean()
    return (
        f"With the paper's method the surplus is {surplus['A']:,.2f} {literal(currency)}/h in "
        f"case A and {surplus['C']:,.2f} in case C."
    )


def adaptation(days: pd.DataFrame, change_days: tuple[int, ...]) -> str:
    """How often the alarm sounds when rivals have not changed."""
    alarms = quiet_days(days, change_days).groupby("recipe")["alarm"].mean()
    if alarms.empty:
        return "Every day of this run is a day of change or the day after one."
    return (
        f"The alarm that triggers retraining sounds on {alarms['published']:.0%} of the days on "
        "which rivals have not just changed strategy; with exact inversion, "
        f"{alarms['improved']:.0%}."
    )


def change_days(days: pd.DataFrame, change_days: tuple[int, ...]) -> str:
    """Whether a change of strategy raises the published model's error, as the paper has it."""
    error = days[days["recipe"] == "published"].groupby("day")["lmp"].mean()
    moves = {day: error[[day - 1, day]] for day in change_days if {day - 1, day} <= {*error.index}}
    lines = [
        f"On day {day} the networks' error in the price goes from {pair.iloc[0]:.2f}% to "
        f"{pair.iloc[1]:.2f}%."
        for day, pair in moves.items()
    ]
    if any(pair.iloc[1] < pair.iloc[0] for pair in moves.values()):
        lines.append(
            "In the paper a change raises the error. It can also lower it, where the estimator is "
            "biased and the rivals move the price towards its estimate."
        )
    return " ".join(lines)


def q_learning_variants(outcomes: pd.DataFrame, variants: pd.DataFrame) -> str:
    """The range of the method's gain over the variants of Q-learning."""
    gains = variant_gains(outcomes, variants)["mean"]
    plain, tried = (gains.xs(key) for key in (False, True))
    return (
        f"The gain over Q-learning is {tried.min():z.1f}% to {tried.max():z.1f}% if it tries each "
        f"bid first, and {plain.min():z.1f}% to {plain.max():z.1f}% if its values start at zero, "
        "depending on the range of its bids."
    )


def arithmetic_errata(report: Report) -> str:
    """The errata that follow from the paper's printed numbers alone."""
    (bid, surplus), (_, q_surplus) = (
        implied_by_table3(report, method) for method in ("proposed", "q_learning")
    )
    profit, learned = report.published("profit"), report.published("q_learning_profit")
    gains, errors = report.published("gains"), report.published("predictor_error")
    misread, q_misread = (misread_profit(report, key) for key in ("proposed", "q_learning"))
    return (
        f"- At table 3's mean price and award, utility less payment is {surplus:.1f} USD/h for the "
        f"proposed method and {q_surplus:.1f} for Q-learning. The table prints {profit:,.0f} and "
        f"{learned['3000']:,}. The proposed method's row implies a mean bid of {bid:.2f} USD/MWh, "
        "and the true intercept in table 2 is 55.\n"
        "- The printed profits may come from adding the utility's quadratic term, unhalved, where "
        f"it should be subtracted. That gives {misread:,.0f} and {q_misread:,.0f}, and would "
        "reward a larger award at almost any price.\n"
        f"- The gain in profit is {gains['profit']}% in section 6.2 and "
        f"{report.published('gain_in_conclusion')}% in the conclusion. Table 4 gives "
        f"{100 * (profit / learned['8000'] - 1):.1f}% over the longest Q-learning run, where the "
        f"text has {gains['profit_over_longest_run']}%, as a share of the method's profit.\n"
        f"- Figure 11's thresholds are below the predictor's reported errors of {_pair(errors)}, "
        "yet the text has the error under them on most days."
    )
