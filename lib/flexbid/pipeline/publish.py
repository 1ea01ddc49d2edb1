"""Moving a finished draft into `reports/` and `outputs/`, whole or not at all.

A report on stand-ins never replaces one on real data. It goes to `reports/stand-in/<study>`, and
`outputs/<study>` then holds a note, which keeps DVC from taking the stage for done.
"""

import shutil
import uuid
from contextlib import AbstractContextManager
from pathlib import Path
from typing import Any

from flexbid.data.provenance import STAND_IN, loses_real_data
from flexbid.files import _read_json_or_empty, read_json, write_text

_NOTE = "NOT_RUN_ON_REAL_DATA.txt"


def would_replace_real(workspace: Path, study: str, datasets: dict[str, Any]) -> bool:
    """Whether a run on these datasets lacks real data that the present report rests on."""
    present = _read_json_or_empty(workspace / "reports" / study / "run.json")
    return loses_real_data(present.get("datasets", {}), datasets)


def reports_locked(workspace: Path) -> AbstractContextManager[Any]:
    """While this is held, no other run moves a report."""
    from filelock import FileLock  # Imported late, because `get_data` uses this module too.

    return FileLock(workspace / ".flexbid" / "publish.lock")


def publish(workspace: Path, study: str, draft: Path) -> Path:
    """Return the folder that now holds the report."""
    datasets = read_json(draft / "report" / "run.json")["datasets"]
    with reports_locked(workspace):
        aside = would_replace_real(workspace, study, datasets)
        place = Path(STAND_IN, study) if aside else Path(study)
        _swap(draft / "outputs", workspace / "outputs" / place)
        _swap(draft / "report", workspace / "reports" / place)
        if not aside:
            for folder in ("reports", "outputs"):
                shutil.rmtree(workspace / folder / STAND_IN / study, ignore_errors=True)
    return workspace / "reports" / place


def is_set_aside(workspace: Path, study: str) -> bool:
    """Whether the study's last run was on stand-ins, and left an earlier report in place."""
    return (workspace / "reports" / STAND_IN / study / "run.json").is_file()


def keep_stage_due(workspace: Path, study: str) -> None:
    """While a report is set aside, change the stage's output, so that DVC sees it as not done."""
    if is_set_aside(workspace, study):
        write_text(
            workspace / "outputs" / study / _NOTE,
            f"The last run of {study} lacked real data, so reports/{study} is older.\n"
            f"Its own results are in reports/{STAND_IN}/{study} and outputs/{STAND_IN}/{study}.\n"
            f"This line changes so that DVC runs the stage again: {uuid.uuid4()}\n",
        )


def _swap(new: Path, target: Path) -> None:
    """Only renames touch the target, even where the draft is on another disk."""
    arriving, leaving = (target.with_name(f".{target.name}.{end}") for end in ("new", "old"))
    target.parent.mkdir(parents=True, exist_ok=True)
    for leftover in (arriving, leaving):
        shutil.rmtree(leftover, ignore_errors=True)
    shutil.move(new, arriving)
    if target.exists():
        target.rename(leaving)
    arriving.rename(target)
    shutil.rmtree(leaving, ignore_errors=True)
