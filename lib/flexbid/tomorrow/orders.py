"""A bid as the rows that a trader enters: MW and prices per MWh, on the exchange's ticks.

A positive volume buys. A curve is points of rising price from the lowest allowed price to the
highest, between which the exchange interpolates. A block has one limit price for all of its rows.
"""

import math
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from flexbid.arena.bid import KW_PER_MW, TICK, Bid, CurveBid, FixedBid, GroupBid
from flexbid.errors import FlexbidError

LOT_MW = 0.1
PRICE_FLOOR, PRICE_CAP = -500.0, 4000.0
COLUMNS = ["order", "type", "exclusive_group", "start", "end", "price_per_mwh", "volume_mw"]
_FINEST_LOT_MW = 1e-6
_LOTS_IN_A_USUAL_VOLUME = 25  # Rounding then moves a volume by about 1%.
_DECIMALS = 9  # Enough for any tick, and few enough to drop a float's dust.


@dataclass(frozen=True)
class Rules:
    """An exchange's ticks and price limits. What is None is chosen to suit the pool."""

    price_tick: float = TICK
    volume_tick: float | None = None
    price_floor: float | None = None
    price_cap: float | None = None
    _usual_limits: tuple[float, float] = field(default=(PRICE_FLOOR, PRICE_CAP), compare=False)
    _range_kw: tuple[float, float] = field(default=(-np.inf, np.inf), compare=False)

    def __post_init__(self) -> None:
        for name in ("price_tick", "volume_tick", "price_floor", "price_cap"):
            value = getattr(self, name)
            is_tick = name.endswith("tick")
            if value is not None and not (np.isfinite(value) and (value >= 1e-6 or not is_tick)):
                kind = "a number from 0.000001" if is_tick else "a number"
                raise FlexbidError(f"{name} (--{name.replace('_', '-')}) must be {kind}")
        if self.limits[1] - self.limits[0] < 2 * self.price_tick:
            raise FlexbidError(
                "price_cap (--price-cap) must be well above price_floor (--price-floor)"
            )

    @property
    def limits(self) -> tuple[float, float]:
        """The lowest and the highest price of an order."""
        floor, cap = self._usual_limits
        return (
            floor if self.price_floor is None else self.price_floor,
            cap if self.price_cap is None else self.price_cap,
        )

    def suited(self, usual_kw: float, prices: pd.Series | None) -> tuple["Rules", list[str]]:
        """These rules with the open ones filled in, and a warning for each that fits ill."""
        warnings, lot = [], self.volume_tick or LOT_MW
        finest = usual_kw / KW_PER_MW / _LOTS_IN_A_USUAL_VOLUME
        if self.volume_tick is None and lot > finest:
            lot = 10 ** np.floor(np.log10(max(finest, _FINEST_LOT_MW)))
            warnings.append(
                f"The pool is small for the exchanges' lot of {LOT_MW:g} MW, so orders.csv is in "
                f"steps of {lot:.6f}".rstrip("0")
                + " MW. Add it to a larger book, or set "
                "volume_tick (--volume-tick)."
            )
        elif lot > finest:
            warnings.append(
                f"A volume tick of {lot:g} MW is coarse for a pool of about {usual_kw:,.0f} kW. "
                "The backtest does not count what rounding to it costs."
            )
        floor, cap = self.limits
        if prices is not None and (prices.min() < floor or prices.max() > cap):
            # A dear currency moves all prices tenfold. A rare price moves only the limit it passes.
            while self.price_cap is None and prices.median() > cap:
                cap *= 10
            if self.price_floor is None:
                floor = min(floor, -_round_above(-prices.min()))
            if self.price_cap is None:
                cap = max(cap, _round_above(prices.max()))
            warnings.append(
                f"Your prices run from {prices.min():,.0f} to {prices.max():,.0f} per MWh, and the "
                f"orders from {floor:,.0f} to {cap:,.0f}. Check the prices' unit, and price_floor "
                "(--price-floor) and price_cap (--price-cap) against your exchange."
            )
        return replace(self, volume_tick=lot, price_floor=floor, price_cap=cap), warnings


def _round_above(price: float) -> float:
    """The next number with one significant digit, or 0 for a price that is not positive."""
    unit = 10 ** math.floor(math.log10(price)) if price > 0 else 0
    return float(unit and unit * math.ceil(price / unit))


def _reach_kw(bid: Bid) -> np.ndarray:
    """As rows: a group's profiles, the least and the most of curves, or the fixed quantities."""
    if isinstance(bid, CurveBid):
        return np.array([bid.base_kw, bid.base_kw + bid.step_kw.sum(axis=1)])
    return bid.profiles_kw if isinstance(bid, GroupBid) else np.array([bid.clear(None)])


