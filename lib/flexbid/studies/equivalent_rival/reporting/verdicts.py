"""Each claim of `claims.yaml`: its verdict in the authors' set-up, and its check."""

from itertools import pairwise

import numpy as np
import pandas as pd

from flexbid.metrics import compare_runs
from flexbid.report.claims import check_of, over_seeds
from flexbid.report.report import Report
from flexbid.report.wording import compared, join_words
from flexbid.studies.equivalent_rival._summaries import (
    at_bids_made,
    by_seed,
    gain_percent,
    gains_by_seed,
    quiet_days,
    scores_at_bids_made,
    within_thresholds,
)
from flexbid.studies.equivalent_rival.clearing import CONSUMER
from flexbid.studies.equivalent_rival.experiments.accuracy import compare, scores
from flexbid.studies.equivalent_rival.experiments.bidding import price_reach_percent
from flexbid.studies.equivalent_rival.experiments.illustrations import congested_lines, past_hours
from flexbid.studies.equivalent_rival.experiments.trial import Trial
from flexbid.studies.equivalent_rival.params import MarketParams, Params
from flexbid.studies.equivalent_rival.reporting.labels import (
    CONTROLS,
    MARKET_DATA,
    MOST_PERCENT,
    RECIPES,
)
from flexbid.studies.equivalent_rival.results import Results

_SAME_PRICE_PERCENT = 2
_ROUNDING = 1e-6
_ERRORS = ["power", "lmp"]


def is_papers_market(report: Report) -> bool:
    """Whether the simulated market is the paper's, so that its claims apply."""
    own_data = any(report.data[name].provenance == "user" for name in MARKET_DATA)
    return not own_data and report.params.market == MarketParams()


def judge(report: Report, results: Results, five_bus: Trial, checks: Results | None = None) -> None:
    """Give every claim its verdict from `results`, and its check from `checks` if they differ."""
    if not is_papers_market(report):
        report.leave_untested("The aggregator, the wind or the load is not the paper's.")
        return
    checks = checks or results
    _judge_markets(report, results, five_bus)
    _judge_networks(report, results)
    _judge_forecast_error(report, results.forecasts)
    _judge_table3(report, results)
    _judge_figure10(report, results, checks)
    _judge_gains(report, results, checks)
    _judge_q_learning(report, results, checks)
    _judge_adaptation(report, results.days)


def _within_range(paper: dict[str, float], found: pd.DataFrame) -> str:
    inside = sum(found[key].min() <= value <= found[key].max() for key, value in paper.items())
    return (
        f"The paper prints one run, and our range over seeds holds {inside} of its {len(paper)} "
        "numbers."
    )


def _judge_markets(report: Report, results: Results, five_bus: Trial) -> None:
    found = scores(five_bus.market.aggregator, *compare(five_bus, "published", "estimator"))
    report.claim(
        "five_bus",
        f"MAPE {found['power']:.1f}% for the award and {found['all_lmp']:.1f}% for the prices",
        untestable="The text gives none of the example's numbers, so ours are made up.",
    )
    lines = np.concatenate([congested_lines(trial) for trial in results.trials])
    ours = f"{lines.min()} to {lines.max()} lines at their limit in an hour"
    report.claim("congestion", ours, holds=bool(lines.any()))
    buys = results.trials[0].market.players.side == CONSUMER
    load_mw = [past_hours(trial, proposed=False).power_mw @ buys for trial in results.trials]
    report.claim(
        "largest_load",
        float(report.data["consumers"].frame["max_mw"].sum()),
        note=f"They are awarded {np.min(load_mw):,.0f} to {np.max(load_mw):,.0f} MW in an hour.",
    )
    published, exact = (
        scores_at_bids_made(results.errors, recipe, "estimator") for recipe in RECIPES
    )
    kept = published["congestion_percent"]
    report.claim(
        "equivalent_congestion",
        f"{kept.mean():z.0f}% of the differences between buses' prices",
        ordering=[compare_runs(MOST_PERCENT, kept)],
        note=f"Prices spread {published['spread'].mean():.1f} USD/MWh across buses, and the real "
        f"ones {published['real_spread'].mean():.1f}. Exact inversion in the same equivalent "
        f"market keeps {exact['congestion_percent'].mean():.0f}%. The result rests on how we "
        "read step 2; see 'Where the congestion goes'.",
    )


