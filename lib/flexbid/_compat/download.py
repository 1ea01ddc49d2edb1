"""The class that stood around `flexbid.data.download.fetch_all`."""

from collections.abc import Mapping
from pathlib import Path

from flexbid.data.download import fetch_all
from flexbid.data.sources import Source
from flexbid.errors import UnavailableError


class Downloader:
    """Fetches files and checks each one's SHA-256."""

    def __init__(self, timeout_seconds: float) -> None:
        self._timeout_seconds = timeout_seconds

    def fetch(self, source: Source, target: Path) -> None:
        """Put one verified file at `target`, or raise `UnavailableError`."""
        if reasons := self.fetch_all({target: source}):
            raise UnavailableError(reasons[target])

    def fetch_all(self, wanted: Mapping[Path, Source]) -> dict[Path, str]:
        """Put each verified file at its path, and say for those that are unavailable why."""
        return fetch_all(wanted, self._timeout_seconds)