def order_table(
    bid: Bid, intervals: pd.DatetimeIndex, rules: Rules, usual_price: np.ndarray | float = 0.0
) -> pd.DataFrame:
    """The bid in long form, with the columns `COLUMNS`. A curve's ramps have no place in it.

    `usual_price` is a guess of each interval's price. At it, rounding a group's volumes changes
    no choice between the profiles. Apart from ramps and rounding, the orders clear as the bid does
    at all prices within the limits.
    """
    step, lot = intervals[1] - intervals[0], rules.volume_tick or LOT_MW
    if isinstance(bid, GroupBid):
        rows = _group_rows(bid, step / pd.Timedelta(hours=1), rules, usual_price)
    else:
        rows = _curve_rows(bid, rules)
    table = pd.DataFrame(rows, columns=["order", "interval", "ticks", "lots"])
    is_block = table["order"] != "curve"
    table["type"] = np.where(is_block, "block", "curve")
    table["exclusive_group"] = np.where(is_block, "group_1", "")
    table["start"] = intervals[table["interval"]]
    table["end"] = table["start"] + step
    table["price_per_mwh"] = (table["ticks"] * rules.price_tick).round(_DECIMALS) + 0.0
    table["volume_mw"] = (table["lots"] * lot).round(_DECIMALS) + 0.0  # The sum drops -0.
    return table[COLUMNS]


def _lots(quantity_kw: np.ndarray, rules: Rules) -> np.ndarray:
    """The nearest number of lots that is within the pool's range."""
    lot_kw = KW_PER_MW * (rules.volume_tick or LOT_MW)
    least, most = np.round(np.array(rules._range_kw) / lot_kw, 6)
    if np.ceil(least) > np.floor(most):
        raise FlexbidError(
            f"no multiple of the volume tick of {lot_kw / KW_PER_MW:g} MW lies between min_kw "
            "(--min-kw) and max_kw (--max-kw): set a finer volume_tick (--volume-tick)"
        )
    return np.rint(quantity_kw / lot_kw).clip(np.ceil(least), np.floor(most))


def _tick_limits(rules: Rules) -> tuple[float, float]:
    floor, cap = np.round(np.array(rules.limits) / rules.price_tick, 6)
    return np.ceil(floor), np.floor(cap)


def _curve_rows(bid: Bid, rules: Rules) -> list[tuple]:
    """A step falls from one tick below its price to one above, so half of it clears at it."""
    if isinstance(bid, FixedBid):
        bid = Bid.curve(bid.quantity_kw, np.zeros((len(bid), 0)), np.zeros((len(bid), 0)))
    assert isinstance(bid, CurveBid)
    rows, (floor, cap) = [], _tick_limits(rules)
    for interval, steps in enumerate(np.rint(bid.step_price / rules.price_tick)):
        ticks = np.unique(np.r_[floor, steps - 1, steps, steps + 1, cap].clip(floor, cap))
        filled = (1 + np.sign(steps - ticks[:, None])) / 2
        lots = _lots(bid.base_kw[interval] + filled @ bid.step_kw[interval], rules)
        slopes = np.diff(lots) / np.diff(ticks)
        is_corner = np.r_[True, slopes[1:] != slopes[:-1], True]
        rows += [("curve", interval, *point) for point in np.c_[ticks, lots][is_corner]]
    return rows


def _group_rows(
    bid: GroupBid, hours: float, rules: Rules, usual_price: np.ndarray | float
) -> list[tuple]:
    """A block for each profile, whose limit price is the profile's value over its energy.

    A profile that both buys and sells has no such price. Then the deepest sale of each interval
    goes into a curve that takes any price, and each block buys back what its profile does not
    sell. One more block buys it all back, for prices at which no profile is worth its cost.
    """
    lot_mwh, (floor, cap) = (rules.volume_tick or LOT_MW) * hours, _tick_limits(rules)
    lots, rows = _lots(bid.profiles_kw, rules), []
    rounding_mwh = lots * lot_mwh - bid.profiles_kw * hours / KW_PER_MW
    values = (bid.values + (rounding_mwh * usual_price).sum(axis=1)) / rules.price_tick

    def excess() -> float:
        """The surplus that some profile is sure of, even at its worst prices."""
        return float((values - np.maximum(cap * lots, floor * lots).sum(axis=1) * lot_mwh).max())

    if ((lots.min(axis=1) < 0) & (lots.max(axis=1) > 0)).any():
        if excess() < 0:
            lots, values = np.vstack([lots, 0 * lots[0]]), np.r_[values, 0]
        sold = lots.min(axis=0).clip(max=0)
        rows, lots = _at_any_price(sold, floor, cap), lots - sold
        values -= excess()  # So that a block is always taken, as the sale is.
    elif excess() > 0:
        values -= excess()  # One is always taken, and a sum off all values changes no choice.
    for number, (profile, value) in enumerate(zip(lots, values, strict=True), start=1):
        if energy_mwh := profile.sum() * lot_mwh:
            limit = np.rint(value / energy_mwh)
            if floor <= limit <= cap:  # Otherwise no price would make it the best.
                rows += [(f"profile_{number}", t, limit, each) for t, each in enumerate(profile)]
    return rows or _at_any_price(0 * lots[0], floor, cap)


def _at_any_price(lots: np.ndarray, floor: float, cap: float) -> list[tuple]:
    return [("curve", t, limit, each) for t, each in enumerate(lots) for limit in (floor, cap)]
