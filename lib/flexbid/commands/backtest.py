"""`flexbid backtest`: rank bidders in money on the last days of a user's files."""

import argparse
import sys
from pathlib import Path

from flexbid.commands.file_flags import _add_shared_flags, advising_set
from flexbid.errors import FlexbidError

_FILES = ("load", "price", "imbalance_price", "temperature", "signal")
_BIDDERS = "naive,regression,boosting,tree_curve,flex"
_HISTORY_DAYS = 14  # With less, every bidder but the naive one is guessing.


def _backtest(arguments: argparse.Namespace) -> int:
    from flexbid._own_files import check_replaceable
    from flexbid.arena.engine import Contest, run_contests
    from flexbid.arena.portfolio import Portfolio
    from flexbid.arena.registry import bidder_names, named_bidders
    from flexbid.arena.reporting.page import FILES
    from flexbid.commands._config import Settings

    settings = Settings(arguments)
    options, out = settings.options, settings.options["out"]
    # The config file's folder may be meant for the bids.
    is_for_bids = out and ("{day}" in out or Path(out, "bid.csv").exists())
    folder = Path(arguments.out or (None if is_for_bids else out) or "backtest").expanduser()
    check_replaceable(folder, FILES)
    listed = _BIDDERS if options["bidders"] is None else options["bidders"]
    asked = [name.strip() for name in listed.split(",") if name.strip()]
    names = [each for name in asked for each in (bidder_names() if name == "all" else [name])]
    bidders = named_bidders(dict.fromkeys(names).keys())
    paths = settings.files["load"]["path"]
    with advising_set(settings.files):
        portfolio = Portfolio(
            **settings.inputs(*_FILES, "known"),
            **settings.pool(),
            name=Path(paths if isinstance(paths, str) else paths[0]).name,
        )
    days = portfolio.test_days(options["days"], _HISTORY_DAYS)
    for warning in portfolio._all_warnings:
        print(f"Warning: {warning}", file=sys.stderr)
    (result,) = run_contests([Contest(bidders, portfolio, days)], gate_hour=options["gate_hour"])
    for name, outcomes in result.outcomes.items():
        if name not in result.ranking:
            first = outcomes[0]
            print(f"{name} failed on every day. On {first.day}:", file=sys.stderr)
            print(first.traceback, file=sys.stderr)
    if not result.ranking:
        raise FlexbidError("every bidder failed on every day, so there is nothing to rank")
    print(f"{result}\nWrote {result.save(folder)}, leaderboard.csv and daily.csv")
    return settings.finish([*portfolio._all_warnings, *result.describe_failures()])


def add_parser(commands: argparse._SubParsersAction) -> None:
    """Add the command to the command line."""
    backtest = commands.add_parser(
        "backtest",
        help="rank bidders in money on your history",
        description="Let bidders bid for the last days of your files, knowing only what was known "
        "the day before, and rank them by what their deviations cost. Needs no workspace.",
    )
    _add_shared_flags(backtest, _FILES, "default: backtest")
    add = backtest.add_argument_group("the test").add_argument
    add(
        "--bidders",
        metavar="A,B",
        help=f"registered names, all, or your own as module:Name (default: {_BIDDERS})",
    )
    add("--days", metavar="N", type=int, help="the last whole days (default: 28)")
    backtest.set_defaults(action=_backtest)