def _judge_networks(report: Report, results: Results) -> None:
    line = results.references.query("recipe == 'straight_line'")[_ERRORS].mean()
    for stage in ("estimator", "predictor"):
        found, untrained = (
            at_bids_made(results.errors, recipe, stage)[_ERRORS]
            for recipe in ("published", "untrained")
        )
        tests = [compare_runs(found[key], untrained[key]) for key in _ERRORS]
        figures = f"{found['lmp'].mean():.2f}% against {untrained['lmp'].mean():.2f}% in the price"
        paper = report.published(f"{stage}_error")
        note = (
            f"{_within_range(paper, found)} "
            f"The award's error is {found['power'].mean() / found['lmp'].mean():.1f} times the "
            "price's, a ratio that the demand curve fixes unless the award is at a limit; the "
            f"paper has {paper['power'] / paper['lmp']:.1f}. "
            + compared(f"The {stage}", "an untrained rival", tests[-1], figures)
        )
        check = check_of(tests)  # Not as an `ordering`, on which the verdict would rest too.
        if stage == "estimator":
            usual = results.references.query("recipe == 'mean_price'")["lmp"]
            check = check_of([*tests, compare_runs(found["lmp"], usual)])
            note += f" The mean past price has {usual.mean():.2f}%."
        else:
            estimated = at_bids_made(results.errors, "published", "estimator")["lmp"].mean()
            note = (
                f"The predictor's price error is {found['lmp'].mean() / estimated:.2f} times the "
                f"estimator's, and {paper['lmp'] / report.published('estimator_error')['lmp']:.2f} "
                f"times in the paper, which does not say when it stops training. {note}"
            )
            if check != "reversed" and (line <= found.mean()).all():
                check = "control does as well"
                note += f" A linear fit of the price to the load has {line['lmp']:.2f}%."
        report.claim(f"{stage}_error", **over_seeds(found), check=check, note=note)


def _judge_forecast_error(report: Report, forecasts: pd.DataFrame) -> None:
    published = forecasts[forecasts["recipe"] == "published"].set_index("case")
    means, cases = published.groupby("case")[_ERRORS].mean(), report.published("forecast_error")
    report.claim(
        "forecast_error",
        means.loc[list(cases), ["lmp", "power"]].to_dict("index"),  # In Table 5's order.
        by_seed=[rows[_ERRORS].to_dict("index") for _, rows in published.groupby("seed")],
        ordering=[
            compare_runs(published.loc[[less], key], published.loc[[more], key])
            for key in _ERRORS
            for less, more in pairwise(means.index)
        ],
        note="Each case adds to the predictor's own error, and so shares its gap to the paper. "
        f"From case A to C the price's error moves by {means['lmp'].diff().sum():+.2f} points, and "
        f"by {cases['C']['lmp'] - report.published('predictor_error')['lmp']:+.2f} in the paper.",
    )


def _truthful_does_as_well(ours: pd.Series, outcomes: pd.DataFrame) -> str:
    as_much = by_seed(outcomes, "profit")["truthful"].mean() >= ours.mean() - _ROUNDING
    return "A truthful bid, with no model, earns as much of this profit." if as_much else ""


