"""`flexbid reproduce`: what `dvc repro` does, with two studies at a time.

DVC runs one stage at a time, and a stage uses one core while it starts, reads its data or writes
its report. Two lanes of `dvc repro` side by side leave no core idle. Each lane takes the next study
that is due. It has half of the cores, and all of them once the other lane has ended.
"""

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial
from pathlib import Path

from flexbid.config import ARENA, read_yaml, report_names
from flexbid.errors import FlexbidError
from flexbid.pipeline.get_data import get_data
from flexbid.processes import LANES_VARIABLE

_LANES = 2
# The long studies go first, so that the lanes end together. The arena comes third, because it and
# two_level need the most memory.
_FIRST = ("two_level", "inverse_bid", ARENA, "storage_dqn", "equivalent_rival")
_DVC = (sys.executable, "-m", "dvc", "--wait-for-lock")
_GET_DATA = "flexbid get-data ${item}"  # The stage's command, unless the user has changed it.


def reproduce(workspace: Path) -> None:
    """Bring every stage up to date. A study that fails stops no other study."""
    stages = read_yaml(workspace / "dvc.yaml")["stages"]
    studies = [name for name in dict.fromkeys([*_FIRST, *report_names()]) if name in stages]
    with _lanes_folder() as folder:
        # `get_data` checks all that could stop the run. DVC would start Python for each study.
        if stages["get_data"].get("do", {}).get("cmd") == _GET_DATA:
            for study in studies:
                get_data(workspace, study)
        else:
            _repro(workspace, "get_data")
        if not (changed := _changed_stages(workspace)):
            print("All stages are up to date.")
            return
        failed = _run_lanes(workspace, [name for name in studies if name in changed], folder)
    if failed:
        raise FlexbidError(
            f"{' and '.join(failed)} failed, and finished work is kept. The reason is above, and "
            f"`dvc repro {failed[0]}` gives it again"
        )
    if rest := [name for name in stages if name not in (*studies, "get_data", "prepare")]:
        _repro(workspace, "--single-item", *rest)


@contextmanager
def _lanes_folder() -> Iterator[Path]:
    """A new folder, which this process and its children know by `LANES_VARIABLE` meanwhile."""
    with tempfile.TemporaryDirectory() as folder:
        os.environ[LANES_VARIABLE] = folder
        try:
            yield Path(folder)
        finally:
            del os.environ[LANES_VARIABLE]


def _changed_stages(workspace: Path) -> set[str]:
    """The stages that are due. One such as `prepare@arena` goes by its study's name."""
    status = subprocess.run([*_DVC, "status", "--json"], cwd=workspace, stdout=subprocess.PIPE)
    if status.returncode:
        raise FlexbidError("`dvc status` failed, for the reason above")
    return {
        name.rpartition("@")[2]
        for name, reasons in json.loads(status.stdout).items()
        if not (name.startswith("get_data") and reasons == ["always changed"])
    }


def _run_lanes(workspace: Path, due: list[str], folder: Path) -> list[str]:
    """Run the studies, and return those that failed."""
    import joblib  # Imported late, because a run with nothing to do needs no NumPy.

    # Where the user has chosen the workers, each study gets all of them.
    is_chosen = any(map(os.environ.get, ("FLEXBID_WORKERS", "FLEXBID_SCHEDULER")))
    count = 1 if is_chosen or joblib.cpu_count() == 1 else _LANES
    marks = [folder / str(number) for number in range(count)]
    for mark in marks:
        mark.touch()
    with ThreadPoolExecutor(count) as threads:
        lanes = threads.map(partial(_run_lane, workspace, iter(due)), marks)
        try:
            return [study for lane in lanes for study in lane]
        finally:
            due.clear()  # After an interrupt, the lanes must start nothing more.


def _run_lane(workspace: Path, studies: Iterator[str], mark: Path) -> list[str]:
    """Run studies until none is left, and return those that failed. `mark` exists meanwhile."""
    try:
        run = partial(subprocess.run, cwd=workspace)
        return [study for study in studies if run([*_DVC, "repro", study]).returncode]
    finally:
        mark.unlink()


def _repro(workspace: Path, *arguments: str) -> None:
    if subprocess.run([*_DVC, "repro", *arguments], cwd=workspace).returncode:
        raise FlexbidError("`dvc repro` failed, for the reason above")
