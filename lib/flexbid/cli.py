"""The `flexbid` command. The modules of `flexbid.commands` add its subcommands."""

import argparse
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version

from flexbid.commands import backtest, bid, read, settle, workspace
from flexbid.errors import FlexbidError
from flexbid.processes import ONE_THREAD


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="flexbid", description="Reproduce papers on demand-response bidding."
    )
    parser.add_argument("--version", action="version", version=f"flexbid {version('flexbid')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for module in (backtest, bid, read, settle, workspace):
        module.add_parser(commands)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run one subcommand, and return its exit status."""
    arguments = _parser().parse_args(argv)
    if "numpy" not in sys.modules:  # Otherwise a program has called us, and it is too late.
        os.environ.update(ONE_THREAD | dict(os.environ))
    try:
        return arguments.action(arguments) or 0
    except (FlexbidError, OSError) as error:
        print(f"flexbid: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("flexbid: interrupted", file=sys.stderr)
        return 130
