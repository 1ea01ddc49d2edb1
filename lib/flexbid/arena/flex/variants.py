"""What each form of bid earns: several bids a day from one fit and one set of scenarios."""

from collections.abc import Iterable, Sequence
from datetime import date

from flexbid.arena._standings import DIRECT_CURVE, PRICES_KNOWN
from flexbid.arena.bid import MOST_PROFILES
from flexbid.arena.bidder import Bidder
from flexbid.arena.engine import REFIT_DAYS, Contest, run_contests
from flexbid.arena.flex._controls import DirectOnly, Told
from flexbid.arena.flex.bidder import FORMS, Flex
from flexbid.arena.gate import GATE_HOUR, PRICE
from flexbid.arena.portfolio import Portfolio
from flexbid.arena.result import Result
from flexbid.arena.rounds import _market_price
from flexbid.errors import FlexbidError

GROUP_SIZES = (1, 2, 4, 8, 16, MOST_PROFILES)


def compare_forms(
    portfolio: Portfolio,
    days: int | Iterable[date | str],
    sizes: Sequence[int] = GROUP_SIZES,
    gate_hour: int = GATE_HOUR,
    refit_days: int = REFIT_DAYS,
) -> Result:
    """A backtest of "flex", "quantity", "curve", each "group of N", and two controls.

    The first are the bids that `Flex` makes with that form and number of profiles. The control
    "direct curve" has no devices and no scenarios. "prices known" is no bid that anyone could make:
    it is the model's forecast, told the day's prices. So it shows how much of the cost comes from
    not knowing them.
    """
    return compare_forms_together([(portfolio, days)], sizes, gate_hour, refit_days)[0]


def compare_forms_together(
    cases: Sequence[tuple[Portfolio, int | Iterable[date | str]]],
    sizes: Sequence[int],
    gate_hour: int,
    refit_days: int,
) -> list[Result]:
    """`compare_forms` for portfolios and their days in one parallel map, so that no core idles."""
    contests = []
    for portfolio, days in cases:
        tested = portfolio.test_days(days)
        contests.append(Contest(_variants(portfolio, tested, sizes), portfolio, tested))
    return run_contests(contests, gate_hour=gate_hour, refit_days=refit_days)


def _variants(
    portfolio: Portfolio, days: Sequence[date], sizes: Sequence[int]
) -> dict[str, Bidder]:
    """The engine lets these share one fit, and one set of scenarios a day."""
    if PRICE not in portfolio.frame:
        raise FlexbidError(f"{portfolio.name} has no day-ahead price, so it takes only quantities")
    timeline = portfolio.timeline()
    prices = {day: _market_price(timeline, timeline.rows(day, day)) for day in days}
    return {
        "flex": Flex(),
        **{form: Flex(form) for form in FORMS[:2]},
        **{f"group of {size}": Flex("group", size) for size in sizes},
        DIRECT_CURVE: DirectOnly(),
        PRICES_KNOWN: Told(prices),
    }
