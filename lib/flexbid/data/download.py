"""Downloading pinned files into the one cache that all of a user's workspaces share."""

import os
import sys
from collections.abc import Mapping
from pathlib import Path

import platformdirs

from flexbid.data.sources import Source
from flexbid.errors import FlexbidError
from flexbid.files import check_writable, sha256


def cache_folder() -> Path:
    """Where downloads are kept, by their names in the source lists. `FLEXBID_CACHE` moves it."""
    chosen = os.environ.get("FLEXBID_CACHE")
    return (
        Path(chosen).expanduser().resolve() if chosen else platformdirs.user_cache_path("flexbid")
    )


def is_offline() -> bool:
    """Whether the user has switched downloads off."""
    return os.environ.get("FLEXBID_OFFLINE", "0") not in ("", "0")


def is_whole(source: Source, path: Path) -> bool:
    """Whether the file is there and has the pinned SHA-256."""
    return path.is_file() and sha256(path) == source.sha256


def fetch_all(wanted: Mapping[Path, Source], timeout_seconds: float) -> dict[Path, str]:
    """Put each verified file at its path, and say for those that are unavailable why.

    A host that never answers makes its files unavailable, which allows a stand-in. A host that has
    answered is tried again and again, and if it fails for good that is an error.
    """
    if is_offline() or not wanted:
        return dict.fromkeys(wanted, "FLEXBID_OFFLINE is set")

    # Imported late: most runs download nothing, and they should start at once.
    from filelock import FileLock, Timeout

    from flexbid.data.hosts import Hosts
    from flexbid.data.transfer import transfer

    folder = cache_folder()
    try:
        check_writable(folder)
    except FlexbidError as error:
        raise FlexbidError(f"{error}, and name it in FLEXBID_CACHE") from None
    folder.mkdir(parents=True, exist_ok=True)
    lock = FileLock(folder / "download.lock")
    try:
        lock.acquire(blocking=False)
    except Timeout:
        print(f"Waiting for another run's download into {folder}", file=sys.stderr)
        lock.acquire()
    try:
        missing = {path: each for path, each in wanted.items() if not is_whole(each, path)}
        return transfer(missing, Hosts(timeout_seconds, folder))
    finally:
        lock.release()
