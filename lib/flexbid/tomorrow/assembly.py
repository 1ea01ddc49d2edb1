"""From a bid and its backtest to the proposal that a user reads."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from flexbid.arena.bid import KW_PER_MW, Bid, CurveBid, FixedBid, GroupBid
from flexbid.arena.flex import Flex
from flexbid.arena.gate import IMBALANCE_PRICE, LOAD, Gate
from flexbid.arena.portfolio import Portfolio
from flexbid.arena.registry import Entrant
from flexbid.arena.reporting import _summary
from flexbid.arena.reporting.words import OTHER_SETTLEMENT, power_unit
from flexbid.arena.result import Result
from flexbid.data.reading import Reading
from flexbid.tomorrow import _checks, _papers, figures, sentences
from flexbid.tomorrow.contest import FIXED_FORECASTS, NAIVE, Entry, _without_ramps, enter
from flexbid.tomorrow.history import Morning
from flexbid.tomorrow.movement import movements, usual_price
from flexbid.tomorrow.orders import Rules, _reach_kw, order_table
from flexbid.tomorrow.proposal import Evidence, Proposal

_TITLES = {"quantity": "Quantity bid", "curve": "Curve bid", "group": "Exclusive group"}
_HEADS = {"two": "Two prices", "single": "Single price"}
_RECENT_DAYS = 90
_GUESSED = "a guessed unit"
_NO_UNIT = "The price's unit is not stated, so there is no order file: set price.unit (--set)."


def propose(
    morning: Morning, method: Entrant, form: str | None, rules: Rules, backtest: bool = True
) -> Proposal:
    """The proposal of one bidder, or of the best of the arena's."""
    portfolio, gate = morning.portfolio, morning.gate
    entry, price = enter(method, form, portfolio, gate, backtest), usual_price(gate)
    prices, tested = morning.readings.get("price"), entry.tested
    is_guessed = prices is not None and not _papers.has_unit(prices)
    unit = _price_unit(portfolio)
    warnings = [*morning.warnings, *_checks.timing_doubts(morning)]

    orders, limits, facts = None, "", {}
    if is_guessed and isinstance(entry.bid, CurveBid):
        warnings.append(_NO_UNIT)
    else:
        rules, source, doubts = _rules_for(rules, portfolio, gate)
        orders, (floor, cap) = order_table(entry.bid, gate.intervals, rules, price), rules.limits
        warnings += [*doubts, *_checks.order_doubts(entry.bid, orders)]
        limits = f"The price limits are {floor:,.10g} and {cap:,.10g} {unit}: {source}."
        facts = {"price_limits": {"floor": floor, "cap": cap, "source": source}}

    bid = _without_ramps(entry.bid)  # It is described as its orders clear.
    file = "bid.csv" if orders is None else "orders.csv"
    submit = sentences.what_to_submit(bid, gate.day, gate.hours, file)
    moving, moves = [], "How much of the load can move was not estimated."
    # The response is flex's own, so for another bidder it costs a fit, as a backtest does.
    if backtest or isinstance(entry.bidder, Flex):
        moving = movements(portfolio, gate, entry.bidder)
        moves = sentences.what_can_move(moving, has_price=gate.price is not None)
    saves = "No backtest was run."
    recent = pd.DataFrame(columns=["measured_kw", "bid_kw", "naive_kw"], dtype=float)
    if tested is not None:
        saves = sentences.what_it_saves(tested, entry.name, _rivals(tested, entry.name))
        loads = tested.measured[LOAD], tested.cleared_kw[entry.name], tested.cleared_kw[NAIVE]
        recent = pd.DataFrame(dict(zip(recent, loads, strict=True)))
        warnings += tested.describe_failures()

    evidence = Evidence(
        settlement="" if tested is None else sentences.how_it_is_settled(tested),
        costs=None if tested is None else _costs(tested),
        choice=_choice(entry),
        choice_costs=None if entry.chosen_on is None else _costs(entry.chosen_on),
        response=figures.response_figure(moving) if moving else None,
        limits=limits,
        facts={
            "form": bid.form,
            "totals": _totals(bid, gate, price, orders),
            **_summary.of_market(portfolio),
            "gate": gate.time.isoformat(),
            **facts,
            "backtest": None if tested is None else _summary.of_scores(tested),
        },
    )
    curves = figures.bid_figure(bid, gate.intervals, price, _GUESSED if is_guessed else unit)
    return Proposal(
        **_presentation(entry, gate, prices),
        backtest=recent,
        orders=orders,
        headline=(submit, saves, moves),
        method=entry.name,
        warnings=tuple(warnings),
        _history=morning,
        _curves=curves,
        _evidence=evidence,
    )


def _presentation(entry: Entry, gate: Gate, prices: Reading | None) -> dict[str, Any]:
    """A `Proposal`'s table, title and description. A paper's bidder has its own."""
    if isinstance(bidder := entry.bidder, _papers.PaperBidder) and prices is not None:
        return {
            "table": bidder.table(gate, str(prices.series.name), _papers.per_mwh(prices)),
            "_title": bidder.title,
            "_method": bidder.describe(),
            "_shortfall_ratio": bidder.shortfall_ratio,
        }
    table = _table(entry.bid, gate)
    return {"table": table, "_title": _TITLES[entry.bid.form], "_method": _describe(entry)}


def _price_unit(portfolio: Portfolio) -> str:
    return f"{portfolio.currency}/MWh" if portfolio.currency else "per MWh"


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
    usual_kw, mwh = bid.clear(price, gate.hours).sum(), gate.hours / KW_PER_MW
    reached_kw = np.r_[usual_kw, _reach_kw(bid).sum(axis=1)]
    return {
        "at_usual_prices_mwh": usual_kw * mwh,
        "least_mwh": reached_kw.min() * mwh,
        "most_mwh": reached_kw.max() * mwh,
        "uncovered_sale_mwh": 0.0 if orders is None else _checks.uncovered_sale_mwh(orders),
    }


def _table(bid: Bid, gate: Gate) -> pd.DataFrame:
    """The bid with a row for each interval."""
    columns = {}
    if isinstance(bid, FixedBid):
        columns = {"bid_kw": bid.quantity_kw, "bid_kwh": bid.quantity_kw * gate.hours}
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
    return pd.DataFrame(columns, gate.intervals)


def _costs(result: Result) -> pd.DataFrame:
    """Few columns, so that it fits a phone. The settlement that is assumed comes first."""
    board, portfolio = result.leaderboard, result.portfolio
    unit = f"({_price_unit(portfolio)})"
    columns = {f"Assumed cost {unit}": board["cost_per_mwh"]}
    if IMBALANCE_PRICE in portfolio.frame:
        kinds = portfolio.settlement, OTHER_SETTLEMENT[portfolio.settlement]
        columns = {f"{_HEADS[kind]} {unit}": board[f"{kind}_price_cost_per_mwh"] for kind in kinds}
    size, power = power_unit(result.measured[LOAD])
    columns[f"Mean miss ({power})"] = board["mae_kw"] / size
    if board["failed_days"].any():  # First, where no screen is too narrow to show it.
        columns = {"Days failed": board["failed_days"]} | columns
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
