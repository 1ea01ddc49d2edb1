"""The report's sentences that depend on the results."""

import numpy as np
import pandas as pd

from flexbid.report._tally import tally
from flexbid.report.report import Report
from flexbid.report.wording import compared, lead
from flexbid.studies.inverse_bid.backtest import best_setting
from flexbid.studies.inverse_bid.datasets.rebuild import DISTANCE_FROM_PAPER, SIMPLE_INV_IN_PAPER
from flexbid.studies.inverse_bid.periods import Period
from flexbid.studies.inverse_bid.price_response import LOW_PENALTY
from flexbid.studies.inverse_bid.reporting.labels import compared_days
from flexbid.studies.inverse_bid.reporting.tables import papers_periods
from flexbid.studies.inverse_bid.results import Results

_FOUND = 0.05  # A smaller response, as a share of the mean load, counts as none.
_DEPARTURE = " Both rest on a Simple Inv that departs from the text, on the evidence of figure 3."


def _against(results: Results, first: str, second: str, subject: str, rival: str) -> str:
    """Set two models against each other over all test days."""
    errors = results.daily.mean()
    figures = f"{errors[first]:.1%} against {errors[second]:.1%} (MAPE over all test days)"
    return compared(subject, rival, results.compare(first, second), figures)


def rebuilding(report: Report) -> str:
    """Say how the load was rebuilt, and how far it is from the paper's."""
    if report.data["load"].provenance != "reconstructed":
        return "The section on data quality, at the end, says what was read and what is missing."
    far = DISTANCE_FROM_PAPER
    return (
        "The paper's load, that of 27 homes on a real-time price in the Olympic Peninsula Project, "
        "is not public. We rebuild it: the hourly shape of all the project's homes, scaled each "
        "day to that group's measured energy. Meters drop out over the winter, so each day's "
        "energy is scaled to a constant number of them. The price is read back from the colours "
        "of a published heat map.\n\n"
        "Our copy of the paper has no images, but we hold two weeks of December as values that "
        "were read off the authors' figures. There **the rebuilt load is "
        f"{far['load_mape']:.1%} (MAPE) from the paper's**, with a correlation of "
        f"{far['load_correlation']:.2f}, and the price is {far['price_mae']:.1f} USD/MWh off on "
        "average. That distance is near the errors being ranked, so a verdict here is about this "
        "rebuilt load. Most of the homes in its shape never saw the price, which can hide a "
        "response to it. It also leaks a little: a day's scale factor "
        "depends on its afternoon, so a model that reads the morning's load sees a trace of that."
    )


def evidence_on_simple_inv() -> str:
    """Say what the authors' figure 3 shows of how they ran Simple Inv."""
    seen = SIMPLE_INV_IN_PAPER
    day, week = seen["on_edges_by_days"].values()
    return (
        f"We hold Simple Inv's forecasts for {seen['hours']} hours as read off the authors' "
        "figure 3, though not the image. "
        f"Their correlation with the load is {seen['correlation']:.2f}, so they do not follow the "
        f"hours of the day. They also move in equal steps, and {day} of them lie within 1 kW of "
        "the edge of a block if the limits are the lowest and highest load of the 24 hours before "
        f"the gate. With the last week's extremes, {week} do."
    )


def matches(report: Report, results: Results) -> str:
    """Count the errors of tables I and II that we get, and say whether the models rank as there."""
    if not _is_comparable(report):
        return ""
    rows = [row for row in report.numbers if row["where"].startswith("Table")]
    count, chosen = tally(rows), [row for row in rows if row["role"] == "identifies"]
    by_model = results.scores.unstack("model").stack(0, future_stack=True)
    is_ranked = (by_model["inv"] < by_model["arx"]) & (by_model["arx"] < by_model["simple_inv"])
    return (
        f"Of the {len(rows)} errors in tables I and II, {len(chosen)} chose ARX's lags. Of the "
        f"other {count.printed} we get {count.within_25} within 25% and {count.within_10} within "
        f"10%. The models rank as in the paper in {is_ranked.groupby('period').all().sum()} of "
        f"the {len(results.tests)} months, by all three measures."
        + _DEPARTURE
        * (not report.params.published.simple_inv_by_hour)
    )


def _is_comparable(report: Report) -> bool:
    return bool(papers_periods(report)) and report.data["load"].provenance == "reconstructed"


def improved(results: Results) -> str:
    """Set Inv+ against the regression that knows as much."""
    subject = "Our Inv+, a load forecast written as a bid,"
    rival = "a regression with the same information"
    return _against(results, "inv_plus", "strong_regression", subject, rival)


