"""From a bid and its backtest to the proposal that a user reads."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from flexbid import clock
from flexbid.arena.bid import KW_PER_MW, Bid, CurveBid, FixedBid, GroupBid
from flexbid.arena.flex import Flex
from flexbid.arena.gate import IMBALANCE_PRICE, LOAD, Gate
from flexbid.arena.portfolio import Portfolio
from flexbid.arena.registry import Entrant
from flexbid.arena.reporting import _summary
from flexbid.arena.result import Result
from flexbid.tomorrow import _checks, _papers, figures, sentences
from flexbid.tomorrow._amounts import power_unit
from flexbid.tomorrow.contest import FIXED_FORECASTS, NAIVE, Entry, _without_ramps, enter
from flexbid.tomorrow.history import History
from flexbid.tomorrow.movement import movements, usual_price
from flexbid.tomorrow.orders import Rules, order_table
from flexbid.tomorrow.proposal import Evidence, Proposal

_TITLES = {"quantity": "Quantity bid", "curve": "Curve bid", "group": "Exclusive group"}
_RECENT_DAYS = 90
_NO_UNIT = "The price's unit is not stated, so there is no order file: set price.unit (--set)."


def by_bidder(
    method: Entrant,
    form: str | None,
    portfolio: Portfolio,
    history: History,
    rules: Rules,
    backtest: bool = True,
    paper: str | None = None,
) -> Proposal:
    """The proposal of one of the arena's bidders, or of the best of them.

    `paper` names a bidder of `_papers`, which writes its own table in the price's own unit.
    """
    gate = portfolio.gate(history.day, history.gate_hour)
    entry = enter(method, form, portfolio, gate, backtest, paper)
    bid, tested, price = entry.bid, entry.tested, usual_price(gate)
    table, described, is_guessed = _table(bid, gate.intervals), _describe(entry), False
    if paper:
        writer: Any = entry.bidder
        prices = history.readings["price"]
        table = writer.table(gate, str(prices.series.name), _papers.per_mwh(prices))
        described, is_guessed = writer.describe(), not _papers.has_unit(prices)

    warnings = [*history.warnings, *_checks.auction_doubts(gate, history.is_priced)]
    warnings += _checks.timing_doubts(gate)
    orders, limits, facts = None, "", dict[str, Any]()
    if is_guessed and isinstance(bid, CurveBid):
        warnings.append(_NO_UNIT)
    else:
        rules, source, doubts = _rules_for(rules, portfolio, gate)
        orders, (floor, cap) = order_table(bid, gate.intervals, rules, price), rules.limits
        warnings += [*doubts, *_checks.order_doubts(bid, orders)]
        limits = (
            f"The price limits are {floor:,.10g} and {cap:,.10g} {history.price_unit}: {source}."
        )
        facts["price_limits"] = {"floor": floor, "cap": cap, "source": source}

    bid = _without_ramps(bid)  # From here on, the bid is described as its orders clear.
    # The response is flex's own, so for another bidder it costs a fit, as a backtest does.
    is_estimated = backtest or isinstance(entry.bidder, Flex)
    moving = movements(portfolio, gate, entry.bidder) if is_estimated else []
    submit = sentences.what_to_submit(
        bid, gate.day, gate.hours, "bid.csv" if orders is None else "orders.csv"
    )
    saves, moves = "No backtest was run.", "How much of the load can move was not estimated."
    if is_estimated:
        moves = sentences.what_can_move(moving, has_price=gate.price is not None)
    recent = pd.DataFrame(columns=["measured_kw", "bid_kw", "naive_kw"], dtype=float)
    if tested is not None:
        saves = sentences.what_it_saves(tested, entry.name, _rivals(tested, entry.name))
        loads = tested.measured[LOAD], tested.cleared_kw[entry.name], tested.cleared_kw[NAIVE]
        recent = pd.DataFrame(dict(zip(recent, loads, strict=True)))
        warnings += tested.describe_failures()

    facts = {
        "form": bid.form,
        "totals": _totals(bid, gate, price, orders),
        **_summary.of_market(portfolio),
        "gate": gate.time.isoformat(),
        **facts,
        "backtest": None if tested is None else _summary.of_scores(tested),
    }
    evidence = Evidence(
        "" if tested is None else sentences.how_it_is_settled(tested),
        None if tested is None else _costs(tested),
        _choice(entry),
        None if entry.chosen_on is None else _costs(entry.chosen_on),
        figures.response_figure(moving) if moving else None,
        limits,
        facts,
    )
    unit = "a guessed unit" if is_guessed else history.price_unit
    return Proposal(
        table,
        recent,
        history,
        "Complex bid" if paper and bid.form == "curve" else _TITLES[bid.form],
        described,
        figures.bid_figure(bid, gate.intervals, price, unit),
        getattr(entry.bidder, "shortfall_ratio", 1.0) if paper else 1.0,
        orders,
        (submit, saves, moves),
        entry.name,
        tuple(warnings),
        evidence,
    )


def _rivals(tested: Result, name: str) -> dict[str, str]:
    """The naive bid, and the cheaper of the fixed forecasts, unless that is the method itself."""
    fixed = next(each for each in tested.leaderboard.index if each in {*FIXED_FORECASTS} - {name})
    rivals = {NAIVE: "a naive bid", fixed: f"a fixed forecast by {fixed}"}
    return {rival: words for rival, words in rivals.items() if rival != name}


def _rules_for(rules: Rules, portfolio: Portfolio, gate: Gate) -> tuple[Rules, str, list[str]]:
    """The rules with all that was left open, the source of their price limits, and warnings."""
    since = gate.intervals[0] - pd.Timedelta(days=_RECENT_DAYS)
    rules, source, unknown = _checks.with_limits(rules, portfolio, gate.day)
    prices = None if gate.price is None else gate.price[since:]
    usual_kw = gate.load_kw[since:].clip(gate.min_kw, gate.max_kw).abs().mean()
    rules, unsuited = rules.suited(usual_kw, prices)
    return replace(rules, _range_kw=(gate.min_kw, gate.max_kw)), source, [*unknown, *unsuited]


def _totals(
    bid: Bid, gate: Gate, price: np.ndarray, orders: pd.DataFrame | None
) -> dict[str, float]:
    """The day's net purchase: at the usual prices, and the least and the most that can clear."""
    usual_kw = bid.clear(price, gate.hours).sum()
    reached_kw = np.array([usual_kw])
    if isinstance(bid, GroupBid):
        reached_kw = np.r_[reached_kw, bid.profiles_kw.sum(axis=1)]
    elif isinstance(bid, CurveBid):
        reached_kw = bid.base_kw.sum() + np.array([0, bid.step_kw.sum()])
    mwh = gate.hours / KW_PER_MW
    return {
        "at_usual_prices_mwh": usual_kw * mwh,
        "least_mwh": reached_kw.min() * mwh,
        "most_mwh": reached_kw.max() * mwh,
        "uncovered_sale_mwh": 0.0 if orders is None else _checks.uncovered_sale_mwh(orders),
    }


