"""What may make a day's orders unsafe to submit, as warnings, and the limits that they keep to."""

from dataclasses import replace
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from flexbid.arena._markets import euro_limits, keeps_auction_time, price_limits
from flexbid.arena.bid import KW_PER_MW, MOST_PROFILES, Bid, CurveBid
from flexbid.arena.gate import GATE_HOUR
from flexbid.arena.portfolio import Portfolio
from flexbid.arena.reporting.words import significant
from flexbid.data.reading._currencies import PER_EURO
from flexbid.errors import FlexbidError
from flexbid.tomorrow._saved import summary_in
from flexbid.tomorrow.history import Morning
from flexbid.tomorrow.orders import Rules, _reach_kw

_FLAGS = "price_floor (--price-floor) and price_cap (--price-cap)"
_OVER = "The auction for"
_STALE_LOAD = pd.Timedelta(days=2)
_REPLAY_AFTER = pd.Timedelta(days=30)  # A day longer ago than this is bid for as an exercise.


def with_limits(rules: Rules, portfolio: Portfolio, day: date) -> tuple[Rules, str, list[str]]:
    """The rules with the market's price limits, a sentence on their source, and any warning.

    Limits that we do not know stay open, after a first guess, for `Rules.suited` to widen.
    """
    if rules.price_floor is not None and rules.price_cap is not None:
        return rules, "as you set them", []
    currency = portfolio.currency
    known = price_limits(currency, portfolio.local_zone, day)
    limits, rate = known or euro_limits(day), PER_EURO.get(currency, 1)
    rules = replace(rules, _usual_limits=(rate * limits.floor, rate * limits.cap))
    if known is not None:
        floor, cap = rules.limits
        source = f"those of Europe's coupled auction, by {known.source}"
        if (floor, cap) != (known.floor, known.cap):
            source = f"one as you set it, and the other of {source}"
        return replace(rules, price_floor=floor, price_cap=cap), source, []
    market = f"for {currency} in {portfolio.local_zone} on {day}"
    warning = (
        f"The exchange's price limits {market if currency else 'without a currency (--currency)'} "
        f"are not known, so those of the orders are a guess. Set {_FLAGS}."
    )
    return rules, "a guess", [warning]


def _auction_doubts(morning: Morning) -> list[str]:
    """A warning if the day's auction is over, by the user's prices or by the clock."""
    gate, advice = morning.gate, "Bring the files up to date, or name another day with day (--day)."
    if morning.is_priced:
        return [f"{_OVER} {gate.day} is over: its prices are in your file. {advice}"]
    if pd.Timedelta(0) < now() - gate.time < _REPLAY_AFTER:
        closed = f"{gate.time:%Y-%m-%d %H:%M} in {gate.time.tz}"
        return [f"{_OVER} {gate.day} is over: it closed at {closed}. {advice}"]
    return []


def timing_doubts(morning: Morning) -> list[str]:
    """A warning for a bid that comes after the auction, and for files that are out of date."""
    gate, warnings = morning.gate, _auction_doubts(morning)
    if gate.gate_hour > GATE_HOUR and keeps_auction_time(gate.time.tz):
        warnings.append("Europe's coupled auction closes at 12:00, before gate_hour (--gate-hour).")
    if (ends := morning.load_ends) < gate.time - _STALE_LOAD:
        warnings.append(f"The load ends at {ends:%Y-%m-%d %H:%M}, over two days before the gate.")
    if gate.price is not None and gate.price.last_valid_index().date() < gate.time.date():
        warnings.append(f"The prices of {gate.time.date()}, the day before, are missing.")
    return warnings


def check_not_submitted(folder: Path, morning: Morning) -> None:
    """Refuse to replace orders that were made in time, once their auction is over."""
    earlier, day = summary_in(folder), morning.day
    was_in_time = not any(text.startswith(_OVER) for text in earlier.get("warnings", ()))
    if earlier.get("day") == str(day) and was_in_time and _auction_doubts(morning):
        raise FlexbidError(
            f"{folder} has orders for {day} that may have been submitted, and that auction is "
            "over. Bring the files up to date. To replace the orders, name the day with day (--day)"
        )


def now() -> pd.Timestamp:
    """The time by this computer's clock."""
    return pd.Timestamp.now("UTC")


def uncovered_sale_mwh(orders: pd.DataFrame) -> float:
    """What the orders sell at any price, for their blocks to buy back."""
    if not (orders["type"] == "block").any():
        return 0.0
    sales = orders[orders["type"] == "curve"].drop_duplicates("start")
    hours = (sales["end"] - sales["start"]) / pd.Timedelta(hours=1)
    return abs(float((sales["volume_mw"] * hours).sum()))


def order_doubts(bid: Bid, orders: pd.DataFrame) -> list[str]:
    """A warning for each way in which an exchange may clear the orders otherwise than the bid."""
    warnings = []
    if sale_mwh := uncovered_sale_mwh(orders):
        warnings.append(
            f"{significant(sale_mwh)} MWh are at stake if the exchange rejects the blocks. The "
            "profiles both buy and sell, so orders.csv sells that much at any price, and a block "
            "buys part of it back. Without a block the sale is uncovered. To run no such risk, "
            "bid curves, as flex does with form (--form) curve."
        )
    if orders["order"][orders["type"] == "block"].nunique() > MOST_PROFILES:
        warnings.append(
            f"The group has {MOST_PROFILES + 1} blocks, since one of them undoes the sale where no "
            f"profile is worth its cost. An exchange may allow only {MOST_PROFILES}."
        )
    if isinstance(bid, CurveBid) and _ramps_can_bind(bid):
        warnings.append(
            "The bid's ramps are in bid.csv only, since an exchange's curves have no place for "
            "them. The orders may break them, and are backtested without them."
        )
    return warnings


def _ramps_can_bind(bid: CurveBid) -> bool:
    least, most = _reach_kw(bid)
    changes = ((most[1:] - least[:-1], bid.max_rise_kw), (most[:-1] - least[1:], bid.max_fall_kw))
    room = 1e-3 * max(np.abs(most).max(), 1 / KW_PER_MW)
    return any(ramp is not None and (change > ramp + room).any() for change, ramp in changes)
