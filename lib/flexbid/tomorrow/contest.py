"""Tomorrow's bid by one of the arena's bidders, or by the one that did best on recent days."""

import copy
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from flexbid.arena.bid import Bid, CurveBid
from flexbid.arena.bidder import Bidder
from flexbid.arena.engine import Contest, run_contests
from flexbid.arena.flex import Flex
from flexbid.arena.gate import LOAD, PRICE, Gate, Timeline
from flexbid.arena.portfolio import Portfolio
from flexbid.arena.registry import Entrant, bidder_names, make_bidder, named_bidders
from flexbid.arena.result import Result
from flexbid.arena.rounds import Outcome, _checked, _market_price, describe_error
from flexbid.errors import FlexbidError

BEST, NAIVE = "best", "naive"
FIXED_FORECASTS = ("regression", "boosting")
# `inv` usually trails `inv_plus`, and `lstm` is slow to train. Ask for them by name.
CANDIDATES = (NAIVE, *FIXED_FORECASTS, "tree_curve", "stochastic", "inv_plus", "flex")
TESTED_DAYS = 21
_CURVE_BIDDERS = ("tree_curve", "inv_plus")
_LEAD_DAYS, _FEWEST_DAYS = 14, 4
_SCORED_SHARE = 0.75


@dataclass(frozen=True)
class Entry:
    """A bidder's bid for the day, and how the bidder did before."""

    name: str
    bidder: Bidder  # Fitted at the day's gate.
    bid: Bid
    tested: Result | None  # With the naive bid and fixed forecasts, on days that chose nothing.
    chosen_on: Result | None  # All candidates on earlier days, if the method was "best".


def enter(
    method: Entrant, form: str | None, portfolio: Portfolio, gate: Gate, backtest: bool = True
) -> Entry:
    """Bid at the gate, and backtest unless told not to, which changes no bid.

    For "best", earlier days choose and later ones are reported. They choose at two prices however
    the portfolio settles, since the cheapest at a single price is mostly the luckiest.
    """
    Flex(form)  # It refuses an unknown form, whatever the method.
    if form not in (None, "quantity") and PRICE not in gate.columns:
        raise FlexbidError(f"form (--form) {form} needs the day-ahead price (--price)")
    days, chosen_on = [], None
    if backtest or method == BEST:
        days = _testable_days(portfolio, 2 if method == BEST else 1)
    if method == BEST:
        takes_curves = form in (None, "curve") and PRICE in gate.columns
        names = [name for name in bidder_names() if name in CANDIDATES]
        names = [name for name in names if takes_curves or name not in _CURVE_BIDDERS]
        earlier, days = days[: len(days) // 2], days[len(days) // 2 :]
        at_two_prices = copy.copy(portfolio)
        at_two_prices.settlement = "two"
        candidates = {name: _made(name, form) for name in names}
        chosen_on = _backtest(candidates, at_two_prices, earlier, gate)
        # A bidder that failed was scored by the naive bid, and may well fail again.
        board = chosen_on.leaderboard.sort_values("failed_days", kind="stable")
        method = str(board.index[0])
    name = next(iter(named_bidders([method])))
    bidder = _made(method, form)
    fitted, bid = _bid(name, bidder, gate)
    if form is not None and bid.form not in (form, "quantity"):
        raise FlexbidError(
            f"{name} bids a {bid.form}, and form (--form) asks for a {form}: use flex, which "
            "bids every form"
        )
    if not backtest:
        return Entry(name, fitted, bid, None, chosen_on)
    rivals = named_bidders([NAIVE, *FIXED_FORECASTS]) | {name: bidder}
    return Entry(name, fitted, bid, _backtest(rivals, portfolio, days, gate), chosen_on)


def _made(method: Entrant, form: str | None) -> Bidder:
    return Flex(form) if method == "flex" else make_bidder(method)


def _bid(name: str, bidder: Bidder, gate: Gate) -> tuple[Bidder, Bid]:
    """A real bid never falls back on the naive one, as a backtest's does."""
    bidder = copy.deepcopy(bidder)
    try:
        getattr(bidder, "fit", lambda _: None)(copy.deepcopy(gate))
        return bidder, _checked(bidder.bid(copy.deepcopy(gate)), gate)
    except Exception as error:
        reason = describe_error(error)
        raise FlexbidError(f"{name} could not bid for {gate.day}: {reason}") from error


def _backtest(
    bidders: dict[str, Bidder], portfolio: Portfolio, days: list[date], gate: Gate
) -> Result:
    (result,) = run_contests([Contest(bidders, portfolio, days)], gate_hour=gate.gate_hour)
    timeline, played = portfolio.timeline(), result.outcomes.items()
    return Result(portfolio, {n: [_as_ordered(each, timeline) for each in v] for n, v in played})


def _without_ramps(bid: Bid) -> Bid:
    """An order file has no place for a curve's ramps, so it clears without them."""
    if not isinstance(bid, CurveBid) or (bid.max_rise_kw is None and bid.max_fall_kw is None):
        return bid
    return Bid.curve(bid.base_kw, bid.step_kw, bid.step_price)


def _as_ordered(outcome: Outcome, timeline: Timeline) -> Outcome:
    if (bid := _without_ramps(outcome.bid)) is outcome.bid:
        return outcome
    price = _market_price(timeline, timeline.rows(outcome.day, outcome.day))
    return replace(outcome, bid=bid, cleared_kw=bid.clear(price))


def _testable_days(portfolio: Portfolio, periods: int) -> list[date]:
    """The last days that can be settled and have two weeks of load before them."""
    dates = portfolio.frame.index.date
    is_scored = portfolio.scored().groupby(dates).mean() >= _SCORED_SHARE
    load_days = portfolio.frame[LOAD].notna().groupby(dates).mean().cumsum().shift(fill_value=0)
    days = is_scored.index[is_scored & (load_days >= _LEAD_DAYS)]
    days = days[days < np.unique(dates)[-2]].tolist()  # The gate's own day is not over.
    if len(days) < periods * _FEWEST_DAYS:
        raise FlexbidError(
            f"{portfolio.name} has {len(days)} days to backtest on, and {periods * _FEWEST_DAYS} "
            f"are needed. Each needs its load and prices, and {_LEAD_DAYS} earlier days of load"
        )
    return days[-periods * TESTED_DAYS :]
