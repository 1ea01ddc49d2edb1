"""Saving figures as PNG files, here or in a worker while the notebook goes on."""

import contextlib
import pickle
import warnings
from concurrent.futures import Future
from pathlib import Path
from typing import Any, NamedTuple

import cloudpickle
import matplotlib as mpl
from matplotlib.figure import Figure
from matplotlib.font_manager import fontManager

from flexbid.errors import FlexbidError
from flexbid.parallel import workers
from flexbid.report.style import DOTS_PER_INCH


def save(figure: Figure, path: Path) -> None:
    """Draw the figure, cropped to what it shows."""
    figure.savefig(path, dpi=DOTS_PER_INCH, bbox_inches="tight")


class _Copy(NamedTuple):
    pickled_figure: bytes
    settings: dict[Any, Any]
    fonts: int  # How many are known. A worker lacks those that a notebook has added.
    path: Path


class BackgroundSaver:
    """Drawing takes half a second a figure, during which the other cores would be idle."""

    def __init__(self) -> None:
        self._jobs: list[tuple[_Copy, Future[list[bool]]]] = []

    def save(self, figure: Figure, path: Path) -> None:
        """Start on a copy of the figure as it is now. Its file exists after `wait`."""
        if any(copy.path == path for copy, _ in self._jobs):
            self.wait()  # Of two figures with one name, the later must be the one that stays.
        try:
            pickled = cloudpickle.dumps(figure)
        except Exception:  # It holds something of the user's that cannot be sent.
            save(figure, path)
            return
        settings = {key: mpl.rcParams[key] for key in mpl.rcParams if key != "backend"}
        copy = _Copy(pickled, settings, len(fontManager.ttflist), path)
        self._jobs.append((copy, workers.in_background(_saved_cleanly, [copy])))

    def wait(self) -> None:
        """Return once all files are written.

        A figure that gave a worker any trouble is drawn again here, so that its warning or error
        reaches the user.
        """
        jobs, self._jobs = self._jobs, []
        for copy, job in jobs:
            with contextlib.suppress(Exception):  # A failed map takes the workers with it.
                if job.result() == [True]:
                    continue
            try:
                _save_copy(copy)
            except Exception as error:
                raise FlexbidError(
                    f"the figure {copy.path.stem} cannot be drawn: {error}"
                ) from error


BACKGROUND = BackgroundSaver()  # One for all reports, as they share a stage's folder.


def _saved_cleanly(copy: _Copy) -> bool:
    """It raises nothing, because an error would end the workers, and with them a running map."""
    if copy.fonts != len(fontManager.ttflist):
        return False
    with contextlib.suppress(Exception), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", UserWarning)
        _save_copy(copy)
        return not caught
    return False


def _save_copy(copy: _Copy) -> None:
    with mpl.rc_context(copy.settings):
        save(pickle.loads(copy.pickled_figure), copy.path)
