"""What each form of bid earns: several bids a day from one fit and one set of scenarios."""

import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date

import pandas as pd

from flexbid.arena.bid import MOST_PROFILES, Bid
from flexbid.arena.bidder import Naive
from flexbid.arena.engine import REFIT_DAYS
from flexbid.arena.flex.bidder import FORMS, BidMaker, Flex
from flexbid.arena.gate import GATE_HOUR, PRICE, Timeline
from flexbid.arena.portfolio import Portfolio
from flexbid.arena.result import Result
from flexbid.arena.rounds import Outcome, between_refits, describe_error
from flexbid.errors import FlexbidError
from flexbid.parallel import parallel_map

PRICES_KNOWN = "prices known"
GROUP_SIZES = (1, 2, 4, 8, 16, MOST_PROFILES)


@dataclass(frozen=True)
class _Fit:
    timeline: Timeline
    days: tuple[date, ...]
    sizes: tuple[int, ...]
    gate_hour: int


def compare_forms(
    portfolio: Portfolio,
    days: int | Iterable[date | str],
    sizes: Sequence[int] = GROUP_SIZES,
    gate_hour: int = GATE_HOUR,
    refit_days: int = REFIT_DAYS,
) -> Result:
    """A backtest of "flex", "quantity", "curve", each "group of N", and "prices known".

    All but the last are the bids that `Flex` makes with that form and number of profiles. The
    last is no bid that anyone could make: it is the same model's forecast, told the day's
    prices. So it shows how much of the cost comes from not knowing them.
    """
    return compare_forms_together([(portfolio, days)], sizes, gate_hour, refit_days)[0]


def compare_forms_together(
    cases: Sequence[tuple[Portfolio, int | Iterable[date | str]]],
    sizes: Sequence[int],
    gate_hour: int,
    refit_days: int,
) -> list[Result]:
    """`compare_forms` for portfolios and their days in one parallel map, so that no core idles."""
    if not isinstance(refit_days, int) or refit_days < 1:
        raise FlexbidError(f"refit_days must be a whole number from 1, not {refit_days!r}")
    if wrong := [size for size in sizes if size not in range(1, MOST_PROFILES + 1)]:
        raise FlexbidError(f"a group has 1 to {MOST_PROFILES} profiles, not {wrong[0]!r}")
    fits: list[tuple[int, _Fit]] = []
    for number, (portfolio, days) in enumerate(cases):
        if PRICE not in portfolio.frame:
            raise FlexbidError(
                f"{portfolio.name} has no day-ahead price, so it takes only quantities"
            )
        whole, tested = portfolio.timeline(), portfolio.test_days(days)
        for timeline, served in between_refits(whole, tested, refit_days):
            fits.append((number, _Fit(timeline, served, tuple(sizes), gate_hour)))
    played = parallel_map(_play, [fit for _, fit in fits], label="Forms of bid")
    outcomes: list[dict[str, list[Outcome]]] = [{} for _ in cases]
    for (number, _), found in zip(fits, played, strict=True):
        for day in found:
            for name, outcome in day.items():
                outcomes[number].setdefault(name, []).append(outcome)
    return [Result(portfolio, own) for (portfolio, _), own in zip(cases, outcomes, strict=True)]


def _play(fit: _Fit) -> list[dict[str, Outcome]]:
    """As in the engine, a day on which flex fails gets the naive bid."""
    flex, timeline, is_fitted, played = Flex(), fit.timeline, False, []
    options = {"flex": (list(FORMS), MOST_PROFILES)} | {form: ([form], 1) for form in FORMS[:2]}
    options |= {f"group of {size}": (["group"], size) for size in fit.sizes}
    for day in fit.days:
        gate, failure = timeline.gate(day, fit.gate_hour), ""
        market = pd.Series(timeline.values[timeline.rows(day, day), gate.columns.index(PRICE)])
        price = market.interpolate(limit_direction="both").to_numpy()
        started = time.process_time()
        try:
            if not is_fitted:
                flex.fit(gate)
                is_fitted = True
            if flex.response is None:
                bids = dict.fromkeys(options, flex.bid(gate))
            else:
                maker = BidMaker(flex.scenarios(gate))
                bids = {name: maker.cheapest(*option) for name, option in options.items()}
            bids[PRICES_KNOWN] = Bid.fixed(flex.load_at(gate, price))
        except Exception as error:
            failure = describe_error(error)
            bids = dict.fromkeys([*options, PRICES_KNOWN], Naive().bid(gate))
        seconds = (time.process_time() - started) / len(bids)
        played.append(
            {
                name: Outcome(day, bid, bid.clear(price, gate.hours), failure, seconds)
                for name, bid in bids.items()
            }
        )
    return played