def _table(bid: Bid, intervals: pd.DatetimeIndex) -> pd.DataFrame:
    """The bid with a row for each interval."""
    columns = {}
    if isinstance(bid, FixedBid):
        hours = clock.step_of(intervals) / clock.HOUR
        columns = {"bid_kw": bid.quantity_kw, "bid_kwh": bid.quantity_kw * hours}
    elif isinstance(bid, GroupBid):
        columns = {f"profile_{n}_kw": each for n, each in enumerate(bid.profiles_kw, start=1)}
    elif isinstance(bid, CurveBid):
        columns = {"minimum_kw": bid.base_kw, "maximum_kw": bid.base_kw + bid.step_kw.sum(axis=1)}
        ramps = {"pickup_limit_kw": bid.max_rise_kw, "dropoff_limit_kw": bid.max_fall_kw}
        # Room for the rounding of the written file, which would break a ramp that just holds.
        room = 1e-6 * max(np.abs(each).max() for each in columns.values())
        columns |= {name: np.r_[np.nan, kw + room] for name, kw in ramps.items() if kw is not None}
        for step in range(bid.step_kw.shape[1]):
            columns[f"step_{step + 1}_kw"] = bid.step_kw[:, step]
            columns[f"step_{step + 1}_price_per_mwh"] = bid.step_price[:, step]
    return pd.DataFrame(columns, intervals)


def _costs(result: Result) -> pd.DataFrame:
    """Few columns, so that it fits a phone. The settlement that is assumed comes first."""
    board, portfolio = result.leaderboard, result.portfolio
    unit = f"({portfolio.currency}/MWh)" if portfolio.currency else "(per MWh)"
    single = {f"Single price {unit}": board["single_price_cost_per_mwh"]}
    if IMBALANCE_PRICE not in portfolio.frame:
        columns = {f"Assumed cost {unit}": board["cost_per_mwh"]}
    elif portfolio.settlement == "single":
        columns = single | {f"Two prices {unit}": board["two_price_cost_per_mwh"]}
    else:
        columns = {f"Two prices {unit}": board["cost_per_mwh"]} | single
    size, power = power_unit(result.measured[LOAD])
    columns[f"Mean miss ({power})"] = board["mae_kw"] / size
    if board["failed_days"].any():
        columns["Days failed"] = board["failed_days"]
    return pd.DataFrame(columns).rename_axis("Method")


def _choice(entry: Entry) -> str:
    if (earlier := entry.chosen_on) is None:
        return ""
    among = "the methods that never failed" if earlier.describe_failures() else "these methods"
    prices = ", at two prices" if IMBALANCE_PRICE in earlier.portfolio.frame else ""
    days = f"from {earlier.days[0]} to {earlier.days[-1]}"
    choice = f"Of {among}, {entry.name} was the cheapest {days}{prices}."
    if entry.tested is None:
        return choice
    return f"{choice} The backtest above is of later days, which had no say in the choice."


def _describe(entry: Entry) -> str:
    made = f"Made by the method {entry.name}."
    if not isinstance(entry.bidder, Flex):
        return made
    if entry.bidder.response is None:
        return f"{made} It found no response to the day-ahead price, so it bids fixed quantities."
    simplest = " It is the simplest form whose expected cost is close to the least."
    chosen = simplest if len(entry.bidder.forms) > 1 else ""
    return (
        f"{made} On held-out days the response to prices explained "
        f"{entry.bidder.response.mixture.gain:.0%} of what the clock and the weather leave "
        "unexplained, so it made this bid over scenarios of the prices."
        f"{chosen}"
    )
