"""The flags that `bid`, `backtest` and `settle` share: the files, the pool and its market.

No flag has a default here, so that one that was not given leaves the config file's value in place.
"""

import argparse
import copy
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from fnmatch import fnmatch
from typing import Any

from flexbid.commands.read import FILE_SETTINGS
from flexbid.errors import FlexbidError

FILES = {
    "load": "the load; an export is negative",
    "price": "the day-ahead price, without which only fixed quantities can be bid",
    "imbalance_price": "the price at which deviations are settled",
    "temperature": "the temperature's history",
    "forecast": "the temperature forecast for the day to bid for",
    "signal": "a tariff or event that is announced the day before",
}
_WARNED = 3  # The exit status of --strict. 1 is an error, and 2 a wrong flag.


def _add_shared_flags(
    parser: argparse.ArgumentParser, files: Iterable[str], out: str, for_bidding: bool = True
) -> None:
    """`out` explains --out. A command that makes no bid has no use for a few of the flags."""
    add = parser.add_argument_group("your files").add_argument
    for name in files:
        add(f"--{name.replace('_', '-')}", metavar="FILE", nargs="+", help=FILES[name])
    if for_bidding:
        add(
            "--known",
            metavar="NAME=FILE",
            action="append",
            default=[],
            help="a further series that is known at the gate for the day to bid for, such as "
            "wind=wind_forecast.csv; may be repeated",
        )
    add(
        "--set",
        metavar="FILE.SETTING=VALUE",
        action="append",
        default=[],
        help="a setting of `flexbid read` for one file, such as price.unit=EUR/MWh",
    )
    add("--timezone", metavar="TZ", help="the local clock of the files, such as Europe/Berlin")
    add("--currency", metavar="CODE", help="where the prices do not state it")

    add = parser.add_argument_group("the pool and its market").add_argument
    add(
        "--market-timezone",
        metavar="TZ",
        help="the clock on which days begin and the gate closes (default: --timezone)",
    )
    add("--gate-hour", metavar="H", type=int, help="when bids are due (default: 12)")
    add("--settlement", choices=("two", "single"), help="prices of a deviation (default: two)")
    add(
        "--deviation-cost",
        metavar="X",
        type=float,
        help="per MWh, where there is no imbalance price (default: 25)",
    )
    for flag, end in (("--min-kw", "least"), ("--max-kw", "most")):
        add(flag, metavar="KW", type=float, help=f"the {end} that the pool can take in an interval")
    if for_bidding:
        add("--step", metavar="STEP", help="15min, 30min or 1h (default: the load's)")
        add(
            "--holidays",
            metavar="LIST",
            action="extend",
            type=lambda text: text.split(","),
            help="a country (DE) or region (DE-BY), dates and files of dates, with commas, or none "
            "(default: the country of --timezone)",
        )

    add = parser.add_argument_group("the run").add_argument
    add("--config", metavar="FILE", help="a YAML file of these flags; flags given here override it")
    add("--save-config", metavar="FILE", help="write such a file from the flags just given")
    add("--out", metavar="DIR", help=out)
    add(
        "--strict",
        action=argparse.BooleanOptionalAction,
        help=f"exit with status {_WARNED} if there is a warning; the files are still written",
    )


def named_files(
    arguments: argparse.Namespace,
    names: Iterable[str],
    stored: Mapping[str, dict[str, Any]] | None = None,
) -> dict[str, dict[str, Any]]:
    """The path and settings of each file that was given, by its name.

    A flag replaces the path of a file that is `stored`, and keeps its settings.
    """
    files = copy.deepcopy(dict(stored or {}))
    paths = {name: getattr(arguments, name) for name in names}
    for given in getattr(arguments, "known", ()):
        name, _, path = given.partition("=")
        name = name.replace("-", "_")
        if not path or name in {*FILES, *paths}:
            raise FlexbidError(
                f"--known {given}: write NAME=FILE, as in wind=wind.csv, with a name that no other "
                "file has"
            )
        paths[name] = [path]
    for name, found in paths.items():
        if found:  # A shell gives a glob as several paths.
            files.setdefault(name, {})["path"] = found[0] if len(found) == 1 else found
    for setting in arguments.set:
        key, _, value = setting.partition("=")
        name, _, key = key.replace("-", "_").partition(".")
        if name not in files or not key or not value:
            raise FlexbidError(
                f"--set {setting}: write FILE.SETTING=VALUE, as in load.unit=kWh, where FILE is "
                f"one of {', '.join(files)}"
            )
        files[name][key] = value
    return files


@contextmanager
def advising_set(files: Mapping[str, Mapping[str, Any]]) -> Iterator[None]:
    """A reader's error names the flags of `flexbid read`, which here need to say which file."""
    try:
        yield
    except FlexbidError as error:
        lines = [_with_set(line, files) for line in str(error).split("\n")]
        raise FlexbidError("\n".join(lines)) from None


def _with_set(line: str, files: Mapping[str, Mapping[str, Any]]) -> str:
    named = []
    for name, file in files.items():
        paths = [file["path"]] if isinstance(file["path"], str) else file["path"]
        if any(line.startswith(path) or fnmatch(line, f"{path}, *") for path in paths):
            named.append(name)
    flags = "|".join(name.replace("_", "-") for name in FILE_SETTINGS if name != "timezone")
    hint = rf"(--set {named[0] if len(named) == 1 else 'FILE'}.\1=...)"
    return re.sub(rf"\(--({flags})\)", hint, line)
