"""`flexbid reproduce`: all that `dvc repro` does, with two studies at a time.

DVC runs one stage at a time, and a stage uses one core while it starts, reads its data or writes
its report. Two lanes of `dvc repro` side by side leave no core idle. Each lane takes half of the
cores, and all of them once the other has ended.
"""

import os
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from flexbid.config import ARENA, read_yaml, report_names
from flexbid.errors import FlexbidError
from flexbid.processes import LANES_VARIABLE

# These take as long as all the others together. The arena needs much memory, as two_level does,
# so it comes second, when the other lane is past that.
_ONE_LANE = ("inverse_bid", ARENA)
_BEFORE_THE_STUDIES = ("get_data", "prepare")


def reproduce(workspace: Path) -> None:
    """Bring every stage up to date. A lane that fails does not stop the other."""
    # The user has chosen where the work runs, or there is nothing to share.
    if any(map(os.environ.get, ("FLEXBID_WORKERS", "FLEXBID_SCHEDULER"))) or os.cpu_count() == 1:
        if not _repro(workspace, [], {}):
            raise FlexbidError("`dvc repro` failed, for the reason above")
        return

    stages = list(read_yaml(workspace / "dvc.yaml")["stages"])
    studies = [name for name in stages if name in report_names()]
    others = [name for name in studies if name not in _ONE_LANE]
    lanes = [[[name] for name in _ONE_LANE if name in studies], [others] if others else []]
    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor(len(lanes)) as threads:
        marks = [Path(folder, str(number)) for number in range(len(lanes))]
        for mark in marks:
            mark.touch()
        failed = list(threads.map(_run_lane, [workspace] * len(lanes), lanes, marks))
    rest = [name for name in stages if name not in (*studies, *_BEFORE_THE_STUDIES)]
    if not any(failed) and rest and not _repro(workspace, ["--single-item", *rest], {}):
        failed = [rest]
    if any(failed):
        commands = " and ".join(f"`dvc repro {' '.join(targets)}`" for targets in failed if targets)
        raise FlexbidError(f"{commands} failed. The reason is above, and finished work is kept")


def _run_lane(workspace: Path, lane: list[list[str]], mark: Path) -> list[str]:
    """Run each list of targets in turn, and return the one that fails. `mark` exists meanwhile."""
    try:
        sharing = {LANES_VARIABLE: str(mark.parent)}
        return next((targets for targets in lane if not _repro(workspace, targets, sharing)), [])
    finally:
        mark.unlink()


def _repro(workspace: Path, arguments: list[str], variables: dict[str, str]) -> bool:
    command = [sys.executable, "-m", "dvc", "--wait-for-lock", "repro", *arguments]
    return subprocess.run(command, cwd=workspace, env=os.environ | variables).returncode == 0