def _judge_table3(report: Report, results: Results) -> None:
    profit = by_seed(results.outcomes, "profit")["proposed"]
    control = _truthful_does_as_well(profit, results.outcomes)
    means = results.outcomes.groupby(["method", "seed"])[["lmp", "power_mw"]].mean()
    note = "The price hardly depends on the bid, so it confirms the market and not the bidding."
    report.claim("proposed_outcome", **over_seeds(means.loc["proposed"]), note=note)
    report.claim("q_learning_outcome", **over_seeds(means.loc["q_learning"]), note=note)
    report.claim(
        "profit",
        **over_seeds(profit),
        note="It follows from the price, the award and the formula that we identified, so it is a "
        "weak test. Utility less payment is "
        f"{by_seed(results.outcomes)['proposed'].mean():,.0f} USD.",
        inconclusive=control,
    )
    gain = 100 * (report.published("profit") / report.published("q_learning_profit")["3000"] - 1)
    report.claim("gain_in_conclusion", gain, note="Ours is the gain that the printed profits give.")


def _judge_figure10(report: Report, results: Results, checks: Results) -> None:
    lmp = by_seed(results.outcomes, "lmp")
    change = gain_percent(lmp["proposed"], lmp["q_learning"]).mean
    reach = float(np.mean([price_reach_percent(trial) for trial in results.trials]))
    report.claim(
        "same_price",
        f"{change:+.2f}%",
        holds=abs(change) <= _SAME_PRICE_PERCENT,
        inconclusive=f"Any bid would pass: none moves the price by more than {reach:.1f}%."
        if reach <= _SAME_PRICE_PERCENT
        else "",
    )
    no_less, checked = (_no_less_than_q_learning(each.outcomes) for each in (results, checks))
    profit = by_seed(results.outcomes, "profit")["proposed"]
    report.claim(
        "never_worse",
        f"award in {no_less['power_mw'].mean():.0%} of hours, profit in "
        f"{no_less['profit'].mean():.0%}",
        holds=bool(no_less.all(axis=None)),
        note=f"In the checks, with true surplus, it holds in {checked.all(axis=1).mean():.0%} of "
        "hours.",
        inconclusive=_truthful_does_as_well(profit, results.outcomes),
    )


def _no_less_than_q_learning(outcomes: pd.DataFrame) -> pd.DataFrame:
    hourly = outcomes.set_index(["method", "seed", "hour"])[["power_mw", "profit"]]
    return hourly.loc["proposed"] >= hourly.loc["q_learning"] - _ROUNDING


def _runs(results: Results) -> dict[str, str]:
    """The method's key for each length of Q-learning, from the shortest to the longest."""
    return {str(n): f"q_learning_{n}" for n in sorted(results.trials[0].learned)}


def _in_case_c(results: Results, column: str) -> pd.Series:
    return results.forecasts.pivot_table(column, "seed", ["recipe", "case"])["published", "C"]


