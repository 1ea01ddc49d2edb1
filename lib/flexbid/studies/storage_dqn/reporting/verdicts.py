"""The paper's claims against our results.

Every ordering is tested over the seeds: `compare_runs(a, b)` is for a claim that a is below b.
"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import skew

from flexbid.metrics import compare_runs
from flexbid.report.claims import over_seeds
from flexbid.report.report import Report
from flexbid.report.wording import compared, lead, money
from flexbid.studies.storage_dqn.market import Market
from flexbid.studies.storage_dqn.optimum import best_response
from flexbid.studies.storage_dqn.reporting import labels, tables
from flexbid.studies.storage_dqn.results import Results, mean_accounts, mean_ratio, returns_in_money
from flexbid.studies.storage_dqn.settlement import settle

_CLOSE = 0.1  # What "within 10%" in a claim's wording allows.


def judge(report: Report, results: Results) -> None:
    """Give each claim of `claims.yaml` its verdict and its check."""
    if not tables.is_papers_case(report):
        report.leave_untested("The customers, tariffs or length of the year are not the paper's.")
        return
    _load_shapes(report, results.measured.market)
    _dear_months(report, report.data["price"].frame.iloc[:, 0])
    _learning(report, results)
    _behaviour(report, results)
    _optimality(report, results)
    by_seed = pd.DataFrame([tables.items(each.accounts) for each in results.outcomes["published"]])
    _amounts(report, results, by_seed)
    _orderings(report, results, by_seed)


def _cycling_control(cycling: Any, ours: Any, figures: str) -> dict[str, Any]:
    """A claim's sentence on blind cycling: a note if the agents clearly beat it, else a control."""
    test = compare_runs(cycling, ours)
    first = "Cycling every two hours, with no learning,"
    sentence = compared(first, "the agents", test, figures, more_is_better=True)
    return {"note" if lead(test) < 0 else "inconclusive": sentence}


def _load_shapes(report: Report, market: Market) -> None:
    factory, office = (np.nanmean(market.day_table(s.load_kw), axis=0) for s in market.sites)
    dip = factory[11:14].min() / min(factory[8:12].max(), factory[13:18].max())
    rise = office[9:18].mean() / np.delete(office, range(9, 18)).mean()
    report.claim(
        "load_shapes",
        f"The factory falls to {dip:.0%} of its lower hump at noon, and the office uses "
        f"{rise:.1f} times as much from 09:00 to 18:00",
        holds=bool(dip < 1 < rise),
        note="The paper's two loads are not public, so these are other sites'.",
    )


def _dear_months(report: Report, price: pd.Series) -> None:
    years = tables.dear_months(price)
    if years.empty:
        report.claim("dear_months", untestable="The prices cover no whole year.")
        return
    dear, other = years.iloc[:, 0], years.iloc[:, 1]
    exceptions = ", ".join(years.index[dear <= other]) or "none"
    report.claim(
        "dear_months",
        f"In {(dear > other).sum()} of {len(years)} years; on average {dear.mean():.1f} against "
        f"{other.mean():.1f} KRW/kWh",
        ordering=[compare_runs(other, dear)],
        note=f"The paper names no year, so the test is over years. The exceptions: {exceptions}.",
    )


def _learning(report: Report, results: Results) -> None:
    def tenths(of: str) -> np.ndarray:
        """The mean total reward in each tenth of training. Shape (10, seeds)."""
        total = returns_in_money(results.market, results.published, of).sum(axis=-1)
        edges = np.linspace(0, total.shape[1], 11)
        spans = zip(np.floor(edges[:-1]).astype(int), np.ceil(edges[1:]).astype(int), strict=True)
        return np.array([total[:, start:end].mean(axis=1) for start, end in spans])

    ours = tenths("returns")
    late, rival, cycling = (
        each[-2:].mean(axis=0)
        for each in (ours, tenths("baseline_returns"), tenths("churn_returns"))
    )
    report.claim(
        "higher_return",
        f"{late.mean():,.0f} against {rival.mean():,.0f} KRW a day",
        ordering=[compare_runs(rival, late)],
        **_cycling_control(cycling, late, f"{cycling.mean():,.0f} KRW a day"),
    )
    # The seventh tenth is the paper's episodes 300 to 350, and the eighth its 350 to 400.
    by_seed = (ours[-1] - ours[[6, 7]]) / abs(ours[-1].mean())
    changes = by_seed.mean(axis=1)
    closer = np.abs(changes).argmin()
    report.claim(
        "convergence",
        f"Still to come: {changes[0]:+.0%} of the final reward, and {changes[1]:+.0%} a tenth of "
        "training later",
        ordering=[
            compare_runs(ours[0], ours[-1]),
            compare_runs(by_seed[closer] * np.sign(changes[closer]), _CLOSE),
        ],
        check="not checked",
        note="We chose these two tenths knowing the curve. Our learning rate falls to zero, which "
        "would settle any curve, and the paper's exploration goes on falling until episode 330.",
    )


