"""Saving figures as PNG files, here or in a worker while the notebook goes on."""

import pickle
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import cloudpickle
import matplotlib as mpl
from matplotlib.figure import Figure

from flexbid.parallel import workers
from flexbid.report.style import DOTS_PER_INCH


def save(figure: Figure, path: Path) -> None:
    """Draw the figure, cropped to what it shows."""
    figure.savefig(path, dpi=DOTS_PER_INCH, bbox_inches="tight")


class BackgroundSaver:
    """Drawing takes half a second a figure, during which the other cores would be idle."""

    def __init__(self) -> None:
        self._jobs: dict[Path, Iterator[list[str]]] = {}

    def save(self, figure: Figure, path: Path) -> None:
        """Start on a copy of the figure as it is now. Its file exists after `wait`."""
        if path in self._jobs:  # The later figure of one name must be the one that stays.
            self.wait()
        packed = _packed(figure)
        if packed is None:
            save(figure, path)
        else:
            settings = {key: mpl.rcParams[key] for key in mpl.rcParams if key != "backend"}
            self._jobs[path] = workers.start(_save_copy, [(packed, settings, path)])

    def wait(self) -> None:
        """Return once all files are written, and repeat any warning that drawing them gave."""
        while self._jobs:
            (messages,) = self._jobs.pop(next(iter(self._jobs)))
            for message in messages:
                warnings.warn(message, stacklevel=2)


def _packed(figure: Figure) -> bytes | None:
    """None if there is no worker to send the figure to, or if it cannot be sent."""
    if workers.worker_count() == 1 or figure.canvas.manager is not None:  # Pyplot holds it.
        return None
    try:
        return cloudpickle.dumps(figure)
    except (pickle.PicklingError, TypeError, RecursionError):
        return None


def _save_copy(job: tuple[bytes, dict[str, Any], Path]) -> list[str]:
    packed, settings, path = job
    with mpl.rc_context(settings), warnings.catch_warnings(record=True) as caught:
        save(pickle.loads(packed), path)
    return [f"{path.name}: {each.message}" for each in caught]
