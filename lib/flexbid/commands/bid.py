"""`flexbid bid`: make tomorrow's bid from a user's history."""

import argparse
from typing import Any

from flexbid.commands.file_flags import FILES, _add_shared_flags, advising_set

_OPTIONS = (
    *("day", "gate_hour", "method", "form", "quantity", "shortfall_ratio"),
    *("price_tick", "volume_tick", "price_floor", "price_cap"),
)


def _bid(arguments: argparse.Namespace) -> int:
    from flexbid.commands._config import Settings
    from flexbid.tomorrow import make_bid
    from flexbid.tomorrow.proposal import folder_for

    settings = Settings(arguments)
    options, out = settings.options, settings.options["out"] or "bid-{day}"
    with advising_set(settings.files):
        bid = make_bid(
            **settings.inputs(*FILES, "known"),
            **settings.pool(),
            **{name: options[name] for name in _OPTIONS},
            backtest=not options["no_backtest"],
            out=out,
        )
    folder = folder_for(out, bid.table.index[0].date())
    print(*bid.headline, "", bid.calendar, f"The method is {bid.method}. {bid.summary()}", sep="\n")
    for warning in bid.warnings:
        print(f"Warning: {warning}")
    orders = "" if bid.orders is None else f"{folder / 'orders.csv'}, "
    print(f"Wrote {orders}{folder / 'bid.csv'} and {folder / 'index.html'}")
    return settings.finish(bid.warnings)


def add_parser(commands: argparse._SubParsersAction) -> None:
    """Add the command to the command line."""
    bid = commands.add_parser(
        "bid",
        help="make tomorrow's bid from your history",
        description="Write the next day's bid as an order file, with a page that says what it "
        "would have saved. Start with --method best.",
    )
    _add_shared_flags(bid, FILES, "{day} in it stands for the day (default: bid-{day})")

    add = bid.add_argument_group("the bid").add_argument
    add(
        "--method",
        metavar="NAME",
        help="best (by a backtest on your recent days), flex, another of the arena's bidders, or "
        "your own as module:Name. Default: Inv+'s hourly complex bid, or flex with --form, "
        "--step, --signal, --imbalance-price or --known",
    )
    add("--form", choices=("quantity", "curve", "group"), help="what your exchange takes")
    add("--day", metavar="DATE", help="default: the first day without load or prices")
    add(
        "--quantity",
        action="store_const",
        const=True,
        help="the stochastic bid: one quantity for each hour",
    )
    add(
        "--shortfall-ratio",
        metavar="R",
        type=float,
        help="with --quantity: the cost of a kWh too few over one too many (default 1)",
    )
    skip: dict[str, Any] = {"dest": "no_backtest", "action": "store_const"}
    add("--no-backtest", **skip, const=True, help="make the same orders sooner, with no backtest")
    add("--backtest", **skip, const=False, help="run the backtest, whatever the config file says")

    add = bid.add_argument_group("the order file").add_argument
    add("--price-tick", metavar="P", type=float, help="per MWh (default 0.01)")
    add("--volume-tick", metavar="MW", type=float, help="default: 0.1, or finer for a small pool")
    add(
        "--price-floor",
        metavar="P",
        type=float,
        help="the lowest price allowed (default: the market's)",
    )
    add(
        "--price-cap",
        metavar="P",
        type=float,
        help="the highest price allowed (default: the market's)",
    )
    bid.set_defaults(action=_bid)
