"""The arena's tables for readers, its exports for programs, and its metrics."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import numpy as np
import pandas as pd

from flexbid.arena._scores import Scores, resampled_days
from flexbid.arena._standings import OURS, Results
from flexbid.arena.gate import IMBALANCE_PRICE, KNOWN, LOAD, PRICE, SIGNAL, TEMPERATURE
from flexbid.arena.reporting import words
from flexbid.config import flatten
from flexbid.metrics import Comparison, diebold_mariano

_INPUTS = {
    PRICE: "price",
    IMBALANCE_PRICE: "imbalance price",
    TEMPERATURE: "temperature",
    SIGNAL: "signal",
}
_SPREAD_RESAMPLES = 40


def portfolios(results: Mapping[str, Scores]) -> pd.DataFrame:
    """What each portfolio holds, and when it is tested."""
    rows = {
        name: {
            "Load": words.load_kind(result),
            "Mean absolute load (kW)": result.measured[LOAD].abs().mean(),
            "Also has": ", ".join(
                _INPUTS.get(key, key.removeprefix(KNOWN)) for key in result.measured if key != LOAD
            ),
            "First test day": str(result.days[0]),
            "Test days": len(result.days),
            "Interval (minutes)": round(60 * result.portfolio.hours),
        }
        for name, result in results.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("Portfolio")


def leaderboard(
    result: Scores, power_unit: tuple[float, str] = words.KILOWATTS
) -> tuple[pd.DataFrame, dict[Any, int]]:
    """One portfolio's leaderboard in words, and the decimals for each of its columns."""
    board, unit = result.leaderboard, f"{words.money(result)}/MWh"
    decimals = _decimals(board["cost_per_mwh"].abs().min())
    other = words.OTHER_SETTLEMENT[result.portfolio.settlement]
    size, power = power_unit
    error = f"Mean absolute error ({power})"
    table = pd.DataFrame(
        {
            f"{words.cost(result)} ({unit})": board["cost_per_mwh"],
            "95% from": board["low"],
            "95% to": board["high"],
            "Above the first (%)": 100 * (board["cost"] / board["cost"].iloc[0] - 1),
            "p against the first": board["p_value"],
            error: board["mae_kw"] / size,
            f"At {words.SETTLED_AT[other]} ({unit})": board[f"{other}_price_cost_per_mwh"],
            "Failed days": board["failed_days"],
        }
    )
    # A share of a cost that can be negative means nothing.
    if result.portfolio.settlement == "single":
        table = table.drop(columns="Above the first (%)")
    table = table.replace(np.inf, np.nan).dropna(axis=1, how="all").rename_axis("Bidder")
    table = table.rename(index=lambda name: name + " (not ranked)" * (name not in result.ranking))
    digits = dict.fromkeys(table, decimals) | {"Above the first (%)": 1, "p against the first": 3}
    return table, digits | {error: _decimals(board["mae_kw"].min() / size)}


def event_days(results: Mapping[str, Scores]) -> pd.DataFrame:
    """The cost per MWh on days with an event and on the others, where there are both."""
    columns = {}
    for name, result in results.items():
        events = result.event_days
        if events and (others := set(result.days) - set(events)):
            for kind, days in (("event", events), ("other", others)):
                column = f"{name} ({words.money(result)}/MWh)", f"{len(days)} {kind} days"
                columns[column] = result.on(days).leaderboard["cost_per_mwh"][result.bidders]
    return pd.DataFrame(columns).rename_axis("Bidder")


def against_the_best_other(results: Mapping[str, Scores], bidder: str = OURS) -> pd.DataFrame:
    """What one bidder saves against its strongest rival on each portfolio.

    The error is set against that of the other bidder with the least, which may be another.
    """
    rows = {}
    for name, result in results.items():
        rival = best_other(result, bidder)
        share, low, high = result.saving(bidder, rival)
        _, smaller, test = _error_saved(result, bidder)
        single = result.leaderboard["single_price_cost_per_mwh"]
        rows[words.title(name, result)] = {
            "Best other bidder": rival,
            "Saving (%)": 100 * share,
            "95% from": 100 * low,
            "95% to": 100 * high,
            "p": result.compare(bidder, rival).p_value,
            "Error saved (%)": 100 * smaller,
            "p of the error": test.p_value,
            "Saved at a single price (per MWh)": single[rival] - single[bidder],
        }
    table = pd.DataFrame.from_dict(rows, orient="index").rename_axis("Portfolio")
    return table if table.iloc[:, -1].notna().any() else table.iloc[:, :-1]


def late_inputs(results: Results) -> pd.DataFrame:
    """The bidders that use known inputs, without and with those that come after the gate."""
    rows = {}
    for name, informed in results.with_late_inputs.items():
        before, after = results.portfolios[name].leaderboard, informed.leaderboard
        for bidder in informed.bidders:
            errors = before.loc[bidder, "mae_kw"], after.loc[bidder, "mae_kw"]
            rows[name, bidder] = {
                "Error as ranked (kW)": errors[0],
                "Error with late inputs (kW)": errors[1],
                "Error saved (%)": 100 * (1 - errors[1] / errors[0]),
                "Cost as ranked (per MWh)": before.loc[bidder, "cost_per_mwh"],
                "Cost with late inputs (per MWh)": after.loc[bidder, "cost_per_mwh"],
            }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis(["Portfolio", "Bidder"])


