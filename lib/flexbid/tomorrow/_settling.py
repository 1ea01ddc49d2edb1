"""`flexbid settle`: what saved bids cost at the prices and the load that came."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from flexbid import clock
from flexbid._own_files import write_own
from flexbid.arena._markets import market_zone
from flexbid.arena._scores import Scores
from flexbid.arena.bid import KW_PER_MW, Bid
from flexbid.arena.bidder import Naive
from flexbid.arena.gate import IMBALANCE_PRICE, LOAD
from flexbid.arena.inputs import Source, read_input
from flexbid.arena.portfolio import INPUTS, STEPS, Portfolio
from flexbid.arena.reporting import _summary, words
from flexbid.arena.rounds import Outcome, _checked, _market_price
from flexbid.data.reading._together import read_together
from flexbid.errors import FlexbidError
from flexbid.report.tables import csv_text
from flexbid.tomorrow import _papers
from flexbid.tomorrow._saved import SavedBid, read_bids

FILES = ("settlement.csv", "summary.json")
_COSTS = ("cost", "two_price_cost", "single_price_cost")


@dataclass(frozen=True)
class Settlement:
    """`daily` has a row for each bid that could be settled. `waiting` says why others could not."""

    portfolio: Portfolio
    daily: pd.DataFrame
    waiting: list[str]
    warnings: list[str]

    @property
    def totals(self) -> dict[str, float]:
        """The sums over the days, and the mean errors."""
        daily, hours = self.daily, self.daily["hours"]
        sums = daily.filter(regex="cost$|mwh$").sum()
        return {**sums, **daily.filter(like="mae_kw").mul(hours, axis=0).sum() / hours.sum()}

    def text(self) -> str:
        """A table of the days and their total, under a line that says what it holds."""
        portfolio, daily = self.portfolio, self.daily
        daily = daily.set_index("day" if daily["day"].is_unique else "folder")
        rows = pd.concat([daily, pd.DataFrame(self.totals, ["In all"])])
        size, power = words.power_unit(portfolio.frame[LOAD])
        columns = {"Cost": rows["cost"], "Naive": rows["naive_cost"]}
        columns["Saved"] = rows["naive_cost"] - rows["cost"]
        basis = f"an assumed {portfolio.deviation_cost_per_mwh:g} for each MWh of deviation"
        if IMBALANCE_PRICE in portfolio.frame:
            basis = words.SETTLED_AT[portfolio.settlement]
            other = words.OTHER_SETTLEMENT[portfolio.settlement]
            columns[f"At {words.SETTLED_AT[other]}"] = rows[f"{other}_price_cost"]
        decimals = 0 if rows["naive_cost"].abs().max() >= 100 else 2
        table = pd.DataFrame(columns).map(lambda amount: f"{amount:z,.{decimals}f}")
        table[f"Miss ({power})"] = (rows["mae_kw"] / size).map(words.significant)
        table[f"Naive miss ({power})"] = (rows["naive_mae_kw"] / size).map(words.significant)
        money = f" in {portfolio.currency}" if portfolio.currency else ""
        heading = f"Cost above perfect foresight{money}, at {basis}."
        return "\n".join([heading, table.to_string(), *self.waiting])

    def save(self, folder: Path) -> None:
        """Write `settlement.csv` and `summary.json`."""
        summary = {
            "first_day": self.daily["day"].iloc[0],
            "day": self.daily["day"].iloc[-1],
            "days": len(self.daily),
            "method": ", ".join(filter(None, self.daily["method"].unique())) or None,
            "totals": self.totals,
            **_summary.of_market(self.portfolio),
            "waiting": self.waiting,
            "warnings": self.warnings,
        }
        table = self.daily.assign(currency=self.portfolio.currency)
        texts = csv_text(table), _summary.text("settle", summary)
        write_own(folder, dict(zip(FILES, texts, strict=True)))


def settle(
    folders: list[Path], files: Mapping[str, Source], gate_hour: int, **options: Any
) -> Settlement:
    """Clear each saved bid at the day's prices, and settle it and the naive bid as the arena does.

    `files` has the load and the prices, and `options` are further arguments of `Portfolio`. A bid
    waits until all the files reach the end of its day.
    """
    bids, warnings = read_bids(folders)
    zone = options.get("timezone")
    read = read_together(lambda key: read_input(key, files[key], INPUTS[key][1], zone), files)
    per_mwh = _papers.per_mwh(read["price"]) if "price" in read else 1.0
    inputs: dict[str, Any] = dict(read)
    # Bids that were made from prices without a unit need none here, unless money rests on it.
    is_guessed = "price" in read and not _papers.has_unit(read["price"])
    are_unitless = all(bid.is_fixed or bid.path.name == "bid.csv" for bid in bids)
    if is_guessed and are_unitless and "imbalance_price" not in read:
        inputs["price"] = _papers.with_a_unit(read["price"])
    portfolios: dict[tuple, Portfolio] = {}
    rows, waiting = [], []
    for bid in bids:
        if (step := bid.intervals.diff().min()) not in STEPS:
            raise FlexbidError(f"{bid.path}: its intervals are not of 15, 30 or 60 minutes")
        market = _market_of(bid, options.get("market_timezone"), read["load"].series.index.tz)
        if (step, market) not in portfolios:
            settings = options | {"step": step, "market_timezone": market, "holidays": "none"}
            portfolios[step, market] = Portfolio(**inputs, **settings)
        portfolio = portfolios[step, market]
        _check_currency(bid, portfolio)
        if reason := _why_waiting(bid, portfolio):
            waiting.append(f"{bid.path.parent} is not settled: {reason}.")
            continue
        rows.append(row := _settled(bid, portfolio, gate_hour, per_mwh))
        if (gaps := len(bid.intervals) * portfolio.hours - row["hours"]) > 0:
            warnings.append(
                f"On {bid.day}, {gaps:g} h lack their load or a price, and are left out."
            )
    if not rows:
        raise FlexbidError("\n".join(["no bid can be settled yet", *waiting, *warnings]))
    daily = pd.DataFrame(rows).drop(columns=["day_ahead_cost"] * is_guessed)
    for day in daily["day"][daily["day"].duplicated()].unique():
        warnings.append(f"There are several bids for {day}, and the total counts each of them.")
    doubts = [text for each in portfolios.values() for text in each._all_warnings]
    return Settlement(portfolio, daily, waiting, list(dict.fromkeys([*doubts, *warnings])))


def _market_of(bid: SavedBid, named: str | None, local: Any) -> str | None:
    """The first clock on which the bid covers one whole day. None stands for the local one."""
    step = bid.intervals.diff().min()
    for name in (bid.summary.get("market_timezone"), named, None):
        try:
            whole = clock.intervals_of(bid.day, market_zone(name) or local, step)
        except FlexbidError:
            if name is named:
                raise
            continue  # A bid on a fixed offset names no zone.
        if len(whole) == len(bid.intervals) and (whole == bid.intervals).all():
            return name
    raise FlexbidError(
        f"{bid.path} does not cover exactly {bid.day} in {named or local}: name the clock that it "
        "was made for with market_timezone (--market-timezone)"
    )


def _check_currency(bid: SavedBid, portfolio: Portfolio) -> None:
    own = bid.summary.get("currency")
    if own and portfolio.currency and own != portfolio.currency:
        raise FlexbidError(f"{bid.path} is in {own}, and the prices are in {portfolio.currency}")


def _why_waiting(bid: SavedBid, portfolio: Portfolio) -> str:
    for key, name in portfolio.sources.items():
        known = portfolio.frame[INPUTS[key][0]].dropna().index
        if known[-1] < bid.intervals[-1]:
            return (
                f"{name} ends at {known[-1] + portfolio.step:%Y-%m-%d %H:%M}, before its day does"
            )
    if not portfolio.scored().reindex(bid.intervals, fill_value=False).any():
        return f"no interval of {bid.day} has its load and prices"
    return ""


def _settled(bid: SavedBid, portfolio: Portfolio, gate_hour: int, per_mwh: float) -> dict[str, Any]:
    timeline = portfolio.timeline()
    price = _market_price(timeline, timeline.rows(bid.day, bid.day))
    gate = timeline.gate(bid.day, gate_hour)
    cleared = {
        "": bid.clear(price, per_mwh),
        "naive_": _checked(Naive().bid(gate), gate).clear(None),
    }
    outcomes = {
        name: [Outcome(bid.day, Bid.fixed(kw), kw, "", 0.0)] for name, kw in cleared.items()
    }
    scores = Scores(portfolio, outcomes).daily.set_index("bidder")
    scores = scores.filter([*_COSTS, "mae_kw", "energy_mwh", "hours"]).dropna(axis=1)
    is_scored = portfolio.scored()[bid.intervals].to_numpy()
    bought_mwh = is_scored * cleared[""] * portfolio.hours / KW_PER_MW
    return {
        "day": str(bid.day),
        "folder": str(bid.path.parent),
        "method": bid.summary.get("method", ""),
        **scores.loc[""],
        **scores.loc["naive_"].drop(["energy_mwh", "hours"]).add_prefix("naive_"),
        "bought_mwh": bought_mwh.sum(),
        **({} if price is None else {"day_ahead_cost": np.dot(bought_mwh, price)}),
    }
