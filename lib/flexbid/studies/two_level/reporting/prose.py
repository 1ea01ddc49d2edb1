"""The report's sentences that depend on the results."""

import pandas as pd

from flexbid.metrics import diebold_mariano
from flexbid.report._tally import tally
from flexbid.report.report import Report
from flexbid.report.wording import compared, join_words, lead, literal
from flexbid.studies.two_level import printed_tables
from flexbid.studies.two_level.forecasting.networks import AUTOENCODER, NETWORKS
from flexbid.studies.two_level.forecasting.scores import against_rivals
from flexbid.studies.two_level.inputs import Inputs
from flexbid.studies.two_level.reporting.labels import home_name, label
from flexbid.studies.two_level.results import Results

_MOST_NAMED_HOMES = 12


def cohort(report: Report, inputs: Inputs, parts: dict[str, pd.Series]) -> str:
    """Which homes the first cohort has, what is modelled, and when each series is tested."""
    homes, modelled = list(inputs.totals_kw), inputs.circuits["modelled"].sum()
    paper_names = report.data["homes"].facts["paper_names"]

    ids = [
        f"{home} (the paper's {home_name(home, paper_names).lower()})"
        if home in paper_names
        else literal(home)
        for home in homes
    ]
    names = f": {join_words(ids)}" if len(homes) <= _MOST_NAMED_HOMES else ""
    lines = [f"The cohort has {len(homes):,} home{'s' * (len(homes) > 1)}{names}."]
    if report.data["homes"].provenance == "substitute":
        lines.append(
            "The paper's export is not public. These New York homes come from a public copy, in "
            "which a home with solar panels has its generation mixed into its total. Times of day "
            "are on the paper's clock, UTC-5, which is an hour behind New York's in summer."
        )
    if inputs.agents_only:
        lines.append(
            f"The gaps of {join_words(map(literal, inputs.agents_only))} are too long for a "
            "summed load, so they serve as agents only."
        )
    lines.append(
        f"Of the {len(inputs.circuits):,} flexible circuits, {modelled:,} are **modelled**: runs "
        "of appliances from other homes, placed within each home's own total."
        if modelled
        else "No circuit is modelled."
    )
    for kind, part in parts.items():
        first, *_, last = part.index[part == "test"]
        lines.append(f"The {kind} is tested from {first:%Y-%m-%d} to {last:%Y-%m-%d}.")
    return " ".join(lines)


def second_cohort(report: Report) -> str:
    """What the Austin cohort is, or why this run has none."""
    if "austin_homes" not in report.data:
        return (
            "This run has no second cohort. The Austin houses need the public data, and "
            "`data.austin: true`."
        )
    homes = report.data["austin_homes"]
    circuits = report.data["austin_appliances"].facts["circuits"]
    if homes.provenance == "synthetic":
        return f"The second cohort is a synthetic stand-in of {homes.frame.shape[1]} homes."
    return (
        f"The second cohort is the {homes.frame.shape[1]} best covered of Pecan Street's Austin "
        f"houses, from {homes.frame.index[0]:%Y-%m-%d} to {homes.frame.index[-1]:%Y-%m-%d}. Their "
        f"{len(circuits)} washers, dryers, dishwashers and ovens are **measured**. Their cooling "
        "is not metered apart, so it is **left out** of the response, and their load is forecast "
        "without weather. We have no Austin prices for that year: **New York's prices stand in**, "
        "moved to these dates. Prices change the profits, and no penalty unless "
        "`market.surplus_refund` is below 1."
    )


def networks(scores: dict[str, pd.DataFrame]) -> str:
    """On the price: the autoencoder against its strongest rival, and against simple models."""
    price, rivals = scores["price"], [name for name in NETWORKS if name != AUTOENCODER]
    errors, tests = price["rmse"], dict(zip(rivals, against_rivals(price), strict=True))
    rival = errors[rivals].idxmin()
    figures = f"an RMSE of {errors[AUTOENCODER]:.2f} against {errors[rival]:.2f}"
    return (
        f"{compared('On the price, the autoencoder', f'the {label(rival)}', tests[rival], figures)}"
        f" Repeating the last price gives {errors['persistence']:.2f}, and a linear model that "
        f"also sees the days before gives {errors['linear']:.2f}."
    )