def _error_saved(result: Scores, bidder: str) -> tuple[str, float, Comparison]:
    """The other bidder with the least error, the share of it that this one saves, and its test."""
    error = result.leaderboard["mae_kw"]
    rival = str(error.drop(bidder).sort_values(kind="stable").index[0])
    daily = result.daily.pivot(index="day", columns="bidder", values="mae_kw")
    share = 1 - error[bidder] / error[rival] if error[rival] else np.nan
    return rival, share, diebold_mariano(daily[bidder].to_numpy(), daily[rival].to_numpy())


def forms(results: Results) -> pd.DataFrame:
    """The cost of each form of bid, and what it saves against fixed quantities."""
    columns = {}
    for name, result in results.forms.items():
        order = ["quantity", "curve", *words.group_sizes(result).values()]
        order += [each for each in result.bidders if each not in order]
        cost = result.leaderboard["cost_per_mwh"][order]
        title = words.title(name, result)
        columns[title, f"{words.money(result)}/MWh"] = cost
        columns[title, "Saving (%)"] = 100 * (1 - cost / cost["quantity"])
    return pd.DataFrame(columns).rename(index=words.form_name).rename_axis("Bid")


def best_other(result: Scores, bidder: str) -> str:
    """The cheapest bidder but this one."""
    return str(result.leaderboard.index.drop(bidder)[0])


def exports(results: Results) -> dict[str, pd.DataFrame]:
    """The tables that let others compare with these results without running anything."""

    def stacked(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
        labelled = {
            name: table.assign(
                currency=results.portfolios[name].portfolio.currency,
                data=results.portfolios[name].portfolio.provenance,
                load=words.load_kind(results.portfolios[name]),
            )
            for name, table in tables.items()
        }
        return pd.concat(labelled, names=["portfolio"]).reset_index(0).reset_index(drop=True)

    each = results.portfolios.items()
    found = {
        "leaderboard": stacked({name: r.leaderboard.reset_index() for name, r in each}),
        "daily": stacked({name: r.daily for name, r in each}),
        "significance": stacked({name: _pairs(r) for name, r in each}),
    }
    if results.forms:
        found["daily_by_form"] = stacked({name: r.daily for name, r in results.forms.items()})
    return found


def metrics(results: Results) -> tuple[dict[str, Any], dict[str, Any]]:
    """The nested numbers of `metrics.json`, and the values by which `flexbid verify` judges them.

    Training by gradient descent magnifies rounding, and one run has no seeds to show by how much.
    So the network's metrics come with their values over resamples of the test days, and so do
    flex's where it fits bids to price scenarios. All others are held to the usual tolerance.
    """
    each = results.portfolios.items()
    draws = {name: resampled_days(len(result.days), _SPREAD_RESAMPLES) for name, result in each}
    resampled = flatten(_metrics(results, draws))
    numbers = _metrics(results, {name: np.ones(len(result.days)) for name, result in each}) | {
        "mean_absolute_load_kw": {name: r.measured[LOAD].abs().mean() for name, r in each},
        "failed_days": {name: result.leaderboard["failed_days"] for name, result in each},
        "single_price_cost_per_mwh": {
            name: result.leaderboard["single_price_cost_per_mwh"]
            for name, result in each
            if IMBALANCE_PRICE in result.measured
        },
    }
    return numbers, {key: values for key, values in resampled.items() if _is_trained(key, results)}


def _is_trained(key: str, results: Results) -> bool:
    metric, portfolio, *bidder = key.split(".")
    is_ours = metric in ("cost_per_mwh_by_form", "flex_over_best_other") or bidder == [OURS]
    return bidder == ["lstm"] or (is_ours and portfolio in results.forms)


def _metrics(results: Results, counts: Mapping[str, np.ndarray]) -> dict[str, Any]:
    """`counts` says how often each day is taken. Rows of them give each metric as an array."""

    def ratios(found: Mapping[str, Scores], above: str, below: str) -> dict[str, Any]:
        table: dict[str, Any] = {name: {} for name in found}
        for name, result in found.items():
            daily = result.daily.assign(error_kwh=result.daily["mae_kw"] * result.daily["hours"])
            for bidder, rows in daily.groupby("bidder", sort=False):
                total, weight = (counts[name] @ rows[[above, below]].to_numpy()).T
                table[name][str(bidder)] = total / np.where(weight, weight, np.nan)
        return table

    cost = ratios(results.portfolios, "cost", "energy_mwh")
    found = {"cost_per_mwh": cost, "mae_kw": ratios(results.portfolios, "error_kwh", "hours")}
    if results.forms:
        found["cost_per_mwh_by_form"] = {
            name: {form.replace(",", "").replace(" ", "_"): value for form, value in row.items()}
            for name, row in ratios(results.forms, "cost", "energy_mwh").items()
        }
    if results.with_late_inputs:
        found["mae_kw_with_late_inputs"] = ratios(results.with_late_inputs, "error_kwh", "hours")
    found["flex_over_best_other"] = {
        name: cost[name][OURS] / cost[name][best_other(result, OURS)]
        for name, result in results.portfolios.items()
        if OURS in result.bidders and len(result.bidders) > 1
    }
    return found


def _pairs(result: Scores) -> pd.DataFrame:
    tests = {pair: result.compare(*pair) for pair in combinations(result.ranking, 2)}
    rows = [(*pair, t.difference, t.low, t.high, t.p_value) for pair, t in tests.items()]
    return pd.DataFrame(
        rows, columns=["first", "second", "daily_cost_difference", "low", "high", "p_value"]
    )


def _decimals(smallest: float) -> int:
    """Enough for three significant digits."""
    return int(np.clip(2 - np.floor(np.log10(smallest)), 0, 5)) if smallest > 0 else 2
