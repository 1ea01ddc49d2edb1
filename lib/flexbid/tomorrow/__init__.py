"""Tomorrow's bid from a user's history. `docs/own-data.md` is the manual.

bid = make_bid("load.csv", "price.csv", timezone="Europe/Oslo", method="best")
bid.headline  # what to submit, what it would have saved, and how much load can move
bid.orders  # as a trader enters it
bid.save("bid")  # orders.csv, bid.csv, and a one-page report
"""

from collections.abc import Mapping
from datetime import date
from pathlib import Path

from flexbid._own_files import check_replaceable
from flexbid.arena.bid import TICK
from flexbid.arena.holiday_calendar import Holidays
from flexbid.arena.registry import Entrant
from flexbid.arena.settlement import DEVIATION_COST_PER_MWH
from flexbid.errors import FlexbidError
from flexbid.parallel.mapping import one_thread
from flexbid.tomorrow import _checks, _papers
from flexbid.tomorrow.history import Source, read_morning
from flexbid.tomorrow.orders import Rules
from flexbid.tomorrow.proposal import FILES, Proposal, folder_for

__all__ = ["Proposal", "make_bid"]


def make_bid(
    load: Source,
    price: Source | None = None,
    temperature: Source | None = None,
    forecast: Source | None = None,
    *,
    timezone: str | None = None,
    day: date | str | None = None,
    gate_hour: int = 12,
    quantity: bool = False,
    shortfall_ratio: float = 1.0,
    method: Entrant | None = None,
    form: str | None = None,
    step: str | None = None,
    signal: Source | None = None,
    imbalance_price: Source | None = None,
    holidays: Holidays = None,
    price_tick: float = TICK,
    volume_tick: float | None = None,
    price_floor: float | None = None,
    price_cap: float | None = None,
    known: Mapping[str, Source] | None = None,
    min_kw: float | None = None,
    max_kw: float | None = None,
    market_timezone: str | None = None,
    settlement: str = "two",
    currency: str | None = None,
    deviation_cost_per_mwh: float = DEVIATION_COST_PER_MWH,
    backtest: bool = True,
    out: str | Path | None = None,
) -> Proposal:
    """The bid for `day`, with its order file and a backtest in money.

    Each input is a path, a dict of `path` and the file's settings, or a series with zone-aware
    interval starts (kW, money per MWh, degrees C). `price` is the day-ahead price, `forecast` the
    temperature's, and `signal` a tariff or an event that is announced before the gate. `day` is
    by default the first without load or prices. Load from `gate_hour` of the day before on is not
    used. `holidays` lists a country ("DE") or region ("DE-BY"), dates and files of dates, or
    "none". By default it is the time zone's country. `known` names further series that are known
    at the gate, to the end of `day`. The bid is cut to the range from `min_kw` to `max_kw`.
    `market_timezone`, `settlement`, `currency` and `deviation_cost_per_mwh` are a `Portfolio`'s.

    `method` is one of the arena's bidders, such as "flex", a bidder of your own, or "best" for
    the one that cost least on recent days. `form` is what your exchange takes: "quantity",
    "curve" or "group". `step` is "15min", "30min" or "1h", by default the load's.

    Without a `method` the bid is hourly and only buys: Inv+'s complex bid, or with `quantity` the
    stochastic bid, in which a kWh too few costs `shortfall_ratio` times a kWh too many. These two
    take no `form`, shorter `step`, `signal`, `imbalance_price` or `known`, so any of those means
    "flex".

    The orders are rounded to `price_tick` (per MWh) and `volume_tick` (MW; by default 0.1, or
    finer for a small pool), and run from `price_floor` to `price_cap` (by default the limits of
    Europe's coupled auction on that day). Leaving out the `backtest` saves time and changes no
    order. With `out` the bid is saved in that folder, which is checked before the work starts.
    `{day}` in it stands for the day.
    """
    # The assembly imports scikit-learn, which `flexbid settle` has no need to wait for.
    from flexbid.tomorrow.assembly import propose

    if not 1 <= gate_hour <= 23:
        raise FlexbidError(f"gate_hour (--gate-hour) must be from 1 to 23, not {gate_hour}")
    if not 0 < shortfall_ratio < float("inf"):
        raise FlexbidError("shortfall_ratio (--shortfall-ratio) must be a number above 0")
    if shortfall_ratio != 1 and not quantity:
        raise FlexbidError("shortfall_ratio (--shortfall-ratio) needs quantity (--quantity)")
    rules = Rules(price_tick, volume_tick, price_floor, price_cap)
    extras = (method, form, None if step == "1h" else step, signal, imbalance_price, known or None)
    if for_a_paper := all(extra is None for extra in extras):
        if price is None:
            raise FlexbidError(
                "this bid needs the price (--price); method (--method) best does not"
            )
        method = _papers.bidder_of_a_paper(quantity, shortfall_ratio)
    elif quantity:
        raise FlexbidError(
            "quantity (--quantity) is the hourly stochastic bid, which takes no method, form, "
            "step, signal, imbalance price or known input: ask for form (--form) quantity instead"
        )
    given = {"load": load, "price": price, "imbalance_price": imbalance_price}
    given |= {"temperature": temperature, "forecast": forecast, "signal": signal}
    morning = read_morning(
        given,
        day,
        gate_hour,
        for_a_paper,
        timezone=timezone,
        step=step,
        holidays=holidays,
        known=known,
        min_kw=min_kw,
        max_kw=max_kw,
        market_timezone=market_timezone,
        settlement=settlement,
        currency=currency,
        deviation_cost_per_mwh=deviation_cost_per_mwh,
    )
    folder = None if out is None else folder_for(out, morning.day)
    if folder is not None:
        check_replaceable(folder, FILES)
        if day is None:
            _checks.check_not_submitted(folder, morning)
    with one_thread():
        proposal = propose(morning, "flex" if method is None else method, form, rules, backtest)
    if folder is not None:
        proposal.save(folder)
    return proposal
