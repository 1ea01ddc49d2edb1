"""Writing into a user's folder without replacing anything that flexbid did not write there.

A hidden file in the folder has the checksum of each file that was written. So a file that the user
has since edited counts as the user's. Releases up to 0.2.0 kept no checksums, and their files are
known by their content.
"""

import hashlib
import re
from collections.abc import Collection, Mapping
from pathlib import Path

from flexbid.errors import FlexbidError
from flexbid.files import _read_json_or_empty, check_writable, replacing, sha256, write_json

CHECKSUMS = ".flexbid-checksums.json"
_PAGE = "index.html"
_SECONDS_TO_COPY = 60  # The page is written last, so a file that is newer by more was edited.
_BEGINNINGS = {
    "orders.csv": b"order,type,exclusive_group,start,end,price_per_mwh,volume_mw",
    "bid.csv": rb"time,(bid_kwh?|minimum_kw|profile_1_kw)\b",
    "backtest.csv": b"time,measured_kw,bid_kw,naive_kw",
    "leaderboard.csv": b"bidder,cost_per_mwh,low,high,mae_kw",
    "daily.csv": b"day,bidder,cost,energy_mwh,mae_kw",
    "cleared.csv": b"time,load_kw,.*_bid_kw",
}
# How the checksums begin of the files that `flexbid example` wrote in 0.1.0 and 0.2.0.
_RELEASED_EXAMPLES = (
    *("14022363d67b4504", "924043d3ca355b5c", "0ca78691edac8d4c", "a8196a0c8beec9f6"),
    *("fe4c2f38d182957e", "b96a79eb76cf172a", "c6d1e0e95d023e2e"),
)


def check_replaceable(folder: Path, names: Collection[str]) -> None:
    """Refuse a folder that cannot be written to, or in which one of these names is the user's."""
    if folder.exists() and not folder.is_dir():
        raise FlexbidError(f"{folder} is a file, and a folder is needed")
    check_writable(folder)
    own = _own(folder, names)
    paths = [folder / name for name in names if name not in own]
    if taken := [str(path) for path in paths if path.exists() or path.is_symlink()]:
        raise FlexbidError(
            f"{', '.join(taken)} exists already, and is not as flexbid wrote it. Nothing was "
            "written: choose another folder, or move what is there"
        )


def write_own(
    folder: Path, contents: Mapping[str, str | bytes], stale: Collection[str] = ()
) -> None:
    """Write these files in their order, and remove those of `stale` that flexbid left earlier."""
    check_replaceable(folder, contents)
    encoded = {k: v.encode() if isinstance(v, str) else v for k, v in contents.items()}
    fresh = {name: [hashlib.sha256(data).hexdigest()] for name, data in encoded.items()}
    earlier = {name: [sha256(folder / name)] for name in _own(folder, {*contents, *stale})}
    recorded = _recorded(folder)
    # Until all are written, both versions of a file count, so that a killed run blocks no other.
    both = {name: earlier.get(name, []) + fresh.get(name, []) for name in {*earlier, *fresh}}
    write_json(folder / CHECKSUMS, recorded | both)
    for name in earlier.keys() - fresh.keys():
        (folder / name).unlink()
        recorded.pop(name, None)
    for name, data in encoded.items():
        with replacing(folder / name) as scratch:
            scratch.write_bytes(data)
    write_json(folder / CHECKSUMS, dict(sorted((recorded | fresh).items())))


def _recorded(folder: Path) -> dict[str, list[str]]:
    found = _read_json_or_empty(folder / CHECKSUMS)
    return {name: checksums for name, checksums in found.items() if isinstance(checksums, list)}


def _own(folder: Path, names: Collection[str]) -> set[str]:
    """Those of the names under which the folder has a file that is as flexbid wrote it."""
    recorded, own = _recorded(folder), set()
    for name in names:
        path = folder / name
        if not path.is_file() or path.is_symlink():
            continue
        checksum = sha256(path)
        is_recorded = checksum in recorded.get(name, ()) or checksum.startswith(_RELEASED_EXAMPLES)
        predates_checksums = not recorded.keys() & {name, _PAGE}
        if is_recorded or (predates_checksums and _belongs_to_our_page(path)):
            own.add(name)
    return own


def _belongs_to_our_page(path: Path) -> bool:
    """Whether a page of ours lies beside it and links to it, and it begins as ours do."""
    page = path.with_name(_PAGE)
    text = page.read_bytes() if page.is_file() else b""
    if " · flexbid</title>".encode() not in text or not re.search(rb"Made by flexbid \d", text):
        return False
    if path == page:
        return b'href="bid.csv"' in text or b'href="leaderboard.csv"' in text
    if f'="{path.name}"'.encode() not in text and path.suffix != ".json":
        return False
    if path.stat().st_mtime > page.stat().st_mtime + _SECONDS_TO_COPY:
        return False
    with path.open("rb") as stream:
        beginning = stream.read(1000)
    if path.suffix == ".png":
        return b"Matplotlib" in beginning
    return bool(re.match(_BEGINNINGS.get(path.name, rb'\{\s*"flexbid":'), beginning))
