"""What each bidder's bids cost, and whether the differences are more than chance."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property
from html import escape
from itertools import combinations
from typing import Self

import numpy as np
import pandas as pd
from scipy import special

from flexbid import clock
from flexbid.arena.bid import KW_PER_MW, Bid
from flexbid.arena.gate import IMBALANCE_PRICE, LOAD, PRICE, SIGNAL
from flexbid.arena.portfolio import Portfolio, as_day
from flexbid.arena.rounds import Outcome
from flexbid.arena.settlement import imbalance_cost, single_price_cost
from flexbid.errors import FlexbidError
from flexbid.metrics import Comparison, diebold_mariano

RESAMPLES = 2000
FEWEST_DAYS_FOR_AN_INTERVAL = 3
_FEW_DAYS_SHARE, _FEWEST_DAYS_FOR_LUCK = 0.05, 7
_USUAL_SHARE = 0.5  # Of the time that a signal must keep one value for others to be events.


class Scores:
    """The numbers of a `Result`, which is all that its figures, tables and prose need."""

    def __init__(self, portfolio: Portfolio, outcomes: Mapping[str, Sequence[Outcome]]) -> None:
        self.portfolio, self.outcomes = portfolio, dict(outcomes)
        self.bidders = list(outcomes)
        self.days = [outcome.day for outcome in outcomes[self.bidders[0]]]

    @cached_property
    def measured(self) -> pd.DataFrame:
        """The portfolio's series on the test days."""
        frame = self.portfolio.frame
        return frame[clock.days_of(frame.index).isin(pd.DatetimeIndex(self.days))]

    @cached_property
    def cleared_kw(self) -> pd.DataFrame:
        """What the market accepted, as intervals by bidders. Negative is a sale."""
        cleared = {
            name: np.concatenate([outcome.cleared_kw for outcome in outcomes])
            for name, outcomes in self.outcomes.items()
        }
        return pd.DataFrame(cleared, self.measured.index)

    @property
    def bids(self) -> dict[str, dict[date, Bid]]:
        """Each bid, by bidder and day."""
        return {name: {o.day: o.bid for o in outcomes} for name, outcomes in self.outcomes.items()}

    @cached_property
    def daily(self) -> pd.DataFrame:
        """A row for each bidder and day.

        `cost` is that of the portfolio's settlement, `energy_mwh` the absolute load, and `mae_kw`
        the mean absolute deviation over the `hours` scored. `single_price_cost` and
        `two_price_cost` are the costs under either settlement, and NaN without imbalance prices.
        `form` is that of the bid. `failure` is empty unless the naive bid stood in.
        """
        portfolio, measured, hours = self.portfolio, self.measured, self.portfolio.hours
        scored, load = portfolio.scored()[measured.index].to_numpy(), measured[LOAD].to_numpy()
        prices = measured.get(PRICE), measured.get(IMBALANCE_PRICE)
        has_spread = IMBALANCE_PRICE in measured
        day_numbers, days = pd.factorize(clock.days_of(measured.index))

        def total(values: np.ndarray) -> np.ndarray:
            return np.bincount(day_numbers[scored], values[scored], len(days))

        intervals, tables = total(np.ones(len(load))), []
        for name, outcomes in self.outcomes.items():
            cleared = self.cleared_kw[name].to_numpy()
            settled = (load, cleared, hours, *prices)
            two = total(imbalance_cost(*settled, portfolio.deviation_cost_per_mwh))
            single = total(single_price_cost(*settled)) if has_spread else np.nan
            table = {
                "day": days,
                "bidder": name,
                "cost": single if portfolio.settlement == "single" else two,
                "energy_mwh": total(np.abs(load)) * hours / KW_PER_MW,
                "mae_kw": total(np.abs(load - cleared)) / intervals,
                "hours": intervals * hours,
                "single_price_cost": single,
                "form": [outcome.bid.form for outcome in outcomes],
                "failure": [outcome.failure for outcome in outcomes],
                "two_price_cost": two if has_spread else np.nan,
            }
            tables.append(pd.DataFrame(table))
        return pd.concat(tables, ignore_index=True)

    @cached_property
    def costs(self) -> pd.DataFrame:
        """The `cost` of `daily`, as days by bidders."""
        return self.daily.pivot(index="day", columns="bidder", values="cost")[self.bidders]

    @cached_property
    def leaderboard(self) -> pd.DataFrame:
        """A row for each bidder, the cheapest first.

        `cost_per_mwh` is the score: the total `cost` over the absolute load. `low` and `high`
        bound its 95% interval, from resampling blocks of days. `p_value` tests the bidder's daily
        costs against the first's. `single_price_cost_per_mwh` rewards betting on the spread, so it
        is the score only if the portfolio says so, and `two_price_cost_per_mwh` is otherwise.
        `failed_days` were bid by the naive bidder instead. A bidder that failed on every day is not
        `ranked`: it comes last, and has no scores.
        """
        daily = self.daily.assign(
            error_kwh=self.daily["mae_kw"] * self.daily["hours"], failed=self.daily["failure"] != ""
        )
        sums = daily.drop(columns=["day", "form", "failure"]).groupby("bidder", sort=False)
        totals = sums.sum(min_count=1)
        energy = totals["energy_mwh"].where(totals["energy_mwh"] > 0)
        daily_energy = daily["energy_mwh"].to_numpy()[: len(self.days), None]  # Alike for all.
        low, high = ratio_interval(self.costs.to_numpy(), daily_energy)
        ranked = totals["failed"] < len(self.days)
        best = totals["cost"].where(ranked, np.inf).idxmin()
        table = {
            "cost_per_mwh": totals["cost"] / energy,
            "low": low,
            "high": high,
            "mae_kw": totals["error_kwh"] / totals["hours"],
            "cost": totals["cost"],
            "single_price_cost_per_mwh": totals["single_price_cost"] / energy,
            "p_value": [
                np.nan if n == best else self.compare(n, best).p_value for n in self.bidders
            ],
            "two_price_cost_per_mwh": totals["two_price_cost"] / energy,
        }
        scores = pd.DataFrame(table).where(ranked, axis=0)
        scores = scores.assign(failed_days=totals["failed"].astype(int), ranked=ranked)
        return scores.sort_values("cost", kind="stable")

    @property
    def ranking(self) -> list[str]:
        """The bidders that are ranked, the cheapest first."""
        return list(self.leaderboard.index[self.leaderboard["ranked"]])

    def compare(self, first: str, second: str) -> Comparison:
        """The first's mean daily cost less the second's, by the Diebold-Mariano test."""
        return diebold_mariano(self._costs_of(first), self._costs_of(second))

    def saving(self, bidder: str, against: str) -> tuple[float, float, float]:
        """The share of the cost of `against` that `bidder` saves, and its 95% interval."""
        own, other = self._costs_of(bidder), self._costs_of(against)
        low, high = ratio_interval((other - own)[:, None], other[:, None])
        share = 1 - own.sum() / other.sum() if other.sum() else np.nan
        return float(share), float(low[0]), float(high[0])

    def lucky_days(self, bidder: str, against: str) -> tuple[int, float] | None:
        """The few days that make half or more of a lead in cost: their number, and their share.

        Few is one day, or up to 5% of them. It is None for a lead that is spread more widely, for
        no lead, and for less than a week of days.
        """
        gains = np.sort(self._costs_of(against) - self._costs_of(bidder))[::-1]
        if len(gains) < _FEWEST_DAYS_FOR_LUCK or not gains.sum() > 0:
            return None
        shares = gains.cumsum()[: max(int(_FEW_DAYS_SHARE * len(gains)), 1)] / gains.sum()
        enough = np.flatnonzero(shares >= 0.5)
        return (int(enough[0]) + 1, float(shares[enough[0]])) if len(enough) else None

    def significance(self) -> pd.DataFrame:
        """The p-value of each pair's difference in daily cost, in the leaderboard's order."""
        order = pd.Index(self.ranking, name="bidder")
        table = pd.DataFrame(np.nan, order, order)
        for first, second in combinations(order, 2):
            p_value = self.compare(first, second).p_value
            table.loc[first, second] = table.loc[second, first] = p_value
        return table

    @property
    def event_days(self) -> list[date]:
        """The test days on which the signal leaves its usual value, if it has such a value."""
        if SIGNAL not in self.measured:
            return []
        shares = self.portfolio.frame[SIGNAL].value_counts(normalize=True)
        signal = self.measured[SIGNAL].dropna()
        if shares.iloc[0] < _USUAL_SHARE:
            return []
        return sorted(set(signal.index[signal != shares.index[0]].date))

    def on(self, days: Iterable[date | str]) -> Self:
        """The result on some of its days, such as `event_days`."""
        if not (kept := {as_day(day) for day in days} & set(self.days)):
            raise FlexbidError("none of these days was tested")
        outcomes = {n: [o for o in found if o.day in kept] for n, found in self.outcomes.items()}
        return type(self)(self.portfolio, outcomes)

    def only(self, bidders: Iterable[str]) -> Self:
        """The result of some of its bidders."""
        return type(self)(
            self.portfolio, {name: self.outcomes[self._known(name)] for name in bidders}
        )

    def __add__(self, other: "Scores") -> Self:
        if self.days != other.days or not self.measured.equals(other.measured):
            raise FlexbidError("only results of the same portfolio and days can be joined")
        return type(self)(self.portfolio, self.outcomes | other.outcomes)

    def describe_failures(self) -> list[str]:
        """A sentence for each bidder that failed, with the first reason."""
        return [
            f"{name} failed on {len(failed)} of {len(self.days)} days, and "
            + ("got the naive bid for them" if len(failed) < len(self.days) else "is not ranked")
            + f". On {failed[0].day}: {failed[0].failure}"
            for name, outcomes in self.outcomes.items()
            if (failed := [outcome for outcome in outcomes if outcome.failure])
        ]

    def __repr__(self) -> str:
        table = self._shown.to_string(float_format=_rounded, na_rep="")
        return "\n".join([self._caption, table, *self._remarks])

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{escape(sentence)}</p>" for sentence in self._remarks)
        html = self._shown.to_html(float_format=_rounded, na_rep="")
        return f"<p>{escape(self._caption)}</p>{html}{notes}"

    @property
    def _shown(self) -> pd.DataFrame:
        repeated = f"{self.portfolio.settlement}_price_cost_per_mwh"  # It is the score.
        board = self.leaderboard.drop(columns=repeated).dropna(axis=1, how="all")
        return board.drop(columns="ranked") if board["ranked"].all() else board

    @property
    def _remarks(self) -> list[str]:
        best = self.ranking[:2]
        luck = self._describe_luck(best[0], best[1], " over ".join(best)) if best[1:] else ""
        return [*filter(None, [luck]), *self.describe_failures()]

    def _describe_luck(self, bidder: str, against: str, whose: str) -> str:
        """A sentence if a few days make the lead of `whose`, and otherwise nothing."""
        if (lucky := self.lucky_days(bidder, against)) is None:
            return ""
        count, share = lucky
        days = f"Just {count} of the {len(self.days)} days {'makes' if count == 1 else 'make'}"
        return f"{days} {'all' if share >= 1 else f'{share:.0%}'} of the lead of {whose}."

    @property
    def _caption(self) -> str:
        portfolio = self.portfolio
        caption = (
            f"{portfolio.name} ({portfolio.provenance} data), {len(self.days)} days from "
            f"{self.days[0]} to {self.days[-1]}. Cost above perfect foresight"
            + (f", in {portfolio.currency}." if portfolio.currency else ".")
        )
        if portfolio.settlement == "single":
            return f"{caption} Deviations trade at the single imbalance price."
        if IMBALANCE_PRICE in portfolio.frame:
            return caption
        return (
            f"{caption} Without imbalance prices a deviation costs "
            f"{portfolio.deviation_cost_per_mwh:g} per MWh, so the ranking is by absolute error."
        )

    def _known(self, bidder: str) -> str:
        if bidder not in self.outcomes:
            raise FlexbidError(f"{bidder!r} is not among the bidders: {', '.join(self.bidders)}")
        return bidder

    def _costs_of(self, bidder: str) -> np.ndarray:
        return self.costs[self._known(bidder)].to_numpy()


