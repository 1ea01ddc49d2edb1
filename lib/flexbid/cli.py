"""The `flexbid` command. Each module of `flexbid.commands` adds its own subcommands."""

import argparse
import importlib
import os
import pkgutil
import sys
from collections.abc import Sequence
from importlib.metadata import version

import flexbid.commands
from flexbid.errors import FlexbidError
from flexbid.processes import ONE_THREAD


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="flexbid", description="Reproduce papers on demand-response bidding."
    )
    parser.add_argument("--version", action="version", version=f"flexbid {version('flexbid')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for found in pkgutil.iter_modules(flexbid.commands.__path__):
        if found.name.startswith("_"):  # It has no command, and is slow to import.
            continue
        module = importlib.import_module(f"flexbid.commands.{found.name}")
        if hasattr(module, "add_parser"):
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
