"""The paper's claims against our results.

A verdict rests on the three models as the authors ran them. A check gives each its stronger form.
"""

import pandas as pd

from flexbid.metrics import Comparison, diebold_mariano
from flexbid.report.claims import CONSISTENT_TOLERANCE, is_within
from flexbid.report.report import Report
from flexbid.report.wording import join_words
from flexbid.studies.inverse_bid.backtest import Validated, best_setting
from flexbid.studies.inverse_bid.periods import Period
from flexbid.studies.inverse_bid.reporting.labels import (
    PAPERS_PERIODS,
    STRONGER_FORMS,
    compared_days,
    model_name,
    title,
)
from flexbid.studies.inverse_bid.reporting.tables import papers_periods
from flexbid.studies.inverse_bid.results import Results
from flexbid.studies.inverse_bid.scores import TIE

# The paper's ranking, as the pairs of better and worse model that each model's place rests on.
_RANKING = {
    "inv": [("inv", "arx"), ("inv", "simple_inv")],
    "arx": [("inv", "arx"), ("arx", "simple_inv")],
    "simple_inv": [("inv", "simple_inv"), ("arx", "simple_inv")],
}
_HIGH_PENALTY = 0.4
_BETWEEN_PENALTIES = 0.2  # Halfway from the paper's L for December to its L for the other months.
_CLOSED = 0.05  # Our reading of "close to zero", as a share of the mean load.


def judge_claims(report: Report, history: pd.DataFrame, focus: Period, results: Results) -> None:
    """Give every claim its verdict and its check."""
    if not papers_periods(report):
        report.leave_untested("The test periods are not the paper's.")
        return
    _errors(report, results)
    _range_and_price(report, results)
    _settings(report, results)
    _bids(report, focus, results)
    _data(report, history)
    report.claim("water_heaters", untestable="The data holds no appliance's load.")


def _stronger(results: Results, better: str, worse: str, period: str) -> Comparison:
    return results.compare(STRONGER_FORMS[better], STRONGER_FORMS[worse], period)


def _errors(report: Report, results: Results) -> None:
    for period in PAPERS_PERIODS:
        scores = results.scores.loc[period]
        for model, pairs in _RANKING.items():
            ours, paper = scores.loc[model], report.published(f"{period}_{model}")
            strong = STRONGER_FORMS[model]
            note = f"{model_name(strong)} has a MAPE of {scores['mape'][strong]:.1%}."
            if not is_within(ours["mape"], paper["mape"], CONSISTENT_TOLERANCE):
                loads = [each["mae"] / each["mape"] for each in (ours, paper)]
                cause = (
                    "MAE over MAPE implies a load of {:.0f} kW here, and {:.0f} kW in the paper."
                )
                note = f"{cause.format(*loads)} {note}"
            report.claim(
                f"{period}_{model}",
                ours.to_dict(),
                holds=all(
                    (scores.loc[better] < scores.loc[worse]).all() for better, worse in pairs
                ),
                ordering=[_stronger(results, *pair, period) for pair in pairs],
                note=note,
            )


def _range_and_price(report: Report, results: Results) -> None:
    inv, regression = 100 * results.mape("inv"), 100 * results.mape("regression")
    control = f"A plain regression stays at or below {regression.max():.1f}%."
    paper = report.published("mape_range")
    outside = inv[~inv.between(paper["lowest"], paper["highest"])]
    note = "The paper's own tables run only from 14.6% to 19.5%."
    if len(outside):
        months = join_words(f"{title(period)} ({mape:.1f}%)" for period, mape in outside.items())
        note = f"On our rebuilt load it leaves the range in {months}. {note}"
    report.claim(
        "mape_range",
        {"lowest": inv.min(), "highest": inv.max()},
        holds=outside.empty,
        inconclusive=control if regression.max() <= inv.max() else "",
        check=None if regression.max() <= inv.max() else "stands",
        note=note,
    )
    mape = results.scores.loc["december", "mape"]
    report.claim(
        "price_not_main_driver",
        f"Simple Inv {mape['simple_inv']:.1%}, Inv {mape['inv']:.1%} (MAPE)",
        holds=mape["simple_inv"] > max(mape["inv"], mape["arx"], mape["naive"]),
        ordering=[_stronger(results, "inv", "simple_inv", "december")],
        note="We take this to hold if Simple Inv trails Inv, ARX and the load of two days before. "
        f"With hour indicators it has {mape['strong_simple_inv']:.1%}, which the check uses.",
    )


def _between_best(validated: Validated, first: pd.Series, second: pd.Series) -> list[Comparison]:
    """Compare the best of two sets of Inv's validation errors by day; nothing if one is empty."""
    if first.empty or second.empty:
        return []
    return [diebold_mariano(*(validated.inv_by_day[best_setting(s)] for s in (first, second)))]