def ratio_interval(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """The 95% bounds of the ratio of two sums over days, for each column of `above`.

    Plain percentiles of a bootstrap are too narrow where there are few blocks. So they are moved
    outwards by as much as Student's t would widen a normal interval (Hesterberg, 2015).
    """
    if (days := len(above)) < FEWEST_DAYS_FOR_AN_INTERVAL:
        return np.full((2, above.shape[1]), np.nan)
    blocks, counts = days / _block_length(days), resampled_days(days)
    tail = special.ndtr(special.stdtrit(blocks - 1, 0.025) * np.sqrt(blocks / (blocks - 1)))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.quantile((counts @ above) / (counts @ below), [tail, 1 - tail], axis=0)


def _block_length(days: int) -> int:
    return int(np.ceil(np.cbrt(days)))


def resampled_days(days: int, resamples: int = RESAMPLES) -> np.ndarray:
    """How often each day is drawn in each resample of a circular block bootstrap.

    Costly days come in spells, so days are drawn in blocks, whose length is the cube root of
    their number. The seed is fixed: the same costs always give the same interval.
    """
    length = _block_length(days)
    starts = np.random.default_rng(0).integers(days, size=(resamples, -(-days // length)))
    drawn = (starts[:, :, None] + np.arange(length)).reshape(resamples, -1)[:, :days] % days
    cells = drawn + days * np.arange(resamples)[:, None]
    return np.bincount(cells.ravel(), minlength=resamples * days).reshape(resamples, days)


def _rounded(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