def _penalties(daily: pd.DataFrame, first: tuple[str, str], second: tuple[str, str]) -> str:
    """Compare two bids' daily penalties. Each bid is given as its column and its words."""
    (bid, subject), (rival, words) = first, second
    gap = daily[bid].sum() / daily[rival].sum() - 1
    pays = f"it pays {abs(gap):.1%} {'more' if gap > 0 else 'less'} in penalties"
    return compared(subject, words, diebold_mariano(daily[bid], daily[rival]), pays)


def pools(values: pd.DataFrame) -> str:
    """What anticipating the response saves in the smallest pool and in the largest."""
    usual = values.loc["equal"]
    share, pays = usual["saving"] / usual["ignoring"], usual["saving_low"] > 0
    if not pays.iloc[-1]:
        verdict = "brings no clear saving in the largest modelled pool"
    elif pays.iloc[0]:
        verdict = "pays in the modelled pools"
    else:
        verdict = "pays clearly only in larger, modelled pools"
    smallest = f", and {share.iloc[0]:z.1%} in the smallest pool" if len(usual) > 1 else ""
    return (
        f"With equal penalties, anticipating the response {verdict}: it saves "
        f"{share.iloc[-1]:z.1%} of the penalty with {usual.index[-1]:,} resampled homes{smallest}."
    )


def what_matches_rest_on(report: Report) -> str:
    """How many of the matching numbers come from the agents, whose appliances are modelled."""
    of_agents = [row for row in report.numbers if row["where"].startswith(("Table 4", "Table 5"))]
    return (
        f"Of the {tally(report.numbers).within_25} numbers that match, "
        f"{tally(of_agents).within_25} are in Tables 4 and 5. They rest on only some of the "
        "paper's homes, with modelled appliances that are sized from Table 4, and on a reading "
        "that departs from the text. "
        '"The authors\' set-up" shows how many of them a control without agents matches too.'
    )


def printed_penalties(report: Report) -> str:
    """How far the paper's Table 6 is from what its own Table 5 gives."""
    printed, by_equation = printed_tables.penalties_after_slips().to_numpy()[:2]
    factors = printed / by_equation
    return (
        f"The printed penalties are {factors.min():,.0f} to {factors.max():,.0f} times what "
        "equation (19) gives on the paper's own Table 5."
    )


def findings(results: Results) -> list[str]:
    """The main results, in a sentence or two each."""
    known = results.cohorts[-1].backtest.when_scenarios_come_true()
    where = "On the Austin houses, a" if results.austin else "A"
    anticipating = ("anticipating", f"{where} bid that knows which homes take part")
    lines = [
        networks(results.by_series("scores")),
        _penalties(known, anticipating, ("ignoring", "one that ignores the response")),
    ]
    return [*lines, pools(results.pools)] if len(results.pools) else lines


def tests_paper(report: Report, results: Results) -> bool:
    """Whether a run can judge the paper: that takes public data, and measured appliances."""
    kinds = {each.provenance for each in report.data.values()}
    is_metered = report.data[results.cohorts[-1].prefix + "appliances"].provenance != "modelled"
    return is_metered and not {"user", "synthetic"} & kinds


def conclusion(results: Results, tests_paper: bool) -> str:
    """One sentence on whether the paper's two main claims stand, if the data `tests_paper`."""
    scores = results.by_series("scores").values()
    known = [cohort.backtest.when_scenarios_come_true() for cohort in results.cohorts]
    leads = all(lead(test) < 0 for table in scores for test in against_rivals(table))
    pays = all(lead(diebold_mariano(d["anticipating"], d["ignoring"])) < 0 for d in known)
    verdict = ("is not confirmed", "stands in part", "stands")[int(leads) + int(pays)]
    opening = (
        f"The paper's conclusion {verdict}: its"
        if tests_paper
        else "On this run's data, the paper's"
    )
    return (
        f"{opening} forecaster {'beats' if leads else 'does not clearly beat'} its rivals, "
        f"{'and' if leads == pays else 'but'} modelling how the homes answer a tariff "
        f"{'lowers the penalties' if pays else 'brings no clear saving'}."
    )
