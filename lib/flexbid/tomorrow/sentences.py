"""The three sentences that open the page: what to submit, what it is worth, and what can move."""

from datetime import date

import numpy as np

from flexbid.arena.bid import Bid, CurveBid, GroupBid
from flexbid.arena.gate import IMBALANCE_PRICE
from flexbid.arena.reporting.words import SETTLED_AT, energy, estimate, power
from flexbid.arena.result import Result
from flexbid.report.wording import lead
from flexbid.tomorrow.movement import Movement
from flexbid.tomorrow.orders import _reach_kw

DAYS_IN_A_YEAR = 365
_INTERVALS = {1.0: "hours", 0.5: "half hours", 0.25: "quarter hours"}


def what_to_submit(bid: Bid, day: date, hours: float, file: str) -> str:
    """The form of the bid and its size."""
    each = f"each of the {len(bid)} {_INTERVALS[hours]} of {day}"
    if isinstance(bid, CurveBid) and bid.step_kw.any():
        low, high = _reach_kw(bid).sum(axis=1, keepdims=True)
        return (
            f"Submit a price curve for {each}, as in {file}, which together "
            f"{_trade(high, hours)} at the lowest prices and {_trade(low, hours)} at the highest."
        )
    if isinstance(bid, GroupBid):
        sizes = np.abs(bid.profiles_kw).sum(axis=1) * hours
        return (
            f"Submit an exclusive group of {len(sizes)} day profiles for {day}, as in {file}: the "
            f"exchange accepts at most one, which trades from {energy(sizes.min())} to "
            f"{energy(sizes.max())}."
        )
    return (
        f"Submit a fixed quantity for {each}, as in {file}, which together "
        f"{_trade(_reach_kw(bid)[0], hours)} at any price."
    )


def what_it_saves(tested: Result, name: str, rivals: dict[str, str]) -> str:
    """A year's saving at the rate of the tested days, where it differs clearly from zero.

    `rivals` has the words for each by name.
    """
    currency, clear, unclear = tested.portfolio.currency, [], []
    for rival, words in rivals.items():
        found = tested.compare(rival, name)
        if not lead(found):
            unclear.append(words)
            continue
        ends = sorted(abs(DAYS_IN_A_YEAR * end) for end in (found.low, found.high))
        amount, low, high = estimate(abs(DAYS_IN_A_YEAR * found.difference), *ends)
        money = f"{amount} {currency}".strip()
        clear.append(
            f"{'saved' if found.difference > 0 else 'lost'} {money} a year against {words} "
            f"(95% interval {low} to {high})"
        )
    days = f"{len(tested.days)} recent days"
    level = f"its cost did not differ clearly from that of {' or '.join(unclear)}"
    if not clear:
        return f"On {days}, {_basis(tested)}, {level}, so no yearly saving is given."
    said = f"At the rate of {days}, {_basis(tested)}, it would have {' and '.join(clear)}."
    return f"{said[:-1]}; {level}." if unclear else said


def _basis(tested: Result) -> str:
    if IMBALANCE_PRICE not in tested.portfolio.frame:
        return "at an assumed cost of deviations"
    return f"settled at {SETTLED_AT[tested.portfolio.settlement]}"


def how_it_is_settled(tested: Result) -> str:
    """What the money rests on."""
    portfolio = tested.portfolio
    two = (
        "At two prices, a shortfall is bought at the higher of your day-ahead and imbalance prices "
        "and a surplus is sold at the lower, so no miss pays."
    )
    single = (
        "At a single price, as in most of Europe, every deviation trades at the imbalance price. "
        "A miss on the lucky side then earns money, and accuracy is worth much less."
    )
    if IMBALANCE_PRICE not in portfolio.frame:
        rate = f"{portfolio.deviation_cost_per_mwh:g} {portfolio.currency}".strip()
        basis = (
            f"No imbalance prices were given, so each MWh of deviation is taken to cost {rate} "
            "either way. The money is only as good as that guess, which is far too high where "
            "deviations settle at a single price."
        )
    elif portfolio.settlement == "single":
        basis = f"This page assumes a single price, and shows both. {single} {two}"
    else:
        basis = f"This page assumes two prices, and shows both (--settlement). {two} {single}"
    money = "" if portfolio.currency else " Your prices state no currency (--currency)."
    return (
        f"Costs are those above perfect foresight. {basis}{money} A yearly figure is the mean of "
        f"{tested.days[0]} to {tested.days[-1]} times {DAYS_IN_A_YEAR}, and its interval knows "
        "nothing of other seasons."
    )


def what_can_move(movements: list[Movement], has_price: bool) -> str:
    """How much of the load follows the price or the signal."""
    parts = [
        f"{100 * each.share:.{0 if each.share >= 0.1 else 1}f}% of the day's energy moves with "
        f"{each.cause}, by up to {power(each.most_kw)} at one time"
        for each in movements
    ]
    if has_price and not any(each.is_market for each in movements):
        none = "The history shows no response to the day-ahead price"
        return (
            f"{none}, but about {parts[0]}." if parts else f"{none}, so no load is taken to move."
        )
    if not parts:
        return "Without a price or a signal that varies, how much load can move is unknown."
    return f"About {', and '.join(parts)}."


def _trade(quantity_kw: np.ndarray, hours: float) -> str:
    bought, sold = (hours * np.maximum(sign * quantity_kw, 0).sum() for sign in (1, -1))
    parts = [f"buy {energy(bought)}"] if bought or not sold else []
    return " and ".join([*parts, f"sell {energy(sold)}"] if sold else parts)