def real_response(responses: pd.DataFrame) -> str:
    """Judge the largest response that Inv's bids imply, from `tables.real_responses`."""
    period = responses.iloc[:, 0].abs().idxmax()
    implied, _, slope, low, high = responses.loc[period]
    if np.isnan(slope):
        return "The price varies too little for a response to it to be measured."
    if round(implied) == 0:
        return "Inv's bids buy almost the same load when every price is much higher."
    if low <= implied <= high:
        verdict = "that a regression also finds"
    else:
        verdict = "that a regression does not find" if low <= 0 <= high else "unlike a regression's"
    return (
        f"Inv's bids for {period} imply a price response {verdict}: at much higher prices they "
        f"change the load by {implied:+.0f} kW, where the regression gives {slope:+.1f} "
        f"± {(high - low) / 2:.1f} kW."
    )


def planted_response(planted: pd.DataFrame) -> str:
    """Say whether Inv or the regression comes closer to the planted responses."""
    truth = planted.index.get_level_values("planted").to_numpy(float)
    errors = planted[["inv", "regression"]].sub(truth, axis=0).abs().groupby("period").mean()
    inv, regression = errors["inv"], errors["regression"]
    verdict = "better" if inv.mean() < regression.mean() else "worse"
    size = f"{inv.max():.0%} of the mean load"
    if len(inv) > 1:  # One period can make the whole of a mean.
        size = f"{inv.min():.0%} to {size}, depending on the period"
    return (
        f"On average Inv measures a planted, synthetic price response {verdict} than a regression "
        f"does: it is off by {size}, and the regression by at most {regression.max():.0%}."
    )


def no_response(planted: pd.DataFrame) -> str:
    """Say whether Inv finds a response where none was planted."""
    if 0 not in planted.index.get_level_values("planted"):
        return ""
    found = planted.xs(0, level="planted")
    chosen, low = found["inv"].abs(), found["inv_low_penalty"].max()
    if chosen.max() <= _FOUND < low:
        return (
            "Inv invents a price response if its penalty L is too low: on shuffled prices, which "
            f"the load cannot have answered, it finds up to {low:.0%} of the mean load at "
            f"L = {LOW_PENALTY:g}."
        )
    verdict = "can invent a" if chosen.max() > _FOUND else "invents next to no"
    size = f"{chosen.max():.0%} of the mean load"
    if len(chosen) > 1:
        size = f"from {chosen.min():.0%} to {size}, depending on the period"
    return (
        f"Inv {verdict} price response: on shuffled prices, which the load cannot have answered, "
        f"it finds {size}, with one shuffle for each."
    )


def findings(report: Report, results: Results, planted: pd.DataFrame | None = None) -> list[str]:
    """Return the report's findings, the most important first."""
    validated = "Inv, with its settings validated on our load,"
    regression = "a ridge regression on the weather and the latest load"
    lines = [
        matches(report, results),
        _against(results, "validated_inv", "strong_arx", validated, "an ARX with hour indicators"),
        _against(results, "validated_inv", "strong_regression", "The same Inv", regression),
        "" if planted is None or planted.empty else no_response(planted),
    ]
    return [line for line in lines if line]


def conclusion(report: Report, results: Results) -> str:
    """Say in one sentence whether the bid's lead survives a stronger benchmark."""
    words = {-1: "beats", 0: "does not clearly beat", 1: "loses to"}
    published = lead(results.compare("inv", "arx"))
    strong = lead(results.compare("validated_inv", "strong_arx"))
    answer = "Yes" if strong < 0 else "Only against a weak rival" if published < 0 else "No"
    link = "and" if published == strong else "but"
    sentence = (
        f"the bid {words[published]} our reading of the paper's time-series forecast, {link} "
        f"{words[strong]} one that knows the hour of the day."
    )
    if _is_comparable(report):
        return f"{answer}: {sentence}"
    return f"On this data, which is not the paper's, {sentence}"


def versus_utility(results: Results, period: Period) -> str:
    """Say how our figure 4 compares with the paper's."""
    bids = results.tests[period.name].bids["inv"]
    means = [bids[day].utility_per_mwh.mean() for day in compared_days(period)]
    if means[0] > means[-1]:
        return "As in the paper, the utility is higher on the first of the two days."
    return "Unlike the paper's, the utility is not higher on the first of the two days."


def versus_validation(results: Results, period: str) -> str:
    """Say how our figure 2 compares with the paper's."""
    penalty, forgetting = best_setting(results.validated[period].inv)
    return (
        f"Our error is lowest at L = {penalty:g} and E = {forgetting:g}. The paper's is lowest at "
        "L = 0.1 and E = 1, in December."
    )
