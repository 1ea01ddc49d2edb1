"""What version 0.2 did in the background. It is now done at once, or when it is first needed."""

import base64
import os
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any

from matplotlib.figure import Figure

from flexbid.parallel import workers
from flexbid.report.style import DOTS_PER_INCH


def save(figure: Figure, path: Path) -> None:
    """Draw the figure, cropped to what it shows."""
    figure.savefig(path, dpi=DOTS_PER_INCH, bbox_inches="tight")


class BackgroundSaver:
    """Saves each figure at once."""

    def save(self, figure: Figure, path: Path) -> None:
        """Draw the figure as it is now."""
        save(figure, path)

    def wait(self) -> None:
        """All files are written already."""


BACKGROUND = BackgroundSaver()


def embed_figures(notebook: Any, folder: Path) -> None:
    """Put the saved figures into the outputs that stand for them."""
    for output in (each for cell in notebook.cells for each in cell.get("outputs", [])):
        about = output.get("metadata", {}).get("flexbid", {})
        path = folder / "figures" / f"{about.get('name')}.png"
        if about.get("role") == "figure" and path.is_file():  # A later `Report` starts afresh.
            output["data"] = {"image/png": base64.b64encode(path.read_bytes()).decode()}


def are_in_use() -> bool:
    """Whether maps go to worker processes of this machine."""
    return not os.environ.get("FLEXBID_SCHEDULER") and workers.worker_count() > 1


def in_background(function: Callable[[Any], Any], items: Iterable[Any]) -> Future[list[Any]]:
    """As `workers.start`, but a thread collects the results."""
    return ThreadPoolExecutor(1).submit(list, workers.start(function, items))


def warm_up(module: str, folder: Path) -> None:
    """Workers import a module when their first task needs it."""


def prepare_worker() -> None:
    """Workers load TensorFlow, and compile their loops, when their first task needs that."""