def _behaviour(report: Report, results: Results) -> None:
    market, outcomes = results.market, results.outcomes["published"]
    by_seed = pd.DataFrame([tables.behaviour(market, each.year).unstack() for each in outcomes])
    cycles, charging = by_seed["off_peak_cycles"], by_seed["peak_charging"]
    report.claim(
        "off_peak_cycling",
        f"At least {cycles.mean().min():.1f} a day",
        ordering=[compare_runs(1, each) for _, each in cycles.items()],
    )
    report.claim(
        "peak_restraint",
        ", ".join(f"{name} {share:.0%} as often" for name, share in charging.mean().items()),
        ordering=[compare_runs(each, 0.5) for _, each in charging.items()],
        note="A cycle within the dearest hours earns its incentive and loses little on the bill. "
        "So a battery waits only where the peak rate is far above the others, as the industrial "
        "tariff's is.",
    )
    offers = [(each.year.ratio[0] * market.price_per_kwh)[market.known] for each in outcomes]
    skewness = np.array([skew(each) for each in offers])
    ratios = np.array([mean_ratio(market, [each]) for each in outcomes])
    report.claim(
        "low_incentives",
        f"Skewness {skewness.mean():.2f}, mean ratio {ratios.mean():.2f}",
        ordering=[compare_runs(0, skewness), compare_runs(ratios, market.ratios.mean())],
        note=f"The market price itself has a skewness of "
        f"{skew(market.price_per_kwh[market.known]):.2f}.",
    )


def _optimality(report: Report, results: Results) -> None:
    shares = results.shares_of_rivals()
    report.claim(
        "optimal_decisions",
        ", ".join(f"{name} {value:.0%}" for name, value in shares.mean().items()),
        ordering=[compare_runs(1 - _CLOSE, by_seed) for _, by_seed in shares.items()],
        note=f"Against perfect foresight, which no policy can attain, the customers reach "
        f"{results.joint_share('published'):.0%}.",
    )


def _amounts(report: Report, results: Results, by_seed: pd.DataFrame) -> None:
    market, outcomes = results.market, results.outcomes["published"]
    printed, ratios = tables.printed_items(report), [mean_ratio(market, [o]) for o in outcomes]
    incentives = printed.xs("incentive", level=1).sum()
    offers = (
        f"Our aggregator's mean ratio is {min(ratios):.2f} to {max(ratios):.2f} by seed, and the "
        f"printed sums imply {incentives / (incentives + printed['aggregator', 'profit']):.2f}."
    )
    year = f"The paper names no year, and this run has the prices of {labels.period(market)}."
    most = settle(market, best_response(market, market.all_hours, 0))["bill_saving"]
    misprint = (
        "We take the misprint's lower reading, since at our rates no schedule could save more than "
        f"{money(most['commercial'], 'KRW')}. A battery that cycles through the peak saves next "
        "to nothing."
    )
    notes = {"industrial_bill_saving": year, "commercial_bill_saving": misprint}
    for row, claim in tables.PRINTED_ROWS.items():
        report.claim(claim, **over_seeds(by_seed[row]), note=notes.get(claim, offers))
    report.claim(
        "baseline_benefits",
        results.benefits("baseline")["total"],
        untestable="The text does not give it, and our copy lacks the table.",
    )
    splits = pd.DataFrame([tables.split(each.accounts) for each in outcomes])
    report.claim("benefit_split", **over_seeds(splits), note=offers)


def _orderings(report: Report, results: Results, by_seed: pd.DataFrame) -> None:
    names, means = [site.name for site in results.market.sites], by_seed.mean()
    note = "Charging and discharging lose energy, which the meter bills."
    if results.readings:
        lower = sum((mean_accounts(s)["bill_saving"] > 0).all() for s in results.readings.values())
        note = (
            f"Both bills fall under {lower} of the {len(results.readings)} readings of the "
            "billing. The paper's objective leaves out the losses, which a meter would bill."
        )
    report.claim(
        "lower_bills",
        "Savings in KRW: " + ", ".join(f"{n} {means[n, 'bill saving']:,.0f}" for n in names),
        ordering=[compare_runs(0, by_seed[name, "bill saving"]) for name in names],
        note=note,
    )
    report.claim(
        "incentives_dominate",
        "; ".join(
            f"{n} {means[n, 'incentive']:,.0f} against {means[n, 'bill saving']:,.0f} KRW"
            for n in names
        ),
        ordering=[compare_runs(by_seed[n, "bill saving"], by_seed[n, "incentive"]) for n in names],
    )
    ours, rival = results.benefits_by_seed("published"), results.benefits_by_seed("baseline")
    cycling = results.benefits("churn")["total"]
    report.claim(
        "beats_baseline",
        f"{ours['total'].mean():,.0f} against {rival['total'].mean():,.0f} KRW",
        ordering=[compare_runs(rival["total"], ours["total"])],
        **_cycling_control(cycling, ours["total"], money(cycling, "KRW")),
    )
    split = ours.mean().drop("total") / ours["total"].mean()
    report.claim(
        "ranking",
        ", ".join(f"{name} {value:.0%}" for name, value in split.items()),
        ordering=[
            compare_runs(ours["industrial"], ours["aggregator"]),
            compare_runs(ours["commercial"], ours["industrial"]),
        ],
    )