def _judge_gains(report: Report, results: Results, checks: Results) -> None:
    profit, power = (by_seed(results.outcomes, column) for column in ("profit", "power_mw"))
    surplus, runs = by_seed(checks.outcomes), list(_runs(results).values())
    profit_c, surplus_c = _in_case_c(results, "profit"), _in_case_c(checks, "surplus")
    gains = pd.DataFrame(
        {
            "power": gains_by_seed(power["proposed"], power["q_learning"]),
            "profit": gains_by_seed(profit["proposed"], profit["q_learning"]),
            # The paper gives this one as a share of the method's profit.
            "profit_over_longest_run": -gains_by_seed(profit[runs[-1]], profit["proposed"]),
            "profit_in_case_c": gains_by_seed(profit_c, profit["q_learning"]),
        }
    )

    def checked(our_profit: pd.Series, our_surplus: pd.Series, baselines: list[str]) -> dict:
        """The arguments of `Report.claim` for the check of a gain."""
        as_good = [v for k, v in CONTROLS.items() if surplus[k].mean() >= our_surplus.mean()]
        in_surplus = f" In surplus, the method earns no more than {join_words(as_good)}."
        control = _truthful_does_as_well(our_profit, results.outcomes) + in_surplus * bool(as_good)
        tests = [compare_runs(surplus[key], our_surplus) for key in baselines]
        return {"ordering": tests, "inconclusive": control}

    def in_checks(our_surplus: pd.Series) -> str:
        gain = gain_percent(our_surplus, surplus["q_learning"]).mean
        return f"In the checks, the gain in surplus over Q-learning is {gain:z.1f}%."

    report.claim(
        "beats_q_learning",
        f"{gain_percent(profit['proposed'], profit[runs[-1]]).mean:+.1f}% in profit",
        holds=bool(profit["proposed"].mean() > profit[runs].mean().max()),
        note=in_checks(surplus["proposed"]),
        **checked(profit["proposed"], surplus["proposed"], runs),
    )
    paper = report.published("gains")
    report.claim(
        "gains",
        **over_seeds(gains),
        holds=bool((gains.mean() > 0).all()),
        note=f"{_within_range(paper, gains)} The largest forecast error takes "
        f"{(gains['profit'] - gains['profit_in_case_c']).mean():z.1f} points off our gain, and "
        f"{paper['profit'] - paper['profit_in_case_c']:.1f} off the paper's.",
        **checked(profit["proposed"], surplus["proposed"], ["q_learning"]),
    )
    report.claim(
        "gain_survives_error",
        f"{gains['profit_in_case_c'].mean():+.1f}%",
        holds=bool(profit_c.mean() > profit["q_learning"].mean()),
        note=in_checks(surplus_c),
        **checked(profit_c, surplus_c, ["q_learning"]),
    )


def _judge_q_learning(report: Report, results: Results, checks: Results) -> None:
    runs = _runs(results)
    profit = by_seed(results.outcomes, "profit")[list(runs.values())].set_axis(list(runs), axis=1)
    surplus = by_seed(checks.outcomes)[list(runs.values())]
    is_papers = runs.keys() == report.published("q_learning_profit").keys()
    report.claim(
        "q_learning_profit",
        **over_seeds(profit),
        untestable="" if is_papers else "The numbers of iterations are not the paper's.",
    )
    report.claim(
        "q_learning_improves",
        f"{join_words(map('{:,.0f}'.format, profit.mean()))} USD/h",
        holds=bool((np.diff(profit.mean()) > 0).all()),
        ordering=[compare_runs(surplus[less], surplus[more]) for less, more in pairwise(surplus)],
        note="The rise in table 4 is what led us to a learner that starts at zero, so it is a weak "
        "test. The checks' Q-learning earns "
        f"{join_words(map('{:,.1f}'.format, surplus.mean()))} USD/h of surplus.",
    )


def _judge_adaptation(report: Report, days: pd.DataFrame) -> None:
    params = report.params.adaptation
    quiet = quiet_days(days, params.change_days)
    alarms = quiet.groupby("recipe")["alarm"].mean().reindex(list(RECIPES))
    within = within_thresholds(days, params)
    calm = within[within.index.isin(quiet["day"])]
    noticed = ~within[within.index.isin(params.change_days)]
    rise = days[days["recipe"] == "published"].groupby("day")["lmp"].mean().diff()
    falls = [day for day in noticed.index if rise[day] < 0]
    report.claim(
        "adaptation",
        f"mean errors within both on {calm.sum()} of {len(calm)} quiet days, and above one on "
        f"{noticed.sum()} of {len(noticed)} days of change",
        holds=bool(calm.all() and noticed.all()),
        note="The paper does not say how the rivals change. "
        + f"Our change on day {join_words(falls)} moves the price towards the networks' estimate, "
        "and lowers their error. "
        * bool(falls)
        + f"In single runs the alarm sounds on {alarms['published']:.0%} of quiet days, and on "
        f"{alarms['improved']:.0%} with exact inversion. Only the predictor is retrained, so "
        "the estimator's error stays.",
        untestable="" if params == Params().adaptation else "The run is not set as in the paper.",
    )