def _settings(report: Report, results: Results) -> None:
    best = {period: best_setting(v.inv) for period, v in results.validated.items()}
    for period, (penalty, forgetting) in best.items():
        validated, paper = results.validated[period], report.published(f"{period}_settings")
        papers = validated.inv[validated.inv.index.isin([(paper["L"], paper["E"])])]
        others = validated.inv[(validated.inv - papers.min()).abs() > TIE * papers.min()]
        ours, theirs = (results.mape(model)[period] for model in ("validated_inv", "inv"))
        note = f"The choice rests on {report.params.validation.days} days of rebuilt load."
        if ours != theirs:
            note += (
                f" On the test days ours gives a MAPE of {ours:.1%}, and the paper's {theirs:.1%}."
            )
        if len(papers) and len(others) < len(validated.inv) - 1:
            note += " Another pair ties with the paper's, and of equals we take the smaller L."
        if forgetting == max(report.params.validation.forgetting):
            note += " Our E is the largest in the grid."
        report.claim(
            f"{period}_settings",
            {"L": penalty, "E": forgetting},
            ordering=_between_best(validated, papers, others),
            note=note,
        )

    ordering = []
    for period, validated in results.validated.items():
        is_low = validated.inv.index.get_level_values(0) < _BETWEEN_PENALTIES
        favoured = is_low if period == "december" else ~is_low
        ordering += _between_best(validated, validated.inv[favoured], validated.inv[~favoured])
    report.claim(
        "december_most_flexible",
        ", ".join(f"{title(period)} {penalty:g}" for period, (penalty, _) in best.items()),
        holds=best["december"][0] < min(best["september"][0], best["march"][0]),
        ordering=ordering,
        note=f"The check tests each month's best L below {_BETWEEN_PENALTIES:g} against the best "
        "of the rest. Most of the homes in the rebuilt load's shape never saw the price.",
    )

    december = results.validated["december"]
    errors, forgetting = december.inv, december.inv.index.get_level_values(1)
    moderate = errors[forgetting.isin([1, 2])]
    report.claim(
        "forgetting",
        ", ".join(f"E = {e:g}: {error:.1%}" for e, error in errors.groupby(level=1).min().items()),
        ordering=[
            *_between_best(december, moderate, errors[forgetting == 0]),
            *_between_best(december, moderate, errors[forgetting >= 3]),
        ],
        note="Each E is at its best L.",
    )


def _bids(report: Report, focus: Period, results: Results) -> None:
    widths = pd.concat(each.width_kw / each.mean_load_kw for each in results.validated.values())
    high = widths[widths.index.get_level_values(0) >= _HIGH_PENALTY]
    report.claim(
        "high_penalty",
        f"The room is {high.mean():.1%} of the mean load, and at most {high.max():.1%}",
        holds=bool(high.mean() < _CLOSED),
        note=f"The paper says zero or close to it, which we take as under {_CLOSED:.0%} on average "
        "over the months and the values of E. Ramps aside, step 1 puts the limits at the load's "
        "quantiles L and 1 - L, which meet at L = 0.5. That is the default grid's only such L.",
        untestable="" if len(high) else "The grid has no such L.",
    )
    rolled = results.tests["december"]
    means = [rolled.bids["inv"][day].utility_per_mwh.mean() for day in compared_days(focus)]
    missing = ""
    if len(focus.test_days) < 11:
        missing = "The test ends before 11 December."
    elif rolled.mean_width_kw("inv") < _CLOSED * rolled.measured_kw.mean():
        missing = "At this L the limits close, so the data does not fix the utility."
    report.claim(
        "utility_follows_price",
        f"{means[0]:.1f} against {means[-1]:.1f} USD/MWh",
        holds=means[0] > means[-1],
        note="This compares two days, as the paper does. It does not show a response to the price.",
        untestable=missing,
    )


def _data(report: Report, history: pd.DataFrame) -> None:
    price = history["price_per_mwh"]
    first, rest = price["2006-12-01":"2006-12-08"].std(), price["2006-12-09":"2006-12-31"].std()
    spreads = {"first_days": first, "rest": rest, "ratio": first / rest}
    report.claim("price_spread", spreads, holds=first > rest)

    sample = history.loc["2006-12-04":"2006-12-17"]
    links = sample.filter(["temperature_c", "dew_point_c"]).corrwith(sample["load_kw"])
    ours = "Correlation " + " and ".join(f"{value:.2f}" for value in links)
    report.claim("weather", ours, holds=(links < 0).all())

    september, december, march = (
        history.loc[month, "temperature_c"].mean() for month in ("2006-09", "2006-12", "2007-03")
    )
    report.claim(
        "december_colder",
        september - december,
        holds=december < min(september, march),
        note=f"Against March it is {march - december:.1f} °C.",
    )
