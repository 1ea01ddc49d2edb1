"""A study's stage: run its notebook with papermill, render it, and publish the report."""

import hashlib
import json
import os
import shutil
import tempfile
from pathlib import Path

import nbformat

from flexbid.config import load_config
from flexbid.data.provenance import INDEX, STAND_IN, datasets_folder, read_index
from flexbid.errors import FlexbidError
from flexbid.files import check_writable, read_json, sha256, write_text
from flexbid.pipeline._digests import digest, run_files
from flexbid.pipeline.kernel import execute
from flexbid.pipeline.publish import (
    is_set_aside,
    keep_stage_due,
    publish,
    reports_locked,
    would_replace_real,
)
from flexbid.report.drafts import STAGE_VARIABLE, clear_abandoned_drafts, draft_folder
from flexbid.report.page import render_report
from flexbid.report.scorecard import write_scorecard


def run_study(workspace: Path, study: str) -> None:
    """Run and publish one study. The last report stays in place until the new one is whole."""
    config = load_config(workspace / "params.yaml")
    datasets = read_index(datasets_folder(workspace, study, config))["datasets"]
    check_writable(*(workspace / name for name in ("reports", "outputs", ".flexbid")))
    if "DVC_EXP_BASELINE_REV" in os.environ and would_replace_real(workspace, study, datasets):
        raise FlexbidError(
            f"{study} lacks real data, so this experiment would record the metrics of the earlier "
            "real run as its own. Get the data first: `flexbid status` says how"
        )
    was_set_aside = is_set_aside(workspace, study)
    key, key_file = _run_key(workspace, study), workspace / "outputs" / STAND_IN / study / "run.key"
    # DVC calls this stage on every run while a report is set aside, even with nothing changed.
    repeated = was_set_aside and key_file.is_file() and key_file.read_text() == key
    if not (repeated and would_replace_real(workspace, study, datasets)):
        _run_and_publish(workspace, study, key)

    if set_aside := is_set_aside(workspace, study):
        write_text(key_file, key)
        keep_stage_due(workspace, study)
        for name in ("figures", "tables", "exports"):  # DVC needs them, and git keeps no empty one.
            (workspace / "reports" / study / name).mkdir(exist_ok=True)
        print(f"{study}: reports/{study} is from real data, and stays as it is")
    # A report links to the scorecard, which must exist and say which reports are from this run.
    if set_aside != was_set_aside or not (workspace / "reports" / "index.html").is_file():
        with reports_locked(workspace):
            write_scorecard(workspace / "reports")
    print(f"{study}: wrote {Path('reports', STAND_IN * set_aside, study, 'index.html')}")


def _run_and_publish(workspace: Path, study: str, key: str) -> None:
    notebook = workspace / "notebooks" / f"{study}.ipynb"
    clear_abandoned_drafts(workspace, study)
    own = draft_folder(workspace, study)
    own.parent.mkdir(parents=True, exist_ok=True)
    scratch = Path(tempfile.mkdtemp(prefix=f"{own.name}-", dir=own.parent)).resolve()
    draft, executed = scratch / study, scratch / notebook.name
    execute(notebook, executed, workspace, {STAGE_VARIABLE: str(scratch)})
    # DVC hashes a stage's inputs when it ends, so it would credit this run to the edited ones.
    if "DVC_STAGE" in os.environ and _run_key(workspace, study) != key:
        raise FlexbidError(
            f"the notebook, parameters, datasets or code of {study} changed while it ran, so "
            "nothing was published. Run it again: finished results are cached"
        )
    record = draft / "report" / "run.json"
    aside = record.is_file() and would_replace_real(workspace, study, read_json(record)["datasets"])
    cells = nbformat.read(executed, as_version=4)
    render_report(cells, record.parent, "../.." if aside else "..")
    nbformat.write(cells, draft / "outputs" / notebook.name)
    publish(workspace, study, draft)
    shutil.rmtree(scratch)


def _run_key(workspace: Path, study: str) -> str:
    """A digest of all that decides a report. Outputs that JupyterLab saves are no part of it."""
    notebook = workspace / "notebooks" / f"{study}.ipynb"
    if not notebook.is_file():
        raise FlexbidError(f"{notebook} does not exist")
    config = load_config(workspace / "params.yaml")
    parts = [
        [cell.source for cell in nbformat.read(notebook, as_version=4).cells],
        [config.seed, config.study(study).model_dump(mode="json")],
        sha256(datasets_folder(workspace, study, config) / INDEX),
        digest(run_files(workspace, study, config)),
    ]
    return hashlib.sha256(json.dumps(parts).encode()).hexdigest()
