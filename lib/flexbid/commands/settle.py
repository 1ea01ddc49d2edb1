"""`flexbid settle`: what saved bids cost, once their days are over."""

import argparse
from pathlib import Path

from flexbid.commands.file_flags import _add_shared_flags, advising_set
from flexbid.errors import FlexbidError

_FILES = ("load", "price", "imbalance_price")


def _settle(arguments: argparse.Namespace) -> int:
    from flexbid._own_files import check_replaceable
    from flexbid.commands._config import Settings
    from flexbid.tomorrow._settling import FILES, settle

    settings, folder = Settings(arguments), Path(arguments.out or "settlement").expanduser()
    if any((folder / name).exists() for name in ("bid.csv", "leaderboard.csv")):
        raise FlexbidError(f"{folder} has the summary.json of another run: choose another --out")
    check_replaceable(folder, FILES)
    files, gate_hour = settings.inputs(*_FILES), settings.options["gate_hour"]
    with advising_set(files):
        settled = settle(arguments.folders, files, gate_hour, **settings.pool())
    settled.save(folder)
    print(settled.text(), *(f"Warning: {each}" for each in settled.warnings), sep="\n")
    print(f"Wrote {' and '.join(str(folder / name) for name in FILES)}")
    return settings.finish(settled.warnings)


def add_parser(commands: argparse._SubParsersAction) -> None:
    """Add the command to the command line."""
    settle = commands.add_parser(
        "settle",
        help="find what saved bids cost",
        description="Clear saved orders at the prices that came, and settle them against the "
        "measured load, beside the naive bid. A bid waits until your files cover its day.",
    )
    settle.add_argument(
        "folders",
        metavar="DIR",
        nargs="+",
        type=Path,
        help="a folder that `flexbid bid` wrote, or a folder of such folders; name these first",
    )
    _add_shared_flags(settle, _FILES, "default: settlement", for_bidding=False)
    settle.set_defaults(action=_settle)
